//! Where messages are sent, and how.

use alloc::{boxed::Box, string::String};

use sealwax_c14n::{Error, Printable, Quoted, error, trim};

/// How a message travels through the browser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binding {
    /// HTTP-Redirect: deflated in a query string, with the signature over the query.
    Redirect,
    /// HTTP-POST: in a form, with an XML signature.
    Post,
    /// HTTP-POST-SimpleSign: in a form, with the signature over the form's values.
    SimpleSign,
}

impl Binding {
    /// In the order of preference for requests.
    pub(crate) const ALL: [Self; 3] = [Self::Redirect, Self::Post, Self::SimpleSign];

    /// Its URI in metadata.
    pub fn uri(self) -> &'static str {
        match self {
            Self::Redirect => "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect",
            Self::Post => "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST",
            Self::SimpleSign => "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST-SimpleSign",
        }
    }

    pub(crate) fn from_uri(uri: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|binding| binding.uri() == uri)
    }
}

/// An `https` or `http` URL, and the binding that it takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endpoint {
    /// Or the URI of one that we do not speak.
    pub(crate) binding: Result<Binding, Box<str>>,
    pub(crate) url: String,
    pub(crate) response_url: Option<String>,
    pub(crate) index: Option<u32>,
    pub(crate) is_default: Option<bool>,
}

impl Endpoint {
    /// Fails unless `url` is absolute and `https` or `http`.
    pub fn new(binding: Binding, url: &str) -> Result<Self, Error> {
        Ok(Self { binding: Ok(binding), url: checked_url(url)?, response_url: None, index: None, is_default: None })
    }

    /// The binding, or `None` for one that Sealwax does not speak, such as SOAP or Artifact.
    pub fn binding(&self) -> Option<Binding> {
        self.binding.as_ref().ok().copied()
    }

    /// The binding's URI, whether Sealwax speaks it or not.
    pub fn binding_uri(&self) -> &str {
        self.binding.as_ref().map_or_else(|uri| &**uri, |binding| binding.uri())
    }

    /// Where requests go.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Where responses go: the ResponseLocation, or else the same URL.
    pub fn response_url(&self) -> &str {
        self.response_url.as_deref().unwrap_or(&self.url)
    }

    /// Its index among a service provider's assertion consumer services.
    pub fn index(&self) -> Option<u32> {
        self.index
    }
}

/// The first endpoint with the first of `bindings` that any has.
pub(crate) fn choose<'e>(endpoints: &'e [Endpoint], bindings: &[Binding]) -> Option<(Binding, &'e Endpoint)> {
    bindings
        .iter()
        .find_map(|&binding| Some((binding, endpoints.iter().find(|endpoint| endpoint.binding() == Some(binding))?)))
}

/// These URLs become form actions and Location headers, where `javascript:` or a line break would be code.
/// People also read them, so no character may hide or reorder their text.
pub(crate) fn checked_url(url: &str) -> Result<String, Error> {
    let url = trim(url);
    let has_host = url.split_once(':').is_some_and(|(scheme, rest)| {
        (scheme.eq_ignore_ascii_case("https") || scheme.eq_ignore_ascii_case("http"))
            && rest.strip_prefix("//").is_some_and(|rest| rest.starts_with(|c: char| c.is_alphanumeric() || c == '['))
    });
    let is_plain = url.bytes().fold(true, |plain, byte| plain & (b' '..0x7F).contains(&byte) & (byte != b'\\'));
    if !has_host || (!is_plain && url.contains(|c| Printable::escapes(c) || c == '\\')) {
        return Err(error!(Config, "expected an absolute https or http URL, found {}", Quoted::new(url)));
    }
    Ok(url.into())
}
