//! The store that nodes share. Each operation is one command or one script, and so atomic.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, time::Duration};

use async_trait::async_trait;
use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Client, Cmd, FromRedisValue, RedisResult, cmd};
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Insertion, ReplayEntry, Timestamp};
use tokio::sync::OnceCell;

use super::backend::{Backend, Item, Key};

/// HSET is the first write, because a Redis that is out of memory refuses only that one.
const PUT: &str = "
local item, group = KEYS[1], KEYS[2]
local value, summary, life, now, expiry, most = unpack(ARGV)
redis.call('HSET', item, 'value', value)
redis.call('PEXPIRE', item, life)
local former = redis.call('HGET', item, 'group')
if former then redis.call('ZREM', former, item) end
redis.call('HDEL', item, 'group', 'summary')
if summary ~= '' then redis.call('HSET', item, 'summary', summary) end
if not group then return end
redis.call('HSET', item, 'group', group)
redis.call('ZREMRANGEBYSCORE', group, '-inf', now)
while redis.call('ZCARD', group) >= tonumber(most) do redis.call('DEL', redis.call('ZPOPMIN', group)[1]) end
redis.call('ZADD', group, expiry, item)
if redis.call('PTTL', group) < tonumber(life) then redis.call('PEXPIRE', group, life) end";

const TAKE: &str = "
local summary, group = unpack(redis.call('HMGET', KEYS[1], 'summary', 'group'))
summary = summary or redis.call('HGET', KEYS[1], 'value')
redis.call('DEL', KEYS[1])
if group then redis.call('ZREM', group, KEYS[1]) end
return summary";

