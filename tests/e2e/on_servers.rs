//! What waits for a lock, and what does not. SQLite has one writer, so only a database server can show it.

use std::time::Duration;

use futures_util::future::join_all;
use sea_orm::{ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, IsolationLevel, TransactionTrait};
use serde_json::json;
use tokio::time::timeout;

use crate::kit::{Browser, Idp, Site, eventually};
use crate::providers::shared_outbound::{for_user, site_with};
use crate::scim::kit::person;

/// More than a node has connections.
const MANY: usize = 12;

/// The firms `a` and `b`, each with a user of that name who can sign in and launch.
async fn two_firms() -> (Site, DatabaseConnection) {
    let site = site_with(&["wealthbox"]).await;
    for firm in ["a", "b"] {
        site.organization(firm).await;
        site.connect(&format!("/organizations/{firm}"), &Idp::usual(), json!({})).await;
        site.user(firm, &format!("pat@{firm}.test"), Some(firm)).await;
        site.bind(&format!("organization:{firm}"), "pat", firm).await;
        site.call("PUT", &format!("/users/{firm}/integrations/wealthbox"), json!({})).await;
    }
    let database = site.folder.database().await;
    assert_ne!(database.get_database_backend(), DbBackend::Sqlite, "run this through scripts/test-databases");
    (site, database)
}

/// At the level that a node uses. At its default, MySQL would lock the gaps between the rows too.
async fn holding(database: &DatabaseConnection, statements: &[&str]) -> DatabaseTransaction {
    let locks = database.begin_with_config(Some(IsolationLevel::ReadCommitted), None).await.unwrap();
    for statement in statements {
        locks.execute_unprepared(statement).await.unwrap();
    }
    locks
}

/// Until a statement that names this table has to wait.
async fn waits_at(site: &Site, database: &DatabaseConnection, table: &str) {
    let waiting = match database.get_database_backend() {
        DbBackend::Postgres => {
            "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
        }
        _ => "SELECT info FROM information_schema.processlist WHERE db = DATABASE() AND time >= 1",
    };
    eventually(async || site.stored(waiting).await.iter().any(|sql| sql.contains(table))).await;
}

async fn other_firm_works(site: &Site) {
    assert_eq!(site.sign_in(&site.message("organization:b", "pat")).await["user"]["id"], "b");
    site.call("POST", "/outbound/wealthbox", for_user("b")).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs a database server"]
async fn whatever_piles_up_behind_one_firms_change_holds_up_no_other_firm_and_then_goes_through() {
    let (site, database) = two_firms().await;
    let directory = site.directory("a").await;
    let arrived =
        join_all((0..MANY).map(async |_| Browser::default().bring(&site.message("organization:a", "pat")).await));
    let arrived = arrived.await;
    let locks = [
        "SELECT id FROM organizations WHERE id = 'a' FOR UPDATE",
        "SELECT connection FROM authorities WHERE connection = 'organization:a' FOR UPDATE",
        "UPDATE sessions SET last_seen_at = last_seen_at + 1 WHERE user_id = 'a'",
    ];
    let locks = holding(&database, &locks).await;

    let (signed_in, redeemed, ..) = tokio::join!(
        join_all((0..MANY).map(async |_| site.sign_in(&site.message("organization:a", "pat")).await)),
        join_all(arrived.iter().map(|page| site.redeem(page))),
        join_all((0..MANY).map(|_| site.call("POST", "/outbound/wealthbox", for_user("a")))),
        join_all((0..MANY).map(|number| directory.add(person(&format!("new-{number}@a.test"), "New")))),
        async {
            waits_at(&site, &database, "").await;
            other_firm_works(&site).await;
            other_firm_works(&site).await;
            let so_far = site.list("/attempts?user_id=a").await.len();
            locks.rollback().await.unwrap();
            assert_eq!(so_far, MANY, "the locked firm's sign-ins and launches did not wait");
        },
    );

    assert!(signed_in.iter().chain(&redeemed).all(|it| it["user"]["id"] == "a"));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs a database server"]
async fn a_sign_in_does_not_overtake_a_switch_off_that_waits_for_an_earlier_one() {
    let (site, database) = two_firms().await;
    let other = site.another_node().await;
    let share = if database.get_database_backend() == DbBackend::Postgres { "FOR SHARE" } else { "LOCK IN SHARE MODE" };
    let earlier = format!("SELECT connection FROM authorities WHERE connection = 'organization:a' {share}");
    let earlier = holding(&database, &[&earlier]).await;

    let (_, page) = tokio::join!(site.call("PATCH", "/organizations/a/sso", json!({ "enabled": false })), async {
        waits_at(&site, &database, "authorities").await;
        let (message, mut browser) = (site.message("organization:a", "pat"), Browser::default());
        let (acs, xml) = (message.acs.replace(&site.url, &other.url), message.xml());
        let mut later = Box::pin(browser.post_xml(&acs, &xml));
        assert!(timeout(Duration::from_secs(1), &mut later).await.is_err(), "it has passed the switch-off");
        other_firm_works(&site).await;
        earlier.rollback().await.unwrap();
        later.await
    });

    site.refusal(&page, "connection_disabled").await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs a database server"]
async fn searches_that_hang_leave_connections_for_sign_ins() {
    let (site, database) = two_firms().await;
    let (lock, unlock) = match database.get_database_backend() {
        DbBackend::Postgres => ("LOCK TABLE deleted_users", "SELECT 1"),
        _ => ("LOCK TABLES deleted_users WRITE", "UNLOCK TABLES"),
    };
    let locks = holding(&database, &[lock]).await;

    let (found, ()) = tokio::join!(join_all((0..MANY).map(|_| site.list("/attempts?q=nobody"))), async {
        waits_at(&site, &database, "deleted_users").await;
        other_firm_works(&site).await;
        locks.execute_unprepared(unlock).await.unwrap();
        locks.rollback().await.unwrap();
    });

    assert!(found.iter().all(Vec::is_empty));
}
