//! The store for one process.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Insertion, Timestamp};

use super::backend::{Backend, Item, Key, PENDING};

/// Peers choose how large a record is, so a count alone would not bound the memory.
const AVERAGE_BYTES: usize = 8 << 10;
const SPARE_BYTES: usize = 16 << 20;
/// However small the capacity, there is room for as many pending requests as one application allows by default.
const LEAST_PENDING: usize = 50_000;

pub(crate) struct Memory {
    capacity: usize,
    /// One for each kind, so that no kind can crowd out another.
    tables: Mutex<HashMap<&'static str, Table>>,
}

/// A key, within its kind.
type Name = Arc<str>;
type ByExpiry = BTreeSet<(Timestamp, Name)>;

#[derive(Default)]
struct Table {
    rows: HashMap<Name, Row>,
    by_expiry: ByExpiry,
    groups: HashMap<Name, ByExpiry>,
    /// Each group's size and its member that is nearest to expiry. The last is the first to make room.
    by_group_size: BTreeSet<(usize, Reverse<(Timestamp, Name)>)>,
    shares: HashMap<Name, Usage>,
    bytes: usize,
    /// The latest expiry among the rows that have expired.
    forgotten_until: Option<Timestamp>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    items: usize,
    bytes: usize,
}

struct Row {
    value: Box<str>,
    summary: Option<Box<str>>,
    expires_at: Timestamp,
    group: Option<Name>,
    share: Option<Name>,
}

impl Memory {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { capacity, tables: Mutex::default() }
    }

    fn with_table<T>(&self, kind: &'static str, now: Timestamp, act: impl FnOnce(&mut Table) -> T) -> Result<T, Error> {
        let mut tables = self.tables.lock().map_err(|_| error!(Store, "a thread panicked while it held the store"))?;
        let table = tables.entry(kind).or_default();
        while let Some((expires_at, name)) = table.by_expiry.first().filter(|(end, _)| *end <= now).cloned() {
            table.remove(&name);
            table.forgotten_until = table.forgotten_until.max(Some(expires_at));
        }
        Ok(act(table))
    }

    fn make_room(&self, table: &mut Table, item: &Item) -> Result<(), Error> {
        table.check_share(item)?;
        if let Some(group) = &item.group {
            let group_name = name(&group.key);
            while let Some(members) = table.groups.get(&group_name).filter(|members| members.len() >= group.most)
                && let Some((_, oldest)) = members.first().cloned()
            {
                table.remove(&oldest);
            }
        }
        // A pending request is never refused for a flood of earlier ones. Where the flood is, one makes room.
        if let Some(group) = item.group.as_ref().filter(|_| item.key.kind == PENDING) {
            if table.rows.len() >= self.capacity.max(group.most).max(LEAST_PENDING)
                && let Some((_, Reverse((_, oldest)))) = table.by_group_size.last().cloned()
            {
                table.remove(&oldest);
            }
            return Ok(());
        }
        let (kind, count, bytes) = (item.key.kind, table.rows.len(), table.bytes);
        let most_bytes = self.capacity.saturating_mul(AVERAGE_BYTES).saturating_add(SPARE_BYTES);
        if count >= self.capacity || bytes + item.bytes() > most_bytes {
            return Err(error!(
                Store,
                "the store is full with {count} {kind} records of {bytes} bytes; raise its capacity"
            ));
        }
        Ok(())
    }
}

#[async_trait]
impl Backend for Memory {
    async fn insert(&self, item: Item, now: Timestamp) -> Result<Insertion, Error> {
        let (name, most) = (name(&item.key), self.capacity.saturating_mul(2));
        self.with_table(item.key.kind, now, |table| {
            if table.rows.contains_key(&name) {
                return Ok(Insertion::Duplicate);
            }
            // A slow thread, or a clock set back, may bring an entry whose twin is gone already.
            if table.forgotten_until >= Some(item.expires_at) {
                let end = item.expires_at;
                return Err(error!(Expired, "the message expired at {end}, before the replay check was reached"));
            }
            table.check_share(&item)?;
            if table.rows.len() >= most {
                return Err(error!(
                    Store,
                    "the replay store is full with {most} live entries; give it a larger capacity"
                ));
            }
            table.add(name, item.into());
            Ok(Insertion::New)
        })?
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        let name = name(&item.key);
        self.with_table(item.key.kind, now, |table| {
            let replaced = table.remove(&name);
            let outcome = self.make_room(table, &item);
            if let Some(row) = if outcome.is_ok() { Some(item.into()) } else { replaced } {
                table.add(name, row);
            }
            outcome
        })?
    }

    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        self.with_table(key.kind, now, |table| table.rows.get(&name(key)).map(|row| row.value.to_string()))
    }

    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        self.with_table(key.kind, now, |table| table.remove(&name(key)).as_ref().map(Row::summary))
    }

    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error> {
        self.with_table(group.kind, now, |table| {
            let members = table.groups.get(&name(group)).into_iter().flatten();
            members.filter_map(|(_, name)| table.rows.get(name)).map(Row::summary).collect()
        })
    }
}

fn name(key: &Key) -> Name {
    format!("{}:{}", key.version, key.hash).into()
}

impl From<Item> for Row {
    fn from(item: Item) -> Self {
        Self {
            value: item.value.into(),
            summary: item.summary.map(Into::into),
            expires_at: item.expires_at,
            group: item.group.map(|group| name(&group.key)),
            share: item.share.map(|share| name(&share.key)),
        }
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
    fn check_share(&self, item: &Item) -> Result<(), Error> {
        let Some(share) = &item.share else { return Ok(()) };
        let used = self.shares.get(&name(&share.key)).copied().unwrap_or_default();
        let fits = used.items < share.most_items && used.bytes + item.bytes() <= share.most_bytes;
        if fits { Ok(()) } else { Err(share.refusal()) }
    }

    fn add(&mut self, name: Name, row: Row) {
        let place = (row.expires_at, name.clone());
        if let Some(group) = &row.group {
            self.change_group(group, |members| members.insert(place.clone()));
        }
        if let Some(share) = &row.share {
            let used = self.shares.entry(share.clone()).or_default();
            *used = Usage { items: used.items + 1, bytes: used.bytes + row.bytes() };
        }
        self.bytes += row.bytes();
        self.rows.insert(name, row);
        self.by_expiry.insert(place);
    }

    fn remove(&mut self, name: &str) -> Option<Row> {
        let (name, row) = self.rows.remove_entry(name)?;
        let place = (row.expires_at, name);
        self.by_expiry.remove(&place);
        if let Some(group) = &row.group {
            self.change_group(group, |members| members.remove(&place));
        }
        if let Some((share, used)) = row.share.as_ref().and_then(|share| self.shares.remove_entry(share))
            && used.items > 1
        {
            self.shares.insert(share, Usage { items: used.items - 1, bytes: used.bytes - row.bytes() });
        }
        self.bytes -= row.bytes();
        Some(row)
    }

    fn change_group(&mut self, group: &Name, change: impl FnOnce(&mut ByExpiry) -> bool) {
        let rank = |members: &ByExpiry| Some((members.len(), Reverse(members.first()?.clone())));
        let members = self.groups.entry(group.clone()).or_default();
        if let Some(before) = rank(members) {
            self.by_group_size.remove(&before);
        }
        change(members);
        match rank(members) {
            Some(after) => _ = self.by_group_size.insert(after),
            None => _ = self.groups.remove(group),
        }
    }
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").field("capacity", &self.capacity).finish_non_exhaustive()
    }
}
