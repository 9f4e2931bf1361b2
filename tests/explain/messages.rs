use sealwax_saml::dsig::base64;
use sealwax_saml::issuing::{Issuer, RelyingParty};
use sealwax_saml::xenc::Encryptor;
use sealwax_saml::{Binding, Delivery, Endpoint, Metadata, NameId, SystemRandom};

use super::*;

fn encrypted(assertion: &str) -> String {
    let data = Encryptor::new(keys::public("sp")).encrypt(&Document::new(assertion.as_bytes()).unwrap(), &SystemRandom);
    response(&format!("<saml:EncryptedAssertion>{}</saml:EncryptedAssertion>", data.unwrap().as_str()))
}

fn logout_request(binding: Binding) -> String {
    let party = RelyingParty::new("urn:sp", Endpoint::new(Binding::Post, "https://sp.example.com/acs").unwrap(), [])
        .with_logout_endpoint(Endpoint::new(binding, "https://sp.example.com/slo").unwrap());
    let issuer = Issuer::new("urn:idp", "https://idp.example.org/sso").with_relying_party(party);
    let request =
        issuer.single_logout().request("urn:sp", &NameId::new("alice"), None, NOW.parse().unwrap(), &SystemRandom);
    match request.unwrap().0.with_relay_state("home").sign(&keys::private("idp")).unwrap() {
        Delivery::Redirect(url) => url,
        Delivery::Post(form) => form.to_body(),
    }
}

#[test]
fn it_says_what_was_pasted() {
    assert_eq!(Report::of(&login()).json["form"], "XML");
    let report = Report::of(&base64::encode(login()));
    assert_eq!(report.json["form"], "base64, as HTTP-POST sends it");
    assert_eq!((report.verdict(), report.json["root"].as_str()), ("accepted", Some("samlp:Response")));
}

#[test]
fn a_binding_signature_covers_the_whole_message() {
    for binding in [Binding::Redirect, Binding::SimpleSign] {
        let report = Report::of(&logout_request(binding));
        assert_eq!((report.verdict(), report.coverage("alice").as_str()), ("accepted", Some("verified")));
        let altered = Report::of(&logout_request(binding).replace("RelayState=home", "RelayState=away"));
        assert_eq!((altered.verdict(), altered.coverage("alice").as_str()), ("untrusted-signature", Some("claimed")));
        assert_eq!(altered.outcome("Binding signature"), "failed");
        assert_eq!(altered.verified_values(), [""; 0]);
    }
}

#[test]
fn an_encrypted_assertion_is_opened_with_our_key() {
    let explainer = trusting("idp").with_decryption_key(keys::private("sp"));
    for xml in [encrypted(&sign(ASSERTION, "/*")), sign(&encrypted(ASSERTION), "/*")] {
        let report = Report::by(&explainer, &xml);
        assert_eq!((report.verdict(), report.coverage("alice").as_str()), ("accepted", Some("verified")));
        assert!(report.verified_values().contains(&"alice"));
        let closed = Report::of(&xml);
        assert_eq!((closed.verdict(), closed.outcome("Decryption").as_str()), ("decryption", Some("skipped")));
    }
    let unsigned = Report::by(&explainer, &encrypted(ASSERTION));
    assert_eq!((unsigned.verdict(), unsigned.coverage("alice").as_str()), ("unsigned", Some("unsigned")));
    assert_eq!(unsigned.verified_values(), [""; 0]);
}

#[test]
fn metadata_gives_the_keys_and_the_issuer() {
    let explainer = |entity_id| {
        let certificate = keys::public("idp").certificate().unwrap().clone();
        let own =
            Issuer::new(entity_id, "https://idp.example.org/sso").metadata().with_signing_certificate(certificate);
        let xml = own.to_xml().unwrap();
        let metadata = Metadata::from_unsigned(&Document::new(xml.as_bytes()).unwrap(), NOW.parse().unwrap());
        Explainer::new().with_metadata(metadata.unwrap())
    };
    assert_eq!(Report::by(&explainer("urn:idp"), &login()).verdict(), "accepted");
    assert_eq!(Report::by(&explainer("urn:other"), &login()).verdict(), "issuer");
}

#[test]
fn a_failure_status_is_shown_without_any_key() {
    let report = Report::by(&Explainer::new(), &response("").replace("status:Success", "status:Responder"));
    assert_eq!((report.verdict(), report.outcome("Status").as_str()), ("status", Some("failed")));
}

#[test]
fn a_schema_fault_does_not_stop_the_rest() {
    let report = Report::of(&login().replace("<samlp:Status>", "<x/><samlp:Status>"));
    assert_eq!((report.verdict(), report.outcome("Schema").as_str()), ("schema", Some("failed")));
    assert_eq!(report.diagnosis(), "holds");
    assert_eq!(report.find("claims", "name", "NameID")["verified"], false);
}

#[test]
fn a_truncated_document_is_drawn_as_far_as_it_goes() {
    let login = login();
    let report = Report::of(&login[..login.find("<saml:Conditions").unwrap()]);
    assert_eq!((report.verdict(), report.coverage("alice").as_str()), ("malformed-xml", Some("unsigned")));
}

#[test]
fn other_xml_is_accepted_only_if_its_root_is_signed() {
    let xml = "<a ID='a'><b ID='b'>text</b></a>";
    assert_eq!(Report::of(&sign(xml, "/*")).verdict(), "accepted");
    let inner = Report::of(&sign(xml, "/*/b"));
    assert_eq!((inner.verdict(), inner.coverage("text").as_str()), ("unsigned", Some("displaced")));
    assert_eq!(Report::of(xml).verdict(), "unsigned");
}
