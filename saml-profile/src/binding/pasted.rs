//! Recognizing a message in whatever form a person has copied it.

use alloc::{borrow::Cow, string::String};

use sealwax_c14n::{Document, Error, Limits, error};

use super::deflate::{inflate_if_deflated, looks_like_xml};
use super::endpoint::Binding;
use super::form;
use super::message::{Message, check_encoded_size};

impl<'a> Message<'a> {
    /// Whether [`from_pasted`](Self::from_pasted) takes what starts so for XML. The command shares this, and it is not API.
    #[doc(hidden)]
    pub fn is_xml(start: &[u8]) -> bool {
        looks_like_xml(start)
    }

    /// Decodes whatever a person pasted or saved: XML; base64 that is wrapped, unpadded,
    /// percent-encoded or deflated; a form body; or a URL or query.
    ///
    /// This is for tools. A server knows its binding, and should call [`from_form`](Self::from_form) or [`from_query`](Self::from_query).
    pub fn from_pasted(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        if looks_like_xml(input) {
            return Document::with_limits(input, limits).map(Self::from_document);
        }
        check_encoded_size(input.len(), limits)?;
        let text = as_text(input)?;
        let text = text.trim().trim_matches(['"', '\'']);
        if text.is_empty() {
            return Err(error!(Encoding, "the input is empty; expected a SAML message as XML or base64"));
        }
        if text.starts_with("-----BEGIN ") {
            return Err(error!(
                Encoding,
                "the input is a PEM certificate or key; expected XML, such as metadata or a message"
            ));
        }
        if ["SAMLResponse=", "SAMLRequest="].iter().any(|name| text.contains(name)) {
            return from_parameters(text, limits);
        }
        let decoded = form::base64_value("the input, which is not XML", text.as_bytes())?;
        match inflate_if_deflated(&decoded, limits)? {
            Some(xml) => Self::from_xml(&xml, Binding::Redirect, limits),
            None => Self::from_xml(&decoded, Binding::Post, limits),
        }
    }
}

fn from_parameters(text: &str, limits: Limits) -> Result<Message<'static>, Error> {
    // A URL's path may hold `=`, and a body's unescaped RelayState may hold `?` and `#`.
    let is_url = text.split('=').next().is_some_and(|start| start.contains(['/', '?']));
    let query = match text.split_once('?') {
        Some((_, query)) if is_url => query.split_once('#').map_or(query, |(query, _)| query),
        _ => text,
    };
    // The value tells the binding, so that any error is one of the reading that was meant.
    let [request, response] = form::pick(query.trim_start_matches('?').as_bytes(), ["SAMLRequest", "SAMLResponse"])?;
    let value = request.or(response).map(|value| form::base64_value("the message", value)).transpose()?;
    match value.map(|value| inflate_if_deflated(&value, limits)).transpose()? {
        Some(None) => Message::from_form(query.as_bytes(), limits),
        _ => Message::from_query(query, limits),
    }
}

/// Base64 and forms are ASCII, which Windows tools save with a byte order mark or as UTF-16.
pub(crate) fn as_text(input: &[u8]) -> Result<Cow<'_, str>, Error> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit))
            .collect::<Result<String, _>>()
            .ok()
            .map(Cow::Owned)
    };
    let text = match input {
        [0xFF, 0xFE, rest @ ..] | rest @ [_, 0, ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => str::from_utf8(rest).ok().map(Cow::Borrowed),
    };
    text.ok_or_else(|| error!(Encoding, "the input is binary; expected a SAML message as XML or base64"))
}
