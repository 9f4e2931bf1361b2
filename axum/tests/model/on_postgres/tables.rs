//! Making, reading and sweeping the tables.

use std::time::Duration;

use sealwax_saml::{ErrorCode, Insertion, Timestamp};
use tokio::task::JoinSet;

use super::super::store_rules::{entry, item, key};
use super::cluster::Cluster;
use crate::Postgres;
use crate::store::backend::{Backend, Item, Owner};

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn the_tables_are_made_once_and_a_later_version_is_refused() {
    let (cluster, now) = (Cluster::start(&["fsync=off"]), Timestamp::now());
    for prefix in ["a", "b", "c", "sealwax"] {
        let first_use = |node: Postgres| async move { node.insert(entry("a"), now).await.unwrap() };
        let nodes: JoinSet<_> = (0..12).map(|_| first_use(cluster.node().with_prefix(prefix).unwrap())).collect();
        assert_eq!(nodes.join_all().await.iter().filter(|it| **it == Insertion::New).count(), 1);
    }

    cluster.sql("CREATE USER app; GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO app").await;
    let without_rights = || Postgres::new(&cluster.url.replace("sealwax@", "app@")).unwrap();
    without_rights().put(item("a", 1, Some("g")), now).await.unwrap();
    let fault = without_rights().with_prefix("other").unwrap().get(&key("a"), now).await.unwrap_err();
    assert!(fault.code() == ErrorCode::Store && fault.message().contains("permission denied"), "{fault}");

    cluster.sql("INSERT INTO sealwax_schema VALUES (2)").await;
    let fault = cluster.node().get(&key("a"), now).await.unwrap_err();
    assert!(fault.code() == ErrorCode::Store && fault.message().contains("found 2, which a later release"), "{fault}");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn rows_of_version_1_open_whole_and_leave_nothing_when_they_have_expired() {
    let (cluster, now) = (Cluster::start(&["fsync=off"]), Timestamp::now());
    let (store, owner) = (cluster.node(), Owner::new("acme", 1, 100));
    assert_eq!(store.get(&key("a"), now).await.unwrap(), None);
    cluster.sql(include_str!("../../stored/postgres-v1.sql")).await;
    assert_eq!(store.insert(entry("a"), now).await.unwrap(), Insertion::Duplicate);
    assert_eq!(store.get(&key("a"), now).await.unwrap().unwrap(), "long");
    assert_eq!(store.list(&key("g"), now).await.unwrap(), ["short"]);
    let another = Item { share: owner.share("session"), ..item("b", 1, None) };
    assert_eq!(store.put(another, now).await.unwrap_err().code(), ErrorCode::Limit);
    assert_eq!(store.take(&key("a"), now).await.unwrap().unwrap(), "short");

    let expired = "SELECT n, '', NULL, 1, 'group:' || n, 'share:' || n % 7, 5 FROM generate_series(1, 1300) n";
    cluster.sql(&format!("INSERT INTO sealwax_items {expired}")).await;
    // A node whose clock is far ahead.
    let batch = cluster.sql("SELECT sealwax_sweep(9e15::bigint, 100, 1000); SELECT count(*) FROM sealwax_items").await;
    assert_eq!(batch, ["t", "1201"]);
    let mut sweeping = cluster.node();
    sweeping.sweep_interval = Duration::from_millis(50);
    sweeping.get(&key("a"), now).await.unwrap();
    let left = "SELECT key FROM sealwax_items UNION ALL SELECT name FROM sealwax_tallies";
    cluster.expect_soon(left, &["replay:v2:a"]).await;
}

#[test]
fn a_prefix_is_a_plain_name() {
    for prefix in ["", "1a", "_a", "A", "a b", "a;drop", "a'", "é", &"a".repeat(33)] {
        let fault = Postgres::new("postgres://me@localhost/shop").unwrap().with_prefix(prefix).unwrap_err();
        assert_eq!(fault.code(), ErrorCode::Config, "{prefix}");
    }
}
