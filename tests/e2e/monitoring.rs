//! The metrics that the shipped alert rules rely on.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;

use sea_orm::ConnectionTrait;
use time::Duration;

use crate::events::{SECRET, site_with_webhooks};
use crate::kit::{Browser, Idp, Site, StandIn, eventually};
use crate::providers::shared_outbound::{for_user, site_with};

const RULES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../deploy/prometheus-alerts.yml");

async fn scrape(site: &Site) -> String {
    site.raw_api("GET", "/metrics", String::new()).await.text
}

async fn value(site: &Site, series: &str) -> Option<f64> {
    let start = format!("advisor_sso_{series} ");
    scrape(site).await.lines().find_map(|line| Some(line.strip_prefix(&start)?.parse().unwrap()))
}

#[tokio::test]
async fn every_metric_that_the_alert_rules_name_is_exposed() {
    let (mut site, host) = (site_with(&["wealthbox"]).await, StandIn::answering(200, &Idp::usual().metadata()).await);
    site.sign_in(&site.message("orion", "rep-1")).await;
    site.call("POST", "/outbound/wealthbox", for_user("u1")).await;
    site.folder.write("secrets/webhook_app_secret", SECRET);
    site.reconfigure(&format!(
        "metadata.allowed_networks = ['127.0.0.1']\nwebhooks.app.url = '{0}'
        sso.lpl.inbound = {{ enabled = true, idp_metadata_url = '{0}' }}",
        host.url
    ))
    .await;
    eventually(async || value(&site, "metadata_age_seconds{connection=\"lpl\"}").await.is_some()).await;

    let metrics = scrape(&site).await;

    let rules = fs::read_to_string(RULES).unwrap();
    let words = rules.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    let named: BTreeSet<_> = words.filter(|word| word.starts_with("advisor_sso_")).collect();
    let exposed: BTreeSet<_> = metrics.lines().filter_map(|line| line.split([' ', '{']).next()).collect();
    assert!(named.len() > 10);
    assert_eq!(Vec::from_iter(named.difference(&exposed).copied()), [""; 0]);
    let version = format!("build_info{{version=\"{}\"}}", env!("CARGO_PKG_VERSION"));
    assert_eq!(value(&site, &version).await, Some(1.0));
}

#[tokio::test]
async fn undelivered_events_are_counted_and_aged_until_they_are_accepted() {
    let app = StandIn::answering(503, "").await;
    let site = site_with_webhooks(&[("app", &app)], "").await.seeded().await;
    let of_app = async |name: &str| value(&site, &format!("{name}{{endpoint=\"webhook:app\"}}")).await.unwrap();
    site.clock.advance(Duration::HOUR);
    assert_eq!(of_app("undelivered_events").await, 2.0);
    assert!(of_app("undelivered_event_age_seconds").await >= 3600.0);

    app.answer(204, "");

    eventually(async || of_app("undelivered_events").await == 0.0).await;
    assert_eq!(of_app("undelivered_event_age_seconds").await, 0.0);
}

#[tokio::test]
async fn a_sign_in_that_the_database_fails_is_counted_and_an_api_call_is_not() {
    let site = Site::start("").await;
    let database = site.folder.database().await;
    database.execute_unprepared("ALTER TABLE attempts RENAME TO elsewhere").await.unwrap();

    assert_eq!(Browser::default().bring(&site.message("orion", "rep-1")).await.status, 503);
    assert_eq!(site.raw_api("GET", "/api/v1/attempts", String::new()).await.status, 503);

    let series = r#"sign_ins_total{provider="orion",outcome="failure",error="database_unavailable"}"#;
    assert_eq!(value(&site, series).await, Some(1.0));
    assert_eq!(scrape(&site).await.matches("database_unavailable").count(), 1);
    database.execute_unprepared("ALTER TABLE elsewhere RENAME TO attempts").await.unwrap();
}

#[tokio::test]
async fn a_refused_reload_shows_until_one_succeeds() {
    let mut site = Site::start("").await;
    site.folder.configure("sessions.idle_minutes = 0");
    site.node.reload().await.unwrap_err();
    assert_eq!(value(&site, "reload_failed").await, Some(1.0));
    site.reconfigure("sessions.idle_minutes = 1").await;
    assert_eq!(value(&site, "reload_failed").await, Some(0.0));
}

#[tokio::test]
async fn check_a_metric_and_one_alert_say_that_audit_files_cannot_be_written_and_the_node_stays_ready() {
    let (mut site, chat) = (site_with(&["wealthbox"]).await, StandIn::answering(200, "").await);
    site.reconfigure(&format!("alerts.webhook_url = '{}'", chat.url)).await;
    assert_eq!(value(&site, "audit_writable").await, Some(1.0));
    // Only one vendor's folder is at fault: a link to a volume that is not there.
    let folder = site.folder.path("logs/sso/info/outbound/wealthbox");
    fs::create_dir_all(folder.parent().unwrap()).unwrap();
    symlink(site.folder.path("unmounted"), &folder).unwrap();

    site.folder.run("check").await.expect(1, &["audit.dir", "outbound/wealthbox cannot be written"]);
    assert_eq!(value(&site, "audit_writable").await, Some(0.0));
    site.node.reload().await.unwrap();
    let is_raised = async || !site.stored("SELECT id FROM alerts").await.is_empty();
    eventually(is_raised).await;
    site.node.service().watch_audit_folder().await.unwrap();
    site.node.service().deliver_alerts().await.unwrap();
    assert!(chat.awaits(1).await[0].body.contains("Audit files are failing on"));
    assert_eq!(site.stored("SELECT id FROM alerts").await.len(), 1);
    assert_eq!(site.open("/readyz").await.status, 200);
    site.sign_in(&site.message("orion", "rep-1")).await;

    fs::remove_file(folder).unwrap();
    assert_eq!(value(&site, "audit_writable").await, Some(1.0));
}
