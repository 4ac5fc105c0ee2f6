//! Sessions and the one-time codes that ride on them.

use schemars::JsonSchema;
use sea_orm::sea_query::Expr;
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, ExprTrait, Order, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select,
};
use serde::{Deserialize, Serialize};
use time::Duration;

use super::commit::Commit;
use super::handle::{Store, Transaction};
use super::lookups::SessionWithUser;
use super::page::{Page, Paging};
use super::sql::CHUNK;
use super::tables::session::{Column, Entity, Model};
use super::tables::{Binding, ticket, user};
use crate::types::{ConnectionId, Error, OrganizationId, RecordId, Result, Slug, Timestamp, UserId};

pub(crate) const CODE_LIFETIME: Duration = Duration::seconds(60);
/// Only another client's first code can get in the way of noting this one's.
const MOST_ROUNDS: u8 = 8;

/// Which sessions to list or to end.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SessionFilter {
    /// Only this user's.
    pub user_id: Option<UserId>,
    /// Only those that came through this connection.
    pub connection: Option<ConnectionId>,
    /// Only those of this organization's users, however they came.
    pub organization_id: Option<OrganizationId>,
}

/// The sessions and parked sign-ins that a withdrawal reaches: those that match every part that is set.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub users: Option<Vec<UserId>>,
    pub connection: Option<ConnectionId>,
    pub organization: Option<OrganizationId>,
    /// Not those that came from a vendor.
    pub only_firms: bool,
    /// Not the sessions that are known to rest on another.
    pub binding: Option<RecordId>,
    pub session: Option<RecordId>,
    /// Not the sessions that had a second factor.
    pub only_without_mfa: bool,
    /// Not the sessions that began after this.
    pub begun_by: Option<Timestamp>,
}

/// What a session must be to count.
pub(crate) struct Liveness {
    pub now: Timestamp,
    pub seen_after: Timestamp,
}

impl Store {
    pub async fn session(&self, id: &RecordId) -> Result<Option<SessionWithUser>> {
        self.lookups.sessions.find(id).await
    }

    /// The session that this code was issued with. Of several callers, one gets it.
    pub async fn take_code(&self, code: &RecordId) -> Result<Option<SessionWithUser>> {
        if let Some(at_once) = &self.lookups.taken_codes
            && let Some(taken) = at_once.find(code).await?
        {
            return Ok(Some(taken));
        }
        let Some(found) = self.lookups.codes.find(code).await? else { return Ok(None) };
        let code = Some((code.clone(), found.session.connection.clone()));
        let taken = self.commit(Commit { code, ..Commit::default() }).await?;
        Ok(taken.is_ok().then_some(found))
    }

    pub async fn sessions(&self, filter: &SessionFilter, live: &Liveness, paging: &Paging) -> Result<Page<Model>> {
        paging.fetch(&self.reader, live_sessions(filter, live), Column::Id, Order::Asc).await
    }

    pub async fn latest_session(&self, user: &UserId) -> Result<Option<Model>> {
        Ok(Entity::find().filter(Column::UserId.eq(user)).order_by_desc(Column::CreatedAt).one(&self.reader).await?)
    }

    pub async fn sessions_on_devices(&self, devices: &[RecordId]) -> Result<Vec<Model>> {
        if devices.is_empty() {
            return Ok(Vec::new());
        }
        Ok(Entity::find().filter(Column::Device.is_in(devices)).all(&self.reader).await?)
    }

    pub async fn move_to_device(&self, sessions: &[Model], device: &RecordId) -> Result<()> {
        let elsewhere = sessions.iter().filter(|session| session.device.as_ref() != Some(device));
        for some in Vec::from_iter(elsewhere.map(|session| &session.id)).chunks(CHUNK) {
            let update = Entity::update_many().col_expr(Column::Device, Expr::value(device));
            update.filter(Column::Id.is_in(some.iter().copied())).exec(&self.writer).await?;
        }
        Ok(())
    }

    pub async fn sessions_with_upstream_index(&self, keys: Vec<RecordId>) -> Result<Vec<Model>> {
        Ok(Entity::find().filter(Column::UpstreamIndex.is_in(keys)).all(&self.reader).await?)
    }

    pub async fn sessions_upstream(&self, key: &RecordId) -> Result<Vec<Model>> {
        Ok(Entity::find().filter(Column::UpstreamKey.eq(key)).all(&self.reader).await?)
    }

    pub async fn count_sessions(&self, filter: &SessionFilter, live: &Liveness) -> Result<u64> {
        Ok(live_sessions(filter, live).count(&self.reader).await?)
    }

    pub async fn touch_session(&self, id: &RecordId, now: Timestamp) -> Result<()> {
        Entity::update_many()
            .col_expr(Column::LastSeenAt, Expr::value(now))
            .filter(Column::Id.eq(id))
            .exec(&self.writer)
            .await?;
        Ok(())
    }

