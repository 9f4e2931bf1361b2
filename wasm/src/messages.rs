//! Messages, names and times as JavaScript hands them over.

use std::time::Duration;

use sealwax_saml::{Error, Message, NameId, Timestamp};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::input::{Form, Input};
use crate::{Result, json};

#[wasm_bindgen]
impl Input {
    /// What a server needs in order to route a message and find its pending request.
    pub fn peek(&self) -> Result<String> {
        let message = self.message()?;
        let (issuer, in_response_to) = (message.unverified_issuer(), message.unverified_in_response_to());
        json(&(issuer, in_response_to, message.relay_state(), message.is_logout_request()))
    }
}

impl Input {
    pub(crate) fn message(&self) -> Result<Message<'_>, Error> {
        match self.form {
            Form::Bytes | Form::Text => self.document().map(Message::from_document),
            Form::Base64 => Message::from_base64(self.text()?, self.limits),
            Form::Body => Message::from_form(&self.bytes, self.limits),
            Form::Query => Message::from_query(self.text()?, self.limits),
        }
    }
}

#[wasm_bindgen]
pub struct Name(pub(crate) NameId);

#[wasm_bindgen]
impl Name {
    #[wasm_bindgen(constructor)]
    pub fn new(
        value: String,
        format: Option<String>,
        name_qualifier: Option<String>,
        sp_name_qualifier: Option<String>,
        sp_provided_id: Option<String>,
    ) -> Self {
        let name_id = format.into_iter().fold(NameId::new(value), NameId::with_format);
        let name_id = name_qualifier.into_iter().fold(name_id, NameId::with_name_qualifier);
        let name_id = sp_name_qualifier.into_iter().fold(name_id, NameId::with_sp_name_qualifier);
        Self(sp_provided_id.into_iter().fold(name_id, NameId::with_sp_provided_id))
    }
}

/// From `Date.getTime()`.
pub(crate) fn instant(milliseconds: f64) -> Timestamp {
    let milliseconds = milliseconds as i64;
    let fraction = Duration::from_millis(milliseconds.rem_euclid(1000).unsigned_abs());
    Timestamp::from_unix_seconds(milliseconds.div_euclid(1000)).saturating_add(fraction)
}
