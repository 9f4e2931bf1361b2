//! A service provider, as an identity provider sees it.

use alloc::vec::Vec;

use sealwax_c14n::{Error, Quoted, error};
use sealwax_dsig::PublicKey;

use crate::binding::endpoint::{Binding, Endpoint};
use crate::metadata::entity::Entity;
use crate::protocol::near_miss::near_miss;
use crate::sso::identity_provider::SignedPart;
use crate::trust::party::HasPeer;
use crate::trust::peer::Peer;
use crate::trust::settings::peer_settings;

/// One service provider's keys, endpoints and opt-ins. Assertions go only to endpoints registered here.
#[derive(Clone, Debug)]
pub struct RelyingParty {
    pub(super) peer: Peer,
    acs_endpoints: Vec<Endpoint>,
    pub(super) allows_unsigned_requests: bool,
    pub(super) signed_part: SignedPart,
    #[cfg(feature = "encryption")]
    pub(super) encryptor: Option<sealwax_xenc::Encryptor>,
}

impl RelyingParty {
    /// A service provider that takes responses at `acs`, and signs its requests with one of `keys`.
    pub fn new(entity_id: &str, acs: Endpoint, keys: impl IntoIterator<Item = PublicKey>) -> Self {
        Self::of(Peer::new(entity_id, keys), [acs].into())
    }

    /// Takes the signing keys and endpoints from metadata. Requests may be unsigned unless it has AuthnRequestsSigned.
    ///
    /// Its assertions are not encrypted, even if it publishes a key for that. `with_encryption_from` does so.
    pub fn from_metadata(entity: &Entity) -> Result<Self, Error> {
        let role = entity.saml2_role(entity.service_provider(), "service provider")?;
        let party = Self::of(Peer::from_metadata(entity, role), role.acs_endpoints().into());
        Ok(Self { allows_unsigned_requests: !role.signed_requests(), ..party })
    }

    fn of(peer: Peer, acs_endpoints: Vec<Endpoint>) -> Self {
        Self {
            peer,
            acs_endpoints,
            allows_unsigned_requests: false,
            signed_part: SignedPart::Both,
            #[cfg(feature = "encryption")]
            encryptor: None,
        }
    }

    peer_settings!();

    /// Registers another place where it takes responses.
    #[must_use]
    pub fn with_acs_endpoint(mut self, endpoint: Endpoint) -> Self {
        self.acs_endpoints.push(endpoint);
        self
    }

    /// Adds an endpoint for single logout.
    #[must_use]
    pub fn with_logout_endpoint(mut self, endpoint: Endpoint) -> Self {
        self.peer.logout_endpoints.push(endpoint);
        self
    }

    /// Takes its AuthnRequests without a signature. One that is present must still hold.
    #[must_use]
    pub fn allowing_unsigned_requests(self) -> Self {
        Self { allows_unsigned_requests: true, ..self }
    }

    /// Demands a signature on its AuthnRequests, whatever its metadata says.
    #[must_use]
    pub fn requiring_signed_requests(self) -> Self {
        Self { allows_unsigned_requests: false, ..self }
    }

    /// Sets what we sign for it. The default is both the Response and the Assertion.
    #[must_use]
    pub fn with_signed_part(self, signed_part: SignedPart) -> Self {
        Self { signed_part, ..self }
    }

    /// Encrypts its assertions, as to a key from [`Role::encryption_certificates`](crate::Role::encryption_certificates).
    #[cfg(feature = "encryption")]
    #[must_use]
    pub fn with_encryption(self, encryptor: sealwax_xenc::Encryptor) -> Self {
        Self { encryptor: Some(encryptor), ..self }
    }

    /// SAML Core 3.4.1 and Metadata 2.2.3: the registered endpoint that a request names, or else the default.
    pub(super) fn acs(
        &self,
        url: Option<&str>,
        index: Option<u32>,
        binding: Option<Binding>,
    ) -> Result<(Binding, &Endpoint), Error> {
        let is_wanted = |endpoint: &&Endpoint| {
            url.is_none_or(|url| url == endpoint.url())
                && index.is_none_or(|index| Some(index) == endpoint.index())
                && binding.is_none_or(|binding| Some(binding) == endpoint.binding())
        };
        let posted = |endpoint: &&Endpoint| matches!(endpoint.binding(), Some(Binding::Post | Binding::SimpleSign));
        let rank = |endpoint: &&Endpoint| (endpoint.is_default != Some(true), endpoint.is_default == Some(false));
        let best = self.acs_endpoints.iter().filter(posted).filter(is_wanted).min_by_key(rank);
        best.and_then(|endpoint| Some((endpoint.binding()?, endpoint))).ok_or_else(|| {
            let wanted = match (url, index) {
                (Some(url), _) => {
                    let note = self.acs_endpoints.iter().find_map(|endpoint| near_miss(endpoint.url(), url));
                    alloc::format!(" at {}{}", Quoted::new(url), note.unwrap_or_default())
                }
                (_, Some(index)) => alloc::format!(" with the index {index}"),
                _ => "".into(),
            };
            error!(
                Destination,
                "{} has no registered POST assertion consumer service{wanted}; update its metadata",
                Quoted::new(self.entity_id())
            )
        })
    }
}

impl HasPeer for RelyingParty {
    fn peer(&self) -> &Peer {
        &self.peer
    }
}
