//! Parsing and cryptography, kept off the threads that serve requests.

use std::{num::NonZero, sync::Arc, thread, time::Duration};

use sealwax_saml::Error;
use sealwax_saml::c14n::error;
use tokio::sync::Semaphore;

const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// One job a core, so that a flood of logins cannot take over the runtime's whole blocking pool.
#[derive(Clone, Debug)]
pub(crate) struct Workers {
    cores: usize,
    all: Arc<Semaphore>,
    /// A tenant's places in the queue for those.
    share: Option<Arc<Semaphore>>,
}

impl Workers {
    pub(crate) fn new() -> Self {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        Self { cores, all: Arc::new(Semaphore::new(cores)), share: None }
    }

    /// The same workers for one tenant. It can use them all, but another waits for at most one round of its jobs.
    pub(crate) fn share(&self) -> Self {
        Self { share: Some(Arc::new(Semaphore::new(self.cores))), ..self.clone() }
    }

    pub(crate) async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let queue = async {
            let place = match self.share.clone() {
                Some(share) => Some(share.acquire_owned().await?),
                None => None,
            };
            self.all.clone().acquire_owned().await.map(|worker| (place, worker))
        };
        let Ok(Ok(permit)) = tokio::time::timeout(LONGEST_WAIT, queue).await else {
            return Err(error!(External, "no worker came free within {LONGEST_WAIT:?}; this node is overloaded"));
        };
        // The job holds the permit, because it runs on when a client hangs up.
        unblock(move || {
            let _permit = permit;
            job()
        })
        .await
    }
}

pub(crate) async fn unblock<T: Send + 'static>(
    job: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    tokio::task::spawn_blocking(job).await.map_err(|fault| error!(External, "a worker stopped: {fault}"))?
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[tokio::test]
    async fn a_tenant_waits_for_one_round_of_anothers_jobs_however_many_there_are() {
        let workers = Workers { cores: 1, all: Arc::new(Semaphore::new(1)), share: None };
        let (busy, done) = (workers.clone().all.acquire_owned().await, Arc::new(AtomicUsize::new(0)));
        let (flooder, quiet) = (workers.share(), workers.share());
        let mut jobs = Vec::new();
        for tenant in std::iter::repeat_n(flooder, 50).chain([quiet]) {
            let done = done.clone();
            jobs.push(tokio::spawn(async move { tenant.run(move || Ok(done.fetch_add(1, Ordering::SeqCst))).await }));
            tokio::task::yield_now().await;
        }
        drop(busy);
        assert_eq!(jobs.pop().unwrap().await.unwrap().unwrap(), 1);
    }
}
