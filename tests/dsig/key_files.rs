//! A file is recognized by its content, and what cannot be used is named, wherever it is given.

use sealwax_dsig::ErrorCode::{Config, Limit, Schema, UnsupportedAlgorithm};
use sealwax_dsig::pkix::{Subject, Trust};
use sealwax_dsig::{Certificate, Document, Error, KeyInfo, PrivateKey, PublicKey, base64};
use sealwax_tests::{assert_refused, keys};

use crate::support::*;

fn in_key_info(text: &str) -> Result<KeyInfo, Error> {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    let xml = format!("<KeyInfo xmlns='{DS}'><X509Data><X509Certificate>{text}</X509Certificate></X509Data></KeyInfo>");
    KeyInfo::read(Document::new(xml.as_bytes())?.reader().root()?)
}

fn certificate(name: &str) -> Certificate {
    keys::public(name).certificate().unwrap().clone()
}

fn armoured(body: &str) -> String {
    format!("-----BEGIN CERTIFICATE-----\n{body}\n-----END CERTIFICATE-----\n")
}

#[test]
fn pkcs7_gives_its_certificates_whatever_its_label() {
    let pem = fixture("two.p7b");
    let texts = [pem.replace("PKCS7", "CERTIFICATE"), base64::encode(der(&pem)), base64::encode(&pem), pem.clone()];
    for form in texts.iter().map(|text| text.as_bytes()).chain([&*der(&pem)]) {
        let mut found = PublicKey::load_all(form).unwrap();
        found.sort_by_key(|key| key.kind().to_string());
        assert_eq!(found, ["p256", "p384"].map(keys::public));
    }
    assert_eq!(in_key_info(&pem).unwrap().certificates().len(), 2);
}

#[test]
fn key_info_takes_a_certificate_as_it_was_pasted() {
    let (pem, bare) = (keys::read("p256.crt"), certificate("p256").to_base64());
    for text in [base64::encode(&pem), base64::encode(&bare), pem.replace('\n', "&#13;\n"), bare + "\\n", pem] {
        assert_eq!(in_key_info(&text).unwrap().certificates(), [certificate("p256")], "{text}");
    }
}

#[test]
fn key_info_is_bounded_and_holds_only_certificates() {
    let pem = keys::read("p256.crt");
    assert_refused(in_key_info(&pem.repeat(17)), Limit);
    assert_refused(in_key_info(&(" ".repeat(64 << 10) + "." + &pem)), Schema);
    assert!(assert_refused(in_key_info(&(keys::read("p256.key") + &pem)), Schema).contains("private key"));
    assert!(assert_refused(in_key_info(&fixture("idp.spki.pem")), Schema).contains("public key"));
}

#[test]
fn a_request_may_lie_beside_a_certificate_but_a_damaged_block_may_not() {
    let pem = keys::read("p256.crt");
    assert_eq!(PublicKey::load(fixture("p256.csr") + &pem).unwrap(), keys::public("p256"));
    assert_refused(PublicKey::load_all(armoured("MIIB") + &pem), Config);
}

