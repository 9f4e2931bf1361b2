//! Making the tables once, and knowing their version.

use sealwax_saml::Error;
use sealwax_saml::c14n::error;
use tokio_postgres::Client;
use tokio_postgres::error::SqlState;

use super::connection::{Settings, failure};

const VERSION: i32 = 1;

/// One transaction, under a lock, since IF NOT EXISTS alone fails when two nodes come at once.
const CREATE: &str = concat!(
    "DO $create$ BEGIN
PERFORM pg_advisory_xact_lock(hashtext('sealwax_schema'), 0);
CREATE TABLE IF NOT EXISTS sealwax_schema (version integer PRIMARY KEY);
IF EXISTS (SELECT FROM sealwax_schema) THEN RETURN; END IF;
INSERT INTO sealwax_schema VALUES (1);
",
    include_str!("schema.sql"),
    "END $create$"
);

/// It looks first, so that a role needs the right to create only once.
pub(super) async fn prepare(client: &Client, settings: &Settings) -> Result<(), Error> {
    let mut found = version(client, settings).await.map_err(failure)?;
    if found.is_none() {
        client.batch_execute(&settings.with_names(CREATE)).await.map_err(failure)?;
        found = version(client, settings).await.map_err(failure)?;
    }
    match found.unwrap_or_default() {
        VERSION => Ok(()),
        found => Err(error!(
            Store,
            "expected version {VERSION} in PostgreSQL's table {}_schema, found {found}, which a later release wrote; upgrade this node",
            settings.prefix
        )),
    }
}

async fn version(client: &Client, settings: &Settings) -> Result<Option<i32>, tokio_postgres::Error> {
    match client.query_typed(&settings.with_names("SELECT max(version) FROM sealwax_schema"), &[]).await {
        Ok(rows) => rows.first().map_or(Ok(None), |row| row.try_get(0)),
        Err(fault) if fault.code() == Some(&SqlState::UNDEFINED_TABLE) => Ok(None),
        Err(fault) => Err(fault),
    }
}
