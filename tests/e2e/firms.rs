//! Organizations and federations: setting them up, and finding their users.

use serde_json::{Value, json};

use crate::kit::{Browser, Idp, Site, key};

const NORTH: &str = "organization:north";

/// `n1` is in North, whose IdP is the usual one.
async fn north(options: Value) -> Site {
    let site = Site::start("").await;
    site.organization("north").await;
    site.user("n1", "Kim@North.test", Some("north")).await;
    site.connect("/organizations/north", &Idp::usual(), options).await;
    site
}

#[tokio::test]
async fn our_metadata_comes_first_and_a_connection_works_as_soon_as_it_is_put() {
    let (site, mut browser) = (Site::start("").await, Browser::default());
    site.organization("north").await;
    site.user("n1", "kim@north.test", Some("north")).await;
    assert_eq!(
        browser.get(&site.route(NORTH, "metadata")).await.between("Location=\"", "\""),
        site.route(NORTH, "acs")
    );
    let message = site.message(NORTH, "kim@north.test");
    site.refuses(&message, "connection_disabled").await;

    let put = site
        .call("PUT", "/organizations/north/sso", json!({ "enabled": true, "metadata_xml": Idp::usual().metadata() }))
        .await;
    assert_eq!(
        (&put, &put["in_effect"]["idp_entity_id"]),
        (&site.get("/organizations/north/sso").await, &json!("https://idp.test"))
    );
    assert!(Browser::default().bring(&message).await.location().starts_with("https://idp.test/sso?"));
    assert!(site.list("/sessions").await.is_empty());
    let request = browser.get(&site.at("/login?email=+Kim@NORTH.test&return_to=/plans&state=s")).await.authn_request();
    let signed_in = site.redeem(&browser.bring(&message.clone().answering(&request.id)).await).await;
    assert_eq!(
        [&signed_in["user"]["id"], &signed_in["connection"], &signed_in["return_to"], &signed_in["state"]],
        ["n1", NORTH, "/plans", "s"]
    );

    site.call("PUT", "/organizations/north/sso", json!({ "enabled": false })).await;
    site.refuses(&message, "connection_disabled").await;
    site.call("PUT", "/organizations/north/sso", json!({ "enabled": true, "allow_idp_initiated": true })).await;
    site.sign_in(&message).await;
    site.call("DELETE", "/organizations/north/sso", Value::Null).await;
    site.refuses(&message, "connection_disabled").await;
}

