//! The wording of refusals.

use alloc::{format, string::String, vec::Vec};
use core::fmt::Display;

use sealwax_c14n::{Attribute, Element, Error, Instruction, Quoted, Text, error, trim};

use crate::grammar::{AttributeRule, Declaration, Name, State, Wildcard};
use crate::tables::ROOTS;
use crate::value::Value;

#[cold]
pub(crate) fn root(found: &dyn Display) -> Error {
    error!(Schema, "expected {}, found {found}", either(&names(ROOTS.iter().copied())))
}

/// A child, or with `None` the end tag, that cannot come in this state.
#[cold]
pub(crate) fn child(parent: &Declaration, state: &State, found: Option<&Element<'_>>) -> Error {
    let mut expected = names(state.edges.iter().map(|edge| edge.0));
    if !matches!(state.wildcard, Wildcard::Closed) {
        expected.push("an element of another namespace".into());
    }
    if state.may_end {
        expected.push(if parent.content.text { "only text" } else { "its end" }.into());
    }
    let cause = found.map_or("", |element| cause(parent, state, element.name().1));
    let found: &dyn Display = found.map_or(&"its end", |element| element);
    error!(Schema, "in {}, expected {}, found {found}{cause}", parent.name, either(&expected))
}

fn cause(parent: &Declaration, state: &State, found: &str) -> &'static str {
    if state.edges.iter().filter_map(|edge| Declaration::at(edge.0)).any(|expected| expected.name.1 == found) {
        "; it is in the wrong namespace, so check its prefix and xmlns"
    } else if parent.name.1 == "Response" && state.may_end && matches!(found, "Assertion" | "EncryptedAssertion") {
        "; this is a second assertion, and a Response may hold only one because signature wrapping relies on several, \
         so have the provider put all statements into one"
    } else {
        ""
    }
}

#[cold]
pub(crate) fn hidden(parent: &Declaration, found: &Name) -> Error {
    error!(
        Schema,
        "in {}, expected extension content, found {found}, which is refused there because signature wrapping \
         relies on it; have the sender leave it out or encode it as text",
        parent.name
    )
}

#[cold]
pub(crate) fn text(parent: &Declaration, found: &Text<'_>) -> Error {
    error!(Schema, "in {}, expected no text, found {}", parent.name, Quoted::new(trim(&found.decode())))
}

#[cold]
pub(crate) fn instruction(root: &Declaration, found: &Instruction<'_>) -> Error {
    error!(Schema, "in {}, expected no processing instruction, found {}", root.name, Quoted::new(found.target()))
}

#[cold]
pub(crate) fn attribute(owner: &Declaration, found: &Attribute<'_>) -> Error {
    let mut expected: Vec<String> = owner.content.attributes.iter().map(|rule| rule.name.into()).collect();
    if !matches!(owner.content.other_attributes, Wildcard::Closed) {
        expected.push("one of another namespace".into());
    }
    let lead = if expected.is_empty() { "no attribute" } else { "the attribute " };
    error!(
        Schema,
        "on {}, expected {lead}{}, found {}",
        owner.name,
        either(&expected),
        Quoted::new(found.written_name())
    )
}

#[cold]
pub(crate) fn missing_attribute(owner: &Declaration, element: &Element<'_>) -> Error {
    let missing = owner.content.attributes.iter().find(|rule| rule.required && element.attribute(rule.name).is_none());
    error!(Schema, "on {}, expected the attribute {}, found none", owner.name, missing.map_or("", |rule| rule.name))
}

#[cold]
pub(crate) fn value(owner: &Declaration, rule: &AttributeRule, found: Text<'_>) -> Error {
    let expected = match rule.value {
        Value::Any | Value::NotBlank => "more than white space".into(),
        Value::Boolean => "true, false, 1 or 0".into(),
        Value::UnsignedShort => "a number from 0 to 65535".into(),
        Value::NonNegativeInteger => "a whole number from 0 up".into(),
        Value::DateTime => "a time such as 2026-01-31T12:00:00Z".into(),
        Value::Duration => "a duration such as P1DT12H".into(),
        Value::OneOf(choices) => either(choices),
    };
    error!(Schema, "on {}, expected {} to be {expected}, found {}", owner.name, rule.name, Quoted::new(&found.decode()))
}

#[cold]
pub(crate) fn repeated_id(element: &Element<'_>, id: &str) -> Error {
    error!(Reference, "expected each ID once, found {} again on {element}", Quoted::new(id))
}

fn names(elements: impl Iterator<Item = u8>) -> Vec<String> {
    elements.filter_map(Declaration::at).map(|declaration| format!("{}", declaration.name)).collect()
}

/// "a, b or c".
fn either(choices: &[impl AsRef<str>]) -> String {
    let mut list = String::new();
    for (index, choice) in choices.iter().enumerate() {
        if index > 0 {
            list.push_str(if index + 1 == choices.len() { " or " } else { ", " });
        }
        list.push_str(choice.as_ref());
    }
    list
}
