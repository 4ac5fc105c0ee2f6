use crate::events::Record;
use crate::inbound::Connections;
use crate::outbound::MasterKeyPin;
use crate::settings::Live;
use crate::store::{Change, ChangeFilter, Page, Paging, Store};
use crate::words::Result;

/// Users, firms, bindings and imports. Each subject's file adds its operations.
#[derive(Clone)]
pub(crate) struct Directory {
    pub store: Store,
    pub record: Record,
    pub settings: Live,
    pub connections: Connections,
    pub pin: MasterKeyPin,
}

impl Directory {
    pub async fn changes(&self, paging: &Paging) -> Result<Page<Change>> {
        self.changes_matching(&ChangeFilter::default(), paging).await
    }

    pub async fn changes_matching(&self, filter: &ChangeFilter, paging: &Paging) -> Result<Page<Change>> {
        self.store.changes(filter, paging).await
    }
}
