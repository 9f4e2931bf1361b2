//! Good and bad paddings, signed with raw RSA. Every back end must give each the same verdict.

use alloc::{format, string::String, vec, vec::Vec};

use crypto_bigint::modular::{BoxedMontyForm, BoxedMontyParams};
use crypto_bigint::{BoxedUint, Odd};

use super::accepted;
use crate::DigestAlgorithm::{self, Sha1, Sha256, Sha384, Sha512};
use crate::SignatureAlgorithm::{self, Rsa, RsaPss};
use crate::base64;
use crate::crypto::{Key, RsaKey};

const MESSAGE: &[u8] = b"message";

struct TestKey {
    name: String,
    bits: usize,
    modulus: Vec<u8>,
    secret: Vec<u8>,
    public: Key,
}

fn keys() -> impl Iterator<Item = TestKey> {
    include_str!("padding_keys.txt").lines().skip(1).map(|line| {
        let [bits, exponent, modulus, secret] = line.split(' ').collect::<Vec<_>>().try_into().unwrap();
        let (modulus, secret) = (base64::decode(modulus).unwrap(), base64::decode(secret).unwrap());
        let public = Key::Rsa(RsaKey::new(&modulus, &exponent.parse::<u64>().unwrap().to_be_bytes()).unwrap());
        TestKey { name: format!("RSA-{bits}, e={exponent}"), bits: bits.parse().unwrap(), modulus, secret, public }
    })
}

impl TestKey {
    /// With room for a sum of two.
    fn integer(&self, bytes: &[u8]) -> BoxedUint {
        BoxedUint::from_be_slice(bytes, self.bits as u32 + 16).unwrap()
    }

    /// `None` if it is longer than the modulus.
    fn bytes(&self, integer: &BoxedUint) -> Option<Vec<u8>> {
        let bytes = integer.to_be_bytes();
        let (excess, bytes) = bytes.split_at(bytes.len() - self.modulus.len());
        excess.iter().all(|&byte| byte == 0).then(|| bytes.into())
    }

    fn sign_raw(&self, encoded: &[u8]) -> Vec<u8> {
        assert!(self.integer(encoded) < self.integer(&self.modulus));
        let parameters = BoxedMontyParams::new_vartime(Odd::new(self.integer(&self.modulus)).unwrap());
        let power = BoxedMontyForm::new(self.integer(encoded), &parameters).pow(&self.integer(&self.secret));
        self.bytes(&power.retrieve()).unwrap()
    }

    fn accepts(&self, algorithm: SignatureAlgorithm, message: &[u8], signature: &[u8]) -> bool {
        accepted(&self.public, algorithm, message, signature)
    }

    /// RFC 8017, section 9.2, with the block type, the padding and the rest as given.
    fn pkcs1(&self, start: &[u8], padding: u8, rest: &[u8]) -> Vec<u8> {
        [start, &vec![padding; self.modulus.len() - start.len() - 1 - rest.len()], &[0], rest].concat()
    }

    /// RFC 8017, section 9.1.1. `alter` sees the block before it is masked.
    fn pss(&self, hashes: [DigestAlgorithm; 2], salt: &[u8], alter: impl Fn(&mut [u8])) -> Vec<u8> {
        let ([hash, mask_hash], length) = (hashes, (self.bits - 1).div_ceil(8));
        let seed = hash.digest(&[&[0; 8], &hash.digest(MESSAGE)[..], salt].concat());
        let mut block = [&vec![0; length - seed.len() - salt.len() - 2][..], &[1], salt].concat();
        alter(&mut block);
        let mask = (0..=u8::MAX).flat_map(|counter| mask_hash.digest(&[&seed[..], &[0, 0, 0, counter]].concat()));
        block.iter_mut().zip(mask).for_each(|(byte, mask)| *byte ^= mask);
        block[0] &= 0xFF >> (8 * length - (self.bits - 1));
        [block, seed, vec![0xBC]].concat()
    }
}

/// Built from its parts, to check the constants in `rsa`.
fn digest_info(hash: DigestAlgorithm, parameters: &[u8], value: &[u8]) -> Vec<u8> {
    let tagged = |tag: u8, content: &[u8]| [&[tag, content.len() as u8], content].concat();
    let sha2 = |last| vec![0x60, 0x86, 0x48, 1, 101, 3, 4, 2, last];
    let oid = match hash {
        Sha1 => vec![43, 14, 3, 2, 26],
        Sha256 => sha2(1),
        Sha384 => sha2(2),
        Sha512 => sha2(3),
    };
    tagged(0x30, &[tagged(0x30, &[&tagged(6, &oid), parameters].concat()), tagged(4, value)].concat())
}

const NULL: &[u8] = &[5, 0];

