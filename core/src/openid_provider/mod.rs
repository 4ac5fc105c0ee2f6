//! Our OpenID provider, toward the app. It makes no session: it tells a client of one that admission has made.

mod arrivals;
mod authorize;
mod logout;
mod pending;
mod provider;
mod tokens;

pub use authorize::Authorization;
pub use logout::Leaving;
pub use provider::Visitor;
pub use tokens::{Answer, Tokens};
