//! The reads of sign-ins. Those of one kind that arrive together share one query.
//!
//! Nothing is kept: a read joins only a query that has not begun, so it sees all that was committed before it was
//! asked for.

use std::sync::Arc;
use std::time::Duration;

use sea_orm::sea_query::Expr;
use sea_orm::{
    ColumnTrait, DatabaseConnection, DbBackend, DbErr, EntityTrait, FromQueryResult, JoinType, QueryFilter,
    QueryResult, QuerySelect, QueryTrait, Statement, UpdateMany, Value,
};
use tokio::sync::oneshot;

use super::batcher::Batcher;
use super::columns::Stored;
use super::firm_policy::Policy;
use super::keyed::{KeyedStatement, select_by};
use super::tables::{Binding, Session, User, binding, connection, policy, session, ticket, user};
use crate::types::{Error, Result};

/// As for a commit: a database that falls silent must not hold up every later read for good.
const LONGEST_READ: Duration = Duration::from_secs(10);
/// The prefixes that sea-orm gives to the columns of two joined tables.
const FIRST: &str = "A_";
const SECOND: &str = "B_";

static CONNECTIONS: KeyedStatement =
    KeyedStatement::new(|keys, backend| select_by::<connection::Entity>(connection::Column::Id, keys, backend));
static TICKETS: KeyedStatement =
    KeyedStatement::new(|keys, backend| select_by::<ticket::Entity>(ticket::Column::Id, keys, backend));
pub(super) static POLICIES: KeyedStatement =
    KeyedStatement::new(|keys, backend| select_by::<policy::Entity>(policy::Column::OrganizationId, keys, backend));
static SESSIONS: KeyedStatement = KeyedStatement::new(|keys, backend| sessions_by(session::Column::Id, keys, backend));
static CODES: KeyedStatement =
    KeyedStatement::new(|keys, backend| sessions_by(session::Column::CodeHash, keys, backend));
