//! The settings of single sign-on.

use std::{fmt, sync::Arc, time::Duration};

use sealwax_saml::c14n::error;
use sealwax_saml::{AuthnRequest, Error, OwnMetadata, ReturnUrls, ServiceProvider, SigningKey, Timestamp};

use crate::clock::Clock;
use crate::records::scoped::Records;
use crate::site::Site;
use crate::sso::Sso;
use crate::steps::app::{App, Settings};
use crate::store::shared::Store;
use crate::trust::providers::Providers;
use crate::workers::Workers;

/// Settings for [`Sso`], from [`Sso::builder`].
#[must_use]
pub struct SsoBuilder {
    sp: ServiceProvider,
    settings: Settings,
    store: Store,
    clock: Clock,
    edit_metadata: Box<dyn FnOnce(OwnMetadata) -> OwnMetadata + Send + Sync>,
}

const LONGEST_SESSION: Duration = Duration::from_secs(400 * 24 * 60 * 60);

impl Sso {
    /// Starts from our entity ID, ACS URL and decryption keys, and the providers whose keys are fixed.
    pub fn builder(sp: ServiceProvider) -> SsoBuilder {
        let (store, clock) = (Store::memory(100_000), Arc::new(Timestamp::now));
        SsoBuilder { sp, settings: Settings::default(), store, clock, edit_metadata: Box::new(|metadata| metadata) }
    }
}

impl SsoBuilder {
    /// Signs every request, publishes the key's certificate and turns single logout on. The key may block.
    pub fn with_signing_key(self, key: impl SigningKey + 'static) -> Self {
        Self { settings: Settings { signing_key: Some(Arc::new(key)), ..self.settings }, ..self }
    }

    /// Sets where the state is kept. The default is `Store::memory(100_000)`, which suits one process.
    pub fn with_store(self, store: Store) -> Self {
        Self { store, ..self }
    }

    /// Sets what each login asks for, such as the POST binding. An authentication context and ForceAuthn are also
    /// demanded of unsolicited logins.
    pub fn with_request(self, request: AuthnRequest) -> Self {
        Self { settings: Settings { request, ..self.settings }, ..self }
    }

    /// Sets where a browser may be sent after login and logout. The default is any path on this site.
    pub fn with_return_urls(self, return_urls: ReturnUrls) -> Self {
        Self { settings: Settings { return_urls, ..self.settings }, ..self }
    }

    /// Sets where a browser goes if it names no allowed return address. The default is `/`.
    pub fn with_home(self, url: impl Into<String>) -> Self {
        Self { settings: Settings { home: url.into(), ..self.settings }, ..self }
    }

    /// Sets how long a login lasts, unless the provider's SessionNotOnOrAfter is sooner. The default is 8 hours.
    pub fn with_session_lifetime(self, session_lifetime: Duration) -> Self {
        Self { settings: Settings { session_lifetime, ..self.settings }, ..self }
    }

    /// Sets how many requests may await an answer. Anyone can start one, so the oldest makes room. The default is 50,000.
    pub fn with_pending_limit(self, pending_limit: usize) -> Self {
        Self { settings: Settings { pending_limit, ..self.settings }, ..self }
    }

    /// Sets the most bytes in a posted form or an inflated message. The default is 1 MiB.
    /// A stored login may take half of it.
    pub fn with_body_limit(self, body_limit: usize) -> Self {
        Self { settings: Settings { body_limit, ..self.settings }, ..self }
    }

    /// With several providers, refuses a login that names none, instead of listing them all to an anonymous visitor.
    /// Link to each with [`Sso::login_url`].
    pub fn without_chooser(self) -> Self {
        Self { settings: Settings { has_chooser: false, ..self.settings }, ..self }
    }

    /// Sends a login that names no provider to this discovery service, and publishes where it may send users back to.
    /// One who comes back without a choice gets our own chooser.
    #[cfg(feature = "federation")]
    pub fn with_discovery(self, discovery: sealwax_saml::federation::Discovery) -> Self {
        Self { settings: Settings { discovery: Some(discovery), ..self.settings }, ..self }
    }

