//! A term is the time in which a name stands for one tenant with one provider. A session counts only in its own.
//!
//! Settings that differ tell most terms apart. But the same settings can come back after a removal, so the store also
//! counts the changes that nodes have seen. Each record says what a number stands for, and the highest holds: nodes
//! that race write the same record, and a late write undoes nothing.

use std::time::Duration;

use sealwax_saml::{Error, Timestamp};

use super::formats::StoredTerm;
use super::scoped::Records;
use crate::secret::hash;

const GROUP: (&str, usize) = ("all", 8);
/// Longer than a node goes by one look-up, and than a request is pending.
const MARGIN: Duration = Duration::from_secs(2 * 60 * 60);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    number: u64,
    /// Empty while the name is nobody's.
    identity: String,
    /// Until when it is on record. Shortening that could let an earlier term outlast it.
    kept_until: Option<Timestamp>,
}

/// What the store knew of a name before a look-up began.
pub(crate) struct History(Vec<StoredTerm>);

impl History {
    pub(crate) async fn read(records: &Records) -> Result<Self, Error> {
        records.list(GROUP.0).await.map(Self)
    }

    fn newest(&self) -> impl Iterator<Item = &StoredTerm> {
        let highest = self.0.iter().map(|term| term.number).max();
        self.0.iter().filter(move |term| Some(term.number) == highest)
    }

    /// The term of what the look-up found. For a name at which nobody has logged in lately, only the application's own
    /// look-up `is_forced` to write: a login may be on its way.
    pub(crate) async fn settle(
        self,
        records: &Records,
        identity: String,
        sessions: Duration,
        is_forced: bool,
    ) -> Result<Term, Error> {
        let Some(number) = self.newest().next().map(|term| term.number) else {
            let term = Term { number: 0, identity, kept_until: None };
            if is_forced {
                term.keep(records, sessions).await?;
            }
            return Ok(term);
        };
        if self.newest().any(|term| term.identity != identity) {
            // It must outlast the sessions of earlier terms, also if those were made under a longer lifetime.
            let ends = self.0.iter().map(|term| term.expires_at.saturating_add(Duration::from_secs(1)));
            let term = Term { number: number.saturating_add(1), identity, kept_until: ends.max() };
            return term.keep(records, sessions).await.map(|()| term);
        }
        // The count must not fall back to zero under a login that is in progress.
        let soon = records.now().saturating_add(MARGIN / 2);
        let term = Term { number, identity, kept_until: self.newest().map(|term| term.expires_at).max() };
        if number > 0 && !term.identity.is_empty() && self.newest().all(|term| term.expires_at < soon) {
            term.keep(records, sessions).await?;
        }
        Ok(term)
    }
}

impl Term {
    pub(crate) fn number(&self) -> u64 {
        self.number
    }

    /// Part of the stored format.
    pub(crate) fn scope(&self) -> String {
        hash(&[&self.number.to_string(), &self.identity])
    }

    /// Whether another node has seen a change that ends it.
    pub(crate) async fn is_over(&self, records: &Records) -> Result<bool, Error> {
        let history = History::read(records).await?;
        Ok(history.newest().any(|term| (term.number, &term.identity) != (self.number, &self.identity)))
    }

    /// Keeps it on record for as long as a session that begins now can last.
    pub(crate) async fn keep(&self, records: &Records, sessions: Duration) -> Result<(), Error> {
        let end = records.now().saturating_add(sessions).saturating_add(MARGIN);
        let expires_at = self.kept_until.map_or(end, |until| until.max(end));
        let stored = StoredTerm { number: self.number, identity: self.identity.clone(), expires_at };
        records.put(&self.scope(), &stored, Some(GROUP)).await
    }
}
