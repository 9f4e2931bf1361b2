//! Taking a SAML message from a request.

use axum::body::Bytes;
use axum::extract::Request;
use axum::http::{Method, Uri};
use sealwax_saml::{Error, Limits, Message};

use super::body::read_body;
use super::refusal::Refusal;
use crate::steps::app::{App, Received};

/// A message that is still encoded.
pub(super) enum Incoming {
    Form(Bytes),
    Query(String),
}

pub(super) fn parameter(uri: &Uri, name: &str) -> Option<String> {
    let mut fields = form_urlencoded::parse(uri.query()?.as_bytes());
    fields.find(|(found, _)| found == name).map(|(_, value)| value.into_owned())
}

impl Incoming {
    pub(super) async fn read(app: &App, request: Request) -> Result<Self, Refusal> {
        Ok(match *request.method() {
            Method::POST => Self::Form(read_body(request.into_body(), app.settings.body_limit).await?),
            _ => Self::Query(request.uri().query().unwrap_or_default().into()),
        })
    }

    pub(super) fn fields(&self) -> &[u8] {
        match self {
            Self::Form(form) => form,
            Self::Query(query) => query.as_bytes(),
        }
    }

    pub(super) fn is_answer(&self) -> bool {
        self.fields().split(|&byte| byte == b'&').any(|field| field.starts_with(b"SAMLResponse="))
    }

    pub(super) async fn decode(self, app: &App) -> Result<Received, Error> {
        let limits = Limits::message().with_input_bytes(app.settings.body_limit);
        let decode = move || {
            let message = match self {
                Self::Form(form) => Message::from_form(&form, limits)?,
                Self::Query(query) => Message::from_query(&query, limits)?,
            };
            Ok(Received::of(message))
        };
        app.workers.run(decode).await
    }
}
