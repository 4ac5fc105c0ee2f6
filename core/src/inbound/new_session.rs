//! The session of a sign-in that has been admitted, and where its browser goes.

use async_trait::async_trait;
use time::Duration;

use super::sign_in::{Entrant, LoginContext, VerifiedSignIn};
use crate::config_file::Config;
use crate::live_settings::Settings;
use crate::monitoring::AttemptRecorder;
use crate::oidc::provider::initiate_login_url;
use crate::sessions::{Grant, Household, Landing, PendingConsoleSignIn, PendingLanding};
use crate::store::tables::ticket;
use crate::store::{Commit, Session, Store, Stored, Ticket, Upstream};
use crate::types::{
    Check, Error, Reason, RecordId, Refusal, Result, Resume, ReturnTo, Timestamp, Token, UserId, WebUrl, excerpt,
};
use crate::vendors::{Advisor, Browser, Found, Step};

/// It writes nothing: admission commits what it returns.
pub(super) struct NewSession<'a> {
    pub store: &'a Store,
    pub settings: &'a Settings,
    pub now: Timestamp,
    pub sign_in: &'a VerifiedSignIn,
    pub browser: &'a Browser,
    pub responder: Option<&'a dyn Responder>,
}

/// Answers a request that waits for a sign-in in that sign-in's own commit, which saves the browser a step.
#[async_trait]
pub(crate) trait Responder: Sync {
    /// `None` leaves the request to that step. It writes nothing, and may note on the session whom that has served.
    async fn respond(
        &self,
        resume: &Resume,
        session: &mut Session,
        landing: Option<&Landing>,
    ) -> Result<Option<Handover>>;
}

/// How the app learns of a session.
#[derive(Default)]
pub(crate) struct Handover {
    pub redirect_to: String,
    pub code_hash: Option<RecordId>,
    pub ticket: Option<ticket::Model>,
    /// The ticket of the request that it answers.
    pub answered: Option<RecordId>,
}

