//! Which back end takes what. Without these, the comparisons would pass if none took anything.

use alloc::{string::String, vec::Vec};
use core::panic::{RefUnwindSafe, UnwindSafe};
use std::{env, process::Command};

use super::keys::{TestKey, ec_keys, rsa_2048, rsa_keys};
use crate::DigestAlgorithm::{Sha1, Sha256, Sha384, Sha512};
use crate::SignatureAlgorithm::{self, Ecdsa, Rsa, RsaPss};
use crate::crypto::{choice::VERIFIERS, graviola};
use crate::{PrivateKey, PublicKey, SigningKey, asn1::Members};

/// Those of the names that this build has and this processor runs.
fn present(names: &str) -> Vec<&'static str> {
    let runs = |name: &&str| *name != "graviola" || graviola::runs_here();
    VERIFIERS.iter().map(|(name, _)| *name).filter(|name| names.contains(name)).filter(runs).collect()
}

#[test]
fn each_back_end_takes_what_the_manual_says() {
    let ([small, usual, swapped, widest_exponent, too_wide, odd, bytes, words, _, _, _, largest], [p256, p384, p521]) =
        (<&[TestKey; 12]>::try_from(rsa_keys()).unwrap(), &ec_keys());
    let all = "aws-lc ring graviola";
    let cases: [(&TestKey, SignatureAlgorithm, &str, &str); 17] = [
        (small, Rsa(Sha256), "ring", ""),
        (usual, Rsa(Sha256), all, "aws-lc graviola"),
        (usual, RsaPss(Sha512), all, "aws-lc graviola"),
        (usual, Rsa(Sha1), "aws-lc ring", ""),
        (usual, RsaPss(Sha1), "", ""),
        (swapped, Rsa(Sha384), all, "aws-lc graviola"),
        (widest_exponent, Rsa(Sha256), all, "aws-lc graviola"),
        (too_wide, Rsa(Sha256), "aws-lc ring", "aws-lc"),
        (odd, RsaPss(Sha256), "", ""),
        (bytes, Rsa(Sha256), "aws-lc ring", "aws-lc"),
        (words, Rsa(Sha256), "aws-lc ring", "aws-lc"),
        (largest, Rsa(Sha256), "aws-lc ring", "aws-lc graviola"),
        (p256, Ecdsa(Sha256), all, ""),
        (p256, Ecdsa(Sha512), "graviola", ""),
        (p256, Ecdsa(Sha1), "", ""),
        (p384, Ecdsa(Sha384), all, ""),
        (p521, Ecdsa(Sha512), "aws-lc", ""),
    ];
    for (key, algorithm, verifiers, signers) in cases {
        let (private, back_ends) = (key.portable(), key.in_back_ends());
        let takers =
            VERIFIERS.iter().filter(|(_, verify)| verify(&private.public_key().key, algorithm, b"", b"").is_some());
        assert_eq!(takers.map(|(name, _)| *name).collect::<Vec<_>>(), present(verifiers), "{private:?}, {algorithm}");
        let takers = back_ends.iter().filter(|(_, back_end)| back_end.sign(algorithm, b"").is_some());
        assert_eq!(takers.map(|(name, _)| *name).collect::<Vec<_>>(), present(signers), "{private:?}, {algorithm}");
    }
}

#[test]
fn a_key_with_its_own_randomness_has_no_back_end() {
    assert!(rsa_2048().portable().back_end().is_none());
}

#[test]
fn ecdsa_signatures_are_deterministic() {
    for key in ec_keys() {
        let (loaded, portable) = (PrivateKey::load(key.der()).unwrap(), key.portable());
        assert_eq!(loaded.sign(Ecdsa(Sha512), b"").unwrap(), portable.sign(Ecdsa(Sha512), b"").unwrap());
    }
}

#[test]
fn a_key_file_with_wrong_crt_values_still_signs() {
    let (mut der, good) = (rsa_2048().der().to_vec(), rsa_2048().portable().sign(Rsa(Sha256), b"").unwrap());
    let coefficient = Members::of(&der).unwrap().last().unwrap().len();
    for from_end in [0, coefficient] {
        *der.iter_mut().nth_back(from_end).unwrap() ^= 2;
    }
    assert_eq!(PrivateKey::load(der).unwrap().sign(Rsa(Sha256), b"").unwrap(), good);
}

#[test]
fn a_used_key_equals_a_fresh_one_and_keeps_its_auto_traits() {
    fn public(
        key: &TestKey,
    ) -> impl PartialEq + Into<PublicKey> + Clone + Send + Sync + UnwindSafe + RefUnwindSafe + use<> {
        key.portable().public_key().clone()
    }
    let used = public(rsa_2048());
    assert!(!used.clone().into().made(Rsa(Sha256), b"", b""));
    assert!(used == public(rsa_2048()) && used != public(&rsa_keys()[2]));
}

/// The next test runs this one again in other environments.
#[test]
fn only_a_permitted_back_end_is_given_a_key() {
    let only = env::var("SEALWAX_CRYPTO").ok().filter(|name| !name.is_empty());
    let permitted = present(only.as_deref().unwrap_or("aws-lc ring graviola"));
    let key = PrivateKey::load(rsa_2048().der()).unwrap();
    assert!(key.public_key().made(Rsa(Sha256), b"", &key.sign(Rsa(Sha256), b"").unwrap()));
    assert_eq!(key.back_end().is_some(), permitted.iter().any(|name| *name != "ring"));

    let _prepared = key.public_key().key.prepared();
    #[cfg(feature = "aws-lc")]
    assert_eq!(_prepared.aws_lc.get().is_some(), permitted.first() == Some(&"aws-lc"));
    #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
    assert_eq!(matches!(_prepared.graviola.get(), Some(Some(_))), permitted.first() == Some(&"graviola"));
    if cfg!(debug_assertions) && env::var_os("GRAVIOLA_CPU_DISABLE_aes").is_some() {
        assert!(!graviola::runs_here());
    }
}

#[test]
fn the_environment_and_the_processor_can_each_rule_a_back_end_out() {
    let names = ["portable", "graviola", "ring", "aws-lc", "misspelt", ""].map(|name| ("SEALWAX_CRYPTO", name));
    // With this, a debug build of graviola finds an extension missing, and panics if it is called all the same.
    for (variable, value) in names.into_iter().chain([("GRAVIOLA_CPU_DISABLE_aes", "1")]) {
        let mut test = Command::new(env::current_exe().unwrap());
        let output = test.arg("only_a_permitted_back_end_is_given_a_key").env(variable, value).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && report.contains("1 passed"), "{variable}={value}: {report}");
    }
}
