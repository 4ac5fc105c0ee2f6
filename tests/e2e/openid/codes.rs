//! Requests, codes and tokens.

use serde_json::{Value, json};
use time::Duration;

use super::{CALLBACK, SECRET, folder, provider};
use crate::kit::{Browser, Folder, Page, Site};

async fn refused_grant(site: &Site, reply: Page, status: u16, error: &str) -> Value {
    assert_eq!((reply.status, reply.json()["error"].as_str()), (status, Some(error)), "{}", reply.text);
    site.attempt_in(reply.json()["error_description"].as_str().unwrap()).await
}

#[tokio::test]
async fn it_is_off_until_a_client_is_configured() {
    let site = Site::start("").await;
    for path in ["/.well-known/openid-configuration", "/oidc/jwks", "/oidc/authorize", "/oidc/logout"] {
        assert_eq!(site.open(path).await.status, 404, "{path}");
    }
}

#[tokio::test]
async fn a_client_that_could_not_work_is_a_fault_with_its_remedy() {
    for (settings, phrase) in [
        ("app.oidc_client = 'app'", "add [oidc.clients.app]"),
        ("oidc.clients.app.redirect_uris = []", "oidc.clients.app.redirect_uris"),
        ("oidc.clients.app.redirect_uris = ['https://app.test/']", "secrets/oidc_app_secret"),
        ("oidc.clients.app.redirect_uris = ['https://app.test/']\napp.oidc_client = 'app'", "initiate_login_uri"),
    ] {
        Folder::new(settings).await.run("check").await.expect(1, &[phrase]);
    }
    let folder = Folder::new("oidc.clients.app.redirect_uris = ['https://app.test/']").await;
    folder.write("secrets/oidc_app_secret", SECRET);
    folder.run("check").await.expect(1, &["certs generate oidc"]);
}

#[tokio::test]
async fn a_request_without_a_session_waits_for_a_sign_in_and_one_with_a_session_does_not() {
    let (site, mut browser) = (Site::serve(folder("").await, "/sso-prefix").await.seeded().await, Browser::default());
    assert_eq!(site.open("/.well-known/openid-configuration").await.json()["issuer"], site.url);

    let to_idp = site.authorize(&mut browser, &[("connection", "orion"), ("nonce", "n-1")]).await;
    let message = site.message("orion", "rep-1").attribute("groups", "Planners").answering(&to_idp.authn_request().id);
    let answer = browser.bring(&message.authenticated(site.clock.now(), "urn:example:mfa")).await;

    assert!(answer.location().starts_with(CALLBACK) && answer.parameter("iss") == site.url);
    let (claims, session) = (site.id_claims(&answer).await, &site.list("/sessions").await[0]);
    let expected = json!({ "sub": "u1", "aud": "app", "nonce": "n-1", "sid": session["id"], "acr": "urn:example:mfa",
        "email": "one@firm.test", "connection": "orion", "groups": ["Planners"], "return_to": "/" });
    expected.as_object().unwrap().iter().for_each(|(name, value)| assert_eq!(&claims[name], value, "{name}"));
    assert_eq!(
        site.id_claims(&site.authorize(&mut browser, &[("connection", "orion")]).await).await["sid"],
        session["id"]
    );
}

#[tokio::test]
async fn another_sites_post_finds_the_session_although_it_brings_no_cookie() {
    let site = provider("").await;
    let (mut browser, url) =
        (site.launched_browser().await, url::Url::parse(&site.authorize_url(&[("prompt", "none")])).unwrap());
    let fields: Vec<_> = url.query_pairs().collect();
    let fields: Vec<_> = fields.iter().map(|(name, value)| (&**name, &**value)).collect();
    assert_eq!(
        site.id_claims(&browser.post_from_elsewhere(&site.at("/oidc/authorize"), &fields).await).await["sub"],
        "u1"
    );
}

