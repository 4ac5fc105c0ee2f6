//! SAML 2.0 Web Browser SSO, as pure functions.
//!
//! Bytes, trust settings and the current time go in; a [`VerifiedAssertion`] or a [`Refusal`] comes
//! out. Nothing here reads a clock, a file, a database or the network.
//!
//! - Inbound: [`AuthnRequest`], [`decode_post`], [`validate`], [`validate_with`].
//! - Outbound: [`SignInRequest`], [`ResponseDraft`], [`FailureDraft`], [`encode_post`].
//! - Single logout: [`IdpSession`], [`LogoutSender`], [`LogoutMessage`], [`validate_logout`].
//! - Set-up: [`read_idp_metadata`], [`read_sp_metadata`], [`SpMetadata`], [`Certificate`], [`KeyPair`].

mod binding;
mod capture;
mod certificate;
mod certificate_file;
mod cipher;
mod display;
mod dsig;
mod encryption;
mod file_kind;
mod id;
mod instant;
mod key;
mod key_error;
mod logout;
mod metadata;
mod name_id;
mod names;
mod received;
mod sizes;
mod validator;
mod write_error;
mod writer;
mod xml;

pub use binding::{decode_capture, decode_post, decode_redirect, decode_request, encode_post, encode_redirect};
pub use capture::{MAX_CAPTURE_BYTES, find_responses, validate_captured};
pub use certificate::Certificate;
pub use display::display_xml;
pub use dsig::{SignedQuery, verify_query};
pub use encryption::{Encryption, EncryptionError};
#[doc(hidden)]
pub use file_kind::Expected;
pub(crate) use file_kind::is_metadata;
pub(crate) use id::looks_like_ours;
pub use id::new_id;
pub use key::{KeyPair, PrivateKey};
pub use key_error::KeyError;
pub use logout::{
    IdpSession, LogoutAnswer, LogoutMessage, LogoutValidation, ReceivedLogout, VerifiedLogout, validate_logout,
};
pub use metadata::{
    AcsEndpoint, EncryptionKey, IdpMetadata, LogoutBinding, LogoutEndpoints, MetadataError, SpMetadata,
    SpMetadataError, UnusableIdp, VendorMetadata, read_idp_metadata, read_idp_metadata_with_logout, read_sp_metadata,
};
pub use names::{NAME_ID_EMAIL, NAME_ID_PERSISTENT, NAME_ID_TRANSIENT};
pub use received::{Comparison, ReceivedRequest, RequestedContext, SignInRequest, read_authn_request};
pub use sizes::{MAX_FORM_BYTES, MAX_METADATA_BYTES};
pub(crate) use validator::{Examination, examine};
pub use validator::{
    Leniency, Tolerance, Trust, Validation, VerifiedAssertion, foreign_request_hint, validate, validate_with,
};
pub use write_error::WriteError;
#[expect(deprecated)]
pub use writer::initialize;
pub use writer::{AuthnRequest, Failure, FailureDraft, LogoutSender, ResponseDraft, ResponseOptions, SignedParts};

pub use crate::types::{Check, CheckStatus, ErrorCode, Refusal};
