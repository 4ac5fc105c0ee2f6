//! Our cookies. All are HttpOnly; over HTTPS they are Secure, and prefixed so that a sibling host cannot plant one.
//! Those that open anything are SameSite=Lax.

use cookie::{Cookie, SameSite};
use hyper::header::{COOKIE, SET_COOKIE};
use sso_core::Token;
use sso_core::ids::ConnectionId;
use sso_core::inbound::Browser;
use sso_core::internal::TokenKind;
use time::Duration;

use super::{Reply, Request, Response, response};

const HOST_PREFIX: &str = "__Host-";

pub const SESSION: &str = "sso_session";
/// Names the browser across its sign-ins, so that they can be ended together.
const DEVICE: &str = "sso_device";
pub const CONSOLE: &str = "sso_console";
/// What the console's sign-in form is bound to, before there is a console session.
pub const CONSOLE_FORM: &str = "sso_console_form";
/// The set-up link to come back to after a test sign-in.
pub const SETUP: &str = "sso_setup";
/// Shows that the browser keeps cookies, on its way from an unsolicited response to a sign-in.
pub const RESTART: &str = "sso_restart";
/// It has gone that way, and has not signed in since.
pub const RESTARTED: &str = "sso_restarted";
/// The connection at which the browser last began a sign-in.
const CHOICE: &str = "sso_choice";
const CHOICE_LIFETIME: Duration = Duration::days(365);
/// What the sign-in that it last began was for, as a query.
const LOGIN: &str = "sso_login";
const LOGIN_LIFETIME: Duration = Duration::hours(12);
/// Proxies allow all cookies together about 8 KiB.
const LONGEST_LOGIN: usize = 1024;
const MARK: &str = "sso_browser_";
/// Longer than a sign-in and linking its account together.
const MARK_LIFETIME: Duration = Duration::hours(1);

pub fn get(request: &Request, name: &str) -> Option<Token> {
    let name = full_name(request, name);
    sent(request).find(|cookie| cookie.name() == name).map(|cookie| Token::from(cookie.value()))
}

/// Without a lifetime, it ends with the browser's session.
pub fn set(
    request: &Request,
    response: &mut Response,
    name: &str,
    value: &Token,
    lifetime: Option<Duration>,
) -> Reply<()> {
    let is_secure = request.settings.config.server.public_url.is_secure();
    let mut cookie = Cookie::new(full_name(request, name), value.expose());
    cookie.set_path("/");
    cookie.set_http_only(true);
    // An IdP's POST has to bring these. Browsers refuse SameSite=None without Secure.
    let is_cross_site = name.starts_with(DEVICE) || name == LOGIN;
    cookie.set_same_site(if is_cross_site { is_secure.then_some(SameSite::None) } else { Some(SameSite::Lax) });
    cookie.set_secure(is_secure);
    cookie.set_max_age(lifetime);
    if let Some(domain) = shared_domain(request, name) {
        cookie.set_domain(domain);
    }
    response::append(response, SET_COOKIE, &cookie.to_string())
}

pub fn clear(request: &Request, response: &mut Response, name: &str) -> Reply<()> {
    set(request, response, name, &Token::from(""), Some(Duration::ZERO))
}

pub fn last_choice(request: &Request) -> Option<ConnectionId> {
    text(request, CHOICE)?.parse().ok()
}

pub fn last_login(request: &Request) -> Option<String> {
    text(request, LOGIN)
}

/// An empty query, or one that is too long, forgets the last.
pub fn keep_login(request: &Request, response: &mut Response, query: &str) -> Reply<()> {
    match query.len() {
        1..=LONGEST_LOGIN => set(request, response, LOGIN, &Token::from(query), Some(LOGIN_LIFETIME)),
        _ if last_login(request).is_some() => clear(request, response, LOGIN),
        _ => Ok(()),
    }
}

pub fn keep_choice(request: &Request, response: &mut Response, connection: &ConnectionId) -> Reply<()> {
    set(request, response, CHOICE, &Token::from(connection.to_string().as_str()), Some(CHOICE_LIFETIME))
}

