//! Outbound SAML, beyond the checks that each vendor gets.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;
use sso_core::keys::MasterKey;
use sso_core::saml::{self, AuthnRequest};
use time::Duration;

use crate::kit::{Browser, Site};
use crate::providers::shared_outbound::{DESTINATION, ENTITY_ID, for_user, launch, published, received, site_with};

pub const MASTER_KEY: &str = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";
/// Vendors know users by this value, so it may never change. It was worked out with another AES-SIV implementation.
pub const PINNED_NAME_ID: &str = "07c435e1e2dd8ae4f1e733c16871dfbb889a195b161d8e";
const SSO: &str = "/sso/outbound/wealthbox/saml2/sso";

fn authn_request<'a>(site: &Site, issuer: &'a str, destination: &'a str) -> AuthnRequest<'a> {
    let (issued_at, acs_url) = (site.clock.now().datetime(), "https://evil.test/acs");
    AuthnRequest {
        id: "_asked",
        issued_at,
        issuer,
        destination,
        acs_url,
        name_id_format: None,
        authn_context: None,
        force_authn: false,
    }
}

#[test]
fn a_fixed_key_and_user_give_the_pinned_name_id() {
    let key = MasterKey::parse(MASTER_KEY).unwrap();
    assert_eq!(key.name_id(&"wealthbox".parse().unwrap(), &"user-42".parse().unwrap()).unwrap(), PINNED_NAME_ID);
}

#[tokio::test]
async fn the_name_id_differs_by_vendor_and_user_outlasts_a_restart_and_yields_to_the_integrations() {
    let site = site_with(&["wealthbox", "sei"]).await;
    site.user("u2", "two@firm.test", None).await;
    site.call("PUT", "/users/u2/integrations/wealthbox", json!({})).await;
    let name_id = async |site: &Site, slug, user| launch(site, slug, for_user(user)).await.name_id().to_owned();
    let first = name_id(&site, "wealthbox", "u1").await;
    assert!(first != name_id(&site, "sei", "u1").await && first != name_id(&site, "wealthbox", "u2").await);
    let site = site.restart().await;
    assert_eq!(name_id(&site, "wealthbox", "u1").await, first);
    site.call("PUT", "/users/u1/integrations/wealthbox", json!({ "name_id": "linked <&> ü" })).await;
    assert_eq!(name_id(&site, "wealthbox", "u1").await, "linked <&> ü");
}

#[tokio::test]
async fn another_master_key_launches_nobody_and_still_signs_advisors_in() {
    let site = site_with(&["wealthbox"]).await;
    launch(&site, "wealthbox", for_user("u1")).await;
    site.folder.write("secrets/master.key", "ab".repeat(32));
    assert!(site.node.reload().await.unwrap_err().to_string().contains("master.key"));
    site.folder.run("check").await.expect(1, &["master.key"]);
    let site = site.restart().await;
    site.problem("POST", "/outbound/wealthbox", for_user("u1"), 503, "signing_unavailable").await;
    site.signed_in_browser().await;
}

#[tokio::test]
async fn what_is_signed_and_sent_is_configurable() {
    let mut site = site_with(&["wealthbox"]).await;
    for (sign, signatures, first_is_in_assertion) in
        [("", 2, false), ("'response'", 1, false), ("'assertion'", 1, true)]
    {
        site.reconfigure(&format!("sso.wealthbox.outbound.sign = {sign}")).await;
        let way_in = site.call("POST", "/outbound/wealthbox", for_user("u1")).await;
        let xml =
            String::from_utf8(saml::decode_post(way_in["body"]["SAMLResponse"].as_str().unwrap()).unwrap()).unwrap();
        assert_eq!(
            (xml.matches("#rsa-sha256").count(), xml.find("#rsa-sha256") > xml.find(":Assertion ")),
            (signatures, first_is_in_assertion)
        );
    }
    site.reconfigure("sso.wealthbox.outbound.attributes = { 'urn:x.y:Id' = 'id', Firm = 'organization_id' }").await;
    assert_eq!(json!(launch(&site, "wealthbox", for_user("u1")).await.attributes()), json!({ "urn:x.y:Id": ["u1"] }));
}

#[tokio::test]
async fn the_browser_route_needs_a_session_and_renders_a_form_with_a_button() {
    let site = site_with(&["wealthbox"]).await;
    assert_eq!(site.open(SSO).await.status, 401);
    let page = site.signed_in_browser().await.get(&site.at(&format!("{SSO}?RelayState=%22%3E%3Cb%3E"))).await;
    assert!(
        page.text.contains("type=\"submit\"")
            && !page.text.contains("<b>")
            && page.header("cache-control") == "no-store"
    );
    assert_eq!(
        received(&site, &published(&site, "wealthbox").await, page.field("SAMLResponse")).in_response_to(),
        None
    );
}

