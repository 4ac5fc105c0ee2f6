//! What is kept of deleted users, for access reviews and searches.

use sea_orm::{ColumnTrait, EntityTrait, Order, QueryFilter, QueryOrder, QueryTrait};

use super::handle::{Store, Transaction};
use super::page::{Page, Paging};
use super::tables::deleted_user::{Column, Entity};
use super::tables::{DeletedUser, User};
use super::users::UserFilter;
use crate::types::{OrganizationId, Result, UserId};

impl DeletedUser {
    /// As they were when they were deleted.
    pub(crate) fn user(&self) -> User {
        let Self { user_id, email, name, organization_id, created_at, .. } = self.clone();
        User {
            active: self.active,
            deprovisioned: self.deprovisioned,
            ..User::new(user_id, email, name, organization_id, created_at)
        }
    }
}

impl Store {
    /// The latest deletion first. It does not filter by `email`.
    pub async fn deleted_users(&self, filter: &UserFilter, paging: &Paging) -> Result<Page<DeletedUser>> {
        let query = Entity::find()
            .apply_if(filter.organization_id.as_ref(), |query, id| query.filter(Column::OrganizationId.eq(id)));
        let Some(text) = &filter.q else { return paging.fetch(&self.reader, query, Column::Id, Order::Desc).await };
        let search = self.search(text.as_str()).await?;
        let query = query.filter(search.deleted_users());
        search.page(query, paging, Column::Id, Order::Desc).await
    }

    pub async fn last_deletion(&self, user: &UserId) -> Result<Option<DeletedUser>> {
        Ok(Entity::find().filter(Column::UserId.eq(user)).order_by_desc(Column::Id).one(&self.reader).await?)
    }
}

impl Transaction {
    pub async fn add_deleted_user(&self, user: DeletedUser) -> Result<()> {
        self.add::<Entity>(vec![user]).await
    }

    /// So that they are in the review of no later firm with this id.
    pub async fn forget_firm_of_deleted_users(&self, organization: &OrganizationId) -> Result<()> {
        let theirs = [(Column::OrganizationId, organization.into())];
        self.set::<Entity>(&theirs, &[(Column::OrganizationId, None::<String>.into())]).await
    }
}
