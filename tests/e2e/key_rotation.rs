use std::fs;

use secrecy::ExposeSecret;
use sso_core::saml::{Certificate, KeyPair};
use time::Duration;

use crate::kit::{Folder, Site, key};
use crate::providers::shared_outbound::{for_user, launch, published, received, site_with};

const KEY: &str = "secrets/wealthbox_saml.key";
const NEXT_KEY: &str = "secrets/wealthbox_saml_rotation.key";
const CERTIFICATE: &str = "certs/sso/idp/wealthbox/signing/saml.crt";
const NEXT_CERTIFICATE: &str = "certs/sso/idp/wealthbox/signing/saml_rotation.crt";

fn certificate(folder: &Folder, name: &str) -> Certificate {
    Certificate::parse_all(folder.read(name).as_bytes()).unwrap().remove(0)
}

/// Returns the NameID.
async fn signs_with(site: &Site, certificate: &Certificate) -> String {
    site.node.reload().await.unwrap();
    let mut only_that = published(site, "wealthbox").await;
    only_that.signing_certs = vec![certificate.clone()];
    let way_in = site.call("POST", "/outbound/wealthbox", for_user("u1")).await;
    received(site, &only_that, way_in["body"]["SAMLResponse"].as_str().unwrap()).name_id().to_owned()
}

#[tokio::test]
async fn a_rotation_publishes_both_certificates_then_switches_and_keeps_the_name_id() {
    let site = site_with(&["wealthbox"]).await;
    let old = certificate(&site.folder, CERTIFICATE);
    site.folder.run("certs promote wealthbox").await.expect(1, &["certs rotate wealthbox"]);
    site.folder.run("certs generate wealthbox").await.expect(1, &["already exists"]);
    site.folder.run("certs rotate wealthbox --days 2000").await.expect(0, &[]);
    site.folder.run("certs rotate wealthbox").await.expect(1, &["certs promote wealthbox"]);
    let (name_id, new) = (signs_with(&site, &old).await, certificate(&site.folder, NEXT_CERTIFICATE));
    let during = published(&site, "wealthbox").await;
    assert_eq!((during.signing_certs, during.valid_until), (vec![old, new.clone()], Some(new.not_after())));

    site.folder.run("certs promote wealthbox").await.expect(0, &[new.sha256()]);
    assert_eq!(signs_with(&site, &new).await, name_id);
    assert_eq!(published(&site, "wealthbox").await.signing_certs, [new]);
    site.folder.run("certs generate redtail").await.expect(1, &["wealthbox", "sp-signing"]);
}

#[tokio::test]
async fn an_interrupted_rotate_or_promote_leaves_a_working_pair_and_can_be_run_again() {
    let site = site_with(&["wealthbox"]).await;
    let (folder, waiting) = (&site.folder, format!("{NEXT_CERTIFICATE}.new"));
    folder.run("certs rotate wealthbox").await.expect(0, &[]);
    let (old, new) = (certificate(folder, CERTIFICATE), certificate(folder, NEXT_CERTIFICATE));
    let rename = |from: &str, to: &str| fs::rename(folder.path(from), folder.path(to)).unwrap();

    // Stopped with the new key written, and its certificate not yet published.
    rename(NEXT_CERTIFICATE, &waiting);
    signs_with(&site, &old).await;
    folder.run("certs rotate wealthbox").await.expect(0, &[new.sha256()]);

    // Stopped with the certificate promoted, and its key not yet.
    rename(NEXT_CERTIFICATE, CERTIFICATE);
    signs_with(&site, &new).await;
    folder.run("certs promote wealthbox").await.expect(0, &[new.sha256()]);
    assert!(!folder.path(NEXT_KEY).exists());
    signs_with(&site, &new).await;
}

#[tokio::test]
async fn a_certificate_whose_key_is_missing_is_not_promoted() {
    let site = site_with(&["wealthbox"]).await;
    site.folder.write(NEXT_CERTIFICATE, key(1).certificate().pem());
    site.folder.run("certs promote wealthbox").await.expect(1, &["wealthbox_saml_rotation.key"]);
    site.node.reload().await.unwrap();
    assert_eq!(published(&site, "wealthbox").await.signing_certs[1], *key(1).certificate());
    launch(&site, "wealthbox", for_user("u1")).await;
}

#[tokio::test]
async fn a_missing_mismatched_or_expired_pair_stops_launches_only_and_is_named() {
    let mut site = site_with(&["wealthbox"]).await;
    let now = site.clock.now().datetime();
    let expired = KeyPair::generate("old", now - Duration::days(9), now - Duration::days(1)).unwrap();
    let pem = |pair: &KeyPair| pair.key().to_pem().unwrap().expose_secret().to_owned();
    let cases = [
        (None, &expired, KEY, "cannot be read"),
        (Some(key(1)), &key(2), KEY, "not the key of"),
        (Some(expired.clone()), &expired, CERTIFICATE, "expired"),
    ];
    for (key, certified, file, cause) in cases {
        match key {
            Some(pair) => site.folder.write(KEY, pem(&pair)),
            None => fs::remove_file(site.folder.path(KEY)).unwrap(),
        }
        site.folder.write(CERTIFICATE, certified.certificate().pem());
        site.folder.run("check").await.expect(1, &[file, cause]);
        site = site.restart().await;
        assert!(site.node.service().report().await.unwrap().faults[0].place.ends_with(file));
        let problem = site.problem("POST", "/outbound/wealthbox", for_user("u1"), 503, "signing_unavailable").await;
        assert!(problem["hint"].as_str().unwrap().contains(file));
        site.signed_in_browser().await;
    }
    site.folder.run("certs rotate wealthbox").await.expect(0, &[]);
    site.folder.run("certs promote wealthbox").await.expect(0, &[]);
    signs_with(&site, &certificate(&site.folder, CERTIFICATE)).await;
}

#[tokio::test]
async fn a_reload_that_fails_keeps_the_old_state_and_says_why() {
    let mut site = site_with(&["wealthbox"]).await;
    site.folder.configure("sso.orion.inbound.enabled = false");
    site.folder.write(KEY, "half a key");
    assert!(site.node.reload().await.unwrap_err().to_string().contains(KEY));
    site.folder.configure("app.urll = 'x'");
    assert!(site.node.reload().await.unwrap_err().to_string().contains("app.urll"));
    launch(&site, "wealthbox", for_user("u1")).await;
    site.signed_in_browser().await;
}

#[tokio::test]
async fn our_decryption_key_is_published_ahead_and_the_old_one_still_decrypts_afterwards() {
    let site = Site::start("").await;
    let old = certificate(&site.folder, "certs/sso/sp/encryption/saml.crt");
    for command in ["rotate", "promote"] {
        site.folder.run(&format!("certs {command} sp-decryption")).await.expect(0, &[]);
        site.node.reload().await.unwrap();
        let metadata = site.open("/sso/orion/saml2/metadata").await.text;
        assert_eq!(metadata.matches("use=\"encryption\"").count(), 1, "ADFS does not import two");
        assert!(!metadata.contains(old.pem().lines().nth(5).unwrap()));
        let settings = site.node.service().settings();
        assert!(
            settings.decryption_keys().len() == 2 && settings.decryption_keys().iter().any(|key| key.matches(&old))
        );
    }
}
