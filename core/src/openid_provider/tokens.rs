//! The token and UserInfo endpoints.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use time::Duration;

use super::provider::{configured, recorder_for};
use crate::live_settings::OpenIdSettings;
use crate::monitoring::AttemptRecorder;
use crate::oidc::provider::{AuthorizationRequest, CodeGrant, IdToken, OAuthCode, OAuthError, TokenRequest};
use crate::service::Service;
use crate::sessions::Landing;
use crate::store::{CODE_LIFETIME, Commit, Session, SessionWithUser, Ticket};
use crate::types::{RecordId, Result, Token};

/// With `claims_by_scope`, each of these claims needs its scope.
const SCOPE_OF_CLAIM: [(&str, &str); 4] =
    [("email", "email"), ("name", "profile"), ("groups", "groups"), ("groups_complete", "groups")];

/// What a client is told: what it asked for, or an error that has been logged.
pub type Answer<T> = std::result::Result<T, OAuthError>;

/// What a code is exchanged for (RFC 6749 5.1). It has credentials, so it has no `Debug`.
#[derive(Serialize)]
pub struct Tokens {
    access_token: String,
    token_type: &'static str,
    expires_in: i64,
    scope: String,
    id_token: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct IssuedCode {
    pub request: AuthorizationRequest,
    pub session: RecordId,
    pub landing: Landing,
}

impl Ticket for IssuedCode {
    const KIND: &'static str = "oidc code";
    const LIFETIME: Duration = CODE_LIFETIME;
}

/// An access token is `<key>.<secret>`. Its key follows from its code, so a second use of the code finds it.
#[derive(Serialize, Deserialize)]
struct AccessGrant {
    secret: RecordId,
    client: String,
    session: RecordId,
    landing: Landing,
    /// The scopes, if they limit its claims.
    limited_to: Option<String>,
}

impl AccessGrant {
    fn covers(&self, claim: &str) -> bool {
        let needed = SCOPE_OF_CLAIM.iter().find(|(name, _)| *name == claim).map(|(_, scope)| *scope);
        needed.zip(self.limited_to.as_ref()).is_none_or(|(needed, given)| given.split(' ').any(|it| it == needed))
    }
}

impl Ticket for AccessGrant {
    const KIND: &'static str = "oidc access";
    const LIFETIME: Duration = Duration::hours(1);
}

impl Service {
    /// Takes a token request: its Authorization header and its body.
    pub async fn exchange_code(&self, authorization: Option<&[u8]>, body: &[u8]) -> Result<Answer<Tokens>> {
        let settings = self.settings.get();
        let (openid, request) = (configured(&settings)?, TokenRequest::read(authorization, body));
        let mut recorder = recorder_for(request.as_ref().ok().and_then(|request| openid.client(request.client_id())));
        recorder.begin("Token request");
        let is_secret_of =
            |id: &str, secret: &Token| openid.client(id).is_some_and(|it| it.secrets.contains(&secret.hash()));
        let answer = match request.and_then(|request| request.authenticate(is_secret_of)) {
            Ok(grant) => {
                recorder.pass(format!("from {}, with its secret", grant.client_id));
                self.redeem_client_code(openid, &grant, &mut recorder).await
            }
            Err(error) => Ok(Err(error)),
        };
        match answer {
            Ok(Ok(tokens)) => Ok(Ok(tokens)),
            Ok(Err(error)) => self.log_client_refusal(&recorder, error).await.map(Err),
            Err(error) => recorder.close(self, Err(error)).await,
        }
    }

    /// The claims behind an access token, while its session lasts.
    ///
    /// Not logged when it fails: that is how a client learns that a session has ended.
    pub async fn user_info(&self, token: &Token) -> Result<Answer<Value>> {
        let settings = self.settings.get();
        let (openid, (key, secret)) = (configured(&settings)?, token.expose().split_once('.').unwrap_or_default());
        let found = self.store.ticket::<AccessGrant>(key, self.clock.now()).await?.map(|(grant, _)| grant);
        if let Some(grant) =
            found.filter(|it| it.secret == Token::from(secret).hash() && openid.client(&it.client).is_some())
            && let Some(signed_in) = self.touch_session(&grant.session).await?
        {
            return Ok(Ok(self.claims_for_client(&signed_in, &grant).await?.into()));
        }
        let detail = "The access token is unknown or expired, or its session has ended.";
        Ok(Err(OAuthError::new(OAuthCode::InvalidToken, detail, "Have the person sign in again.")))
    }

