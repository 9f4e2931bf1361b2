//! The small interface to hashes and public-key arithmetic.
//!
//! A back end takes only what it judges exactly as the portable code does, which does the rest.

#[cfg(feature = "aws-lc")]
mod aws_lc;
mod choice;
mod ecdsa;
#[cfg(feature = "std")]
#[cfg_attr(
    not(all(
        any(target_arch = "x86_64", target_arch = "aarch64"),
        all(target_pointer_width = "64", target_endian = "little")
    )),
    path = "no_graviola.rs"
)]
mod graviola;
#[cfg(not(feature = "ring"))]
mod hash;
#[cfg(all(feature = "private-key", feature = "std"))]
pub(crate) mod private;
#[cfg(feature = "ring")]
mod ring;
mod rsa;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;

pub(crate) use self::ecdsa::{Curve, EcKey};
#[cfg(not(feature = "ring"))]
pub(crate) use self::hash::Hasher;
#[cfg(feature = "ring")]
pub(crate) use self::ring::Hasher;
pub(crate) use self::rsa::RsaKey;
use crate::{DigestAlgorithm, KeyKind, SignatureAlgorithm};

/// Aligned, so that the reference count before it, which every thread writes, has a cache line of its own.
#[derive(PartialEq, Eq)]
#[repr(align(64))]
pub(crate) enum Key {
    Rsa(RsaKey),
    Ec(EcKey),
}

/// The key did not make the signature.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Mismatch;

impl Key {
    pub(crate) fn kind(&self) -> KeyKind {
        match self {
            Self::Rsa(key) => KeyKind::Rsa(key.bits()),
            Self::Ec(key) => key.curve.kind(),
        }
    }

    pub(crate) fn verify(
        &self,
        algorithm: SignatureAlgorithm,
        message: &[u8],
        signature: &[u8],
    ) -> Result<(), Mismatch> {
        let mut back_ends = choice::VERIFIERS.iter().filter(|(name, _)| choice::permits(name));
        let verdict = back_ends.find_map(|(_, verify)| verify(self, algorithm, message, signature));
        verdict.unwrap_or_else(|| self.verify_portably(algorithm, message, signature))
    }

    /// Callers store this, so it cannot change.
    pub(crate) fn fingerprint(&self, content: &[&[u8]]) -> Vec<u8> {
        let key = match self {
            Self::Rsa(key) => &key.modulus,
            Self::Ec(key) => &key.point,
        };
        let mut hasher = Hasher::new(DigestAlgorithm::Sha256);
        for part in [key.as_slice()].iter().chain(content) {
            hasher.update(&(part.len() as u64).to_be_bytes());
            hasher.update(part);
        }
        hasher.finish()
    }

    /// The key's type limits the algorithm.
    fn verify_portably(&self, algorithm: SignatureAlgorithm, message: &[u8], signature: &[u8]) -> Result<(), Mismatch> {
        let hash = algorithm.digest().digest(message);
        match (self, algorithm) {
            (Self::Rsa(key), SignatureAlgorithm::Rsa(digest)) => key.verify_pkcs1(digest, &hash, signature),
            (Self::Rsa(key), SignatureAlgorithm::RsaPss(digest)) => key.verify_pss(digest, &hash, signature),
            (Self::Ec(key), SignatureAlgorithm::Ecdsa(_)) => key.verify(&hash, signature),
            _ => Err(Mismatch),
        }
    }
}
