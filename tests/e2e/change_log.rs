//! Every change is in the log of changes, and nothing else is.

use serde_json::{Value, json};

use crate::kit::{Browser, Idp, Site, StandIn, key};

/// The action and target of each entry since the last call, oldest first.
async fn news(site: &Site, seen: &mut usize) -> Vec<String> {
    let mut all = site.list("/changes?limit=1000").await;
    all.reverse();
    let text = |change: &Value| format!("{} {}", change["action"], change["target"]).replace('"', "");
    all.iter().skip(std::mem::replace(seen, all.len())).map(text).collect()
}

#[tokio::test]
async fn a_change_that_changes_nothing_records_nothing() {
    let (mut site, mut seen) = (Site::start("").await, 0);
    site.folder.write("users.csv", "id,email\nu2,two@firm.test\n");
    site.folder.write("bindings.csv", "connection,subject,user_id\norion,rep-2,u2\n");
    for is_first in [true, false] {
        site.organization("firm").await;
        site.connect("/organizations/firm", &Idp::usual(), json!({})).await;
        site.call("PUT", "/organizations/firm/sso", json!({ "enabled": true })).await;
        site.call("PUT", "/federations/net", json!({ "name": "Net", "organization_ids": ["firm"] })).await;
        site.user("u1", "one@firm.test", Some("firm")).await;
        site.bind("orion", "rep-1", "u1").await;
        let mapping = json!({ "connection": "orion", "user_id": "u1", "reference": "H", "household_id": "1" });
        site.call("POST", "/household-mappings", mapping).await;
        site.call("PUT", "/users/u1/integrations/redtail", json!({ "user_key": "key" })).await;
        site.call("DELETE", "/sessions?user_id=u2", Value::Null).await;
        site.sign_in(&site.message("organization:firm", "00u1").attribute("email", "one@firm.test")).await;
        site.folder.run("import users users.csv").await.expect(0, &[]);
        site.folder.run("import bindings bindings.csv").await.expect(0, &[]);
        site.reconfigure("sessions.idle_minutes = 30").await;
        assert_eq!(news(&site, &mut seen).await.len(), if is_first { 14 } else { 0 });
    }
    site.call("PUT", "/users/u1/integrations/redtail", json!({ "user_key": "another" })).await;
    assert_eq!(news(&site, &mut seen).await, ["integration.put u1"]);
}

#[tokio::test]
async fn what_a_sign_in_creates_is_on_record_and_what_a_refused_one_would_have_is_not() {
    let (site, mut seen) = (Site::start("").await, 0);
    site.organization("firm").await;
    site.connect("/organizations/firm", &Idp::usual(), json!({ "jit": true })).await;
    news(&site, &mut seen).await;
    let message = site.message("organization:firm", "00u1").attribute("email", "new@firm.test");
    let xml = message.xml();
    let id = site.redeem(&Browser::default().post_xml(&message.acs, &xml).await).await["user"]["id"].clone();
    let id = id.as_str().unwrap();
    assert_eq!(news(&site, &mut seen).await, [format!("user.put {id}"), format!("binding.create {id}")]);
    assert_eq!(site.list("/changes").await[0]["actor"], "sign-in (organization:firm)");

    site.call("DELETE", &format!("/users/{id}"), Value::Null).await;
    site.refusal(&Browser::default().post_xml(&message.acs, &xml).await, "replayed").await;
    assert_eq!(news(&site, &mut seen).await, [format!("user.delete {id}")]);
    assert_eq!(site.list("/users").await.len(), 1);
}

#[tokio::test]
async fn an_import_names_whom_it_deactivates_on_standard_output_at_any_log_level() {
    let site = Site::start("log.level = 'error'").await;
    site.folder.write("users.csv", "id,email,active\nu1,one@firm.test,no\n");
    assert!(!site.folder.run("import users users.csv --dry-run").await.expect(0, &[]).stdout.contains("user.put"));
    let stdout = site.folder.run("import users users.csv").await.expect(0, &[]).stdout;
    assert!(
        stdout.lines().any(|line| ["user.put", "of=\"u1\"", r#""active":false"#].iter().all(|it| line.contains(it))),
        "{stdout}"
    );
}

#[tokio::test]
async fn reloads_and_key_rotations_are_on_record_once_and_without_any_value() {
    let (mut site, mut seen) = (Site::start("").await, 2);
    let other = site.another_node().await;
    site.folder.run("certs rotate sp-signing").await.expect(0, &["key.rotate"]);
    site.reconfigure("alerts.webhook_url = 'https://hooks.test/secret-part'\nsso.orion.inbound.enabled = false").await;
    other.node.reload().await.unwrap();
    assert_eq!(
        news(&site, &mut seen).await,
        ["key.rotate sp-signing", "connection.switch_off orion", "settings.change settings"]
    );
    let changed = ["alerts.webhook_url", "sso.orion.inbound.enabled", "the IdP of orion", "the sp-signing key pair"];
    assert_eq!(site.list("/changes").await[0]["detail"], json!({ "changed": changed }).to_string());
}

#[tokio::test]
async fn a_refresh_is_on_record_only_when_the_metadata_differs() {
    let (site, mut seen) = (Site::start("metadata.allowed_networks = ['127.0.0.1']").await, 4);
    let host = StandIn::answering(200, &Idp::usual().metadata()).await;
    site.organization("firm").await;
    site.call("PUT", "/organizations/firm/sso", json!({ "enabled": true, "metadata_url": host.url })).await;
    for (idp, count) in [(Idp::usual(), 0), (Idp::new("https://idp.test", key(1)), 1)] {
        host.answer(200, &idp.metadata());
        site.call("POST", "/connections/organization:firm/refresh", Value::Null).await;
        assert_eq!(news(&site, &mut seen).await, vec!["connection.metadata organization:firm"; count]);
    }
}
