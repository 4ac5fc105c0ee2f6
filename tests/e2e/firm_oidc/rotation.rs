//! Client secrets and sign-ins under way, while the master key is rotated.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::Value;

use super::{FIRM, SECRET, begin, firm, pat};
use crate::kit::{Browser, FORM, Site, query};

async fn rotate(site: &Site) {
    for step in ["master-key rotate", "master-key promote"] {
        site.folder.run(step).await.expect(0, &[]);
        site.node.reload().await.unwrap();
    }
}

#[tokio::test]
async fn a_sign_in_that_began_under_the_old_key_ends_with_the_verifier_of_its_challenge() {
    let ((site, provider), mut browser) = (firm().await, Browser::default());
    let asked = begin(&site, &mut browser, FIRM).await;

    rotate(&site).await;

    site.redeem(&browser.get(&provider.callback(&asked, &provider.id_token(&site, &asked, pat()))).await).await;
    let exchange = provider.host.requests_to("/oidc/token").remove(0).body;
    let verifier = exchange.split_once("code_verifier=").unwrap().1;
    assert_eq!(URL_SAFE_NO_PAD.encode(openssl::sha::sha256(verifier.as_bytes())), asked.parameter("code_challenge"));
}

#[tokio::test]
async fn the_secrets_of_a_connection_and_of_a_set_up_links_draft_do_not_need_the_old_key() {
    let ((site, provider), mut browser) = (firm().await, Browser::default());
    let link = site.call("POST", &format!("{FIRM}/setup-links"), Value::Null).await["url"].as_str().unwrap().to_owned();
    let csrf = browser.get(&link).await.field("csrf").to_owned();
    let draft = [("protocol", "oidc"), ("issuer", &provider.host.url), ("client_id", "us"), ("client_secret", SECRET)];
    let saved = browser.send("POST", &link, &[FORM], query(&[&draft[..], &[("csrf", &csrf)]].concat())).await;
    assert_eq!(saved.status, 303);

    rotate(&site).await;
    std::fs::remove_file(site.folder.path("secrets/master_previous.key")).unwrap();
    site.node.reload().await.unwrap();

    assert_eq!(site.redeem(&provider.sign_in(&site, pat()).await).await["user"]["id"], "pat");
    let asked = browser.send("POST", &format!("{link}/test"), &[FORM], query(&[("csrf", &csrf)])).await;
    browser.send("GET", &provider.callback(&asked, &provider.id_token(&site, &asked, pat())), &[], String::new()).await;
    assert!(browser.get(&format!("{link}?step=test")).await.text.contains("this would sign in pat@firm.test"));
}
