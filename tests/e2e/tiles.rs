//! A response that a firm's IdP sends unasked, as its dashboard's tile does.

use serde_json::json;
use sso_core::saml;

use crate::kit::{Browser, Idp, Site, key};

const NORTH: &str = "organization:north";

async fn site() -> Site {
    let site = Site::start("").await;
    site.organization("north").await;
    site.connect("/organizations/north", &Idp::usual(), json!({ "allow_idp_initiated": false })).await;
    for id in ["n1", "n2"] {
        site.user(id, &format!("{id}@north.test"), Some("north")).await;
    }
    site
}

#[tokio::test]
async fn a_tile_starts_a_sign_in_and_only_the_answer_to_that_counts() {
    let (site, mut browser) = (site().await, Browser::default());
    for _ in 0..2 {
        let tile = site.message(NORTH, "n1@north.test");
        let fields = [("SAMLResponse", &*saml::encode_post(&tile.xml())), ("RelayState", "/chosen-by-a-stranger")];
        let request = browser.post_from_elsewhere(&tile.acs, &fields).await.authn_request().id;

        let redeemed =
            site.redeem(&browser.bring(&site.message(NORTH, "n2@north.test").answering(&request)).await).await;
        assert_eq!([&redeemed["user"]["id"], &redeemed["return_to"]], ["n2", "/"]);
    }
    assert_eq!(site.list("/attempts?outcome=restarted&error=unsolicited").await.len(), 2);
    assert!(
        site.list("/sessions?user_id=n1").await.is_empty() && site.list("/attempts?outcome=failure").await.is_empty()
    );
}

#[tokio::test]
async fn an_idp_that_answers_our_request_as_if_unasked_is_not_asked_again() {
    let (site, mut browser) = (site().await, Browser::default());
    let tile = site.message(NORTH, "n1@north.test");
    let sent = browser.bring(&tile).await;

    let fields = [("SAMLResponse", &*saml::encode_post(&tile.xml())), ("RelayState", &sent.parameter("RelayState"))];
    site.refusal(&Browser::default().post_from_elsewhere(&tile.acs, &fields).await, "unsolicited").await;
    assert_eq!(browser.bring(&tile).await.status, 403);

    let offered = Browser::default().post_without_following(&tile.acs, &fields[..1]).await;
    assert_eq!(Browser::default().get(offered.location()).await.status, 403, "a browser that keeps no cookies");
}

#[tokio::test]
async fn a_response_that_is_wrong_in_any_other_way_starts_nothing() {
    let site = site().await;
    let forged = site.message(NORTH, "n1@north.test").from(&Idp::new("https://idp.test", key(1)));
    site.refuses(&forged, "invalid_signature").await;
}
