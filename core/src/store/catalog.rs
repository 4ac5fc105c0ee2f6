//! The tables as the database describes them, whichever release made them.

use sea_orm::sea_query::Query;
use sea_orm::{ConnectionTrait, DbBackend, Statement};

use super::sql::texts;
use crate::types::Result;

/// Each comes after those that it refers to.
pub(crate) const TABLES: &[&str] = &[
    "users",
    "firm_memberships",
    "deleted_users",
    "bindings",
    "household_mappings",
    "integrations",
    "leavers",
    "organizations",
    "domains",
    "federations",
    "memberships",
    "policies",
    "connections",
    "expiries",
    "authorities",
    "sp_metadata",
    "setup_links",
    "scim_entries",
    "scim_lookups",
    "scim_members",
    "scim_links",
    "scim_tokens",
    "scim_requests",
    "sessions",
    "tickets",
    "spent",
    "attempts",
    "messages",
    "changes",
    "journal",
    "counters",
    "events",
    "deliveries",
    "senders",
    "nodes",
    "settings_versions",
    "alerts",
    "outages",
    "pins",
    "search_terms",
    "search_backlog",
    "search_progress",
];

/// Where the migrations are recorded. Other programs that use sea-orm have it too.
pub(super) const MIGRATIONS: &str = "seaql_migrations";

/// Those of [`TABLES`] that only earlier formats have, and so their backups.
pub(super) const RETIRED: &[&str] = &["scim_links"];

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Text,
    Number,
    Truth,
}

impl Kind {
    /// `None` for a value of another kind.
    pub fn parameter(self, value: serde_json::Value) -> Option<sea_orm::Value> {
        Some(match self {
            Self::Text => serde_json::from_value::<Option<String>>(value).ok()?.into(),
            Self::Number => serde_json::from_value::<Option<i64>>(value).ok()?.into(),
            Self::Truth => serde_json::from_value::<Option<bool>>(value).ok()?.into(),
        })
    }
}

/// A table's columns by name, in their order. There are none if it does not exist.
pub(super) async fn columns(database: &impl ConnectionTrait, table: &str) -> Result<Vec<(String, Kind)>> {
    let backend = database.get_database_backend();
    let sql = match backend {
        DbBackend::Postgres => {
            "SELECT CAST(column_name AS TEXT), CAST(data_type AS TEXT) FROM information_schema.columns
             WHERE table_schema = current_schema() AND table_name = $1 ORDER BY ordinal_position"
        }
        DbBackend::MySql => {
            "SELECT CAST(column_name AS CHAR), CAST(data_type AS CHAR) FROM information_schema.columns
             WHERE table_schema = DATABASE() AND table_name = ? ORDER BY ordinal_position"
        }
        _ => "SELECT name, type FROM pragma_table_info(?) ORDER BY cid",
    };
    let mut columns = Vec::new();
    for row in database.query_all_raw(Statement::from_sql_and_values(backend, sql, [table.into()])).await? {
        let kind = match row.try_get_by_index::<String>(1)?.to_lowercase().as_str() {
            "bigint" => Kind::Number,
            "boolean" | "tinyint" => Kind::Truth,
            _ => Kind::Text,
        };
        columns.push((row.try_get_by_index(0)?, kind));
    }
    Ok(columns)
}

/// Every table and view, whoever made it, but for those of the database itself, its extensions and its index of trigrams.
pub(super) async fn tables(database: &impl ConnectionTrait) -> Result<Vec<String>> {
    let sql = match database.get_database_backend() {
        // information_schema would leave out those to which the account has no rights.
        DbBackend::Postgres => {
            "SELECT CAST(relname AS TEXT) FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
             WHERE nspname = current_schema() AND relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT EXISTS
             (SELECT 1 FROM pg_depend WHERE classid = pg_class.tableoid AND objid = pg_class.oid AND deptype = 'e')"
        }
        DbBackend::MySql => {
            "SELECT CAST(table_name AS CHAR) FROM information_schema.tables WHERE table_schema = DATABASE()"
        }
        _ => {
            "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')
             AND name NOT GLOB 'sqlite_*' AND name NOT GLOB 'search_trigrams*'"
        }
    };
    let mut tables = texts(database, sql).await?;
    tables.sort();
    Ok(tables)
}

/// Whether it has no user, no firm and no attempt. A node that has only started leaves it so.
pub(super) async fn is_unused(database: &impl ConnectionTrait) -> Result<bool> {
    for table in ["users", "organizations", "federations", "attempts"] {
        let any = Query::select().column("id").from(table).limit(1).to_owned();
        if !columns(database, table).await?.is_empty() && database.query_one(&any).await?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}
