use sealwax_saml::dsig::{DigestAlgorithm, base64};
use sealwax_saml::{Allow, ErrorCode};
use sealwax_tests::assert_refused;

use super::*;

fn without_key_info(xml: &str) -> String {
    let (start, end) = (xml.find("<ds:KeyInfo").unwrap(), xml.find("</ds:Signature>").unwrap());
    [&xml[..start], &xml[end..]].concat()
}

#[test]
fn a_good_login_is_accepted_with_its_settings() {
    let report = Report::of(&login());
    assert_eq!((report.verdict(), report.diagnosis().as_str()), ("accepted", Some("holds")));
    let settings: Vec<_> = report.list("settings").iter().map(|setting| &setting["value"]).collect();
    assert_eq!(settings, ["urn:idp", "urn:sp", "https://sp.example.com/acs", "_q"]);
    assert!(report.list("checks").iter().all(|check| check["outcome"] != "failed"));
}

#[test]
fn a_confirmation_without_a_request_holds_beside_one_for_another() {
    let (start, end) =
        (ASSERTION.find("<saml:SubjectConfirmation ").unwrap(), ASSERTION.find("</saml:Subject>").unwrap());
    let own = &ASSERTION[start..end];
    let both = own.replace(r#"InResponseTo="_q" "#, "") + &own.replace("_q", "_other");
    let report = Report::of(&sign(&response(&ASSERTION.replace(own, &both)), "/*"));
    assert_eq!((report.verdict(), report.list("settings")[3]["value"].as_str()), ("accepted", Some("_q")));
    let only_other = sign(&response(&ASSERTION.replace("_q", "_other")), "/*");
    assert_eq!(Report::of(&only_other).verdict(), "in-response-to");
}

#[test]
fn a_wrong_key_is_told_from_altered_content() {
    let wrong = Report::by(&trusting("other"), &login());
    assert_eq!((wrong.verdict(), wrong.diagnosis().as_str()), ("untrusted-signature", Some("wrong-key")));
    let embedded = &wrong.json["signatures"][0]["embedded_certificates"][0];
    assert_eq!(embedded["trusted"], false);
    assert_eq!(embedded["certificate"]["fingerprint"], keys::public("idp").certificate().unwrap().fingerprint());
    assert_eq!(Report::by(&trusting("other"), &without_key_info(&login())).diagnosis(), "unknown-key");

    let altered = Report::of(&login().replace("alice", "admin"));
    assert_eq!((altered.verdict(), altered.diagnosis().as_str()), ("digest-mismatch", Some("altered")));
    assert_eq!(Report::of(&login().replace("<ds:SignedInfo", "<ds:SignedInfo Id='x'")).diagnosis(), "altered");
}

#[test]
fn pretty_printing_is_recognized_with_or_without_a_trusted_key() {
    for indented in [login().replace("><", ">\n  <"), login().replace("<saml:Subject>", "\r\n<saml:Subject>")] {
        assert_eq!(Report::of(&indented).diagnosis(), "reformatted");
        assert_eq!(Report::by(&Explainer::new(), &indented).diagnosis(), "reformatted");
        assert_eq!(Report::of(&indented).verified_values(), [""; 0]);
        assert_eq!(Report::of(&indented.replace("alice", "admin")).diagnosis(), "altered");
    }
}

#[test]
fn the_embedded_certificate_verifies_nothing() {
    let report = Report::by(&Explainer::new(), &login());
    assert_eq!((report.verdict(), report.diagnosis().as_str()), ("untrusted-signature", Some("no-trusted-key")));
    assert_eq!(report.coverage("alice"), "claimed");
    assert_eq!(report.verified_values(), [""; 0]);
}

#[test]
fn a_weak_key_is_named_as_the_only_fault() {
    let signer = Signer::enveloped(ASSERTION_PATH.parse().unwrap()).allowing([Allow::Rsa1024]);
    let signed = signer.sign(&Document::new(response(ASSERTION).as_bytes()).unwrap(), &keys::private("rsa1024"));
    let signed = String::from_utf8(signed.unwrap()).unwrap();
    let report = Report::by(&trusting("rsa1024"), &signed);
    assert_eq!((report.verdict(), report.diagnosis().as_str()), ("weak-algorithm", Some("weak")));
    assert_eq!(report.verified_values(), [""; 0]);
    assert_eq!(Report::by(&trusting("rsa1024").allowing([Allow::Rsa1024]), &signed).verdict(), "accepted");
}

#[test]
fn unsupported_algorithms_are_listed_with_what_they_claim_to_cover() {
    let report = Report::of(&login().replace("#rsa-sha256", "#hmac-sha256"));
    assert_eq!((report.verdict(), report.diagnosis().as_str()), ("unsupported-algorithm", Some("unusable")));
    assert_eq!(report.json["signatures"][0]["algorithm"], "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256");
    assert_eq!(report.coverage("alice"), "claimed");
    assert_refused(report.explanation.unverified_octets(1, 1), ErrorCode::UnsupportedAlgorithm);
}

#[test]
fn the_offered_octets_are_those_that_were_hashed() {
    let report = Report::by(&Explainer::new(), &login());
    let digest = DigestAlgorithm::Sha256.digest(report.explanation.unverified_octets(1, 1).unwrap().as_bytes());
    assert!(login().contains(&format!("<ds:DigestValue>{}<", base64::encode(digest))));
    assert!(report.explanation.unverified_signed_info(1).unwrap().starts_with("<ds:SignedInfo xmlns:ds="));
    for (signature, reference) in [(0, 1), (2, 1), (1, 0), (1, 2)] {
        assert_refused(report.explanation.unverified_octets(signature, reference), ErrorCode::Config);
    }
}

#[test]
fn an_expired_login_keeps_its_verified_claims() {
    let report = Report::at(&trusting("idp"), &login(), "2026-01-01T03:05:00Z".parse().unwrap());
    assert_eq!((report.verdict(), report.outcome("Validity").as_str()), ("expired", Some("failed")));
    assert_eq!(report.find("claims", "name", "NotOnOrAfter")["relative_time"], "3 hours ago");
    assert!(report.verified_values().contains(&"alice"));
}

#[test]
fn given_settings_are_compared() {
    assert_eq!(Report::by(&trusting("idp").with_sp_entity_id("urn:sp/"), &login()).verdict(), "audience");
    assert_eq!(
        Report::by(&trusting("idp").with_acs_url("http://sp.example.com/acs"), &login()).verdict(),
        "destination"
    );
}

#[test]
fn of_several_confirmations_the_one_that_agrees_with_the_response_gives_the_settings() {
    let (start, end) =
        (ASSERTION.find("<saml:SubjectConfirmation ").unwrap(), ASSERTION.find("</saml:Subject>").unwrap());
    for (ours, theirs) in [("_q", "_other"), ("/acs", "/other")] {
        let first = ASSERTION[start..end].replace(ours, theirs);
        let assertion = [&ASSERTION[..start], &first, &ASSERTION[start..]].concat();
        assert_eq!(Report::of(&sign(&response(&assertion), ASSERTION_PATH)).verdict(), "accepted", "{theirs}");
    }
}
