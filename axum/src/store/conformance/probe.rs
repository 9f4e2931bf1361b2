//! What the rules are written with.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt::Debug, time::Duration};

use sealwax_saml::{Error, ErrorCode, Insertion, Timestamp};

use crate::secret::{hash, random_token};
use crate::store::backend::{Backend, Group, Item, Key, REPLAY, Share};

pub(super) type Outcome<T = ()> = Result<T, Broken>;

pub(super) struct Broken(pub(super) String);

impl From<Error> for Broken {
    fn from(fault: Error) -> Self {
        Self(format!("an operation failed with the code {}: {fault}", fault.code().as_str()))
    }
}

pub(super) fn expect<F: PartialEq<E> + Debug, E: Debug>(what: &str, found: F, expected: E) -> Outcome {
    if found == expected { Ok(()) } else { Err(Broken(format!("{what}: expected {expected:?}, found {found:?}"))) }
}

/// One rule's keys. Its operations go to the two nodes in turn.
#[derive(Clone)]
pub(super) struct Probe {
    nodes: [Arc<dyn Backend>; 2],
    turn: Arc<AtomicBool>,
    scope: String,
}

impl Probe {
    pub(super) fn new(nodes: [Arc<dyn Backend>; 2]) -> Result<Self, Error> {
        Ok(Self { nodes, turn: Arc::default(), scope: random_token::<16>()? })
    }

    pub(super) fn node(&self) -> &dyn Backend {
        let [one, other] = &self.nodes;
        if self.turn.fetch_not(Ordering::Relaxed) { &**one } else { &**other }
    }

    pub(super) fn key(&self, name: &str) -> Key {
        Key { kind: "session", version: 2, hash: hash(&[&self.scope, name]) }
    }

    /// Its name is its value.
    pub(super) fn item(&self, name: &str) -> Item {
        let (key, expires_at) = (self.key(name), Timestamp::now());
        Item { key, value: name.into(), summary: None, expires_at, group: None, share: None }.lasting(minutes(10))
    }

    pub(super) fn entry(&self, name: &str) -> Item {
        Item { key: Key { kind: REPLAY, ..self.key(name) }, value: String::new(), ..self.item(name) }
    }

    pub(super) fn group(&self, name: &str, most: usize) -> Group {
        Group { key: self.key(name), most }
    }

    pub(super) fn share(&self, name: &str, most_items: usize, most_bytes: usize) -> Share {
        Share { key: self.key(name), most_items, most_bytes }
    }

    /// `None` if its share refused it.
    pub(super) async fn insert(&self, entry: Item) -> Outcome<Option<Insertion>> {
        unless_refused(self.node().insert(entry, Timestamp::now()).await)
    }

    pub(super) async fn put(&self, item: Item) -> Outcome {
        Ok(self.node().put(item, Timestamp::now()).await?)
    }

    /// Whether its share let it in.
    pub(super) async fn fits(&self, item: Item) -> Outcome<bool> {
        Ok(unless_refused(self.node().put(item, Timestamp::now()).await)?.is_some())
    }

    pub(super) async fn get(&self, name: &str) -> Outcome<Option<String>> {
        Ok(self.node().get(&self.key(name), Timestamp::now()).await?)
    }

    pub(super) async fn take(&self, name: &str) -> Outcome<Option<String>> {
        Ok(self.node().take(&self.key(name), Timestamp::now()).await?)
    }

    /// Sorted.
    pub(super) async fn list(&self, group: &str) -> Outcome<Vec<String>> {
        let mut summaries = self.node().list(&self.key(group), Timestamp::now()).await?;
        summaries.sort();
        Ok(summaries)
    }
}

fn unless_refused<T>(outcome: Result<T, Error>) -> Outcome<Option<T>> {
    match outcome {
        Err(fault) if fault.code() == ErrorCode::Limit => Ok(None),
        outcome => Ok(Some(outcome?)),
    }
}

pub(super) fn minutes(count: u64) -> Duration {
    Duration::from_secs(60 * count)
}

impl Item {
    pub(super) fn lasting(self, life: Duration) -> Self {
        Self { expires_at: Timestamp::now().saturating_add(life), ..self }
    }

    pub(super) fn holding(self, value: &str, summary: Option<&str>) -> Self {
        Self { value: value.into(), summary: summary.map(String::from), ..self }
    }

    pub(super) fn in_group(self, group: &Group) -> Self {
        Self { group: Some(group.clone()), ..self }
    }

    pub(super) fn in_share(self, share: &Share) -> Self {
        Self { share: Some(Share { key: Key { kind: self.key.kind, ..share.key.clone() }, ..*share }), ..self }
    }
}
