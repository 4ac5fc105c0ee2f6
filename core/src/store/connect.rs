//! Opening the database.

use std::fs::OpenOptions;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sea_orm::{ConnectOptions, ConnectionTrait, Database, DatabaseConnection, DbBackend, DbErr, Statement};
use secrecy::ExposeSecret;
use sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous};
use tokio::sync::Semaphore;

use super::commit_queue::CommitQueue;
use super::handle::Store;
use super::lookups::Lookups;
use super::obstacles::Obstacle;
use super::pool::following_the_primary;
use super::server_url::ServerUrl;
use super::sql::{is_corrupt, is_locked, is_read_only};
use super::{migrations, mysql, postgres};
use crate::config_file::Config;
use crate::keys::files::{self, Readers};
use crate::types::{Error, Fault, Result, Timestamp};

const WAIT_FOR_CONNECTION: Duration = Duration::from_secs(5);
const SQLITE_READERS: u32 = 3;
/// A search can be slow, so only one connection in so many may be at one.
const CONNECTIONS_FOR_A_SEARCH: u32 = 4;
const LOOKUPS_AT_ONCE: usize = 3;
/// For each connection. Sign-ins alone have about 100 statements, one for each size of group.
const PREPARED_STATEMENTS: usize = 200;
pub(crate) const DAMAGED: &str = "the database is damaged, so move it aside and run `advisor-sso restore`";

pub(super) enum Location {
    File(PathBuf),
    Server,
}

impl Store {
    /// Connects and migrates. A database that is up to date may be read-only, as it is during a fail-over.
    pub async fn open(config: &Config) -> Result<Self, Fault> {
        let writer = connect_or_create(config).await?;
        let (reader, connections) = match locate(config)? {
            Location::File(path) => (connect_file(config, path, SQLITE_READERS).await?, SQLITE_READERS),
            Location::Server => (writer.clone(), config.database.max_connections),
        };
        if !matches!(migrations::pending(&writer).await, Ok(0)) {
            refuse_obstacle(config, &writer).await?;
            or_database_fault(config, migrations::run(&writer).await).await?;
        }
        if writer.get_database_backend() == DbBackend::Sqlite {
            // Or each group of sign-ins would make and delete a file. Only now, since a migration may sort a whole table.
            or_database_fault(
                config,
                writer.execute_unprepared("PRAGMA temp_store = MEMORY").await.map_err(Error::from),
            )
            .await?;
        }
        Ok(Self {
            commits: Arc::new(CommitQueue::start(&writer, connections)),
            lookups: Arc::new(Lookups::start(&reader, LOOKUPS_AT_ONCE)),
            searches: Arc::new(Semaphore::new((connections / CONNECTIONS_FOR_A_SEARCH).max(1) as usize)),
            reader,
            writer,
        })
    }

    /// The database server's clock. It also shows that the database answers.
    pub async fn now(&self) -> Result<Timestamp> {
        now(&self.reader).await
    }

    /// Also folds SQLite's write-ahead log into the database file. By itself SQLite does that only for the last
    /// connection of any process, and a pool does not wait for one that it gave up on while opening it.
    pub async fn close(&self) -> Result<()> {
        self.reader.close_by_ref().await?;
        if self.has_one_writer() {
            // If this fails, the log stays beside the file and nothing is lost.
            drop(self.writer.execute_unprepared("PRAGMA wal_checkpoint(PASSIVE)").await);
        }
        Ok(self.writer.close_by_ref().await?)
    }
}

/// Connects, and neither creates nor migrates. `None` for an SQLite file that does not exist.
pub(super) async fn connect_as_it_is(config: &Config) -> Result<Option<DatabaseConnection>, Fault> {
    match locate(config)? {
        Location::File(path) => match path.try_exists() {
            Ok(true) => connect_file(config, path, 1).await.map(Some),
            Ok(false) => Ok(None),
            Err(error) => Err(unwritable(&path, &error)),
        },
        Location::Server => connect_server(config).await.map(Some),
    }
}

/// Connects for writing, and makes an SQLite file that is not there.
pub(super) async fn connect_or_create(config: &Config) -> Result<DatabaseConnection, Fault> {
    let Location::File(path) = locate(config)? else { return connect_server(config).await };
    // SQLite gives its other files the mode of this one.
    files::create_folder_of(&path, Readers::Owner)
        .and_then(|()| match path.exists() {
            true => Ok(()),
            false => OpenOptions::new().create(true).append(true).mode(0o600).open(&path).map(drop),
        })
        .map_err(|error| unwritable(&path, &error))?;
    connect_file(config, path, 1).await
}

/// Before anything is written to a database that may not be ours.
pub(super) async fn refuse_obstacle(config: &Config, database: &DatabaseConnection) -> Result<(), Fault> {
    or_database_fault(config, Obstacle::find(database).await).await?.map_or(Ok(()), |it| Err(it.fault(config)))
}

fn unwritable(path: &Path, error: &std::io::Error) -> Fault {
    Fault::in_file(path, error, "let this user write there, or change database.url")
}

