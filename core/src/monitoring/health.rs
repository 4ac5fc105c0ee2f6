//! What a running node checks and clears up.

use std::time::Instant;

use time::Duration;

use super::check::{Report, awaits_replay, undelivered_alerts};
use super::console_entry::closed_by_database;
use super::master_key::{master_key_warnings, missing_master_key};
use super::name_ids::{SentNameIds, SharedNameId};
use crate::service::Service;
use crate::store::tables::spent;
use crate::store::{Commit, User};
use crate::types::{OutboundProvider, Result, Subject, Timestamp, Token, UserId};

impl Service {
    /// The report that start-up and a reload log, and that the console shows.
    pub async fn report(&self) -> Result<Report> {
        let settings = self.settings.get();
        let mut report = Report::of_files(&settings, self.clock.now());
        let pins = self.store.reads().master_key_pins().await?;
        report.faults.extend(missing_master_key(&settings.master_key, &pins));
        report.warnings.extend(master_key_warnings(&settings.master_key, &pins));
        report.warnings.extend(closed_by_database(&settings.config, Some(self.store.reads())).await?);
        report.warnings.extend(self.store.unreplayed_restore().await?.map(|at| awaits_replay(&settings.config, at)));
        report.warnings.extend(undelivered_alerts(&settings.config, &self.store.undelivered_alerts().await?));
        report.warnings.extend(self.settings_not_in_force());
        Ok(report)
    }

    /// The NameIDs that several users have at a vendor. It reads all of that vendor's integrations.
    #[doc(hidden)]
    pub async fn shared_name_ids(&self, provider: &OutboundProvider) -> Result<Vec<SharedNameId>> {
        let (settings, name_ids) = (self.settings.get(), self.store.name_ids());
        SentNameIds::new(&name_ids, &settings, settings.target(provider)?).shared().await
    }

    /// A user for whom a vendor is sent this NameID.
    #[doc(hidden)]
    pub async fn holder_of_name_id(&self, provider: &OutboundProvider, name_id: &Subject) -> Result<Option<UserId>> {
        let (settings, name_ids) = (self.settings.get(), self.store.name_ids());
        let holders =
            SentNameIds::new(&name_ids, &settings, settings.target(provider)?).holders(&[name_id.as_str()]).await?;
        Ok(holders.into_values().flatten().next())
    }

    /// The NameIDs that a user shares with others.
    #[doc(hidden)]
    pub async fn shared_name_ids_of(&self, user: &User) -> Result<Vec<SharedNameId>> {
        let (settings, name_ids, mut shared) = (self.settings.get(), self.store.name_ids(), Vec::new());
        for integration in self.store.reads().integrations_of(&user.id).await? {
            let Ok(target) = settings.target(&integration.provider) else { continue };
            let sent = SentNameIds::new(&name_ids, &settings, target);
            let theirs = sent.of(user, integration.name_id.as_ref())?;
            shared.extend(sent.shared_among(theirs.as_slice()).await?);
        }
        Ok(shared)
    }

    /// An error means that the database takes no writes.
    ///
    /// Commits a row as a sign-in would. Anyone may ask, so callers within a second share one answer.
    pub async fn probe_writes(&self) -> Result<()> {
        let mut last = self.caches.last_probe.lock().await;
        if let Some((_, outcome)) = last.as_ref().filter(|(at, _)| at.elapsed() < Duration::SECOND) {
            return outcome.clone();
        }
        let row = spent::Model { id: Token::generate()?.hash(), expires_at: Timestamp::default() };
        let outcome = self.store.commit(Commit { assertion: Some(row), ..Commit::default() }).await.map(drop);
        *last = Some((Instant::now(), outcome.clone()));
        outcome
    }

    /// Waits no longer than `/readyz` does.
    pub(super) async fn takes_writes(&self) -> bool {
        matches!(tokio::time::timeout(std::time::Duration::from_secs(2), self.probe_writes()).await, Ok(Ok(())))
    }

    /// How far our clock is ahead of the database's. An error means that the database does not answer.
    pub async fn database_clock_offset(&self) -> Result<Duration> {
        let offset = self.clock.offset().await?;
        self.metrics.database_clock_offset.set(offset.as_seconds_f64());
        Ok(offset)
    }

    /// Deletes expired and surplus rows, and returns how many.
    pub async fn sweep(&self) -> Result<u64> {
        self.store.sweep(&self.settings.get().config, self.clock.surely_reached().await?).await
    }

    /// Has the database plan the queries of sign-ins again, if their tables have grown much.
    #[doc(hidden)]
    pub async fn renew_statistics(&self) -> Result<()> {
        self.store.renew_statistics().await
    }

    /// Brings the index of searches up to date. Until then a search is slower, and as right.
    #[doc(hidden)]
    pub async fn index_for_search(&self) -> Result<()> {
        self.store.index_for_search(self.clock.surely_reached().await?).await
    }
}