#[tokio::test]
async fn an_authn_request_is_answered_only_at_the_configured_destination() {
    let site = site_with(&["wealthbox"]).await;
    let (mut browser, sso, idp) = (site.signed_in_browser().await, site.at(SSO), published(&site, "wealthbox").await);
    let request = authn_request(&site, ENTITY_ID, &sso);
    let field = request.post_field(None).unwrap();
    let by_redirect = browser.get(&request.redirect_url("back", None).unwrap()).await;
    let by_post = browser.post_from_elsewhere(&sso, &[("SAMLRequest", &field), ("RelayState", "back")]).await;
    for page in [by_redirect, by_post] {
        assert_eq!([page.between("action=\"", "\""), page.field("RelayState")], [DESTINATION, "back"]);
        assert_eq!(received(&site, &idp, page.field("SAMLResponse")).in_response_to(), Some("_asked"));
    }
    let with = |field: &str| json!({ "user_id": "u1", "impersonator_id": null, "saml_request": field });
    assert_eq!(launch(&site, "wealthbox", with(&field)).await.in_response_to(), Some("_asked"));

    let foreign = authn_request(&site, "https://evil.test", &sso).post_field(None).unwrap();
    site.problem("POST", "/outbound/wealthbox", with(&foreign), 403, "issuer_mismatch").await;
    site.problem("POST", "/outbound/wealthbox", with("AAAA"), 400, "malformed_request").await;
    site.problem(
        "POST",
        "/outbound/wealthbox",
        with(&saml::encode_redirect(" ".repeat(5 << 20)).unwrap()),
        413,
        "too_large",
    )
    .await;
    let stranger = Browser::default().post_from_elsewhere(&sso, &[("SAMLRequest", &field)]).await;
    assert!(stranger.text.contains("name=\"resume\"") && !stranger.text.contains("SAMLResponse"));
}

#[tokio::test]
async fn each_assertion_leaves_a_private_audit_file_until_its_retention_ends() {
    let mut site = site_with(&["wealthbox"]).await;
    let way_in = site.call("POST", "/outbound/wealthbox", for_user("u1")).await;
    let [file] = &site.folder.files("logs/sso/info/outbound/wealthbox/u1")[..] else { panic!("one file was expected") };
    assert_eq!(saml::encode_post(&site.folder.read(file)), way_in["body"]["SAMLResponse"]);
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode(file), mode(file.parent().unwrap())), (0o600, 0o700));

    site.reconfigure("audit.retention_days = 30").await;
    site.folder.write(file.with_file_name("0-notes.xml"), "not ours");
    for (days, left) in [(29, 2), (2, 1)] {
        site.clock.advance(Duration::days(days));
        site.node.service().sweep_audit_files().await.unwrap();
        assert_eq!(site.folder.files("logs").len(), left);
    }
}

#[tokio::test]
async fn without_its_audit_file_nothing_is_issued() {
    let site = site_with(&["wealthbox"]).await;
    site.folder.write("logs", "a file where the folder should be");
    site.folder.run("check").await.expect(1, &["audit.dir"]);
    let problem = site.problem("POST", "/outbound/wealthbox", for_user("u1"), 503, "audit_failed").await;
    assert_eq!(
        site.get(&format!("/attempts/{}", problem["attempt_id"].as_str().unwrap())).await["error"],
        "audit_failed"
    );
}

#[tokio::test]
async fn an_integration_and_its_export_show_the_name_id_that_the_vendor_gets() {
    let mut site = site_with(&["wealthbox", "sei"]).await;
    site.reconfigure("sso.sei.outbound.name_id = 'email'").await;
    site.call("PUT", "/users/u1/integrations/redtail", json!({ "user_key": "k", "name_id": "unused" })).await;
    site.user("u2", "two@firm.test", None).await;
    let given = site.call("PUT", "/users/u2/integrations/wealthbox", json!({ "name_id": "=given" })).await;
    let derived = launch(&site, "wealthbox", for_user("u1")).await.name_id().to_owned();

    let shown = site.list("/users/u1/integrations").await.into_iter().map(|it| it["current_name_id"].clone());
    assert_eq!(json!(Vec::from_iter(shown)), json!([null, "one@firm.test", derived]));
    assert_eq!(given["current_name_id"], "=given");
    let rows = ["name_id,current_name_id\n", &format!("u1,wealthbox,,{derived}\n"), "u2,wealthbox,'=given,'=given\n"];
    site.folder.write("export.csv", site.folder.run("export integrations").await.expect(0, &rows).stdout);
    site.folder.run("import integrations export.csv").await.expect(0, &["0 created, 0 updated, 4 unchanged"]);

    site.folder.write("secrets/master.key", "ab".repeat(32));
    assert!(site.restart().await.get("/users/u1/integrations/wealthbox").await["current_name_id"].is_null());
}

#[tokio::test]
async fn a_refused_launch_names_the_vendor_and_offers_the_app_in_place_of_a_sign_in() {
    let site = site_with(&["wealthbox"]).await;
    let mut browser = site.signed_in_browser().await;
    site.call("DELETE", "/users/u1/integrations/wealthbox", json!(null)).await;
    let destination = site.at(SSO);
    let request = authn_request(&site, ENTITY_ID, &destination).redirect_url("back", None).unwrap();
    let detour = Browser::default().send("GET", &request, &[], String::new()).await;
    let onward = site.at(&format!("/sso/onward?resume={}", detour.parameter("resume")));

    for url in [&destination, &request, &onward] {
        let page = browser.get(url).await;
        assert_eq!(page.between("<h1>", "</h1>"), "We could not open Wealthbox", "{url}");
        assert!(!page.text.contains("Sign in again") && page.text.contains("Go to "), "{url}");
        assert!(!site.refusal(&page, "integration_missing").await["hint"].as_str().unwrap().contains("/api/"));
    }
    assert!(site.open(SSO).await.text.contains("Sign in again"));
}
