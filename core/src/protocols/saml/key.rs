//! Our own private keys, for signing and decryption.

use std::fmt;

use openssl::asn1::Asn1Time;
use openssl::bn::{BigNum, MsbOption};
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::{Id, PKey, Private};
use openssl::rsa::Rsa;
use openssl::x509::extension::BasicConstraints;
use openssl::x509::{X509, X509Name};
use secrecy::{ExposeSecret, SecretSlice, SecretString};
use time::OffsetDateTime;

use super::certificate::Certificate;
use super::key_error::KeyError;
use super::xml;

/// RFC 5280, ub-common-name.
const MAX_COMMON_NAME_CHARS: usize = 64;

/// A private key. Clones share it.
#[derive(Clone)]
pub struct PrivateKey {
    key: PKey<Private>,
}

/// A private key and the certificate of its public half.
#[derive(Clone, Debug)]
pub struct KeyPair {
    key: PrivateKey,
    certificate: Certificate,
}

impl PrivateKey {
    /// Reads a PEM key that has no passphrase.
    pub fn from_pem(file: &[u8]) -> Result<Self, KeyError> {
        let pem = xml::decode_lossy(file).replace("\r\n", "\n").replace('\r', "\n");
        // Without a callback, OpenSSL would ask for a passphrase on the terminal.
        match PKey::private_key_from_pem_callback(pem.as_bytes(), |_| Ok(0)) {
            Ok(key) => Ok(Self { key }),
            Err(_) if pem.contains("ENCRYPTED") => Err(KeyError::Passphrase),
            Err(_) => Err(KeyError::NotAKey),
        }
    }

    /// The key in PKCS #8 PEM.
    pub fn to_pem(&self) -> Result<SecretString, KeyError> {
        let pem = SecretSlice::from(self.key.private_key_to_pem_pkcs8()?);
        Ok(String::from_utf8_lossy(pem.expose_secret()).as_ref().into())
    }

    /// Whether `certificate` holds the public half of this key.
    pub fn matches(&self, certificate: &Certificate) -> bool {
        self.key.public_eq(certificate.public_key())
    }

    /// Whether this is an RSA key, the only kind with which we sign and decrypt.
    pub fn is_rsa(&self) -> bool {
        self.key.id() == Id::RSA
    }

    pub(super) fn openssl(&self) -> &PKey<Private> {
        &self.key
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("PrivateKey").finish_non_exhaustive()
    }
}

impl KeyPair {
    /// Pairs a key with its certificate.
    pub fn new(key: PrivateKey, certificate: Certificate) -> Result<Self, KeyError> {
        if !key.matches(&certificate) {
            return Err(KeyError::Mismatch);
        }
        Ok(Self { key, certificate })
    }

    /// Makes an RSA-2048 key and a self-signed certificate.
    pub fn generate(
        common_name: &str,
        not_before: OffsetDateTime,
        not_after: OffsetDateTime,
    ) -> Result<Self, KeyError> {
        let key = PKey::from_rsa(Rsa::generate(2048)?)?;
        let common_name: String = common_name.chars().take(MAX_COMMON_NAME_CHARS).collect();
        let mut name = X509Name::builder()?;
        name.append_entry_by_nid(Nid::COMMONNAME, &common_name)?;
        let name = name.build();
        let mut serial = BigNum::new()?;
        serial.rand(127, MsbOption::ONE, false)?;

        let mut x509 = X509::builder()?;
        x509.set_version(2)?;
        x509.set_serial_number(&*serial.to_asn1_integer()?)?;
        x509.set_subject_name(&name)?;
        x509.set_issuer_name(&name)?;
        x509.set_not_before(&*Asn1Time::from_unix(not_before.unix_timestamp())?)?;
        x509.set_not_after(&*Asn1Time::from_unix(not_after.unix_timestamp())?)?;
        x509.set_pubkey(&key)?;
        x509.append_extension(BasicConstraints::new().build()?)?;
        x509.sign(&key, MessageDigest::sha256())?;
        Self::new(PrivateKey { key }, Certificate::from_der(&x509.build().to_der()?)?)
    }

    /// The private key.
    pub fn key(&self) -> &PrivateKey {
        &self.key
    }

    /// The certificate.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}