/// PostgreSQL's. It passes over a session that is locked.
static TAKEN_CODES: KeyedStatement = KeyedStatement::new(|keys, backend| {
    let mut statement = sessions_by(session::Column::CodeHash, keys, backend);
    let forgetting = forget_codes().filter(Expr::cust(r#"id = ANY(ARRAY(SELECT "A_id" FROM found))"#)).build(backend);
    statement.sql = format!(
        "WITH found AS ({} FOR UPDATE OF sessions SKIP LOCKED), taken AS ({forgetting}) SELECT * FROM found",
        statement.sql
    );
    statement
});
static BOUND_USERS: KeyedStatement = KeyedStatement::new(|keys, backend| {
    let to_user = binding::Entity::belongs_to(user::Entity).from(binding::Column::UserId).to(user::Column::Id);
    let to_policy =
        user::Entity::belongs_to(policy::Entity).from(user::Column::OrganizationId).to(policy::Column::OrganizationId);
    let bindings = binding::Entity::find().join(JoinType::InnerJoin, to_user.into());
    let with_users = bindings.filter(binding::Column::Id.is_in(keys)).select_also(user::Entity);
    with_users.join(JoinType::LeftJoin, to_policy.into()).column(policy::Column::Policy).build(backend)
});

/// A binding with its user, and the policy of that user's firm.
pub(crate) struct BoundUser {
    pub binding: Binding,
    pub user: User,
    pub policy: Policy,
}

/// A session with its user.
pub(crate) struct SessionWithUser {
    pub session: Session,
    pub user: User,
}

pub(super) struct Lookups {
    pub connections: Lookup<connection::Model>,
    pub tickets: Lookup<ticket::Model>,
    pub policies: Lookup<policy::Model>,
    pub bound_users: Lookup<BoundUser>,
    pub sessions: Lookup<SessionWithUser>,
    pub codes: Lookup<SessionWithUser>,
    /// Where the database can find a code and use it up in one statement.
    pub taken_codes: Option<Lookup<SessionWithUser>>,
}

type Reply<T> = oneshot::Sender<Result<Option<T>>>;

/// Finds a row by a unique key.
pub(super) struct Lookup<T>(Batcher<(String, Reply<T>)>);

struct Query<T> {
    database: DatabaseConnection,
    statement: &'static KeyedStatement,
    /// The column that has the key.
    key: &'static str,
    read: fn(&QueryResult) -> Result<T, DbErr>,
    /// Whether a row goes only to the first who asked for it.
    is_single_use: bool,
}

impl Lookups {
    pub fn start(database: &DatabaseConnection, at_once: usize) -> Self {
        Self {
            connections: Query::new(database, &CONNECTIONS, "id", model).start(at_once),
            tickets: Query::new(database, &TICKETS, "id", model).start(at_once),
            policies: Query::new(database, &POLICIES, "organization_id", model).start(at_once),
            bound_users: Query::new(database, &BOUND_USERS, "A_id", bound).start(at_once),
            sessions: Query::new(database, &SESSIONS, "A_id", signed_in).start(at_once),
            codes: Query::new(database, &CODES, "A_code_hash", signed_in).start(at_once),
            taken_codes: (database.get_database_backend() == DbBackend::Postgres).then(|| {
                let query = Query::new(database, &TAKEN_CODES, "A_code_hash", signed_in);
                Query { is_single_use: true, ..query }.start(at_once)
            }),
        }
    }
}

impl<T: Send + 'static> Lookup<T> {
    pub async fn find(&self, key: &impl ToString) -> Result<Option<T>> {
        let (reply, found) = oneshot::channel();
        self.0.join((key.to_string(), reply))?;
        found.await.map_err(Error::internal)?
    }
}

impl<T: Send + 'static> Query<T> {
    fn new(
        database: &DatabaseConnection,
        statement: &'static KeyedStatement,
        key: &'static str,
        read: fn(&QueryResult) -> Result<T, DbErr>,
    ) -> Self {
        Self { database: database.clone(), statement, key, read, is_single_use: false }
    }

    fn start(self, at_once: usize) -> Lookup<T> {
        let query = Arc::new(self);
        Lookup(Batcher::start(at_once, move |group| Arc::clone(&query).answer(group)))
    }

    async fn answer(self: Arc<Self>, group: Vec<(String, Reply<T>)>) {
        let mut keys: Vec<_> = group.iter().map(|(key, _)| key).collect();
        keys.sort_unstable();
        keys.dedup();
        let mut rows = match self.rows(keys.into_iter().map(Value::from).collect()).await {
            Ok(rows) => rows,
            Err(error) => return group.into_iter().for_each(|(_, reply)| drop(reply.send(Err(error.clone())))),
        };
        for (key, reply) in group {
            // Each reads its own row, so that a damaged one fails only those who asked for it.
            let found = rows.iter().find(|(found, _)| *found == key).map(|(_, row)| (self.read)(row)).transpose();
            if self.is_single_use {
                rows.retain(|(found, _)| *found != key);
            }
            drop(reply.send(found.map_err(Error::from)));
        }
    }

    async fn rows(&self, keys: Vec<Value>) -> Result<Vec<(String, QueryResult)>> {
        let too_slow = |_| Error::Database(format!("a query did not end within {LONGEST_READ:?}"));
        let rows = tokio::time::timeout(LONGEST_READ, self.statement.rows(&self.database, keys)).await;
        rows.map_err(too_slow)??.into_iter().map(|row| Ok((row.try_get("", self.key)?, row))).collect()
    }
}

pub(super) fn forget_codes() -> UpdateMany<session::Entity> {
    session::Entity::update_many()
        .col_expr(session::Column::CodeHash, Expr::null())
        .col_expr(session::Column::CodeGrant, Expr::null())
}

fn sessions_by(column: session::Column, keys: Vec<Value>, backend: DbBackend) -> Statement {
    let to_user = session::Entity::belongs_to(user::Entity).from(session::Column::UserId).to(user::Column::Id);
    let sessions = session::Entity::find().join(JoinType::InnerJoin, to_user.into()).filter(column.is_in(keys));
    sessions.select_also(user::Entity).build(backend)
}

fn model<M: FromQueryResult>(row: &QueryResult) -> Result<M, DbErr> {
    M::from_query_result(row, "")
}

fn bound(row: &QueryResult) -> Result<BoundUser, DbErr> {
    Ok(BoundUser {
        binding: Binding::from_query_result(row, FIRST)?,
        user: User::from_query_result(row, SECOND)?,
        policy: row.try_get::<Option<Stored<Policy>>>("", "policy")?.map(|stored| stored.0).unwrap_or_default(),
    })
}

fn signed_in(row: &QueryResult) -> Result<SessionWithUser, DbErr> {
    Ok(SessionWithUser {
        session: Session::from_query_result(row, FIRST)?,
        user: User::from_query_result(row, SECOND)?,
    })
}