pub(super) fn locate(config: &Config) -> Result<Location, Fault> {
    let refuse =
        |problem| Err(config.fault("database.url", problem, "use sqlite://data/sso.db, postgres://… or mysql://…"));
    match config.database.url.expose_secret().split_once(':') {
        Some(("sqlite", rest)) => match rest.strip_prefix("//").unwrap_or(rest).split('?').next() {
            None | Some("" | ":memory:") => refuse("SQLite needs a file"),
            Some(path) => {
                // Release 0.1 read `sqlite:////a/b` as the relative `a/b`, and what it stored there must still open.
                let meant = config.path(path);
                let earlier = config.path(path.trim_start_matches("//"));
                Ok(Location::File(if earlier.exists() && !meant.exists() { earlier } else { meant }))
            }
        },
        Some(("postgres" | "postgresql" | "mysql", _)) => Ok(Location::Server),
        _ => refuse("it names no database that this service supports"),
    }
}

async fn connect_file(config: &Config, path: PathBuf, connections: u32) -> Result<DatabaseConnection, Fault> {
    let options = file_options(path, connections);
    // Two processes that turn a new file to WAL at once do not wait for each other: one is told that it is locked.
    let mut retries = 0..20;
    loop {
        match connect(options.clone()).await {
            Err(error) if is_locked(&error) && retries.next().is_some() => {
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
            connected => return connected.map_err(|error| connection_fault(config, error)),
        }
    }
}

fn file_options(path: PathBuf, connections: u32) -> ConnectOptions {
    let mut options = ConnectOptions::new("sqlite://sso.db");
    options.max_connections(connections).test_before_acquire(false).idle_timeout(None).max_lifetime(None);
    options.map_sqlx_sqlite_opts(move |sqlite| {
        let durable = sqlite.filename(&path).journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Full);
        durable
            .busy_timeout(WAIT_FOR_CONNECTION)
            .statement_cache_capacity(PREPARED_STATEMENTS)
            .pragma("wal_autocheckpoint", "4000")
    });
    options
}

async fn connect_server(config: &Config) -> Result<DatabaseConnection, Fault> {
    let url = ServerUrl::of(config)?.for_driver;
    let mut options = ConnectOptions::new(url.as_str());
    if url.scheme().starts_with("postgres") {
        let reached = async {
            let route = postgres::route(url.as_str()).await?;
            let checked = tokio::time::timeout(WAIT_FOR_CONNECTION, postgres::check_pooler(&route)).await;
            // A server that is not up yet, or a pooler with one connection to give, is left to the pool.
            checked.ok().and_then(Result::err).filter(|error| matches!(error, Error::Invalid(_))).map_or(Ok(route), Err)
        };
        let route = reached.await.map_err(|error| fault(config, &error, remedy(&error)))?;
        options.map_sqlx_postgres_opts(move |_| route.clone().statement_cache_capacity(PREPARED_STATEMENTS));
    } else {
        options.map_sqlx_mysql_opts(move |driver| mysql::with_tls_of(&url, driver));
    }
    options
        .max_connections(config.database.max_connections)
        .map_sqlx_postgres_pool_opts(following_the_primary)
        .map_sqlx_mysql_pool_opts(following_the_primary);
    connect(options).await.map_err(|error| connection_fault(config, error))
}

async fn connect(mut options: ConnectOptions) -> Result<DatabaseConnection, DbErr> {
    options.sqlx_logging(false).acquire_timeout(WAIT_FOR_CONNECTION);
    Database::connect(options).await
}

fn connection_fault(config: &Config, error: DbErr) -> Fault {
    if is_read_only(&error) {
        return Obstacle::ReadOnly.fault(config);
    }
    let is_damaged = is_corrupt(&error);
    let error = Error::from(error);
    fault(config, &error, if is_damaged { DAMAGED } else { remedy(&error) })
}

/// Turns a failure at start or in a check into a fault with its remedy.
pub(crate) async fn or_database_fault<T>(config: &Config, result: Result<T>) -> Result<T, Fault> {
    match result {
        Ok(value) => Ok(value),
        Err(error @ Error::Database(_)) if is_damaged_file(config).await => Err(fault(config, &error, DAMAGED)),
        Err(error) => Err(fault(config, &error, remedy(&error))),
    }
}

/// [`Error::Database`] is released without the driver's code, so SQLite is asked again.
async fn is_damaged_file(config: &Config) -> bool {
    let Ok(Location::File(path)) = locate(config) else { return false };
    let database = match connect(file_options(path, 1)).await {
        Ok(database) => database,
        Err(error) => return is_corrupt(&error),
    };
    let finding = database.query_one_raw(Statement::from_string(DbBackend::Sqlite, "PRAGMA quick_check(1)")).await;
    drop(database.close().await);
    match finding {
        Ok(row) => row.and_then(|row| row.try_get_by_index::<String>(0).ok()).is_some_and(|finding| finding != "ok"),
        Err(error) => is_corrupt(&error),
    }
}

fn remedy(error: &Error) -> &'static str {
    match error {
        Error::Conflict(_) => "run the release that migrated it or a later one, or restore an earlier backup",
        Error::Invalid(_) => "correct it; docs/databases.md has the parameters",
        _ => "see that the database is running, and that the URL, the password and the account's rights are right",
    }
}

fn fault(config: &Config, error: &Error, remedy: &str) -> Fault {
    config.fault("database.url", error, remedy)
}

pub(super) async fn now(database: &DatabaseConnection) -> Result<Timestamp> {
    let backend = database.get_database_backend();
    let sql = match backend {
        DbBackend::Postgres => "SELECT CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000 AS BIGINT)",
        DbBackend::MySql => "SELECT TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(3)) DIV 1000",
        _ => "SELECT CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)",
    };
    let row = database.query_one_raw(Statement::from_string(backend, sql)).await?;
    Ok(row.ok_or_else(|| Error::Database("it did not tell the time".to_owned()))?.try_get_by_index(0)?)
}
