//! The operations on sign-ins and launches.

use std::sync::Arc;

use super::forward::forward;
use super::parts::Service;
use crate::directory::TestAnswer;
use crate::inbound::{PendingLink, Shadow};
use crate::keys::KeySlot;
use crate::outbound::{LaunchQuery, Onward};
use crate::saml::Certificate;
use crate::vendors::{Browser, Connection, LaunchRequest, OutboundTarget, Step};
use crate::words::{Actor, ConnectionId, Domain, Handoff, OutboundProvider, Result, Resume, Token, UserId};

forward! { addressees:
    /// Fetches the outbound vendors' metadata whose time has come. Each fetch is made by one node.
    fn refresh_due_sp_metadata() -> ();

    /// Why the last fetch of an outbound vendor's metadata failed, if it did.
    fn sp_metadata_error(target: &OutboundTarget) -> Option<String>;
}

forward! { launches:
    /// Issues a way into a vendor. Nothing is returned unless its audit file and its attempt are on disk.
    fn launch(provider: &OutboundProvider, request: &LaunchRequest) -> Handoff;

    /// Launches the user of a browser's session. Without one, a vendor's request is kept until they have signed in.
    /// `raw_query` is the query exactly as it arrived, which a signed redirect needs.
    fn launch_browser(provider: &OutboundProvider, query: LaunchQuery, raw_query: Option<&str>, cookie: Option<&Token>) -> Onward;

    /// Goes on with a request that was kept; `None` if there is no such request.
    fn resume_launch(resume: &Resume, cookie: Option<&Token>) -> Option<Onward>;

    /// Our IdP metadata for a SAML vendor.
    fn idp_metadata(provider: &OutboundProvider) -> String;

    /// Deletes this node's audit files that are past `audit.retention_days`, and returns how many.
    fn sweep_audit_files() -> u64;
}

forward! { connections:
    /// A registered vendor's connection, or an existing firm's. It may be disabled.
    fn connection(id: &ConnectionId) -> Arc<Connection>;

    /// The firm's connection whose `acs_url` has this path, and this query if it has one.
    fn firm_connection_at(path: &str, query: Option<&str>) -> Option<ConnectionId>;

    /// Where an email domain signs in: at its organization's IdP, else at that of a federation which it is in.
    fn connection_for_domain(domain: Domain) -> Option<Arc<Connection>>;
}

forward! { linking:
    /// What a link token would link.
    fn pending_link(token: &Token) -> PendingLink;

    /// Uses up a link token for the user that the app has authenticated. Returns where to send the browser.
    fn confirm_link(actor: &Actor, token: &Token, user_id: &UserId) -> String;
}

forward! { adoption:
    /// Brings the database into line with the settings in force: logs what has changed in them, and ends what
    /// rested on a vendor that is now off or has another IdP. Otherwise the next sign-in does this.
    fn adopt_settings() -> ();

    /// Ties the database to this master key in place of a lost one. Returns whether it was tied to another.
    fn accept_master_key(actor: &Actor) -> bool;
    /// Logs that a key pair has been made, rotated or promoted on disk.
    fn record_key_change(actor: &Actor, verb: &str, slot: &KeySlot, certificate: &Certificate) -> ();
}

forward! { admission:
    /// Finishes a sign-in that was waiting for its browser.
    /// A token that opens nothing is [`Error::NotFound`](crate::Error::NotFound).
    fn continue_sign_in(token: &Token, browser: &Browser) -> Step;
}

impl Service {
    /// Judges the base64 `SAMLResponse` that another system has taken, as the connection's ACS would, and logs it.
    /// Nothing is used up, and no session, user or binding is made.
    pub async fn shadow(&self, id: &ConnectionId, response: String, expected: Option<&UserId>) -> Result<Shadow> {
        self.logins.saml.shadow(&*self.connections.connection(id).await?, response, expected).await
    }

    /// Runs a connection's validator on each response in a capture, as at the time when it was issued.
    pub async fn inspect(&self, id: &ConnectionId, capture: Vec<u8>) -> Result<Vec<crate::saml::Validation>> {
        self.logins.saml.inspect(self.connections.connection(id).await?, capture).await
    }

    /// Takes the query of a firm's OpenID Connect callback. Every refusal is logged as an attempt.
    pub async fn consume_callback(&self, connection: &Connection, query: &[u8], browser: &Browser) -> Result<Step> {
        match self.logins.oidc.pending_test(&connection.id, query).await? {
            Some(test) => self.setup.finish_setup_test(test, TestAnswer::Oidc(query)).await,
            None => self.logins.oidc.consume_callback(connection, query, browser).await,
        }
    }
}
