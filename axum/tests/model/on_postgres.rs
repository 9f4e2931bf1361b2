//! The same stories, and the rules of a store, on a PostgreSQL that the test starts. `.ci/run` runs them.

pub(super) mod cluster;
mod outages;
mod tables;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use self::cluster::Cluster;
use crate::store::conformance;

#[test]
#[ignore = "needs PostgreSQL"]
fn who_is_logged_in_agrees_with_the_model_on_postgres() {
    let (cluster, count) = (Cluster::start(&["fsync=off"]), AtomicUsize::new(0));
    let prefix = || format!("story{}", count.fetch_add(1, Ordering::Relaxed));
    super::tell_stories(|| Arc::new(cluster.node().with_prefix(&prefix()).unwrap()));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_keeps_the_rules_of_a_store_while_it_sweeps_and_whatever_its_isolation() {
    let cluster = Cluster::start(&["fsync=off", "default_transaction_isolation=serializable"]);
    let node = || {
        let mut node = cluster.node().with_clock_margin(Duration::ZERO);
        node.sweep_interval = Duration::from_millis(20);
        node
    };
    assert_eq!(conformance::check(node(), node()).await, []);
    let unswept = || cluster.node().with_clock_margin(Duration::ZERO).with_prefix("unswept").unwrap();
    assert_eq!(conformance::check(unswept(), unswept()).await, []);
}
