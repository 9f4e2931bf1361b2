//! One application process in a federation, which the checks in this folder set up through the environment.

use std::{env, error::Error, fs};

use axum::{Router, routing::get};
use sealwax_axum::saml::federation::{Contact, Details, Discovery, Localized};
use sealwax_axum::saml::{IdentityProvider, PrivateKey, PublicKey, ServiceProvider, Verifier};
use sealwax_axum::{Fetcher, MetadataSource, Sso, User};

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let (url, keys) = (env::var("APP_URL")?, env::var("KEYS")?);
    let file = |name| fs::read(format!("{keys}/{name}"));
    let key = PrivateKey::load(file("sp.key")?)?.with_certificate(file("sp.crt")?)?;
    let federation = Verifier::new(PublicKey::load_all(file("other.crt")?)?);
    let mut details = Details::default();
    details.display_names.push(Localized::new("en", "Example Library"));
    details.contacts.push(Contact::new("technical", "sso@example.com"));

    let sp = ServiceProvider::new(&format!("{url}/saml/metadata"), &format!("{url}/saml/acs"));
    let mut builder = Sso::builder(sp).with_signing_key(key).with_metadata(|it| it.with_details(details));
    if let Ok(url) = env::var("DISCOVERY") {
        builder = builder.with_discovery(Discovery::new(&url)?);
    }
    let root = env::var("TLS_ROOT").ok();
    if let Some(root) = &root {
        let fetcher =
            Fetcher::new().with_root_certificates(fs::read(root)?)?.allowing_network([127, 0, 0, 1].into(), 32)?;
        builder = builder.with_artifacts(fetcher.with_client_certificate(file("sp.crt")?, file("sp.key")?)?);
    }
    let source = match env::var("MDQ_PORT") {
        Ok(port) => {
            let fetcher = Fetcher::new().allowing_loopback_http(port.parse()?);
            MetadataSource::query(&fetcher, &format!("http://127.0.0.1:{port}/"), federation)?
        }
        Err(_) => {
            let path = env::var("AGGREGATE")?;
            MetadataSource::federation(federation, move || std::future::ready(fs::read(&path).map(Into::into)))
        }
    };
    let sso = builder.build()?;
    sso.follow(if root.is_some() { source.configuring(IdentityProvider::using_artifacts) } else { source }).await?;

    let account = async |user: User| user.attribute_values("eduPersonPrincipalName").collect::<Vec<_>>().join(" ");
    let app = sso.attach(Router::new().route("/account", get(account)));
    Ok(axum::serve(tokio::net::TcpListener::bind(("127.0.0.1", env::var("PORT")?.parse()?)).await?, app).await?)
}
