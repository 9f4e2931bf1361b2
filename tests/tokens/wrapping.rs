//! Signed parts that are moved, doubled or swapped, in each carrier.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::token::{OutgoingToken, WsTrustVersion};
use sealwax_tests::assert_refused;

use crate::support::*;

/// A genuine assertion, and each carrier that accepts it.
fn carried() -> Vec<(OutgoingToken, String)> {
    let [saml2, saml1] = both_versions(bearer());
    let mut all = vec![(saml1.clone(), browser_post(&saml1))];
    for token in [saml2, saml1] {
        let trust = [WsTrustVersion::February2005, WsTrustVersion::V1_3].map(|it| token.to_ws_trust(it).unwrap());
        let others = [envelope(&token, "sp"), separately(&token, "sp"), soap(Some(&token), "sp")];
        all.extend(trust.into_iter().chain(others).map(|xml| (token.clone(), xml)));
    }
    all.iter().for_each(|(_, xml)| assert_eq!(accept(xml).unwrap().issuer(), STS));
    all
}

/// For another user, without a signature, and with another ID.
fn forged(token: &OutgoingToken) -> String {
    edit(&unsigned(token.as_xml()).replace("alice", "admin"), "ID=\"_", "ID=\"_forged")
}

#[test]
fn a_second_assertion_is_refused_in_every_carrier() {
    for (token, xml) in carried() {
        let (genuine, forged) = (token.as_xml(), forged(&token));
        for pair in [format!("{forged}{genuine}"), format!("{genuine}{forged}"), format!("{genuine}<x>{forged}</x>")] {
            assert_refused(accept(&edit(&xml, genuine, &pair)), Schema);
        }
    }
}

#[test]
fn an_assertion_out_of_its_place_is_refused_in_every_carrier() {
    for (token, xml) in carried() {
        assert_refused(accept(&edit(&xml, token.as_xml(), &format!("<x>{}</x>", token.as_xml()))), Schema);
    }
}

#[test]
fn an_altered_or_unsigned_assertion_is_refused_in_every_carrier() {
    for (token, xml) in carried() {
        assert_refused(accept(&xml.replace("alice", "admin")), DigestMismatch);
        let code = if xml.starts_with("<samlp:Response") { DigestMismatch } else { Unsigned };
        assert_refused(accept(&edit(&xml, token.as_xml(), &forged(&token))), code);
    }
}

#[test]
fn a_forged_assertion_cannot_borrow_a_signature() {
    for token in both_versions(bearer()) {
        let (signature, bare) = (element(token.as_xml(), "ds:Signature"), unsigned(token.as_xml()));
        let with = |parts: String| edit(&forged(&token), "</saml:Conditions>", &format!("</saml:Conditions>{parts}"));
        assert_refused(accept(&with(format!("<saml:Advice>{bare}</saml:Advice>{signature}"))), Reference);
        assert_refused(accept(&with(format!("<saml:Advice>{}</saml:Advice>", token.as_xml()))), Unsigned);
        assert_refused(
            accept(&with(edit(signature, "</ds:Signature>", &format!("<ds:Object>{bare}</ds:Object></ds:Signature>")))),
            Schema,
        );
    }
}

#[test]
fn a_comment_does_not_cut_a_name_short() {
    for token in both_versions(bearer()) {
        assert_eq!(
            accept(&token.as_xml().replace("alice", "al<!---->ice")).unwrap().name_id().unwrap().value(),
            "alice"
        );
    }
}

#[test]
fn a_second_ws_trust_response_is_refused() {
    let xml = issue(bearer()).to_ws_trust(WsTrustVersion::V1_3).unwrap();
    for name in ["t:RequestSecurityTokenResponse", "t:RequestedSecurityToken"] {
        assert_refused(accept(&edit(&xml, &format!("</{name}>"), &format!("</{name}><{name}/>"))), Reference);
    }
}

#[test]
fn a_body_moved_into_the_header_is_refused() {
    let xml = soap(Some(&issue(held())), "p256");
    let body = element(&xml, "soap:Body");
    for forged in [body.replace(">1<", ">9<"), "<soap:Body>9</soap:Body>".into()] {
        for place in ["<soap:Header>", "</wsu:Timestamp>", "<ds:KeyInfo>"] {
            assert_refused(accept(&edit(&edit(&xml, body, &forged), place, &format!("{place}{body}"))), Reference);
        }
    }
    assert_refused(accept(&edit(&xml, body, &format!("<soap:Body>{body}9</soap:Body>"))), Reference);
    assert_refused(accept(&edit(&xml, body, &format!("{body}<soap:Body>9</soap:Body>"))), Schema);
    assert_refused(accept(&edit(&xml, ">1<", ">9<")), DigestMismatch);
}

