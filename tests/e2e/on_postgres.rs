//! PostgreSQL's plans and its trigrams.

use sea_orm::ConnectionTrait;

use crate::kit::{Site, eventually};

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_table_of_sign_ins_that_has_outgrown_its_statistics_is_analysed_without_autovacuum() {
    let site = Site::start("").await;
    let rush = "ALTER TABLE tickets SET (autovacuum_enabled = off); ANALYZE tickets;
        INSERT INTO tickets (id, kind, payload, expires_at)
        SELECT number, 'rush', repeat('x', 500), 9999999999999 FROM generate_series(1, 1000) AS number";
    site.folder.database().await.execute_unprepared(rush).await.unwrap();

    site.node.service().renew_statistics().await.unwrap();

    let counted = "SELECT CAST(reltuples AS TEXT) FROM pg_class WHERE relname = 'tickets'";
    eventually(async || site.stored(counted).await == ["1000"]).await;
}

/// A plan that expects many would join them by reading every user.
#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn after_a_rush_the_planner_expects_one_session_for_a_code() {
    let site = Site::start("").await;
    site.user("pat", "pat@a.test", None).await;
    let rush = "ALTER TABLE sessions SET (autovacuum_enabled = off);
        INSERT INTO sessions (id, user_id, connection, created_at, last_seen_at, expires_at)
        SELECT number, 'pat', 'vendor:orion', 0, 0, 9999999999999 FROM generate_series(1, 5000) AS number";
    site.folder.database().await.execute_unprepared(rush).await.unwrap();

    site.node.service().renew_statistics().await.unwrap();

    let plan = "EXPLAIN SELECT id FROM sessions WHERE code_hash = 'a'";
    eventually(async || site.stored(plan).await[0].contains(" rows=1 ")).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn the_terms_get_an_index_of_trigrams_wherever_the_extension_is() {
    let site = Site::start("").await;
    let has_index = async || {
        site.node.service().index_for_search().await.unwrap();
        let indexes = site.stored("SELECT indexdef FROM pg_indexes WHERE tablename = 'search_terms'").await;
        indexes.iter().any(|index| index.contains("gin_trgm_ops"))
    };
    eventually(has_index).await;

    let elsewhere =
        "DROP EXTENSION pg_trgm CASCADE; CREATE SCHEMA \"Tools\"; CREATE EXTENSION pg_trgm SCHEMA \"Tools\"";
    site.folder.database().await.execute_unprepared(elsewhere).await.unwrap();
    site.user("u2", "two@firm.test", None).await;

    eventually(has_index).await;
    assert_eq!(site.list("/users?q=two@").await.len(), 1);
}
