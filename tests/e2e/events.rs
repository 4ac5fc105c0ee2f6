//! What the app is told of, and how it is delivered.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use time::Duration;
use tokio::task::JoinSet;

use crate::kit::{Folder, Idp, Site, StandIn, eventually};

pub const SECRET: &str = "whsec_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA";

/// Each receiver is the webhook of its name.
pub async fn site_with_webhooks(receivers: &[(&str, &StandIn)], settings: &str) -> Site {
    let mut folder = Folder::new(settings).await;
    for (name, receiver) in receivers {
        folder.write(format!("secrets/webhook_{name}_secret"), SECRET);
        folder.configure(&format!("webhooks.{name}.url = '{}'", receiver.url));
    }
    Site::serve(folder, "").await
}

fn types(events: &[Value]) -> Vec<&str> {
    events.iter().map(|event| event["type"].as_str().unwrap()).collect()
}

async fn waiting(site: &Site) -> Vec<(Option<String>, bool)> {
    let backlogs = site.node.service().backlogs().await.unwrap();
    backlogs.into_iter().flat_map(|backlog| backlog.oldest).map(|event| (event.error, event.due_at.is_some())).collect()
}

#[tokio::test]
async fn a_users_life_is_told_in_order_and_neither_a_sign_in_nor_a_repeat_adds_to_it() {
    let site = Site::start("").await;
    let session = site.sign_in(&site.message("orion", "rep-1")).await["session_id"].clone();
    let put = async |fields| site.call("PUT", "/users/u1", fields).await;
    for _ in 0..2 {
        put(json!({ "email": "new@firm.test" })).await;
    }
    put(json!({ "email": "new@firm.test", "active": false })).await;
    put(json!({ "email": "new@firm.test", "active": true })).await;
    site.call("DELETE", "/users/u1", Value::Null).await;

    let events = site.list("/events").await;

    let mut seen = types(&events);
    seen[3..5].sort_unstable();
    let expected =
        "user.created binding.created user.updated session.ended user.deactivated user.reactivated user.deleted";
    assert_eq!(seen.join(" "), expected);
    assert!(
        events.iter().all(
            |event| event["data"]["user_id"] == "u1" && event["data"]["actor"].as_str().unwrap().starts_with("api")
        )
    );
    assert!(
        events.iter().any(|event| event["data"]["session_id"] == session && event["data"]["connection"] == "orion")
    );
    assert_eq!(site.list(&format!("/events?after={}", events[5]["id"].as_str().unwrap())).await, events[6..]);
    site.problem("GET", "/events?after=nonsense", Value::Null, 400, "invalid_request").await;
}

