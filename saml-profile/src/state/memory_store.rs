//! A replay store for one process.

use alloc::collections::BinaryHeap;
use alloc::sync::Arc;
use core::{cmp::Reverse, fmt};
use std::{collections::HashSet, sync::Mutex};

use sealwax_c14n::{Error, error};
use sealwax_dsig::Timestamp;

use super::replay::{AsyncReplayStore, Insertion, ReplayEntry, ReplayStore};

/// A bounded [`ReplayStore`] in memory. When it is full it refuses logins: it never forgets a live entry.
///
/// It is empty after a restart and is not shared between processes, so in either case an assertion
/// can be used once more. Clones share their entries.
///
/// ```
/// let store = sealwax_saml::MemoryReplayStore::new(100_000);
/// ```
#[derive(Clone)]
pub struct MemoryReplayStore {
    capacity: usize,
    entries: Arc<Mutex<Entries>>,
}

#[derive(Default)]
struct Entries {
    keys: HashSet<Arc<str>>,
    by_expiry: BinaryHeap<Reverse<(Timestamp, Arc<str>)>>,
    /// The latest expiry among the entries that were dropped.
    forgotten_until: Option<Timestamp>,
}

impl MemoryReplayStore {
    /// Holds at most `capacity` live entries. A login takes two, or one if it is unsolicited.
    pub fn new(capacity: usize) -> Self {
        Self { capacity, entries: Arc::default() }
    }
}

impl ReplayStore for MemoryReplayStore {
    fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        let key: Arc<str> = entry.key().into();
        let mut entries =
            self.entries.lock().map_err(|_| error!(Store, "a thread panicked while it held the replay store"))?;
        entries.forget_expired(entry.checked_at());
        if entries.keys.contains(&key) {
            return Ok(Insertion::Duplicate);
        }
        // A slow thread, or a clock set back, may bring an entry whose twin is gone already.
        if entries.forgotten_until >= Some(entry.expires_at()) {
            return Err(error!(
                Expired,
                "the message expired at {}, before the replay check was reached",
                entry.expires_at()
            ));
        }
        if entries.keys.len() >= self.capacity {
            return Err(error!(
                Store,
                "the replay store is full with {} live entries; give it a larger capacity", self.capacity
            ));
        }
        entries.keys.insert(key.clone());
        entries.by_expiry.push(Reverse((entry.expires_at(), key)));
        Ok(Insertion::New)
    }
}

impl AsyncReplayStore for MemoryReplayStore {
    async fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        ReplayStore::insert(self, entry)
    }
}

impl Entries {
    fn forget_expired(&mut self, now: Timestamp) {
        while self.by_expiry.peek().is_some_and(|Reverse((expiry, _))| *expiry <= now)
            && let Some(Reverse((expiry, key))) = self.by_expiry.pop()
        {
            self.keys.remove(&key);
            self.forgotten_until = Some(expiry);
        }
    }
}

impl fmt::Debug for MemoryReplayStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryReplayStore").field("capacity", &self.capacity).finish_non_exhaustive()
    }
}
