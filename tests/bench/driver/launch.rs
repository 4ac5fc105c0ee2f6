//! Outbound launches through the API, beside a bare RSA signature and samael's bare signing.

use openssl::hash::MessageDigest;
use openssl::pkey::PKey;
use openssl::sign::Signer;
use samael::crypto::{Crypto, CryptoProvider};
use samael::signature::{DigestAlgorithm, Signature};
use samael::traits::ToXml;
use secrecy::ExposeSecret;
use serde_json::{Value, json};
use sso_core::clock::Clock;
use sso_core::saml::{self, ResponseDraft, SignedParts};

use crate::client::Client;
use crate::installation::{Installation, SQLITE};
use crate::load::{self, CLIENTS, Timings};
use crate::population::{Advisor, Population};
use crate::table::Table;
use crate::{Bench, Result};

const USERS: usize = 200;
const ROUNDS: usize = 10;

pub fn measure(bench: &Bench, table: &mut Table) -> Result {
    let installation = Installation::create(bench, "launch", SQLITE, Population::ONE_FIRM)?;
    let (server, users) = (installation.serve()?, Vec::from_iter(Population::ONE_FIRM.users().take(bench.size(USERS))));
    let launch = |client: &mut Client, user: &Advisor| {
        let request = json!({ "user_id": user.user_id(), "impersonator_id": null });
        installation.api(client, "POST", "/outbound/wealthbox", &request)
    };
    let mut signatures = 0;
    for user in &users {
        let (mut client, path) = (Client::connect(server.port)?, format!("/users/{}/integrations", user.user_id()));
        installation.api(&mut client, "PUT", &format!("{path}/wealthbox"), &json!({}))?;
        signatures = count_signatures(&launch(&mut client, user)?.body)?;
    }

    let (draft, key) = (draft()?, bench.idp.pair.key().to_pem()?);
    let kept = PKey::private_key_from_pem(key.expose_secret().as_bytes())?;
    let key = kept.private_key_to_der()?;
    let (template, before) = (template(bench, &draft)?, server.cpu_ms()?);
    let [mut whole, mut signed, mut rsa, mut bare] = <[Timings; 4]>::default();
    for _ in 0..ROUNDS {
        whole.add(load::run(&[server.port], CLIENTS, &users, |client, user| {
            launch(client, user)?.must_hold("SAMLResponse")
        })?);
        for _ in &users {
            signed.time(|| draft.sign(&bench.idp.pair, SignedParts::Response))?;
            rsa.time(|| Signer::new(MessageDigest::sha256(), &kept)?.sign_oneshot_to_vec(&[0; 600]))?;
            bare.time(|| Crypto::sign_xml(&template, &key)).map_err(|error| error.to_string())?;
        }
    }
    let cpu = (server.cpu_ms()? - before) / (ROUNDS * users.len() * signatures) as f64;
    let (work, peer) = ("Write a launch's response, with one signature", "A bare RSA signature with a kept key");
    table.row(work, "the time", signed.spread(), format!("{peer}: {}", rsa.spread()), signed.p50_ms() / rsa.p50_ms());
    let mut row = |work: &str, ours, milliseconds: f64| {
        let peer = format!("samael's bare signing: {}", bare.spread());
        table.row(work, "the time", ours, peer, milliseconds / bare.p50_ms());
    };
    row(work, signed.spread(), signed.p50_ms());
    row(
        &format!("Server CPU for each signature of a whole launch, SQLite, {CLIENTS} clients"),
        format!("{cpu:.2} ms; launches of {signatures} signatures at {}", whole.rate_and_spread()),
        cpu,
    );
    Ok(())
}

fn count_signatures(reply: &str) -> Result<usize> {
    let reply: Value = serde_json::from_str(reply)?;
    let xml = saml::decode_post(reply["body"]["SAMLResponse"].as_str().ok_or("the launch has no response")?)?;
    Ok(String::from_utf8(xml)?.matches("<ds:SignatureValue>").count())
}

/// A response like a launch's.
fn draft() -> Result<ResponseDraft> {
    let now = Clock::default().now().datetime();
    Ok(ResponseDraft {
        issuer: "https://sso.example.com/sso/outbound/wealthbox/saml2/metadata".to_owned(),
        destination: "https://crm.example.com/acs".to_owned(),
        audience: "https://crm.example.com".to_owned(),
        name_id: saml::new_id()?,
        name_id_format: saml::NAME_ID_PERSISTENT.to_owned(),
        in_response_to: None,
        issued_at: now,
        not_on_or_after: now + time::Duration::minutes(5),
        session_not_on_or_after: None,
        attributes: vec![("email".to_owned(), vec!["user-0000000@firm-0.example.com".to_owned()])],
    })
}

/// With an empty signature for samael to fill in.
fn template(bench: &Bench, draft: &ResponseDraft) -> Result<String> {
    let xml = draft.unsigned_xml()?;
    let id = xml.split(" ID=\"").nth(1).and_then(|rest| rest.split('"').next()).ok_or("the response has no ID")?;
    let mut signature = Signature::template(id, &bench.idp.pair.certificate().der().to_vec().into());
    for reference in &mut signature.signed_info.reference {
        reference.digest_method.algorithm = DigestAlgorithm::Sha256;
    }
    let signature = signature.to_string().map_err(|error| error.to_string())?;
    Ok(xml.replacen("</saml2:Issuer>", &format!("</saml2:Issuer>{signature}"), 1))
}
