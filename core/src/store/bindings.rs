//! Bindings and household mappings: another system's names for our users and their households.

use schemars::JsonSchema;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, Order, PaginatorTrait, QueryFilter, QuerySelect, QueryTrait};
use serde::Deserialize;

use super::handle::{Store, Transaction};
use super::keyed::keys;
use super::lookups::BoundUser;
use super::page::{Page, Paging};
use super::reads::Reads;
use super::records::Origin;
use super::sql::{CHUNK, unique};
use super::tables::{Binding, HouseholdMapping, User, binding, household_mapping, integration};
use crate::types::{ConnectionId, HouseholdId, RecordId, Result, Subject, Timestamp, UserId, fold_case};

/// Which bindings or household mappings to list.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BindingFilter {
    /// Only this connection's.
    pub connection: Option<ConnectionId>,
    /// Only this user's.
    pub user_id: Option<UserId>,
    /// Only those with this subject, or this household reference.
    #[serde(alias = "reference")]
    pub subject: Option<Subject>,
}

impl binding::Model {
    pub(crate) fn new(
        connection: ConnectionId,
        subject: Subject,
        user_id: UserId,
        origin: Origin,
        created_at: Timestamp,
    ) -> Self {
        let id = binding_id(&connection, &subject);
        let folded_key = folded_key(&connection, &subject);
        Self { id, connection, subject, user_id, created_at, origin, address_key: None, folded_key, membership: 1 }
    }
}

impl household_mapping::Model {
    pub(crate) fn new(
        connection: ConnectionId,
        user_id: UserId,
        reference: Subject,
        household_id: HouseholdId,
    ) -> Self {
        Self { id: mapping_id(&connection, &user_id, reference.as_str()), connection, user_id, reference, household_id }
    }
}

impl Store {
    pub async fn bound_user(&self, connection: &ConnectionId, subject: &Subject) -> Result<Option<BoundUser>> {
        self.lookups.bound_users.find(&binding_id(connection, subject)).await
    }

    pub async fn integrations_of_users(&self, users: &[User]) -> Result<Vec<integration::Model>> {
        let theirs = integration::Column::UserId.is_in(users.iter().map(|user| &user.id));
        Ok(integration::Entity::find().filter(theirs).all(&self.reader).await?)
    }

    pub async fn count_bindings(&self, connection: &ConnectionId) -> Result<u64> {
        Ok(binding::Entity::find().filter(binding::Column::Connection.eq(connection)).count(&self.reader).await?)
    }

    pub async fn binding_in_other_case(
        &self,
        connection: &ConnectionId,
        subject: &Subject,
    ) -> Result<Option<binding::Model>> {
        Ok(binding::Entity::find()
            .filter(binding::Column::FoldedKey.eq(folded_key(connection, subject)))
            .one(&self.reader)
            .await?)
    }

    pub async fn binding(&self, id: &RecordId) -> Result<Option<binding::Model>> {
        Ok(binding::Entity::find_by_id(id.clone()).one(&self.reader).await?)
    }

    pub async fn bindings(&self, filter: &BindingFilter, paging: &Paging) -> Result<Page<binding::Model>> {
        use binding::Column::{Connection, Id, Subject, UserId};
        let exact = filter.connection.as_ref().zip(filter.subject.as_ref());
        let query = binding::Entity::find()
            .apply_if(exact, |query, (connection, subject)| query.filter(Id.eq(binding_id(connection, subject))))
            .apply_if(filter.connection.as_ref(), |query, connection| query.filter(Connection.eq(connection)))
            .apply_if(filter.user_id.as_ref(), |query, user| query.filter(UserId.eq(user)))
            .apply_if(filter.subject.as_ref(), |query, subject| query.filter(Subject.eq(subject)));
        paging.fetch(&self.reader, query, Id, Order::Asc).await
    }

    pub async fn household(
        &self,
        connection: &ConnectionId,
        user: &UserId,
        reference: &Subject,
    ) -> Result<Option<HouseholdId>> {
        Ok(self
            .reads()
            .household_mapping(&mapping_id(connection, user, reference.as_str()))
            .await?
            .map(|mapping| mapping.household_id))
    }

    pub async fn household_mappings(
        &self,
        filter: &BindingFilter,
        paging: &Paging,
    ) -> Result<Page<household_mapping::Model>> {
        use household_mapping::Column::{Connection, Id, Reference, UserId};
        let query = household_mapping::Entity::find()
            .apply_if(filter.connection.as_ref(), |query, connection| query.filter(Connection.eq(connection)))
            .apply_if(filter.user_id.as_ref(), |query, user| query.filter(UserId.eq(user)))
            .apply_if(filter.subject.as_ref(), |query, reference| query.filter(Reference.eq(reference)));
        paging.fetch(&self.reader, query, Id, Order::Asc).await
    }
}

