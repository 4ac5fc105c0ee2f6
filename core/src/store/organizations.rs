//! Organizations with their domains, and federations with their members.

use std::collections::{BTreeMap, BTreeSet};

use sea_orm::sea_query::LockType;
use sea_orm::{ColumnTrait, EntityTrait, Order, QueryFilter, QueryOrder, QuerySelect};

use super::handle::{Store, Transaction};
use super::keyed::keys;
use super::page::{Page, Paging};
use super::reads::Reads;
use super::records::{Federation, Organization};
use super::row_locks::ORGANIZATIONS;
use super::sql::CHUNK;
use super::tables::{domain, federation, membership, organization};
use crate::types::{ConnectionId, Domain, Email, Error, FederationId, OrganizationId, Result, existed};

impl Store {
    pub async fn organization(&self, id: &OrganizationId) -> Result<Option<Organization>> {
        let rows = organization::Entity::find_by_id(id.clone()).all(&self.reader).await?;
        Ok(self.with_domains(Page { items: rows, next: None }).await?.items.pop())
    }

    pub async fn existing_organization(&self, id: &OrganizationId) -> Result<Organization> {
        self.organization(id).await?.ok_or_else(|| Error::missing("organization", id))
    }

    pub async fn existing_federation(&self, id: &FederationId) -> Result<Federation> {
        self.federation(id).await?.ok_or_else(|| Error::missing("federation", id))
    }

    pub async fn organizations(&self, paging: &Paging) -> Result<Page<Organization>> {
        self.with_domains(
            paging.fetch(&self.reader, organization::Entity::find(), organization::Column::Id, Order::Asc).await?,
        )
        .await
    }

    pub async fn organizations_matching(&self, text: &str, paging: &Paging) -> Result<Page<Organization>> {
        let search = self.search(text).await?;
        let query = organization::Entity::find().filter(search.organizations());
        self.with_domains(search.page(query, paging, organization::Column::Id, Order::Asc).await?).await
    }

    pub async fn federations_matching(&self, text: &str, paging: &Paging) -> Result<Page<Federation>> {
        let search = self.search(text).await?;
        let query = federation::Entity::find().filter(search.federations());
        self.with_members(search.page(query, paging, federation::Column::Id, Order::Asc).await?).await
    }

    pub async fn existing_organizations(&self, ids: &[OrganizationId]) -> Result<Vec<OrganizationId>> {
        let mut found = Vec::new();
        for some in ids.chunks(CHUNK) {
            let query = organization::Entity::find().select_only().column(organization::Column::Id);
            let query = query.filter(organization::Column::Id.is_in(some));
            found.extend(query.into_tuple::<OrganizationId>().all(&self.reader).await?);
        }
        Ok(found)
    }

    pub async fn domain_owners(&self, domains: &[Domain]) -> Result<Vec<domain::Model>> {
        let mut found = Vec::new();
        for some in domains.chunks(CHUNK) {
            found.extend(domain::Entity::find().filter(domain::Column::Name.is_in(some)).all(&self.reader).await?);
        }
        Ok(found)
    }

    pub async fn federation(&self, id: &FederationId) -> Result<Option<Federation>> {
        let rows = federation::Entity::find_by_id(id.clone()).all(&self.reader).await?;
        Ok(self.with_members(Page { items: rows, next: None }).await?.items.pop())
    }

    pub async fn federations(&self, paging: &Paging) -> Result<Page<Federation>> {
        self.with_members(
            paging.fetch(&self.reader, federation::Entity::find(), federation::Column::Id, Order::Asc).await?,
        )
        .await
    }

    /// Those that reach an organization's users: its own, then its federations'.
    pub async fn connections_of(&self, organization: &OrganizationId) -> Result<Vec<ConnectionId>> {
        let federations = self.reads().federations_of(organization).await?.into_iter().map(ConnectionId::Federation);
        Ok([ConnectionId::Organization(organization.clone())].into_iter().chain(federations).collect())
    }

    async fn with_domains(&self, page: Page<organization::Model>) -> Result<Page<Organization>> {
        let query =
            domain::Entity::find().filter(domain::Column::OrganizationId.is_in(page.items.iter().map(|row| &row.id)));
        let mut domains = BTreeMap::<_, Vec<_>>::new();
        for row in query.order_by_asc(domain::Column::Name).all(&self.reader).await? {
            domains.entry(row.organization_id).or_default().push(row.name);
        }
        Ok(page.map(|organization::Model { id, name }| {
            let own = domains.remove(&id).unwrap_or_default();
            Organization::new(id, name, own)
        }))
    }

    async fn with_members(&self, page: Page<federation::Model>) -> Result<Page<Federation>> {
        let query = membership::Entity::find()
            .filter(membership::Column::FederationId.is_in(page.items.iter().map(|row| &row.id)));
        let mut members = BTreeMap::<_, Vec<_>>::new();
        for row in query.order_by_asc(membership::Column::OrganizationId).all(&self.reader).await? {
            members.entry(row.federation_id).or_default().push(row.organization_id);
        }
        Ok(page.map(|federation::Model { id, name }| Federation {
            organization_ids: members.remove(&id).unwrap_or_default(),
            id,
            name,
        }))
    }
}

impl Reads<'_> {
    /// The organization that has the email's domain.
    pub async fn owner_of(&self, email: &Email) -> Result<Option<OrganizationId>> {
        let Some(name) = email.domain() else { return Ok(None) };
        Ok(domain::Entity::find_by_id(name).all(&self.0).await?.pop().map(|row| row.organization_id))
    }

    pub async fn federations_of(&self, organization: &OrganizationId) -> Result<Vec<FederationId>> {
        let query = membership::Entity::find().filter(membership::Column::OrganizationId.eq(organization));
        let rows = query.order_by_asc(membership::Column::FederationId).all(&self.0).await?;
        Ok(rows.into_iter().map(|row| row.federation_id).collect())
    }
}

