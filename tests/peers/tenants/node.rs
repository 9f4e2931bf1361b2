//! One application process with tenants, for the checks in this folder, which set it up through the environment.

use std::{env, error::Error, fs, future::ready, io, time::Duration};

use axum::{Router, routing::get, serve::ListenerExt};
use sealwax_axum::tenants::{Provider, TenantSettings, Tenants};
use sealwax_axum::{Postgres, Store, User};

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// Stands for a table. Each look-up decodes a row, as one from a database would.
enum Rows {
    /// A file for each tenant.
    Folder(String),
    /// This many tenants from `t0` on, which differ from this row in their IDs. They take no memory here.
    Numbered(usize, Box<TenantSettings>, String),
}

impl Rows {
    fn look_up(&self, name: &str) -> Outcome<Option<TenantSettings>> {
        let row = match self {
            Self::Folder(folder) => match fs::read_to_string(format!("{folder}/{name}")) {
                Err(fault) if fault.kind() == io::ErrorKind::NotFound => None,
                row => Some(row?),
            },
            Self::Numbered(count, settings, row) => {
                let number = name.strip_prefix('t').and_then(|it| it.parse::<usize>().ok()).filter(|it| it < count);
                number.map(|number| row.replacen(settings.id(), &format!("{number:032x}"), 1))
            }
        };
        Ok(row.as_deref().map(TenantSettings::decode).transpose()?)
    }
}

#[tokio::main]
async fn main() -> Outcome<()> {
    tracing_subscriber::fmt().with_writer(io::stderr).init();
    let rows = match env::var("TENANTS") {
        Ok(count) => {
            let settings =
                TenantSettings::new()?.with_provider(Provider::from_metadata(fs::read(env::var("IDP_METADATA")?)?)?);
            Rows::Numbered(count.parse()?, settings.clone().into(), settings.encode()?)
        }
        Err(_) => Rows::Folder(env::var("ROWS")?),
    };
    let mut builder =
        Tenants::builder(&env::var("PATTERN")?, move |name| ready(rows.look_up(&name))).with_share(100_000);
    if let Ok(url) = env::var("DATABASE_URL") {
        builder = builder.with_store(Store::postgres(Postgres::new(&url)?.with_timeout(Duration::from_secs(20))));
    }
    if let Ok(seconds) = env::var("REFRESH") {
        builder = builder.with_refresh(Duration::from_secs(seconds.parse()?));
    }
    let who = async |user: Option<User>| user.and_then(|it| it.tenant().map(String::from)).unwrap_or_default();
    let app = builder.build()?.attach(Router::new().route("/", get(who)));
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", env::var("PORT")?.parse()?)).await?;
    Ok(axum::serve(listener.tap_io(|stream| drop(stream.set_nodelay(true))), app).await?)
}
