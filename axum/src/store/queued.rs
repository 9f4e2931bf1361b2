//! One tenant's way to the store, which leaves connections for the others.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Insertion, Timestamp};
use tokio::sync::Semaphore;

use super::backend::{Backend, Item, Key};

const MOST_AT_ONCE: usize = 32;
const LONGEST_QUEUE: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(super) struct Queued {
    backend: Arc<dyn Backend>,
    places: Semaphore,
}

impl Queued {
    pub(super) fn new(backend: Arc<dyn Backend>) -> Self {
        Self { backend, places: Semaphore::new(MOST_AT_ONCE) }
    }

    async fn in_turn<T>(&self, operation: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
        let Ok(Ok(_place)) = tokio::time::timeout(LONGEST_QUEUE, self.places.acquire()).await else {
            return Err(error!(Store, "this tenant's earlier uses of the store took over {LONGEST_QUEUE:?}"));
        };
        operation.await
    }
}

#[async_trait]
impl Backend for Queued {
    async fn insert(&self, item: Item, now: Timestamp) -> Result<Insertion, Error> {
        self.in_turn(async { self.backend.insert(item, now).await }).await
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        self.in_turn(async { self.backend.put(item, now).await }).await
    }

    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        self.in_turn(async { self.backend.get(key, now).await }).await
    }

    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        self.in_turn(async { self.backend.take(key, now).await }).await
    }

    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error> {
        self.in_turn(async { self.backend.list(group, now).await }).await
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use sealwax_saml::ErrorCode;

    use super::*;
    use crate::store::memory::Memory;

    #[tokio::test(start_paused = true)]
    async fn only_so_many_operations_reach_a_stalled_store() {
        let (queued, begun) = (Queued::new(Arc::new(Memory::new(1))), AtomicUsize::new(0));
        let stall = || async {
            begun.fetch_add(1, Ordering::SeqCst);
            tokio::time::sleep(2 * LONGEST_QUEUE).await;
            Ok(())
        };
        let mut outcomes = futures_util::future::join_all((0..100).map(|_| queued.in_turn(stall()))).await;
        assert_eq!((begun.into_inner(), outcomes.pop().unwrap().unwrap_err().code()), (MOST_AT_ONCE, ErrorCode::Store));
    }
}
