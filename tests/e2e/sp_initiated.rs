use sso_core::saml;
use time::Duration;

use crate::kit::{APP, Browser, Folder, Idp, Message, Site};

async fn begin(site: &Site, browser: &mut Browser, query: &str) -> Message {
    let request = browser.get(&format!("{}?{query}", site.route("orion", "login"))).await.authn_request();
    site.message("orion", "rep-1").answering(&request.id)
}

#[tokio::test]
async fn return_to_and_state_come_back_and_never_reach_the_idp() {
    let (site, mut browser) = (Site::start("").await, Browser::default());
    let sent = browser.get(&site.at("/sso/orion/saml2/login?return_to=/plans%3Ftab%3D2&state=a%26%00b")).await;
    assert!(sent.location().starts_with("https://idp.test/sso?") && !sent.location().contains("plans"));
    assert!(sent.parameter("RelayState").len() < 80 && !sent.location().contains("Signature"));
    let signed_in =
        site.redeem(&browser.bring(&site.message("orion", "rep-1").answering(&sent.authn_request().id)).await).await;
    assert_eq!([&signed_in["return_to"], &signed_in["state"]], ["/plans?tab=2", "a&\0b"]);
}

#[tokio::test]
async fn it_finishes_only_in_the_browser_that_began_it() {
    let (site, mut began, mut other) = (Site::start("").await, Browser::default(), Browser::default());
    begin(&site, &mut other, "").await;
    site.refusal(&other.bring(&begin(&site, &mut began, "").await).await, "unknown_request").await;
    site.refuses(&begin(&site, &mut began, "").await, "unknown_request").await;
    assert!(site.list("/sessions").await.is_empty());
}

#[tokio::test]
async fn two_tabs_both_finish_even_if_neither_had_a_cookie_to_start_with() {
    let (site, mut browser, mut racing_tab) = (Site::start("").await, Browser::default(), Browser::default());
    let (first, second) = (begin(&site, &mut browser, "state=1").await, begin(&site, &mut racing_tab, "state=2").await);
    browser.cookies.extend(racing_tab.cookies);
    let third = begin(&site, &mut browser, "state=3").await;
    assert_eq!(browser.cookies.keys().filter(|name| name.starts_with("sso_browser_")).count(), 2);
    for (message, state) in [(second, "2"), (third, "3"), (first, "1")] {
        assert_eq!(site.redeem(&browser.bring(&message).await).await["state"], state);
    }
}

#[tokio::test]
async fn a_request_is_answered_once_in_time_and_on_its_own_connection() {
    let site = Site::start("sso.lpl.inbound = { enabled = true, idp_metadata_file = 'idp.xml' }").await;
    site.bind("lpl", "rep-1", "u1").await;
    let mut browser = Browser::default();
    let answer = begin(&site, &mut browser, "").await;
    let request = answer.draft.in_response_to.clone().unwrap();
    site.refusal(&browser.bring(&site.message("lpl", "rep-1").answering(&request)).await, "unknown_request").await;
    site.redeem(&browser.bring(&answer).await).await;
    site.refusal(&browser.bring(&answer).await, "unknown_request").await;

    let late = begin(&site, &mut browser, "").await;
    site.clock.advance(Duration::minutes(31));
    site.refusal(&browser.bring(&late.issued_ago(Duration::minutes(-31))).await, "unknown_request").await;
}

#[tokio::test]
async fn the_back_button_leads_a_signed_in_browser_to_the_app_without_a_second_session() {
    let (site, mut browser) = (Site::start("").await, Browser::default());
    let answer = begin(&site, &mut browser, "").await;
    let xml = answer.xml();
    let hop = browser.post_without_following(&answer.acs, &[("SAMLResponse", &saml::encode_post(&xml))]).await;
    site.redeem(&browser.get(hop.location()).await).await;

    assert_eq!(browser.get(hop.location()).await.location(), format!("{APP}/"));
    assert_eq!(browser.post_xml(&answer.acs, &xml).await.location(), format!("{APP}/"));
    assert_eq!(Browser::default().get(hop.location()).await.status, 404);
    site.refusal(&Browser::default().post_xml(&answer.acs, &xml).await, "replayed").await;

    let (second_answer, request) = (saml::encode_post(&answer.xml()), answer.draft.in_response_to.as_deref().unwrap());
    let form = [("SAMLResponse", second_answer.as_str()), ("RelayState", request)];
    assert_eq!(browser.post_from_elsewhere(&answer.acs, &form).await.location(), format!("{APP}/"));
    site.refusal(&Browser::default().post_from_elsewhere(&answer.acs, &form).await, "unknown_request").await;
    assert_eq!(site.list("/sessions").await.len(), 1);
}

