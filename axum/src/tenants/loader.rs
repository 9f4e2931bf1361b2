//! From a name to a running application for that tenant.

use std::{pin::Pin, sync::Arc, time::Duration};

use sealwax_saml::c14n::error;
use sealwax_saml::{Certificate, Error, OwnMetadata, ServiceProvider, Timestamp};

use super::addresses::Addresses;
use super::downloads::Downloads;
use super::provider::read_stored;
use super::settings::{TenantSettings, from_base64};
use super::stored::{Source, StoredProvider, StoredSettings};
use super::tenant::{Loaded, Tenant};
use crate::builder::assemble;
use crate::clock::Clock;
use crate::records::scoped::Records;
use crate::records::term::{History, Term};
use crate::secret::hash;
use crate::steps::app::{App, Settings};
use crate::steps::tenancy::Tenancy;
use crate::store::shared::Store;
use crate::trust::lanes::Lanes;
use crate::trust::on_demand::{Subscription, Supply};
use crate::trust::providers::Providers;
use crate::trust::source::MetadataSource;
use crate::workers::Workers;

pub(super) type Lookup =
    dyn Fn(String) -> Pin<Box<dyn Future<Output = Result<Option<TenantSettings>, Error>> + Send>> + Send + Sync;

/// What all tenants have in common.
pub(super) struct Loader {
    pub(super) look_up: Box<Lookup>,
    pub(super) timeout: Duration,
    /// Its home is a path below a tenant's URL.
    pub(super) settings: Settings,
    pub(super) edit_metadata: Box<dyn Fn(OwnMetadata) -> OwnMetadata + Send + Sync>,
    pub(super) store: Store,
    pub(super) share: usize,
    pub(super) clock: Clock,
    pub(super) workers: Workers,
    pub(super) downloads: Downloads,
    pub(super) fetches: Arc<Lanes>,
}

pub(super) struct Found {
    settings: TenantSettings,
    term: Term,
}

impl Loader {
    pub(super) async fn find(
        &self,
        addresses: &Addresses,
        name: &str,
        is_forced: bool,
    ) -> Result<Option<Found>, Error> {
        let records = self.records(&addresses.service_provider(name));
        // In this order, a slow look-up's old answer cannot be taken for a change.
        let history = History::read(&records).await?;
        let too_slow = |_| error!(External, "the tenant's look-up took over {:?}", self.timeout);
        let settings = tokio::time::timeout(self.timeout, (self.look_up)(name.into())).await.map_err(too_slow)??;
        let identity = settings.as_ref().map(TenantSettings::identity).unwrap_or_default();
        let term = history.settle(&records, identity, self.settings.session_lifetime, is_forced).await?;
        Ok(settings.map(|settings| Found { settings, term }))
    }

    /// With the same settings and term, the tenant stays as it is, and so keeps the metadata that it fetched.
    pub(super) async fn load(
        self: &Arc<Self>,
        addresses: &Arc<Addresses>,
        name: &str,
        found: Found,
        earlier: Option<Tenant>,
    ) -> Result<Tenant, Error> {
        let fingerprint = hash(&[&found.term.scope(), &found.settings.encode()?]);
        let (workers, store) = match earlier {
            Some(earlier) if earlier.0.fingerprint == fingerprint => return Ok(earlier),
            Some(earlier) => (earlier.0.app.workers.clone(), earlier.0.store.clone()),
            None => (self.workers.share(), self.store.with_own_queue()),
        };
        let (loader, addresses, name, own) = (self.clone(), addresses.clone(), name.to_owned(), workers.clone());
        let build = move || {
            let (url, id) = (addresses.url(&name), found.settings.id().into());
            let app = Arc::new(loader.build(&addresses, &name, found, own, &store)?);
            Ok(Tenant(Arc::new(Loaded { name, id, url, fingerprint, store, app })))
        };
        workers.run(build).await
    }

