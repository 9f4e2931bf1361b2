//! A tenant's identity provider, in a form that can be stored.

use std::{fmt, time::Duration};

use sealwax_saml::c14n::{Quoted, error, trim};
use sealwax_saml::{
    Algorithm, Allow, AuthnRequest, Binding, Document, Error, IdentityProvider, Limits, Metadata, ProfileField,
    ProfileNames, SignedPart, Timestamp,
};

use super::stored::{Named, Options, Source, StoredProvider};
use crate::steps::tenancy::{LONGEST_ASSERTION_AGE, LONGEST_CLOCK_SKEW};
use crate::trust::on_demand::check_size;

const DEFAULT_ASSERTION_AGE: Duration = Duration::from_secs(10 * 60);
const METADATA_LIMITS: Limits = Limits::message().with_input_bytes(1 << 20);
const LONGEST_URL: usize = 2048;
/// Each pending request holds the classes, and each page view looks for the names.
const MOST_CLASS_BYTES: usize = 1024;
const MOST_NAMES: usize = 16;

/// A tenant's identity provider: its entity ID, its metadata or the URL of that, and its opt-ins.
///
/// Each opt-in does what the method of that name on [`IdentityProvider`] or [`AuthnRequest`] does. Times are kept in
/// whole seconds. [`Tenants::provider_at`](super::Tenants::provider_at) makes one from a URL alone.
#[derive(Clone, PartialEq, Eq)]
#[must_use]
pub struct Provider(pub(super) StoredProvider);

impl Provider {
    /// Takes the only provider in metadata of up to 1 MiB that an administrator gave you.
    pub fn from_metadata(xml: impl AsRef<[u8]>) -> Result<Self, Error> {
        let document = Document::with_limits(xml.as_ref(), METADATA_LIMITS)?;
        let provider = read(&document, None, Timestamp::now())?;
        Ok(Self::new(provider.entity_id(), Source::Xml(document.as_str().into())))
    }

    /// Takes the provider with this entity ID from whatever `url` serves at the time. Nothing is fetched yet.
    pub fn from_url(url: &str, entity_id: &str) -> Result<Self, Error> {
        if [url, entity_id].iter().any(|text| !(1..=LONGEST_URL).contains(&trim(text).len())) {
            return Err(error!(Config, "a metadata URL and an entity ID each have 1 to {LONGEST_URL} bytes"));
        }
        let scheme = trim(url).split_once("://").map(|(scheme, _)| scheme.to_ascii_lowercase());
        if !matches!(scheme.as_deref(), Some("https" | "http")) {
            return Err(error!(Config, "the metadata URL must start with https://"));
        }
        Ok(Self::new(trim(entity_id), Source::Url(trim(url).into())))
    }

    fn new(entity_id: &str, metadata: Source) -> Self {
        Self(StoredProvider { entity_id: entity_id.into(), metadata, options: Options::default() })
    }

    /// Keeps the opt-ins, and takes the metadata or URL of `newer`, as for a new key. It must have the same entity ID.
    pub fn renewed_from(self, newer: Self) -> Result<Self, Error> {
        if self.entity_id() != newer.entity_id() {
            let (expected, found) = (Quoted::new(self.entity_id()), Quoted::new(newer.entity_id()));
            return Err(error!(Issuer, "expected metadata of {expected}, found {found}, which is another provider"));
        }
        Ok(Self(StoredProvider { metadata: newer.0.metadata, ..self.0 }))
    }

    /// Its entity ID. No later metadata changes it.
    pub fn entity_id(&self) -> &str {
        &self.0.entity_id
    }

    /// Where its metadata is fetched, unless that was given.
    pub fn url(&self) -> Option<&str> {
        match &self.0.metadata {
            Source::Url(url) => Some(url),
            Source::Xml(_) => None,
        }
    }

    /// Adds opt-ins.
    pub fn allowing(self, allows: impl IntoIterator<Item = Allow>) -> Self {
        self.edit(|options| {
            for allow in allows.into_iter().map(Named) {
                options.allows.retain(|other| *other != allow);
                options.allows.push(allow);
            }
        })
    }

