//! Finding a user through a binding, and saying why there is none.

use crate::store::{Binding, BoundUser, Policy, Store, User};
use crate::types::{ConnectionId, Email, Reason, Refusal, Result, Subject, Timestamp};

/// The user that a sign-in reaches.
#[derive(Debug, Clone)]
pub struct Advisor {
    pub(crate) user: User,
    pub(crate) found: Found,
    /// The provisional users whom this sign-in shows to be the same person.
    pub(crate) twins: Vec<User>,
    /// Their firm's, if it was read with them.
    pub(crate) policy: Option<Policy>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Found {
    ByBinding(Box<Binding>),
    ByEmail,
    ByLink,
    /// Not stored yet: they are created with their first session.
    JustInTime,
}

impl Advisor {
    pub(crate) fn new(user: User, found: Found) -> Self {
        Self { user, found, twins: Vec::new(), policy: None }
    }

    pub(crate) fn bound(BoundUser { binding, user, policy }: BoundUser) -> Self {
        Self { policy: Some(policy), ..Self::new(user, Found::ByBinding(binding.into())) }
    }

    /// The user.
    pub fn user(&self) -> &User {
        &self.user
    }
}

/// What a vendor's hook may ask of the database about its own connection. Nothing can be changed through it.
pub struct Lookups<'a> {
    pub(crate) store: &'a Store,
    pub(crate) connection: &'a ConnectionId,
    pub(crate) now: Timestamp,
}

impl Lookups<'_> {
    /// The user to whom `subject` is bound on this connection. Without one, the refusal says what is near.
    pub async fn by_binding(&self, subject: &Subject) -> Result<Advisor> {
        if let Some(bound) = self.store.bound_user(self.connection, subject).await? {
            return Ok(Advisor::bound(bound));
        }
        let hint = explain_absence(self.store, self.connection, subject).await?;
        let detail = format!("no binding on {} has the subject {:?}", self.connection, subject.as_str());
        Err(Refusal::because(Reason::UserNotFound, detail).with_hint(hint).into())
    }
}

async fn explain_absence(store: &Store, connection: &ConnectionId, subject: &Subject) -> Result<String> {
    let sent = subject.as_str();
    if let Some(near) = store.binding_in_other_case(connection, subject).await? {
        return Ok(format!(
            "The IdP sent {sent:?}, and the user {} has a binding that differs only in case: {:?}. Subjects are compared \
             exactly, so bind the subject as it is sent.",
            near.user_id,
            near.subject.as_str()
        ));
    }
    let owners = match sent.parse::<Email>() {
        Ok(email) => store.reads().users_with_email(&email).await?,
        Err(_) => Vec::new(),
    };
    for user in &owners {
        if let Some(bound) = store.reads().bindings_of(connection, &user.id).await?.pop() {
            return Ok(format!(
                "The IdP sent the email {sent:?}, but the user with that email, {}, is bound by the id {:?}. Have the IdP \
                 send that id, set subject_attribute to the attribute that holds it, or bind the email too.",
                user.id,
                bound.subject.as_str()
            ));
        }
    }
    let near = owners
        .first()
        .map(|user| format!(" The user {} has that email, but a vendor never reaches a user by email alone.", user.id));
    Ok(format!(
        "There is no binding for {sent:?} on {connection}.{} Bind this subject to the advisor's user.",
        near.unwrap_or_default()
    ))
}
