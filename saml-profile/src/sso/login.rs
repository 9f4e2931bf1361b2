//! The result of single sign-on.

use alloc::{string::String, vec::Vec};

use sealwax_dsig::Timestamp;

use super::identity_provider::SignedPart;
use super::profile::{Profile, ProfileNames};
use crate::assertion::Assertion;
use crate::assertion::attribute::Attribute;
use crate::assertion::name_id::NameId;
use crate::trust::decryption::Cipher;

/// A user's login. Every claim in it was signed, and it can be had only by passing the replay check.
///
/// Identify the user by [`issuer`](Self::issuer) and [`name_id`](Self::name_id) together: one
/// provider can send any name, including another provider's. A [blank](NameId::is_blank) name identifies nobody.
///
/// ```compile_fail,E0451
/// use sealwax_saml::{Assertion, Login};
///
/// fn forge(genuine: Login, assertion: Assertion) -> Login {
///     Login { assertion, ..genuine }
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Login {
    pub(super) assertion: Assertion,
    pub(super) request_id: Option<String>,
    pub(crate) protection: Protection,
    pub(super) out_of_scope: Vec<Attribute>,
    pub(super) profile_names: ProfileNames,
}

/// How an assertion came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Protection {
    pub(super) signed_part: SignedPart,
    pub(super) was_encrypted: bool,
    pub(crate) cipher: Option<Cipher>,
}

impl Login {
    /// The identity provider's entity ID.
    pub fn issuer(&self) -> &str {
        self.assertion.issuer()
    }

    /// The user's name at that provider. Some send only attributes.
    pub fn name_id(&self) -> Option<&NameId> {
        self.assertion.name_id()
    }

    /// The user's email address, names and groups, under whatever names the provider sends them.
    pub fn profile(&self) -> Profile<'_> {
        self.profile_names.read(self.name_id(), self.assertion.attributes())
    }

    /// The text values of every attribute with this name.
    pub fn attribute_values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.assertion.attribute_values(name)
    }

    /// The first of the [`session_indexes`](Self::session_indexes).
    pub fn session_index(&self) -> Option<&str> {
        self.session_indexes().next()
    }

    /// The provider's names for the session: at most one for each AuthnStatement. Keep all for single logout.
    pub fn session_indexes(&self) -> impl Iterator<Item = &str> {
        self.assertion.authn_statements().iter().filter_map(|statement| statement.session_index())
    }

    /// When your session must end at the latest.
    pub fn session_not_on_or_after(&self) -> Option<Timestamp> {
        self.assertion.authn_statements().iter().filter_map(|statement| statement.session_not_on_or_after()).min()
    }

    /// The ID of the request that it answers, or `None` if it was unsolicited.
    pub fn request_id(&self) -> Option<&str> {
        self.request_id.as_deref()
    }

    /// Which parts were signed.
    pub fn signed_part(&self) -> SignedPart {
        self.protection.signed_part
    }

    /// Whether the assertion arrived encrypted. Unless the Response is signed, anyone could have encrypted it.
    pub fn was_encrypted(&self) -> bool {
        self.protection.was_encrypted
    }

    /// The cipher of its encrypted parts, or of several, one that is CBC. Log a warning for that: GCM is safer.
    #[cfg(feature = "encryption")]
    pub fn cipher(&self) -> Option<Cipher> {
        self.protection.cipher
    }

    /// The values that a provider's `checking_scopes` left out. They are for the log, and are not the user's.
    pub fn out_of_scope(&self) -> &[Attribute] {
        &self.out_of_scope
    }

    /// The whole assertion.
    pub fn assertion(&self) -> &Assertion {
        &self.assertion
    }
}
