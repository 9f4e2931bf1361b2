//! The usual facts about a user, whatever a provider calls them.

use alloc::{string::String, sync::Arc, vec::Vec};
use core::{fmt, str::FromStr};

use sealwax_c14n::{Error, Quoted, error, trim};

use crate::assertion::attribute::{Attribute, AttributeValue};
use crate::assertion::name_id::NameId;
use crate::protocol::uris;

/// One fact in a [`Profile`]. It displays and parses as its JSON name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProfileField {
    /// `email`
    Email,
    /// `given_name`
    GivenName,
    /// `family_name`
    FamilyName,
    /// `display_name`
    DisplayName,
    /// `groups`
    Groups,
}

/// What Entra ID sends in place of the groups when a user has too many.
const GROUPS_LINK: &str = "http://schemas.microsoft.com/claims/groups.link";

impl ProfileField {
    const ALL: [Self; 5] = [Self::Email, Self::GivenName, Self::FamilyName, Self::DisplayName, Self::Groups];

    fn name(self) -> &'static str {
        match self {
            Self::Email => "email",
            Self::GivenName => "given_name",
            Self::FamilyName => "family_name",
            Self::DisplayName => "display_name",
            Self::Groups => "groups",
        }
    }

    /// In the order of preference: URIs have one meaning, and plain words may not.
    fn usual_names(self) -> &'static [&'static str] {
        match self {
            Self::Email => &[
                "urn:oid:0.9.2342.19200300.100.1.3",
                "urn:oid:1.2.840.113549.1.9.1",
                "urn:mace:dir:attribute-def:mail",
                "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/emailaddress",
                "http://schemas.xmlsoap.org/claims/EmailAddress",
                "email",
                "mail",
                "emailAddress",
                "Email",
            ],
            Self::GivenName => &[
                "urn:oid:2.5.4.42",
                "urn:mace:dir:attribute-def:givenName",
                "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/givenname",
                "givenName",
                "given_name",
                "firstName",
                "first_name",
                "FirstName",
            ],
            Self::FamilyName => &[
                "urn:oid:2.5.4.4",
                "urn:mace:dir:attribute-def:sn",
                "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/surname",
                "sn",
                "surname",
                "family_name",
                "lastName",
                "last_name",
                "LastName",
            ],
            // The last is a person's name at ADFS, and the login name at Entra ID.
            Self::DisplayName => &[
                "urn:oid:2.16.840.1.113730.3.1.241",
                "urn:mace:dir:attribute-def:displayName",
                "http://schemas.microsoft.com/identity/claims/displayname",
                "displayName",
                "display_name",
                "DisplayName",
                "urn:oid:2.5.4.3",
                "urn:mace:dir:attribute-def:cn",
                "http://schemas.xmlsoap.org/claims/CommonName",
                "cn",
                "name",
                "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/name",
            ],
            Self::Groups => &[
                "urn:oid:1.3.6.1.4.1.5923.1.5.1.1",
                "urn:mace:dir:attribute-def:isMemberOf",
                "http://schemas.microsoft.com/ws/2008/06/identity/claims/groups",
                "http://schemas.xmlsoap.org/claims/Group",
                "groups",
                "Groups",
                "memberOf",
                "isMemberOf",
                "member",
            ],
        }
    }
}

impl fmt::Display for ProfileField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for ProfileField {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|field| field.name() == name).ok_or_else(|| {
            error!(Config, "expected one of {}, found {}", Self::ALL.map(Self::name).join(", "), Quoted::new(name))
        })
    }
}

/// The attributes that a [`Profile`] is read from. By default they are the usual ones of Okta, Entra ID, ADFS, Google,
/// Keycloak and eduPerson. Names are compared exactly, and FriendlyName plays no part.
///
/// ```
/// use sealwax_saml::{Attribute, ProfileField, ProfileNames};
///
/// let names = ProfileNames::new().with(ProfileField::Groups, ["teams"]);
/// let attributes = [Attribute::new("urn:oid:2.5.4.42", ["Alice"]), Attribute::new("teams", ["red", "blue"])];
/// let profile = names.read(None, &attributes);
/// assert_eq!((profile.given_name(), profile.groups().count()), (Some("Alice"), 2));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ProfileNames([Option<Arc<[String]>>; 5]);

