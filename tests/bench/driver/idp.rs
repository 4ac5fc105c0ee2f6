//! The identity provider whose responses every contender gets.
//!
//! It writes XML that is canonical already, so signing is one digest and one RSA operation. That keeps a run short,
//! and shares no signing code with what is measured.

use std::collections::HashMap;
use std::thread;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use openssl::hash::MessageDigest;
use openssl::pkey::{PKey, Private};
use openssl::sign::Signer;
use secrecy::ExposeSecret;
use sso_core::clock::Clock;
use sso_core::saml::{self, IdpMetadata, KeyPair};
use time::Duration;
use time::macros::format_description;

use crate::population::Advisor;
use crate::{Result, machine};

const SAML: &str = "urn:oasis:names:tc:SAML:2.0";
const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
const CLAIMS: &str = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims";

pub struct Idp {
    pub pair: KeyPair,
    key: PKey<Private>,
}

/// One sign-in, ready to post.
pub struct Post {
    pub advisor: Advisor,
    pub form: String,
}

impl Idp {
    pub fn generate() -> Result<Self> {
        let now = Clock::default().now().datetime();
        let pair = KeyPair::generate("idp.example.com", now - Duration::DAY, now + Duration::days(365))?;
        Ok(Self { key: PKey::private_key_from_pem(pair.key().to_pem()?.expose_secret().as_bytes())?, pair })
    }

    pub fn metadata(&self, entity_id: String) -> IdpMetadata {
        IdpMetadata {
            sso_redirect: Some(format!("{entity_id}/sso")),
            sso_post: None,
            entity_id,
            wants_signed_requests: false,
            signing_certs: vec![self.pair.certificate().clone()],
            chain_certs: Vec::new(),
            valid_until: None,
        }
    }

    pub fn posts(&self, advisors: &[Advisor]) -> Result<Vec<Post>> {
        on_every_core(advisors, |&advisor| Ok(Post { advisor, form: form_of(&self.response(advisor)?) }))
    }

    /// The form that answers the request in a redirect to the IdP.
    pub fn answer(&self, advisor: Advisor, redirect: &str) -> Result<Post> {
        let query: HashMap<_, _> = url::Url::parse(redirect)?.query_pairs().into_owned().collect();
        let field = |name| query.get(name).ok_or_else(|| format!("{redirect} has no {name}"));
        let request = String::from_utf8(saml::decode_redirect(field("SAMLRequest")?)?)?;
        let id = request.split(" ID=\"").nth(1).and_then(|rest| rest.split('"').next()).ok_or("a request has no ID")?;
        let response = self.write(advisor, &format!("InResponseTo=\"{id}\" "))?;
        Ok(Post { advisor, form: format!("{}&RelayState={}", form_of(&response), field("RelayState")?) })
    }

    /// An unsolicited response with fresh IDs, whose assertion is signed.
    pub fn response(&self, advisor: Advisor) -> Result<String> {
        self.write(advisor, "")
    }

    fn write(&self, advisor: Advisor, answers: &str) -> Result<String> {
        let format = format_description!("[year]-[month]-[day]T[hour]:[minute]:[second]Z");
        let issued = Clock::default().now().datetime();
        let (now, end) = (issued.format(format)?, (issued + Duration::minutes(30)).format(format)?);
        let (response_id, id, firm) = (saml::new_id()?, saml::new_id()?, advisor.firm);
        let (issuer, acs, audience) = (firm.issuer(), firm.acs_url(), firm.audience());
        let (subject, attributes) = (advisor.subject(), attributes(advisor));
        let head = format!(
            "<saml:Assertion xmlns:saml=\"{SAML}:assertion\" ID=\"{id}\" IssueInstant=\"{now}\" Version=\"2.0\">\
             <saml:Issuer>{issuer}</saml:Issuer>"
        );
        let rest = format!(
            "<saml:Subject><saml:NameID Format=\"{SAML}:nameid-format:persistent\">{subject}</saml:NameID>\
             <saml:SubjectConfirmation Method=\"{SAML}:cm:bearer\">\
             <saml:SubjectConfirmationData {answers}NotOnOrAfter=\"{end}\" Recipient=\"{acs}\">\
             </saml:SubjectConfirmationData>\
             </saml:SubjectConfirmation></saml:Subject>\
             <saml:Conditions NotBefore=\"{now}\" NotOnOrAfter=\"{end}\"><saml:AudienceRestriction>\
             <saml:Audience>{audience}</saml:Audience></saml:AudienceRestriction></saml:Conditions>\
             <saml:AuthnStatement AuthnInstant=\"{now}\" SessionIndex=\"{id}\"><saml:AuthnContext>\
             <saml:AuthnContextClassRef>{SAML}:ac:classes:PasswordProtectedTransport</saml:AuthnContextClassRef>\
             </saml:AuthnContext></saml:AuthnStatement>\
             <saml:AttributeStatement>{attributes}</saml:AttributeStatement></saml:Assertion>"
        );
        let signature = self.signature(&id, &format!("{head}{rest}"))?;
        Ok(format!(
            "<samlp:Response xmlns:samlp=\"{SAML}:protocol\" Destination=\"{acs}\" ID=\"{response_id}\" \
             {answers}IssueInstant=\"{now}\" Version=\"2.0\">\
             <saml:Issuer xmlns:saml=\"{SAML}:assertion\">{issuer}</saml:Issuer>\
             <samlp:Status><samlp:StatusCode Value=\"{SAML}:status:Success\"/></samlp:Status>\
             {head}{signature}{rest}</samlp:Response>"
        ))
    }

