//! Identity providers, and validating their logins.

use std::cell::RefCell;
use std::time::Duration;

use sealwax_saml::c14n::error;
use sealwax_saml::{
    Error, IdentityProvider, Insertion, Message, PendingRequest, ReplayEntry, ReplayStore, ServiceProvider, SignedPart,
    Timestamp,
};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::input::Input;
use crate::messages::instant;
use crate::metadata::Entities;
use crate::verifying::Trust;
use crate::{Result, json};

/// An identity provider that is being configured.
#[wasm_bindgen]
pub struct Provider(pub(crate) IdentityProvider);

#[wasm_bindgen]
impl Provider {
    pub fn pinned(entity_id: &str, trust: &Trust) -> Self {
        Self::of(IdentityProvider::new(entity_id, trust.keys.clone()), trust)
    }

    /// `max_validity_seconds` may be infinite.
    pub fn from_metadata(
        entities: &Entities,
        trust: &Trust,
        entity_id: Option<String>,
        max_validity_seconds: Option<f64>,
        now: f64,
    ) -> Result<Self> {
        let (metadata, now) = (&entities.0, instant(now));
        max_validity_seconds.map_or(Ok(()), |it| metadata.check_valid_until(Duration::from_secs(it as u64), now))?;
        let entity = entity_id.map_or_else(|| metadata.only_identity_provider(), |id| metadata.entity(&id))?;
        Ok(Self::of(IdentityProvider::from_metadata(entity)?, trust))
    }

    pub fn entity_id(&self) -> String {
        self.0.entity_id().into()
    }

    pub fn with_profile_names(self, field: &str, names: Vec<String>) -> Result<Self> {
        let names = self.0.profile_names().clone().with(field.parse()?, names);
        Ok(Self(self.0.with_profile_names(names)))
    }

    pub fn with_scopes(self, are_checked: bool, scopes: Vec<String>) -> Self {
        let provider = scopes.into_iter().fold(self.0, IdentityProvider::with_scope);
        Self(if are_checked { provider.checking_scopes() } else { provider })
    }

    pub fn with_demands(self, classes: Option<Vec<String>>, requires_fresh_authentication: bool) -> Self {
        let provider = classes.into_iter().fold(self.0, IdentityProvider::requiring_authn_classes);
        Self(if requires_fresh_authentication { provider.requiring_fresh_authentication() } else { provider })
    }

    pub fn with_policy(
        self,
        allows_unsolicited: bool,
        requires_encryption: bool,
        enforces_certificate_dates: bool,
        required_signature: Option<String>,
        clock_skew_seconds: Option<u32>,
        max_assertion_age_seconds: Option<u32>,
    ) -> Result<Self> {
        let mut provider = self.0;
        if allows_unsolicited {
            provider = provider.allowing_unsolicited();
        }
        if requires_encryption {
            provider = provider.requiring_encryption();
        }
        if enforces_certificate_dates {
            provider = provider.enforcing_certificate_dates();
        }
        if let Some(seconds) = clock_skew_seconds {
            provider = provider.with_clock_skew(Duration::from_secs(seconds.into()));
        }
        if let Some(seconds) = max_assertion_age_seconds {
            provider = provider.with_max_assertion_age(Duration::from_secs(seconds.into()));
        }
        let part = match required_signature.as_deref() {
            None => return Ok(Self(provider)),
            Some("response") => SignedPart::Response,
            Some("assertion") => SignedPart::Assertion,
            Some("both") => SignedPart::Both,
            Some(_) => return Err(error!(Config, "expected response, assertion or both").into()),
        };
        Ok(Self(provider.requiring_signature_on(part)))
    }
}

impl Provider {
    fn of(provider: IdentityProvider, trust: &Trust) -> Self {
        Self(provider.allowing(trust.allows.iter().copied()).banning(trust.bans.iter().copied()))
    }
}

/// A service provider.
#[wasm_bindgen]
pub struct Receiver {
    pub(crate) sp: ServiceProvider,
    pub(crate) signing_key: Option<sealwax_saml::PrivateKey>,
}

#[wasm_bindgen]
impl Receiver {
    #[wasm_bindgen(constructor)]
    pub fn new(entity_id: &str, acs_url: &str) -> Self {
        Self { sp: ServiceProvider::new(entity_id, acs_url), signing_key: None }
    }

    pub fn add_acs_url(&mut self, url: &str) {
        self.change(|sp| sp.with_acs_url(url));
    }

    pub fn add_provider(&mut self, provider: Provider) -> Result<()> {
        Ok(self.sp.add_identity_provider(provider.0)?)
    }

    /// The login, and the entries that must all be new before it is released.
    pub fn validate_response(&self, input: &Input, pending: Option<String>, now: f64) -> Result<String> {
        let (message, pending) = (input.message()?, pending.as_deref().map(PendingRequest::decode).transpose()?);
        self.validate(&message, pending.as_ref(), instant(now))
    }
}

impl Receiver {
    pub(crate) fn validate(
        &self,
        message: &Message<'_>,
        pending: Option<&PendingRequest>,
        now: Timestamp,
    ) -> Result<String> {
        let validated = match pending {
            Some(pending) => self.sp.validate_response(message, pending, now)?,
            None => self.sp.validate_unsolicited_response(message, now)?,
        };
        let entries = Entries::default();
        json(&(validated.check_replay(&entries)?, entries.0.take()))
    }

    pub(crate) fn change(&mut self, change: impl FnOnce(ServiceProvider) -> ServiceProvider) {
        self.sp = change(std::mem::replace(&mut self.sp, ServiceProvider::new("", "")));
    }
}

/// The stored form of an AuthnRequest that other software sent.
#[wasm_bindgen]
pub fn pending_login(id: &str, peer: &str, expires_at: f64) -> String {
    PendingRequest::login(id, peer, instant(expires_at)).encode()
}

/// Collects keys and their ends for `js/replay.ts`, which asks the caller's store and holds the result back until then.
#[derive(Default)]
pub(crate) struct Entries(pub(crate) RefCell<Vec<(String, i64)>>);

impl ReplayStore for Entries {
    fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        // Rounded up, so that no entry ends before its message does.
        let end = entry.expires_at().saturating_add(Duration::from_nanos(999_999_999));
        self.0.borrow_mut().push((entry.key().into(), end.unix_seconds()));
        Ok(Insertion::New)
    }
}
