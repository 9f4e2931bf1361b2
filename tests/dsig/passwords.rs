//! Private keys under a password. `fixtures/make` shows how each file was written.

use sealwax_dsig::ErrorCode::Config;
use sealwax_dsig::{PrivateKey, PublicKey, base64};
use sealwax_tests::{assert_refused, keys};

use crate::support::*;

const PASSWORD: &str = "example";
const UNICODE: &str = "pä€𝄞";

fn pfx(name: &str) -> Vec<u8> {
    binary_fixture(&format!("p256.{name}.pfx"))
}

fn pkcs8(name: &str) -> String {
    fixture(&format!("p256.{name}.p8"))
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>, password: &str) -> String {
    assert_refused(PrivateKey::load_with_password(file, password), Config)
}

#[test]
fn pkcs12_gives_the_key_with_its_own_certificate() {
    let usual = ["aes", "rc2", "rc2-128", "windows-3des", "windows-aes", "sha512", "no-mac", "plain"];
    let unicode = ["unicode-aes", "unicode-3des", "widened"].map(|name| (name, UNICODE));
    for (name, password) in usual.map(|name| (name, PASSWORD)).into_iter().chain(unicode) {
        let key = PrivateKey::load_with_password(pfx(name), password).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(key.public_key().certificate(), keys::public("p256").certificate(), "{name}");
        assert!(refusal(pfx(name), "other").contains("password is wrong for the PKCS#12"), "{name}");
    }
    let key = PrivateKey::load_with_password(base64::encode(pfx("only-key")), PASSWORD).unwrap();
    assert_eq!((key.public_key(), key.public_key().certificate()), (&keys::public("p256"), None));
}

#[test]
fn an_empty_password_need_not_be_given() {
    for name in ["empty-aes", "empty-rc2", "no-terminator"] {
        for key in [PrivateKey::load(pfx(name)), PrivateKey::load_with_password(pfx(name), "")] {
            assert_eq!(key.unwrap().public_key().certificate(), keys::public("p256").certificate());
        }
    }
}

#[test]
fn encrypted_pkcs8_loads_as_pem_der_and_base64() {
    for pem in ["aes", "3des", "sha512", "pkcs12"].map(pkcs8) {
        for form in [der(&pem), base64::encode(&pem).into(), (keys::read("p256.crt") + &pem).into()] {
            assert_eq!(PrivateKey::load_with_password(form, PASSWORD).unwrap().public_key(), &keys::public("p256"));
        }
        assert!(refusal(&pem, "other").contains("password is wrong for the encrypted PKCS#8"));
    }
}

#[test]
fn a_key_that_needs_no_password_loads_with_one() {
    let key = PrivateKey::load_with_password(keys::read("p256.key"), PASSWORD).unwrap();
    assert_eq!(key.public_key(), &keys::public("p256"));
}

#[test]
fn a_missing_password_is_named_with_the_file() {
    for (file, name) in [(pfx("aes"), "PKCS#12"), (pfx("no-mac"), "PKCS#12"), (der(&pkcs8("aes")), "PKCS#8")] {
        let message = assert_refused(PrivateKey::load(file), Config);
        assert!(message.contains(name) && message.contains("needs a password"), "{message}");
    }
}

#[test]
fn what_cannot_be_opened_is_named_without_the_password() {
    for (file, password, hint) in [
        (pfx("only-certificate"), PASSWORD, "holds no private key"),
        (pfx("rc4"), PASSWORD, "RC4"),
        (pkcs8("scrypt").into(), PASSWORD, "scrypt"),
        (fixture("p256.traditional.key").into(), PASSWORD, "openssl pkcs8 -topk8"),
        (pfx("aes"), "", "is empty"),
        (pfx("aes"), "example ", "white space"),
        (pfx("aes"), &PASSWORD.repeat(200), "more than 1024 bytes"),
        (pfx("aes")[..500].into(), PASSWORD, "cut short"),
    ] {
        let message = refusal(file, password);
        assert!(message.contains(hint) && !message.contains(PASSWORD), "{message}");
    }
    assert!(assert_refused(PublicKey::load(pfx("aes")), Config).contains("openssl pkcs12 -nokeys"));
}

#[test]
fn an_altered_pkcs12_file_fails_its_mac() {
    let mut file = pfx("plain");
    file[300] ^= 1;
    assert!(refusal(file, PASSWORD).contains("damaged"));
}

/// A key under 3DES that is derived `count` times, whose ciphertext is no key's.
fn costing(count: &[u8]) -> Vec<u8> {
    let parameters = tagged(0x30, &[b"\x04\x04salt", &tagged(2, &[count])]);
    let scheme = tagged(0x30, &[b"\x06\x0A\x2A\x86\x48\x86\xF7\x0D\x01\x0C\x01\x03", &parameters]);
    tagged(0x30, &[&scheme, &tagged(4, &[&[0; 16]])])
}

#[test]
fn iteration_counts_are_bounded_before_any_work() {
    for count in [&[0x5B, 0x8D, 0x81][..], &[0x7F; 4], &[1, 0, 0, 0, 1]] {
        assert!(refusal(costing(count), PASSWORD).contains("more than 6000000 iterations"));
    }
    for count in [&[0][..], &[0xFF], &[], &[1; 20]] {
        assert!(refusal(costing(count), PASSWORD).contains("export it again"));
    }
    assert!(refusal(costing(&[1]), PASSWORD).contains("password is wrong"));
}

#[test]
fn a_pkcs12_file_with_two_keys_is_refused() {
    let typed = |id: &[u8], value: &[u8]| tagged(0x30, &[&tagged(6, &[id]), &tagged(0xA0, &[value])]);
    let data =
        |members: &[&[u8]]| typed(b"\x2A\x86\x48\x86\xF7\x0D\x01\x07\x01", &tagged(4, &[&tagged(0x30, members)]));
    let bag = typed(b"\x2A\x86\x48\x86\xF7\x0D\x01\x0C\x0A\x01\x01", &der(&keys::read("p256.key")));
    let file = |bags: &[&[u8]]| tagged(0x30, &[b"\x02\x01\x03", &data(&[&data(bags)])]);
    assert_eq!(PrivateKey::load(file(&[&bag])).unwrap().public_key(), &keys::public("p256"));
    assert!(refusal(file(&[&bag, &bag]), "").contains("2 private keys"));
}
