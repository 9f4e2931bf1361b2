//! One application's records in a store.
//!
//! A key of version 2 holds our entity ID and ACS URL, so a record counts only where it was written. A key of
//! version 1 lacks the URL. Its record is used until it ends, unless another application is known to share the ID.
//! A tenant's key has version 3, and also holds its [term](super::term).

use std::sync::Arc;

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, ServiceProvider, Timestamp};

use super::formats::{LoginSummary, Record, StoredLogin, StoredTerm, decode, encode};
use super::login::MOST_PER_SUBJECT;
use crate::clock::Clock;
use crate::secret::hash;
use crate::store::backend::{Group, Item, Key, Owner};
use crate::store::replays::Replays;
use crate::store::shared::{Entity, Store};

/// A logout loads the summaries of all a subject's logins.
const MOST_SUMMARY_BYTES: usize = 4096;
/// A tenant's share has this much for each login, and room for one of the largest.
const AVERAGE_BYTES: usize = 8 << 10;
const SPARE_BYTES: usize = 1 << 20;
/// A name's terms take these in turn. So the logins of an ended term leave room for the next, and yet no number of endings
/// or new customers gives a name more than this.
const SHARES_OF_A_NAME: u64 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Version {
    One = 1,
    Two = 2,
    Three = 3,
}

#[derive(Clone)]
pub(crate) struct Records {
    store: Store,
    entity_id: String,
    acs_url: String,
    scope: Scope,
    clock: Clock,
}

#[derive(Clone)]
enum Scope {
    Application(Arc<Entity>),
    /// A name, whoever has it. Only what outlasts a term is kept in this scope.
    Name,
    Tenant(Arc<TenantScope>),
}

struct TenantScope {
    term: String,
    /// The name, so that a response stays used whatever becomes of the tenant.
    owner: Owner,
}

impl Records {
    pub(crate) fn new(store: Store, sp: &ServiceProvider, clock: Clock) -> Self {
        let entity = store.register(sp.entity_id(), sp.acs_url());
        Self { scope: Scope::Application(entity), ..Self::of_name(store, sp, clock) }
    }

    pub(crate) fn of_name(store: Store, sp: &ServiceProvider, clock: Clock) -> Self {
        Self { store, entity_id: sp.entity_id().into(), acs_url: sp.acs_url().into(), scope: Scope::Name, clock }
    }

    pub(crate) fn in_term(self, term: String, number: u64, logins: usize) -> Self {
        let bytes = logins.saturating_mul(AVERAGE_BYTES).saturating_add(SPARE_BYTES);
        let owner = Owner::new(&self.entity_id, logins, bytes).in_share(number % SHARES_OF_A_NAME);
        Self { scope: Scope::Tenant(Arc::new(TenantScope { term, owner })), ..self }
    }

    pub(crate) fn entity_id(&self) -> &str {
        &self.entity_id
    }

    pub(crate) fn acs_url(&self) -> &str {
        &self.acs_url
    }

    pub(crate) fn replays(&self) -> Replays<'_> {
        self.store.replays(self.tenant().map(|tenant| &tenant.owner))
    }

    /// Tells this application from any other.
    pub(crate) fn owner(&self) -> String {
        hash(&[&self.entity_id, &self.acs_url])
    }

    /// `group` is a group's name and its largest size.
    pub(crate) async fn put<R: Record>(&self, id: &str, record: &R, group: Option<(&str, usize)>) -> Result<(), Error> {
        self.store.backend().put(self.item(self.version(), id, record, group)?, self.now()).await
    }

    /// As `put`, for what anyone can make us write. It takes no share, and past `most` for the name, the oldest makes room.
    pub(crate) async fn put_for_visitor<R: Record>(&self, id: &str, record: &R, most: usize) -> Result<(), Error> {
        let group = Some(Group { key: self.key_in::<R>(self.version(), "", "all"), most });
        let item = Item { group, share: None, ..self.item(self.version(), id, record, None)? };
        self.store.backend().put(item, self.now()).await
    }

    /// As `put`, for a record that may exist. It stays under its key, so that no older copy can outlive it.
    pub(crate) async fn update<R: Record>(
        &self,
        id: &str,
        record: &R,
        group: Option<(&str, usize)>,
    ) -> Result<(), Error> {
        let version = if self.has_version_1::<R>(id).await? { Version::One } else { self.version() };
        self.store.backend().put(self.item(version, id, record, group)?, self.now()).await
    }

    pub(crate) async fn put_login(
        &self,
        login: &StoredLogin,
        summary: &LoginSummary,
        group: Option<&str>,
        most_bytes: usize,
    ) -> Result<(), Error> {
        let item = self.item(self.version(), &login.id, login, group.map(|group| (group, MOST_PER_SUBJECT)))?;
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
        Ok(self.reads_version_1() && self.store.backend().get(&key, self.now()).await?.is_some())
    }

    pub(crate) fn now(&self) -> Timestamp {
        (self.clock)()
    }

    pub(crate) fn clock(&self) -> Clock {
        self.clock.clone()
    }

    fn tenant(&self) -> Option<&TenantScope> {
        if let Scope::Tenant(tenant) = &self.scope { Some(tenant) } else { None }
    }

    fn version(&self) -> Version {
        if let Scope::Application(_) = self.scope { Version::Two } else { Version::Three }
    }

    fn reads_version_1(&self) -> bool {
        matches!(&self.scope, Scope::Application(entity) if !entity.is_shared())
    }

    fn versions(&self) -> impl Iterator<Item = Version> + use<> {
        [self.version()].into_iter().chain(self.reads_version_1().then_some(Version::One))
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
        // A name's terms are few, and a full share must not keep one from ending.
        let share = self.tenant().filter(|_| R::KIND != StoredTerm::KIND).and_then(|it| it.owner.share(R::KIND));
        Ok(Item { key, value: encode(record)?, summary: None, expires_at, group, share })
    }

    fn key<R: Record>(&self, version: Version, id: &str) -> Key {
        self.key_in::<R>(version, self.tenant().filter(|_| !R::OUTLASTS_TERM).map_or("", |tenant| &tenant.term), id)
    }

    fn key_in<R: Record>(&self, version: Version, term: &str, id: &str) -> Key {
        let hash = match version {
            Version::One => hash(&[&self.entity_id, id]),
            Version::Two => hash(&[&self.entity_id, &self.acs_url, id]),
            Version::Three => hash(&[&self.entity_id, &self.acs_url, term, id]),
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
        // printf 6:urn:sp14:https://sp/acs1:t9:_request1 | sha256sum
        let expected = key(3, "0ad4ec927b6e938f2a90e61f17bf9306fa88225082f4784c3a87012f9994dd70");
        assert_eq!(records.in_term("t".into(), 0, 1).key::<Pending>(Version::Three, "_request1"), expected);
    }
}
