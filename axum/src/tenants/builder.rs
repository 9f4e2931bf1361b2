//! The settings that all tenants share.

use std::{fmt, num::NonZero, sync::Arc, time::Duration};

use sealwax_saml::c14n::error;
use sealwax_saml::{AuthnRequest, Error, OwnMetadata, ReturnUrls, SigningKey, Timestamp};

use super::addresses::Addresses;
use super::cache::Cache;
use super::downloads::Downloads;
use super::loader::{Loader, Lookup};
use super::registry::Tenants;
use super::settings::TenantSettings;
use crate::builder::{assemble, check};
#[cfg(feature = "metadata-url")]
use crate::fetch::fetcher::Fetcher;
use crate::steps::app::Settings;
use crate::store::shared::Store;
use crate::trust::lanes::Lanes;
use crate::workers::Workers;

const LONGEST_REFRESH: Duration = Duration::from_secs(30 * 60);

/// Settings for [`Tenants`], from [`Tenants::builder`].
#[must_use]
pub struct TenantsBuilder {
    pattern: String,
    refresh: Duration,
    capacity: usize,
    loader: Loader,
}

impl Tenants {
    /// `pattern` is a tenant's URL: `https://{tenant}.example.com` or `https://example.com/t/{tenant}`.
    ///
    /// `look_up` gets only [valid names](Self::is_valid_name), but from anonymous visitors. `Ok(None)` says that the name
    /// is nobody's, which ends any sessions under it, so return an error if you cannot tell.
    pub fn builder<F, E>(pattern: &str, look_up: impl Fn(String) -> F + Send + Sync + 'static) -> TenantsBuilder
    where
        F: Future<Output = Result<Option<TenantSettings>, E>> + Send + 'static,
        E: fmt::Display,
    {
        let look_up: Box<Lookup> = Box::new(move |name| {
            let found = look_up(name);
            Box::pin(
                async move { found.await.map_err(|fault| error!(External, "the tenant's look-up failed: {fault}")) },
            )
        });
        let loader = Loader {
            look_up,
            timeout: Duration::from_secs(5),
            settings: Settings { pending_limit: 1000, ..Settings::default() },
            edit_metadata: Box::new(|metadata| metadata),
            store: Store::memory(100_000),
            share: 10_000,
            clock: Arc::new(Timestamp::now),
            workers: Workers::new(),
            downloads: Downloads::default(),
            fetches: Arc::new(Lanes::new()),
        };
        TenantsBuilder { pattern: pattern.into(), refresh: Duration::from_secs(30), capacity: 20_000, loader }
    }
}

impl TenantsBuilder {
    /// Sets how long a node goes by one look-up, and so within what time a change holds everywhere. After it, a tenant
    /// whose look-up fails gets 503. The default is 30 seconds, and the most is 30 minutes.
    pub fn with_refresh(self, refresh: Duration) -> Self {
        Self { refresh, ..self }
    }

    /// Sets how long a look-up may take. The default is 5 seconds.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        self.edit(|loader| loader.timeout = timeout)
    }

    /// Sets how many tenants a node keeps ready. The one that was used longest ago makes room. The default is 20,000.
    pub fn with_capacity(self, capacity: usize) -> Self {
        Self { capacity, ..self }
    }

    /// Sets where the state is kept. The default is `Store::memory(100_000)`, which suits one process.
    pub fn with_store(self, store: Store) -> Self {
        self.edit(|loader| loader.store = store)
    }

    /// Sets how many live logins one tenant may have, of 8 KiB on average. The default is 10,000.
    pub fn with_share(self, logins: usize) -> Self {
        self.edit(|loader| loader.share = logins)
    }

    /// Sets how many of one tenant's requests may await an answer. The oldest makes room. The default is 1,000.
    pub fn with_pending_limit(self, limit: usize) -> Self {
        self.edit(|loader| loader.settings.pending_limit = limit)
    }

    /// Signs for every tenant that has no key of its own, and turns single logout on. The key may block.
    pub fn with_signing_key(self, key: impl SigningKey + 'static) -> Self {
        self.edit(|loader| loader.settings.signing_key = Some(Arc::new(key)))
    }

