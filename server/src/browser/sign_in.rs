//! A connection's sign-in routes, and the two GETs that may follow its IdP's answer.

use std::sync::Arc;

use hyper::StatusCode;
use hyper::header::ALLOW;
use serde::Deserialize;
use sso_core::ids::{AttemptId, ConnectionId};
use sso_core::inbound::{Browser, Connection, Detour, Login, Posted, Step};
use sso_core::{Error, Handoff, Reason, Refusal, Token};

use super::session::signed_in;
use super::{again, frames};
use crate::http::{Failure, Reply, Request, cookies, response};
use crate::pages;

/// `login` or `authorize`, the ACS, and the GET after it.
const REQUESTS_OF_A_SIGN_IN: u32 = 3;

/// Other names for parts of a [`Login`].
#[derive(Deserialize)]
struct LoginAliases {
    /// What was typed on the sign-in page.
    email: Option<String>,
    /// A tile's `return_to` (OpenID Connect Core section 4).
    target_link_uri: Option<String>,
}

/// What a tile may post. Its `iss` is not read: the path has chosen the provider.
#[derive(Deserialize)]
struct TileForm {
    login_hint: Option<String>,
    target_link_uri: Option<String>,
}

#[derive(Deserialize)]
struct ContinueQuery {
    token: Token,
}

#[derive(Deserialize)]
struct ResumeQuery {
    reference: AttemptId,
    error: sso_core::ErrorCode,
}

pub(super) async fn metadata(request: Request) -> Reply {
    let connection = connection(&request).await?;
    Ok(response::metadata(connection.provider.sp_metadata(&request.service, &connection).await?))
}

pub(super) async fn login(request: Request) -> Reply {
    begin(&request, connection(&request).await?).await
}

/// Goes on as a GET, which brings our cookies.
pub(super) async fn login_by_post(request: Request) -> Reply {
    let url = request.url(&connection(&request).await?.login_path());
    let TileForm { login_hint, target_link_uri } = request.form()?;
    response::redirect(&response::with_query(url, [("login_hint", login_hint), ("target_link_uri", target_link_uri)]))
}

pub(super) async fn begin(request: &Request, connection: Arc<Connection>) -> Reply {
    if frames::hides_cookies(request) {
        return frames::continue_in_new_window(request);
    }
    let (browser, login) = (cookies::browser(request), read_login(request)?);
    let handoff = connection.provider.login(&request.service, Arc::clone(&connection), login.clone(), &browser).await;
    let handoff = handoff.map_err(|error| again::offer(request, error.into()))?;
    send_to_idp(request, &connection.id, &connection.name, &login, &handoff, &browser)
}

pub(crate) fn send_to_idp(
    request: &Request,
    connection: &ConnectionId,
    name: &str,
    login: &Login,
    handoff: &Handoff,
    browser: &Browser,
) -> Reply {
    let mut response = pages::hand_off(request, handoff, name)?;
    again::remember(request, &mut response, login)?;
    cookies::keep_choice(request, &mut response, connection)?;
    cookies::keep_mark(request, &mut response, browser)?;
    Ok(response)
}

pub(super) async fn acs(request: Request) -> Reply {
    let connection = connection(&request).await?;
    let browser = cookies::browser(&request);
    let browser = if frames::hides_cookies(&request) { browser.in_frame() } else { browser };
    let posted = request.body().map_or_else(Posted::too_large, Posted::from_form);
    // The back button can also make the IdP answer the same request again, with a new assertion.
    let is_solicited = posted.seems_solicited();
    let is_repeat = |reason| reason == Reason::Replayed || (reason == Reason::UnknownRequest && is_solicited);
    match connection.provider.acs(&request.service, connection, posted, &browser).await {
        // A double click or the back button. Whether this browser is signed in shows only on a GET.
        Err(Error::Refused { refusal, reference: Some(reference) }) if is_repeat(refusal.reason()) => {
            response::redirect(&request.url(&format!("/sso/resume?reference={reference}&error={}", refusal.reason())))
        }
        step => answer_step(&request, step, &browser),
    }
}

pub(super) async fn callback(request: Request) -> Reply {
    let connection = connection(&request).await?;
    let browser = cookies::browser(&request);
    let query = request.head.uri.query().unwrap_or_default();
    match request.service.consume_callback(&connection, query.as_bytes(), &browser).await {
        // The back button, or a reload.
        Err(error) if error.reason().is_some_and(|it| matches!(it, Reason::UnknownRequest | Reason::Replayed)) => {
            app_if_signed_in(&request, error).await
        }
        step => answer_step(&request, step, &browser),
    }
}

