//! What a store must do, for those who write their own.

use std::fmt::{self, Debug};
use std::sync::Arc;

use async_trait::async_trait;
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Insertion, Timestamp};

use crate::secret::hash;

/// The kind that visitors write, and that makes room for itself.
pub(crate) const PENDING: &str = "pending";
/// The kind that `insert` is given.
pub(crate) const REPLAY: &str = "replay";

/// Keeps text under a key until a time, for [`Store::new`](crate::Store::new). Implement it with `#[async_trait]`.
///
/// - Each operation is atomic, and once it has returned, every node sees its effect.
/// - An item is kept until it expires, or if nodes' clocks may differ, that much longer. Within a second after
///   that it is neither returned nor counted. `now` is the caller's time.
/// - Nothing that is live is dropped to make room, but by its [`Group`].
/// - What cannot be done is an error with the code `store`, never an empty answer. Such an operation may have taken
///   effect, or may still. Give each a time limit.
///
/// The feature `conformance` has tests of these rules.
#[async_trait]
pub trait Backend: Debug + Send + Sync {
    /// Records a replay entry unless its key is there, in which case nothing changes. It must outlast a crash.
    ///
    /// The item has no value and no group, and its key comes to no other method. A node may have stalled since `now`:
    /// if an earlier entry with this expiry could have been dropped by this time, fail with the code `expired`.
    async fn insert(&self, item: Item, now: Timestamp) -> Result<Insertion, Error>;

    /// Replaces any item with the same key, and its places in a group and a share.
    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error>;

    /// An item's value.
    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error>;

    /// Removes an item, and returns its summary to one caller only. It must outlast a crash, and needs no room.
    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error>;

    /// The summaries in a group, in any order.
    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error>;
}

#[async_trait]
impl<B: Backend + ?Sized> Backend for Arc<B> {
    async fn insert(&self, item: Item, now: Timestamp) -> Result<Insertion, Error> {
        B::insert(self, item, now).await
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        B::put(self, item, now).await
    }

    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        B::get(self, key, now).await
    }

    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        B::take(self, key, now).await
    }

    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error> {
        B::list(self, group, now).await
    }
}

/// Names an item, a group or a share. Those are three sets of names, and one key may be in each.
///
/// Store it as `Display` writes it: at most 128 ASCII letters, digits, hyphens and colons, the same in every release.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub(crate) kind: &'static str,
    /// Of what went into the hash.
    pub(crate) version: u8,
    pub(crate) hash: String,
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:v{}:{}", self.kind, self.version, self.hash)
    }
}

/// A record or a replay entry.
#[derive(Clone)]
pub struct Item {
    pub(crate) key: Key,
    pub(crate) value: String,
    pub(crate) summary: Option<String>,
    pub(crate) expires_at: Timestamp,
    pub(crate) group: Option<Group>,
    pub(crate) share: Option<Share>,
}

impl Item {
    /// Its name.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// Any text, with NUL too.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// What `take` and `list` return, for a value that is too large to load a group of. It is not empty.
    /// Without one, the value is its own summary.
    pub fn summary(&self) -> Option<&str> {
        self.summary.as_deref()
    }

    /// From then on it is not needed.
    pub fn expires_at(&self) -> Timestamp {
        self.expires_at
    }

    /// Where `list` finds it.
    pub fn group(&self) -> Option<&Group> {
        self.group.as_ref()
    }

    /// What it counts against.
    pub fn share(&self) -> Option<&Share> {
        self.share.as_ref()
    }

    /// How much of its share's bytes it takes.
    pub fn bytes(&self) -> usize {
        self.value.len() + self.summary().map_or(0, str::len)
    }
}

/// Leaves out the text, which is about a person.
impl Debug for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Item").field("key", &self.key).field("expires_at", &self.expires_at).finish_non_exhaustive()
    }
}

/// Items of one kind that can be listed. A new one always gets in: the others that are nearest to expiry are dropped.
#[derive(Clone, Debug)]
pub struct Group {
    pub(crate) key: Key,
    pub(crate) most: usize,
}

impl Group {
    /// Its name.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// How many it holds after this write, at most. It is at least 1, and may be tens of thousands.
    pub fn most_items(&self) -> usize {
        self.most
    }
}

/// One owner's room for items of one kind. A write that would pass either bound is refused, and changes nothing.
///
/// An item counts until it is taken, replaced, dropped by its group or dropped after its expiry. A write is judged
/// without the item that it replaces, and before its group drops any.
#[derive(Clone, Debug)]
pub struct Share {
    pub(crate) key: Key,
    pub(crate) most_items: usize,
    pub(crate) most_bytes: usize,
}

impl Share {
    /// Its name.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// The bound on the number of its items.
    pub fn most_items(&self) -> usize {
        self.most_items
    }

    /// The bound on the sum of their [`Item::bytes`].
    pub fn most_bytes(&self) -> usize {
        self.most_bytes
    }

    /// The error for a write that does not fit. Its code is `limit`.
    pub fn refusal(&self) -> Error {
        let Self { key: Key { kind, .. }, most_items, most_bytes } = self;
        error!(
            Limit,
            "this tenant's share of the store is full: it has room for {most_items} {kind} records of {most_bytes} bytes in all; wait for some to end, or raise its share"
        )
    }
}

/// One of many that use a store, with a share of each kind, so that its logins leave room for its logouts.
#[derive(Clone, Debug)]
pub(crate) struct Owner {
    pub(super) hash: String,
    share: String,
    most_items: usize,
    most_bytes: usize,
}

impl Owner {
    pub(crate) fn new(name: &str, most_items: usize, most_bytes: usize) -> Self {
        Self { hash: hash(&[name]), share: hash(&[name]), most_items, most_bytes }
    }

    /// The same owner, with other room.
    pub(crate) fn in_share(self, number: u64) -> Self {
        Self { share: hash(&[&self.hash, &number.to_string()]), ..self }
    }

    pub(crate) fn share(&self, kind: &'static str) -> Option<Share> {
        let most_items = match kind {
            // Visitors could fill it, and so lock the owner's users out.
            PENDING => return None,
            // A login uses up an assertion and a request.
            REPLAY => self.most_items.saturating_mul(2),
            _ => self.most_items,
        };
        Some(Share { key: Key { kind, version: 1, hash: self.share.clone() }, most_items, most_bytes: self.most_bytes })
    }
}
