//! All rows out of one database and into another, as JSON values. Neither way holds more than a few of them.

use futures_util::TryStreamExt;
use sea_orm::sea_query::{Alias, Expr, ExprTrait, Query};
use sea_orm::{
    AccessMode, ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, IsolationLevel, QueryResult,
    StreamTrait, TransactionTrait,
};
use serde_json::Value;

use super::catalog::{self, Kind, RETIRED, TABLES};
use super::connect::{connect_as_it_is, connect_or_create, refuse_obstacle};
use super::migrations;
use super::reads::Reads;
use super::sql::begin;
use crate::config_file::Config;
use crate::types::{Error, Result, Timestamp, excerpt};

/// A session or a waiting sign-in may have been withdrawn since, and the nodes that ran then have gone. The index
/// of searches is made again.
const LEFT_OUT: [&str; 7] =
    ["sessions", "tickets", "nodes", "senders", "search_terms", "search_backlog", "search_progress"];
const MOST_ROWS: usize = 200;
/// Well under the smallest packet that MySQL allows by default.
const MOST_BYTES: usize = 512 * 1024;

/// The database as it was at one moment, whatever is written meanwhile.
pub(crate) struct Snapshot {
    database: DatabaseConnection,
    transaction: DatabaseTransaction,
    /// How many migrations it has had.
    pub format: usize,
}

/// Rows on their way into an unused database. Dropping it undoes them.
pub(crate) struct Loading {
    database: DatabaseConnection,
    transaction: DatabaseTransaction,
    table: Option<(&'static str, Vec<(String, Kind)>)>,
    rows: Vec<Vec<sea_orm::Value>>,
    bytes: usize,
}

impl Snapshot {
    /// It does not migrate, so it also serves before an upgrade.
    pub async fn take(config: &Config) -> Result<Self> {
        let nothing = || Error::NotFound("database.url names no database that this service has used".to_owned());
        Self::of_format(config, 1).await?.ok_or_else(nothing)
    }

    /// `None` unless the database has had every migration.
    pub async fn if_current(config: &Config) -> Result<Option<Self>> {
        Self::of_format(config, migrations::count()).await
    }

    async fn of_format(config: &Config, least: usize) -> Result<Option<Self>> {
        let Some(database) = connect_as_it_is(config).await.map_err(Error::internal)? else { return Ok(None) };
        let format = migrations::count() - migrations::pending(&database).await?;
        if format < least {
            return Ok(database.close().await.map(|()| None)?);
        }
        let transaction = match database.get_database_backend() {
            DbBackend::Sqlite => database.begin().await?,
            _ => database.begin_with_config(Some(IsolationLevel::RepeatableRead), Some(AccessMode::ReadOnly)).await?,
        };
        Ok(Some(Self { database, transaction, format }))
    }

    pub fn reads(&self) -> Reads<'_> {
        Reads((&self.transaction).into())
    }

    pub async fn close(self) -> Result<()> {
        self.transaction.rollback().await?;
        Ok(self.database.close().await?)
    }

    pub fn tables() -> impl Iterator<Item = &'static str> {
        TABLES.iter().copied().filter(|table| !LEFT_OUT.contains(table))
    }

    /// None for a table that came with a later format.
    pub async fn columns(&self, table: &str) -> Result<Vec<String>> {
        let columns = catalog::columns(&self.transaction, table).await?;
        if columns.is_empty() && self.format == migrations::count() && !RETIRED.contains(&table) {
            return Err(Error::Database(format!("the table `{table}` is missing")));
        }
        Ok(columns.into_iter().map(|(name, _)| name).collect())
    }

    pub async fn read(&self, table: &'static str, mut take: impl FnMut(Vec<Value>) -> Result<()>) -> Result<()> {
        let columns = catalog::columns(&self.transaction, table).await?;
        let query = Query::select().columns(columns.iter().map(|(name, _)| Alias::new(name))).from(table).to_owned();
        let mut rows = self.transaction.stream(&query).await?;
        while let Some(row) = rows.try_next().await? {
            take(
                columns.iter().enumerate().map(|(place, (_, kind))| cell(&row, place, *kind)).collect::<Result<_>>()?,
            )?;
        }
        Ok(())
    }
}

