//! Takes logins from one identity provider, without `std`.

#![no_std]

extern crate alloc;

mod store;

use alloc::string::String;

use sealwax_saml::{
    Error, ErrorCode, IdentityProvider, Message, PendingRequest, PublicKey, ServiceProvider, Timestamp,
};

pub use store::Store;

/// Who we are, and whom we believe.
pub struct Settings<'a> {
    /// Our entity ID.
    pub entity_id: &'a str,
    /// Where responses are posted.
    pub acs_url: &'a str,
    /// The identity provider's entity ID.
    pub provider: &'a str,
    /// Its certificates, as PEM.
    pub certificates: &'a str,
}

/// A service provider with one identity provider.
pub struct Gate {
    service: ServiceProvider,
    provider: String,
}

impl Gate {
    /// Loads the provider's keys.
    pub fn new(settings: &Settings<'_>) -> Result<Self, Error> {
        let keys = PublicKey::load_all(settings.certificates)?;
        let mut service = ServiceProvider::new(settings.entity_id, settings.acs_url);
        service.add_identity_provider(IdentityProvider::new(settings.provider, keys))?;
        Ok(Self { service, provider: settings.provider.into() })
    }

    /// Describes a request that was sent. Take `id` from the user's session, and never from the response.
    pub fn request(&self, id: &str, expires_at: Timestamp) -> PendingRequest {
        PendingRequest::login(id, &self.provider, expires_at)
    }

    /// Gives the user's NameID, once for each response and request.
    pub fn log_in(
        &self,
        response: &Message<'_>,
        request: &PendingRequest,
        now: Timestamp,
        store: &Store,
    ) -> Result<String, Error> {
        let login = self.service.validate_response(response, request, now)?.check_replay(store)?;
        let name = login.name_id().ok_or_else(|| Error::new(ErrorCode::Profile, "the login has no NameID"))?;
        Ok(name.value().into())
    }
}