impl NewSession<'_> {
    pub async fn session(
        &self,
        Entrant { advisor: Advisor { user, found, .. }, policy, methods }: &Entrant,
        binding_id: Option<RecordId>,
        recorder: &mut AttemptRecorder,
    ) -> Result<(Commit, Step)> {
        let Self { settings, now, sign_in, .. } = *self;
        let claims = &sign_in.claims;
        let (household, return_to) = self.household(&user.id, recorder).await?;

        recorder.begin("Session");
        let usual = Duration::minutes(settings.config.sessions.absolute_minutes.into());
        let longest = now + policy.longest_session().map_or(usual, |limit| limit.min(usual));
        let expires_at = claims.session_ends_at.map_or(longest, |end| end.min(longest));
        if expires_at <= now {
            let refusal = Refusal::because(Reason::Expired, format!("the IdP's session ended at {expires_at}"));
            return Err(refusal.with_hint("Check the IdP's session length and both clocks.").into());
        }

        let (token, landing) = (Token::generate()?, Landing { household, return_to });
        let mut session = Session {
            id: token.hash(),
            user_id: user.id.clone(),
            connection: sign_in.connection.clone(),
            created_at: now,
            last_seen_at: now,
            expires_at,
            auth_time: claims.authenticated_at,
            authn_context: claims.authn_context.as_deref().map(excerpt),
            mfa: Some(methods.has_mfa()),
            amr: (!methods.names().is_empty()).then(|| Stored(methods.names().to_vec())),
            group_names: (claims.are_groups_unknown || !claims.groups.is_empty())
                .then(|| Stored(claims.groups.clone())),
            upstream: claims.upstream.clone().map(Stored),
            upstream_key: claims.upstream.as_ref().map(|it| Upstream::key(&sign_in.connection, it.session.name_id())),
            upstream_index: claims
                .upstream
                .as_ref()
                .and_then(|it| Some(Upstream::key(&sign_in.connection, it.session.session_indexes().first()?))),
            clients: None,
            device: Some(self.browser.device()?.hash()),
            binding_id,
            code_grant: None,
            code_hash: None,
        };
        let Handover { redirect_to, code_hash, ticket, answered } = self.handover(&mut session, &landing).await?;
        if code_hash.is_some() {
            let grant = Grant {
                subject: claims.subject.clone(),
                attributes: claims.attributes.clone(),
                household: landing.household,
                return_to: landing.return_to,
                state: sign_in.context.state.clone(),
                user_created: *found == Found::JustInTime,
                // Looked up when the code is redeemed.
                groups: Vec::new(),
                groups_complete: true,
                auth_time: session.auth_time,
                authn_context: session.authn_context.clone(),
                mfa: methods.has_mfa(),
                amr: methods.names().to_vec(),
            };
            session.code_grant = Some(serde_json::to_string(&grant).map_err(Error::internal)?);
            session.code_hash = code_hash;
        }
        let commit = Commit { session: Some(session), ticket, redeem: Vec::from_iter(answered), ..Commit::default() };
        Ok((commit, Step::SignedIn { session: token, redirect_to }))
    }

    /// A sign-in at a firm for a vendor's arrival has no use for a session, unless its IdP is to be told of a sign-out.
    /// Nobody gets that one's cookie or code.
    pub async fn for_single_logout(
        &self,
        entrant: &Entrant,
        binding_id: Option<RecordId>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Commit> {
        if self.sign_in.claims.upstream.is_none() {
            return Ok(Commit::default());
        }
        let (Commit { session, .. }, _) = self.session(entrant, binding_id, recorder).await?;
        Ok(Commit {
            session: session.map(|it| Session { code_hash: None, code_grant: None, ..it }),
            ..Commit::default()
        })
    }

    async fn is_for_console(&self) -> Result<bool> {
        let is_its_connection = self.settings.config.console.connection.as_ref() == Some(&self.sign_in.connection);
        let Some(resume) = self.sign_in.context.resume.as_ref().filter(|_| is_its_connection) else { return Ok(false) };
        Ok(self.store.ticket::<PendingConsoleSignIn>(resume.as_str(), self.now).await?.is_some())
    }

    /// A bookmarked or stale sign-in page names a request that is gone, and its advisor goes to the app instead.
    async fn waiting_request(&self) -> Result<Option<&Resume>> {
        let Some(resume) = &self.sign_in.context.resume else { return Ok(None) };
        Ok(self.store.has_waiting_request(resume.as_str(), self.now).await?.then_some(resume))
    }

    async fn handover(&self, session: &mut Session, landing: &Landing) -> Result<Handover> {
        // A client's request is for the app's home, unless the sign-in has brought a household.
        let for_client = Some(landing).filter(|it| self.settings.openid.is_some() && it.household.is_some());
        if let (Some(responder), Some(resume)) = (self.responder, &self.sign_in.context.resume)
            && let Some(answer) = responder.respond(resume, session, for_client).await?
        {
            return Ok(answer);
        }
        let resume = self.waiting_request().await?;
        let is_for_console = self.is_for_console().await?;
        let (config, handle, user_id) = (&self.settings.config, Token::generate()?, &session.user_id);
        let plain = |redirect_to| Handover { redirect_to, ..Handover::default() };
        let with_landing = |redirect_to| {
            let (session, user_id, landing) = (session.id.clone(), user_id.clone(), landing.clone());
            let pending = PendingLanding { session, user_id, browser: self.browser.mark()?, landing };
            Ok(Handover { ticket: Some(pending.row(handle.expose(), self.now)?), ..plain(redirect_to) })
        };
        let context = &self.sign_in.context;
        match (resume, initiate_login_uri(config, context), &config.app.callback_url) {
            (Some(resume), ..) if is_for_console || for_client.is_some() => {
                with_landing(config.url(&format!("{}&launch={}", resume.path(), handle.expose())))
            }
            (Some(resume), ..) => Ok(plain(config.url(&resume.path()))),
            (None, Some(uri), _) => {
                let target = landing.return_to.url(&config.app.url);
                let arrival = with_landing(initiate_login_url(uri.as_str(), &config.url(""), &handle, Some(&target)))?;
                // Listed under its user, for a client that drops the handle.
                let listed = arrival.ticket.map(|row| ticket::Model { user_id: Some(user_id.clone()), ..row });
                Ok(Handover { ticket: listed, ..arrival })
            }
            (None, None, Some(callback)) => Ok(Handover {
                code_hash: Some(handle.hash()),
                ..plain(callback.with_parameter("code", handle.expose()))
            }),
            (None, None, None) => Ok(plain(landing.return_to.url(&config.app.url))),
        }
    }

    /// Only the user's own mappings count, so a reference can never open someone else's client.
    async fn household(&self, user: &UserId, recorder: &mut AttemptRecorder) -> Result<(Option<Household>, ReturnTo)> {
        let sign_in = self.sign_in;
        let Some(reference) = sign_in.claims.household.clone() else {
            return Ok((None, sign_in.context.return_to.clone()));
        };
        let id = self.store.household(&sign_in.connection, user, &reference).await?;
        recorder.checks.push(match &id {
            Some(id) => Check::passed("Household").with_detail(format!("{reference} is the household {id}")),
            None => Check::warning("Household", format!("{reference} is not mapped for this user")),
        });
        let path = id
            .as_ref()
            .and_then(|id| ReturnTo::path(&self.settings.config.app.household_path.replace("{id}", id.as_str())));
        Ok((Some(Household { reference, id }), path.unwrap_or_else(|| sign_in.context.return_to.clone())))
    }
}

/// Where this sign-in goes, if it goes to an OpenID client. One with a `state` was asked for by the app's callback.
pub(super) fn initiate_login_uri<'a>(config: &'a Config, context: &LoginContext) -> Option<&'a WebUrl> {
    let client =
        config.app.oidc_client.as_ref().filter(|_| context.state.is_none() || config.app.callback_url.is_none())?;
    config.oidc.clients.get(client)?.initiate_login_uri.as_ref()
}
