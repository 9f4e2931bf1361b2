//! The plainest back end: a list under a lock.

use std::sync::{Mutex, MutexGuard};

use async_trait::async_trait;
use sealwax_axum::backend::{Backend, Item, Key};
use sealwax_axum::saml::{Error, ErrorCode, Insertion, Timestamp};
use tokio::task::yield_now;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    None,
    CountsWhatWasTaken,
    CutsAtNul,
    DropsFirstWritten,
    ForgetsEntries,
    IgnoresBytes,
    IgnoresEntriesShare,
    IgnoresKinds,
    IgnoresSummaries,
    InsertsInTwoSteps,
    KeepsFirstExpiry,
    NeverExpires,
    Panics,
    PutsInTwoSteps,
    RefusesAfterReplacing,
    StaysInGroup,
    TakesInTwoSteps,
    TrustsLateEntries,
}

#[derive(Debug)]
pub(crate) struct List(Flaw, Mutex<State>);

#[derive(Debug, Default)]
struct State {
    rows: Vec<Row>,
    latest: Option<Timestamp>,
}

#[derive(Clone, Debug)]
struct Row {
    key: String,
    item: Item,
    group: Option<Key>,
    expires_at: Timestamp,
}

impl List {
    pub(crate) fn new(flaw: Flaw) -> Self {
        Self(flaw, Mutex::default())
    }

    fn at(&self, now: Timestamp) -> MutexGuard<'_, State> {
        let mut state = self.1.lock().unwrap();
        state.rows.retain(|row| now < row.expires_at || self.0 == Flaw::NeverExpires);
        state.latest = state.latest.max(Some(now));
        state
    }

    fn name(&self, key: &Key) -> String {
        key.to_string().split_off(if self.0 == Flaw::IgnoresKinds { key.to_string().find(':').unwrap() } else { 0 })
    }

    fn find(&self, state: &State, key: &Key) -> Option<Row> {
        let name = self.name(key);
        state.rows.iter().find(|row| row.key == name).cloned()
    }

    fn summary(&self, row: &Row) -> String {
        row.item.summary().filter(|_| self.0 != Flaw::IgnoresSummaries).unwrap_or(row.item.value()).into()
    }

    /// The keys that must go for `item` to come.
    fn plan(&self, state: &State, item: &Item) -> Result<Vec<String>, Error> {
        let name = self.name(item.key());
        let others = || state.rows.iter().filter(|row| row.key != name);
        if let Some(share) = item.share() {
            let is_member = |row: &&Row| row.item.share().is_some_and(|its| its.key() == share.key());
            let sizes: Vec<_> = others().filter(is_member).map(|row| row.item.bytes()).chain([item.bytes()]).collect();
            let is_too_large = sizes.iter().sum::<usize>() > share.most_bytes() && self.0 != Flaw::IgnoresBytes;
            if sizes.len() > share.most_items() || is_too_large {
                return Err(share.refusal());
            }
        }
        let mut dropped = Vec::new();
        if let Some(group) = item.group() {
            dropped.extend(others().filter(|row| row.group.as_ref() == Some(group.key())));
            if self.0 != Flaw::DropsFirstWritten {
                dropped.sort_by_key(|row| row.expires_at);
            }
            dropped.truncate((dropped.len() + 1).saturating_sub(group.most_items()));
        }
        Ok(dropped.iter().map(|row| row.key.clone()).chain([name.clone()]).collect())
    }

    fn write(&self, state: &mut State, item: Item, dropped: &[String]) {
        let (mut group, mut expires_at) = (item.group().map(|group| group.key().clone()), item.expires_at());
        match (self.0, self.find(state, item.key())) {
            (Flaw::StaysInGroup, Some(former)) => group = group.or(former.group),
            (Flaw::KeepsFirstExpiry, Some(former)) => expires_at = former.expires_at,
            _ => {}
        }
        state.rows.retain(|row| !dropped.contains(&row.key));
        state.rows.push(Row { key: self.name(item.key()), item, group, expires_at });
    }
}

#[async_trait]
impl Backend for List {
    async fn insert(&self, item: Item, now: Timestamp) -> Result<Insertion, Error> {
        let was_there = self.find(&self.at(now), item.key()).is_some();
        yield_now().await;
        let mut state = self.at(now);
        let is_there =
            if self.0 == Flaw::InsertsInTwoSteps { was_there } else { self.find(&state, item.key()).is_some() };
        if is_there && self.0 != Flaw::ForgetsEntries {
            return Ok(Insertion::Duplicate);
        }
        if state.latest >= Some(item.expires_at()) && self.0 != Flaw::TrustsLateEntries {
            return Err(Error::new(ErrorCode::Expired, "the message expired during the replay check"));
        }
        if self.0 != Flaw::IgnoresEntriesShare {
            self.plan(&state, &item)?;
        }
        self.write(&mut state, item, &[]);
        Ok(Insertion::New)
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        let early = self.plan(&self.at(now), &item);
        yield_now().await;
        let mut state = self.at(now);
        if self.0 == Flaw::RefusesAfterReplacing {
            state.rows.retain(|row| row.item.key() != item.key());
        }
        let dropped = if self.0 == Flaw::PutsInTwoSteps { early } else { self.plan(&state, &item) }?;
        self.write(&mut state, item, &dropped);
        Ok(())
    }

    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        let is_kept = |c: &char| *c != '\0' || self.0 != Flaw::CutsAtNul;
        Ok(self.find(&self.at(now), key).map(|row| row.item.value().chars().take_while(is_kept).collect()))
    }

    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        assert_ne!(self.0, Flaw::Panics);
        let early = self.find(&self.at(now), key);
        yield_now().await;
        let (mut state, name) = (self.at(now), self.name(key));
        let taken = if self.0 == Flaw::TakesInTwoSteps { early } else { self.find(&state, key) };
        state.rows.retain(|row| row.key != name);
        let ghost = taken.clone().filter(|_| self.0 == Flaw::CountsWhatWasTaken);
        state.rows.extend(ghost.map(|row| Row { key: String::new(), group: None, ..row }));
        Ok(taken.map(|row| self.summary(&row)))
    }

    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error> {
        let state = self.at(now);
        Ok(state.rows.iter().filter(|row| row.group.as_ref() == Some(group)).map(|row| self.summary(row)).collect())
    }
}
