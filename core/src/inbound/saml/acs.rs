//! The assertion consumer: from a posted form to a verified assertion and the request that it answers.

use std::sync::Arc;

use super::login::{PendingRequest, TEST_RELAY_PREFIX};
use crate::inbound::purpose::{PendingTest, Purpose};
use crate::inbound::refusals::{replayed, unknown_request};
use crate::inbound::sign_in::{Admission, LoginContext, SingleUse, VerifiedSignIn};
use crate::monitoring::AttemptRecorder;
use crate::saml::{self, VerifiedAssertion};
use crate::service::Service;
use crate::store::tables::spent;
use crate::store::{Outcome, Ticket};
use crate::types::{Check, ConnectionId, Error, Reason, RecordId, Refusal, Result, excerpt};
use crate::vendors::{Browser, Connection, Posted, Step};

impl Service {
    /// The test that this form answers, if it is not a sign-in.
    pub(crate) async fn pending_saml_test(
        &self,
        connection: &ConnectionId,
        posted: &Posted,
    ) -> Result<Option<PendingTest>> {
        let Some(request) = posted.relay_state.as_deref().and_then(|state| state.strip_prefix(TEST_RELAY_PREFIX))
        else {
            return Ok(None);
        };
        let found = self.store.ticket::<PendingRequest>(request, self.clock.now()).await?;
        let own = found.filter(|(pending, _)| pending.connection == *connection);
        Ok(own.and_then(|(pending, expires_at)| pending.purpose.into_test::<PendingRequest>(request, expires_at)))
    }

    /// Every refusal is logged as an attempt.
    pub(crate) async fn sign_in_by_response(
        &self,
        connection: Arc<Connection>,
        posted: Posted,
        browser: &Browser,
    ) -> Result<Step> {
        let mut recorder = AttemptRecorder::inbound(&connection.id);
        // An IdP that answers our request in this way would do so again.
        let may_restart = !connection.id.is_vendor() && connection.can_begin_login() && !posted.seems_solicited();
        let is_from_a_tile =
            |refusal: &Refusal| refusal.reason() == Reason::Unsolicited && refusal.received().is_none();
        match self.admit_response(connection, posted, browser, &mut recorder).await {
            Err(Error::Refused { refusal, .. }) if may_restart && is_from_a_tile(&refusal) => {
                recorder.message = None;
                recorder.log(self, Outcome::Restarted, Some(&refusal)).await?.map(Step::Restart).ok_or(Error::Busy)
            }
            step => recorder.close(self, step).await,
        }
    }

    async fn admit_response(
        &self,
        connection: Arc<Connection>,
        mut posted: Posted,
        browser: &Browser,
        recorder: &mut AttemptRecorder,
    ) -> Result<Step> {
        connection.check_enabled()?;
        let relay_state = posted.relay_state.take();
        let assertion = self.verify_response(&connection, posted, recorder).await?;
        let used = spent::Model { id: assertion_key(&assertion), expires_at: assertion.expires_at().into() };

        recorder.begin("Request");
        let (context, began_in) = match assertion.in_response_to() {
            None => (LoginContext::unasked(relay_state.as_deref(), &self.settings.get().config.app.url), None),
            Some(request) => match self.store.ticket(request, self.clock.now()).await? {
                Some((PendingRequest { connection: asked, purpose: Purpose::SignIn { browser, context } }, _))
                    if asked == connection.id =>
                {
                    (context, Some(browser))
                }
                _ if self.store.is_spent(&used.id).await? => return Err(replayed(recorder)),
                _ => {
                    let refusal =
                        unknown_request().with_evidence("a pending request of this connection", excerpt(request));
                    return Err(saml::foreign_request_hint(request)
                        .into_iter()
                        .fold(refusal, Refusal::with_hint)
                        .into());
                }
            },
        };
        recorder.pass(if began_in.is_some() {
            "it answers a pending request"
        } else {
            "begun at the IdP, which is allowed"
        });

        let claims = self.read_assertion_claims(&assertion, &connection, recorder)?;
        let single_use =
            SingleUse { assertion: Some(used), ticket: assertion.in_response_to().map(PendingRequest::id) };
        let sign_in = VerifiedSignIn { connection: connection.id.clone(), claims, context };
        let admission = Admission { sign_in: &sign_in, connection: &connection, single_use, link_to: None };
        match began_in {
            // Browsers leave SameSite cookies off a cross-site POST, so look again on a GET.
            Some(mark) if !browser.has(&mark) => self.await_browser(&admission, Some(mark), recorder).await,
            _ => self.admit(&admission, browser, None, recorder).await,
        }
    }

    /// Runs the validator, off the I/O threads, and records its checks.
    pub(crate) async fn verify_response(
        &self,
        connection: &Arc<Connection>,
        posted: Posted,
        recorder: &mut AttemptRecorder,
    ) -> Result<VerifiedAssertion> {
        connection.known_idp()?;
        recorder.begin("Decoding");
        let field = posted.response?;
        let settings = self.settings.get();
        let now = self.clock.now();
        let trusted = Arc::clone(connection);
        let job = move || {
            let xml = saml::decode_post(&field)?;
            let trust = trusted.trust(settings.decryption_keys())?;
            let examination = saml::examine(&xml, &trust, &trusted.leniency(), now.datetime());
            Ok::<_, Refusal>((examination, xml))
        };
        let (saml::Examination { validation, is_signed }, xml) = self.workers.run(job).await??;
        recorder.message = Some(xml);
        recorder.is_signed = is_signed;
        let is_untrusted = validation.result.as_ref().is_err_and(|it| it.reason() == Reason::InvalidSignature);
        if is_untrusted && connection.fetches_metadata() {
            self.refresh_early(&connection.id).await?;
            let detail = "Its next fetch is brought forward. A new certificate in it will be trusted within a minute.";
            recorder.checks.push(Check::warning("Metadata", detail));
        }
        recorder.checks.extend(validation.checks);
        if let Some(offset) = validation.clock_offset {
            self.metrics.observe_clock_offset(&connection.id, offset);
        }
        Ok(validation.result?)
    }
}

/// What is remembered of an assertion that has been used.
pub(super) fn assertion_key(assertion: &VerifiedAssertion) -> RecordId {
    RecordId::of(&[assertion.issuer(), assertion.id()])
}
