//! The operator console. A handler takes a [`Visit`], which only the guard can make.

mod access;
mod attempts;
mod certificates;
mod changes;
mod connection;
mod directory;
mod events;
mod firm_form;
mod firms;
mod health;
mod inspect;
mod overview;
mod period;
mod remedies;
mod sentences;
mod setup_links;
mod shadow;
mod sign_in;
mod sso_form;
#[cfg(test)]
mod tests;
mod traffic;
mod users;
mod visit;

use hyper::Method;

use crate::http::{Door, Route};
use crate::pages::UPLOAD_LIMIT;
use visit::Visit;

const SIGN_IN: &str = "/admin/sign-in";
/// A federation's longest list of members.
const LIST_LIMIT: usize = 1024 * 1024;

macro_rules! guarded {
    ($($method:ident $path:literal => $handler:path $(where $limit:ident)?,)*) => {
        [$(
            Route::new(Method::$method, concat!("/admin", $path), Door::Browser, |request| visit::guard(request, $handler))
                $(.with_body_limit($limit))?
        ),*]
    };
}

pub(crate) fn routes() -> Vec<Route> {
    let open = [
        Route::new(Method::GET, SIGN_IN, Door::Browser, sign_in::show),
        Route::new(Method::POST, SIGN_IN, Door::Browser, sign_in::submit),
    ];
    let guarded = guarded! {
        GET "" => overview::show,
        GET "/" => overview::show,
        POST "/sign-out" => sign_in::sign_out,

        GET "/attempts" => attempts::list,
        GET "/attempts/{attempt}" => attempts::show,
        POST "/attempts/{attempt}/bind" => remedies::bind,
        POST "/attempts/{attempt}/replace-binding" => remedies::replace_binding,
        POST "/attempts/{attempt}/create-user" => remedies::create_user,

        GET "/organizations" => firms::organizations,
        GET "/organizations/new" => firm_form::new_organization,
        POST "/organizations/new" => firm_form::new_organization where LIST_LIMIT,
        GET "/federations" => firms::federations,
        GET "/federations/new" => firm_form::new_federation,
        POST "/federations/new" => firm_form::new_federation where LIST_LIMIT,

        GET "/connections/{connection}" => connection::show,
        POST "/connections/{connection}/refresh" => connection::refresh,
        POST "/connections/{connection}/end-sessions" => connection::end_sessions,
        GET "/connections/{connection}/firm" => firm_form::edit,
        POST "/connections/{connection}/firm" => firm_form::save where LIST_LIMIT,
        POST "/connections/{connection}/firm/delete" => firm_form::delete,
        GET "/connections/{connection}/sso" => sso_form::edit,
        POST "/connections/{connection}/sso" => sso_form::save where UPLOAD_LIMIT,
        POST "/connections/{connection}/sso/delete" => sso_form::delete,
        GET "/connections/{connection}/directory" => directory::show,
        POST "/connections/{connection}/directory" => directory::act,
        GET "/connections/{connection}/policy" => access::edit_policy,
        POST "/connections/{connection}/policy" => access::save_policy,
        GET "/connections/{connection}/access.csv" => access::review,
        POST "/connections/{connection}/setup-links" => setup_links::create,
        POST "/connections/{connection}/setup-links/{link}/revoke" => setup_links::revoke,

        GET "/users" => users::list,
        GET "/users/{user}" => users::show,
        GET "/users/{user}/access" => access::of_user,
        POST "/users/{user}/deactivate" => users::deactivate,
        POST "/users/{user}/reactivate" => users::reactivate,
        POST "/users/{user}/bindings/{binding}/delete" => users::delete_binding,
        POST "/users/{user}/integrations/{provider}/delete" => users::delete_integration,
        POST "/users/{user}/sessions/{session}/end" => users::end_session,

        GET "/certificates" => certificates::show,
        GET "/certificates/{owner}/{sha256}" => certificates::download,
        GET "/inspect" => inspect::show,
        POST "/inspect" => inspect::submit where UPLOAD_LIMIT,
        GET "/shadow" => shadow::show,
        GET "/events" => events::show,
        POST "/events/send-again" => events::send_again,
        GET "/changes" => changes::list,
    };
    open.into_iter().chain(guarded).collect()
}

/// For what a page can do without.
fn if_found<T>(result: sso_core::Result<T>) -> sso_core::Result<Option<T>> {
    match result {
        Err(sso_core::Error::NotFound(_)) => Ok(None),
        other => other.map(Some),
    }
}
