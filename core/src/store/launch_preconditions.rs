//! Checking again, in the commit, what a launch relied on.
//!
//! The commit takes shared locks on the organization, the user, the integration and the session, in the order in which
//! withdrawals take theirs. A change of policy locks the organization, and the other withdrawals write one of those
//! rows. So either the commit sees the withdrawal, or the withdrawal is not answered before the commit has ended.

use std::collections::BTreeSet;

use sea_orm::{DatabaseTransaction, DbErr, FromQueryResult};

use super::keyed::keys;
use super::lookups::POLICIES;
use super::preconditions::{CommitConflict, USERS};
use super::row_locks::{IfLocked, Lock, ORGANIZATIONS, Rows};
use super::tables::{Session, User, integration, organization, policy, session};
use crate::keys::is_same_sealing;
use crate::types::{OrganizationId, RecordId};

const INTEGRATIONS: Rows<integration::Entity> = Rows::by(integration::Column::UserId);
const SESSIONS: Rows<session::Entity> = Rows::by(session::Column::Id);

/// What was read on the way to a launch.
#[derive(Debug, Clone)]
pub(crate) struct LaunchPrecondition {
    /// It is as it was read and not closed, and its user has access.
    pub integration: integration::Model,
    /// The user is in it, and it allows the vendor.
    pub organization: Option<OrganizationId>,
    /// That of the browser that asks. It has not been ended.
    pub session: Option<RecordId>,
}

/// What some launches rest on, as it will stay until the transaction ends.
pub(super) struct HeldForLaunches {
    organizations: Vec<organization::Model>,
    users: Vec<User>,
    policies: Vec<policy::Model>,
    integrations: Vec<integration::Model>,
    sessions: Vec<Session>,
    if_locked: IfLocked,
}

impl HeldForLaunches {
    pub async fn lock(
        transaction: &DatabaseTransaction,
        all: &[&LaunchPrecondition],
        if_locked: IfLocked,
    ) -> Result<Self, DbErr> {
        let firms = keys(BTreeSet::from_iter(all.iter().filter_map(|it| it.organization.as_ref())));
        let user_ids = keys(all.iter().map(|it| &it.integration.user_id));
        let organizations = ORGANIZATIONS.read(transaction, firms.clone(), Lock::Shared, if_locked).await?;
        let users = USERS.read(transaction, user_ids.clone(), Lock::Shared, if_locked).await?;
        let policies = POLICIES.rows(transaction, firms).await?;
        let policies =
            policies.iter().map(|row| policy::Model::from_query_result(row, "")).collect::<Result<_, _>>()?;
        let integrations = INTEGRATIONS.read(transaction, user_ids, Lock::Shared, if_locked).await?;
        let sessions = keys(all.iter().filter_map(|it| it.session.as_ref()));
        let sessions = SESSIONS.read(transaction, sessions, Lock::Shared, if_locked).await?;
        Ok(Self { organizations, users, policies, integrations, sessions, if_locked })
    }

    pub fn check(&self, precondition: &LaunchPrecondition) -> Result<(), CommitConflict> {
        let LaunchPrecondition { integration, organization, session } = precondition;
        // A user may name an organization that has no row, and then there is nothing to lock.
        let is_skipped = |id: &OrganizationId| {
            self.if_locked == IfLocked::Skip && self.organizations.iter().all(|row| row.id != *id)
        };
        let user = self.users.iter().find(|user| user.id == integration.user_id);
        let policy = self.policies.iter().find(|row| Some(&row.organization_id) == organization.as_ref());
        let may_launch = !organization.as_ref().is_some_and(is_skipped)
            && user.is_some_and(|user| user.has_access() && user.organization_id == *organization)
            && user.is_some_and(|user| !user.has_closed_integration(integration))
            && policy.is_none_or(|row| row.policy.allows(integration.provider.slug()));
        if !may_launch {
            Err(CommitConflict::Account)
        } else if !self.integrations.iter().any(|stored| is_unchanged(stored, integration)) {
            Err(CommitConflict::Integration)
        } else if session.as_ref().is_some_and(|id| self.sessions.iter().all(|live| live.id != *id)) {
            Err(CommitConflict::Session)
        } else {
            Ok(())
        }
    }
}

/// A rotation of the master key is no change.
fn is_unchanged(stored: &integration::Model, read: &integration::Model) -> bool {
    let integration::Model { user_id, provider, name_id, sealed_user_key, membership } = stored;
    (user_id, provider, name_id, membership) == (&read.user_id, &read.provider, &read.name_id, &read.membership)
        && is_same_sealing(sealed_user_key.as_deref(), read.sealed_user_key.as_deref())
}
