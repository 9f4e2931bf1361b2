//! The store that nodes share. Each operation is one command or one script, and so atomic.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, time::Duration};

use async_trait::async_trait;
use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Client, Cmd, FromRedisValue, RedisResult, cmd};
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Insertion, Timestamp};
use tokio::sync::OnceCell;

use super::backend::{Backend, Item, Key};
use super::replays::new_unless_expired;

/// The arguments are those of `Redis::write`.
macro_rules! write_script {
    ($body:literal) => {
        concat!(
            include_str!("redis.lua"),
            "local item = KEYS[1]
local value, summary, life, now, expiry, group, most, share, most_items, most_bytes = unpack(ARGV)
local bytes = #value + #summary
local function is_full() return share ~= '' and not has_room(share, item, bytes, most_items, most_bytes, now) end",
            $body
        )
    };
}

const INSERT: &str = write_script!(
    "
if redis.call('EXISTS', item) == 1 then return 'there' end
if is_full() then return 'full' end
redis.call('SET', item, 1, 'PX', life)
if share ~= '' then charge(share, item, bytes, expiry, life) end
return 'done'"
);

/// Without a share, HSET is the first write, because a Redis that is out of memory refuses only that one.
const PUT: &str = write_script!(
    "
if is_full() then return 'full' end
redis.call('HSET', item, 'value', value)
redis.call('PEXPIRE', item, life)
leave_group_and_share(item)
redis.call('HDEL', item, 'group', 'share', 'summary')
if summary ~= '' then redis.call('HSET', item, 'summary', summary) end
if share ~= '' then
  redis.call('HSET', item, 'share', share)
  charge(share, item, bytes, expiry, life)
end
if group == '' then return 'done' end
redis.call('HSET', item, 'group', group)
redis.call('ZREMRANGEBYSCORE', group, '-inf', now)
while redis.call('ZCARD', group) >= tonumber(most) do remove(redis.call('ZPOPMIN', group)[1]) end
redis.call('ZADD', group, expiry, item)
keep_for(group, life)
return 'done'"
);

const TAKE: &str = concat!(
    include_str!("redis.lua"),
    "
local summary = redis.call('HGET', KEYS[1], 'summary') or redis.call('HGET', KEYS[1], 'value')
remove(KEYS[1])
return summary"
);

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
        format!("{}:{key}", self.prefix)
    }

    fn group(&self, key: &Key) -> String {
        format!("{}:{}-group:v{}:{}", self.prefix, key.kind, key.version, key.hash)
    }

    fn share(&self, key: &Key) -> String {
        format!("{}:{}-share:v{}:{}", self.prefix, key.kind, key.version, key.hash)
    }

    /// A span and not a date, so that Redis's own clock need not agree with ours.
    fn life(&self, now: Timestamp, expires_at: Timestamp) -> u64 {
        milliseconds(now, expires_at.saturating_add(self.clock_margin)) + 1
    }

    /// Whether the script wrote the item.
    async fn write(&self, source: &str, item: &Item, now: Timestamp) -> Result<bool, Error> {
        let (life, start) = (self.life(now, item.expires_at), milliseconds(Timestamp::from_unix_seconds(0), now));
        let mut command = script(source, &self.item(&item.key));
        command.arg(item.value()).arg(item.summary().unwrap_or_default()).arg(life).arg(start).arg(start + life);
        command.arg(item.group().map(|group| (self.group(&group.key), group.most)).unwrap_or_default());
        command.arg(item.share().map(|it| (self.share(&it.key), it.most_items, it.most_bytes)).unwrap_or_default());
        match (self.run::<String>(&command).await?.as_str(), item.share()) {
            ("full", Some(share)) => Err(share.refusal()),
            (outcome, _) => Ok(outcome == "done"),
        }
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
    async fn insert(&self, item: Item, now: Timestamp) -> Result<Insertion, Error> {
        let is_new = match item.share {
            Some(_) => self.write(INSERT, &item, now).await?,
            None => {
                let (key, life) = (self.item(&item.key), self.life(now, item.expires_at));
                self.run::<Option<String>>(cmd("SET").arg(key).arg(1).arg("NX").arg("PX").arg(life)).await?.is_some()
            }
        };
        if is_new { new_unless_expired(item.expires_at) } else { Ok(Insertion::Duplicate) }
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        self.write(PUT, &item, now).await.map(drop)
    }

    async fn get(&self, key: &Key, _: Timestamp) -> Result<Option<String>, Error> {
        self.run(cmd("HGET").arg(self.item(key)).arg("value")).await
    }

    async fn take(&self, key: &Key, _: Timestamp) -> Result<Option<String>, Error> {
        self.run(&script(TAKE, &self.item(key))).await
    }

    async fn list(&self, group: &Key, _: Timestamp) -> Result<Vec<String>, Error> {
        self.run(&script(LIST, &self.group(group))).await
    }
}

fn script(source: &str, key: &str) -> Cmd {
    let mut command = cmd("EVAL");
    command.arg(source).arg(1).arg(key);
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
