//! Sign-ins that start at the app, go to the firm's SAML IdP and end with an ID token, beside Polis on equal cores.

use std::sync::{Mutex, PoisonError};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::Value;

use crate::client::{Client, FORM, Jar};
use crate::idp::{Post, on_every_core};
use crate::installation::{CALLBACK, CLIENT_SECRET, Installation};
use crate::load::{self, CLIENTS, Timings};
use crate::population::{Advisor, Firm, Population};
use crate::table::Table;
use crate::{Bench, Result, machine, polis};

const WARM_UP: usize = 600;
const ROUNDS: usize = 3;
const OURS_IN_A_ROUND: usize = 3000;
const POLIS_IN_A_ROUND: usize = 500;
const VERIFIER: &str = "a-verifier-of-forty-three-characters-or-more";

/// Both have the same routes.
struct Contender {
    ports: Vec<u16>,
    /// Those of the way to the IdP, and of the way back.
    timings: [Timings; 2],
}

pub fn measure(bench: &Bench, table: &mut Table) -> Result {
    let installation = Installation::create(bench, "openid", &bench.create_database("openid")?, Population::ONE_FIRM)?;
    let (server, polis_url) = (installation.serve()?, bench.create_database("polis_openid")?);
    let nodes = (0..machine::cores()).map(|_| polis::serve(bench, &polis_url)).collect::<Result<Vec<_>>>()?;
    let contender = |ports| Contender { ports, timings: Default::default() };
    let (mut ours, mut peer) = (contender(vec![server.port]), contender(nodes.iter().map(|it| it.port).collect()));
    for contender in [&mut ours, &mut peer] {
        contender.sign_in(bench, WARM_UP)?;
        contender.timings = Default::default();
    }
    for _ in 0..ROUNDS {
        ours.sign_in(bench, OURS_IN_A_ROUND)?;
        peer.sign_in(bench, POLIS_IN_A_ROUND)?;
    }
    table.row(
        &format!("Sign-ins from the app to an ID token, PostgreSQL, {CLIENTS} clients"),
        "the rate",
        format!("{:.0} a second", ours.per_second()),
        format!("Polis, a process on each core: {:.0} a second", peer.per_second()),
        ours.per_second() / peer.per_second(),
    );
    Ok(())
}

impl Contender {
    /// The IdP can sign only between the two halves, so they are timed apart.
    fn sign_in(&mut self, bench: &Bench, count: usize) -> Result {
        let (advisors, at_idp) = (Population::ONE_FIRM.sample(bench.size(count))?, Mutex::new(Vec::new()));
        let challenge = URL_SAFE_NO_PAD.encode(openssl::sha::sha256(VERIFIER.as_bytes()));
        let authorize = format!(
            "/oidc/authorize?client_id=app&redirect_uri={CALLBACK}&response_type=code&scope=openid&state=s&nonce=n\
             &code_challenge={challenge}&code_challenge_method=S256&connection=organization:{}",
            Firm::FIRST.id()
        );
        self.timings[0].add(load::run(&self.ports, CLIENTS, &advisors, |client, &advisor| {
            let (mut jar, first) = (Jar::default(), client.send("GET", &authorize, "", "")?);
            let redirect = jar.follow(client, first)?.location;
            at_idp.lock().unwrap_or_else(PoisonError::into_inner).push((advisor, jar, redirect));
            Ok(())
        })?);
        let at_idp: Vec<(Advisor, Jar, String)> = at_idp.into_inner().unwrap_or_else(PoisonError::into_inner);
        let answered = on_every_core(&at_idp, |(who, jar, url)| Ok((bench.idp.answer(*who, url)?, jar.clone())))?;
        let back = load::run(&self.ports, CLIENTS, &answered, |client, (post, jar)| finish(client, post, jar.clone()));
        self.timings[1].add(back?);
        Ok(())
    }

    fn per_second(&self) -> f64 {
        1.0 / self.timings.iter().map(|half| 1.0 / half.per_second()).sum::<f64>()
    }
}

/// A browser sends no cookies with the IdP's POST, which comes from another site.
fn finish(client: &mut Client, post: &Post, mut jar: Jar) -> Result {
    let posted = client.send("POST", &post.advisor.firm.acs_path(), FORM, &post.form)?;
    let form = format!(
        "grant_type=authorization_code&code={}&redirect_uri={CALLBACK}&code_verifier={VERIFIER}&client_id=app\
         &client_secret={CLIENT_SECRET}",
        jar.follow(client, posted)?.code()?
    );
    let tokens: Value = serde_json::from_str(&client.send("POST", "/oidc/token", FORM, &form)?.body)?;
    let claims = tokens["id_token"].as_str().and_then(|token| token.split('.').nth(1)).ok_or("there is no ID token")?;
    let claims: Value = serde_json::from_slice(&URL_SAFE_NO_PAD.decode(claims)?)?;
    if claims["email"] == post.advisor.email() { Ok(()) } else { Err(format!("the wrong advisor: {claims}").into()) }
}
