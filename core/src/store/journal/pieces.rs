//! The journal's own rows. One commit is a [`Record`], which is kept and logged in pieces.

use std::collections::BTreeMap;

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use time::Duration;

use super::recorder::read;
use super::rows::RowChange;
use crate::store::handle::{Store, Transaction};
use crate::store::migrations;
use crate::store::sql::{insert, upsert};
pub(crate) use crate::store::tables::journal::Model as Piece;
use crate::store::tables::journal::{Column, Entity};
use crate::store::tables::{Change, change, counter};
use crate::types::{Error, Result, Timestamp};

/// Sealed, it leaves a line under 4,096 bytes, above which `journalctl -o json` leaves a message out.
const PIECE_BYTES: usize = 2400;
/// How long after a restore a replay can still tell what the database has had since.
const KEPT_FOR: Duration = Duration::days(30);

/// Counters: the number of the last record; that of the last one in the backup which was last restored; and when that
/// backup was made, until the logs have been replayed.
const LAST: &str = "journal";
const RESTORED: &str = "journal of the backup";
const UNREPLAYED: &str = "unreplayed restore";

/// What one commit wrote.
pub(crate) struct Record {
    /// When it was committed, or just after the one before. So no number comes twice, even after a restore.
    pub number: i64,
    /// The number of the one before it, which shows a gap.
    pub previous: i64,
    pieces: Vec<Piece>,
}

impl Record {
    /// `None` unless these are all of one record's pieces, in their order.
    pub fn of(pieces: Vec<Piece>) -> Option<Self> {
        let Piece { number, previous, parts, .. } = *pieces.first()?;
        (pieces.len() as i64 == parts).then_some(Self { number, previous, pieces })
    }

    pub fn is_of_later_release(&self) -> bool {
        self.pieces.iter().any(|piece| piece.format > migrations::count() as i64)
    }

    pub fn changes(&self) -> Result<impl Iterator<Item = Result<RowChange>> + use<>> {
        read(&String::from_iter(self.pieces.iter().map(|piece| piece.content.as_str())))
    }
}

impl Store {
    /// When the backup was made, if one has been restored and no replay has followed.
    pub async fn unreplayed_restore(&self) -> Result<Option<Timestamp>> {
        unreplayed_restore(&self.reader).await
    }

    pub(in crate::store) async fn sweep_journal(&self, now: Timestamp) -> Result<u64> {
        self.delete::<Entity>(Column::Id, Column::Id.lt(id_of((now - KEPT_FOR).millis(), 0))).await
    }
}

impl Transaction {
    /// Writes the entries for the log of changes, and the record of this transaction if it has one.
    pub async fn write_journal(&self, entries: Vec<Change>, at: Timestamp) -> Result<Vec<Piece>> {
        // Before the journal is locked, which every change waits for.
        self.1.outdated.write(&self.0).await?;
        if !self.1.has_recorded() {
            return Ok(insert::<change::Entity>(&self.0, entries).await.map(|()| Vec::new())?);
        }
        self.add::<change::Entity>(entries).await?;
        let text = self.1.stop()?.unwrap_or_default();
        let previous = self.lock_journal().await?;
        let number = at.millis().max(previous + 1);
        self.advance_journal(number).await?;
        let parts = text.len().div_ceil(PIECE_BYTES) as i64;
        let format = migrations::count() as i64;
        let piece = |(part, bytes)| {
            let content = String::from_utf8_lossy(bytes).into_owned();
            Piece { id: id_of(number, part), number, previous, parts, format, content }
        };
        let pieces = Vec::from_iter((0..).zip(text.as_bytes().chunks(PIECE_BYTES)).map(piece));
        insert::<Entity>(&self.0, pieces.clone()).await?;
        Ok(pieces)
    }

    /// Returns the number of the last record. No other is committed until this ends.
    pub async fn lock_journal(&self) -> Result<i64> {
        let last = counter::Entity::find_by_id(LAST).lock_exclusive().all(&self.0).await?.pop();
        Ok(last.ok_or_else(|| Error::Database("the table `counters` has lost a row".to_owned()))?.value)
    }

    /// Records up to this number are none of a replay's business: they are older than the backup, or than the journal.
    pub async fn journal_start(&self) -> Result<i64> {
        let last = self.lock_journal().await?;
        let oldest = Entity::find().order_by_asc(Column::Id).one(&self.0).await?;
        let restored = count(&self.0, RESTORED).await?.unwrap_or(0);
        Ok(oldest.map_or(last, |piece| piece.previous).max(restored))
    }

    /// The records that the database has had, after this number.
    pub async fn records_after(&self, number: i64) -> Result<Vec<Record>> {
        let query = Entity::find().filter(Column::Id.gte(id_of(number + 1, 0))).order_by_asc(Column::Id);
        let mut records: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for piece in query.all(&self.0).await? {
            records.entry(piece.number).or_default().push(piece);
        }
        Ok(records.into_values().filter_map(Record::of).collect())
    }

    /// For one that a replay has repeated.
    pub async fn adopt_record(&self, record: &Record) -> Result<()> {
        self.advance_journal(record.number).await?;
        Ok(insert::<Entity>(&self.0, record.pieces.clone()).await?)
    }

    /// A backup that was made before an earlier restore had been replayed still lacks what that one lacked.
    pub async fn await_replay(&self, backed_up_at: Timestamp) -> Result<()> {
        if unreplayed_restore(&self.0).await?.is_some() {
            return Ok(());
        }
        let values = [(RESTORED, self.lock_journal().await?), (UNREPLAYED, backed_up_at.millis())];
        let rows = values.map(|(name, value)| counter::Model { name: name.to_owned(), value });
        Ok(upsert::<counter::Entity>(&self.0, rows, [counter::Column::Value]).await?)
    }

    /// Returns whether a replay was awaited.
    pub async fn stop_awaiting_replay(&self) -> Result<bool> {
        Ok(counter::Entity::delete_by_id(UNREPLAYED).exec(&self.0).await?.rows_affected > 0)
    }

    async fn advance_journal(&self, number: i64) -> Result<()> {
        let update = counter::Entity::update_many().col_expr(counter::Column::Value, Expr::value(number));
        let behind = update.filter(counter::Column::Name.eq(LAST)).filter(counter::Column::Value.lt(number));
        Ok(behind.exec(&self.0).await.map(drop)?)
    }
}

pub(in crate::store) async fn unreplayed_restore(database: &impl ConnectionTrait) -> Result<Option<Timestamp>> {
    Ok(count(database, UNREPLAYED).await?.map(Timestamp::from_millis))
}

async fn count(database: &impl ConnectionTrait, name: &str) -> Result<Option<i64>> {
    Ok(counter::Entity::find_by_id(name).all(database).await?.pop().map(|row| row.value))
}

fn id_of(number: i64, part: i64) -> String {
    format!("{number:015}-{part:07}")
}
