//! Adding tenants to an application, and finding one by its name.

use std::{fmt, sync::Arc, time::Duration};

use axum::Router;
use axum::middleware::from_fn_with_state;
use sealwax_saml::Error;
use sealwax_saml::c14n::{error, trim};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tracing::Instrument;

use super::addresses::Addresses;
use super::cache::{Cache, Outcome, Turn};
use super::layer::select;
use super::loader::Loader;
use super::provider::{Provider, entity_id_in};
use super::tenant::Tenant;
use crate::http::routes;
use crate::steps::tenancy::is_label;

const LONGEST_QUEUE: Duration = Duration::from_secs(10);
const LOOK_UPS_OF_TENANTS: usize = 16;
const LOOK_UPS_OF_OTHER_NAMES: usize = 8;

/// Single sign-on for every customer of one application. Clones share their state. The [module](super) has an example.
///
/// Each tenant has the routes of an [`Sso`](crate::Sso) under `/saml/` at its own URL. A name has 1 to 63 lower-case
/// letters, digits and inner hyphens. A change of settings holds on every node for requests that begin
/// [30 seconds](super::TenantsBuilder::with_refresh) later.
#[derive(Clone)]
pub struct Tenants(pub(super) Arc<Registry>);

pub(super) struct Registry {
    pub(super) addresses: Arc<Addresses>,
    loader: Arc<Loader>,
    cache: Arc<Cache>,
    /// Made-up names queue apart from those that this node knows to be tenants'.
    known: Arc<Semaphore>,
    unknown: Arc<Semaphore>,
}

impl Tenants {
    pub(super) fn new(addresses: Addresses, loader: Loader, cache: Cache) -> Self {
        let [known, unknown] = [LOOK_UPS_OF_TENANTS, LOOK_UPS_OF_OTHER_NAMES].map(Semaphore::new).map(Arc::new);
        Self(Arc::new(Registry {
            addresses: addresses.into(),
            loader: loader.into(),
            cache: cache.into(),
            known,
            unknown,
        }))
    }

    /// Adds the routes to `app`, whose handlers can then take a [`User`](crate::User), a [`Tenant`] or a `Session`, all of
    /// the request's tenant. Call it on the outermost router. By path, `app` has whole paths, such as `/t/{tenant}/inbox`.
    ///
    /// For an unknown name every route answers 404. At an address outside the pattern, `app` is served without a tenant,
    /// a user or a session.
    ///
    /// # Panics
    ///
    /// As `Router::merge` does, if `app` already has one of the routes.
    pub fn attach<S: Clone + Send + Sync + 'static>(&self, app: Router<S>) -> Router<S> {
        app.merge(routes::for_tenants(&self.0.addresses.routes())).layer(from_fn_with_state(self.clone(), select))
    }

    /// Whether a tenant could have this name, as for a sign-up form.
    pub fn is_valid_name(name: &str) -> bool {
        is_label(name)
    }

    /// The tenant of this name, as a request would find it.
    pub async fn get(&self, name: &str) -> Result<Option<Tenant>, Error> {
        match self.0.cached(name) {
            Some(outcome) => outcome,
            None => self.0.look_up(name, false).await,
        }
    }

    /// Looks the name up now, so that a change holds on this node at once. Call it after each change, and above all
    /// after a removal: that ends the tenant's sessions for good, even if the same settings come back.
    pub async fn reload(&self, name: &str) -> Result<Option<Tenant>, Error> {
        self.0.look_up(name, true).await
    }

    /// Fetches the metadata at `url`, and pins the entity ID of its only provider. Store the result in a tenant's settings.
    pub async fn provider_at(&self, url: &str) -> Result<Provider, Error> {
        let loader = &self.0.loader;
        let _lane = loader.fetches.enter_trial().await?;
        let (xml, now) = (loader.downloads.of(trim(url))().await?, (loader.clock)());
        Provider::from_url(url, &loader.workers.run(move || entity_id_in(&xml, now)).await?)
    }
}

impl Registry {
    fn cached(&self, name: &str) -> Option<Outcome> {
        self.cache.get(name, (self.loader.clock)())
    }

    async fn look_up(self: &Arc<Self>, name: &str, is_forced: bool) -> Outcome {
        if !is_label(name) {
            return Ok(None);
        }
        // The request itself queues, so one that hangs up leaves nothing behind.
        let deadline = tokio::time::Instant::now() + LONGEST_QUEUE;
        let overloaded = || error!(External, "no look-up of the tenant could begin within {LONGEST_QUEUE:?}");
        let turn = tokio::time::timeout_at(deadline, self.cache.turn(name)).await.map_err(|_| overloaded())?;
        if let Some(outcome) = self.cached(name).filter(|_| !is_forced) {
            return outcome;
        }
        let earlier = turn.retire();
        let lane =
            if is_forced || earlier.is_some() || self.cache.was_real(name) { &self.known } else { &self.unknown };
        let lane = tokio::time::timeout_at(deadline, lane.clone().acquire_owned()).await.ok().and_then(Result::ok);
        // A task of its own, so that those who wait for the same name get the outcome.
        let task =
            tokio::spawn(self.clone().load(turn, lane.ok_or_else(overloaded)?, earlier, is_forced).in_current_span());
        task.await.map_err(|fault| error!(External, "the tenant's look-up stopped: {fault}"))?
    }

    async fn load(
        self: Arc<Self>,
        turn: Turn,
        lane: OwnedSemaphorePermit,
        earlier: Option<Tenant>,
        is_forced: bool,
    ) -> Outcome {
        let began_at = (self.loader.clock)();
        let found = self.loader.find(&self.addresses, turn.name(), is_forced).await;
        drop(lane);
        let outcome = match found {
            Ok(Some(found)) => self.loader.load(&self.addresses, turn.name(), found, earlier).await.map(Some),
            other => other.map(|_| None),
        };
        turn.record(&outcome, began_at, (self.loader.clock)());
        outcome
    }
}

impl fmt::Debug for Tenants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tenants").field("pattern", &self.0.addresses.url("{tenant}")).finish_non_exhaustive()
    }
}
