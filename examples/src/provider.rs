//! An identity provider for trying things out. It believes whatever name you type, and keeps no session.

use std::{collections::HashMap, sync::Arc};

use axum::extract::{Form, RawQuery, State};
use axum::response::{Html, Response};
use axum::{Router, routing::get};
use sealwax_saml::issuing::{Claims, Issuer, RelyingParty};
use sealwax_saml::{
    Attribute, Binding, Endpoint, Error, MemoryReplayStore, NameId, PrivateKey, PublicKey, Status, SystemRandom,
    Timestamp,
};

use crate::common::{Fault, deliver, escape, message};

pub(crate) struct Provider {
    issuer: Issuer,
    key: PrivateKey,
    replays: MemoryReplayStore,
}

impl Provider {
    pub(crate) fn new(url: &str, key: PrivateKey, app_url: &str, app_key: &PublicKey) -> Result<Self, Error> {
        let acs = Endpoint::new(Binding::Post, &format!("{app_url}/saml/acs"))?;
        let app = RelyingParty::new(&format!("{app_url}/saml/metadata"), acs, [app_key.clone()])
            .with_logout_endpoint(Endpoint::new(Binding::Redirect, &format!("{app_url}/saml/slo"))?);
        let issuer = Issuer::new(url, &format!("{url}/sso")).with_logout_url(&format!("{url}/slo"));
        Ok(Self { issuer: issuer.with_relying_party(app), key, replays: MemoryReplayStore::new(10_000) })
    }

    pub(crate) fn metadata(&self) -> Result<String, Error> {
        let certificate = self.key.public_key().certificate().cloned();
        certificate.into_iter().fold(self.issuer.metadata(), |own, it| own.with_signing_certificate(it)).to_xml()
    }

    pub(crate) fn router(self) -> Router {
        Router::new().route("/sso", get(ask).post(log_in)).route("/slo", get(log_out)).with_state(Arc::new(self))
    }
}

/// The form posts to the same URL, so the request comes back with it.
async fn ask(State(provider): State<Arc<Provider>>, query: RawQuery) -> Result<Html<String>, Fault> {
    let request = provider.issuer.validate_request(&message(query)?, Timestamp::now())?;
    Ok(Html(format!(
        "<!DOCTYPE html><title>Test provider</title><h1>Test provider</h1><p>Log in to {} as anyone.</p>\
         <form method=post><p><label>Name <input name=name value=alice required></label></p>\
         <p><label>Groups <input name=groups value=\"staff admins\"></label></p><button>Log in</button></form>",
        escape(request.relying_party())
    )))
}

async fn log_in(
    State(provider): State<Arc<Provider>>,
    query: RawQuery,
    Form(form): Form<HashMap<String, String>>,
) -> Result<Response, Fault> {
    let (field, now) = (|name| form.get(name).map_or("", String::as_str), Timestamp::now());
    let request = provider.issuer.validate_request(&message(query)?, now)?;
    let groups = Attribute::new("groups", field("groups").split_whitespace());
    let claims = Claims::new(NameId::new(field("name"))).with_attribute(groups);
    Ok(deliver(provider.issuer.respond(&request, &claims, now, &SystemRandom)?.sign(&provider.key, &SystemRandom)?))
}

async fn log_out(State(provider): State<Arc<Provider>>, query: RawQuery) -> Result<Response, Fault> {
    let (logout, now) = (provider.issuer.single_logout(), Timestamp::now());
    let request = logout.validate_request(&message(query)?, now)?.allow_retry(&provider.replays);
    Ok(deliver(logout.respond(&request, &Status::success(), now, &SystemRandom)?.sign(&provider.key)?))
}
