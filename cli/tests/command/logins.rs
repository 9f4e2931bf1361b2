//! `saml verify` and `saml issue`.

use sealwax_saml::{AuthnRequest, Binding, Delivery, Endpoint, IdentityProvider, ServiceProvider, SystemRandom};
use serde_json::json;

use crate::support::{IDP, NOW, SP, issue, read, scratch, sealwax, verify_login};

#[test]
fn the_sample_is_a_login_that_is_not_checked_for_replay() {
    let line = format!(
        "saml verify samples/response.xml --idp-metadata samples/idp-metadata.xml {SP} {NOW} --request-id _request1"
    );
    let text = sealwax(&line, "").text();
    assert!(text.contains("\"alice@example.com\"") && text.contains("Not checked for replay"), "{text}");
    let login = sealwax(&format!("{line} --json"), "").json();
    assert_eq!(login["attributes"], json!({ "displayName": ["Alice Müller"], "groups": ["admins", "R&D"] }));
    assert_eq!(login["replay_checked"], false);
}

#[test]
fn every_format_that_is_issued_is_read() {
    for format in ["xml", "base64", "form"] {
        let response = issue(&format!("--name-id alice --request-id _1 --format {format}"));
        assert_eq!(verify_login("--request-id _1 --json", response).json()["name_id"], "alice", "{format}");
    }
    assert!(issue("--name-id alice --format html --relay-state \"><b>").contains("&#34;&#62;&#60;b&#62;"));
}

#[test]
fn a_response_must_answer_what_was_asked() {
    verify_login("--request-id _2 --json", issue("--name-id a --request-id _1")).refused("in-response-to");
    verify_login("--request-id _1 --json", issue("--name-id a")).refused("in-response-to");
    verify_login("--allow-unsolicited --json", issue("--name-id a --request-id _1")).refused("in-response-to");
}

#[test]
fn the_signed_part_is_chosen_reported_and_demanded() {
    for part in ["response", "assertion", "both"] {
        let response = issue(&format!("--name-id a --sign {part}"));
        assert_eq!(
            verify_login(&format!("--allow-unsolicited --require-signed {part} --json"), response).json()["signed"],
            part
        );
    }
    verify_login("--allow-unsolicited --require-signed both --json", issue("--name-id a --sign response"))
        .refused("unsigned");
}

#[test]
fn clock_skew_and_certificate_dates_are_settings() {
    let verify = |response: &str, options: &str| {
        sealwax(
            &format!("saml verify - --cert samples/idp.crt {IDP} {SP} --allow-unsolicited --json {options}"),
            response,
        )
    };
    let brief = issue("--name-id a --lifetime 1");
    assert_eq!(verify(&brief, "--now 2026-01-01T00:01:30Z").json()["name_id"], "a");
    verify(&brief, "--now 2026-01-01T00:01:30Z --clock-skew 0").refused("expired");
    let lasting = issue("--name-id a --lifetime 4000000000");
    assert_eq!(verify(&lasting, "--now 2080-01-01T00:00:00Z").json()["name_id"], "a");
    verify(&lasting, "--now 2080-01-01T00:00:00Z --enforce-certificate-dates").refused("expired");
}

#[test]
fn an_encrypted_assertion_opens_with_one_of_our_keys() {
    let encrypted = "--name-id alice --encrypt-to tests/keys/sp-encryption.crt";
    let keys = "--allow-unsolicited --json --sp-key tests/keys/other.key --sp-key tests/keys/sp-encryption.key";
    assert!(!issue(encrypted).contains("NameID"));
    assert_eq!(verify_login(keys, issue(encrypted)).json()["encrypted"], true);
    verify_login("--allow-unsolicited --json", issue(encrypted)).refused("decryption");
    let unsigned_cbc = issue(&format!("{encrypted} --cipher aes128-cbc --sign assertion"));
    verify_login(keys, &unsigned_cbc).refused("weak-algorithm");
    assert_eq!(verify_login(&format!("{keys} --allow cbc-unsigned"), &unsigned_cbc).json()["name_id"], "alice");
}

#[test]
fn an_error_response_gives_its_codes_and_message() {
    let response = issue("--status Responder --status AuthnFailed --status-message locked");
    let status = &verify_login("--allow-unsolicited --json", response).refused("status")["status"];
    let codes = ["Responder", "AuthnFailed"].map(|code| format!("urn:oasis:names:tc:SAML:2.0:status:{code}"));
    assert_eq!(status, &json!({ "codes": codes, "message": "locked", "signed": true }));
}

