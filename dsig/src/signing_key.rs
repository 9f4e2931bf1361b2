//! Keys that sign, wherever they are kept.

use alloc::vec::Vec;

use sealwax_c14n::{Error, error};

use crate::{Allowed, DigestAlgorithm, KeyKind, PublicKey, SignatureAlgorithm};

/// A key that signs: a `PrivateKey`, or your own type for an HSM or a key service.
pub trait SigningKey: Send + Sync {
    /// The public half. Its certificate, if it has one, goes into KeyInfo.
    fn public_key(&self) -> &PublicKey;

    /// Hashes and signs `message`. See [`SignatureAlgorithm`] for the format of the result.
    fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> Result<Vec<u8>, Error>;

    /// The algorithm to sign with: by default PKCS#1 v1.5 with SHA-256, or ECDSA with the curve's own hash size.
    fn algorithm(&self) -> SignatureAlgorithm {
        usual_algorithm(self.public_key())
    }
}

/// A [`SigningKey`] that answers later, as a key service does.
///
/// Futures that use it are `Send` whenever your implementation's are.
pub trait AsyncSigningKey {
    /// The public half. Its certificate, if it has one, goes into KeyInfo.
    fn public_key(&self) -> &PublicKey;

    /// Hashes and signs `message`. See [`SignatureAlgorithm`] for the format of the result.
    fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> impl Future<Output = Result<Vec<u8>, Error>>;

    /// The algorithm to sign with; the default is as in [`SigningKey::algorithm`].
    fn algorithm(&self) -> SignatureAlgorithm {
        usual_algorithm(self.public_key())
    }
}

pub(crate) fn usual_algorithm(key: &PublicKey) -> SignatureAlgorithm {
    match key.kind() {
        KeyKind::Rsa(_) => SignatureAlgorithm::Rsa(DigestAlgorithm::Sha256),
        KeyKind::P256 => SignatureAlgorithm::Ecdsa(DigestAlgorithm::Sha256),
        KeyKind::P384 => SignatureAlgorithm::Ecdsa(DigestAlgorithm::Sha384),
        KeyKind::P521 => SignatureAlgorithm::Ecdsa(DigestAlgorithm::Sha512),
    }
}

/// Plain bytes to be signed, as SAML's Redirect binding needs. [`Signer`](crate::Signer) signs XML.
///
/// Weak keys and hashes need their opt-ins, and each signature is verified before it is returned,
/// which catches a wrong format and a faulty key alike.
#[derive(Clone, Copy, Debug)]
pub struct SigningRequest<'a> {
    message: &'a [u8],
    allowed: Allowed,
}

impl<'a> SigningRequest<'a> {
    /// Asks for `message` to be signed under these opt-ins.
    pub fn new(message: &'a [u8], allowed: Allowed) -> Self {
        Self { message, allowed }
    }

    /// Signs with the key's own algorithm.
    pub fn sign(self, key: &(impl SigningKey + ?Sized)) -> Result<Vec<u8>, Error> {
        let algorithm = self.permitted(key.public_key(), key.algorithm())?;
        self.checked(key.public_key(), algorithm, key.sign(algorithm, self.message)?)
    }

    /// Signs with a key that answers later.
    pub async fn sign_async(self, key: &impl AsyncSigningKey) -> Result<Vec<u8>, Error> {
        let algorithm = self.permitted(key.public_key(), key.algorithm())?;
        let signature = key.sign(algorithm, self.message).await?;
        self.checked(key.public_key(), algorithm, signature)
    }

    fn permitted(self, key: &PublicKey, algorithm: SignatureAlgorithm) -> Result<SignatureAlgorithm, Error> {
        self.allowed.check_key(key.kind())?;
        self.allowed.check_ban(algorithm.into())?;
        self.allowed.check_digest(algorithm.digest()).map(|()| algorithm)
    }

    fn checked(self, key: &PublicKey, algorithm: SignatureAlgorithm, signature: Vec<u8>) -> Result<Vec<u8>, Error> {
        if !key.made(algorithm, self.message, &signature) {
            return Err(error!(
                External,
                "the {algorithm} signature does not verify under the signer's own public key; \
                 check the key, and that ECDSA gives r and s side by side, not DER"
            ));
        }
        Ok(signature)
    }
}
