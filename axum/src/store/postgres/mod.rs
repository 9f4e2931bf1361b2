//! The store that nodes share in PostgreSQL. Each operation is one statement, and so atomic.

mod connection;
mod pool;
mod schema;

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};
use std::{fmt, time::Duration};

use async_trait::async_trait;
use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{Error, Insertion, Timestamp};
use tokio::task::JoinHandle;
use tokio_postgres::Row;
use tokio_postgres::types::{FromSql, Type};

use self::connection::Settings;
use self::pool::{Pool, Statement};
use super::backend::{Backend, Item, Key, PENDING};
use super::replays::new_unless_expired;
use crate::fetch::jitter::jittered;

const SWEEP_INTERVAL: Duration = Duration::from_secs(60);
const SWEEP_BATCH: i64 = 500;

/// One PostgreSQL primary, for [`Store::postgres`](crate::Store::postgres).
///
/// It makes its tables on first use, and removes expired rows in the background. While the database is down or
/// slow, logins fail with the code `store`, and they work again when it is back.
///
/// ```
/// use sealwax_axum::{Postgres, Store};
///
/// let store = Store::postgres(Postgres::new("postgres://shop@db.example.com/shop")?.with_connections(4));
/// # Ok::<(), sealwax_axum::saml::Error>(())
/// ```
pub struct Postgres {
    settings: Settings,
    clock_margin: Duration,
    pub(crate) sweep_interval: Duration,
    /// Made from the settings on first use.
    pool: OnceLock<Arc<Pool>>,
    sweeper: Mutex<Option<JoinHandle<()>>>,
}

impl Postgres {
    /// Takes `postgres://user[:password]@host[:port]/database[?sslmode=…]`. It connects on first use.
    ///
    /// It uses TLS, and verifies the certificate and the host name, unless `sslmode` is `disable`, or the host is
    /// this machine and `sslmode` does not ask for it. It never falls back to plain text.
    pub fn new(url: &str) -> Result<Self, Error> {
        Ok(Self {
            settings: Settings::new(url)?,
            clock_margin: Duration::from_secs(5 * 60),
            sweep_interval: SWEEP_INTERVAL,
            pool: OnceLock::new(),
            sweeper: Mutex::default(),
        })
    }

    /// Sets what the names of its tables and functions start with. The default is `sealwax`.
    pub fn with_prefix(self, prefix: &str) -> Result<Self, Error> {
        let is_plain = prefix.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
        if !is_plain || prefix.len() > 32 || !prefix.starts_with(char::is_alphabetic) {
            let found = Quoted::new(prefix);
            return Err(error!(Config, "expected a prefix of a letter and up to 31 of a-z, 0-9 and _, found {found}"));
        }
        Ok(self.changing(|settings| settings.prefix = prefix.into()))
    }

    /// Trusts these authorities as well as Mozilla's. Takes any number in PEM, or one in DER.
    pub fn with_root_certificates(self, file: impl AsRef<[u8]>) -> Result<Self, Error> {
        let mut roots = self.settings.roots.clone();
        roots.add(file.as_ref())?;
        Ok(self.changing(|settings| settings.roots = roots))
    }

