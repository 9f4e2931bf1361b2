//! The logged-in user.

use std::fmt;

use sealwax_saml::{Attribute, AttributeValue, NameId, Profile, ProfileNames, Timestamp, uris};

use crate::records::formats::StoredLogin;
use crate::secret::hash;

/// Shibboleth's name for a transient NameID, from before SAML 2.0.
const SHIBBOLETH_TRANSIENT: &str = "urn:mace:shibboleth:1.0:nameIdentifier";

/// Who is logged in. Identify a user by [`account_key`](Self::account_key).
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
    tenant: Option<String>,
    account_key: Option<String>,
    issuer: String,
    name_id: Option<NameId>,
    attributes: Vec<Attribute>,
    session_index: Option<String>,
    authn_classes: Vec<String>,
    expires_at: Timestamp,
    profile_names: ProfileNames,
}

impl User {
    /// The name of the [tenant](crate::tenants) at which the user logged in, which is the request's.
    pub fn tenant(&self) -> Option<&str> {
        self.tenant.as_deref()
    }

    /// What to keep the user's account under: `v1:` and 64 hexadecimal digits, the same in every release.
    ///
    /// It stands for the tenant, the provider's entity ID and the NameID with its format and qualifiers, so it outlasts a
    /// change of keys, and no other tenant or provider can produce it. A transient, blank or missing NameID has none.
    pub fn account_key(&self) -> Option<&str> {
        self.account_key.as_deref()
    }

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

    /// `tenant` is a name and an ID.
    pub(crate) fn from_stored(
        login: StoredLogin,
        profile_names: ProfileNames,
        own_entity_id: &str,
        tenant: Option<(&str, &str)>,
    ) -> Self {
        let StoredLogin { issuer, name_id, attributes, session_indexes, authn_classes, expires_at, .. } = login;
        let attributes = attributes.into_iter().map(|stored| {
            let attribute = Attribute::new(stored.name, stored.values);
            let attribute = stored.name_format.into_iter().fold(attribute, Attribute::with_name_format);
            stored.friendly_name.into_iter().fold(attribute, Attribute::with_friendly_name)
        });
        let (name_id, session_index) = (name_id.map(NameId::from), session_indexes.into_iter().next());
        Self {
            tenant: tenant.map(|(name, _)| name.into()),
            account_key: name_id.as_ref().and_then(|name_id| account_key(tenant, own_entity_id, &issuer, name_id)),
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

/// Applications store it, so it is fixed for good. What is left out means the same as its default (SAML Core 8.3.7).
fn account_key(tenant: Option<(&str, &str)>, own_entity_id: &str, issuer: &str, name_id: &NameId) -> Option<String> {
    if name_id.is_blank() || matches!(name_id.format(), Some(uris::NAME_ID_TRANSIENT | SHIBBOLETH_TRANSIENT)) {
        return None;
    }
    let (name, id) = tenant.unwrap_or_default();
    let format = name_id.format().filter(|format| *format != uris::NAME_ID_UNSPECIFIED).unwrap_or_default();
    let by = name_id.name_qualifier().filter(|qualifier| *qualifier != issuer).unwrap_or_default();
    let to = name_id.sp_name_qualifier().filter(|qualifier| *qualifier != own_entity_id).unwrap_or_default();
    Some(format!("v1:{}", hash(&["account", name, id, issuer, format, by, to, name_id.value()])))
}

/// Leaves out who it is, which a log should not have.
impl fmt::Debug for User {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("User")
            .field("tenant", &self.tenant)
            .field("issuer", &self.issuer)
            .field("expires_at", &self.expires_at)
            .finish_non_exhaustive()
    }
}
