//! What both examples use.

use axum::extract::RawQuery;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use sealwax_saml::{Delivery, Error, Limits, Message, PrivateKey};
use tokio::net::TcpListener;

pub(crate) async fn listen(argument: usize, default: &str) -> Result<TcpListener, String> {
    let port = std::env::args().nth(argument).unwrap_or_else(|| default.into());
    TcpListener::bind(format!("127.0.0.1:{port}")).await.map_err(|fault| format!("cannot listen on {port:?}: {fault}"))
}

/// These keys are public. Never use them for anything else.
pub(crate) fn key(name: &str) -> Result<PrivateKey, Box<dyn std::error::Error>> {
    let read = |ending| std::fs::read(format!("{}/../tests/keys/{name}.{ending}", env!("CARGO_MANIFEST_DIR")));
    Ok(PrivateKey::load(read("key")?)?.with_certificate(read("crt")?)?)
}

pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

pub(crate) fn message(RawQuery(query): RawQuery) -> Result<Message<'static>, Error> {
    Message::from_query(&query.unwrap_or_default(), Limits::message())
}

pub(crate) fn deliver(delivery: Delivery) -> Response {
    let no_store = [(header::CACHE_CONTROL, "no-store")];
    match delivery {
        Delivery::Redirect(url) => (no_store, Redirect::to(&url)).into_response(),
        Delivery::Post(form) => {
            let policy = [(header::CONTENT_SECURITY_POLICY, form.content_security_policy())];
            (no_store, policy, Html(form.to_html())).into_response()
        }
    }
}

/// Shown in full, as plain text. A real provider would log it instead.
pub(crate) struct Fault(Error);

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Fault {
    fn into_response(self) -> Response {
        (StatusCode::BAD_REQUEST, format!("{}: {}", self.0.code(), self.0)).into_response()
    }
}