#[tokio::test]
async fn a_wrong_client_or_uri_gets_a_page_and_any_other_fault_goes_to_the_client() {
    let site = provider("").await;
    let mut browser = site.launched_browser().await;
    let attempt =
        site.refusal(&site.authorize(&mut browser, &[("client_id", "a\"pp")]).await, "audience_mismatch").await;
    assert_eq!(attempt["connection"], "client:?");
    let page = site.authorize(&mut browser, &[("redirect_uri", &format!("{CALLBACK}/"))]).await;
    assert_eq!(site.refusal(&page, "recipient_mismatch").await["connection"], "client:app");

    for (changes, error) in [
        (&[("code_challenge", ""), ("code_challenge_method", "")][..], "invalid_request"),
        (&[("code_challenge_method", "plain")], "invalid_request"),
        (&[("connection", "lpl")], "invalid_request"),
        (&[("connection", "organization:nowhere")], "invalid_request"),
        (&[("response_type", "token")], "unsupported_response_type"),
        (&[("scope", "email")], "invalid_scope"),
    ] {
        site.told(&site.authorize(&mut browser, changes).await, error).await;
    }
}

#[tokio::test]
async fn a_code_serves_only_its_client_uri_and_verifier_and_a_wrong_try_spends_it() {
    let site = provider("").await;
    let mut browser = site.launched_browser().await;
    for change in [
        ("client_id", "other"),
        ("redirect_uri", "https://app.test/"),
        ("code_verifier", &"x".repeat(43)),
        ("code_verifier", ""),
    ] {
        let code = site.authorize(&mut browser, &[]).await.parameter("code");
        refused_grant(&site, site.exchange(&code, &[change]).await, 400, "invalid_grant").await;
        refused_grant(&site, site.exchange(&code, &[]).await, 400, "invalid_grant").await;
    }

    let answer = site.authorize(&mut browser, &[]).await;
    let attempt = refused_grant(
        &site,
        site.exchange(&answer.parameter("code"), &[("client_secret", "guess")]).await,
        401,
        "invalid_client",
    )
    .await;
    assert!(!attempt.to_string().contains("guess"));
    site.tokens(&answer).await;
}

#[tokio::test]
async fn a_code_ends_after_a_minute_or_with_its_session() {
    let site = provider("").await;
    let mut browser = site.launched_browser().await;
    let late = site.authorize(&mut browser, &[]).await.parameter("code");
    site.clock.advance(Duration::seconds(61));
    refused_grant(&site, site.exchange(&late, &[]).await, 400, "invalid_grant").await;

    let (code, tokens) = (
        site.authorize(&mut browser, &[]).await.parameter("code"),
        site.tokens(&site.authorize(&mut browser, &[]).await).await,
    );
    assert_eq!(site.user_info(&tokens).await.json()["sub"], "u1");
    site.call("PUT", "/users/u1", json!({ "email": "one@firm.test", "active": false })).await;

    refused_grant(&site, site.exchange(&code, &[]).await, 400, "invalid_grant").await;
    assert_eq!(site.user_info(&tokens).await.header("www-authenticate"), "Bearer error=\"invalid_token\"");
}

#[tokio::test(flavor = "multi_thread")]
async fn of_two_who_use_a_code_at_once_one_gets_tokens_and_loses_the_access_token() {
    let site = provider("").await;
    let mut browser = site.launched_browser().await;
    for _ in 0..10 {
        let code = site.authorize(&mut browser, &[]).await.parameter("code");
        let (one, other) = tokio::join!(site.exchange(&code, &[]), site.exchange(&code, &[]));
        let (won, lost) = if one.status == 200 { (one, other) } else { (other, one) };
        assert_eq!([won.status, lost.status, site.user_info(&won.json()).await.status], [200, 400, 401]);
    }
}

