//! Finding rows that have every word of a text, in any order and any of their fields.
//!
//! The conditions here decide what is found. The index of terms only says which rows they need be tried on, so a search
//! finds the same whether the index is up to date, behind or empty.

use sea_orm::sea_query::SelectStatement;
use sea_orm::{ColumnTrait, Condition, EntityTrait, Order, QueryFilter, QuerySelect, QueryTrait, Select};
use tokio::sync::OwnedSemaphorePermit;

use super::candidates::{Candidates, among};
use super::indexing::who_arrived;
use super::word::{SearchWord, replaced};
use crate::store::handle::Store;
use crate::store::page::{Page, Paging};
use crate::store::sql::CHUNK;
use crate::store::tables::{attempt, binding, deleted_user, domain, federation, membership, organization, user};
use crate::types::{AttemptId, ConnectionId, DayOrTime, Error, Result};

/// Each adds a reading of several tables. Any further ones are left out.
const MOST_WORDS: usize = 8;
/// Fewer digits than this are found in too many reference numbers by chance.
const FEWEST_DIGITS: usize = 6;

/// A search under way.
pub(in crate::store) struct Search<'a> {
    store: &'a Store,
    words: Vec<Word>,
    /// The whole text as part of a reference number.
    reference: Option<SearchWord>,
    place: OwnedSemaphorePermit,
}

struct Word {
    text: SearchWord,
    candidates: Option<Candidates>,
}

impl Store {
    /// Waits for other searches first, if as many are under way as may be.
    pub(in crate::store) async fn search(&self, text: &str) -> Result<Search<'_>> {
        let place = self.searches.clone().acquire_owned().await.map_err(Error::internal)?;
        let backend = self.reader.get_database_backend();
        // A comma is what stands between a family name and a given one.
        let parts = text.split(|mark: char| mark.is_whitespace() || mark == ',').filter(|word| !word.is_empty());
        let parts = Some(Vec::from_iter(parts.take(MOST_WORDS))).filter(|parts| !parts.is_empty());
        let mut words = Vec::new();
        for part in parts.unwrap_or_else(|| vec![text]) {
            let text = SearchWord::new(part, backend);
            words.push(Word { candidates: self.candidates(&text).await?, text });
        }
        let digits = text.replace(['-', ' '], "");
        let is_reference = digits.len() >= FEWEST_DIGITS && AttemptId::can_contain(&digits);
        Ok(Search { store: self, words, reference: is_reference.then(|| SearchWord::new(&digits, backend)), place })
    }
}

impl Search<'_> {
    /// The search keeps its place until the database has answered, even if whoever asked has gone.
    pub async fn page<E>(
        self,
        query: Select<E>,
        paging: &Paging,
        key: E::Column,
        order: Order,
    ) -> Result<Page<E::Model>>
    where
        E: EntityTrait<Model: Send + Sync, Column: Send>,
    {
        let (reader, paging, place) = (self.store.reader.clone(), paging.clone(), self.place);
        let fetching = async move {
            let _place = place;
            paging.fetch(&reader, query, key, order).await
        };
        tokio::spawn(fetching).await.map_err(Error::internal)?
    }

    /// For a table that has no terms.
    pub fn in_any<C: ColumnTrait>(&self, columns: impl IntoIterator<Item = C> + Clone) -> Condition {
        self.every_word(|word| word.in_any(columns.clone()))
    }

    /// By their own id, email or name, one of their subjects, or their firm.
    pub fn users(&self) -> Condition {
        self.every_word(Word::in_user)
    }

    /// The same, of those who have been deleted.
    pub fn deleted_users(&self) -> Condition {
        self.every_word(Word::in_deleted_user)
    }

    /// By their id, name or one of their domains.
    pub fn organizations(&self) -> Condition {
        use organization::Column::{Id, Name};
        self.every_word(|word| {
            let owner = domain::Column::OrganizationId;
            let named = word.narrowed(|it| among([(owner, &it.organizations)]), word.in_any([domain::Column::Name]));
            let owners = domain::Entity::find().select_only().column(owner).filter(named).into_query();
            word.narrowed(|it| among([(Id, &it.organizations)]), word.in_any([Id, Name]).add(Id.in_subquery(owners)))
        })
    }

    /// By their id, name or the id of one of their members.
    pub fn federations(&self) -> Condition {
        use federation::Column::{Id, Name};
        self.every_word(|word| {
            let joined = membership::Entity::find().select_only().column(membership::Column::FederationId);
            let joined = joined.filter(word.in_any([membership::Column::OrganizationId]));
            word.in_any([Id, Name]).add(Id.in_subquery(joined.into_query()))
        })
    }

    /// By who arrived, the user who was found, the connection or its firm, or the reference number.
    pub async fn attempts(&self) -> Result<Condition> {
        use attempt::Column::{Connection, Id, UserId};
        let mut every_word = Condition::all();
        for word in &self.words {
            let users = user::Entity::find().select_only().column(user::Column::Id).filter(word.in_user());
            let deleted = deleted_user::Entity::find().select_only().column(deleted_user::Column::UserId);
            let anywhere = (word.in_any([Connection, UserId]))
                .add(word.text.is_in(who_arrived()))
                .add(UserId.in_subquery(users.into_query()))
                .add(UserId.in_subquery(deleted.filter(word.in_deleted_user()).into_query()))
                .add(Connection.is_in(word.connections_named(self.store).await?));
            every_word = every_word.add(anywhere);
        }
        let by_reference = self.reference.as_ref().map(|digits| digits.is_in_ascii(replaced(Id.into_expr(), "-", "")));
        Ok(self.among_attempts().await?.add(Condition::any().add(every_word).add_option(by_reference)))
    }

    /// An attempt that is found is a candidate of every word, or else of the reference number.
    async fn among_attempts(&self) -> Result<Condition> {
        let mut all = Condition::all();
        let of_reference = match &self.reference {
            Some(digits) => match self.store.candidates(digits).await? {
                None => return Ok(all),
                few => few,
            },
            None => None,
        };
        for own in self.words.iter().filter_map(|word| word.candidates.as_ref()) {
            let candidates = of_reference.as_ref().map_or_else(|| own.clone(), |more| own.and_attempts_of(more));
            all = all.add_option(self.store.among_attempts(&candidates).await?);
        }
        Ok(all)
    }

    fn every_word(&self, is_found: impl Fn(&Word) -> Condition) -> Condition {
        self.words.iter().fold(Condition::all(), |all, word| all.add(is_found(word)))
    }
}

