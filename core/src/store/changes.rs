//! The log of changes. An entry is written in the transaction of its change, so neither exists without the other.

use schemars::JsonSchema;
use sea_orm::{ColumnTrait, EntityTrait, Order, QueryFilter};
use serde::Deserialize;

use super::events::NewEvent;
use super::handle::{Store, Transaction};
use super::page::{Page, Paging};
use super::search::between;
use super::tables::change;
use crate::types::{DayOrTime, Result, Subject, Timestamp};

/// Which changes to list.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ChangeFilter {
    /// Parts of who made it, of what it was made to, or of its values. Case, accents and order do not matter.
    pub q: Option<Subject>,
    /// How its action starts, such as `user` or `binding.delete`.
    pub action: Option<Subject>,
    /// Only those from this day or time on.
    pub since: Option<DayOrTime>,
    /// Only those up to this day or time, which is included.
    pub until: Option<DayOrTime>,
}

impl Store {
    pub async fn changes(&self, filter: &ChangeFilter, paging: &Paging) -> Result<Page<change::Model>> {
        use change::Column::{Action, Actor, Detail, Id, Target};
        let matching = between(Id, filter.since, filter.until)
            .add_option(filter.action.as_ref().map(|start| Action.between(start.to_string(), format!("{start}~"))));
        let query = change::Entity::find().filter(matching);
        let Some(text) = &filter.q else { return paging.fetch(&self.reader, query, Id, Order::Desc).await };
        let search = self.search(text.as_str()).await?;
        let query = query.filter(search.in_any([Actor, Action, Target, Detail]));
        search.page(query, paging, Id, Order::Desc).await
    }
}

impl Transaction {
    /// The caller has written the journal.
    pub async fn commit(self, events: Vec<NewEvent>, at: Timestamp) -> Result<()> {
        self.add_events(events, at).await?;
        Ok(self.0.commit().await?)
    }
}
