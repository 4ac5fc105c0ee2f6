//! The app's part in sign-ins and launches.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sso_core::ids::UserId;
use sso_core::inbound::{PendingLink, Shadow};
use sso_core::outbound::LaunchRequest;
use sso_core::records::{Page, Session, SessionFilter};
use sso_core::sessions::Redeemed;
use sso_core::{Handoff, Token};

use super::shapes::{Json, Listing, Query, ok};
use crate::http::{Reply, Request};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Code {
    code: Token,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Ended {
    /// How many live sessions there were.
    ended: u64,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct LinkConfirmation {
    /// The user whom the app has just authenticated.
    user_id: UserId,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct ConfirmedLink {
    /// Where to send the browser.
    redirect_to: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Forwarded {
    /// The SAMLResponse field as it was posted, in base64.
    saml_response: String,
    /// The user whom the other system signed in.
    expected_user_id: Option<UserId>,
}

pub(super) async fn shadow(request: Request, Json(body): Json<Forwarded>) -> Reply<Json<Shadow>> {
    ok(request.service.shadow(&request.path("connection")?, body.saml_response, body.expected_user_id.as_ref()).await)
}

pub(super) async fn redeem(request: Request, Json(body): Json<Code>) -> Reply<Json<Redeemed>> {
    ok(request.service.redeem_code(&body.code).await)
}

pub(super) async fn list_sessions(
    request: Request,
    Listing(filter, paging): Listing<SessionFilter>,
) -> Reply<Json<Page<Session>>> {
    ok(request.service.sessions_matching(&filter, &paging).await)
}

pub(super) async fn end_sessions(request: Request, Query(filter): Query<SessionFilter>) -> Reply<Json<Ended>> {
    ok(request.service.end_sessions(request.actor()?, &filter).await.map(|ended| Ended { ended }))
}

pub(super) async fn get_session(request: Request, (): ()) -> Reply<Json<Session>> {
    ok(request.service.session(&request.path("id")?).await)
}

pub(super) async fn end_session(request: Request, (): ()) -> Reply<()> {
    Ok(request.service.end_session(request.actor()?, &request.path("id")?).await?)
}

pub(super) async fn get_link(request: Request, (): ()) -> Reply<Json<PendingLink>> {
    ok(request.service.pending_link(&request.token()).await)
}

pub(super) async fn confirm_link(request: Request, Json(body): Json<LinkConfirmation>) -> Reply<Json<ConfirmedLink>> {
    ok(request
        .service
        .confirm_link(request.actor()?, &request.token(), &body.user_id)
        .await
        .map(|redirect_to| ConfirmedLink { redirect_to }))
}

pub(super) async fn launch(request: Request, Json(body): Json<LaunchRequest>) -> Reply<Json<Handoff>> {
    ok(request.service.launch(&request.path("provider")?, &body).await)
}
