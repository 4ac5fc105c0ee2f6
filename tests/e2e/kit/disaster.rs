//! Losing the database, and comparing what comes back.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::command::Folder;
use super::site::Site;

/// What a replay does not promise: what ages, and what background jobs note.
const NOT_REPLAYED: &[&str] = &[
    "spent",
    "attempts",
    "messages",
    "changes",
    "counters",
    "events",
    "deliveries",
    "alerts",
    "outages",
    "pins",
    "scim_requests",
    "sp_metadata",
    "settings_versions",
    "scim_tokens.last_used_at",
];

impl Site {
    pub async fn back_up(&self) {
        self.folder.run("backup night.backup").await.expect(0, &[]);
    }

    /// Stops the node, and restores what [`back_up`](Self::back_up) wrote into a new database.
    pub async fn lose_database(self) -> Folder {
        let Site { node, mut folder, .. } = self;
        node.stop().await;
        folder.use_new_database().await;
        folder.run("restore night.backup").await.expect(0, &["advisor-sso replay"]);
        folder
    }
}

impl Folder {
    /// Every row that a replay must bring back, by table.
    pub async fn replayable_rows(&self) -> BTreeMap<String, BTreeSet<String>> {
        self.run("backup rows.backup").await.expect(0, &[]);
        let file = self.read("rows.backup");
        std::fs::remove_file(self.path("rows.backup")).unwrap();
        let mut tables: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        let mut heading = Value::Null;
        for line in file.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            let Some(row) = line["row"].as_array() else {
                heading = line["table"].clone();
                continue;
            };
            let table = heading["name"].as_str().unwrap();
            let cells = heading["columns"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()).zip(row);
            let kept = cells.filter(|(column, _)| !NOT_REPLAYED.contains(&format!("{table}.{column}").as_str()));
            let row = String::from_iter(kept.map(|(column, value)| format!("{column}={value} ")));
            tables.entry(table.to_owned()).or_default().insert(row);
        }
        tables.retain(|table, _| !NOT_REPLAYED.contains(&table.as_str()));
        tables
    }
}
