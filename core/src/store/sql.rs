//! The few statements that every table needs.

use std::borrow::Borrow;

use sea_orm::sea_query::OnConflict;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, EntityTrait, IdenStatic,
    IntoActiveModel, Iterable, ModelTrait, PrimaryKeyToColumn, RuntimeErr, Selector, SelectorTrait, SqlErr,
    SqliteTransactionMode, Statement, TransactionOptions, TransactionTrait, Value,
};
use sqlx::sqlite::SqliteError;

use super::keyed::Parameters;
use crate::types::{Error, Result};

/// How many rows one statement names: each value is a parameter, and databases limit those.
pub(crate) const CHUNK: usize = 1000;

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        match error.sql_err() {
            Some(SqlErr::UniqueConstraintViolation(_) | SqlErr::ForeignKeyConstraintViolation(_)) => Self::raced(),
            _ if is_deadlock(&error) => Self::raced(),
            _ => Self::Database(error.to_string()),
        }
    }
}

/// On SQLite, takes the write lock at once: a reader that later writes can fail without waiting.
pub(super) async fn begin(database: &DatabaseConnection) -> Result<DatabaseTransaction, DbErr> {
    let options =
        TransactionOptions { sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate), ..Default::default() };
    database.begin_with_options(options).await
}

/// The row that a query by a unique key finds. sea-orm's `one` binds a LIMIT, for which SQLite compiles the statement
/// again at every call.
pub(super) async fn unique<S: SelectorTrait>(
    database: &impl ConnectionTrait,
    query: Selector<S>,
) -> Result<Option<S::Item>> {
    Ok(query.all(database).await?.pop())
}

/// The first column of each row.
pub(super) async fn texts(database: &impl ConnectionTrait, sql: &str) -> Result<Vec<String>> {
    let rows = database.query_all_raw(Statement::from_string(database.get_database_backend(), sql)).await?;
    Ok(rows.iter().map(|row| row.try_get_by_index(0)).collect::<Result<_, _>>()?)
}

/// Rows for one table. They are inserted without sea-orm's builder, which costs a sign-in more than the database's
/// own work does.
pub(super) struct NewRows {
    /// The table and its columns.
    target: String,
    rows: Vec<Vec<Value>>,
}

impl NewRows {
    pub fn of<E: EntityTrait>(backend: DbBackend, rows: impl IntoIterator<Item = impl Borrow<E::Model>>) -> Self {
        let values = |row: &E::Model| Vec::from_iter(E::Column::iter().map(|column| row.get(column)));
        let rows = Vec::from_iter(rows.into_iter().map(|row| values(row.borrow())));
        let target = || format!("{} ({})", E::default().table_name(), column_list::<E>(backend));
        Self { target: if rows.is_empty() { String::new() } else { target() }, rows }
    }

    fn sql(self, parameters: &mut Parameters) -> String {
        let rows = Vec::from_iter(self.rows.into_iter().map(|row| parameters.add(row)));
        format!("INSERT INTO {} VALUES ({})", self.target, rows.join("),("))
    }
}

pub(super) async fn insert<E: EntityTrait>(
    database: &impl ConnectionTrait,
    rows: impl IntoIterator<Item = E::Model>,
) -> Result<(), DbErr> {
    let (backend, rows) = (database.get_database_backend(), Vec::from_iter(rows));
    for some in rows.chunks(CHUNK) {
        insert_few(database, vec![NewRows::of::<E>(backend, some)]).await?;
    }
    Ok(())
}

/// For a few rows each of tables that do not refer to each other.
pub(super) async fn insert_few(database: &impl ConnectionTrait, tables: Vec<NewRows>) -> Result<(), DbErr> {
    for statement in insertions(database.get_database_backend(), tables) {
        database.execute_raw(statement).await?;
    }
    Ok(())
}

