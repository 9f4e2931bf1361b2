//! Keeping one tenant's provider current. A copy is fetched when a message needs it, so an idle tenant costs nothing.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, IdentityProvider, Timestamp};
use tokio::sync::OwnedMutexGuard;
use tokio::time::timeout;
use tracing::Instrument;

use super::lanes::{Fetched, Fetches, Lanes};
use super::providers::Providers;
use super::source::{Loaded, MetadataSource};
use crate::fetch::jitter::jittered;

/// Also the wait after a failure or a withdrawal.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(60);
const RETRY_WITHOUT_A_COPY: Duration = Duration::from_secs(10);
const MAX_STALENESS: Duration = Duration::from_secs(24 * 60 * 60);
/// How long a message waits for a newer copy than the one that we have.
const PATIENCE_WITH_A_COPY: Duration = Duration::from_secs(3);
const PATIENCE_WITHOUT: Duration = Duration::from_secs(15);

const MOST_KEYS: usize = 16;
const MOST_ENDPOINTS: usize = 32;
const MOST_BYTES: usize = 64 << 10;
/// SAML Core 8.3.6. Each pending request holds it.
const LONGEST_ENTITY_ID: usize = 1024;

/// Where a tenant's provider comes from.
pub(crate) enum Supply {
    /// From its settings, or why not.
    Given(Option<Error>),
    Fetched(Arc<OnDemand>),
}

/// One tenant's URL under its present settings.
pub(crate) struct Subscription {
    pub(crate) source: MetadataSource,
    /// A copy that was fetched under the same one serves on.
    pub(crate) origin: String,
    pub(crate) configure: Box<dyn Fn(IdentityProvider) -> IdentityProvider + Send + Sync>,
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
        name: &str,
        Subscription { source, origin, configure }: Subscription,
        lanes: Arc<Lanes>,
    ) -> Result<Self, Error> {
        let (slot, providers) = (providers.reserve(&source.entity_ids)?, providers.clone());
        let (source, fetches, state) = (Arc::new(source), lanes.fetches_of(name), Mutex::default());
        let on_demand = OnDemand { source, origin, configure, providers, slot, lanes, fetches, state };
        on_demand.adopt_last_copy();
        Ok(Self::Fetched(Arc::new(on_demand)))
    }

    /// Fails if we cannot tell whom to trust.
    pub(crate) async fn refresh_if_due(&self) -> Result<(), Error> {
        match self {
            Self::Given(_) => Ok(()),
            Self::Fetched(on_demand) => on_demand.refresh_if_due().await,
        }
    }

    /// What was wrong with the last copy, or with fetching it.
    pub(crate) fn problem(&self) -> Option<Error> {
        match self {
            Self::Given(problem) => problem.clone(),
            Self::Fetched(on_demand) => lock(&on_demand.state).problem.clone(),
        }
    }
}

pub(crate) struct OnDemand {
    source: Arc<MetadataSource>,
    origin: String,
    configure: Box<dyn Fn(IdentityProvider) -> IdentityProvider + Send + Sync>,
    providers: Arc<Providers>,
    slot: usize,
    lanes: Arc<Lanes>,
    fetches: Arc<Fetches>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// From the last try until the next.
    rest: Option<std::ops::Range<Timestamp>>,
    /// A fetch has left the queue, and has not ended.
    is_asking: bool,
    has_failed: bool,
    problem: Option<Error>,
}

impl OnDemand {
    async fn refresh_if_due(self: &Arc<Self>) -> Result<(), Error> {
        let refresh = async {
            let turn = self.fetches.turn.clone().lock_owned().await;
            if self.is_due() {
                // A task of its own, so that the copy is taken even if nobody waits for it any more.
                drop(tokio::spawn(self.clone().refresh(turn).in_current_span()).await);
            }
        };
        let patience = || if self.has_copy() { PATIENCE_WITH_A_COPY } else { PATIENCE_WITHOUT };
        let is_late = self.is_due() && timeout(patience(), refresh).await.is_err();
        let (has_copy, state) = (self.has_copy(), lock(&self.state));
        // Only the tenant's own URL can make an old copy serve on, and never the queue of others.
        if is_late && !(has_copy && (state.is_asking || state.has_failed)) {
            return Err(error!(External, "the tenant's metadata is due, and has not come yet; try again"));
        }
        match &state.problem {
            Some(problem) if state.has_failed && !has_copy => Err(error!(External, "{problem}")),
            _ => Ok(()),
        }
    }

    async fn refresh(self: Arc<Self>, _turn: OwnedMutexGuard<()>) {
        let outcome = self.load().await;
        let (now, has_failed) = ((self.providers.clock)(), outcome.is_err());
        lock(&self.fetches.last).has_failed = has_failed;
        let (wait, problem) = match outcome {
            Ok(Loaded { mut providers, mut faults, wait, .. }) => {
                providers.retain(|provider| check_size(provider).map_err(|fault| faults.push(fault)).is_ok());
                let (origin, stale_at) = (self.origin.clone(), now.saturating_add(MAX_STALENESS));
                lock(&self.fetches.last).copy = Some(Fetched { origin, provider: providers.pop(), stale_at });
                (if faults.is_empty() { wait.max(SHORTEST_INTERVAL) } else { SHORTEST_INTERVAL }, faults.pop())
            }
            Err(fault) => (if self.has_copy() { SHORTEST_INTERVAL } else { RETRY_WITHOUT_A_COPY }, Some(fault)),
        };
        // Also after a failure, since a fetch for earlier settings may have ended meanwhile.
        self.adopt_last_copy();
        if let Some(reason) = &problem {
            tracing::warn!(code = reason.code().as_str(), %reason, "the metadata URL gave no usable provider");
        }
        let rest = Some(now..now.saturating_add(jittered(wait)));
        *lock(&self.state) = State { rest, is_asking: false, has_failed, problem };
    }

    async fn load(&self) -> Result<Loaded, Error> {
        let is_doubtful = lock(&self.fetches.last).has_failed;
        let _lane = self.lanes.enter(is_doubtful).await;
        lock(&self.state).is_asking = true;
        // A panic in the caller's function is a failed fetch like any other.
        let loading = tokio::spawn(self.source.clone().load(self.providers.clock.clone()));
        loading.await.map_err(|fault| error!(External, "{fault}"))?
    }

    fn adopt_last_copy(&self) {
        let copy = lock(&self.fetches.last).copy.clone().filter(|copy| copy.origin == self.origin);
        if let Some(Fetched { provider, stale_at, .. }) = copy {
            let left = stale_at.saturating_duration_since((self.providers.clock)());
            let provider = provider.filter(|_| !left.is_zero()).map(&self.configure);
            self.providers.replace(self.slot, provider.into_iter().collect(), Some(left));
        }
    }

    fn has_copy(&self) -> bool {
        self.providers.current().identity_providers().len() > 0
    }

    fn is_due(&self) -> bool {
        lock(&self.state).rest.as_ref().is_none_or(|rest| !rest.contains(&(self.providers.clock)()))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A tenant writes its own metadata. Each key is tried on a bad signature, and all of it stays in memory.
pub(crate) fn check_size(provider: &IdentityProvider) -> Result<(), Error> {
    if provider.entity_id().len() > LONGEST_ENTITY_ID {
        return Err(error!(Limit, "an entity ID has at most {LONGEST_ENTITY_ID} bytes"));
    }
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
