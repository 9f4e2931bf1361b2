//! What an assertion will say, and writing it.

use alloc::{string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::ns::{SAML, XSI};
use sealwax_c14n::{Document, Error, Limits, Writer};
use sealwax_dsig::{Certificate, KeyInfo, Random, Timestamp};

use super::login_request::LoginRequest;
use crate::assertion::attribute::{Attribute, AttributeValue};
use crate::assertion::name_id::NameId;
use crate::protocol::uris;
use crate::protocol::writing::{random_id, written};

/// What to say about the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Claims {
    pub(crate) name_id: NameId,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) authn_class: String,
    pub(crate) authn_instant: Option<Timestamp>,
    session_index: Option<String>,
    pub(crate) session_not_on_or_after: Option<Timestamp>,
    pub(crate) lifetime: Duration,
}

/// Who may use an assertion, and where.
pub(crate) struct Terms<'a> {
    pub(crate) issuer: &'a str,
    pub(crate) audience: &'a str,
    pub(crate) method: &'a str,
    pub(crate) holder: Option<&'a Certificate>,
    pub(crate) recipient: Option<&'a str>,
    pub(crate) in_response_to: Option<&'a str>,
    pub(crate) one_time_use: bool,
    /// For an attribute whose name is a URI and that has no format. Some service providers drop it without one.
    pub(crate) uri_name_format: Option<&'a str>,
}

impl Claims {
    /// A user who authenticated just now, by unspecified means.
    pub fn new(name_id: NameId) -> Self {
        Self {
            name_id,
            attributes: Vec::new(),
            authn_class: uris::AUTHN_UNSPECIFIED.into(),
            authn_instant: None,
            session_index: None,
            session_not_on_or_after: None,
            lifetime: Duration::from_secs(5 * 60),
        }
    }

    /// Adds an attribute. In a login, a name that is a URI gets the `uri` NameFormat unless it has another.
    pub fn with_attribute(mut self, attribute: Attribute) -> Self {
        self.attributes.push(attribute);
        self
    }

    /// Sets how the user authenticated, such as [`uris::AUTHN_PASSWORD_PROTECTED`].
    pub fn with_authn_class(self, class: impl Into<String>) -> Self {
        Self { authn_class: class.into(), ..self }
    }

    /// Sets when the user authenticated. Set it whenever an earlier session is reused, or ForceAuthn cannot be checked.
    pub fn with_authn_instant(self, instant: Timestamp) -> Self {
        Self { authn_instant: Some(instant), ..self }
    }

    /// Names the session, which single logout needs.
    pub fn with_session_index(self, index: impl Into<String>) -> Self {
        Self { session_index: Some(index.into()), ..self }
    }

    /// Sets when the service provider must end its session.
    pub fn with_session_not_on_or_after(self, end: Timestamp) -> Self {
        Self { session_not_on_or_after: Some(end), ..self }
    }

    /// Sets how long the assertion can be presented. The default is 5 minutes.
    pub fn with_lifetime(self, lifetime: Duration) -> Self {
        Self { lifetime, ..self }
    }

    /// The unsigned assertion of a login.
    pub(super) fn write(
        &self,
        issuer: &str,
        request: &LoginRequest,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<String, Error> {
        let terms = Terms {
            issuer,
            audience: request.relying_party(),
            method: uris::BEARER,
            holder: None,
            recipient: Some(request.acs_url()),
            in_response_to: request.id(),
            one_time_use: false,
            uri_name_format: Some(uris::ATTRIBUTE_URI),
        };
        self.write_on(&terms, now, random)
    }

    /// An unsigned assertion that declares every prefix that it uses.
    pub(crate) fn write_on(&self, terms: &Terms<'_>, now: Timestamp, random: &dyn Random) -> Result<String, Error> {
        let (start, end) = (written(now), written(now.saturating_add(self.lifetime)));
        let mut writer = Writer::new();
        writer.open("saml:Assertion").attribute("xmlns:saml", SAML).attribute("ID", random_id(random)?);
        writer.attribute("Version", "2.0").attribute("IssueInstant", &start).leaf("saml:Issuer", terms.issuer);

        self.name_id.write(writer.open("saml:Subject"));
        writer.open("saml:SubjectConfirmation").attribute("Method", terms.method).open("saml:SubjectConfirmationData");
        writer.attribute("NotOnOrAfter", &end).optional_attribute("Recipient", terms.recipient);
        writer.optional_attribute("InResponseTo", terms.in_response_to);
        if let Some(holder) = terms.holder {
            writer.attribute("xmlns:xsi", XSI).attribute("xsi:type", "saml:KeyInfoConfirmationDataType");
            KeyInfo::write(holder, &mut writer);
        }
        writer.close().close().close();

        writer.open("saml:Conditions").attribute("NotBefore", &start).attribute("NotOnOrAfter", &end);
        writer.open("saml:AudienceRestriction").leaf("saml:Audience", terms.audience).close();
        if terms.one_time_use {
            writer.open("saml:OneTimeUse").close();
        }
        writer.close();

        writer.open("saml:AuthnStatement").attribute("AuthnInstant", written(self.authn_instant.unwrap_or(now)));
        writer.optional_attribute("SessionIndex", self.session_index.as_ref());
        writer.optional_attribute("SessionNotOnOrAfter", self.session_not_on_or_after.map(written));
        writer.open("saml:AuthnContext").leaf("saml:AuthnContextClassRef", &self.authn_class).close().close();

        if !self.attributes.is_empty() {
            writer.open("saml:AttributeStatement");
            self.attributes.iter().try_for_each(|attribute| write_attribute(attribute, terms, &mut writer))?;
        }
        writer.finish()
    }
}

fn write_attribute(attribute: &Attribute, terms: &Terms<'_>, writer: &mut Writer) -> Result<(), Error> {
    let is_uri = attribute
        .name()
        .split_once(':')
        .is_some_and(|(scheme, rest)| scheme.eq_ignore_ascii_case("urn") || rest.starts_with("//"));
    writer
        .open("saml:Attribute")
        .attribute("Name", attribute.name())
        .optional_attribute("NameFormat", attribute.name_format().or(terms.uri_name_format.filter(|_| is_uri)));
    writer.optional_attribute("FriendlyName", attribute.friendly_name());
    for value in attribute.values() {
        match value {
            AttributeValue::Text(text) => writer.leaf("saml:AttributeValue", text),
            AttributeValue::Nil => {
                writer.open("saml:AttributeValue").attribute("xmlns:xsi", XSI).attribute("xsi:nil", "true").close()
            }
            AttributeValue::NameId(name_id) => {
                name_id.write(writer.open("saml:AttributeValue"));
                writer.close()
            }
            AttributeValue::Xml(value) => writer.embed(&Document::from_text(value.xml(), Limits::metadata())?),
        };
    }
    writer.close();
    Ok(())
}
