//! What `check` and `/readyz` say of a database that is not as it should be.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::time::{Duration, SystemTime};

use sea_orm::ConnectionTrait;

use crate::kit::{Folder, Site, eventually};

const SQLITE: &str = r#"database.url = "sqlite://data/sso.db""#;
const LOST: &str = "the database is new or empty, though the keys were made on 2001-09-09";

#[tokio::test]
async fn an_empty_database_beside_old_keys_is_pointed_out_until_it_is_used() {
    let folder = Folder::new("").await;
    assert!(!folder.run("check").await.expect(0, &[]).text.contains("warning  ./config.toml: database.url"));
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    File::open(folder.path("secrets/master.key")).unwrap().set_modified(long_ago).unwrap();
    folder.run("check").await.expect(0, &[LOST]);

    let site = Site::serve(folder, "").await;
    site.folder.run("check").await.expect(0, &[LOST]);
    assert!(!site.seeded().await.folder.run("check").await.text.contains(LOST));
}

#[tokio::test]
async fn a_missing_table_is_damage() {
    let site = Site::start("").await;
    site.folder.database().await.execute_unprepared("DROP TABLE leavers").await.unwrap();
    site.folder.run("check").await.expect(1, &["the table `leavers` is missing", "advisor-sso restore"]);
}

async fn folder_with(statements: &[&str]) -> Folder {
    let folder = Folder::unmigrated("").await;
    folder.write("data/sso.db", "");
    let database = folder.database().await;
    for statement in statements {
        database.execute_unprepared(statement).await.unwrap();
    }
    database.close().await.unwrap();
    folder
}

#[tokio::test]
async fn another_programs_tables_that_have_our_names_are_refused_and_left_as_they_are() {
    const MIGRATIONS: &str = "CREATE TABLE seaql_migrations (version VARCHAR(99) PRIMARY KEY, applied_at BIGINT)";
    let site = Site::start("").await;
    site.folder.run("backup sso.backup").await.expect(0, &[]);
    for (table, statements) in [
        ("users", &["CREATE TABLE users (id BIGINT)", "INSERT INTO users VALUES (7)"][..]),
        ("events", &["CREATE TABLE events (id BIGINT)", "INSERT INTO events VALUES (7)", MIGRATIONS]),
        ("seaql_migrations", &[MIGRATIONS, "INSERT INTO seaql_migrations VALUES ('m20240101_shop', 0)"]),
    ] {
        let folder = folder_with(statements).await;
        folder.write("sso.backup", site.folder.read("sso.backup"));
        for command in ["check", "serve", "restore sso.backup"] {
            folder.run(command).await.expect(1, &[&format!("holds another program's tables: `{table}`")]);
        }
        let database = folder.database().await;
        assert!(database.execute_unprepared("SELECT id FROM bindings").await.is_err());
        assert_eq!(database.execute_unprepared(&format!("DELETE FROM {table}")).await.unwrap().rows_affected(), 1);
    }
}

#[tokio::test]
async fn another_programs_tables_of_other_names_are_pointed_out_until_the_database_is_used() {
    const SHARED: &str = "holds another program's tables: `invoices`";
    let folder = folder_with(&["CREATE TABLE invoices (id BIGINT)"]).await;
    folder.run("check").await.expect(0, &[SHARED]);
    let site = Site::serve(folder, "").await;
    site.folder.run("check").await.expect(0, &[SHARED]);
    assert!(!site.seeded().await.folder.run("check").await.expect(0, &[]).text.contains(SHARED));
}

#[tokio::test]
async fn an_sqlite_file_that_is_read_only_is_named() {
    let Site { node, folder, .. } = Site::start(SQLITE).await;
    node.stop().await;
    // No mode would stop root. SQLite only reads a file whose header has a write version that it does not know.
    File::options().write(true).open(folder.path("data/sso.db")).unwrap().write_all_at(&[3], 18).unwrap();
    folder.run("check").await.expect(1, &["the database is read-only"]);
}

#[tokio::test]
async fn an_sqlite_file_that_others_can_read_or_that_is_overwritten_is_pointed_out() {
    let Site { node, mut folder, .. } = Site::start(SQLITE).await;
    folder.skip_verification();
    node.stop().await;
    let path = folder.path("data/sso.db");
    fs::set_permissions(&path, Permissions::from_mode(0o644)).unwrap();
    folder.run("check").await.expect(0, &["data/sso.db: every user of this machine can read it"]);

    for place in [3 * 4096, 0] {
        File::options().write(true).open(&path).unwrap().write_all_at(&[0x55; 64], place).unwrap();
        folder.run("check").await.expect(1, &["the database is damaged"]);
    }
    folder.run("serve").await.expect(1, &["the database is damaged"]);
}

#[tokio::test]
async fn a_node_that_stops_during_its_check_of_the_database_leaves_no_write_ahead_log() {
    const BALLAST: &str = "CREATE TABLE ballast AS WITH RECURSIVE numbers (n) AS
        (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 500000) SELECT n FROM numbers";
    let Site { node, folder, .. } = Site::start(SQLITE).await;
    let database = folder.database().await;
    database.execute_unprepared(BALLAST).await.unwrap();
    database.close().await.unwrap();

    // A reload starts the check, and the ballast makes it last.
    node.reload().await.unwrap();
    tokio::time::sleep(Duration::from_millis(20)).await;
    node.stop().await;

    assert_eq!(folder.files("data"), [folder.path("data/sso.db")]);
}

#[tokio::test]
async fn the_sqlite_file_of_a_stopped_node_has_every_change_even_if_another_program_has_it_open() {
    let Site { node, folder, .. } = Site::start(SQLITE).await;
    let other = folder.database().await;
    other.execute_unprepared("SELECT id FROM users").await.unwrap();

    node.stop().await;

    let copy = Folder::new(SQLITE).await;
    copy.write("data/sso.db", fs::read(folder.path("data/sso.db")).unwrap());
    copy.run("export users").await.expect(0, &["u1,one@firm.test"]);
}

#[tokio::test]
async fn a_node_is_not_ready_while_its_writes_fail_though_reads_work() {
    let site = Site::start("").await;
    let database = site.folder.database().await;
    let metrics = async || site.raw_api("GET", "/metrics", String::new()).await.text;
    assert_eq!(site.open("/readyz").await.status, 200);
    eventually(async || metrics().await.contains("advisor_sso_database_writable 1")).await;

    database.execute_unprepared("ALTER TABLE spent RENAME TO elsewhere").await.unwrap();
    eventually(async || site.open("/readyz").await.status == 503).await;
    assert_eq!(site.open("/readyz").await.json()["status"], "the database takes no writes");
    site.get("/users/u1").await;
    let scraped = metrics().await;
    assert!(scraped.contains("advisor_sso_database_writable 0") && scraped.contains("advisor_sso_database_up 1"));

    database.execute_unprepared("ALTER TABLE elsewhere RENAME TO spent").await.unwrap();
    eventually(async || site.open("/readyz").await.status == 200).await;
}
