//! Statements about a few keys, for the path of a sign-in. Writing their SQL would cost more than running it, so it
//! is written once.

use std::fmt::Write;
use std::sync::OnceLock;

use sea_orm::{
    ColumnTrait, ConnectionTrait, DbBackend, DbErr, EntityTrait, QueryFilter, QueryResult, QueryTrait, Statement, Value,
};

/// Of lists of keys, each twice as long as the one before.
const SIZES: usize = 6;

/// A statement whose only parameters are its keys.
pub(super) struct KeyedStatement {
    write: fn(Vec<Value>, DbBackend) -> Statement,
    written: [[OnceLock<String>; SIZES]; 3],
}

impl KeyedStatement {
    pub const fn new(write: fn(Vec<Value>, DbBackend) -> Statement) -> Self {
        Self { write, written: [const { [const { OnceLock::new() }; SIZES] }; 3] }
    }

    pub async fn rows(&self, database: &impl ConnectionTrait, keys: Vec<Value>) -> Result<Vec<QueryResult>, DbErr> {
        match self.statement(database.get_database_backend(), keys) {
            Some(statement) => database.query_all_raw(statement).await,
            None => Ok(Vec::new()),
        }
    }

    /// Whether it changed as many rows as there are keys.
    pub async fn changes_all(&self, database: &impl ConnectionTrait, keys: Vec<Value>) -> Result<bool, DbErr> {
        let count = keys.len() as u64;
        match self.statement(database.get_database_backend(), keys) {
            Some(statement) => Ok(database.execute_raw(statement).await?.rows_affected() == count),
            None => Ok(true),
        }
    }

    fn statement(&self, backend: DbBackend, keys: Vec<Value>) -> Option<Statement> {
        let keys = padded(keys);
        let size = keys.len().checked_ilog2()?;
        let [postgres, mysql, sqlite] = &self.written;
        let sizes = match backend {
            DbBackend::Postgres => postgres,
            DbBackend::MySql => mysql,
            _ => sqlite,
        };
        let Some(written) = sizes.get(size as usize) else { return Some((self.write)(keys, backend)) };
        let sql = written.get_or_init(|| (self.write)(keys.clone(), backend).sql);
        Some(Statement::from_sql_and_values(backend, sql, keys))
    }
}

/// The values of a statement that is written by hand.
pub(super) struct Parameters {
    backend: DbBackend,
    values: Vec<Value>,
}

impl Parameters {
    pub fn new(backend: DbBackend) -> Self {
        Self { backend, values: Vec::new() }
    }

    /// Adds values, and returns their placeholders with commas between them.
    pub fn add(&mut self, values: impl IntoIterator<Item = Value>) -> String {
        let mut sql = String::new();
        for value in values {
            self.values.push(value);
            match self.backend {
                DbBackend::Postgres => drop(write!(sql, "${},", self.values.len())),
                _ => sql.push_str("?,"),
            }
        }
        sql.pop();
        sql
    }

    /// The same, for keys to look for.
    pub fn list(&mut self, keys: Vec<Value>) -> String {
        self.add(padded(keys))
    }

    pub fn statement(self, sql: String) -> Statement {
        Statement::from_sql_and_values(self.backend, sql, self.values)
    }
}

/// Repeats the last key up to a power of two, so that the database has few statements to prepare.
fn padded(mut keys: Vec<Value>) -> Vec<Value> {
    if let Some(last) = keys.last().cloned() {
        keys.resize(keys.len().next_power_of_two(), last);
    }
    keys
}

/// The rows of one table that have these values in a column.
pub(super) fn select_by<E: EntityTrait>(column: E::Column, keys: Vec<Value>, backend: DbBackend) -> Statement {
    E::find().filter(column.is_in(keys)).build(backend)
}

pub(super) fn keys<K: Into<Value>>(keys: impl IntoIterator<Item = K>) -> Vec<Value> {
    keys.into_iter().map(Into::into).collect()
}
