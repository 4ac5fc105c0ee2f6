//! What a change did to some rows, as JSON that suits every kind of database.

use std::str::FromStr;

use sea_orm::{EntityTrait, IdenStatic, Iterable, ModelTrait, PrimaryKeyToColumn};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::keys::nonce_of;
use crate::types::{ConnectionId, RecordId, UserId};

/// Values, by the names of their columns.
pub(super) type Cells = Map<String, Value>;

/// Where sealed secrets are: a table, a column, and the field if the column holds JSON.
pub(super) const SECRETS: [(&str, &str, Option<&str>); 2] =
    [("integrations", "sealed_user_key", None), ("connections", "oidc", Some("sealed_secret"))];
pub(super) const WITHHELD: &str = "withheld:";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RowChange {
    #[serde(rename = "do")]
    pub(super) verb: Verb,
    pub(super) table: String,
    /// Which rows: a primary key, or what they have in common.
    #[serde(rename = "where")]
    pub(super) matching: Cells,
    /// For an update, only what it changed, so that it undoes no other change of the same row.
    #[serde(rename = "set", default, skip_serializing_if = "Map::is_empty")]
    pub(super) values: Cells,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Verb {
    Insert,
    Update,
    Delete,
}

impl RowChange {
    pub(super) fn new<E: EntityTrait>(verb: Verb, matching: Cells, values: Cells) -> Self {
        Self { verb, table: E::default().table_name().to_owned(), matching, values }
    }

    pub(super) fn insertion<E: EntityTrait>(row: &E::Model) -> Self {
        let of_row = |columns: Vec<E::Column>| cells(columns.into_iter().map(|column| (column, row.get(column))));
        Self::new::<E>(Verb::Insert, of_row(key_columns::<E>()), of_row(other_columns::<E>()))
    }

    /// The update that turns one inserted row into another, unless they are the same.
    pub(super) fn since(mut self, old: &Self) -> Option<Self> {
        self.values.retain(|column, value| old.values.get(column) != Some(value));
        (!self.values.is_empty()).then_some(Self { verb: Verb::Update, ..self })
    }

    /// Puts something else in the place of each sealed secret.
    pub(super) fn replace_secrets(&mut self, mut replace: impl FnMut(&str) -> String) {
        for (_, column, field) in SECRETS.iter().filter(|(table, ..)| *table == self.table) {
            let Some(Value::String(text)) = self.values.get_mut(*column) else { continue };
            let Some(field) = field else {
                *text = replace(text);
                continue;
            };
            let mut object: Cells = serde_json::from_str(text).unwrap_or_default();
            if let Some(Value::String(secret)) = object.get_mut(*field) {
                *secret = replace(secret);
            }
            *text = Value::Object(object).to_string();
        }
    }

    /// The user whose own row or membership it changes.
    pub fn user(&self) -> Option<UserId> {
        self.cell("users", "id").or_else(|| self.cell("firm_memberships", "user_id"))
    }

    /// The directory's entry that it changes.
    pub fn entry(&self) -> Option<RecordId> {
        self.cell("scim_entries", "id")
    }

    /// The binding that it makes, and its connection.
    pub fn new_binding(&self) -> Option<(RecordId, ConnectionId)> {
        self.cell("bindings", "id").zip(self.cell("bindings", "connection")).filter(|_| self.verb == Verb::Insert)
    }

    /// The connection all of whose bindings it deletes.
    pub fn unbound_connection(&self) -> Option<ConnectionId> {
        self.cell("bindings", "connection").filter(|_| self.verb == Verb::Delete)
    }

    /// The action of the entry that it adds to the log of changes.
    pub fn action(&self) -> Option<String> {
        self.cell("changes", "action")
    }

    pub(super) fn cell<T: FromStr>(&self, table: &str, column: &str) -> Option<T> {
        let value = self.matching.get(column).or_else(|| self.values.get(column)).filter(|_| self.table == table)?;
        value.as_str()?.parse().ok()
    }
}

/// What stands for a secret in the journal. It opens under no key, and tells one secret from another, also
/// after a rotation of the master key.
pub(super) fn withheld(sealed: &str) -> String {
    if sealed.starts_with(WITHHELD) { sealed.to_owned() } else { format!("{WITHHELD}{}", nonce_of(sealed)) }
}

pub(super) fn cells<C: IdenStatic>(values: impl IntoIterator<Item = (C, sea_orm::Value)>) -> Cells {
    values.into_iter().map(|(column, value)| (column.as_str().to_owned(), json(value))).collect()
}

pub(super) fn key_columns<E: EntityTrait>() -> Vec<E::Column> {
    E::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column).collect()
}

pub(super) fn other_columns<E: EntityTrait>() -> Vec<E::Column> {
    E::Column::iter().filter(|column| E::PrimaryKey::from_column(*column).is_none()).collect()
}

/// Our columns are of these three kinds.
fn json(value: sea_orm::Value) -> Value {
    match value {
        sea_orm::Value::String(text) => text.into(),
        sea_orm::Value::BigInt(number) => number.into(),
        sea_orm::Value::Bool(truth) => truth.into(),
        _ => Value::Null,
    }
}
