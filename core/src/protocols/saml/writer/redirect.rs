//! Sends a message by the HTTP-Redirect binding (SAML bindings 3.4.4).

use url::{Url, form_urlencoded};

use super::signature::rsa_sha256;
use crate::saml::binding::encode_redirect;
use crate::saml::key::KeyPair;
use crate::saml::names::RSA_SHA256;
use crate::saml::write_error::{WriteError, library};

/// `destination` with `xml` in the parameter `name`, behind any query of its own.
pub(super) fn url(
    destination: &str,
    name: &str,
    xml: &str,
    relay_state: &str,
    signer: Option<&KeyPair>,
) -> Result<String, WriteError> {
    let mut url = Url::parse(destination).map_err(|_| WriteError::Destination(destination.to_owned()))?;
    let mut query = format!("{name}={}", url_encode(&encode_redirect(xml).map_err(library)?));
    if !relay_state.is_empty() {
        query = format!("{query}&RelayState={}", url_encode(relay_state));
    }
    if let Some(signer) = signer {
        // SAML bindings 3.4.4.1: these parameters only, in this order, as they are sent.
        query = format!("{query}&SigAlg={}", url_encode(RSA_SHA256));
        query = format!("{query}&Signature={}", url_encode(&rsa_sha256(&query, signer)?));
    }
    if let Some(own) = url.query().filter(|own| !own.is_empty()) {
        query = format!("{own}&{query}");
    }
    url.set_query(Some(&query));
    Ok(url.into())
}

fn url_encode(value: &str) -> String {
    form_urlencoded::byte_serialize(value.as_bytes()).collect()
}
