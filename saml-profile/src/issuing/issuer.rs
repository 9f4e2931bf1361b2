//! Our own settings as an identity provider, and its entry points.

use alloc::string::String;

use sealwax_c14n::{Error, error, trim};
use sealwax_dsig::{Random, Timestamp};

use super::{Claims, LoginRequest, RelyingParty, Response};
use crate::party::{Party, Peers};
use crate::{AuthnRequest, Message, OwnMetadata, SingleLogout, Status};

/// An identity provider. It keeps no state; users, sessions and keys are yours. The [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Issuer {
    pub(super) party: Party,
    pub(super) sso_url: String,
    pub(super) relying_parties: Peers<RelyingParty>,
}

impl Issuer {
    /// `sso_url` is where AuthnRequests arrive.
    pub fn new(entity_id: &str, sso_url: &str) -> Self {
        Self { party: Party::new(entity_id), sso_url: trim(sso_url).into(), relying_parties: Peers::new() }
    }

    /// Serves a service provider, unless its entity ID is taken.
    pub fn add_relying_party(&mut self, party: RelyingParty) -> Result<(), Error> {
        self.relying_parties.add(party.entity_id().into(), party)
    }

    /// Serves a service provider, in place of any with the same entity ID.
    #[must_use]
    pub fn with_relying_party(mut self, party: RelyingParty) -> Self {
        self.relying_parties.0.insert(party.entity_id().into(), party);
        self
    }

    /// Sets where we take logout requests and responses.
    #[must_use]
    pub fn with_logout_url(mut self, url: &str) -> Self {
        self.party.logout_url = Some(trim(url).into());
        self
    }

    /// Adds a key for encrypted NameIDs in requests.
    #[cfg(feature = "encryption")]
    #[must_use]
    pub fn with_decryption_key(mut self, key: impl sealwax_xenc::DecryptionKey + 'static) -> Self {
        self.party.decryption_keys = self.party.decryption_keys.with_key(key);
        self
    }

    /// Our entity ID.
    pub fn entity_id(&self) -> &str {
        &self.party.entity_id
    }

    /// Our metadata. Add the certificate that you sign with.
    pub fn metadata(&self) -> OwnMetadata {
        OwnMetadata::identity_provider(&self.party, &self.sso_url)
    }

    /// Validates an AuthnRequest against its sender's settings (SAML Core 3.4.1.4). It must be at most 10 minutes old.
    pub fn validate_request(&self, message: &Message<'_>, now: Timestamp) -> Result<LoginRequest, Error> {
        LoginRequest::validate(self, message, now)
    }

    /// Stands in for a request, to send an unsolicited response to a service provider's default endpoint.
    pub fn unsolicited(&self, relying_party: &str) -> Result<LoginRequest, Error> {
        let party = self.relying_parties.named(relying_party)?;
        Ok(LoginRequest::new(party.entity_id(), party.acs(None, None, None)?, AuthnRequest::new()))
    }

    /// Answers with an assertion.
    pub fn respond(
        &self,
        request: &LoginRequest,
        claims: &Claims,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<Response, Error> {
        request.check_satisfied_by(claims)?;
        Response::new(self, request, Status::success(), Some(claims), now, random)
    }

    /// Answers with a failure, such as [`STATUS_RESPONDER`](crate::uris::STATUS_RESPONDER) and a subcode.
    pub fn refuse(
        &self,
        request: &LoginRequest,
        status: &Status,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<Response, Error> {
        if status.is_success() {
            return Err(error!(Config, "a refusal needs a status other than Success"));
        }
        Response::new(self, request, status.clone(), None, now, random)
    }

    /// Single logout with the service providers.
    pub fn single_logout(&self) -> SingleLogout<'_> {
        SingleLogout::new(&self.party, &self.relying_parties)
    }
}
