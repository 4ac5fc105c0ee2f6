//! Finding rows that have every word of a text, in any order and any of their fields. No index serves that, so a rare
//! text costs a reading of the table.

mod word;

use sea_orm::sea_query::{Func, SelectStatement};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect, QueryTrait};

use super::handle::Store;
use super::sql::CHUNK;
use super::tables::{attempt, binding, deleted_user, domain, federation, membership, organization, user};
use crate::types::{AttemptId, ConnectionId, DayOrTime, Result};
use word::{SearchWord, replaced};

/// Each adds a reading of several tables. Any further ones are left out.
const MOST_WORDS: usize = 8;
/// Fewer digits than this are found in too many reference numbers by chance.
const FEWEST_DIGITS: usize = 6;

pub(super) struct Search {
    words: Vec<SearchWord>,
    /// The whole text as part of a reference number.
    reference: Option<SearchWord>,
}

impl Store {
    pub(super) fn search(&self, text: &str) -> Search {
        let word = |word: &str| SearchWord::new(word, self.reader.get_database_backend());
        // A comma is what stands between a family name and a given one.
        let words = text.split(|mark: char| mark.is_whitespace() || mark == ',').filter(|word| !word.is_empty());
        let words: Vec<_> = words.take(MOST_WORDS).map(word).collect();
        let digits = text.replace(['-', ' '], "");
        Search {
            words: if words.is_empty() { vec![word(text)] } else { words },
            reference: (digits.len() >= FEWEST_DIGITS).then(|| word(&digits)),
        }
    }
}

impl Search {
    pub fn in_any<C: ColumnTrait>(&self, columns: impl IntoIterator<Item = C> + Clone) -> Condition {
        self.every_word(|word| in_any(word, columns.clone()))
    }

    /// By their own id, email or name, one of their subjects, or their firm.
    pub fn users(&self) -> Condition {
        self.every_word(in_user)
    }

    /// The same, of those who have been deleted.
    pub fn deleted_users(&self) -> Condition {
        self.every_word(in_deleted_user)
    }

    /// By their id, name or one of their domains.
    pub fn organizations(&self) -> Condition {
        use organization::Column::{Id, Name};
        self.every_word(|word| {
            let owners = domain::Entity::find().select_only().column(domain::Column::OrganizationId);
            in_any(word, [Id, Name])
                .add(Id.in_subquery(owners.filter(in_any(word, [domain::Column::Name])).into_query()))
        })
    }

    /// By their id, name or the id of one of their members.
    pub fn federations(&self) -> Condition {
        use federation::Column::{Id, Name};
        self.every_word(|word| {
            let joined = membership::Entity::find().select_only().column(membership::Column::FederationId);
            let joined = joined.filter(in_any(word, [membership::Column::OrganizationId]));
            in_any(word, [Id, Name]).add(Id.in_subquery(joined.into_query()))
        })
    }

    /// By who arrived, the user who was found, the connection or its firm, or the reference number.
    pub async fn attempts(&self, store: &Store) -> Result<Condition> {
        use attempt::Column::{Connection, Evidence, Id, UserId, Who};
        let mut every_word = Condition::all();
        for word in &self.words {
            let users = user::Entity::find().select_only().column(user::Column::Id).filter(in_user(word));
            let deleted = deleted_user::Entity::find().select_only().column(deleted_user::Column::UserId);
            let anywhere = in_any(word, [Connection, UserId])
                .add(word.is_in(Func::coalesce([Who.into_expr(), Evidence.into_expr()]).into()))
                .add(UserId.in_subquery(users.into_query()))
                .add(UserId.in_subquery(deleted.filter(in_deleted_user(word)).into_query()))
                .add(Connection.is_in(connections_named(word, store).await?));
            every_word = every_word.add(anywhere);
        }
        let by_reference = self.reference.as_ref().map(|digits| digits.is_in_ascii(replaced(Id.into_expr(), "-", "")));
        Ok(Condition::any().add(every_word).add_option(by_reference))
    }

    fn every_word(&self, is_found: impl Fn(&SearchWord) -> Condition) -> Condition {
        self.words.iter().fold(Condition::all(), |all, word| all.add(is_found(word)))
    }
}

/// For a log whose ids sort by time.
pub(super) fn between(id: impl ColumnTrait, since: Option<DayOrTime>, until: Option<DayOrTime>) -> Condition {
    Condition::all()
        .add_option(since.map(|since| id.gte(AttemptId::floor(since.start()))))
        .add_option(until.map(|until| id.lt(AttemptId::floor(until.end()))))
}

fn in_any<C: ColumnTrait>(word: &SearchWord, columns: impl IntoIterator<Item = C>) -> Condition {
    columns.into_iter().fold(Condition::any(), |any, column| any.add(word.is_in(column.into_expr())))
}

fn in_user(word: &SearchWord) -> Condition {
    use user::Column::{Email, Id, Name, OrganizationId};
    let bound = binding::Entity::find().select_only().column(binding::Column::UserId);
    in_any(word, [Id, Email, Name, OrganizationId])
        .add(OrganizationId.in_subquery(organizations_named(word)))
        .add(Id.in_subquery(bound.filter(in_any(word, [binding::Column::Subject])).into_query()))
}

fn in_deleted_user(word: &SearchWord) -> Condition {
    use deleted_user::Column::{Email, Name, OrganizationId, Subjects, UserId};
    in_any(word, [UserId, Email, Name, OrganizationId, Subjects])
        .add(OrganizationId.in_subquery(organizations_named(word)))
}

fn organizations_named(word: &SearchWord) -> SelectStatement {
    let ids = organization::Entity::find().select_only().column(organization::Column::Id);
    ids.filter(in_any(word, [organization::Column::Name])).into_query()
}

async fn connections_named(word: &SearchWord, store: &Store) -> Result<Vec<String>> {
    let organizations = organization::Entity::find().filter(in_any(word, [organization::Column::Name]));
    let organizations = organizations.limit(CHUNK as u64).all(&store.reader).await?.into_iter();
    let federations = federation::Entity::find().filter(in_any(word, [federation::Column::Name]));
    let federations = federations.limit(CHUNK as u64).all(&store.reader).await?.into_iter();
    let ids = organizations.map(|it| ConnectionId::Organization(it.id));
    Ok(ids.chain(federations.map(|it| ConnectionId::Federation(it.id))).map(String::from).collect())
}