impl ProfileNames {
    /// The usual names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads `field` from the first of these attributes that has a value, and from nothing else. With none, it stays empty.
    #[must_use]
    pub fn with(mut self, field: ProfileField, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        if let Some(slot) = self.0.get_mut(field as usize) {
            *slot = Some(names.into_iter().map(Into::into).collect());
        }
        self
    }

    /// Leaves every field empty.
    pub fn none() -> Self {
        Self(ProfileField::ALL.map(|_| Some(Vec::new().into())))
    }

    /// The profile in claims that you kept, or in a token's. A login has [its own](crate::Login::profile).
    pub fn read<'a>(&'a self, name_id: Option<&'a NameId>, attributes: &'a [Attribute]) -> Profile<'a> {
        Profile { names: self, name_id, attributes }
    }

    /// The fields that have other names than the usual ones, with those.
    pub fn remapped(&self) -> impl Iterator<Item = (ProfileField, &[String])> {
        ProfileField::ALL.into_iter().filter_map(|field| Some((field, self.chosen(field)?)))
    }

    fn chosen(&self, field: ProfileField) -> Option<&[String]> {
        self.0.get(field as usize)?.as_deref()
    }
}

/// The usual facts about a user, as one provider states them. Any provider can state any address or group,
/// so identify the user by the issuer and the NameID, and where tenants choose providers, by the tenant too.
#[derive(Clone, Copy)]
pub struct Profile<'a> {
    names: &'a ProfileNames,
    name_id: Option<&'a NameId>,
    attributes: &'a [Attribute],
}

impl<'a> Profile<'a> {
    /// The email address. Unless it is remapped, a NameID in the email format stands in for a missing attribute.
    pub fn email(self) -> Option<&'a str> {
        let name_id =
            self.name_id.filter(|name_id| name_id.format() == Some(uris::NAME_ID_EMAIL) && !name_id.is_blank());
        let stand_in = name_id.filter(|_| self.names.chosen(ProfileField::Email).is_none()).map(NameId::value);
        self.values(ProfileField::Email).next().or(stand_in)
    }

    /// The given name.
    pub fn given_name(self) -> Option<&'a str> {
        self.values(ProfileField::GivenName).next()
    }

    /// The family name.
    pub fn family_name(self) -> Option<&'a str> {
        self.values(ProfileField::FamilyName).next()
    }

    /// A name to show.
    pub fn display_name(self) -> Option<&'a str> {
        self.values(ProfileField::DisplayName).next()
    }

    /// The groups. They are not all there if there is a [`groups_link`](Self::groups_link).
    pub fn groups(self) -> impl Iterator<Item = &'a str> {
        self.values(ProfileField::Groups)
    }

    /// The link that Entra ID sends in place of the groups when the user has too many. Sealwax does not fetch it.
    pub fn groups_link(self) -> Option<&'a str> {
        self.named(GROUPS_LINK).next().filter(|_| self.names.chosen(ProfileField::Groups) != Some(&[]))
    }

    fn values(self, field: ProfileField) -> impl Iterator<Item = &'a str> {
        let has_value = |name: &&str| self.named(name).next().is_some();
        let name = match self.names.chosen(field) {
            Some(names) => names.iter().map(String::as_str).find(has_value),
            None => field.usual_names().iter().copied().find(has_value),
        };
        name.into_iter().flat_map(move |name| self.named(name))
    }

    fn named(self, name: &str) -> impl Iterator<Item = &'a str> {
        let values =
            self.attributes.iter().filter(move |attribute| attribute.name() == name).flat_map(Attribute::values);
        values.filter_map(AttributeValue::as_text).filter(|value| !trim(value).is_empty())
    }
}

/// Leaves out who it is, which a log should not have.
impl fmt::Debug for Profile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Profile").finish_non_exhaustive()
    }
}
