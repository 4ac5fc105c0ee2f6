//! The shortest way from a client's request to its code, and the released routes beside it.

use serde_json::json;
use sso_core::saml;

use super::{CALLBACK, provider};
use crate::kit::{Browser, Page, Site};

async fn step(browser: &mut Browser, url: &str) -> Page {
    browser.send("GET", url, &[], String::new()).await
}

/// Where the ACS sends the browser.
async fn answer(site: &Site, browser: &mut Browser, to_idp: &Page) -> String {
    let message = site.message("orion", "rep-1").answering(&to_idp.authn_request().id);
    let field = saml::encode_post(&message.xml());
    browser.post_without_following(&message.acs, &[("SAMLResponse", &field)]).await.location().to_owned()
}

#[tokio::test]
async fn the_browser_goes_straight_to_the_idp_and_has_its_code_after_one_more_step() {
    let (site, mut browser) = (provider("").await, Browser::default());
    let to_idp = step(&mut browser, &site.authorize_url(&[("connection", "orion")])).await;
    let resume = browser.resume();
    let next = answer(&site, &mut browser, &to_idp).await;

    let granted = step(&mut browser, &next).await;

    assert!(granted.location().starts_with(CALLBACK), "{granted:#?}");
    assert_eq!([granted.parameter("state"), granted.parameter("iss")], ["s-1", &site.url]);
    assert_eq!(site.stored("SELECT clients FROM sessions").await, ["app"]);
    assert_eq!(site.id_claims(&granted).await["sub"], "u1");
    assert!(site.has_session(&mut browser).await);
    for again in [next, site.at(&format!("/sso/onward?resume={resume}"))] {
        assert_eq!(step(&mut browser, &again).await.location(), "https://app.test/", "a request has one code");
    }
}

#[tokio::test]
async fn of_two_sign_ins_for_one_request_both_hold_and_one_gets_the_code() {
    let site = provider("").await;
    for _ in 0..4 {
        let mut browser = Browser::default();
        let first = step(&mut browser, &site.authorize_url(&[("connection", "orion")])).await;
        let login = format!("{}?resume={}", site.route("orion", "login"), browser.resume());
        let second = step(&mut browser, &login).await;
        let (first, second) = (answer(&site, &mut browser, &first).await, answer(&site, &mut browser, &second).await);

        let mut other_tab = browser.clone();
        let pages = <[Page; 2]>::from(tokio::join!(step(&mut browser, &first), step(&mut other_tab, &second)));

        assert_eq!(pages.iter().filter(|page| page.location().starts_with(CALLBACK)).count(), 1, "{pages:#?}");
    }
    assert_eq!(site.list("/attempts?outcome=success").await.len(), 8);
}

#[tokio::test]
async fn a_user_who_is_deactivated_on_the_way_gets_no_code() {
    let (site, mut browser) = (provider("").await, Browser::default());
    let to_idp = step(&mut browser, &site.authorize_url(&[("connection", "orion")])).await;
    let next = answer(&site, &mut browser, &to_idp).await;

    site.call("PUT", "/users/u1", json!({ "email": "one@firm.test", "active": false })).await;

    site.refusal(&step(&mut browser, &next).await, "user_inactive").await;
    assert!(site.stored("SELECT id FROM tickets WHERE kind = 'oidc code'").await.is_empty());
}

#[tokio::test]
async fn a_client_that_wants_its_code_posted_gets_it_a_step_later() {
    let (site, mut browser) = (provider("").await, Browser::default());
    let url = site.authorize_url(&[("connection", "orion"), ("response_mode", "form_post")]);
    let to_idp = step(&mut browser, &url).await;
    let next = answer(&site, &mut browser, &to_idp).await;

    let form = browser.get(&next).await;

    assert_eq!(site.exchange(form.field("code"), &[]).await.status, 200);
    assert_eq!(site.stored("SELECT clients FROM sessions").await, ["app"]);
}
