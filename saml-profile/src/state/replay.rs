//! The replay check, which stands between validation and its result.

use alloc::{format, string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::{Error, error};
use sealwax_dsig::{DigestAlgorithm, Timestamp};

use crate::protocol::values::hex;

/// A result that has passed every check but the one for replay, and cannot be read until it has.
///
/// ```compile_fail,E0616
/// fn skip_the_check(validated: sealwax_saml::Validated<sealwax_saml::Login>) -> sealwax_saml::Login {
///     validated.value
/// }
/// ```
#[must_use = "nothing is accepted until `check_replay` has passed"]
pub struct Validated<T> {
    value: T,
    entries: Vec<ReplayEntry>,
}

impl<T> Validated<T> {
    pub(crate) fn new(value: T, entries: impl IntoIterator<Item = ReplayEntry>) -> Self {
        Self { value, entries: entries.into_iter().collect() }
    }

    /// Only for a logout, which grants nothing.
    pub(crate) fn into_unchecked(self) -> (T, Vec<ReplayEntry>) {
        (self.value, self.entries)
    }

    /// Records the message, and the request that it answers, as used. If either was used before, it is refused.
    pub fn check_replay(self, store: &(impl ReplayStore + ?Sized)) -> Result<T, Error> {
        for entry in &self.entries {
            entry.expect_first(store.insert(entry)?)?;
        }
        Ok(self.value)
    }

    /// As [`check_replay`](Self::check_replay), with a store that answers later.
    pub async fn check_replay_async(self, store: &impl AsyncReplayStore) -> Result<T, Error> {
        for entry in &self.entries {
            entry.expect_first(store.insert(entry).await?)?;
        }
        Ok(self.value)
    }
}

impl<T> fmt::Debug for Validated<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validated").field("entries", &self.entries).finish_non_exhaustive()
    }
}

/// Remembers what has been used. Every node that takes logins must share one.
pub trait ReplayStore {
    /// Records the entry's key unless it is there already, as one atomic step, and keeps it until it expires.
    ///
    /// If that cannot be promised, return an error with the code [`Store`](crate::ErrorCode::Store).
    /// Never make room by dropping a live entry.
    fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error>;
}

/// A [`ReplayStore`] that answers later. Futures that use it are `Send` whenever your implementation's are.
pub trait AsyncReplayStore {
    /// See [`ReplayStore::insert`].
    fn insert(&self, entry: &ReplayEntry) -> impl Future<Output = Result<Insertion, Error>>;
}

/// What a store found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::exhaustive_enums, reason = "a key was there or it was not")]
pub enum Insertion {
    /// The key was not there, and now is.
    New,
    /// The key was there already.
    Duplicate,
}

/// One thing that may be used only once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReplayEntry {
    kind: Kind,
    key: String,
    checked_at: Timestamp,
    expires_at: Timestamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Assertion,
    /// A request of ours, which takes one answer.
    Request,
    /// A peer's protocol message.
    Message,
}

impl Kind {
    /// Part of the stored key.
    fn name(self) -> &'static str {
        match self {
            Self::Assertion => "assertion",
            Self::Request => "request",
            Self::Message => "message",
        }
    }
}

impl ReplayEntry {
    pub(crate) fn new(kind: Kind, peer: &str, id: &str, checked_at: Timestamp, expires_at: Timestamp) -> Self {
        // The length keeps any two pairs apart. Changing this needs a new version and a migration.
        let hash = DigestAlgorithm::Sha256.digest(format!("{}:{}:{peer}{id}", kind.name(), peer.len()).as_bytes());
        Self { kind, key: ["v1:", &hex(&hash)].concat(), checked_at, expires_at }
    }

    /// `v1:` and 64 hexadecimal digits, from the peer's entity ID and the ID that may not recur.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The `now` that validation was given.
    pub fn checked_at(&self) -> Timestamp {
        self.checked_at
    }

    /// From then on, validation refuses the message by itself. If nodes' clocks differ, keep the entry that much longer.
    pub fn expires_at(&self) -> Timestamp {
        self.expires_at
    }

    fn expect_first(&self, insertion: Insertion) -> Result<(), Error> {
        match (insertion, self.kind) {
            (Insertion::New, _) => Ok(()),
            (Insertion::Duplicate, Kind::Request) => {
                Err(error!(Replay, "the request has been answered before; start again"))
            }
            (Insertion::Duplicate, kind) => Err(error!(
                Replay,
                "this {} has been used before; reloading the page can cause that, so start again",
                kind.name()
            )),
        }
    }
}