    /// Notes that the session has served a client, unless it has ended.
    pub async fn note_client(&self, session: &Model, client: &Slug) -> Result<()> {
        let mut present = Some(session.clone());
        for _ in 0..MOST_ROUNDS {
            let Some(Model { clients, .. }) = present.filter(|it| !it.has_served(client)) else { return Ok(()) };
            let as_read = clients.as_ref().map_or(Column::Clients.is_null(), |read| Column::Clients.eq(read));
            let all = format!("{} {client}", clients.unwrap_or_default());
            let update = Entity::update_many().col_expr(Column::Clients, Expr::value(all.trim()));
            if update.filter(Column::Id.eq(&session.id)).filter(as_read).exec(&self.writer).await?.rows_affected == 1 {
                return Ok(());
            }
            present = self.session(&session.id).await?.map(|it| it.session);
        }
        Err(Error::Busy)
    }
}

impl Transaction {
    /// Deletes some of the sessions in `scope`, and returns them. None are left once it is empty.
    pub async fn delete_some_sessions(&self, scope: &Scope) -> Result<Vec<Model>> {
        let query = Entity::find()
            .filter(scope.condition(Column::UserId, Column::Connection))
            .apply_if(scope.session.as_ref(), |query, id| query.filter(Column::Id.eq(id)))
            .apply_if(scope.only_without_mfa.then_some(Column::Mfa), |query, mfa| {
                query.filter(mfa.eq(false).or(mfa.is_null()))
            })
            .apply_if(scope.begun_by, |query, at| query.filter(Column::CreatedAt.lte(at)))
            .apply_if(scope.binding.as_ref(), |query, id| {
                query.filter(Column::BindingId.eq(id).or(Column::BindingId.is_null()))
            });
        let ended = query.limit(CHUNK as u64).lock_exclusive().all(&self.0).await?;
        if !ended.is_empty() {
            Entity::delete_many().filter(Column::Id.is_in(ended.iter().map(|it| &it.id))).exec(&self.0).await?;
        }
        Ok(ended)
    }

    /// Has none of these people's sessions last longer than this from its beginning.
    pub async fn shorten_sessions(&self, people: &Scope, longest: Duration) -> Result<()> {
        let end = || Expr::cust(format!("created_at + {}", longest.whole_milliseconds()));
        let theirs = Entity::update_many().filter(people.condition(Column::UserId, Column::Connection));
        let longer = theirs.filter(Expr::col(Column::ExpiresAt).gt(end()));
        Ok(longer.col_expr(Column::ExpiresAt, end()).exec(&self.0).await.map(drop)?)
    }

    /// Returns how many there were.
    pub async fn withdraw_tickets(&self, scope: &Scope, cause: &str) -> Result<u64> {
        use ticket::Column::{Connection, UserId, Withdrawn};
        let parked =
            ticket::Entity::update_many().filter(scope.condition(UserId, Connection)).filter(Withdrawn.is_null());
        Ok(parked.col_expr(Withdrawn, Expr::value(cause)).exec(&self.0).await?.rows_affected)
    }
}

impl Model {
    pub(crate) fn has_served(&self, client: &Slug) -> bool {
        self.clients.iter().flat_map(|all| all.split(' ')).any(|served| served == client.as_str())
    }

    /// `None` if they are unknown.
    pub(crate) fn claimed_groups(&self) -> Option<Vec<String>> {
        match self.group_names.as_deref() {
            Some(names) if names.is_empty() => None,
            names => Some(names.cloned().unwrap_or_default()),
        }
    }

    /// When its user signed in: at the IdP, if that said so.
    pub(crate) fn signed_in_at(&self) -> Timestamp {
        self.auth_time.map_or(self.created_at, |at| Ord::min(at, self.created_at))
    }
}

impl Liveness {
    pub fn holds(&self, session: &Model) -> bool {
        self.now < session.expires_at && self.seen_after < session.last_seen_at
    }
}

impl Scope {
    pub fn users(users: Vec<UserId>) -> Self {
        Self { users: Some(users), ..Self::default() }
    }

    pub fn connection(connection: &ConnectionId) -> Self {
        Self { connection: Some(connection.clone()), ..Self::default() }
    }

    pub fn binding(Binding { id, connection, user_id, .. }: &Binding) -> Self {
        Self { connection: Some(connection.clone()), binding: Some(id.clone()), ..Self::users(vec![user_id.clone()]) }
    }

    fn condition<C: ColumnTrait>(&self, user: C, connection: C) -> Condition {
        let staff = |organization| {
            let ids = user::Entity::find().select_only().column(user::Column::Id);
            user.in_subquery(ids.filter(user::Column::OrganizationId.eq(organization)).into_query())
        };
        Condition::all()
            .add_option(self.users.as_ref().map(|users| user.is_in(users)))
            .add_option(self.connection.as_ref().map(|id| connection.eq(id)))
            .add_option(self.organization.as_ref().map(staff))
            .add_option(self.only_firms.then(|| connection.contains(":")))
    }
}

impl From<&SessionFilter> for Scope {
    fn from(filter: &SessionFilter) -> Self {
        let SessionFilter { user_id, connection, organization_id } = filter.clone();
        Self { users: user_id.map(|id| vec![id]), connection, organization: organization_id, ..Self::default() }
    }
}

fn live_sessions(filter: &SessionFilter, live: &Liveness) -> Select<Entity> {
    Entity::find()
        .filter(Column::ExpiresAt.gt(live.now))
        .filter(Column::LastSeenAt.gt(live.seen_after))
        .filter(Scope::from(filter).condition(Column::UserId, Column::Connection))
}
