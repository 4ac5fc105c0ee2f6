//! The authorization endpoint: from a client's request to a code, by way of a sign-in if one is needed.

use std::sync::Arc;

use futures_util::future::join;

use super::arrivals::Pointer;
use super::pending::{PendingAuthorization, Verdict, is_asked_for, login_required, no_session};
use super::provider::{Visitor, configured, recorder_for, unknown_client};
use crate::inbound::Freshness;
use crate::monitoring::AttemptRecorder;
use crate::oidc::provider::{AuthorizationRequest, OAuthCode, OAuthError, Prompt, ReceivedAuthorization, ReplyTo};
use crate::service::Service;
use crate::store::{Session, Ticket};
use crate::types::{ConnectionId, Email, Error, Handoff, Result, Resume, Token, excerpt};
use crate::vendors::{Connection, Detour, Login};

/// Where it goes next.
#[non_exhaustive]
pub enum Authorization {
    /// To the client, with a code.
    Granted(Handoff),
    /// To the client, with an error.
    Refused(Handoff),
    /// To sign in first. The request is kept.
    SignIn(Detour),
    /// To the same request as a GET, which brings its cookies.
    AskAgain,
    /// To the IdP, unless no sign-in could begin there. The request is kept. Only for a [`Visitor`] that can go straight.
    #[doc(hidden)]
    ToIdp { connection: ConnectionId, name: String, login: Login, handoff: Result<Handoff> },
}

/// A refusal from when the client can be told is the inner error.
type Decided<T = Authorization> = Result<Result<T, OAuthError>>;

impl Service {
    /// Takes an authorization request: the query of a GET, or the body of a POST. It is an error only where the client
    /// cannot be told.
    pub async fn authorize(&self, parameters: &[u8], visitor: &Visitor) -> Result<Authorization> {
        let settings = self.settings.get();
        let openid = configured(&settings)?;
        let received = ReceivedAuthorization::read(parameters);
        let client = received.as_ref().ok().and_then(|received| openid.client(received.client_id()));
        let mut recorder = recorder_for(client);
        let answer = async {
            recorder.begin("Client");
            let received = received?;
            let client = client.ok_or_else(|| unknown_client(openid, received.client_id()))?;
            recorder.pass(client.id.as_str());
            recorder.begin("Redirect URI");
            let addressed = received.address(&client.section.redirect_uris)?;
            recorder.pass(addressed.reply_to().redirect_uri());

            recorder.begin("Request");
            let (require_pkce, keys) =
                (client.section.require_pkce.unwrap_or(true), openid.published(self.clock.now())?);
            let decided = match addressed.check(require_pkce, keys, &openid.issuer) {
                Ok(_) if visitor.has_posted && visitor.cookie.is_none() => return Ok(Authorization::AskAgain),
                Ok(request) => self.begin_authorization(request, visitor, &mut recorder).await?,
                Err(error) => Err(error),
            };
            self.refuse_to_client(addressed.reply_to(), decided, &recorder).await
        };
        let answer = answer.await;
        recorder.close(self, answer).await
    }

    /// Goes on with a request that was kept; `None` if there is no such request. `handle` is the one that its
    /// sign-in ended with, and `is_unmet` says that the IdP gave no fresh authentication.
    pub async fn resume_authorization(
        &self,
        resume: &Resume,
        handle: Option<&Token>,
        is_unmet: bool,
        visitor: &Visitor,
    ) -> Result<Option<Authorization>> {
        let Some(mut pending) = self.pending_authorization(resume).await? else { return Ok(None) };
        if !self.store.spend_ticket::<PendingAuthorization>(resume.as_str()).await? {
            return Ok(None);
        }
        let (settings, reply_to) = (self.settings.get(), pending.request.reply_to.clone());
        let mut recorder = recorder_for(configured(&settings)?.client(&pending.request.client_id));
        let pointer = handle.map_or(Pointer::None, Pointer::Handle);
        let decided = match self.session_for_authorization(&mut pending, pointer, visitor, &mut recorder).await? {
            Ok(session) => {
                self.continue_authorization(pending, session.filter(|_| !is_unmet), visitor, &mut recorder).await?
            }
            Err(error) => Err(error),
        };
        self.refuse_to_client(&reply_to, decided, &recorder).await.map(Some)
    }

