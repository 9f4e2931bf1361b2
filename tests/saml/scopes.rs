//! Holding a provider to its own domains.

use sealwax_saml::xenc::Cipher;
use sealwax_saml::*;
use sealwax_tests::saml::*;

use crate::details::extended;
use crate::metadata::read;
use crate::support::*;

const PRINCIPAL: &str = "urn:oid:1.3.6.1.4.1.5923.1.1.1.6";

fn registered() -> IdentityProvider {
    let of_role = "<s:Scope regexp='false'> role.example.org </s:Scope><s:Scope regexp='true'>.*\\.edu</s:Scope>\
                   <s:Scope regexp='perhaps'>unclear.example.org</s:Scope>";
    IdentityProvider::from_metadata(&read(&extended("<s:Scope>example.org</s:Scope>", of_role)).unwrap().entities()[0])
        .unwrap()
}

fn claiming(name: &str, values: &[&str]) -> String {
    edit(
        &edit(&unsigned(), "'role'", &format!("'{name}'")),
        "user",
        &values.join("</saml:AttributeValue><saml:AttributeValue>"),
    )
}

/// How many values are kept, and how many left out.
fn counts(provider: IdentityProvider, xml: &str) -> [usize; 2] {
    let login = log_in_at(&decrypting(provider), &message(&sign(xml, SignedPart::Response)), now()).unwrap();
    [login.assertion().attributes(), login.out_of_scope()].map(|all| all.iter().map(|it| it.values().len()).sum())
}

#[test]
fn a_value_needs_exactly_one_at_sign_and_a_registered_scope() {
    for value in ["a@example.org", "a@role.example.org"] {
        assert_eq!(counts(registered().checking_scopes(), &claiming(PRINCIPAL, &[value])), [1, 0], "{value}");
    }
    for value in [
        "a",
        "",
        "a@",
        "@example.org",
        "a@other.edu",
        "a@.*\\.edu",
        "a@unclear.example.org",
        "a@sub.example.org",
        "a@example.org.evil.example",
        "a@example.org ",
        "a@other.edu@example.org",
        "a@example.org@other.edu",
        "<saml:NameID>a@other.edu</saml:NameID>",
        "<a>a@example.org</a>",
    ] {
        let xml = claiming(PRINCIPAL, &["b@example.org", value]);
        assert_eq!(counts(registered().checking_scopes(), &xml), [1, 1], "{value}");
        assert_eq!(counts(registered(), &xml), [2, 0]);
    }
}

#[test]
fn each_scoped_attribute_is_checked_under_each_of_its_names() {
    for name in [
        PRINCIPAL,
        " URN:OID:1.3.6.1.4.1.5923.1.1.1.6",
        "urn:oid:1.3.6.1.4.1.5923.1.1.1.9",
        "urn:oid:1.3.6.1.4.1.5923.1.1.1.13",
        "urn:oasis:names:tc:SAML:attribute:subject-id",
        "urn:oasis:names:tc:SAML:attribute:pairwise-id",
        "urn:mace:dir:attribute-def:eduPersonScopedAffiliation",
        "eduPersonUniqueId",
    ] {
        assert_eq!(counts(registered().checking_scopes(), &claiming(name, &["a@other.edu"])), [0, 1], "{name}");
    }
    assert_eq!(counts(registered().checking_scopes(), &claiming("mail", &["a@other.edu"])), [1, 0]);
}

#[test]
fn an_encrypted_attribute_is_checked_too() {
    let xml = claiming(PRINCIPAL, &["a@other.edu"]);
    let plain = element(&xml, "saml:Attribute");
    let xml = edit(&xml, plain, &encrypt("EncryptedAttribute", plain, Cipher::Aes256Gcm));
    assert_eq!(counts(registered().checking_scopes(), &xml), [0, 1]);
}

#[test]
fn an_expression_counts_only_through_a_matcher() {
    let matcher = |expression: &str, domain: &str| expression == ".*\\.edu" && domain.ends_with(".edu");
    let xml = claiming(PRINCIPAL, &["a@other.edu", "a@other.com", "a@b@other.edu"]);
    assert_eq!(counts(registered().checking_scopes().with_scope_matcher(matcher), &xml), [1, 2]);
}

#[test]
fn a_provider_without_metadata_has_the_scopes_that_it_is_given() {
    let xml = claiming(PRINCIPAL, &["a@example.org", "a@other.edu"]);
    assert_eq!(counts(provider().checking_scopes(), &xml), [0, 2]);
    assert_eq!(counts(provider().with_scope("other.edu"), &xml), [1, 1]);
}