    async fn redeem_client_code(
        &self,
        openid: &OpenIdSettings,
        grant: &CodeGrant,
        recorder: &mut AttemptRecorder,
    ) -> Result<Answer<Tokens>> {
        recorder.begin("Code");
        let (now, code, key) = (self.clock.now(), grant.code.expose(), grant.code.derive("access token"));
        let Some((IssuedCode { request, session, landing }, _)) = self.store.ticket(code, now).await? else {
            return self.revoke_access_token(&key).await;
        };
        if let Err(error) =
            grant.check(&request.client_id, request.reply_to.redirect_uri(), request.code_challenge.as_deref())
        {
            return self.store.spend_ticket::<IssuedCode>(code).await.map(|_| Err(error));
        }
        recorder.pass("as it was issued");

        recorder.begin("Session");
        let Some(signed_in) = self.touch_session(&session).await? else {
            let hint =
                "The person signed out, or lost their access, in the moment between. The log of changes says which.";
            return Ok(Err(OAuthError::new(OAuthCode::InvalidGrant, "The code's session has ended.", hint)));
        };
        // It was noted with its code, unless an earlier release issued that.
        self.store.note_client(&signed_in.session, &request.client_id.parse()?).await?;
        let secret = Token::generate()?;
        let is_by_scope = openid.client(&request.client_id).is_some_and(|client| client.section.claims_by_scope);
        let limited_to = is_by_scope.then(|| request.scope.clone());
        let access =
            AccessGrant { secret: secret.hash(), client: request.client_id.clone(), session, landing, limited_to };
        let claims = self.claims_for_client(&signed_in, &access).await?;
        let access_token = Token::from(format!("{}.{}", key.expose(), secret.expose()).as_str());
        let tokens = self.sign_tokens(openid, request, signed_in.session, claims, access_token).await?;

        // Last, so that after any fault of ours the client can try again with the same code.
        recorder.begin("Code");
        let ticket = Some(access.row(key.expose(), now)?);
        match self.store.commit(Commit { redeem: vec![IssuedCode::id(code)], ticket, ..Commit::default() }).await? {
            Ok(()) => Ok(Ok(tokens)),
            Err(_) => self.revoke_access_token(&key).await,
        }
    }

    async fn sign_tokens(
        &self,
        openid: &OpenIdSettings,
        request: AuthorizationRequest,
        session: Session,
        mut claims: Map<String, Value>,
        access_token: Token,
    ) -> Result<Tokens> {
        let signer = openid.signer()?.clone();
        let issuer = openid.issuer.clone();
        let now = self.clock.now();
        claims.insert("amr".to_owned(), json!(session.amr));
        claims.insert("session_expiry".to_owned(), json!(session.expires_at.millis() / 1000));
        let sign = move || {
            let token = IdToken {
                nonce: request.nonce.as_deref(),
                session_id: Some(session.id.as_str()),
                authenticated_at: session.auth_time,
                authn_context: session.authn_context.as_deref(),
                access_token: Some(&access_token),
                claims,
                ..IdToken::new(&issuer, &request.client_id, session.user_id.as_str(), now)
            };
            Ok(Tokens {
                id_token: signer.id_token(&token)?.expose().to_owned(),
                access_token: access_token.expose().to_owned(),
                token_type: "Bearer",
                expires_in: AccessGrant::LIFETIME.min(session.expires_at - now).whole_seconds(),
                scope: request.scope,
            })
        };
        self.workers.run(sign).await?
    }

    /// RFC 6749 4.1.2: whoever used the code first may have been a thief.
    async fn revoke_access_token(&self, key: &Token) -> Result<Answer<Tokens>> {
        let (detail, hint) = match self.store.spend_ticket::<AccessGrant>(key.expose()).await? {
            true => (
                "The code has been used before, and its access token is now revoked.",
                "Check that the app exchanges each code once; otherwise treat the code as stolen.",
            ),
            false => ("The code is unknown, used or expired.", "A code lasts a minute, and serves once."),
        };
        Ok(Err(OAuthError::new(OAuthCode::InvalidGrant, detail, hint)))
    }

    async fn claims_for_client(&self, signed_in: &SessionWithUser, grant: &AccessGrant) -> Result<Map<String, Value>> {
        let SessionWithUser { session, user, .. } = signed_in;
        let groups = self.groups_of(signed_in).await?;
        let all = [
            ("sub", json!(user.id)),
            ("email", json!(user.email)),
            ("name", json!(user.name)),
            ("organization_id", json!(user.organization_id)),
            ("connection", json!(session.connection)),
            ("groups", json!(groups)),
            ("groups_complete", json!(groups.is_none().then_some(false))),
            ("household", json!(grant.landing.household)),
            ("return_to", json!(grant.landing.return_to)),
        ];
        Ok(all
            .into_iter()
            .filter(|(name, value)| !value.is_null() && grant.covers(name))
            .map(|(name, value)| (name.to_owned(), value))
            .collect())
    }
}
