//! The sign-in page and the error pages.

use serde_json::{Value, json};

use crate::kit::{Browser, Idp, Site};

async fn first_button(site: &Site, browser: &mut Browser) -> String {
    let page = browser.get(&site.at("/login?state=s")).await;
    page.between(" primary\"", "</").to_owned()
}

#[tokio::test]
async fn the_sign_in_page_puts_the_last_choice_first_while_it_still_works() {
    let (site, mut browser) = (Site::start("").await, Browser::default());
    site.organization("north").await;
    site.connect("/organizations/north", &Idp::usual(), json!({})).await;

    browser.get(&site.route("orion", "login")).await;
    assert_eq!(
        first_button(&site, &mut browser).await,
        r#" href="/sso/orion/saml2/login?state=s">Sign in with Orion again"#
    );
    browser.get(&site.at("/login?email=a@north.test")).await;
    assert!(first_button(&site, &mut browser).await.contains("/organizations/north/sso/saml2/login?state=s"));

    site.call("DELETE", "/organizations/north", Value::Null).await;
    let page = browser.get(&site.at("/login")).await;
    assert!(page.status == 200 && !page.text.contains("again") && page.text.contains("Sign in with Orion"));
}

#[tokio::test]
async fn an_error_page_has_the_logo_and_the_way_to_support() {
    let mut site = Site::start("").await;
    assert!(!site.open("/nowhere").await.text.contains("Contact support"));
    assert_eq!(site.open("/assets/logo").await.status, 404);

    site.folder.write("logo.svg", "<svg xmlns='http://www.w3.org/2000/svg'/>");
    site.reconfigure("app.logo = 'logo.svg'\napp.support_url = 'mailto:help@app.test'").await;
    let page = Browser::default().bring(&site.message("orion", "unknown")).await;
    assert!(page.text.contains(r#"href="mailto:help@app.test""#) && page.text.contains(r#"src="/assets/logo""#));
    assert_eq!(site.open("/assets/logo").await.header("content-type"), "image/svg+xml");

    for (wrong, cause) in
        [("app.logo = 'secrets/master.key'", "not an SVG"), ("app.support_url = 'javascript:x'", "app.support_url")]
    {
        site.folder.configure(wrong);
        site.folder.run("check").await.expect(1, &[cause]);
    }
}