    fn build(
        &self,
        addresses: &Addresses,
        name: &str,
        found: Found,
        workers: Workers,
        store: &Store,
    ) -> Result<App, Error> {
        let Found { settings: TenantSettings(own), term } = found;
        let options = own.provider.as_ref().map(|provider| provider.options.clone()).unwrap_or_default();
        let mut settings = self.settings_at(&addresses.path(name));
        settings.request = options.request(settings.request);
        let sp = with_own_keys(addresses.service_provider(name), &mut settings, &own)?;
        let next = own.next_certificate.as_deref().map(|it| Certificate::from_der(&from_base64(it)?)).transpose()?;
        let edit =
            |metadata| (self.edit_metadata)(next.into_iter().fold(metadata, OwnMetadata::with_signing_certificate));

        let share = own.share.unwrap_or(self.share);
        let records = |sp: &ServiceProvider| {
            Records::of_name(store.clone(), sp, self.clock.clone()).in_term(term.scope(), term.number(), share)
        };
        let app = assemble(sp, settings, edit, records, workers)?;
        let tenancy = Tenancy {
            name: name.into(),
            id: own.id,
            supply: self.supply(&app.providers, name, &term, own.provider)?,
            term,
            ended_at: own.ended_at.map(Timestamp::from_unix_seconds),
            profile_names: options.profile_names(),
            authn_classes: options.authn_classes,
            email_domains: own.email_domains,
        };
        Ok(App { tenancy: Some(tenancy), ..app })
    }

    pub(super) fn records(&self, sp: &ServiceProvider) -> Records {
        Records::of_name(self.store.clone(), sp, self.clock.clone())
    }

    pub(super) fn settings_at(&self, path: &str) -> Settings {
        // A router that is nested at a path has its `/` there without a final slash.
        let home = if self.settings.home == "/" && !path.is_empty() { "" } else { &self.settings.home };
        Settings { home: [path, home].concat(), ..self.settings.clone() }
    }

    /// Metadata that cannot be used stops logins, but neither sessions nor our own metadata.
    fn supply(
        &self,
        providers: &Arc<Providers>,
        name: &str,
        term: &Term,
        provider: Option<StoredProvider>,
    ) -> Result<Supply, Error> {
        let Some(StoredProvider { entity_id, metadata, options }) = provider else {
            return Ok(Supply::given(providers, Err(error!(Config, "the tenant has no identity provider yet"))));
        };
        match metadata {
            Source::Xml(xml) => {
                let provider = read_stored(&xml, &entity_id, (self.clock)());
                Ok(Supply::given(providers, provider.map(|provider| options.apply(provider))))
            }
            Source::Url(url) => {
                let subscription = Subscription {
                    origin: hash(&[&term.scope(), &url, &entity_id]),
                    source: MetadataSource::unsigned([entity_id], self.downloads.of(&url)),
                    configure: Box::new(move |provider| options.apply(provider)),
                };
                Supply::fetched(providers, name, subscription, self.fetches.clone())
            }
        }
    }
}

#[cfg_attr(
    not(any(feature = "private-key", feature = "encryption")),
    expect(unused_variables, reason = "such keys cannot be loaded")
)]
fn with_own_keys(sp: ServiceProvider, settings: &mut Settings, own: &StoredSettings) -> Result<ServiceProvider, Error> {
    let lacks =
        |feature| Err(error!(Config, "the tenant has its own key, and this build lacks the {feature:?} feature"));
    if own.signing_key.is_some() && cfg!(not(any(feature = "private-key", feature = "encryption"))) {
        return lacks("private-key");
    }
    if !own.decryption_keys.is_empty() && cfg!(not(feature = "encryption")) {
        return lacks("encryption");
    }
    #[cfg(any(feature = "private-key", feature = "encryption"))]
    if let Some(key) = &own.signing_key {
        settings.signing_key = Some(Arc::new(key.load()?));
    }
    #[cfg(feature = "encryption")]
    let sp = own.decryption_keys.iter().try_fold(sp, |sp, key| key.load().map(|key| sp.with_decryption_key(key)))?;
    Ok(sp)
}