#[test]
fn each_reader_names_what_it_was_given() {
    let (request, fingerprint) = (fixture("p256.csr"), certificate("idp").fingerprint());
    let [first, second] = ["p256", "p384"].map(|name| certificate(name).as_der().to_vec());
    let (bare, pem) = (base64::encode(&first), keys::read("p256.crt"));
    let texts = [
        (base64::encode(der(&request)), "signing request"),
        (armoured(&base64::encode(der(&request))), "signing request"),
        (request, "signing request"),
        (format!("sha256 Fingerprint={fingerprint}\n"), "fingerprint"),
        (format!("\u{200E}{}", fingerprint[..59].replace(':', " ").to_lowercase()), "fingerprint"),
        (fingerprint.replace(':', ""), "fingerprint"),
        // As DER, this is a SEQUENCE of just the length that follows.
        (format!("09{}", &fingerprint[2..59]), "fingerprint"),
        (base64::encode([0xF1; 20]), "fingerprint"),
        (format!("{bare}\n{}", base64::encode(&second)), "run together"),
        (base64::encode([&first[..], &second].concat()), "run together"),
        (base64::encode([&first[..], b"more"].concat()), "after its end"),
        (bare[..201].into(), "cut short"),
        (pem[..200].into(), "cut short"),
        (pem.replace("-----", "—–"), "five dashes"),
        (pem.replace("-----END", "---END"), "five dashes"),
        (pem.split_once('\n').unwrap().1.into(), "five dashes"),
        (
            "-----BEGIN OPENSSH PRIVATE KEY-----\nb3BlbnNzaC1rZXktdjEA\n-----END OPENSSH PRIVATE KEY-----".into(),
            "OpenSSH",
        ),
        ("ssh-rsa AAAAB3NzaC1yc2E= alice@example.org".into(), "OpenSSH"),
        (r#"{"keys": [{"kty": "RSA", "e": "AQAB", "n": "AQAB"}]}"#.into(), "JWK"),
        (base64::encode(b"\xFE\xED\xFE\xED\0\0\0\x02"), "JKS"),
        (base64::encode(b"\x30\x80\x02\x01\x03\x30\x80"), "BER"),
        ("<!DOCTYPE html><html></html>".into(), "HTML"),
        ("certs/idp.crt".into(), "content of a file"),
        (" \n".into(), "empty"),
    ];
    let binaries = [
        (b"\xFE\xED\xFE\xED\0\0\0\x02".to_vec(), "JKS"),
        ([&first[..], &second].concat(), "run together"),
        (first[..100].into(), "cut short"),
    ];
    for (input, hint) in texts.map(|(text, hint)| (text.into_bytes(), hint)).into_iter().chain(binaries) {
        let mut messages = vec![
            assert_refused(PublicKey::load_all(&input), Config),
            assert_refused(PrivateKey::load(&input), Config),
            assert_refused(Trust::new([&input], [Subject::dns("example.org").unwrap()]), Config),
        ];
        messages.extend(str::from_utf8(&input).map(|text| assert_refused(in_key_info(text), Schema)));
        for message in messages {
            assert!(message.contains(hint), "{hint}: {message}");
            assert_eq!(message.contains("cut short"), hint == "cut short", "{message}");
        }
    }
}

#[test]
fn a_damaged_block_is_not_said_to_be_cut_short() {
    let bare = certificate("p256").to_base64();
    for (body, hint) in [(bare.replacen('A', "*", 1), "base64 is damaged"), (bare.repeat(2), "run together")] {
        assert!(assert_refused(PublicKey::load(armoured(&body)), Config).contains(hint));
    }
}

#[test]
fn one_half_of_a_pair_given_for_the_other_is_named_in_every_form() {
    for file in [keys::read("p256.key"), fixture("idp.pkcs1.key"), fixture("p384.sec1.key"), fixture("p256.aes.p8")] {
        for form in [der(&file), base64::encode(&file).into(), file.into()] {
            assert!(assert_refused(PublicKey::load(form), Config).contains("private key; keep that secret"));
        }
    }
    for file in [keys::read("p256.crt"), fixture("idp.spki.pem"), fixture("idp.pkcs1.pem"), fixture("two.p7b")] {
        for form in [der(&file), file.into()] {
            assert!(assert_refused(PrivateKey::load(form), Config).contains("public half"));
        }
    }
}

#[test]
fn keys_that_cannot_be_used_are_named() {
    for (file, name) in [("dsa", " DSA"), ("brainpool", "brainpoolP256r1"), ("ed25519", "EdDSA (Ed25519)")] {
        let (public, private) = (fixture(&format!("{file}.pem")), fixture(&format!("{file}.key")));
        assert!(assert_refused(PublicKey::load(public), UnsupportedAlgorithm).contains(name));
        assert!(assert_refused(PrivateKey::load(private), UnsupportedAlgorithm).contains(name));
    }
    let dsa = Certificate::from_der(&der(&fixture("dsa.pem"))).unwrap();
    assert!(assert_refused(dsa.public_key(), UnsupportedAlgorithm).contains(" DSA"));
    assert!(assert_refused(PrivateKey::load(fixture("dsa.traditional.key")), UnsupportedAlgorithm).contains(" DSA"));
    assert!(assert_refused(PrivateKey::load(fixture("multi-prime.key")), Config).contains("multi-prime"));
}

#[test]
fn nothing_around_a_block_is_trusted_or_dropped_unnoticed() {
    let (pem, other) = (keys::read("p256.crt"), keys::read("idp.crt"));
    let without_line = |line| {
        other.lines().enumerate().filter(|(index, _)| *index != line).map(|(_, it)| it).collect::<Vec<_>>().join("\n")
    };
    let retired = format!("# old: {}\n", other.replace('\n', ""));
    let cases = [
        (format!("{retired}{pem}"), "in a comment"),
        (format!("{pem}{retired}"), "in a comment"),
        (format!("<EntityDescriptor>{pem}<!-- {other} --></EntityDescriptor>"), "XML"),
        (format!("{pem}{}", without_line(0)), "BEGIN or END"),
        (format!("{}\n{pem}", certificate("idp").to_base64()), "BEGIN or END"),
        (without_line(5), "lost line"),
        (other.replace('+', " "), "lost line or `+`"),
    ];
    for (text, cause) in cases {
        let message = assert_refused(PublicKey::load_all(&text), Config);
        assert!(message.contains(cause) && !message.contains("cut short"), "{message}");
    }
    assert_eq!(PublicKey::load_all(format!("# ours\n{pem}# theirs\n{other}# end")).unwrap().len(), 2);
}

#[test]
fn pkcs7_trusts_no_authority_above_a_gap_and_is_no_signed_message() {
    let found = PublicKey::load_all(fixture("gap.p7b")).unwrap();
    assert_eq!(found.iter().map(|key| key.certificate().unwrap().subject()).collect::<Vec<_>>(), ["CN=leaf"]);
    assert_eq!(in_key_info(&fixture("gap.p7b")).unwrap().certificates().len(), 1);
    assert!(assert_refused(PublicKey::load_all(fixture("signed.p7s")), Config).contains("signed message"));
}
