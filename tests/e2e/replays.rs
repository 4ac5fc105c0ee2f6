//! `replay`. identity/lives has whole histories, and tests/peers/test_replay.py the logs of real nodes.

use serde_json::{Value, json};

use crate::kit::{Browser, Folder, Idp, Site, key, take_log};
use crate::scim::kit::{Directory, PAT, firm, person};

const WARNING: &str = "was restored from a backup";

async fn replay(folder: &Folder, log: &str, code: i32, phrases: &[&str]) {
    folder.write("node.log", log);
    folder.run("replay node.log").await.expect(code, phrases);
}

async fn is_warned(folder: &Folder) -> bool {
    folder.run("check").await.text.contains(WARNING)
}

async fn set_active(site: &Site, id: &str, active: bool) {
    let user = json!({ "email": format!("{id}@firm.test"), "organization_id": "firm", "active": active });
    site.call("PUT", &format!("/users/{id}"), user).await;
}

async fn delete(site: &Site, path: &str) {
    site.call("DELETE", path, Value::Null).await;
}

fn new_idp() -> Idp {
    Idp::new("https://new-idp.test", key(1))
}

fn id_of(record: &Value) -> &str {
    record["id"].as_str().unwrap()
}

/// The same client, for a node on another port.
fn at(site: &Site, directory: &Directory) -> Directory {
    Directory { url: site.at(url::Url::parse(&directory.url).unwrap().path()), token: directory.token.clone() }
}

#[tokio::test]
async fn every_kind_of_change_comes_back_row_for_row_and_a_second_run_changes_nothing() {
    let (site, directory) = firm().await;
    for id in ["bought", "member", "leaving"] {
        site.organization(id).await;
        site.user(id, &format!("{id}@{id}.test"), Some(id)).await;
        site.connect(&format!("/organizations/{id}"), &Idp::usual(), json!({})).await;
        site.bind(&format!("organization:{id}"), "1001", id).await;
    }
    let federation = |members: &[&str]| json!({ "name": "Network", "organization_ids": members });
    site.call("PUT", "/federations/network", federation(&["leaving"])).await;
    site.call("PUT", "/federations/old", federation(&[])).await;
    let (kim, lee) = (directory.add(person("kim@firm.test", "Kim")).await, directory.add(person(PAT, "Pat")).await);
    let group = directory.add_group("Advisors", &[&kim]).await;
    let mapping =
        |reference| json!({ "connection": "orion", "user_id": "pat", "reference": reference, "household_id": "7" });
    let old_mapping = site.call("POST", "/household-mappings", mapping("H-1")).await;
    let old_link = site.call("POST", "/organizations/firm/setup-links", Value::Null).await;
    site.call("PUT", "/users/u1/integrations/wealthbox", json!({})).await;
    site.back_up().await;

    site.call("PUT", "/federations/network", federation(&["member"])).await;
    site.connect("/federations/network", &Idp::usual(), json!({})).await;
    delete(&site, "/federations/old").await;
    delete(&site, "/users/bought").await;
    delete(&site, "/organizations/bought").await;
    delete(&site, "/organizations/leaving/sso").await;
    site.connect("/organizations/member", &new_idp(), json!({})).await;
    site.call("PUT", "/organizations/member", json!({ "name": "Renamed", "domains": ["renamed.test"] })).await;
    site.call("PUT", "/organizations/member/sso", json!({ "enabled": false })).await;
    site.call("PUT", "/organizations/member/policy", json!({ "allowed_vendors": [] })).await;
    site.call("POST", "/household-mappings", mapping("H-2")).await;
    delete(&site, &format!("/household-mappings/{}", id_of(&old_mapping))).await;
    delete(&site, &format!("/organizations/firm/setup-links/{}", id_of(&old_link))).await;
    site.call("POST", "/organizations/leaving/setup-links", Value::Null).await;
    delete(&site, "/users/u1/integrations/wealthbox").await;
    delete(&site, &format!("/bindings/{}", id_of(&site.list("/bindings?user_id=u1").await[0]))).await;
    site.call("PUT", "/users/pat/integrations/wealthbox", json!({ "name_id": "pat" })).await;
    site.sign_in(&site.at_firm("subject-of-a-guest").attribute("email", "guest@firm.test")).await;
    directory.put(&group, json!({ "displayName": "Planners", "members": crate::scim::kit::members(&[&lee]) })).await;
    directory.delete(&kim).await;
    directory.set_active(&lee, false).await;
    site.user("pat", "pat@leaving.test", Some("leaving")).await;
    site.call("POST", "/users/pat/reinstate", json!({ "keep_bindings": true })).await;
    site.call("PUT", "/users/member", json!({ "email": "member@member.test", "active": false })).await;
    site.call("PUT", "/users/member", json!({ "email": "former@member.test", "active": false })).await;
    let old_token = site.list("/organizations/firm/scim-tokens").await.remove(0);
    delete(&site, &format!("/organizations/firm/scim-tokens/{}", id_of(&old_token))).await;
    let new_directory = site.directory("firm").await;
    let rows = String::from_iter((0..300).map(|number| format!("imported-{number},{number}@firm.test\n")));
    site.folder.write("users.csv", format!("id,email\n{rows}"));
    let imported = site.folder.run("import users users.csv").await.expect(0, &[]).stdout;
    let expected = site.folder.replayable_rows().await;

    let folder = site.lose_database().await;
    let restored = folder.replayable_rows().await;
    let untried: Vec<_> = expected.keys().filter(|table| restored.get(*table) == expected.get(*table)).collect();
    assert_eq!(untried, [""; 0], "the test changes nothing in these tables");
    folder.write("node.log", take_log());
    folder.write("import.log", imported);
    folder
        .run("replay --dry-run node.log import.log")
        .await
        .expect(0, &["Would repeat", "user.delete", "Shut out again"]);
    assert!(is_warned(&folder).await && folder.replayable_rows().await == restored);
    for said in ["Repeated", "Nothing was repeated"] {
        folder.run("replay import.log node.log import.log").await.expect(0, &[said]);
        assert_eq!(folder.replayable_rows().await, expected);
    }
    assert!(!is_warned(&folder).await);

    let site = Site::serve(folder, "").await;
    at(&site, &directory).expect(401, "GET", &lee, Value::Null).await;
    assert_eq!(at(&site, &new_directory).get(&lee).await["active"], false);
    assert_eq!(site.list("/changes?action=user.delete").await[0]["target"], "bought");
    assert!(site.events_of_type("user.deactivated").await.iter().any(|event| event["user_id"] == "member"));
}

