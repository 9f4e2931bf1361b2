use sealwax_dsig::{Allow, ErrorCode};
use sealwax_tests::assert_refused;

use crate::*;

fn allow(allow: Allow) -> Allowed {
    Allowed::default().with(allow)
}

#[test]
fn unsigned_cbc_is_refused_before_the_key_is_used_unless_allowed() {
    for &cipher in Cipher::ALL {
        let (decryptor, operations) = counting(&["sp-encryption"]);
        let xml = seal(&to_us().with_cipher(cipher), SECRET);
        let result = open_with(&decryptor, &xml, Coverage::Unsigned, Allowed::default());
        if cipher.is_authenticated() {
            assert_eq!(result.unwrap(), SECRET);
        } else {
            assert!(assert_refused(result, ErrorCode::WeakAlgorithm).contains("cbc-unsigned"));
            assert_eq!(operations(), 0);
        }
        assert_eq!(open_with(&decryptor, &xml, Coverage::Unsigned, allow(Allow::CbcUnsigned)).unwrap(), SECRET);
    }
}

#[test]
fn rsa_1024_needs_its_opt_in_in_both_directions() {
    let encryptor = Encryptor::new(keys::public("rsa1024"));
    assert_refused(encryptor.encrypt(&Document::new(b"<a/>").unwrap(), &SystemRandom), ErrorCode::WeakAlgorithm);
    let xml = seal(&encryptor.allowing([Allow::Rsa1024]), SECRET);
    let (decryptor, operations) = counting(&["sp-encryption", "rsa1024"]);
    assert_refused(open_with(&decryptor, &xml, Coverage::Signed, Allowed::default()), ErrorCode::WeakAlgorithm);
    assert_eq!(operations(), 0);
    assert_eq!(open_with(&decryptor, &xml, Coverage::Signed, allow(Allow::Rsa1024)).unwrap(), SECRET);
}

#[test]
fn a_weak_key_is_passed_over_when_a_strong_one_can_serve() {
    let parts = Parts::new(Cipher::Aes128Gcm, SECRET);
    let xml = container(&parts.data(&(encrypted_key(&wrap("rsa1024", &[1; 16])) + &parts.key())));
    let (decryptor, operations) = counting(&["rsa1024", "sp-encryption"]);
    assert_eq!(open_with(&decryptor, &xml, Coverage::Signed, Allowed::default()).unwrap(), SECRET);
    assert_eq!(operations(), 1);
}

#[test]
fn a_missing_rsa_key_is_explained() {
    for decryptor in [Decryptor::new(), Decryptor::new().with_key(keys::private("p256"))] {
        let result = open_with(&decryptor, &seal(&to_us(), SECRET), Coverage::Signed, Allowed::default());
        assert!(assert_refused(result, ErrorCode::Decryption).contains("no RSA decryption key is configured"));
    }
    let result = Encryptor::new(keys::public("p256")).encrypt(&Document::new(b"<a/>").unwrap(), &SystemRandom);
    assert_refused(result, ErrorCode::UnsupportedAlgorithm);
}

#[test]
fn any_of_several_keys_opens_any_of_several_wrapped_keys() {
    let parts = Parts::new(Cipher::Aes128Gcm, SECRET);
    let xml = container(&(parts.data(&encrypted_key(&wrap("other", &[1; 16]))) + &parts.key()));
    let (decryptor, _) = counting(&["sp", "sp-encryption"]);
    assert_eq!(open_with(&decryptor, &xml, Coverage::Signed, Allowed::default()).unwrap(), SECRET);
    assert!(decryptor.public_keys().eq([&keys::public("sp"), &keys::public("sp-encryption")]));
}

#[test]
fn one_element_costs_at_most_four_operations_for_each_key_of_the_right_size() {
    let parts = Parts::new(Cipher::Aes128Gcm, SECRET);
    let with_keys = |beside| container(&(parts.data(&parts.key().repeat(2)) + &parts.key().repeat(beside)));
    let (decryptor, operations) = counting(&["sp", "other", "rsa4096"]);
    assert_refused(open_with(&decryptor, &with_keys(2), Coverage::Signed, Allowed::default()), ErrorCode::Decryption);
    assert_eq!(operations(), 8);
    assert_refused(read(&with_keys(3)), ErrorCode::Limit);
}

#[test]
fn the_plaintext_is_held_to_the_limits() {
    let encrypted = read(&seal(&to_us(), SECRET)).unwrap();
    let (decryptor, operations) = counting(&["sp-encryption"]);
    let limits = |bytes| Limits::message().with_input_bytes(bytes);
    let decrypt = |bytes| decryptor.decrypt(&encrypted, Coverage::Signed, Allowed::default(), limits(bytes));
    assert_refused(decrypt(8), ErrorCode::Limit);
    assert_eq!(operations(), 0);
    assert_refused(decrypt(SECRET.len() - 1), ErrorCode::Decryption);
    assert_eq!(decrypt(SECRET.len()).unwrap().limits(), limits(SECRET.len()));
}