    fn signature(&self, id: &str, canonical: &str) -> Result<String> {
        let digest = STANDARD.encode(openssl::sha::sha256(canonical.as_bytes()));
        let signed_info = format!(
            "<ds:SignedInfo xmlns:ds=\"{DSIG}\">\
             <ds:CanonicalizationMethod Algorithm=\"{EXCLUSIVE}\"></ds:CanonicalizationMethod>\
             <ds:SignatureMethod Algorithm=\"http://www.w3.org/2001/04/xmldsig-more#rsa-sha256\"></ds:SignatureMethod>\
             <ds:Reference URI=\"#{id}\"><ds:Transforms>\
             <ds:Transform Algorithm=\"{DSIG}enveloped-signature\"></ds:Transform>\
             <ds:Transform Algorithm=\"{EXCLUSIVE}\"></ds:Transform></ds:Transforms>\
             <ds:DigestMethod Algorithm=\"http://www.w3.org/2001/04/xmlenc#sha256\"></ds:DigestMethod>\
             <ds:DigestValue>{digest}</ds:DigestValue></ds:Reference></ds:SignedInfo>"
        );
        let value = Signer::new(MessageDigest::sha256(), &self.key)?.sign_oneshot_to_vec(signed_info.as_bytes())?;
        let (value, certificate) = (STANDARD.encode(value), STANDARD.encode(self.pair.certificate().der()));
        Ok(format!(
            "<ds:Signature xmlns:ds=\"{DSIG}\">{signed_info}<ds:SignatureValue>{value}</ds:SignatureValue>\
             <ds:KeyInfo><ds:X509Data><ds:X509Certificate>{certificate}</ds:X509Certificate></ds:X509Data></ds:KeyInfo>\
             </ds:Signature>"
        ))
    }
}

/// For signing, which is never timed.
pub fn on_every_core<T: Sync, U: Send>(jobs: &[T], work: impl Fn(&T) -> Result<U> + Sync) -> Result<Vec<U>> {
    thread::scope(|scope| {
        let shares = jobs.chunks(jobs.len().div_ceil(machine::cores()).max(1));
        let signers: Vec<_> =
            shares.map(|share| scope.spawn(|| share.iter().map(&work).collect::<Result<Vec<_>>>())).collect();
        let mut done = Vec::new();
        for signer in signers {
            done.extend(signer.join().map_err(|_| "a signer panicked")??);
        }
        Ok(done)
    })
}

fn form_of(response: &str) -> String {
    let field = saml::encode_post(response);
    format!("SAMLResponse={}", field.replace('+', "%2B").replace('/', "%2F").replace('=', "%3D"))
}

fn attributes(advisor: Advisor) -> String {
    let (user, email) = (advisor.user_id(), advisor.email());
    let values = [
        ("emailaddress", email.as_str()),
        ("givenname", "Alexandra"),
        ("surname", "Montgomery"),
        ("upn", &email),
        ("privatepersonalidentifier", &user),
        ("streetaddress", "1200 Harbor Boulevard, Suite 410"),
        ("locality", "Weehawken"),
        ("otherphone", "+1 201 555 0142"),
    ];
    let attribute = |(name, value)| {
        format!(
            "<saml:Attribute Name=\"{CLAIMS}/{name}\" NameFormat=\"{SAML}:attrname-format:uri\">\
             <saml:AttributeValue>{value}</saml:AttributeValue>\
             </saml:Attribute>"
        )
    };
    values.map(attribute).concat()
}
