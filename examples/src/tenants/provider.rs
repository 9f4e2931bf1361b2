//! An identity provider for trying things out. Anyone can register an application, and log in as anyone.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::Router;
use axum::extract::{Form, RawQuery, State};
use axum::http::header;
use axum::middleware::from_fn_with_state;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use sealwax_saml::issuing::{Claims, Issuer, RelyingParty};
use sealwax_saml::{Binding, Endpoint, NameId, PrivateKey, SystemRandom, Timestamp, uris};

use crate::common::{Fault, deliver, escape, message};
use crate::pages::{page, protect, style, values};

const SITE: &str = "Test provider";

struct Provider {
    url: String,
    /// The second is not in its metadata.
    keys: [PrivateKey; 2],
    issuer: Mutex<Issuer>,
}

type Shared = State<Arc<Provider>>;
type Fields = Form<HashMap<String, String>>;

pub(crate) fn router(url: &str, keys: [PrivateKey; 2]) -> Router {
    let issuer = Mutex::new(Issuer::new(url, &format!("{url}/sso")));
    Router::new()
        .route("/", get(async |State(provider): Shared| provider.home("")).post(register))
        .route("/style.css", get(style))
        .route("/metadata", get(metadata))
        .route("/sso", get(ask).post(log_in))
        .layer(from_fn_with_state(url.to_owned(), protect))
        .with_state(Arc::new(Provider { url: url.into(), keys, issuer }))
}

impl Provider {
    fn issuer(&self) -> MutexGuard<'_, Issuer> {
        self.issuer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `notice` is HTML.
    fn home(&self, notice: &str) -> Html<String> {
        let body = format!(
            "{notice}<div class=columns><section><h2>Register an application</h2><form method=post>\
             <label>Entity ID <input name=entity_id required></label><label>ACS URL <input name=acs_url required></label>\
             <button>Register</button></form></section><section><h2>Our metadata</h2>{}\
             <p><a href=/metadata download=provider.xml>Download it</a></p></section></div>",
            values(&[("URL", &format!("{}/metadata", self.url))])
        );
        page(SITE, "Applications", &body)
    }
}

async fn register(State(provider): Shared, Form(form): Fields) -> Result<Html<String>, Fault> {
    let field = |name| form.get(name).map_or("", String::as_str);
    let party = RelyingParty::new(field("entity_id"), Endpoint::new(Binding::Post, field("acs_url"))?, []);
    let mut issuer = provider.issuer();
    *issuer = issuer.clone().with_relying_party(party.allowing_unsigned_requests());
    Ok(provider.home(&format!("<p class=good>Registered {}</p>", escape(field("entity_id")))))
}

async fn metadata(State(provider): Shared) -> Result<impl IntoResponse, Fault> {
    let (own, certificate) = (provider.issuer().metadata(), provider.keys[0].public_key().certificate().cloned());
    let xml = certificate.into_iter().fold(own, |own, it| own.with_signing_certificate(it)).to_xml()?;
    Ok(([(header::CONTENT_TYPE, "application/samlmetadata+xml")], xml))
}

/// The form posts to the same URL, so the request comes back with it.
async fn ask(State(provider): Shared, query: RawQuery) -> Result<Html<String>, Fault> {
    let request = provider.issuer().validate_request(&message(query)?, Timestamp::now())?;
    let body = format!(
        "<section><p class=hint>Log in to {} as anyone.</p><form method=post>\
         <label>Email <input name=email required autofocus></label><label>Make a mistake <select name=mistake>\
         <option value=none>None<option value=key>Sign with a key that is not in the metadata\
         <option value=clock>Run the clock an hour ahead</select></label><button>Log in</button></form></section>",
        escape(request.relying_party())
    );
    Ok(page(SITE, "Log in", &body))
}

async fn log_in(State(provider): Shared, query: RawQuery, Form(form): Fields) -> Result<Response, Fault> {
    let (field, issuer, now) = (|name| form.get(name).map_or("", String::as_str), provider.issuer(), Timestamp::now());
    let request = issuer.validate_request(&message(query)?, now)?;
    let (key, now) = match field("mistake") {
        "key" => (&provider.keys[1], now),
        "clock" => (&provider.keys[0], Timestamp::from_unix_seconds(now.unix_seconds() + 3600)),
        _ => (&provider.keys[0], now),
    };
    let claims = Claims::new(NameId::new(field("email")).with_format(uris::NAME_ID_EMAIL));
    Ok(deliver(issuer.respond(&request, &claims, now, &SystemRandom)?.sign(key, &SystemRandom)?))
}
