//! A client's request that waits for a sign-in, and what a session makes of it.

use async_trait::async_trait;
use serde::{Deserialize, Serialize};
use time::Duration;

use super::provider::configured;
use super::tokens::IssuedCode;
use crate::inbound::{Freshness, Handover, Responder};
use crate::oidc::provider::{AuthorizationRequest, OAuthCode, OAuthError};
use crate::service::Service;
use crate::sessions::Landing;
use crate::store::tables::ticket;
use crate::store::{AUTHORIZATION_KIND, Session, Ticket};
use crate::types::{ConnectionId, Handoff, Method, Result, Resume, ReturnTo, Token, UserId};

/// A request on its way to an answer.
#[derive(Serialize, Deserialize)]
pub(super) struct PendingAuthorization {
    pub request: AuthorizationRequest,
    /// Set once the IdP has been asked for a fresh authentication.
    pub fresh: Option<Freshness>,
    /// Where an arrival was to land. It holds for that user alone.
    #[serde(rename = "launch")]
    pub arrival: Option<(UserId, Landing)>,
}

impl Ticket for PendingAuthorization {
    const KIND: &'static str = AUTHORIZATION_KIND;
    const LIFETIME: Duration = Duration::minutes(30);
}

/// What the sign-in that a request waited for means to it.
pub(super) enum Verdict {
    Grant,
    /// The IdP's own session was too old, and it has not been asked for a fresh one yet.
    SignInAfresh,
    Refuse(OAuthError),
}

impl Service {
    /// A reload may have taken its client or its URI away meanwhile, and then there is none.
    pub(super) async fn pending_authorization(&self, resume: &Resume) -> Result<Option<PendingAuthorization>> {
        let found = self.store.ticket::<PendingAuthorization>(resume.as_str(), self.clock.now()).await?;
        let Some((pending, _)) = found else { return Ok(None) };
        let (settings, uri) = (self.settings.get(), pending.request.reply_to.redirect_uri());
        let client = settings.openid.as_ref().and_then(|openid| openid.client(&pending.request.client_id));
        let has_uri = client.is_some_and(|client| client.section.redirect_uris.iter().any(|it| it.as_str() == uri));
        Ok(has_uri.then_some(pending))
    }

    pub(super) async fn judge_sign_in(&self, pending: &PendingAuthorization, session: &Session) -> Result<Verdict> {
        if let Some(fresh) = &pending.fresh
            && !fresh.is_met_by(session, self).await?
        {
            return Ok(Verdict::Refuse(no_session()));
        }
        Ok(if !is_asked_for(&pending.request, session) {
            Verdict::Refuse(login_required(
                "The sign-in is not by the user in id_token_hint, or not through the connection that was named.",
                "Have them sign in as the client asks, or have the client leave that parameter out.",
            ))
        } else if pending.fresh.is_none() && pending.request.wants_fresher_than(session.auth_time, self.clock.now()) {
            Verdict::SignInAfresh
        } else {
            Verdict::Grant
        })
    }

    /// The answer that carries a code, and the ticket that makes the code good.
    pub(super) fn new_code(
        &self,
        PendingAuthorization { request, arrival, .. }: PendingAuthorization,
        session: &Session,
    ) -> Result<(Handoff, ticket::Model)> {
        let (settings, code) = (self.settings.get(), Token::generate()?);
        let home = || Landing { household: None, return_to: ReturnTo::new(None, &settings.config.app.url) };
        let landing = arrival.filter(|(user, _)| *user == session.user_id).map_or_else(home, |(_, landing)| landing);
        let handoff = request.reply_to.code(&configured(&settings)?.issuer, &code);
        let issued = IssuedCode { request, session: session.id.clone(), landing };
        Ok((handoff, issued.row(code.expose(), self.clock.now())?))
    }
}

#[async_trait]
impl Responder for Service {
    /// Only with a code, and by a redirect. Anything else is left to [`Service::resume_authorization`].
    async fn respond(
        &self,
        resume: &Resume,
        session: &mut Session,
        landing: Option<&Landing>,
    ) -> Result<Option<Handover>> {
        let Some(mut pending) = self.pending_authorization(resume).await? else { return Ok(None) };
        let Verdict::Grant = self.judge_sign_in(&pending, session).await? else { return Ok(None) };
        pending.arrival = landing.map(|landing| (session.user_id.clone(), landing.clone())).or(pending.arrival);
        let client = pending.request.client_id.clone();
        let (Handoff { url, method: Method::Get, .. }, code) = self.new_code(pending, session)? else {
            return Ok(None);
        };
        session.clients = Some(client);
        let answered = Some(PendingAuthorization::id(resume.as_str()));
        Ok(Some(Handover { redirect_to: url, ticket: Some(code), answered, code_hash: None }))
    }
}

pub(super) fn is_asked_for(request: &AuthorizationRequest, session: &Session) -> bool {
    request.hinted_subject.as_ref().is_none_or(|hinted| hinted == session.user_id.as_str())
        && request
            .connection
            .as_ref()
            .is_none_or(|named| named.parse::<ConnectionId>().is_ok_and(|id| id == session.connection))
}

pub(super) fn no_session() -> OAuthError {
    login_required(
        "The sign-in that the request waited for gave no session, or no fresh authentication.",
        "Look for a weak_authentication attempt just before this one. Without one, the browser blocks our cookies.",
    )
}

pub(super) fn login_required(detail: &str, hint: &str) -> OAuthError {
    OAuthError::new(OAuthCode::LoginRequired, detail, hint)
}
