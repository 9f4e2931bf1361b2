//! What a message says, read by position and leniently, so that a faulty one can be shown too.

use alloc::{format, string::String, vec::Vec};

use sealwax_c14n::ns::{SAML, SAMLP};
use sealwax_c14n::{Document, Element, Event, trim};
use sealwax_dsig::Timestamp;

use super::clipped;
use crate::assertion::attribute::AttributeValue;
use crate::trust::verified::Verified;

/// Of attribute values, and of all else.
const MOST_CLAIMS: usize = 200;

#[derive(Clone)]
pub(super) struct Claim {
    pub(super) part: Part,
    pub(super) name: String,
    pub(super) value: String,
    pub(super) is_verified: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    /// The root, outside any assertion.
    Message,
    Assertion,
    Attribute,
}

impl Part {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Message => "message",
            Self::Assertion => "assertion",
            Self::Attribute => "attribute",
        }
    }
}

#[derive(Default)]
pub(super) struct Claims {
    pub(super) list: Vec<Claim>,
    pub(super) omitted: usize,
    attributes: usize,
    is_verified: bool,
}

const PROTOCOL_NAMES: [&str; 5] = ["Response", "Status", "StatusCode", "StatusMessage", "SessionIndex"];
const ASSERTION_NAMES: [&str; 16] = [
    "Assertion",
    "Issuer",
    "Subject",
    "NameID",
    "EncryptedID",
    "SubjectConfirmation",
    "SubjectConfirmationData",
    "Conditions",
    "AudienceRestriction",
    "Audience",
    "AuthnStatement",
    "AuthnContext",
    "AuthnContextClassRef",
    "AttributeStatement",
    "Attribute",
    "AttributeValue",
];

impl Claims {
    /// The only way to claims that are marked as verified.
    pub(super) fn verified(source: &Verified<'_>) -> Self {
        Self { is_verified: true, ..Self::default() }.read(source.document())
    }

    pub(super) fn unverified(document: &Document<'_>) -> Self {
        Self::default().read(document)
    }

    /// Takes the assertion's claims from `other`, whose root is that assertion.
    pub(super) fn with_assertion(mut self, other: Self) -> Self {
        self.list.retain(|claim| claim.part == Part::Message);
        self.list.extend(other.list);
        Self { omitted: other.omitted, ..self }
    }

    pub(super) fn first(&self, part: Part, name: &str) -> Option<&Claim> {
        self.list.iter().find(|claim| claim.part == part && claim.name == name && !trim(&claim.value).is_empty())
    }

    pub(super) fn time(&self, part: Part, name: &str) -> Option<Timestamp> {
        self.first(part, name)?.value.parse().ok()
    }

    /// Stops at a second assertion, and where the XML is broken.
    fn read(mut self, document: &Document<'_>) -> Self {
        let (mut reader, mut path) = (document.reader(), Vec::new());
        let (mut has_assertion, mut attribute) = (false, String::new());
        while let Ok(Some(event)) = reader.next_event() {
            let Event::Start(element) = event else { continue };
            let (namespace, local) = element.name();
            let known: &[&str] = match namespace {
                SAML => &ASSERTION_NAMES,
                SAMLP => &PROTOCOL_NAMES,
                _ => &[],
            };
            path.truncate(element.depth() - 1);
            path.push(known.iter().copied().find(|name| *name == local).unwrap_or_default());
            match path.as_slice() {
                ["Response", "Assertion"] if core::mem::replace(&mut has_assertion, true) => break,
                ["Response", "Assertion", inner @ ..] | ["Assertion", inner @ ..] => {
                    self.read_in_assertion(inner, element, &mut attribute);
                }
                [_, inner @ ..] => self.read_in_message(inner, element),
                [] => {}
            }
        }
        self
    }

    fn read_in_message(&mut self, path: &[&str], element: Element<'_>) {
        let part = Part::Message;
        match path {
            [] => {
                let names = ["IssueInstant", "Destination", "InResponseTo", "NotOnOrAfter"];
                let others = ["AssertionConsumerServiceURL", "entityID", "validUntil"];
                names.into_iter().chain(others).for_each(|name| self.add_attribute(part, name, element, name));
            }
            [name @ ("Issuer" | "NameID" | "SessionIndex")] | ["Status", name @ "StatusMessage"] => {
                self.add(part, name, || text_of(element));
            }
            ["Status", "StatusCode"] | ["Status", "StatusCode", "StatusCode"] => {
                self.add_attribute(part, "StatusCode", element, "Value");
            }
            _ => {}
        }
    }

