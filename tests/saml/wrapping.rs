//! The eight signature-wrapping shapes, XSW1 to XSW8, and variants of them that the schema check lets through.

use sealwax_saml::ErrorCode::{DigestMismatch, Reference, Schema, Unsigned};
use sealwax_saml::{SignedPart, c14n::ns::DS};
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

/// A genuine message, cut into what an attacker rearranges.
struct Pieces {
    /// The element whose signature is attacked, as it was sent.
    signed: String,
    signature: String,
    /// `signed` without that signature, which still has the signed digest.
    original: String,
    /// An unsigned twin that names another user.
    forged: String,
}

impl Pieces {
    fn of(signed: &str, keeps_id: bool) -> Self {
        let signature = element(signed, "ds:Signature");
        let twin =
            if signed.starts_with("<samlp:Response") { unsigned() } else { assertion() }.replace("alice", "mallory");
        let forged = if keeps_id { twin } else { twin.replace(" ID='_", " ID='_forged-") };
        Self { signed: signed.into(), signature: signature.into(), original: edit(signed, signature, ""), forged }
    }

    fn forged_with(&self, content: &str) -> String {
        edit(&self.forged, "</saml:Issuer>", &format!("</saml:Issuer>{content}"))
    }

    fn signature_with(&self, content: &str) -> String {
        edit(&self.signature, "</ds:Signature>", &format!("{content}</ds:Signature>"))
    }
}

/// Calls `attack` with the pieces of the assertion of each kind of genuine message, and a way to put a result back.
///
/// Where only the Response is signed, the attacker borrows its signature for the assertion.
fn against_assertions(attack: impl Fn(SignedPart, bool, &Pieces, &dyn Fn(&str) -> String)) {
    for part in SIGNED_PARTS {
        let xml = sign(&unsigned(), part);
        let genuine = element(&xml, "saml:Assertion");
        let borrowed = edit(genuine, "<saml:Subject>", &format!("{}<saml:Subject>", element(&xml, "ds:Signature")));
        for keeps_id in [false, true] {
            let pieces = Pieces::of(if part == SignedPart::Response { &borrowed } else { genuine }, keeps_id);
            attack(part, keeps_id, &pieces, &|content| edit(&xml, genuine, content));
        }
    }
}

/// Duplicate IDs and misplaced elements are both found by the first pass, in document order.
#[track_caller]
fn assert_stopped_by_the_schema(xml: &str, keeps_id: bool) {
    let error = log_in(xml).expect_err(xml);
    assert!(error.code() == Schema || (keeps_id && error.code() == Reference), "{error}");
}

#[test]
fn shapes_1_and_2_which_move_the_response_are_refused() {
    for part in SIGNED_PARTS {
        for keeps_id in [false, true] {
            let pieces = Pieces::of(&sign(&unsigned(), part), keeps_id);
            let inside_signature = pieces.forged_with(&pieces.signature_with(&pieces.original));
            let beside_signature = pieces.forged_with(&format!("{}{}", pieces.original, pieces.signature));
            assert_stopped_by_the_schema(&inside_signature, keeps_id);
            assert_stopped_by_the_schema(&beside_signature, keeps_id);
        }
    }
}

#[test]
fn shapes_3_to_8_which_move_the_assertion_are_refused() {
    against_assertions(|_, keeps_id, pieces, put| {
        let Pieces { signed, signature, original, forged } = pieces;
        let extensions = format!("<samlp:Extensions>{signed}</samlp:Extensions><samlp:Status>");
        for xml in [
            put(&format!("{forged}{signed}")),
            put(&edit(forged, "</saml:Assertion>", &format!("{signed}</saml:Assertion>"))),
            put(&format!("{}{original}", pieces.forged_with(signature))),
            put(&pieces.forged_with(&pieces.signature_with(original))),
            edit(&put(forged), "<samlp:Status>", &extensions),
            put(&pieces.forged_with(&pieces.signature_with(&format!("<ds:Object>{original}</ds:Object>")))),
        ] {
            assert_stopped_by_the_schema(&xml, keeps_id);
        }
    });
}

#[test]
fn the_original_in_advice_passes_the_schema_and_vouches_for_nothing() {
    against_assertions(|part, keeps_id, pieces, put| {
        let advising = |host: &str, guest: &str| {
            put(&edit(host, "</saml:Conditions>", &format!("</saml:Conditions><saml:Advice>{guest}</saml:Advice>")))
        };
        for (xml, without_outer) in [
            (advising(&pieces.forged, &pieces.signed), Unsigned),
            (advising(&pieces.forged_with(&pieces.signature), &pieces.original), Reference),
        ] {
            if keeps_id {
                assert_refused(log_in(&xml), Reference);
                continue;
            }
            sealwax_schemas::validate(&document(&xml)).unwrap();
            if part != SignedPart::Assertion {
                assert_refused(log_in(&xml), DigestMismatch);
            }
            let stripped = if part == SignedPart::Assertion { xml } else { without(&xml, "ds:Signature") };
            assert_refused(log_in(&stripped), without_outer);
        }
    });
}

#[test]
fn a_signature_lifted_to_the_response_vouches_for_nothing() {
    let pieces = Pieces::of(element(&sign(&unsigned(), SignedPart::Assertion), "saml:Assertion"), false);
    let advice = format!("</saml:Conditions><saml:Advice>{}</saml:Advice>", pieces.original);
    for assertion in [edit(&pieces.forged, "</saml:Conditions>", &advice), pieces.original] {
        let xml = edit(&response(&assertion), "<samlp:Status>", &format!("{}<samlp:Status>", pieces.signature));
        sealwax_schemas::validate(&document(&xml)).unwrap();
        assert_refused(log_in(&xml), Reference);
    }
}

#[test]
fn a_twin_that_takes_the_signature_passes_the_schema_and_fails_the_digest() {
    for part in SIGNED_PARTS {
        let xml = edit(&sign(&unsigned(), part), "alice", "mallory");
        sealwax_schemas::validate(&document(&xml)).unwrap();
        assert_refused(log_in(&xml), DigestMismatch);
    }
}

#[test]
fn what_can_be_added_outside_the_signed_bytes_is_never_read() {
    let claims = format!("<saml:NameID>mallory</saml:NameID><saml:Issuer>{OTHER_IDP}</saml:Issuer>");
    for part in SIGNED_PARTS {
        let xml = sign(&unsigned(), part);
        let stuffed = edit(&xml, "</ds:KeyInfo>", &format!("<x:a xmlns:x='urn:x'>{claims}</x:a></ds:KeyInfo>"));
        assert_eq!(log_in(&stuffed).unwrap(), log_in(&xml).unwrap());
    }
    let xml = sign(&unsigned(), SignedPart::Assertion);
    let extended =
        edit(&xml, "<samlp:Status>", &format!("<samlp:Extensions>{claims}</samlp:Extensions><samlp:Status>"));
    assert_eq!(log_in(&extended).unwrap(), log_in(&xml).unwrap());
}

#[test]
fn a_second_signature_or_an_object_is_refused() {
    for part in SIGNED_PARTS {
        let xml = sign(&unsigned(), part);
        let signature = element(&xml, "ds:Signature");
        assert_refused(log_in(&edit(&xml, signature, &signature.repeat(2))), Schema);
        assert_refused(log_in(&edit(&xml, "</ds:Signature>", "<ds:Object/></ds:Signature>")), Schema);
        assert_refused(log_in(&edit(&xml, "alice", &format!("alice<Signature xmlns='{DS}'>x</Signature>"))), Schema);
    }
}
