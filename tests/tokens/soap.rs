//! WS-Security's own rules, without an assertion.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::token::{Payload, Sender, SoapMessage, SoapVersion};
use sealwax_saml::{Error, MemoryReplayStore, PrivateKey, SystemRandom, Timestamp};
use sealwax_tests::{assert_refused, keys};

use crate::{authority::key, support::*};

fn body_at(sender: &Sender, xml: &str, time: Timestamp) -> Result<Payload, Error> {
    sender.validate(&present(xml), time)?.reuse_until_expiry()
}

fn body(xml: &str) -> Result<Payload, Error> {
    body_at(&sender(), xml, now())
}

fn resigned(parts: &[&str], change: impl FnOnce(&str) -> String) -> String {
    sign(&change(&unsigned(&soap(None, "sp"))), SECURITY, parts, "sp")
}

#[test]
fn either_version_yields_its_body_once() {
    let (order, bare_key) = (document(ORDER), PrivateKey::load(keys::read("sp.key")).unwrap());
    for (version, key) in [(SoapVersion::V1_1, key("sp")), (SoapVersion::V1_2, bare_key)] {
        let xml = SoapMessage::new(version, &order).prepare(now(), &SystemRandom).unwrap().sign(&key).unwrap();
        let store = MemoryReplayStore::new(8);
        let once = || sender().validate(&present(&xml), now())?.single_use()?.check_replay(&store);
        let payload = once().unwrap();
        assert!(
            payload.as_str().starts_with("<soap:Body ") && payload.as_str().ends_with(&format!(">{ORDER}</soap:Body>"))
        );
        assert_eq!((payload.created(), payload.expires_at()), (Some(now()), Some(after(300))));
        assert_refused(once(), Replay);
    }
    assert_refused(body(&soap(None, "other")), UntrustedSignature);
    assert_refused(body(issue(bearer()).as_xml()), Profile);
    assert_refused(accept(&soap(None, "sp")), Profile);
}

#[test]
fn the_timestamp_is_checked() {
    let open_ended = resigned(&[BODY, TIMESTAMP], |xml| edit(xml, element(xml, "wsu:Expires"), ""));
    for xml in [soap(None, "sp"), open_ended] {
        assert_eq!(body_at(&sender(), &xml, after(359)).unwrap().sender(), Some("gateway"));
        assert_refused(body_at(&sender(), &xml, after(360)), Expired);
        assert_refused(body_at(&sender(), &xml, "2030-05-31T23:58:59Z".parse().unwrap()), NotYetValid);
    }
    assert_refused(body(&resigned(&[BODY, TIMESTAMP], |xml| edit(xml, element(xml, "wsu:Created"), ""))), Schema);
    let twice = |xml: &str| edit(xml, element(xml, "wsu:Expires"), &element(xml, "wsu:Expires").repeat(2));
    assert_refused(body(&resigned(&[BODY, TIMESTAMP], twice)), Schema);
    assert_refused(service().validate(&present(&soap(Some(&issue(held())), "p256")), after(360)), Expired);
}

#[test]
fn a_message_without_a_timestamp_needs_the_opt_in_and_cannot_be_single_use() {
    let (xml, lenient) =
        (resigned(&[BODY], |xml| edit(xml, element(xml, "wsu:Timestamp"), "")), sender().allowing_no_timestamp());
    assert_refused(body(&xml), Profile);
    assert_eq!(body_at(&lenient, &xml, now()).unwrap().created(), None);
    assert_refused(lenient.validate(&present(&xml), now()).unwrap().single_use(), Profile);
}

#[test]
fn the_opt_in_does_not_let_a_timestamp_be_removed_hidden_or_unsigned() {
    let (xml, lenient) = (soap(None, "sp"), sender().allowing_no_timestamp());
    let timestamp = element(&xml, "wsu:Timestamp");
    let without = edit(&xml, timestamp, "");
    assert_refused(body_at(&lenient, &without, after(999)), Reference);
    assert_refused(body_at(&lenient, &resigned(&[BODY], str::to_owned), now()), Reference);
    for place in ["<soap:Header>", "<ds:KeyInfo>"] {
        let hidden = edit(&without, place, &format!("{place}<hide>{timestamp}</hide>"));
        assert_refused(body_at(&lenient, &hidden, after(999)), Reference);
    }
}