#[test]
fn a_signature_over_only_the_timestamp_or_only_the_body_is_refused() {
    let xml = unsigned(&soap(Some(&issue(held())), "p256"));
    assert_refused(accept(&xml), Unsigned);
    assert_refused(accept(&sign(&xml, SECURITY, &[TIMESTAMP], "p256")), Reference);
    assert_refused(accept(&sign(&xml, SECURITY, &[BODY], "p256")), Reference);
    assert_eq!(accept(&sign(&xml, SECURITY, &[BODY, TIMESTAMP], "p256")).unwrap().issuer(), STS);
}

#[test]
fn a_fresh_timestamp_cannot_stand_in_for_the_signed_one() {
    let xml = soap(Some(&issue(held())), "p256");
    let old = element(&xml, "wsu:Timestamp");
    let fresh = format!("<wsu:Timestamp><wsu:Created>{}</wsu:Created></wsu:Timestamp>", after(999));
    for both in [format!("{fresh}<x>{old}</x>"), format!("{fresh}{old}"), format!("{old}{fresh}")] {
        assert_refused(service().validate(&present(&edit(&xml, old, &both)), after(999)), Reference);
    }
}

#[test]
fn a_second_security_header_or_signature_is_refused() {
    let xml = soap(Some(&issue(held())), "p256");
    let second = format!(r#"<Security xmlns="{}"/></soap:Header>"#, sealwax_saml::c14n::ns::WSSE);
    assert_refused(accept(&edit(&xml, "</soap:Header>", &second)), Reference);
    let signature = element(&xml, "ds:Signature");
    assert_refused(accept(&edit(&xml, signature, &signature.repeat(2))), Reference);
}

#[test]
fn a_swapped_or_second_payload_is_refused() {
    let token = issue(held());
    for xml in [envelope(&token, "p256"), separately(&token, "p256")] {
        assert_refused(accept(&edit(&xml, ">1<", ">9<")), DigestMismatch);
        assert_refused(accept(&edit(&xml, ORDER, &format!("<order>9</order>{ORDER}"))), Schema);
        assert_refused(accept(&edit(&xml, ORDER, "")), Schema);
        assert_refused(accept(&unsigned(&xml)), Unsigned);
    }
    let xml = separately(&token, "p256");
    assert_refused(accept(&edit(&xml, ORDER, &format!("<order>9{ORDER}</order>"))), Reference);
    let moved = edit(&edit(&xml, ORDER, "<order>9</order>"), "</env:Envelope>", "");
    let (start, end) = moved.rsplit_once("</ds:KeyInfo>").unwrap();
    assert_refused(accept(&format!("{start}{ORDER}</ds:KeyInfo>{end}</env:Envelope>")), Reference);
}

#[test]
fn a_vouched_assertion_cannot_be_swapped_for_another_genuine_one() {
    let [alice, admin] =
        ["alice", "admin"].map(|name| issue(sealwax_saml::token::Draft::new(STS, API, claims(name)).sender_vouches()));
    assert_refused(accept(&edit(&envelope(&alice, "sp"), alice.as_xml(), admin.as_xml())), DigestMismatch);
    assert_refused(accept(&edit(&soap(Some(&alice), "sp"), alice.as_xml(), admin.as_xml())), Reference);
}

#[test]
fn an_envelope_has_one_signature_with_one_reference() {
    let token = issue(bearer());
    let xml = envelope(&token, "sp");
    let signature = element(&xml, "ds:Signature");
    assert_refused(accept(&edit(&xml, signature, &signature.repeat(2))), Reference);
    let payload = "/*/{urn:example}order";
    let bare = unsigned(&separately(&token, "sp"));
    assert_eq!(accept(&sign(&bare, "/*", &[payload], "sp")).unwrap().unbound_payload().unwrap().as_str(), ORDER);
    assert_refused(accept(&sign(&bare, "/*", &[payload, "/*/saml:Assertion"], "sp")), Reference);
}
