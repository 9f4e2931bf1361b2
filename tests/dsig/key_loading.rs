//! Keys load as people paste them.

use sealwax_dsig::ErrorCode::{Config, UnsupportedAlgorithm};
use sealwax_dsig::{PrivateKey, PublicKey, SigningKey, base64};
use sealwax_tests::{assert_refused, keys};

use crate::support::*;

fn pasted_forms(pem: &str) -> Vec<Vec<u8>> {
    let bare = base64::encode(der(pem));
    let text = [
        pem.into(),
        pem.replace('\n', "\r\n"),
        pem.replace('\n', ""),
        pem.replace('\n', " "),
        pem.replace('\n', "\n    "),
        format!("\"{}\"", pem.replace('\n', "\\r\\n").replace('/', "\\/")),
        format!("\u{FEFF}Bag Attributes\n  friendlyName: key\n{pem}trailing words"),
        format!(" '{bare}'\n"),
        format!("{}\n\t{}", &bare[..30], &bare[30..]),
        bare.trim_end_matches('=').into(),
        pem.replace('\n', "&#13;\n").replace('+', "&#x2b;"),
        format!("&quot;{}&amp;#xD;&#xA;&nbsp;{}&quot;", &bare[..30], &bare[30..]),
        pem.replace('\n', "\\n").replace('+', "\\u002B"),
        base64::encode(pem),
        base64::encode(format!("\u{FEFF}Bag Attributes\r\n{pem}")),
    ];
    let utf16 = format!("\u{FEFF}{pem}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    text.into_iter().map(String::into_bytes).chain([der(pem), [der(pem), b"\r\n".into()].concat(), utf16]).collect()
}

#[test]
fn certificates_and_public_keys_load_in_every_pasted_form() {
    for (name, pem) in [
        ("idp", keys::read("idp.crt")),
        ("idp", fixture("idp.spki.pem")),
        ("idp", fixture("idp.pkcs1.pem")),
        ("p256", fixture("p256.compressed.pem")),
        ("p521", keys::read("p521.crt")),
    ] {
        for form in pasted_forms(&pem) {
            let key = PublicKey::load(&form).unwrap_or_else(|error| panic!("{error}: {}", form.escape_ascii()));
            assert_eq!(key, keys::public(name));
            assert_eq!(key.certificate().is_some(), pem.contains("CERTIFICATE"));
        }
    }
}

#[test]
fn keys_know_their_kind_and_differ() {
    let kinds = ["rsa1024", "idp", "rsa4096", "p256", "p384", "p521"].map(|name| keys::public(name).kind().to_string());
    assert_eq!(kinds, ["RSA-1024", "RSA-2048", "RSA-4096", "P-256", "P-384", "P-521"]);
    assert_ne!(keys::public("idp"), keys::public("other"));
}

#[test]
fn a_bundle_yields_each_public_key_and_its_one_private_key() {
    let bundle = [keys::read("idp.crt"), fixture("p256.sec1.key"), keys::read("p256.crt")].concat();
    assert_eq!(PublicKey::load_all(&bundle).unwrap(), ["idp", "p256"].map(keys::public));
    assert!(assert_refused(PublicKey::load(&bundle), Config).contains("found 2"));
    let key = PrivateKey::load(&bundle).unwrap().with_certificate(&bundle).unwrap();
    assert_eq!(key.public_key().certificate(), keys::public("p256").certificate());
}

#[test]
fn what_is_no_public_key_gets_a_clear_error() {
    let certificate = keys::read("idp.crt");
    for (input, hint) in [
        ("", "empty"),
        ("<md:EntityDescriptor/>", "PEM, DER or base64"),
        (&certificate[..500], "no END line"),
        (&base64::encode(&der(&certificate)[..300]), "cut short"),
        (&keys::read("idp.key"), "only a private key"),
    ] {
        let message = assert_refused(PublicKey::load_all(input), Config);
        assert!(message.contains(hint), "{message}");
    }
    let mut off_curve = der(&fixture("p256.compressed.pem"));
    let length = off_curve.len();
    off_curve[length - 32..].fill(0xFF);
    assert!(assert_refused(PublicKey::load(off_curve), Config).contains("not a point"));
}

#[test]
fn other_key_types_are_refused_by_name() {
    for (file, name) in
        [("ed25519.pem", "1.3.101.112"), ("secp256k1.pem", "1.3.132.0.10"), ("p256.explicit.pem", "name its curve")]
    {
        assert!(assert_refused(PublicKey::load(fixture(file)), UnsupportedAlgorithm).contains(name));
    }
    assert!(assert_refused(PrivateKey::load(fixture("ed25519.key")), UnsupportedAlgorithm).contains("1.3.101.112"));
}

#[test]
fn private_keys_load_as_pkcs8_pkcs1_and_sec1_in_every_pasted_form() {
    for (name, file) in
        [("idp", "idp.pkcs1.key"), ("p256", "p256.sec1.key"), ("p384", "p384.sec1.key"), ("p521", "p521.sec1.key")]
    {
        for form in [keys::read(&format!("{name}.key")), fixture(file)].iter().flat_map(|pem| pasted_forms(pem)) {
            let key = PrivateKey::load(&form).unwrap_or_else(|error| panic!("{error}: {}", form.escape_ascii()));
            assert_eq!(key.public_key(), &keys::public(name));
        }
    }
}

#[test]
fn what_is_no_private_key_gets_a_clear_error_without_the_secret() {
    let key = keys::read("p256.key");
    for (input, hint) in [
        (fixture("p256.encrypted.key"), "encrypted"),
        (keys::read("p256.crt"), "only a certificate"),
        (key.repeat(2), "exactly one PRIVATE KEY"),
        (base64::encode(&der(&key)[..90]), "cut short"),
        (String::new(), "PKCS#8"),
    ] {
        let message = assert_refused(PrivateKey::load(input), Config);
        assert!(message.contains(hint) && !message.contains(&key[30..50]), "{message}");
    }
    let message = assert_refused(PrivateKey::load(&key).unwrap().with_certificate(keys::read("p384.crt")), Config);
    assert!(message.contains("another key"), "{message}");
}

#[test]
fn a_private_key_debugs_as_its_public_half() {
    let key = keys::private("p256");
    assert_eq!(format!("{key:?}"), format!("PrivateKey {{ public: {:?}, .. }}", SigningKey::public_key(&key)));
}

#[test]
fn every_truncation_of_der_is_refused() {
    let (certificate, key) = (der(&keys::read("p256.crt")), der(&keys::read("p256.key")));
    for length in 0..certificate.len() {
        assert_refused(PublicKey::load(&certificate[..length]), Config);
    }
    for length in 0..key.len() {
        assert_refused(PrivateKey::load(&key[..length]), Config);
    }
}
