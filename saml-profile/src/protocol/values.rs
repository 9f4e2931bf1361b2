//! Reading XML Schema's simple types from attributes and text.

use alloc::{borrow::Cow, string::String, vec::Vec};

use sealwax_c14n::{Cursor, Element, Error, Quoted, error, trim};
use sealwax_dsig::Timestamp;

/// An attribute's value, exactly.
pub(crate) fn string(element: Element<'_>, name: &str) -> Option<String> {
    element.attribute(name).map(String::from)
}

/// A URI or an ID, without outer white space. An empty one counts as absent, since some providers write them so.
pub(crate) fn token(element: Element<'_>, name: &str) -> Option<String> {
    element.attribute(name).map(|value| String::from(trim(&value))).filter(|value| !value.is_empty())
}

pub(crate) fn required_token(element: Element<'_>, name: &str) -> Result<String, Error> {
    required_borrowed_token(element, name).map(String::from)
}

pub(crate) fn required_borrowed_token<'r>(element: Element<'r>, name: &str) -> Result<Cow<'r, str>, Error> {
    match element.attribute(name).filter(|value| !trim(value).is_empty()) {
        Some(Cow::Borrowed(value)) => Ok(trim(value).into()),
        Some(Cow::Owned(value)) => Ok(String::from(trim(&value)).into()),
        None => Err(error!(Schema, "{element} lacks a value for its {name} attribute")),
    }
}

/// An element's text as a URI, without outer white space.
pub(crate) fn token_content(element: Cursor<'_, '_>) -> Result<String, Error> {
    Ok(trim(&element.text()?).into())
}

/// The URIs in the children that have this name.
pub(crate) fn token_children(parent: Cursor<'_, '_>, name: (&str, &str)) -> Result<Vec<String>, Error> {
    let (mut children, mut found) = (parent.children(), Vec::new());
    while let Some(child) = children.next_child()? {
        if child.name() == name {
            found.push(token_content(child)?);
        }
    }
    Ok(found)
}

pub(crate) fn time(element: Element<'_>, name: &str) -> Result<Option<Timestamp>, Error> {
    element.attribute(name).map(|value| value.parse().map_err(|fault| error!(Schema, "in {name}, {fault}"))).transpose()
}

pub(crate) fn required_time(element: Element<'_>, name: &str) -> Result<Timestamp, Error> {
    time(element, name)?.ok_or_else(|| error!(Schema, "{element} lacks its {name} attribute"))
}

/// In any case: hand-edited metadata has `False`.
pub(crate) fn boolean(element: Element<'_>, name: &str) -> Result<Option<bool>, Error> {
    let parse = |value: &str| match trim(value).to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        other => Err(error!(Schema, "in {name}, expected true or false, found {}", Quoted::new(other))),
    };
    element.attribute(name).map(|value| parse(&value)).transpose()
}

pub(crate) fn number(element: Element<'_>, name: &str) -> Result<Option<u32>, Error> {
    let parse = |value: &str| {
        trim(value).parse().map_err(|_| error!(Schema, "in {name}, expected a number, found {}", Quoted::new(value)))
    };
    element.attribute(name).map(|value| parse(&value)).transpose()
}

pub(crate) fn expect_name(element: Element<'_>, name: (&str, &str)) -> Result<(), Error> {
    if element.name() != name {
        return Err(error!(Profile, "expected the element {{{}}}{}, found {element}", name.0, name.1));
    }
    Ok(())
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    let mut hex = String::with_capacity(2 * bytes.len());
    hex.extend(digits.filter_map(|digit| char::from_digit(digit.into(), 16)));
    hex
}
