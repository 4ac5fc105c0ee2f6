//! The authority of each connection.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, Select};

use super::handle::{Store, Transaction};
use super::row_locks::AUTHORITIES;
use super::sql::unique;
use super::tables::authority::{Column, Entity, Model};
use crate::types::{ConnectionId, Result};

impl Store {
    pub async fn authorities(&self, ids: impl IntoIterator<Item = &ConnectionId>) -> Result<Vec<Model>> {
        Ok(Entity::find().filter(Column::Connection.is_in(ids)).all(&self.reader).await?)
    }

    pub async fn authority(&self, id: &ConnectionId) -> Result<Option<Model>> {
        unique(&self.reader, Entity::find_by_id(id.clone()).into_model()).await
    }

    pub async fn enabled_vendors(&self) -> Result<Vec<Model>> {
        Ok(enabled_vendors().all(&self.reader).await?)
    }
}

impl Transaction {
    /// Waits for the sign-ins that are being committed on the connection, and holds up the rest until this ends.
    pub async fn lock_authority(&self, id: &ConnectionId) -> Result<Option<Model>> {
        Ok(AUTHORITIES.take(&self.0, id.into()).await?)
    }

    pub async fn enabled_vendors(&self) -> Result<Vec<ConnectionId>> {
        Ok(enabled_vendors().select_only().column(Column::Connection).into_tuple().all(&self.0).await?)
    }

    /// Of two that add the first row at once, one fails.
    pub async fn put_authority(&self, row: Model, is_new: bool) -> Result<()> {
        if is_new { self.add::<Entity>(vec![row]).await } else { self.put::<Entity>(&[row]).await.map(drop) }
    }

    pub async fn delete_authority(&self, id: &ConnectionId) -> Result<()> {
        self.remove::<Entity>(&[(Column::Connection, id.into())]).await.map(drop)
    }
}

fn enabled_vendors() -> Select<Entity> {
    Entity::find().filter(Column::Enabled.eq(true)).filter(Column::Connection.not_like("%:%"))
}