impl Reads<'_> {
    pub async fn bindings_by_id(&self, ids: impl IntoIterator<Item = &RecordId>) -> Result<Vec<Binding>> {
        Ok(binding::Entity::find().filter(binding::Column::Id.is_in(ids)).all(&self.0).await?)
    }

    pub async fn bindings_of(&self, connection: &ConnectionId, user: &UserId) -> Result<Vec<Binding>> {
        let theirs = binding::Entity::find().filter(binding::Column::UserId.eq(user)).all(&self.0).await?;
        Ok(theirs.into_iter().filter(|binding| binding.connection == *connection).collect())
    }

    pub async fn bindings_of_users(&self, users: impl IntoIterator<Item = &UserId>) -> Result<Vec<Binding>> {
        Ok(binding::Entity::find().filter(binding::Column::UserId.is_in(users)).all(&self.0).await?)
    }

    pub async fn household_mapping(&self, id: &RecordId) -> Result<Option<HouseholdMapping>> {
        unique(&self.0, household_mapping::Entity::find_by_id(id.clone()).into_model()).await
    }
}

impl Transaction {
    pub async fn add_bindings(&self, bindings: Vec<binding::Model>) -> Result<()> {
        self.add::<binding::Entity>(bindings).await
    }

    /// Makes all the user's bindings and integrations those of their present membership. Returns how many were not.
    pub async fn carry_over(&self, user: &User) -> Result<u64> {
        let bindings =
            self.carry::<binding::Entity>(binding::Column::UserId, binding::Column::Membership, user).await?;
        let integrations =
            self.carry::<integration::Entity>(integration::Column::UserId, integration::Column::Membership, user);
        Ok(bindings + integrations.await?)
    }

    async fn carry<E: EntityTrait>(&self, owner: E::Column, membership: E::Column, user: &User) -> Result<u64> {
        self.record_update::<E>(&[(owner, (&user.id).into())], &[(membership, user.membership.into())])?;
        let earlier = E::update_many().filter(owner.eq(&user.id)).filter(membership.lt(user.membership));
        Ok(earlier.col_expr(membership, Expr::value(user.membership)).exec(&self.0).await?.rows_affected)
    }

    /// Has a replay delete all of them, also those that this database has never had.
    pub fn record_unbinding_all(&self, connection: &ConnectionId) -> Result<()> {
        self.record_deletion::<binding::Entity>(&[(binding::Column::Connection, connection.into())])
    }

    /// Some of a connection's bindings, for deleting them all a part at a time.
    pub async fn some_bindings(&self, connection: &ConnectionId) -> Result<Vec<Binding>> {
        Ok(binding::Entity::find()
            .filter(binding::Column::Connection.eq(connection))
            .limit(CHUNK as u64)
            .all(&self.0)
            .await?)
    }

    /// The automatic bindings of addresses that belong to these users, or whose subject is one of these addresses.
    pub async fn address_bindings(&self, users: Vec<&UserId>, addresses: Vec<&RecordId>) -> Result<Vec<Binding>> {
        use binding::Column::{AddressKey, UserId};
        let mut found = Vec::new();
        if !users.is_empty() {
            found = binding::Entity::find().filter(UserId.is_in(users)).all(&self.0).await?;
            found.retain(|binding| binding.address_key.is_some());
        }
        if !addresses.is_empty() {
            found.extend(binding::Entity::find().filter(AddressKey.is_in(addresses)).all(&self.0).await?);
        }
        Ok(found)
    }

    pub async fn replace_binding(&self, binding: Binding) -> Result<()> {
        self.put::<binding::Entity>(&[binding]).await.map(drop)
    }

    pub async fn delete_bindings(&self, ids: impl IntoIterator<Item = &RecordId>) -> Result<()> {
        self.remove_each::<binding::Entity>(&[], binding::Column::Id, keys(ids)).await
    }

    pub async fn household_mappings_of(&self, user: &UserId) -> Result<Vec<HouseholdMapping>> {
        Ok(household_mapping::Entity::find().filter(household_mapping::Column::UserId.eq(user)).all(&self.0).await?)
    }

    pub async fn delete_household_mappings(&self, connection: &ConnectionId) -> Result<()> {
        let its = [(household_mapping::Column::Connection, connection.into())];
        self.remove::<household_mapping::Entity>(&its).await.map(drop)
    }

    pub async fn put_household_mapping(&self, mapping: household_mapping::Model) -> Result<()> {
        self.put::<household_mapping::Entity>(&[mapping]).await.map(drop)
    }

    pub async fn delete_household_mapping(&self, id: &RecordId) -> Result<bool> {
        Ok(self.remove::<household_mapping::Entity>(&[(household_mapping::Column::Id, id.into())]).await? > 0)
    }
}

fn binding_id(connection: &ConnectionId, subject: &Subject) -> RecordId {
    RecordId::of(&[&connection.to_string(), subject.as_str()])
}

fn folded_key(connection: &ConnectionId, subject: &Subject) -> RecordId {
    RecordId::of(&[&connection.to_string(), &fold_case(subject.as_str())])
}

fn mapping_id(connection: &ConnectionId, user: &UserId, reference: &str) -> RecordId {
    RecordId::of(&[&connection.to_string(), user.as_str(), reference])
}
