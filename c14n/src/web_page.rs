//! Naming the commonest thing that is downloaded in place of XML.

use core::fmt::Display;

use crate::{Error, error};

/// How much of a document is searched.
pub(crate) const HEAD_BYTES: usize = 512;

#[cold]
pub(crate) fn or_malformed(text: &str, message: &dyn Display) -> Error {
    let start = text.as_bytes().get(..HEAD_BYTES).unwrap_or(text.as_bytes());
    let has = |mark: &[u8]| start.windows(mark.len()).any(|part| part.eq_ignore_ascii_case(mark));
    if has(b"<!doctype html") || has(b"<html") {
        return error!(
            MalformedXml,
            "this is an HTML web page, such as a login or error page; get the XML itself, and check its URL ({message})"
        );
    }
    error!(MalformedXml, "{message}")
}
