//! Keys of every kind and of awkward sizes, and seeded ways to damage what they make.

use alloc::{boxed::Box, vec, vec::Vec};
use core::sync::atomic::{AtomicU64, Ordering};
use std::sync::LazyLock;

use der::Encode;
use rsa::BoxedUint;
use rsa::pkcs1::EncodeRsaPrivateKey;

use crate::DigestAlgorithm::{self, Sha1, Sha256, Sha384, Sha512};
use crate::crypto::private::{BackEnd, LOADERS};
use crate::crypto::{Key, RsaKey};
use crate::private_key::Secret;
use crate::{Error, KeyKind, PrivateKey, Random, asn1, base64};

pub(super) const DIGESTS: [DigestAlgorithm; 4] = [Sha1, Sha256, Sha384, Sha512];

/// The same bytes in every run.
#[derive(Default)]
pub(super) struct Seeded(AtomicU64);

impl Random for Seeded {
    fn fill(&self, bytes: &mut [u8]) -> Result<(), Error> {
        for chunk in bytes.chunks_mut(32) {
            let block = Sha256.digest(&self.0.fetch_add(1, Ordering::Relaxed).to_be_bytes());
            chunk.copy_from_slice(&block[..chunk.len()]);
        }
        Ok(())
    }
}

impl Seeded {
    pub(super) fn bytes(&self, count: usize) -> Vec<u8> {
        let mut bytes = vec![0; count];
        self.fill(&mut bytes).unwrap();
        bytes
    }

    pub(super) fn below(&self, bound: usize) -> usize {
        u32::from_be_bytes(self.bytes(4).try_into().unwrap()) as usize % bound
    }

    /// Each differs from `good`.
    pub(super) fn damage(&self, good: &[u8]) -> Vec<Vec<u8>> {
        let (first, second) = good.split_at(good.len() / 2);
        let flipped = |index: usize| {
            let mut bad = good.to_vec();
            bad[index] ^= 1 << self.below(8);
            bad
        };
        vec![
            flipped(0),
            flipped(self.below(good.len())),
            flipped(good.len() - 1),
            self.bytes(good.len()),
            good[1..].to_vec(),
            good[..self.below(good.len())].to_vec(),
            [&[0], good].concat(),
            [good, &[0]].concat(),
            [&[0], first, &[0], second].concat(),
            [second, first].concat(),
            [first, &vec![0; second.len()]].concat(),
            [&vec![0; first.len()], second].concat(),
            vec![0; good.len()],
            [&vec![0; good.len() - 1][..], &[1]].concat(),
            vec![0xFF; good.len()],
            Vec::new(),
        ]
    }
}

pub(super) struct TestKey {
    der: Vec<u8>,
    pub(super) bits: u32,
}

impl TestKey {
    pub(super) fn der(&self) -> &[u8] {
        &self.der
    }

    /// With randomness of its own, so that only the portable code uses it.
    pub(super) fn portable(&self) -> PrivateKey {
        PrivateKey::load_with_random(&self.der, Seeded::default()).unwrap()
    }

    pub(super) fn in_back_ends(&self) -> Vec<(&'static str, Box<dyn BackEnd>)> {
        match &*self.portable().secret {
            Secret::Rsa(key) => LOADERS.iter().filter_map(|(name, load)| Some((*name, load(key)?))).collect(),
            _ => Vec::new(),
        }
    }
}

/// Two of them have their smaller prime first.
pub(super) fn rsa_keys() -> &'static [TestKey] {
    static KEYS: LazyLock<Vec<TestKey>> = LazyLock::new(|| {
        let key = |line: &str| {
            let [bits, exponent, p, q] = line.split(' ').collect::<Vec<_>>().try_into().unwrap();
            let [p, q] = [p, q].map(|prime| BoxedUint::from_be_slice_vartime(&base64::decode(prime).unwrap()));
            let key = rsa::PrivateKey::from_p_q(p, q, exponent.parse::<u64>().unwrap().into()).unwrap();
            TestKey { der: key.to_pkcs1_der().unwrap().as_bytes().into(), bits: bits.parse().unwrap() }
        };
        include_str!("keys.txt").lines().skip(1).map(key).collect()
    });
    &KEYS
}

pub(super) fn rsa_2048() -> &'static TestKey {
    &rsa_keys()[1]
}

/// One on each curve, in SEC1's form.
pub(super) fn ec_keys() -> [TestKey; 3] {
    let tagged = |tag: u8, content: &[u8]| [&[tag, content.len() as u8], content].concat();
    [(256u32, asn1::P256), (384, asn1::P384), (521, asn1::P521)].map(|(bits, curve)| {
        let scalar = [&[1], &Seeded::default().bytes(bits.div_ceil(8) as usize - 1)[..]].concat();
        let curve = tagged(0xA0, curve.encode_to_slice(&mut [0; 16]).unwrap());
        TestKey { der: tagged(0x30, &[tagged(2, &[1]), tagged(4, &scalar), curve].concat()), bits }
    })
}

pub(super) fn rsa_parts(key: &PrivateKey) -> Option<&RsaKey> {
    match &*key.public_key().key {
        Key::Rsa(key) => Some(key),
        Key::Ec(_) => None,
    }
}

#[test]
fn the_keys_have_the_sizes_that_they_claim() {
    for key in rsa_keys() {
        assert_eq!(key.portable().public_key().kind(), KeyKind::Rsa(key.bits));
    }
    let kinds = ec_keys().map(|key| key.portable().public_key().kind());
    assert_eq!(kinds, [KeyKind::P256, KeyKind::P384, KeyKind::P521]);
}
