//! What `inspect` and `metadata` do with exceptions, standard input and a vendor's metadata.

use std::fs::File;
use std::process::Command;

use serde_json::json;
use sso_core::clock::Clock;
use sso_core::saml::SpMetadata;

use crate::kit::{Folder, Idp, key};

const TRUST: &str = "--idp-metadata idp.xml --sp-entity-id sp --acs-url https://sso.test/acs";

async fn with_capture(in_response_to: Option<&str>) -> Folder {
    let mut message = Idp::usual().message("sp".into(), "https://sso.test/acs".into(), "rep-1", Clock::default().now());
    message.draft.in_response_to = in_response_to.map(str::to_owned);
    let folder = Folder::new("").await;
    folder.write("capture", message.xml());
    folder
}

#[tokio::test]
async fn inspect_names_the_exception_that_would_help_and_applies_it() {
    let folder = with_capture(Some("from-the-dashboard")).await;
    let inspect = async |options: &str| folder.run(&format!("inspect capture {TRUST}{options}")).await;
    inspect(" --tolerate no_recipient").await.expect(1, &["unknown_request", "unknown_in_response_to"]);
    inspect(" --tolerate no_recipient --tolerate unknown_in_response_to").await.expect(0, &["warning", "Accepted."]);
    inspect(" --tolerate no_signature").await.expect(2, &["no_bearer_expiry"]);
}

#[tokio::test]
async fn inspect_reads_standard_input() {
    let folder = with_capture(None).await;
    let mut inspect = Command::new(env!("CARGO_BIN_EXE_advisor-sso"));
    inspect.args(["inspect", "-"]).args(TRUST.split(' ')).current_dir(folder.path(""));
    let output = inspect.stdin(File::open(folder.path("capture")).unwrap()).output().unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().contains("Accepted. NameID: rep-1"));
}

#[tokio::test]
async fn metadata_reads_a_service_provider_too() {
    let (folder, certificates) = (Folder::new("").await, [key(1).certificate().clone()]);
    let sp = SpMetadata {
        entity_id: "urn:crm",
        acs_url: "https://crm.test/acs",
        signs_requests: false,
        name_id_format: None,
        signing_certs: &[],
        encryption_certs: &certificates,
    };
    folder.write("sp.xml", sp.to_xml());
    folder.run("metadata sp.xml").await.expect(0, &["urn:crm (service provider)", "https://crm.test/acs (default)"]);
    let report = folder.run("metadata sp.xml --json").await.json();
    let read = &report["service_providers"][0];
    assert_eq!(report["identity_providers"], json!([]));
    assert_eq!(read["acs"], json!([{ "url": sp.acs_url, "index": 0, "default": true }]));
    assert_eq!(read["encryption_certs"][0]["sha256"], certificates[0].sha256());

    folder.write("sp.xml", sp.to_xml().replace("HTTP-POST", "HTTP-Artifact"));
    folder.run("metadata sp.xml").await.expect(1, &["sp.xml", "no AssertionConsumerService"]);
}
