//! Keys come from configuration alone.

use sealwax_dsig::ErrorCode::{Limit, Schema, UntrustedSignature};
use sealwax_dsig::{Error, KeyInfo, Path, PublicKey, Verifier, base64};
use sealwax_tests::{assert_refused, keys};

use crate::support::*;

pub(crate) fn certificate_of(key: &str) -> String {
    let certificate = keys::public(key).certificate().unwrap().to_base64();
    format!("<X509Data><X509Certificate>{certificate}</X509Certificate></X509Data>")
}

pub(crate) fn with_key_info(xml: &str, content: &str) -> String {
    edit(xml, "</Signature>", &format!("<KeyInfo>{content}</KeyInfo></Signature>"))
}

fn key_value(modulus: &[u8], exponent: &[u8]) -> String {
    let (modulus, exponent) = (base64::encode(modulus), base64::encode(exponent));
    format!(
        "<KeyValue><RSAKeyValue><Modulus>{modulus}</Modulus><Exponent>{exponent}</Exponent></RSAKeyValue></KeyValue>"
    )
}

fn idp_key_value() -> String {
    // After the SEQUENCE's and the INTEGER's four-byte headers.
    key_value(&der(&fixture("idp.pkcs1.pem"))[8..][..257], &[1, 0, 1])
}

#[test]
fn a_key_set_reports_which_key_matched() {
    let verifier = Verifier::new(["p256", "rsa1024", "other", "idp", "sp"].map(keys::public));
    let octets = verifier.verify_enveloped(&document(&genuine()), &Path::root()).unwrap();
    assert_eq!((octets.signature().key_index(), octets.signature().key()), (3, &keys::public("idp")));
    assert_eq!(verifier.keys()[3], keys::public("idp"));
    assert!(!format!("{octets:?}").contains("alice"));
}

#[test]
fn without_the_signers_key_nothing_verifies() {
    for names in [&[][..], &["other"], &["p256", "rsa4096", "other"]] {
        let verifier = Verifier::new(names.iter().map(|name| keys::public(name)));
        for key_info in [certificate_of("idp"), idp_key_value(), certificate_of("other")] {
            assert_refused(verify_by(&verifier, &with_key_info(&genuine(), &key_info)), UntrustedSignature);
        }
    }
}

#[test]
fn key_info_changes_no_verdict() {
    for content in [
        &certificate_of("other"),
        "<X509Data><X509Certificate>*</X509Certificate></X509Data>",
        "<X509Data><X509Certificate>MAA=</X509Certificate></X509Data>",
        "<KeyValue><RSAKeyValue/></KeyValue>",
        "<RetrievalMethod URI='key.pem'/>",
    ] {
        let xml = with_key_info(&genuine(), content);
        assert_eq!(verify(&xml).unwrap(), OCTETS);
        assert_refused(verify_by(&trusting("other"), &xml), UntrustedSignature);
    }
}

#[test]
fn the_signature_is_checked_before_any_reference_is_followed() {
    let xml = genuine();
    for broken in [edit(&xml, "alice", "admin"), edit(&xml, "ID='x'", ""), edit(&xml, "</a>", "")] {
        assert_refused(verify_by(&trusting("other"), &broken), UntrustedSignature);
    }
    let redigested =
        edit(&edit(&xml, "alice", "admin"), &digest_value(OCTETS), &digest_value(&edit(OCTETS, "alice", "admin")));
    assert_refused(verify(&redigested), UntrustedSignature);
}

fn read_key_info(content: &str) -> Result<KeyInfo, Error> {
    KeyInfo::read(document(&format!("<KeyInfo xmlns='{DS}'>{content}</KeyInfo>")).reader().root()?)
}

#[test]
fn key_info_yields_certificates_and_rsa_values_from_their_own_places() {
    let misplaced = certificate_of("sp").replace("X509Data", "KeyValue")
        + &idp_key_value().replace("<KeyValue", "<X509Data").replace("</KeyValue", "</X509Data");
    let found = read_key_info(&[certificate_of("p256"), misplaced, idp_key_value()].concat()).unwrap();
    let certified: Vec<PublicKey> = found.certificates().iter().map(|it| it.public_key().unwrap()).collect();
    assert_eq!((&certified[..], found.key_values()), (&[keys::public("p256")][..], &[keys::public("idp")][..]));
    let sixteen = (certificate_of("p256") + &idp_key_value()).repeat(8);
    assert_eq!(read_key_info(&sixteen).unwrap().certificates().len(), 8);
    assert_refused(read_key_info(&(sixteen + &idp_key_value())), Limit);
}

#[test]
fn rsa_values_outside_the_safe_range_do_not_load() {
    let load = |modulus: &[u8], exponent: &[u8]| {
        read_key_info(&key_value(modulus, exponent)).map(|found| found.key_values()[0].kind().to_string())
    };
    for exponent in [&[][..], &[1], &[2], &[1, 0, 0], &[2, 0, 0, 0, 1], &[1, 0, 0, 0, 0, 0, 0, 0, 3]] {
        assert_refused(load(&[0xFF; 256], exponent), Schema);
    }
    for modulus in [&[][..], &[0xFF; 31], &[0xFE; 256], &[0xFF; 1025]] {
        assert_refused(load(modulus, &[3]), Schema);
    }
    assert_eq!(load(&[0xFF; 1024], &[0, 3]).unwrap(), "RSA-8192");
    assert_eq!(load(&[0x7F; 256], &[1, 0xFF, 0xFF, 0xFF, 0xFF]).unwrap(), "RSA-2047");
}

#[test]
fn a_signatures_fingerprint_is_of_the_key_and_the_digests_and_never_changes() {
    let signed = sealwax_dsig::Signer::enveloped(path("/*")).sign(&document("<a/>"), &keys::private("p256")).unwrap();
    let octets = trusting("p256").verify_enveloped(&document(str::from_utf8(&signed).unwrap()), &path("/*")).unwrap();
    // SHA-256 of the uncompressed point and the digest, each after its length in eight bytes, computed with Python.
    assert_eq!(
        sealwax_dsig::base64::encode(octets.signature_fingerprint()),
        "kjM7lsAz0fUmU0vkT1HIOQJ9zHXxkn1wiLAe97aj99I="
    );
}
