//! From a login to its records, and the groups in which a logout finds it.

use sealwax_saml::c14n::trim;
use sealwax_saml::{Login, NameId, ProfileNames, Timestamp};

use super::formats::{LoginSummary, StoredAttribute, StoredLogin, StoredNameId};
use crate::secret::hash;

/// The most logins, sessions and remembered logouts of one subject.
pub(crate) const MOST_PER_SUBJECT: usize = 1000;

impl LoginSummary {
    pub(crate) fn new(id: String, login: &Login, latest_end: Timestamp) -> Self {
        let name_id = login.name_id().map(|name_id| StoredNameId {
            value: name_id.value().into(),
            format: owned(name_id.format()),
            name_qualifier: owned(name_id.name_qualifier()),
            sp_name_qualifier: owned(name_id.sp_name_qualifier()),
            sp_provided_id: owned(name_id.sp_provided_id()),
        });
        Self {
            id,
            issuer: login.issuer().into(),
            name_id,
            session_indexes: login.session_indexes().map(String::from).collect(),
            issued_at: login.assertion().issue_instant(),
            expires_at: login.session_not_on_or_after().map_or(latest_end, |end| end.min(latest_end)),
        }
    }

    pub(crate) fn name_id(&self) -> Option<NameId> {
        self.name_id.clone().map(NameId::from)
    }

    pub(crate) fn groups(&self) -> Vec<String> {
        groups(&self.issuer, self.name_id().as_ref(), &self.session_indexes)
    }

    pub(crate) fn session_indexes(&self) -> impl Iterator<Item = &str> {
        self.session_indexes.iter().map(String::as_str)
    }
}

impl StoredLogin {
    pub(crate) fn new(summary: LoginSummary, login: &Login) -> Self {
        let attributes = login.assertion().attributes().iter().map(|attribute| StoredAttribute {
            name: attribute.name().into(),
            name_format: owned(attribute.name_format()),
            friendly_name: owned(attribute.friendly_name()),
            values: attribute.values().iter().filter_map(|value| owned(value.as_text())).collect(),
        });
        let authn_classes = login.assertion().authn_statements().iter().filter_map(|it| owned(it.class())).collect();
        let LoginSummary { id, issuer, name_id, session_indexes, expires_at, .. } = summary;
        let attributes = attributes.collect();
        Self { id, issuer, name_id, attributes, session_indexes, authn_classes, profile_names: None, expires_at }
    }

    pub(crate) fn profile_names(&self) -> Option<ProfileNames> {
        let mut fields = self.profile_names.as_ref()?.iter();
        fields.try_fold(ProfileNames::new(), |all, (field, names)| Some(all.with(field.parse().ok()?, names)))
    }

    pub(crate) fn groups(&self) -> Vec<String> {
        groups(&self.issuer, self.name_id.clone().map(NameId::from).as_ref(), &self.session_indexes)
    }

    /// Whether `earlier` is known to be of the same person.
    pub(crate) fn is_same_user(&self, earlier: &LoginSummary) -> bool {
        earlier.name_id().is_some_and(|name_id| !name_id.is_blank())
            && (&earlier.issuer, &earlier.name_id) == (&self.issuer, &self.name_id)
    }
}

impl From<StoredNameId> for NameId {
    fn from(stored: StoredNameId) -> Self {
        let name_id = stored.format.into_iter().fold(Self::new(stored.value), Self::with_format);
        let name_id = stored.name_qualifier.into_iter().fold(name_id, Self::with_name_qualifier);
        let name_id = stored.sp_name_qualifier.into_iter().fold(name_id, Self::with_sp_name_qualifier);
        stored.sp_provided_id.into_iter().fold(name_id, Self::with_sp_provided_id)
    }
}

/// A name's group, or without a name, a group for each session. Part of the stored format.
pub(crate) fn groups(issuer: &str, name_id: Option<&NameId>, session_indexes: &[String]) -> Vec<String> {
    if let Some(name_id) = name_id.filter(|name_id| !name_id.is_blank()) {
        return vec![name_group(issuer, name_id)];
    }
    let indexes = session_indexes.iter().map(|index| trim(index)).filter(|index| !index.is_empty());
    let mut groups: Vec<_> = indexes.map(|index| hash(&[issuer, "", index])).collect();
    groups.dedup();
    groups
}

/// It leaves out the format and qualifiers, as logout requests often do.
pub(crate) fn name_group(issuer: &str, name_id: &NameId) -> String {
    hash(&[issuer, name_id.value()])
}

fn owned(text: Option<&str>) -> Option<String> {
    text.map(String::from)
}
