//! An assertion on its way out, and the carriers other than SOAP.

use alloc::{format, string::String, vec::Vec};
use core::num::NonZeroUsize;

use sealwax_c14n::ns::{EC, SAML, SAML1, SAMLP1, WST, WST2005};
use sealwax_c14n::{Document, Error, Event, Method, Path, Selection, Writer, canonicalize, error};
use sealwax_dsig::{Random, Signer, Timestamp, base64};

use super::unsigned::Unsigned;
use crate::binding::endpoint::checked_url;
use crate::binding::post_form::PostForm;
use crate::binding::{deflate, form};
use crate::protocol::values::required_token;
use crate::protocol::writing::{random_id, written};
use crate::token::envelope::{ENVELOPE, is_payload};
use crate::token::presentation::Presentation;
use crate::token::validate::assertion_path;

/// Whether an assertion is deflated before base64. Apache CXF expects that by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// Raw DEFLATE.
    Deflate,
    /// The XML as it is.
    None,
}

/// The form of a WS-Trust response.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WsTrustVersion {
    /// February 2005: one RequestSecurityTokenResponse, as ADFS and Entra post it.
    February2005,
    /// 1.3: a collection of one.
    V1_3,
}

/// An assertion to send, whether you issued it with `Draft` or got it from a token service.
///
/// ```
/// use sealwax_saml::token::{Compression, OutgoingToken};
/// use sealwax_saml::{Document, Error};
///
/// fn authorization_header(assertion: &[u8]) -> Result<String, Error> {
///     Ok(OutgoingToken::new(Document::new(assertion)?)?.to_authorization(Compression::Deflate))
/// }
/// ```
#[derive(Clone, Debug)]
pub struct OutgoingToken {
    pub(super) document: Document<'static>,
    pub(super) id: String,
    pub(super) namespace: &'static str,
}

impl OutgoingToken {
    /// Takes a SAML 2.0 or 1.1 assertion byte for byte. Its schema is checked, and its signature is not.
    pub fn new(assertion: Document<'_>) -> Result<Self, Error> {
        let mut reader = assertion.reader();
        let root = reader.root()?;
        let (namespace, id) = match root.name() {
            (SAML, "Assertion") => (SAML, required_token(root.element(), "ID")?),
            (SAML1, "Assertion") => (SAML1, required_token(root.element(), "AssertionID")?),
            _ => return Err(error!(Config, "expected an Assertion, found {}", root.element())),
        };
        sealwax_schemas::validate(&assertion)?;
        // Without its declaration, which may name another encoding than UTF-8.
        let mut writer = Writer::new();
        writer.embed(&assertion);
        Ok(Self { document: Document::from_text(writer.finish()?, assertion.limits())?, id, namespace })
    }

    /// Takes the assertion out of its carrier with its signature intact, to pass it on or to show it to a token service.
    /// Nothing is verified, so never read claims from it.
    pub fn from_presentation(presentation: &Presentation<'_>) -> Result<Self, Error> {
        let (input, path) = (presentation.unverified_document(), assertion_path(presentation)?);
        // Its signature rests on the declarations that its names use, and on those that a PrefixList names.
        let (mut reader, mut matcher, mut is_inside, mut prefixes) =
            (input.reader(), path.matcher(), None, String::new());
        while let Some(event) = reader.next_event()? {
            match event {
                Event::Start(element) if matcher.matches(&element)? => is_inside = Some(element.depth()),
                Event::Start(element) if is_inside.is_some() && element.name() == (EC, "InclusiveNamespaces") => {
                    prefixes.extend([" ", &element.attribute("PrefixList").unwrap_or_default()]);
                }
                Event::End(tag) if is_inside == Some(tag.depth()) => break,
                _ => {}
            }
        }
        let (method, mut xml) = (Method::new().with_prefix_list(&prefixes, input.limits())?, String::new());
        canonicalize(input, &Selection::element(path), &method, &mut xml)?;
        Self::new(Document::from_text(xml, input.limits())?)
    }

    /// The assertion.
    pub fn as_xml(&self) -> &str {
        self.document.as_str()
    }

    /// The value of an Authorization header.
    pub fn to_authorization(&self, compression: Compression) -> String {
        format!("SAML {}", self.encoded(compression))
    }

