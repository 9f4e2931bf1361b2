//! From a URL to a connection that is fit for use.

use std::error::Error as _;
use std::{io, net::IpAddr, time::Duration};

use sealwax_saml::Error;
use sealwax_saml::c14n::error;
use tokio::task::JoinSet;
use tokio_postgres::config::{Host, SslMode, TargetSessionAttrs};
use tokio_postgres::{Client, Config, NoTls};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::schema;
use crate::tls::{Roots, certificate_fault};

#[derive(Clone)]
pub(super) struct Settings {
    config: Config,
    pub(super) roots: Roots,
    pub(super) prefix: String,
    pub(super) timeout: Duration,
    pub(super) most_connections: usize,
}

pub(super) struct Connection {
    pub(super) client: Client,
    /// Dropping it closes the socket, even while an answer is awaited.
    _driver: JoinSet<Result<(), tokio_postgres::Error>>,
}

impl Settings {
    pub(super) fn new(url: &str) -> Result<Self, Error> {
        // The client knows neither name, and our `require` does what they ask.
        let url = ["sslmode=verify-full", "sslmode=verify-ca"]
            .iter()
            .fold(url.into(), |url: String, mode| url.replace(mode, "sslmode=require"));
        // The parser's own message could quote a part of the password.
        let config = url.parse::<Config>().ok().filter(|it| !it.get_hosts().is_empty());
        let mut config = config.ok_or_else(|| {
            error!(
                Config,
                "expected a PostgreSQL URL such as postgres://user:password@host:5432/database?sslmode=require, with the password percent-encoded; for sslrootcert, use with_root_certificates"
            )
        })?;
        if config.get_ssl_mode() == SslMode::Prefer {
            config.ssl_mode(if is_local(&config) { SslMode::Disable } else { SslMode::Require });
        }
        // A standby could show a login that has ended.
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
        if config.get_application_name().is_none() {
            config.application_name("sealwax");
        }
        let (prefix, timeout) = ("sealwax".into(), Duration::from_secs(5));
        Ok(Self { config, roots: Roots::default(), prefix, timeout, most_connections: 8 })
    }

    /// For `lock_timeout`, so that the server also gives up on what we have given up on.
    pub(super) fn longest_wait(&self) -> i64 {
        self.timeout.as_millis().clamp(1, i32::MAX as u128) as i64
    }

    pub(super) fn with_names(&self, sql: &str) -> String {
        sql.replace("sealwax_", &format!("{}_", self.prefix))
    }

    pub(super) async fn connect(&self) -> Result<Connection, Error> {
        let (mut config, mut driver) = (self.config.clone(), JoinSet::new());
        if config.get_connect_timeout().is_none() {
            // So that a silent address leaves time for the next.
            config.connect_timeout(self.timeout / (config.get_hosts().len() as u32 + 1));
        }
        let client = if config.get_ssl_mode() == SslMode::Disable {
            let (client, connection) = config.connect(NoTls).await.map_err(failure)?;
            driver.spawn(connection);
            client
        } else {
            let mut tls = self.roots.client().map_err(unusable)?;
            // A server demands it for sslnegotiation=direct.
            tls.alpn_protocols = vec![b"postgresql".into()];
            let (client, connection) = config.connect(MakeRustlsConnect::new(tls)).await.map_err(failure)?;
            driver.spawn(connection);
            client
        };
        check_server(&client).await.map_err(failure)?;
        schema::prepare(&client, self).await?;
        Ok(Connection { client, _driver: driver })
    }
}

fn is_local(config: &Config) -> bool {
    let is_local = |host: &Host| match host {
        Host::Tcp(name) => name == "localhost" || name.parse().is_ok_and(|address: IpAddr| address.is_loopback()),
        #[cfg(unix)]
        Host::Unix(_) => true,
    };
    config.get_hosts().iter().all(is_local) && config.get_hostaddrs().iter().all(IpAddr::is_loopback)
}

async fn check_server(client: &Client) -> Result<(), tokio_postgres::Error> {
    let sql = "SELECT current_setting('fsync') = 'on', current_setting('transaction_isolation') = 'read committed'";
    for row in client.query_typed(sql, &[]).await? {
        if !row.try_get(0)? {
            tracing::warn!("PostgreSQL may forget replay entries; set fsync = on");
        }
        // A write must see what happened while it waited for its locks.
        if !row.try_get(1)? {
            client.batch_execute("SET default_transaction_isolation = 'read committed'").await?;
        }
    }
    Ok(())
}

/// It leaves out a server's DETAIL, which may quote a row.
pub(super) fn failure(fault: tokio_postgres::Error) -> Error {
    let certificate = fault.source().and_then(|cause| cause.downcast_ref::<io::Error>()).and_then(certificate_fault);
    match (fault.as_db_error(), certificate, fault.source()) {
        (Some(answer), ..) => unusable(format_args!("{} (SQLSTATE {})", answer.message(), answer.code().code())),
        (_, Some(problem), _) => unusable(format_args!("its TLS certificate {problem}; see with_root_certificates")),
        (.., Some(cause)) => unusable(format_args!("{fault}: {cause}")),
        _ => unusable(&fault),
    }
}

pub(super) fn unusable(cause: impl std::fmt::Display) -> Error {
    error!(Store, "PostgreSQL cannot be used, so nothing is accepted until it can: {cause}")
}

#[cfg(test)]
mod tests {
    use sealwax_saml::ErrorCode;

    use super::*;

    #[test]
    fn plain_text_is_used_only_on_request_or_on_this_machine() {
        for (rest, expected) in [
            ("db.example.com/shop", SslMode::Require),
            ("db.example.com/shop?sslmode=prefer", SslMode::Require),
            ("localhost,db.example.com/shop", SslMode::Require),
            ("localhost/shop?hostaddr=192.0.2.1", SslMode::Require),
            ("localhost/shop?sslmode=require", SslMode::Require),
            ("localhost/shop?sslmode=verify-ca", SslMode::Require),
            ("localhost/shop?sslmode=verify-full", SslMode::Require),
            ("db.example.com/shop?sslmode=disable", SslMode::Disable),
            ("localhost/shop", SslMode::Disable),
            ("[::1]:5432/shop", SslMode::Disable),
        ] {
            assert_eq!(
                Settings::new(&format!("postgres://me@{rest}")).unwrap().config.get_ssl_mode(),
                expected,
                "{rest}"
            );
        }
    }

    #[test]
    fn a_bad_url_is_refused_without_its_password() {
        for url in [
            "",
            "redis://me:hunter2@db",
            "postgres://me:hunter2/x",
            "postgres://me:x@db?hunter2=1",
            "host=db password=a hunter2=b",
        ] {
            let fault = Settings::new(url).err().expect(url);
            assert!(fault.code() == ErrorCode::Config && !format!("{fault:?}").contains("hunter2"), "{url}");
        }
    }
}
