//! Where the handler may send a browser, besides a provider.

use sealwax_saml::ReturnUrls;
use sealwax_saml::federation::Discovery;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::Result;

#[wasm_bindgen]
pub fn check_return_url(origins: Vec<String>, url: &str) -> Result<()> {
    origins.iter().try_fold(ReturnUrls::new(), |allowed, origin| allowed.with_origin(origin))?.check(url)?;
    Ok(())
}

#[wasm_bindgen]
pub fn discovery_request(service_url: &str, entity_id: &str, return_url: &str) -> Result<String> {
    Ok(Discovery::new(service_url)?.request(entity_id, return_url)?)
}

#[wasm_bindgen]
pub fn discovery_choice(query: &str) -> Result<Option<String>> {
    Ok(Discovery::choice(query)?)
}
