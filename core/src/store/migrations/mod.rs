//! The schema's history. A released migration is never edited; a change is a new file.

mod m0001_schema;
mod m0002_authority;
mod m0003_vendor_metadata;
mod m0004_events;
mod m0005_directory;
mod m0006_logout;
mod m0007_openid_idps;
mod m0008_operations;
mod m0009_scale;
mod m0010_memberships;
mod m0011_attempt_facts;
mod m0012_browsers;
mod m0013_firm_sign_ins;
mod m0014_read_only_links;
mod m0015_nodes;
mod m0016_journal;
mod m0017_search_terms;
mod steps;

use sea_orm::{ConnectionTrait, DatabaseConnection, DbBackend, Statement};
use sea_orm_migration::{MigrationName, MigrationTrait, MigratorTrait, SchemaManager};

use super::catalog::MIGRATIONS;
use super::sql::{begin, texts};
use crate::types::{Error, Result};

const POSTGRES_LOCK: &str = "SELECT pg_advisory_xact_lock(7164771175221523315)";
/// A lock's name has 64 characters at most, and MySQL 9.6 has no MD5 to shorten it with.
const MYSQL_LOCK: &str = "SELECT GET_LOCK(RIGHT(CONCAT('advisor-sso ', DATABASE()), 64), 600) = 1";
const MYSQL_UNLOCK: &str = "DO RELEASE_LOCK(RIGHT(CONCAT('advisor-sso ', DATABASE()), 64))";

struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m0001_schema::Schema),
            Box::new(m0002_authority::Authorities),
            Box::new(m0003_vendor_metadata::SpCopies),
            Box::new(m0004_events::Events),
            Box::new(m0005_directory::Directories),
            Box::new(m0006_logout::Logout),
            Box::new(m0007_openid_idps::OpenIdIdps),
            Box::new(m0008_operations::Operations),
            Box::new(m0009_scale::Scale),
            Box::new(m0010_memberships::Memberships),
            Box::new(m0011_attempt_facts::AttemptFacts),
            Box::new(m0012_browsers::Browsers),
            Box::new(m0013_firm_sign_ins::FirmSignIns),
            Box::new(m0014_read_only_links::ReadOnlyLinks),
            Box::new(m0015_nodes::Nodes),
            Box::new(m0016_journal::Journal),
            Box::new(m0017_search_terms::SearchTerms),
        ]
    }
}

/// Brings the schema up to date. Of nodes that start together, one migrates and the others wait for it.
pub(super) async fn run(database: &DatabaseConnection) -> Result<()> {
    run_to(database, count()).await
}

/// The same, as far as the format that has so many migrations.
pub(super) async fn run_to(database: &DatabaseConnection, format: usize) -> Result<()> {
    if pending(database).await? + format <= count() {
        return Ok(());
    }
    let backend = database.get_database_backend();
    let transaction = begin(database).await?;
    if backend == DbBackend::Postgres {
        transaction.execute_unprepared(POSTGRES_LOCK).await?;
    }
    if backend == DbBackend::MySql {
        let row = transaction.query_one_raw(Statement::from_string(backend, MYSQL_LOCK)).await?;
        if row.and_then(|row| row.try_get_by_index::<bool>(0).ok()) != Some(true) {
            return Err(Error::Database("another node has held the migration lock for ten minutes".to_owned()));
        }
    }
    let migrated = async {
        let steps = format.saturating_sub(Migrator::get_applied_migrations(&transaction).await?.len());
        if steps == 0 { Ok(()) } else { Migrator::up(&transaction, Some(steps as u32)).await }
    };
    let migrated = migrated.await;
    if backend == DbBackend::MySql {
        transaction.execute_unprepared(MYSQL_UNLOCK).await?;
    }
    migrated?;
    Ok(transaction.commit().await?)
}

pub(super) fn count() -> usize {
    Migrator::migrations().len()
}

/// How many migrations are still to run. A database that has run one we do not know is refused.
pub(super) async fn pending(database: &DatabaseConnection) -> Result<usize> {
    let known = Migrator::migrations();
    let applied = applied(database).await?.unwrap_or_default();
    for version in &applied {
        if !known.iter().any(|migration| migration.name() == version) {
            return Err(Error::Conflict(format!(
                "the database is newer than this program: it has the migration {version}"
            )));
        }
    }
    Ok(known.len().saturating_sub(applied.len()))
}

/// The names of those that have run. `None` if there is no table of them.
pub(super) async fn applied(database: &DatabaseConnection) -> Result<Option<Vec<String>>> {
    if !SchemaManager::new(database).has_table(MIGRATIONS).await? {
        return Ok(None);
    }
    texts(database, "SELECT version FROM seaql_migrations").await.map(Some)
}

/// Whether a release of this program has run them, be it a later one.
pub(super) fn are_ours(applied: &[String]) -> bool {
    applied.iter().any(|version| version == m0001_schema::Schema.name())
}
