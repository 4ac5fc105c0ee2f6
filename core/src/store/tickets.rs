//! Short-lived state that the holder of a random value may use once: pending requests, link tokens and the like.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde::Serialize;
use serde::de::DeserializeOwned;
use time::Duration;

use super::commit::Commit;
use super::handle::{Store, Transaction};
use super::sql::insert;
use super::tables::{spent, ticket};
use crate::types::{Error, RecordId, Result, Timestamp, UserId};

pub(crate) const REQUEST_KIND: &str = "request";
pub(crate) const LAUNCH_KIND: &str = "launch";
pub(crate) const AUTHORIZATION_KIND: &str = "authorization";
pub(crate) const CALLBACK_KIND: &str = "callback";
pub(crate) const CONSOLE_REQUEST_KIND: &str = "console request";
/// Anyone can make tickets of these kinds, so each is capped in number.
pub(super) const STRANGERS_KINDS: &[&str] =
    &[REQUEST_KIND, LAUNCH_KIND, AUTHORIZATION_KIND, CALLBACK_KIND, CONSOLE_REQUEST_KIND];

/// A kind of ticket. The kind is part of the row's key, so a token of one kind never opens another.
pub(crate) trait Ticket: Serialize + DeserializeOwned {
    const KIND: &'static str;
    const LIFETIME: Duration;

    fn id(secret: &str) -> RecordId {
        ticket_id(Self::KIND, secret)
    }

    fn row(&self, secret: &str, now: Timestamp) -> Result<ticket::Model> {
        let payload = serde_json::to_string(self).map_err(Error::internal)?;
        Ok(ticket::Model {
            id: Self::id(secret),
            kind: Self::KIND.to_owned(),
            payload,
            expires_at: now + Self::LIFETIME,
            connection: None,
            user_id: None,
            withdrawn: None,
        })
    }
}

/// A ticket that has not expired or been used.
pub(crate) struct HeldTicket<T> {
    pub ticket: T,
    pub expires_at: Timestamp,
    /// Why it can no longer be used, if it cannot.
    pub withdrawn: Option<String>,
}

impl Store {
    /// Reads a ticket that is still good, and when it expires, without using it up.
    pub async fn ticket<T: Ticket>(&self, secret: &str, now: Timestamp) -> Result<Option<(T, Timestamp)>> {
        let good = self.held_ticket(secret, now).await?.filter(|held| held.withdrawn.is_none());
        Ok(good.map(|held| (held.ticket, held.expires_at)))
    }

    pub async fn held_ticket<T: Ticket>(&self, secret: &str, now: Timestamp) -> Result<Option<HeldTicket<T>>> {
        let row = self.lookups.tickets.find(&T::id(secret)).await?;
        let Some(row) = row.filter(|row| row.expires_at > now) else { return Ok(None) };
        let ticket = serde_json::from_str(&row.payload).map_err(Error::internal)?;
        Ok(Some(HeldTicket { ticket, expires_at: row.expires_at, withdrawn: row.withdrawn }))
    }

    /// Whether a client's, a vendor's or the console's request waits for a sign-in under this secret.
    pub async fn has_waiting_request(&self, secret: &str, now: Timestamp) -> Result<bool> {
        for kind in [AUTHORIZATION_KIND, LAUNCH_KIND, CONSOLE_REQUEST_KIND] {
            if self.lookups.tickets.find(&ticket_id(kind, secret)).await?.is_some_and(|row| row.expires_at > now) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The good tickets that are listed under a user, each with its id.
    pub async fn tickets_of<T: Ticket>(&self, user: &UserId, now: Timestamp) -> Result<Vec<(RecordId, T)>> {
        let theirs = ticket::Entity::find().filter(ticket::Column::UserId.eq(user)).all(&self.reader).await?;
        let good =
            theirs.into_iter().filter(|row| row.kind == T::KIND && row.expires_at > now && row.withdrawn.is_none());
        good.map(|row| Ok((row.id, serde_json::from_str(&row.payload).map_err(Error::internal)?))).collect()
    }

    /// Leaves them to whoever has their secrets.
    pub async fn unlist_tickets(&self, ids: Vec<RecordId>) -> Result<()> {
        let unlisted = ticket::Entity::update_many().col_expr(ticket::Column::UserId, Expr::null());
        Ok(unlisted.filter(ticket::Column::Id.is_in(ids)).exec(&self.writer).await.map(drop)?)
    }

    /// For one that rests on nothing.
    pub async fn add_ticket(&self, row: ticket::Model) -> Result<()> {
        let written = self.commit(Commit { ticket: Some(row), ..Commit::default() }).await?;
        written.map_err(|_| Error::internal("a ticket was not stored"))
    }

    /// Of several callers, one uses the ticket up.
    pub async fn spend_ticket<T: Ticket>(&self, secret: &str) -> Result<bool> {
        self.spend_ticket_by_id(T::id(secret)).await
    }

    pub async fn spend_ticket_by_id(&self, id: RecordId) -> Result<bool> {
        Ok(self.commit(Commit { redeem: vec![id], ..Commit::default() }).await?.is_ok())
    }

    pub async fn is_spent(&self, id: &RecordId) -> Result<bool> {
        Ok(spent::Entity::find_by_id(id.clone()).one(&self.reader).await?.is_some())
    }
}

impl Transaction {
    pub async fn add_ticket(&self, row: ticket::Model) -> Result<()> {
        Ok(insert::<ticket::Entity>(&self.0, [row]).await?)
    }

    /// It reads all of their kind.
    pub async fn delete_tickets<T: Ticket>(&self, is_meant: impl Fn(&T) -> bool) -> Result<()> {
        for row in ticket::Entity::find().filter(ticket::Column::Kind.eq(T::KIND)).all(&self.0).await? {
            if serde_json::from_str(&row.payload).is_ok_and(|ticket| is_meant(&ticket)) {
                ticket::Entity::delete_by_id(row.id).exec(&self.0).await?;
            }
        }
        Ok(())
    }

    pub async fn redeem_ticket<T: Ticket>(&self, secret: &str) -> Result<bool> {
        Ok(ticket::Entity::delete_by_id(T::id(secret))
            .filter(ticket::Column::Withdrawn.is_null())
            .exec(&self.0)
            .await?
            .rows_affected
            > 0)
    }
}

fn ticket_id(kind: &str, secret: &str) -> RecordId {
    RecordId::of(&[kind, secret])
}
