//! The fetches that may run at once, shared out so that no tenant can hold up another's.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, IdentityProvider, Timestamp};
use tokio::sync::{Semaphore, SemaphorePermit};

use super::by_name::ByName;

const LONGEST_QUEUE: Duration = Duration::from_secs(5);

pub(crate) struct Lanes {
    usual: Semaphore,
    /// For names whose last fetch failed.
    doubtful: Semaphore,
    /// For URLs that administrators try out.
    trials: Semaphore,
    names: ByName<Fetches>,
}

/// What is known of one name's fetches. It outlasts the name's settings, so saving them buys no second place in a lane.
#[derive(Default)]
pub(super) struct Fetches {
    /// Held while a fetch queues or runs.
    pub(super) turn: Arc<tokio::sync::Mutex<()>>,
    pub(super) last: Mutex<Last>,
}

#[derive(Default)]
pub(super) struct Last {
    pub(super) has_failed: bool,
    pub(super) copy: Option<Fetched>,
}

#[derive(Clone)]
pub(super) struct Fetched {
    /// Stands for the URL, the entity ID and the term.
    pub(super) origin: String,
    /// Before the tenant's opt-ins.
    pub(super) provider: Option<IdentityProvider>,
    pub(super) stale_at: Timestamp,
}

impl Lanes {
    pub(crate) fn new() -> Self {
        let [usual, doubtful, trials] = [64, 32, 32].map(Semaphore::new);
        Self { usual, doubtful, trials, names: ByName::default() }
    }

    pub(crate) async fn enter_trial(&self) -> Result<SemaphorePermit<'_>, Error> {
        let entered = tokio::time::timeout(LONGEST_QUEUE, self.trials.acquire()).await;
        entered.ok().and_then(Result::ok).ok_or_else(|| error!(External, "too many URLs are being tried; try again"))
    }

    /// A name has one place in the queue and keeps it, so its turn comes however many others hang.
    pub(super) async fn enter(&self, is_doubtful: bool) -> Option<SemaphorePermit<'_>> {
        if is_doubtful { &self.doubtful } else { &self.usual }.acquire().await.ok()
    }

    pub(super) fn fetches_of(&self, name: &str) -> Arc<Fetches> {
        self.names.get(name)
    }
}
