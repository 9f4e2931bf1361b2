//! Choosing how to encrypt from a service provider's metadata (SAML Metadata 2.4.1.1).

use alloc::{string::String, vec::Vec};

use sealwax_c14n::ns::{XENC, XENC11};
use sealwax_c14n::{Error, Quoted, error};
use sealwax_dsig::{Allow, Allowed, Certificate, DigestAlgorithm, KeyKind};
use sealwax_xenc::{Cipher, Encryptor};

use super::relying_party::RelyingParty;
use crate::metadata::entity::Entity;

impl RelyingParty {
    /// Encrypts its assertions to the first usable key in its metadata, with algorithms that this key declares, GCM before
    /// CBC. It fails if there is no such key. Set opt-ins and bans first.
    pub fn with_encryption_from(self, entity: &Entity) -> Result<Self, Error> {
        let (role, id) =
            (entity.saml2_role(entity.service_provider(), "service provider")?, Quoted::new(entity.entity_id()));
        if entity.entity_id() != self.entity_id() {
            return Err(error!(Config, "expected the metadata of {}, found {id}", Quoted::new(self.entity_id())));
        }
        let choices = role.encryption_keys().map(|(key, methods)| encryptor(key, methods, self.peer.allowed()));
        match choices.reduce(|first, next| first.or_else(|fault| next.map_err(|_| fault))) {
            Some(Ok(encryptor)) => Ok(self.with_encryption(encryptor)),
            Some(Err(fault)) => Err(error!(Config, "the metadata of {id} has no usable encryption key: {fault}")),
            None => Err(error!(Config, "the metadata of {id} has no encryption key")),
        }
    }
}

fn encryptor(certificate: &Certificate, methods: &[String], allowed: Allowed) -> Result<Encryptor, Error> {
    let key = certificate.public_key()?;
    if !matches!(key.kind(), KeyKind::Rsa(_)) {
        return Err(error!(UnsupportedAlgorithm, "it is {}, and only RSA can be encrypted to", key.kind()));
    }
    allowed.check_key(key.kind())?;
    let (transports, ciphers): (Vec<_>, Vec<_>) = methods.iter().partition(|uri| uri.contains("#rsa-"));
    let ciphers = ciphers.into_iter().filter(|uri| uri.ends_with("-cbc") || uri.ends_with("-gcm"));
    let mut ciphers: Vec<_> = match ciphers.clone().next() {
        None => [Cipher::Aes256Gcm, Cipher::Aes128Gcm].into(),
        Some(_) => ciphers.filter_map(|uri| Cipher::from_uri(uri).ok()).collect(),
    };
    ciphers.sort_by_key(|cipher| !cipher.is_authenticated());
    let hashes = [(XENC, "rsa-oaep-mgf1p", DigestAlgorithm::Sha1), (XENC11, "rsa-oaep", DigestAlgorithm::Sha256)];
    let is_declared =
        |namespace, name| transports.is_empty() || transports.iter().any(|it| it.strip_prefix(namespace) == Some(name));
    let hashes = hashes.into_iter().filter(|&(namespace, name, _)| is_declared(namespace, name));
    let plain = &Encryptor::new(key).allowing(allowed.contains(Allow::Rsa1024).then_some(Allow::Rsa1024));
    let mut all = ciphers
        .into_iter()
        .flat_map(|it| hashes.clone().map(move |(.., hash)| plain.clone().with_cipher(it).with_oaep_hash(hash)));
    all.find(|encryptor| encryptor.check_bans(allowed).is_ok()).ok_or_else(|| {
        error!(UnsupportedAlgorithm, "each cipher or key transport that it declares is unsupported or banned")
    })
}
