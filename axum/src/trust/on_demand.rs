//! Keeping one tenant's provider current. A copy is fetched when a message needs it, so an idle tenant costs nothing.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, IdentityProvider, Timestamp};
use tokio::sync::{OwnedMutexGuard, Semaphore, SemaphorePermit};
use tokio::time::timeout;
use tracing::Instrument;

use super::providers::Providers;
use super::source::{Loaded, MetadataSource};
use crate::fetch::jitter::jittered;

/// Also the wait after a failure or a withdrawal.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(60);
const MAX_STALENESS: Duration = Duration::from_secs(24 * 60 * 60);
/// How long a message waits for a newer copy than the one that we have.
const PATIENCE_WITH_A_COPY: Duration = Duration::from_secs(3);
const LONGEST_QUEUE: Duration = Duration::from_secs(5);

const MOST_KEYS: usize = 16;
const MOST_ENDPOINTS: usize = 32;
const MOST_BYTES: usize = 64 << 10;

/// The fetches that may run at once. URLs that failed last time have their own, so they cannot hold up the others.
pub(crate) struct Lanes {
    usual: Semaphore,
    doubtful: Semaphore,
}

impl Lanes {
    pub(crate) fn new() -> Self {
        Self { usual: Semaphore::new(64), doubtful: Semaphore::new(32) }
    }

    pub(crate) async fn enter(&self, is_doubtful: bool) -> Result<SemaphorePermit<'_>, Error> {
        let entered = timeout(LONGEST_QUEUE, if is_doubtful { &self.doubtful } else { &self.usual }.acquire()).await;
        entered
            .ok()
            .and_then(Result::ok)
            .ok_or_else(|| error!(External, "too much metadata is being fetched; try again"))
    }
}

/// Where a tenant's provider comes from.
pub(crate) enum Supply {
    /// From its settings, or why not.
    Given(Option<Error>),
    Fetched(Arc<OnDemand>),
}

impl Supply {
    pub(crate) fn given(providers: &Providers, provider: Result<IdentityProvider, Error>) -> Self {
        let add = |provider: IdentityProvider| {
            providers.replace(providers.reserve(&[provider.entity_id().into()])?, vec![provider], None);
            Ok(())
        };
        Self::Given(provider.and_then(add).err())
    }

    pub(crate) fn fetched(
        providers: &Arc<Providers>,
        source: MetadataSource,
        lanes: Arc<Lanes>,
    ) -> Result<Self, Error> {
        let (slot, providers) = (providers.reserve(&source.entity_ids)?, providers.clone());
        let (source, turn, state) = (Arc::new(source), Arc::default(), Mutex::default());
        Ok(Self::Fetched(Arc::new(OnDemand { source, providers, slot, lanes, turn, state })))
    }

    pub(crate) async fn refresh_if_due(&self) {
        if let Self::Fetched(on_demand) = self {
            on_demand.refresh_if_due().await;
        }
    }

    /// What was wrong with the last copy, or with fetching it.
    pub(crate) fn problem(&self) -> Option<Error> {
        match self {
            Self::Given(problem) => problem.clone(),
            Self::Fetched(on_demand) => on_demand.state().problem.clone(),
        }
    }
}

pub(crate) struct OnDemand {
    source: Arc<MetadataSource>,
    providers: Arc<Providers>,
    slot: usize,
    lanes: Arc<Lanes>,
    /// Held for as long as a fetch runs.
    turn: Arc<tokio::sync::Mutex<()>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// From the last try until the next.
    rest: Option<std::ops::Range<Timestamp>>,
    problem: Option<Error>,
}

impl OnDemand {
    async fn refresh_if_due(self: &Arc<Self>) {
        if !self.is_due() {
            return;
        }
        let refresh = async {
            let turn = self.turn.clone().lock_owned().await;
            if self.is_due() {
                // A task of its own, so that the copy is taken even if nobody waits for it any more.
                drop(tokio::spawn(self.clone().refresh(turn).in_current_span()).await);
            }
        };
        match self.providers.current().identity_providers().len() {
            0 => refresh.await,
            _ => drop(timeout(PATIENCE_WITH_A_COPY, refresh).await),
        }
    }

    async fn refresh(self: Arc<Self>, _turn: OwnedMutexGuard<()>) {
        let (wait, problem) = match self.load().await {
            Ok(Loaded { mut providers, mut faults, wait, .. }) => {
                providers.retain(|provider| check_size(provider).map_err(|fault| faults.push(fault)).is_ok());
                self.providers.replace(self.slot, providers, Some(MAX_STALENESS));
                (if faults.is_empty() { wait.max(SHORTEST_INTERVAL) } else { SHORTEST_INTERVAL }, faults.pop())
            }
            Err(fault) => (SHORTEST_INTERVAL, Some(fault)),
        };
        if let Some(reason) = &problem {
            tracing::warn!(code = reason.code().as_str(), %reason, "the metadata URL gave no usable provider");
        }
        let now = (self.providers.clock)();
        *self.state() = State { rest: Some(now..now.saturating_add(jittered(wait))), problem };
    }

    async fn load(&self) -> Result<Loaded, Error> {
        let is_doubtful = self.state().problem.is_some();
        let _lane = self.lanes.enter(is_doubtful).await?;
        // A panic in the caller's function is a failed fetch like any other.
        let loading = tokio::spawn(self.source.clone().load(self.providers.clock.clone()));
        loading.await.map_err(|fault| error!(External, "{fault}"))?
    }

    fn is_due(&self) -> bool {
        self.state().rest.as_ref().is_none_or(|rest| !rest.contains(&(self.providers.clock)()))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A tenant writes its own metadata. Each key is tried on a bad signature, and all of it stays in memory.
pub(crate) fn check_size(provider: &IdentityProvider) -> Result<(), Error> {
    let endpoints = || provider.sso_endpoints().iter().chain(provider.logout_endpoints());
    let certificates = provider.keys().iter().filter_map(|key| Some(key.certificate()?.as_der().len()));
    let urls = endpoints().map(|it| it.url().len() + it.response_url().len() + it.binding_uri().len());
    let bytes = certificates.chain(urls).sum::<usize>() + provider.entity_id().len();
    let (keys, endpoints) = (provider.keys().len(), endpoints().count());
    if keys > MOST_KEYS || endpoints > MOST_ENDPOINTS || bytes > MOST_BYTES {
        return Err(error!(
            Limit,
            "a tenant's provider may have {MOST_KEYS} signing keys and {MOST_ENDPOINTS} endpoints in {MOST_BYTES} bytes, and this has {keys} and {endpoints} in {bytes}"
        ));
    }
    Ok(())
}
