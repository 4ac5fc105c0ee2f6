//! The responses that we issue as an identity provider.

use samael::attribute::{Attribute, AttributeValue};
use samael::schema::{
    Assertion, AttributeStatement, AudienceRestriction, AuthnContext, AuthnStatement, Conditions, Response, Status,
    StatusCode, Subject, SubjectConfirmation, SubjectConfirmationData, SubjectNameID,
};
use samael::traits::ToXml;
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;

use super::signature;
use super::values::{VERSION, attribute, class_ref, envelope, issuer, name, text, their_id, to_chrono};
use crate::saml::encryption::Encryption;
use crate::saml::id::new_id;
use crate::saml::key::KeyPair;
use crate::saml::names::{BEARER, SUCCESS, UNSPECIFIED_CONTEXT};
use crate::saml::write_error::{WriteError, library};

/// What a response is to say. Values are plain text: escaping is done for them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ResponseDraft {
    /// Our entity ID.
    pub issuer: String,
    /// The service provider's ACS URL: Destination and Recipient.
    pub destination: String,
    /// The service provider's entity ID.
    pub audience: String,
    /// The subject.
    pub name_id: String,
    /// The subject's format, such as [`NAME_ID_PERSISTENT`](crate::saml::NAME_ID_PERSISTENT).
    pub name_id_format: String,
    /// The ID of the request that this answers.
    pub in_response_to: Option<String>,
    /// The current time, which is also NotBefore.
    pub issued_at: OffsetDateTime,
    /// When the assertion expires.
    pub not_on_or_after: OffsetDateTime,
    /// When the session that it starts must end.
    pub session_not_on_or_after: Option<OffsetDateTime>,
    /// Attribute names and their values.
    pub attributes: Vec<(String, Vec<String>)>,
}

/// Which elements of a response carry a signature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SignedParts {
    /// The Response only, which covers the Assertion in it.
    Response,
    /// The Assertion only.
    Assertion,
    /// Each of them.
    #[default]
    Both,
}

/// What a response says of the advisor's sign-in, and whether it is encrypted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResponseOptions {
    /// The AuthnInstant: when the advisor signed in. Without it, or if it is later, the time of issue.
    pub authenticated_at: Option<OffsetDateTime>,
    /// The authentication context class of that sign-in. Without it, `unspecified`.
    pub authn_context: Option<String>,
    /// To whom the assertion is encrypted, after it is signed.
    pub encryption: Option<Encryption>,
}

impl ResponseDraft {
    /// Writes the response with fresh IDs and signs it with RSA-SHA256.
    pub fn sign(&self, signer: &KeyPair, parts: SignedParts) -> Result<String, WriteError> {
        self.sign_with(signer, parts, &ResponseOptions::default())
    }

    /// [`ResponseDraft::sign`], with options.
    pub fn sign_with(
        &self,
        signer: &KeyPair,
        parts: SignedParts,
        options: &ResponseOptions,
    ) -> Result<String, WriteError> {
        let (response_id, assertion_id) = (new_id()?, new_id()?);
        let mut xml = response(self, options, &response_id, &assertion_id)?;
        // From the inside out, because each step covers the one before.
        if parts != SignedParts::Response {
            xml = signature::sign(&xml, &assertion_id, signer)?;
        }
        if let Some(encryption) = &options.encryption {
            xml = encrypted(&xml, encryption)?;
        }
        if parts != SignedParts::Assertion {
            xml = signature::sign(&xml, &response_id, signer)?;
        }
        Ok(xml)
    }

    /// Writes the response with fresh IDs and no signature.
    pub fn unsigned_xml(&self) -> Result<String, WriteError> {
        response(self, &ResponseOptions::default(), &new_id()?, &new_id()?)
    }
}

/// Values are escaped, so neither marker can occur inside one.
fn encrypted(xml: &str, encryption: &Encryption) -> Result<String, WriteError> {
    let bounds = xml.find("<saml2:Assertion ").zip(xml.rfind("</saml2p:Response>"));
    let assertion =
        bounds.and_then(|(start, end)| xml.get(start..end)).ok_or_else(|| library("there is no assertion"))?;
    // samael declares this namespace twice. When python3-saml grafts the plaintext into the Response, lxml drops the
    // inner `xs` as redundant, and `xs:string` then fails the schema. Nothing uses `xsd`, so no signature covers it.
    let plaintext = assertion.replacen(" xmlns:xsd=\"http://www.w3.org/2001/XMLSchema\"", "", 1);
    Ok(xml.replacen(assertion, &encryption.seal(&plaintext)?, 1))
}

