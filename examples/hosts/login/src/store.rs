//! A replay store for one thread, since `MemoryReplayStore` needs `std`.

use alloc::{string::String, vec::Vec};
use core::cell::{Cell, RefCell};

use sealwax_saml::{Error, ErrorCode, Insertion, ReplayEntry, ReplayStore, Timestamp};

/// When it is full it refuses logins: it never forgets a live entry. It is empty after a restart.
pub struct Store {
    capacity: usize,
    expiries: RefCell<Vec<(String, Timestamp)>>,
    /// The latest time seen. Entries that expired by then may be gone.
    latest: Cell<Option<Timestamp>>,
}

impl Store {
    /// Holds at most `capacity` live entries. A login takes two.
    pub const fn new(capacity: usize) -> Self {
        Self { capacity, expiries: RefCell::new(Vec::new()), latest: Cell::new(None) }
    }
}

impl ReplayStore for Store {
    fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        // A clock that is set back must not revive a message whose entry is gone.
        let now = self.latest.get().map_or(entry.checked_at(), |latest| latest.max(entry.checked_at()));
        if entry.expires_at() <= now {
            return Err(Error::new(ErrorCode::Expired, "the message expired before the clock was set back"));
        }
        self.latest.set(Some(now));

        let mut expiries = self.expiries.borrow_mut();
        expiries.retain(|(_, expiry)| *expiry > now);
        if expiries.iter().any(|(key, _)| key == entry.key()) {
            return Ok(Insertion::Duplicate);
        }
        if expiries.len() >= self.capacity {
            return Err(Error::new(ErrorCode::Store, "the replay store is full; give it a larger capacity"));
        }
        expiries.push((entry.key().into(), entry.expires_at()));
        Ok(Insertion::New)
    }
}
