//! The key that signs tokens.

use serde_json::Value;
use time::Duration;

use super::{part, provider};
use crate::kit::Site;

async fn published(site: &Site) -> Vec<Value> {
    site.open("/oidc/jwks").await.json()["keys"].as_array().unwrap().iter().map(|key| key["kid"].clone()).collect()
}

async fn signing(site: &Site) -> Value {
    let answer = site.authorize(&mut site.launched_browser().await, &[]).await;
    part(site.tokens(&answer).await["id_token"].as_str().unwrap(), 0)["kid"].clone()
}

#[tokio::test]
async fn a_key_is_published_before_it_signs_and_for_a_week_after() {
    let site = provider("").await;
    let old = signing(&site).await;

    site.folder.run("certs rotate oidc").await.expect(0, &[]);
    site.node.reload().await.unwrap();
    let both = published(&site).await;
    assert_eq!((both.len(), &both[0], &signing(&site).await), (2, &old, &old));

    site.folder.run("certs promote oidc").await.expect(0, &[]);
    site.node.reload().await.unwrap();
    assert_eq!(signing(&site).await, both[1]);
    site.clock.advance(Duration::days(6));
    assert!(published(&site).await.contains(&old));
    site.clock.advance(Duration::days(2));
    assert_eq!(published(&site).await, both[1..]);
}

#[tokio::test]
async fn its_expiry_raises_an_alert_and_a_reload_cannot_break_it() {
    let site = provider("").await;
    let listed = site.list("/certificates").await.into_iter().find(|it| it["owner"] == "oidc").unwrap();
    site.clock.advance(Duration::days(listed["days_left"].as_i64().unwrap() - 5));
    let alerts = site.node.service().raise_expiry_alerts().await.unwrap();
    assert!(alerts.iter().any(|alert| alert.contains("certs rotate oidc")), "{alerts:?}");

    site.folder.write("secrets/oidc_signing.key", "broken");

    assert!(site.node.reload().await.unwrap_err().to_string().contains("oidc_signing.key"));
    assert_eq!(published(&site).await.len(), 1);
}
