//! The AWS-LC back end: RSA signing and OAEP decryption.

use alloc::{boxed::Box, vec, vec::Vec};

use aws_lc_rs::rsa::{self as scheme, KeyPair, OaepPrivateDecryptingKey, PrivateDecryptingKey};
use aws_lc_rs::{rand::SystemRandom, signature};
use rsa::pkcs8::EncodePrivateKey;
use zeroize::Zeroizing;

use crate::DigestAlgorithm::{self, Sha1, Sha256, Sha384, Sha512};
use crate::SignatureAlgorithm::{self, Rsa, RsaPss};
use crate::crypto::private::{BackEnd, Failed};

struct Private {
    signing: KeyPair,
    decrypting: OaepPrivateDecryptingKey,
}

/// It refuses by itself a modulus under 2048 bits.
pub(in crate::crypto) fn load(key: &rsa::PrivateKey) -> Option<Box<dyn BackEnd>> {
    let der = key.to_pkcs8_der().ok()?;
    let decrypting = OaepPrivateDecryptingKey::new(PrivateDecryptingKey::from_pkcs8(der.as_bytes()).ok()?).ok()?;
    Some(Box::new(Private { signing: KeyPair::from_pkcs8(der.as_bytes()).ok()?, decrypting }))
}

impl BackEnd for Private {
    fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> Option<Result<Vec<u8>, Failed>> {
        let encoding = match algorithm {
            Rsa(Sha256) => &signature::RSA_PKCS1_SHA256,
            Rsa(Sha384) => &signature::RSA_PKCS1_SHA384,
            Rsa(Sha512) => &signature::RSA_PKCS1_SHA512,
            RsaPss(Sha256) => &signature::RSA_PSS_SHA256,
            RsaPss(Sha384) => &signature::RSA_PSS_SHA384,
            RsaPss(Sha512) => &signature::RSA_PSS_SHA512,
            _ => return None,
        };
        let mut signature = vec![0; self.signing.public_modulus_len()];
        let outcome = self.signing.sign(encoding, &SystemRandom::new(), message, &mut signature);
        Some(outcome.map(|()| signature).map_err(|_| Failed))
    }

    fn decrypt_oaep(
        &self,
        digest: DigestAlgorithm,
        mask: DigestAlgorithm,
        label: &[u8],
        ciphertext: &[u8],
    ) -> Option<Result<Vec<u8>, Failed>> {
        let parameters = match (digest, mask) {
            (Sha1, Sha1) => &scheme::OAEP_SHA1_MGF1SHA1,
            (Sha256, Sha256) => &scheme::OAEP_SHA256_MGF1SHA256,
            (Sha384, Sha384) => &scheme::OAEP_SHA384_MGF1SHA384,
            (Sha512, Sha512) => &scheme::OAEP_SHA512_MGF1SHA512,
            _ => return None,
        };
        let mut buffer = Zeroizing::new(vec![0; self.decrypting.min_output_size()]);
        let secret = self.decrypting.decrypt(parameters, ciphertext, &mut buffer, Some(label));
        Some(secret.map(|secret| secret.to_vec()).map_err(|_| Failed))
    }
}
