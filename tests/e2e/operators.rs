//! Who may do what: operators by their role, and API tokens by their scopes.

use serde_json::{Value, json};

use crate::kit::{Browser, FORM, Folder, Idp, Page, Site, key, query};

const STAFF: &str = "organization:staff";
const ROLES: &str = r#"console.connection = "organization:staff"
    console.roles = { "Admin@staff.test" = "admin", "group:Support" = "support", "group:Everyone" = "viewer" }"#;

struct Operator {
    browser: Browser,
    csrf: String,
}

async fn site() -> Site {
    let site = Site::start(ROLES).await;
    site.organization("staff").await;
    site.connect("/organizations/staff", &Idp::usual(), json!({ "jit": true })).await;
    site
}

/// The browser, once it has been sent to the IdP, and that request's ID.
async fn at_the_idp(site: &Site) -> (Browser, String) {
    let mut browser = Browser::default();
    let form = browser.get(&site.at("/admin/sign-in")).await;
    let (url, fields) =
        (site.at("/admin/sign-in/company"), query(&[("csrf", form.field("csrf")), ("next", "/admin/users")]));
    let sent = browser.send("POST", &url, &[FORM], fields).await;
    let request = browser.follow(&url, sent).await.authn_request().id;
    (browser, request)
}

async fn arrive(site: &Site, name: &str, group: &str) -> (Browser, Page) {
    let (mut browser, request) = at_the_idp(site).await;
    let message =
        site.message(STAFF, name).attribute("email", &format!("{name}@staff.test")).attribute("groups", group);
    let page = browser.bring(&message.answering(&request)).await;
    (browser, page)
}

impl Operator {
    async fn sign_in(site: &Site, name: &str, group: &str) -> Self {
        let (browser, page) = arrive(site, name, group).await;
        assert!(page.text.contains("<h1>Users</h1>"), "{page:#?}");
        let csrf = page.field("csrf").to_owned();
        Self { browser, csrf }
    }

    async fn status(&mut self, site: &Site, method: &str, path: &str, fields: &str) -> u16 {
        let body = format!("csrf={}&{fields}", self.csrf);
        self.browser.send(method, &site.at(&format!("/admin{path}")), &[FORM], body).await.status
    }

    async fn is_in(&mut self, site: &Site) -> bool {
        self.status(site, "GET", "/users", "").await == 200
    }
}

/// From the table itself, so that no route can be missed.
fn console_routes() -> Vec<(&'static str, &'static str)> {
    let lines = include_str!("../../server/src/console/mod.rs").lines().filter(|line| line.contains("\" => "));
    lines.map(|line| (line.split_whitespace().nth(1).unwrap(), line.split('"').nth(1).unwrap())).collect()
}

/// 0 is a viewer, 1 support and 2 an admin. Whatever changes something and is not listed takes an admin.
fn least_role(method: &str, path: &str) -> usize {
    let is_form = ["/new", "/firm", "/sso", "/policy"].iter().any(|end| path.ends_with(end));
    let helps = ["/attempts/", "/users/"].iter().any(|start| path.starts_with(start))
        || ["/refresh", "/end-sessions", "/send-again", "/read-only-links"].iter().any(|end| path.ends_with(end));
    match method {
        _ if path == "/inspect" => 1,
        "GET" if !is_form => 0,
        "POST" if helps => 1,
        _ => 2,
    }
}

#[tokio::test]
async fn every_console_route_admits_exactly_the_roles_that_it_should() {
    let (site, routes) = (site().await, console_routes());
    assert!(routes.len() > 40);
    for (rank, (name, group)) in [("v", "Everyone"), ("s", "Support"), ("admin", "Everyone")].into_iter().enumerate() {
        let mut operator = Operator::sign_in(&site, name, group).await;
        for (method, path) in routes.iter().filter(|(_, path)| *path != "/sign-out") {
            let status = operator.status(&site, method, &path.replace(['{', '}'], ""), "confirmed=yes").await;
            assert_eq!(status == 403, rank < least_role(method, path), "{name}: {method} {path}: {status}");
            assert!(status < 500 && operator.is_in(&site).await);
        }
        assert_eq!(operator.status(&site, "POST", "/sign-out", "").await, 303);
        assert!(!operator.is_in(&site).await && site.list("/sessions").await.is_empty());
    }
}

