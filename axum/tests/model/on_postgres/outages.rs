//! A database that crashes, stalls, or is not the one that was meant.

use std::os::unix::fs::PermissionsExt;
use std::{fs, time::Duration};

use sealwax_saml::{Error, ErrorCode, Insertion, Timestamp};

use super::super::store_rules::{entry, item, key};
use super::cluster::Cluster;
use crate::Postgres;
use crate::store::backend::Backend;

const ROOT: &[u8] = include_bytes!("../../tls/root.crt");

#[track_caller]
fn assert_unusable<T: std::fmt::Debug>(outcome: Result<T, Error>, cause: &str) {
    let fault = outcome.unwrap_err();
    assert!(fault.code() == ErrorCode::Store && fault.message().contains(cause), "{fault}");
    assert!(!format!("{fault:?}").contains("hunter"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_crash_loses_no_entry_and_no_logout_although_the_server_commits_lazily() {
    let lazy = ["synchronous_commit=off", "wal_writer_delay=10s"];
    let (cluster, now) = (Cluster::start(&lazy), Timestamp::now());
    let store = cluster.node();
    store.put(item("login", 10, None), now).await.unwrap();
    assert_eq!(store.insert(entry("a"), now).await.unwrap(), Insertion::New);
    cluster.control("kill", &[]);
    assert_unusable(store.insert(entry("b"), now).await, "error connecting");
    assert_unusable(store.get(&key("login"), now).await, "error connecting");
    assert_unusable(store.take(&key("login"), now).await, "error connecting");
    assert_unusable(store.list(&key("g"), now).await, "error connecting");

    cluster.control("start", &lazy);
    assert_eq!(store.insert(entry("a"), now).await.unwrap(), Insertion::Duplicate);
    assert!(store.take(&key("login"), now).await.unwrap().is_some());
    cluster.control("kill", &[]);
    cluster.control("start", &lazy);
    // Its idle connection is dead, and it has not noticed.
    assert_eq!(store.get(&key("login"), now).await.unwrap(), None);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_stalled_or_read_only_database_fails_each_operation_and_is_left_with_no_waiters() {
    const WAITERS: &str = "SELECT count(*) FROM pg_locks WHERE NOT granted";
    let (cluster, now, name) = (Cluster::start(&["fsync=off"]), Timestamp::now(), key("a"));
    let (patient, other) = (cluster.node().with_connections(1), cluster.client().await);
    patient.put(item("a", 10, None), now).await.unwrap();
    let connection = cluster.sql("SELECT pid FROM pg_stat_activity WHERE application_name = 'sealwax'").await;
    other.batch_execute("BEGIN; LOCK sealwax_items").await.unwrap();
    let store = cluster.node().with_timeout(Duration::from_secs(2));
    let outcomes = tokio::join!(
        store.insert(entry("a"), now),
        store.get(&name, now),
        store.take(&name, now),
        store.list(&name, now)
    );
    for outcome in [outcomes.0.map(drop), outcomes.1.map(drop), outcomes.2.map(drop), outcomes.3.map(drop)] {
        assert_unusable(outcome, "cannot be used");
    }
    cluster.expect_soon(WAITERS, &["0"]).await;

    tokio::select! {
        outcome = patient.get(&name, now) => panic!("{outcome:?}"),
        () = cluster.expect_soon(WAITERS, &["1"]) => other.batch_execute("ROLLBACK").await.unwrap(),
    }
    assert_eq!(patient.get(&name, now).await.unwrap().unwrap(), "a");
    drop(store);
    // The caller who hung up has not cost it its connection.
    cluster.expect_soon("SELECT pid FROM pg_stat_activity WHERE application_name = 'sealwax'", &[&connection[0]]).await;

    cluster.sql("ALTER ROLE sealwax SET default_transaction_read_only = on").await;
    assert_unusable(cluster.node().get(&name, now).await, "does not allow writes");
}

#[tokio::test(start_paused = true)]
async fn a_server_that_never_answers_is_given_up_on() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let store = Postgres::new(&format!("postgres://me:hunter2@{}/shop", silent.local_addr().unwrap())).unwrap();
    assert_unusable(store.insert(entry("a"), Timestamp::now()).await, "no answer within 5s");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn tls_is_verified_and_never_given_up_and_no_error_has_the_password() {
    let (cluster, now) = (Cluster::start(&["fsync=off"]), Timestamp::now());
    let url = |password, options| {
        cluster.url.replace("sealwax@", &format!("sealwax:{password}@")).replace("disable", options)
    };
    let node = |url: String| Postgres::new(&url).unwrap().with_timeout(Duration::from_secs(60));
    let get = async |node: Postgres| node.get(&key("a"), now).await;
    let trusting = |url| node(url).with_root_certificates(ROOT).unwrap();
    assert_unusable(get(trusting(url("hunter2", "require"))).await, "server does not support TLS");

    cluster.sql("ALTER ROLE sealwax PASSWORD 'hunter2'").await;
    cluster.control("stop", &[]);
    let data = cluster.folder.join("data");
    for file in ["server.crt", "server.key"] {
        fs::copy(format!("{}/tests/tls/{file}", env!("CARGO_MANIFEST_DIR")), data.join(file)).unwrap();
        fs::set_permissions(data.join(file), fs::Permissions::from_mode(0o600)).unwrap();
    }
    fs::write(data.join("pg_hba.conf"), "hostssl all all 127.0.0.1/32 scram-sha-256").unwrap();
    cluster.control("start", &["fsync=off", "ssl=on"]);
    for options in ["require", "verify-full&channel_binding=require"] {
        assert_eq!(get(trusting(url("hunter2", options))).await.unwrap(), None);
    }
    assert_unusable(get(node(url("hunter2", "require"))).await, "not from a trusted authority");
    let misnamed = url("hunter2", "require&hostaddr=127.0.0.1").replace("@127.0.0.1", "@db.example.com");
    assert_unusable(get(trusting(misnamed)).await, "is for another name");
    assert_unusable(get(trusting(url("hunter3", "require"))).await, "password authentication failed");
    assert!(!format!("{:?}", crate::Store::postgres(node(url("hunter2", "require")))).contains("hunter"));
}
