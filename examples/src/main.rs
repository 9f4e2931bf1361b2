//! Starts an application and a test identity provider on loopback.
//!
//! `cargo run -p sealwax-examples [APP_PORT PROVIDER_PORT]`

mod app;
mod common;
mod provider;

use std::error::Error;

use crate::common::{key, listen};

#[tokio::main]
async fn main() -> std::process::ExitCode {
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let Err(fault) = run().await else { return std::process::ExitCode::SUCCESS };
    eprintln!("error: {fault}\nusage: cargo run -p sealwax-examples [APP_PORT PROVIDER_PORT]");
    std::process::ExitCode::FAILURE
}

async fn run() -> Result<(), Box<dyn Error>> {
    let (app_listener, provider_listener) = (listen(1, "3000").await?, listen(2, "3001").await?);
    // Two names for loopback make two sites, so the browser treats cookies as it does in production.
    let app_url = format!("http://127.0.0.1:{}", app_listener.local_addr()?.port());
    let provider_url = format!("http://localhost:{}", provider_listener.local_addr()?.port());

    let (app_key, provider_key) = (key("sp")?, key("idp")?);

    let provider = provider::Provider::new(&provider_url, provider_key, &app_url, app_key.public_key())?;
    let app = app::router(&app_url, &provider.metadata()?, app_key)?;
    println!("Open {app_url}/");
    tokio::try_join!(axum::serve(app_listener, app), axum::serve(provider_listener, provider.router()))?;
    Ok(())
}
