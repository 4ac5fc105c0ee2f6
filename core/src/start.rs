//! Starting the service.

use std::sync::Arc;

use crate::live_settings::Settings;
use crate::service::Service;
use crate::store::{CheckedClock, Store, or_database_fault};
use crate::types::{Clock, Fault};

impl Service {
    /// Opens and migrates the database.
    pub async fn start(settings: Settings, clock: Clock) -> Result<Arc<Self>, Fault> {
        let store = Store::open(&settings.config).await?;
        let clock = CheckedClock::start(clock, store.clone()).await;
        let clock = or_database_fault(&settings.config, clock).await?;
        let service = Self::new(store, settings, clock);
        let upgraded = Box::pin(service.finish_upgrade()).await;
        or_database_fault(&service.settings().config, upgraded).await?;
        // Asked now, so that its launches go on even if it should miss a rotation of the master key.
        or_database_fault(&service.settings().config, service.gives_right_name_ids().await).await?;
        Ok(service)
    }
}
