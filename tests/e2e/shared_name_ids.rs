//! Two users with one NameID at a vendor are one account there.

use serde_json::json;

use crate::kit::{Browser, FORM, Site, query};
use crate::providers::shared_outbound::{for_user, launch, site_with};

/// `u1` is set up with Wealthbox, and `u2` and `u3` are not.
async fn site() -> Site {
    let site = site_with(&["wealthbox"]).await;
    site.user("u2", "two@firm.test", None).await;
    site.user("u3", "three@firm.test", None).await;
    site
}

async fn give(site: &Site, user: &str, name_id: Option<&str>) {
    site.call("PUT", &format!("/users/{user}/integrations/wealthbox"), json!({ "name_id": name_id })).await;
}

async fn import(site: &Site, rows: &str, code: i32, phrase: &str) {
    site.folder.write("sheet.csv", format!("user_id,provider,name_id\n{rows}"));
    site.folder.run("import integrations sheet.csv").await.expect(code, &[phrase]);
}

async fn console_page(site: &Site, path: &str) -> String {
    let (mut browser, url) = (Browser::default(), site.at("/admin/sign-in"));
    let (form, token) = (browser.get(&url).await, site.folder.read("secrets/admin_token"));
    browser.send("POST", &url, &[FORM], query(&[("csrf", form.field("csrf")), ("token", token.trim())])).await;
    let page = browser.get(&site.at(&format!("/admin{path}"))).await;
    assert!(page.status == 200 && page.text.contains("/admin/sign-out"), "{page:#?}");
    page.text
}

#[tokio::test]
async fn an_import_refuses_a_name_id_that_another_row_or_a_stored_user_has() {
    let site = site().await;
    give(&site, "u1", Some("wb-1")).await;

    import(&site, "u2,wealthbox,wb-2\nu3,wealthbox,wb-2", 1, "row 3, column name_id: row 2 gives the user u2").await;
    import(&site, "u2,wealthbox,wb-1", 1, "row 2, column name_id: the user u1 already has the NameID \"wb-1\"").await;

    assert!(site.list("/users/u2/integrations").await.is_empty());
}

#[tokio::test]
async fn an_import_may_repeat_a_name_id_at_another_vendor_or_in_another_case_and_may_swap_two() {
    let site = site().await;
    import(&site, "u1,wealthbox,a\nu2,wealthbox,b\nu3,wealthbox,A\nu3,sei,a", 0, "3 created, 1 updated").await;
    import(&site, "u1,wealthbox,b\nu2,wealthbox,a\nu3,wealthbox,A", 0, "2 updated, 1 unchanged").await;

    assert_eq!(launch(&site, "wealthbox", for_user("u2")).await.name_id(), "a");
    assert!(!site.folder.run("check").await.expect(0, &[]).text.contains("NameID"));
}

#[tokio::test]
async fn the_api_accepts_a_shared_name_id_and_check_and_the_console_name_it_until_it_is_mended() {
    let site = site().await;
    give(&site, "u1", Some("wb-7")).await;
    give(&site, "u2", Some("wb-7")).await;

    site.folder
        .run("check")
        .await
        .expect(0, &["warning  outbound:wealthbox: the users u1, u2 share the NameID \"wb-7\""]);
    for path in ["", "/connections/outbound:wealthbox"] {
        let page = console_page(&site, path).await;
        assert!(["Shared NameID", "The users u1, u2 share", "wb-7"].iter().all(|it| page.contains(it)), "{page}");
    }
    let page = console_page(&site, "/users/u1").await;
    assert!(page.contains("shares the NameID <code>wb-7</code>") && page.contains("/admin/users/u2\""), "{page}");

    give(&site, "u2", Some("wb-8")).await;
    assert!(!site.folder.run("check").await.text.contains("NameID"));
    assert!(!console_page(&site, "").await.contains("wb-7"));
    assert!(!console_page(&site, "/users/u1").await.contains("shares the NameID"));
}

#[tokio::test]
async fn a_name_id_that_is_another_users_derived_one_or_their_email_is_shared_too() {
    for kind in ["", "'email'"] {
        let mut site = site().await;
        site.reconfigure(&format!("sso.wealthbox.outbound.name_id = {kind}")).await;
        let sent = launch(&site, "wealthbox", for_user("u1")).await.name_id().to_owned();

        import(&site, &format!("u2,wealthbox,{sent}"), 1, "the user u1 already has").await;
        give(&site, "u2", Some(&sent)).await;
        site.folder.run("check").await.expect(0, &[&format!("the users u1, u2 share the NameID \"{sent}\"")]);
        assert!(console_page(&site, "/users/u1").await.contains("shares the NameID"));

        give(&site, "u1", Some("own")).await;
        assert!(!site.folder.run("check").await.text.contains("NameID"));
        import(&site, "u1,wealthbox,", 1, "the user u2 already has").await;
    }
}
