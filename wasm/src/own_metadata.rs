//! Our own metadata.

use sealwax_saml::c14n::error;
use sealwax_saml::federation::{Contact, Details, Localized, Logo, NamedAttribute};
use sealwax_saml::{Algorithm, Error, OwnMetadata};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::Result;
use crate::messages::instant;
use crate::receiving::Receiver;

#[wasm_bindgen]
pub struct Description(Details);

#[wasm_bindgen]
impl Description {
    #[wasm_bindgen(constructor)]
    pub fn new(error_url: Option<String>, registration_authority: Option<String>) -> Self {
        let mut details = Details::default();
        (details.error_url, details.registration_authority) = (error_url, registration_authority);
        Self(details)
    }

    pub fn set_service(
        &mut self,
        language: &str,
        name: Option<String>,
        description: Option<String>,
        information_url: Option<String>,
        privacy_url: Option<String>,
    ) {
        let localized = |text: Option<String>| Vec::from_iter(text.map(|text| Localized::new(language, text)));
        (self.0.display_names, self.0.descriptions) = (localized(name), localized(description));
        (self.0.information_urls, self.0.privacy_urls) = (localized(information_url), localized(privacy_url));
    }

    pub fn set_organization(&mut self, language: &str, name: String, url: String) {
        self.0.organization_names = vec![Localized::new(language, name)];
        self.0.organization_urls = vec![Localized::new(language, url)];
    }

    pub fn add_logo(&mut self, url: String, width: u32, height: u32) {
        self.0.logos.push(Logo::new(url, width, height));
    }

    pub fn add_contact(&mut self, kind: String, email: String) {
        self.0.contacts.push(Contact::new(kind, email));
    }

    pub fn add_entity_attribute(&mut self, name: String, values: Vec<String>) {
        let mut attribute = NamedAttribute::new(name, &[]);
        attribute.values = values;
        self.0.entity_attributes.push(attribute);
    }

    pub fn request_attribute(&mut self, name: String, is_required: bool) {
        let mut attribute = NamedAttribute::new(name, &[]);
        attribute.is_required = is_required;
        self.0.requested_attributes.push(attribute);
    }

    pub fn declare_algorithms(&mut self, banned: Vec<String>) -> Result<()> {
        let banned = banned.iter().map(|name| name.parse()).collect::<Result<Vec<Algorithm>, Error>>()?;
        self.0.declare_algorithms(&banned);
        Ok(())
    }
}

#[wasm_bindgen]
impl Receiver {
    pub fn metadata(
        &self,
        name_id_formats: Vec<String>,
        discovery_urls: Vec<String>,
        description: &Description,
        valid_until: Option<f64>,
        sign: bool,
    ) -> Result<String> {
        let metadata = self.sp.metadata().with_details(description.0.clone());
        let metadata = name_id_formats.into_iter().fold(metadata, OwnMetadata::with_name_id_format);
        let metadata = discovery_urls.into_iter().fold(metadata, OwnMetadata::with_discovery_url);
        let mut metadata = valid_until.map(instant).into_iter().fold(metadata, OwnMetadata::with_valid_until);
        if self.sp.identity_providers().any(|provider| provider.uses_artifacts()) {
            metadata = metadata.with_artifact_binding();
        }
        if let Some(certificate) = self.signing_key.as_ref().and_then(|key| key.public_key().certificate()) {
            metadata = metadata.with_signing_certificate(certificate.clone()).with_signed_requests();
        }
        Ok(match (sign, &self.signing_key) {
            (false, _) => metadata.to_xml(),
            (true, Some(key)) => metadata.sign(key),
            (true, None) => Err(error!(Config, "signing the metadata needs a signingKey")),
        }?)
    }
}
