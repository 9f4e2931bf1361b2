//! Valid and damaged OAEP ciphertexts.

use alloc::{boxed::Box, string::ToString, vec, vec::Vec};

use rsa::Oaep;

use super::keys::{DIGESTS, Seeded, rsa_2048, rsa_keys, rsa_parts};
use crate::DigestAlgorithm::{self, Sha1, Sha256};
use crate::crypto::private::BackEnd;
use crate::private_key::{Rng, Secret};
use crate::{ErrorCode, PrivateKey};

/// One key, for the portable code and in each back end.
type Keys = (PrivateKey, Vec<(&'static str, Box<dyn BackEnd>)>);

/// What the portable code makes of it, which every back end that takes these hashes must too.
#[track_caller]
fn opened(
    (portable, back_ends): &Keys,
    [digest, mask]: [DigestAlgorithm; 2],
    label: &[u8],
    ciphertext: &[u8],
) -> Option<Vec<u8>> {
    let secret = portable.decrypt_oaep(digest, mask, label, ciphertext).ok();
    for (name, back_end) in back_ends {
        let theirs = back_end.decrypt_oaep(digest, mask, label, ciphertext).map(Result::ok);
        let expected = (*name == "aws-lc" && digest == mask).then_some(&secret);
        assert_eq!(theirs.as_ref(), expected, "{name}, {portable:?}, {digest}, {mask}: {ciphertext:02x?}");
    }
    secret
}

#[test]
fn every_back_end_opens_what_the_portable_code_does() {
    let random = Seeded::default();
    for (index, key) in rsa_keys().iter().enumerate().filter(|(_, key)| (2047..=3072).contains(&key.bits)) {
        let keys = (key.portable(), key.in_back_ends());
        let hashes @ [digest, mask] = [DIGESTS[index % 4]; 2];
        let room = key.bits.div_ceil(8) as usize - 2 * digest.digest(b"").len() - 2;
        for secret in [Vec::new(), vec![0; 16], random.bytes(room)] {
            let good = keys.0.public_key().encrypt_oaep(digest, mask, &secret, &random).unwrap();
            assert_eq!(opened(&keys, hashes, b"", &good), Some(secret));
        }
        let good = keys.0.public_key().encrypt_oaep(digest, mask, b"secret", &random).unwrap();
        for bad in random.damage(&good).iter().chain([&rsa_parts(&keys.0).unwrap().modulus]) {
            assert_eq!(opened(&keys, hashes, b"", bad), None);
        }
    }
}

#[test]
fn the_hashes_and_the_label_must_be_the_senders() {
    let (random, keys) = (Seeded::default(), (rsa_2048().portable(), rsa_2048().in_back_ends()));
    let pairs = || DIGESTS.into_iter().flat_map(|digest| DIGESTS.map(|mask| [digest, mask]));
    for hashes @ [digest, mask] in pairs() {
        let good = keys.0.public_key().encrypt_oaep(digest, mask, b"secret", &random).unwrap();
        assert_eq!(opened(&keys, hashes, b"", &good).unwrap(), b"secret");
        assert_eq!(opened(&keys, hashes, b"label", &good), None);
        assert_eq!(opened(&keys, [digest; 2], b"", &good).is_some(), digest == mask);
    }
    let Secret::Rsa(key) = &*keys.0.secret else { panic!("not RSA") };
    let padding = Oaep::<sha2::Sha256, sha2::Sha256>::new_with_mgf_hash_and_label(&b"label"[..]);
    let labelled = key.as_public_key().encrypt(&mut Rng(&random), padding, b"secret").unwrap();
    assert_eq!(opened(&keys, [Sha256; 2], b"label", &labelled).unwrap(), b"secret");
    assert_eq!(opened(&keys, [Sha256; 2], b"", &labelled), None);
}

#[test]
fn a_ciphertext_keeps_its_leading_zero() {
    let (random, keys) = (Seeded::default(), (rsa_2048().portable(), rsa_2048().in_back_ends()));
    let encrypt = || keys.0.public_key().encrypt_oaep(Sha1, Sha1, b"secret", &random).unwrap();
    let good = core::iter::repeat_with(encrypt).find(|ciphertext| ciphertext[0] == 0).unwrap();
    assert_eq!(opened(&keys, [Sha1; 2], b"", &good).unwrap(), b"secret");
    assert_eq!(opened(&keys, [Sha1; 2], b"", &good[1..]), None);
}

#[test]
fn every_fault_gives_one_error_whoever_finds_it() {
    let (random, key) = (Seeded::default(), PrivateKey::load(rsa_2048().der()).unwrap());
    let portable = rsa_2048().portable().decrypt_oaep(Sha1, Sha1, b"", b"").unwrap_err();
    for mask in [Sha1, Sha256] {
        let good = key.public_key().encrypt_oaep(Sha1, mask, b"secret", &random).unwrap();
        assert_eq!(key.decrypt_oaep(Sha1, mask, b"", &good).unwrap(), b"secret");
        for bad in random.damage(&good) {
            let error = key.decrypt_oaep(Sha1, mask, b"", &bad).unwrap_err();
            assert_eq!((error.code(), error.to_string()), (ErrorCode::Decryption, portable.to_string()));
        }
    }
}
