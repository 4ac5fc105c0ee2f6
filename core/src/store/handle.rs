//! The open database, and a transaction on it. Each subject's file adds its queries to these two, or to `Reads` if
//! both need them.

use std::sync::Arc;

use sea_orm::{DatabaseConnection, DatabaseTransaction};
use tokio::sync::Semaphore;

use super::commit::{Commit, Failure};
use super::commit_queue::CommitQueue;
use super::journal::Recorder;
use super::lookups::Lookups;
use super::preconditions::{CommitConflict, Held, Precondition};
use super::row_locks::{IfLocked, Lock};
use super::sql::begin;
use super::turns::Turn;
use crate::types::{ConnectionId, Result};

#[derive(Clone)]
pub(crate) struct Store {
    pub(super) reader: DatabaseConnection,
    /// On SQLite this is a single connection, so never ask for it while holding a transaction.
    pub(super) writer: DatabaseConnection,
    pub(super) commits: Arc<CommitQueue>,
    pub(super) lookups: Arc<Lookups>,
    /// One for each search that may be under way.
    pub(super) searches: Arc<Semaphore>,
}

/// Writes under way. It commits only with its entries for the log of changes, and dropping it undoes it.
pub(crate) struct Transaction(pub(super) DatabaseTransaction, pub(super) Recorder);

impl Store {
    /// For `changes` alone, through which every change goes.
    pub async fn begin(&self) -> Result<Transaction> {
        Ok(Transaction(begin(&self.writer).await?, Recorder::default()))
    }

    pub fn has_one_writer(&self) -> bool {
        self.writer.get_database_backend() == sea_orm::DbBackend::Sqlite
    }

    /// Returns once the rows are durable.
    pub async fn commit(&self, commit: Commit) -> Result<Result<(), CommitConflict>> {
        self.commits.write(commit).await
    }

    /// For a change that many of a firm's requests may make at once. Whoever holds it must not call [`Self::commit`].
    pub async fn turn_of(&self, firm: ConnectionId) -> Result<Turn<'_>> {
        self.commits.turns.take(Some(firm)).await
    }
}

impl Transaction {
    /// Holds a premise for a sign-in that goes on to change its user.
    pub async fn hold(&self, precondition: &Precondition) -> Result<Result<(), CommitConflict>> {
        Ok(Held::lock(&self.0, &[precondition], Lock::Exclusive, IfLocked::Wait).await?.check(precondition))
    }

    /// Adds a sign-in's rows to a change.
    pub async fn write(&self, commit: Commit) -> Result<Result<(), CommitConflict>> {
        match commit.write_alone(&self.0).await {
            Ok(()) => Ok(Ok(())),
            Err(Failure::CommitConflict(lost)) => Ok(Err(lost)),
            Err(Failure::Database(error)) => Err(error.into()),
        }
    }
}
