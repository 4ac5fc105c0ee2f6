//! Checking again, in the commit, what a sign-in relied on.
//!
//! A withdrawal locks the connection's authority or the user before it changes anything and ends their sessions. A
//! commit locks the same rows before it reads. So either the commit sees the withdrawal, or the withdrawal sees the
//! session. Both rely on each statement seeing what was committed before it: READ COMMITTED.

use std::collections::BTreeSet;

use sea_orm::{ConnectionTrait, DatabaseTransaction, DbErr};

use super::firm_policy::Policy;
use super::keyed::{Parameters, keys};
use super::records::Authority;
use super::row_locks::{AUTHORITIES, IfLocked, Lock, Rows};
use super::tables::{User, authority, user};
use crate::types::{ConnectionId, OrganizationId, RecordId};

pub(super) const USERS: Rows<user::Entity> = Rows::by(user::Column::Id);

/// What was read on the way to a session.
#[derive(Debug, Clone)]
pub(crate) struct Precondition {
    /// It is on, and has this authority.
    pub connection: ConnectionId,
    pub authority: Authority,
    /// They are exactly as they were read.
    pub user: Option<User>,
    /// It leads to that user.
    pub binding: Option<RecordId>,
    /// The user's firm has this policy, and is a member if the connection is a federation's.
    pub firm: Option<(OrganizationId, Policy)>,
}

impl Precondition {
    /// The one whose changes it may have to wait for: the user's firm, or without one the connection.
    pub fn firm(&self) -> ConnectionId {
        self.firm.as_ref().map_or_else(|| self.connection.clone(), |(id, _)| ConnectionId::Organization(id.clone()))
    }
}

/// What another request got to first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CommitConflict {
    Assertion,
    /// The ticket or the code.
    Ticket,
    /// The user, their binding or their firm's membership or policy changed meanwhile.
    Account,
    /// The connection was switched off or has another authority.
    Authority,
    /// A launch's integration was changed or deleted.
    Integration,
    /// A launch's session was ended.
    Session,
}

/// What some preconditions are about, as it will stay until the transaction ends.
pub(super) struct Held {
    authorities: Vec<authority::Model>,
    users: Vec<User>,
    /// Each is a table, a key and a value: a binding's user, or a firm's policy or one of its federations.
    facts: Vec<(String, String, String)>,
}

impl Held {
    /// Locks the authorities against change, and the users as `lock` says.
    pub async fn lock(
        transaction: &DatabaseTransaction,
        all: &[&Precondition],
        lock: Lock,
        if_locked: IfLocked,
    ) -> Result<Self, DbErr> {
        let connections = keys(BTreeSet::from_iter(all.iter().map(|it| it.connection.to_string())));
        let authorities = AUTHORITIES.read(transaction, connections, Lock::Shared, if_locked).await?;
        let users = keys(all.iter().filter_map(|it| Some(&it.user.as_ref()?.id)));
        let users = USERS.read(transaction, users, lock, if_locked).await?;
        Ok(Self { authorities, users, facts: read_facts(transaction, all).await? })
    }

    pub fn check(&self, precondition: &Precondition) -> Result<(), CommitConflict> {
        let Precondition { connection, authority, user, binding, firm } = precondition;
        let is_as_read = |row: &authority::Model| row.enabled && row.authority.as_deref() == Some(authority);
        if !self.authorities.iter().any(|row| row.connection == *connection && is_as_read(row)) {
            return Err(CommitConflict::Authority);
        }
        let is_bound = |(id, user): (&RecordId, &User)| self.facts("bindings", id.as_str()).eq([user.id.as_str()]);
        let holds = user.as_ref().is_none_or(|user| self.users.contains(user))
            && binding.as_ref().zip(user.as_ref()).is_none_or(is_bound)
            && firm.as_ref().is_none_or(|(id, policy)| self.reaches(connection, id) && self.has_policy(id, policy));
        if holds { Ok(()) } else { Err(CommitConflict::Account) }
    }

    fn reaches(&self, connection: &ConnectionId, firm: &OrganizationId) -> bool {
        match connection {
            ConnectionId::Federation(id) => self.facts("memberships", firm.as_str()).any(|it| it == id.as_str()),
            ConnectionId::Vendor(_) | ConnectionId::Organization(_) => true,
        }
    }

    fn has_policy(&self, firm: &OrganizationId, policy: &Policy) -> bool {
        let stored = self.facts("policies", firm.as_str()).next();
        stored.map_or_else(|| Ok(Policy::default()), serde_json::from_str).is_ok_and(|stored| stored == *policy)
    }

    fn facts<'a>(&'a self, table: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
        self.facts.iter().filter(move |fact| fact.0 == table && fact.1 == key).map(|fact| fact.2.as_str())
    }
}

/// In one statement, which follows the locks and so sees what their last holders committed.
async fn read_facts(
    transaction: &DatabaseTransaction,
    all: &[&Precondition],
) -> Result<Vec<(String, String, String)>, DbErr> {
    let firms = |is_wanted: fn(&ConnectionId) -> bool| {
        let wanted = all.iter().filter(|it| is_wanted(&it.connection));
        keys(BTreeSet::from_iter(wanted.filter_map(|it| Some(&it.firm.as_ref()?.0))))
    };
    let wanted = [
        ("policies", "organization_id", "policy", firms(|_| true)),
        ("memberships", "organization_id", "federation_id", firms(|id| matches!(id, ConnectionId::Federation(_)))),
        ("bindings", "id", "user_id", keys(all.iter().filter_map(|it| it.binding.as_ref()))),
    ];
    let (mut parameters, mut parts) = (Parameters::new(transaction.get_database_backend()), Vec::new());
    for (table, key, value, keys) in wanted.into_iter().filter(|(.., keys)| !keys.is_empty()) {
        parts.push(format!("SELECT '{table}', {key}, {value} FROM {table} WHERE {key} IN ({})", parameters.list(keys)));
    }
    if parts.is_empty() {
        return Ok(Vec::new());
    }
    let rows = transaction.query_all_raw(parameters.statement(parts.join(" UNION ALL "))).await?;
    rows.iter().map(|row| row.try_get_many_by_index()).collect()
}
