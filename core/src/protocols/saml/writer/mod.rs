//! What we write and sign, and with it every call to samael.
//!
//! samael's readers, its `ServiceProvider` and its decryption are not used. They ignore namespaces,
//! skip checks that we need, and read the clock.

mod failure;
mod logout;
mod metadata;
mod redirect;
mod request;
mod response;
mod signature;
mod values;

pub use failure::{Failure, FailureDraft};
pub use logout::LogoutSender;
pub use request::AuthnRequest;
pub use response::{ResponseDraft, ResponseOptions, SignedParts};
#[expect(deprecated)]
pub use signature::initialize;
