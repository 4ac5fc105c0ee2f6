//! The writes of sign-ins and launches: what each must find unchanged, what it uses up, and its rows.

use sea_orm::sea_query::LockType;
use sea_orm::{
    ColumnTrait, ConnectionTrait, DatabaseTransaction, DbBackend, DbErr, EntityTrait, QueryFilter, QueryTrait, SqlErr,
    Statement,
};

use super::keyed::{KeyedStatement, keys};
use super::launch_preconditions::{HeldForLaunches, LaunchPrecondition};
use super::lookups::forget_codes;
use super::master_key_lock::locked_master_key;
use super::preconditions::{CommitConflict, Held, Precondition};
use super::row_locks::{IfLocked, Lock, Rows};
use super::sql::{NewRows, insert, insert_few, insertions};
use super::tables::{attempt, message, session, spent, ticket};
use crate::types::{ConnectionId, RecordId};

const SESSIONS_BY_CODE: Rows<session::Entity> = Rows::by(session::Column::CodeHash);

static REDEEM_TICKETS: KeyedStatement = KeyedStatement::new(|keys, backend| {
    let good = ticket::Entity::delete_many().filter(ticket::Column::Withdrawn.is_null());
    good.filter(ticket::Column::Id.is_in(keys)).build(backend)
});
static TAKE_CODES: KeyedStatement =
    KeyedStatement::new(|keys, backend| forget_codes().filter(session::Column::CodeHash.is_in(keys)).build(backend));

/// Rows that are written together or not at all.
#[derive(Debug, Clone, Default)]
pub(crate) struct Commit {
    /// What must still hold.
    pub precondition: Option<Precondition>,
    /// The same, for a launch.
    pub launch: Option<LaunchPrecondition>,
    /// The assertion, which must be unused.
    pub assertion: Option<spent::Model>,
    /// Tickets, which must still be good.
    pub redeem: Vec<RecordId>,
    /// The hash of a session's code, which must be unused, and the session's connection.
    pub code: Option<(RecordId, ConnectionId)>,
    pub session: Option<session::Model>,
    pub ticket: Option<ticket::Model>,
    pub attempt: Option<attempt::Model>,
    /// A copy under each of the node's master keys, with that key's fingerprint. The database's is the one that is kept.
    pub message: Vec<(String, message::Model)>,
}

pub(super) enum Failure {
    CommitConflict(CommitConflict),
    Database(DbErr),
}

impl Commit {
    /// The one whose changes it may have to wait for.
    pub(super) fn firm(&self) -> Option<ConnectionId> {
        let of_launch = || self.launch.as_ref()?.organization.clone().map(ConnectionId::Organization);
        let of_code = || self.code.as_ref().map(|(_, connection)| connection.clone());
        self.precondition.as_ref().map(Precondition::firm).or_else(of_launch).or_else(of_code)
    }

    pub(super) fn has_precondition(&self) -> bool {
        self.precondition.is_some() || self.launch.is_some()
    }

    /// Waits for any lock, and says what stands in its way.
    pub(super) async fn write_alone(&self, transaction: &DatabaseTransaction) -> Result<(), Failure> {
        let lost = |conflict| {
            move |error: DbErr| match error.sql_err() {
                Some(SqlErr::UniqueConstraintViolation(_) | SqlErr::ForeignKeyConstraintViolation(_)) => {
                    Failure::CommitConflict(conflict)
                }
                _ => Failure::Database(error),
            }
        };
        for verdict in check(transaction, &[self], IfLocked::Queue).await? {
            verdict.map_err(Failure::CommitConflict)?;
        }
        let [assertion, session, ticket, attempt] = new_rows(transaction.get_database_backend(), &[self]);
        insert_few(transaction, vec![assertion]).await.map_err(lost(CommitConflict::Assertion))?;
        use_up(transaction, &[self]).await?;
        insert_few(transaction, vec![session]).await.map_err(lost(CommitConflict::Account))?;
        insert_few(transaction, vec![ticket, attempt]).await?;
        Ok(keep_messages(transaction, &[self]).await?)
    }
}

/// Writes those whose preconditions can be seen to hold without waiting, and returns for each whether it is one of them.
pub(super) async fn write_together(transaction: &DatabaseTransaction, all: &[&Commit]) -> Result<Vec<bool>, Failure> {
    let are_ready = Vec::from_iter(check(transaction, all, IfLocked::Skip).await?.iter().map(Result::is_ok));
    let ready = Vec::from_iter(all.iter().zip(&are_ready).filter(|(_, is_ready)| **is_ready).map(|(it, _)| *it));
    use_up(transaction, &ready).await?;
    insert_few(transaction, new_rows(transaction.get_database_backend(), &ready).into()).await?;
    keep_messages(transaction, &ready).await?;
    Ok(are_ready)
}

