//! Metadata, which JavaScript hands over in chunks.

use std::time::Duration;

use sealwax_saml::{Chunked, Limits, Metadata, MetadataStream};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::Result;
use crate::input::limits_over;
use crate::messages::instant;
use crate::verifying::Trust;

#[wasm_bindgen]
pub struct MetadataReader(Option<MetadataStream>);

#[wasm_bindgen]
pub struct Entities(pub(crate) Metadata);

#[wasm_bindgen]
impl MetadataReader {
    /// If `signer` has keys, one of them must have signed the metadata.
    #[wasm_bindgen(constructor)]
    pub fn new(
        signer: &Trust,
        entity_ids: Option<Vec<String>>,
        limits: &[u32],
        skew_seconds: Option<u32>,
        now: f64,
    ) -> Self {
        let (limits, now) = (limits_over(Limits::metadata(), limits), instant(now));
        let stream = match signer.keys.is_empty() {
            true => MetadataStream::unsigned(limits, now),
            false => MetadataStream::signed(&signer.verifier(), limits, now),
        };
        let skew = skew_seconds.map(|seconds| Duration::from_secs(seconds.into()));
        let stream = skew.into_iter().fold(stream, MetadataStream::with_clock_skew);
        Self(Some(entity_ids.into_iter().fold(stream, MetadataStream::keeping)))
    }

    pub fn push(&mut self, chunk: &[u8]) -> Result<()> {
        Ok(self.0.as_mut().map_or(Ok(()), |stream| stream.push(chunk))?)
    }

    /// It leaves the handle to be freed like any other.
    pub fn finish(&mut self) -> Result<Entities> {
        let stream = self.0.take().ok_or_else(|| sealwax_saml::c14n::error!(Config, "the metadata is read already"))?;
        Ok(Entities(stream.finish()?))
    }
}

#[wasm_bindgen]
impl Entities {
    pub fn identity_providers(&self) -> Vec<String> {
        let providers = self.0.entities().iter().filter(|entity| entity.identity_provider().is_some());
        providers.map(|entity| entity.entity_id().into()).collect()
    }
}
