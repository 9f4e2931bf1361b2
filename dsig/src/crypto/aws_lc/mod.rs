//! The AWS-LC back end: verifying.

#[cfg(feature = "private-key")]
pub(super) mod private;

use alloc::boxed::Box;
use core::panic::AssertUnwindSafe;
use std::sync::OnceLock;

use aws_lc_rs::signature::{self as scheme, EcdsaVerificationAlgorithm, ParsedPublicKey, RsaParameters};

use super::{Curve, Key, Mismatch};
use crate::DigestAlgorithm::{self, Sha1, Sha256, Sha384, Sha512};
use crate::SignatureAlgorithm::{self, Ecdsa, Rsa, RsaPss};

/// It binds a key to one algorithm, so there is a place for each row of the longer table below.
/// The assertion keeps `PublicKey` unwind safe, which a reference to a constant algorithm would hide.
pub(super) type Prepared = OnceLock<Box<AssertUnwindSafe<[OnceLock<Option<ParsedPublicKey>>; RSA.len()]>>>;

const RSA: [(SignatureAlgorithm, &RsaParameters); 7] = [
    (Rsa(Sha1), &scheme::RSA_PKCS1_2048_8192_SHA1_FOR_LEGACY_USE_ONLY),
    (Rsa(Sha256), &scheme::RSA_PKCS1_2048_8192_SHA256),
    (Rsa(Sha384), &scheme::RSA_PKCS1_2048_8192_SHA384),
    (Rsa(Sha512), &scheme::RSA_PKCS1_2048_8192_SHA512),
    (RsaPss(Sha256), &scheme::RSA_PSS_2048_8192_SHA256),
    (RsaPss(Sha384), &scheme::RSA_PSS_2048_8192_SHA384),
    (RsaPss(Sha512), &scheme::RSA_PSS_2048_8192_SHA512),
];

const ECDSA: [(Curve, DigestAlgorithm, &EcdsaVerificationAlgorithm); 6] = [
    (Curve::P256, Sha256, &scheme::ECDSA_P256_SHA256_FIXED),
    (Curve::P384, Sha384, &scheme::ECDSA_P384_SHA384_FIXED),
    (Curve::P521, Sha1, &scheme::ECDSA_P521_SHA1_FIXED),
    (Curve::P521, Sha256, &scheme::ECDSA_P521_SHA256_FIXED),
    (Curve::P521, Sha384, &scheme::ECDSA_P521_SHA384_FIXED),
    (Curve::P521, Sha512, &scheme::ECDSA_P521_SHA512_FIXED),
];

pub(super) fn verify(
    key: &Key,
    algorithm: SignatureAlgorithm,
    message: &[u8],
    signature: &[u8],
) -> Option<Result<(), Mismatch>> {
    let place = |row: usize| key.prepared().aws_lc.get_or_init(Box::default).get(row);
    let parsed = match key {
        Key::Rsa(key) if key.bits() >= 2048 => {
            let (row, (_, parameters)) = RSA.into_iter().enumerate().find(|(_, (own, _))| *own == algorithm)?;
            let components = scheme::RsaPublicKeyComponents { n: &key.modulus, e: &key.exponent };
            place(row)?.get_or_init(|| components.to_parsed_public_key(parameters).ok())
        }
        Key::Rsa(_) => return None,
        Key::Ec(key) => {
            let mut rows = ECDSA.into_iter().enumerate();
            let (row, (.., parameters)) =
                rows.find(|&(_, (curve, digest, _))| curve == key.curve && Ecdsa(digest) == algorithm)?;
            place(row)?.get_or_init(|| ParsedPublicKey::new(parameters, &key.point).ok())
        }
    };
    Some(parsed.as_ref()?.verify_sig(message, signature).map_err(|_| Mismatch))
}
