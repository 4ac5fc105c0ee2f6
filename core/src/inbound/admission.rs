//! The end of every sign-in, whatever its protocol. No other code makes a session.

use std::sync::Arc;

use super::authentication::check_authentication;
use super::enrolment::{Enrolled, Enrolment};
use super::firm_sign_in::{WAIT_FOR_FIRM, firm_to_sign_in_at, is_firm_sign_in_for_vendor};
use super::new_session::{NewSession, Responder, initiate_login_uri};
use super::refusals::{another_browser, authority_withdrawn, overtaken};
use super::sign_in::{
    Admission, Entrant, LinkOffer, LoginContext, ParkedSignIn, SingleUse, VerifiedSignIn, continue_url,
};
use crate::monitoring::AttemptRecorder;
use crate::service::Service;
use crate::store::tables::ticket;
use crate::store::{CODE_LIFETIME, Commit, CommitConflict, HeldTicket, Outcome, Precondition, Ticket, catch_race};
use crate::types::{Actor, Check, Error, LostRace, RecordId, Result, Resume, Token};
use crate::vendors::{Advisor, Browser, Connection, Step};

/// A sign-in that loses a race for its user or binding finds out what won when it looks again.
const MOST_ROUNDS: u8 = 8;

/// What a verified sign-in leads to.
enum Next {
    /// The subject is unknown, with this refusal, and the app can say whose it is.
    LinkAccount(Error),
    /// The firm's policy wants a sign-in at this IdP first.
    SignInAtFirm(Entrant, Arc<Connection>),
    OpenSession(Entrant),
}

