//! A token as it arrived.

use alloc::{string::String, vec::Vec};
use core::{fmt, str::FromStr};

use sealwax_c14n::ns::{SAML, SAML1, SAMLP, SAMLP1, SOAP, SOAP12, WST, WST2005};
use sealwax_c14n::{Document, Element, Error, Limits, Quoted, error};
use sealwax_dsig::{PublicKey, base64};

use super::envelope::ENVELOPE;
use crate::binding::deflate::{inflate_if_deflated, looks_like_xml};
use crate::binding::form;
use crate::binding::message::check_encoded_size;
use crate::binding::pasted::as_text;

/// What holds the assertion. It displays and parses as its `--carrier` name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Carrier {
    /// `assertion`: nothing, as in an Authorization header or a `SAMLToken` field.
    Assertion,
    /// `envelope`: Apache CXF's envelope, beside a signed payload.
    Envelope,
    /// `ws-trust`: a RequestSecurityTokenResponse of 2005 or 1.3, or a collection of one.
    WsTrust,
    /// `ws-security`: the Security header of a signed SOAP 1.1 or 1.2 message.
    WsSecurity,
    /// `browser-post`: a signed SAML 1.0 or 1.1 Response.
    BrowserPost,
}

impl Carrier {
    const ALL: [Self; 5] = [Self::Assertion, Self::Envelope, Self::WsTrust, Self::WsSecurity, Self::BrowserPost];

    fn name(self) -> &'static str {
        match self {
            Self::Assertion => "assertion",
            Self::Envelope => "envelope",
            Self::WsTrust => "ws-trust",
            Self::WsSecurity => "ws-security",
            Self::BrowserPost => "browser-post",
        }
    }

    pub(super) fn of(root: Element<'_>) -> Result<Self, Error> {
        match root.name() {
            (SAML | SAML1, "Assertion") => Ok(Self::Assertion),
            ENVELOPE => Ok(Self::Envelope),
            (WST | WST2005, "RequestSecurityTokenResponse" | "RequestSecurityTokenResponseCollection") => {
                Ok(Self::WsTrust)
            }
            (SOAP | SOAP12, "Envelope") => Ok(Self::WsSecurity),
            (SAMLP1, "Response") => Ok(Self::BrowserPost),
            (SAMLP, "Response") => Err(error!(Profile, "a SAML 2.0 Response is not a token; validate it as a login")),
            _ => Err(error!(
                Profile,
                "expected an Assertion, a CXF or SOAP Envelope, a WS-Trust response or a SAML 1 Response, found {root}"
            )),
        }
    }
}

impl fmt::Display for Carrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Carrier {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|carrier| carrier.name() == name).ok_or_else(|| {
            error!(Config, "expected one of {}, found {}", Self::ALL.map(Self::name).join(", "), Quoted::new(name))
        })
    }
}

/// A decoded token in its carrier, of which nothing is verified yet.
///
/// Each constructor but [`from_pasted`](Self::from_pasted) takes one carrier, so a client cannot choose another.
///
/// ```
/// use sealwax_saml::token::{Carrier, Presentation};
/// use sealwax_saml::{Document, Error};
///
/// fn soap_request(body: &[u8]) -> Result<Presentation<'_>, Error> {
///     Presentation::from_document(Document::new(body)?, Carrier::WsSecurity)
/// }
/// ```
#[derive(Clone)]
pub struct Presentation<'a> {
    document: Document<'a>,
    carrier: Carrier,
    context: Option<String>,
    pub(super) tls_client_key: Option<PublicKey>,
    pub(super) signed_headers: Vec<(String, String)>,
    pub(super) actor: Option<String>,
}

impl<'a> Presentation<'a> {
    /// Takes XML that needs no decoding, and whose root must be that of `carrier`.
    pub fn from_document(document: Document<'a>, carrier: Carrier) -> Result<Self, Error> {
        let presentation = Self::detect(document)?;
        if presentation.carrier != carrier {
            return Err(error!(Profile, "expected the carrier \"{carrier}\", found \"{}\"", presentation.carrier));
        }
        Ok(presentation)
    }

    /// Decodes the value of an Authorization header: `SAML`, a space, and an assertion in base64, deflated or not.
    pub fn from_authorization(value: &str, limits: Limits) -> Result<Self, Error> {
        check_encoded_size(value.len(), limits)?;
        // The value may be another scheme's password, so it is not quoted.
        let encoded = strip_prefix(value.trim_start(), "SAML ")
            .ok_or_else(|| error!(Encoding, "expected an Authorization header of the form \"SAML <base64>\""))?;
        Self::from_document(unpack(&base64::decode(encoded)?, limits)?, Carrier::Assertion)
    }

    /// Decodes a form body whose `SAMLToken` field is an assertion in base64, deflated or not. Its other fields are not signed.
    pub fn from_form(body: &[u8], limits: Limits) -> Result<Self, Error> {
        let (token, _) = fields(body, "SAMLToken", None, limits)?;
        Self::from_document(unpack(&form::base64_value("SAMLToken", token)?, limits)?, Carrier::Assertion)
    }