pub(super) async fn explain_acs(request: Request) -> Reply {
    connection(&request).await?;
    let detail = "this address receives SAML sign-in messages by POST, so there is nothing to see here. Start from the \
                  system that you use to sign in, and bookmark that instead";
    Err(Failure::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail).with_header(ALLOW, "POST"))
}

pub(super) async fn continue_sign_in(request: Request) -> Reply {
    let ContinueQuery { token } = request.query()?;
    let browser = cookies::browser(&request);
    match request.service.continue_sign_in(&token, &browser).await {
        Err(error) if matches!(error, Error::NotFound(_)) || error.reason() == Some(Reason::Replayed) => {
            app_if_signed_in(&request, error).await
        }
        step => answer_step(&request, step, &browser),
    }
}

pub(super) async fn resume(request: Request) -> Reply {
    let ResumeQuery { reference, error } = request.query()?;
    let refusal = Refusal::because(error.into(), "the attempt has the details");
    app_if_signed_in(&request, Error::Refused { refusal, reference: Some(reference) }).await
}

/// Sends the browser to sign in, at its connection if a sign-in can start there.
pub(crate) async fn redirect_to_sign_in(request: &Request, Detour { login, connection, .. }: &Detour) -> Reply {
    let mut path = "/login".to_owned();
    let mut parameters = login.parameters().to_vec();
    if let Some(id) = connection
        && let Ok(connection) = request.service.connection(id).await
        && connection.can_begin_login()
    {
        path = connection.login_path();
        parameters.push(("login_hint", login.login_hint.as_deref().filter(|_| connection.oidc.is_some())));
    }
    response::redirect(&response::with_query(request.url(&path), parameters))
}

/// The connection that a route's path names.
pub(crate) fn connection_id(request: &Request) -> Reply<ConnectionId> {
    if request.segment("organization").is_some() {
        request.path("organization").map(ConnectionId::Organization)
    } else if request.segment("federation").is_some() {
        request.path("federation").map(ConnectionId::Federation)
    } else {
        request.path("vendor").map(ConnectionId::Vendor)
    }
}

pub(super) async fn connection(request: &Request) -> Reply<Arc<Connection>> {
    Ok(request.service.connection(&connection_id(request).map_err(|_| Failure::no_such_page())?).await?)
}

fn read_login(request: &Request) -> Reply<Login> {
    let LoginAliases { email, target_link_uri } = request.query()?;
    let mut login: Login = request.query()?;
    login.login_hint = email.or(login.login_hint);
    login.return_to = login.return_to.or(target_link_uri);
    Ok(login)
}

pub(crate) async fn app_if_signed_in(request: &Request, otherwise: Error) -> Reply {
    match signed_in(request).await? {
        Some(_) => response::redirect(&request.settings.config.app.url.join("/")),
        None => Err(again::offer(request, otherwise.into())),
    }
}

fn answer_step(request: &Request, step: sso_core::Result<Step>, browser: &Browser) -> Reply {
    match step.map_err(|error| again::offer(request, error.into()))? {
        Step::Redirect(url) => {
            let mut response = response::redirect(&url)?;
            cookies::keep_browser(request, &mut response, browser)?;
            Ok(response)
        }
        Step::SignedIn { session, redirect_to } => {
            request.refund(REQUESTS_OF_A_SIGN_IN);
            let mut response = response::redirect(&redirect_to)?;
            cookies::set(request, &mut response, cookies::SESSION, &session, None)?;
            cookies::keep_login(request, &mut response, "")?;
            if cookies::get(request, cookies::RESTARTED).is_some() {
                cookies::clear(request, &mut response, cookies::RESTARTED)?;
            }
            cookies::keep_browser(request, &mut response, browser)?;
            Ok(response)
        }
        Step::Restart(_) if frames::hides_cookies(request) => frames::continue_in_new_window(request),
        Step::Restart(reference) => {
            let next = format!("/sso/restart?connection={}&reference={reference}", connection_id(request)?);
            let mut response = response::redirect(&request.url(&next))?;
            cookies::set(request, &mut response, cookies::RESTART, &Token::generate()?, Some(time::Duration::MINUTE))?;
            Ok(response)
        }
        Step::LeaveFrame => frames::continue_in_new_window(request),
        Step::Tested => response::redirect(&request.url("/setup/return")),
        _ => Err(Failure::internal("a sign-in took a step that this server does not know")),
    }
}
