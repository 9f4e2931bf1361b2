//! The rest of a service provider: private keys and requests.

use sealwax_saml::c14n::error;
use sealwax_saml::{
    AuthnRequest, Binding, Delivery, Endpoint, Error, Json, Outgoing, PendingRequest, PrivateKey, Random,
};
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use crate::demands::Demands;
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

    pub fn login_problems(&self) -> Result<String> {
        let problems = self.sp.login_problems(&AuthnRequest::new(), self.signing_key.is_some());
        json(&problems.iter().map(Json::new).collect::<Vec<_>>())
    }

    pub fn request_login(&self, provider: &str, demands: &Demands, mut sending: Sending) -> Result<String> {
        let request = sending.binding.into_iter().fold(demands.0.clone(), AuthnRequest::with_binding);
        let (outgoing, pending) = self.sp.request_login(provider, &request, instant(sending.now), &WebCrypto)?;
        // An artifact does not say which request it answers, so the RelayState does.
        if self.sp.identity_provider(provider).is_some_and(|it| it.uses_artifacts()) {
            sending.relay_state.get_or_insert_with(|| pending.id().into());
        }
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
