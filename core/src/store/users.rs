//! Users and their outbound integrations.

use std::collections::{HashMap, HashSet};

use schemars::JsonSchema;
use sea_orm::sea_query::{Expr, ExprTrait};
use sea_orm::{ColumnTrait, EntityTrait, Order, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
use serde::Deserialize;
use serde_json::json;

use super::handle::{Store, Transaction};
use super::page::{Page, Paging};
use super::search::Search;
use super::sql::{CHUNK, insert, unique, upsert};
use super::tables::{User, integration, leaver, user};
use crate::words::{
    Email, Error, ErrorCode, EventData, Name, OrganizationId, OutboundProvider, RecordId, Refusal, Result, Subject,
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
    /// Part of their id, email or name, of one of their subjects or of their firm, in any case.
    pub q: Option<Subject>,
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
            created_at,
        }
    }

    /// Whether both the app and their firm's directory let them in.
    pub fn has_access(&self) -> bool {
        self.active && !self.deprovisioned
    }

    pub(crate) fn check_access(&self) -> Result<(), Refusal> {
        let (id, refuse) = (&self.id, |detail| Refusal::new(ErrorCode::UserInactive, detail));
        if self.deprovisioned {
            return Err(refuse(format!("the user {id} has been deprovisioned by their firm's directory"))
                .with_hint("If they should have access, have the firm activate them in its directory. Setting active does not undo this."));
        }
        if !self.active {
            return Err(refuse(format!("the user {id} is deactivated"))
                .with_hint(format!("Set active to true on the user {id}, if they should have access.")));
        }
        Ok(())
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

    pub async fn users_with_email(&self, email: &Email) -> Result<Vec<user::Model>> {
        Ok(user::Entity::find().filter(user::Column::EmailKey.eq(email.key())).all(&self.reader).await?)
    }

    pub async fn users_with_emails_of(&self, users: &[User]) -> Result<Vec<User>> {
        let same = user::Column::EmailKey.is_in(users.iter().map(|user| &user.email_key));
        Ok(user::Entity::find().filter(same).all(&self.reader).await?)
    }

    /// The deactivated user who had this address, and has since been given another.
    pub async fn leaver(&self, email: &Email) -> Result<Option<UserId>> {
        Ok(unique(&self.reader, leaver::Entity::find_by_id(email.key()).into_model::<leaver::Model>())
            .await?
            .map(|row| row.user_id))
    }

    pub async fn users(&self, filter: &UserFilter, paging: &Paging) -> Result<Page<user::Model>> {
        let query = user::Entity::find()
            .apply_if(filter.q.as_ref(), |query, text| query.filter(Search::new(text).users()))
            .apply_if(filter.email.as_ref(), |query, email| query.filter(user::Column::EmailKey.eq(email.key())))
            .apply_if(filter.organization_id.as_ref(), |query, id| query.filter(user::Column::OrganizationId.eq(id)));
        paging.fetch(&self.reader, query, user::Column::Id, Order::Asc).await
    }

    pub async fn integration(&self, user: &UserId, provider: &OutboundProvider) -> Result<Option<integration::Model>> {
        unique(&self.reader, integration::Entity::find_by_id((user.clone(), provider.clone())).into_model()).await
    }

    pub async fn integrations(&self, user: &UserId) -> Result<Vec<integration::Model>> {
        let query = integration::Entity::find().filter(integration::Column::UserId.eq(user));
        Ok(query.order_by_asc(integration::Column::Provider).all(&self.reader).await?)
    }
}

impl Transaction {
    /// Waits for these users' sign-ins that are being committed, and keeps others from them until this ends.
    pub async fn lock_users(&self, ids: impl IntoIterator<Item = &UserId>) -> Result<Vec<User>> {
        self.lock_users_where(user::Column::Id.is_in(ids)).await
    }

    pub async fn lock_user(&self, id: &UserId) -> Result<User> {
        self.lock_users([id]).await?.pop().ok_or_else(|| Error::missing("user", id))
    }