impl Word {
    fn in_any<C: ColumnTrait>(&self, columns: impl IntoIterator<Item = C>) -> Condition {
        columns.into_iter().fold(Condition::any(), |any, column| any.add(self.text.is_in(column.into_expr())))
    }

    fn narrowed(&self, among: impl Fn(&Candidates) -> Condition, is_found: Condition) -> Condition {
        Condition::all().add_option(self.candidates.as_ref().map(among)).add(is_found)
    }

    fn in_user(&self) -> Condition {
        use user::Column::{Email, Id, Name, OrganizationId};
        let owner = binding::Column::UserId;
        let bound = self.narrowed(|it| among([(owner, &it.users)]), self.in_any([binding::Column::Subject]));
        let is_found = (self.in_any([Id, Email, Name, OrganizationId]))
            .add(OrganizationId.in_subquery(self.organization_ids()))
            .add(Id.in_subquery(binding::Entity::find().select_only().column(owner).filter(bound).into_query()));
        self.narrowed(|it| among([(Id, &it.users), (OrganizationId, &it.organizations)]), is_found)
    }

    fn in_deleted_user(&self) -> Condition {
        use deleted_user::Column::{Email, Name, OrganizationId, Subjects, UserId};
        let is_found = (self.in_any([UserId, Email, Name, OrganizationId, Subjects]))
            .add(OrganizationId.in_subquery(self.organization_ids()));
        self.narrowed(|it| among([(UserId, &it.users), (OrganizationId, &it.organizations)]), is_found)
    }

    fn organizations_named(&self) -> Select<organization::Entity> {
        use organization::Column::{Id, Name};
        organization::Entity::find().filter(self.narrowed(|it| among([(Id, &it.organizations)]), self.in_any([Name])))
    }

    fn organization_ids(&self) -> SelectStatement {
        self.organizations_named().select_only().column(organization::Column::Id).into_query()
    }

    async fn connections_named(&self, store: &Store) -> Result<Vec<String>> {
        use federation::Column::{Id, Name};
        let organizations = self.organizations_named().limit(CHUNK as u64).all(&store.reader).await?.into_iter();
        let named = self.narrowed(|it| among([(Id, &it.federations)]), self.in_any([Name]));
        let federations = federation::Entity::find().filter(named).limit(CHUNK as u64).all(&store.reader).await?;
        let ids = organizations.map(|it| ConnectionId::Organization(it.id));
        Ok(ids.chain(federations.into_iter().map(|it| ConnectionId::Federation(it.id))).map(String::from).collect())
    }
}

/// For a log whose ids sort by time.
pub(in crate::store) fn between(id: impl ColumnTrait, since: Option<DayOrTime>, until: Option<DayOrTime>) -> Condition {
    Condition::all()
        .add_option(since.map(|since| id.gte(AttemptId::floor(since.start()))))
        .add_option(until.map(|until| id.lt(AttemptId::floor(until.end()))))
}
