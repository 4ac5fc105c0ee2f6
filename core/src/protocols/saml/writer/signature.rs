//! Signs what we wrote. samael writes the `Signature` element, and the canonicalizer is the one that verifies.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use openssl::hash::MessageDigest;
use openssl::sign::Signer;
use roxmltree::{Document, Node};
use samael::signature::{DigestAlgorithm, DigestValue, Signature};
use samael::traits::ToXml;

use crate::saml::certificate::Certificate;
use crate::saml::dsig::{Canonicalization, Flavor};
use crate::saml::key::KeyPair;
use crate::saml::write_error::{WriteError, library};

/// What samael's template names, both as the transform and for `SignedInfo`.
const EXCLUSIVE: Canonicalization = Canonicalization { flavor: Flavor::Exclusive(""), with_comments: false };
const VALUE_TAG: &str = "<ds:SignatureValue>";

/// Does nothing.
#[deprecated(since = "0.3.0", note = "signing needs no set-up")]
pub fn initialize() {}

/// Signs the element `id` of a message that we wrote.
pub(super) fn sign(xml: &str, id: &str, signer: &KeyPair) -> Result<String, WriteError> {
    let message = Document::parse(xml).map_err(library)?;
    let element = find(&message, "the element to sign", |node| node.attribute("ID") == Some(id))?;
    // The schemas put a signature straight after the element's Issuer.
    let issuer = element.first_element_child().filter(|child| child.tag_name().name() == "Issuer");
    let (before, after) = issuer
        .and_then(|issuer| xml.split_at_checked(issuer.range().end))
        .ok_or_else(|| library("the element to sign has no Issuer"))?;

    let digest = openssl::sha::sha256(canonical(element)?.as_bytes());
    let unsigned = without_value(id, &digest, signer.certificate())?;
    let signature = Document::parse(&unsigned).map_err(library)?;
    let signed_info = find(&signature, "SignedInfo", |node| node.tag_name().name() == "SignedInfo")?;
    let value = rsa_sha256(&canonical(signed_info)?, signer)?;
    let (head, tail) = unsigned.split_once(VALUE_TAG).ok_or_else(|| library("SignatureValue is missing"))?;
    Ok([before, head, VALUE_TAG, &value, tail, after].concat())
}

/// In base64, on one line.
pub(super) fn rsa_sha256(text: &str, signer: &KeyPair) -> Result<String, WriteError> {
    if !signer.key().is_rsa() {
        return Err(WriteError::NotRsa);
    }
    let mut signer = Signer::new(MessageDigest::sha256(), signer.key().openssl())?;
    Ok(STANDARD.encode(signer.sign_oneshot_to_vec(text.as_bytes())?))
}

fn without_value(id: &str, digest: &[u8], certificate: &Certificate) -> Result<String, WriteError> {
    // samael's template digests with SHA-1 and wraps the certificate.
    let mut signature = Signature { key_info: None, ..Signature::template(id, &Vec::new().into()) };
    signature.add_key_info(&certificate.der().to_vec().into());
    for reference in &mut signature.signed_info.reference {
        reference.digest_method.algorithm = DigestAlgorithm::Sha256;
        reference.digest_value = Some(DigestValue { base64_content: Some(STANDARD.encode(digest)) });
    }
    signature.to_string().map_err(library)
}

fn find<'a>(document: &'a Document, what: &str, is_it: impl Fn(&Node) -> bool) -> Result<Node<'a, 'a>, WriteError> {
    document.descendants().find(is_it).ok_or_else(|| library(format!("{what} is missing")))
}

fn canonical<'a>(element: Node<'a, 'a>) -> Result<String, WriteError> {
    EXCLUSIVE.apply(element, None).ok_or_else(|| library("it is too large to sign"))
}
