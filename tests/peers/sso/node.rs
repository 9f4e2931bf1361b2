//! One application process for the checks in this folder, which set it up through the environment.

use std::{env, error::Error, fs, time::Duration};

use axum::{Router, response::Html, routing::get, serve::ListenerExt};
use sealwax_axum::saml::{AuthnRequest, Binding, IdentityProvider, PrivateKey, ServiceProvider};
use sealwax_axum::{MetadataSource, Redis, Sso, Store, User};

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let (url, keys, metadata) = (env::var("APP_URL")?, env::var("KEYS")?, env::var("IDP_METADATA")?);
    let key = |name| -> Result<_, Box<dyn Error>> {
        let key = PrivateKey::load(fs::read(format!("{keys}/{name}.key"))?)?;
        Ok(key.with_certificate(fs::read(format!("{keys}/{name}.crt"))?)?)
    };
    let is_set = |name| env::var_os(name).is_some();

    let sp = ServiceProvider::new(&format!("{url}/saml/metadata"), &format!("{url}/saml/acs"));
    let mut builder = Sso::builder(sp.with_decryption_key(key("sp-encryption")?));
    if !is_set("UNSIGNED") {
        builder = builder.with_signing_key(key("sp")?);
    }
    if is_set("POST_REQUESTS") {
        builder = builder.with_request(AuthnRequest::new().with_binding(Binding::Post));
    }
    if let Ok(limit) = env::var("PENDING_LIMIT") {
        builder = builder.with_pending_limit(limit.parse()?);
    }
    if let Ok(url) = env::var("REDIS_URL") {
        let timeout = Duration::from_secs(env::var("REDIS_TIMEOUT")?.parse()?);
        builder = builder.with_store(Store::redis(Redis::new(&url)?.with_timeout(timeout)));
    }
    let sso = builder.build()?;
    let encrypted = is_set("ENCRYPTED");
    let configure = move |provider: IdentityProvider| match encrypted {
        true => provider.allowing_unsolicited().requiring_encryption(),
        false => provider.allowing_unsolicited(),
    };
    let fetch = move || std::future::ready(fs::read(&metadata));
    sso.follow(MetadataSource::unsigned([env::var("IDP_ID")?], fetch).configuring(configure)).await?;

    let home = async |user: Option<User>| Html(if user.is_some() { "<h1>in</h1>" } else { "<h1>out</h1>" });
    let account = async |user: User| {
        let name: String = user.attribute_values("uid").collect::<String>().replace('<', "&lt;");
        Html(format!("<h1>{name}</h1><form method=post action=/saml/logout><button>Log out</button></form>"))
    };
    let app = sso.attach(Router::new().route("/", get(home)).route("/account", get(account)));
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", env::var("PORT")?.parse()?)).await?;
    Ok(axum::serve(listener.tap_io(|stream| drop(stream.set_nodelay(true))), app).await?)
}