#[tokio::test]
async fn wrong_settings_are_refused_and_the_working_ones_stay() {
    let site = north(json!({})).await;
    let ours = site.open("/organizations/north/sso/saml2/metadata").await.text;
    let cases = [
        (json!({ "metadata_xml": ours }), "SP metadata"),
        (json!({ "metadata_xml": "<html>" }), "XML"),
        (json!({ "metadata_xml": Idp::usual().metadata(), "metadata_url": "https://idp.test/m" }), "not both"),
        (json!({ "metadata_xml": Idp::usual().metadata(), "idp_entity_id": "other" }), "not \"other\""),
        (json!({ "metadata_url": "http://idp.test/metadata" }), "https://"),
        (json!({ "acs_url": site.route("orion", "acs") }), "another route"),
        (json!({ "clock_skew_seconds": 3600 }), "900"),
    ];
    for (mut sso, cause) in cases {
        sso["enabled"] = json!(true);
        let problem = site.problem("PUT", "/organizations/north/sso", sso, 400, "invalid_request").await;
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
    site.sign_in(&site.message(NORTH, "kim@north.test")).await;
    site.organization("south").await;
    site.problem("PUT", "/organizations/south/sso", json!({ "enabled": true }), 400, "invalid_request").await;
    site.problem("PUT", "/organizations/west/sso", json!({ "enabled": false }), 404, "not_found").await;
}

#[tokio::test]
async fn a_firm_keeps_its_older_acs_url_and_no_other_can_take_it() {
    let site = north(json!({})).await;
    let acs = site.at("/sso/north-legacy/saml2/acs");
    site.connect("/organizations/north", &Idp::usual(), json!({ "acs_url": acs })).await;
    site.organization("south").await;
    site.problem("PUT", "/organizations/south/sso", json!({ "enabled": false, "acs_url": acs }), 409, "conflict").await;
    let message = Idp::usual().message(site.route(NORTH, "metadata"), acs, "kim@north.test", site.clock.now());
    assert_eq!(site.sign_in(&message).await["connection"], NORTH);
}

#[tokio::test]
async fn the_email_comes_from_a_usual_claim_and_the_first_match_is_bound() {
    let site = north(json!({})).await;
    let claims = [
        "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/emailaddress",
        "Email",
        "mail",
        "urn:oid:0.9.2342.19200300.100.1.3",
    ];
    for claim in claims {
        assert_eq!(
            site.sign_in(&site.message(NORTH, "_once").transient().attribute(claim, "KIM@north.test")).await["user"]["id"],
            "n1"
        );
    }
    assert!(site.list("/bindings?user_id=n1").await.is_empty());

    site.sign_in(&site.message(NORTH, "00u7").attribute("email", "kim@north.test")).await;
    site.user("n2", "renamed@north.test", Some("north")).await;
    assert_eq!(
        site.sign_in(&site.message(NORTH, "00u7").attribute("email", "renamed@north.test")).await["user"]["id"],
        "n1"
    );
}

#[tokio::test]
async fn with_email_attribute_nothing_else_is_taken_for_the_email() {
    let site = north(json!({ "email_attribute": "work" })).await;
    let message = site.message(NORTH, "kim@north.test").attribute("email", "kim@north.test");
    site.refuses(&message, "user_not_found").await;
    site.sign_in(&message.attribute("work", "kim@north.test")).await;
}

#[tokio::test]
async fn an_email_that_is_shared_or_only_looks_the_same_signs_nobody_in() {
    let site = north(json!({})).await;
    site.refuses(&site.message(NORTH, "\u{212a}im@north.test"), "user_not_found").await;
    site.user("n2", "kim@north.test", Some("north")).await;
    assert!(site.refuses(&site.message(NORTH, "kim@north.test"), "user_not_found").await.contains("share the email"));
    site.call("PUT", "/users/n1", json!({ "email": "kim@north.test", "organization_id": "north", "active": false }))
        .await;
    assert_eq!(site.sign_in(&site.message(NORTH, "kim@north.test")).await["user"]["id"], "n2");
}

#[tokio::test]
async fn jit_creates_people_in_the_organizations_domains_and_says_so() {
    let site = north(json!({})).await;
    let newcomer = site
        .message(NORTH, "00u8")
        .attribute("email", "New@north.test")
        .attribute("firstName", "New")
        .attribute("sn", "Hire");
    site.refuses(&newcomer, "user_not_found").await;
    site.connect("/organizations/north", &Idp::usual(), json!({ "jit": true })).await;
    for outside in ["new@other.test", "new@sub.north.test", "new@north.test.evil.test"] {
        site.refuses(&site.message(NORTH, outside), "user_not_found").await;
    }
    let (first, second) = (site.sign_in(&newcomer).await, site.sign_in(&newcomer).await);
    assert_eq!(
        (&first["user_created"], &second["user_created"], &first["user"]),
        (&json!(true), &json!(false), &second["user"])
    );
    assert_eq!([&first["user"]["name"], &first["user"]["organization_id"]], ["New Hire", "north"]);

    let path = format!("/users/{}", first["user"]["id"].as_str().unwrap());
    site.call("PUT", &path, json!({ "email": "new@north.test", "organization_id": "north", "active": false })).await;
    site.refuses(&site.message(NORTH, "new@north.test"), "user_inactive").await;
    site.call("DELETE", &path, Value::Null).await;
    assert_ne!(site.sign_in(&newcomer).await["user"]["id"], first["user"]["id"]);
}

#[tokio::test]
async fn first_sign_ins_that_race_make_one_user_and_one_binding() {
    let site = north(json!({ "jit": true })).await;
    let messages = [
        site.message(NORTH, "00ua").attribute("email", "a@north.test"),
        site.message(NORTH, "b@north.test").transient(),
        site.message(NORTH, "00uk").attribute("email", "kim@north.test"),
    ];
    let mut posts = tokio::task::JoinSet::new();
    for (acs, xml) in messages.iter().cycle().take(24).map(|message| (message.acs.clone(), message.xml())) {
        posts.spawn(async move { Browser::default().post_xml(&acs, &xml).await });
    }
    let mut created = 0;
    for page in posts.join_all().await {
        created += usize::from(site.redeem(&page).await["user_created"] == true);
    }
    assert_eq!((created, site.list("/users?organization_id=north").await.len()), (2, 3));
    assert_eq!(site.list(&format!("/bindings?connection={NORTH}")).await.len(), 2);
}

#[tokio::test]
async fn a_domain_belongs_to_one_organization() {
    let site = north(json!({})).await;
    let with = |domains: Value| json!({ "name": "A firm", "domains": domains });
    site.problem("PUT", "/organizations/south", with(json!(["south.test", "NORTH.test"])), 409, "conflict").await;
    site.problem("PUT", "/organizations/south", with(json!(["*.south.test"])), 400, "invalid_request").await;
    site.problem("GET", "/organizations/south", Value::Null, 404, "not_found").await;
    assert_eq!(
        site.call("PUT", "/organizations/north", with(json!(["Bücher.test"]))).await["domains"],
        json!(["xn--bcher-kva.test"])
    );
    site.call("PUT", "/organizations/south", with(json!(["north.test"]))).await;
    assert!(site.open("/login?email=kim@b%C3%BCcher.test").await.location().starts_with("https://idp.test/sso"));
}

#[tokio::test]
async fn the_login_page_finds_the_federation_of_an_organization_without_an_idp() {
    let site = north(json!({})).await;
    site.organization("south").await;
    site.problem(
        "PUT",
        "/federations/net",
        json!({ "name": "Net", "organization_ids": ["west"] }),
        400,
        "invalid_request",
    )
    .await;
    site.call("PUT", "/federations/net", json!({ "name": "Net", "organization_ids": ["north", "south"] })).await;
    site.connect("/federations/net", &Idp::new("https://net.test", key(1)), json!({})).await;
    assert!(site.open("/login?email=a@south.test").await.location().starts_with("https://net.test/sso"));
    assert!(site.open("/login?email=a@north.test").await.location().starts_with("https://idp.test/sso"));
    let unknown = site.open("/login?email=%22%3E%3Cb%3E@west.test&state=%22%3E%3Cb%3E").await;
    assert!(unknown.text.contains("not set up for west.test") && !unknown.text.contains("<b>"), "{}", unknown.text);
}

#[tokio::test]
async fn a_public_mail_domain_is_taken_with_a_warning_from_the_api_and_from_an_import() {
    let site = Site::start("").await;
    let own = site.call("PUT", "/organizations/a", json!({ "name": "A", "domains": ["gmail.com.a.test"] })).await;
    let public = site.call("PUT", "/organizations/b", json!({ "name": "B", "domains": ["GMail.com", "b.test"] })).await;

    assert!(own.get("warnings").is_none());
    assert!(public["warnings"][0].as_str().unwrap().starts_with("gmail.com is a public mail domain"));
    assert_eq!(site.get("/organizations/b").await, public);
    site.folder.write("firms.csv", "id,name,domains\nc,C,c.test\nd,D,yahoo.com\n");
    site.folder
        .run("import organizations firms.csv")
        .await
        .expect(0, &["row 3: yahoo.com is a public mail", "2 created"]);
}
