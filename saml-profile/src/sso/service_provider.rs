//! Our own settings as a service provider, and the entry points of single sign-on.

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Error, trim};
use sealwax_dsig::{Random, Timestamp};

use super::authn_request::AuthnRequest;
use super::identity_provider::IdentityProvider;
use super::login::Login;
use super::response;
use crate::binding::message::Message;
use crate::binding::outgoing::Outgoing;
use crate::logout::SingleLogout;
use crate::metadata::own::OwnMetadata;
use crate::state::pending::PendingRequest;
use crate::state::replay::Validated;
use crate::trust::party::{Party, Peers};
use crate::trust::settings::party_settings;

/// An application that takes logins from one or more identity providers. It keeps no state, so share it between threads.
///
/// ```
/// use sealwax_saml::{AuthnRequest, Delivery, Error, Random, ServiceProvider, Timestamp};
///
/// /// Returns what to send to the browser, and what to keep for it until it comes back.
/// fn start_login(sp: &ServiceProvider, now: Timestamp, random: &dyn Random) -> Result<(Delivery, String), Error> {
///     let (outgoing, pending) = sp.request_login("https://idp.example.org/metadata", &AuthnRequest::new(), now, random)?;
///     Ok((outgoing.unsigned()?, pending.encode()))
/// }
/// ```
#[derive(Clone, Debug)]
pub struct ServiceProvider {
    pub(crate) party: Party,
    /// At least one.
    acs_urls: Vec<String>,
    pub(crate) providers: Peers<IdentityProvider>,
}

impl ServiceProvider {
    /// `entity_id` is the audience that assertions must name, and `acs_url` is where they are posted.
    /// Take both from configuration, never from a request's Host header.
    pub fn new(entity_id: &str, acs_url: &str) -> Self {
        Self { party: Party::new(entity_id), acs_urls: [trim(acs_url).into()].into(), providers: Peers::new() }
    }

    /// Also takes responses at `url`, as under a second host name. An answer's Destination and Recipient must name the same one.
    #[must_use]
    pub fn with_acs_url(mut self, url: &str) -> Self {
        let url = trim(url).into();
        if !self.acs_urls.contains(&url) {
            self.acs_urls.push(url);
        }
        self
    }

    /// Trusts a provider, unless its entity ID is taken. Whoever writes metadata chooses the ID in it.
    pub fn add_identity_provider(&mut self, provider: IdentityProvider) -> Result<(), Error> {
        self.providers.add(provider.entity_id().into(), provider)
    }

    /// Trusts a provider, in place of any with the same entity ID. For metadata that others supply, use
    /// [`add_identity_provider`](Self::add_identity_provider).
    #[must_use]
    pub fn with_identity_provider(mut self, provider: IdentityProvider) -> Self {
        self.providers.0.insert(provider.entity_id().into(), provider);
        self
    }

    party_settings!();

    /// Where responses are posted, unless a request [names another](AuthnRequest::with_acs_url).
    pub fn acs_url(&self) -> &str {
        self.acs_urls.first().map_or("", String::as_str)
    }

    /// That URL, and then the others.
    pub fn acs_urls(&self) -> &[String] {
        &self.acs_urls
    }

    /// Where logout messages arrive.
    pub fn logout_url(&self) -> Option<&str> {
        self.party.logout_url.as_deref()
    }

    /// The trusted providers, in the order of their entity IDs.
    pub fn identity_providers(&self) -> impl ExactSizeIterator<Item = &IdentityProvider> {
        self.providers.0.values()
    }

    /// The trusted provider with this entity ID.
    pub fn identity_provider(&self, entity_id: &str) -> Option<&IdentityProvider> {
        self.providers.0.get(entity_id)
    }

    /// Our metadata, to register with providers.
    pub fn metadata(&self) -> OwnMetadata {
        self.party.metadata(&self.acs_urls)
    }

    /// Makes an AuthnRequest to the provider with the entity ID `provider`.
    pub fn request_login(
        &self,
        provider: &str,
        request: &AuthnRequest,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<(Outgoing, PendingRequest), Error> {
        request.send(self, self.providers.named(provider)?, now, random)
    }

    /// Why no login could start with `request`, for each provider of which that is so. Call it when you add providers, and log
    /// the result. A provider that only sends unsolicited logins needs no start.
    pub fn login_problems(&self, request: &AuthnRequest, has_signing_key: bool) -> Vec<Error> {
        self.identity_providers().filter_map(|provider| request.check(self, provider, has_signing_key).err()).collect()
    }

    /// Validates the answer to `pending`, which only the provider that was asked can give.
    pub fn validate_response(
        &self,
        message: &Message<'_>,
        pending: &PendingRequest,
        now: Timestamp,
    ) -> Result<Validated<Login>, Error> {
        response::validate(self, message, Some(pending), now)
    }

    /// Validates a response that answers no request, from a provider that is [allowed](IdentityProvider::allowing_unsolicited) to send one.
    pub fn validate_unsolicited_response(
        &self,
        message: &Message<'_>,
        now: Timestamp,
    ) -> Result<Validated<Login>, Error> {
        response::validate(self, message, None, now)
    }

    /// Single logout with the trusted providers.
    pub fn single_logout(&self) -> SingleLogout<'_> {
        SingleLogout::new(&self.party, &self.providers)
    }
}