    /// Refuses these algorithms.
    pub fn banning(self, algorithms: impl IntoIterator<Item = Algorithm>) -> Self {
        self.edit(|options| {
            let banned: Vec<_> = options.bans.iter().copied().chain(algorithms.into_iter().map(Named)).collect();
            options.bans = Algorithm::all().map(Named).filter(|it| banned.contains(it)).collect();
        })
    }

    /// Accepts logins that it starts by itself.
    pub fn allowing_unsolicited(self) -> Self {
        self.edit(|options| options.allows_unsolicited = true)
    }

    /// Sets how far its clock may differ from ours. The default is a minute, and the most is 5.
    pub fn with_clock_skew(self, skew: Duration) -> Result<Self, Error> {
        self.edit(|options| options.clock_skew_seconds = Some(skew.as_secs())).checked()
    }

    /// Sets how long after its IssueInstant an assertion is accepted. The default is 10 minutes, and the most an hour.
    pub fn with_max_assertion_age(self, age: Duration) -> Result<Self, Error> {
        self.edit(|options| options.max_assertion_age_seconds = Some(age.as_secs())).checked()
    }

    /// Refuses a signature whose certificate is outside its dates.
    pub fn enforcing_certificate_dates(self) -> Self {
        self.edit(|options| options.enforces_certificate_dates = true)
    }

    /// Demands a signature on this part.
    pub fn requiring_signature_on(self, part: SignedPart) -> Self {
        self.edit(|options| options.required_signature = Some(Named(part)))
    }

    /// Refuses assertions that are not encrypted. The tenant needs a decryption key.
    pub fn requiring_encryption(self) -> Self {
        self.edit(|options| options.requires_encryption = true)
    }

    /// Sends ForceAuthn with every request.
    pub fn requiring_fresh_authentication(self) -> Self {
        self.edit(|options| options.requires_fresh_authentication = true)
    }

    /// Accepts only logins with one of these classes, and ends earlier sessions without. A second call narrows the list.
    pub fn requiring_authn_classes(self, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.edit(|options| {
            let earlier = options.authn_classes.take();
            let is_left = |class: &String| earlier.as_ref().is_none_or(|earlier| earlier.contains(class));
            options.authn_classes = Some(classes.into_iter().map(Into::into).filter(is_left).collect());
        })
    }

    /// Reads `field` of a profile from these attributes, as [`ProfileNames::with`] does.
    pub fn with_profile_names(self, field: ProfileField, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.edit(|options| {
            options.profile_names.retain(|(other, _)| other.0 != field);
            options.profile_names.push((Named(field), names.into_iter().map(Into::into).collect()));
        })
    }

    /// Sends requests by this binding.
    pub fn with_binding(self, binding: Binding) -> Self {
        self.edit(|options| options.binding = Some(Named(binding)))
    }

    /// Asks for a NameID in this format, such as a persistent one from a provider that would send a transient one.
    pub fn with_name_id_policy(self, format: impl Into<String>, allow_create: bool) -> Self {
        self.edit(|options| options.name_id_policy = Some((format.into(), allow_create)))
    }

    /// Takes back every opt-in and demand, so that a form can set them all anew.
    pub fn with_defaults(self) -> Self {
        self.edit(|options| *options = Options::default())
    }

    fn edit(mut self, edit: impl FnOnce(&mut Options)) -> Self {
        edit(&mut self.0.options);
        self
    }

    fn checked(self) -> Result<Self, Error> {
        self.0.options.check().map(|()| self)
    }
}

/// The entity ID of the only provider in a first copy.
pub(super) fn entity_id_in(xml: &[u8], now: Timestamp) -> Result<String, Error> {
    Ok(read(&Document::with_limits(xml, METADATA_LIMITS)?, None, now)?.entity_id().into())
}

pub(super) fn read_stored(xml: &str, entity_id: &str, now: Timestamp) -> Result<IdentityProvider, Error> {
    // UTF-8 can be longer than the encoding that it came in.
    let limits = METADATA_LIMITS.with_input_bytes(3 * METADATA_LIMITS.input_bytes());
    read(&Document::from_text(xml, limits)?, Some(entity_id), now)
}

fn read(document: &Document<'_>, entity_id: Option<&str>, now: Timestamp) -> Result<IdentityProvider, Error> {
    let metadata = Metadata::from_unsigned(document, now)?;
    let entity = entity_id.map_or_else(|| metadata.only_identity_provider(), |id| metadata.entity(id))?;
    let provider = IdentityProvider::from_metadata(entity)?;
    check_size(&provider).map(|()| provider)
}