    /// Those of these users who are in the organization once they are locked.
    pub async fn lock_staff(&self, organization: &OrganizationId, ids: Vec<&UserId>) -> Result<Vec<User>> {
        let mut users = if ids.is_empty() { Vec::new() } else { self.lock_users(ids).await? };
        users.retain(|user| user.organization_id.as_ref() == Some(organization));
        Ok(users)
    }

    /// Some of an organization's users, for moving them all a part at a time.
    pub async fn lock_some_users(&self, organization: &OrganizationId) -> Result<Vec<User>> {
        let staff = user::Entity::find().filter(user::Column::OrganizationId.eq(organization));
        Ok(staff.order_by_asc(user::Column::Id).limit(CHUNK as u64).lock_exclusive().all(&self.0).await?)
    }

    pub async fn lock_just_in_time_users(&self, email_keys: Vec<&RecordId>) -> Result<Vec<User>> {
        self.lock_users_where(user::Column::EmailKey.is_in(email_keys).and(user::Column::JustInTime.eq(true))).await
    }

    pub async fn existing_users(&self, ids: impl IntoIterator<Item = &UserId>) -> Result<HashSet<UserId>> {
        let query = user::Entity::find().select_only().column(user::Column::Id).filter(user::Column::Id.is_in(ids));
        Ok(query.into_tuple().all(&self.0).await?.into_iter().collect())
    }

    /// Whether any user has the address, or a deactivated one had it.
    pub async fn is_address_taken(&self, email_key: &RecordId) -> Result<bool> {
        let holders = user::Entity::find().filter(user::Column::EmailKey.eq(email_key)).all(&self.0).await?;
        Ok(!holders.is_empty() || !leaver::Entity::find_by_id(email_key.clone()).all(&self.0).await?.is_empty())
    }

    /// Fails if one of them has been added since they were looked for.
    pub async fn add_users(&self, users: Vec<User>) -> Result<()> {
        Ok(insert::<user::Entity>(&self.0, users).await?)
    }

    pub async fn replace_users(&self, users: Vec<User>) -> Result<()> {
        use user::Column::{Active, Deprovisioned, Email, EmailKey, JustInTime, Name, OrganizationId};
        Ok(upsert::<user::Entity>(
            &self.0,
            users,
            [Email, EmailKey, Name, OrganizationId, Active, Deprovisioned, JustInTime],
        )
        .await?)
    }

    pub async fn remember_leaver(&self, user: &User) -> Result<()> {
        let row = leaver::Model { email_key: user.email_key.clone(), user_id: user.id.clone() };
        Ok(upsert::<leaver::Entity>(&self.0, [row], [leaver::Column::UserId]).await?)
    }

    pub async fn forget_leaver(&self, user: &UserId) -> Result<()> {
        Ok(leaver::Entity::delete_many().filter(leaver::Column::UserId.eq(user)).exec(&self.0).await.map(drop)?)
    }

    /// Their bindings, mappings, integrations and sessions go with them.
    pub async fn delete_user(&self, id: &UserId) -> Result<bool> {
        Ok(user::Entity::delete_by_id(id.clone()).exec(&self.0).await?.rows_affected > 0)
    }

    pub async fn integration(&self, user: &UserId, provider: &OutboundProvider) -> Result<Option<integration::Model>> {
        Ok(integration::Entity::find_by_id((user.clone(), provider.clone())).all(&self.0).await?.pop())
    }

    pub async fn put_integration(&self, row: integration::Model) -> Result<()> {
        let columns = [integration::Column::NameId, integration::Column::SealedUserKey];
        Ok(upsert::<integration::Entity>(&self.0, [row], columns).await?)
    }

    pub async fn delete_integration(&self, user: &UserId, provider: &OutboundProvider) -> Result<bool> {
        let deleted = integration::Entity::delete_by_id((user.clone(), provider.clone())).exec(&self.0).await?;
        Ok(deleted.rows_affected > 0)
    }

    async fn lock_users_where(&self, matching: Expr) -> Result<Vec<User>> {
        Ok(user::Entity::find().filter(matching).order_by_asc(user::Column::Id).lock_exclusive().all(&self.0).await?)
    }
}
