//! Our own settings as an identity provider, and its entry points.

use alloc::string::String;

use sealwax_c14n::{Error, error, trim};
use sealwax_dsig::{Random, Timestamp};

use super::claims::Claims;
use super::login_request::{LoginRequest, Refused};
use super::relying_party::RelyingParty;
use super::response::Response;
use crate::binding::message::Message;
use crate::logout::SingleLogout;
use crate::metadata::own::OwnMetadata;
use crate::protocol::status::Status;
use crate::sso::authn_request::AuthnRequest;
use crate::trust::party::{Party, Peers};
use crate::trust::settings::party_settings;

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

    party_settings!();

    /// Our metadata. Add the certificate that you sign with.
    pub fn metadata(&self) -> OwnMetadata {
        self.party.metadata(core::slice::from_ref(&self.sso_url)).for_identity_provider()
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
        request.check_satisfied_by(claims, self.entity_id())?;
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

    /// Answers with a failure if [`validate_request`](Self::validate_request) refused a request that can be answered safely,
    /// such as a stale one: from a known sender, signed as it must be, for us and for a registered endpoint
    /// (SAML Profiles 4.1.4.1).
    ///
    /// Any other `refusal` is returned as it is.
    pub fn respond_to_refused(&self, refusal: &Error, now: Timestamp, random: &dyn Random) -> Result<Response, Error> {
        let refused = core::error::Error::source(refusal).and_then(|source| source.downcast_ref());
        let Refused { request, status } = refused.ok_or_else(|| refusal.clone())?;
        self.refuse(request, status, now, random)
    }

    /// Single logout with the service providers.
    pub fn single_logout(&self) -> SingleLogout<'_> {
        SingleLogout::new(&self.party, &self.relying_parties)
    }
}
