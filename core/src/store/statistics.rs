//! Keeping PostgreSQL's plans for sign-ins in step with the tables that fill in a rush.
//!
//! A prepared statement keeps its plan until its table is next analysed, which autovacuum does once a minute at best.
//! One that was planned while `sessions` was nearly empty reads all of it, at every sign-in of that minute.

use sea_orm::{ConnectionTrait, DbBackend};

use super::handle::Store;
use super::sql::texts;
use crate::types::Result;

/// Those that have doubled since they were analysed. From 500 pages on, every plan uses the index.
const OUTGROWN: &str = "SELECT CAST(relname AS TEXT) FROM pg_class
    WHERE oid IN (to_regclass('sessions'), to_regclass('tickets')) AND relpages < 500 AND pg_has_role(relowner, 'USAGE')
    AND pg_relation_size(oid) > (2 * relpages + 8) * CAST(current_setting('block_size') AS BIGINT)";

impl Store {
    pub async fn renew_statistics(&self) -> Result<()> {
        if self.writer.get_database_backend() != DbBackend::Postgres {
            return Ok(());
        }
        for table in texts(&self.reader, OUTGROWN).await? {
            // Every column: knowing nothing of `code_hash`, it would expect many sessions for a code and read all users.
            self.writer.execute_unprepared(&format!("ANALYZE (SKIP_LOCKED) {table}")).await?;
        }
        Ok(())
    }
}
