//! Keeping one source's providers current.

use std::sync::{Arc, Weak};
use std::time::Duration;

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Timestamp};

use super::providers::Providers;
use super::source::{Loaded, MetadataSource};
use crate::fetch::jitter::jittered;

/// Also the wait after a failure.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(60);

pub(crate) struct Follower {
    source: Arc<MetadataSource>,
    providers: Weak<Providers>,
    slot: usize,
    /// Of the last usable copy.
    valid_until: Option<Timestamp>,
    /// Until the next load.
    wait: Duration,
    /// A withdrawal may be a publisher's slip, so the next loads come soon, and then ever later.
    wait_while_withdrawn: Duration,
}

impl Follower {
    /// Starts it, and has it run in the background.
    pub(crate) async fn follow(providers: &Arc<Providers>, source: MetadataSource) -> Result<(), Error> {
        if source.max_staleness.is_some_and(|longest| longest < 2 * SHORTEST_INTERVAL) {
            return Err(error!(
                Config,
                "loads are at least a minute apart, so allow a staleness of at least 2 minutes"
            ));
        }
        #[cfg(feature = "federation")]
        if let Some(service) = source.membership.service.clone() {
            return providers.add_query(source, service);
        }
        tokio::spawn(Self::start(providers, source).await?.run());
        Ok(())
    }

    /// Makes the first load, which must give every provider that is named.
    pub(crate) async fn start(providers: &Arc<Providers>, source: MetadataSource) -> Result<Self, Error> {
        if source.entity_ids.is_empty() && !source.pins_first_provider && !source.is_federation() {
            return Err(error!(Config, "name at least one entity ID to take from the metadata"));
        }
        let mut source = Arc::new(source);
        let mut loaded = source.clone().load(providers.clock.clone()).await?;
        loaded.faults.pop().map_or(Ok(()), Err)?;
        if source.pins_first_provider {
            let unshared = Arc::get_mut(&mut source).ok_or_else(|| error!(External, "the first load has not ended"))?;
            unshared.entity_ids = loaded.providers.iter().map(|provider| provider.entity_id().into()).collect();
        }
        let (slot, wait) = (providers.reserve(&source.entity_ids)?, SHORTEST_INTERVAL);
        let mut follower = Self {
            source,
            providers: Arc::downgrade(providers),
            slot,
            valid_until: None,
            wait,
            wait_while_withdrawn: wait,
        };
        follower.adopt(providers, loaded);
        Ok(follower)
    }

    /// Until the application is dropped.
    pub(crate) async fn run(mut self) {
        loop {
            tokio::time::sleep(self.next_wait()).await;
            let Some(providers) = self.providers.upgrade() else { return };
            self.refresh(&providers).await;
        }
    }

    pub(crate) fn next_wait(&self) -> Duration {
        match self.source.has_jitter {
            // Jitter takes up to a fifth off.
            true => jittered(self.wait.max(SHORTEST_INTERVAL * 5 / 4)),
            false => self.wait.max(SHORTEST_INTERVAL),
        }
    }

    pub(crate) async fn refresh(&mut self, providers: &Providers) {
        // A task of its own, so that a panic in the caller's function does not end the refreshing.
        let outcome = tokio::spawn(self.source.clone().load(providers.clock.clone())).await;
        match outcome
            .unwrap_or_else(|fault| Err(error!(External, "{fault}")))
            .and_then(|it| self.source.check_rollback(self.valid_until, it))
        {
            Ok(loaded) => self.adopt(providers, loaded),
            Err(reason) => {
                let code = reason.code().as_str();
                tracing::warn!(code, %reason, "metadata was not refreshed; the last copy is used until it expires or is stale");
                self.wait = SHORTEST_INTERVAL;
            }
        }
    }

    fn adopt(&mut self, providers: &Providers, loaded: Loaded) {
        for reason in &loaded.faults {
            tracing::warn!(code = reason.code().as_str(), %reason, "a provider is withdrawn until its metadata is usable");
        }
        if loaded.is_usable {
            self.valid_until = loaded.valid_until;
        }
        (self.wait, self.wait_while_withdrawn) = match loaded.faults.is_empty() {
            true => (loaded.wait, SHORTEST_INTERVAL),
            false => (loaded.wait.min(self.wait_while_withdrawn), self.wait_while_withdrawn.saturating_mul(2)),
        };
        #[cfg(feature = "federation")]
        if loaded.is_usable {
            providers.list(self.slot, loaded.listings, loaded.members);
        }
        providers.replace(self.slot, loaded.providers, self.source.max_staleness);
    }
}
