//! The handle that applications share.

use std::collections::HashMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use sealwax_saml::{AsyncReplayStore, Error, Insertion, ReplayEntry};

use super::backend::{Backend, Owner};
use super::memory::Memory;
#[cfg(feature = "postgres")]
use super::postgres::Postgres;
use super::queued::Queued;
#[cfg(feature = "redis")]
use super::redis::Redis;
use super::replays::Replays;

/// Holds replay entries, pending requests, logins and sessions. Clones share them.
///
/// It is also an [`AsyncReplayStore`], for use with `sealwax-saml` alone.
///
/// ```
/// let store = sealwax_axum::Store::memory(500_000);
/// ```
#[derive(Clone)]
pub struct Store(Arc<dyn Backend>, Arc<Mutex<HashMap<String, Arc<Entity>>>>);

/// What is known of the applications that use one store under one entity ID.
pub(crate) struct Entity {
    first_acs_url: String,
    is_shared: AtomicBool,
}

impl Store {
    /// A store in this process for `capacity` live logins, of 8 KiB on average. When it is full, it refuses new ones.
    ///
    /// A restart logs everyone out, and lets an unsolicited response that is still valid be used once more.
    pub fn memory(capacity: usize) -> Self {
        Self::new(Memory::new(capacity))
    }

    /// A store that every node shares.
    #[cfg(feature = "redis")]
    pub fn redis(redis: Redis) -> Self {
        Self::new(redis)
    }

    /// A store that every node shares.
    #[cfg(feature = "postgres")]
    pub fn postgres(postgres: Postgres) -> Self {
        Self::new(postgres)
    }

    /// A store on a back end of your own.
    pub fn new(backend: impl Backend + 'static) -> Self {
        Self(Arc::new(backend), Arc::default())
    }

    pub(crate) fn with_own_queue(&self) -> Self {
        Self(Arc::new(Queued::new(self.0.clone())), self.1.clone())
    }

    pub(crate) fn replays<'s>(&'s self, owner: Option<&'s Owner>) -> Replays<'s> {
        Replays { backend: self.backend(), owner, least_life: Duration::ZERO }
    }

    pub(crate) fn backend(&self) -> &dyn Backend {
        &*self.0
    }

    pub(crate) fn register(&self, entity_id: &str, acs_url: &str) -> Arc<Entity> {
        let mut entities = self.1.lock().unwrap_or_else(PoisonError::into_inner);
        let new = || Arc::new(Entity { first_acs_url: acs_url.into(), is_shared: false.into() });
        let entity = entities.entry(entity_id.into()).or_insert_with(new);
        entity.is_shared.fetch_or(entity.first_acs_url != acs_url, Ordering::Relaxed);
        entity.clone()
    }
}

impl Entity {
    pub(crate) fn is_shared(&self) -> bool {
        self.is_shared.load(Ordering::Relaxed)
    }
}

impl AsyncReplayStore for Store {
    async fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        self.replays(None).insert(entry).await
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Store").field(&self.0).finish()
    }
}