    async fn begin_authorization(
        &self,
        request: AuthorizationRequest,
        visitor: &Visitor,
        recorder: &mut AttemptRecorder,
    ) -> Decided {
        let named = match self.named_connection(&request).await? {
            Ok(named) => named,
            Err(error) => return Ok(Err(error)),
        };
        recorder.pass("the code flow");
        let hint = request.login_hint().map(Token::from);
        let email = request.login_hint().and_then(|hint| hint.parse::<Email>().ok());
        let takes_arrivals =
            self.settings.get().config.app.oidc_client.as_ref().is_some_and(|id| id.as_str() == request.client_id);
        let pointer = match &hint {
            Some(handle) if email.is_none() => Pointer::Handle(handle),
            _ if takes_arrivals => Pointer::Implied,
            _ => Pointer::None,
        };
        let mut pending = PendingAuthorization { request, fresh: None, arrival: None };
        let session = match self.session_for_authorization(&mut pending, pointer, visitor, recorder).await? {
            Ok(session) => session,
            Err(error) => return Ok(Err(error)),
        };

        recorder.begin("Session");

        let (request, now) = (&pending.request, self.clock.now());
        match session.filter(|session| is_asked_for(request, session)) {
            Some(session) if !request.wants_fresher_than(session.auth_time, now) => {
                self.grant_authorization(pending, &session, visitor).await
            }
            _ if request.prompt == Prompt::Never => Ok(Err(login_required(
                "The request has prompt=none, and the person would have had to sign in.",
                "Nothing needs mending. The client may ask again without it.",
            ))),
            Some(session) => self.sign_in_afresh(pending, session, visitor).await,
            None => {
                let domain = email.as_ref().and_then(Email::domain);
                let connection = match (named, domain) {
                    (None, Some(domain)) => self.connection_for_domain(domain).await?,
                    (named, _) => named,
                };
                // The IdP's own session may be recent enough for a max_age, and only its answer tells.
                pending.fresh = request.wants_fresher_than(Some(now), now).then(|| Freshness::demanded(now, None));
                self.keep_authorization(&pending, connection, visitor).await
            }
        }
    }

    /// After the sign-in that the request waited for.
    async fn continue_authorization(
        &self,
        pending: PendingAuthorization,
        session: Option<Session>,
        visitor: &Visitor,
        recorder: &mut AttemptRecorder,
    ) -> Decided {
        recorder.begin("Session");
        let Some(session) = session else { return Ok(Err(no_session())) };
        match self.judge_sign_in(&pending, &session).await? {
            Verdict::Grant => self.grant_authorization(pending, &session, visitor).await,
            Verdict::SignInAfresh => self.sign_in_afresh(pending, session, visitor).await,
            Verdict::Refuse(error) => Ok(Err(error)),
        }
    }

    /// The session of the arrival that the request points to, if there is one, and otherwise the cookie's.
    async fn session_for_authorization(
        &self,
        pending: &mut PendingAuthorization,
        pointer: Pointer<'_>,
        visitor: &Visitor,
        recorder: &mut AttemptRecorder,
    ) -> Decided<Option<Session>> {
        let (own, user) = self.session_in_use(visitor.cookie.as_ref()).await?.unzip();
        if let Some(user) = &user {
            recorder.set_user(user);
        }
        let arrival = match self.take_arrival(pointer, own.as_ref(), visitor).await? {
            Ok(Some(arrival)) => arrival,
            Ok(None) => return Ok(Ok(own)),
            Err(refusal) => {
                recorder.begin("Browser");
                return Ok(Err(OAuthError { code: OAuthCode::AccessDenied, refusal }));
            }
        };
        let Some(signed_in) = self.touch_session(&arrival.session).await? else { return Ok(Ok(own)) };
        pending.arrival = Some((arrival.user_id, arrival.landing));
        Ok(Ok(Some(signed_in.session)))
    }