/// PostgreSQL can fill several tables in one statement. That is used for those with equally many rows, since every
/// other mixture would be one more statement to prepare.
pub(super) fn insertions(backend: DbBackend, mut tables: Vec<NewRows>) -> Vec<Statement> {
    tables.retain(|table| !table.rows.is_empty());
    let mut statements = Vec::new();
    while let Some(last) = tables.pop() {
        let (mut parameters, mut sql) = (Parameters::new(backend), String::new());
        let is_alike = |other: &mut NewRows| backend == DbBackend::Postgres && other.rows.len() == last.rows.len();
        for (number, other) in tables.extract_if(.., is_alike).enumerate() {
            let joint = if number == 0 { "WITH" } else { "," };
            sql += &format!("{joint} t{number} AS ({}) ", other.sql(&mut parameters));
        }
        sql += &last.sql(&mut parameters);
        statements.push(parameters.statement(sql));
    }
    statements
}

pub(super) fn column_list<E: EntityTrait>(backend: DbBackend) -> String {
    let (quote, between) = if backend == DbBackend::MySql { ("`", "`,`") } else { ("\"", "\",\"") };
    [quote, &Vec::from_iter(E::Column::iter().map(|column| column.as_str())).join(between), quote].concat()
}

/// Inserts rows, and overwrites `columns` in those whose primary key is taken.
pub(super) async fn upsert<E>(
    database: &impl ConnectionTrait,
    rows: impl IntoIterator<Item = E::Model>,
    columns: impl IntoIterator<Item = E::Column>,
) -> Result<(), DbErr>
where
    E: EntityTrait<Model: IntoActiveModel<E::ActiveModel>, ActiveModel: Send>,
{
    let rows: Vec<E::ActiveModel> = rows.into_iter().map(IntoActiveModel::into_active_model).collect();
    if rows.is_empty() {
        return Ok(());
    }
    let key = E::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column);
    let on_conflict = OnConflict::columns(key).update_columns(columns).to_owned();
    E::insert_many(rows).on_conflict(on_conflict).exec_without_returning(database).await.map(drop)
}

/// Whether the row is ours; `false` if one with its key was there already.
pub(super) async fn insert_first<E: EntityTrait>(database: &DatabaseConnection, row: E::Model) -> Result<bool> {
    match insert::<E>(database, [row]).await {
        Ok(()) => Ok(true),
        Err(error) if is_duplicate(&error) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

fn is_duplicate(error: &DbErr) -> bool {
    matches!(error.sql_err(), Some(SqlErr::UniqueConstraintViolation(_)))
}

/// The SQLSTATE of an error that the database itself reported; on SQLite, its result code.
pub(super) fn sql_state(error: &DbErr) -> Option<String> {
    let (DbErr::Exec(RuntimeErr::SqlxError(error)) | DbErr::Query(RuntimeErr::SqlxError(error))) = error else {
        return None;
    };
    error.as_database_error()?.code().map(String::from)
}

pub(super) fn is_deadlock(error: &DbErr) -> bool {
    matches!(sql_state(error).as_deref(), Some("40001" | "40P01"))
}

/// A read-only transaction, or SQLITE_READONLY.
pub(super) fn is_read_only(error: &DbErr) -> bool {
    sql_state(error).as_deref() == Some("25006") || sqlite_code(error) == Some(8)
}

/// PostgreSQL's insufficient_privilege. MySQL's state also stands for bad syntax, so this is for fixed statements.
pub(super) fn is_forbidden(error: &DbErr) -> bool {
    matches!(sql_state(error).as_deref(), Some("42501" | "42000"))
}

/// SQLITE_BUSY or SQLITE_LOCKED.
pub(super) fn is_locked(error: &DbErr) -> bool {
    matches!(sqlite_code(error), Some(5 | 6))
}

/// SQLITE_CORRUPT or SQLITE_NOTADB.
pub(super) fn is_corrupt(error: &DbErr) -> bool {
    matches!(sqlite_code(error), Some(11 | 26))
}

/// The primary result code, which is the low byte of the extended one that the driver gives.
fn sqlite_code(error: &DbErr) -> Option<u32> {
    let (DbErr::Conn(cause) | DbErr::Exec(cause) | DbErr::Query(cause)) = error else { return None };
    let RuntimeErr::SqlxError(cause) = cause else { return None };
    let reported = cause.as_database_error().filter(|it| it.try_downcast_ref::<SqliteError>().is_some())?;
    reported.code()?.parse().ok().map(|extended: u32| extended & 0xff)
}
