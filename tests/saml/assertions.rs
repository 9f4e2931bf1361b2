//! The typed assertion holds what was signed, exactly.

use sealwax_saml::{AttributeValue, ErrorCode, Login, NameId, SignedPart, uris};
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

fn with_values(values: &str) -> Login {
    log_in_after("<saml:AttributeValue>user</saml:AttributeValue>", values).unwrap()
}

#[test]
fn every_field_is_read() {
    let xml = [
        (
            "<saml:NameID>alice",
            "<saml:NameID Format='urn:f' NameQualifier='q' SPNameQualifier='s' SPProvidedID='p'> a\n",
        ),
        (" Recipient=", " Address='192.0.2.1' Recipient="),
        (
            "</saml:AuthnContext>",
            "<saml:AuthenticatingAuthority>urn:up</saml:AuthenticatingAuthority></saml:AuthnContext>",
        ),
        ("Name='role'", "Name='role' NameFormat='urn:n' FriendlyName='Role'"),
    ];
    let xml = xml.iter().fold(unsigned(), |xml, (from, to)| edit(&xml, from, to));
    let login = log_in(&sign(&xml, SignedPart::Assertion)).unwrap();
    let assertion = login.assertion();
    assert_eq!((assertion.id(), assertion.issuer(), assertion.issue_instant()), ("_assertion", IDP, at("12:00:00")));
    let name_id = NameId::new(" a\n").with_format("urn:f").with_name_qualifier("q").with_sp_name_qualifier("s");
    assert_eq!(assertion.name_id(), Some(&name_id.with_sp_provided_id("p")));

    let [bearer] = assertion.subject_confirmations() else { panic!("{assertion:?}") };
    assert_eq!((bearer.method(), bearer.recipient(), bearer.address()), (uris::BEARER, Some(ACS), Some("192.0.2.1")));
    assert_eq!((bearer.in_response_to(), bearer.not_on_or_after()), (Some(REQUEST_ID), Some(at("12:05:00"))));
    let conditions = assertion.conditions();
    assert_eq!((conditions.not_before(), conditions.not_on_or_after()), (Some(at("12:00:00")), Some(at("13:00:00"))));
    assert_eq!(conditions.audience_restrictions(), [[SP]]);
    let [statement] = assertion.authn_statements() else { panic!("{assertion:?}") };
    assert_eq!((statement.authn_instant(), statement.class()), (at("11:59:00"), Some(uris::AUTHN_PASSWORD_PROTECTED)));
    assert_eq!(statement.authenticating_authorities(), ["urn:up"]);
    let [role] = assertion.attributes() else { panic!("{assertion:?}") };
    assert_eq!((role.name(), role.name_format(), role.friendly_name()), ("role", Some("urn:n"), Some("Role")));
}

#[test]
fn a_repeated_name_yields_all_its_values_across_statements() {
    let statement = element(&unsigned(), "saml:AttributeStatement").to_owned();
    let two = edit(&statement, "user", "admin</saml:AttributeValue><saml:AttributeValue>user");
    let friendly = edit(&edit(&statement, "Name='role'", "Name='Role' FriendlyName='role'"), "user", "root");
    let login = log_in_after(&statement, &format!("{statement}{friendly}{two}")).unwrap();
    assert_eq!(login.attribute_values("role").collect::<Vec<_>>(), ["user", "admin", "user"]);
    assert_eq!(login.assertion().attributes().len(), 3);
}

#[test]
fn nil_differs_from_empty_text_and_never_hides_text() {
    let login = with_values(
        "<saml:AttributeValue xsi:nil='true'/><saml:AttributeValue xsi:nil='1'/><saml:AttributeValue xsi:nil='false'/>\
         <saml:AttributeValue nil='true'/><saml:AttributeValue xsi:nil='true'>x</saml:AttributeValue>\
         <saml:AttributeValue xsi:type='unbound:int'> 07&#13;\n</saml:AttributeValue>",
    );
    let expected = [AttributeValue::Nil, AttributeValue::Nil, "".into(), "".into(), "x".into(), " 07\r\n".into()];
    assert_eq!(login.assertion().attributes()[0].values(), expected);
}

