//! What a node remembers of its look-ups. Tenants and other names are kept apart, so made-up names evict no tenant.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::num::NonZero;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lru::LruCache;
use sealwax_saml::{Error, Timestamp};
use tokio::sync::OwnedMutexGuard;

use super::tenant::Tenant;

const MOST_OTHER_NAMES: NonZero<usize> = NonZero::new(10_000).unwrap();
/// A name's hash is remembered for longer than its tenant.
const NAMES_PER_TENANT: NonZero<usize> = NonZero::new(10).unwrap();
/// Long enough for those who waited for a failed look-up not to repeat it one by one.
const FAULT_LIFETIME: Duration = Duration::from_secs(1);

pub(super) type Outcome = Result<Option<Tenant>, Error>;

pub(super) struct Cache {
    lifetime: Duration,
    hasher: RandomState,
    state: Mutex<State>,
}

struct State {
    /// With the time at which the look-up began. A tenant that is too old is kept for its metadata.
    tenants: LruCache<String, (Option<Timestamp>, Tenant)>,
    /// Names that are nobody's, and failed look-ups.
    others: LruCache<String, (Timestamp, Option<Error>)>,
    real_names: LruCache<u64, ()>,
    /// With the number of requests that hold or await each.
    turns: HashMap<String, (usize, Arc<tokio::sync::Mutex<()>>)>,
}

/// The right to look one name up.
pub(super) struct Turn {
    cache: Arc<Cache>,
    name: String,
    guard: Option<OwnedMutexGuard<()>>,
}

impl Cache {
    pub(super) fn new(capacity: NonZero<usize>, lifetime: Duration) -> Self {
        let state = State {
            tenants: LruCache::sparse(capacity),
            others: LruCache::sparse(MOST_OTHER_NAMES),
            real_names: LruCache::sparse(capacity.saturating_mul(NAMES_PER_TENANT)),
            turns: HashMap::new(),
        };
        Self { lifetime, hasher: RandomState::new(), state: Mutex::new(state) }
    }

    pub(super) fn get(&self, name: &str, now: Timestamp) -> Option<Outcome> {
        // A clock that is set back must not prolong anything.
        let holds = |since: Timestamp, lifetime| (since..since.saturating_add(lifetime)).contains(&now);
        let mut state = self.state();
        if let Some((Some(since), tenant)) = state.tenants.get(name)
            && holds(*since, self.lifetime)
        {
            return Some(Ok(Some(tenant.clone())));
        }
        match state.others.get(name)? {
            (since, None) => holds(*since, self.lifetime).then_some(Ok(None)),
            (since, Some(fault)) => holds(*since, FAULT_LIFETIME).then(|| Err(fault.clone())),
        }
    }

    pub(super) fn was_real(&self, name: &str) -> bool {
        self.state().real_names.contains(&self.hasher.hash_one(name))
    }

    pub(super) async fn turn(self: &Arc<Self>, name: &str) -> Turn {
        let lock = {
            let mut state = self.state();
            let (count, lock) = state.turns.entry(name.into()).or_default();
            *count += 1;
            lock.clone()
        };
        // Made before the wait, so that a request that gives up is counted out.
        let mut turn = Turn { cache: self.clone(), name: name.into(), guard: None };
        turn.guard = Some(lock.lock_owned().await);
        turn
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Turn {
    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// Stops going by the last look-up, and returns the tenant that it found.
    pub(super) fn retire(&self) -> Option<Tenant> {
        let mut state = self.cache.state();
        state.others.pop(&self.name);
        let (since, tenant) = state.tenants.get_mut(&self.name)?;
        *since = None;
        Some(tenant.clone())
    }

    pub(super) fn record(self, outcome: &Outcome, began_at: Timestamp, now: Timestamp) {
        let (name, hash) = (self.name.clone(), self.cache.hasher.hash_one(self.name()));
        let mut state = self.cache.state();
        match outcome {
            Ok(Some(tenant)) => {
                state.real_names.put(hash, ());
                state.tenants.put(name, (Some(began_at), tenant.clone()));
            }
            Ok(None) => {
                state.real_names.pop(&hash);
                state.tenants.pop(&name);
                state.others.put(name, (began_at, None));
            }
            Err(fault) => drop(state.others.put(name, (now, Some(fault.clone())))),
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let mut state = self.cache.state();
        if let Some((count, _)) = state.turns.get_mut(&self.name) {
            *count -= 1;
            if *count == 0 {
                state.turns.remove(&self.name);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn other_names_and_abandoned_turns_leave_a_bounded_trace() {
        let (cache, now) = (Arc::new(Cache::new(NonZero::<usize>::MIN, Duration::from_secs(30))), Timestamp::now());
        for number in 0..=MOST_OTHER_NAMES.get() {
            cache.turn(&number.to_string()).await.record(&Ok(None), now, now);
        }
        let held = cache.turn("acme").await;
        assert!(tokio::time::timeout(Duration::from_secs(1), cache.turn("acme")).await.is_err());
        drop(held);
        let state = cache.state();
        assert_eq!((state.others.len(), state.turns.len(), state.real_names.len()), (MOST_OTHER_NAMES.get(), 0, 0));
    }
}
