//! A verifier over a DOM, with sound cryptography and one classic flaw at a time.

use std::num::NonZeroUsize;

use roxmltree::Node;
use sealwax_saml::c14n::{Method, Selection, canonicalize, ns};
use sealwax_saml::dsig::{DigestAlgorithm::Sha256, SignatureAlgorithm, base64};
use sealwax_saml::{Document, Path, PublicKey, Verifier};
use sealwax_wrapping::{Claims, Mutant, settings};

use crate::CAMPAIGN;

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    /// Finds the signed element by its ID, anywhere, and then reads the assertion at its usual place.
    LooksUpIds,
    /// Reads all attributes below the assertion, and so also those inside its Signature.
    ReadsDescendants,
    ReadsTheFirstTextNode,
    TakesTheKeyFromKeyInfo,
    PassesWhatIsUnsigned,
    /// Authenticates the last SignedInfo, and takes the digest from the first.
    MixesSignedInfos,
    IgnoresConditions,
}

impl Flaw {
    fn log_in(self, xml: &str) -> Option<Claims> {
        let (tree, document) = (roxmltree::Document::parse(xml).ok()?, Document::new(xml.as_bytes()).ok()?);
        let assertion = child(tree.root_element(), ns::SAML, "Assertion")?;
        match child(assertion, ns::DS, "Signature") {
            Some(signature) => self.verify(&document, assertion, signature)?,
            None => (self == Self::PassesWhatIsUnsigned).then_some(())?,
        }
        let conditions = child(assertion, ns::SAML, "Conditions")?;
        let is_for_us = Self::None.text(conditions) == settings::SP_ENTITY_ID;
        if self != Self::IgnoresConditions && !(is_for_us && conditions.attribute("NotBefore") == Some(crate::NOW)) {
            return None;
        }

        let data = assertion.descendants().rfind(|node| node.has_tag_name((ns::SAML, "SubjectConfirmationData")))?;
        let issuer = Self::None.text(child(assertion, ns::SAML, "Issuer")?);
        (issuer == settings::IDP_ENTITY_ID && data.attribute("InResponseTo")? == settings::REQUEST_ID).then_some(())?;

        let name_id = child(child(assertion, ns::SAML, "Subject")?, ns::SAML, "NameID")?;
        let mut claims = Claims::new(self.text(child(assertion, ns::SAML, "Issuer")?), self.text(name_id))
            .with_session_index(child(assertion, ns::SAML, "AuthnStatement")?.attribute("SessionIndex")?);
        let statement = child(assertion, ns::SAML, "AttributeStatement")?;
        let scope = if self == Self::ReadsDescendants { assertion } else { statement };
        for value in scope.descendants().filter(|node| node.has_tag_name((ns::SAML, "AttributeValue"))) {
            claims = claims.with_attribute(value.parent()?.attribute("Name")?, self.text(value));
        }
        Some(claims)
    }

    fn verify(self, document: &Document<'_>, assertion: Node<'_, '_>, signature: Node<'_, '_>) -> Option<()> {
        let mut signed_infos = signature.children().filter(|node| node.has_tag_name((ns::DS, "SignedInfo")));
        let first = signed_infos.next()?;
        let authenticated =
            if self == Self::MixesSignedInfos { signed_infos.next_back().unwrap_or(first) } else { first };
        let key = match self {
            Self::TakesTheKeyFromKeyInfo => self.text(child(signature, ns::DS, "KeyInfo")?),
            _ => settings::IDP_CERTIFICATE.into(),
        };
        let value = base64::decode(self.text(child(signature, ns::DS, "SignatureValue")?)).ok()?;
        let octets = canonical(document, &Selection::element(path(authenticated)))?;
        let verifier = Verifier::new([PublicKey::load(key).ok()?]);
        verifier.verify_bytes(SignatureAlgorithm::Rsa(Sha256), octets.as_bytes(), &value).ok()?;

        let reference = child(first, ns::DS, "Reference")?;
        let id = reference.attribute("URI")?.strip_prefix('#');
        let signed = match self {
            Self::LooksUpIds => assertion.document().descendants().find(|node| node.attribute("ID") == id)?,
            _ => assertion,
        };
        let mut selection = Selection::element(path(signed));
        if let Some(enveloped) = child(signed, ns::DS, "Signature") {
            selection = selection.omitting(path(enveloped));
        }
        let digest = base64::decode(self.text(child(reference, ns::DS, "DigestValue")?)).ok()?;
        (Sha256.digest(canonical(document, &selection)?.as_bytes()) == digest).then_some(())
    }

