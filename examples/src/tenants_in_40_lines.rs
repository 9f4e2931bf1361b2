//! Every customer in the table `customers (name text primary key, sso text not null)` gets single sign-on at its own subdomain.

use std::{env, error::Error, fs};

use axum::{Router, routing::get};
use sealwax_axum::tenants::{TenantSettings, Tenants};
use sealwax_axum::{Postgres, Store, User, saml::PrivateKey};

async fn look_up(name: String) -> Result<Option<TenantSettings>, Box<dyn Error>> {
    // Or your pool. The row says whom to trust, so use TLS unless the database is on this machine.
    let url = env::var("DATABASE_URL")?;
    let (database, connection) = tokio_postgres::connect(&url, tokio_postgres::NoTls).await?;
    tokio::spawn(connection);
    let row = database.query_opt("SELECT sso FROM customers WHERE name = $1", &[&name]).await?;
    Ok(row.map(|row| TenantSettings::decode(row.get("sso"))).transpose()?)
}

async fn home(user: User) -> String {
    format!("Account {} at {}", user.account_key().unwrap_or("none"), user.tenant().unwrap_or_default())
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    tracing_subscriber::fmt().init(); // The reason for a refusal goes only to the log.
    let tenants = Tenants::builder("https://{tenant}.example.com", look_up)
        .with_store(Store::postgres(Postgres::new(&env::var("DATABASE_URL")?)?))
        .with_signing_key(PrivateKey::load(fs::read("sp.key")?)?.with_certificate(fs::read("sp.crt")?)?)
        .build()?;
    let app = tenants.attach(Router::new().route("/", get(home)));
    Ok(axum::serve(tokio::net::TcpListener::bind(env::var("LISTEN")?).await?, app).await?)
}
