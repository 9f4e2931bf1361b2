//! Our store as a store for `tower-sessions`.

use std::{fmt, time::Duration};

use async_trait::async_trait;
use cookie::time::OffsetDateTime;
use sealwax_saml::{Error, Timestamp};
use tower_sessions::session::{Id, Record};
use tower_sessions::{SessionStore, session_store};

use super::formats::StoredSession;
use super::login::MOST_PER_SUBJECT;
use super::scoped::Records;

/// Part of the stored format. It groups one subject's sessions, so that one account cannot fill the store.
pub(crate) const SUBJECT_KEY: &str = "sealwax.subject.v1";

/// A session lasts for at most `lifetime` after its last change.
#[derive(Clone)]
pub(crate) struct Sessions {
    pub(crate) records: Records,
    pub(crate) lifetime: Duration,
    /// For a tenant, whose share must stay free for its users: how many sessions without a login it keeps.
    pub(crate) most_anonymous: Option<usize>,
}

impl Sessions {
    fn room_for_anonymous(&self, record: &Record) -> Option<usize> {
        self.most_anonymous.filter(|_| !record.data.contains_key(SUBJECT_KEY))
    }

    fn stored(&self, record: &Record) -> StoredSession {
        let asked = Timestamp::from_unix_seconds(record.expiry_date.unix_timestamp());
        StoredSession {
            data: record.data.clone(),
            expires_at: asked.min(self.records.now().saturating_add(self.lifetime)),
        }
    }
}

fn group(record: &Record) -> Option<(&str, usize)> {
    Some((record.data.get(SUBJECT_KEY)?.as_str()?, MOST_PER_SUBJECT))
}

#[async_trait]
impl SessionStore for Sessions {
    /// IDs have 128 random bits, so they do not collide.
    async fn create(&self, record: &mut Record) -> session_store::Result<()> {
        let (id, stored) = (record.id.to_string(), self.stored(record));
        match self.room_for_anonymous(record) {
            Some(most) => self.records.put_for_visitor(&id, &stored, most).await.map_err(backend),
            None => self.records.put(&id, &stored, group(record)).await.map_err(backend),
        }
    }

    async fn save(&self, record: &Record) -> session_store::Result<()> {
        let (id, stored) = (record.id.to_string(), self.stored(record));
        match self.room_for_anonymous(record) {
            Some(most) => self.records.put_for_visitor(&id, &stored, most).await.map_err(backend),
            None => self.records.update(&id, &stored, group(record)).await.map_err(backend),
        }
    }

    async fn load(&self, id: &Id) -> session_store::Result<Option<Record>> {
        let session = self.records.get::<StoredSession>(&id.to_string()).await.map_err(backend)?;
        Ok(session.and_then(|StoredSession { data, expires_at }| {
            let expiry_date = OffsetDateTime::from_unix_timestamp(expires_at.unix_seconds()).ok()?;
            Some(Record { id: *id, data, expiry_date })
        }))
    }

    async fn delete(&self, id: &Id) -> session_store::Result<()> {
        self.records.take::<StoredSession>(&id.to_string()).await.map(drop).map_err(backend)
    }
}

fn backend(fault: Error) -> session_store::Error {
    session_store::Error::Backend(fault.to_string())
}

impl fmt::Debug for Sessions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sessions").field("lifetime", &self.lifetime).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use sealwax_saml::ServiceProvider;

    use super::*;
    use crate::store::shared::Store;

    #[tokio::test]
    async fn one_subjects_sessions_cannot_fill_the_store() {
        let records = Records::new(
            Store::memory(MOST_PER_SUBJECT + 1),
            &ServiceProvider::new("urn:sp", "urn:acs"),
            Arc::new(Timestamp::now),
        );
        let sessions = Sessions { records, lifetime: Duration::from_secs(3600), most_anonymous: None };
        let expiry_date = OffsetDateTime::now_utc() + sessions.lifetime;
        let of = |subject: &str| Record {
            id: Id::default(),
            data: [(SUBJECT_KEY.into(), subject.into())].into(),
            expiry_date,
        };
        for _ in 0..2 * MOST_PER_SUBJECT {
            sessions.save(&of("mallory")).await.unwrap();
        }
        let alice = of("alice");
        sessions.save(&alice).await.unwrap();
        assert_eq!(sessions.load(&alice.id).await.unwrap().unwrap().data, alice.data);
    }
}
