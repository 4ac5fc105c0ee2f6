//! `inspect` on what people really paste.

use serde_json::{Value, json};
use sso_core::saml;
use time::Duration;

use crate::kit::{Site, query};

async fn inspect(site: &Site, capture: impl AsRef<[u8]>, code: i32) -> Value {
    site.folder.write("capture", capture);
    site.folder.run("inspect capture --connection orion --json").await.expect(code, &[]).json()
}

fn har(fields: &[&str]) -> String {
    let entry = |field: &&str| {
        let text = query(&[("SAMLResponse", field)]);
        let params = [json!({ "name": "SAMLResponse", "value": text.split_once('=').unwrap().1 })];
        let page = format!(r#"<form><input name="SAMLResponse" value="{field}"></form>"#);
        [
            json!({ "response": { "content": { "text": page } } }),
            json!({ "request": { "postData": { "text": text, "params": params } } }),
        ]
    };
    let logout = json!({ "request": { "url": format!("https://sso.test/slo?SAMLResponse={}", "A".repeat(100)) } });
    json!({ "log": { "entries": Vec::from_iter(fields.iter().flat_map(entry).chain([logout])) } }).to_string()
}

#[tokio::test]
async fn one_response_is_found_in_every_kind_of_capture() {
    let site = Site::start("").await;
    let xml = site.message("orion", "rep-1").xml();
    let field = saml::encode_post(&xml);
    let form = query(&[("SAMLResponse", &field), ("RelayState", "x")]);
    let wrapped =
        field.as_bytes().chunks(76).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join("\r\n");
    let escaped = wrapped.replace('+', "&#x2b;").replace('=', "&#61;").replace('\r', "&#13;");
    for capture in [
        har(&[&field]),
        json!({ "requests": [{ "post": [["RelayState", "x"], ["SAMLResponse", field]], "saml": "<a/>" }] }).to_string(),
        json!({ "saml_response": field }).to_string(),
        format!("SAMLResponse: {field}\nRelayState: x\n"),
        format!("RelayState\nx\nSAMLResponse\n{wrapped}\nother: y\n"),
        format!("SAMLResponse\t\"{field}\"\n"),
        format!("POST /acs HTTP/1.1\r\nHost: sso.test\r\n\r\n{form}"),
        format!("curl 'https://sso.test/acs' \\\n  --data-raw '{form}' \\\n  --compressed"),
        format!("curl ^\"https://sso.test/acs^\" --data-raw ^\"{}^\"", form.replace('%', "^%^").replace('&', "^&")),
        format!(
            "<!doctype html><form><INPUT VALUE='{escaped}' name=SAMLResponse /></form><script>f.SAMLResponse</script>"
        ),
        format!("<form><textarea name=\"SAMLResponse\">{wrapped}</textarea></form>"),
        xml,
    ] {
        let report = inspect(&site, &capture, 0).await;
        assert_eq!(
            (&report["name_id"], report["responses"].as_array().unwrap().len()),
            (&json!("rep-1"), 1),
            "{capture}"
        );
    }
}

#[tokio::test]
async fn every_response_is_reported_and_one_that_is_refused_fails_the_capture() {
    let site = Site::start("").await;
    let good = site.message("orion", "rep-1");
    let fields = [&good, &good.clone().issued_ago(Duration::HOUR), &good].map(|it| saml::encode_post(&it.xml()));

    let report = inspect(&site, har(&fields.each_ref().map(String::as_str)), 1).await;
    let errors: Value = report["responses"].as_array().unwrap().iter().map(|it| it["error"].clone()).collect();
    assert_eq!(
        json!([report["accepted"], report["error"], errors]),
        json!([false, "expired", [null, "expired", null]])
    );
    site.folder
        .run("inspect capture --connection orion")
        .await
        .expect(1, &["Response 2 of 3", "2 of 3 responses are accepted"]);
    assert!(inspect(&site, har(&[]), 1).await["hint"].as_str().unwrap().starts_with("Record again"));
}

#[tokio::test]
async fn a_signature_that_indenting_has_broken_is_told_from_one_that_is_wrong() {
    let site = Site::start("").await;
    let xml = site.message("orion", "rep-1").xml();
    for (changed, is_indented) in [(xml.replace("><", ">\n  <"), true), (xml.replace("rep-1", "rep-2"), false)] {
        let report = inspect(&site, changed, 1).await;
        assert_eq!(report["error"], "invalid_signature");
        assert_eq!(report["hint"].as_str().unwrap().contains("pretty-printed"), is_indented);
    }
}