impl Loading {
    /// Gives the database the backup's format, so that the later migrations then work on its rows.
    pub async fn begin(config: &Config, format: usize) -> Result<Self> {
        if format > migrations::count() {
            return Err(Error::Conflict("a later release made this backup; restore it with that one".to_owned()));
        }
        let database = connect_or_create(config).await.map_err(Error::internal)?;
        refuse_obstacle(config, &database).await.map_err(Error::internal)?;
        let in_use = || Error::Conflict("the database is not empty; give database.url a new one".to_owned());
        if !catalog::is_unused(&database).await? {
            return Err(in_use());
        }
        if migrations::pending(&database).await? + format < migrations::count() {
            let problem = "the database has a later format than the backup; give database.url one that has no tables";
            return Err(Error::Conflict(problem.to_owned()));
        }
        migrations::run_to(&database, format).await?;
        let transaction = begin(&database).await?;
        catalog::is_unused(&transaction).await?.then_some(()).ok_or_else(in_use)?;
        // What a node or a command leaves by only starting gives way, except for the lines of its log.
        for table in TABLES.iter().rev().filter(|table| **table != "changes") {
            if !catalog::columns(&transaction, table).await?.is_empty() {
                transaction.execute(Query::delete().from_table(*table)).await?;
            }
        }
        Ok(Self { database, transaction, table: None, rows: Vec::new(), bytes: 0 })
    }

    pub async fn start_table(&mut self, name: &str, columns: &[String]) -> Result<()> {
        self.flush().await?;
        let unknown =
            |what: &str| Error::Invalid(format!("the backup has `{}`, which its format lacks", excerpt(what)));
        let table = Snapshot::tables().find(|table| *table == name).ok_or_else(|| unknown(name))?;
        let own = catalog::columns(&self.transaction, table).await?;
        let column = |name: &String| own.iter().find(|(own, _)| own == name).cloned().ok_or_else(|| unknown(name));
        self.table = Some((table, columns.iter().map(column).collect::<Result<_>>()?));
        Ok(())
    }

    pub async fn add(&mut self, row: Vec<Value>) -> Result<()> {
        let unfit = || Error::Invalid("a row of the backup does not fit its table".to_owned());
        let (_, columns) = self.table.as_ref().filter(|(_, columns)| columns.len() == row.len()).ok_or_else(unfit)?;
        self.bytes += row.iter().filter_map(Value::as_str).map(str::len).sum::<usize>();
        let values = row.into_iter().zip(columns).map(|(value, (_, kind))| kind.parameter(value));
        self.rows.push(values.collect::<Option<_>>().ok_or_else(unfit)?);
        if self.rows.len() >= MOST_ROWS || self.bytes >= MOST_BYTES { self.flush().await } else { Ok(()) }
    }

    pub async fn commit(mut self, now: Timestamp) -> Result<()> {
        self.flush().await?;
        // The app may hold the id of an event that came after the backup, and must find every new one beyond it.
        // Events are far fewer than milliseconds.
        if !catalog::columns(&self.transaction, "counters").await?.is_empty() {
            let behind = Expr::col("name").eq("events").and(Expr::col("value").lt(now.millis()));
            self.transaction
                .execute(Query::update().table("counters").value("value", now.millis()).and_where(behind))
                .await?;
        }
        self.transaction.commit().await?;
        Ok(self.database.close().await?)
    }

    async fn flush(&mut self) -> Result<()> {
        let Some((table, columns)) = self.table.as_ref().filter(|_| !self.rows.is_empty()) else { return Ok(()) };
        let mut insert = Query::insert();
        insert.into_table(*table).columns(columns.iter().map(|(name, _)| Alias::new(name)));
        for row in self.rows.drain(..) {
            insert.values(row.into_iter().map(Expr::value)).map_err(Error::internal)?;
        }
        self.bytes = 0;
        let inserted = self.transaction.execute(&insert).await;
        inserted.map(drop).map_err(|error| Error::Database(format!("`{table}` could not be filled: {error}")))
    }
}

fn cell(row: &QueryResult, place: usize, kind: Kind) -> Result<Value> {
    Ok(match kind {
        Kind::Text => row.try_get_by_index::<Option<String>>(place)?.into(),
        Kind::Number => row.try_get_by_index::<Option<i64>>(place)?.into(),
        Kind::Truth => row.try_get_by_index::<Option<bool>>(place)?.into(),
    })
}
