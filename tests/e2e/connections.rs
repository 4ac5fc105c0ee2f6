//! Connections that need no build, named exceptions, and metadata that could sign nobody in.

use serde_json::{Value, json};
use sso_core::saml;

use crate::kit::{Browser, Folder, Idp, Site, StandIn, eventually, key};
use crate::providers::shared_outbound::{DESTINATION, ENTITY_ID, for_user, launch};

fn warnings(attempt: &Value) -> Vec<&str> {
    let checks = attempt["checks"].as_array().unwrap().iter();
    checks.filter(|check| check["status"] == "warning").map(|check| check["detail"].as_str().unwrap()).collect()
}

#[tokio::test]
async fn a_vendors_qa_system_has_its_own_urls_idp_and_bindings() {
    let (qa, mut site) = (Idp::new("https://qa.test", key(1)), Site::start("").await);
    site.folder.write("qa.xml", qa.metadata());
    site.reconfigure(
        "sso.orion-qa.inbound = { enabled = true, provider = 'orion', name = 'Orion <QA>', idp_metadata_file = 'qa.xml' }",
    )
    .await;

    site.refuses(&site.message("orion-qa", "rep-1").from(&qa), "user_not_found").await;
    site.user("tester", "tester@firm.test", None).await;
    site.bind("orion-qa", "rep-1", "tester").await;
    let signed_in = site.sign_in(&site.message("orion-qa", "rep-1").from(&qa)).await;
    assert_eq!([&signed_in["user"]["id"], &signed_in["connection"]], ["tester", "orion-qa"]);
    assert_eq!(site.sign_in(&site.message("orion", "rep-1")).await["user"]["id"], "u1");

    site.refuses(&site.message("orion", "rep-1").from(&qa), "invalid_signature").await;
    assert!(site.open("/login").await.text.contains("Orion &#60;QA&#62;"));
}

#[tokio::test]
async fn a_vendor_without_a_module_works_in_both_directions_with_its_own_key_and_name_ids() {
    let folder = Folder::new(&format!(
        "sso.acme.inbound = {{ enabled = true, provider = 'saml', idp_metadata_file = 'idp.xml' }}
         sso.acme.outbound = {{ enabled = true, provider = 'saml', entity_id = '{ENTITY_ID}', destination = '{DESTINATION}' }}"
    ))
    .await;
    folder.run("certs generate acme").await.expect(0, &["idp/acme/signing"]);
    let site = Site::serve(folder, "").await.seeded().await;

    site.bind("acme", "a-1", "u1").await;
    assert_eq!(site.sign_in(&site.message("acme", "a-1")).await["connection"], "acme");
    site.call("PUT", "/users/u1/integrations/acme", json!({})).await;
    assert_eq!(launch(&site, "acme", for_user("u1")).await.attribute("email"), Some("one@firm.test"));
}

#[tokio::test]
async fn a_misspelt_vendor_or_provider_is_still_an_error() {
    for (settings, phrase) in [
        ("sso.orian.inbound.enabled = false", "did you mean `orion`"),
        ("sso.qa.inbound.provider = 'orian'", "did you mean `orion`"),
        ("sso.lpl.inbound.provider = 'orion'", "a module of its own"),
        ("sso.outbound.inbound.provider = 'saml'", "reserved"),
        ("sso.orion.inbound.tolerate = ['no_signature']", "unknown_in_response_to"),
    ] {
        Folder::new(settings).await.run("check").await.expect(1, &[phrase]);
    }
}

#[tokio::test]
async fn an_exception_is_named_in_the_hint_relaxes_one_connection_and_shows_at_each_use() {
    let mut site = Site::start("sso.lpl.inbound = { enabled = true, idp_metadata_file = 'idp.xml' }").await;
    site.bind("lpl", "rep-1", "u1").await;
    let made_up = |site: &Site, connection| site.message(connection, "rep-1").answering("home-made-7");
    assert!(site.refuses(&made_up(&site, "orion"), "unknown_request").await.contains("unknown_in_response_to"));

    site.reconfigure("sso.orion.inbound.tolerate = ['unknown_in_response_to']").await;

    site.sign_in(&made_up(&site, "orion")).await;
    let attempt = &site.list("/attempts?limit=1").await[0];
    assert!(warnings(attempt).iter().any(|detail| detail.contains("unknown_in_response_to")), "{attempt:#}");
    site.refuses(&made_up(&site, "lpl"), "unknown_request").await;
    site.refuses(&site.message("orion", "rep-1").answering(&saml::new_id().unwrap()), "unknown_request").await;

    let (message, xml) = (made_up(&site, "orion"), made_up(&site, "orion").xml());
    site.redeem(&Browser::default().post_xml(&message.acs, &xml).await).await;
    site.refusal(&Browser::default().post_xml(&message.acs, &xml).await, "replayed").await;
}

#[tokio::test]
async fn a_firm_takes_exceptions_through_the_api_and_they_open_no_door_to_unasked_sign_ins() {
    let site = Site::start("").await;
    site.organization("firm").await;
    site.user("pat", "pat@firm.test", Some("firm")).await;
    let message = site.message("organization:firm", "pat@firm.test").answering("home-made-7");
    let options = json!({ "tolerate": ["unknown_in_response_to"], "allow_idp_initiated": false });
    site.connect("/organizations/firm", &Idp::usual(), options).await;
    assert!(Browser::default().bring(&message).await.location().starts_with("https://idp.test/sso?"));
    assert!(site.list("/sessions").await.is_empty());

    site.call("PATCH", "/organizations/firm/sso", json!({ "allow_idp_initiated": true })).await;

    assert_eq!(site.sign_in(&message).await["user"]["id"], "pat");
    site.problem("PATCH", "/organizations/firm/sso", json!({ "tolerate": ["no_signature"] }), 400, "invalid_request")
        .await;
}

#[tokio::test]
async fn metadata_with_which_nobody_could_sign_in_is_refused_with_its_cause() {
    let (site, mut idp) = (Site::start("").await, Idp::usual());
    site.organization("firm").await;
    idp.described.sso_redirect = None;
    let settings = json!({ "enabled": true, "metadata_xml": idp.metadata() });

    let problem = site.problem("PUT", "/organizations/firm/sso", settings, 400, "invalid_request").await;

    assert!(problem["detail"].as_str().unwrap().contains("allow_idp_initiated"), "{problem:#}");
    site.connect("/organizations/firm", &idp, json!({})).await;
}

#[tokio::test]
async fn a_host_that_hangs_delays_no_other_firms_refresh() {
    let site = Site::start("metadata.allowed_networks = ['127.0.0.0/8']").await;
    let hanging = StandIn::on("127.0.0.2", 200, &Idp::usual().metadata()).await;
    let healthy = StandIn::answering(200, &Idp::usual().metadata()).await;
    for number in 0..=40 {
        let (id, host) = (format!("firm-{number}"), if number < 40 { &hanging } else { &healthy });
        site.organization(&id).await;
        site.call("PUT", &format!("/organizations/{id}/sso"), json!({ "enabled": true, "metadata_url": host.url }))
            .await;
    }
    hanging.fall_silent();
    site.clock.advance(time::Duration::hours(2));

    tokio::select! {
        _ = site.node.service().refresh_due_metadata() => {}
        () = eventually(async || healthy.requests().len() > 1) => {}
    }

    eventually(async || healthy.requests().len() > 1).await;
    assert!(hanging.requests().len() < 80, "the last firm was served before most of the others had their turn");
}
