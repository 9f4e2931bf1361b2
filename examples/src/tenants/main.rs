//! Starts a product in small, whose customers each bring an identity provider, and a test provider, on loopback.
//!
//! `cargo run -p sealwax-examples --bin tenants-demo [APP_PORT PROVIDER_PORT]`

mod admin;
#[path = "../common.rs"]
mod common;
mod customers;
mod front;
mod pages;
mod provider;
mod setup_page;
mod test_login;

use std::{convert::Infallible, error::Error, future::ready, sync::Arc};

use axum::Router;
use axum::middleware::{from_fn_with_state, map_response_with_state};
use sealwax_axum::Fetcher;
use sealwax_axum::tenants::Tenants;

use crate::common::{key, listen};
use crate::customers::Customers;

#[derive(Clone)]
struct Product {
    url: String,
    provider_url: String,
    customers: Arc<Customers>,
    tenants: Tenants,
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let Err(fault) = run().await else { return std::process::ExitCode::SUCCESS };
    eprintln!("error: {fault}\nusage: cargo run -p sealwax-examples --bin tenants-demo [APP_PORT PROVIDER_PORT]");
    std::process::ExitCode::FAILURE
}

async fn run() -> Result<(), Box<dyn Error>> {
    let (app_listener, provider_listener) = (listen(1, "3000").await?, listen(2, "3001").await?);
    let provider_port = provider_listener.local_addr()?.port();
    // Two names for loopback make two sites, so the browser treats cookies as it does in production.
    let url = format!("http://127.0.0.1:{}", app_listener.local_addr()?.port());
    let provider_url = format!("http://localhost:{provider_port}");

    let customers = Arc::new(Customers::default());
    let table = customers.clone();
    let look_up = move |name: String| ready(Ok::<_, Infallible>(table.get(&name).map(|it| it.settings)));
    let tenants = Tenants::builder(&format!("{url}/t/{{tenant}}"), look_up)
        // A real product keeps the default, which fetches only over HTTPS from public addresses.
        .with_fetcher(Fetcher::new().allowing_loopback_http(provider_port))
        .build()?;

    let provider = provider::router(&provider_url, [key("idp")?, key("other")?]);
    println!("Open {url}/");
    let app = router(Product { url, provider_url, customers, tenants });
    tokio::try_join!(axum::serve(app_listener, app), axum::serve(provider_listener, provider))?;
    Ok(())
}

fn router(product: Product) -> Router {
    let own = Router::new().merge(front::routes()).merge(admin::routes()).merge(test_login::routes());
    // The provider's POST comes from another site, so the check of origins must not be around the SAML routes.
    let own = own.layer(from_fn_with_state(product.url.clone(), pages::protect));
    let all = product.tenants.attach(own);
    all.layer(map_response_with_state(product.clone(), test_login::catch_failure)).with_state(product)
}
