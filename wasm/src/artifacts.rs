//! The Artifact binding. JavaScript carries the SOAP between the two calls.

use sealwax_saml::c14n::error;
use sealwax_saml::{Artifact, ArtifactResolve, PendingRequest};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::Result;
use crate::input::Input;
use crate::messages::instant;
use crate::receiving::{Provider, Receiver};
use crate::sending::WebCrypto;

#[wasm_bindgen]
impl Provider {
    pub fn using_artifacts(self) -> Self {
        Self(self.0.using_artifacts())
    }
}

/// A signed ArtifactResolve that awaits its answer.
#[wasm_bindgen]
pub struct Exchange {
    resolve: ArtifactResolve,
    xml: String,
    pending: Option<PendingRequest>,
}

#[wasm_bindgen]
impl Exchange {
    pub fn url(&self) -> String {
        self.resolve.url().into()
    }

    pub fn xml(&self) -> String {
        self.xml.clone()
    }
}

#[wasm_bindgen]
impl Receiver {
    pub fn resolve_artifact(&self, parameters: &[u8], pending: Option<String>, now: f64) -> Result<Exchange> {
        let artifact = Artifact::from_parameters(parameters)?;
        let artifact = artifact.ok_or_else(|| error!(Encoding, "expected a SAMLart parameter"))?;
        let pending = pending.as_deref().map(PendingRequest::decode).transpose()?;
        let resolve = self.sp.resolve_artifact(&artifact, pending.as_ref(), instant(now), &WebCrypto)?;
        let key = self.signing_key.as_ref().ok_or_else(|| error!(Config, "artifacts need a signingKey"))?;
        Ok(Exchange { xml: resolve.sign(key)?, resolve, pending })
    }

    pub fn validate_resolved(&self, exchange: &Exchange, answer: &Input, now: f64) -> Result<String> {
        let now = instant(now);
        self.validate(&exchange.resolve.open(&answer.document()?, now)?, exchange.pending.as_ref(), now)
    }
}
