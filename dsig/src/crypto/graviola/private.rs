//! The `graviola` back end: RSA signing. It cannot decrypt.

use alloc::{boxed::Box, vec, vec::Vec};

use graviola::signing::rsa::SigningKey;
use rsa::pkcs1::EncodeRsaPrivateKey;
use rsa::traits::{PrivateKeyParts, PublicKeyParts};

use crate::DigestAlgorithm::{Sha256, Sha384, Sha512};
use crate::SignatureAlgorithm::{self, Rsa, RsaPss};
use crate::crypto::private::{BackEnd, Failed};

/// Its arithmetic needs two primes that fill the same number of words, the larger first. With the smaller first, some
/// messages would fail, and which ones would tell something about the primes.
pub(in crate::crypto) fn load(key: &rsa::PrivateKey) -> Option<Box<dyn BackEnd>> {
    let (bits, [p, q]) = (key.n().bit_width_vartime(), key.primes()) else { return None };
    if !super::runs_here() || bits % 128 != 0 || [p, q].iter().any(|prime| prime.bit_width() != bits / 2) {
        return None;
    }
    let der = if p.as_ref() > q.as_ref() {
        key.to_pkcs1_der()
    } else {
        let (modulus, primes) = (key.n().as_ref().clone(), vec![q.as_ref().clone(), p.as_ref().clone()]);
        rsa::PrivateKey::from_components(modulus, key.e().clone(), key.d().clone(), primes).ok()?.to_pkcs1_der()
    };
    Some(Box::new(SigningKey::from_pkcs1_der(der.ok()?.as_bytes()).ok()?))
}

impl BackEnd for SigningKey {
    fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> Option<Result<Vec<u8>, Failed>> {
        let sign = match algorithm {
            Rsa(Sha256) => Self::sign_pkcs1_sha256,
            Rsa(Sha384) => Self::sign_pkcs1_sha384,
            Rsa(Sha512) => Self::sign_pkcs1_sha512,
            RsaPss(Sha256) => Self::sign_pss_sha256,
            RsaPss(Sha384) => Self::sign_pss_sha384,
            RsaPss(Sha512) => Self::sign_pss_sha512,
            _ => return None,
        };
        let mut signature = vec![0; self.modulus_len_bytes()];
        let written = sign(self, &mut signature, message).map(<[u8]>::len).map_err(|_| Failed);
        // It leaves out leading words of zeros.
        Some(written.map(|written| {
            signature.rotate_left(written);
            signature
        }))
    }
}
