//! Our OpenID provider. The Basic OP cases, and clients that we did not write, are in the tests against peers.

mod arrivals;
mod codes;
mod freshness;
mod group_overage;
mod keys;
mod login_hints;
mod logout;
mod second_factor;
mod steps;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::Value;

use crate::kit::{APP, Browser, FORM, Folder, Page, Site, query};

const CALLBACK: &str = "https://app.test/oidc/callback";
const SECRET: &str = "a secret: with+odd %41 letters";
/// RFC 7636 appendix B.
const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

/// It has the clients `app`, to which launches go, and `other`.
async fn folder(settings: &str) -> Folder {
    let mut folder = Folder::new("").await;
    for client in ["app", "other"] {
        folder.write(format!("secrets/oidc_{client}_secret"), SECRET);
        folder.configure(&format!("oidc.clients.{client}.redirect_uris = ['{CALLBACK}']"));
    }
    folder.configure(&format!(
        "app.oidc_client = 'app'
         oidc.clients.app.initiate_login_uri = '{APP}/oidc/start'
         oidc.clients.app.post_logout_redirect_uris = ['{APP}/bye']
         {settings}"
    ));
    folder.run("certs generate oidc").await.expect(0, &[]);
    folder
}

async fn provider(settings: &str) -> Site {
    Site::serve(folder(settings).await, "").await.seeded().await
}

/// One part of a JWT, unverified.
fn part(token: &str, number: usize) -> Value {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(token.split('.').nth(number).unwrap()).unwrap()).unwrap()
}

impl Site {
    /// A good request of `app`'s, with `changes`. An empty value counts as none.
    fn authorize_url(&self, changes: &[(&str, &str)]) -> String {
        let usual = [
            ("client_id", "app"),
            ("redirect_uri", CALLBACK),
            ("response_type", "code"),
            ("scope", "openid"),
            ("state", "s-1"),
            ("code_challenge", CHALLENGE),
            ("code_challenge_method", "S256"),
        ];
        self.at(&format!("/oidc/authorize?{}", changed(&usual, changes)))
    }

    async fn authorize(&self, browser: &mut Browser, changes: &[(&str, &str)]) -> Page {
        browser.get(&self.authorize_url(changes)).await
    }

    async fn exchange(&self, code: &str, changes: &[(&str, &str)]) -> Page {
        let usual = [
            ("grant_type", "authorization_code"),
            ("client_id", "app"),
            ("client_secret", SECRET),
            ("code", code),
            ("redirect_uri", CALLBACK),
            ("code_verifier", VERIFIER),
        ];
        Browser::default().send("POST", &self.at("/oidc/token"), &[FORM], changed(&usual, changes)).await
    }

    async fn tokens(&self, answer: &Page) -> Value {
        let reply = self.exchange(&answer.parameter("code"), &[]).await;
        assert_eq!(reply.status, 200, "{}", reply.text);
        reply.json()
    }

    async fn id_claims(&self, answer: &Page) -> Value {
        part(self.tokens(answer).await["id_token"].as_str().unwrap(), 1)
    }

    async fn user_info(&self, tokens: &Value) -> Page {
        let bearer = format!("Bearer {}", tokens["access_token"].as_str().unwrap());
        Browser::default().send("GET", &self.at("/oidc/userinfo"), &[("authorization", &bearer)], String::new()).await
    }

    /// A browser in which `u1` has come from Orion.
    async fn launched_browser(&self) -> Browser {
        let mut browser = Browser::default();
        browser.bring(&self.message("orion", "rep-1")).await.parameter("login_hint");
        browser
    }

    /// The attempt behind an error that went to the client.
    async fn told(&self, answer: &Page, error: &str) -> Value {
        assert_eq!(["error", "state", "iss"].map(|name| answer.parameter(name)), [error, "s-1", &self.url]);
        self.attempt_in(&answer.parameter("error_description")).await
    }

    async fn attempt_in(&self, description: &str) -> Value {
        let attempt =
            self.get(&format!("/attempts/{}", description.rsplit(' ').next().unwrap().trim_end_matches(')'))).await;
        assert!(attempt["hint"].as_str().is_some_and(|hint| !hint.is_empty()), "{attempt:#}");
        assert_eq!(attempt["checks"].as_array().unwrap().last().unwrap()["status"], "failed");
        attempt
    }
}

fn changed(usual: &[(&str, &str)], changes: &[(&str, &str)]) -> String {
    let kept = usual.iter().filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    query(&kept.chain(changes).copied().collect::<Vec<_>>())
}
