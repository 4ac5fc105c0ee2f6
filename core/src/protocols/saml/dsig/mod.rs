//! Checks signatures, on our own tree and with OpenSSL.

mod algorithm;
mod canonical;
mod enveloped;
mod form;
mod query;
mod signers;

pub(super) use canonical::{Canonicalization, Flavor};
pub(super) use enveloped::Signed;
pub(super) use form::Signature;
pub(super) use query::has_signature;
pub use query::{SignedQuery, verify_query};
pub(super) use signers::Signers;
