//! A few connections, each with one statement at a time, so that one that waits for a lock holds up no other.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sealwax_saml::Error;
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tokio_postgres::Row;
use tokio_postgres::error::Severity;
use tokio_postgres::types::{ToSql, Type};

use super::connection::{Connection, Settings, failure, unusable};

/// It is never prepared under a name, so it takes one round trip and passes through a pooler.
pub(super) struct Statement {
    sql: &'static str,
    values: Vec<(Box<dyn ToSql + Send + Sync>, Type)>,
}

impl Statement {
    pub(super) fn new(sql: &'static str) -> Self {
        Self { sql, values: Vec::new() }
    }

    pub(super) fn with(mut self, value: impl ToSql + Send + Sync + 'static, kind: Type) -> Self {
        self.values.push((Box::new(value), kind));
        self
    }
}

pub(super) struct Pool {
    pub(super) settings: Settings,
    turns: Arc<Semaphore>,
    idle: Mutex<Vec<Connection>>,
}

impl Pool {
    pub(super) fn new(settings: Settings) -> Self {
        let turns = Arc::new(Semaphore::new(settings.most_connections.clamp(1, Semaphore::MAX_PERMITS)));
        Self { settings, turns, idle: Mutex::default() }
    }

    pub(super) async fn run(self: &Arc<Self>, statement: Statement) -> Result<Vec<Row>, Error> {
        let (pool, limit) = (self.clone(), self.settings.timeout);
        let no_answer = move || unusable(format_args!("no answer within {limit:?}"));
        let queued = async {
            let turn = self.turns.clone().acquire_owned().await.map_err(unusable)?;
            // A task with time of its own. Otherwise each visitor who hangs up, and each operation that has spent
            // its time in the queue, would cost a connection.
            let task = tokio::spawn(async move {
                let _turn = turn;
                timeout(limit, pool.attempt(&statement)).await.unwrap_or_else(|_| {
                    // If the server has gone without a word, each of these would take as long to show it.
                    pool.idle().clear();
                    Err(no_answer())
                })
            });
            task.await.map_err(unusable)?
        };
        timeout(limit, queued).await.map_err(|_| no_answer())?
    }

    /// A connection is kept only after a success, since the host name may lead to a new primary by now.
    async fn attempt(&self, statement: &Statement) -> Result<Vec<Row>, Error> {
        let idle = self.idle().pop();
        if let Some(connection) = idle {
            match self.query(connection, statement).await {
                // A repeat can refuse a good message, never accept a used one.
                Err(fault) if has_lost_connection(&fault) => {}
                outcome => return outcome.map_err(failure),
            }
        }
        self.query(self.settings.connect().await?, statement).await.map_err(failure)
    }

    async fn query(&self, connection: Connection, statement: &Statement) -> Result<Vec<Row>, tokio_postgres::Error> {
        let values = statement.values.iter().map(|(value, kind)| (&**value as &(dyn ToSql + Sync), kind.clone()));
        let values: Vec<_> = values.collect();
        // It returns when the server is ready again, and so after the commit.
        let rows = connection.client.query_typed(&self.settings.with_names(statement.sql), &values).await?;
        self.idle().push(connection);
        Ok(rows)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Connection>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn has_lost_connection(fault: &tokio_postgres::Error) -> bool {
    fault.as_db_error().is_none_or(|answer| answer.parsed_severity() == Some(Severity::Fatal))
}
