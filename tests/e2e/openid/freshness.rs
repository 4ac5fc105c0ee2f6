//! `prompt`, `max_age` and the hints.

use serde_json::json;
use sso_core::saml;
use time::Duration;

use super::provider;
use crate::kit::{Browser, Idp, Page, Site};

fn is_forced(to_idp: &Page) -> bool {
    String::from_utf8(saml::decode_redirect(&to_idp.parameter("SAMLRequest")).unwrap())
        .unwrap()
        .contains("ForceAuthn=\"true\"")
}

async fn idp_answers(site: &Site, browser: &mut Browser, to_idp: &Page, age: Duration) -> Page {
    let message = site.message("orion", "rep-1").answering(&to_idp.authn_request().id);
    browser.bring(&message.authenticated(site.clock.now() - age, "urn:example:password")).await
}

#[tokio::test]
async fn an_idp_that_ignores_the_demand_for_a_fresh_sign_in_gives_login_required() {
    let site = provider("").await;
    let mut browser = site.launched_browser().await;
    let to_idp = site.authorize(&mut browser, &[("prompt", "login")]).await;
    assert!(is_forced(&to_idp));

    site.told(&idp_answers(&site, &mut browser, &to_idp, Duration::HOUR).await, "login_required").await;

    assert_eq!(site.list("/attempts?error=weak_authentication").await.len(), 1);
}

#[tokio::test]
async fn going_straight_back_with_the_old_session_is_no_fresh_sign_in() {
    let site = provider("").await;
    let mut browser = site.launched_browser().await;
    site.authorize(&mut browser, &[("prompt", "login")]).await;
    let resume = browser.resume();
    site.told(&browser.get(&site.at(&format!("/sso/onward?resume={resume}"))).await, "login_required").await;
}

#[tokio::test]
async fn a_vendor_at_which_no_sign_in_can_start_gives_login_required_at_once() {
    let (site, mut idp) = (provider("").await, Idp::usual());
    idp.described.sso_redirect = None;
    site.folder.write("idp.xml", idp.metadata());
    site.node.reload().await.unwrap();
    let attempt = site
        .told(&site.authorize(&mut site.launched_browser().await, &[("max_age", "0")]).await, "login_required")
        .await;
    assert!(attempt["hint"].as_str().unwrap().contains("orion"));
}

#[tokio::test]
async fn max_age_forces_a_sign_in_only_once_the_idps_own_session_proves_too_old() {
    let (site, mut browser) = (provider("").await, Browser::default());
    let first = site.authorize(&mut browser, &[("max_age", "600"), ("connection", "orion")]).await;
    let second = idp_answers(&site, &mut browser, &first, Duration::HOUR).await;
    assert_eq!([is_forced(&first), is_forced(&second)], [false, true]);

    let claims = site.id_claims(&idp_answers(&site, &mut browser, &second, Duration::ZERO).await).await;

    assert!(claims["iat"].as_i64().unwrap() - claims["auth_time"].as_i64().unwrap() < 600);
    site.clock.advance(Duration::minutes(11));
    site.told(&site.authorize(&mut browser, &[("max_age", "600"), ("prompt", "none")]).await, "login_required").await;
}

#[tokio::test]
async fn nobody_but_the_user_of_an_id_token_hint_gets_a_code() {
    let site = provider("").await;
    site.user("u2", "two@firm.test", None).await;
    site.bind("orion", "rep-2", "u2").await;
    let mut theirs = Browser::default();
    theirs.bring(&site.message("orion", "rep-2")).await;
    let hint = site.tokens(&site.authorize(&mut theirs, &[]).await).await["id_token"].as_str().unwrap().to_owned();
    let mut browser = site.launched_browser().await;

    site.told(&site.authorize(&mut browser, &[("id_token_hint", &hint), ("prompt", "none")]).await, "login_required")
        .await;
    let to_idp = site.authorize(&mut browser, &[("id_token_hint", &hint), ("connection", "orion")]).await;
    site.told(&idp_answers(&site, &mut browser, &to_idp, Duration::ZERO).await, "login_required").await;
}

#[tokio::test]
async fn an_email_or_a_connection_leads_straight_to_the_firms_idp() {
    let site = provider("").await;
    site.organization("firm").await;
    site.connect("/organizations/firm", &Idp::usual(), json!({})).await;
    for (mut browser, hint) in [
        (Browser::default(), ("login_hint", "pat@firm.test")),
        (site.launched_browser().await, ("connection", "organization:firm")),
    ] {
        let acs = site.authorize(&mut browser, &[hint]).await.authn_request().acs_url;
        assert_eq!(acs, Some(site.route("organization:firm", "acs")));
    }
}

#[tokio::test]
async fn a_fresh_sign_in_counts_within_the_connections_own_clock_skew() {
    let site = provider("sso.orion.inbound.clock_skew_seconds = 600").await;
    let mut browser = site.launched_browser().await;
    let to_idp = site.authorize(&mut browser, &[("prompt", "login")]).await;
    site.tokens(&idp_answers(&site, &mut browser, &to_idp, Duration::minutes(5)).await).await;
}

#[tokio::test]
async fn going_straight_back_with_another_connections_session_gets_no_code() {
    let site = provider("").await;
    site.organization("firm").await;
    site.connect("/organizations/firm", &Idp::usual(), json!({})).await;
    let (mut browser, url) =
        (site.launched_browser().await, site.authorize_url(&[("connection", "organization:firm")]));
    browser.get(&url).await;
    let resume = browser.resume();
    site.told(&browser.get(&site.at(&format!("/sso/onward?resume={resume}"))).await, "login_required").await;
}
