//! Writing a SOAP message with a WS-Security header.

use alloc::{format, string::String, vec::Vec};
use core::{ops::Range, time::Duration};

use sealwax_c14n::ns::{DS, SAML, SOAP, SOAP12, WSSE, WSU};
use sealwax_c14n::{Document, Error, Event, Limits, Path, Writer, error};
use sealwax_dsig::{PublicKey, Random, Signer, Timestamp};

use super::outgoing::OutgoingToken;
use super::unsigned::Unsigned;
use crate::protocol::writing::{random_id, written};
use crate::token::soap::{DEFAULT_LIFETIME, TIMESTAMP, X509_TOKEN};

const WSS: &str = "http://docs.oasis-open.org/wss";

/// The version of SOAP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoapVersion {
    /// SOAP 1.1.
    V1_1,
    /// SOAP 1.2.
    V1_2,
}

/// A SOAP message whose one signature will cover its Body, its Timestamp, its headers and its token.
///
/// ```
/// use sealwax_saml::token::{OutgoingToken, SoapMessage, SoapVersion};
/// use sealwax_saml::{Document, Error, Random, SigningKey, Timestamp};
///
/// fn request(token: &OutgoingToken, key: &dyn SigningKey, now: Timestamp, random: &dyn Random) -> Result<String, Error> {
///     let order = Document::new(b"<order xmlns='urn:example'>1</order>")?;
///     SoapMessage::new(SoapVersion::V1_2, &order).with_token(token).prepare(now, random)?.sign(key)
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SoapMessage<'a> {
    version: SoapVersion,
    content: &'a Document<'a>,
    headers: Vec<&'a Document<'a>>,
    token: Option<&'a OutgoingToken>,
    is_signed_by_holder: bool,
    lifetime: Duration,
}

impl<'a> SoapMessage<'a> {
    /// A message whose Body holds `content`.
    pub fn new(version: SoapVersion, content: &'a Document<'a>) -> Self {
        Self {
            version,
            content,
            headers: Vec::new(),
            token: None,
            is_signed_by_holder: false,
            lifetime: DEFAULT_LIFETIME,
        }
    }

    /// Carries a token, in a message that a sender will sign.
    pub fn with_token(self, token: &'a OutgoingToken) -> Self {
        Self { token: Some(token), is_signed_by_holder: false, ..self }
    }

    /// Carries a holder-of-key token, in a message that the key in it will sign. KeyInfo then names the token.
    pub fn with_held_token(self, token: &'a OutgoingToken) -> Self {
        Self { token: Some(token), is_signed_by_holder: true, ..self }
    }

    /// Adds a signed header, which needs an ID attribute such as `wsu:Id`, and a name that no other has.
    pub fn with_header(mut self, header: &'a Document<'a>) -> Self {
        self.headers.push(header);
        self
    }

    /// Sets when the Timestamp expires. The default is after 5 minutes.
    pub fn with_lifetime(self, lifetime: Duration) -> Self {
        Self { lifetime, ..self }
    }