#[tokio::test]
async fn a_secret_is_in_no_log_so_one_that_was_replaced_is_gone_and_named() {
    let (site, _) = firm().await;
    for user in ["u1", "pat"] {
        site.call("PUT", &format!("/users/{user}/integrations/redtail"), json!({ "user_key": "old" })).await;
    }
    site.back_up().await;
    site.call("PUT", "/users/u1/integrations/redtail", json!({ "user_key": "new" })).await;
    let query = "SELECT sealed_user_key FROM integrations ORDER BY user_id";
    let sealed = site.stored(query).await;

    let folder = site.lose_database().await;
    replay(&folder, &take_log(), 0, &["store the user_key of u1 for redtail again"]).await;
    let site = Site::serve(folder, "").await;
    let now = site.stored(query).await;
    assert!(now[0] == sealed[0] && now[1].starts_with("withheld:"), "{now:?}");
}

#[tokio::test]
async fn a_missing_log_is_pointed_out_and_adding_it_later_reopens_nothing() {
    let (site, _) = firm().await;
    site.back_up().await;
    let before = take_log();
    site.advisor("kim", "kim@firm.test").await;
    set_active(&site, "pat", false).await;
    set_active(&site, "pat", true).await;
    let one_node = take_log();
    set_active(&site, "pat", false).await;
    set_active(&site, "kim", false).await;
    let other_node = take_log();
    let expected = site.folder.replayable_rows().await;

    let folder = site.lose_database().await;
    replay(&folder, "nothing of ours\n", 1, &["no `change` line"]).await;
    replay(&folder, &String::from_iter(before.split_inclusive('\n').take(4)), 1, &["end before the backup"]).await;
    replay(&folder, &other_node, 1, &["Shut out again: pat", "Incomplete", "--waive"]).await;
    assert!(is_warned(&folder).await);
    replay(&folder, &one_node, 0, &["Repeated 4"]).await;
    assert_eq!(folder.replayable_rows().await, expected);
    assert!(!is_warned(&folder).await);
}

