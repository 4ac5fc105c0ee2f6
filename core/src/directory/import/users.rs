//! Importing users.

use std::collections::{HashMap, HashSet};

use serde::Serialize;

use super::references::References;
use super::run::{Import, Kind};
use super::sheet::{Cells, Column};
use super::tally::Imported;
use crate::directory::parts::Directory;
use crate::directory::users::UserFields;
use crate::events::{Edit, UserEdit};
use crate::store::User;
use crate::words::{Actor, OrganizationId, RecordId, Result, Timestamp, UserId};

const MOST_NOTES: usize = 50;

struct Users<'a> {
    directory: &'a Directory,
    references: References<'a>,
    organizations_seen: HashSet<OrganizationId>,
}

#[derive(Clone, Serialize)]
struct UserRow {
    id: UserId,
    fields: UserFields,
    has_name: bool,
    has_organization: bool,
    deprovisioned: bool,
    just_in_time: bool,
}

impl Directory {
    pub async fn import_users(&self, actor: &Actor, import: Import<'_>) -> Result<Imported> {
        let users = Users { directory: self, references: References::new(self), organizations_seen: HashSet::new() };
        self.import(actor, import, users).await
    }
}

impl Kind for Users<'_> {
    const NAME: &'static str = "users";
    const COLUMNS: &'static [Column] = &[
        Column::required("id"),
        Column::required("email"),
        Column::optional("name"),
        Column::optional("organization_id"),
        Column::optional("active"),
        Column::optional("deprovisioned"),
        Column::optional("just_in_time"),
    ];
    const BATCH: usize = 200;
    type Row = UserRow;

    fn read(&self, cells: &Cells, done: &mut Imported) -> Option<(RecordId, UserRow)> {
        let (id, email) = (done.cell::<UserId>(cells, "id"), done.cell(cells, "email"));
        let (name, organization_id) = (done.cell(cells, "name"), done.cell(cells, "organization_id"));
        let [active, deprovisioned, just_in_time] =
            ["active", "deprovisioned", "just_in_time"].map(|column| done.cell::<Truth>(cells, column).map(|it| it.0));
        let row = UserRow {
            id: id?,
            fields: UserFields { email: email?, name, organization_id, active },
            has_name: cells.has("name"),
            has_organization: cells.has("organization_id"),
            deprovisioned: deprovisioned == Some(true),
            just_in_time: just_in_time == Some(true),
        };
        Some((RecordId::of(&[row.id.as_str()]), row))
    }

    async fn judge(&mut self, rows: Vec<(u64, UserRow)>, done: &mut Imported) -> Result<()> {
        let store = &self.directory.store;
        let stored = store.users_by_id(rows.iter().map(|(_, row)| &row.id)).await?;
        let named = rows.iter().filter_map(|(number, row)| Some((*number, row.fields.organization_id.clone()?)));
        let named: Vec<_> = named.filter(|(_, id)| self.organizations_seen.insert(id.clone())).collect();
        let existing = store.existing_organizations(&Vec::from_iter(named.iter().map(|(_, id)| id.clone()))).await?;
        for (number, id) in named.iter().filter(|(_, id)| !existing.contains(id)) {
            if done.notes.len() < MOST_NOTES {
                done.notes.push(format!("row {number}: {}", self.references.missing(id).await?));
            }
        }
        for (_, row) in rows {
            let old = stored.get(&row.id);
            done.count(old.map(|old| row.applied_to(Some(old), old.created_at) == *old));
        }
        Ok(())
    }

    async fn store(&self, edit: &mut Edit, rows: Vec<UserRow>) -> Result<()> {
        // All, not only those with a leaver: a directory locks its organization before its users.
        edit.hold_organizations(rows.iter().filter_map(|row| row.fields.organization_id.as_ref()).collect()).await?;
        let stored = edit.lock_users(rows.iter().map(|row| &row.id)).await?;
        let mut stored: HashMap<_, _> = stored.into_iter().map(|user| (user.id.clone(), user)).collect();
        let edited = |row: UserRow| {
            let old = stored.remove(&row.id);
            UserEdit { new: row.applied_to(old.as_ref(), edit.now), old }
        };
        let edits: Vec<_> = rows.into_iter().map(edited).collect();
        edit.save_users(&edits).await
    }
}

impl UserRow {
    fn applied_to(self, old: Option<&User>, now: Timestamp) -> User {
        let mut user = self.fields.applied_to(&self.id, old, now);
        if let Some(old) = old {
            user.name = if self.has_name { user.name } else { old.name.clone() };
            user.organization_id =
                if self.has_organization { user.organization_id } else { old.organization_id.clone() };
        }
        // Only a directory deprovisions, but an export must not let in elsewhere someone whom it has shut out.
        user.active &= user.deprovisioned || !self.deprovisioned;
        user.just_in_time = self.just_in_time && old.is_none_or(|old| old.just_in_time);
        user
    }
}

struct Truth(bool);

impl std::str::FromStr for Truth {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "1" => Ok(Self(true)),
            "false" | "no" | "0" => Ok(Self(false)),
            _ => Err(format!("{text:?} is neither true nor false")),
        }
    }
}
