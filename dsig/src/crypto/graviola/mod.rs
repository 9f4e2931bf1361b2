//! The `graviola` back end: verifying.

#[cfg(feature = "private-key")]
pub(super) mod private;

use alloc::boxed::Box;
use std::sync::OnceLock;

use der::{Encode, asn1::UintRef};
use graviola::hashing as hash;
use graviola::signing::{ecdsa, rsa};

use super::{Curve, Key, Mismatch};
use crate::DigestAlgorithm::{Sha256, Sha384, Sha512};
use crate::SignatureAlgorithm::{self, Ecdsa, Rsa, RsaPss};

pub(super) type Prepared = OnceLock<Option<Public>>;

pub(super) enum Public {
    Rsa(Box<rsa::VerifyingKey>),
    P256(Box<ecdsa::VerifyingKey<ecdsa::P256>>),
    P384(Box<ecdsa::VerifyingKey<ecdsa::P384>>),
}

/// Anywhere else it panics. Its own check leaves out two of the extensions that it uses.
pub(super) fn runs_here() -> bool {
    #[cfg(target_arch = "x86_64")]
    if !std::is_x86_feature_detected!("bmi2") || !std::is_x86_feature_detected!("ssse3") {
        return false;
    }
    graviola::util::is_cpu_supported()
}

/// It refuses by itself an RSA exponent of more than 32 bits.
fn prepare(key: &Key) -> Option<Public> {
    match key {
        _ if !runs_here() => None,
        // At other sizes it is slower than the portable code, and at some it misjudges the padding.
        Key::Rsa(key) if key.bits() == 2048 => {
            let (integers, buffer) =
                ([UintRef::new(&key.modulus).ok()?, UintRef::new(&key.exponent).ok()?], &mut [0; 300]);
            Some(Public::Rsa(rsa::VerifyingKey::from_pkcs1_der(integers.encode_to_slice(buffer).ok()?).ok()?.into()))
        }
        Key::Ec(key) if key.curve == Curve::P256 => {
            Some(Public::P256(ecdsa::VerifyingKey::from_x962_uncompressed(&key.point).ok()?.into()))
        }
        Key::Ec(key) if key.curve == Curve::P384 => {
            Some(Public::P384(ecdsa::VerifyingKey::from_x962_uncompressed(&key.point).ok()?.into()))
        }
        _ => None,
    }
}

pub(super) fn verify(
    key: &Key,
    algorithm: SignatureAlgorithm,
    message: &[u8],
    signature: &[u8],
) -> Option<Result<(), Mismatch>> {
    let verdict = match (key.prepared().graviola.get_or_init(|| prepare(key)).as_ref()?, algorithm) {
        (Public::Rsa(key), Rsa(Sha256)) => key.verify_pkcs1_sha256(signature, message),
        (Public::Rsa(key), Rsa(Sha384)) => key.verify_pkcs1_sha384(signature, message),
        (Public::Rsa(key), Rsa(Sha512)) => key.verify_pkcs1_sha512(signature, message),
        (Public::Rsa(key), RsaPss(Sha256)) => key.verify_pss_sha256(signature, message),
        (Public::Rsa(key), RsaPss(Sha384)) => key.verify_pss_sha384(signature, message),
        (Public::Rsa(key), RsaPss(Sha512)) => key.verify_pss_sha512(signature, message),
        (Public::P256(key), Ecdsa(Sha256)) => key.verify::<hash::Sha256>(&[message], signature),
        (Public::P256(key), Ecdsa(Sha384)) => key.verify::<hash::Sha384>(&[message], signature),
        (Public::P256(key), Ecdsa(Sha512)) => key.verify::<hash::Sha512>(&[message], signature),
        (Public::P384(key), Ecdsa(Sha256)) => key.verify::<hash::Sha256>(&[message], signature),
        (Public::P384(key), Ecdsa(Sha384)) => key.verify::<hash::Sha384>(&[message], signature),
        (Public::P384(key), Ecdsa(Sha512)) => key.verify::<hash::Sha512>(&[message], signature),
        _ => return None,
    };
    Some(verdict.map_err(|_| Mismatch))
}
