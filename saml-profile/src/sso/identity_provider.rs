//! An identity provider, as a service provider sees it.

use alloc::{string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::Error;
use sealwax_dsig::PublicKey;

use super::profile::ProfileNames;
use crate::binding::endpoint::Endpoint;
use crate::metadata::entity::Entity;
use crate::trust::party::HasPeer;
use crate::trust::peer::Peer;
use crate::trust::settings::peer_settings;

/// One identity provider's keys, endpoints and opt-ins. They apply to no other.
///
/// ```
/// use sealwax_saml::{Document, Error, IdentityProvider, Metadata, Timestamp};
///
/// fn from_file(xml: &[u8], now: Timestamp) -> Result<IdentityProvider, Error> {
///     let metadata = Metadata::from_unsigned(&Document::new(xml)?, now)?;
///     IdentityProvider::from_metadata(metadata.only_identity_provider()?)
/// }
/// ```
#[derive(Clone, Debug)]
pub struct IdentityProvider {
    pub(crate) peer: Peer,
    pub(crate) sso_endpoints: Vec<Endpoint>,
    pub(crate) wants_signed_requests: bool,
    pub(crate) allows_unsolicited: bool,
    pub(crate) required_signature: Option<SignedPart>,
    pub(crate) requires_encryption: bool,
    pub(crate) max_assertion_age: Option<Duration>,
    pub(crate) default_assertion_age: Option<Duration>,
    pub(crate) required_classes: Option<Vec<String>>,
    pub(crate) requires_fresh_authentication: bool,
    pub(crate) profile_names: ProfileNames,
    #[cfg(feature = "federation")]
    pub(super) scopes: super::scopes::Scopes,
    #[cfg(feature = "artifact")]
    pub(super) artifacts: super::artifact::Artifacts,
}

/// Which elements of a response carry a signature of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SignedPart {
    /// The Response, whose signature covers the assertion too.
    Response,
    /// The Assertion.
    Assertion,
    /// Each of them.
    Both,
}

impl IdentityProvider {
    /// Trusts any of `keys` to sign for `entity_id`. Give several during a key rollover.
    pub fn new(entity_id: &str, keys: impl IntoIterator<Item = PublicKey>) -> Self {
        Self::of(Peer::new(entity_id, keys))
    }

    /// Takes the keys and endpoints from metadata, and stops trusting them when that expires.
    pub fn from_metadata(entity: &Entity) -> Result<Self, Error> {
        let role = entity.saml2_role(entity.identity_provider(), "identity provider")?;
        let provider = Self::of(Peer::from_metadata(entity, role));
        if provider.keys().is_empty() {
            return Err(entity.no_signing_key(role));
        }
        Ok(Self {
            sso_endpoints: role.sso_endpoints().into(),
            wants_signed_requests: role.signed_requests(),
            #[cfg(feature = "federation")]
            scopes: super::scopes::Scopes::of(role),
            #[cfg(feature = "artifact")]
            artifacts: super::artifact::Artifacts::of(role),
            ..provider
        })
    }

    fn of(peer: Peer) -> Self {
        Self {
            peer,
            sso_endpoints: Vec::new(),
            wants_signed_requests: false,
            allows_unsolicited: false,
            required_signature: None,
            requires_encryption: false,
            max_assertion_age: None,
            default_assertion_age: None,
            required_classes: None,
            requires_fresh_authentication: false,
            profile_names: ProfileNames::new(),
            #[cfg(feature = "federation")]
            scopes: Default::default(),
            #[cfg(feature = "artifact")]
            artifacts: Default::default(),
        }
    }

    peer_settings!();

    /// Adds an endpoint for AuthnRequests.
    #[must_use]
    pub fn with_sso_endpoint(mut self, endpoint: Endpoint) -> Self {
        self.sso_endpoints.push(endpoint);
        self
    }

    /// Adds an endpoint for single logout.
    #[must_use]
    pub fn with_logout_endpoint(mut self, endpoint: Endpoint) -> Self {
        self.peer.logout_endpoints.push(endpoint);
        self
    }

    /// Accepts logins that it starts by itself. Those cannot be tied to a browser, so one user can log another in as himself.
    #[must_use]
    pub fn allowing_unsolicited(mut self) -> Self {
        self.allows_unsolicited = true;
        self
    }

    /// Demands a signature on this part. By default one on either part will do, and is as safe.
    #[must_use]
    pub fn requiring_signature_on(mut self, part: SignedPart) -> Self {
        self.required_signature = Some(part);
        self
    }

    /// Refuses assertions that are not encrypted, which catches a misconfigured provider. It proves nothing about
    /// the sender: whoever captures a plain assertion can encrypt it.
    #[must_use]
    pub fn requiring_encryption(mut self) -> Self {
        self.requires_encryption = true;
        self
    }

    /// Accepts an assertion for at most this long after its IssueInstant, whatever end it states. This also bounds
    /// how long it stays in the replay store, so set it for providers that your tenants run.
    #[must_use]
    pub fn with_max_assertion_age(mut self, age: Duration) -> Self {
        self.max_assertion_age = Some(age);
        self
    }

    /// For frameworks: a bound that holds unless [`with_max_assertion_age`](Self::with_max_assertion_age) is set.
    /// It is no check on clocks, so the IssueInstant may also be this far ahead.
    #[must_use]
    pub fn with_default_assertion_age(mut self, age: Duration) -> Self {
        self.default_assertion_age = Some(age);
        self
    }

    /// Accepts only logins with one of these authentication context classes, solicited or not, and asks for them unless
    /// the request names others. A second call narrows the list, and an empty list is never met.
    #[must_use]
    pub fn requiring_authn_classes(mut self, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let earlier = self.required_classes.take();
        let is_left = |class: &String| earlier.as_ref().is_none_or(|earlier| earlier.contains(class));
        self.required_classes = Some(classes.into_iter().map(Into::into).filter(is_left).collect());
        self
    }

    /// Sends ForceAuthn with every request. A login that answers no such request needs an authentication in the last minute.
    #[must_use]
    pub fn requiring_fresh_authentication(mut self) -> Self {
        self.requires_fresh_authentication = true;
        self
    }

    /// Sets which attributes its users' [profiles](crate::Login::profile) are read from.
    #[must_use]
    pub fn with_profile_names(self, profile_names: ProfileNames) -> Self {
        Self { profile_names, ..self }
    }

    /// Which attributes its users' profiles are read from.
    pub fn profile_names(&self) -> &ProfileNames {
        &self.profile_names
    }

    /// How long after its IssueInstant an assertion can be accepted, skew included, if there is a bound.
    /// Remember a logout for as long, to refuse the assertions that it overtook.
    pub fn longest_assertion_age(&self) -> Option<Duration> {
        Some(self.max_assertion_age.or(self.default_assertion_age)?.saturating_add(self.peer.clock_skew))
    }

    /// Its endpoints for AuthnRequests.
    pub fn sso_endpoints(&self) -> &[Endpoint] {
        &self.sso_endpoints
    }

    /// Its endpoints for single logout, if it has any.
    pub fn logout_endpoints(&self) -> &[Endpoint] {
        &self.peer.logout_endpoints
    }
}

impl HasPeer for IdentityProvider {
    fn peer(&self) -> &Peer {
        &self.peer
    }
}