#[test]
fn right_encodings_verify_for_their_own_message_only() {
    for key in keys() {
        for hash in [Sha1, Sha256, Sha384, Sha512] {
            let value = hash.digest(MESSAGE);
            let mut encodings = vec![(Rsa(hash), key.pkcs1(&[0, 1], 0xFF, &digest_info(hash, NULL, &value)))];
            if (key.bits, hash) == (1024, Sha512) {
                assert!(!key.accepts(RsaPss(hash), MESSAGE, &key.sign_raw(&[0xBC])), "the salt cannot fit");
            } else {
                encodings.push((RsaPss(hash), key.pss([hash; 2], &hash.digest(b"salt"), |_| {})));
            }
            for (algorithm, encoded) in encodings {
                let signature = key.sign_raw(&encoded);
                assert!(key.accepts(algorithm, MESSAGE, &signature), "{}, {algorithm}", key.name);
                assert!(!key.accepts(algorithm, b"massage", &signature), "{}, {algorithm}", key.name);
            }
        }
    }
}

#[test]
fn wrong_pkcs1_encodings_are_refused() {
    let value = Sha256.digest(MESSAGE);
    let info = digest_info(Sha256, NULL, &value);
    for key in keys() {
        let padded = |rest: &[u8]| key.pkcs1(&[0, 1], 0xFF, rest);
        let with_padding =
            |count: usize| padded(&[&info[..], &vec![7; key.modulus.len() - 3 - count - info.len()]].concat());
        let mut no_separator = padded(&info);
        no_separator[key.modulus.len() - info.len() - 1] = 0xFF;
        for (fault, encoded) in [
            ("no padding", with_padding(0)),
            ("short padding", with_padding(8)),
            ("a trailing byte", padded(&[&info[..], &[0]].concat())),
            ("no NULL", padded(&digest_info(Sha256, &[], &value))),
            ("other parameters", padded(&digest_info(Sha256, &[4, 2, 7, 7], &value))),
            ("a long-form length", padded(&[&[0x30, 0x81], &info[1..]].concat())),
            ("another hash's name", padded(&digest_info(Sha512, NULL, &value))),
            ("a short hash", padded(&digest_info(Sha256, NULL, &value[..31]))),
            ("no DigestInfo", padded(&value)),
            ("block type 0", key.pkcs1(&[0, 0], 0xFF, &info)),
            ("block type 2", key.pkcs1(&[0, 2], 0xFF, &info)),
            ("a first byte", key.pkcs1(&[1, 1], 0xFF, &info)),
            ("a late start", key.pkcs1(&[0, 0, 1], 0xFF, &info)),
            ("other padding", key.pkcs1(&[0, 1], 0xFE, &info)),
            ("no separator", no_separator),
        ] {
            assert!(!key.accepts(Rsa(Sha256), MESSAGE, &key.sign_raw(&encoded)), "{}: {fault}", key.name);
        }
    }
}

#[test]
fn wrong_pss_encodings_are_refused() {
    for key in keys() {
        let altered = |alter: fn(&mut [u8])| key.pss([Sha256; 2], &[7; 32], alter);
        let flipped = |from_end: usize| {
            let mut encoded = altered(|_| {});
            *encoded.iter_mut().nth_back(from_end).unwrap() ^= 1;
            encoded
        };
        let top_bit = key.integer(&[1]).shl(key.bits as u32 - 1);
        let with_top_bit = (0..=u8::MAX)
            .map(|salt| key.integer(&key.pss([Sha256; 2], &[salt; 32], |_| {})).wrapping_add(&top_bit))
            .find(|integer| *integer < key.integer(&key.modulus));
        for (fault, encoded) in [
            ("no salt", key.pss([Sha256; 2], &[], |_| {})),
            ("a short salt", key.pss([Sha256; 2], &[7; 31], |_| {})),
            ("a long salt", key.pss([Sha256; 2], &[1; 33], |_| {})),
            ("another mask", key.pss([Sha256, Sha1], &[7; 32], |_| {})),
            ("a first padding bit", altered(|block| block[0] = 1)),
            ("a last padding bit", altered(|block| block[block.len() - 34] = 1)),
            ("another separator", altered(|block| block[block.len() - 33] = 3)),
            ("another trailer", flipped(0)),
            ("another hash", flipped(1)),
            ("another salt", flipped(33)),
            ("the top bit", key.bytes(&with_top_bit.unwrap()).unwrap()),
        ] {
            assert!(!key.accepts(RsaPss(Sha256), MESSAGE, &key.sign_raw(&encoded)), "{}: {fault}", key.name);
        }
    }
}

#[test]
fn a_signature_has_one_representation() {
    let (mut above_modulus, mut stripped) = (0, 0);
    for key in keys() {
        let modulus = key.integer(&key.modulus);
        for salt in 0..4 {
            let good = key.sign_raw(&key.pss([Sha256; 2], &[salt; 32], |_| {}));
            assert!(key.accepts(RsaPss(Sha256), MESSAGE, &good), "{}", key.name);
            let congruent = key.bytes(&key.integer(&good).wrapping_add(&modulus));
            let shorter = good.strip_prefix(&[0]).map(Vec::from);
            above_modulus += congruent.iter().len();
            stripped += shorter.iter().len();
            let others = [[&[0], &good[..]].concat(), key.modulus.clone(), vec![0; good.len()], Vec::new()];
            for bad in others.into_iter().chain(congruent).chain(shorter) {
                assert!(!key.accepts(RsaPss(Sha256), MESSAGE, &bad), "{}", key.name);
            }
        }
    }
    assert!(above_modulus > 0 && stripped > 0, "the keys must give both cases");
}
