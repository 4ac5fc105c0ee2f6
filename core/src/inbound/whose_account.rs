//! Whose account a verified sign-in opens, and whether they may enter that way.

use super::firm::check_no_other_subject;
use super::refusals::foreign_advisor;
use super::second_factor::check_second_factor;
use super::sign_in::{Admission, Entrant, VerifiedSignIn};
use crate::monitoring::AttemptRecorder;
use crate::service::Service;
use crate::store::BoundUser;
use crate::types::{ConnectionId, Error, OrganizationId, Reason, Refusal, Result, UserId};
use crate::vendors::{Advisor, Found};

impl Service {
    pub(super) async fn admissible_advisor(
        &self,
        admission: &Admission<'_>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Entrant> {
        let found = self.find_and_check_advisor(admission, recorder).await;
        let is_unknown = |error: &Error| {
            matches!(error.reason(), Some(Reason::UserNotFound | Reason::AccountConflict | Reason::LoginRequired))
        };
        recorder.attributes =
            found.as_ref().is_err_and(is_unknown).then(|| admission.sign_in.claims.attributes.clone());
        if found.as_ref().is_err_and(|error| error.reason().is_some()) && recorder.user_id.is_none() {
            recorder.organization_id = self.firm_of_stranger(admission.sign_in).await?;
        }
        found
    }

    /// The firm that a sign-in concerns though it found no user. At a federation, that is the member whose domain the
    /// email is in.
    async fn firm_of_stranger(&self, sign_in: &VerifiedSignIn) -> Result<Option<OrganizationId>> {
        let (ConnectionId::Federation(federation), Some(email)) = (&sign_in.connection, &sign_in.claims.email) else {
            return Ok(sign_in.connection.organization().cloned());
        };
        let Some(owner) = self.store.reads().owner_of(email).await? else { return Ok(None) };
        Ok(self.store.reads().federations_of(&owner).await?.contains(federation).then_some(owner))
    }

    async fn find_and_check_advisor(
        &self,
        admission: &Admission<'_>,
        recorder: &mut AttemptRecorder,
    ) -> Result<Entrant> {
        let Admission { sign_in, connection, .. } = admission;
        recorder.begin("User");
        let mut advisor = match admission.link_to {
            Some(user) => self.confirmed_advisor(sign_in, user).await?,
            None => {
                #[expect(deprecated, reason = "a vendor may still override it")]
                let found = connection.provider.find_advisor(self, connection, &sign_in.claims).await;
                found.map_err(|error| sign_in.note_transient(error))?
            }
        };
        let user = &advisor.user;
        let how = match &advisor.found {
            Found::ByBinding(binding) if binding.connection != connection.id => return Err(foreign_advisor().into()),
            Found::ByEmail | Found::JustInTime if connection.id.is_vendor() => return Err(foreign_advisor().into()),
            Found::ByBinding(_) => "found by binding",
            Found::ByEmail => "found by email",
            Found::ByLink => "linked at first arrival",
            Found::JustInTime => "created just in time",
        };
        recorder.set_user(user);
        if !user.may_enter_by(&connection.id) {
            user.check_access()?;
        }
        match &advisor.found {
            Found::ByBinding(binding) if user.has_closed(binding) => return Err(user.closed("binding").into()),
            Found::ByEmail => {
                let theirs = self.store.reads().bindings_of(&connection.id, &user.id).await?;
                check_no_other_subject(&sign_in.claims, user, &theirs)?;
            }
            _ => {}
        }
        recorder.pass(format!("{}, {how}", user.id));
        recorder.begin("Policy");
        let policy = match advisor.policy.take() {
            Some(policy) => policy,
            None => self.store.policy(user.organization_id.as_ref()).await?,
        };
        match &connection.id {
            // If it shows no second factor, the firm's own IdP may make up for that.
            ConnectionId::Vendor(vendor) => policy.check(vendor.slug())?,
            _ if policy.require_mfa => check_second_factor(connection, &sign_in.claims, recorder)?,
            _ => {}
        }
        Ok(Entrant { advisor, policy, methods: sign_in.claims.methods.clone() })
    }

    /// The user that the app confirmed, unless the subject has been bound to another meanwhile.
    async fn confirmed_advisor(&self, sign_in: &VerifiedSignIn, user_id: &UserId) -> Result<Advisor> {
        let refuse = |detail: String| Error::from(Refusal::because(Reason::LinkInvalid, detail));
        match self.store.bound_user(&sign_in.connection, &sign_in.claims.subject).await? {
            Some(bound) if bound.user.id == *user_id => Ok(Advisor::bound(bound)),
            Some(BoundUser { user: other, .. }) => {
                Err(refuse(format!("the subject was bound to {} while the link to {user_id} was pending", other.id)))
            }
            None => match self.store.user(user_id).await? {
                Some(user) => Ok(Advisor::new(user, Found::ByLink)),
                None => Err(refuse(format!("the user {user_id} was deleted while the link was pending"))),
            },
        }
    }
}