    /// Writes it with a Timestamp of `now`.
    pub fn prepare(&self, now: Timestamp, random: &dyn Random) -> Result<Unsigned<String>, Error> {
        let (namespace, must) = if self.version == SoapVersion::V1_1 { (SOAP, "1") } else { (SOAP12, "true") };
        let header = Path::root().child((namespace, "Header"));
        let security = header.clone().child((WSSE, "Security"));
        let mut signed = Vec::from([Path::root().child((namespace, "Body")), security.clone().child(TIMESTAMP)]);

        let (id, mut writer) = (random_id(random)?, Writer::new());
        writer.open("soap:Envelope").attribute("xmlns:soap", namespace).attribute("xmlns:wsu", WSU).open("soap:Header");
        for block in &self.headers {
            writer.embed(block);
            signed.push(header.clone().child(block.reader().root()?.name()));
        }
        writer.open("wsse:Security").attribute("xmlns:wsse", WSSE).attribute("soap:mustUnderstand", must);
        writer.open("wsu:Timestamp").attribute("wsu:Id", format!("{id}-time")).leaf("wsu:Created", written(now));
        writer.leaf("wsu:Expires", written(now.saturating_add(self.lifetime))).close();
        if let Some(token) = self.token {
            writer.embed(&token.document);
            signed.push(security.clone().child((token.namespace, "Assertion")));
        }
        writer.close().close().open("soap:Body").attribute("wsu:Id", format!("{id}-body")).embed(self.content);

        let held = self.token.filter(|_| self.is_signed_by_holder).cloned();
        let signature = security.clone().child((DS, "Signature"));
        Ok(Unsigned::new(writer.finish()?, Signer::detached(security, signed), move |xml, key| {
            refer_to_key(&xml, &signature, key, held.as_ref(), &format!("{id}-key"))
        }))
    }
}

/// WS-Security wants a SecurityTokenReference where the signer has put a certificate. No signature covers KeyInfo.
fn refer_to_key(
    xml: &str,
    signature: &Path,
    key: &PublicKey,
    held: Option<&OutgoingToken>,
    id: &str,
) -> Result<String, Error> {
    let (mut token, mut key_info) = (Writer::new(), Writer::new());
    key_info.open("ds:KeyInfo").open("wsse:SecurityTokenReference");
    match (held, key.certificate()) {
        // SAML Token Profile 1.1, section 3.4.
        (Some(held), _) => {
            let (version, kind) =
                if held.namespace == SAML { ("2.0", "1.1#SAMLID") } else { ("1.1", "1.0#SAMLAssertionID") };
            key_info.attribute("xmlns:wsse11", format!("{WSS}/oasis-wss-wssecurity-secext-1.1.xsd"));
            key_info.attribute("wsse11:TokenType", format!("{WSS}/oasis-wss-saml-token-profile-1.1#SAMLV{version}"));
            key_info
                .open("wsse:KeyIdentifier")
                .attribute("ValueType", format!("{WSS}/oasis-wss-saml-token-profile-{kind}"));
            key_info.text(&held.id);
        }
        // X.509 Token Profile 1.1, section 3.2.2.
        (None, Some(certificate)) => {
            token.open("wsse:BinarySecurityToken").attribute("wsu:Id", id).attribute("ValueType", X509_TOKEN);
            token.attribute(
                "EncodingType",
                format!("{WSS}/2004/01/oasis-200401-wss-soap-message-security-1.0#Base64Binary"),
            );
            token.text(certificate.to_base64());
            key_info.open("wsse:Reference").attribute("URI", format!("#{id}")).attribute("ValueType", X509_TOKEN);
        }
        (None, None) => return Ok(xml.into()),
    }
    let (start, old) = key_info_span(xml, signature)?;
    let part = |range: Range<usize>| xml.get(range).unwrap_or_default();
    Ok([part(0..start), &token.finish()?, part(start..old.start), &key_info.finish()?, part(old.end..xml.len())]
        .concat())
}

/// Where the Signature starts, and where its KeyInfo stands or would stand.
fn key_info_span(xml: &str, signature: &Path) -> Result<(usize, Range<usize>), Error> {
    let document = Document::from_text(xml, Limits::metadata())?;
    let (mut reader, mut matcher) = (document.reader(), signature.matcher());
    while let Some(event) = reader.next_event()? {
        if let Event::Start(element) = event
            && matcher.matches(&element)?
        {
            return element.bookmark().read(|signature| {
                let mut children = signature.children();
                children.expect_child((DS, "SignedInfo"))?;
                let end = children.expect_child((DS, "SignatureValue"))?.skip()?.end;
                Ok((element.span().start, children.next_child()?.map_or(Ok(end..end), |key_info| key_info.skip())?))
            });
        }
    }
    Err(error!(Reference, "no element is at {signature}"))
}
