//! The demo: the real service, with a test IdP, a sample app and stand-in vendors on the same address.
//! Only the `demo` command mounts these routes.

mod app;
mod directory;
mod idp;
mod provider;
mod sample;
mod scim_client;
mod seed;
mod state;
mod vendors;

use std::error::Error;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::sync::Arc;

use hyper::Method;
use serde::Deserialize;
use sso_core::Token;
use sso_core::clock::Clock;
use sso_core::ids::{AttemptId, UserId};
use sso_core::saml::MAX_FORM_BYTES;

use crate::http::{AuthKind, Failure, Reply, Request, Route, cookies, response};
use crate::{Node, install, logging, node};
use state::Demo;

#[derive(Deserialize)]
struct OpenConsole {
    attempt: Option<AttemptId>,
    access: Option<UserId>,
}

/// Fills an empty folder and serves from it. Returns the admin token too.
pub(crate) async fn start(folder: &Path, address: SocketAddr) -> Result<(Node, Token), Box<dyn Error>> {
    let socket =
        node::listen(address).map_err(|error| format!("{address}: {error}; choose another address with --listen"))?;
    let port = socket.local_addr()?.port();
    let host = if address.ip().is_loopback() { address.ip() } else { Ipv4Addr::LOCALHOST.into() };
    let demo = Arc::new(seed::files(folder, SocketAddr::new(host, port))?);
    let settings = install::load_settings(&folder.join("config.toml"))?;
    // The variable could name a real database, which the demo would fill with made-up advisors and an open IdP.
    if std::env::var_os("ADVISOR_SSO_DATABASE__URL").is_some() {
        return Err("unset ADVISOR_SSO_DATABASE__URL: the demo makes a database of its own".into());
    }
    let node = Node::start_with(settings, socket, Clock::default(), routes(&demo)).await?;
    seed::records(node.service(), &demo).await?;
    // Only now, so that the sample data is not logged.
    logging::start(&node.service().settings().config.log);
    Ok((node, demo.admin_token.clone()))
}

fn routes(demo: &Arc<Demo>) -> Vec<Route> {
    macro_rules! demo {
        ($($method:ident $path:literal => $handler:path,)*) => {
            vec![$({
                let demo = Arc::clone(demo);
                let handler = move |request| $handler(Arc::clone(&demo), request);
                Route::new(Method::$method, $path, AuthKind::Browser, handler).with_body_limit(MAX_FORM_BYTES)
            }),*]
        };
    }
    demo! {
        GET "/demo" => idp::home,
        GET "/demo/idp/metadata" => idp::metadata,
        GET "/demo/idp/sso" => idp::show_sign_in,
        POST "/demo/idp/respond" => idp::respond,
        GET "/demo/provider/.well-known/openid-configuration" => provider::discovery,
        GET "/demo/provider/oidc/jwks" => provider::keys,
        GET "/demo/provider/oidc/authorize" => provider::show_sign_in,
        POST "/demo/provider/oidc/authorize" => provider::respond,
        POST "/demo/provider/oidc/token" => provider::token,
        GET "/demo/directory" => directory::show,
        POST "/demo/directory" => directory::change,
        GET "/demo/console" => open_console,
        GET "/demo/app" => app::show,
        GET "/demo/app/" => app::show,
        GET "/demo/app/households/{household}" => app::show,
        GET "/demo/app/callback" => app::callback,
        GET "/demo/app/link" => app::show_link,
        POST "/demo/app/link" => app::confirm_link,
        POST "/demo/app/map" => app::map_household,
        POST "/demo/app/open/{provider}" => app::open_vendor,
        POST "/demo/app/firm" => app::open_firms_page,
        POST "/demo/app/events" => app::receive_event,
        POST "/demo/app/sign-out" => app::sign_out,
        POST "/demo/vendors/{provider}/acs" => vendors::acs,
        GET "/demo/redtail/api/sso" => vendors::redtail_api,
        GET "/demo/redtail/crm" => vendors::redtail_page,
    }
}

/// Signs in to the console with the demo's own admin token, to save a newcomer the copying.
async fn open_console(demo: Arc<Demo>, request: Request) -> Reply {
    let OpenConsole { attempt, access } = request.query()?;
    let cookie =
        request.service.console_sign_in(&demo.admin_token, request.client).await?.ok_or_else(Failure::no_session)?;
    let page = match (attempt, access) {
        (Some(attempt), _) => format!("/admin/attempts/{attempt}"),
        (_, Some(user)) => format!("/admin/users/{user}/access"),
        _ => "/admin".to_owned(),
    };
    let mut response = response::redirect(&request.url(&page))?;
    cookies::set(&request, &mut response, cookies::CONSOLE, &cookie, None)?;
    Ok(response)
}
