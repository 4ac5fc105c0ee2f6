//! Users and their outbound integrations.

use std::collections::{HashMap, HashSet};

use schemars::JsonSchema;
use sea_orm::sea_query::ExprTrait;
use sea_orm::{ColumnTrait, EntityTrait, Order, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
use serde::Deserialize;
use serde_json::json;

use super::handle::{Store, Transaction};
use super::page::{Page, Paging};
use super::reads::Reads;
use super::sql::{CHUNK, unique};
use super::tables::{Binding, User, integration, leaver, user};
use crate::types::{
    ConnectionId, Email, Error, EventData, Name, OrganizationId, OutboundProvider, Reason, Refusal, Result, Subject,
    Timestamp, UserId,
};

/// Which users to list.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct UserFilter {
    /// Only those with this email, however it is written.
    pub email: Option<Email>,
    /// Only this organization's.
    pub organization_id: Option<OrganizationId>,
    /// Parts of their id, email or name, of their subjects or of their firm. Case, accents and order do not matter.
    pub q: Option<Subject>,
}

/// Whether rows that are read are about to be changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Locking {
    None,
    Exclusive,
}

impl User {
    /// An active user of the app's.
    pub(crate) fn new(
        id: UserId,
        email: Email,
        name: Option<Name>,
        organization_id: Option<OrganizationId>,
        created_at: Timestamp,
    ) -> Self {
        Self {
            id,
            email_key: email.key(),
            email,
            name,
            organization_id,
            active: true,
            deprovisioned: false,
            groups: Vec::new(),
            just_in_time: false,
            provisional: false,
            merged_into: None,
            created_at,
            holds_email: true,
            other_email_key: None,
            entry_id: None,
            membership: 1,
            closed_through: 0,
            awaits_confirmation: false,
        }
    }

    /// Whether both the app and their firm's directory let them in.
    pub fn has_access(&self) -> bool {
        self.active && !self.deprovisioned
    }

    /// Whether they have been at another firm, or at none.
    #[doc(hidden)]
    pub fn has_moved(&self) -> bool {
        self.membership > 1
    }

    /// Whether a sign-in through this connection ends an earlier firm's say about them.
    pub(crate) fn is_confirmed_by(&self, connection: &ConnectionId) -> bool {
        self.awaits_confirmation
            && connection.organization().is_some_and(|it| Some(it) == self.organization_id.as_ref())
    }

    pub(crate) fn may_enter_by(&self, connection: &ConnectionId) -> bool {
        self.active && (!self.deprovisioned || self.is_confirmed_by(connection))
    }

    /// Whether an earlier firm's dismissal has closed this binding of theirs. One on a firm's own connection needs no
    /// closing: it reaches them only while they are at that firm.
    #[doc(hidden)]
    pub fn has_closed(&self, binding: &Binding) -> bool {
        binding.membership <= self.closed_through && binding.connection.organization().is_none()
    }

    pub(crate) fn has_closed_integration(&self, integration: &integration::Model) -> bool {
        integration.membership <= self.closed_through
    }

    pub(crate) fn check_access(&self) -> Result<(), Refusal> {
        let id = &self.id;
        let (detail, hint) = if let Some(other) = &self.merged_into {
            (format!("the user {id} has been merged into {other}"), format!("Have the app use the id {other}."))
        } else if self.deprovisioned && self.awaits_confirmation {
            let hint = "An earlier firm has dismissed them, and a move does not undo that. If they work at their present firm, have it add them to its directory or sign them in at its own IdP, or reinstate them.";
            (format!("the user {id} has been deprovisioned by an earlier firm's directory"), hint.to_owned())
        } else if self.deprovisioned {
            let hint = "If they should have access, have the firm activate them in its directory, or reinstate them if that no longer has a say. Setting active does not undo this.";
            (format!("the user {id} has been deprovisioned by their firm's directory"), hint.to_owned())
        } else if !self.active {
            let hint = format!("Reactivate the user {id}, if they should have access.");
            (format!("the user {id} is deactivated"), hint)
        } else {
            return Ok(());
        };
        Err(Refusal::because(Reason::UserInactive, detail).with_hint(hint))
    }

