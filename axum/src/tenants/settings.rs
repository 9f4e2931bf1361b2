//! All that is particular to one tenant.

use std::fmt;
use std::hash::{BuildHasher, RandomState};

#[cfg(any(feature = "private-key", feature = "encryption"))]
use sealwax_saml::PrivateKey;
use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::dsig::base64;
use sealwax_saml::{Certificate, Error, Timestamp};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::provider::Provider;
#[cfg(any(feature = "private-key", feature = "encryption"))]
use super::stored::StoredKey;
use super::stored::{StoredSettings, Versioned};
use crate::secret::{hash, random_token};
use crate::steps::tenancy::is_domain;

/// A node keeps thousands of tenants in memory.
const MOST_BYTES_WITHOUT_METADATA: usize = 64 << 10;

/// One tenant's settings. Make them once for each customer, store them, and from then on edit the stored value.
///
/// They hold a random [`id`](Self::id). With a new value, a name stands for a new tenant, which inherits no session and
/// no account. The serialized form has a version, and holds the tenant's private keys if it has any.
///
/// ```
/// use sealwax_axum::saml::Error;
/// use sealwax_axum::tenants::{Provider, TenantSettings};
///
/// fn sign_up() -> Result<String, Error> {
///     TenantSettings::new()?.with_email_domains(["example.org"])?.encode()
/// }
///
/// fn upload(stored: &str, metadata: &[u8]) -> Result<String, Error> {
///     TenantSettings::decode(stored)?.with_metadata_of(Provider::from_metadata(metadata)?).encode()
/// }
/// ```
#[derive(Clone, PartialEq, Eq)]
#[must_use]
pub struct TenantSettings(pub(super) StoredSettings);

impl TenantSettings {
    /// A new tenant without a provider. Our metadata is served for it, and nobody can log in.
    pub fn new() -> Result<Self, Error> {
        Ok(Self(StoredSettings {
            id: random_token::<16>()?,
            epoch: 0,
            ended_at: None,
            provider: None,
            email_domains: None,
            share: None,
            signing_key: None,
            decryption_keys: Vec::new(),
            next_certificate: None,
        }))
    }

    /// Sets the provider, with its own opt-ins and demands in place of the earlier ones. One with another entity ID ends all
    /// sessions and pending logins, and its users have other account keys.
    pub fn with_provider(self, provider: Provider) -> Self {
        let is_same = self.provider_id().is_none_or(|id| id == provider.entity_id());
        let settings = if is_same { self } else { self.ending_sessions() };
        Self(StoredSettings { provider: Some(provider.0), ..settings.0 })
    }

    /// For an administrator's upload: as [`with_provider`](Self::with_provider), but the earlier provider's demands stay,
    /// and with the same entity ID also its opt-ins.
    pub fn with_metadata_of(self, mut newer: Provider) -> Self {
        match self.0.provider.clone() {
            Some(earlier) if earlier.entity_id == newer.entity_id() => newer.0.options = earlier.options,
            Some(earlier) => newer.0.options = earlier.options.demands(),
            None => {}
        }
        self.with_provider(newer)
    }

    /// Removes the provider, which ends all sessions.
    pub fn without_provider(self) -> Self {
        Self(StoredSettings { provider: None, ..self.ending_sessions().0 })
    }

    /// Ends every session and pending login so far, as after the provider's key was stolen. Account keys stay.
    /// An unsolicited response that was issued before this second, by the system's clock, is refused too.
    pub fn ending_sessions(self) -> Self {
        // Not a count, which two edits of one row would share. Any reader of JSON keeps 53 bits.
        let epoch = RandomState::new().hash_one(self.0.epoch) >> 11;
        Self(StoredSettings { epoch, ended_at: Some(Timestamp::now().unix_seconds()), ..self.0 })
    }