#[tokio::test]
async fn the_log_names_the_person_and_support_cannot_decide_who_an_operator_is() {
    let site = site().await;
    let (mut admin, mut support) =
        (Operator::sign_in(&site, "admin", "").await, Operator::sign_in(&site, "s", "Support").await);
    assert_eq!(support.status(&site, "POST", "/users/u1/deactivate", "confirmed=yes").await, 303);
    assert_eq!(site.list("/changes").await[0]["actor"], "console (s@staff.test) from 127.0.0.1");

    let binding = site.list(&format!("/bindings?connection={STAFF}&subject=admin")).await.pop().unwrap();
    let user = binding["user_id"].as_str().unwrap();
    let refused =
        Browser::default().bring(&site.message(STAFF, "second-self").attribute("email", "admin@staff.test")).await;
    let (attempt, fields) = (format!("/attempts/{}", refused.reference()), format!("confirmed=yes&user={user}&id=new"));
    for path in [
        format!("{attempt}/bind"),
        format!("{attempt}/replace-binding"),
        format!("{attempt}/create-user"),
        format!("/users/{user}/bindings/{}/delete", binding["id"].as_str().unwrap()),
        format!("/users/{user}/deactivate"),
        format!("/users/{user}/reactivate"),
    ] {
        assert_eq!(support.status(&site, "POST", &path, &fields).await, 403, "{path}");
    }
    assert_eq!(admin.status(&site, "POST", &format!("{attempt}/bind"), &fields).await, 303);
}

#[tokio::test]
async fn support_is_refused_on_every_route_that_names_an_operator_or_an_attempt_of_theirs() {
    let site = site().await;
    site.user("ada", "admin@staff.test", Some("staff")).await;
    site.call("PUT", "/users/ada/integrations/wealthbox", json!({})).await;
    let binding = site.bind("orion", "rep-ada", "ada").await;
    let (mut admin, mut support) =
        (Operator::sign_in(&site, "admin", "").await, Operator::sign_in(&site, "s", "Support").await);
    let session = site.sign_in(&site.message("orion", "rep-ada")).await["session_id"].clone();
    let attempt = site.list("/attempts?connection=orion").await[0]["id"].clone();
    let parts = [
        ("{user}", "ada"),
        ("{provider}", "wealthbox"),
        ("{attempt}", attempt.as_str().unwrap()),
        ("{binding}", binding["id"].as_str().unwrap()),
        ("{session}", session.as_str().unwrap()),
    ];
    let is_personal = |path: &str| path.contains("{user}") || path.contains("{attempt}");
    let routes = console_routes().into_iter().filter(|(method, path)| *method == "POST" && is_personal(path));
    let paths: Vec<_> =
        routes.map(|(_, path)| parts.iter().fold(path.to_owned(), |path, (name, id)| path.replace(name, id))).collect();
    let before = site.list("/changes").await;

    assert!(paths.len() >= 8);
    for path in &paths {
        assert_eq!(support.status(&site, "POST", path, "confirmed=yes&user=u1&id=new").await, 403, "{path}");
    }

    assert_eq!(site.list("/changes").await, before);
    for (operator, user, has_buttons) in [(&support, "ada", false), (&support, "u1", true), (&admin, "ada", true)] {
        let page = operator.browser.clone().get(&site.at(&format!("/admin/users/{user}"))).await;
        assert_eq!((page.status, page.text.contains("/deactivate")), (200, has_buttons));
    }
    assert_eq!(admin.status(&site, "POST", "/users/ada/integrations/wealthbox/delete", "confirmed=yes").await, 303);
}

