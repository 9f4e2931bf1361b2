//! Ways in which other verifiers have failed, tried on whole logins. `docs/security.md` lists them all.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::c14n::ns::SAML;
use sealwax_saml::dsig::Signer;
use sealwax_saml::{ErrorCode, SignedPart};
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

/// Asserts that each edit, made after signing, is refused however the message was signed.
#[track_caller]
fn assert_edits_refused(edits: &[(&str, &str)], code: ErrorCode) {
    for xml in SIGNED_PARTS.map(|part| sign(&unsigned(), part)) {
        for (from, to) in edits {
            assert_refused(log_in(&edit(&xml, from, to)), code);
        }
    }
}

#[test]
fn the_signed_id_cannot_recur() {
    let xml = sign(&unsigned(), SignedPart::Assertion);
    assert_refused(log_in(&edit(&xml, "_response", "_assertion")), Reference);
    assert_edits_refused(
        &[("<ds:KeyInfo", "<ds:KeyInfo Id='_assertion'"), ("<ds:KeyInfo", "<ds:KeyInfo Id=' _response'")],
        Reference,
    );
}

#[test]
fn a_missing_signature_is_refused_and_a_bad_one_is_fatal_beside_a_good_one() {
    assert_refused(log_in(&unsigned()), Unsigned);
    for (inner, outer) in [("idp", "other"), ("other", "idp")] {
        let xml = sign_by(&sign_by(&unsigned(), SignedPart::Assertion, &key(inner)), SignedPart::Response, &key(outer));
        assert_refused(log_in(&xml), UntrustedSignature);
    }
    let altered = edit(&sign(&unsigned(), SignedPart::Assertion), "alice", "mallory");
    assert_refused(log_in(&sign(&altered, SignedPart::Response)), DigestMismatch);
}

#[test]
fn a_response_holds_exactly_one_assertion_even_if_all_are_signed() {
    let signed =
        |id| element(&sign(&edit(&unsigned(), "_assertion", id), SignedPart::Assertion), "saml:Assertion").to_owned();
    let hidden = encrypt("EncryptedAssertion", &signed("_second"), sealwax_xenc::Cipher::Aes256Gcm);
    for second in [signed("_second"), hidden] {
        assert_refused(log_in(&sign(&response(&(signed("_first") + &second)), SignedPart::Response)), Schema);
    }
    assert_refused(log_in(&sign(&response(""), SignedPart::Response)), Profile);
}

#[test]
fn a_second_root_or_a_cut_end_is_refused() {
    let second = format!("</samlp:Response>{}", unsigned());
    assert_edits_refused(&[("</samlp:Response>", &second), ("</samlp:Response>", "")], MalformedXml);
}

#[test]
fn a_comment_or_cdata_does_not_cut_a_name_short() {
    let xml = unsigned().replace("alice", "admin@example.com.example.net");
    for part in SIGNED_PARTS {
        for split in [".com<!---->.example.net", ".com<![CDATA[.example.net]]>"] {
            let xml = edit(&sign(&xml, part), ".com.example.net", split);
            assert_eq!(name(log_in(&xml)), "admin@example.com.example.net");
        }
    }
    // SimpleSign has no canonical form, so the comment reaches the parser.
    let binding = sealwax_saml::Binding::SimpleSign;
    let body = signed_parameters(binding, "SAMLResponse", &edit(&xml, ".com.", ".com<!---->."), &key("idp"));
    assert_eq!(name(log_in_at(&sp(), &decode(binding, &body).unwrap(), now())), "admin@example.com.example.net");
}

#[test]
fn a_processing_instruction_is_refused_signed_or_not() {
    assert_edits_refused(&[("alice", "<?p al?>ice")], Schema);
    assert_refused(log_in_after("alice", "<?p al?>ice"), Schema);
}

#[test]
fn a_signature_has_one_signed_info_and_one_reference() {
    let both = ["/*", "/*/saml:Assertion"].map(|path| path.parse::<sealwax_saml::Path>().unwrap());
    let signed = Signer::detached(both[0].clone(), both).sign(&document(&unsigned()), &key("idp")).unwrap();
    assert_refused(log_in(str::from_utf8(&signed).unwrap()), Reference);
    let xml = sign(&unsigned(), SignedPart::Response);
    let signed_info = element(&xml, "ds:SignedInfo");
    assert_refused(log_in(&edit(&xml, signed_info, &signed_info.repeat(2))), Schema);
}