#[test]
fn a_nested_name_id_is_a_value_and_not_the_subject() {
    let login =
        with_values("<saml:AttributeValue>\n<saml:NameID Format='urn:f'>bob</saml:NameID>\n</saml:AttributeValue>");
    assert_eq!(login.assertion().attributes()[0].values(), [NameId::new("bob").with_format("urn:f").into()]);
    assert_eq!(login.attribute_values("role").collect::<Vec<_>>(), ["bob"]);
    assert_eq!(login.name_id(), Some(&NameId::new("alice")));
}

#[test]
fn a_structured_value_is_kept_whole_and_is_not_text() {
    for (content, text) in [
        ("ad<x:b xmlns:x=\"urn:x\">m</x:b>in", "admin"),
        ("not <saml:NameID>admin</saml:NameID>", "not admin"),
        ("<saml:NameID>a</saml:NameID><saml:NameID>b</saml:NameID>", "ab"),
        ("<saml:Attribute Name=\"role\"><saml:AttributeValue>admin</saml:AttributeValue></saml:Attribute>", "admin"),
    ] {
        let login = with_values(&format!("<saml:AttributeValue>{content}</saml:AttributeValue>"));
        let [AttributeValue::Xml(value)] = login.assertion().attributes()[0].values() else { panic!("{login:?}") };
        assert_eq!(value.text(), text);
        let start = "<saml:AttributeValue xmlns:saml=\"urn:oasis:names:tc:SAML:2.0:assertion\">";
        assert_eq!(value.xml(), format!("{start}{content}</saml:AttributeValue>"));
        assert_eq!(login.attribute_values("role").count(), 0);
    }
}

#[test]
fn advice_and_extensions_are_never_a_source_of_claims() {
    let other = assertion().replace("_assertion", "_other").replace("alice", "mallory").replace("user", "admin");
    let parts = ["saml:NameID", "saml:Attribute", "saml:Issuer"].map(|name| element(&other, name)).concat();
    let xml =
        edit(&unsigned(), "<samlp:Status>", &format!("<samlp:Extensions>{parts}</samlp:Extensions><samlp:Status>"));
    let advice = format!("<saml:Advice>{other}<x:a xmlns:x='urn:x'>{parts}</x:a></saml:Advice>");
    let xml = edit(&xml, "</saml:Conditions>", &format!("</saml:Conditions>{advice}"));
    for part in SIGNED_PARTS {
        assert_eq!(claims(log_in(&sign(&xml, part))), claims(log_in(&sign(&unsigned(), part))));
    }
}

#[test]
fn a_subject_may_have_no_name_but_not_one_that_we_cannot_read() {
    let name_id = "<saml:NameID>alice</saml:NameID>";
    assert_eq!(log_in_after(name_id, "").unwrap().name_id(), None);
    assert_refused(log_in_after(name_id, "<saml:BaseID/>"), ErrorCode::Profile);
    assert_refused(log_in_after(name_id, &name_id.repeat(2)), ErrorCode::Schema);
}

#[test]
fn json_has_the_values_that_rust_has_and_no_text_from_inside_an_element() {
    let denied = "<x:Denied xmlns:x='urn:x'>admin</x:Denied>";
    let values = format!(
        "user</saml:AttributeValue><saml:AttributeValue xsi:nil='true'/><saml:AttributeValue>{denied}</saml:AttributeValue>"
    );
    let xml = signed_after("user</saml:AttributeValue>", &values);
    let login = log_in(&xml).unwrap();
    let json = serde_json::to_value(&login).unwrap();
    assert_eq!(login.attribute_values("role").collect::<Vec<_>>(), ["user"]);
    assert_eq!(json["attributes"]["role"], serde_json::json!(["user"]));
    assert!(json["attribute_details"][0]["values"][2]["xml"].as_str().unwrap().contains(">admin</x:Denied>"));
    let explained = serde_json::to_value(sealwax_saml::Explainer::new().explain(&message(&xml), now())).unwrap();
    let claims = explained["claims"].to_string();
    assert!(claims.contains(">admin</x:Denied>") && !claims.contains("\"admin\""), "{claims}");
}
