//! Canonicalization and XML signatures.

use sealwax_saml::c14n::{self, Method, Selection, ns::DS};
use sealwax_saml::dsig::{IdAttributes, base64};
use sealwax_saml::{Algorithm, Allow, Json, Path, PublicKey, Verifier};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::input::Input;
use crate::{Result, json};

#[wasm_bindgen]
pub fn canonicalize(
    input: &Input,
    path: Option<String>,
    omit: Option<String>,
    prefixes: &str,
    with_comments: bool,
) -> Result<String> {
    let document = input.document()?;
    let method = Method::new().with_comments(with_comments).with_prefix_list(prefixes, document.limits())?;
    let mut selection = match path {
        Some(path) => Selection::element(path.parse()?),
        None => Selection::document(),
    };
    if let Some(omit) = omit {
        selection = selection.omitting(omit.parse()?);
    }
    let mut canonical = String::new();
    c14n::canonicalize(&document, &selection, &method, &mut canonical)?;
    Ok(canonical)
}

/// One signer's keys and opt-ins.
#[wasm_bindgen]
#[derive(Default)]
pub struct Trust {
    pub(crate) keys: Vec<PublicKey>,
    pub(crate) allows: Vec<Allow>,
    pub(crate) bans: Vec<Algorithm>,
    ids: IdAttributes,
}

#[wasm_bindgen]
impl Trust {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add_keys(&mut self, bytes: &[u8]) -> Result<()> {
        self.keys.extend(PublicKey::load_all(bytes)?);
        Ok(())
    }

    pub fn allow(&mut self, name: &str) -> Result<()> {
        self.allows.push(name.parse()?);
        Ok(())
    }

    pub fn ban(&mut self, name: &str) -> Result<()> {
        self.bans.push(name.parse()?);
        Ok(())
    }

    pub fn add_id_attribute(&mut self, namespace: &str, local: &str) {
        self.ids = std::mem::take(&mut self.ids).with((namespace, local));
    }

    /// For each path: the octets, the digest's algorithm and value, and the signature.
    pub fn verify(&self, input: &Input, signature: Option<String>, signed: Vec<String>) -> Result<String> {
        let signed = signed.iter().map(|path| path.parse()).collect::<Result<Vec<Path>, _>>()?;
        let signature = match signature {
            Some(path) => path.parse()?,
            None => signed.first().cloned().unwrap_or_else(Path::root).child((DS, "Signature")),
        };
        let verified = self.verifier().verify(&input.document()?, &signature, &signed)?;
        let described = verified.iter().map(|octets| {
            let (algorithm, value) = (octets.digest().algorithm().to_string(), base64::encode(octets.digest().value()));
            (octets.as_str(), algorithm, value, Json::new(octets.signature()))
        });
        json(&described.collect::<Vec<_>>())
    }
}

impl Trust {
    pub(crate) fn verifier(&self) -> Verifier {
        Verifier::new(self.keys.clone())
            .allowing(self.allows.iter().copied())
            .banning(self.bans.iter().copied())
            .with_id_attributes(self.ids.clone())
    }
}
