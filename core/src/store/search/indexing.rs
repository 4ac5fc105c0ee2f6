//! Writing the terms, in the background and a little at a time.
//!
//! A change only lists its users and firms in the backlog, and a sign-in does nothing at all. One node writes at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use sea_orm::sea_query::{Expr, ExprTrait, Func, SelectStatement};
use sea_orm::{
    ColumnTrait, ConnectionTrait, DatabaseTransaction, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    Select,
};
use time::Duration;

use super::tables::{Kind, PROGRESS, backlog, progress, term};
use super::word::fold;
use crate::store::handle::Store;
use crate::store::records::Outcome;
use crate::store::row_locks::{IfLocked, Lock, Rows};
use crate::store::sql::{begin, insert, upsert};
use crate::store::tables::{attempt, binding, deleted_user, domain, federation, organization, user};
use crate::types::{AttemptId, RecordId, Result, Timestamp, USUAL_CLOCK_SKEW};

/// Attempts are not committed in the order of their ids. None is so late, even from a node whose clock is behind.
const SETTLED_AFTER: Duration = USUAL_CLOCK_SKEW.saturating_add(Duration::minutes(2));
const ATTEMPTS_IN_A_TERM: usize = 64;
/// While people sign in, it rests this many times as long as it has worked.
const REST: u32 = 9;

/// An attempt's id, connection, outcome, user and who arrived.
type Arrival = (AttemptId, String, Outcome, Option<String>, String);

impl Store {
    pub async fn index_for_search(&self, now: Timestamp) -> Result<()> {
        let settled = AttemptId::floor(now - SETTLED_AFTER);
        let mut has_written = false;
        while self.is_index_behind(&settled).await? {
            let (began, commits) = (Instant::now(), self.commits.count());
            if !self.index_some(&settled).await? {
                return Ok(());
            }
            has_written = true;
            if self.commits.count() != commits {
                tokio::time::sleep(began.elapsed() * REST).await;
            }
        }
        if has_written { self.tend_trigrams().await } else { Ok(()) }
    }

    /// Deletes the terms of the attempts before this one.
    pub(in crate::store) async fn sweep_terms(&self, before: &AttemptId) -> Result<()> {
        self.delete::<term::Entity>(term::Column::Id, term::Column::LastAttempt.lt(before)).await.map(drop)
    }

    /// After the oldest failures have been deleted.
    pub(in crate::store) async fn sweep_terms_of_failures(&self) -> Result<()> {
        let failures = attempt::Entity::find().filter(attempt::Column::Outcome.eq(Outcome::Failure));
        let oldest = failures.select_only().column(attempt::Column::Id).order_by_asc(attempt::Column::Id);
        let Some(oldest) = oldest.into_tuple::<AttemptId>().one(&self.reader).await? else { return Ok(()) };
        let gone = term::Column::LastAttempt.lt(oldest).and(term::Column::Kind.eq(Kind::Failures.as_str()));
        self.delete::<term::Entity>(term::Column::Id, gone).await.map(drop)
    }

    async fn is_index_behind(&self, settled: &AttemptId) -> Result<bool> {
        let Some(done) = progress::Entity::find_by_id(PROGRESS).one(&self.reader).await? else { return Ok(true) };
        let next = attempts_between(&done.last_attempt, settled).select_only().column(attempt::Column::Id);
        Ok(backlog::Entity::find().one(&self.reader).await?.is_some()
            || next.into_tuple::<String>().one(&self.reader).await?.is_some())
    }

    /// Returns `false` if another node is at it.
    async fn index_some(&self, settled: &AttemptId) -> Result<bool> {
        // Sign-ins wait for SQLite's one writer meanwhile.
        let step = if self.has_one_writer() { 64 } else { 512 };
        let transaction = begin(&self.writer).await?;
        let by_name = Rows::<progress::Entity>::by(progress::Column::Name);
        match by_name.read(&transaction, vec![PROGRESS.into()], Lock::Exclusive, IfLocked::Skip).await?.pop() {
            Some(done) => {
                index_backlog(&transaction, step).await?;
                index_attempts(&transaction, done, settled, step).await?;
            }
            None if begin_index(&transaction).await? => {}
            None => return Ok(false),
        }
        Ok(transaction.commit().await.map(|()| true)?)
    }
}

