//! “Sign in again” after a failure, which keeps what the sign-in was for.
//!
//! That is in a cookie, because the request that a refused or late answer belongs to is often unknown.

use sso_core::inbound::{Login, ReturnTo};

use crate::http::{Failure, Reply, Request, Response, cookies, fields, response};

/// Not `state`, which the app may have used up.
const KEPT: [&str; 3] = ["return_to", "resume", "prompt"];

pub(super) fn remember(request: &Request, response: &mut Response, login: &Login) -> Reply<()> {
    cookies::keep_login(request, response, response::with_query(String::new(), kept(login)).trim_start_matches('?'))
}

/// For a sign-in that could not begin, and that the request's own query does not describe.
pub(crate) fn offer_login(login: &Login, failure: Failure) -> Failure {
    failure.with_login(kept(login).filter_map(|(name, value)| Some((name.to_owned(), value?.to_owned()))).collect())
}

fn kept(login: &Login) -> impl Iterator<Item = (&'static str, Option<&str>)> {
    login.parameters().into_iter().filter(|(name, _)| KEPT.contains(name))
}

pub(super) fn offer(request: &Request, failure: Failure) -> Failure {
    let kept_of =
        |encoded: &[u8]| Vec::from_iter(fields(encoded).all().filter(|(name, _)| KEPT.contains(&name.as_str())));
    let own = kept_of(request.head.uri.query().unwrap_or_default().as_bytes());
    let remembered = kept_of(cookies::last_login(request).unwrap_or_default().as_bytes());
    let parameters = [own, Vec::from_iter(relayed(request)), remembered].into_iter().find(|it| !it.is_empty());
    failure.with_login(parameters.unwrap_or_default())
}

/// The page that a sign-in which began at the IdP was for.
fn relayed(request: &Request) -> Option<(String, String)> {
    let (_, relay_state) = fields(request.body()?).all().find(|(name, _)| name == "RelayState")?;
    let path = ReturnTo::new(Some(&relay_state), &request.settings.config.app.url);
    (path.as_str() != "/").then(|| ("return_to".to_owned(), path.as_str().to_owned()))
}
