//! The campaign's keys, which are public.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use sealwax_saml::c14n::{error, ns::SAML};
use sealwax_saml::dsig::{Signer, base64};
use sealwax_saml::xenc::{DecryptionKey, Encryptor, Oaep};
use sealwax_saml::{Document, Error, Path, PrivateKey, PublicKey, Random, SigningKey};

use crate::settings;
use crate::tree::Element;

pub(crate) struct Keys {
    pub(crate) idp: PrivateKey,
    pub(crate) sender: PrivateKey,
    pub(crate) holder: PrivateKey,
    /// What the issuer signs if its own canonicalization fails, in base64.
    pub(crate) over_nothing: String,
    forger: PrivateKey,
    encryptor: Encryptor,
    sealed: Memo,
    signed: Memo,
}

/// Most steps sign or encrypt what an earlier one did, and that would take most of a campaign's time.
#[derive(Default)]
struct Memo(Mutex<HashMap<String, Element>>);

impl Memo {
    const MOST: usize = 2000;

    fn get(
        &self,
        input: &Element,
        make: impl FnOnce(&Document<'_>) -> Result<Element, Error>,
    ) -> Result<Element, Error> {
        let (mut xml, lock) = (input.to_xml(), || self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(known) = lock().get(&xml) {
            return Ok(known.clone());
        }
        let made = make(&Document::new(xml.as_bytes())?)?;
        xml.shrink_to_fit();
        let mut known = lock();
        if known.len() == Self::MOST {
            known.clear();
        }
        known.insert(xml, made.clone());
        Ok(made)
    }
}

impl Keys {
    pub(crate) fn load() -> Result<Self, Error> {
        let idp = PrivateKey::load(include_str!("../keys/idp.key"))?.with_certificate(settings::IDP_CERTIFICATE)?;
        Ok(Self {
            over_nothing: base64::encode(idp.sign(idp.algorithm(), b"")?),
            idp,
            sealed: Memo::default(),
            signed: Memo::default(),
            sender: PrivateKey::load(include_str!("../keys/sender.key"))?
                .with_certificate(settings::SENDER_CERTIFICATE)?,
            holder: PrivateKey::load(settings::SP_KEY)?.with_certificate(settings::SP_CERTIFICATE)?,
            forger: PrivateKey::load(include_str!("../keys/forger.key"))?
                .with_certificate(include_str!("../keys/forger.crt"))?,
            encryptor: Encryptor::new(PublicKey::load(settings::SP_CERTIFICATE)?),
        })
    }

    /// The element in the container that SAML has for it.
    pub(crate) fn encrypt(&self, element: &Element) -> Result<Element, Error> {
        let container = match element.local() {
            "NameID" => "saml:EncryptedID",
            "Attribute" => "saml:EncryptedAttribute",
            _ => "saml:EncryptedAssertion",
        };
        let data = self.sealed.get(element, |plain| parse(self.encryptor.encrypt(plain, &Constant)?.as_str()))?;
        Ok(Element::new(container, SAML).holding(data))
    }

    pub(crate) fn sign_as_forger(&self, element: &Element) -> Result<Element, Error> {
        let signer = Signer::enveloped(Path::root());
        self.signed.get(element, |unsigned| parse(&String::from_utf8_lossy(&signer.sign(unsigned, &self.forger)?)))
    }
}

/// The root of a document of our own.
pub(crate) fn parse(xml: &str) -> Result<Element, Error> {
    Element::parse_root(xml).ok_or_else(|| error!(MalformedXml, "a document of the campaign is not well-formed"))
}

/// Nothing here is secret, and a recipe must give the same bytes each time.
pub(crate) struct Constant;

impl Random for Constant {
    fn fill(&self, bytes: &mut [u8]) -> Result<(), Error> {
        bytes.fill(7);
        Ok(())
    }
}

/// Every original has the same wrapped key, and unwrapping it would take most of a campaign's time.
pub(crate) struct RememberingKey {
    key: PrivateKey,
    first: OnceLock<(Oaep, Vec<u8>, Vec<u8>)>,
}

impl RememberingKey {
    pub(crate) fn load() -> Result<Self, Error> {
        Ok(Self { key: PrivateKey::load(settings::SP_KEY)?, first: OnceLock::new() })
    }
}

impl DecryptionKey for RememberingKey {
    fn public_key(&self) -> &PublicKey {
        self.key.public_key()
    }

    fn decrypt(&self, parameters: &Oaep, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
        if let Some((.., secret)) = self.first.get().filter(|first| first.0 == *parameters && first.1 == ciphertext) {
            return Ok(secret.clone());
        }
        let secret = self.key.decrypt(parameters, ciphertext)?;
        self.first.get_or_init(|| (parameters.clone(), ciphertext.into(), secret.clone()));
        Ok(secret)
    }
}
