//! Reading the attempt log. It is written with each sign-in's commit.

use schemars::JsonSchema;
use sea_orm::sea_query::{Expr, ExprTrait, Func};
use sea_orm::{ColumnTrait, EntityTrait, Order, QueryFilter, QuerySelect, QueryTrait, Select};
use serde::Deserialize;

use super::handle::{Store, Transaction};
use super::page::{Page, Paging};
use super::records::Outcome;
use super::search::between;
use super::tables::attempt::{Column, Entity, Model};
use super::tables::message;
use crate::types::{
    AttemptId, Check, CheckStatus, ConnectionId, Counterparty, DayOrTime, ErrorCode, OrganizationId, Reason, Result,
    Subject, Timestamp, UserId,
};

// Earlier releases stored these facts only as the names of checks. Their rows keep these names, whatever the checks
// are called now.
const EARLIER_LOGOUT: &str = "Single logout";
const EARLIER_SIGNATURE: &str = "Signature";

/// Which attempts to list.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AttemptFilter {
    /// A connection, or `outbound:<provider>`.
    pub connection: Option<Subject>,
    /// How they ended.
    pub outcome: Option<Outcome>,
    /// Whose they were.
    pub user_id: Option<UserId>,
    /// The firm that they were filed under at the time.
    pub organization_id: Option<OrganizationId>,
    /// Parts of an email, a name, a subject, a firm or a reference number. Case, accents and order do not matter.
    pub q: Option<Subject>,
    /// Only those from this day or time on.
    pub since: Option<DayOrTime>,
    /// Only those up to this day or time, which is included.
    pub until: Option<DayOrTime>,
    /// Why they failed.
    #[serde(rename = "error")]
    pub reason: Option<Reason>,
    /// The same, for a reason that is an [`ErrorCode`].
    #[serde(skip)]
    pub error: Option<ErrorCode>,
}

/// How many attempts on one connection ended one way.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Activity {
    /// The connection, or `outbound:<provider>`.
    pub connection: String,
    /// How they ended.
    pub outcome: Outcome,
    /// How many.
    pub count: u64,
}

impl Model {
    /// `connection`, parsed.
    #[doc(hidden)]
    pub fn counterparty(&self) -> Option<Counterparty> {
        self.connection.parse().ok()
    }

    /// Whether it was a sign-out.
    #[doc(hidden)]
    pub fn is_logout(&self) -> bool {
        let in_earlier_release = || self.evidence.checks.first().is_some_and(|check| check.name == EARLIER_LOGOUT);
        self.is_logout.unwrap_or_else(in_earlier_release)
    }

    /// Whether it got as far as it did only with a message of the IdP's, or on the app's word.
    pub(crate) fn is_proven(&self) -> bool {
        self.user_id.is_some() || self.evidence.subject.is_some() || self.is_signed()
    }

    fn is_signed(&self) -> bool {
        let held = |check: &Check| check.name == EARLIER_SIGNATURE && check.status == CheckStatus::Passed;
        self.is_signed.unwrap_or_else(|| self.evidence.checks.iter().any(held))
    }
}

