//! The rest of a service provider: private keys, its metadata and its requests.

use sealwax_saml::c14n::error;
use sealwax_saml::{
    AuthnRequest, Binding, Delivery, Endpoint, Error, Json, Outgoing, PendingRequest, PrivateKey, Random,
    RequestedAuthnContext,
};
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use crate::messages::instant;
use crate::receiving::{Provider, Receiver};
use crate::{Result, json};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = crypto, js_name = getRandomValues)]
    fn get_random_values(bytes: &mut [u8]) -> Result<(), JsValue>;
}

pub(crate) struct WebCrypto;

impl Random for WebCrypto {
    fn fill(&self, bytes: &mut [u8]) -> Result<(), Error> {
        get_random_values(bytes).map_err(|_| error!(External, "crypto.getRandomValues is missing or has failed"))
    }
}

pub(crate) fn private_key(
    key: &[u8],
    certificate: Option<Vec<u8>>,
    password: Option<String>,
) -> Result<PrivateKey, Error> {
    let key = match password {
        Some(password) => PrivateKey::load_with_password_and_random(key, &password, WebCrypto),
        None => PrivateKey::load_with_random(key, WebCrypto),
    };
    certificate.iter().try_fold(key?, PrivateKey::with_certificate)
}

fn binding(name: &str) -> Result<Binding, Error> {
    match name {
        "redirect" => Ok(Binding::Redirect),
        "post" => Ok(Binding::Post),
        "simple-sign" => Ok(Binding::SimpleSign),
        _ => Err(error!(Config, "expected the binding redirect, post or simple-sign")),
    }
}

#[wasm_bindgen]
impl Provider {
    pub fn with_endpoint(self, is_for_logout: bool, binding_name: &str, url: &str) -> Result<Self> {
        let endpoint = Endpoint::new(binding(binding_name)?, url)?;
        Ok(Self(if is_for_logout { self.0.with_logout_endpoint(endpoint) } else { self.0.with_sso_endpoint(endpoint) }))
    }
}

/// How to send one message.
#[wasm_bindgen]
pub struct Sending {
    pub(crate) binding: Option<Binding>,
    relay_state: Option<String>,
    pub(crate) now: f64,
}

#[wasm_bindgen]
impl Sending {
    #[wasm_bindgen(constructor)]
    pub fn new(binding_name: Option<String>, relay_state: Option<String>, now: f64) -> Result<Self> {
        Ok(Self { binding: binding_name.as_deref().map(binding).transpose()?, relay_state, now })
    }
}

/// The demands of an AuthnRequest.
#[wasm_bindgen]
pub struct Demands(AuthnRequest);

#[wasm_bindgen]
impl Demands {
    #[wasm_bindgen(constructor)]
    pub fn new(
        forces_authentication: bool,
        is_passive: bool,
        name_id_format: Option<String>,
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
            request = request.with_lifetime(std::time::Duration::from_secs(seconds.into()));
        }
        Self(request)
    }
}

#[wasm_bindgen]
impl Receiver {
    pub fn set_logout_url(&mut self, url: &str) {
        self.change(|sp| sp.with_logout_url(url));
    }

    pub fn set_signing_key(
        &mut self,
        key: &[u8],
        certificate: Option<Vec<u8>>,
        password: Option<String>,
    ) -> Result<()> {
        self.signing_key = Some(private_key(key, certificate, password)?);
        Ok(())
    }

    pub fn add_decryption_key(
        &mut self,
        key: &[u8],
        certificate: Option<Vec<u8>>,
        password: Option<String>,
    ) -> Result<()> {
        let key = private_key(key, certificate, password)?;
        self.change(|sp| sp.with_decryption_key(key));
        Ok(())
    }

    pub fn metadata(&self, name_id_formats: Vec<String>, valid_until: Option<f64>, sign: bool) -> Result<String> {
        let mut metadata = self.sp.metadata();
        for format in name_id_formats {
            metadata = metadata.with_name_id_format(format);
        }
        if let Some(end) = valid_until {
            metadata = metadata.with_valid_until(instant(end));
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

    pub fn login_problems(&self) -> Result<String> {
        let problems = self.sp.login_problems(&AuthnRequest::new(), self.signing_key.is_some());
        json(&problems.iter().map(Json::new).collect::<Vec<_>>())
    }

    pub fn request_login(&self, provider: &str, demands: Demands, sending: Sending) -> Result<String> {
        let request = sending.binding.into_iter().fold(demands.0, AuthnRequest::with_binding);
        let (outgoing, pending) = self.sp.request_login(provider, &request, instant(sending.now), &WebCrypto)?;
        self.deliver(outgoing, Some(pending), sending)
    }
}

impl Receiver {
    /// The URL; for a form, its fields, page and policy; and the pending request's ID and stored form.
    pub(crate) fn deliver(
        &self,
        outgoing: Outgoing,
        pending: Option<PendingRequest>,
        sending: Sending,
    ) -> Result<String> {
        let outgoing = sending.relay_state.into_iter().fold(outgoing, Outgoing::with_relay_state);
        let delivery = match &self.signing_key {
            Some(key) => outgoing.sign(key)?,
            None => outgoing.unsigned()?,
        };
        let (url, form) = match &delivery {
            Delivery::Redirect(url) => (url.as_str(), None),
            Delivery::Post(form) => (
                form.action(),
                Some((form.fields().collect::<Vec<_>>(), form.to_html(), form.content_security_policy())),
            ),
        };
        json(&((url, form), pending.as_ref().map(|pending| (pending.id(), pending.encode()))))
    }
}