#[tokio::test]
async fn support_binds_a_vendors_subject_to_an_advisor_but_not_to_an_operator() {
    let site = site().await;
    site.user("ada", "admin@staff.test", Some("staff")).await;
    let mut support = Operator::sign_in(&site, "s", "Support").await;
    let refused = Browser::default().bring(&site.message("orion", "rep-2")).await;
    let bind = format!("/attempts/{}/bind", refused.reference());

    for (user, status) in [("ada", 403), ("+ada+", 403), ("ADMIN@staff.test", 403), ("u1", 303)] {
        assert_eq!(support.status(&site, "POST", &bind, &format!("confirmed=yes&user={user}")).await, status, "{user}");
    }

    assert_eq!(site.sign_in(&site.message("orion", "rep-2")).await["user"]["id"], "u1");
}

#[tokio::test]
async fn support_ends_the_sessions_of_a_connection_only_if_none_is_an_operators() {
    let site = site().await;
    site.user("ada", "admin@staff.test", Some("staff")).await;
    site.bind("orion", "rep-ada", "ada").await;
    let (mut admin, mut support) =
        (Operator::sign_in(&site, "admin", "").await, Operator::sign_in(&site, "s", "Support").await);
    let (of_staff, of_orion) = (format!("/connections/{STAFF}/end-sessions"), "/connections/orion/end-sessions");

    assert_eq!(support.status(&site, "POST", &of_staff, "confirmed=yes").await, 403);
    assert_ne!(support.status(&site, "POST", &format!("/connections/{STAFF}/refresh"), "").await, 403);
    let mut advisor = site.signed_in_browser().await;
    assert_eq!(support.status(&site, "POST", of_orion, "confirmed=yes").await, 303);
    assert!(!site.has_session(&mut advisor).await);

    site.sign_in(&site.message("orion", "rep-ada")).await;
    assert_eq!(support.status(&site, "POST", of_orion, "confirmed=yes").await, 403);
    assert_eq!(site.list("/sessions?user_id=ada").await.len(), 2);
    assert_eq!(admin.status(&site, "POST", of_orion, "confirmed=yes").await, 303);
}

#[tokio::test]
async fn a_role_ends_with_a_reload_a_rename_a_deactivation_or_another_idp() {
    for withdrawal in ["reload", "rename", "deactivation", "idp"] {
        let mut site = site().await;
        let mut admin = Operator::sign_in(&site, "admin", "").await;
        let id = site.list("/users?email=admin@staff.test").await[0]["id"].as_str().unwrap().to_owned();
        assert!(admin.is_in(&site).await);
        match withdrawal {
            "reload" => site.reconfigure("console.roles = {}").await,
            "rename" => site.user(&id, "other@staff.test", Some("staff")).await,
            "deactivation" => {
                let user = json!({ "email": "admin@staff.test", "organization_id": "staff", "active": false });
                site.call("PUT", &format!("/users/{id}"), user).await;
            }
            _ => {
                site.connect("/organizations/staff", &Idp::new("https://new.test", crate::kit::key(1)), json!({})).await
            }
        }
        assert!(!admin.is_in(&site).await, "{withdrawal}");
    }
}

/// Returns the id of what it made, if it made anything.
async fn scim(access: &Value, method: &str, path: &str, body: Value) -> String {
    let (url, token) = (access["url"].as_str().unwrap(), access["token"].as_str().unwrap());
    let headers = [("authorization", &*format!("Bearer {token}")), ("content-type", "application/scim+json")];
    let reply = Browser::default().send(method, &format!("{url}{path}"), &headers, body.to_string()).await;
    assert!(reply.status < 300, "{reply:#?}");
    reply.json()["id"].as_str().unwrap_or_default().to_owned()
}

