//! Provisional users, and their merging into the app's.

use serde_json::{Value, json};

use super::kit::{firm, person, with, with_firm};
use crate::kit::{Browser, Message, Site, StandIn};
use crate::providers::shared_outbound::{for_user, launch, site_with};

const KIM: &str = "kim@firm.test";

fn as_kim(site: &Site, subject: &str) -> Message {
    site.message("organization:firm", subject).attribute("email", KIM)
}

async fn who(site: &Site, message: &Message) -> String {
    site.sign_in(message).await["user"]["id"].as_str().unwrap().to_owned()
}

#[tokio::test]
async fn a_merge_hands_over_all_that_the_provisional_user_had_and_leaves_their_id_readable() {
    let redtail = StandIn::answering(200, r#"{"Status": 1, "ReturnURL": "https://crm.test/in"}"#).await;
    let (mut site, directory) = with_firm(site_with(&["wealthbox"]).await).await;
    site.folder.write("secrets/redtail_api_key", "our-key");
    site.reconfigure(&format!("sso.redtail.outbound = {{ enabled = true, api_url = '{}' }}", redtail.url)).await;
    directory.add(person(KIM, "Kim")).await;
    let mut browser = Browser::default();
    let twin = site.redeem(&browser.bring(&as_kim(&site, "00u-kim")).await).await["user"]["id"].clone();
    let twin = twin.as_str().unwrap();
    site.bind("orion", "rep-kim", twin).await;
    let mapping = json!({ "connection": "orion", "user_id": twin, "reference": "H-1", "household_id": "77" });
    site.call("POST", "/household-mappings", mapping).await;
    site.call("PUT", &format!("/users/{twin}/integrations/wealthbox"), json!({})).await;
    site.call("PUT", &format!("/users/{twin}/integrations/redtail"), json!({ "user_key": "their-key" })).await;
    let name_id = launch(&site, "wealthbox", for_user(twin)).await.name_id().to_owned();

    site.user("kim", KIM, Some("firm")).await;

    let [merged] = &site.events_of_type("user.merged").await[..] else { panic!("not one event") };
    assert_eq!([&merged["user_id"], &merged["into"], &merged["organization_id"]], [twin, "kim", "firm"]);
    assert!(site.events_of_type("user.deactivated").await.is_empty());
    assert!(!site.has_session(&mut browser).await);
    let old = site.get(&format!("/users/{twin}")).await;
    assert_eq!((&old["merged_into"], &old["active"]), (&json!("kim"), &json!(false)));
    assert_eq!(site.holders_of(KIM).await.len(), 1);
    assert_eq!(who(&site, &site.message("organization:firm", "00u-kim")).await, "kim");
    assert_eq!(who(&site, &site.message("orion", "rep-kim")).await, "kim");
    assert_eq!(site.list("/household-mappings?user_id=kim").await[0]["household_id"], "77");
    assert_eq!(launch(&site, "wealthbox", for_user("kim")).await.name_id(), name_id);
    site.call("POST", "/outbound/redtail", for_user("kim")).await;
    assert_eq!(redtail.requests()[0].authorization.as_deref(), Some("Userkeyauth b3VyLWtleTp0aGVpci1rZXk="));
}

#[tokio::test]
async fn nothing_brings_a_merged_id_back() {
    let (site, directory) = with_firm(site_with(&["wealthbox"]).await).await;
    directory.add(person(KIM, "Kim")).await;
    let twin = site.reached_by(KIM).await;
    site.user("kim", KIM, Some("firm")).await;
    let path = format!("/users/{twin}");
    let mapping = json!({ "connection": "orion", "user_id": twin, "reference": "H-1", "household_id": "77" });
    for (method, path, body) in [
        ("PUT", path.clone(), json!({ "email": KIM, "organization_id": "firm", "active": true })),
        ("POST", format!("{path}/reinstate"), json!({})),
        ("PUT", format!("{path}/integrations/wealthbox"), json!({})),
        ("POST", "/bindings".to_owned(), json!({ "connection": "orion", "subject": "rep", "user_id": twin })),
        ("POST", "/household-mappings".to_owned(), mapping),
    ] {
        let problem = site.problem(method, &path, body, 409, "conflict").await;
        assert!(problem["detail"].as_str().unwrap().contains("merged into kim"), "{problem}");
    }
    site.problem("POST", "/outbound/wealthbox", for_user(&twin), 403, "user_inactive").await;
    site.folder.write("users.csv", format!("id,email,organization_id\n{twin},{KIM},firm\n"));
    site.folder.write("bindings.csv", format!("connection,subject,user_id\norion,rep,{twin}\n"));
    for kind in ["users", "bindings"] {
        site.folder.run(&format!("import {kind} {kind}.csv")).await.expect(1, &["row 2", "merged into kim"]);
    }
}

#[tokio::test]
async fn an_export_that_is_read_back_takes_no_provisional_user_over() {
    let (site, directory) = firm().await;
    directory.add(person(KIM, "Kim")).await;
    directory.add(person("sam@firm.test", "Sam")).await;
    site.user("sam", "sam@firm.test", Some("firm")).await;
    site.reached_by("new@firm.test").await;
    let before = site.list("/users").await;
    site.folder.write("users.csv", site.folder.run("export users").await.expect(0, &[]).stdout);
    site.folder.run("import users users.csv").await.expect(0, &[]);
    assert_eq!(site.list("/users").await, before);
}

#[tokio::test]
async fn without_a_directory_the_next_sign_in_merges_them_whatever_the_subject() {
    for subject in ["00u-kim", KIM] {
        let (site, _) = firm().await;
        let twin = who(&site, &as_kim(&site, subject)).await;
        site.user("kim", KIM, Some("firm")).await;
        assert_eq!(site.get(&format!("/users/{twin}")).await["merged_into"], Value::Null);
        assert_eq!(who(&site, &as_kim(&site, subject)).await, "kim");
        assert_eq!(site.get(&format!("/users/{twin}")).await["merged_into"], "kim");
    }
}

#[tokio::test]
async fn a_hire_who_signed_in_before_the_app_had_them_passes_the_visit_to_their_firm() {
    let (site, _) = firm().await;
    who(&site, &as_kim(&site, "00u-kim")).await;
    site.advisor("kim", KIM).await;
    site.call("PUT", "/organizations/firm/policy", json!({ "firm_sign_in_hours": 12 })).await;
    let mut browser = Browser::default();
    let request = browser.bring(&site.message("orion", "kim")).await.authn_request();
    let landing = browser.bring(&as_kim(&site, "00u-kim").answering(&request.id)).await;
    assert_eq!(site.redeem(&landing).await["user"]["id"], "kim");
}

#[tokio::test]
async fn a_merge_never_gives_a_user_a_second_subject_on_one_connection() {
    let (site, directory) = firm().await;
    let twin = who(&site, &as_kim(&site, "00u-1")).await;
    site.user("kim", KIM, Some("firm")).await;
    let binding = site.bind("organization:firm", "00u-2", "kim").await;
    directory.add(person(KIM, "Kim")).await;
    assert_eq!([who(&site, &as_kim(&site, "00u-1")).await, who(&site, &as_kim(&site, "00u-2")).await], [&twin, "kim"]);

    site.call("DELETE", &format!("/bindings/{}", binding["id"].as_str().unwrap()), Value::Null).await;
    assert_eq!(who(&site, &as_kim(&site, "00u-1")).await, "kim");
}

#[tokio::test]
async fn only_the_apps_put_makes_a_provisional_user_the_apps() {
    let (site, directory) = firm().await;
    directory.add(person(KIM, "Kim")).await;
    let twin = site.reached_by(KIM).await;
    let actor = sso_core::records::Actor::new("console", "test", None);
    for active in [false, true] {
        site.node.service().set_user_active(&actor, &twin.parse().unwrap(), active).await.unwrap();
    }
    let path = format!("/users/{twin}");
    assert_eq!(site.get(&path).await["provisional"], true);
    site.call("PUT", &path, json!({ "email": KIM, "name": "Kim Lee", "organization_id": "firm" })).await;
    site.user("kim", KIM, Some("firm")).await;
    let user = site.get(&path).await;
    assert_eq!((&user["provisional"], &user["merged_into"]), (&json!(false), &Value::Null));
}

#[tokio::test]
async fn a_deactivated_twin_comes_back_with_their_own_user_and_never_merges_into_a_successor() {
    for returns in [true, false] {
        let (site, directory) = firm().await;
        who(&site, &as_kim(&site, "00u-kim")).await;
        let put = async |id: &str, active: bool| {
            site.call(
                "PUT",
                &format!("/users/{id}"),
                json!({ "email": KIM, "organization_id": "firm", "active": active }),
            )
            .await
        };
        put("kim", false).await;
        site.refuses(&as_kim(&site, "00u-kim"), "user_inactive").await;
        if returns {
            put("kim", true).await;
            assert_eq!(who(&site, &as_kim(&site, "00u-kim")).await, "kim");
        } else {
            put("successor", true).await;
            directory.add(person(KIM, "Kimberly")).await;
            site.refuses(&as_kim(&site, "00u-kim"), "user_inactive").await;
            assert_eq!(who(&site, &as_kim(&site, "00u-new")).await, "successor");
        }
    }
}

#[tokio::test]
async fn a_provisional_user_whom_the_directory_says_is_someone_else_is_not_deactivated_with_the_apps() {
    let (site, directory) = firm().await;
    site.advisor("kim", KIM).await;
    directory.delete(&directory.add(person(KIM, "Kim")).await).await;
    directory.add(with(person(KIM, "Kimberly"), json!({ "userName": "another" }))).await;
    site.call("PUT", "/users/kim", json!({ "email": KIM, "organization_id": "firm", "active": false })).await;
    assert!(site.reached_by(KIM).await.starts_with("scim-"));
}
