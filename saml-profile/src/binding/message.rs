//! A message as it arrived.

use alloc::{string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::ns::{SAML, SAMLP};
use sealwax_c14n::{Document, Error, Limits, Quoted, error};
use sealwax_dsig::{SignatureAlgorithm, base64};

use super::endpoint::Binding;
use super::{Parameter, deflate, form};
use crate::protocol::values::{token, token_children, token_content};

const DEFLATE: &str = "urn:oasis:names:tc:SAML:2.0:bindings:URL-Encoding:DEFLATE";

/// A decoded SAML message, of which nothing is verified yet.
///
/// ```
/// use sealwax_saml::{Limits, Message};
///
/// let message = Message::from_form(b"SAMLResponse=PGEvPg%3D%3D&RelayState=%2Fhome", Limits::message())?;
/// assert_eq!(message.relay_state(), Some("/home"));
/// # Ok::<(), sealwax_saml::Error>(())
/// ```
#[derive(Clone)]
pub struct Message<'a> {
    document: Document<'a>,
    binding: Option<Binding>,
    pub(super) relay_state: Option<String>,
    pub(crate) signature: Option<BindingSignature>,
}

/// `signed` holds the very bytes that the message's document and RelayState were decoded from.
#[derive(Clone)]
pub(crate) struct BindingSignature {
    pub(crate) algorithm: SignatureAlgorithm,
    pub(crate) signed: Vec<u8>,
    /// The same without an empty RelayState, which some senders add after signing.
    pub(crate) signed_bare: Option<Vec<u8>>,
    pub(crate) value: Vec<u8>,
}

/// The parameters of either binding, still encoded.
struct Parameters<'f> {
    name: Parameter,
    message: &'f [u8],
    relay_state: Option<&'f [u8]>,
    /// SigAlg and Signature.
    signature: Option<(&'f [u8], &'f [u8])>,
}

impl<'a> Message<'a> {
    /// Takes XML that needs no decoding.
    pub fn from_document(document: Document<'a>) -> Self {
        Self { document, binding: None, relay_state: None, signature: None }
    }

    /// Decodes the value of a posted `SAMLResponse` or `SAMLRequest` field that your framework has parsed.
    pub fn from_base64(value: &str, limits: Limits) -> Result<Self, Error> {
        check_encoded_size(value.len(), limits)?;
        Self::from_xml(&base64::decode(value)?, Binding::Post, limits)
    }

    /// Decodes the whole body of a POST or POST-SimpleSign request. It is never inflated.
    pub fn from_form(body: &[u8], limits: Limits) -> Result<Self, Error> {
        let parameters = Parameters::read(body, limits)?;
        let xml = form::base64_value(parameters.name.name(), parameters.message)?;
        let relay_state = parameters.relay_state.map(form::text).transpose()?;
        let signature = parameters.signature(|algorithm, has_state| {
            let relay_state = relay_state.as_deref().filter(|_| has_state).map(str::as_bytes);
            Ok(parameters.name.signed_bytes(&xml, relay_state, form::text(algorithm)?.as_bytes()))
        })?;
        let binding = if signature.is_some() { Binding::SimpleSign } else { Binding::Post };
        Ok(Self { relay_state, signature, ..Self::from_xml(&xml, binding, limits)? })
    }

    /// Decodes a Redirect request from what follows the `?`, exactly as it was received: the
    /// signature covers the sender's own percent-encoding, which cannot be rebuilt from parsed values.
    pub fn from_query(query: &str, limits: Limits) -> Result<Self, Error> {
        let parameters = Parameters::read(query.strip_prefix('?').unwrap_or(query).as_bytes(), limits)?;
        let xml = deflate::inflate(&form::base64_value(parameters.name.name(), parameters.message)?, limits)?;
        let relay_state = parameters.relay_state.map(form::text).transpose()?;
        let signature = parameters.signature(|algorithm, has_state| {
            Ok(parameters.name.signed_bytes(
                parameters.message,
                parameters.relay_state.filter(|_| has_state),
                algorithm,
            ))
        })?;
        Ok(Self { relay_state, signature, ..Self::from_xml(&xml, Binding::Redirect, limits)? })
    }

