//! What the TypeScript in `js/` calls. That layer checks the arguments' types, and is the only public one.
//!
//! Results and refusals cross as JSON text, with the command line's fields.

#![deny(clippy::expect_used, clippy::indexing_slicing, clippy::panic, clippy::unwrap_used)]
#![allow(unreachable_pub, missing_debug_implementations, reason = "wasm-bindgen exports the items to JavaScript")]

#[cfg(feature = "full")]
mod artifacts;
#[cfg(feature = "full")]
mod demands;
#[cfg(feature = "full")]
mod explaining;
mod input;
#[cfg(feature = "full")]
mod logout;
#[cfg(feature = "full")]
mod messages;
#[cfg(feature = "full")]
mod metadata;
#[cfg(feature = "full")]
mod own_metadata;
#[cfg(feature = "full")]
mod receiving;
#[cfg(feature = "full")]
mod redirects;
#[cfg(feature = "full")]
mod sending;
mod verifying;

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Json};
use serde::Serialize;
use wasm_bindgen::JsValue;

/// An error on its way to JavaScript, which catches it as JSON text.
pub struct Refusal(Error);

type Result<T, E = Refusal> = std::result::Result<T, E>;

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Refusal> for JsValue {
    fn from(refusal: Refusal) -> Self {
        serde_json::to_string(&Json::new(&refusal.0)).unwrap_or_default().into()
    }
}

fn json(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(value).map_err(|_| error!(External, "the result cannot be written as JSON"))?)
}
