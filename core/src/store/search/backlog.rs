//! Noting whose terms a change has outdated.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use sea_orm::DatabaseTransaction;

use super::tables::{Kind, backlog};
use crate::store::sql::insert;
use crate::types::{Result, random};

/// The tables that terms are made from, each with the column that names the owner. A statement that does not name the
/// owner only takes words away, and a term with too many is still right.
const SOURCES: [(&str, &str, Kind); 6] = [
    ("users", "id", Kind::User),
    ("bindings", "user_id", Kind::User),
    ("deleted_users", "user_id", Kind::User),
    ("organizations", "id", Kind::Organization),
    ("domains", "organization_id", Kind::Organization),
    ("federations", "id", Kind::Federation),
];

/// Those of one transaction.
#[derive(Default)]
pub(in crate::store) struct Outdated(Mutex<BTreeSet<(Kind, String)>>);

impl Outdated {
    /// `cell` gives what a write says of a column, if it is to that table.
    pub fn note(&self, cell: impl Fn(&str, &str) -> Option<String>) {
        let owners = SOURCES.iter().filter_map(|(table, column, kind)| Some((*kind, cell(table, column)?)));
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(owners);
    }

    pub async fn write(&self, transaction: &DatabaseTransaction) -> Result<()> {
        let owners = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let mark = hex::encode(random::<8>()?);
        let entry =
            |(kind, owner): (Kind, _)| backlog::Model { kind: kind.as_str().to_owned(), owner, mark: mark.clone() };
        let entries = Vec::from_iter(owners.into_iter().map(entry));
        Ok(insert::<backlog::Entity>(transaction, entries).await?)
    }
}
