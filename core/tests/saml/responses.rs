//! The responses that we issue.

use std::thread;

use sso_core::saml::{
    Encryption, EncryptionError, ErrorCode, Failure, FailureDraft, NAME_ID_PERSISTENT, ResponseDraft, ResponseOptions,
    SignedParts, WriteError,
};
use time::Duration;

use crate::fixture::identity::{EC, IDP, SHORT, SP};
use crate::fixture::random::Random;
use crate::fixture::tools::{assert_schema_valid, assert_verifies, decrypt};
use crate::fixture::*;

const AWKWARD: &str = "Smith & <Sons> \"Zoë\" 顧問 🙂 &amp; ]]> </saml2:Issuer>";

fn draft() -> ResponseDraft {
    ResponseDraft {
        issuer: ISSUER.into(),
        destination: ACS.into(),
        audience: AUDIENCE.into(),
        name_id: SUBJECT.into(),
        name_id_format: NAME_ID_PERSISTENT.into(),
        in_response_to: None,
        issued_at: ISSUED,
        not_on_or_after: ISSUED + Duration::minutes(5),
        session_not_on_or_after: None,
        attributes: Vec::new(),
    }
}

/// The name and ID of each signed element.
fn signed_elements(xml: &str) -> Vec<(String, String)> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let parents = document.descendants().filter(|n| n.has_tag_name("Signature")).filter_map(|n| n.parent());
    parents.map(|n| (n.tag_name().name().into(), n.attribute("ID").unwrap().into())).collect()
}

#[test]
fn each_choice_of_signed_parts_is_schema_valid_and_verified_by_xmlsec1() {
    let draft = ResponseDraft {
        name_id: AWKWARD.into(),
        in_response_to: Some("_request".into()),
        session_not_on_or_after: Some(ISSUED + Duration::hours(8)),
        attributes: vec![(AWKWARD.into(), vec![AWKWARD.into()]), ("none".into(), Vec::new())],
        ..draft()
    };
    for (parts, expected) in [
        (SignedParts::Response, &["Response"][..]),
        (SignedParts::Assertion, &["Assertion"]),
        (SignedParts::default(), &["Response", "Assertion"]),
    ] {
        let xml = draft.sign(&IDP.pair, parts).unwrap();
        assert_schema_valid(&xml);
        let (names, ids): (Vec<_>, Vec<_>) = signed_elements(&xml).into_iter().unzip();
        assert_eq!(names, expected);
        ids.iter().for_each(|id| assert_verifies(&xml, id, &IDP.certificate()));

        let assertion = sp().accepts(xml);
        assert_eq!(assertion.in_response_to(), Some("_request"));
        assert_eq!(assertion.session_not_on_or_after(), draft.session_not_on_or_after);
    }
}

#[test]
fn every_value_arrives_as_it_was_given() {
    let values = vec![AWKWARD.to_owned(), " two\r\nlines\t".to_owned(), String::new()];
    let draft = ResponseDraft {
        issuer: AWKWARD.into(),
        destination: AWKWARD.into(),
        audience: AWKWARD.into(),
        name_id: AWKWARD.into(),
        attributes: vec![(AWKWARD.into(), values.clone())],
        ..draft()
    };
    let mut sp = Sp { entity_id: AWKWARD, acs_url: AWKWARD, ..sp() };
    sp.idp.entity_id = AWKWARD.into();
    let assertion = sp.accepts(draft.sign(&IDP.pair, SignedParts::Both).unwrap());
    assert_eq!(assertion.name_id(), AWKWARD);
    assert_eq!(assertion.attributes()[AWKWARD], values);
}

/// Markup, white space that parsers normalize, and the edges of what XML and UTF-8 can hold, among any characters.
fn generated(random: &mut Random) -> String {
    const PIECES: [&str; 24] = [
        "<",
        ">",
        "&",
        "\"",
        "'",
        "&amp;",
        "&#13;",
        "]]>",
        "<!--",
        "<?",
        "\t",
        "\n",
        "\r",
        "\r\n",
        " ",
        "  ",
        "\u{7f}",
        "\u{85}",
        "\u{a0}",
        "\u{2028}",
        "e\u{301}",
        "\u{feff}",
        "\u{fffd}",
        "\u{10ffff}",
    ];
    let mut piece = || match random.pick(&[0, 0, 0x80, 0x800, 0xfffe, 0x11_0000]) {
        0 => random.pick(&PIECES).to_owned(),
        end => String::from_iter(
            char::from_u32(random.below(end) as u32).filter(|it| matches!(it, ' '..='\u{fffd}' | '\u{10000}'..)),
        ),
    };
    // A NameID is trimmed.
    format!("a{}z", String::from_iter((0..12).map(|_| piece())))
}

