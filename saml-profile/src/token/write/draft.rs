//! Issuing an assertion that stands alone.

use alloc::string::String;

use sealwax_c14n::ns::SAML1;
use sealwax_c14n::{Document, Error, Limits, Path, Quoted, Writer, error, trim};
use sealwax_dsig::{Certificate, KeyInfo, Random, Signer, Timestamp};

use super::outgoing::OutgoingToken;
use super::unsigned::Unsigned;
use crate::assertion::attribute::{Attribute, AttributeValue};
use crate::issuing::claims::{Claims, Terms};
use crate::protocol::uris;
use crate::protocol::writing::{random_id, written};
use crate::token::confirmation::Method;
use crate::token::saml1::is_url;

/// A token to issue. It is a SAML 2.0 bearer token unless you say otherwise.
///
/// ```
/// use sealwax_saml::token::{Draft, OutgoingToken};
/// use sealwax_saml::{Certificate, Error, NameId, Random, SigningKey, Timestamp, issuing::Claims};
///
/// fn issue(client: Certificate, key: &dyn SigningKey, now: Timestamp, random: &dyn Random) -> Result<OutgoingToken, Error> {
///     let draft = Draft::new("https://sts.example.org", "https://api.example.com", Claims::new(NameId::new("alice")));
///     draft.holder_of_key(client).prepare(now, random)?.sign(key)
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Draft {
    issuer: String,
    audience: String,
    claims: Claims,
    method: Method,
    holder: Option<Certificate>,
    recipient: Option<String>,
    one_time_use: bool,
    is_saml1: bool,
}

impl Draft {
    /// What `issuer` says to `audience`. `claims` also sets the lifetime.
    pub fn new(issuer: &str, audience: &str, claims: Claims) -> Self {
        Self {
            issuer: trim(issuer).into(),
            audience: trim(audience).into(),
            claims,
            method: Method::Bearer,
            holder: None,
            recipient: None,
            one_time_use: false,
            is_saml1: false,
        }
    }

    /// Makes it usable only under a trusted sender's signature.
    pub fn sender_vouches(self) -> Self {
        Self { method: Method::SenderVouches, holder: None, ..self }
    }

    /// Makes it usable only by whoever has this certificate's private key.
    pub fn holder_of_key(self, holder: Certificate) -> Self {
        Self { method: Method::HolderOfKey, holder: Some(holder), ..self }
    }

    /// Names the one URL where it may be presented. SAML 1.1 cannot say that.
    pub fn with_recipient(self, url: &str) -> Self {
        Self { recipient: Some(trim(url).into()), ..self }
    }

    /// Forbids reuse.
    pub fn one_time_use(self) -> Self {
        Self { one_time_use: true, ..self }
    }

    /// Writes SAML 1.1, which has no sessions, and only text as attribute values.
    pub fn in_saml1(self) -> Self {
        Self { is_saml1: true, ..self }
    }

    /// Writes it, valid from `now`.
    pub fn prepare(&self, now: Timestamp, random: &dyn Random) -> Result<Unsigned<OutgoingToken>, Error> {
        let terms = Terms {
            issuer: &self.issuer,
            audience: &self.audience,
            method: self.method.uri(),
            holder: self.holder.as_ref(),
            recipient: self.recipient.as_deref(),
            in_response_to: None,
            one_time_use: self.one_time_use,
            needs_session_index: false,
            uri_name_format: None,
        };
        let xml = if self.is_saml1 { self.write_saml1(now, random) } else { self.claims.write_on(&terms, now, random) };
        Ok(Unsigned::new(xml?, Signer::enveloped(Path::root()), |xml, _| {
            OutgoingToken::new(Document::from_text(xml, Limits::metadata())?)
        }))
    }

    fn write_saml1(&self, now: Timestamp, random: &dyn Random) -> Result<String, Error> {
        let claims = &self.claims;
        if self.recipient.is_some() || claims.session_not_on_or_after.is_some() || claims.proxy_restriction.is_some() {
            return Err(error!(
                Config,
                "a SAML 1.1 assertion cannot name a Recipient, the end of a session or a ProxyRestriction"
            ));
        }
        let mut writer = Writer::new();
        writer.open("saml:Assertion").attribute("xmlns:saml", SAML1).attribute("AssertionID", random_id(random)?);
        writer.attribute("MajorVersion", "1").attribute("MinorVersion", "1");
        writer.attribute("Issuer", &self.issuer).attribute("IssueInstant", written(now));

        writer.open("saml:Conditions").attribute("NotBefore", written(now));
        writer.attribute("NotOnOrAfter", written(claims.end(now)?));
        writer.open("saml:AudienceRestrictionCondition").leaf("saml:Audience", &self.audience).close();
        if self.one_time_use {
            writer.open("saml:DoNotCacheCondition").close();
        }
        writer.close();

        let is_unspecified = claims.authn_class == uris::AUTHN_UNSPECIFIED;
        let method = if is_unspecified { "urn:oasis:names:tc:SAML:1.0:am:unspecified" } else { &claims.authn_class };
        writer.open("saml:AuthenticationStatement").attribute("AuthenticationMethod", method);
        writer.attribute("AuthenticationInstant", written(claims.authn_instant.unwrap_or(now)));
        self.write_saml1_subject(&mut writer).close();
        if !claims.attributes.is_empty() {
            self.write_saml1_subject(writer.open("saml:AttributeStatement"));
            claims.attributes.iter().try_for_each(|attribute| write_saml1_attribute(attribute, &mut writer))?;
        }
        writer.finish()
    }

    fn write_saml1_subject<'w>(&self, writer: &'w mut Writer) -> &'w mut Writer {
        let name = &self.claims.name_id;
        writer.open("saml:Subject").open("saml:NameIdentifier").optional_attribute("Format", name.format());
        writer.optional_attribute("NameQualifier", name.name_qualifier()).text(name.value()).close();
        writer.open("saml:SubjectConfirmation").leaf("saml:ConfirmationMethod", self.method.saml1_uri());
        if let Some(holder) = &self.holder {
            KeyInfo::write(holder, writer);
        }
        writer.close().close()
    }
}

/// A URL is cut at its last slash, as ADFS does it.
fn write_saml1_attribute(attribute: &Attribute, writer: &mut Writer) -> Result<(), Error> {
    let cut = attribute.name().rsplit_once('/').filter(|(start, end)| is_url(start) && !end.contains(':'));
    let whole = (attribute.name_format().unwrap_or(uris::ATTRIBUTE_UNSPECIFIED), attribute.name());
    let (namespace, name) = cut.unwrap_or(whole);
    writer.open("saml:Attribute").attribute("AttributeName", name).attribute("AttributeNamespace", namespace);
    for value in attribute.values() {
        let AttributeValue::Text(text) = value else {
            return Err(error!(Config, "in SAML 1.1, the values of {} must be text", Quoted::new(attribute.name())));
        };
        writer.leaf("saml:AttributeValue", text);
    }
    writer.close();
    Ok(())
}