/// The statement that writes them all, if one is enough. It needs no transaction around it.
pub(super) fn as_one_statement(backend: DbBackend, all: &[&Commit]) -> Option<Statement> {
    let only_inserts =
        |it: &&Commit| !it.has_precondition() && it.redeem.is_empty() && it.code.is_none() && it.message.is_empty();
    let mut statements = all.iter().all(only_inserts).then(|| insertions(backend, new_rows(backend, all).into()))?;
    statements.pop().filter(|_| statements.is_empty())
}

/// Takes the locks, in the order in which withdrawals take theirs, and gives a verdict for each commit.
async fn check(
    transaction: &DatabaseTransaction,
    all: &[&Commit],
    if_locked: IfLocked,
) -> Result<Vec<Result<(), CommitConflict>>, DbErr> {
    let launches = Vec::from_iter(all.iter().filter_map(|it| it.launch.as_ref()));
    let launches = HeldForLaunches::lock(transaction, &launches, if_locked).await?;
    let sign_ins = Vec::from_iter(all.iter().filter_map(|it| it.precondition.as_ref()));
    let sign_ins = Held::lock(transaction, &sign_ins, Lock::Shared, if_locked).await?;
    // Taking a code waits for a withdrawal that is ending its session. On SQLite none can be under way.
    let free_codes = match (if_locked, transaction.get_database_backend()) {
        (IfLocked::Skip, DbBackend::Postgres | DbBackend::MySql) => {
            Some(SESSIONS_BY_CODE.read(transaction, keys(codes(all)), Lock::Exclusive, if_locked).await?)
        }
        _ => None,
    };
    let verdict = |commit: &&Commit| {
        commit.launch.iter().try_for_each(|it| launches.check(it))?;
        commit.precondition.iter().try_for_each(|it| sign_ins.check(it))?;
        match (&commit.code, &free_codes) {
            (Some((code, _)), Some(free)) if free.iter().all(|it| it.code_hash.as_ref() != Some(code)) => {
                Err(CommitConflict::Ticket)
            }
            _ => Ok(()),
        }
    };
    Ok(all.iter().map(verdict).collect())
}

async fn use_up(transaction: &DatabaseTransaction, all: &[&Commit]) -> Result<(), Failure> {
    let were_good = REDEEM_TICKETS.changes_all(transaction, keys(all.iter().flat_map(|it| &it.redeem))).await?
        && TAKE_CODES.changes_all(transaction, keys(codes(all))).await?;
    if were_good { Ok(()) } else { Err(Failure::CommitConflict(CommitConflict::Ticket)) }
}

fn codes<'a>(all: &[&'a Commit]) -> Vec<&'a RecordId> {
    all.iter().filter_map(|it| it.code.as_ref().map(|(code, _)| code)).collect()
}

/// The assertions, sessions, tickets and attempts.
fn new_rows(backend: DbBackend, all: &[&Commit]) -> [NewRows; 4] {
    let mut assertions = Vec::from_iter(all.iter().filter_map(|it| it.assertion.as_ref()));
    // In one order on every node, so that two groups seldom deadlock.
    assertions.sort_by_key(|assertion| &assertion.id);
    [
        NewRows::of::<spent::Entity>(backend, assertions),
        NewRows::of::<session::Entity>(backend, all.iter().filter_map(|it| it.session.as_ref())),
        NewRows::of::<ticket::Entity>(backend, all.iter().filter_map(|it| it.ticket.as_ref())),
        NewRows::of::<attempt::Entity>(backend, all.iter().filter_map(|it| it.attempt.as_ref())),
    ]
}

async fn keep_messages(transaction: &DatabaseTransaction, all: &[&Commit]) -> Result<(), DbErr> {
    if all.iter().all(|commit| commit.message.is_empty()) {
        return Ok(());
    }
    let present = locked_master_key(transaction, LockType::Share).await?;
    let is_present = |key: &String| present.as_ref().is_none_or(|present| present == key);
    let kept = all.iter().filter_map(|commit| commit.message.iter().find(|(key, _)| is_present(key)));
    let kept = Vec::from_iter(kept.map(|(_, row)| row.clone()));
    insert::<message::Entity>(transaction, kept).await
}

impl From<DbErr> for Failure {
    fn from(error: DbErr) -> Self {
        Self::Database(error)
    }
}