#[test]
fn another_kind_of_signed_message_is_no_login_and_no_logout() {
    let (logout, login) = (sign(&logout_request(), SignedPart::Response), sign(&unsigned(), SignedPart::Both));
    let bare = sign(&edit(&assertion(), " ID=", &format!(" xmlns:saml='{SAML}' ID=")), SignedPart::Response);
    assert_refused(log_in(&logout), Profile);
    assert_refused(log_in(&bare), Profile);
    assert_refused(log_out(&message(&login)), Profile);

    let error = sign(&edit(&response(""), "status:Success", "status:Responder"), SignedPart::Response);
    let filled = edit(
        &edit(&error, "status:Responder", "status:Success"),
        "</samlp:Status>",
        &format!("</samlp:Status>{}", assertion()),
    );
    assert_refused(log_in(&filled), DigestMismatch);
    let lent = edit(&unsigned(), "<samlp:Status>", &format!("{}<samlp:Status>", element(&logout, "ds:Signature")));
    assert_refused(log_in(&lent), Reference);
    assert_refused(log_in(&edit(&lent, "_response", "_logout")), DigestMismatch);
}

#[test]
fn what_parsers_disagree_about_is_refused_and_not_repaired() {
    let edits = [
        ("<saml:NameID>", "<saml:NameID :Format='x'>"),
        ("<saml:NameID>", "<saml:NameID Format=x>"),
        ("alice", "alice&#0;"),
        ("alice", "alice<!-- -- -->"),
        ("alice", "alice]]>"),
    ];
    assert_edits_refused(&edits, MalformedXml);
}

#[test]
fn names_are_matched_by_namespace_and_never_by_prefix() {
    assert_edits_refused(
        &[(" ID='_assertion'", " ID='_assertion' ID='_x'"), (" ID=", " xmlns:xml='urn:x' ID=")],
        MalformedXml,
    );
    assert_edits_refused(
        &[
            (" ID='_assertion'", " samlp:ID='_x' ID='_assertion'"),
            ("<saml:NameID>", "<saml:NameID xmlns:saml='urn:x'>"),
        ],
        Schema,
    );
    assert_eq!(
        log_in_after("Name='role'", "xsi:Name='admin' Name='role'").unwrap().assertion().attributes()[0].name(),
        "role"
    );
    let swapped = unsigned()
        .replace("<saml:", "<")
        .replace("</saml:", "</")
        .replace("xmlns:saml=", "xmlns=")
        .replace("samlp", "saml");
    assert_eq!(name(log_in(&sign(&swapped, SignedPart::Both))), "alice");
}

#[test]
fn a_relative_namespace_a_doctype_and_entities_are_refused() {
    let doctype = "<!DOCTYPE a [<!ENTITY e 'alice'>]><samlp:Response";
    assert_edits_refused(
        &[(" ID=", " xmlns:x='relative' ID="), ("<samlp:Response", doctype), ("alice", "&e;")],
        MalformedXml,
    );
}

#[test]
fn the_certificate_in_a_message_is_not_trusted() {
    for part in SIGNED_PARTS {
        let forged = sign_by(&unsigned(), part, &key("other"));
        assert!(forged.contains("X509Certificate"));
        assert_refused(log_in(&forged), UntrustedSignature);
    }
}

#[test]
fn shapes_that_cost_too_much_meet_a_limit() {
    let attributes: String = (0..257).map(|n| format!(" a{n}=''")).collect();
    let declarations: String = (0..1025).map(|n| format!(" xmlns:p{n}='urn:p'")).collect();
    let repeated = format!("<a xmlns:p='urn:{}'>{}</a>", "p".repeat(2000), "<p:b/>".repeat(1000));
    let deep = format!("{}{}", "<a>".repeat(128), "</a>".repeat(128));
    let values =
        [format!("<a{attributes}/>"), format!("<a{declarations}/>"), repeated, deep].map(|value| format!(">{value}<"));
    assert_edits_refused(&values.each_ref().map(|value| (">user<", value.as_str())), Limit);
}

#[test]
fn dropping_any_element_of_a_signed_response_is_refused_or_changes_nothing() {
    for xml in SIGNED_PARTS.map(|part| sign(&unsigned(), part)) {
        let (document, expected) = (document(&xml), log_in(&xml).unwrap());
        let (mut reader, mut refused) = (document.reader(), 0);
        while let Some(event) = reader.next_event().unwrap() {
            let sealwax_c14n::Event::Start(start) = event else { continue };
            let span = start.bookmark().read(|element| element.skip()).unwrap();
            match log_in(&[&xml[..span.start], &xml[span.end..]].concat()) {
                Ok(login) => assert_eq!(login.assertion(), expected.assertion()),
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 25, "{refused}");
    }
}