    /// The refusal of a binding or an integration that has been closed.
    pub(crate) fn closed(&self, what: &str) -> Refusal {
        let detail = format!("this {what} of the user {} was closed when an earlier firm dismissed them", self.id);
        Refusal::because(Reason::UserInactive, detail).with_hint(format!(
            "Their present firm should give them its own {what}. If it has taken the old ones over, reinstate the user \
             with keep_bindings."
        ))
    }

    pub(crate) fn check_not_merged(&self) -> Result<()> {
        match &self.merged_into {
            Some(other) => {
                Err(Error::Conflict(format!("the user {} has been merged into {other}; use that id", self.id)))
            }
            None => Ok(()),
        }
    }

    /// Whether one is provisional and the other the app's, with one email in one organization.
    pub(crate) fn is_twin_of(&self, other: &Self) -> bool {
        self.provisional != other.provisional
            && self.organization_id.is_some()
            && (&self.organization_id, &self.email_key) == (&other.organization_id, &other.email_key)
    }

    /// Whether the API shows the same of both.
    pub(crate) fn looks_like(&self, other: &Self) -> bool {
        json!(self) == json!(other)
    }

    pub(crate) fn event(&self) -> EventData {
        let data = EventData {
            user_id: Some(self.id.clone()),
            organization_id: self.organization_id.clone(),
            ..EventData::default()
        };
        data.with(json!({ "email": self.email, "name": self.name, "active": self.active, "deprovisioned": self.deprovisioned }))
    }
}

impl Store {
    pub async fn user(&self, id: &UserId) -> Result<Option<user::Model>> {
        unique(&self.reader, user::Entity::find_by_id(id.clone()).into_model()).await
    }

    pub async fn existing_user(&self, id: &UserId) -> Result<User> {
        self.user(id).await?.ok_or_else(|| Error::missing("user", id))
    }

    pub async fn users_by_id(&self, ids: impl IntoIterator<Item = &UserId>) -> Result<HashMap<UserId, User>> {
        let users = user::Entity::find().filter(user::Column::Id.is_in(ids)).all(&self.reader).await?;
        Ok(users.into_iter().map(|user| (user.id.clone(), user)).collect())
    }

    pub async fn users_with_emails_of(&self, users: &[User]) -> Result<Vec<User>> {
        let same = user::Column::EmailKey.is_in(users.iter().map(|user| &user.email_key));
        Ok(user::Entity::find().filter(same).all(&self.reader).await?)
    }

    pub async fn users(&self, filter: &UserFilter, paging: &Paging) -> Result<Page<user::Model>> {
        let query = user::Entity::find()
            .apply_if(filter.email.as_ref(), |query, email| {
                query.filter(user::Column::EmailKey.eq(email.key())).filter(user::Column::MergedInto.is_null())
            })
            .apply_if(filter.organization_id.as_ref(), |query, id| query.filter(user::Column::OrganizationId.eq(id)));
        let Some(text) = &filter.q else {
            return paging.fetch(&self.reader, query, user::Column::Id, Order::Asc).await;
        };
        let search = self.search(text.as_str()).await?;
        let query = query.filter(search.users());
        search.page(query, paging, user::Column::Id, Order::Asc).await
    }
}

