//! What the index says of a word: the few rows that can have it.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect};

use super::tables::{Kind, PROGRESS, backlog, progress};
use super::word::SearchWord;
use crate::store::handle::Store;
use crate::store::tables::{attempt, deleted_user, user};
use crate::types::{AttemptId, Result};

/// With more, the word is so common that reading the newest rows soon fills a page. Each is a parameter several times.
const MOST: usize = 400;

/// All that have the word are among them, and maybe others.
#[derive(Clone)]
pub(super) struct Candidates {
    pub users: Vec<String>,
    pub organizations: Vec<String>,
    pub federations: Vec<String>,
    connections: Vec<String>,
    attempts: Vec<String>,
    /// So is every attempt after this one.
    indexed_through: AttemptId,
}

impl Store {
    /// `None` if the index does not narrow it down.
    pub(super) async fn candidates(&self, word: &SearchWord) -> Result<Option<Candidates>> {
        // In this order, so that what is indexed meanwhile is found twice, and not never.
        let done = progress::Entity::find_by_id(PROGRESS).all(&self.reader).await?.pop();
        let Some(done) = done.filter(|_| word.can_be_looked_up()) else { return Ok(None) };
        let outdated = backlog::Entity::find().limit(MOST as u64).all(&self.reader).await?;
        let mut found = Vec::from_iter(outdated.into_iter().map(|entry| (entry.kind, entry.owner, String::new())));
        if found.len() < MOST {
            found.extend(self.terms_with(word, MOST).await?);
        }
        let mut candidates = Candidates::none(done.last_attempt);
        let is_complete = found.len() < MOST;
        for (kind, owner, words) in found {
            candidates.add(kind.parse().ok(), owner, words.lines().filter(|line| word.is_in_folded(line)));
        }
        Ok((is_complete && candidates.attempts.len() < MOST).then_some(candidates))
    }

    /// The attempts of these candidates. `None` if their firms have too many people.
    pub(super) async fn among_attempts(&self, candidates: &Candidates) -> Result<Option<Condition>> {
        let Candidates { users, organizations, federations, connections, attempts, indexed_through } = candidates;
        let mut staff =
            self.staff::<user::Entity>(user::Column::Id, user::Column::OrganizationId, organizations).await?;
        let (id, firm) = (deleted_user::Column::UserId, deleted_user::Column::OrganizationId);
        staff.extend(self.staff::<deleted_user::Entity>(id, firm, organizations).await?);
        if staff.len() >= MOST {
            return Ok(None);
        }
        let mut connections = connections.clone();
        connections.extend(organizations.iter().map(|id| format!("organization:{id}")));
        connections.extend(federations.iter().map(|id| format!("federation:{id}")));
        use attempt::Column::{Connection, Id, UserId};
        let lists = [(Id, attempts.as_slice()), (UserId, &[users.clone(), staff].concat()), (Connection, &connections)];
        Ok(Some(
            lists.into_iter().filter_map(listed).fold(Condition::any().add(Id.gt(indexed_through)), Condition::add),
        ))
    }

    async fn staff<E: EntityTrait>(&self, id: E::Column, firm: E::Column, firms: &[String]) -> Result<Vec<String>> {
        let Some(theirs) = listed((firm, firms)) else { return Ok(Vec::new()) };
        Ok(E::find().select_only().column(id).filter(theirs).limit(MOST as u64).into_tuple().all(&self.reader).await?)
    }
}

impl Candidates {
    fn none(indexed_through: AttemptId) -> Self {
        let [users, organizations, federations, connections, attempts] = Default::default();
        Self { users, organizations, federations, connections, attempts, indexed_through }
    }

    /// With the attempts of another word too.
    pub fn and_attempts_of(&self, other: &Self) -> Self {
        let indexed_through = Ord::min(&self.indexed_through, &other.indexed_through).clone();
        Self { attempts: [self.attempts.as_slice(), &other.attempts].concat(), indexed_through, ..self.clone() }
    }

    /// `lines` are those of the term that have the word.
    fn add<'a>(&mut self, kind: Option<Kind>, owner: String, lines: impl Iterator<Item = &'a str>) {
        match kind {
            Some(Kind::User) => self.users.push(owner),
            Some(Kind::Organization) => self.organizations.push(owner),
            Some(Kind::Federation) => self.federations.push(owner),
            Some(Kind::Connection) => self.connections.push(owner),
            Some(Kind::Attempts | Kind::Failures) => {
                let ids = lines.filter_map(|line| line.split(' ').next()?.parse::<AttemptId>().ok());
                self.attempts.extend(ids.map(|id| id.to_string()));
            }
            None => {}
        }
    }
}

/// The rows that have one of a column's values in it. An empty list is left out, or no index would serve the others.
pub(super) fn among<C: ColumnTrait, const N: usize>(lists: [(C, &[String]); N]) -> Condition {
    let lists = Vec::from_iter(lists.into_iter().filter_map(listed));
    let nothing = lists.is_empty().then(|| Expr::cust("1 = 0"));
    lists.into_iter().chain(nothing).fold(Condition::any(), Condition::add)
}

fn listed<C: ColumnTrait>((column, values): (C, &[String])) -> Option<Expr> {
    (!values.is_empty()).then(|| column.is_in(values))
}
