//! The stored form of a tenant's settings. `tests/stored` has a sample of each version.
//!
//! An unknown field is refused, since it may be a demand that this release would not enforce.

use std::{fmt, str::FromStr};

use sealwax_saml::{Algorithm, Allow, Binding, ProfileField, SignedPart};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
pub(super) enum Versioned<S> {
    #[serde(rename = "v1")]
    One(S),
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredSettings {
    pub(super) id: String,
    /// Drawn anew by each change that ends sessions.
    pub(super) epoch: u64,
    /// When that was, in seconds since 1970.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) ended_at: Option<i64>,
    pub(super) provider: Option<StoredProvider>,
    pub(super) email_domains: Option<Vec<String>>,
    pub(super) share: Option<usize>,
    pub(super) signing_key: Option<StoredKey>,
    #[serde(default)]
    pub(super) decryption_keys: Vec<StoredKey>,
    /// In base64.
    pub(super) next_certificate: Option<String>,
}

/// Two files, in base64.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredKey {
    pub(super) key: String,
    pub(super) certificate: String,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredProvider {
    pub(super) entity_id: String,
    pub(super) metadata: Source,
    #[serde(default)]
    pub(super) options: Options,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Source {
    Xml(String),
    Url(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Options {
    pub(super) allows: Vec<Named<Allow>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) bans: Vec<Named<Algorithm>>,
    pub(super) allows_unsolicited: bool,
    pub(super) clock_skew_seconds: Option<u64>,
    pub(super) max_assertion_age_seconds: Option<u64>,
    pub(super) enforces_certificate_dates: bool,
    pub(super) required_signature: Option<Named<SignedPart>>,
    pub(super) requires_encryption: bool,
    pub(super) requires_fresh_authentication: bool,
    pub(super) authn_classes: Option<Vec<String>>,
    pub(super) profile_names: Vec<(Named<ProfileField>, Vec<String>)>,
    pub(super) binding: Option<Named<Binding>>,
    /// A format, and AllowCreate.
    pub(super) name_id_policy: Option<(String, bool)>,
}

/// A member of an enum, stored by a name that is kept for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Named<T>(pub(super) T);

pub(super) trait HasName: Sized {
    fn name(&self) -> Option<String>;
    fn named(name: &str) -> Option<Self>;
}

/// Those that display and parse as their names.
trait Displayed: fmt::Display + FromStr {}
impl Displayed for Algorithm {}
impl Displayed for Allow {}
impl Displayed for ProfileField {}

impl<T: Displayed> HasName for T {
    fn name(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn named(name: &str) -> Option<Self> {
        name.parse().ok()
    }
}

macro_rules! names {
    ($type:ident: $($member:ident $name:literal),*) => {
        impl HasName for $type {
            fn name(&self) -> Option<String> {
                match self {
                    $(Self::$member => Some($name.into()),)*
                    _ => None,
                }
            }

            fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$member),)*
                    _ => None,
                }
            }
        }
    };
}
names!(SignedPart: Response "response", Assertion "assertion", Both "both");
names!(Binding: Redirect "redirect", Post "post", SimpleSign "simple-sign");

impl<T: HasName> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.name().ok_or_else(|| serde::ser::Error::custom("a setting has no name"))?)
    }
}

impl<'d, T: HasName> Deserialize<'d> for Named<T> {
    fn deserialize<D: Deserializer<'d>>(deserializer: D) -> Result<Self, D::Error> {
        T::named(&String::deserialize(deserializer)?).map(Self).ok_or_else(|| D::Error::custom("an unknown name"))
    }
}
