//! A sign-in between its verification and its session. Nothing here belongs to a protocol.

use serde::{Deserialize, Serialize};
use time::Duration;

use super::refusals::{replayed, unknown_request};
use crate::config_file::Config;
use crate::monitoring::AttemptRecorder;
use crate::store::tables::{spent, ticket};
use crate::store::{Commit, CommitConflict, Policy, Precondition, Ticket};
use crate::types::{
    Check, ConnectionId, Error, Reason, RecordId, Result, Resume, ReturnTo, Timestamp, Token, UserId, WebUrl,
};
use crate::vendors::{Advisor, Claims, Connection, Found, Login, Methods, Prompt};

const LONGEST_STATE: usize = 2048;

/// A verified sign-in that has no session yet.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct VerifiedSignIn {
    pub connection: ConnectionId,
    pub claims: Claims,
    #[serde(flatten)]
    pub context: LoginContext,
}

/// What a sign-in is for.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LoginContext {
    pub return_to: ReturnTo,
    pub state: Option<String>,
    pub resume: Option<Resume>,
    /// When a fresh authentication was asked for, if one was.
    pub fresh_since: Option<Timestamp>,
}

/// What the next commit uses up, so that it can happen only once.
pub(super) struct SingleUse {
    pub assertion: Option<spent::Model>,
    pub ticket: Option<RecordId>,
}

/// A verified sign-in on its way to a session: the connection that verified it, and what lets it in only once.
pub(super) struct Admission<'a> {
    pub sign_in: &'a VerifiedSignIn,
    pub connection: &'a Connection,
    pub single_use: SingleUse,
    /// The user that the app has confirmed in account linking.
    pub link_to: Option<&'a UserId>,
}

/// The advisor whom a sign-in has reached, and the terms on which they enter.
pub(super) struct Entrant {
    pub advisor: Advisor,
    /// Their firm's.
    pub policy: Policy,
    /// Those of the sign-in, with a second factor at the firm once that has been found to count.
    pub methods: Methods,
}

/// A verified sign-in that waits for one particular browser to ask for it.
#[derive(Serialize, Deserialize)]
pub(super) struct ParkedSignIn {
    #[serde(rename = "arrival")]
    pub sign_in: VerifiedSignIn,
    pub checks: Vec<Check>,
    /// Its mark. Only a response that began at the IdP, and was posted to another host, has none.
    pub browser: Option<RecordId>,
    /// The user that the app has confirmed in account linking.
    pub link_to: Option<UserId>,
    /// The user who has been sent to their firm's IdP meanwhile.
    #[serde(rename = "awaits_visit_by")]
    pub awaits_firm_sign_in_of: Option<UserId>,
}

impl Ticket for ParkedSignIn {
    const KIND: &'static str = "continuation";
    const LIFETIME: Duration = Duration::minutes(5);
}

/// A verified sign-in that waits for the app to say whose it is.
#[derive(Serialize, Deserialize)]
pub(super) struct LinkOffer(pub ParkedSignIn);

impl Ticket for LinkOffer {
    const KIND: &'static str = "link";
    const LIFETIME: Duration = Duration::minutes(10);
}

impl LoginContext {
    pub fn new(login: Login, connection: &Connection, app: &WebUrl, now: Timestamp) -> Result<Self> {
        if login.state.as_ref().is_some_and(|state| state.len() > LONGEST_STATE) {
            return Err(Error::Invalid(format!("state may be {LONGEST_STATE} bytes long at most")));
        }
        let fresh_since = (connection.options.force_authn || login.prompt == Some(Prompt::Login)).then_some(now);
        Ok(Self {
            return_to: ReturnTo::new(login.return_to.as_deref(), app),
            state: login.state,
            resume: login.resume,
            fresh_since,
        })
    }

    /// That of a sign-in which began at the IdP.
    pub fn unasked(relay_state: Option<&str>, app: &WebUrl) -> Self {
        Self { return_to: ReturnTo::new(relay_state, app), state: None, resume: None, fresh_since: None }
    }
}

impl Admission<'_> {
    pub fn can_link(&self, error: &Error) -> bool {
        let is_unknown = error.reason() == Some(Reason::UserNotFound);
        is_unknown && self.link_to.is_none() && self.connection.links && self.sign_in.claims.bindable
    }

    /// Whether its response has just been posted to an older ACS URL on a host that does not have our cookies.
    pub fn is_at_another_host(&self, config: &Config) -> bool {
        let is_elsewhere = |acs: &WebUrl| acs.parsed().origin() != config.server.public_url.parsed().origin();
        self.single_use.assertion.is_some() && self.connection.options.acs_url.as_ref().is_some_and(is_elsewhere)
    }

    /// What its commit must check again, if it is to reach this advisor.
    pub fn precondition(&self, entrant: Option<&Entrant>) -> Result<Precondition> {
        let advisor = entrant.map(|it| &it.advisor);
        Ok(Precondition {
            connection: self.connection.id.clone(),
            authority: self
                .connection
                .authority()
                .ok_or_else(|| Error::internal("a connection without an IdP verified a sign-in"))?,
            user: advisor.filter(|it| it.found != Found::JustInTime).map(|it| it.user.clone()),
            binding: advisor.and_then(|it| match &it.found {
                Found::ByBinding(binding) => Some(binding.id.clone()),
                _ => None,
            }),
            firm: entrant.and_then(|it| Some((it.advisor.user.organization_id.clone()?, it.policy.clone()))),
        })
    }

    /// The commit that parks it, marked with what it rests on so that a withdrawal finds it.
    pub fn parking(&self, row: ticket::Model, entrant: Option<&Entrant>) -> Result<Commit> {
        let precondition = self.precondition(entrant)?;
        let (connection, user_id) =
            (Some(precondition.connection.clone()), precondition.user.as_ref().map(|user| user.id.clone()));
        Ok(Commit {
            ticket: Some(ticket::Model { connection, user_id, ..row }),
            precondition: Some(precondition),
            ..self.single_use.commit()
        })
    }
}

impl SingleUse {
    pub fn commit(&self) -> Commit {
        Commit { assertion: self.assertion.clone(), redeem: Vec::from_iter(self.ticket.clone()), ..Commit::default() }
    }

    pub fn refuse(&self, lost: CommitConflict, recorder: &mut AttemptRecorder) -> Error {
        if lost == CommitConflict::Ticket && self.assertion.is_some() {
            recorder.begin("Request");
            return unknown_request().into();
        }
        replayed(recorder)
    }
}

pub(super) fn continue_url(config: &Config, token: &Token) -> String {
    config.url(&format!("/sso/continue?token={}", token.expose()))
}

impl VerifiedSignIn {
    pub fn note_transient(&self, error: Error) -> Error {
        match error {
            Error::Refused { refusal, .. } if !self.claims.bindable && self.connection.is_vendor() => refusal
                .with_hint("The NameID is transient, so it cannot be bound. Have the IdP send a persistent one, or set subject_attribute.")
                .into(),
            other => other,
        }
    }
}
