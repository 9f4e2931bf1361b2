//! A PostgreSQL of one test's own.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use tokio_postgres::{Client, NoTls, SimpleQueryMessage};

use crate::Postgres;
use crate::secret::random_token;

pub(crate) struct Cluster {
    pub(super) folder: PathBuf,
    pub(super) url: String,
}

impl Cluster {
    pub(crate) fn start(settings: &[&str]) -> Self {
        let folder = std::env::temp_dir().join(format!("sealwax-{}", random_token::<8>().unwrap()));
        std::fs::create_dir(&folder).unwrap();
        let mut cluster = Self { folder, url: String::new() };
        cluster.url = cluster.control("start", settings);
        cluster
    }

    pub(super) fn control(&self, action: &str, settings: &[&str]) -> String {
        let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/peers/postgres"));
        let output = command.arg(action).arg(&self.folder).args(settings).output().unwrap();
        assert!(output.status.success(), "{action}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().into()
    }

    pub(crate) fn node(&self) -> Postgres {
        Postgres::new(&self.url).unwrap().with_timeout(Duration::from_secs(60))
    }

    pub(super) async fn client(&self) -> Client {
        let (client, connection) = tokio_postgres::connect(&self.url, NoTls).await.unwrap();
        tokio::spawn(connection);
        client
    }

    /// Waits for the server to get there.
    pub(super) async fn expect_soon(&self, sql: &str, expected: &[&str]) {
        for _ in 0..300 {
            if self.sql(sql).await == expected {
                return;
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        assert_eq!(self.sql(sql).await, expected);
    }

    /// The first column of each row.
    pub(super) async fn sql(&self, sql: &str) -> Vec<String> {
        let first = |message| match message {
            SimpleQueryMessage::Row(row) => row.get(0).map(String::from),
            _ => None,
        };
        self.client().await.simple_query(sql).await.unwrap().into_iter().filter_map(first).collect()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.control("stop", &[]);
        std::fs::remove_dir_all(&self.folder).unwrap();
    }
}
