//! What a vendor's hooks do unless they are overridden, and the routes at which an IdP's answer arrives.

use std::sync::Arc;

use crate::firms::TestAnswer;
use crate::service::Service;
use crate::types::{Handoff, Result, Subject, Token};
use crate::vendors::{Advisor, Browser, Connection, Login, Posted, Step};

/// The usual [`ServiceProvider::acs`](crate::inbound::ServiceProvider::acs). Every refusal is logged as an attempt.
pub async fn consume_response(
    service: &Service,
    connection: Arc<Connection>,
    posted: Posted,
    browser: &Browser,
) -> Result<Step> {
    service.consume_response(connection, posted, browser).await
}

/// The usual [`ServiceProvider::login`](crate::inbound::ServiceProvider::login).
pub async fn begin_login(
    service: &Service,
    connection: Arc<Connection>,
    login: Login,
    browser: &Browser,
) -> Result<Handoff> {
    service.begin_login(connection, login, browser).await
}

impl Advisor {
    /// The same as [`Lookups::by_binding`](crate::inbound::Lookups::by_binding).
    #[deprecated(since = "0.3.0", note = "use `Lookups::by_binding`, in `choose_advisor`")]
    pub async fn by_binding(service: &Service, connection: &Connection, subject: &Subject) -> Result<Self> {
        service.lookups(&connection.id).by_binding(subject).await
    }
}

impl Service {
    pub(crate) async fn consume_response(
        &self,
        connection: Arc<Connection>,
        posted: Posted,
        browser: &Browser,
    ) -> Result<Step> {
        match self.pending_saml_test(&connection.id, &posted).await? {
            Some(test) => self.finish_setup_test(test, TestAnswer::Saml(posted)).await,
            None => self.sign_in_by_response(connection, posted, browser).await,
        }
    }

    /// Takes the query of a firm's OpenID Connect callback. Every refusal is logged as an attempt.
    pub async fn consume_callback(&self, connection: &Connection, query: &[u8], browser: &Browser) -> Result<Step> {
        match self.pending_oidc_test(&connection.id, query).await? {
            Some(test) => self.finish_setup_test(test, TestAnswer::Oidc(query)).await,
            None => self.sign_in_by_callback(connection, query, browser, self).await,
        }
    }

    /// Finishes a sign-in that was waiting for its browser.
    /// A token that opens nothing is [`Error::NotFound`](crate::Error::NotFound).
    pub async fn continue_sign_in(&self, token: &Token, browser: &Browser) -> Result<Step> {
        self.admit_parked(token, browser, self).await
    }
}
