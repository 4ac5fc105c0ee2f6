//! Renames, moves and twins.

use serde_json::json;

use super::kit::{PAT, firm, person, with};

const KIM: &str = "kim@firm.test";

#[tokio::test]
async fn a_link_survives_a_rename_in_the_directory_and_the_apps_sync_that_undoes_it() {
    let (site, directory) = firm().await;
    let pat = directory.add(person(PAT, "Pat")).await;
    directory.put(&pat, person("pat.jones@firm.test", "Pat")).await;
    assert_eq!(site.reached_by("pat.jones@firm.test").await, "pat");
    site.user("pat", PAT, Some("firm")).await;
    directory.set_active(&pat, false).await;
    assert!(!site.enters("pat").await);
    site.refuses(&site.at_firm("pat.jones@firm.test"), "user_inactive").await;
}

#[tokio::test]
async fn a_link_survives_renames_by_the_app_and_a_rehire_after_them() {
    let (site, directory) = firm().await;
    let pat = directory.add(person(PAT, "Pat")).await;
    site.user("pat", "pat@private.test", Some("firm")).await;
    directory.delete(&pat).await;
    site.user("pat", "pat@later.test", Some("firm")).await;
    assert!(!site.enters("pat").await);
    directory.add(person(PAT, "Pat")).await;
    assert!(site.enters("pat").await);
    assert_eq!(site.get("/users/pat").await["email"], "pat@later.test");
}

#[tokio::test]
async fn a_rename_takes_neither_a_colleagues_account_nor_an_address_outside_the_domains() {
    let (site, directory) = firm().await;
    site.advisor("kim", KIM).await;
    let pat = directory.add(person(PAT, "Pat")).await;
    directory.put(&pat, person("ceo@other.test", "Pat")).await;
    directory.put(&pat, person(PAT, "Pat")).await;
    directory.put(&pat, with(person(KIM, "Pat"), json!({ "active": false }))).await;
    assert_eq!([site.enters("pat").await, site.enters("kim").await], [false, true]);
    assert_eq!(site.get("/users/pat").await["email"], PAT);
}

#[tokio::test]
async fn a_user_who_is_moved_loses_the_directorys_groups_and_is_in_its_reach_again_when_they_come_back() {
    let (site, directory) = firm().await;
    let pat = directory.add(person(PAT, "Pat")).await;
    directory.add_group("Ops", &[&pat]).await;
    for (organization, groups) in [(Some("other"), json!([])), (None, json!([])), (Some("firm"), json!(["Ops"]))] {
        site.user("pat", "renamed@firm.test", organization).await;
        assert_eq!(site.get("/users/pat").await["groups"], groups);
    }
    for active in [false, true] {
        directory.set_active(&pat, active).await;
        assert_eq!(site.enters("pat").await, active);
    }
}

#[tokio::test]
async fn a_user_whom_the_app_creates_or_renames_after_the_entry_is_linked_and_goes_first() {
    let (site, directory) = firm().await;
    let (kim, sam) = (directory.add(person(KIM, "Kim")).await, directory.add(person("sam@firm.test", "Sam")).await);
    directory.add_group("Ops", &[&kim]).await;
    site.advisor("kim", KIM).await;
    site.advisor("sam", "typo@firm.test").await;
    site.user("sam", "sam@firm.test", Some("firm")).await;
    assert_eq!([site.reached_by(KIM).await, site.reached_by("sam@firm.test").await], ["kim", "sam"]);
    assert_eq!(site.get("/users/kim").await["groups"], json!(["Ops"]));
    directory.set_active(&kim, false).await;
    directory.delete(&sam).await;
    assert_eq!([site.enters("kim").await, site.enters("sam").await], [false, false]);
    site.refuses(&site.at_firm(KIM), "user_inactive").await;
}

#[tokio::test]
async fn the_apps_deactivation_of_its_user_also_stops_the_one_that_the_directory_made() {
    let (site, directory) = firm().await;
    let kim = directory.add(person(KIM, "Kim")).await;
    site.call("PUT", "/users/kim", json!({ "email": KIM, "organization_id": "firm", "active": false })).await;
    directory.put(&kim, with(person(KIM, "Kimberly"), json!({ "externalId": "id-Kim" }))).await;
    site.refuses(&site.at_firm(KIM), "user_inactive").await;
}

#[tokio::test]
async fn the_apps_twin_of_a_leaver_is_shut_out_however_it_comes() {
    let (site, directory) = firm().await;
    site.advisor("earlier", PAT).await;
    directory.delete(&directory.add(person(PAT, "Pat")).await).await;
    site.advisor("later", PAT).await;
    site.user("pat", "pat@private.test", Some("firm")).await;
    site.advisor("private", "pat@private.test").await;
    site.folder.write("users.csv", format!("id,email,organization_id\nimported,{PAT},firm\n"));
    site.folder.run("import users users.csv").await.expect(0, &[]);
    site.bind("orion", "imported", "imported").await;
    for twin in ["pat", "earlier", "later", "private", "imported"] {
        assert!(!site.enters(twin).await, "{twin}");
    }
}

#[tokio::test]
async fn a_directory_takes_over_a_user_who_was_created_just_in_time() {
    let (site, directory) = firm().await;
    let at_idp = |email| site.message("organization:firm", "00u-kim").attribute("email", email);
    let user = site.sign_in(&at_idp(KIM)).await["user"]["id"].clone();
    let kim = directory.add(person(KIM, "Kim")).await;
    let signed_in = site.sign_in(&at_idp("other@firm.test")).await["user"].clone();
    assert_eq!(signed_in, json!({ "id": user, "email": KIM, "name": "Kim Lee", "organization_id": "firm" }));
    directory.put(&kim, person("kim.jones@firm.test", "Kimberly")).await;
    assert_eq!(site.holders_of("kim.jones@firm.test").await[0]["name"], "Kimberly Lee");
    directory.set_active(&kim, false).await;
    site.refuses(&at_idp("other@firm.test"), "user_inactive").await;
}

#[tokio::test]
async fn a_twin_from_a_sign_in_that_came_before_the_directorys_rename_leaves_too() {
    let (site, directory) = firm().await;
    let pat = directory.add(person(PAT, "Pat")).await;
    let twin = site.reached_by("pat.jones@firm.test").await;
    site.bind("orion", &twin, &twin).await;
    directory.put(&pat, person("pat.jones@firm.test", "Pat")).await;
    assert_eq!(site.reached_by("pat.jones@firm.test").await, "pat");
    directory.set_active(&pat, false).await;
    assert_eq!([site.enters("pat").await, site.enters(&twin).await], [false, false]);
}

#[tokio::test]
async fn of_two_entries_of_one_person_only_the_newest_counts_until_an_operator_links_the_other() {
    let (site, directory) = firm().await;
    let first = directory.add(person(PAT, "Pat")).await;
    let second =
        directory.add(with(person(PAT, "Pat"), json!({ "userName": "pat.admin", "externalId": "admin" }))).await;
    assert_eq!(site.unlinked().await, [r#"Outdated(UserId("pat"))"#]);
    directory.set_active(&first, false).await;
    assert!(site.enters("pat").await);
    directory.delete(&second).await;
    directory.set_active(&first, true).await;
    assert!(!site.enters("pat").await);

    let actor = sso_core::records::Actor::new("console", "test", None);
    let (firm, pat) = ("firm".parse().unwrap(), "pat".parse().unwrap());
    site.node.service().link_directory_user(&actor, &firm, PAT, Some(&pat)).await.unwrap();
    assert!(site.enters("pat").await);
}