impl Transaction {
    /// Whether the organization or federation exists. Until this ends, it goes on existing and keeps its authority.
    pub async fn hold_firm(&self, id: &ConnectionId) -> Result<bool> {
        self.lock_firm_for(id, LockType::Share).await
    }

    /// The same, and nobody else changes it or its users, or binds on its connection.
    pub async fn lock_firm(&self, id: &ConnectionId) -> Result<bool> {
        self.lock_firm_for(id, LockType::Update).await
    }

    /// As [`lock_firm`](Self::lock_firm), for an organization that must exist.
    pub async fn lock_organization(&self, id: &OrganizationId) -> Result<()> {
        existed(self.lock_firm(&ConnectionId::Organization(id.clone())).await?, "organization", id)
    }

    /// Locks those that exist. Until this ends, nobody else changes their users or their directories.
    pub async fn lock_organizations(&self, ids: &BTreeSet<OrganizationId>) -> Result<()> {
        // A change of one user, or their move. An import has too many to take them one by one.
        if ids.len() <= 2 {
            for id in ids {
                ORGANIZATIONS.take(&self.0, id.into()).await?;
            }
            return Ok(());
        }
        for some in Vec::from_iter(ids).chunks(CHUNK) {
            let query = organization::Entity::find().filter(organization::Column::Id.is_in(some.iter().copied()));
            query.order_by_asc(organization::Column::Id).lock_exclusive().all(&self.0).await?;
        }
        Ok(())
    }

    async fn lock_firm_for(&self, id: &ConnectionId, lock: LockType) -> Result<bool> {
        Ok(match id {
            ConnectionId::Organization(id) if lock == LockType::Update => {
                ORGANIZATIONS.take(&self.0, id.into()).await?.is_some()
            }
            ConnectionId::Organization(id) => {
                !organization::Entity::find_by_id(id.clone()).lock(lock).all(&self.0).await?.is_empty()
            }
            ConnectionId::Federation(id) => {
                !federation::Entity::find_by_id(id.clone()).lock(lock).all(&self.0).await?.is_empty()
            }
            ConnectionId::Vendor(_) => true,
        })
    }

    pub async fn domains_of(&self, id: &OrganizationId) -> Result<Vec<Domain>> {
        let held = domain::Entity::find().filter(domain::Column::OrganizationId.eq(id)).all(&self.0).await?;
        Ok(held.into_iter().map(|row| row.name).collect())
    }

    /// Returns whether anything changed.
    pub async fn put_organization(&self, Organization { id, name, domains, .. }: &Organization) -> Result<bool> {
        let row = organization::Model { id: id.clone(), name: name.clone() };
        let is_renamed = self.put::<organization::Entity>(&[row]).await?;
        let (dropped, added) = differences(self.domains_of(id).await?.into_iter(), domains);
        let is_changed = is_renamed || !dropped.is_empty() || !added.is_empty();
        self.remove_each::<domain::Entity>(&[], domain::Column::Name, keys(dropped)).await?;
        let added: Vec<_> = added.into_iter().map(|name| domain::Model { name, organization_id: id.clone() }).collect();
        self.add::<domain::Entity>(added).await?;
        Ok(is_changed)
    }

    /// Returns the members that are no longer listed, and are for the caller to take out; `None` if nothing changed.
    pub async fn put_federation(
        &self,
        Federation { id, name, organization_ids }: &Federation,
    ) -> Result<Option<Vec<OrganizationId>>> {
        let row = federation::Model { id: id.clone(), name: name.clone() };
        let is_renamed = self.put::<federation::Entity>(&[row]).await?;
        let held = membership::Entity::find().filter(membership::Column::FederationId.eq(id)).all(&self.0).await?;
        let (left, joined) = differences(held.into_iter().map(|row| row.organization_id), organization_ids);
        let is_changed = is_renamed || !left.is_empty() || !joined.is_empty();
        let member = |organization_id| membership::Model { federation_id: id.clone(), organization_id };
        self.add::<membership::Entity>(joined.into_iter().map(member).collect()).await?;
        Ok(is_changed.then_some(left))
    }

    pub async fn delete_membership(&self, federation: &FederationId, member: &OrganizationId) -> Result<()> {
        use membership::Column::{FederationId, OrganizationId};
        let key = [(FederationId, federation.into()), (OrganizationId, member.into())];
        self.remove::<membership::Entity>(&key).await.map(drop)
    }

    pub async fn delete_organization(&self, id: &OrganizationId) -> Result<()> {
        self.remove::<organization::Entity>(&[(organization::Column::Id, id.into())]).await.map(drop)
    }

    pub async fn delete_federation(&self, id: &FederationId) -> Result<()> {
        self.remove::<federation::Entity>(&[(federation::Column::Id, id.into())]).await.map(drop)
    }
}

/// What is held and not wanted, and what is wanted and not held.
fn differences<T: Ord + Clone>(held: impl Iterator<Item = T>, wanted: &[T]) -> (Vec<T>, Vec<T>) {
    let (held, wanted): (BTreeSet<T>, BTreeSet<T>) = (held.collect(), wanted.iter().cloned().collect());
    (held.difference(&wanted).cloned().collect(), wanted.difference(&held).cloned().collect())
}