    /// Admits only users whose [email address](sealwax_saml::Profile::email) is at exactly one of these domains, and so
    /// none without an address. It holds for earlier sessions too. You must check that the tenant owns the domains.
    pub fn with_email_domains(self, domains: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Error> {
        let domains = domains.into_iter().map(|domain| domain.as_ref().to_ascii_lowercase()).collect();
        Self(StoredSettings { email_domains: Some(domains), ..self.0 }).checked()
    }

    /// Admits users with any email address, or none. That is the default.
    pub fn without_email_domains(self) -> Self {
        Self(StoredSettings { email_domains: None, ..self.0 })
    }

    /// Gives this tenant another [share of the store](super::TenantsBuilder::with_share) than the others.
    pub fn with_share(self, logins: usize) -> Self {
        Self(StoredSettings { share: Some(logins), ..self.0 })
    }

    /// Signs with a key of the tenant's own. Both are files as [`PrivateKey`] loads them.
    #[cfg(any(feature = "private-key", feature = "encryption"))]
    pub fn with_signing_key(self, key: impl AsRef<[u8]>, certificate: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self(StoredSettings { signing_key: Some(StoredKey::new(key, certificate)?), ..self.0 }).checked()
    }

    /// Adds a key for encrypted assertions. Never give two tenants the same one: each could read the other's.
    #[cfg(feature = "encryption")]
    pub fn with_decryption_key(mut self, key: impl AsRef<[u8]>, certificate: impl AsRef<[u8]>) -> Result<Self, Error> {
        self.0.decryption_keys.push(StoredKey::new(key, certificate)?);
        self.checked()
    }

    /// Also publishes the certificate of the signing key that the tenant will have next.
    pub fn with_next_certificate(self, certificate: &Certificate) -> Self {
        Self(StoredSettings { next_certificate: Some(base64::encode(certificate.as_der())), ..self.0 })
    }

    /// Removes the tenant's own keys and next certificate.
    pub fn without_keys(self) -> Self {
        Self(StoredSettings { signing_key: None, decryption_keys: Vec::new(), next_certificate: None, ..self.0 })
    }

    /// What tells this tenant from an earlier or later one of the same name. It is no secret.
    pub fn id(&self) -> &str {
        &self.0.id
    }

    /// The provider, if there is one.
    pub fn provider(&self) -> Option<Provider> {
        self.0.provider.clone().map(Provider)
    }

    /// The domains in lower case, if the tenant is held to any.
    pub fn email_domains(&self) -> Option<&[String]> {
        self.0.email_domains.as_deref()
    }

    /// The serialized form, as JSON.
    pub fn encode(&self) -> Result<String, Error> {
        serde_json::to_string(self).map_err(|fault| error!(Config, "the tenant's settings cannot be written: {fault}"))
    }

    /// Reads what [`encode`](Self::encode) wrote in this release or an earlier one.
    pub fn decode(stored: &str) -> Result<Self, Error> {
        // The parser's own message could quote a private key.
        let Versioned::One(settings) = serde_json::from_str(stored).map_err(|fault| {
            let (line, column) = (fault.line(), fault.column());
            error!(Config, "expected a tenant's settings of version 1, found a later version or a fault at line {line}, column {column}")
        })?;
        Self(settings).checked()
    }

    /// Sessions last for as long as this stays the same. Part of the stored format.
    pub(super) fn identity(&self) -> String {
        hash(&[self.id(), &self.0.epoch.to_string(), self.provider_id().unwrap_or_default()])
    }

    fn provider_id(&self) -> Option<&str> {
        self.0.provider.as_ref().map(|provider| provider.entity_id.as_str())
    }

    /// What can be checked without parsing metadata or keys.
    fn checked(self) -> Result<Self, Error> {
        if self.id().len() != 32 || !self.id().bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(error!(Config, "a tenant's ID has 32 random hexadecimal digits; use TenantSettings::new"));
        }
        if let Some(domain) = self.0.email_domains.iter().flatten().find(|domain| !is_domain(domain)) {
            let found = Quoted::new(domain);
            return Err(error!(Config, "expected a domain such as example.org, in ASCII, found {found}"));
        }
        if self.0.share == Some(0) {
            return Err(error!(Config, "a tenant's share must be above zero; to stop its logins, remove its provider"));
        }
        self.0.provider.iter().try_for_each(|provider| provider.options.check())?;
        let StoredSettings { email_domains, signing_key, decryption_keys, next_certificate, provider, .. } = &self.0;
        let options = provider.as_ref().map(|provider| &provider.options);
        let rest = serde_json::to_string(&(email_domains, signing_key, decryption_keys, next_certificate, options));
        if rest.is_ok_and(|rest| rest.len() > MOST_BYTES_WITHOUT_METADATA) {
            return Err(error!(
                Limit,
                "a tenant's domains, keys and opt-ins may take {MOST_BYTES_WITHOUT_METADATA} bytes"
            ));
        }
        Ok(self)
    }
}

#[cfg(any(feature = "private-key", feature = "encryption"))]
impl StoredKey {
    fn new(key: impl AsRef<[u8]>, certificate: impl AsRef<[u8]>) -> Result<Self, Error> {
        let stored = Self { key: base64::encode(key), certificate: base64::encode(certificate) };
        stored.load().map(|_| stored)
    }

    pub(super) fn load(&self) -> Result<PrivateKey, Error> {
        PrivateKey::load(from_base64(&self.key)?)?.with_certificate(from_base64(&self.certificate)?)
    }
}

pub(super) fn from_base64(stored: &str) -> Result<Vec<u8>, Error> {
    base64::decode(stored).map_err(|_| error!(Config, "a key or certificate in the tenant's settings is not base64"))
}

/// It refuses what could not be read again.
impl Serialize for TenantSettings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Versioned::One(self.clone().checked().map_err(serde::ser::Error::custom)?.0).serialize(serializer)
    }
}

impl<'d> Deserialize<'d> for TenantSettings {
    fn deserialize<D: Deserializer<'d>>(deserializer: D) -> Result<Self, D::Error> {
        let Versioned::One(settings) = Versioned::deserialize(deserializer)?;
        Self(settings).checked().map_err(serde::de::Error::custom)
    }
}

/// Leaves out the keys.
impl fmt::Debug for TenantSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TenantSettings")
            .field("id", &self.id())
            .field("provider", &self.provider_id())
            .field("email_domains", &self.email_domains())
            .finish_non_exhaustive()
    }
}
