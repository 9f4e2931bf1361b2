//! What a store must do: keep text under a key until a time, and groups of keys with a bounded size.

use std::fmt::Debug;

use async_trait::async_trait;
use sealwax_saml::{Error, Insertion, ReplayEntry, Timestamp};

/// Each operation is atomic. One that fails may have taken effect, or may still.
#[async_trait]
pub(crate) trait Backend: Debug + Send + Sync {
    async fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error>;

    /// Replaces any item with the same key, and its place in a group.
    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error>;

    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error>;

    /// Removes an item, and returns its summary.
    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error>;

    /// The summaries in a group.
    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error>;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub(crate) kind: &'static str,
    /// Of what went into the hash.
    pub(crate) version: u8,
    pub(crate) hash: String,
}

#[derive(Clone)]
pub(crate) struct Item {
    pub(crate) key: Key,
    pub(crate) value: String,
    /// For a value that is too large to load a group of. Without one, the value is its own summary.
    pub(crate) summary: Option<String>,
    pub(crate) expires_at: Timestamp,
    pub(crate) group: Option<Group>,
}

/// Items of one kind that can be listed. When there are too many, those nearest to expiry are dropped.
#[derive(Clone)]
pub(crate) struct Group {
    pub(crate) key: Key,
    pub(crate) most: usize,
}

/// The kind whose one group is its only bound.
pub(crate) const PENDING: &str = "pending";
