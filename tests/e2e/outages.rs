//! Alerts and events when a connection starts failing, and when it recovers.

use serde_json::{Value, json};
use time::Duration;

use crate::kit::{Browser, Idp, Message, Site, StandIn, key};

async fn fail(message: &Message, times: usize) {
    for _ in 0..times {
        assert_eq!(Browser::default().bring(message).await.status, 403);
    }
}

/// Two nodes look at once. Returns every such event so far.
async fn watch(site: &Site) -> Vec<Value> {
    let service = site.node.service();
    let (first, second) = tokio::join!(service.watch_connections(), service.watch_connections());
    first.and(second).unwrap();
    let is_ours = |event: &Value| event["data"]["actor"].as_str().unwrap().starts_with("monitoring");
    site.list("/events?limit=1000").await.into_iter().filter(is_ours).collect()
}

fn forged(site: &Site, connection: &str) -> Message {
    site.message(connection, "rep-1").from(&Idp::new("https://idp.test", key(1)))
}

#[tokio::test]
async fn a_new_key_at_the_vendor_raises_one_alert_with_its_fingerprint_and_one_more_on_recovery() {
    let webhook = StandIn::answering(200, "ok").await;
    let site = Site::start(&format!("alerts.webhook_url = '{}'", webhook.url)).await;
    fail(&forged(&site, "orion"), 2).await;
    assert!(watch(&site).await.is_empty());
    fail(&site.message("orion", "rep-1").issued_ago(Duration::HOUR), 1).await;

    let (failing, sha256) = (watch(&site).await, key(1).certificate().sha256().to_owned());
    let data = &failing[0]["data"];
    assert_eq!(
        json!([data["connection"], data["error"], data["certificate_sha256"]]),
        json!(["orion", "invalid_signature", sha256])
    );
    fail(&forged(&site, "orion"), 3).await;
    site.clock.advance(Duration::hours(2));
    assert_eq!(watch(&site).await, failing);

    site.node.service().deliver_alerts().await.unwrap();
    site.sign_in(&site.message("orion", "rep-1")).await;
    assert_eq!(
        Vec::from_iter(watch(&site).await.iter().map(|it| it["type"].clone())),
        ["connection.failing", "connection.recovered"]
    );
    site.node.service().deliver_alerts().await.unwrap();
    let sent = webhook.awaits(2).await;
    assert!(
        sent.len() == 2
            && sent[0].body.contains(&sha256)
            && sent[0].body.contains("confirm")
            && sent[1].body.contains("orion has recovered")
    );
}

#[tokio::test]
async fn junk_and_one_unknown_person_raise_nothing_but_three_unknown_people_do() {
    let site = Site::start("").await;
    for junk in ["", "<a/>", &site.message("orion", "rep-1").draft.unsigned_xml().unwrap()].repeat(3) {
        Browser::default().post_xml(&site.route("orion", "acs"), junk).await;
    }
    fail(&site.message("orion", "unknown"), 4).await;
    assert!(watch(&site).await.is_empty());

    for subject in ["second", "third"] {
        fail(&site.message("orion", subject), 1).await;
    }
    assert_eq!(watch(&site).await[0]["data"]["error"], "user_not_found");
}

#[tokio::test]
async fn forgeries_between_real_sign_ins_raise_one_alert_an_hour_and_do_not_hide_a_real_outage() {
    let site = Site::start("").await;
    for _ in 0..4 {
        fail(&forged(&site, "orion"), 3).await;
        watch(&site).await;
        site.clock.advance(Duration::SECOND);
        site.sign_in(&site.message("orion", "rep-1")).await;
        assert_eq!(watch(&site).await.len(), 2);
    }
    fail(&site.message("orion", "rep-1").with(|draft| draft.audience = "urn:other".to_owned()), 3).await;
    fail(&forged(&site, "orion"), 5).await;
    assert_eq!(watch(&site).await[2]["data"]["error"], "audience_mismatch");
}

#[tokio::test]
async fn forgeries_at_many_firms_raise_only_a_few_alerts_and_leave_the_vendors_theirs() {
    let site = Site::start("").await;
    for firm in (0..8).map(|number| format!("firm{number}")) {
        site.organization(&firm).await;
        site.connect(&format!("/organizations/{firm}"), &Idp::usual(), json!({})).await;
        fail(&forged(&site, &format!("organization:{firm}")), 3).await;
    }
    let of_firms = watch(&site).await.len();
    assert!((5..8).contains(&of_firms), "{of_firms}");
    fail(&forged(&site, "orion"), 3).await;
    assert_eq!(watch(&site).await[of_firms]["data"]["connection"], "orion");
}
