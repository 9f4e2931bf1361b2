//! The same stories, and the rules of groups, on a Redis that the test starts. `.ci/run` runs them.

use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{net::TcpListener, net::TcpStream, thread};

use sealwax_saml::{ErrorCode, Timestamp};

use super::store_rules::{entry, item, key};
use super::support::World;
use super::written::Written;
use crate::Store;
use crate::store::backend::{Backend, Item, Owner};
use crate::store::conformance;
use crate::store::redis::Redis;

pub(super) struct Server(Child, u16);

impl Server {
    pub(super) fn start() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let options = ["--bind", "127.0.0.1", "--port", &port.to_string(), "--save", ""];
        let server = Self(Command::new("redis-server").args(options).stdout(Stdio::null()).spawn().unwrap(), port);
        let is_up =
            |_| TcpStream::connect(("127.0.0.1", port)).map_err(|_| thread::sleep(Duration::from_millis(50))).is_ok();
        assert!((0..600).any(is_up), "Redis did not start");
        server
    }

    fn raw(&self) -> redis::Client {
        redis::Client::open(format!("redis://127.0.0.1:{}", self.1)).unwrap()
    }

    pub(super) fn client(&self) -> Redis {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let redis = Redis::new(&format!("redis://127.0.0.1:{}", self.1)).unwrap().with_timeout(Duration::from_secs(60));
        redis.with_prefix(COUNT.fetch_add(1, Ordering::Relaxed).to_string())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[test]
#[ignore = "needs redis-server"]
fn who_is_logged_in_agrees_with_the_model_on_redis() {
    let server = Server::start();
    super::tell_stories(|| Arc::new(server.client()));
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn redis_keeps_the_rules_of_a_store() {
    let server = Server::start();
    let node = || server.client().with_prefix("shop").with_clock_margin(Duration::ZERO);
    assert_eq!(conformance::check(node(), node()).await, []);
    let mut raw = server.raw();
    for key in redis::cmd("KEYS").arg("*").query::<Vec<String>>(&mut raw).unwrap() {
        assert_ne!(redis::cmd("TTL").arg(&key).query(&mut raw), Ok(-1), "{key} is kept for good");
    }
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn redis_without_memory_refuses_every_write_and_still_takes() {
    let (server, now) = (Server::start(), Timestamp::now());
    let (store, owner) = (server.client(), Owner::new("acme", 9, 9));
    let owned = |item: Item| Item { share: owner.share(item.key.kind), ..item };
    store.put(owned(item("a", 1, Some("g"))), now).await.unwrap();
    redis::cmd("CONFIG").arg(&["SET", "maxmemory", "1"]).exec(&mut server.raw()).unwrap();
    for item in [item("b", 1, Some("g")), owned(item("a", 1, None)), owned(item("b", 1, None))] {
        assert_eq!(store.put(item, now).await.unwrap_err().code(), ErrorCode::Store);
    }
    for entry in [entry("a"), owned(entry("a"))] {
        assert_eq!(store.insert(entry, now).await.unwrap_err().code(), ErrorCode::Store);
    }
    assert_eq!(store.take(&key("a"), now).await.unwrap().unwrap(), "a");
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn redis_refuses_a_replay_and_keeps_each_key_for_its_life_and_the_margin() {
    let server = Server::start();
    let now = Timestamp::from_unix_seconds(Timestamp::now().unix_seconds());
    let client = server.client().with_prefix("shop").with_clock_margin(Duration::from_secs(1000));
    assert!(format!("{client:?}").contains("timeout: 60s"));
    let world = World::unsolicited(|builder| builder.with_store(Store::redis(client)));
    let stale = Written::at(world.clock.now()).form();
    world.browser().arrive(&stale).await.assert_refused(400, ErrorCode::Expired);
    world.clock.advance(now.saturating_duration_since(world.clock.now()));
    let form = Written::at(now).form();
    let mut browser = world.admitted(&form).await;
    world.admitted(&Written::at(now).form()).await;
    browser.arrive(&form).await.assert_refused(400, ErrorCode::Replay);

    let mut raw = server.raw();
    for (kind, seconds) in [("replay", 360 + 1000), ("login", 8 * 3600 + 1000), ("login-group", 8 * 3600 + 1000)] {
        let keys: Vec<String> = redis::cmd("KEYS").arg(format!("shop:{kind}:*")).query(&mut raw).unwrap();
        let life: u64 = redis::cmd("TTL").arg(&keys[0]).query(&mut raw).unwrap();
        assert!((seconds - 60..=seconds).contains(&life), "{kind} is kept for {life} s");
    }
    assert_eq!(world.log_out(&Written::at(now).logout_form()).await, "Success");
    assert_eq!(browser.name().await, None);
}
