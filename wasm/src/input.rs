//! Documents and limits as JavaScript hands them over.

use sealwax_saml::c14n::error;
use sealwax_saml::{Document, Error, Limits};
use wasm_bindgen::prelude::wasm_bindgen;

/// A module has at most 4 GiB, and running out is a trap.
const MOST_OUTPUT_BYTES: usize = 512 << 20;

#[wasm_bindgen]
#[derive(Clone, Copy)]
pub enum Form {
    /// XML in any encoding.
    Bytes,
    /// XML that was a JavaScript string, so its declared encoding no longer applies.
    Text,
    Base64,
    Body,
    Query,
}

/// Bytes, with how to read them.
#[wasm_bindgen]
pub struct Input {
    pub(crate) bytes: Vec<u8>,
    pub(crate) form: Form,
    pub(crate) limits: Limits,
}

#[wasm_bindgen]
impl Input {
    #[wasm_bindgen(constructor)]
    pub fn new(bytes: Vec<u8>, form: Form, limits: &[u32]) -> Self {
        let limits = limits_over(Limits::message(), limits);
        let size = if matches!(form, Form::Query) { limits.input_bytes() } else { bytes.len() };
        let factor = limits.output_factor().min(MOST_OUTPUT_BYTES / size.max(1));
        Self { bytes, form, limits: limits.with_output_factor(factor) }
    }
}

impl Input {
    pub(crate) fn document(&self) -> Result<Document<'_>, Error> {
        match self.form {
            Form::Text => Document::from_text(self.text()?, self.limits),
            _ => Document::with_limits(&self.bytes, self.limits),
        }
    }

    pub(crate) fn text(&self) -> Result<&str, Error> {
        str::from_utf8(&self.bytes).map_err(|_| error!(Encoding, "expected UTF-8 text"))
    }
}

/// `given` are in the order of `limitFields` in `js/input.ts`, with 0 for a default.
pub(crate) fn limits_over(defaults: Limits, given: &[u32]) -> Limits {
    let setters = [
        Limits::with_input_bytes,
        Limits::with_depth,
        Limits::with_attributes,
        Limits::with_namespaces,
        Limits::with_namespace_bytes,
        Limits::with_references,
        Limits::with_output_factor,
        Limits::with_token_bytes,
    ];
    let given = setters.into_iter().zip(given).filter(|(_, most)| **most > 0);
    given.fold(defaults, |limits, (set, &most)| set(limits, most as usize))
}