    /// A form body with the field `SAMLToken`, to which you can append your own.
    pub fn to_form(&self, compression: Compression) -> String {
        form::encode([("SAMLToken", self.encoded(compression).as_str())])
    }

    fn encoded(&self, compression: Compression) -> String {
        match compression {
            Compression::Deflate => base64::encode(deflate::deflate(self.as_xml().as_bytes())),
            Compression::None => base64::encode(self.as_xml()),
        }
    }

    /// A WS-Trust response that holds it.
    pub fn to_ws_trust(&self, version: WsTrustVersion) -> Result<String, Error> {
        let mut writer = Writer::new();
        let namespace = if version == WsTrustVersion::V1_3 { WST } else { WST2005 };
        if version == WsTrustVersion::V1_3 {
            writer.open("t:RequestSecurityTokenResponseCollection").attribute("xmlns:t", namespace);
        }
        writer.open("t:RequestSecurityTokenResponse").attribute("xmlns:t", namespace);
        writer.open("t:RequestedSecurityToken").embed(&self.document).close();
        writer.leaf("t:TokenType", self.namespace).leaf("t:RequestType", format!("{namespace}/Issue"));
        writer.finish()
    }

    /// The form of a WS-Federation sign-in, for a `url` that you have registered. `context` is the request's `wctx`.
    pub fn to_ws_federation(
        &self,
        version: WsTrustVersion,
        url: &str,
        context: Option<&str>,
    ) -> Result<PostForm, Error> {
        // A browser rewrites the line ends in a field. XML reads them all alike, so the signature survives.
        let mut fields = Vec::from([("wa", "wsignin1.0".into()), ("wresult", self.to_ws_trust(version)?)]);
        fields.extend(context.map(|context| ("wctx", context.into())));
        Ok(PostForm::new(&checked_url(url)?, fields))
    }

    /// A Browser/POST form for a SAML 1.1 assertion, to be signed by its issuer. `target` is where the user wants to go.
    pub fn to_browser_post(
        &self,
        recipient: &str,
        target: &str,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<Unsigned<PostForm>, Error> {
        if self.namespace != SAML1 {
            return Err(error!(Config, "Browser/POST carries a SAML 1.1 assertion, and this one is SAML 2.0"));
        }
        let (url, target, mut writer) = (checked_url(recipient)?, String::from(target), Writer::new());
        writer.open("samlp:Response").attribute("xmlns:samlp", SAMLP1).attribute("ResponseID", random_id(random)?);
        writer.attribute("MajorVersion", "1").attribute("MinorVersion", "1");
        writer.attribute("IssueInstant", written(now)).attribute("Recipient", &url);
        writer.open("samlp:Status").open("samlp:StatusCode").attribute("Value", "samlp:Success").close().close();
        writer.embed(&self.document);
        Ok(Unsigned::new(writer.finish()?, Signer::enveloped(Path::root()), move |xml, _| {
            Ok(PostForm::new(&url, [("SAMLResponse", base64::encode(xml)), ("TARGET", target)].into()))
        }))
    }

    /// Apache CXF's envelope, with one signature over the payload and the assertion.
    pub fn to_envelope(&self, payload: &Document<'_>, random: &dyn Random) -> Result<Unsigned<String>, Error> {
        let xml = self.envelope(payload, Some(random_id(random)?))?;
        Ok(Unsigned::new(xml, Signer::enveloped(Path::root()), |xml, _| Ok(xml)))
    }

    /// The envelope with a signature over the payload alone, which needs an ID. It cannot prove sender-vouches.
    pub fn to_envelope_signing_payload(&self, payload: &Document<'_>) -> Result<Unsigned<String>, Error> {
        let signer = Signer::detached(Path::root(), [Path::root().nth_child(NonZeroUsize::MIN)]);
        Ok(Unsigned::new(self.envelope(payload, None)?, signer, |xml, _| Ok(xml)))
    }

    fn envelope(&self, payload: &Document<'_>, id: Option<String>) -> Result<String, Error> {
        if !is_payload(payload.reader().root()?.name()) {
            return Err(error!(Config, "an envelope's payload cannot be an assertion or a Signature"));
        }
        let mut writer = Writer::new();
        writer.open("env:Envelope").attribute("xmlns:env", ENVELOPE.0).optional_attribute("ID", id);
        writer.embed(payload).embed(&self.document);
        writer.finish()
    }
}
