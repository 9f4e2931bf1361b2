//! One tenant, as handlers see it.

use std::{convert::Infallible, fmt, sync::Arc};

use axum::extract::{FromRequestParts, OptionalFromRequestParts};
use axum::http::request::Parts;
use sealwax_saml::{AuthnRequest, Error, ErrorCode, IdentityProvider, SystemRandom};

use crate::http::refusal::Refusal;
use crate::steps::app::App;
use crate::store::shared::Store;

/// A tenant, as this node knew it when it was asked for. Do not keep it: it does not follow later changes.
///
/// A handler can take it, and then gets 404 at an address that is no tenant's. Anyone can visit any tenant's address,
/// so it says nothing about who is there.
#[derive(Clone)]
pub struct Tenant(pub(super) Arc<Loaded>);

pub(super) struct Loaded {
    pub(super) name: String,
    pub(super) id: String,
    pub(super) url: String,
    /// Of its settings and term.
    pub(super) fingerprint: String,
    /// With the tenant's own queue.
    pub(super) store: Store,
    pub(super) app: Arc<App>,
}

impl Tenant {
    /// The name that it was looked up by.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The [ID in its settings](super::TenantSettings::id).
    pub fn id(&self) -> &str {
        &self.0.id
    }

    /// Its address, without a final slash.
    pub fn url(&self) -> &str {
        &self.0.url
    }

    /// Our entity ID for it, which is also the URL of our metadata.
    pub fn entity_id(&self) -> &str {
        self.0.app.records.entity_id()
    }

    /// Where its provider posts responses.
    pub fn acs_url(&self) -> &str {
        self.0.app.records.acs_url()
    }

    /// A whole URL that logs in at its provider, and then leads to the path `return_to`, or home if that is empty.
    pub fn login_url(&self, return_to: &str) -> String {
        let site = &self.0.app.site;
        format!("{}{}", site.origin, site.login_url(None, return_to))
    }

    /// Where a form on one of its pages posts to log out.
    pub fn logout_url(&self) -> String {
        let site = &self.0.app.site;
        format!("{}{}", site.origin, site.logout)
    }

    /// The provider with the keys that are trusted now, or why there is none. Its metadata is fetched if that is due.
    pub async fn identity_provider(&self) -> Result<IdentityProvider, Error> {
        let app = &self.0.app;
        let provider = app.trusted("").await?.identity_providers().next().cloned();
        self.expiry().map_or(provider.ok_or_else(|| app.why_no_provider()), Err)
    }

    /// What its administrator should know: why the last copy of metadata was not usable, and why no login could start.
    pub fn problems(&self) -> Vec<Error> {
        let app = &self.0.app;
        let of_metadata = app.tenancy.iter().filter_map(|it| it.supply.problem()).chain(self.expiry());
        of_metadata.chain(app.providers.login_problems()).collect()
    }

    /// Metadata that expires after it was read is refused where it is used.
    fn expiry(&self) -> Option<Error> {
        let (sp, now) = (self.0.app.service_provider(), self.0.app.records.now());
        let attempt =
            sp.request_login(sp.identity_providers().next()?.entity_id(), &AuthnRequest::new(), now, &SystemRandom);
        attempt.err().filter(|fault| fault.code() == ErrorCode::Expired)
    }
}

impl<S: Sync> OptionalFromRequestParts<S> for Tenant {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Option<Self>, Infallible> {
        Ok(parts.extensions.get().cloned())
    }
}

impl<S: Sync> FromRequestParts<S> for Tenant {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        parts.extensions.get().cloned().ok_or_else(Refusal::no_tenant)
    }
}

impl fmt::Debug for Tenant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tenant").field("name", &self.name()).field("id", &self.id()).finish_non_exhaustive()
    }
}
