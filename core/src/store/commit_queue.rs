//! Commits that arrive together share one transaction, and so one flush to disk.
//!
//! Such a group waits for no firm's lock. A commit that would have to, or that anything else is wrong with, is left out
//! of it and written alone, in its firm's turn.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use sea_orm::{ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr};
use tokio::sync::oneshot;

use super::batcher::Batcher;
use super::commit::{Commit, Failure, as_one_statement, write_together};
use super::preconditions::CommitConflict;
use super::sql::{begin, is_deadlock, sql_state};
use super::turns::Turns;
use crate::types::{Error, Result};

const DEADLOCK_RETRIES: usize = 5;
/// A database that falls silent, as in a failover, would otherwise hold up every later commit for good.
const LONGEST_WRITE: Duration = Duration::from_secs(10);

/// A commit that was left out of its group is handed back.
type Reply = oneshot::Sender<Result<Option<Box<Commit>>>>;

pub(super) struct CommitQueue {
    database: DatabaseConnection,
    all: Batcher<(Box<Commit>, Reply)>,
    /// On a server, those without a precondition do not wait for the many statements of those with one.
    light: Option<Batcher<(Box<Commit>, Reply)>>,
    count: AtomicU64,
    pub turns: Turns,
}

impl CommitQueue {
    pub fn start(database: &DatabaseConnection, connections: u32) -> Self {
        let groups = |at_once| {
            let database = database.clone();
            Batcher::start(at_once, move |group| answer_group(database.clone(), group))
        };
        let (all, light) = match database.get_database_backend() {
            DbBackend::Sqlite => (groups(1), None),
            _ => (groups(2), Some(groups(2))),
        };
        Self { database: database.clone(), all, light, count: AtomicU64::new(0), turns: Turns::new(connections) }
    }

    pub async fn write(&self, commit: Commit) -> Result<Result<(), CommitConflict>> {
        self.count.fetch_add(1, Ordering::Relaxed);
        let (reply, outcome) = oneshot::channel();
        let groups = self.light.as_ref().filter(|_| !commit.has_precondition()).unwrap_or(&self.all);
        groups.join((Box::new(commit), reply))?;
        match outcome.await.map_err(Error::internal)?? {
            Some(left_out) => Box::pin(self.write_alone(&left_out)).await,
            None => Ok(Ok(())),
        }
    }

    /// How many commits have been asked for.
    pub fn count(&self) -> u64 {
        self.count.load(Ordering::Relaxed)
    }

    async fn write_alone(&self, commit: &Commit) -> Result<Result<(), CommitConflict>> {
        let (_turn, mut retries) = (self.turns.take(commit.firm()).await?, 0..DEADLOCK_RETRIES);
        loop {
            let written = in_time(async {
                let transaction = begin(&self.database).await?;
                let written = commit.write_alone(&transaction).await;
                end(transaction, written).await
            });
            match written.await {
                Ok(()) => return Ok(Ok(())),
                Err(Failure::CommitConflict(lost)) => return Ok(Err(lost)),
                Err(Failure::Database(error)) if is_deadlock(&error) && retries.next().is_some() => {}
                Err(Failure::Database(error)) => return Err(error.into()),
            }
        }
    }
}

async fn answer_group(database: DatabaseConnection, mut group: Vec<(Box<Commit>, Reply)>) {
    // Nobody would receive the session of a request that has gone away.
    group.retain(|(_, reply)| !reply.is_closed());
    if group.is_empty() {
        return;
    }
    let commits = Vec::from_iter(group.iter().map(|(commit, _)| &**commit));
    let are_written = match in_time(write_group(&database, &commits)).await {
        Ok(are_written) => are_written,
        Err(Failure::Database(error)) if !is_about_the_rows(&error) => {
            let error = Error::from(error);
            return group.into_iter().for_each(|(_, reply)| drop(reply.send(Err(error.clone()))));
        }
        // One of them is at fault, and only trying each alone tells which.
        Err(_) => vec![false; group.len()],
    };
    for ((commit, reply), is_written) in group.into_iter().zip(are_written) {
        drop(reply.send(Ok((!is_written).then_some(commit))));
    }
}

async fn write_group(database: &DatabaseConnection, commits: &[&Commit]) -> Result<Vec<bool>, Failure> {
    if let Some(statement) = as_one_statement(database.get_database_backend(), commits) {
        return Ok(database.execute_raw(statement).await.map(|_| vec![true; commits.len()])?);
    }
    let transaction = begin(database).await?;
    let written = write_together(&transaction, commits).await;
    end(transaction, written).await
}

async fn end<T>(transaction: DatabaseTransaction, written: Result<T, Failure>) -> Result<T, Failure> {
    if written.is_ok() {
        transaction.commit().await?
    } else {
        transaction.rollback().await?
    }
    written
}

async fn in_time<T>(write: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    let too_slow = |_| DbErr::Custom(format!("a commit did not end within {LONGEST_WRITE:?}"));
    tokio::time::timeout(LONGEST_WRITE, write).await.map_err(too_slow)?
}

/// As opposed to a database that is down or locked, for which each member of the group would wait again.
fn is_about_the_rows(error: &DbErr) -> bool {
    const SQLITE_BUSY: &str = "5";
    sql_state(error).is_some_and(|state| state != SQLITE_BUSY)
}
