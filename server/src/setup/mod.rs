//! The pages on which an organization's IT admin sets up single sign-on. The link's token is all that they hold.

mod page;
mod products;
mod provisioning;

use askama::Template;
use hyper::{Method, StatusCode};
use sso_core::records::Organization;
use sso_core::setup::{MetadataSource, Setup};
use sso_core::{Error, Token};
use time::Duration;

use crate::http::{Door, Reply, Request, Route, cookies, response};
use crate::pages::{self, Form, Notice, Outcome, Shell, Stop, UPLOAD_LIMIT, forgery};

use page::NewHires;

/// Longer than the IdP has to answer a test.
const RETURN_LIFETIME: Duration = Duration::hours(1);

/// A request with a link that works. If it is a POST, it came from that link's own page.
struct Holder {
    request: Request,
    token: Token,
    setup: Setup,
    form: Form,
}

#[derive(Template)]
#[template(path = "setup/done.html")]
struct Done {
    shell: Shell,
    organization: Organization,
    login_url: String,
    new_hires: NewHires,
}

pub(crate) fn routes() -> Vec<Route> {
    vec![
        Route::new(Method::GET, "/setup/return", Door::Browser, come_back),
        Route::new(Method::GET, "/setup/{token}", Door::Browser, |request| guard(request, show)),
        Route::new(Method::POST, "/setup/{token}", Door::Browser, |request| guard(request, save))
            .with_body_limit(UPLOAD_LIMIT),
        Route::new(Method::GET, "/setup/{token}/provisioning", Door::Browser, |it| guard(it, provisioning::show)),
        Route::new(Method::POST, "/setup/{token}/provisioning", Door::Browser, |it| guard(it, provisioning::act)),
        Route::new(Method::POST, "/setup/{token}/product", Door::Browser, |request| guard(request, choose)),
        Route::new(Method::POST, "/setup/{token}/test", Door::Browser, |request| guard(request, test)),
        Route::new(Method::POST, "/setup/{token}/finish", Door::Browser, |request| guard(request, finish)),
    ]
}

async fn guard<F: Future<Output = Outcome>>(request: Request, handler: impl Fn(Holder) -> F) -> Reply {
    let token = request.token();
    let setup = match request.service.setup(&token).await {
        Err(Error::NotFound(_)) => {
            let message = "It has expired, was revoked, or has already been used. If you need \
                           another, ask whoever sent it to you.";
            return notice(&request, "This set-up link no longer works", message);
        }
        setup => setup?,
    };
    let form = Form::read(&request).await?;
    if request.head.method == Method::POST {
        forgery::check(&request, &form, Some(&token))?;
    }
    Ok(handler(Holder { request, token, setup, form }).await?)
}

async fn show(mut holder: Holder) -> Outcome {
    holder.show_draft();
    page::render(&holder, holder.form.get("step")).await
}

async fn choose(holder: Holder) -> Outcome {
    let (product, wants_oidc) = (holder.form.required("idp")?, holder.form.holds("protocol", "oidc"));
    holder.request.service.choose_setup_product(&holder.token, product, wants_oidc).await?;
    holder.go("create")
}

async fn save(mut holder: Holder) -> Outcome {
    let saved = save_draft(&mut holder).await;
    match holder.form.settle(saved)? {
        Some(()) => holder.go("test"),
        None => page::render(&holder, "give").await,
    }
}

async fn test(mut holder: Holder) -> Outcome {
    let begun = holder.request.service.begin_setup_test(&holder.token).await;
    let Some(handoff) = holder.form.settle(begun.map_err(|error| Stop::blame("test", error)))? else {
        return page::render(&holder, "test").await;
    };
    let mut response = pages::hand_off(&holder.request, &handoff, "your identity provider")?;
    cookies::set(&holder.request, &mut response, cookies::SETUP, &holder.token, Some(RETURN_LIFETIME))?;
    Ok(response)
}

/// The ACS sends a test here. It knows only the hash of the link, and the IdP must never learn more.
async fn come_back(request: Request) -> Reply {
    match cookies::get(&request, cookies::SETUP) {
        Some(token) => response::redirect(&format!("{}/setup/{}?step=test", request.shell().base, token.expose())),
        None => notice(&request, "Back to your set-up link", "Open the set-up link again to see how the test went."),
    }
}

async fn finish(mut holder: Holder) -> Outcome {
    let finished = holder.request.service.finish_setup(&holder.token, holder.request.client).await;
    let Some(organization) = holder.form.settle(finished.map_err(|error| Stop::blame("finish", error)))? else {
        return page::render(&holder, "finish").await;
    };
    let (request, login) = (&holder.request, holder.setup.draft.login_path());
    let mut response = response::page(&Done {
        shell: request.shell(),
        organization,
        login_url: request.url(&login),
        new_hires: page::new_hires(&holder).await?,
    })?;
    cookies::clear(request, &mut response, cookies::SETUP)?;
    Ok(response)
}

async fn save_draft(holder: &mut Holder) -> Outcome<()> {
    let (request, form) = (&holder.request, &mut holder.form);
    if form.holds("protocol", "oidc") {
        let (oidc, email_attribute) = (form.oidc()?, form.optional("email_attribute")?);
        let saved = request.service.save_oidc_setup(&holder.token, request.client, &oidc, email_attribute);
        return saved.await.map_err(Stop::blame_oidc);
    }
    let (field, source) = match form.file.take() {
        Some(file) => ("metadata_file", MetadataSource::Document(file)),
        None if form.has("metadata_xml") => ("metadata_xml", MetadataSource::Document(form.get("metadata_xml").into())),
        None => ("metadata_url", form.optional("metadata_url")?.map_or(MetadataSource::Unchanged, MetadataSource::Url)),
    };
    let saved = request.service.save_setup(&holder.token, request.client, source, form.optional("email_attribute")?);
    saved.await.map_err(|error| Stop::blame(field, error))
}

impl Holder {
    fn path(&self) -> String {
        format!("{}/setup/{}", self.request.shell().base, self.token.expose())
    }

    fn go(&self, step: &str) -> Outcome {
        Ok(response::redirect(&format!("{}?step={step}", self.path()))?)
    }

    /// Fills the form from the draft, over anything that the query put there.
    fn show_draft(&mut self) {
        let Setup { state, draft, .. } = &self.setup;
        self.form.set_oidc(state.oidc.as_ref().map(|provider| provider.registration()).as_ref());
        self.form.set("metadata_xml", "");
        self.form.set("metadata_url", state.metadata_url.as_ref().map_or("", |url| url.as_str()));
        self.form.set("email_attribute", draft.email_attribute.as_ref().map_or("", |name| name.as_str()));
    }
}

fn notice(request: &Request, title: &'static str, message: &str) -> Reply {
    let page = response::page(&Notice::plain(request.shell(), title, message.to_owned()))?;
    Ok(response::with_status(StatusCode::NOT_FOUND, page))
}
