//! The Metadata Query Protocol: one provider's entry when it is needed. Anyone can name a provider, so all is bounded.

use std::num::NonZero;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lru::LruCache;
use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::dsig::DigestAlgorithm;
use sealwax_saml::{Error, IdentityProvider, Timestamp};
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};

use super::LONGEST_ENTITY_ID;
use crate::clock::Clock;
use crate::fetch::exchange::NotFound;
use crate::fetch::fetcher::{Fetched, Fetcher};
use crate::fetch::jitter::jittered;
use crate::fetch::validators::Validators;
use crate::secret::hex;
use crate::trust::by_name::ByName;
use crate::trust::source::{Loaded, MetadataSource};

pub(super) const DEFAULT_STALENESS: Duration = Duration::from_secs(24 * 60 * 60);
/// For each of the two caches, so that made-up names evict no provider.
const CAPACITY: NonZero<usize> = NonZero::new(10_000).unwrap();
/// Also how long a miss is remembered.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(60);
const RETRY_WITHOUT_A_COPY: Duration = Duration::from_secs(5);
const LONGEST_QUEUE: Duration = Duration::from_secs(5);
const LONGEST_FETCH: Duration = Duration::from_secs(5);
/// Each answer is held, and stored with the provider's logins.
const MOST_BYTES: usize = 512 << 10;

pub(crate) struct Query {
    source: Arc<MetadataSource>,
    fetcher: Fetcher,
    base_url: String,
    clock: Clock,
    hits: Mutex<LruCache<String, Hit>>,
    /// With the fault, if the service could not say.
    misses: Mutex<LruCache<String, Miss>>,
    /// The last `validUntil` of each provider that has been a hit. No miss makes us forget it.
    ends: Mutex<LruCache<String, Timestamp>>,
    turns: ByName<tokio::sync::Mutex<()>>,
    /// Names that we have no copy for queue apart, so that they cannot hold up a refresh.
    known: Arc<Semaphore>,
    unknown: Arc<Semaphore>,
}

#[derive(Clone)]
struct Hit {
    provider: IdentityProvider,
    xml: Arc<[u8]>,
    rest: Range<Timestamp>,
    stale_at: Timestamp,
}

type Miss = (Range<Timestamp>, Option<Error>);
type Answer = (Loaded, Arc<[u8]>);
type Outcome = Result<Option<IdentityProvider>, Error>;

impl Query {
    pub(crate) fn new(source: MetadataSource, (fetcher, base_url): (Fetcher, String), clock: Clock) -> Self {
        let (hits, misses) = (LruCache::sparse(CAPACITY).into(), LruCache::sparse(CAPACITY).into());
        let ([known, unknown], fetcher) =
            ([16, 8].map(Semaphore::new).map(Arc::new), fetcher.within(LONGEST_FETCH).with_max_bytes(MOST_BYTES));
        let (ends, turns) = (LruCache::sparse(CAPACITY).into(), ByName::default());
        Self { source: source.into(), fetcher, base_url, clock, hits, misses, ends, turns, known, unknown }
    }

    pub(crate) fn held(&self, entity_id: &str) -> Option<(IdentityProvider, Arc<[u8]>)> {
        lock(&self.hits).peek(entity_id).map(|hit| (hit.provider.clone(), hit.xml.clone()))
    }

    pub(in crate::trust) async fn read(&self, entity_id: &str, xml: Arc<[u8]>) -> Result<Loaded, Error> {
        self.source.clone().read_one(xml, entity_id.into(), self.clock.clone()).await
    }

    pub(crate) async fn find(self: &Arc<Self>, entity_id: &str) -> Outcome {
        if !(1..=LONGEST_ENTITY_ID).contains(&entity_id.len()) {
            return Ok(None);
        }
        if let Some(outcome) = self.cached(entity_id) {
            return outcome;
        }
        let deadline = Instant::now() + LONGEST_QUEUE;
        let busy = |_| error!(External, "too many providers are being looked up; try again");
        let turn = timeout_at(deadline + LONGEST_FETCH, self.turns.get(entity_id).lock_owned()).await.map_err(busy)?;
        if let Some(outcome) = self.cached(entity_id) {
            return outcome;
        }
        let lane = if lock(&self.hits).contains(entity_id) { &self.known } else { &self.unknown };
        let lane = timeout_at(deadline, lane.clone().acquire_owned()).await.map_err(busy)?;
        let (query, entity_id) = (self.clone(), entity_id.to_owned());
        // A task of its own, so that the answer is taken even if the visitor hangs up.
        let task = tokio::spawn(async move {
            let (outcome, _held) = (query.ask(&entity_id).await, (turn, lane));
            query.record(entity_id, outcome)
        });
        task.await.map_err(|fault| error!(External, "the query stopped: {fault}"))?
    }

