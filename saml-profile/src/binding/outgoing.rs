//! Signing and encoding a message for the browser to carry.

use alloc::{format, string::String, vec::Vec};
use core::fmt;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use sealwax_c14n::{Error, Quoted, error};
use sealwax_dsig::{AsyncSigningKey, SignatureAlgorithm, SigningKey, SigningRequest, base64};

use super::blocking::{self, Immediate};
use super::endpoint::Binding;
use super::post_form::PostForm;
use super::signing::Signing;
use super::{Parameter, deflate, form};

/// What a Location header cannot hold, besides all that is not ASCII.
const NOT_IN_URLS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

/// A message for one endpoint, which is still to be signed and encoded.
#[derive(Clone)]
#[must_use = "nothing is sent until it is turned into a `Delivery`"]
pub struct Outgoing {
    parameter: Parameter,
    xml: String,
    binding: Binding,
    url: String,
    relay_state: Option<String>,
    requires_signature: bool,
    signing: Signing,
}

/// What to answer the browser with. Send either with `Cache-Control: no-store`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(
    clippy::exhaustive_enums,
    reason = "a browser can be sent on in only these two ways, and callers must handle both"
)]
pub enum Delivery {
    /// A URL for the Location header of a 303 response.
    Redirect(String),
    /// A page that posts a form.
    Post(PostForm),
}

impl Outgoing {
    pub(crate) fn new(parameter: Parameter, xml: String, binding: Binding, url: &str, signing: Signing) -> Self {
        Self { parameter, xml, binding, url: url.into(), relay_state: None, requires_signature: true, signing }
    }

    pub(crate) fn requiring_signature(self, requires_signature: bool) -> Self {
        Self { requires_signature, ..self }
    }

    /// Sets the RelayState, which the peer sends back. The bindings allow 80 bytes, and some peers hold to that.
    pub fn with_relay_state(self, relay_state: impl Into<String>) -> Self {
        Self { relay_state: Some(relay_state.into()), ..self }
    }

    /// Signs it as its binding prescribes. SHA-1 and small keys need the peer's opt-ins.
    pub fn sign(self, key: &(impl SigningKey + ?Sized)) -> Result<Delivery, Error> {
        blocking::run(self.sign_async(&Immediate(key)))
    }

    /// As [`sign`](Self::sign), with a key that answers later.
    pub async fn sign_async(mut self, key: &impl AsyncSigningKey) -> Result<Delivery, Error> {
        if self.binding == Binding::Post {
            self.xml = self.signing.sign_root(self.xml, key).await?;
            return Ok(self.deliver(&self.encoded(), None));
        }
        let key = &self.signing.choose(key)?;
        let (encoded, algorithm) = (self.encoded(), key.algorithm());
        let signed = if self.binding == Binding::Redirect {
            let (message, relay_state) =
                (form::escape(&encoded), self.relay_state.as_deref().map(|text| with_plus(&form::escape(text))));
            self.parameter.signed_bytes(
                message.as_bytes(),
                relay_state.as_deref().map(str::as_bytes),
                form::escape(algorithm.uri()).as_bytes(),
            )
        } else {
            self.parameter.signed_bytes(
                self.xml.as_bytes(),
                self.relay_state.as_deref().map(str::as_bytes),
                algorithm.uri().as_bytes(),
            )
        };
        let signature = SigningRequest::new(&signed, self.signing.allowed).sign_async(key).await?;
        Ok(self.deliver(&encoded, Some((algorithm, &signature))))
    }

    /// Leaves it unsigned. Only an AuthnRequest may be, and only if the provider's metadata does not ask for a signature.
    pub fn unsigned(self) -> Result<Delivery, Error> {
        if self.requires_signature {
            return Err(error!(
                Config,
                "this message must be signed: logout always is, and the peer's metadata can ask for it; configure a signing key"
            ));
        }
        Ok(self.deliver(&self.encoded(), None))
    }

    fn encoded(&self) -> String {
        match self.binding {
            Binding::Redirect => base64::encode(deflate::deflate(self.xml.as_bytes())),
            Binding::Post | Binding::SimpleSign => base64::encode(&self.xml),
        }
    }

    fn deliver(&self, encoded: &str, signature: Option<(SignatureAlgorithm, &[u8])>) -> Delivery {
        let mut fields: Vec<(&'static str, String)> = [(self.parameter.name(), encoded.into())].into();
        fields.extend(self.relay_state.clone().map(|relay_state| ("RelayState", relay_state)));
        if let Some((algorithm, value)) = signature {
            fields.extend([("SigAlg", algorithm.uri().into()), ("Signature", base64::encode(value))]);
        }
        if self.binding != Binding::Redirect {
            return Delivery::Post(PostForm::new(&self.url, fields));
        }
        let query = with_plus(&form::encode(fields.iter().map(|(name, value)| (*name, value.as_str()))));
        Delivery::Redirect(with_query(&self.url, &query))
    }
}

impl fmt::Debug for Outgoing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outgoing").field("binding", &self.binding).field("url", &self.url).finish_non_exhaustive()
    }
}

/// An endpoint's URL, with parameters of the caller's.
pub(crate) fn with_parameters(url: &str, parameters: &[(String, String)]) -> Result<String, Error> {
    const RESERVED: [&str; 8] =
        ["SAMLRequest", "SAMLResponse", "SAMLart", "SAMLEncoding", "RelayState", "SigAlg", "Signature", "KeyInfo"];
    let is_plain =
        |name: &str| !name.is_empty() && name.bytes().all(|it| it.is_ascii_alphanumeric() || b"_-.".contains(&it));
    let is_reserved = |name: &str| RESERVED.iter().any(|it| it.eq_ignore_ascii_case(name));
    if let Some((name, _)) = parameters.iter().find(|(name, _)| !is_plain(name) || is_reserved(name)) {
        let name = Quoted::new(name);
        return Err(error!(Config, "expected a parameter's name such as login_hint, and none of SAML's, found {name}"));
    }
    let query = form::encode(parameters.iter().map(|(name, value)| (name.as_str(), value.as_str())));
    Ok(if query.is_empty() { url.into() } else { with_query(url, &query) })
}

/// For a Location header.
pub(crate) fn with_query(url: &str, query: &str) -> String {
    let url = url.split_once('#').map_or(url, |(url, _)| url);
    let separator = if url.contains('?') { '&' } else { '?' };
    format!("{}{separator}{query}", utf8_percent_encode(url, NOT_IN_URLS))
}

/// Some peers check a signature over a query that they rebuild from parsed values, with `+` for a space.
fn with_plus(escaped: &str) -> String {
    escaped.replace("%20", "+")
}
