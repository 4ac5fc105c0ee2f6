//! `backup` and `restore` on one kind of database. tests/peers/test_moving_databases.py goes between the kinds.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::kit::{Folder, Site};
use crate::providers::shared_outbound::site_with;

/// Another installation with the same keys, an empty database and the file `sso.backup`.
async fn copy_of(site: &Site) -> Folder {
    site.folder.run("backup sso.backup").await.expect(0, &["1 users"]);
    let copy = Folder::unmigrated("").await;
    copy.write("sso.backup", site.folder.read("sso.backup"));
    copy
}

#[tokio::test]
async fn a_restored_database_signs_the_same_people_in_but_has_none_of_their_sessions() {
    let site = Site::start("").await;
    let mut browser = site.signed_in_browser().await;
    site.open("/sso/orion/saml2/login").await;
    let copy = copy_of(&site).await;
    assert_eq!(fs::metadata(site.folder.path("sso.backup")).unwrap().permissions().mode() & 0o777, 0o600);
    site.folder.run("backup sso.backup").await.expect(1, &["exists already"]);

    copy.run("restore sso.backup").await.expect(0, &["Restored 1 users"]);
    copy.run("restore sso.backup").await.expect(1, &["not empty"]);
    let restored = Site::serve(copy, "").await;
    assert!(site.has_session(&mut browser).await && !restored.has_session(&mut browser).await);
    assert!(restored.stored("SELECT id FROM tickets").await.is_empty());
    assert_eq!(restored.list("/attempts").await, site.list("/attempts").await);
    assert_eq!(restored.sign_in(&restored.message("orion", "rep-1")).await["user"]["id"], "u1");
    assert_eq!(restored.list("/changes").await.iter().filter(|it| it["action"] == "database.restore").count(), 1);
}

#[tokio::test]
async fn an_app_that_read_events_beyond_the_backup_misses_none_after_the_restore() {
    let site = Site::start("").await;
    let copy = copy_of(&site).await;
    for id in ["u2", "u3"] {
        site.user(id, "later@firm.test", None).await;
    }
    let last_read = site.list("/events").await.pop().unwrap();

    copy.run("restore sso.backup").await.expect(0, &[]);
    let restored = Site::serve(copy, "").await;
    restored.call("PUT", "/users/u1", json!({ "email": "one@firm.test", "active": false })).await;
    let new = restored.list(&format!("/events?after={}", last_read["id"].as_str().unwrap())).await;
    assert_eq!(new[0]["type"], "user.deactivated");
}

#[tokio::test]
async fn a_cut_or_altered_file_is_refused_before_the_database_is_touched() {
    let copy = copy_of(&Site::start("").await).await;
    let whole = copy.read("sso.backup");
    let (body, end) = whole.trim_end().rsplit_once('\n').unwrap();
    let forged = format!("{}\n", body.replace("rep-1", "rep-2"));
    let sha256 = |text: &str| hex::encode(openssl::sha::sha256(text.as_bytes()));
    let rehashed = end.replace(&sha256(&format!("{body}\n")), &sha256(&forged));
    assert_ne!(rehashed, end);

    for (file, cause) in [
        (String::new(), "does not start as"),
        (whole[..whole.len() / 2].to_owned(), "cut short"),
        (format!("{body}\n"), "cut short"),
        (whole.replacen("\"row\"", "\"rod\"", 1), "line 3 is damaged"),
        (format!("{forged}{end}\n"), "altered"),
        (format!("{forged}{rehashed}\n"), "altered"),
        (format!("{whole}{whole}"), "altered"),
    ] {
        copy.write("bad.backup", file);
        copy.run("restore bad.backup --other-master-key").await.expect(1, &[cause]);
    }
    copy.run("backup nothing.backup").await.expect(1, &["no database that this service has used"]);
}

#[tokio::test]
async fn a_database_that_was_only_started_counts_as_empty() {
    let copy = copy_of(&Site::start("").await).await;
    let Site { node, folder, .. } = Site::serve(copy, "").await;
    node.stop().await;
    folder.run("restore sso.backup").await.expect(0, &["Restored 1 users"]);
}

#[tokio::test]
async fn a_lost_master_key_takes_a_flag_to_restore_and_a_command_to_launch_again() {
    let site = site_with(&["wealthbox"]).await;
    site.call("PUT", "/users/u1/integrations/wealthbox", json!({})).await;
    site.call("POST", "/outbound/wealthbox", json!({ "user_id": "u1", "impersonator_id": null })).await;
    let copy = copy_of(&site).await;
    copy.write("secrets/master.key", "ab".repeat(32));

    copy.run("restore sso.backup").await.expect(1, &["another master key"]);
    copy.run("restore sso.backup --other-master-key").await.expect(0, &[]);
    copy.run("check").await.expect(1, &["not the master key"]);
    copy.run("accept-master-key").await.expect(0, &["now takes this master key", "key.accept"]);
    copy.run("check").await.expect(0, &[]);
    copy.run("accept-master-key").await.expect(0, &["Nothing was changed"]);
}
