//! A valid message hides no assertion or signature, repeats no ID of its root or an assertion, and stays valid in canonical form.

#![no_main]

use roxmltree::Node;
use sealwax_fuzz::{accepted, events};
use sealwax_saml::Document;
use sealwax_saml::c14n::ns::{DS, MD, SAML, SAML1, SAMLP, SAMLP1};
use sealwax_saml::c14n::{Method, Selection, canonicalize, trim};
use sealwax_schemas::validate;

sealwax_fuzz::xml_target!(check);

fn check(input: &[u8]) -> Option<()> {
    let document = accepted(Document::new(input))?;
    let is_valid = accepted(validate(&document)).is_some();
    let mut canonical = String::new();
    accepted(canonicalize(&document, &Selection::document(), &Method::new(), &mut canonical))?;
    // The input is validated and its canonical form is read, so the first must vouch for the second.
    is_valid.then(|| validate(&Document::new(canonical.as_bytes()).unwrap()).unwrap())?;

    let text = events::for_peer(&document)?;
    let tree = roxmltree::Document::parse(&text).unwrap();
    for element in tree.descendants().filter(Node::is_element) {
        assert!(is_in_place(element), "{element:?} is hidden");
        if id(element).is_some() && (element == tree.root_element() || name(element) == (SAML, "Assertion")) {
            assert_eq!(tree.descendants().filter(|it| id(*it) == id(element)).count(), 1, "an ID is repeated");
        }
    }
    Some(())
}

fn is_in_place(element: Node<'_, '_>) -> bool {
    let Some(parent) = element.parent_element() else { return true };
    let count = |locals: &[&str]| {
        parent.children().map(name).filter(|it| it.0 == name(element).0 && locals.contains(&it.1)).count()
    };
    match (name(element), name(parent)) {
        ((SAML, "Assertion" | "EncryptedAssertion"), (SAMLP, "Response"))
        | ((SAML1, "Assertion"), (SAMLP1, "Response")) => count(&["Assertion", "EncryptedAssertion"]) == 1,
        ((namespace @ (SAML | SAML1), "Assertion"), parent) | ((namespace @ SAML, "EncryptedAssertion"), parent) => {
            parent == (namespace, "Advice")
        }
        ((DS, "Signature"), (namespace, _)) => {
            [SAML, SAML1, SAMLP, SAMLP1, MD].contains(&namespace) && count(&["Signature"]) == 1
        }
        ((SAMLP | SAMLP1, "Response") | (DS, "Object"), _) => false,
        _ => true,
    }
}

fn id<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let id = node.attributes().find(|it| it.name() == "ID" && it.namespace().is_none())?;
    Some(trim(id.value())).filter(|id| !id.is_empty())
}

fn name<'a>(node: Node<'a, '_>) -> (&'a str, &'a str) {
    (node.tag_name().namespace().unwrap_or_default(), node.tag_name().name())
}
