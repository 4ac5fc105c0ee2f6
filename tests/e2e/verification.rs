//! What `check` verifies of the database's own rows.

use sea_orm::ConnectionTrait;
use serde_json::json;

use crate::kit::Browser;
use crate::scim::kit::{PAT, firm, person};

#[tokio::test]
async fn each_broken_invariant_is_a_fault_that_names_the_user() {
    let (mut site, directory) = firm().await;
    site.folder.skip_verification();
    directory.add(person(PAT, "Pat")).await;
    site.redeem(&Browser::default().bring(&site.message("orion", "pat")).await).await;
    site.call("PUT", "/users/out", json!({ "email": "out@firm.test", "active": false })).await;
    site.folder.run("check").await.expect(0, &["invariants hold"]);
    let database = site.folder.database().await;
    for (table, column, broken, whole, problem) in [
        (
            "scim_entries",
            "active",
            "FALSE",
            "TRUE",
            "is not stored as what the app and the directory have said implies: pat",
        ),
        ("users", "holds_email", "FALSE", "TRUE", "have said implies: out, pat, u1"),
        ("sessions", "user_id", "'out'", "'pat'", "has a session, but no access: out"),
        ("sessions", "user_id", "'u1'", "'pat'", "rests on a binding which is deleted, closed or someone else's: u1"),
        ("authorities", "enabled", "FALSE", "TRUE", "connection that is switched off: pat"),
        ("firm_memberships", "ended_at", "1", "NULL", "has not exactly one present membership"),
        ("bindings", "membership", "2", "1", "from a membership that has not begun"),
        ("users", "merged_into", "'other'", "NULL", "has been merged, but"),
    ] {
        database.execute_unprepared(&format!("UPDATE {table} SET {column} = {broken}")).await.unwrap();
        site.folder.run("check").await.expect(1, &["FAULT", problem]);
        database.execute_unprepared(&format!("UPDATE {table} SET {column} = {whole}")).await.unwrap();
    }
    site.folder.run("check").await.expect(0, &["invariants hold"]);
}

#[tokio::test]
#[should_panic(expected = "has a session, but no access: u1")]
async fn every_test_ends_with_the_verification() {
    let site = crate::kit::Site::start("").await;
    site.signed_in_browser().await;
    site.folder.database().await.execute_unprepared("UPDATE users SET active = FALSE").await.unwrap();
}