impl Store {
    pub async fn attempt(&self, id: &AttemptId) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(id.clone()).one(&self.reader).await?)
    }

    pub async fn attempts(&self, filter: &AttemptFilter, paging: &Paging) -> Result<Page<Model>> {
        self.matching(Entity::find(), filter, paging).await
    }

    /// Only people's sign-ins and launches: no sign-outs, shadows, restarts or troubles of OpenID clients.
    pub async fn sign_ins(&self, filter: &AttemptFilter, paging: &Paging) -> Result<Page<Model>> {
        let query = Entity::find()
            .filter(Column::Outcome.is_not_in([Outcome::Shadow, Outcome::Restarted]))
            .filter(Column::IsLogout.eq(false))
            .filter(Column::Connection.not_like("client:%"));
        self.matching(query, filter, paging).await
    }

    async fn matching(&self, query: Select<Entity>, filter: &AttemptFilter, paging: &Paging) -> Result<Page<Model>> {
        let query = query
            .filter(between(Column::Id, filter.since, filter.until))
            .apply_if(filter.connection.as_ref(), |query, connection| query.filter(Column::Connection.eq(connection)))
            .apply_if(filter.outcome, |query, outcome| query.filter(Column::Outcome.eq(outcome)))
            .apply_if(filter.user_id.as_ref(), |query, user| query.filter(Column::UserId.eq(user)))
            .apply_if(filter.organization_id.as_ref(), |query, firm| query.filter(Column::OrganizationId.eq(firm)))
            // Naming an outcome lets the search use an index.
            .apply_if(filter.reason.or(filter.error.map(Reason::from)), |query, error| {
                query
                    .filter(Column::Outcome.eq(filter.outcome.unwrap_or(Outcome::Failure)))
                    .filter(Column::Error.eq(error.as_str()))
            });
        let Some(text) = &filter.q else { return paging.fetch(&self.reader, query, Column::Id, Order::Desc).await };
        let search = self.search(text.as_str()).await?;
        let query = query.filter(search.attempts().await?);
        search.page(query, paging, Column::Id, Order::Desc).await
    }

    /// When each of these users last succeeded on each connection or outbound provider, as far back as `since`.
    pub async fn last_uses(
        &self,
        users: impl IntoIterator<Item = &UserId>,
        since: Timestamp,
    ) -> Result<Vec<(UserId, String, Timestamp)>> {
        // The outcome is in the aggregate, so that no database prefers its index to the user's.
        let latest = Expr::cust("MAX(CASE WHEN outcome = 'success' THEN at END)");
        let theirs = Entity::find().filter(Column::UserId.is_in(users)).filter(Column::Id.gte(AttemptId::floor(since)));
        let query = theirs.select_only().columns([Column::UserId, Column::Connection]).expr(latest);
        let rows: Vec<(_, _, Option<_>)> =
            query.group_by(Column::UserId).group_by(Column::Connection).into_tuple().all(&self.reader).await?;
        Ok(rows.into_iter().filter_map(|(user, connection, at)| Some((user, connection, at?))).collect())
    }

    /// When a user last signed in at a connection, and when with a second factor, as far back as `since`.
    pub async fn latest_sign_ins(
        &self,
        user: &UserId,
        connection: &ConnectionId,
        since: Timestamp,
    ) -> Result<(Option<Timestamp>, Option<Timestamp>)> {
        // The rest is in the aggregates, so that no database prefers another index to the user's.
        let latest = |also: Expr| -> Expr {
            let counts = Column::Outcome.eq(Outcome::Success).and(Column::Connection.eq(connection)).and(also);
            Func::max(Expr::case(counts, Column::At.into_expr())).into()
        };
        let theirs = Entity::find().filter(Column::UserId.eq(user)).filter(Column::Id.gte(AttemptId::floor(since)));
        let query = theirs.select_only().expr(latest(Expr::cust("TRUE"))).expr(latest(Column::Mfa.eq(true)));
        Ok(query.into_tuple().all(&self.reader).await?.pop().unwrap_or_default())
    }

    /// Shadow sign-ins by connection, error and agreement: how many, and the latest.
    pub async fn shadow_counts(&self, since: Timestamp) -> Result<Vec<(Option<bool>, i64, AttemptId)>> {
        let shadows =
            Entity::find().filter(Column::Outcome.eq(Outcome::Shadow)).filter(Column::Id.gte(AttemptId::floor(since)));
        let counted =
            shadows.select_only().column(Column::Agrees).expr(Expr::cust("COUNT(*)")).expr(Expr::cust("MAX(id)"));
        let grouped = counted.group_by(Column::Connection).group_by(Column::Error).group_by(Column::Agrees);
        Ok(grouped.into_tuple().all(&self.reader).await?)
    }

    pub async fn message(&self, id: &AttemptId) -> Result<Option<message::Model>> {
        Ok(message::Entity::find_by_id(id.clone()).one(&self.reader).await?)
    }

    pub async fn activity(&self, from: Timestamp, until: Timestamp) -> Result<Vec<Activity>> {
        let period = Entity::find()
            .filter(Column::Id.gte(AttemptId::floor(from)))
            .filter(Column::Id.lt(AttemptId::floor(until)));
        let counted = period.select_only().columns([Column::Connection, Column::Outcome]).expr(Expr::cust("COUNT(*)"));
        let rows: Vec<(String, Outcome, i64)> =
            counted.group_by(Column::Connection).group_by(Column::Outcome).into_tuple().all(&self.reader).await?;
        Ok(rows
            .into_iter()
            .map(|(connection, outcome, count)| Activity { connection, outcome, count: count.unsigned_abs() })
            .collect())
    }
}

impl Transaction {
    /// So that a later firm with the same id sees none of them.
    pub async fn forget_firm_of_attempts(&self, organization: &OrganizationId) -> Result<()> {
        let update = Entity::update_many().col_expr(Column::OrganizationId, Expr::null());
        Ok(update.filter(Column::OrganizationId.eq(organization)).exec(&self.0).await.map(drop)?)
    }
}
