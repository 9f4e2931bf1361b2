//! The store for one process.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Insertion, MemoryReplayStore, ReplayEntry, ReplayStore, Timestamp};

use super::backend::{Backend, Item, Key, PENDING};

/// Peers choose how large a record is, so a count alone would not bound the memory.
const AVERAGE_BYTES: usize = 8 << 10;
const SPARE_BYTES: usize = 16 << 20;

pub(crate) struct Memory {
    capacity: usize,
    replays: MemoryReplayStore,
    /// One for each kind, so that no kind can crowd out another.
    tables: Mutex<HashMap<&'static str, Table>>,
}

type ByExpiry = BTreeSet<(Timestamp, Arc<str>)>;

#[derive(Default)]
struct Table {
    rows: HashMap<Arc<str>, Row>,
    by_expiry: ByExpiry,
    groups: HashMap<String, ByExpiry>,
    bytes: usize,
}

struct Row {
    value: Box<str>,
    summary: Option<Box<str>>,
    expires_at: Timestamp,
    group: Option<String>,
}

impl Memory {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { capacity, replays: MemoryReplayStore::new(capacity.saturating_mul(2)), tables: Mutex::default() }
    }

    fn with_table<T>(&self, kind: &'static str, now: Timestamp, act: impl FnOnce(&mut Table) -> T) -> Result<T, Error> {
        let mut tables = self.tables.lock().map_err(|_| error!(Store, "a thread panicked while it held the store"))?;
        let table = tables.entry(kind).or_default();
        while let Some((_, hash)) = table.by_expiry.first().filter(|(expires_at, _)| *expires_at <= now).cloned() {
            table.remove(&hash);
        }
        Ok(act(table))
    }
}

#[async_trait]
impl Backend for Memory {
    async fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        self.replays.insert(entry)
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        let (kind, hash) = (item.key.kind, item.key.hash);
        let (group, most) = item.group.map(|group| (group.key.hash, group.most)).unzip();
        let row =
            Row { value: item.value.into(), summary: item.summary.map(Into::into), expires_at: item.expires_at, group };
        let most_bytes = self.capacity.saturating_mul(AVERAGE_BYTES).saturating_add(SPARE_BYTES);
        self.with_table(kind, now, |table| {
            let replaced = table.remove(&hash);
            while let Some(members) = row.group.as_ref().and_then(|group| table.groups.get(group))
                && let Some((_, oldest)) = members.first().filter(|_| Some(members.len()) >= most).cloned()
            {
                table.remove(&oldest);
            }
            // Pending requests must never be refused for a flood of earlier ones.
            if kind == PENDING || (table.rows.len() < self.capacity && table.bytes + row.bytes() <= most_bytes) {
                table.add(&hash, row);
                return Ok(());
            }
            replaced.into_iter().for_each(|row| table.add(&hash, row));
            let (count, bytes) = (table.rows.len(), table.bytes);
            Err(error!(Store, "the store is full with {count} {kind} records of {bytes} bytes; raise its capacity"))
        })?
    }

    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        self.with_table(key.kind, now, |table| table.rows.get(&*key.hash).map(|row| row.value.to_string()))
    }

    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        self.with_table(key.kind, now, |table| table.remove(&key.hash).as_ref().map(Row::summary))
    }

    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error> {
        self.with_table(group.kind, now, |table| {
            let members = table.groups.get(&group.hash).into_iter().flatten();
            members.filter_map(|(_, hash)| table.rows.get(hash)).map(Row::summary).collect()
        })
    }
}

impl Row {
    fn summary(&self) -> String {
        self.summary.as_ref().unwrap_or(&self.value).to_string()
    }

    fn bytes(&self) -> usize {
        self.value.len() + self.summary.as_deref().map_or(0, str::len)
    }
}

impl Table {
    fn add(&mut self, hash: &str, row: Row) {
        let place = (row.expires_at, Arc::<str>::from(hash));
        if let Some(group) = &row.group {
            self.groups.entry(group.clone()).or_default().insert(place.clone());
        }
        self.bytes += row.bytes();
        self.rows.insert(place.1.clone(), row);
        self.by_expiry.insert(place);
    }

    fn remove(&mut self, hash: &str) -> Option<Row> {
        let (hash, row) = self.rows.remove_entry(hash)?;
        let place = (row.expires_at, hash);
        self.by_expiry.remove(&place);
        if let Some(group) = &row.group
            && let Some(members) = self.groups.get_mut(group)
            && members.remove(&place)
            && members.is_empty()
        {
            self.groups.remove(group);
        }
        self.bytes -= row.bytes();
        Some(row)
    }
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").field("capacity", &self.capacity).finish_non_exhaustive()
    }
}
