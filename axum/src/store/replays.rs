//! Replay entries as items. Their keys are part of the stored format.

use std::time::Duration;

use sealwax_saml::c14n::error;
use sealwax_saml::{AsyncReplayStore, Error, Insertion, ReplayEntry};

use super::backend::{Backend, Item, Key, Owner, REPLAY};
use crate::secret::hash;

/// The entries of one owner, or those that have none.
pub(crate) struct Replays<'s> {
    pub(super) backend: &'s dyn Backend,
    pub(super) owner: Option<&'s Owner>,
    pub(super) least_life: Duration,
}

impl Replays<'_> {
    /// Keeps each entry for at least this long, whenever its message expires.
    pub(crate) fn kept_for(self, least_life: Duration) -> Self {
        Self { least_life, ..self }
    }

    fn key(&self, entry: &str) -> Result<Key, Error> {
        let (version, hash) = match (self.owner, entry.strip_prefix("v1:")) {
            (Some(owner), _) => (2, hash(&[&owner.hash, entry])),
            (None, Some(hash)) => (1, hash.into()),
            (None, None) => return Err(error!(Store, "expected a replay key of version 1, found {entry}")),
        };
        Ok(Key { kind: REPLAY, version, hash })
    }
}

impl AsyncReplayStore for Replays<'_> {
    async fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        let key = self.key(entry.key())?;
        let expires_at = entry.expires_at().max(entry.checked_at().saturating_add(self.least_life));
        let share = self.owner.and_then(|owner| owner.share(REPLAY));
        let item = Item { key, value: String::new(), summary: None, expires_at, group: None, share };
        self.backend.insert(item, entry.checked_at()).await
    }
}

/// For a store that drops entries by the system's clock. A node that stalled after validating may bring an entry
/// whose twin is gone already.
#[cfg(any(feature = "postgres", feature = "redis"))]
pub(super) fn new_unless_expired(expires_at: sealwax_saml::Timestamp) -> Result<Insertion, Error> {
    if sealwax_saml::Timestamp::now() >= expires_at {
        return Err(error!(Expired, "the message expired at {expires_at}, during the replay check"));
    }
    Ok(Insertion::New)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::memory::Memory;

    #[test]
    fn a_key_is_the_entrys_own_or_its_hash_with_the_owner() {
        let key = |owner| {
            Replays { backend: &Memory::new(1), owner, least_life: Duration::ZERO }.key("v1:ab").unwrap().to_string()
        };
        assert_eq!(key(None), "replay:v1:ab");
        // printf "64:$(printf 4:acme | sha256sum | head -c 64)5:v1:ab" | sha256sum
        let owner = Owner::new("acme", 1, 1);
        assert_eq!(key(Some(&owner)), "replay:v2:e28fd9d57c6bfab03815fa2aa7af9529a184b853dde97bbae0bbed71f17d13dc");
    }
}
