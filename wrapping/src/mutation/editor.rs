//! What the steps share: choosing elements, and forging them.

use fastrand::Rng;

use super::FORGED;
use crate::keys::Keys;
use crate::original::Donors;
use crate::tree::{Address, Element, Node};

/// Elements that verifiers look for, besides those with an ID.
const LANDMARKS: &[&str] = &[
    "Attribute",
    "AttributeStatement",
    "Body",
    "EncryptedAssertion",
    "EncryptedID",
    "EncryptedKey",
    "EntityDescriptor",
    "IDPSSODescriptor",
    "NameID",
    "NameIdentifier",
    "Order",
    "Reference",
    "RequestedSecurityToken",
    "Security",
    "SessionIndex",
    "Signature",
    "SignedInfo",
    "Subject",
];

/// Elements whose text is a claim or a payload.
pub(super) const CLAIMS: &[&str] =
    &["Account", "AttributeValue", "NameID", "NameIDFormat", "NameIdentifier", "SessionIndex"];
/// Attributes that are claims, with their forged values.
pub(super) const CLAIMING: [(&str, &str); 2] = [("SessionIndex", FORGED), ("Location", "https://forged.example/")];
pub(super) const CONTAINERS: &[&str] = &["EncryptedAssertion", "EncryptedAttribute", "EncryptedID"];

/// What a forger has besides the document.
#[derive(Clone, Copy, Default)]
pub(crate) struct Means<'a> {
    pub(crate) keys: Option<&'a Keys>,
    /// What the document's encrypted element holds.
    pub(crate) plaintext: Option<&'a Element>,
    pub(crate) donors: Option<&'a Donors>,
}

pub(super) struct Editor<'a> {
    pub(super) document: Element,
    pub(super) means: Means<'a>,
    pub(super) rng: Rng,
}

impl Editor<'_> {
    pub(super) fn pick(&mut self, wanted: impl Fn(&Element) -> bool) -> Option<Address> {
        let count = Some(self.document.count(&wanted)).filter(|&count| count > 0)?;
        self.document.nth(self.rng.u32(..count as u32) as usize, &wanted)
    }

    pub(super) fn named(&mut self, locals: &[&str]) -> Option<Address> {
        self.pick(|element| locals.contains(&element.local()))
    }

    /// An element that has a Signature of its own.
    pub(super) fn signed(&mut self) -> Option<Address> {
        self.pick(|element| element.position("Signature").is_some())
    }

    /// Any element, but mostly one that matters.
    pub(super) fn target(&mut self) -> Option<Address> {
        let found = match self.rng.u8(..3) {
            0 => self.pick(|element| element.id().is_some()),
            1 => self.named(LANDMARKS),
            _ => None,
        };
        found.or_else(|| self.pick(|_| true))
    }

    pub(super) fn target_mut(&mut self) -> Option<&mut Element> {
        let address = self.target()?;
        self.document.at_mut(&address)
    }

    pub(super) fn root(&self) -> Option<Address> {
        self.document.nth(0, &|_| true)
    }

    pub(super) fn one_of<T: Copy, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.rng.usize(..N)]
    }

    /// Adds a child at the start, at the end or anywhere between.
    pub(super) fn insert(&mut self, parent: &[usize], child: impl Into<Node>) -> Option<()> {
        let count = self.document.at(parent)?.children.len();
        let between = self.rng.usize(..=count);
        let place = self.one_of([0, count, between]);
        self.document.at_mut(parent)?.children.insert(place, child.into());
        Some(())
    }

    /// Adds a sibling before what is at `address`, or after it.
    pub(super) fn put_beside(&mut self, address: &[usize], is_after: bool, node: impl Into<Node>) -> Option<()> {
        let (&index, parent) = address.split_last()?;
        let siblings = &mut self.document.at_mut(parent)?.children;
        siblings.insert((index + usize::from(is_after)).min(siblings.len()), node.into());
        Some(())
    }

    /// A [`forged`](Self::forged) copy of what is at `address`.
    pub(super) fn forged_copy(&self, address: &[usize]) -> Option<Element> {
        self.document.copy(address).map(|copy| self.forged(copy))
    }

    /// The element with all its claims changed, encrypted ones too.
    pub(super) fn forged(&self, mut element: Element) -> Element {
        let claims = |it: &Element| {
            CLAIMS.contains(&it.local())
                || CONTAINERS.contains(&it.local())
                || CLAIMING.iter().any(|(name, _)| it.get(name).is_some())
        };
        element.change_each(&claims, &mut |element| {
            for (name, value) in CLAIMING {
                if element.get(name).is_some() {
                    element.set(name, value);
                }
            }
            if CLAIMS.contains(&element.local()) {
                element.set_text(FORGED);
            } else if CONTAINERS.contains(&element.local())
                && let Some((keys, plaintext)) = self.means.keys.zip(self.means.plaintext)
                && let Ok(sealed) = keys.encrypt(&self.forged(plaintext.clone()))
            {
                element.children = sealed.children;
            }
        });
        element
    }
}

pub(super) fn forge_ids(element: &mut Element) {
    element.change_each(&|it| it.id().is_some(), &mut forge_id);
}

pub(super) fn forge_id(element: &mut Element) {
    if let Some(place) = element.id_place() {
        element.attributes[place].1 += FORGED;
    }
}

pub(super) fn remove_signatures(element: &mut Element) {
    element.change_each(&|it| it.position("Signature").is_some(), &mut |it| drop(it.remove_signature()));
}
