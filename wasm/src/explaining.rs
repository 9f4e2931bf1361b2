//! `sealwax explain`, for the inspector page.

use sealwax_saml::{Explainer, Message, Metadata};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::input::{Form, Input};
use crate::messages::instant;
use crate::sending::private_key;
use crate::verifying::Trust;
use crate::{Result, json};

/// What is known about a message's sender and receiver.
#[wasm_bindgen]
pub struct Inquiry(Explainer);

#[wasm_bindgen]
impl Inquiry {
    #[wasm_bindgen(constructor)]
    pub fn new(trust: &Trust, sp_entity_id: Option<String>, acs_urls: Vec<String>) -> Self {
        let explainer = Explainer::new()
            .with_keys(trust.keys.clone())
            .allowing(trust.allows.iter().copied())
            .banning(trust.bans.iter().copied());
        let explainer = sp_entity_id.as_deref().into_iter().fold(explainer, Explainer::with_sp_entity_id);
        Self(explainer.with_acs_urls(acs_urls))
    }

    pub fn set_metadata(&mut self, input: &Input, now: f64) -> Result<()> {
        let metadata = Metadata::from_unsigned(&input.document()?, instant(now))?;
        self.0 = std::mem::take(&mut self.0).with_metadata(metadata);
        Ok(())
    }

    pub fn add_decryption_key(&mut self, key: &[u8], password: Option<String>) -> Result<()> {
        let key = private_key(key, None, password)?;
        self.0 = std::mem::take(&mut self.0).with_decryption_key(key);
        Ok(())
    }

    /// The findings, and the command line's report.
    pub fn explain(&self, pasted: &Input, now: f64) -> Result<String> {
        let is_xml_text = matches!(pasted.form, Form::Text)
            && pasted.text()?.trim_start_matches('\u{FEFF}').trim_start().starts_with('<');
        let message = if is_xml_text { pasted.message() } else { Message::from_pasted(&pasted.bytes, pasted.limits) };
        let explanation = self.0.explain(&message?, instant(now));
        json(&(&explanation, explanation.to_string()))
    }
}
