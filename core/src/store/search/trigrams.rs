//! Finding the terms that have a word in them: by trigrams on SQLite, and on PostgreSQL if `pg_trgm` can be had.
//! Elsewhere the terms are read, which are far fewer than what they come from.

use sea_orm::{ConnectionTrait, DbBackend, DbErr, Statement};

use super::word::SearchWord;
use crate::store::handle::Store;
use crate::store::sql::{sql_state, texts};
use crate::types::Result;

const IF_INDEXED: &str = "SELECT CAST('yes' AS TEXT) WHERE to_regclass('search_terms_by_words') IS NOT NULL";
const IF_OWNER: &str = "SELECT CAST('yes' AS TEXT) FROM pg_class WHERE oid = to_regclass('search_terms') AND pg_has_role(relowner, 'USAGE')";
const IF_INSTALLABLE: &str = "SELECT CAST('yes' AS TEXT) FROM pg_available_extensions
    WHERE name = 'pg_trgm' AND installed_version IS NULL AND has_database_privilege(current_database(), 'CREATE')";
const ITS_SCHEMA: &str =
    "SELECT CAST(CAST(extnamespace AS regnamespace) AS TEXT) FROM pg_extension WHERE extname = 'pg_trgm'";

impl Store {
    /// The kind, owner and words of some terms that have the word.
    pub(super) async fn terms_with(&self, word: &SearchWord, most: usize) -> Result<Vec<(String, String, String)>> {
        let backend = self.reader.get_database_backend();
        let (source, pattern) = match backend {
            DbBackend::Postgres => ("search_terms AS term WHERE words LIKE $1 ESCAPE '!'", word.like_pattern()),
            DbBackend::MySql => ("search_terms AS term WHERE words LIKE ? ESCAPE '!'", word.like_pattern()),
            _ => (
                "search_trigrams CROSS JOIN search_terms AS term
                 WHERE search_trigrams.words GLOB ? AND term.number = search_trigrams.rowid",
                word.glob_pattern(),
            ),
        };
        let sql = format!("SELECT kind, owner, term.words FROM {source} LIMIT {most}");
        let rows = self.reader.query_all_raw(Statement::from_sql_and_values(backend, sql, [pattern.into()])).await?;
        Ok(rows.iter().map(|row| row.try_get_many_by_index()).collect::<Result<_, _>>()?)
    }

    /// After terms have been written. It is no migration's job, because the extension may be allowed at any time.
    pub(super) async fn tend_trigrams(&self) -> Result<()> {
        let holds = async |query| texts(&self.writer, query).await.map(|rows| !rows.is_empty());
        if self.writer.get_database_backend() != DbBackend::Postgres || !holds(IF_OWNER).await? {
            return Ok(());
        }
        if holds(IF_INDEXED).await? {
            // Every search reads the new entries, until they have been moved into the tree.
            return self.run_if_allowed("SELECT gin_clean_pending_list('search_terms_by_words')").await;
        }
        if holds(IF_INSTALLABLE).await? {
            self.run_if_allowed("CREATE EXTENSION IF NOT EXISTS pg_trgm").await?;
        }
        let Some(schema) = texts(&self.writer, ITS_SCHEMA).await?.pop() else { return Ok(()) };
        let index = format!("search_terms_by_words ON search_terms USING gin (words {schema}.gin_trgm_ops)");
        self.run_if_allowed(&format!("CREATE INDEX IF NOT EXISTS {index}")).await
    }

    /// A host may refuse an extension in any way, and another node may have been quicker.
    async fn run_if_allowed(&self, statement: &str) -> Result<()> {
        let is_refusal = |error: &DbErr| sql_state(error).is_some();
        match self.writer.execute_unprepared(statement).await {
            Err(error) if is_refusal(&error) => tracing::debug!(%error, "searches go without trigrams"),
            Err(error) => return Err(error.into()),
            Ok(_) => {}
        }
        Ok(())
    }
}
