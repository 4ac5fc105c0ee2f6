//! Reading rows and locking them until the transaction ends.
//!
//! PostgreSQL lets a shared lock on a row pass an exclusive one that waits, so a steady stream of sign-ins could keep a
//! switch-off waiting. Its advisory locks do queue. A change that finds a firm's row in use therefore takes that row's
//! advisory lock, and the commits of sign-ins and launches stay behind it. The row's own lock is what makes them right.

use std::marker::PhantomData;

use sea_orm::{
    ConnectionTrait, DatabaseTransaction, DbBackend, DbErr, EntityTrait, FromQueryResult, IdenStatic, Statement, Value,
};

use super::keyed::Parameters;
use super::sql::column_list;
use super::tables::{authority, organization};

/// Each of MySQL and MariaDB reads its own comment, and takes only that form before SKIP LOCKED.
const MYSQL_SHARE: &str = "/*!80000 FOR SHARE */ /*M! LOCK IN SHARE MODE */";

pub(super) const AUTHORITIES: Rows<authority::Entity> = Rows::by(authority::Column::Connection).with_queue();
pub(super) const ORGANIZATIONS: Rows<organization::Entity> = Rows::by(organization::Column::Id).with_queue();

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lock {
    /// Nobody else changes the rows.
    Shared,
    /// Nobody else locks them.
    Exclusive,
}

/// What to do about a row that somebody else has locked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfLocked {
    /// For a change. It may hold the row already, and must not then queue behind those who wait for it.
    Wait,
    /// Wait, also for the changes that are only waiting themselves.
    Queue,
    /// Leave it out, as if it were not there.
    Skip,
}

/// A table's rows, by one column.
pub(super) struct Rows<E: EntityTrait> {
    key: E::Column,
    has_queue: bool,
    table: PhantomData<E>,
}

impl<E: EntityTrait> Rows<E> {
    pub const fn by(key: E::Column) -> Self {
        Self { key, has_queue: false, table: PhantomData }
    }

    const fn with_queue(self) -> Self {
        Self { has_queue: true, ..self }
    }

    /// Locks one row for a change, ahead of the sign-ins and launches that come after this call.
    pub async fn take(&self, transaction: &DatabaseTransaction, key: Value) -> Result<Option<E::Model>, DbErr> {
        // Only when it is needed: there is room for a few thousand advisory locks, and an import may lock more rows.
        if self.queues(transaction) {
            if let Some(free) = self.read(transaction, vec![key.clone()], Lock::Exclusive, IfLocked::Skip).await?.pop()
            {
                return Ok(Some(free));
            }
            self.join_queue(transaction, "pg_advisory_xact_lock", &key).await?;
        }
        Ok(self.read(transaction, vec![key], Lock::Exclusive, IfLocked::Wait).await?.pop())
    }

    /// Where it waits, it takes the rows in the order of their keys.
    pub async fn read(
        &self,
        transaction: &DatabaseTransaction,
        keys: Vec<Value>,
        lock: Lock,
        if_locked: IfLocked,
    ) -> Result<Vec<E::Model>, DbErr> {
        if keys.is_empty() {
            return Ok(Vec::new());
        }
        let stays_behind = lock == Lock::Shared && self.queues(transaction);
        if stays_behind && if_locked == IfLocked::Queue {
            for key in &keys {
                self.join_queue(transaction, "pg_advisory_xact_lock_shared", key).await?;
            }
        }
        let backend = transaction.get_database_backend();
        let (table, key, mut parameters) = (E::default().table_name(), self.key.as_str(), Parameters::new(backend));
        let list = parameters.list(keys);
        let wanted = match if_locked {
            IfLocked::Skip if stays_behind => format!(
                "= ANY(ARRAY(SELECT one FROM unnest(ARRAY[{list}]) AS one
                    WHERE pg_try_advisory_xact_lock_shared(hashtext('{table}'), hashtext(one))))"
            ),
            IfLocked::Skip => format!("IN ({list})"),
            IfLocked::Wait | IfLocked::Queue => format!("IN ({list}) ORDER BY {key}"),
        };
        let (columns, [strength, skipping]) = (column_list::<E>(backend), locking(backend, lock, if_locked));
        let sql = format!("SELECT {columns} FROM {table} WHERE {key} {wanted} {strength} {skipping}");
        let rows = transaction.query_all_raw(parameters.statement(sql)).await?;
        rows.iter().map(|row| E::Model::from_query_result(row, "")).collect()
    }

    fn queues(&self, transaction: &DatabaseTransaction) -> bool {
        self.has_queue && transaction.get_database_backend() == DbBackend::Postgres
    }

    /// A row that is not there has no queue.
    async fn join_queue(&self, transaction: &DatabaseTransaction, function: &str, value: &Value) -> Result<(), DbErr> {
        let (table, key) = (E::default().table_name(), self.key.as_str());
        let sql = format!("SELECT {function}(hashtext('{table}'), hashtext($1)) FROM {table} WHERE {key} = $1");
        transaction
            .execute_raw(Statement::from_sql_and_values(DbBackend::Postgres, sql, [value.clone()]))
            .await
            .map(drop)
    }
}

/// On SQLite, a transaction has the whole database.
fn locking(backend: DbBackend, lock: Lock, if_locked: IfLocked) -> [&'static str; 2] {
    let strength = match (backend, lock) {
        (DbBackend::Sqlite, _) => return ["", ""],
        (_, Lock::Exclusive) => "FOR UPDATE",
        (DbBackend::MySql, Lock::Shared) => MYSQL_SHARE,
        (_, Lock::Shared) => "FOR SHARE",
    };
    [strength, if if_locked == IfLocked::Skip { "SKIP LOCKED" } else { "" }]
}
