use sea_orm::{ConnectionTrait, DbBackend};
use serde_json::{Value, json};
use sso_core::Service;
use sso_core::clock::{Clock, Timestamp};
use sso_core::keys::KeySlot;
use sso_core::registry::OutboundProvider;

use crate::kit::{Browser, Folder, Idp, Site, StandIn, key};
use crate::launches::{MASTER_KEY, PINNED_NAME_ID};
use crate::providers::shared_outbound::{DESTINATION, ENTITY_ID, for_user, launch};

/// Rows are found by hashes and opened by derived keys, so a change to any of those would lose them without an error.
#[tokio::test]
async fn what_the_first_release_stored_still_works() {
    let redtail = StandIn::answering(200, r#"{"Status": 1, "ReturnURL": "https://crm.test/in"}"#).await;
    let folder = Folder::new(&format!(
        "database.url = \"sqlite://sso.db\"
        attempts.retention_days = 36500
        sso.orion.inbound.household_attribute = 'household'
        sso.wealthbox.outbound = {{ enabled = true, entity_id = '{ENTITY_ID}', destination = '{DESTINATION}' }}
        sso.redtail.outbound = {{ enabled = true, api_url = '{}' }}",
        redtail.url
    ))
    .await;
    folder.write("secrets/master.key", MASTER_KEY);
    folder.write("secrets/redtail_api_key", "our-api-key");
    folder.write("sso.db", "");
    let (database, dump) = (folder.database().await, include_str!("releases/0.1.0.sql"));
    database.execute_unprepared(&format!("PRAGMA foreign_keys = OFF; {dump}")).await.unwrap();
    database.close().await.unwrap();
    folder.run("certs generate wealthbox").await.expect(0, &[]);
    let mut site = Site::serve(folder, "").await;

    let redeemed = site.sign_in(&site.message("orion", "Rep-ü42").attribute("household", "H-1")).await;
    assert_eq!([&redeemed["user"]["id"], &redeemed["household"]["id"]], ["user-42", "77"]);
    assert!(site.refuses(&site.message("orion", "rep-Ü42"), "user_not_found").await.contains("only in case"));
    assert_eq!(site.list("/users?email=advisor@harbor.test").await[0]["name"], "An Advisor");

    assert!(site.open("/login?email=new@harbor.test").await.location().starts_with("https://idp.harbor.test/sso?"));
    assert_eq!(site.get("/organizations/harbor/sso").await["email_attribute"], "mail");
    assert_eq!(site.get("/federations/network").await["organization_ids"], json!(["harbor"]));

    assert_eq!(launch(&site, "wealthbox", for_user("user-42")).await.name_id(), PINNED_NAME_ID);
    site.call("POST", "/outbound/redtail", for_user("user-42")).await;
    assert_eq!(
        redtail.requests()[0].authorization.as_deref(),
        Some("Userkeyauth b3VyLWFwaS1rZXk6dGhlaXItdXNlci1rZXk=")
    );
    assert_eq!(site.get("/attempts/1K2Y-2RVX-YD0R-JPAB").await["checks"][0]["status"], "failed");

    site.folder.run("master-key rotate").await.expect(0, &[]);
    site.folder.run("master-key promote").await.expect(0, &[]);
    std::fs::remove_file(site.folder.path("secrets/master_previous.key")).unwrap();
    site = site.restart().await;
    assert_eq!(launch(&site, "wealthbox", for_user("user-42")).await.name_id(), PINNED_NAME_ID);
    site.call("POST", "/outbound/redtail", for_user("user-42")).await;
    assert_eq!(redtail.requests()[1].authorization, redtail.requests()[0].authorization);
}

const HARBOR: &str = "organization:harbor";

/// The first release's database of this kind, a moment after it was dumped, and what browsers held then.
async fn in_use() -> (Site, Value) {
    let (site, held) = in_use_after("").await;
    // The key of the IdP that signed then is gone. This one has the same entity ID.
    site.call("PATCH", "/organizations/harbor/sso", json!({ "metadata_xml": Idp::usual().metadata() })).await;
    (site, held)
}

/// The same, after the first release has run these statements too.
async fn in_use_after(statements: &str) -> (Site, Value) {
    let (folder, held) = folder_of_the_first_release(statements).await;
    let (clock, then) = (Clock::default(), Timestamp::from_millis(held["at"].as_i64().unwrap()));
    KeySlot::outbound(&folder.path(""), &OutboundProvider::Wealthbox).generate(then, 30).unwrap();
    clock.advance(then - clock.now());
    (Site::serve_by(clock, folder, "").await, held)
}

async fn folder_of_the_first_release(statements: &str) -> (Folder, Value) {
    let folder = Folder::unmigrated(&format!(
        "app.link_url = 'https://app.test/link'
        sso.wealthbox.outbound = {{ enabled = true, entity_id = '{ENTITY_ID}', destination = '{DESTINATION}' }}"
    ))
    .await;
    folder.write("secrets/master.key", MASTER_KEY);
    folder.write("data/sso.db", "");
    let database = folder.database().await;
    let dump = match database.get_database_backend() {
        DbBackend::Postgres => include_str!("releases/0.1.0-in-use.postgres.sql"),
        DbBackend::MySql => include_str!("releases/0.1.0-in-use.mysql.sql"),
        _ => include_str!("releases/0.1.0-in-use.sqlite.sql"),
    };
    database.execute_unprepared(&format!("{dump}\n{statements}")).await.unwrap();
    database.close().await.unwrap();
    (folder, serde_json::from_str(dump.lines().nth(1).unwrap().trim_start_matches("-- ")).unwrap())
}

pub fn browser(held: &Value, name: &str) -> Browser {
    Browser { cookies: serde_json::from_value(held[name].clone()).unwrap() }
}

async fn who(site: &Site, subject: &str) -> Value {
    site.sign_in(&site.message(HARBOR, subject)).await["user"]["id"].clone()
}

#[tokio::test]
async fn the_first_releases_sessions_codes_tickets_bindings_and_name_ids_go_on_working() {
    let (site, held) = in_use().await;
    assert!(
        site.has_session(&mut browser(&held, "at_vendor")).await
            && site.has_session(&mut browser(&held, "at_firm")).await
    );
    assert_eq!(site.call("POST", "/codes/redeem", json!({ "code": held["code"] })).await["user"]["id"], "user-42");
    let parked = browser(&held, "halfway").get(&site.at(held["parked"].as_str().unwrap())).await;
    assert_eq!(site.redeem(&parked).await["user"]["id"], "kim");
    assert_eq!(site.get(&format!("/links/{}", held["link"].as_str().unwrap())).await["subject"], "unknown");

    assert_eq!(site.sign_in(&site.message("orion", "rep-1")).await["user"]["id"], "user-42");
    assert_eq!([who(&site, "00u-kim").await, who(&site, "pat@corp.test").await], ["kim", "pat"]);
    assert_eq!(who(&site, "JOS\u{c9}@xn--bcher-kva.test").await, "jose");
    assert_eq!(launch(&site, "wealthbox", for_user("user-42")).await.name_id(), PINNED_NAME_ID);
    assert_eq!(site.list("/users").await.len(), 9);
}

#[tokio::test]
async fn what_the_first_release_made_under_a_firms_idp_ends_with_that_idp() {
    let (site, held) = in_use().await;
    let new = Idp::new("https://new.test", key(1));
    site.call("PATCH", "/organizations/harbor/sso", json!({ "metadata_xml": new.metadata() })).await;
    assert!(!site.has_session(&mut browser(&held, "at_firm")).await);
    assert_eq!(browser(&held, "halfway").get(&site.at(held["parked"].as_str().unwrap())).await.status, 403);
    site.refuses(&site.message(HARBOR, "00u-kim").from(&new), "user_not_found").await;
    assert!(site.has_session(&mut browser(&held, "at_vendor")).await);
}

#[tokio::test]
async fn an_address_that_the_first_release_bound_works_until_its_user_is_renamed() {
    let (site, _) = in_use().await;
    assert_eq!(site.list("/bindings?user_id=pat").await[0]["origin"], "automatic");
    site.user("pat", "PAT@harbor.test", Some("harbor")).await;
    assert_eq!(who(&site, "pat@corp.test").await, "pat");
    site.user("pat", "pat.jones@harbor.test", Some("harbor")).await;
    site.refuses(&site.message(HARBOR, "pat@corp.test"), "user_not_found").await;
}

#[tokio::test]
async fn an_address_that_the_first_release_bound_goes_for_good_once_a_colleague_holds_it() {
    let (site, _) = in_use().await;
    site.user("outsider", "pat@corp.test", Some("elsewhere")).await;
    assert_eq!(who(&site, "pat@corp.test").await, "pat");
    // Lee's address had been given to a second Lee before the upgrade.
    assert_eq!(who(&site, "lee@harbor.test").await, "second-lee");
    for (id, email) in [("second-lee", "lee@harbor.test"), ("second-pat", "pat@corp.test")] {
        site.user(id, email, Some("harbor")).await;
        assert_eq!(who(&site, email).await, id);
        site.call(
            "PUT",
            &format!("/users/{id}"),
            json!({ "email": email, "organization_id": "harbor", "active": false }),
        )
        .await;
        site.refuses(&site.message(HARBOR, email), "user_inactive").await;
    }
}

#[tokio::test]
async fn the_first_releases_just_in_time_users_and_the_staff_of_its_deleted_firms_are_recognised() {
    let (site, _) = in_use().await;
    for (email, is_still) in [("new@harbor.test", true), ("taken.over@harbor.test", false)] {
        assert_eq!(site.list(&format!("/users?email={email}")).await[0]["just_in_time"], is_still);
    }
    assert_eq!(site.get("/users/orphan").await["organization_id"], Value::Null);
    assert_eq!(site.get("/users/user-42").await["organization_id"], "not-created-yet");
}

#[tokio::test]
async fn an_address_that_its_user_had_lost_before_the_upgrade_leads_to_nobody() {
    let (site, _) = in_use_after("DELETE FROM users WHERE id = 'second-lee';").await;
    site.connect("/organizations/harbor", &Idp::usual(), json!({})).await;
    site.refuses(&site.message(HARBOR, "lee@harbor.test"), "user_not_found").await;
}

#[tokio::test]
async fn what_an_idp_that_was_removed_before_the_upgrade_left_behind_does_not_pass_to_the_next() {
    let removal = "DELETE FROM connections; INSERT INTO changes
        VALUES ('ZZZZ-ZZZZ-ZZZZ-ZZZZ', 9000000000000, 'api', 'connection.delete', 'organization:harbor', '');";
    let (site, held) = in_use_after(removal).await;
    assert!(
        !site.has_session(&mut browser(&held, "at_firm")).await
            && site.has_session(&mut browser(&held, "at_vendor")).await
    );

    site.connect("/organizations/harbor", &Idp::usual(), json!({})).await;

    site.refuses(&site.message(HARBOR, "00u-kim"), "user_not_found").await;
}

#[tokio::test]
async fn the_twin_of_someone_who_was_deactivated_before_the_upgrade_is_deactivated() {
    for is_active in [true, false] {
        let twin = format!("UPDATE users SET email = 'NEW@harbor.test', active = {is_active} WHERE id = 'kim';");
        let (site, _) = in_use_after(&twin).await;
        let both = site.list("/users?email=new@harbor.test").await;
        assert_eq!(
            both.iter().map(|user| &user["active"]).collect::<Vec<_>>(),
            [is_active; 2].map(Value::from).each_ref()
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn nodes_that_start_together_all_come_up_on_one_schema() {
    let folder = Folder::unmigrated("").await;
    let start = || Service::start(advisor_sso::load_settings(&folder.path("config.toml")).unwrap(), Clock::default());
    let (first, second, third) = tokio::join!(start(), start(), start());
    [first, second, third].into_iter().for_each(|started| drop(started.unwrap()));
    folder.run("check").await.expect(0, &["up to date"]);
}

#[tokio::test]
async fn a_database_newer_than_the_program_is_refused() {
    let mut site = Site::start("").await;
    site.folder.skip_verification();
    site.folder
        .database()
        .await
        .execute_unprepared("INSERT INTO seaql_migrations VALUES ('m9999_future', 0)")
        .await
        .unwrap();
    for command in ["check", "serve"] {
        site.folder.run(command).await.expect(1, &["newer than this program", "m9999_future"]);
    }
}

#[tokio::test]
async fn the_certificates_of_the_first_releases_firms_are_listed_unless_they_are_off() {
    let off = r#"UPDATE connections SET settings = REPLACE(settings, '"enabled":true', '"enabled":false');"#;
    for (statements, expected) in [("", 1), (off, 0)] {
        let (site, _) = in_use_after(statements).await;
        assert_eq!(site.list("/certificates").await.iter().filter(|it| it["owner"] == HARBOR).count(), expected);
    }
}

const SECOND_RELEASE: &str = include_str!("releases/0.2.0.sql");

/// Serves a folder that has the second release's data, and looks at all that it kept. Later dumps have that data too.
pub async fn holds_what_the_second_release_stored(folder: Folder, dump: &str) -> (Site, Value) {
    let held: Value = serde_json::from_str(dump.lines().nth(1).unwrap().trim_start_matches("-- ")).unwrap();
    let (clock, then) = (Clock::default(), Timestamp::from_millis(held["at"].as_i64().unwrap()));
    KeySlot::outbound(&folder.path(""), &OutboundProvider::Wealthbox).generate(then, 30).unwrap();
    clock.advance(then - clock.now());
    let (site, text) = (Site::serve_by(clock, folder, "").await, |name: &str| held[name].as_str().unwrap());
    assert!(site.list("/events").await.len() as u64 >= held["events"].as_u64().unwrap());
    assert!(site.list("/certificates").await.iter().any(|it| it["owner"] == HARBOR));
    assert_eq!(site.get(&format!("/attempts/{}", text("refused"))).await["subject"], "unknown");
    site.call("PATCH", "/organizations/harbor/sso", json!({ "metadata_xml": Idp::usual().metadata() })).await;

    let redeemed = site.sign_in(&site.message("orion", "Rep-ü42").attribute("household", "H-1")).await;
    assert_eq!([&redeemed["user"]["id"], &redeemed["household"]["id"]], ["user-42", "77"]);
    assert_eq!(site.sign_in(&site.message(HARBOR, "00u-kim")).await["groups"], json!(["Planners"]));
    site.refuses(&site.message("orion", "rep-kim"), "policy_denied").await;
    for leaver in ["lee@harbor.test", "pat@harbor.test"] {
        site.refuses(&site.message(HARBOR, leaver), "user_inactive").await;
    }
    assert_eq!(launch(&site, "wealthbox", for_user("user-42")).await.name_id(), PINNED_NAME_ID);
    let (url, bearer) = (site.at(&format!("{}/Users", text("scim_path"))), format!("Bearer {}", text("scim_token")));
    let directory = Browser::default().send("GET", &url, &[("authorization", &bearer)], String::new()).await;
    assert_eq!(directory.json()["totalResults"], 2);
    (site, held)
}

pub async fn folder_of_the_second_release(settings: &str) -> Folder {
    let folder = Folder::unmigrated(&format!(
        "sso.orion.inbound.household_attribute = 'household'
        sso.wealthbox.outbound = {{ enabled = true, entity_id = '{ENTITY_ID}', destination = '{DESTINATION}' }}
        {settings}"
    ))
    .await;
    folder.write("secrets/master.key", MASTER_KEY);
    folder
}

#[tokio::test]
async fn what_the_second_release_stored_still_works() {
    let folder = folder_of_the_second_release("database.url = \"sqlite://sso.db\"").await;
    folder.write("sso.db", "");
    let database = folder.database().await;
    database.execute_unprepared(SECOND_RELEASE).await.unwrap();
    database.close().await.unwrap();
    let (site, held) = holds_what_the_second_release_stored(folder, SECOND_RELEASE).await;
    assert!(site.has_session(&mut browser(&held, "at_firm")).await);
}

#[tokio::test]
async fn the_second_releases_backup_can_be_restored() {
    let folder = folder_of_the_second_release("").await;
    folder.write("sso.backup", include_bytes!("releases/0.2.0.backup"));
    folder.run("restore sso.backup").await.expect(0, &["4 users"]);
    holds_what_the_second_release_stored(folder, SECOND_RELEASE).await;
}

#[tokio::test]
async fn before_the_upgrade_check_lists_the_twins_that_will_merge() {
    let twin =
        "UPDATE users SET email = 'new@harbor.test', email_key = 'new' WHERE id = 'pat' OR email = 'new@harbor.test';";
    let (first, _) = folder_of_the_first_release(twin).await;

    let second = folder_of_the_second_release("database.url = \"sqlite://sso.db\"").await;
    second.write("sso.db", "");
    let database = second.database().await;
    let stand_in = "INSERT INTO users (id, email, organization_id, active, created_at, email_key, just_in_time)
        VALUES ('scim-1', 'kim.lee@harbor.test', 'harbor', TRUE, 0, 'other', TRUE);
        INSERT INTO scim_links SELECT 'scim-1', entry_id, FALSE, TRUE, FALSE FROM scim_links WHERE user_id = 'kim';";
    database.execute_unprepared(&format!("{SECOND_RELEASE}\n{stand_in}")).await.unwrap();
    database.close().await.unwrap();

    for (folder, listed) in [(first, " will merge into pat,"), (second, "scim-1 will merge into kim,")] {
        KeySlot::outbound(&folder.path(""), &OutboundProvider::Wealthbox).generate(Clock::default().now(), 90).unwrap();
        let report = folder.run("check").await.expect(0, &["`serve` will run", listed]).text;
        assert_eq!(report.matches("will merge").count(), 1, "{report}");
    }
}
