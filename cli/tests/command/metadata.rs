//! `metadata show`, `sp` and `idp`.

use crate::support::{NOW, SP, read, sealwax};

#[test]
fn our_signed_metadata_reads_back() {
    let options = "--logout-url https://sp.example.com/logout --signing-cert tests/keys/sp.crt --signed-requests \
                   --encryption-cert tests/keys/sp-encryption.crt --valid-until 2027-01-01T00:00:00Z --cache-duration 3600";
    let xml = sealwax(&format!("metadata sp {SP} {options} --key tests/keys/sp.key"), "").text();
    let report = sealwax(&format!("metadata show - --cert tests/keys/sp.crt {NOW} --json"), &xml).json();
    assert_eq!((&report["signed"], &report["cache_seconds"]), (&true.into(), &3600.into()));
    let (entity, sp) = (&report["entities"][0], &report["entities"][0]["sp"]);
    assert!(entity["idp"].is_null());
    assert_eq!(sp["acs_endpoints"][0]["url"], "https://sp.example.com/acs");
    assert_eq!(sp["signed_requests"], true);
    let certificate: String =
        read("tests/keys/sp-encryption.crt").lines().filter(|line| !line.starts_with('-')).collect();
    assert_eq!(sp["encryption_certificates"][0], certificate);
    sealwax("metadata show - --cert tests/keys/sp.crt --now 2027-01-01T00:01:00Z --json", &xml).refused("expired");
    sealwax("metadata show - --unsigned --now 2027-01-01T00:00:00Z --clock-skew 0 --json", &xml).refused("expired");
}

#[test]
fn unsigned_metadata_is_read_only_when_that_is_asked_for() {
    sealwax("metadata show samples/idp-metadata.xml --cert samples/idp.crt --json", "").refused("unsigned");
    let text = sealwax("metadata show samples/idp-metadata.xml --unsigned", "").text();
    assert!(text.contains("not checked") && text.contains("https://idp.example.org/sso (HTTP-Redirect)"), "{text}");
}

#[test]
fn a_script_url_is_neither_written_nor_used() {
    sealwax("metadata sp --sp-entity-id a --acs-url javascript:alert(1)", "").misused("https or http");
    let xml = read("samples/idp-metadata.xml").replace("https://idp.example.org/sso", "javascript:alert(1)");
    let entity = &sealwax("metadata show - --unsigned --json", xml).json()["entities"][0];
    assert!(entity["idp"]["sso_url"].is_null());
    assert_eq!(entity["problems"][0]["code"], "profile");
}

#[test]
fn an_entity_that_is_not_there_is_refused() {
    sealwax("metadata show samples/idp-metadata.xml --unsigned --entity-id urn:none --json", "").refused("issuer");
}

#[test]
fn a_valid_until_can_be_required_and_bounded() {
    let show = |options: &str, xml: &str| sealwax(&format!("metadata show - --unsigned --json {NOW} {options}"), xml);
    let endless = read("samples/idp-metadata.xml");
    let xml = endless.replace(" entityID=", " validUntil='2026-01-01T01:01:00Z' entityID=");
    show("--require-valid-until", &endless).refused("profile");
    show("--max-validity 3599", &xml).refused("profile");
    for options in ["--require-valid-until", "--max-validity 3600"] {
        assert_eq!(show(options, &xml).json()["valid_until"], "2026-01-01T01:01:00Z");
    }
}
