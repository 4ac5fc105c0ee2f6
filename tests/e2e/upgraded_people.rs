//! The upgrade to memberships: nobody who was shut out gets in by it, and nobody who worked is shut out.
//!
//! In the backup of 0.2.0, each of the app's users is named after their history, and Orion knows them by that id.

use serde_json::{Value, json};

use crate::kit::{Idp, Site};
use crate::providers::shared_outbound::for_user;
use crate::scim::kit::{Directory, person};
use crate::upgrades::folder_of_the_second_release;

/// Whom 0.2.0 let in through Orion, and whom not.
const IN: [&str; 13] = [
    "claimant",
    "holder",
    "jit-twin",
    "listed-twin",
    "missed",
    "mover",
    "new-directory",
    "paused",
    "readmitted",
    "spare",
    "stays",
    "successor",
    "two-subjects",
];
const OUT: [&str; 6] = ["deleted", "dismissed", "duplicated", "leaver", "orphan", "unplaced"];

async fn upgraded() -> (Site, Directory) {
    let folder = folder_of_the_second_release("").await;
    folder.write("sso.backup", include_bytes!("releases/0.2.0-people.backup"));
    folder.run("restore sso.backup").await.expect(0, &["23 users"]);
    folder.run("certs generate wealthbox").await.expect(0, &[]);
    let site = Site::serve(folder, "").await;
    // The key of the IdP that signed then is gone. This one has the same entity ID.
    for firm in ["firm", "next"] {
        site.call("PATCH", &format!("/organizations/{firm}/sso"), json!({ "metadata_xml": Idp::usual().metadata() }))
            .await;
    }
    let directory = site.directory("firm").await;
    (site, directory)
}

async fn entry(directory: &Directory, external_id: &str) -> String {
    directory.find("/Users", &format!("externalId eq \"{external_id}\"")).await.remove(0)
}

async fn who(site: &Site, firm: &str, subject: &str, user: &str) -> Value {
    let message = site.message(&format!("organization:{firm}"), subject);
    site.sign_in(&message.attribute("email", &format!("{user}@{firm}.test"))).await["user"]["id"].clone()
}

#[tokio::test]
async fn nobodys_access_changes_and_the_apps_next_sync_changes_none_either() {
    let (site, _) = upgraded().await;
    for round in ["upgraded", "synced"] {
        for id in IN.into_iter().chain(OUT) {
            assert_eq!(site.enters(id).await, IN.contains(&id), "{id}, {round}");
            let user = site.get(&format!("/users/{id}")).await;
            site.user(id, user["email"].as_str().unwrap(), user["organization_id"].as_str()).await;
        }
    }
    assert_eq!(site.reached_by("holder@firm.test").await, "holder");
    site.refuses(
        &site.message("organization:next", "00u-paused").attribute("email", "paused@next.test"),
        "user_inactive",
    )
    .await;
    site.folder
        .run("check")
        .await
        .expect(0, &["invariants hold", "their directory says otherwise: duplicated, missed, spare"]);
}

#[tokio::test]
async fn twins_with_an_entry_merge_at_the_upgrade_and_others_at_their_next_sign_in() {
    let (site, _) = upgraded().await;
    let merged = async || Vec::from_iter(site.events_of_type("user.merged").await.iter().map(|it| it["into"].clone()));
    assert_eq!(merged().await, ["listed-twin"]);
    assert_eq!(who(&site, "firm", "00u-listed", "listed-twin").await, "listed-twin");
    assert_eq!(who(&site, "next", "00u-jit", "jit-twin").await, "jit-twin");
    assert!(who(&site, "next", "00u-one", "two-subjects").await.as_str().unwrap().starts_with("jit-"));
    assert_eq!(merged().await, ["listed-twin", "jit-twin"]);
}

#[tokio::test]
async fn a_directorys_next_word_has_its_effect_by_the_new_rules() {
    let (site, directory) = upgraded().await;
    for (external_id, user, active) in [
        ("stays", "stays", false),
        ("new-directory.2", "new-directory", false),
        ("missed.2", "missed", false),
        ("duplicated.2", "duplicated", true),
        ("dismissed", "dismissed", true),
    ] {
        directory.set_active(&entry(&directory, external_id).await, active).await;
        assert_eq!(site.enters(user).await, active, "{user}");
    }
    let mut rehire = person("married@firm.test", "Married");
    rehire["externalId"] = "deleted".into();
    directory.add(rehire).await;
    assert!(site.enters("deleted").await);
}

#[tokio::test]
async fn a_dismissal_closes_what_someone_had_before_a_move_that_came_before_the_upgrade() {
    let (site, directory) = upgraded().await;
    site.call("POST", "/outbound/wealthbox", for_user("mover")).await;
    directory.set_active(&entry(&directory, "mover").await, false).await;
    assert_eq!([site.enters("mover").await, site.enters("mover-new").await], [false, true]);
    site.problem("POST", "/outbound/wealthbox", for_user("mover"), 403, "user_inactive").await;

    for id in ["unplaced", "orphan"] {
        site.user(id, &format!("{id}@next.test"), Some("next")).await;
        assert_eq!(who(&site, "next", id, id).await, id);
        assert!(!site.enters(id).await, "{id}");
    }
}
