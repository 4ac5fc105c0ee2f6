//! Where a client sends the browser.

use hyper::{Method, StatusCode};
use sso_core::Error;
use sso_core::internal::FormFields;
use sso_core::openid::{Authorization, Leaving, Visitor as UserAgent};

use crate::browser::{again, frames, logout, redirect_to_sign_in, send_to_idp};
use crate::http::{Reply, Request, cookies, response};
use crate::pages::{self, Form, forgery};

pub(super) async fn authorize(request: Request) -> Reply {
    let mut user_agent = user_agent(&request)?;
    user_agent.has_posted = request.head.method == Method::POST;
    match request.service.authorize(parameters(&request).as_bytes(), &user_agent).await? {
        Authorization::AskAgain => again_by_get(&request, "/oidc/authorize"),
        next => answer_authorization(&request, &user_agent, next).await,
    }
}

pub(crate) fn user_agent(request: &Request) -> Reply<UserAgent> {
    let browser = cookies::browser(request);
    let mut user_agent = UserAgent::new(cookies::get(request, cookies::SESSION), browser.device()?.clone(), browser);
    user_agent.can_go_straight = !frames::hides_cookies(request);
    Ok(user_agent)
}

pub(crate) async fn answer_authorization(request: &Request, user_agent: &UserAgent, next: Authorization) -> Reply {
    match next {
        Authorization::Refused(handoff) => pages::hand_off(request, &handoff, &request.settings.config.app.name),
        Authorization::Granted(handoff) => {
            request.refund(1);
            let mut response = pages::hand_off(request, &handoff, &request.settings.config.app.name)?;
            cookies::keep_device(request, &mut response, &user_agent.device).map(|()| response)
        }
        Authorization::ToIdp { connection, name, login, handoff } => {
            let handoff = handoff.map_err(|error| again::offer_login(&login, error.into()))?;
            send_to_idp(request, &connection, &name, &login, &handoff, &user_agent.browser)
        }
        Authorization::SignIn(detour) if !frames::hides_cookies(request) => redirect_to_sign_in(request, &detour).await,
        // The frame hid the session that the advisor may well have.
        _ => frames::continue_in_new_window(request),
    }
}

pub(super) async fn logout(request: Request) -> Reply {
    if request.head.method == Method::POST && cookies::get(&request, cookies::SESSION).is_none() {
        return again_by_get(&request, "/oidc/logout");
    }
    end_session(&request, &parameters(&request), false).await
}

pub(super) async fn confirm_logout(request: Request) -> Reply {
    let form = Form::read(&request).await?;
    forgery::check(&request, &form, cookies::get(&request, cookies::SESSION).as_ref())?;
    end_session(&request, form.get("asked"), true).await
}

async fn end_session(request: &Request, logout_request: &str, is_confirmed: bool) -> Reply {
    let user_agent = user_agent(request)?;
    let ask = |asked, reference| {
        let csrf = user_agent.cookie.as_ref().map(forgery::token).unwrap_or_default();
        let fields = &[("csrf", csrf.as_str()), ("asked", asked)];
        let action = "/oidc/logout/confirm";
        response::page_that_leads_away(&logout::ConfirmLogout { shell: request.shell(), action, fields, reference })
    };
    match request.service.end_client_session(logout_request.as_bytes(), &user_agent, is_confirmed).await {
        Ok(Leaving::Gone(farewell)) => logout::leave(request, farewell),
        Ok(_) => ask(logout_request, None),
        // The client's fault must not keep anyone signed in. Nothing of its request is used.
        Err(Error::Refused { reference, .. }) if user_agent.cookie.is_some() => {
            Ok(response::with_status(StatusCode::FORBIDDEN, ask("", reference)?))
        }
        Err(Error::Refused { reference, .. }) => logout::refused(request, reference),
        Err(other) => Err(other.into()),
    }
}

/// Another site's POST comes without our SameSite cookies.
fn again_by_get(request: &Request, path: &str) -> Reply {
    response::redirect(&request.url(&format!("{path}?{}", parameters(request))))
}

fn parameters(request: &Request) -> String {
    if request.head.method != Method::POST {
        return request.head.uri.query().unwrap_or_default().to_owned();
    }
    // Repeats are passed on, for the protocol to refuse.
    let fields = FormFields::new(request.body().unwrap_or_default()).all();
    url::form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}
