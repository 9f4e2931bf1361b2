//! One application's records in a store.
//!
//! A key of version 2 holds our entity ID and ACS URL, so a record counts only where it was written. A key of
//! version 1 lacks the URL. Its record is used until it ends, unless another application is known to share the ID.

use std::sync::Arc;

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, ServiceProvider, Timestamp};

use super::formats::{LoginSummary, Record, StoredLogin, decode, encode};
use super::login::MOST_PER_SUBJECT;
use crate::clock::Clock;
use crate::secret::hash;
use crate::store::backend::{Group, Item, Key};
use crate::store::shared::{Entity, Store};

/// A logout loads the summaries of all a subject's logins.
const MOST_SUMMARY_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
enum Version {
    One = 1,
    Two = 2,
}

#[derive(Clone)]
pub(crate) struct Records {
    pub(crate) store: Store,
    entity_id: String,
    acs_url: String,
    entity: Arc<Entity>,
    clock: Clock,
}

impl Records {
    pub(crate) fn new(store: Store, sp: &ServiceProvider, clock: Clock) -> Self {
        let entity = store.register(sp.entity_id(), sp.acs_url());
        Self { store, entity_id: sp.entity_id().into(), acs_url: sp.acs_url().into(), entity, clock }
    }

    /// Tells this application from any other.
    pub(crate) fn owner(&self) -> String {
        hash(&[&self.entity_id, &self.acs_url])
    }

    /// `group` is a group's name and its largest size.
    pub(crate) async fn put<R: Record>(&self, id: &str, record: &R, group: Option<(&str, usize)>) -> Result<(), Error> {
        self.store.backend().put(self.item(Version::Two, id, record, group)?, self.now()).await
    }

    /// As `put`, for a record that may exist. It stays under its key, so that no older copy can outlive it.
    pub(crate) async fn update<R: Record>(
        &self,
        id: &str,
        record: &R,
        group: Option<(&str, usize)>,
    ) -> Result<(), Error> {
        let version = if self.has_version_1::<R>(id).await? { Version::One } else { Version::Two };
        self.store.backend().put(self.item(version, id, record, group)?, self.now()).await
    }

    pub(crate) async fn put_login(
        &self,
        login: &StoredLogin,
        summary: &LoginSummary,
        group: Option<&str>,
        most_bytes: usize,
    ) -> Result<(), Error> {
        let item = self.item(Version::Two, &login.id, login, group.map(|group| (group, MOST_PER_SUBJECT)))?;
        let summary = encode(summary)?;
        if summary.len() > MOST_SUMMARY_BYTES {
            let found = summary.len();
            return Err(error!(
                Limit,
                "the login's issuer, NameID and session indexes take {found} bytes, and at most {MOST_SUMMARY_BYTES} are kept"
            ));
        }
        if item.value.len() > most_bytes {
            let found = item.value.len();
            return Err(error!(
                Limit,
                "the login takes {found} bytes, and at most {most_bytes} are kept; have the provider send fewer attributes, or raise the body limit"
            ));
        }
        self.store.backend().put(Item { summary: Some(summary), ..item }, self.now()).await
    }

    pub(crate) async fn get<R: Record>(&self, id: &str) -> Result<Option<R>, Error> {
        for version in self.versions() {
            if let Some(stored) = self.store.backend().get(&self.key::<R>(version, id), self.now()).await? {
                return self.live(&stored);
            }
        }
        Ok(None)
    }

    /// For a login, `R` is its summary.
    pub(crate) async fn take<R: Record>(&self, id: &str) -> Result<Option<R>, Error> {
        for version in self.versions() {
            if let Some(stored) = self.store.backend().take(&self.key::<R>(version, id), self.now()).await? {
                return self.live(&stored);
            }
        }
        Ok(None)
    }

    /// For logins, `R` is their summary.
    pub(crate) async fn list<R: Record>(&self, group: &str) -> Result<Vec<R>, Error> {
        let mut records = Vec::new();
        for version in self.versions() {
            for stored in self.store.backend().list(&self.key::<R>(version, group), self.now()).await? {
                records.extend(self.live(&stored)?);
            }
        }
        Ok(records)
    }

    pub(crate) async fn has_version_1<R: Record>(&self, id: &str) -> Result<bool, Error> {
        let key = self.key::<R>(Version::One, id);
        Ok(!self.entity.is_shared() && self.store.backend().get(&key, self.now()).await?.is_some())
    }

    pub(crate) fn now(&self) -> Timestamp {
        (self.clock)()
    }

    fn versions(&self) -> impl Iterator<Item = Version> + use<> {
        [Version::Two].into_iter().chain((!self.entity.is_shared()).then_some(Version::One))
    }

    /// A store may keep a record for longer than it is valid.
    fn live<R: Record>(&self, stored: &str) -> Result<Option<R>, Error> {
        Ok(Some(decode::<R>(stored)?).filter(|record| self.now() < record.expires_at()))
    }

    fn item<R: Record>(
        &self,
        version: Version,
        id: &str,
        record: &R,
        group: Option<(&str, usize)>,
    ) -> Result<Item, Error> {
        let (key, expires_at) = (self.key::<R>(version, id), record.expires_at());
        let group = group.map(|(name, most)| Group { key: self.key::<R>(version, name), most });
        Ok(Item { key, value: encode(record)?, summary: None, expires_at, group, share: None })
    }

    fn key<R: Record>(&self, version: Version, id: &str) -> Key {
        let hash = match version {
            Version::One => hash(&[&self.entity_id, id]),
            Version::Two => hash(&[&self.entity_id, &self.acs_url, id]),
        };
        Key { kind: R::KIND, version: version as u8, hash }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::records::formats::Pending;

    #[test]
    fn a_key_is_the_sha256_of_its_owner_and_the_id() {
        let sp = ServiceProvider::new("urn:sp", "https://sp/acs");
        let records = Records::new(Store::memory(1), &sp, Arc::new(Timestamp::now));
        let key = |version, hash: &str| Key { kind: "pending", version, hash: hash.into() };
        // printf 6:urn:sp9:_request1 | sha256sum
        let expected = key(1, "a1f1a5b0c6b7dc5c7957c94f867564d51743aa3c40dfa8b0da2d1bbb546559b9");
        assert_eq!(records.key::<Pending>(Version::One, "_request1"), expected);
        // printf 6:urn:sp14:https://sp/acs9:_request1 | sha256sum
        let expected = key(2, "9fb74abd56597126603c66fa7f3931bc615e9ff4dd7defa95d4f1556a95ee168");
        assert_eq!(records.key::<Pending>(Version::Two, "_request1"), expected);
    }
}