    fn text(self, element: Node<'_, '_>) -> String {
        let pieces = element.descendants().filter(Node::is_text).filter_map(|node| node.text());
        pieces.take(if self == Self::ReadsTheFirstTextNode { 1 } else { usize::MAX }).collect()
    }

    /// How many mutants it accepted rightly, and the first that broke it.
    fn attack(self, most: usize) -> (usize, Option<Mutant<'static>>) {
        let (choice, original) = (1, &CAMPAIGN.originals()[1]);
        assert_eq!(original.name(), "assertion-signed");
        assert_eq!(self.log_in(original.xml()).as_ref(), Some(original.claims()));
        let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..most {
            let mut recipe = [choice; 5];
            rng.fill(&mut recipe[1..]);
            let mutant = CAMPAIGN.mutant(&recipe);
            match self.log_in(mutant.xml()) {
                Some(claims) if mutant.check(&claims).is_err() => return (accepted, Some(mutant)),
                verdict => accepted += usize::from(verdict.is_some()),
            }
        }
        (accepted, None)
    }

    #[track_caller]
    fn assert_broken(self) {
        let mutant = self.attack(5000).1.expect("no mutant broke it");
        let without_flaw = Self::None.log_in(mutant.xml());
        assert!(without_flaw.is_none_or(|claims| mutant.check(&claims).is_ok()), "the flaw is not what broke it");
    }
}

fn child<'a, 'i>(parent: Node<'a, 'i>, namespace: &str, local: &str) -> Option<Node<'a, 'i>> {
    parent.children().find(|node| node.has_tag_name((namespace, local)))
}

fn path(element: Node<'_, '_>) -> Path {
    let place = NonZeroUsize::new(element.prev_siblings().filter(Node::is_element).count()).unwrap();
    element.parent_element().map_or(Path::root(), |parent| path(parent).nth_child(place))
}

fn canonical(document: &Document<'_>, selection: &Selection) -> Option<String> {
    let mut octets = String::new();
    canonicalize(document, selection, &Method::new(), &mut octets).ok().map(|_| octets)
}

#[test]
fn breaks_a_verifier_that_looks_up_ids() {
    Flaw::LooksUpIds.assert_broken();
}

#[test]
fn breaks_a_verifier_that_reads_inside_the_signature() {
    Flaw::ReadsDescendants.assert_broken();
}

#[test]
fn breaks_a_verifier_that_stops_at_a_comment() {
    Flaw::ReadsTheFirstTextNode.assert_broken();
}

#[test]
fn breaks_a_verifier_that_trusts_key_info() {
    Flaw::TakesTheKeyFromKeyInfo.assert_broken();
}

#[test]
fn breaks_a_verifier_that_passes_what_is_unsigned() {
    Flaw::PassesWhatIsUnsigned.assert_broken();
}

#[test]
fn breaks_a_verifier_that_mixes_two_signed_infos() {
    Flaw::MixesSignedInfos.assert_broken();
}

#[test]
fn breaks_a_verifier_that_takes_any_signed_assertion() {
    Flaw::IgnoresConditions.assert_broken();
}

#[test]
fn does_not_accuse_the_same_verifier_without_a_flaw() {
    let (accepted, forgery) = Flaw::None.attack(200);
    assert!(forgery.is_none(), "{forgery:?}");
    assert!(accepted > 50, "{accepted}");
}
