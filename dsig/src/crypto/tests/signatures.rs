//! Valid and damaged signatures, over every kind of key and every algorithm.

use alloc::vec::Vec;

use p256::elliptic_curve::{ops::Reduce, point::AffineCoordinates, sec1::ToSec1Point};

use super::accepted;
use super::keys::{DIGESTS, Seeded, ec_keys, rsa_keys, rsa_parts};
use crate::DigestAlgorithm::{Sha256, Sha384};
use crate::SignatureAlgorithm::{self, Ecdsa, Rsa, RsaPss};
use crate::SigningKey;
use crate::crypto::{Curve, EcKey, Key, choice::VERIFIERS};

fn algorithms() -> impl Iterator<Item = SignatureAlgorithm> {
    DIGESTS.into_iter().flat_map(|digest| [Rsa(digest), RsaPss(digest), Ecdsa(digest)])
}

#[test]
fn every_back_end_gives_the_portable_verdict() {
    let (random, mut signed) = (Seeded::default(), 0);
    for key in rsa_keys().iter().chain(&ec_keys()) {
        let private = key.portable();
        let public = &private.public_key().key;
        // The largest key is slow, and differs from the others only in its size.
        for algorithm in algorithms().filter(|algorithm| key.bits < 8192 || algorithm.digest() == Sha256) {
            let message = random.bytes(random.below(300));
            let Ok(good) = private.sign(algorithm, &message) else {
                let size = rsa_parts(&private).map_or(key.bits.div_ceil(8) * 2, |key| key.bits().div_ceil(8));
                assert!(!accepted(public, algorithm, &message, &random.bytes(size as usize)));
                continue;
            };
            signed += 1;
            for other in algorithms() {
                assert_eq!(accepted(public, other, &message, &good), other == algorithm, "{algorithm} as {other}");
            }
            assert!(!accepted(public, algorithm, &[&message[..], &[0]].concat(), &good));
            for bad in random.damage(&good).iter().chain(rsa_parts(&private).map(|key| &key.modulus)) {
                assert!(!accepted(public, algorithm, &message, bad), "{}, {algorithm}", public.kind());
            }
        }
    }
    // RSA-1024 has no room for PSS with SHA-512.
    assert_eq!(signed, 11 * 8 - 1 + 2 + 3 * 4);
}

#[test]
fn every_back_end_signs_what_the_portable_code_would() {
    let random = Seeded::default();
    for key in rsa_keys() {
        let (private, back_ends) = (key.portable(), key.in_back_ends());
        for algorithm in algorithms().filter(|algorithm| key.bits <= 2048 || algorithm.digest() == Sha256) {
            let message = random.bytes(random.below(300));
            for (name, back_end) in &back_ends {
                let Some(signature) = back_end.sign(algorithm, &message).map(Result::unwrap) else { continue };
                // There is only one PKCS#1 v1.5 signature that verifies.
                assert!(accepted(&private.public_key().key, algorithm, &message, &signature), "{name}, {algorithm}");
            }
        }
    }
}

/// One signature in 256 starts with a zero, and one in a hundred meets the second prime's residue above the first prime.
#[test]
fn back_ends_sign_every_message_whichever_prime_is_first() {
    let key = &rsa_keys()[2];
    let private = key.portable();
    for (name, back_end) in key.in_back_ends() {
        let mut leading_zeros = 0;
        for message in (0..600u32).map(u32::to_be_bytes) {
            let signature = back_end.sign(Rsa(Sha256), &message).unwrap().expect(name);
            assert!(accepted(&private.public_key().key, Rsa(Sha256), &message, &signature), "{name}");
            if let [0, shorter @ ..] = &signature[..] {
                leading_zeros += 1;
                assert!(!accepted(&private.public_key().key, Rsa(Sha256), &message, shorter));
            }
        }
        assert!(leading_zeros > 0);
    }
}

/// Verifying adds `u1·G` and `u2·Q`, and fast formulas fail where a sum is a doubling or the point at infinity.
/// Choosing the key last gives valid signatures whose multipliers are at those edges.
macro_rules! edges {
    ($test:ident, $module:ident, $curve:expr, $digest:expr) => {
        #[test]
        fn $test() {
            use $module::{ProjectivePoint as Point, Scalar};
            let hash = Scalar::reduce(&$module::FieldBytes::try_from(&$digest.digest(b"message")[..]).unwrap());
            let nonce = Scalar::from(7u64);
            let r = Scalar::reduce(&(Point::GENERATOR * nonce).to_affine().x());
            let over = |scalar: Scalar| scalar.invert().unwrap();
            let key = |secret: Scalar| {
                let point = (Point::GENERATOR * secret).to_affine().to_sec1_point(false);
                Key::Ec(EcKey::new($curve, point.as_bytes()).unwrap())
            };
            let signature = |s: Scalar| [r.to_bytes(), s.to_bytes()].concat();

            let near_the_order = (1..=32u64).map(|distance| -Scalar::from(distance));
            let u2 = near_the_order.chain([Scalar::ONE]).map(|u2| r * over(u2));
            let (u1, doubling) = ([hash, -hash], (hash + hash) * over(nonce));
            for s in u2.chain(u1).chain([doubling, Scalar::ONE, -Scalar::ONE]) {
                let key = key((s * nonce - hash) * over(r));
                let verdicts = VERIFIERS.iter().filter_map(|(name, verify)| {
                    Some((name, verify(&key, Ecdsa($digest), b"message", &signature(s))?))
                });
                let refusals: Vec<_> = verdicts.filter(|(_, verdict)| verdict.is_err()).collect();
                assert!(refusals.is_empty(), "{refusals:?} for {s:?}");
            }
            // The other half of the order is as valid, and a sum at infinity never is.
            assert!(accepted(&key(hash * over(r)), Ecdsa($digest), b"message", &signature(-doubling)));
            let at_infinity = key(-hash * over(r));
            assert!(!accepted(&at_infinity, Ecdsa($digest), b"message", &signature(doubling)));

            // `s` plus the order would be the same number.
            let mut order_and_one = (-Scalar::ONE).to_bytes();
            *order_and_one.last_mut().unwrap() += 2;
            let key = key((nonce - hash) * over(r));
            assert!(accepted(&key, Ecdsa($digest), b"message", &signature(Scalar::ONE)));
            assert!(!accepted(&key, Ecdsa($digest), b"message", &[r.to_bytes(), order_and_one].concat()));
        }
    };
}

edges!(p256_agrees_at_the_edges_of_its_group, p256, Curve::P256, Sha256);
edges!(p384_agrees_at_the_edges_of_its_group, p384, Curve::P384, Sha384);
