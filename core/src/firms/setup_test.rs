//! The test sign-in of a set-up link.

use std::sync::Arc;

use super::setup::Setup;
use crate::inbound::{
    FirmSearch, PendingTest, Purpose, check_authentication, check_no_other_subject, check_second_factor,
    report_second_factor,
};
use crate::monitoring::AttemptRecorder;
use crate::oidc::client::Callback;
use crate::service::Service;
use crate::store::{Commit, Outcome, SetupTest, User};
use crate::types::{Check, Email, Error, Handoff, Reason, Refusal, Result, Timestamp, Token};
use crate::vendors::{Advisor, Claims, Connection, Found, Posted, Step};

/// What the IdP sent back.
pub(crate) enum TestAnswer<'a> {
    Saml(Posted),
    /// The query of a callback.
    Oidc(&'a [u8]),
}

impl Service {
    /// Sends the browser to the draft's IdP for a test sign-in.
    pub async fn begin_setup_test(&self, token: &Token) -> Result<Handoff> {
        let Setup { link, draft, .. } = self.setup_to_change(token).await?;
        if !draft.has_login_url() {
            return Err(Error::Invalid("a test needs the IdP's metadata, with a SingleSignOnService in it".to_owned()));
        }
        self.send_login_request(draft, Purpose::Test { link: link.id, revision: link.revision }, None).await
    }

    /// Records what the IdP answered to a test. It makes no session, user or binding.
    pub(crate) async fn finish_setup_test(
        &self,
        PendingTest { link, revision, request, ticket, asked_at }: PendingTest,
        answer: TestAnswer<'_>,
    ) -> Result<Step> {
        let Setup { mut link, draft, .. } = self.setup_by_id(&link).await?;
        if link.revision != revision {
            return Ok(Step::Tested);
        }
        let mut recorder = AttemptRecorder::inbound(&draft.id);
        let mut test = SetupTest {
            at: self.clock.now(),
            passed: false,
            evidence: <_>::default(),
            name_id: None,
            email: None,
            attributes: <_>::default(),
        };
        let refusal = match self.run_setup_test(&draft, (&request, asked_at), answer, &mut recorder, &mut test).await {
            Ok(()) => None,
            Err(error) => match recorder.close::<()>(self, Err(error)).await {
                Err(Error::Refused { refusal, .. }) => Some(refusal),
                other => return other.map(|()| Step::Tested),
            },
        };
        if refusal.is_none() {
            let commit = Commit { redeem: vec![ticket], ..Commit::default() };
            recorder.commit(self, Outcome::Test, commit).await?.ok();
        }
        (test.passed, test.evidence) = (refusal.is_none(), recorder.evidence(refusal.as_ref()));
        link.state.0.test = Some(test);
        self.store.save_setup_progress(&link).await?;
        Ok(Step::Tested)
    }

    /// Its hints go to someone outside, so none may name another organization's users.
    async fn run_setup_test(
        &self,
        draft: &Arc<Connection>,
        (request, asked_at): (&str, Timestamp),
        answer: TestAnswer<'_>,
        recorder: &mut AttemptRecorder,
        test: &mut SetupTest,
    ) -> Result<()> {
        let claims = match answer {
            TestAnswer::Saml(posted) => self.saml_test_claims(draft, request, posted, recorder, test).await?,
            TestAnswer::Oidc(query) => {
                let claims = self.verify_callback(draft, &Callback::read(query)?, recorder).await?;
                (test.name_id, test.attributes) = (Some(claims.subject.to_string()), claims.attributes.clone());
                claims
            }
        };
        test.email = claims.email.clone();
        check_authentication(draft, &claims, draft.options.force_authn.then_some(asked_at), recorder)?;
        recorder.mfa = Some(claims.methods.has_mfa());
        // Switching to an IdP that shows none would lock out a firm that requires one.
        if self.store.policy(draft.id.organization()).await?.require_mfa {
            check_second_factor(draft, &claims, recorder)?;
        } else {
            recorder.checks.push(report_second_factor(draft, &claims));
        }
        recorder.begin("User");
        let reached = self.would_reach(draft, &claims).await;
        if let Some(email) = &claims.email
            && self.store.reads().owner_of(email).await?.as_ref() != draft.id.organization()
        {
            if !reached.as_ref().is_ok_and(User::has_access) {
                return Err(outside_the_domains(email));
            }
            let detail = format!("{email} is outside your domains, so the sign-in page cannot find you by it");
            recorder.checks.push(Check::warning("Domain", detail));
        }
        match (reached, &claims.email) {
            (Ok(user), _) if user.has_access() => recorder.pass(format!("this would sign in {}", user.email)),
            (Ok(user), _) => recorder
                .checks
                .push(Check::warning("User", format!("{} is deactivated, so could not sign in", user.email))),
            (Err(error), Some(email)) if error.reason() == Some(Reason::AccountConflict) => {
                recorder.checks.push(Check::warning(
                    "User",
                    format!("{email} is known by another subject, so could not sign in until we mend that"),
                ));
            }
            // An IT admin is often not an advisor, so it is enough that an email of the firm's arrived.
            (Err(Error::Refused { .. }), Some(email)) => {
                recorder.checks.push(Check::warning(
                    "User",
                    format!("{email} has no account in this organization, so could not sign in"),
                ));
            }
            (Err(unusable @ Error::Refused { .. }), None)
                if claims.has_several_emails || claims.email_doubt.is_some() =>
            {
                return Err(unusable);
            }
            (Err(Error::Refused { .. }), None) => {
                let refusal = Refusal::because(Reason::UserNotFound, "no email arrived, so nobody could be found");
                return Err(refusal
                    .with_hint("Have the IdP send the person's email, or name the attribute that holds it.")
                    .into());
            }
            (Err(other), _) => return Err(other),
        }
        Ok(())
    }

    async fn saml_test_claims(
        &self,
        draft: &Arc<Connection>,
        request: &str,
        posted: Posted,
        recorder: &mut AttemptRecorder,
        test: &mut SetupTest,
    ) -> Result<Claims> {
        let assertion = self.verify_response(draft, posted, recorder).await?;
        recorder.begin("Request");
        if assertion.in_response_to() != Some(request) {
            return Err(
                Refusal::because(Reason::UnknownRequest, "the response does not answer this test's request").into()
            );
        }
        recorder.pass("it answers this test's request");
        (test.name_id, test.attributes) = (Some(assertion.name_id().to_owned()), assertion.attributes().clone());
        Ok(self.read_assertion_claims(&assertion, draft, recorder)?)
    }

    /// Whom the claims would reach once the draft is in force, and any bindings of an earlier IdP have gone.
    async fn would_reach(&self, draft: &Connection, claims: &Claims) -> Result<User> {
        let search = FirmSearch { store: &self.store, connection: draft, claims, now: self.clock.now() };
        if self.authority_replaced_by(draft).await?.is_some() {
            return Ok(search.by_email().await?.user);
        }
        let Advisor { user, found, .. } = search.find().await?;
        if found == Found::ByEmail {
            check_no_other_subject(claims, &user, &self.store.reads().bindings_of(&draft.id, &user.id).await?)?;
        }
        Ok(user)
    }
}

fn outside_the_domains(email: &Email) -> Error {
    Refusal::because(Reason::UserNotFound, format!("{email} is not in this organization's email domains"))
        .with_hint(
            "Test as someone who has a work address, and have the IdP send that address. If this domain is your firm's, \
             ask whoever sent you the link to add it.",
        )
        .into()
}