#[tokio::test]
async fn the_request_takes_the_binding_and_the_signature_that_the_metadata_asks_for() {
    let (site, mut idp) = (Site::start("").await, Idp::usual());
    let login = async |idp: &Idp| {
        site.folder.write("idp.xml", idp.metadata());
        site.node.reload().await.unwrap();
        site.open("/sso/orion/saml2/login").await
    };
    idp.described.wants_signed_requests = true;
    assert!(login(&idp).await.parameter("SigAlg").ends_with("#rsa-sha256"));

    idp.described.sso_post = idp.described.sso_redirect.take();
    let form = login(&idp).await;
    assert_eq!(form.between("action=\"", "\""), "https://idp.test/sso");
    assert!(!form.header("content-security-policy").contains("form-action"));
    let xml = String::from_utf8(saml::decode_post(form.field("SAMLRequest")).unwrap()).unwrap();
    assert!(
        xml.contains("SignatureValue")
            && !xml.contains("RequestedAuthnContext")
            && !xml.contains("nameid-format:persistent")
    );

    idp.described.sso_post = None;
    site.refusal(&login(&idp).await, "idp_unavailable").await;
    assert!(!site.open("/login").await.text.contains("Sign in with"));
}

#[tokio::test]
async fn a_vendor_keeps_its_older_acs_url_and_entity_id() {
    let mut site = Site::start("sso.lpl.inbound.enabled = true\nsso.lpl.inbound.idp_metadata_file = 'idp.xml'").await;
    site.bind("lpl", "rep-1", "u1").await;
    for vendor in ["orion", "lpl"] {
        let acs = site.at(&format!("/api/saml/acs?vendor={vendor}"));
        site.reconfigure(&format!(
            "sso.{vendor}.inbound.acs_url = '{acs}'\nsso.{vendor}.inbound.sp_entity_id = 'Old SP'"
        ))
        .await;
        assert_eq!(Browser::default().get(&site.route(vendor, "metadata")).await.between("Location=\"", "\""), acs);
        let message = Idp::usual().message("Old SP".to_owned(), acs, "rep-1", site.clock.now());
        assert_eq!(site.sign_in(&message).await["connection"], vendor);
    }
}

#[tokio::test]
async fn a_path_prefix_is_in_every_url_and_link() {
    let site = Site::serve(Folder::new("").await, "/sso").await.seeded().await;
    let (mut browser, login) = (Browser::default(), site.open("/login").await);
    assert!(
        login.text.contains("href=\"/sso/sso/orion/saml2/login\"") && login.text.contains("\"/sso/assets/style.css\"")
    );
    assert_eq!(site.open("/assets/style.css").await.status, 200);
    let mut answer = begin(&site, &mut browser, "").await;
    // As a proxy that strips the prefix would pass it on.
    answer.acs = answer.acs.replace("/sso/sso/", "/sso/");
    assert_eq!(site.redeem(&browser.bring(&answer).await).await["user"]["id"], "u1");
}

#[tokio::test]
async fn a_get_on_the_acs_explains_itself_and_an_unknown_vendor_is_not_found() {
    let site = Site::start("").await;
    let page = site.open("/sso/orion/saml2/acs").await;
    assert!(page.status == 405 && page.text.contains("SAML sign-in messages by POST"), "{page:#?}");
    for path in ["/sso/acme/saml2/login", "/sso/%00/saml2/metadata", "/organizations/none/sso/saml2/metadata", "/demo"]
    {
        assert_eq!(site.open(path).await.status, 404, "{path}");
    }
    assert!(site.list("/attempts").await.is_empty());
}
