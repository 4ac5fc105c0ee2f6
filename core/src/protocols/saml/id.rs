//! The IDs of messages and assertions.

use super::write_error::WriteError;

const ID_BYTES: usize = 20;
/// An assertion's ID is a key in the database.
pub(super) const MAX_ID_BYTES: usize = 255;
pub(super) const MAX_REQUEST_ID_BYTES: usize = 1024;

/// A fresh message ID: 160 random bits (SAML core 1.3.4), behind an underscore because an XML ID
/// cannot start with a digit.
pub fn new_id() -> Result<String, WriteError> {
    let mut bits = [0; ID_BYTES];
    openssl::rand::rand_bytes(&mut bits)?;
    Ok(format!("_{}", hex::encode(bits)))
}

/// Whether `text` has the shape of a [`new_id`]. That proves nothing about who made it.
pub(crate) fn looks_like_ours(text: &str) -> bool {
    text.strip_prefix('_').is_some_and(|digits| hex::decode_to_slice(digits, &mut [0; ID_BYTES]).is_ok())
}

/// Whether we take `id` from others. The schema asks for an XML name, but home-made software sends bare UUIDs, GUIDs
/// in braces and base64, and nothing that we do with an ID needs more than this.
pub(super) fn is_acceptable(id: &str, most_bytes: usize) -> bool {
    (1..=most_bytes).contains(&id.len()) && id.bytes().all(|b| b.is_ascii_graphic() && !b"\"'<>&".contains(&b))
}

/// Whether `id` is an ASCII NCName, as the schemas require.
pub(super) fn is_name(id: &str) -> bool {
    is_acceptable(id, MAX_ID_BYTES)
        && id.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && id.bytes().all(|b| b.is_ascii_alphanumeric() || matches!(b, b'_' | b'-' | b'.'))
}