fn response(
    draft: &ResponseDraft,
    options: &ResponseOptions,
    id: &str,
    assertion_id: &str,
) -> Result<String, WriteError> {
    let status =
        Status { status_code: StatusCode { value: Some(SUCCESS.into()) }, status_message: None, status_detail: None };
    let response = Response {
        status: Some(status),
        assertion: Some(assertion(draft, options, assertion_id)?),
        ..envelope(id, &draft.issuer, &draft.destination, draft.in_response_to.as_deref(), draft.issued_at)?
    };
    // samael leaves these bare in an attribute's value, where a parser reads a space. It writes none of its own.
    Ok(response.to_string().map_err(library)?.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;"))
}

fn assertion(draft: &ResponseDraft, options: &ResponseOptions, id: &str) -> Result<Assertion, WriteError> {
    // The time may be by another IdP's clock, and some vendors refuse one in the future.
    let authenticated_at = options.authenticated_at.map_or(draft.issued_at, |at| at.min(draft.issued_at));
    let class = options.authn_context.as_deref().unwrap_or(UNSPECIFIED_CONTEXT);
    let audience = vec![text("Audience", &draft.audience)?];
    let attributes = draft.attributes.iter().map(|(name, values)| saml_attribute(name, values));
    let attributes = attributes.collect::<Result<Vec<_>, _>>()?;
    Ok(Assertion {
        id: name(id)?,
        issue_instant: to_chrono(draft.issued_at),
        version: VERSION.into(),
        issuer: issuer(&draft.issuer)?,
        signature: None,
        subject: Some(subject(draft)?),
        conditions: Some(Conditions {
            not_before: Some(to_chrono(draft.issued_at)),
            not_on_or_after: Some(to_chrono(draft.not_on_or_after)),
            audience_restrictions: Some(vec![AudienceRestriction { audience }]),
            one_time_use: None,
            proxy_restriction: None,
        }),
        authn_statements: Some(vec![AuthnStatement {
            authn_instant: Some(to_chrono(authenticated_at)),
            session_index: Some(name(id)?),
            session_not_on_or_after: draft.session_not_on_or_after.map(to_chrono),
            subject_locality: None,
            authn_context: Some(AuthnContext { value: Some(class_ref(class)?) }),
        }]),
        // The schema forbids an empty statement.
        attribute_statements: (!attributes.is_empty()).then(|| vec![AttributeStatement { attributes }]),
    })
}

fn subject(draft: &ResponseDraft) -> Result<Subject, WriteError> {
    Ok(Subject {
        name_id: Some(SubjectNameID {
            format: Some(attribute("NameID format", &draft.name_id_format)?),
            value: text("NameID", &draft.name_id)?,
        }),
        subject_confirmations: Some(vec![SubjectConfirmation {
            method: Some(BEARER.into()),
            name_id: None,
            subject_confirmation_data: Some(SubjectConfirmationData {
                // SAML profiles 4.1.4.2 forbids it on a bearer confirmation.
                not_before: None,
                not_on_or_after: Some(to_chrono(draft.not_on_or_after)),
                recipient: Some(attribute("Recipient", &draft.destination)?),
                in_response_to: draft.in_response_to.as_deref().map(their_id).transpose()?,
                address: None,
                content: None,
            }),
        }]),
    })
}

fn saml_attribute(name: &str, values: &[String]) -> Result<Attribute, WriteError> {
    let values = values.iter().map(|value| {
        let value = Some(text("attribute value", value)?);
        Ok(AttributeValue { attribute_type: Some("xs:string".into()), value })
    });
    Ok(Attribute {
        friendly_name: None,
        name: Some(attribute("attribute name", name)?),
        name_format: None,
        values: values.collect::<Result<_, WriteError>>()?,
    })
}