    pub(super) fn from_xml(xml: &[u8], binding: Binding, limits: Limits) -> Result<Self, Error> {
        let document = Document::with_limits(xml, limits).map_err(|fault| match deflate::is_compressed_xml(xml) {
            true => error!(
                Encoding,
                "the XML is compressed; have the sender deflate it once for Redirect, and never for POST"
            ),
            false => fault,
        })?;
        Ok(Self { binding: Some(binding), ..Self::from_document(document.into_owned()) })
    }

    /// The binding that it came by, if it was decoded from one.
    pub fn binding(&self) -> Option<Binding> {
        self.binding
    }

    /// The RelayState, which anyone can set. Pass it through [`ReturnUrls`](crate::ReturnUrls) before you use it as a URL.
    pub fn relay_state(&self) -> Option<&str> {
        self.relay_state.as_deref()
    }

    /// The XML, for diagnostics. Read claims only from the result of validation.
    pub fn unverified_document(&self) -> &Document<'a> {
        &self.document
    }

    /// Whether the root is a LogoutRequest, to route what arrives at the logout URL.
    pub fn is_logout_request(&self) -> bool {
        self.document.reader().root().is_ok_and(|root| root.name() == (SAMLP, "LogoutRequest"))
    }

    /// The request that it claims to answer, by which to look up a [`PendingRequest`](crate::PendingRequest).
    pub fn unverified_in_response_to(&self) -> Option<String> {
        token(self.document.reader().root().ok()?.element(), "InResponseTo")
    }

    /// Who it claims to be from, by which to look up a peer: the Issuer of the root, or else of its Assertion.
    pub fn unverified_issuer(&self) -> Option<String> {
        let mut reader = self.document.reader();
        let mut children = reader.root().ok()?.children();
        loop {
            let child = children.next_child().ok()??;
            match child.name() {
                (SAML, "Issuer") => return token_content(child).ok(),
                (SAML, "Assertion") => return token_children(child, (SAML, "Issuer")).ok()?.pop(),
                _ => {}
            }
        }
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message").field("binding", &self.binding).finish_non_exhaustive()
    }
}

impl<'f> Parameters<'f> {
    fn read(form: &'f [u8], limits: Limits) -> Result<Self, Error> {
        check_encoded_size(form.len(), limits)?;
        let [request, response, relay_state, algorithm, signature, encoding] =
            form::pick(form, ["SAMLRequest", "SAMLResponse", "RelayState", "SigAlg", "Signature", "SAMLEncoding"])?;
        let (name, message) = match (request, response) {
            (Some(message), None) => (Parameter::Request, message),
            (None, Some(message)) => (Parameter::Response, message),
            (Some(_), Some(_)) => {
                return Err(error!(Encoding, "there is both a SAMLRequest and a SAMLResponse parameter"));
            }
            (None, None) => {
                return Err(error!(Encoding, "expected a SAMLResponse or SAMLRequest parameter, found neither"));
            }
        };
        if let Some(encoding) = encoding.map(form::text).transpose()?.filter(|encoding| encoding != DEFLATE) {
            return Err(error!(Encoding, "the SAMLEncoding {} is not supported", Quoted::new(&encoding)));
        }
        // Some providers send SigAlg alone, or both fields empty, when they do not sign this way.
        let signature = match (algorithm, signature.filter(|value| !value.is_empty())) {
            (None, Some(_)) => return Err(error!(Encoding, "there is a Signature parameter but no SigAlg")),
            (algorithm, signature) => algorithm.zip(signature),
        };
        Ok(Self { name, message, relay_state, signature })
    }

    fn signature(
        &self,
        signed: impl Fn(&[u8], bool) -> Result<Vec<u8>, Error>,
    ) -> Result<Option<BindingSignature>, Error> {
        let Some((algorithm, value)) = self.signature else { return Ok(None) };
        Ok(Some(BindingSignature {
            algorithm: SignatureAlgorithm::from_uri(&form::text(algorithm)?)?,
            signed: signed(algorithm, true)?,
            signed_bare: matches!(self.relay_state, Some([])).then(|| signed(algorithm, false)).transpose()?,
            value: form::base64_value("Signature", value)?,
        }))
    }
}

/// Percent-encoded base64 is at most four times as long as what it holds.
pub(crate) fn check_encoded_size(bytes: usize, limits: Limits) -> Result<(), Error> {
    if bytes / 4 > limits.input_bytes() {
        return Err(error!(
            Limit,
            "the encoded message has {bytes} bytes, too many for XML of at most {}",
            limits.input_bytes()
        ));
    }
    Ok(())
}
