//! What an AuthnRequest asks for.

use std::time::Duration;

use sealwax_saml::{AuthnRequest, RequestedAuthnContext};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::Result;
use crate::messages::Name;

#[wasm_bindgen]
pub struct Demands(pub(crate) AuthnRequest);

#[wasm_bindgen]
impl Demands {
    #[wasm_bindgen(constructor)]
    pub fn new(
        forces_authentication: bool,
        is_passive: bool,
        name_id_format: Option<String>,
        allows_create: Option<bool>,
        classes: Vec<String>,
        lifetime_seconds: Option<u32>,
        acs_url: Option<String>,
    ) -> Self {
        let mut request = acs_url.iter().fold(AuthnRequest::new(), |request, url| request.with_acs_url(url));
        if forces_authentication {
            request = request.forcing_authentication();
        }
        if is_passive {
            request = request.passive();
        }
        if let Some(format) = name_id_format {
            request = request.with_name_id_policy(format, true);
        }
        if !classes.is_empty() {
            request = request.with_authn_context(RequestedAuthnContext::exact(classes));
        }
        if let Some(seconds) = lifetime_seconds {
            request = request.with_lifetime(Duration::from_secs(seconds.into()));
        }
        Self(allows_create.into_iter().fold(request, AuthnRequest::with_allow_create))
    }

    pub fn add_parameter(&mut self, name: String, value: String) {
        self.0 = self.0.clone().with_parameter(name, value);
    }

    pub fn set_subject(&mut self, name: Name) {
        self.0 = self.0.clone().with_subject(name.0);
    }

    pub fn set_scoping(&mut self, providers: Vec<String>, proxy_count: Option<u32>, requesters: Vec<String>) {
        let request = providers.into_iter().fold(self.0.clone(), AuthnRequest::with_proxied_provider);
        let request = proxy_count.into_iter().fold(request, AuthnRequest::with_proxy_count);
        self.0 = requesters.into_iter().fold(request, AuthnRequest::with_requester);
    }

    pub fn add_extension(&mut self, xml: &str) -> Result<()> {
        self.0 = self.0.clone().with_extension(xml)?;
        Ok(())
    }
}