    /// Sets how long one operation may take, with waiting for a connection. The default is 5 seconds.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        self.changing(|settings| settings.timeout = timeout)
    }

    /// Sets how many connections this node may open, which is at least 1. The default is 8.
    #[must_use]
    pub fn with_connections(self, most: usize) -> Self {
        self.changing(|settings| settings.most_connections = most)
    }

    /// Sets how far two nodes' clocks may differ. Everything is kept that much longer. The default is 5 minutes.
    #[must_use]
    pub fn with_clock_margin(self, clock_margin: Duration) -> Self {
        Self { clock_margin, ..self }
    }

    fn changing(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        Self { pool: OnceLock::new(), sweeper: Mutex::default(), ..self }
    }

    async fn run(&self, statement: Statement) -> Result<Vec<Row>, Error> {
        let pool = self.pool.get_or_init(|| Arc::new(Pool::new(self.settings.clone())));
        self.keep_sweeping(pool);
        pool.run(statement).await
    }

    fn keep_sweeping(&self, pool: &Arc<Pool>) {
        let mut sweeper = self.sweeper.lock().unwrap_or_else(PoisonError::into_inner);
        // It ends with the runtime that started it.
        if sweeper.as_ref().is_none_or(JoinHandle::is_finished) {
            *sweeper = Some(tokio::spawn(sweep(Arc::downgrade(pool), self.sweep_interval)));
        }
    }

    /// Whether the item was written.
    async fn write(&self, item: Item, may_replace: bool, now: Timestamp) -> Result<bool, Error> {
        let bound = |most: usize| i64::try_from(most).unwrap_or(i64::MAX);
        let (bytes, Item { key, value, summary, expires_at, group, share }) = (item.bytes(), item);
        let statement =
            Statement::new("SELECT sealwax_write(ROW($1, $2, $3, $4, $5, $6, $7), $8, $9, $10, $11, $12, $13, $14)")
                .with(key.to_string(), Type::TEXT)
                .with(value.into_bytes(), Type::BYTEA)
                .with(summary.map(String::into_bytes), Type::BYTEA)
                .with(milliseconds(expires_at.saturating_add(self.clock_margin)) + 1, Type::INT8)
                .with(group.as_ref().map(|group| group_name(&group.key)), Type::TEXT)
                .with(share.as_ref().map(|share| format!("share:{}", share.key)), Type::TEXT)
                .with(bound(bytes), Type::INT8)
                .with(may_replace, Type::BOOL)
                .with(group.map(|group| bound(group.most)), Type::INT8)
                .with(share.as_ref().map(|share| bound(share.most_items)), Type::INT8)
                .with(share.as_ref().map(|share| bound(share.most_bytes)), Type::INT8)
                .with(milliseconds(now), Type::INT8)
                .with(self.settings.longest_wait(), Type::INT8)
                // Visitors write these, and to lose one in a crash only makes its login start again.
                .with(key.kind != PENDING, Type::BOOL);
        match (column::<&str>(&self.run(statement).await?)?.as_slice(), share) {
            (["done"], _) => Ok(true),
            (["there"], _) if !may_replace => Ok(false),
            (["full"], Some(share)) => Err(share.refusal()),
            _ => Err(unexpected()),
        }
    }

    async fn texts(&self, sql: &'static str, name: String, now: Timestamp) -> Result<Vec<String>, Error> {
        let statement = Statement::new(sql)
            .with(name, Type::TEXT)
            .with(milliseconds(now), Type::INT8)
            .with(self.settings.longest_wait(), Type::INT8);
        let texts = column::<Option<Vec<u8>>>(&self.run(statement).await?)?.into_iter().flatten();
        texts.map(|bytes| String::from_utf8(bytes).map_err(|_| unexpected())).collect()
    }
}

#[async_trait]
impl Backend for Postgres {
    async fn insert(&self, item: Item, now: Timestamp) -> Result<Insertion, Error> {
        let expires_at = item.expires_at;
        if self.write(item, false, now).await? { new_unless_expired(expires_at) } else { Ok(Insertion::Duplicate) }
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        self.write(item, true, now).await.map(drop)
    }

    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        Ok(self.texts("SELECT sealwax_get($1, $2, $3)", key.to_string(), now).await?.pop())
    }

    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        Ok(self.texts("SELECT sealwax_take($1, $2, $3)", key.to_string(), now).await?.pop())
    }

    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error> {
        self.texts("SELECT sealwax_list($1, $2, $3)", group_name(group), now).await
    }
}

/// Until the store is dropped. Each batch queues for a connection behind the other work.
async fn sweep(pool: Weak<Pool>, interval: Duration) {
    loop {
        tokio::time::sleep(jittered(interval)).await;
        loop {
            let Some(pool) = pool.upgrade() else { return };
            let statement = Statement::new("SELECT sealwax_sweep($1, $2, $3)")
                .with(milliseconds(Timestamp::now()), Type::INT8)
                .with(SWEEP_BATCH, Type::INT8)
                .with(pool.settings.longest_wait(), Type::INT8);
            match pool.run(statement).await.and_then(|rows| column::<bool>(&rows)) {
                Ok(has_more) if has_more == [true] => continue,
                Ok(_) => {}
                Err(reason) => tracing::warn!(code = reason.code().as_str(), %reason, "expired rows were not removed"),
            }
            break;
        }
    }
}

fn group_name(key: &Key) -> String {
    format!("group:{key}")
}

fn column<'r, T: FromSql<'r>>(rows: &'r [Row]) -> Result<Vec<T>, Error> {
    rows.iter().map(|row| row.try_get(0).map_err(|_| unexpected())).collect()
}

fn unexpected() -> Error {
    error!(Store, "PostgreSQL gave an answer that its schema cannot give; the tables or functions have been changed")
}

/// Timestamps end with the year 9999, so this fits with room to spare.
fn milliseconds(time: Timestamp) -> i64 {
    time.saturating_duration_since(Timestamp::from_unix_seconds(0)).as_millis() as i64
}

/// Leaves out the URL, which may hold a password.
impl fmt::Debug for Postgres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { prefix, timeout, .. } = &self.settings;
        f.debug_struct("Postgres").field("prefix", prefix).field("timeout", timeout).finish_non_exhaustive()
    }
}
