//! The same stories, and the rules of groups, on a Redis that the test starts. `.ci/run` runs them.

use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{net::TcpListener, net::TcpStream, thread};

use crate::store::redis::Redis;

struct Server(Child, u16);

impl Server {
    fn start() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let options = ["--bind", "127.0.0.1", "--port", &port.to_string(), "--save", ""];
        let server = Self(Command::new("redis-server").args(options).stdout(Stdio::null()).spawn().unwrap(), port);
        let is_up =
            |_| TcpStream::connect(("127.0.0.1", port)).map_err(|_| thread::sleep(Duration::from_millis(50))).is_ok();
        assert!((0..600).any(is_up), "Redis did not start");
        server
    }

    fn client(&self) -> Redis {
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
    super::store_rules::check(&server.client()).await;
}
