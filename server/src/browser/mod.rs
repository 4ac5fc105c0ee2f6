//! The routes that advisors' browsers use.

pub(crate) mod again;
pub(crate) mod frames;
pub(crate) mod launch;
mod login_page;
pub(crate) mod logout;
mod restart;
mod session;
mod sign_in;

use hyper::Method;
use sso_core::saml::MAX_FORM_BYTES;

use crate::http::{AuthKind, Route, response};

pub(crate) use sign_in::{app_if_signed_in, connection_id, redirect_to_sign_in, send_to_idp};

macro_rules! routes_under {
    ($base:literal) => {
        [
            Route::new(Method::GET, concat!($base, "/saml2/metadata"), AuthKind::Browser, sign_in::metadata),
            Route::new(Method::GET, concat!($base, "/saml2/login"), AuthKind::Browser, sign_in::login).signing_in(),
            Route::new(Method::POST, concat!($base, "/saml2/acs"), AuthKind::Browser, sign_in::acs)
                .with_body_limit(MAX_FORM_BYTES)
                .seeing_oversize()
                .signing_in(),
            Route::new(Method::GET, concat!($base, "/saml2/acs"), AuthKind::Browser, sign_in::explain_acs),
            Route::new(Method::GET, concat!($base, "/saml2/slo"), AuthKind::Browser, logout::slo),
            Route::new(Method::POST, concat!($base, "/saml2/slo"), AuthKind::Browser, logout::slo),
        ]
    };
}

pub(crate) fn routes() -> Vec<Route> {
    let saml = [
        routes_under!("/sso/{vendor}"),
        routes_under!("/organizations/{organization}/sso"),
        routes_under!("/federations/{federation}/sso"),
    ];
    let oidc = [
        ["/organizations/{organization}/sso/oidc/login", "/organizations/{organization}/sso/oidc/callback"],
        ["/federations/{federation}/sso/oidc/login", "/federations/{federation}/sso/oidc/callback"],
    ];
    let oidc = oidc.into_iter().flat_map(|[login, callback]| {
        [
            Route::new(Method::GET, login, AuthKind::Browser, sign_in::login).signing_in(),
            Route::new(Method::POST, login, AuthKind::Browser, sign_in::login_by_post).signing_in(),
            Route::new(Method::GET, callback, AuthKind::Browser, sign_in::callback).signing_in(),
        ]
    });
    let others = [
        Route::new(Method::GET, "/", AuthKind::Browser, |request| async move {
            response::redirect(&request.url(if request.shell().is_demo { "/demo" } else { "/login" }))
        }),
        Route::new(Method::GET, "/login", AuthKind::Browser, login_page::show),
        Route::new(Method::GET, "/sso/continue", AuthKind::Browser, sign_in::continue_sign_in).signing_in(),
        Route::new(Method::GET, "/sso/resume", AuthKind::Browser, sign_in::resume),
        Route::new(Method::GET, "/sso/restart", AuthKind::Browser, restart::start),
        Route::new(Method::GET, "/session", AuthKind::Open, session::show),
        Route::new(Method::POST, "/logout", AuthKind::Browser, logout::end),
        Route::new(Method::GET, "/sso/outbound/{provider}/saml2/metadata", AuthKind::Browser, launch::metadata),
        Route::new(Method::GET, "/sso/outbound/{provider}/saml2/sso", AuthKind::Browser, launch::by_get),
        Route::new(Method::POST, "/sso/outbound/{provider}/saml2/sso", AuthKind::Browser, launch::by_post),
    ];
    saml.into_iter().flatten().chain(oidc).chain(others).collect()
}
