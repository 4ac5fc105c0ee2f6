//! Whom an organization's or a federation's IdP means. It reaches only its own users, at every sign-in anew.

use async_trait::async_trait;

use crate::identity::{Holder, gives_second_subject, holder, merges_at_sign_in};
use crate::store::{Binding, BoundUser, Store, User};
use crate::types::{Email, Error, OrganizationId, Reason, Refusal, Result, Timestamp, excerpt, random};
use crate::vendors::{Advisor, Claims, Connection, EmailDoubt, Found, Lookups, ServiceProvider, attribute_names};

pub(super) struct Firm;

/// One search for the user behind some claims. It stores nothing.
pub(crate) struct FirmSearch<'a> {
    pub store: &'a Store,
    pub connection: &'a Connection,
    pub claims: &'a Claims,
    pub now: Timestamp,
}

#[async_trait]
impl ServiceProvider for Firm {
    fn display_name(&self) -> &str {
        "your firm"
    }

    async fn choose_advisor(&self, lookups: &Lookups<'_>, connection: &Connection, claims: &Claims) -> Result<Advisor> {
        FirmSearch { store: lookups.store, connection, claims, now: lookups.now }.find().await
    }
}

impl FirmSearch<'_> {
    pub async fn find(&self) -> Result<Advisor> {
        let id = &self.connection.id;
        let Some(bound) = self.store.bound_user(id, &self.claims.subject).await? else {
            return self.by_email().await;
        };
        let BoundUser { binding, user, .. } = &bound;
        if self.has_lapsed(binding, user).await? {
            return self.by_email().await;
        }
        if !self.reaches(user.organization_id.as_ref()).await? {
            let hint =
                format!("The bound user, {}, is {}. Move the user, or delete the binding.", user.id, whereabouts(user));
            return Err(not_found(format!("the subject is bound to a user outside {id}"), hint));
        }
        let by_email = if user.has_closed(binding) {
            // A federation's IdP may find them again at their present firm, as it would with a new subject.
            self.holder_of_email().await?.filter(|found| found.user.id == user.id)
        } else if user.provisional {
            self.app_user_behind(user).await?
        } else {
            None
        };
        Ok(by_email.unwrap_or_else(|| Advisor::bound(bound)))
    }

    /// Whom the claims would reach without any binding.
    pub async fn by_email(&self) -> Result<Advisor> {
        let email = self.claims.email.as_ref().ok_or_else(|| no_email(self.connection, self.claims))?;
        if let Some(advisor) = self.user_at(email).await? {
            return Ok(advisor);
        }
        match self.newcomer(email).await {
            // What stands in a newcomer's way may be the user whom another sign-in has created since we looked.
            Err(refused @ Error::Refused { .. }) => self.user_at(email).await?.ok_or(refused),
            other => other,
        }
    }

    /// `None` if nobody has the address. It is refused if someone has it whom it does not open.
    async fn user_at(&self, email: &Email) -> Result<Option<Advisor>> {
        let id = &self.connection.id;
        let (within, outside) = self.holders(email).await?;
        match (holder(&within, id), outside.first()) {
            (Holder::One(user), _) => self.with_twins(user, &within).await.map(Some),
            (Holder::Contested(first, second), _) => Err(not_found(
                format!("several users of {id} have the email {email}"),
                format!("{} and {} share the email. Bind this subject to the right one.", first.id, second.id),
            )),
            (Holder::Nobody, Some(user)) => Err(not_found(
                format!("no user of {id} has the email {email}"),
                format!(
                    "The user {} has that email but is {}. Move them if they belong here.",
                    user.id,
                    whereabouts(user)
                ),
            )),
            (Holder::Nobody, None) => Ok(None),
        }
    }

    async fn holder_of_email(&self) -> Result<Option<Advisor>> {
        let Some(email) = &self.claims.email else { return Ok(None) };
        let (within, _) = self.holders(email).await?;
        match holder(&within, &self.connection.id) {
            Holder::One(user) => Ok(Some(Advisor::new(user.clone(), Found::ByEmail))),
            Holder::Nobody | Holder::Contested(..) => Ok(None),
        }
    }

    /// The user of the app's whose address a provisional user's sign-in has, if that makes the two one person.
    async fn app_user_behind(&self, twin: &User) -> Result<Option<Advisor>> {
        let Some(email) = &self.claims.email else { return Ok(None) };
        let mut users = self.store.reads().users_with_email(email).await?;
        users.retain(|user| !user.provisional && user.organization_id == twin.organization_id);
        match holder(&users, &self.connection.id) {
            Holder::One(user) if self.merges(twin, user).await? => {
                Ok(Some(Advisor { twins: vec![twin.clone()], ..Advisor::new(user.clone(), Found::ByEmail) }))
            }
            _ => Ok(None),
        }
    }

    /// A user who is found by email, with a provisional one at the same address whom this IdP knows by no subject.
    async fn with_twins(&self, user: &User, at_address: &[User]) -> Result<Advisor> {
        let mut advisor = Advisor::new(user.clone(), Found::ByEmail);
        for twin in at_address {
            if self.merges(twin, user).await? {
                let theirs = self.store.reads().bindings_of(&self.connection.id, &twin.id).await?;
                advisor.twins.extend(theirs.iter().all(|binding| binding.address_key.is_some()).then(|| twin.clone()));
            }
        }
        Ok(advisor)
    }

    async fn merges(&self, twin: &User, user: &User) -> Result<bool> {
        if !merges_at_sign_in(twin, user, &self.connection.id) {
            return Ok(false);
        }
        let bindings = self.store.reads().bindings_of_users([&twin.id, &user.id]).await?;
        Ok(!gives_second_subject(twin, user, &bindings))
    }

    /// An address that was bound automatically gives way to whoever holds it now.
    async fn has_lapsed(&self, binding: &Binding, user: &User) -> Result<bool> {
        let Some(address) = binding.subject.address().filter(|_| binding.address_key.is_some()) else {
            return Ok(false);
        };
        for email in [Some(&address), self.claims.email.as_ref()].into_iter().flatten() {
            if self.holders(email).await?.0.iter().any(|holder| holder.has_access() && holder.id != user.id) {
                return Ok(true);
            }
        }
        Ok(!user.holds_email || !self.reaches(user.organization_id.as_ref()).await?)
    }

    /// The users who have an email: those whom the connection reaches, and the rest.
    async fn holders(&self, email: &Email) -> Result<(Vec<User>, Vec<User>)> {
        let (mut within, mut outside) = (Vec::new(), Vec::new());
        for user in self.store.reads().users_with_email(email).await? {
            if self.reaches(user.organization_id.as_ref()).await? { within.push(user) } else { outside.push(user) }
        }
        Ok((within, outside))
    }

    async fn reaches(&self, organization: Option<&OrganizationId>) -> Result<bool> {
        let (id, Some(organization)) = (&self.connection.id, organization) else { return Ok(false) };
        let federations = if id.organization().is_some() {
            Vec::new()
        } else {
            self.store.reads().federations_of(organization).await?
        };
        Ok(id.reaches(organization, &federations))
    }

    async fn newcomer(&self, email: &Email) -> Result<Advisor> {
        let detail = format!("no user of {} has the email {email}", self.connection.id);
        if !self.connection.jit {
            let hint =
                format!("No binding or user matches {email}. Create the user in the organization, or turn on jit.");
            return Err(not_found(detail, hint));
        }
        let owner = self.store.reads().owner_of(email).await?;
        let is_reached = self.reaches(owner.as_ref()).await?;
        let Some(organization) = owner.filter(|_| is_reached) else {
            let hint = format!(
                "jit creates only people in the organization's own domains, and {email} is not. Add the domain, or create the user."
            );
            return Err(not_found(detail, hint));
        };
        let reads = self.store.reads();
        if let Some(User { id, .. }) = reads.leaver(email).await? {
            return Err(Refusal::because(Reason::UserInactive, format!("{email} was the address of {id}, who was deactivated"))
                .with_hint("If this is a newcomer or a rehire, have the app create their user. jit never gives out a leaver's address.")
                .into());
        }
        if reads.has_left(&organization, email).await? {
            return Err(Refusal::because(
                Reason::UserInactive,
                format!("the firm's directory has deprovisioned {email}"),
            )
            .with_hint("If this is a newcomer or a rehire, have the firm add or activate them in its directory.")
            .into());
        }
        if reads.is_claimed(&organization, email).await? {
            let hint = format!(
                "The app or the firm's directory still gives {email} to someone, so jit creates nobody there. Have the app \
                 create this person's user, or the firm add them to its directory."
            );
            return Err(not_found(detail, hint));
        }
        let id = format!("jit-{}", hex::encode(random::<12>()?)).parse()?;
        let user = User::new(id, email.clone(), self.claims.name.clone(), Some(organization), self.now);
        Ok(Advisor::new(User { provisional: true, just_in_time: true, ..user }, Found::JustInTime))
    }
}