/// Has a firm's directory put someone into a new group. Returns its access, and the group's path.
async fn put_in_group(site: &Site, firm: &str, email: &str, group: &str) -> (Value, String) {
    let access = site.call("POST", &format!("/organizations/{firm}/scim-tokens"), Value::Null).await;
    let entry = scim(&access, "POST", "/Users", json!({ "userName": email })).await;
    let group = scim(&access, "POST", "/Groups", json!({ "displayName": group, "members": [entry] })).await;
    (access, format!("/Groups/{group}"))
}

#[tokio::test]
async fn a_role_that_the_directory_took_away_does_not_come_back_from_the_sign_ins_claim() {
    for leaves_first in [false, true] {
        let site = site().await;
        site.user("s", "s@staff.test", Some("staff")).await;
        let mut support = Operator::sign_in(&site, "s", "Support").await;
        let (access, group) = put_in_group(&site, "staff", "s@staff.test", "Support").await;
        assert!(support.is_in(&site).await);

        if leaves_first {
            scim(&access, "PUT", &group, json!({ "displayName": "Support" })).await;
            assert!(!support.is_in(&site).await);
        }
        scim(&access, "DELETE", &group, json!({})).await;

        assert!(!support.is_in(&site).await);
        Operator::sign_in(&site, "s", "Support").await;
    }
}

#[tokio::test]
async fn through_a_federation_or_a_vendor_only_the_sign_ins_groups_give_a_role_and_no_firms_directory() {
    for connection in ["federation:net", "orion"] {
        let site = Site::start(&ROLES.replace(STAFF, connection)).await;
        site.organization("harbor").await;
        site.call("PUT", "/federations/net", json!({ "name": "Net", "organization_ids": ["harbor"] })).await;
        site.connect("/federations/net", &Idp::usual(), json!({})).await;
        site.user("it", "it@harbor.test", Some("harbor")).await;
        site.bind(connection, "it", "it").await;
        put_in_group(&site, "harbor", "it@harbor.test", "Support").await;

        for (claimed, status) in [("Sales", 403), ("Everyone", 200)] {
            let (mut browser, request) = at_the_idp(&site).await;
            let message = site.message(connection, "it").attribute("groups", claimed).answering(&request);
            assert_eq!(browser.bring(&message).await.status, status, "{connection}: {claimed}");
            assert_ne!(browser.send("GET", &site.at("/admin/inspect"), &[], String::new()).await.status, 200);
        }
    }
}

#[tokio::test]
async fn nothing_but_a_fresh_sign_in_on_its_connection_with_a_role_opens_the_console() {
    let site = site().await;
    let (browser, page) = arrive(&site, "nobody", "Sales").await;
    assert!(
        page.status == 403 && page.text.contains("nobody@staff.test") && !browser.cookies.contains_key("sso_console")
    );

    // An admin's session cookie, as one of the app's hosts may be sent it.
    let session = Operator::sign_in(&site, "admin", "").await.browser.cookies["sso_session"].clone();
    let mut thief = Browser::default();
    let csrf = thief.get(&site.at("/admin/sign-in")).await.field("csrf").to_owned();
    let resume = thief
        .send("POST", &site.at("/admin/sign-in/company"), &[FORM], format!("csrf={csrf}"))
        .await
        .parameter("resume");
    thief.cookies.insert("sso_session".to_owned(), session);
    assert_eq!(thief.get(&site.at(&format!("/sso/onward?resume={resume}"))).await.status, 404);

    // A vendor's word for a user who has an admin's email.
    site.user("u1", "admin@staff.test", None).await;
    let request = thief.get(&format!("{}?resume={resume}", site.route("orion", "login"))).await.authn_request().id;
    assert_eq!(thief.bring(&site.message("orion", "rep-1").answering(&request)).await.status, 404);
    assert!(!thief.cookies.contains_key("sso_console"));
}

const SCOPES: [&str; 5] = ["metrics", "read", "sign-in", "directory", "launch"];

