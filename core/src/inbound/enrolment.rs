//! What a sign-in changes besides making a session: a new user, a new binding, a merge, or what a firm says of a user.

use serde_json::json;

use super::firm::check_no_other_subject;
use super::sign_in::VerifiedSignIn;
use crate::changes::{Draft, Edit};
use crate::identity::{Account, Merge};
use crate::monitoring::AttemptRecorder;
use crate::store::{Binding, CommitConflict, Origin, Precondition, Store, User};
use crate::types::{Check, Email, Name, RecordId, Result, Timestamp};
use crate::vendors::{Advisor, Claims, Found};

/// The changes of one sign-in. An ordinary one has none.
pub(super) struct Enrolment {
    /// As they were found.
    user: User,
    change: Option<UserChange>,
    binding: Option<Binding>,
}

enum UserChange {
    Create,
    /// These provisional users merge into them.
    Absorb(Vec<User>),
    /// Their present firm's own IdP knows them.
    Confirm,
    /// They were created just in time, and the IdP now says this.
    Follow(Email, Option<Name>),
}

pub(super) enum Enrolled {
    AsPlanned,
    /// The changes bear on whom the sign-in reaches, so they are committed without its session.
    LookAgain,
}

impl Enrolment {
    pub async fn plan(
        store: &Store,
        sign_in: &VerifiedSignIn,
        Advisor { user, found, twins, .. }: &Advisor,
        now: Timestamp,
        recorder: &mut AttemptRecorder,
    ) -> Result<Self> {
        let VerifiedSignIn { connection, claims, .. } = sign_in;
        // An address is looked up at each sign-in, so that it takes no account along when it passes to a colleague.
        let is_opaque = claims.bindable && claims.subject.address().is_none();
        let origin = match found {
            Found::ByLink => Some(Origin::Linked),
            Found::ByEmail | Found::JustInTime if is_opaque => Some(Origin::Automatic),
            _ => None,
        };
        let binding =
            origin.map(|origin| Binding::new(connection.clone(), claims.subject.clone(), user.id.clone(), origin, now));
        let change = if *found == Found::JustInTime {
            Some(UserChange::Create)
        } else if !twins.is_empty() {
            Some(UserChange::Absorb(twins.clone()))
        } else if user.is_confirmed_by(connection) {
            Some(UserChange::Confirm)
        } else if user.just_in_time && !connection.is_vendor() {
            following(store, user, claims, recorder).await?
        } else {
            None
        };
        Ok(Self { user: user.clone(), change, binding })
    }

    pub fn is_empty(&self) -> bool {
        self.change.is_none() && self.binding.is_none()
    }

    pub fn binding_id(&self) -> Option<RecordId> {
        self.binding.as_ref().map(|binding| binding.id.clone())
    }

    /// Makes the changes, unless what they were planned on has changed.
    pub async fn apply(
        self,
        edit: &mut Edit,
        precondition: &Precondition,
        claims: &Claims,
    ) -> Result<Result<Enrolled, CommitConflict>> {
        let Self { user, change, binding } = self;
        if change.is_some() {
            edit.lock_organizations(&user.organization_id.iter().cloned().collect()).await?;
        }
        if let Err(lost) = edit.hold(precondition).await? {
            return Ok(Err(lost));
        }
        if let Some(change) = change {
            let Some(draft) = change.draft(edit, &user).await? else { return Ok(Err(CommitConflict::Account)) };
            let has_merges = !draft.merges.is_empty();
            let facts = edit.settle(draft).await?;
            if has_merges || facts.accounts.get(&user.id).is_none_or(|account| !account.user.has_access()) {
                return Ok(Ok(Enrolled::LookAgain));
            }
        }
        if let Some(binding) = binding.as_ref().filter(|binding| binding.origin == Origin::Automatic) {
            let mut theirs = edit.reads().bindings_of(&binding.connection, &user.id).await?;
            if check_no_other_subject(claims, &user, &theirs).is_err() {
                return Ok(Err(CommitConflict::Account));
            }
            // A federation's IdP has found them anew at their present firm.
            theirs.retain(|earlier| user.has_closed(earlier));
            edit.unbind(&theirs).await?;
        }
        edit.bind(binding.into_iter().collect()).await?;
        Ok(Ok(Enrolled::AsPlanned))
    }
}

impl UserChange {
    /// `None` if it can no longer be made. The user's firm is locked.
    async fn draft(self, edit: &mut Edit, user: &User) -> Result<Option<Draft>> {
        let mut draft = Draft::within(user.organization_id.clone());
        draft.lock_accounts(edit, &[&user.id]).await?;
        match self {
            Self::Create if !is_free_for(edit, user).await? => return Ok(None),
            Self::Create => draft.add(Account::new(user.clone())),
            Self::Absorb(twins) => {
                draft.lock_accounts(edit, &Vec::from_iter(twins.iter().map(|twin| &twin.id))).await?;
                if twins.iter().any(|twin| draft.user(&twin.id) != Some(twin)) {
                    return Ok(None);
                }
                draft.merges = twins.into_iter().map(|twin| Merge { from: twin.id, into: user.id.clone() }).collect();
            }
            Self::Confirm => {
                draft.account(&user.id)?.confirm();
                edit.note("user.confirm", &user.id, &json!({ "organization_id": user.organization_id }))?;
            }
            Self::Follow(email, name) => {
                let account = draft.account(&user.id)?;
                account.set_email(email);
                account.user.name = name;
            }
        }
        Ok(Some(draft))
    }
}

/// Whether nobody has come to a newcomer's address since it was looked at.
async fn is_free_for(edit: &Edit, newcomer: &User) -> Result<bool> {
    let (reads, email) = (edit.reads(), &newcomer.email);
    let Some(firm) =
        edit.reads().owner_of(email).await?.filter(|owner| newcomer.organization_id.as_ref() == Some(owner))
    else {
        return Ok(false);
    };
    Ok(reads.users_with_email(email).await?.is_empty()
        && reads.leaver(email).await?.is_none()
        && !reads.is_claimed(&firm, email).await?)
}

/// The IdP's name and email, if they are new. An address is taken on the same terms as at the user's creation.
async fn following(
    store: &Store,
    user: &User,
    claims: &Claims,
    recorder: &mut AttemptRecorder,
) -> Result<Option<UserChange>> {
    let name = claims.name.clone().or_else(|| user.name.clone());
    let mut email = claims.email.as_ref().unwrap_or(&user.email);
    if email.key() != user.email_key
        && let Some(obstacle) = obstacle_to(email, store, user).await?
    {
        let detail = format!("the IdP now sends {email}, which was not taken over: {obstacle}");
        recorder.checks.push(Check::warning("Email", detail));
        email = &user.email;
    }
    Ok((*email != user.email || name != user.name).then(|| UserChange::Follow(email.clone(), name)))
}

async fn obstacle_to(email: &Email, store: &Store, user: &User) -> Result<Option<&'static str>> {
    let Some(firm) = store.reads().owner_of(email).await?.filter(|owner| user.organization_id.as_ref() == Some(owner))
    else {
        return Ok(Some("it is not in the organization's domains"));
    };
    let is_a_leavers = store.reads().leaver(email).await?.is_some()
        || store.reads().has_left(&firm, email).await?
        || store.reads().users_with_email(email).await?.iter().any(|holder| !holder.has_access());
    Ok(is_a_leavers.then_some("a deactivated user has or had it"))
}