#[test]
fn generated_names_and_values_are_verified_by_xmlsec1_and_arrive_unchanged() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let [name_id, name, first, second] = [(); 4].map(|()| generated(&mut random));
        let draft = ResponseDraft { name_id, attributes: vec![(name, vec![first, second])], ..draft() };

        let xml = draft.sign(&IDP.pair, SignedParts::Both).unwrap();

        signed_elements(&xml).iter().for_each(|(_, id)| assert_verifies(&xml, id, &IDP.certificate()));
        let (assertion, (name, values)) = (sp().accepts(xml), &draft.attributes[0]);
        assert_eq!(assertion.name_id(), draft.name_id, "seed {seed}");
        assert_eq!(assertion.attributes().get(name), Some(values), "seed {seed}");
    }
}

#[test]
fn we_send_sha_256_unwrapped_base64_and_milliseconds_at_most() {
    let draft = ResponseDraft { issued_at: ISSUED + Duration::nanoseconds(123_456_789), ..draft() };
    let xml = draft.sign(&IDP.pair, SignedParts::Both).unwrap();
    assert!(!xml.contains("#sha1") && !xml.contains("-sha1"));
    assert!(!xml.element("saml2p:Response").contains(['\n', '\r']) && !xml.contains("&#13;"));
    assert_says(&xml, "IssueInstant=\"2030-01-15T12:00:00.123Z\"");
    assert_says(&xml, "NotBefore=\"2030-01-15T12:00:00Z\"");
}

#[test]
fn an_unsigned_draft_is_schema_valid_and_signs_nobody_in() {
    let xml = draft().unsigned_xml().unwrap();
    assert_schema_valid(&xml);
    assert!(!xml.contains("InResponseTo"));
    sp().refuses(xml, ErrorCode::Unsigned);
}

#[test]
fn what_xml_cannot_hold_is_an_error() {
    for bad in ["a\0b", "\u{1b}", "\u{ffff}"] {
        for draft in [
            ResponseDraft { name_id: bad.into(), ..draft() },
            ResponseDraft { attributes: vec![(bad.into(), Vec::new())], ..draft() },
        ] {
            assert!(matches!(draft.unsigned_xml(), Err(WriteError::Character { .. })));
        }
    }
    let bad_id = ResponseDraft { in_response_to: Some("not a name".into()), ..draft() };
    assert!(matches!(bad_id.unsigned_xml(), Err(WriteError::Id(_))));
}

#[test]
fn only_an_rsa_key_signs() {
    assert!(matches!(draft().sign(&EC.pair, SignedParts::Both), Err(WriteError::NotRsa)));
}

#[test]
fn threads_sign_and_validate_at_once_with_distinct_ids() {
    let round = || sp().accepts(draft().sign(&IDP.pair, SignedParts::Both).unwrap()).id().to_owned();
    let workers: Vec<_> = (0..8).map(|_| thread::spawn(move || [(); 5].map(|()| round()))).collect();
    let mut ids: Vec<_> = workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect();
    ids.sort();
    ids.dedup();
    assert_eq!(ids.len(), 40);
}

#[test]
fn the_authn_statement_is_that_of_the_sign_in_and_never_later_than_the_response() {
    let mut options = ResponseOptions::default();
    let mut stated = |at, class: Option<&str>| {
        (options.authenticated_at, options.authn_context) = (at, class.map(str::to_owned));
        let assertion = sp().accepts(draft().sign_with(&IDP.pair, SignedParts::Both, &options).unwrap());
        (assertion.authenticated_at().unwrap(), assertion.authn_context().unwrap().to_owned())
    };
    let (earlier, unspecified) = (ISSUED - Duration::HOUR, "urn:oasis:names:tc:SAML:2.0:ac:classes:unspecified");
    assert_eq!(stated(Some(earlier), Some(AWKWARD)), (earlier, AWKWARD.to_owned()));
    assert_eq!(stated(Some(ISSUED + Duration::MINUTE), None), (ISSUED, unspecified.to_owned()));
}

