use openssl::error::ErrorStack;

/// Why a message could not be written or signed.
#[derive(Clone, Debug, thiserror::Error)]
pub enum WriteError {
    /// A value holds a character that XML has no way to write.
    #[error("the {field} holds the character {character:?}, which XML cannot carry; remove it")]
    Character {
        /// The element or attribute that the value was for.
        field: &'static str,
        /// The character.
        character: char,
    },
    /// An ID is not an XML name.
    #[error("{0:?} is not a valid ID; use letters, digits and _ . - and start with a letter or _")]
    Id(String),
    /// The IdP's endpoint is not a URL.
    #[error("the destination {0:?} is not a URL; correct the IdP's sign-in URL")]
    Destination(String),
    /// The signing key is not an RSA key.
    #[error("the signing key is not an RSA key; generate an RSA key pair")]
    NotRsa,
    /// A library failed.
    #[error("the message could not be written ({0}); check the OpenSSL installation")]
    Library(String),
}

impl From<ErrorStack> for WriteError {
    fn from(error: ErrorStack) -> Self {
        library(error)
    }
}

pub(super) fn library(error: impl ToString) -> WriteError {
    WriteError::Library(error.to_string())
}

impl From<WriteError> for crate::types::Error {
    fn from(error: WriteError) -> Self {
        Self::internal(error)
    }
}
