//! The logged-in user.

use std::fmt;

use sealwax_saml::{Attribute, AttributeValue, NameId, Profile, ProfileNames, Timestamp};

use crate::records::formats::StoredLogin;

/// Who is logged in. Identify a user by [`issuer`](Self::issuer) and [`name_id`](Self::name_id) together.
///
/// If nobody is, a browser's navigation is sent to log in and then comes back, and any other request gets 401.
/// `Option<User>` lets both through. If the store cannot be reached, either gives 503.
///
/// ```
/// async fn home(user: Option<sealwax_axum::User>) -> String {
///     user.map_or("Welcome".into(), |user| format!("Welcome back from {}", user.issuer()))
/// }
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct User {
    issuer: String,
    name_id: Option<NameId>,
    attributes: Vec<Attribute>,
    session_index: Option<String>,
    authn_classes: Vec<String>,
    expires_at: Timestamp,
    profile_names: ProfileNames,
}

impl User {
    /// The identity provider's entity ID.
    pub fn issuer(&self) -> &str {
        &self.issuer
    }

    /// The user's name at that provider. Some send only attributes, or a [blank](NameId::is_blank) name, which is nobody's.
    pub fn name_id(&self) -> Option<&NameId> {
        self.name_id.as_ref()
    }

    /// The user's email address, names and groups, by the provider's current settings. It is empty while that is withdrawn.
    pub fn profile(&self) -> Profile<'_> {
        self.profile_names.read(self.name_id(), &self.attributes)
    }

    /// The attributes, with those values that have [text](AttributeValue::as_text).
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// The values of every attribute with this name.
    pub fn attribute_values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let named = self.attributes.iter().filter(move |attribute| attribute.name() == name);
        named.flat_map(Attribute::values).filter_map(AttributeValue::as_text)
    }

    /// The provider's name for its session.
    pub fn session_index(&self) -> Option<&str> {
        self.session_index.as_deref()
    }

    /// How the user authenticated, as an authentication context class.
    pub fn authn_class(&self) -> Option<&str> {
        self.authn_classes.first().map(String::as_str)
    }

    /// When the login ends.
    pub fn expires_at(&self) -> Timestamp {
        self.expires_at
    }

    #[cfg(feature = "tokens")]
    pub(crate) fn check(&self, requirement: &sealwax_saml::token::Requirement) -> Result<(), sealwax_saml::Error> {
        requirement.check_kept_with_classes(&self.issuer, &self.attributes, &self.authn_classes)
    }

    pub(crate) fn from_stored(login: StoredLogin, profile_names: ProfileNames) -> Self {
        let StoredLogin { issuer, name_id, attributes, session_indexes, authn_classes, expires_at, .. } = login;
        let attributes = attributes.into_iter().map(|stored| {
            let attribute = Attribute::new(stored.name, stored.values);
            let attribute = stored.name_format.into_iter().fold(attribute, Attribute::with_name_format);
            stored.friendly_name.into_iter().fold(attribute, Attribute::with_friendly_name)
        });
        let (name_id, session_index) = (name_id.map(NameId::from), session_indexes.into_iter().next());
        Self {
            issuer,
            name_id,
            attributes: attributes.collect(),
            session_index,
            authn_classes,
            expires_at,
            profile_names,
        }
    }
}

/// Leaves out who it is, which a log should not have.
impl fmt::Debug for User {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("User")
            .field("issuer", &self.issuer)
            .field("expires_at", &self.expires_at)
            .finish_non_exhaustive()
    }
}