#[test]
fn a_long_request_id_that_starts_with_a_digit_is_echoed() {
    let draft = ResponseDraft { in_response_to: Some("7f-_".repeat(256)), ..draft() };
    let assertion = sp().accepts(draft.sign(&IDP.pair, SignedParts::Both).unwrap());
    assert_eq!(assertion.in_response_to(), draft.in_response_to.as_deref());
}

fn encryption(methods: &[&str]) -> Result<Encryption, EncryptionError> {
    let methods: Vec<_> = methods.iter().map(|method| format!("http://www.w3.org/{method}")).collect();
    Encryption::new(SP.certificate(), &methods)
}

#[test]
fn an_encrypted_assertion_is_schema_valid_and_xmlsec1_decrypts_and_verifies_it() {
    let draft = ResponseDraft { attributes: vec![("name".into(), vec![AWKWARD.into()])], ..draft() };
    for (methods, parts) in [
        (&[][..], SignedParts::Both),
        (&["2009/xmlenc11#aes128-gcm"], SignedParts::Assertion),
        (&["2001/04/xmlenc#aes192-cbc"], SignedParts::Response),
    ] {
        let mut options = ResponseOptions::default();
        options.encryption = Some(encryption(methods).unwrap());
        let xml = draft.sign_with(&IDP.pair, parts, &options).unwrap();
        assert!(!xml.contains(SUBJECT));
        assert_schema_valid(&xml);
        assert_eq!(sp().accepts(&xml).attribute("name"), Some(AWKWARD));

        let plaintext = decrypt(&xml).element("saml2:Assertion").to_owned();
        assert_schema_valid(&plaintext);
        assert!(!plaintext.contains("xmlns:xsd"), "python3-saml would lose the prefix of xs:string");
        let signed = [&xml, &plaintext].map(|document| {
            signed_elements(document).iter().map(|(_, id)| assert_verifies(document, id, &IDP.certificate())).count()
        });
        assert_eq!(signed, [parts != SignedParts::Assertion, parts != SignedParts::Response].map(usize::from));
    }
}

#[test]
fn the_cipher_is_the_best_that_the_vendor_lists_and_never_a_weak_one() {
    let (des, cbc, gcm) = ("2001/04/xmlenc#tripledes-cbc", "2001/04/xmlenc#aes128-cbc", "2009/xmlenc11#aes256-gcm");
    let (rsa_1_5, oaep) = ("2001/04/xmlenc#rsa-1_5", "2009/xmlenc11#rsa-oaep");
    for (methods, chosen) in
        [(&[][..], "aes256-cbc"), (&[rsa_1_5, oaep], "aes256-cbc"), (&[des, cbc], cbc), (&[cbc, gcm], gcm)]
    {
        assert_says(encryption(methods).unwrap().cipher(), chosen);
    }
    assert_says(&encryption(&[des, oaep]).unwrap_err().to_string(), "tripledes");
    assert_says(&encryption(&[cbc, rsa_1_5]).unwrap_err().to_string(), "rsa-1_5");
    for unsuitable in [&SHORT, &EC] {
        assert!(matches!(Encryption::new(unsuitable.certificate(), &[]), Err(EncryptionError::UnsuitableKey(_))));
    }
}

#[test]
fn a_failure_is_signed_schema_valid_and_holds_no_assertion() {
    for failure in [Failure::NoPassive, Failure::AuthnFailed, Failure::RequestDenied] {
        let xml = FailureDraft::new(failure, AWKWARD, ACS, "_request", ISSUED).sign(&IDP.pair).unwrap();
        assert_schema_valid(&xml);
        assert_verifies(&xml, &signed_elements(&xml)[0].1, &IDP.certificate());
        assert!(xml.contains("InResponseTo=\"_request\"") && !xml.contains(":Assertion"), "{xml}");
        assert_eq!(sp().refuses(xml, ErrorCode::IdpError).received().unwrap(), format!("Responder / {failure:?}"));
    }
}