/// Whether the cookies that a sign-in needs arrive.
pub fn has_any(request: &Request) -> bool {
    get(request, SESSION).is_some() || named_like(request, MARK).next().is_some()
}

pub fn browser(request: &Request) -> Browser {
    let values = |name| named_like(request, name).map(|cookie| Token::from(cookie.value())).collect();
    Browser::new(values(MARK)).with_earlier(values(DEVICE), get(request, SESSION))
}

/// Sets what a later step will know the browser by.
pub fn keep_browser(request: &Request, response: &mut Response, browser: &Browser) -> Reply<()> {
    if let Some(device) = browser.device_to_set() {
        keep_device(request, response, device)?;
    }
    keep_mark(request, response, browser)
}

/// The same, for a sign-in that has only begun.
pub fn keep_mark(request: &Request, response: &mut Response, browser: &Browser) -> Reply<()> {
    let Some(mark) = browser.mark_to_set() else { return Ok(()) };
    set(request, response, &format!("{MARK}{}", suffix(mark)), mark, Some(MARK_LIFETIME))
}

/// Once its sessions are filed under this one, a browser needs no other. It lasts as long as they can.
pub fn keep_device(request: &Request, response: &mut Response, device: &Token) -> Reply<()> {
    let kept = format!("{DEVICE}_{}", suffix(device));
    let lifetime = Duration::minutes(request.settings.config.sessions.absolute_minutes.into());
    set(request, response, &kept, device, Some(lifetime))?;
    clear_devices(request, response, Some(&kept))
}

/// For a browser that has signed out.
pub fn clear_session(request: &Request, response: &mut Response) -> Reply<()> {
    clear(request, response, SESSION)?;
    clear_devices(request, response, None)
}

fn clear_devices(request: &Request, response: &mut Response, kept: Option<&str>) -> Reply<()> {
    for cookie in named_like(request, DEVICE) {
        let name = cookie.name().trim_start_matches(HOST_PREFIX);
        if Some(name) != kept {
            clear(request, response, name)?;
        }
    }
    Ok(())
}

/// Gives a value a cookie of its own, so that it overwrites neither another tab's nor one that was withheld.
fn suffix(value: &Token) -> String {
    value.derive("cookie name").expose().chars().take(8).collect()
}

fn named_like<'a>(request: &'a Request, name: &str) -> impl Iterator<Item = Cookie<'a>> + use<'a> {
    let prefix = full_name(request, name);
    sent(request).filter(move |cookie| cookie.name().starts_with(&prefix))
}

fn text(request: &Request, name: &str) -> Option<String> {
    let name = full_name(request, name);
    all_sent(request).find(|cookie| cookie.name() == name).map(|cookie| cookie.value().to_owned())
}

fn sent(request: &Request) -> impl Iterator<Item = Cookie<'_>> {
    let is_token = |value: &str| {
        // One cookie holds a set-up link's token, which has a prefix.
        let value = value.strip_prefix(TokenKind::Setup.prefix()).unwrap_or(value);
        value.len() == 43 && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    all_sent(request).filter(move |cookie| is_token(cookie.value()))
}

/// Other applications' cookies may share the header, in any encoding.
fn all_sent(request: &Request) -> impl Iterator<Item = Cookie<'_>> {
    let pairs =
        request.head.headers.get_all(COOKIE).iter().flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    pairs.filter_map(|pair| Cookie::parse(str::from_utf8(pair).ok()?).ok())
}

fn full_name(request: &Request, name: &str) -> String {
    match (request.settings.config.server.public_url.is_secure(), shared_domain(request, name)) {
        (false, _) => name.to_owned(),
        (true, None) => format!("{HOST_PREFIX}{name}"),
        (true, Some(_)) => format!("__Secure-{name}"),
    }
}

fn shared_domain<'a>(request: &'a Request, name: &str) -> Option<&'a str> {
    request.settings.config.sessions.cookie_domain.as_ref().filter(|_| name == SESSION).map(|domain| domain.as_str())
}
