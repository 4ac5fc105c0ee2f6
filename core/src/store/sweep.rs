//! Deleting what has expired, and what strangers have piled up.

use sea_orm::sea_query::{Expr, SimpleExpr};
use sea_orm::{ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect, TryGetable};
use time::Duration;

use super::handle::Store;
use super::lookups::forget_codes;
use super::records::Outcome;
use super::sessions::CODE_LIFETIME;
use super::tables::{attempt, message, session, setup_link, spent, ticket};
use super::tickets::STRANGERS_KINDS;
use crate::config_file::Config;
use crate::types::{AttemptId, Result, Timestamp};

/// Small, so that sign-ins get their turn at SQLite's one writer.
const BATCH: u64 = 500;
const MOST_MESSAGES: u32 = 5000;
/// A used assertion ID outlives its assertion by this much, for a node whose clock is behind ours.
const CLOCK_MARGIN: Duration = Duration::minutes(15);

impl Store {
    /// Returns how many rows went.
    pub async fn sweep(&self, config: &Config, now: Timestamp) -> Result<u64> {
        let attempts_before = AttemptId::floor(now - Duration::days(config.attempts.retention_days.into()));
        let messages_before = AttemptId::floor(now - Duration::hours(config.attempts.message_retention_hours.into()));
        // An IdP may cut a session short, and its clients are still owed a logout token if its user is dismissed.
        let longest = Duration::minutes(config.sessions.absolute_minutes.into());
        let needs_no_logout = session::Column::Clients.is_null().or(session::Column::CreatedAt.lte(now - longest));
        let mut deleted = self
            .delete::<spent::Entity>(spent::Column::Id, spent::Column::ExpiresAt.lt(now - CLOCK_MARGIN))
            .await?
            + self
                .delete::<session::Entity>(
                    session::Column::Id,
                    session::Column::ExpiresAt.lte(now).and(needs_no_logout),
                )
                .await?
            + self.delete::<ticket::Entity>(ticket::Column::Id, ticket::Column::ExpiresAt.lte(now)).await?
            + self.delete::<setup_link::Entity>(setup_link::Column::Id, setup_link::Column::ExpiresAt.lte(now)).await?
            + self.delete::<attempt::Entity>(attempt::Column::Id, attempt::Column::Id.lt(&attempts_before)).await?
            + self
                .delete::<message::Entity>(message::Column::AttemptId, message::Column::AttemptId.lt(messages_before))
                .await?;

        let failures = attempt::Column::Outcome.eq(Outcome::Failure);
        let surplus = self
            .cap::<attempt::Entity, String>(
                attempt::Column::Id,
                attempt::Column::Id,
                failures,
                config.attempts.max_failures,
            )
            .await?;
        deleted += surplus;
        self.sweep_terms(&attempts_before).await?;
        if surplus > 0 {
            self.sweep_terms_of_failures().await?;
        }
        for kind in STRANGERS_KINDS {
            let (waiting, most) = (ticket::Column::Kind.eq(*kind), config.limits.max_pending_requests);
            deleted +=
                self.cap::<ticket::Entity, i64>(ticket::Column::Id, ticket::Column::ExpiresAt, waiting, most).await?;
        }
        let key = message::Column::AttemptId;
        deleted += self.cap::<message::Entity, String>(key, key, Expr::value(true), MOST_MESSAGES).await?;

        deleted += self.sweep_scim_requests().await?;
        deleted += self.sweep_journal(now).await?;

        self.forget_old_codes(now - CODE_LIFETIME - CLOCK_MARGIN).await?;
        Ok(deleted)
    }

    /// An unredeemed code holds the assertion's attributes, which need not outlive it.
    async fn forget_old_codes(&self, issued_before: Timestamp) -> Result<()> {
        // `> ''` rather than IS NOT NULL, which SQLite would answer without the index.
        let old = session::Column::CodeHash.gt("").and(session::Column::CreatedAt.lt(issued_before));
        loop {
            let ids = self.batch::<session::Entity>(session::Column::Id, old.clone()).await?;
            if ids.is_empty() {
                return Ok(());
            }
            forget_codes().filter(session::Column::Id.is_in(ids)).exec(&self.writer).await?;
        }
    }

    /// Of the rows that match, keeps the `most` that are highest in `age`.
    async fn cap<E: EntityTrait, Age>(
        &self,
        key: E::Column,
        age: E::Column,
        matching: SimpleExpr,
        most: u32,
    ) -> Result<u64>
    where
        Age: TryGetable + Into<sea_orm::Value>,
    {
        let beyond =
            E::find().select_only().column(age).filter(matching.clone()).order_by_desc(age).offset(u64::from(most));
        match beyond.into_tuple::<Age>().one(&self.reader).await? {
            Some(first_too_old) => self.delete::<E>(key, matching.and(age.lte(first_too_old))).await,
            None => Ok(0),
        }
    }

    pub(super) async fn delete<E: EntityTrait>(&self, key: E::Column, matching: SimpleExpr) -> Result<u64> {
        let mut deleted = 0;
        loop {
            let ids = self.batch::<E>(key, matching.clone()).await?;
            if ids.is_empty() {
                return Ok(deleted);
            }
            deleted += E::delete_many().filter(key.is_in(ids)).exec(&self.writer).await?.rows_affected;
        }
    }

    async fn batch<E: EntityTrait>(&self, key: E::Column, matching: SimpleExpr) -> Result<Vec<String>> {
        Ok(E::find().select_only().column(key).filter(matching).limit(BATCH).into_tuple().all(&self.reader).await?)
    }
}