#[tokio::test]
async fn a_line_that_is_cut_altered_or_of_another_installation_is_not_believed() {
    let (site, _) = firm().await;
    set_active(&site, "pat", false).await;
    site.back_up().await;
    let before = take_log();
    set_active(&site, "pat", true).await;
    let reopening = take_log();
    let folder = site.lose_database().await;
    let restored = folder.replayable_rows().await;

    let middle = reopening.len() - 100;
    let other_letter = if reopening[middle..].starts_with('A') { "B" } else { "A" };
    for line in [&reopening[..middle], &[&reopening[..middle], other_letter, &reopening[middle + 1..]].concat()] {
        replay(&folder, &format!("{before}{line}"), 1, &["Nothing was repeated", "cut short"]).await;
    }
    let other = Folder::new("").await;
    other.write("secrets/master.key", "ab".repeat(32));
    replay(&other, &reopening, 1, &["no change in these logs opens"]).await;
    assert_eq!(folder.replayable_rows().await, restored);

    folder.run("replay --waive").await.expect(0, &["The warning has ended", "database.waive_replay"]);
    assert!(!is_warned(&folder).await);
    folder.run("replay --waive").await.expect(0, &["No replay is awaited"]);
}

#[tokio::test]
async fn a_late_replay_keeps_what_was_withdrawn_before_the_restore_and_after_it() {
    let (site, directory) = firm().await;
    for id in ["kim", "lee", "sam"] {
        site.advisor(id, &format!("{id}@firm.test")).await;
    }
    let pat = directory.add(person(PAT, "Pat")).await;
    site.back_up().await;
    directory.set_active(&pat, false).await;
    let kim = directory.add(person("kim@firm.test", "Kim")).await;
    set_active(&site, "lee", false).await;
    set_active(&site, "lee", true).await;
    site.advisor("new", "new@firm.test").await;
    let lost = take_log();

    let site = Site::serve(site.lose_database().await, "").await;
    assert!(site.node.service().report().await.unwrap().warnings.iter().any(|it| it.to_string().contains(WARNING)));
    let directory = at(&site, &directory);
    let mut browser = Browser::default();
    site.redeem(&browser.bring(&site.message("orion", "pat")).await).await;
    let retitle = |title| json!({ "op": "replace", "path": "title", "value": title });
    directory.patch(&pat, retitle("Planner")).await;
    directory.expect(404, "DELETE", &kim, Value::Null).await;
    set_active(&site, "lee", false).await;
    set_active(&site, "new", false).await;

    replay(&site.folder, &lost, 0, &["Shut out again: kim, pat", "since the restore stand"]).await;
    assert!(!site.has_session(&mut browser).await);
    assert!(site.events_of_type("user.deactivated").await.iter().any(|event| event["user_id"] == "pat"));
    assert_eq!(directory.patch(&pat, retitle("Partner")).await["active"], false);
    for (id, gets_in) in [("pat", false), ("kim", false), ("lee", false), ("new", false), ("sam", true)] {
        assert_eq!(site.enters(id).await, gets_in, "{id}");
    }

    directory.set_active(&pat, true).await;
    replay(&site.folder, &lost, 0, &["Nothing was repeated"]).await;
    assert!(site.enters("pat").await);
}

#[tokio::test]
async fn no_subject_of_one_idp_survives_under_another_whichever_side_of_the_restore_changed_it() {
    for is_replaced_before_restore in [true, false] {
        let act = async |site: &Site, replaces: bool| match replaces {
            true => site.connect("/organizations/firm", &new_idp(), json!({})).await,
            false => drop(site.bind("organization:firm", "1001", "pat").await),
        };
        let (site, _) = firm().await;
        site.back_up().await;
        act(&site, is_replaced_before_restore).await;
        let site = Site::serve(site.lose_database().await, "").await;
        act(&site, !is_replaced_before_restore).await;

        replay(&site.folder, &take_log(), 0, &["Repeated 1"]).await;
        assert_eq!(site.list("/bindings?connection=organization:firm").await, [Value::Null; 0]);
    }
}

#[tokio::test]
async fn a_log_from_both_sides_of_a_rotation_is_replayed_and_keeps_the_secrets_of_the_backup() {
    let (site, _) = firm().await;
    site.call("PUT", "/users/pat/integrations/redtail", json!({ "user_key": "kept" })).await;
    site.back_up().await;
    set_active(&site, "pat", false).await;
    site.folder.run("master-key rotate").await.expect(0, &[]);
    site.folder.run("master-key promote").await.expect(0, &[]);
    let site = site.restart().await;
    site.call("DELETE", "/users/u1", Value::Null).await;

    let folder = site.lose_database().await;
    folder.run("master-key promote").await.expect(0, &[]);
    folder.write("node.log", take_log());
    let said = folder.run("replay node.log").await.expect(0, &["Shut out again: pat, u1"]).text;
    assert!(!said.contains("To do"), "{said}");
}
