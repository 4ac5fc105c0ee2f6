//! What operators look at.

use schemars::JsonSchema;
use serde::Serialize;
use sso_core::certificates::CertificateInUse;
use sso_core::clock::Timestamp;
use sso_core::ids::ConnectionId;
use sso_core::records::{Attempt, AttemptFilter, Change, ChangeFilter, Page};

use super::shapes::{Json, Listing, ok};
use crate::http::{Failure, Reply, Request};

#[derive(Serialize, JsonSchema)]
pub(super) struct Refresh {
    connection: ConnectionId,
    /// When the metadata was last fetched with success.
    fetched_at: Option<Timestamp>,
    /// Why this fetch failed, if it did.
    refresh_error: Option<String>,
}

pub(super) async fn list_attempts(
    request: Request,
    Listing(filter, paging): Listing<AttemptFilter>,
) -> Reply<Json<Page<Attempt>>> {
    ok(request.service.attempts(&filter, &paging).await)
}

pub(super) async fn get_attempt(request: Request, (): ()) -> Reply<Json<Attempt>> {
    ok(request.service.attempt(&request.path("id").map_err(|_| Failure::no_such_page())?).await)
}

pub(super) async fn list_certificates(
    request: Request,
    Listing(_, paging): Listing,
) -> Reply<Json<Page<CertificateInUse>>> {
    ok(request.service.certificate_page(&paging).await)
}

pub(super) async fn list_changes(
    request: Request,
    Listing(filter, paging): Listing<ChangeFilter>,
) -> Reply<Json<Page<Change>>> {
    ok(request.service.changes_matching(&filter, &paging).await)
}

pub(super) async fn refresh_metadata(request: Request, (): ()) -> Reply<Json<Refresh>> {
    let id = request.path("connection")?;
    request.service.refresh_metadata(&id).await?;
    let connection = request.service.connection(&id).await?;
    Ok(Json(Refresh {
        connection: id,
        fetched_at: connection.fetched_at,
        refresh_error: connection.refresh_error.clone(),
    }))
}