    /// Decodes the form body of a WS-Federation sign-in, whose `wresult` field is a WS-Trust response.
    pub fn from_ws_federation(body: &[u8], limits: Limits) -> Result<Self, Error> {
        let (result, context) = fields(body, "wresult", Some("wctx"), limits)?;
        let document = Document::from_text(form::text(result)?, limits)?;
        Ok(Self { context, ..Self::from_document(document, Carrier::WsTrust)? })
    }

    /// Decodes the form body of SAML 1's Browser/POST profile: `SAMLResponse` and `TARGET`.
    pub fn from_browser_post(body: &[u8], limits: Limits) -> Result<Self, Error> {
        let (response, context) = fields(body, "SAMLResponse", Some("TARGET"), limits)?;
        let document = Document::with_limits(&form::base64_value("SAMLResponse", response)?, limits)?.into_owned();
        Ok(Self { context, ..Self::from_document(document, Carrier::BrowserPost)? })
    }

    /// Decodes any carrier from XML, base64, a header line or a form body. This is for tools: a server knows what it takes.
    pub fn from_pasted(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        if looks_like_xml(input) {
            return Self::detect(Document::with_limits(input, limits)?);
        }
        check_encoded_size(input.len(), limits)?;
        let text = as_text(input)?;
        let text = text.trim().trim_matches(['"', '\'']);
        let text = strip_prefix(text, "Authorization:").unwrap_or(text).trim_start();
        let body = text.as_bytes();
        let has_field = |name: &str| form::fields(body).any(|(found, _)| *found == *name.as_bytes());
        match text {
            "" => Err(error!(Encoding, "the input is empty; expected a token as XML or base64")),
            _ if strip_prefix(text, "SAML ").is_some() => Self::from_authorization(text, limits),
            _ if has_field("SAMLToken") => Self::from_form(body, limits),
            _ if has_field("wresult") => Self::from_ws_federation(body, limits),
            _ if has_field("SAMLResponse") => Self::from_browser_post(body, limits),
            _ => Self::detect(unpack(&form::base64_value("the input, which is not XML", body)?, limits)?),
        }
    }

    fn detect(document: Document<'a>) -> Result<Self, Error> {
        let carrier = Carrier::of(document.reader().root()?.element())?;
        Ok(Self { document, carrier, context: None, tls_client_key: None, signed_headers: Vec::new(), actor: None })
    }

    /// Gives the key that the client proved to have in this connection's TLS handshake, for holder-of-key.
    /// Never take it from a header that a client could set.
    #[must_use]
    pub fn with_tls_client_key(self, key: PublicKey) -> Self {
        Self { tls_client_key: Some(key), ..self }
    }

    /// Demands that the SOAP header with this namespace and name is there once, and signed with the body.
    /// [`Payload::headers`](super::Payload::headers) returns it.
    #[must_use]
    pub fn requiring_signed_header(mut self, (namespace, local): (&str, &str)) -> Self {
        self.signed_headers.push((namespace.into(), local.into()));
        self
    }

    /// Also takes a Security header for this SOAP actor or role. By default it must be for the next node or the last.
    #[must_use]
    pub fn acting_as(self, actor: impl Into<String>) -> Self {
        Self { actor: Some(actor.into()), ..self }
    }

    /// What holds the assertion.
    pub fn carrier(&self) -> Carrier {
        self.carrier
    }

    /// The `wctx` or `TARGET` field, which anyone can set. Pass it through [`ReturnUrls`](crate::ReturnUrls) before you use it as a URL.
    pub fn context(&self) -> Option<&str> {
        self.context.as_deref()
    }

    /// The XML, for diagnostics. Read claims and payloads only from the result of validation.
    pub fn unverified_document(&self) -> &Document<'a> {
        &self.document
    }
}

impl fmt::Debug for Presentation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Presentation").field("carrier", &self.carrier).finish_non_exhaustive()
    }
}

/// The still encoded field that holds the token, and the decoded one that goes with it.
fn fields<'f>(
    body: &'f [u8],
    name: &str,
    context: Option<&str>,
    limits: Limits,
) -> Result<(&'f [u8], Option<String>), Error> {
    check_encoded_size(body.len(), limits)?;
    let [token] = form::pick(body, [name])?;
    let [context] = context.map_or(Ok([None]), |context| form::pick(body, [context]))?;
    let token = token.ok_or_else(|| error!(Encoding, "expected a form with the field {name}"))?;
    Ok((token, context.map(form::text).transpose()?))
}

fn unpack(bytes: &[u8], limits: Limits) -> Result<Document<'static>, Error> {
    Document::with_limits(inflate_if_deflated(bytes, limits)?.as_deref().unwrap_or(bytes), limits)
        .map(Document::into_owned)
}

/// Header names and schemes match in any case (RFC 9110, sections 5.1 and 11.1).
fn strip_prefix<'t>(text: &'t str, prefix: &str) -> Option<&'t str> {
    text.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}
