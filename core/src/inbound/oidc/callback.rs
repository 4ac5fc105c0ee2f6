//! The callback: from its query to the request that it answers, in the browser that began it.

use super::request::PendingCallback;
use crate::inbound::new_session::Responder;
use crate::inbound::purpose::{PendingTest, Purpose};
use crate::inbound::refusals::{another_browser, unknown_request};
use crate::inbound::sign_in::{Admission, SingleUse, VerifiedSignIn};
use crate::monitoring::AttemptRecorder;
use crate::oidc::client::Callback;
use crate::service::Service;
use crate::store::Ticket;
use crate::types::{ConnectionId, Result};
use crate::vendors::{Browser, Connection, Step};

impl Service {
    /// The test that this callback answers, if it is not a sign-in.
    pub(crate) async fn pending_oidc_test(
        &self,
        connection: &ConnectionId,
        query: &[u8],
    ) -> Result<Option<PendingTest>> {
        let Ok(callback) = Callback::read(query) else { return Ok(None) };
        let state = callback.state().expose();
        let found = self.store.ticket::<PendingCallback>(state, self.clock.now()).await?;
        let own = found.filter(|(pending, _)| pending.connection == *connection);
        Ok(own.and_then(|(pending, expires_at)| pending.purpose.into_test::<PendingCallback>(state, expires_at)))
    }

    /// Every refusal is logged as an attempt.
    pub(crate) async fn sign_in_by_callback(
        &self,
        connection: &Connection,
        query: &[u8],
        browser: &Browser,
        responder: &dyn Responder,
    ) -> Result<Step> {
        let mut recorder = AttemptRecorder::inbound(&connection.id);
        let step = self.admit_callback(connection, query, browser, responder, &mut recorder).await;
        recorder.close(self, step).await
    }

    async fn admit_callback(
        &self,
        connection: &Connection,
        query: &[u8],
        browser: &Browser,
        responder: &dyn Responder,
        recorder: &mut AttemptRecorder,
    ) -> Result<Step> {
        connection.check_enabled()?;
        recorder.begin("Request");
        let callback = Callback::read(query)?;
        let state = callback.state().expose();
        let is_current = |issuer| connection.oidc.as_ref().is_some_and(|provider| provider.metadata.issuer == issuer);
        let (mark, context) = match self.store.ticket(state, self.clock.now()).await? {
            Some((PendingCallback { connection: asked, issuer, purpose: Purpose::SignIn { browser, context } }, _))
                if asked == connection.id && is_current(issuer.clone()) =>
            {
                (browser, context)
            }
            _ => return Err(unknown_request().into()),
        };
        recorder.pass("it answers a pending request");
        recorder.begin("Browser");
        if !browser.has(&mark) {
            return Err(another_browser().into());
        }
        recorder.pass("the browser that began the sign-in");

        let claims = self.verify_callback(connection, &callback, recorder).await?;
        let sign_in = VerifiedSignIn { connection: connection.id.clone(), claims, context };
        let single_use = SingleUse { assertion: None, ticket: Some(PendingCallback::id(state)) };
        self.admit(
            &Admission { sign_in: &sign_in, connection, single_use, link_to: None },
            browser,
            Some(responder),
            recorder,
        )
        .await
    }
}
