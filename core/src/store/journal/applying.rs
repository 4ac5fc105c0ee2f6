//! Writing the journal's changes of rows again.

use std::collections::HashMap;

use sea_orm::sea_query::{Alias, Expr, ExprTrait, Query};
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DbErr, EntityTrait, QueryFilter, QueryOrder, QuerySelect, TransactionTrait,
};

use super::rows::{Cells, RowChange, Verb, WITHHELD, withheld};
use crate::store::catalog::{self, Kind, TABLES};
use crate::store::handle::Transaction;
use crate::store::tables::{authority, connection, federation, integration, organization};
use crate::types::{ConnectionId, Error, OrganizationId, OutboundProvider, Result, UserId, excerpt};

type Columns = Vec<(String, Kind)>;
type Values = Vec<(Alias, Expr)>;

pub(crate) struct Applying {
    tables: HashMap<&'static str, Columns>,
    /// The sealed secrets that the database had, by what stands for them in the journal.
    secrets: HashMap<String, String>,
}

impl Applying {
    pub async fn begin(transaction: &Transaction) -> Result<Self> {
        let mut tables = HashMap::new();
        for table in TABLES {
            tables.insert(*table, catalog::columns(&transaction.0, table).await?);
        }
        let user_keys = transaction.user_keys().await?.into_iter().map(|(_, sealed)| sealed);
        let client_secrets = transaction.client_secrets().await?.into_iter().map(|(_, sealed)| sealed);
        let secrets = user_keys.chain(client_secrets).map(|sealed| (withheld(&sealed), sealed)).collect();
        Ok(Self { tables, secrets })
    }

    /// Returns `false`, having done nothing, if a row that it refers to is not there or another has its place.
    pub async fn apply(&self, transaction: &Transaction, mut change: RowChange) -> Result<bool> {
        change.replace_secrets(|marker| self.secrets.get(marker).map_or(marker, String::as_str).to_owned());
        let unfit = || Error::Invalid(format!("a change of `{}` does not fit this database", excerpt(&change.table)));
        let columns = self.tables.get(change.table.as_str()).ok_or_else(unfit)?;
        let matching = typed(&change.matching, columns).filter(|matching| !matching.is_empty()).ok_or_else(unfit)?;
        let values = typed(&change.values, columns).ok_or_else(unfit)?;

        transaction.1.outdated.note(|table, column| change.cell(table, column));
        let savepoint = transaction.0.begin().await?;
        match write(&savepoint, &change, matching, values).await {
            Ok(()) => Ok(savepoint.commit().await.map(|()| true)?),
            Err(error) if error.sql_err().is_some() => Ok(savepoint.rollback().await.map(|()| false)?),
            Err(error) => Err(error.into()),
        }
    }
}

impl Transaction {
    /// Keeps every sign-in and every other change waiting until this ends. Returns the organizations.
    pub async fn lock_everything(&self) -> Result<Vec<OrganizationId>> {
        federation::Entity::find().order_by_asc(federation::Column::Id).lock_exclusive().all(&self.0).await?;
        let firms = organization::Entity::find().order_by_asc(organization::Column::Id).lock_exclusive();
        let firms = firms.all(&self.0).await?;
        authority::Entity::find().order_by_asc(authority::Column::Connection).lock_exclusive().all(&self.0).await?;
        self.lock_journal().await?;
        Ok(firms.into_iter().map(|firm| firm.id).collect())
    }

    /// The integrations whose key a replay could not bring back.
    pub async fn withheld_user_keys(&self) -> Result<Vec<(UserId, OutboundProvider)>> {
        Ok(only_withheld(self.user_keys().await?))
    }

    /// The connections whose client secret a replay could not bring back.
    pub async fn withheld_client_secrets(&self) -> Result<Vec<ConnectionId>> {
        Ok(only_withheld(self.client_secrets().await?))
    }

    async fn user_keys(&self) -> Result<Vec<((UserId, OutboundProvider), String)>> {
        let rows = integration::Entity::find().filter(integration::Column::SealedUserKey.is_not_null());
        let rows = rows.all(&self.0).await?.into_iter();
        Ok(rows.filter_map(|row| Some(((row.user_id, row.provider), row.sealed_user_key?))).collect())
    }

    async fn client_secrets(&self) -> Result<Vec<(ConnectionId, String)>> {
        let rows = connection::Entity::find().filter(connection::Column::Oidc.is_not_null()).all(&self.0).await?;
        Ok(rows.into_iter().filter_map(|row| Some((row.id, row.oidc?.0.sealed_secret))).collect())
    }
}

fn only_withheld<T>(secrets: Vec<(T, String)>) -> Vec<T> {
    secrets.into_iter().filter(|(_, sealed)| sealed.starts_with(WITHHELD)).map(|(owner, _)| owner).collect()
}

fn typed(cells: &Cells, columns: &Columns) -> Option<Values> {
    let parameter = |(name, value): (&String, &serde_json::Value)| {
        let (name, kind) = columns.iter().find(|(own, _)| own == name)?;
        Some((Alias::new(name), Expr::value(kind.parameter(value.clone())?)))
    };
    cells.iter().map(parameter).collect()
}

/// A row that is to be inserted and is there already takes the new values.
async fn write(
    database: &impl ConnectionTrait,
    change: &RowChange,
    matching: Values,
    values: Values,
) -> Result<(), DbErr> {
    let table = || Alias::new(&change.table);
    let equal = |all: Condition, (column, value): &(Alias, Expr)| all.add(Expr::col(column.clone()).eq(value.clone()));
    let those = matching.iter().fold(Condition::all(), equal);
    if change.verb == Verb::Delete {
        return database.execute(Query::delete().from_table(table()).cond_where(those)).await.map(drop);
    }
    let any = Query::select().expr(Expr::cust("1")).from(table()).cond_where(those.clone()).to_owned();
    if change.verb == Verb::Insert && database.query_one(&any).await?.is_none() {
        let (columns, values): (Vec<_>, Vec<_>) = matching.into_iter().chain(values).unzip();
        let mut insert = Query::insert();
        insert.into_table(table()).columns(columns).values(values).map_err(|error| DbErr::Custom(error.to_string()))?;
        return database.execute(&insert).await.map(drop);
    }
    if values.is_empty() {
        return Ok(());
    }
    database.execute(Query::update().table(table()).values(values).cond_where(those)).await.map(drop)
}