    fn read_in_assertion(&mut self, path: &[&str], element: Element<'_>, attribute: &mut String) {
        let part = Part::Assertion;
        match path {
            [] => self.add_attribute(part, "IssueInstant", element, "IssueInstant"),
            [name @ "Issuer"]
            | ["Conditions", "AudienceRestriction", name @ "Audience"]
            | ["AuthnStatement", "AuthnContext", name @ "AuthnContextClassRef"] => {
                self.add(part, name, || text_of(element));
            }
            ["Subject", "NameID"] => {
                self.add(part, "NameID", || text_of(element));
                self.add_attribute(part, "NameID Format", element, "Format");
            }
            ["Subject", "EncryptedID"] => self.add(part, "EncryptedID", String::new),
            ["Subject", "SubjectConfirmation", "SubjectConfirmationData"] => {
                self.add_attribute(part, "Recipient", element, "Recipient");
                self.add_attribute(part, "InResponseTo", element, "InResponseTo");
                self.add_attribute(part, "Confirmation NotBefore", element, "NotBefore");
                self.add_attribute(part, "Confirmation NotOnOrAfter", element, "NotOnOrAfter");
            }
            ["Conditions" | "AuthnStatement"] => {
                for name in ["NotBefore", "NotOnOrAfter", "AuthnInstant", "SessionIndex", "SessionNotOnOrAfter"] {
                    self.add_attribute(part, name, element, name);
                }
            }
            ["AttributeStatement", "Attribute"] => {
                *attribute = clipped(&element.attribute("Name").unwrap_or_default(), 200);
            }
            ["AttributeStatement", "Attribute", "AttributeValue"] => {
                self.add(Part::Attribute, attribute, || attribute_value(element));
            }
            _ => {}
        }
    }

    fn add_attribute(&mut self, part: Part, name: &str, element: Element<'_>, attribute: &str) {
        if let Some(value) = element.attribute(attribute) {
            self.add(part, name, || value.into());
        }
    }

    fn add(&mut self, part: Part, name: &str, value: impl FnOnce() -> String) {
        let count = if part == Part::Attribute { self.attributes } else { self.list.len() - self.attributes };
        if count >= MOST_CLAIMS {
            self.omitted += 1;
            return;
        }
        self.attributes += usize::from(part == Part::Attribute);
        self.list.push(Claim { part, name: name.into(), value: value(), is_verified: self.is_verified });
    }
}

impl Claim {
    /// For a time, how far from `now` it is.
    pub(super) fn relative_time(&self, now: Timestamp) -> Option<String> {
        let is_time = ["Instant", "NotBefore", "NotOnOrAfter", "validUntil"].iter().any(|end| self.name.ends_with(end));
        self.value.parse().ok().filter(|_| is_time && self.part != Part::Attribute).map(|time| relative(time, now))
    }
}

/// Such as `5 min ago` or `in 3 days`.
pub(super) fn relative(time: Timestamp, now: Timestamp) -> String {
    let amount = match time.unix_seconds().abs_diff(now.unix_seconds()) {
        0 => return "now".into(),
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7200 => format!("{} min", seconds / 60),
        seconds @ ..172_800 => format!("{} hours", seconds / 3600),
        seconds => format!("{} days", seconds / 86_400),
    };
    if time < now { format!("{amount} ago") } else { format!("in {amount}") }
}

/// Text inside other elements is not the value, so those are shown with it.
fn attribute_value(element: Element<'_>) -> String {
    let mut output_left = 64 * 1024;
    match element.bookmark().read(|value| AttributeValue::read(value, &mut output_left)) {
        Ok(AttributeValue::Xml(value)) => value.xml().into(),
        Ok(value) => value.as_text().unwrap_or_default().into(),
        Err(_) => "(XML that cannot be shown)".into(),
    }
}

/// All the text in an element, across comments and children.
fn text_of(element: Element<'_>) -> String {
    let mut joined = String::new();
    let _ = element.bookmark().read(|element| {
        element.for_each_event(|event| {
            if let Event::Text(text) = event {
                joined.push_str(&text.decode());
            }
            Ok(())
        })
    });
    joined
}
