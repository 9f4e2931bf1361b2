//! The application: all that one of your own needs.

use axum::{Router, response::Html, routing::get};
use sealwax_axum::saml::{Document, Error, IdentityProvider, Metadata, PrivateKey, ServiceProvider, Timestamp};
use sealwax_axum::{Sso, User};

use crate::common::escape;

pub(crate) fn router(url: &str, provider_metadata: &str, key: PrivateKey) -> Result<Router, Error> {
    let metadata = Metadata::from_unsigned(&Document::new(provider_metadata.as_bytes())?, Timestamp::now())?;
    let mut sp = ServiceProvider::new(&format!("{url}/saml/metadata"), &format!("{url}/saml/acs"));
    sp.add_identity_provider(IdentityProvider::from_metadata(metadata.only_identity_provider()?)?)?;
    let sso = Sso::builder(sp).with_signing_key(key).build()?;
    Ok(sso.attach(Router::new().route("/", get(home)).route("/account", get(account))))
}

async fn home(user: Option<User>) -> Html<String> {
    let state = if user.is_some() { "logged in" } else { "not logged in" };
    Html(format!("<!DOCTYPE html><title>Example</title><h1>You are {state}</h1><a href=/account>Your account</a>"))
}

async fn account(user: User) -> Html<String> {
    let name = escape(user.name_id().map_or("you", |name| name.value()));
    let groups = escape(&user.attribute_values("groups").collect::<Vec<_>>().join(", "));
    Html(format!(
        "<!DOCTYPE html><title>Account</title><h1>Hello, {name}</h1><p>Groups: {groups}</p>\
         <form method=post action=/saml/logout><button>Log out</button></form>"
    ))
}