const LIST: &str = "
local summaries = {}
for _, item in ipairs(redis.call('ZRANGE', KEYS[1], 0, -1)) do
  summaries[#summaries + 1] = redis.call('HGET', item, 'summary') or redis.call('HGET', item, 'value') or nil
end
return summaries";

/// One Redis primary, for [`Store::redis`](crate::Store::redis). Redis Cluster is not supported.
///
/// While it is down or slow, logins fail with the code `store`, and they work again when it is back.
/// A replay is refused only if Redis remembers, so run it with `appendonly yes`, `appendfsync always`
/// and `maxmemory-policy noeviction`.
///
/// ```
/// use sealwax_axum::{Redis, Store};
///
/// let store = Store::redis(Redis::new("redis://127.0.0.1:6379/0")?.with_prefix("shop"));
/// # Ok::<(), sealwax_axum::saml::Error>(())
/// ```
pub struct Redis {
    client: Client,
    prefix: String,
    timeout: Duration,
    clock_margin: Duration,
    /// Replaced by an empty cell after a failure.
    connection: Mutex<Arc<OnceCell<MultiplexedConnection>>>,
}

impl Redis {
    /// Takes `redis://[user:password@]host[:port][/database]` or `unix:///path`. It connects on first use.
    pub fn new(url: &str) -> Result<Self, Error> {
        // The URL may hold a password, so it is not quoted.
        let client = Client::open(url)
            .map_err(|fault| error!(Config, "expected a Redis URL such as redis://127.0.0.1:6379/0: {fault}"))?;
        Ok(Self {
            client,
            prefix: "sealwax".into(),
            timeout: Duration::from_secs(2),
            clock_margin: Duration::from_secs(5 * 60),
            connection: Mutex::default(),
        })
    }

    /// Sets what every key starts with. The default is `sealwax`.
    #[must_use]
    pub fn with_prefix(self, prefix: impl Into<String>) -> Self {
        Self { prefix: prefix.into(), ..self }
    }

    /// Sets how long one operation may take, with connecting. The default is 2 seconds.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets how far two nodes' clocks may differ. Everything is kept that much longer. The default is 5 minutes.
    #[must_use]
    pub fn with_clock_margin(self, clock_margin: Duration) -> Self {
        Self { clock_margin, ..self }
    }

    fn item(&self, key: &Key) -> String {
        format!("{}:{}:v{}:{}", self.prefix, key.kind, key.version, key.hash)
    }

    fn group(&self, key: &Key) -> String {
        format!("{}:{}-group:v{}:{}", self.prefix, key.kind, key.version, key.hash)
    }

    /// A span and not a date, so that Redis's own clock need not agree with ours.
    fn life(&self, now: Timestamp, expires_at: Timestamp) -> u64 {
        milliseconds(now, expires_at.saturating_add(self.clock_margin)) + 1
    }

    async fn run<T: FromRedisValue>(&self, command: &Cmd) -> Result<T, Error> {
        let mut cell = self.cell().clone();
        let attempts = async {
            match self.attempt(&cell, command).await {
                // Redis may have closed an idle connection. A repeat can refuse a good message, never accept a used one.
                Err(fault) if fault.is_connection_dropped() && cell.initialized() => {
                    cell = self.discard(&cell);
                    self.attempt(&cell, command).await
                }
                outcome => outcome,
            }
        };
        let fault = match tokio::time::timeout(self.timeout, attempts).await {
            Ok(Ok(value)) => return Ok(value),
            Ok(Err(fault)) => fault.to_string(),
            Err(_) => format!("no answer within {:?}", self.timeout),
        };
        // Also after an answer such as READONLY, since the host name may lead to a new primary by now.
        self.discard(&cell);
        Err(error!(Store, "Redis cannot be used, so nothing is accepted until it can: {fault}"))
    }

    async fn attempt<T: FromRedisValue>(
        &self,
        cell: &OnceCell<MultiplexedConnection>,
        command: &Cmd,
    ) -> RedisResult<T> {
        command.query_async(&mut cell.get_or_try_init(|| self.connect()).await?.clone()).await
    }

    async fn connect(&self) -> RedisResult<MultiplexedConnection> {
        let untimed = AsyncConnectionConfig::new().set_connection_timeout(None).set_response_timeout(None);
        let mut connection = self.client.get_multiplexed_async_connection_with_config(&untimed).await?;
        // A hosted Redis may not answer INFO, and may keep its data in other ways.
        let info: String = cmd("INFO").query_async(&mut connection).await.unwrap_or_default();
        let may_forget = |line: &&str| {
            *line == "aof_enabled:0" || line.strip_prefix("maxmemory_policy:").is_some_and(|name| name != "noeviction")
        };
        for setting in info.lines().filter(may_forget) {
            tracing::warn!(
                setting,
                "Redis may forget replay entries; set appendonly yes and maxmemory-policy noeviction"
            );
        }
        Ok(connection)
    }

    /// Drops a connection that failed, unless another task has already, and returns its successor.
    fn discard(&self, failed: &Arc<OnceCell<MultiplexedConnection>>) -> Arc<OnceCell<MultiplexedConnection>> {
        let mut current = self.cell();
        if Arc::ptr_eq(&current, failed) {
            *current = Arc::default();
        }
        current.clone()
    }

    fn cell(&self) -> MutexGuard<'_, Arc<OnceCell<MultiplexedConnection>>> {
        self.connection.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[async_trait]
impl Backend for Redis {
    async fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        let key = format!("{}:replay:{}", self.prefix, entry.key());
        let life = self.life(entry.checked_at(), entry.expires_at());
        if self.run::<Option<String>>(cmd("SET").arg(key).arg(1).arg("NX").arg("PX").arg(life)).await?.is_none() {
            return Ok(Insertion::Duplicate);
        }
        // A node that stalled after validating may bring an entry whose twin is gone already.
        if Timestamp::now() >= entry.expires_at() {
            return Err(error!(Expired, "the message expired at {}, during the replay check", entry.expires_at()));
        }
        Ok(Insertion::New)
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        let keys = [Some(self.item(&item.key)), item.group.as_ref().map(|group| self.group(&group.key))];
        let (life, start) = (self.life(now, item.expires_at), milliseconds(Timestamp::from_unix_seconds(0), now));
        let most = item.group.map_or(0, |group| group.most);
        let keys: Vec<_> = keys.into_iter().flatten().collect();
        self.run(
            script(PUT, &keys)
                .arg(item.value)
                .arg(item.summary.unwrap_or_default())
                .arg(life)
                .arg(start)
                .arg(start + life)
                .arg(most),
        )
        .await
    }

    async fn get(&self, key: &Key, _: Timestamp) -> Result<Option<String>, Error> {
        self.run(cmd("HGET").arg(self.item(key)).arg("value")).await
    }

    async fn take(&self, key: &Key, _: Timestamp) -> Result<Option<String>, Error> {
        self.run(&script(TAKE, &[self.item(key)])).await
    }

    async fn list(&self, group: &Key, _: Timestamp) -> Result<Vec<String>, Error> {
        self.run(&script(LIST, &[self.group(group)])).await
    }
}

fn script(source: &str, keys: &[String]) -> Cmd {
    let mut command = cmd("EVAL");
    command.arg(source).arg(keys.len()).arg(keys);
    command
}

/// Timestamps end with the year 9999, so this fits with room to spare.
fn milliseconds(start: Timestamp, end: Timestamp) -> u64 {
    end.saturating_duration_since(start).as_millis() as u64
}

/// Leaves out the client, which knows the password.
impl fmt::Debug for Redis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Redis").field("prefix", &self.prefix).field("timeout", &self.timeout).finish_non_exhaustive()
    }
}
