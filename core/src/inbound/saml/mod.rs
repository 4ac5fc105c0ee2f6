//! The SAML front: requests out, responses in, and what a verified assertion says.

mod acs;
mod claims;
mod front;
mod inspect;
mod login;
mod logout;
mod metadata;
mod shadow;

pub(crate) use front::SamlFront;
pub use logout::Farewell;
pub(crate) use logout::SingleLogout;
pub use shadow::Shadow;