#[test]
fn a_required_header_is_returned_only_if_it_is_signed_and_alone() {
    let (to, order) = (r#"<To xmlns="urn:wsa" Id="to">here</To>"#, document(ORDER));
    let header = document(to);
    let message = SoapMessage::new(SoapVersion::V1_1, &order).with_header(&header);
    let xml = message.prepare(now(), &SystemRandom).unwrap().sign(&key("sp")).unwrap();
    let demand = |xml: &str| {
        sender().validate(&present(xml).requiring_signed_header(("urn:wsa", "To")), now())?.reuse_until_expiry()
    };
    assert_eq!(demand(&xml).unwrap().headers()[0].as_str(), to);
    assert_refused(demand(&soap(None, "sp")), Reference);
    assert_refused(demand(&edit(&xml, to, &format!("{to}<To xmlns='urn:wsa'>there</To>"))), Reference);
    assert_refused(demand(&edit(&xml, to, &format!("<hide>{to}</hide><To xmlns='urn:wsa'>there</To>"))), Reference);
    let token = issue(bearer());
    assert_refused(
        service().validate(&present(token.as_xml()).requiring_signed_header(("urn:wsa", "To")), now()),
        Profile,
    );
}

#[test]
fn a_timestamp_cannot_outlast_the_age_limit() {
    let xml = resigned(&[BODY, TIMESTAMP], |xml| edit(xml, &after(300).to_string(), "9999-01-01T00:00:00Z"));
    assert_eq!(body(&xml).unwrap().expires_at(), Some(after(3600)));
    assert_refused(body_at(&sender(), &xml, after(3660)), Expired);
    let patient = sender().with_max_message_age(std::time::Duration::from_secs(7200));
    assert_eq!(body_at(&patient, &xml, after(3660)).unwrap().expires_at(), Some(after(7200)));
}

#[test]
fn a_payload_is_the_same_as_bytes_text_and_document() {
    let payload = body(&soap(None, "sp")).unwrap();
    assert_eq!((payload.as_bytes(), payload.document().as_str()), (payload.as_str().as_bytes(), payload.as_str()));
    assert_eq!(payload.signature().key(), &keys::public("sp"));
}

#[test]
fn a_message_without_a_header_is_unsigned() {
    let xml = soap(None, "sp");
    assert_refused(body(&edit(&xml, element(&xml, "soap:Header"), "")), Unsigned);
}

#[test]
fn a_header_holds_at_most_sixteen_certificates() {
    let xml = soap(None, "sp");
    let certificate = element(&xml, "wsse:BinarySecurityToken");
    let copy = edit(certificate, "wsu:Id=", "Label=");
    let with = |copies| body(&edit(&xml, certificate, &(copy.repeat(copies) + certificate)));
    assert_eq!(with(15).unwrap().sender(), Some("gateway"));
    assert_refused(with(16), Limit);
}

#[test]
fn only_an_x509_token_must_hold_a_certificate() {
    let broken = edit(&soap(None, "sp"), &keys::public("sp").certificate().unwrap().to_base64(), "AAAA");
    assert_refused(body(&broken), Schema);
    assert_eq!(body(&broken.replace("#X509v3", "#Ticket")).unwrap().sender(), Some("gateway"));
}

#[test]
fn a_holders_message_has_its_issuers_clock_skew() {
    let service = service().with_issuer(issuer().with_clock_skew(std::time::Duration::from_secs(5)));
    let xml = soap(Some(&issue(held())), "p256");
    assert_eq!(spend(service.validate(&present(&xml), after(304))).unwrap().issuer(), STS);
    assert_refused(service.validate(&present(&xml), after(305)), Expired);
}

#[test]
fn a_security_header_for_another_node_is_not_ours() {
    let for_actor =
        |actor: &str| soap(None, "sp").replacen("<wsse:Security ", &format!("<wsse:Security soap:actor='{actor}' "), 1);
    body(&for_actor("http://schemas.xmlsoap.org/soap/actor/next")).unwrap();
    let xml = for_actor("urn:gateway");
    assert_refused(body(&xml), Destination);
    assert_refused(sender().validate(&present(&xml).acting_as("urn:other"), now()), Destination);
    sender().validate(&present(&xml).acting_as("urn:gateway"), now()).unwrap().reuse_until_expiry().unwrap();
}
