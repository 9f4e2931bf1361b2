//! What an assertion will say, and writing it.

use alloc::{format, string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::ns::{SAML, XSI};
use sealwax_c14n::{Document, Error, Limits, Writer, error};
use sealwax_dsig::{Certificate, KeyInfo, Random, Timestamp};

use super::issuer::Issuer;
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
    lifetime: Duration,
    pub(super) aliases: Vec<NameId>,
    /// A count and audiences.
    pub(crate) proxy_restriction: Option<(Option<u32>, Vec<String>)>,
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
    pub(crate) needs_session_index: bool,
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
            aliases: Vec::new(),
            proxy_restriction: None,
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

    /// Says that the user also has this name, which is not sent. A request's Subject may then be that, if its
    /// NameIDPolicy asks for another format (SAML Core 3.4.1.4).
    pub fn with_alias(mut self, alias: NameId) -> Self {
        self.aliases.push(alias);
        self
    }

    /// Limits the assertions that the recipient may issue on the strength of this one: through how many more steps,
    /// and if there are `audiences`, to whom.
    pub fn with_proxy_restriction(self, count: Option<u32>, audiences: &[&str]) -> Self {
        Self { proxy_restriction: Some((count, audiences.iter().map(|&it| it.into()).collect())), ..self }
    }

    /// Names the session, for single logout. With a logout URL, the default is the assertion's ID (SAML Profiles 4.1.4.2).
    pub fn with_session_index(self, index: impl Into<String>) -> Self {
        Self { session_index: Some(index.into()), ..self }
    }

    /// Sets when the service provider must end its session.
    pub fn with_session_not_on_or_after(self, end: Timestamp) -> Self {
        Self { session_not_on_or_after: Some(end), ..self }
    }

    /// Sets how long the assertion can be presented: at least a second. The default is 5 minutes.
    pub fn with_lifetime(self, lifetime: Duration) -> Self {
        Self { lifetime, ..self }
    }

    /// The unsigned assertion of a login.
    pub(super) fn write(
        &self,
        issuer: &Issuer,
        request: &LoginRequest,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<String, Error> {
        let terms = Terms {
            issuer: issuer.entity_id(),
            audience: request.relying_party(),
            method: uris::BEARER,
            holder: None,
            recipient: Some(request.acs_url()),
            in_response_to: request.id(),
            one_time_use: false,
            needs_session_index: issuer.party.logout_url.is_some(),
            uri_name_format: Some(uris::ATTRIBUTE_URI),
        };
        self.write_on(&terms, now, random)
    }

    pub(crate) fn end(&self, now: Timestamp) -> Result<Timestamp, Error> {
        if self.lifetime.as_secs() == 0 {
            return Err(error!(Config, "an assertion's lifetime must be at least a second, or it is never valid"));
        }
        Ok(now.saturating_add(self.lifetime))
    }

    /// An unsigned assertion that declares every prefix that it uses.
    pub(crate) fn write_on(&self, terms: &Terms<'_>, now: Timestamp, random: &dyn Random) -> Result<String, Error> {
        let (id, start, end) = (random_id(random)?, written(now), written(self.end(now)?));
        let mut writer = Writer::new();
        writer.open("saml:Assertion").attribute("xmlns:saml", SAML).attribute("ID", &id);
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
        if let Some((count, audiences)) = &self.proxy_restriction {
            writer.open("saml:ProxyRestriction").optional_attribute("Count", count.map(|count| format!("{count}")));
            for audience in audiences {
                writer.leaf("saml:Audience", audience);
            }
            writer.close();
        }
        writer.close();

        writer.open("saml:AuthnStatement").attribute("AuthnInstant", written(self.authn_instant.unwrap_or(now)));
        writer.optional_attribute(
            "SessionIndex",
            self.session_index.as_ref().or(terms.needs_session_index.then_some(&id)),
        );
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