#[tokio::test]
async fn whoever_has_seen_the_code_cannot_make_its_access_token_and_the_database_has_neither() {
    let site = provider("").await;
    let answer = site.authorize(&mut site.launched_browser().await, &[]).await;
    let tokens = site.tokens(&answer).await;
    let (key, secret) = tokens["access_token"].as_str().unwrap().split_once('.').unwrap();

    for guess in [key.to_owned(), format!("{key}."), format!("{key}.{}", answer.parameter("code"))] {
        assert_eq!(site.user_info(&json!({ "access_token": guess })).await.status, 401);
    }
    let stored = [site.stored("SELECT id FROM tickets").await, site.stored("SELECT payload FROM tickets").await]
        .concat()
        .concat();
    assert!(!stored.contains(secret) && !stored.contains(&answer.parameter("code")));
}

#[tokio::test]
async fn a_uri_that_is_taken_away_during_the_sign_in_gets_no_code() {
    let (mut site, mut browser) = (provider("").await, Browser::default());
    let to_idp = site.authorize(&mut browser, &[("connection", "orion")]).await;
    site.reconfigure("oidc.clients.app.redirect_uris = ['https://app.test/new']").await;
    assert_eq!(
        browser.bring(&site.message("orion", "rep-1").answering(&to_idp.authn_request().id)).await.location(),
        "https://app.test/"
    );
}

#[tokio::test]
async fn a_strangers_refused_requests_count_against_the_rate_limit() {
    let (site, mut statuses) = (provider("limits.requests_per_minute = 5").await, Vec::new());
    for _ in 0..20 {
        statuses.push(site.authorize(&mut Browser::default(), &[("prompt", "none")]).await.status);
    }
    assert!(statuses[0] == 303 && statuses.contains(&429), "{statuses:?}");
}

#[tokio::test]
async fn good_sign_ins_that_start_at_the_client_do_not_count_against_the_rate_limit() {
    let site = provider("limits.requests_per_minute = 8").await;
    for _ in 0..12 {
        let mut browser = Browser::default();
        let request = site.authorize(&mut browser, &[("connection", "orion")]).await.authn_request().id;
        site.tokens(&browser.bring(&site.message("orion", "rep-1").answering(&request)).await).await;
    }
}

#[tokio::test]
async fn with_claims_by_scope_the_token_and_user_info_have_only_what_was_asked_for() {
    let mut site = provider("").await;
    site.call("PUT", "/users/u1", serde_json::json!({ "email": "one@firm.test", "name": "One" })).await;
    let mut browser = site.launched_browser().await;
    let cases = [
        (false, "openid", "email name groups"),
        (true, "openid", ""),
        (true, "openid email", "email"),
        (true, "groups profile openid", "name groups"),
        (true, "openid emails offline_access", ""),
    ];
    for (is_by_scope, scope, expected) in cases {
        site.reconfigure(&format!("oidc.clients.app.claims_by_scope = {is_by_scope}")).await;
        let tokens = site.tokens(&site.authorize(&mut browser, &[("scope", scope)]).await).await;
        for claims in [super::part(tokens["id_token"].as_str().unwrap(), 1), site.user_info(&tokens).await.json()] {
            let told = ["email", "name", "groups"].into_iter().filter(|name| claims.get(name).is_some());
            assert_eq!(Vec::from_iter(told).join(" "), expected, "{scope}");
            assert_eq!([&claims["sub"], &claims["connection"]], ["u1", "orion"]);
        }
    }
}

#[tokio::test]
async fn a_code_that_met_a_fault_of_ours_can_be_tried_again() {
    let site = provider("").await;
    let answer = site.authorize(&mut site.launched_browser().await, &[]).await;

    site.stored("ALTER TABLE sessions RENAME COLUMN clients TO lost").await;
    let refused = site.exchange(&answer.parameter("code"), &[]).await;
    site.stored("ALTER TABLE sessions RENAME COLUMN lost TO clients").await;

    assert_eq!(refused.json()["error"], "temporarily_unavailable");
    assert_eq!(site.id_claims(&answer).await["sub"], "u1");
}
