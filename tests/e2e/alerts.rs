use std::sync::Arc;

use serde_json::{Value, json};
use sso_core::Service;
use sso_core::clock::Clock;
use sso_core::saml::KeyPair;
use time::Duration;

use crate::kit::{Folder, Idp, Site, StandIn};
use crate::providers::shared_outbound::site_with;

/// Orion's certificate expires in so many days, less an hour.
async fn expiring_in(days: i64) -> (Folder, StandIn) {
    let (webhook, now) = (StandIn::answering(200, "ok").await, Clock::default().now().datetime());
    let folder = Folder::new(&format!("alerts.webhook_url = '{}/hook'", webhook.url)).await;
    let pair =
        KeyPair::generate("idp", now - Duration::days(1), now + Duration::days(days) - Duration::hours(1)).unwrap();
    folder.write("idp.xml", Idp::new("https://idp.test", pair).metadata());
    (folder, webhook)
}

/// Without a server, so that no background job runs.
async fn node(folder: &Folder, clock: &Clock) -> Arc<Service> {
    Service::start(advisor_sso::load_settings(&folder.path("config.toml")).unwrap(), clock.clone()).await.unwrap()
}

fn texts(webhook: &StandIn) -> Vec<String> {
    webhook
        .requests()
        .iter()
        .map(|request| serde_json::from_str::<Value>(&request.body).unwrap()["text"].as_str().unwrap().to_owned())
        .collect()
}

#[tokio::test]
async fn each_stage_is_sent_once_however_many_nodes_look() {
    let ((folder, webhook), clock) = (expiring_in(62).await, Clock::default());
    let (first, second) = (node(&folder, &clock).await, node(&folder, &clock).await);
    let look = async |node: &Service| {
        node.raise_expiry_alerts().await.unwrap();
        node.deliver_alerts().await.unwrap();
    };
    for _ in 0..66 {
        tokio::join!(look(&first), look(&second));
        clock.advance(Duration::days(1));
    }
    let sent = texts(&webhook);
    assert_eq!(sent.len(), 6, "{sent:#?}");
    for (text, stage) in
        sent.iter().zip(["in 60 days", "in 30 days", "in 14 days", "in 7 days", "within a day", "has expired"])
    {
        assert!(text.contains("orion") && text.contains(stage), "{text}");
    }
    let site = Site::serve_by(clock, folder, "").await;
    let mut events = site.list("/events").await;
    events.retain(|event| event["type"] == "connection.expiring");
    let certificate = &site.list("/certificates").await[0];
    assert_eq!(events.len(), 6);
    for data in events.iter().map(|event| &event["data"]) {
        assert_eq!((&data["connection"], &data["expires_at"]), (&json!("orion"), &certificate["not_after"]));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn certs_notify_sends_only_the_current_stage_and_retries_until_it_is_delivered() {
    let (folder, webhook) = expiring_in(10).await;
    webhook.answer(500, "channel_is_archived");
    let failed = folder.run("certs notify").await.expect(1, &["expires in 10 days", "HTTP 500: channel_is_archived"]);
    folder
        .run("check")
        .await
        .expect(0, &["1 alert(s) have not been delivered", "channel_is_archived", "expires in 10 days"]);
    assert!(!failed.text.contains("/hook"));
    webhook.answer(200, "ok");
    folder.run("certs notify").await.expect(0, &["0 new alert(s); 1 sent"]);
    folder.run("certs notify").await.expect(0, &["0 new alert(s); 0 sent"]);
    assert!(!folder.run("check").await.text.contains("not been delivered"));
    assert_eq!(texts(&webhook).len(), 2);
}

#[tokio::test]
async fn every_certificate_in_use_is_listed_without_being_registered() {
    let site = site_with(&["wealthbox"]).await;
    site.folder.run("certs rotate wealthbox --days 20").await.expect(0, &[]);
    site.node.reload().await.unwrap();
    for (id, enabled) in [("on", true), ("off", false)] {
        site.organization(id).await;
        site.connect(&format!("/organizations/{id}"), &Idp::usual(), json!({ "enabled": enabled })).await;
    }
    let listed = site.list("/certificates").await;
    assert_eq!((&listed[0]["role"], &listed[0]["days_left"]), (&json!("rotation"), &json!(19)));
    let mut owners: Vec<_> = listed.iter().map(|it| it["owner"].as_str().unwrap()).collect();
    owners.sort_unstable();
    assert_eq!(
        owners,
        ["organization:on", "orion", "outbound:wealthbox", "outbound:wealthbox", "sp-decryption", "sp-signing"]
    );
    site.folder.run("certs list").await.expect(0, &["\norganization:on ", "\norion ", "\nwealthbox ", "\nsp-signing "]);
}