/// Email never gives a second subject to a user who has one: the address may have passed to someone else.
pub(crate) fn check_no_other_subject(claims: &Claims, user: &User, theirs: &[Binding]) -> Result<(), Refusal> {
    let is_address = claims.subject.address().is_some_and(|it| Some(it.key()) == claims.email.as_ref().map(Email::key));
    // A subject that is the user's own email changes with a rename, so another address says nothing against it.
    let counts =
        |binding: &&Binding| binding.address_key.is_none() && !(is_address && binding.subject.address().is_some());
    let mut open = theirs.iter().filter(counts).filter(|binding| !user.has_closed(binding));
    let Some(other) = open.find(|binding| claims.bindable && binding.subject != claims.subject) else { return Ok(()) };
    let user = &user.id;
    Err(Refusal::because(
        Reason::AccountConflict,
        format!("the email leads to {user}, whom this connection knows by another subject"),
    )
    .with_evidence(excerpt(other.subject.as_str()), excerpt(claims.subject.as_str()))
    .with_hint(format!(
        "Find out whether this is {user} or someone who has been given their address. If it is {user}, replace their \
             binding; if not, create a user for the newcomer. This attempt's page in the console does either."
    )))
}

fn no_email(connection: &Connection, claims: &Claims) -> Error {
    if claims.has_several_emails {
        let hint = "Have the IdP send one address, or set email_attribute to an attribute that has one.";
        return not_found(
            "the subject is not bound, and its email claim has different addresses".to_owned(),
            hint.to_owned(),
        );
    }
    if let Some(doubt) = claims.email_doubt {
        return doubted_email(doubt);
    }
    let usual = if connection.oidc.is_some() {
        "the claim email"
    } else {
        "a usual email attribute, or an email as the NameID"
    };
    let expected = connection.email_attribute.as_ref().map_or(usual, |name| name.as_str());
    Refusal::because(Reason::UserNotFound, "the subject is not bound, and no email arrived")
        .with_evidence(expected, attribute_names(&claims.attributes))
        .with_hint("Have the IdP send the person's email, or set email_attribute to the attribute that holds it.")
        .into()
}

fn doubted_email(doubt: EmailDoubt) -> Error {
    let (detail, hint) = match doubt {
        EmailDoubt::Unverified => (
            "the subject is not bound, and the provider has not verified its email",
            "Have the provider mark the address as verified. Staff whom it took from a directory may never be: if only \
             administrators can set an address there, turn on trust_unverified_email for this connection.",
        ),
        EmailDoubt::UserInfoFailed => (
            "the subject is not bound, and UserInfo was needed for its email and failed",
            "Have the person try again. If UserInfo keeps failing, see its warning among the checks, or have the \
             provider put the email and email_verified in the ID token.",
        ),
    };
    not_found(detail.to_owned(), hint.to_owned())
}

fn not_found(detail: String, hint: String) -> Error {
    Refusal::because(Reason::UserNotFound, detail).with_hint(hint).into()
}

fn whereabouts(user: &User) -> String {
    user.organization_id
        .as_ref()
        .map_or_else(|| "in no organization".to_owned(), |id| format!("in the organization {id}"))
}