/// Puts every user and firm in the backlog, unless another node has.
async fn begin_index(transaction: &DatabaseTransaction) -> Result<bool> {
    if progress::Entity::find_by_id(PROGRESS).one(transaction).await?.is_some() {
        return Ok(false);
    }
    let first =
        progress::Model { name: PROGRESS.to_owned(), last_attempt: AttemptId::floor(Timestamp::from_millis(0)) };
    match insert::<progress::Entity>(transaction, [first]).await {
        Err(error) if error.sql_err().is_some() => return Ok(false),
        inserted => inserted?,
    }
    for (kind, table, id) in [
        (Kind::User, "users", "id"),
        (Kind::User, "deleted_users", "user_id"),
        (Kind::Organization, "organizations", "id"),
        (Kind::Federation, "federations", "id"),
    ] {
        let owners = format!("SELECT DISTINCT '{}', {id}, '{table}' FROM {table}", kind.as_str());
        transaction.execute_unprepared(&format!("INSERT INTO search_backlog (kind, owner, mark) {owners}")).await?;
    }
    Ok(true)
}

/// The backlog is read first, so the rows that are read after it have all the changes that it lists.
async fn index_backlog(transaction: &DatabaseTransaction, most: u64) -> Result<()> {
    use backlog::Column::{Kind as KindColumn, Mark, Owner};
    let listed =
        backlog::Entity::find().order_by_asc(KindColumn).order_by_asc(Owner).limit(most).all(transaction).await?;
    for some in listed.chunk_by(|one, other| one.kind == other.kind) {
        let Some(name) = some.first().map(|entry| entry.kind.as_str()) else { continue };
        let owners = Vec::from_iter(some.iter().map(|entry| entry.owner.as_str()));
        let id_of = |owner: &str| RecordId::of(&[name, owner]);
        let outdated = term::Column::Id.is_in(owners.iter().map(|owner| id_of(owner)));
        term::Entity::delete_many().filter(outdated).exec(transaction).await?;

        let texts = read_texts(transaction, name.parse().ok(), &owners).await?;
        let terms = texts.into_iter().map(|(owner, texts)| term::Model {
            id: id_of(&owner),
            kind: name.to_owned(),
            words: fold(&Vec::from_iter(texts).join("\n")),
            owner,
            last_attempt: None,
        });
        let terms = Vec::from_iter(terms);
        insert::<term::Entity>(transaction, terms).await?;

        let marks = BTreeSet::from_iter(some.iter().map(|entry| entry.mark.as_str()));
        let done = backlog::Entity::delete_many().filter(KindColumn.eq(name)).filter(Owner.is_in(owners));
        done.filter(Mark.is_in(marks)).exec(transaction).await?;
    }
    Ok(())
}

