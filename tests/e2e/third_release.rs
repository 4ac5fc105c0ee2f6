//! What 0.3.0 stored. It was upgraded from the database of 0.2.0, and then given the firm `north`.

use sea_orm::ConnectionTrait;
use serde_json::{Value, json};

use crate::kit::{Browser, Idp, Site};
use crate::upgrades::{browser, folder_of_the_second_release, holds_what_the_second_release_stored};

const DUMP: &str = include_str!("releases/0.3.0.sql");

async fn holds_what_is_new(site: &Site, held: &Value) {
    let text = |name: &str| held[name].as_str().unwrap();
    assert_eq!(site.get(&format!("/users/{}", text("merged"))).await["merged_into"], "ann");
    assert_eq!(site.get("/organizations/north/policy").await["require_mfa"], true);
    let review = site.api("GET", "/users/gone/access", Value::Null).await;
    assert!(review.json()["deleted_at"].is_string(), "{}", review.text);
    let page = Browser::default().get(&site.at(text("read_only_link"))).await;
    assert!(page.status == 200 && page.text.contains("ann@north.test"), "{page:#?}");
    assert_eq!(site.list("/users?q=angstrom").await[0]["id"], "ann");

    site.call("PATCH", "/organizations/north/sso", json!({ "metadata_xml": Idp::usual().metadata() })).await;
    site.refuses(&site.message("organization:north", "ann@north.test"), "weak_authentication").await;
    site.refuses(&site.message("orion", "rep-mover"), "user_inactive").await;
}

#[tokio::test]
async fn what_the_third_release_stored_still_works() {
    let folder = folder_of_the_second_release("database.url = \"sqlite://sso.db\"").await;
    folder.write("sso.db", "");
    let database = folder.database().await;
    database.execute_unprepared(DUMP).await.unwrap();
    database.close().await.unwrap();
    let (site, held) = holds_what_the_second_release_stored(folder, DUMP).await;
    assert!(site.has_session(&mut browser(&held, "with_mfa")).await);
    holds_what_is_new(&site, &held).await;
}

#[tokio::test]
async fn the_third_releases_backup_can_be_restored_and_its_log_replayed() {
    let folder = folder_of_the_second_release("").await;
    folder.write("sso.backup", include_bytes!("releases/0.3.0.backup"));
    folder.write("sso.log", include_bytes!("releases/0.3.0.log"));
    folder.run("restore sso.backup").await.expect(0, &[]);
    folder.run("replay sso.log").await.expect(0, &[]);
    let (site, held) = holds_what_the_second_release_stored(folder, DUMP).await;
    assert_eq!(site.get("/users/late").await["email"], "late@north.test");
    holds_what_is_new(&site, &held).await;
}