impl Reads<'_> {
    /// Those of them who exist, in the order of their ids.
    pub async fn users(&self, ids: &[&UserId], locking: Locking) -> Result<Vec<User>> {
        let mut found = Vec::new();
        for ids in ids.chunks(CHUNK) {
            let query = user::Entity::find().filter(user::Column::Id.is_in(ids.iter().copied()));
            let query = query.order_by_asc(user::Column::Id);
            found
                .extend(if locking == Locking::Exclusive { query.lock_exclusive() } else { query }.all(&self.0).await?);
        }
        Ok(found)
    }

    /// The next few, for going through them all.
    pub async fn user_ids_after(&self, after: Option<&UserId>, most: u64) -> Result<Vec<UserId>> {
        let later = user::Column::Id.gt(after.map_or("", UserId::as_str));
        let query = user::Entity::find().select_only().column(user::Column::Id).filter(later);
        Ok(query.order_by_asc(user::Column::Id).limit(most).into_tuple().all(&self.0).await?)
    }

    /// The users, of any organization, who have the address by the word of the app or of their directory.
    pub async fn users_with_email(&self, email: &Email) -> Result<Vec<User>> {
        let key = email.key();
        let either = user::Column::EmailKey.eq(&key).or(user::Column::OtherEmailKey.eq(&key));
        let mut users = user::Entity::find().filter(either).all(&self.0).await?;
        users.retain(|user| user.holds_email || user.email_key != key);
        Ok(users)
    }

    /// The user who had this address when they were shut out, and has since been given another.
    pub async fn leaver(&self, email: &Email) -> Result<Option<User>> {
        let Some(row) = leaver::Entity::find_by_id(email.key()).all(&self.0).await?.pop() else { return Ok(None) };
        Ok(self.users(&[&row.user_id], Locking::None).await?.pop())
    }

    pub async fn integration(&self, user: &UserId, provider: &OutboundProvider) -> Result<Option<integration::Model>> {
        unique(&self.0, integration::Entity::find_by_id((user.clone(), provider.clone())).into_model()).await
    }

    pub async fn integrations_of(&self, user: &UserId) -> Result<Vec<integration::Model>> {
        let query = integration::Entity::find().filter(integration::Column::UserId.eq(user));
        Ok(query.order_by_asc(integration::Column::Provider).all(&self.0).await?)
    }
}

impl Transaction {
    /// Waits for these users' sign-ins that are being committed, and keeps others from them until this ends.
    pub async fn lock_users(&self, ids: impl IntoIterator<Item = &UserId>) -> Result<Vec<User>> {
        self.reads().users(&Vec::from_iter(ids), Locking::Exclusive).await
    }

    pub async fn lock_user(&self, id: &UserId) -> Result<User> {
        self.lock_users([id]).await?.pop().ok_or_else(|| Error::missing("user", id))
    }

    /// Some of an organization's users, for moving them all a part at a time.
    pub async fn some_users_of(&self, organization: &OrganizationId) -> Result<Vec<UserId>> {
        let staff = user::Entity::find().filter(user::Column::OrganizationId.eq(organization));
        let ids = staff.select_only().column(user::Column::Id).order_by_asc(user::Column::Id);
        Ok(ids.limit(CHUNK as u64).into_tuple().all(&self.0).await?)
    }

    pub async fn existing_users(&self, ids: impl IntoIterator<Item = &UserId>) -> Result<HashSet<UserId>> {
        let query = user::Entity::find().select_only().column(user::Column::Id).filter(user::Column::Id.is_in(ids));
        Ok(query.into_tuple().all(&self.0).await?.into_iter().collect())
    }

    /// Fails if one of them has been added since they were looked for.
    pub async fn add_users(&self, users: Vec<User>) -> Result<()> {
        self.add::<user::Entity>(users).await
    }

    pub async fn replace_users(&self, users: &[User]) -> Result<()> {
        self.put::<user::Entity>(users).await.map(drop)
    }

    pub async fn remember_leaver(&self, user: &User) -> Result<()> {
        let row = leaver::Model { email_key: user.email_key.clone(), user_id: user.id.clone() };
        self.put::<leaver::Entity>(&[row]).await.map(drop)
    }

    pub async fn forget_leaver(&self, user: &UserId) -> Result<()> {
        self.remove::<leaver::Entity>(&[(leaver::Column::UserId, user.into())]).await.map(drop)
    }

    /// Their bindings, mappings, integrations and sessions go with them.
    pub async fn delete_user(&self, id: &UserId) -> Result<bool> {
        Ok(self.remove::<user::Entity>(&[(user::Column::Id, id.into())]).await? > 0)
    }

    pub async fn put_integration(&self, row: integration::Model) -> Result<()> {
        self.put::<integration::Entity>(&[row]).await.map(drop)
    }

    pub async fn delete_integration(&self, user: &UserId, provider: &OutboundProvider) -> Result<bool> {
        let key = [(integration::Column::UserId, user.into()), (integration::Column::Provider, provider.into())];
        Ok(self.remove::<integration::Entity>(&key).await? > 0)
    }
}