/// All that a search may find these owners by.
async fn read_texts(
    transaction: &DatabaseTransaction,
    kind: Option<Kind>,
    owners: &[&str],
) -> Result<BTreeMap<String, BTreeSet<String>>> {
    fn columns<E: EntityTrait>(owners: &[&str], owner: E::Column, texts: &[E::Column]) -> (usize, SelectStatement) {
        let query = E::find().select_only().column(owner).columns(texts.iter().copied());
        (1 + texts.len(), query.filter(owner.is_in(owners.iter().copied())).into_query())
    }
    use deleted_user::Column as Deleted;
    use user::Column as User;
    let queries = match kind {
        Some(Kind::User) => vec![
            columns::<user::Entity>(owners, User::Id, &[User::Email, User::Name, User::OrganizationId]),
            columns::<binding::Entity>(owners, binding::Column::UserId, &[binding::Column::Subject]),
            columns::<deleted_user::Entity>(
                owners,
                Deleted::UserId,
                &[Deleted::Email, Deleted::Name, Deleted::OrganizationId, Deleted::Subjects],
            ),
        ],
        Some(Kind::Organization) => vec![
            columns::<organization::Entity>(owners, organization::Column::Id, &[organization::Column::Name]),
            columns::<domain::Entity>(owners, domain::Column::OrganizationId, &[domain::Column::Name]),
        ],
        Some(Kind::Federation) => {
            vec![columns::<federation::Entity>(owners, federation::Column::Id, &[federation::Column::Name])]
        }
        _ => Vec::new(),
    };
    let mut texts = BTreeMap::<_, BTreeSet<_>>::new();
    for (width, query) in queries {
        for row in transaction.query_all(&query).await? {
            let own = texts.entry(row.try_get_by_index(0)?).or_default();
            for place in 0..width {
                own.extend(row.try_get_by_index::<Option<String>>(place)?);
            }
        }
    }
    Ok(texts)
}

async fn index_attempts(
    transaction: &DatabaseTransaction,
    done: progress::Model,
    settled: &AttemptId,
    most: u64,
) -> Result<()> {
    use attempt::Column::{Connection, Id, Outcome as OutcomeColumn, UserId};
    let next =
        attempts_between(&done.last_attempt, settled).select_only().columns([Id, Connection, OutcomeColumn, UserId]);
    let arrivals: Vec<Arrival> = next.expr(who_arrived()).limit(most).into_tuple().all(transaction).await?;
    let Some((last_attempt, ..)) = arrivals.last().cloned() else { return Ok(()) };
    upsert::<term::Entity>(transaction, terms_of(&arrivals), [term::Column::LastAttempt]).await?;
    let done = progress::Model { last_attempt, ..done };
    Ok(upsert::<progress::Entity>(transaction, [done], [progress::Column::LastAttempt]).await?)
}

/// Someone who comes back as before adds nothing but a reference number.
fn terms_of(arrivals: &[Arrival]) -> Vec<term::Model> {
    let mut terms = BTreeMap::new();
    let mut add = |kind: Kind, owner: &str, text: &str, attempt: &AttemptId| {
        let (kind, owner, words) = (kind.as_str().to_owned(), owner.to_owned(), fold(text));
        let id = RecordId::of(&[&kind, &owner, &words]);
        terms.insert(id.clone(), term::Model { id, kind, owner, words, last_attempt: Some(attempt.clone()) });
    };
    let mut lines = BTreeMap::<_, Vec<_>>::new();
    for (id, connection, outcome, user, who) in arrivals {
        add(Kind::Connection, connection, connection, id);
        let mut line = id.as_str().replace('-', "");
        match user {
            Some(user) => add(Kind::User, user, &format!("{user}\n{who}"), id),
            None => line = format!("{line} {}", who.replace('\n', " ")),
        }
        let kind = if *outcome == Outcome::Failure { Kind::Failures } else { Kind::Attempts };
        lines.entry(kind).or_default().push((id, line));
    }
    for (kind, lines) in lines {
        for some in lines.chunks(ATTEMPTS_IN_A_TERM) {
            let text = Vec::from_iter(some.iter().map(|(_, line)| line.as_str())).join("\n");
            some.last().into_iter().for_each(|(last, _)| add(kind, "", &text, last));
        }
    }
    terms.into_values().collect()
}

/// Rows that are older than `who` have it only in their evidence.
pub(super) fn who_arrived() -> Expr {
    Func::coalesce([attempt::Column::Who.into_expr(), attempt::Column::Evidence.into_expr()]).into()
}

fn attempts_between(after: &AttemptId, before: &AttemptId) -> Select<attempt::Entity> {
    let id = attempt::Column::Id;
    attempt::Entity::find().filter(id.gt(after)).filter(id.lt(before)).order_by_asc(id)
}
