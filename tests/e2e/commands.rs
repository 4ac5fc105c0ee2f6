use std::os::unix::fs::PermissionsExt;

use serde_json::json;
use sso_core::clock::Clock;
use sso_core::registry::Registry;
use time::Duration;

use crate::kit::{Folder, Idp, key, run};

const TRUST: &str = "--idp-metadata idp.xml --sp-entity-id sp --acs-url https://sso.test/acs";

fn captured() -> crate::kit::Message {
    Idp::usual()
        .message("sp".to_owned(), "https://sso.test/acs".to_owned(), "rep-1", Clock::default().now())
        .attribute("role", "a")
}

#[tokio::test]
async fn init_makes_an_installation_that_passes_check_and_never_overwrites() {
    let folder = Folder::new("").await;
    folder.run("init new").await.expect(0, &["wrote new/config.toml"]);
    let contents =
        || folder.files("new").iter().map(|file| folder.read(file)).collect::<std::collections::BTreeSet<_>>();
    let before = contents();
    assert!(!folder.run("init new").await.expect(0, &["kept"]).text.contains("wrote"));
    assert!(!folder.run("check --config new/config.toml").await.expect(0, &[]).text.contains("warning"));
    assert_eq!((contents(), before.len()), (before, 8));
    assert!(
        folder.files("new/secrets").iter().all(|file| file.metadata().unwrap().permissions().mode() & 0o777 == 0o600)
    );
}

#[tokio::test]
async fn providers_lists_the_enabled_vendors_first_or_only_the_one_that_is_named() {
    let folder = Folder::new("").await;
    assert!(folder.run("providers").await.expect(0, &[]).stdout.starts_with("orion "));
    let sei = folder.run("providers sei").await.expect(0, &[]).stdout;
    let headings = sei.lines().filter(|line| !line.starts_with(' ')).map(|line| &line[..25]);
    assert_eq!(Vec::from_iter(headings), ["sei              inbound ", "sei              outbound"]);
    folder.run("providers orian").await.expect(1, &["there is no vendor \"orian\"", " orion,"]);
}

#[tokio::test]
async fn providers_and_the_default_configuration_list_every_registered_vendor() {
    let (folder, registry) = (Folder::new("").await, Registry::collect().unwrap());
    let listed = folder
        .run("providers")
        .await
        .expect(0, &["orion            inbound   enabled", "lpl              inbound   disabled"])
        .stdout;
    let inbound = registry.inbound().map(|(vendor, _)| (vendor.slug(), "inbound"));
    let all: Vec<_> = inbound.chain(registry.outbound().map(|(vendor, _)| (vendor.slug(), "outbound"))).collect();
    assert!(all.len() >= 17);
    for (slug, direction) in all {
        assert!(listed.contains(&format!("{slug:<16} {direction}")), "{slug}");
        assert!(include_str!("../../config.toml").contains(&format!("[sso.{slug}.{direction}]")), "{slug}");
    }
}

#[test]
fn wrong_usage_exits_with_two_and_a_missing_file_with_one() {
    for arguments in [&[][..], &["serv"], &["inspect", "x.xml"], &["import", "things", "x.csv"], &["certs", "rotate"]] {
        run(arguments).expect(2, &[]);
    }
    run(&["serve", "--config", "absent/config.toml"]).expect(1, &["absent/config.toml", "advisor-sso init"]);
    run(&["metadata", "absent.xml"]).expect(1, &["absent.xml"]);
}

#[tokio::test]
async fn inspect_reads_xml_base64_or_a_form_body() {
    let (folder, xml) = (Folder::new("").await, captured().xml());
    let base64 = sso_core::saml::encode_post(&xml);
    let form = url::form_urlencoded::Serializer::new(String::new())
        .extend_pairs([("RelayState", "/"), ("SAMLResponse", &base64)])
        .finish();
    for capture in [xml, format!("{base64}\r\n"), form] {
        folder.write("capture", capture);
        let report = folder.run(&format!("inspect capture {TRUST} --json")).await.expect(0, &[]).json();
        assert_eq!(
            json!([report["accepted"], report["error"], report["name_id"], report["attributes"]]),
            json!([true, null, "rep-1", { "role": ["a"] }])
        );
    }
}

#[tokio::test]
async fn inspect_prints_each_check_and_exits_with_one_on_a_refusal() {
    let folder = Folder::new("").await;
    let old = captured().answering("_asked").issued_ago(Duration::days(1));
    folder.write("capture", old.xml());
    folder
        .run(&format!("inspect capture {TRUST}"))
        .await
        .expect(1, &["ok       Signature", "FAILED", "Refused: expired"]);
    let then = format!("inspect capture {TRUST} --at {}", sso_core::clock::Timestamp::from(old.draft.issued_at));
    let refused = folder.run(&format!("{then} --request-id _other --json")).await.expect(1, &[]).json();
    assert_eq!(
        json!([refused["accepted"], refused["error"], refused["name_id"]]),
        json!([false, "unknown_request", null])
    );
    folder.run(&then).await.expect(1, &["--request-id _asked"]);
    folder.run(&format!("{then} --request-id _asked")).await.expect(0, &["Accepted. NameID: rep-1"]);
}

#[tokio::test]
async fn inspect_takes_a_connections_trust_from_the_config_or_finds_the_idp_in_an_aggregate() {
    let folder =
        Folder::new("sso.orion.inbound.sp_entity_id = 'sp'\nsso.orion.inbound.acs_url = 'https://sso.test/acs'").await;
    folder.write("capture", captured().xml());
    folder.run("inspect capture --connection orion").await.expect(0, &["Accepted"]);
    assert!(!folder.path("data").exists());

    let entity = |idp: Idp| idp.metadata().rsplit("?>").next().unwrap().to_owned();
    let entities =
        [Idp::new("https://a.test", key(1)), Idp::usual(), Idp::new("https://b.test", key(2))].map(entity).concat();
    folder.write(
        "idp.xml",
        format!("<EntitiesDescriptor xmlns='urn:oasis:names:tc:SAML:2.0:metadata'>{entities}</EntitiesDescriptor>"),
    );
    folder.run(&format!("inspect capture {TRUST}")).await.expect(0, &["Accepted"]);
    assert_eq!(
        folder.run("metadata idp.xml --json").await.json()["identity_providers"][1]["signing_certs"][0]["sha256"],
        key(0).certificate().sha256()
    );
    folder.run("check").await.expect(1, &["3 identity providers", "idp_entity_id"]);
}