fn token_of(scope: &str) -> String {
    format!("{scope}-0123456789abcdef")
}

async fn with_a_token_for_each_scope() -> Site {
    let folder = Folder::new(&SCOPES.map(|scope| format!("tokens.{scope}.scopes = ['{scope}']\n")).concat()).await;
    let lines = SCOPES.map(|scope| format!("{scope} {}\n", token_of(scope))).concat();
    folder.write("secrets/api_token", folder.read("secrets/api_token") + &lines);
    Site::serve(folder, "").await
}

async fn call_as(site: &Site, scope: &str, method: &str, path: &str) -> Page {
    let bearer = format!("Bearer {}", token_of(scope));
    Browser::default().send(method, &site.at(path), &[("authorization", &bearer)], String::new()).await
}

fn is_within(scope: &str, method: &str, path: &str) -> bool {
    let under = |parts: &[&str]| parts.contains(&path.split('/').nth(3).unwrap_or_default());
    let is_shadow = path.ends_with("/shadow");
    match scope {
        "metrics" => path == "/metrics",
        "read" => method == "GET" && path != "/metrics" && !under(&["links"]),
        "sign-in" => is_shadow || under(&["codes", "links", "sessions", "discovery"]),
        "launch" => under(&["outbound"]),
        _ => {
            let records = ["users", "bindings", "household-mappings", "organizations", "federations", "connections"];
            !is_shadow && !path.ends_with("/sign-ins") && (under(&records) || under(&["sessions", "events"]))
        }
    }
}

#[tokio::test]
async fn every_api_call_admits_exactly_the_scopes_that_it_should() {
    let site = with_a_token_for_each_scope().await;
    let mut paths = site.open("/api/v1/openapi.json").await.json()["paths"].as_object().unwrap().clone();
    paths.remove("/api/v1/openapi.json");
    paths.insert("/metrics".to_owned(), json!({ "get": Value::Null }));
    for (path, operations) in &paths {
        for (method, scope) in
            operations.as_object().unwrap().keys().flat_map(|it| SCOPES.map(|scope| (it.to_uppercase(), scope)))
        {
            let reply = call_as(&site, scope, &method, &path.replace(['{', '}'], "")).await;
            assert_eq!(
                reply.status != 403,
                is_within(scope, &method, path),
                "{scope}: {method} {path}: {}",
                reply.text
            );
            assert!(reply.status != 401 && reply.status < 500);
        }
    }
}

#[tokio::test]
async fn a_slip_in_a_label_never_lifts_a_limit_and_a_leaked_token_can_always_be_taken_out() {
    let site = with_a_token_for_each_scope().await;
    let tokens = site.folder.read("secrets/api_token");
    site.folder.write("secrets/api_token", tokens.replace("read read", "raed read"));
    assert!(site.node.reload().await.unwrap_err().to_string().contains("tokens.read: no line"));
    assert_eq!(call_as(&site, "read", "DELETE", "/api/v1/users/u1").await.status, 403);
    site.folder.run("serve").await.expect(1, &["did you mean `raed`"]);

    site.folder.write("secrets/api_token", tokens.replace("read read", "# read"));
    site.node.reload().await.unwrap();
    assert_eq!(call_as(&site, "read", "GET", "/api/v1/users").await.status, 401);
    site.folder.run("check").await.expect(1, &["tokens.read"]);
}

