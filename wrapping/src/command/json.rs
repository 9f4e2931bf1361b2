//! The JSON that the manifest and the adapters share.

use std::{fs, path::Path};

use sealwax_wrapping::{Campaign, Claims, settings};
use serde_json::{Value, json};

use crate::Fault;

/// `file` gets a key's or a certificate's name and text, and returns what stands for it.
pub(crate) fn settings(
    campaign: &Campaign,
    file: impl Fn(&str, &str) -> Result<String, Fault>,
) -> Result<Value, Fault> {
    Ok(json!({
        "now": campaign.now().to_string(),
        "idp_entity_id": settings::IDP_ENTITY_ID,
        "idp_certificate": file("idp.crt", settings::IDP_CERTIFICATE)?,
        "sender_certificate": file("sender.crt", settings::SENDER_CERTIFICATE)?,
        "sp_entity_id": settings::SP_ENTITY_ID,
        "sp_key": file("sp.key", settings::SP_KEY)?,
        "sp_certificate": file("sp.crt", settings::SP_CERTIFICATE)?,
        "acs_url": settings::ACS_URL,
        "logout_url": settings::LOGOUT_URL,
        "token_url": settings::TOKEN_URL,
        "request_id": settings::REQUEST_ID,
        "resolve_id": settings::RESOLVE_ID,
    }))
}

pub(crate) fn from_claims(claims: &Claims) -> Value {
    json!({
        "issuer": claims.issuer(),
        "name_id": claims.name_id(),
        "session_indexes": claims.session_indexes(),
        "attributes": claims.attributes(),
        "payload": claims.payload(),
    })
}

/// What is missing or null is empty. A value that is no text counts as its JSON, and so differs from what was signed.
pub(crate) fn to_claims(value: &Value) -> Claims {
    let text = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let texts = |value: &Value| match value {
        Value::Null => Vec::new(),
        Value::Array(values) => values.iter().map(text).collect(),
        one => vec![text(one)],
    };
    let claims = Claims::new(text(&value["issuer"]), text(&value["name_id"]));
    let mut claims = texts(&value["session_indexes"]).into_iter().fold(claims, Claims::with_session_index);
    for (name, values) in value["attributes"].as_object().into_iter().flatten() {
        claims = texts(values).into_iter().fold(claims, |claims, value| claims.with_attribute(name, value));
    }
    texts(&value["payload"]).into_iter().fold(claims, Claims::with_payload)
}

/// Returns `name`, for the manifest.
pub(crate) fn save(folder: &Path, name: &str, content: &str) -> Result<String, Fault> {
    let path = folder.join(name);
    let written = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(&path, content));
    written.map(|()| name.into()).map_err(|error| format!("cannot write {}: {error}", path.display()).into())
}
