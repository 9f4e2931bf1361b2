//! SAML 1 assertions, and the Browser/POST Response.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::dsig::{IdAttributes, Signer};
use sealwax_saml::token::{Carrier, Draft, Presentation, Service};
use sealwax_saml::{Attribute, AttributeValue, Failure, Limits, Path, SystemRandom, uris};
use sealwax_tests::assert_refused;

use crate::{authority::key, support::*};

fn edited(old: &str, new: &str) -> String {
    issue_edited(bearer().in_saml1(), |xml| edit(xml, old, new))
}

/// An unsigned Response around an unsigned assertion.
fn response() -> String {
    unsigned(&browser_post(&outgoing(&unsigned(issue(bearer().in_saml1()).as_xml()))))
}

fn signed(response: &str) -> String {
    sign(response, "/*", &["/*"], "idp")
}

#[test]
fn attributes_have_the_names_that_they_have_in_saml2() {
    let named =
        Attribute::new("urn:oid:2.5.4.3", ["Alice"]).with_name_format("urn:mace:shibboleth:1.0:attributeNamespace:uri");
    let token = issue(Draft::new(STS, API, claims("alice").with_attribute(named.clone())).in_saml1());
    assert!(token.as_xml().contains(r#"AttributeName="role""#));
    let token = accept(token.as_xml()).unwrap();
    let role = Attribute::new(ROLE, ["reader", "editor"]).with_name_format(ROLE.strip_suffix("/role").unwrap());
    assert_eq!(token.assertion().attributes(), [role, named]);
    assert_eq!(token.assertion().subject_confirmations()[0].method(), uris::BEARER);
}

#[test]
fn statements_must_agree_on_the_subject() {
    assert_refused(accept(&edited(">alice<", ">bob<")), Profile);
    assert_refused(accept(&edited("<saml:NameIdentifier>", "<saml:NameIdentifier NameQualifier='x'>")), Profile);
    assert_refused(accept(&edited("<saml:NameIdentifier>alice</saml:NameIdentifier>", "")), Profile);
    assert_refused(accept(&edited("cm:bearer", "cm:sender-vouches")), Profile);
    let extension = "</saml:Conditions><saml:SubjectStatement><saml:Subject><saml:NameIdentifier>bob\
                     </saml:NameIdentifier></saml:Subject></saml:SubjectStatement>";
    assert_refused(accept(&edited("</saml:Conditions>", extension)), Profile);
    let confirmed_once =
        issue_edited(bearer().in_saml1(), |xml| edit(xml, element(xml, "saml:SubjectConfirmation"), ""));
    assert_eq!(accept(&confirmed_once).unwrap().name_id().unwrap().value(), "alice");
}

#[test]
fn advice_is_not_read() {
    let other = unsigned(issue(Draft::new(STS, API, claims("bob")).in_saml1()).as_xml());
    let token = accept(&edited("</saml:Conditions>", &format!("</saml:Conditions><saml:Advice>{other}</saml:Advice>")))
        .unwrap();
    assert_eq!((token.name_id().unwrap().value(), token.assertion().attributes().len()), ("alice", 1));
}

#[test]
fn unknown_versions_and_conditions_are_refused() {
    assert_refused(accept(&edited(r#"MinorVersion="1""#, r#"MinorVersion="2""#)), Profile);
    assert_refused(accept(&edited("</saml:Conditions>", "<saml:Condition/></saml:Conditions>")), Profile);
}

#[test]
fn what_saml1_cannot_say_is_not_dropped_in_silence() {
    let nil = claims("alice").with_attribute(Attribute::new("a", [AttributeValue::Nil]));
    for draft in [bearer().with_recipient(URL), Draft::new(STS, API, nil)] {
        assert_refused(draft.in_saml1().prepare(now(), &SystemRandom), Config);
    }
    assert_refused(issue(bearer()).to_browser_post(URL, "/", now(), &SystemRandom), Config);
}

#[test]
fn browser_post_yields_the_assertion_and_the_target() {
    let form = issue(bearer().in_saml1()).to_browser_post(URL, "/a?b", now(), &SystemRandom).unwrap().sign(&key("idp"));
    let presentation = Presentation::from_browser_post(form.unwrap().to_body().as_bytes(), Limits::message()).unwrap();
    assert_eq!(presentation.context(), Some("/a?b"));
    assert_eq!(spend(service().validate(&presentation, now())).unwrap().carrier(), Carrier::BrowserPost);
    assert_eq!(accept(&signed(&response())).unwrap().name_id().unwrap().value(), "alice");
}

#[test]
fn saml_1_0_signs_the_response_with_an_empty_reference() {
    let xml = response().replace(r#"MinorVersion="1""#, r#"MinorVersion="0""#);
    let signer = Signer::enveloped(Path::root()).with_id_attributes(IdAttributes::none());
    let xml = String::from_utf8(signer.sign(&document(&xml), &key("idp")).unwrap()).unwrap();
    assert!(xml.contains(r#"URI="""#));
    assert_eq!(accept(&xml).unwrap().name_id().unwrap().value(), "alice");
    assert_refused(accept(&xml.replace("alice", "admin")), DigestMismatch);
}

#[test]
fn the_response_must_be_signed_recent_and_for_us() {
    let (xml, recipient) = (response(), format!(r#" Recipient="{URL}""#));
    let token = issue(bearer().in_saml1());
    assert_refused(accept(&edit(&xml, element(&xml, "saml:Assertion"), token.as_xml())), Unsigned);
    assert_refused(accept(&signed(&edit(&xml, &recipient, ""))), Destination);
    assert_refused(accept(&signed(&edit(&xml, &recipient, " Recipient='https://other.example'"))), Destination);
    assert_refused(accept_by(&Service::new(API).with_issuer(issuer()), &signed(&xml)), Destination);
    assert_refused(accept(&signed(&edit(&xml, " Recipient", " InResponseTo='_1' Recipient"))), InResponseTo);
    assert_refused(service().validate(&present(&signed(&xml)), after(660)), Expired);
    assert_refused(accept(&signed(&edit(&xml, element(&xml, "saml:AuthenticationStatement"), ""))), Profile);
}

#[test]
fn a_failure_is_reported_with_its_status() {
    let error = accept(&signed(&edit(&response(), "samlp:Success", "samlp:Responder"))).unwrap_err();
    assert_eq!(Failure::of(&error).unwrap().status().codes(), [uris::STATUS_RESPONDER]);
    assert_refused(accept(&signed(&edit(&response(), r#""samlp:Success""#, "'x:Success' xmlns:x='urn:x'"))), Status);
}

#[test]
fn a_failure_needs_no_assertion_and_gives_its_subcode_and_message() {
    let xml = response();
    let failing = |rest: &str| {
        let codes = "<samlp:StatusCode Value='samlp:Requester'><samlp:StatusCode Value='samlp:RequestDenied'/></samlp:StatusCode>";
        let status = format!("<samlp:Status>{codes}{rest}</samlp:Status>");
        let failed = edit(&edit(&xml, element(&xml, "samlp:Status"), &status), element(&xml, "saml:Assertion"), "");
        let error = accept(&failed).unwrap_err();
        assert_eq!(error.code(), Status, "{error}");
        let failure = Failure::of(&error).unwrap();
        assert!(!failure.is_signed());
        assert_eq!(failure.status().codes(), [uris::STATUS_REQUESTER, uris::STATUS_REQUEST_DENIED]);
        failure.status().message().map(String::from)
    };
    assert_eq!(failing("<samlp:StatusMessage>closed</samlp:StatusMessage>").as_deref(), Some("closed"));
    assert_eq!(failing("<samlp:StatusDetail/>"), None);
}

#[test]
fn a_response_must_follow_the_schema() {
    assert_refused(accept(&signed(&edit(&response(), "</samlp:Status>", "</samlp:Status><extra/>"))), Schema);
}

#[test]
fn only_a_url_and_a_name_without_a_colon_are_joined() {
    for (namespace, name, expected) in [
        ("http://example.org", "team", "http://example.org/team"),
        ("https://example.org", "team", "https://example.org/team"),
        ("https://example.org", "urn:team", "urn:team"),
        ("urn:example", "team", "team"),
    ] {
        let xml = issue_edited(bearer().in_saml1(), |xml| {
            let xml = edit(xml, r#"AttributeName="role""#, &format!("AttributeName='{name}'"));
            edit(&xml, ROLE.strip_suffix("/role").unwrap(), namespace)
        });
        assert_eq!(accept(&xml).unwrap().assertion().attributes()[0].name(), expected);
    }
}

#[test]
fn a_named_subject_may_leave_its_confirmation_to_another_statement() {
    let confirmed_last =
        issue_edited(bearer().in_saml1(), |xml| edit(xml, element(xml, "saml:SubjectConfirmation"), ""));
    let confirmed_first = issue_edited(bearer().in_saml1(), |xml| {
        let statement = element(xml, "saml:AttributeStatement");
        edit(xml, statement, &edit(statement, element(statement, "saml:SubjectConfirmation"), ""))
    });
    for xml in [confirmed_last, confirmed_first] {
        assert_eq!(accept(&xml).unwrap().assertion().subject_confirmations()[0].method(), uris::BEARER);
    }
}

#[test]
fn subjects_without_a_name_must_be_confirmed_alike() {
    let name = "<saml:NameIdentifier>alice</saml:NameIdentifier>";
    let unnamed =
        |change: fn(&str) -> String| accept(&issue_edited(bearer().in_saml1(), |xml| change(&xml.replace(name, ""))));
    assert_eq!(unnamed(str::to_owned).unwrap().name_id(), None);
    assert_refused(unnamed(|xml| edit(xml, "cm:bearer", "cm:sender-vouches")), Profile);
}

#[test]
fn statements_that_confirm_differently_are_refused_in_either_order() {
    for name in ["saml:AuthenticationStatement", "saml:AttributeStatement"] {
        let xml = issue_edited(bearer().in_saml1(), |xml| {
            let statement = element(xml, name);
            edit(xml, statement, &edit(statement, "cm:bearer", "cm:holder-of-key"))
        });
        assert!(assert_refused(accept(&xml), Profile).contains("confirmations differ"));
    }
}

#[test]
fn advice_cannot_hold_a_subject() {
    let advice = "</saml:Conditions><saml:Advice><saml:Subject><saml:NameIdentifier>alice</saml:NameIdentifier>\
                  </saml:Subject></saml:Advice>";
    assert_refused(accept(&edited("</saml:Conditions>", advice)), Schema);
}