#[tokio::test]
async fn support_sees_that_a_firm_is_failing_and_can_send_it_only_a_read_only_link() {
    let (site, rotated) = (site().await, Idp::new("https://idp.test", key(1)));
    site.organization("firm").await;
    site.connect("/organizations/firm", &Idp::usual(), json!({})).await;
    let (mut support, page) = (Operator::sign_in(&site, "s", "Support").await, "/connections/organization:firm");
    let mut reference = String::new();
    for _ in 0..3 {
        assert!(!support.browser.get(&site.at(&format!("/admin{page}"))).await.text.contains("Failing"));
        let refused = Browser::default().bring(&site.message("organization:firm", "pat").from(&rotated)).await;
        reference = refused.reference().to_owned();
    }

    assert!(support.browser.get(&site.at(&format!("/admin{page}"))).await.text.contains("Failing"));
    let attempt = support.browser.get(&site.at(&format!("/admin/attempts/{reference}"))).await;
    assert!(attempt.text.contains(&format!("{page}/read-only-links")));
    assert_eq!(support.status(&site, "POST", &format!("{page}/setup-links"), "read_only=true").await, 403);
    assert_eq!(support.status(&site, "POST", &format!("{page}/read-only-links"), "read_only=false").await, 200);
    let links = site.list("/organizations/firm/setup-links").await;
    assert_eq!(Vec::from_iter(links.iter().map(|link| link["read_only"].clone())), [true]);
}

async fn enter_by_token(site: &Site) -> (Operator, u16) {
    let (mut browser, url) = (Browser::default(), site.at("/admin/sign-in"));
    let csrf = browser.get(&url).await.field("csrf").to_owned();
    let fields = query(&[("csrf", &csrf), ("token", site.folder.read("secrets/admin_token").trim())]);
    let status = browser.send("POST", &url, &[FORM], fields).await.status;
    (Operator { browser, csrf }, status)
}

#[tokio::test]
async fn without_allow_token_no_token_opens_the_console_and_the_sessions_of_tokens_end_for_good() {
    let mut site = site().await;
    let ((mut by_token, _), mut by_idp) = (enter_by_token(&site).await, Operator::sign_in(&site, "admin", "").await);
    assert!(by_token.is_in(&site).await);

    site.reconfigure("console.allow_token = false").await;
    assert!(!by_token.is_in(&site).await && by_idp.is_in(&site).await);
    assert_eq!(enter_by_token(&site).await.1, 401);
    assert!(!site.open("/admin/sign-in").await.text.contains("Admin token"));

    site.reconfigure("console.allow_token = true").await;
    assert!(!by_token.is_in(&site).await && enter_by_token(&site).await.0.is_in(&site).await);
}

#[tokio::test]
async fn check_points_out_a_console_that_nobody_can_enter() {
    let mut site = site().await;
    site.reconfigure("console.allow_token = false").await;
    assert!(!site.folder.run("check").await.expect(0, &[]).text.contains("nobody can enter"));

    site.call("PATCH", "/organizations/staff/sso", json!({ "enabled": false })).await;
    site.folder
        .run("check")
        .await
        .expect(0, &["nobody can enter", "organization:staff is not set up or is switched off"]);
    site.reconfigure("console.roles =").await;
    site.folder.run("check").await.expect(0, &["nobody can enter", "console.roles names nobody"]);
    site.reconfigure("console.connection =").await;
    site.folder.run("check").await.expect(0, &["nobody can enter", "console.connection is not set"]);
    assert!(site.open("/admin/sign-in").await.text.contains("The console is closed"));
}

#[tokio::test]
async fn issued_tokens_name_their_kind_and_one_without_a_prefix_works_too() {
    let site = site().await;
    let link = site.call("POST", "/organizations/staff/setup-links", Value::Null).await;
    let scim = site.call("POST", "/organizations/staff/scim-tokens", Value::Null).await;
    for (kind, token) in [
        ("api", site.folder.read("secrets/api_token").trim()),
        ("admin", site.folder.read("secrets/admin_token").trim()),
        ("scim", scim["token"].as_str().unwrap()),
        ("setup", link["url"].as_str().unwrap().rsplit('/').next().unwrap()),
    ] {
        assert_eq!(token.strip_prefix(&format!("advsso_{kind}_")).map(str::len), Some(43), "{kind}");
    }

    site.folder.write("secrets/api_token", "ab".repeat(32));
    site.node.reload().await.unwrap();
    site.get("/users/u1").await;
}
