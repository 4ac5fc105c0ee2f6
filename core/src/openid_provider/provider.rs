use serde_json::Value;

use crate::live_settings::{Client, OpenIdSettings, Settings};
use crate::monitoring::AttemptRecorder;
use crate::oidc::provider::{OAuthError, discovery_document};
use crate::service::Service;
use crate::types::{Counterparty, Error, Reason, RecordId, Refusal, Result, Token, excerpt};
use crate::vendors::Browser;

/// A browser at one of our endpoints.
#[non_exhaustive]
pub struct Visitor {
    /// Its session cookie.
    pub cookie: Option<Token>,
    /// A cookie that outlasts its sign-ins, by which signing out finds the earlier ones. An answer with a code must
    /// set it.
    pub device: Token,
    /// Its marks.
    pub browser: Browser,
    /// Whether it came by POST, on which another site's form sends no cookies.
    pub has_posted: bool,
    /// Whether the answer may send it to an IdP, and will then set its mark.
    #[doc(hidden)]
    pub can_go_straight: bool,
}

impl Visitor {
    /// One that came by GET.
    pub fn new(cookie: Option<Token>, device: Token, browser: Browser) -> Self {
        Self { cookie, device, browser, has_posted: false, can_go_straight: false }
    }

    pub(super) fn devices(&self) -> Vec<RecordId> {
        let mut all = self.browser.devices();
        all.extend(Some(self.device.hash()).filter(|device| !all.contains(device)));
        all
    }
}

impl Service {
    /// The discovery document.
    pub async fn openid_configuration(&self) -> Result<Value> {
        Ok(discovery_document(&configured(&self.settings.get())?.issuer))
    }

    /// The key set.
    pub async fn openid_keys(&self) -> Result<Value> {
        Ok(configured(&self.settings.get())?.published(self.clock.now())?.jwks())
    }

    /// Logs the error, and gives it the reference number for the client to show.
    pub(super) async fn log_client_refusal(&self, recorder: &AttemptRecorder, error: OAuthError) -> Result<OAuthError> {
        let Some(reference) = recorder.fail(self, &error.refusal).await? else { return Ok(error) };
        let detail = format!("{} (reference {reference})", error.refusal.detail().trim_end_matches('.'));
        Ok(OAuthError { refusal: Refusal::because(error.refusal.reason(), detail), ..error })
    }
}

pub(super) fn configured(settings: &Settings) -> Result<&OpenIdSettings> {
    settings.openid.as_ref().ok_or_else(|| Error::NotFound("OpenID Connect is off: no client is configured".to_owned()))
}

/// A stranger's word for a client never becomes a name in the log.
pub(super) fn recorder_for(client: Option<&Client>) -> AttemptRecorder {
    AttemptRecorder::new(client.map_or(Counterparty::UnknownClient, |client| Counterparty::Client(client.id.clone())))
}

pub(super) fn unknown_client(openid: &OpenIdSettings, id: &str) -> Refusal {
    let known: Vec<_> = openid.clients.iter().map(|client| client.id.as_str()).collect();
    Refusal::because(Reason::AudienceMismatch, "there is no such client")
        .with_evidence(known.join(", "), excerpt(id))
        .with_hint("Give the app the name of its [oidc.clients.…] section as its client_id.")
}
