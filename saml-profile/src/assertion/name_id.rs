//! A subject's name (SAML Core 2.2).

use alloc::string::String;

use sealwax_c14n::{Cursor, Error, Writer, error, ns::SAML};

use crate::protocol::uris;
use crate::protocol::values::{string, token};
use crate::trust::decryption::Opener;
use crate::trust::verified::Verified;

/// A name, exactly as the issuer wrote it, with its format and qualifiers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NameId {
    value: String,
    format: Option<String>,
    name_qualifier: Option<String>,
    sp_name_qualifier: Option<String>,
    sp_provided_id: Option<String>,
}

impl NameId {
    /// A name without a format or qualifiers.
    pub fn new(value: impl Into<String>) -> Self {
        Self { value: value.into(), format: None, name_qualifier: None, sp_name_qualifier: None, sp_provided_id: None }
    }

    /// Sets the format, such as [`uris::NAME_ID_EMAIL`].
    #[must_use]
    pub fn with_format(self, format: impl Into<String>) -> Self {
        Self { format: Some(format.into()), ..self }
    }

    /// Sets NameQualifier.
    #[must_use]
    pub fn with_name_qualifier(self, qualifier: impl Into<String>) -> Self {
        Self { name_qualifier: Some(qualifier.into()), ..self }
    }

    /// Sets SPNameQualifier.
    #[must_use]
    pub fn with_sp_name_qualifier(self, qualifier: impl Into<String>) -> Self {
        Self { sp_name_qualifier: Some(qualifier.into()), ..self }
    }

    /// Sets SPProvidedID.
    #[must_use]
    pub fn with_sp_provided_id(self, id: impl Into<String>) -> Self {
        Self { sp_provided_id: Some(id.into()), ..self }
    }

    /// The name, with any white space that it has.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// The format's URI.
    pub fn format(&self) -> Option<&str> {
        self.format.as_deref()
    }

    /// The domain that the name belongs to, as the issuer claims. Key users by the issuer, not by this.
    pub fn name_qualifier(&self) -> Option<&str> {
        self.name_qualifier.as_deref()
    }

    /// The service provider, or group of them, that the name was made for.
    pub fn sp_name_qualifier(&self) -> Option<&str> {
        self.sp_name_qualifier.as_deref()
    }

    /// A name that the service provider gave to the subject.
    pub fn sp_provided_id(&self) -> Option<&str> {
        self.sp_provided_id.as_deref()
    }

    /// Whether it is empty or only white space, as when a provider maps it from a missing field. That identifies nobody.
    pub fn is_blank(&self) -> bool {
        self.value.trim().is_empty()
    }

    /// Whether two names from one issuer are the same subject: peers often leave out a format or a qualifier the second time.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        let agree = |a: Option<&str>, b: Option<&str>| a.zip(b).is_none_or(|(a, b)| a == b);
        let specified = |format: &&str| *format != uris::NAME_ID_UNSPECIFIED;
        self.value == other.value
            && agree(self.format().filter(specified), other.format().filter(specified))
            && agree(self.name_qualifier(), other.name_qualifier())
            && agree(self.sp_name_qualifier(), other.sp_name_qualifier())
    }

    pub(crate) fn read(name_id: Cursor<'_, '_>) -> Result<Self, Error> {
        let element = name_id.element();
        Ok(Self {
            format: token(element, "Format"),
            name_qualifier: string(element, "NameQualifier"),
            sp_name_qualifier: string(element, "SPNameQualifier"),
            sp_provided_id: string(element, "SPProvidedID"),
            value: name_id.text()?.into(),
        })
    }

    /// Reads whichever kind of identifier `element` is. It stands in `source`.
    pub(crate) fn read_identifier(
        element: Cursor<'_, '_>,
        source: &Verified<'_>,
        opener: &mut Opener<'_>,
    ) -> Result<Self, Error> {
        match element.name() {
            (SAML, "NameID") => Self::read(element),
            (SAML, "EncryptedID") => {
                Self::read(opener.open(source, element, (SAML, "NameID"))?.document().reader().root()?)
            }
            _ => Err(error!(Profile, "expected a NameID or an EncryptedID, found {}", element.element())),
        }
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        writer.open("saml:NameID").optional_attribute("Format", self.format());
        writer.optional_attribute("NameQualifier", self.name_qualifier());
        writer.optional_attribute("SPNameQualifier", self.sp_name_qualifier());
        writer.optional_attribute("SPProvidedID", self.sp_provided_id()).text(&self.value).close();
    }
}