    /// Takes artifacts at the ACS URLs, from each provider that is `using_artifacts`, and resolves them through `fetcher`.
    /// It needs a signing key.
    #[cfg(feature = "artifact")]
    pub fn with_artifacts(self, fetcher: crate::fetch::fetcher::Fetcher) -> Self {
        let resolver = Some(crate::steps::artifact::Resolver::new(fetcher).into());
        Self { settings: Settings { resolver, ..self.settings }, ..self }
    }

    /// Edits the metadata that we publish, as to announce the next signing certificate.
    pub fn with_metadata(self, edit: impl FnOnce(OwnMetadata) -> OwnMetadata + Send + Sync + 'static) -> Self {
        Self { edit_metadata: Box::new(edit), ..self }
    }

    /// Replaces the system's clock, for tests with a store in memory.
    pub fn with_clock(self, clock: impl Fn() -> Timestamp + Send + Sync + 'static) -> Self {
        Self { clock: Arc::new(clock), ..self }
    }

    /// Checks the settings. It contacts neither a store nor a provider.
    pub fn build(self) -> Result<Sso, Error> {
        check(&self.sp, &self.settings)?;
        let records = |sp: &ServiceProvider| Records::new(self.store, sp, self.clock);
        Ok(Sso(Arc::new(assemble(self.sp, self.settings, self.edit_metadata, records, Workers::new())?)))
    }
}

pub(crate) fn check(sp: &ServiceProvider, settings: &Settings) -> Result<(), Error> {
    let site = Site::of(sp)?;
    settings.return_urls.check(&settings.home).map_err(|fault| error!(Config, "as the home page, {fault}"))?;
    if settings.pending_limit == 0 || settings.body_limit == 0 || settings.session_lifetime.is_zero() {
        return Err(error!(Config, "the pending limit, body limit and session lifetime must each be above zero"));
    }
    if settings.session_lifetime > LONGEST_SESSION {
        return Err(error!(Config, "the session lifetime must be at most 400 days, as a cookie's is"));
    }
    if !site.is_https {
        tracing::warn!(origin = site.origin, "cookies are not Secure on plain http; use it only in development");
    }
    Ok(())
}

/// Makes an application, or a tenant, of settings that have been checked.
pub(crate) fn assemble(
    mut sp: ServiceProvider,
    settings: Settings,
    edit_metadata: impl FnOnce(OwnMetadata) -> OwnMetadata,
    records: impl FnOnce(&ServiceProvider) -> Records,
    workers: Workers,
) -> Result<App, Error> {
    let site = Site::of(&sp)?;
    match (&settings.signing_key, sp.logout_url()) {
        (Some(_), None) => sp = sp.with_logout_url(&format!("{}{}", site.origin, site.slo)),
        (None, Some(_)) => {
            return Err(error!(Config, "single logout messages are signed; add a signing key or drop the logout URL"));
        }
        _ => {}
    }
    let mut metadata = sp.metadata();
    if let Some(certificate) = settings.signing_key.as_ref().and_then(|key| key.public_key().certificate()) {
        metadata = metadata.with_signing_certificate(certificate.clone()).with_signed_requests();
    }
    if settings.request.subject().is_some() {
        return Err(error!(Config, "the request is made for every user, so it cannot name a Subject"));
    }
    #[cfg(feature = "federation")]
    if settings.discovery.is_some() {
        let origins: std::collections::BTreeSet<_> = site.consumers.iter().map(|it| &it.origin).collect();
        metadata =
            origins.into_iter().fold(metadata, |it, origin| it.with_discovery_url(format!("{origin}{}", site.login)));
    }
    #[cfg(feature = "artifact")]
    if settings.resolver.is_some() {
        if settings.signing_key.is_none() {
            return Err(error!(Config, "the request for an artifact's Response is signed; add a signing key"));
        }
        metadata = metadata.with_artifact_binding();
    }
    let (metadata, records) = (edit_metadata(metadata).to_xml()?, records(&sp));
    let providers = Providers::new(&sp, settings.request.clone(), settings.signing_key.is_some(), records.clock());
    Ok(App { settings, site, metadata, providers: providers.into(), records, workers, tenancy: None })
}

impl fmt::Debug for SsoBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SsoBuilder").field("entity_id", &self.sp.entity_id()).finish_non_exhaustive()
    }
}