impl Options {
    /// Replay entries are kept for the widest of these settings, so a tenant cannot go beyond.
    pub(super) fn check(&self) -> Result<(), Error> {
        let (age, skew) = (LONGEST_ASSERTION_AGE.as_secs(), LONGEST_CLOCK_SKEW.as_secs());
        if self.max_assertion_age_seconds.is_some_and(|seconds| !(1..=age).contains(&seconds)) {
            return Err(error!(Config, "a tenant's maximum assertion age is 1 to {age} seconds"));
        }
        if self.clock_skew_seconds > Some(skew) {
            return Err(error!(Config, "a tenant's clock skew is at most {skew} seconds"));
        }
        let classes = self.authn_classes.as_deref().unwrap_or_default();
        if classes.len() > MOST_NAMES || classes.iter().map(String::len).sum::<usize>() > MOST_CLASS_BYTES {
            return Err(error!(
                Config,
                "a tenant can require {MOST_NAMES} classes, of {MOST_CLASS_BYTES} bytes in all"
            ));
        }
        if self.profile_names.iter().any(|(_, names)| names.len() > MOST_NAMES) {
            return Err(error!(Config, "a tenant can read a profile's field from {MOST_NAMES} attributes"));
        }
        Ok(())
    }

    /// What holds a provider to more than the defaults do.
    pub(super) fn demands(self) -> Self {
        Self {
            clock_skew_seconds: self.clock_skew_seconds.filter(|seconds| *seconds < 60),
            max_assertion_age_seconds: self
                .max_assertion_age_seconds
                .filter(|it| *it < DEFAULT_ASSERTION_AGE.as_secs()),
            bans: self.bans,
            enforces_certificate_dates: self.enforces_certificate_dates,
            required_signature: self.required_signature,
            requires_encryption: self.requires_encryption,
            requires_fresh_authentication: self.requires_fresh_authentication,
            authn_classes: self.authn_classes,
            ..Self::default()
        }
    }

    pub(super) fn apply(&self, provider: IdentityProvider) -> IdentityProvider {
        let age = self.max_assertion_age_seconds.map_or(DEFAULT_ASSERTION_AGE, Duration::from_secs);
        let provider = provider.allowing(self.allows.iter().map(|allow| allow.0)).with_max_assertion_age(age);
        let provider = provider.banning(self.bans.iter().map(|ban| ban.0));
        let switches: [(bool, fn(_) -> _); 4] = [
            (self.allows_unsolicited, IdentityProvider::allowing_unsolicited),
            (self.enforces_certificate_dates, IdentityProvider::enforcing_certificate_dates),
            (self.requires_encryption, IdentityProvider::requiring_encryption),
            (self.requires_fresh_authentication, IdentityProvider::requiring_fresh_authentication),
        ];
        let provider = switches.into_iter().filter(|(is_on, _)| *is_on).fold(provider, |it, (_, switch)| switch(it));
        let skew = self.clock_skew_seconds.map(Duration::from_secs);
        let provider = skew.into_iter().fold(provider, IdentityProvider::with_clock_skew);
        let provider = self.required_signature.iter().fold(provider, |it, part| it.requiring_signature_on(part.0));
        let provider = self.authn_classes.iter().fold(provider, IdentityProvider::requiring_authn_classes);
        provider.with_profile_names(self.profile_names())
    }

    pub(super) fn profile_names(&self) -> ProfileNames {
        self.profile_names.iter().fold(ProfileNames::new(), |all, (field, names)| all.with(field.0, names))
    }

    pub(super) fn request(&self, common: AuthnRequest) -> AuthnRequest {
        let request = self.binding.iter().fold(common, |it, binding| it.with_binding(binding.0));
        self.name_id_policy.iter().fold(request, |it, (format, create)| it.with_name_id_policy(format, *create))
    }
}

/// Leaves out the URL, which may hold a secret.
impl fmt::Debug for Provider {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let StoredProvider { entity_id, options, .. } = &self.0;
        f.debug_struct("Provider").field("entity_id", entity_id).field("options", options).finish_non_exhaustive()
    }
}