    async fn named_connection(&self, request: &AuthorizationRequest) -> Decided<Option<Arc<Connection>>> {
        let Some(name) = &request.connection else { return Ok(Ok(None)) };
        if let Ok(id) = name.parse() {
            match self.connection(&id).await {
                Ok(connection) if connection.enabled => return Ok(Ok(Some(connection))),
                Ok(_) | Err(Error::NotFound(_)) => {}
                Err(other) => return Err(other),
            }
        }
        let hint =
            format!("Send a vendor's slug, organization:<id> or federation:<id> that is on, not {}.", excerpt(name));
        Ok(Err(OAuthError::new(OAuthCode::InvalidRequest, "The connection is unknown or switched off.", hint)))
    }

    async fn sign_in_afresh(&self, pending: PendingAuthorization, session: Session, visitor: &Visitor) -> Decided {
        let (fresh, id) = (Some(Freshness::demanded(self.clock.now(), Some(&session))), session.connection);
        let connection = self.connection(&id).await?;
        if !connection.can_begin_login() {
            let hint =
                format!("No sign-in can start here at {id}. Give it a sign-in URL, or have the client ask for less.");
            return Ok(Err(login_required("A fresh authentication is asked for, and cannot be had.", &hint)));
        }
        self.keep_authorization(&PendingAuthorization { fresh, ..pending }, Some(connection), visitor).await
    }

    async fn keep_authorization(
        &self,
        pending: &PendingAuthorization,
        connection: Option<Arc<Connection>>,
        visitor: &Visitor,
    ) -> Decided {
        let resume = Resume::generate()?;
        let keeping = self.store.add_ticket(pending.row(resume.as_str(), self.clock.now())?);
        let mut detour = Detour::new(resume, pending.fresh.is_some(), connection.as_ref().map(|it| it.id.clone()));
        // Any other hint may be the handle of a landing, which must not leave this service.
        let email = pending.request.login_hint().filter(|hint| hint.parse::<Email>().is_ok());
        detour.login.login_hint = email.map(str::to_owned);
        let Some(connection) = connection.filter(|it| visitor.can_go_straight && it.can_begin_login()) else {
            return keeping.await.map(|()| Ok(Authorization::SignIn(detour)));
        };
        // Side by side, so that the two requests are kept in one commit.
        let beginning =
            connection.provider.login(self, Arc::clone(&connection), detour.login.clone(), &visitor.browser);
        let (handoff, kept) = join(beginning, keeping).await;
        let (name, connection) = (connection.name.clone(), connection.id.clone());
        kept.map(|()| Ok(Authorization::ToIdp { connection, name, login: detour.login, handoff }))
    }

    async fn grant_authorization(
        &self,
        pending: PendingAuthorization,
        session: &Session,
        visitor: &Visitor,
    ) -> Decided {
        let devices = visitor.devices();
        if session.device.as_slice() != devices {
            self.claim_browser(&session.user_id, &visitor.device.hash(), &devices, Some(&session.id)).await?;
        }
        // From here on, the session's end sends the client a logout token. One that has just ended gives a dead code.
        self.store.note_client(session, &pending.request.client_id.parse()?).await?;
        let (handoff, code) = self.new_code(pending, session)?;
        self.store.add_ticket(code).await.map(|()| Ok(Authorization::Granted(handoff)))
    }

    async fn refuse_to_client(
        &self,
        reply_to: &ReplyTo,
        decided: Result<Authorization, OAuthError>,
        recorder: &AttemptRecorder,
    ) -> Result<Authorization> {
        match decided {
            Ok(next) => Ok(next),
            Err(error) => {
                let told = self.log_client_refusal(recorder, error).await?;
                Ok(Authorization::Refused(reply_to.error(&configured(&self.settings.get())?.issuer, &told)))
            }
        }
    }
}
