//! The index of searches. The nodes fill it in the background.

use async_trait::async_trait;
use sea_orm::{DbBackend, DbErr};
use sea_orm_migration::{MigrationName, MigrationTrait, SchemaManager};

use super::steps::{create_index, create_table, run_sql};

const TERMS: &str = "kind KEYTEXT NOT NULL, owner KEYTEXT NOT NULL, words BIGTEXT NOT NULL, last_attempt KEYTEXT";
const BACKLOG: &str =
    "kind KEYTEXT NOT NULL, owner KEYTEXT NOT NULL, mark KEYTEXT NOT NULL, PRIMARY KEY (kind, owner, mark)";
const PROGRESS: &str = "name KEYTEXT PRIMARY KEY, last_attempt KEYTEXT NOT NULL";

/// A term's words never change, so two triggers keep the trigrams in step.
const SQLITE_TRIGRAMS: [&str; 3] = [
    "CREATE VIRTUAL TABLE search_trigrams USING fts5(words, content = 'search_terms', content_rowid = 'number',
     tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0)",
    "CREATE TRIGGER search_term_added AFTER INSERT ON search_terms BEGIN
     INSERT INTO search_trigrams (rowid, words) VALUES (new.number, new.words); END",
    "CREATE TRIGGER search_term_deleted AFTER DELETE ON search_terms BEGIN
     INSERT INTO search_trigrams (search_trigrams, rowid, words) VALUES ('delete', old.number, old.words); END",
];

pub(super) struct SearchTerms;

impl MigrationName for SearchTerms {
    fn name(&self) -> &str {
        "m0017_search_terms"
    }
}

#[async_trait]
impl MigrationTrait for SearchTerms {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        if manager.get_database_backend() == DbBackend::Sqlite {
            // VACUUM may give a row another rowid, unless that is a column.
            let columns = format!("number INTEGER PRIMARY KEY, id KEYTEXT NOT NULL UNIQUE, {TERMS}");
            create_table(manager, "search_terms", &columns).await?;
            for statement in SQLITE_TRIGRAMS {
                run_sql(manager, statement).await?;
            }
        } else {
            create_table(manager, "search_terms", &format!("id KEYTEXT PRIMARY KEY, {TERMS}")).await?;
        }
        create_index(manager, "search_terms", "last_attempt").await?;
        create_table(manager, "search_backlog", BACKLOG).await?;
        create_table(manager, "search_progress", PROGRESS).await
    }
}