    /// Sets what every tenant's logins ask for. A tenant can add demands, and cannot drop these.
    pub fn with_request(self, request: AuthnRequest) -> Self {
        self.edit(|loader| loader.settings.request = request)
    }

    /// Sets where a browser may be sent after login and logout. The default is any path on the tenant's host.
    pub fn with_return_urls(self, return_urls: ReturnUrls) -> Self {
        self.edit(|loader| loader.settings.return_urls = return_urls)
    }

    /// Sets the path below a tenant's URL where a browser goes if it names no allowed return address. The default is `/`.
    pub fn with_home(self, path: impl Into<String>) -> Self {
        self.edit(|loader| loader.settings.home = path.into())
    }

    /// As [`SsoBuilder::with_session_lifetime`](crate::SsoBuilder::with_session_lifetime).
    pub fn with_session_lifetime(self, lifetime: Duration) -> Self {
        self.edit(|loader| loader.settings.session_lifetime = lifetime)
    }

    /// As [`SsoBuilder::with_body_limit`](crate::SsoBuilder::with_body_limit).
    pub fn with_body_limit(self, limit: usize) -> Self {
        self.edit(|loader| loader.settings.body_limit = limit)
    }

    /// Edits the metadata that we publish for each tenant, as to announce the next signing certificate.
    pub fn with_metadata(self, edit: impl Fn(OwnMetadata) -> OwnMetadata + Send + Sync + 'static) -> Self {
        self.edit(|loader| loader.edit_metadata = Box::new(edit))
    }

    /// Sets how metadata URLs are fetched. The default is `Fetcher::new()`. Whatever it says, a fetch gets 10 seconds.
    #[cfg(feature = "metadata-url")]
    pub fn with_fetcher(self, fetcher: Fetcher) -> Self {
        self.edit(|loader| loader.downloads = Downloads::by_fetcher(fetcher))
    }

    /// Gets metadata URLs through your own client, as for a proxy. Customers choose the URLs, so it must insist on TLS,
    /// refuse addresses that are not public, and cap the size.
    pub fn with_download<F, B, E>(self, download: impl Fn(String) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<B, E>> + Send + 'static,
        B: Into<Vec<u8>>,
        E: fmt::Display,
    {
        self.edit(|loader| loader.downloads = Downloads::by(download))
    }

    /// Replaces the system's clock, for tests with a store in memory.
    pub fn with_clock(self, clock: impl Fn() -> Timestamp + Send + Sync + 'static) -> Self {
        self.edit(|loader| loader.clock = Arc::new(clock))
    }

    /// Checks the settings. It contacts no store, and looks nothing up.
    pub fn build(self) -> Result<Tenants, Error> {
        let Self { pattern, refresh, capacity, loader } = self;
        let addresses = Addresses::new(&pattern)?;
        let is_in_range = loader.share > 0 && !loader.timeout.is_zero() && !refresh.is_zero();
        let Some(capacity) = NonZero::new(capacity).filter(|_| is_in_range) else {
            return Err(error!(Config, "the capacity, share, refresh time and timeout must each be above zero"));
        };
        if refresh > LONGEST_REFRESH {
            return Err(error!(Config, "a removed tenant lasts for the refresh time, so that is at most 30 minutes"));
        }
        if !loader.settings.home.starts_with('/') {
            return Err(error!(Config, "the home page is a path below a tenant's URL, so it begins with a slash"));
        }
        // What would fail for every tenant fails here.
        let (sp, settings) = (addresses.service_provider("name"), loader.settings_at(&addresses.path("name")));
        check(&sp, &settings)?;
        assemble(sp, settings, &loader.edit_metadata, |sp| loader.records(sp), loader.workers.clone())?;
        Ok(Tenants::new(addresses, loader, Cache::new(capacity, refresh)))
    }

    fn edit(mut self, edit: impl FnOnce(&mut Loader)) -> Self {
        edit(&mut self.loader);
        self
    }
}

impl fmt::Debug for TenantsBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TenantsBuilder").field("pattern", &self.pattern).finish_non_exhaustive()
    }
}