#[tokio::test]
async fn switching_a_connection_is_told_and_a_change_that_fails_is_not() {
    let site = Site::serve(Folder::new("").await, "").await;
    site.organization("firm").await;
    site.connect("/organizations/firm", &Idp::usual(), json!({})).await;
    site.call("PATCH", "/organizations/firm/sso", json!({ "enabled": false })).await;
    site.problem(
        "POST",
        "/bindings",
        json!({ "connection": "orion", "subject": "s", "user_id": "nobody" }),
        404,
        "not_found",
    )
    .await;

    let events = site.list("/events").await;

    assert_eq!(types(&events), ["connection.enabled", "connection.disabled"]);
    assert_eq!(
        [&events[1]["data"]["connection"], &events[1]["data"]["organization_id"]],
        ["organization:firm", "firm"]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_reader_who_goes_on_from_the_last_id_skips_nothing_while_two_nodes_write() {
    let receiver = StandIn::answering(204, "").await;
    let site = site_with_webhooks(&[("app", &receiver)], "").await;
    let (other, mut writers) = (site.another_node().await, JoinSet::new());
    for number in 0..60 {
        let service = std::sync::Arc::clone(if number % 2 == 0 { site.node.service() } else { other.node.service() });
        writers.spawn(async move {
            let fields = serde_json::from_value(json!({ "email": format!("{number}@firm.test") })).unwrap();
            let actor = sso_core::records::Actor::new("test", "writer", None);
            service.put_user(&actor, &format!("u{number}").parse().unwrap(), fields).await.unwrap();
        });
    }

    let (mut read, mut is_last_round) = (Vec::<Value>::new(), false);
    while !is_last_round {
        while let Some(written) = writers.try_join_next() {
            written.unwrap();
        }
        is_last_round = writers.is_empty();
        let after = read.last().map(|last| format!("&after={}", last["id"].as_str().unwrap())).unwrap_or_default();
        read.extend(site.list(&format!("/events?limit=100{after}")).await);
    }

    assert_eq!(read.len(), 60);
    eventually(async || waiting(&site).await.is_empty()).await;
    let delivered: BTreeSet<_> =
        receiver.requests().iter().map(|it| serde_json::from_str::<Value>(&it.body).unwrap().to_string()).collect();
    assert_eq!(delivered, read.iter().map(Value::to_string).collect());
}

#[tokio::test]
async fn a_delivery_keeps_its_id_honours_retry_after_and_counts_only_2xx() {
    let receiver = StandIn::answering(302, "http://127.0.0.1:1/").await;
    receiver.ask_to_wait(1800);
    let site = site_with_webhooks(&[("app", &receiver)], "").await;
    site.user("u1", "one@firm.test", None).await;
    eventually(async || {
        waiting(&site).await == [(Some("it answered with HTTP 302: http://127.0.0.1:1/".to_owned()), true)]
    })
    .await;
    receiver.answer(200, "");

    site.clock.advance(Duration::minutes(20));
    site.node.service().deliver_events("webhook:app").await.unwrap();
    assert_eq!(receiver.requests().len(), 1);
    site.clock.advance(Duration::minutes(11));

    let (tries, event) = (receiver.awaits(2).await, &site.list("/events").await[0]);
    assert!(tries.iter().all(|it| it.headers["webhook-id"] == event["id"].as_str().unwrap()));
    assert_ne!(tries[0].headers["webhook-timestamp"], tries[1].headers["webhook-timestamp"]);
    eventually(async || waiting(&site).await.is_empty()).await;
}

#[tokio::test]
async fn a_dead_endpoint_raises_an_alert_is_given_up_after_days_and_can_be_sent_to_again() {
    let (receiver, chat) = (StandIn::answering(500, "").await, StandIn::answering(200, "").await);
    let site = site_with_webhooks(&[("app", &receiver)], &format!("alerts.webhook_url = '{}'", chat.url)).await;
    site.user("u1", "one@firm.test", None).await;
    let (service, began) = (site.node.service(), site.clock.now());
    eventually(async || {
        service.deliver_events("webhook:app").await.unwrap();
        let due = service.backlogs().await.unwrap()[0].oldest[0].due_at;
        due.inspect(|due| site.clock.advance((*due - site.clock.now()).max(Duration::HOUR))).is_none()
    })
    .await;
    assert!((60..84).contains(&(site.clock.now() - began).whole_hours()));
    service.deliver_alerts().await.unwrap();
    eventually(async || chat.requests().iter().any(|alert| alert.body.contains("not reaching webhook:app"))).await;

    receiver.answer(200, "");
    let actor = sso_core::records::Actor::new("test", "operator", None);
    assert_eq!(service.send_events_again(&actor, "webhook:app").await.unwrap(), 1);
    eventually(async || waiting(&site).await.is_empty()).await;
}

#[tokio::test]
async fn an_endpoint_that_hangs_delays_no_other_and_each_gets_only_what_it_asked_for() {
    let (hanging, leavers) = (StandIn::answering(200, "").await, StandIn::answering(200, "").await);
    hanging.fall_silent();
    let receivers = [("hanging", &hanging), ("leavers", &leavers)];
    let site = site_with_webhooks(&receivers, "webhooks.leavers.events = ['user.de*']").await.seeded().await;
    hanging.awaits(1).await;

    site.signed_in_browser().await;
    site.call("PUT", "/users/u1", json!({ "email": "one@firm.test", "active": false })).await;

    let got: Vec<Value> = leavers.awaits(1).await.iter().map(|it| serde_json::from_str(&it.body).unwrap()).collect();
    assert_eq!(types(&got), ["user.deactivated"]);
}

#[tokio::test]
async fn a_webhook_that_could_not_work_is_a_fault_that_never_shows_its_secret() {
    let mut folder = Folder::new("webhooks.app.url = 'https://app.test/events'").await;
    folder.run("check").await.expect(1, &["secrets/webhook_app_secret", "whsec_"]);
    folder.write("secrets/webhook_app_secret", "whsec_c2hvcnQ=");
    assert!(!folder.run("check").await.expect(1, &["at least 24 bytes"]).text.contains("c2hvcnQ"));
    folder.write("secrets/webhook_app_secret", SECRET);
    folder.configure("webhooks.app.events = ['user.deactivate']");
    folder.run("check").await.expect(1, &["did you mean `user.deactivated`"]);
}
