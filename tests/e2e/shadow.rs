//! Judging the responses that another system has taken.

use serde_json::{Value, json};
use sso_core::saml;

use crate::kit::{Browser, Idp, Message, Site};

async fn forward(site: &Site, connection: &str, xml: &str, expected: Option<&str>) -> Value {
    let body = json!({ "saml_response": saml::encode_post(xml), "expected_user_id": expected });
    site.call("POST", &format!("/connections/{connection}/shadow"), body).await
}

async fn verdict(site: &Site, message: &Message, expected: &str) -> Value {
    let reply = forward(site, "orion", &message.xml(), Some(expected)).await;
    json!([reply["accepted"], reply["error"], reply["user_id"], reply["agrees"]])
}

#[tokio::test]
async fn a_shadow_uses_nothing_up_and_leaves_only_its_attempt() {
    let site = Site::start("").await;
    let (message, changes) = (site.message("orion", "rep-1"), site.list("/changes").await);
    let xml = message.xml();
    for (expected, agrees) in [(Some("u1"), json!(true)), (None, Value::Null)] {
        let reply = forward(&site, "orion", &xml, expected).await;
        assert_eq!(
            json!([reply["accepted"], reply["user_id"], reply["agrees"], reply["hint"]]),
            json!([true, "u1", agrees, null])
        );
    }
    assert_eq!(site.list("/attempts?outcome=shadow").await.len(), 2);
    assert!(site.list("/sessions").await.is_empty() && site.list("/changes").await == changes);
    assert_eq!(site.get("/users/u1/access").await["ways"][0]["last_used_at"], Value::Null);

    site.redeem(&Browser::default().post_xml(&message.acs, &xml).await).await;
    assert_eq!(forward(&site, "orion", &xml, None).await["error"], "replayed");
}

#[tokio::test]
async fn it_is_judged_as_the_acs_would_except_for_whose_request_it_answers() {
    let site =
        Site::start("app.link_url = 'https://app.test/link'\nsso.orion.inbound.allow_idp_initiated = false").await;
    site.user("u2", "two@firm.test", None).await;
    let answer = site.message("orion", "rep-1").answering("ONELOGIN_1234");
    let forged = answer.clone().from(&Idp::new("https://idp.test", crate::kit::key(1)));
    let unknown = site.message("orion", "rep-9").answering("ONELOGIN_1234");

    assert_eq!(verdict(&site, &answer, "u1").await, json!([true, null, "u1", true]));
    assert_eq!(verdict(&site, &answer, "u2").await, json!([true, null, "u1", false]));
    assert_eq!(verdict(&site, &forged, "u1").await, json!([false, "invalid_signature", null, false]));
    assert_eq!(verdict(&site, &unknown, "u1").await, json!([false, "user_not_found", null, false]));
    site.call("PUT", "/users/u1", json!({ "email": "one@firm.test", "active": false })).await;
    assert_eq!(verdict(&site, &answer, "u1").await, json!([false, "user_inactive", null, false]));
    assert!(
        site.stored("SELECT id FROM tickets").await.is_empty()
            && site.list("/attempts?outcome=failure").await.is_empty()
    );
    site.problem("POST", "/connections/nobody/shadow", json!({ "saml_response": "" }), 404, "not_found").await;
}

#[tokio::test]
async fn each_setting_that_is_proposed_mends_what_it_is_proposed_for() {
    let mut site = Site::start("sso.orion.inbound.allow_idp_initiated = false").await;
    let old =
        Idp::usual().message("urn:old".to_owned(), "https://old.test/saml/acs".to_owned(), "opaque", site.clock.now());
    let (old, mut proposed) = (old.attribute("rep", "rep-1"), Vec::new());
    while verdict(&site, &old, "u1").await[3] == false {
        let setting = site.list("/attempts?limit=1").await[0]["setting"].as_str().unwrap().to_owned();
        site.reconfigure(&format!("sso.orion.inbound.{setting}")).await;
        assert!(!proposed.contains(&setting));
        proposed.push(setting);
    }
    let urls = [r#"sp_entity_id = "urn:old""#, r#"acs_url = "https://old.test/saml/acs""#];
    assert_eq!(proposed, [urls, ["allow_idp_initiated = true", r#"subject_attribute = "rep""#]].concat());

    let tally = site.node.service().shadow_tallies(Default::default()).await.unwrap().pop().unwrap();
    assert_eq!((tally.agreed, tally.total(), tally.differences.len()), (1, 5, 4));
}

#[tokio::test]
async fn a_firms_shadow_creates_no_user_and_no_binding() {
    let site = Site::start("").await;
    site.organization("north").await;
    site.user("n1", "known@north.test", Some("north")).await;
    site.connect("/organizations/north", &Idp::usual(), json!({ "jit": true })).await;
    for (email, user) in [("known@north.test", json!("n1")), ("new@north.test", Value::Null)] {
        let xml = site.message("organization:north", "opaque").attribute("email", email).xml();
        let reply = forward(&site, "organization:north", &xml, Some("n1")).await;
        assert_eq!(json!([reply["accepted"], reply["user_id"], reply["agrees"]]), json!([true, user, !user.is_null()]));
    }
    assert_eq!((site.list("/users").await.len(), site.list("/bindings").await.len()), (2, 1));
}
