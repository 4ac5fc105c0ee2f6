//! What must hold for every outbound vendor that speaks SAML.

use serde_json::{Value, json};
use sso_core::saml::{self, IdpMetadata, Trust, VerifiedAssertion};
use time::Duration;

use crate::kit::{Folder, Site};

pub const ENTITY_ID: &str = "https://vendor.test/sp?a=1&b=2";
pub const DESTINATION: &str = "https://vendor.test/acs";

macro_rules! outbound_checks {
    ($slug:literal) => {
        checks!(shared_outbound, $slug: a_launch_is_a_signed_five_minute_assertion nothing_is_issued_unless_every_premise_holds);
    };
}

/// The vendors are enabled and have keys, and `u1` is set up with each.
pub async fn site_with(slugs: &[&str]) -> Site {
    let mut folder = Folder::new("").await;
    for slug in slugs {
        folder.configure(&format!(
            "sso.{slug}.outbound.enabled = true\nsso.{slug}.outbound.entity_id = '{ENTITY_ID}'\nsso.{slug}.outbound.destination = '{DESTINATION}'"
        ));
        folder.run(&format!("certs generate {slug}")).await.expect(0, &[]);
    }
    let site = Site::serve(folder, "").await.seeded().await;
    for slug in slugs {
        site.call("PUT", &format!("/users/u1/integrations/{slug}"), json!({})).await;
    }
    site
}

pub fn for_user(id: &str) -> Value {
    json!({ "user_id": id, "impersonator_id": null })
}

pub async fn published(site: &Site, slug: &str) -> IdpMetadata {
    saml::read_idp_metadata(site.open(&format!("/sso/outbound/{slug}/saml2/metadata")).await.text.as_bytes())
        .unwrap()
        .remove(0)
}

/// What a vendor that trusts `idp` makes of a SAMLResponse.
pub fn received(site: &Site, idp: &IdpMetadata, field: &str) -> VerifiedAssertion {
    let trust = Trust {
        idp,
        sp_entity_id: ENTITY_ID,
        acs_url: DESTINATION,
        allow_legacy_crypto: false,
        allow_idp_initiated: true,
        clock_skew: Duration::ZERO,
        decryption_keys: &[],
    };
    saml::validate(&saml::decode_post(field).unwrap(), &trust, site.clock.now().datetime()).result.unwrap()
}

pub async fn launch(site: &Site, slug: &str, request: Value) -> VerifiedAssertion {
    let way_in = site.call("POST", &format!("/outbound/{slug}"), request).await;
    assert_eq!([&way_in["url"], &way_in["method"]], [DESTINATION, "POST"]);
    received(site, &published(site, slug).await, way_in["body"]["SAMLResponse"].as_str().unwrap())
}

pub async fn a_launch_is_a_signed_five_minute_assertion(slug: &str) {
    let site = site_with(&[slug]).await;
    site.call("PUT", "/users/u1", json!({ "email": "one@firm.test", "name": "Smith & <Söns>" })).await;
    let assertion = launch(&site, slug, for_user("u1")).await;
    assert_eq!(assertion.expires_at() - assertion.issued_at(), Duration::minutes(5));
    assert_eq!((assertion.name_id_format(), assertion.in_response_to()), (Some(saml::NAME_ID_PERSISTENT), None));
    assert_eq!(
        [assertion.attribute("email"), assertion.attribute("name")],
        [Some("one@firm.test"), Some("Smith & <Söns>")]
    );
    let attempt = &site.list(&format!("/attempts?connection=outbound:{slug}")).await[0];
    assert_eq!([&attempt["outcome"], &attempt["user_id"]], ["success", "u1"]);
}

pub async fn nothing_is_issued_unless_every_premise_holds(slug: &str) {
    let (mut site, path) = (site_with(&[slug]).await, format!("/outbound/{slug}"));
    site.user("u2", "two@firm.test", None).await;
    site.problem("POST", &path, json!({ "user_id": "u1" }), 400, "invalid_request").await;
    for impersonator in ["support-3", "u1", ""] {
        site.problem("POST", &path, json!({ "user_id": "u1", "impersonator_id": impersonator }), 403, "impersonation")
            .await;
    }
    site.problem("POST", &path, for_user("nobody"), 403, "user_not_found").await;
    site.problem("POST", &path, for_user("u2"), 409, "integration_missing").await;
    site.call("PUT", "/users/u1", json!({ "email": "one@firm.test", "active": false })).await;
    site.problem("POST", &path, for_user("u1"), 403, "user_inactive").await;
    site.reconfigure(&format!("sso.{slug}.outbound.enabled = false")).await;
    site.problem("POST", &path, for_user("u1"), 403, "provider_disabled").await;
    assert!(site.folder.files("logs/sso/info").is_empty());
    assert_eq!(site.folder.files(&format!("logs/sso/error/outbound/{slug}/u1")).len(), 5);
}