    fn cached(&self, entity_id: &str) -> Option<Outcome> {
        let now = (self.clock)();
        if let Some(hit) = lock(&self.hits).get(entity_id) {
            return (hit.rest.contains(&now) && now < hit.stale_at).then(|| Ok(Some(hit.provider.clone())));
        }
        let (_, fault) = lock(&self.misses).get(entity_id).filter(|(rest, _)| rest.contains(&now))?.clone();
        Some(fault.map_or(Ok(None), Err))
    }

    /// `None` if the service does not know the entity.
    async fn ask(&self, entity_id: &str) -> Result<Option<Answer>, Error> {
        // The SAML profile's form of a name, which puts nothing of a visitor's into the URL.
        let name = hex(&DigestAlgorithm::Sha1.digest(entity_id.as_bytes()));
        let url = format!("{}/entities/%7Bsha1%7D{name}", self.base_url);
        let xml: Arc<[u8]> = match self.fetcher.fetch(&url, &Validators::default()).await {
            Ok(Fetched::Changed(xml, _)) => xml.into(),
            Ok(Fetched::Unchanged) => return Err(error!(External, "the query service sent no copy")),
            Err(fault) if std::error::Error::source(&fault).is_some_and(|it| it.is::<NotFound>()) => return Ok(None),
            Err(fault) => return Err(fault),
        };
        let loaded = self.read(entity_id, xml.clone()).await?;
        let last = lock(&self.ends).get(entity_id).copied();
        let loaded = self.source.check_rollback(last, loaded)?;
        if let Some(end) =
            loaded.valid_until.filter(|_| loaded.is_usable && (last.is_some() || !loaded.providers.is_empty()))
        {
            lock(&self.ends).put(entity_id.into(), end);
        }
        Ok(Some((loaded, xml)))
    }

    /// As for any source, an authentic answer replaces the last, and only a failed query keeps it.
    fn record(&self, entity_id: String, outcome: Result<Option<Answer>, Error>) -> Outcome {
        let (now, id) = ((self.clock)(), Quoted::new(&entity_id));
        let from_now = |wait| now..now.saturating_add(wait);
        let last = lock(&self.hits).peek(&entity_id).filter(|hit| now < hit.stale_at).cloned();
        let found = match outcome {
            Ok(None) => Ok(None),
            Ok(Some((Loaded { mut providers, faults, wait, .. }, xml))) => {
                for reason in faults {
                    tracing::warn!(code = reason.code().as_str(), %reason, "the query service has no usable entry for {id}");
                }
                let stale_at = now.saturating_add(self.source.max_staleness.unwrap_or(DEFAULT_STALENESS));
                let rest = from_now(jittered(wait.max(SHORTEST_INTERVAL)));
                Ok(providers.pop().map(|provider| Hit { provider, xml, rest, stale_at }))
            }
            Err(reason) => {
                tracing::warn!(code = reason.code().as_str(), %reason, "the query for {id} failed");
                let kept = last.map(|hit| Some(Hit { rest: from_now(SHORTEST_INTERVAL), ..hit }));
                kept.ok_or_else(|| error!(External, "the metadata of {id} cannot be had: {reason}"))
            }
        };
        let outcome = found.clone().map(|hit| Some(hit?.provider));
        match found {
            Ok(Some(hit)) => drop(lock(&self.hits).put(entity_id, hit)),
            miss => {
                let rest = from_now(if miss.is_ok() { SHORTEST_INTERVAL } else { RETRY_WITHOUT_A_COPY });
                lock(&self.hits).pop(&entity_id);
                lock(&self.misses).put(entity_id, (rest, miss.err()));
            }
        }
        outcome
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