#[test]
fn a_request_is_answered_only_at_a_registered_endpoint() {
    let metadata = scratch("registered-sp.xml", sealwax(&format!("metadata sp {SP}"), "").text());
    let answer = |acs_url: &str| {
        let endpoint = Endpoint::new(Binding::Redirect, "https://idp.example.org/sso").unwrap();
        let sp = ServiceProvider::new("https://sp.example.com/metadata", acs_url)
            .with_identity_provider(IdentityProvider::new("idp", []).with_sso_endpoint(endpoint));
        let now = "2026-01-01T00:01:00Z".parse().unwrap();
        let (outgoing, pending) = sp.request_login("idp", &AuthnRequest::new(), now, &SystemRandom).unwrap();
        let Delivery::Redirect(url) = outgoing.unsigned().unwrap() else { panic!("expected a redirect") };
        let request = "--request - --sso-url https://idp.example.org/sso";
        let line = format!(
            "saml issue --key tests/keys/idp.key {IDP} --sp-metadata {metadata} {request} {NOW} --name-id a --json"
        );
        (sealwax(&line, url), pending)
    };
    let (run, pending) = answer("https://sp.example.com/acs");
    let login =
        verify_login(&format!("--request-id {} --json", pending.id()), run.json()["form"].as_str().unwrap()).json();
    assert_eq!(login["request_id"], pending.id());
    answer("https://example.net/acs").0.refused("destination");
}

#[test]
fn the_provider_is_found_in_a_signed_aggregate() {
    let other =
        "metadata idp --idp-entity-id urn:other --sso-url https://example.net/ --signing-cert tests/keys/other.crt";
    let entities = sealwax(other, "").text() + &read("samples/idp-metadata.xml");
    let aggregate =
        format!("<EntitiesDescriptor xmlns='urn:oasis:names:tc:SAML:2.0:metadata'>{entities}</EntitiesDescriptor>");
    let file = scratch("aggregate.xml", sealwax("sign - --key tests/keys/p256.key", aggregate).text());
    let verify = |options: &str| {
        sealwax(
            &format!(
                "saml verify samples/response.xml --idp-metadata {file} {SP} {NOW} --request-id _request1 --json {options}"
            ),
            "",
        )
    };
    assert_eq!(verify("--idp-metadata-cert tests/keys/p256.crt").json()["name_id"], "alice@example.com");
    verify("--idp-metadata-cert tests/keys/p384.crt").refused("untrusted-signature");
    verify("--idp-entity-id urn:other").refused("issuer");
}

#[test]
fn a_class_a_fresh_authentication_and_a_valid_until_can_be_demanded() {
    let verify = |options: &str| {
        let usual = "saml verify samples/response.xml --idp-metadata samples/idp-metadata.xml --request-id _request1";
        sealwax(&format!("{usual} {SP} --json {options}"), "")
    };
    let login = verify(&format!("{NOW} --require-fresh-authentication")).json();
    let class = login["authn_statements"][0]["class"].as_str().unwrap();
    assert_eq!(verify(&format!("{NOW} --require-authn-class urn:mfa --require-authn-class {class}")).json(), login);
    verify(&format!("{NOW} --require-authn-class urn:mfa")).refused("profile");
    verify(&format!("{NOW} --require-valid-until")).refused("profile");
    verify("--now 2026-01-01T00:03:00Z --require-fresh-authentication").refused("profile");
}

#[test]
fn acs_urls_repeat_and_profile_names_are_remapped() {
    let alias = "https://alias.example.com/acs";
    let ids = "--sp-entity-id https://sp.example.com/metadata --key tests/keys/idp.key --name-id alice";
    let xml = sealwax(&format!("saml issue {IDP} {ids} {NOW} --acs-url {alias} --attribute team=red"), "").text();
    verify_login("--allow-unsolicited --json", &xml).refused("destination");
    let login = verify_login(&format!("--allow-unsolicited --json --acs-url {alias} --profile-name groups=team"), &xml);
    assert_eq!(login.json()["profile"]["groups"], json!(["red"]));
    verify_login("--allow-unsolicited --profile-name team=groups", &xml).misused("given_name");
    let explained = sealwax(&format!("explain - --cert tests/keys/idp.crt {SP} --acs-url {alias} {NOW} --json"), &xml);
    assert!(explained.json()["error"].is_null());
    assert!(sealwax(&format!("metadata sp {SP} --acs-url {alias}"), "").text().contains(alias));
}