impl Service {
    /// Makes the session, or sends an unknown advisor to link their account.
    pub(super) async fn admit(
        &self,
        admission: &Admission<'_>,
        browser: &Browser,
        mut responder: Option<&dyn Responder>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Step> {
        let verified = recorder.checks.len();
        if let Some(back) = self.check_arrival(admission, recorder).await? {
            return Ok(back);
        }
        let checked = recorder.checks.len();
        for _ in 0..MOST_ROUNDS {
            recorder.checks.truncate(checked);
            recorder.mfa = Some(admission.sign_in.claims.methods.has_mfa());
            let next = self.next_step(admission, recorder).await?;
            if self.needs_cookie(&next, admission) {
                if browser.is_framed {
                    return Ok(Step::LeaveFrame);
                }
                if admission.is_at_another_host(&self.settings.get().config) {
                    recorder.checks.truncate(verified);
                    return self.await_browser(admission, None, recorder).await;
                }
            }
            let outcome = match next {
                Next::LinkAccount(unknown) => self.offer_link(admission, browser, &unknown, recorder).await?,
                Next::SignInAtFirm(entrant, firm) => {
                    let checks = recorder.checks.iter().take(verified).cloned().collect();
                    self.send_to_firm(admission, &entrant, &firm, browser, checks).await?
                }
                Next::OpenSession(entrant) => {
                    self.open_session(admission, &entrant, browser, responder, recorder).await?
                }
            };
            // Another tab may have answered the waiting request, which is no reason to refuse this sign-in.
            if matches!(outcome, Err(CommitConflict::Ticket)) && responder.take().is_some() {
                continue;
            }
            if let Some(step) = self.step_after_commit(admission, outcome, recorder).await? {
                return Ok(step);
            }
        }
        Err(Error::Busy)
    }

    async fn next_step(&self, admission: &Admission<'_>, recorder: &mut AttemptRecorder) -> Result<Next> {
        let mut entrant = match self.admissible_advisor(admission, recorder).await {
            Err(unknown) if admission.can_link(&unknown) => return Ok(Next::LinkAccount(unknown)),
            found => found?,
        };
        Ok(match firm_to_sign_in_at(self, admission.sign_in, &mut entrant, recorder).await? {
            Some(firm) => Next::SignInAtFirm(entrant, firm),
            None => Next::OpenSession(entrant),
        })
    }

    /// Whether the browser has to come back with our cookie, which neither a frame nor another host keeps.
    fn needs_cookie(&self, next: &Next, admission: &Admission<'_>) -> bool {
        match next {
            Next::LinkAccount(_) | Next::SignInAtFirm(..) => true,
            Next::OpenSession(_) => {
                initiate_login_uri(&self.settings.get().config, &admission.sign_in.context).is_some()
            }
        }
    }

    /// Every check of [`admit`](Self::admit), and none of its writes.
    pub(super) async fn dry_run_admission(
        &self,
        admission: &Admission<'_>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Advisor> {
        self.check_arrival(admission, recorder).await?;
        let mut entrant = self.admissible_advisor(admission, recorder).await?;
        if let Some(firm) = firm_to_sign_in_at(self, admission.sign_in, &mut entrant, recorder).await? {
            recorder.checks.push(Check::warning("Firm sign-in", format!("they would first be sent to {}", firm.id)));
        }
        let (settings, browser, now) = (&self.settings.get(), &Browser::default(), self.clock.now());
        let new_session =
            NewSession { store: &self.store, settings, now, sign_in: admission.sign_in, browser, responder: None };
        new_session.session(&entrant, None, recorder).await.map(|_| entrant.advisor)
    }

    /// Uses up the proof, and leaves the rest to a GET from the browser with this mark. Without one, the GET's token
    /// is worth what the unasked response was, and lasts as long as a code.
    pub(super) async fn await_browser(
        &self,
        admission: &Admission<'_>,
        mark: Option<RecordId>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Step> {
        let checks = recorder.checks.clone();
        if let Some(back) = self.check_arrival(admission, recorder).await? {
            return Ok(back);
        }
        let (token, checked) = (Token::generate()?, recorder.checks.len());
        let lifetime = if mark.is_some() { ParkedSignIn::LIFETIME } else { CODE_LIFETIME };
        let waiting = ParkedSignIn {
            sign_in: admission.sign_in.clone(),
            checks,
            browser: mark,
            link_to: None,
            awaits_firm_sign_in_of: None,
        };
        for _ in 0..MOST_ROUNDS {
            recorder.checks.truncate(checked);
            // A sign-in that is bound to fail fails here, where its message can still be kept.
            let entrant = match self.admissible_advisor(admission, recorder).await {
                Err(error) if admission.can_link(&error) => None,
                entrant => Some(entrant?),
            };
            let now = self.clock.now();
            let row = ticket::Model { expires_at: now + lifetime, ..waiting.row(token.expose(), now)? };
            let commit = admission.parking(row, entrant.as_ref())?;
            let step = Step::Redirect(continue_url(&self.settings.get().config, &token));
            if let Some(step) =
                self.step_after_commit(admission, self.store.commit(commit).await?.map(|()| step), recorder).await?
            {
                return Ok(step);
            }
        }
        Err(Error::Busy)
    }

    /// Finishes a sign-in that was waiting for its browser.
    pub(crate) async fn admit_parked(
        &self,
        token: &Token,
        browser: &Browser,
        responder: &dyn Responder,
    ) -> Result<Step> {
        self.adopt_settings().await?;
        let found = self.store.held_ticket::<ParkedSignIn>(token.expose(), self.clock.now()).await?;
        let HeldTicket { ticket: waiting, withdrawn, .. } =
            found.ok_or_else(|| Error::NotFound("this sign-in has finished or expired".to_owned()))?;
        let mut recorder = AttemptRecorder::inbound(&waiting.sign_in.connection);
        recorder.checks = waiting.checks;
        // Only a verified sign-in is ever parked.
        recorder.is_signed = true;
        recorder.mfa = Some(waiting.sign_in.claims.methods.has_mfa());
        let step = async {
            let connection = self.connection(&waiting.sign_in.connection).await?;
            connection.check_enabled()?;
            recorder.begin("Browser");
            match &waiting.browser {
                Some(mark) if !browser.has(mark) => return Err(another_browser().into()),
                Some(_) => recorder.pass("the browser that began the sign-in"),
                None => recorder.pass("it has come on to our host from that of acs_url"),
            }
            let single_use = SingleUse { assertion: None, ticket: Some(ParkedSignIn::id(token.expose())) };
            let admission = Admission {
                sign_in: &waiting.sign_in,
                connection: &connection,
                single_use,
                link_to: waiting.link_to.as_ref(),
            };
            let Some(cause) = withdrawn else {
                return self.admit(&admission, browser, Some(responder), &mut recorder).await;
            };
            // What stands in the way now says more than that something once did.
            let checked = recorder.checks.len();
            self.admissible_advisor(&admission, &mut recorder).await?;
            recorder.checks.truncate(checked);
            recorder.begin("Withdrawal");
            Err(overtaken(&cause, admission.link_to.is_some()).into())
        };
        let step = step.await;
        recorder.close(self, step).await
    }

    /// The checks that do not depend on who it is. A request that waits for a fresh authentication is told that it
    /// cannot have one, by the step that this returns.
    async fn check_arrival(
        &self,
        Admission { sign_in, connection, .. }: &Admission<'_>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Option<Step>> {
        let claims = &sign_in.claims;
        recorder.subject = claims.bindable.then(|| claims.subject.clone());
        (recorder.email, recorder.name) = (claims.email.clone(), claims.name.clone());
        recorder.mfa = Some(claims.methods.has_mfa());
        recorder.begin("Clock");
        self.clock.check().await?;
        self.adopt_settings().await?;
        let LoginContext { resume, fresh_since, .. } = &sign_in.context;
        let Err(refusal) = check_authentication(connection, claims, *fresh_since, recorder) else { return Ok(None) };
        let Some(resume) = resume.as_ref().filter(|_| fresh_since.is_some()) else { return Err(refusal.into()) };
        let reference = recorder.fail(self, &refusal).await?.ok_or(Error::Busy)?;
        Ok(Some(Step::Redirect(self.settings.get().config.url(&format!("{}&unmet={reference}", resume.path())))))
    }

    async fn open_session(
        &self,
        admission: &Admission<'_>,
        entrant: &Entrant,
        browser: &Browser,
        responder: Option<&dyn Responder>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Result<Step, CommitConflict>> {
        let (sign_in, advisor) = (admission.sign_in, &entrant.advisor);
        let precondition = admission.precondition(Some(entrant))?;
        let enrolment = Enrolment::plan(&self.store, sign_in, advisor, self.clock.now(), recorder).await?;
        let binding = precondition.binding.clone().or_else(|| enrolment.binding_id());
        let (settings, now) = (self.settings.get(), self.clock.now());
        let new_session = NewSession { store: &self.store, settings: &settings, now, sign_in, browser, responder };
        let (Commit { session, ticket, redeem, .. }, step) = match &sign_in.context.resume {
            Some(parked) if is_firm_sign_in_for_vendor(&self.store, sign_in, &advisor.user, now, recorder).await? => {
                let back = continue_url(&settings.config, &Token::from(parked.as_str()));
                (new_session.for_single_logout(entrant, binding, recorder).await?, Step::Redirect(back))
            }
            _ => new_session.session(entrant, binding, recorder).await?,
        };
        let device = session.as_ref().and_then(|session| session.device.clone());
        let mut commit = Commit { session, ticket, ..admission.single_use.commit() };
        commit.redeem.extend(redeem);

        let before_use = recorder.checks.len();
        recorder.begin("Replay");
        recorder.pass("first use of this assertion");
        let written = if enrolment.is_empty() {
            recorder.commit(self, Outcome::Success, Commit { precondition: Some(precondition), ..commit }).await?
        } else {
            match catch_race(self.enrol(sign_in, enrolment, &precondition, commit, recorder)).await {
                Ok(written) => written?,
                Err(LostRace) => Err(CommitConflict::Account),
            }
        };
        if written.is_err() {
            recorder.checks.truncate(before_use);
        } else if let Some(device) = device {
            self.claim_browser(&advisor.user.id, &device, &browser.devices(), browser.session().as_ref()).await?;
        }
        Ok(written.map(|()| step))
    }

    async fn enrol(
        &self,
        sign_in: &VerifiedSignIn,
        enrolment: Enrolment,
        precondition: &Precondition,
        commit: Commit,
        recorder: &AttemptRecorder,
    ) -> Result<Result<(), CommitConflict>> {
        let _turn = self.store.turn_of(precondition.firm()).await?;
        let mut edit = self.edit(&Actor::new("sign-in", &sign_in.connection.to_string(), None)).await?;
        match enrolment.apply(&mut edit, precondition, &sign_in.claims).await? {
            Ok(Enrolled::AsPlanned) => recorder.commit_with(self, edit, commit).await,
            Ok(Enrolled::LookAgain) => edit.commit().await.map(|()| Err(CommitConflict::Account)),
            Err(lost) => Ok(Err(lost)),
        }
    }

    async fn offer_link(
        &self,
        admission: &Admission<'_>,
        browser: &Browser,
        unknown: &Error,
        recorder: &mut AttemptRecorder,
    ) -> Result<Result<Step, CommitConflict>> {
        let (settings, token) = (self.settings.get(), Token::generate()?);
        let link_url = settings.config.app.link_url.as_ref().ok_or_else(|| unknown.clone())?;
        let (sign_in, checks) = (admission.sign_in.clone(), recorder.checks.clone());
        let offer = LinkOffer(ParkedSignIn {
            sign_in,
            checks,
            browser: Some(browser.mark()?),
            link_to: None,
            awaits_firm_sign_in_of: None,
        });
        recorder
            .checks
            .push(Check::warning("User", format!("{unknown}; the advisor was sent to the app to link their account")));
        let commit = admission.parking(offer.row(token.expose(), self.clock.now())?, None)?;
        let written = recorder.commit(self, Outcome::Linking, commit).await?;
        Ok(written.map(|()| Step::Redirect(link_url.with_parameter("token", token.expose()))))
    }

    async fn send_to_firm(
        &self,
        admission: &Admission<'_>,
        entrant: &Entrant,
        firm: &Connection,
        browser: &Browser,
        checks: Vec<Check>,
    ) -> Result<Result<Step, CommitConflict>> {
        let (resume, now, sign_in) = (Resume::generate()?, self.clock.now(), admission.sign_in.clone());
        let (link_to, awaits_firm_sign_in_of) = (admission.link_to.cloned(), Some(entrant.advisor.user.id.clone()));
        let waiting = ParkedSignIn { sign_in, checks, browser: Some(browser.mark()?), link_to, awaits_firm_sign_in_of };
        let row = ticket::Model { expires_at: now + WAIT_FOR_FIRM, ..waiting.row(resume.as_str(), now)? };
        let login = self.settings.get().config.url(&format!("{}?resume={resume}", firm.login_path()));
        Ok(self.store.commit(admission.parking(row, Some(entrant))?).await?.map(|()| Step::Redirect(login)))
    }

    /// `None` if the user has to be looked for again.
    async fn step_after_commit(
        &self,
        admission: &Admission<'_>,
        outcome: Result<Step, CommitConflict>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Option<Step>> {
        match outcome {
            Ok(step) => Ok(Some(step)),
            Err(CommitConflict::Account) => Ok(None),
            Err(CommitConflict::Authority) => {
                recorder.begin("Authority");
                let is_on = self.store.authority(&admission.connection.id).await?.is_some_and(|row| row.enabled);
                Err(authority_withdrawn(&admission.connection.id, is_on).into())
            }
            Err(lost) => Err(admission.single_use.refuse(lost, recorder)),
        }
    }
}
