//! What is accepted, what needs an opt-in, and what is always refused.

use sealwax_dsig::DigestAlgorithm::{Sha1, Sha256, Sha384, Sha512};
use sealwax_dsig::ErrorCode::{Config, Schema, UnsupportedAlgorithm, UntrustedSignature, WeakAlgorithm};
use sealwax_dsig::SignatureAlgorithm::{self, Ecdsa, Rsa, RsaPss};
use sealwax_dsig::{Allow, Allowed, DigestAlgorithm, KeyKind, Path, PublicKey, SigningKey, Verifier, base64};
use sealwax_tests::{assert_refused, keys};

use crate::support::*;

const MORE: &str = "http://www.w3.org/2001/04/xmldsig-more#";
const PSS: &str = "http://www.w3.org/2007/05/xmldsig-more#";

fn signed_with(key: &str, algorithm: SignatureAlgorithm) -> String {
    enveloping(&signature_by(key, algorithm, &edit(&usual_signed_info(), RSA_SHA256.uri(), algorithm.uri())))
}

fn digested_with(uri: &str, digest: DigestAlgorithm) -> String {
    let value = base64::encode(digest.digest(OCTETS.as_bytes()));
    enveloping(&signature(&edit(&edit(&usual_signed_info(), Sha256.uri(), uri), &digest_value(OCTETS), &value)))
}

#[track_caller]
fn assert_always_refused(xml: &str, naming: &str) {
    let message =
        assert_refused(verify_by(&trusting("idp").allowing([Allow::Sha1, Allow::Rsa1024]), xml), UnsupportedAlgorithm);
    assert!(message.contains(naming), "{message}");
}

#[test]
fn every_key_type_verifies_with_every_sha2_hash() {
    for hash in [Sha256, Sha384, Sha512] {
        let rsa = ["idp", "rsa4096"].into_iter().flat_map(|key| [(key, Rsa(hash)), (key, RsaPss(hash))]);
        for (key, algorithm) in rsa.chain(["p256", "p384", "p521"].map(|key| (key, Ecdsa(hash)))) {
            let xml = signed_with(key, algorithm);
            let octets = trusting(key).verify_enveloped(&document(&xml), &Path::root()).unwrap();
            assert_eq!((octets.as_str(), octets.signature().algorithm()), (OCTETS, algorithm));
            assert_refused(verify_by(&trusting(key), &edit(&xml, "<Reference", " <Reference")), UntrustedSignature);
        }
        assert_eq!(verify(&digested_with(hash.uri(), hash)).unwrap(), OCTETS);
    }
    assert_eq!(verify(&digested_with("http://www.w3.org/2001/04/xmlenc#sha384", Sha384)).unwrap(), OCTETS);
}

#[test]
fn sha1_needs_its_opt_in_wherever_it_stands() {
    let schemes = [
        ("idp", Rsa(Sha1)),
        ("idp", RsaPss(Sha1)),
        ("p256", Ecdsa(Sha1)),
        ("p384", Ecdsa(Sha1)),
        ("p521", Ecdsa(Sha1)),
    ];
    let signed = schemes.map(|(key, algorithm)| (key, signed_with(key, algorithm)));
    for (key, xml) in signed.into_iter().chain([("idp", digested_with(Sha1.uri(), Sha1))]) {
        let message = assert_refused(verify_by(&trusting(key).allowing([Allow::Rsa1024]), &xml), WeakAlgorithm);
        assert!(message.contains("\"sha1\""), "{message}");
        assert_eq!(verify_by(&trusting(key).allowing([Allow::Sha1]), &xml).unwrap(), OCTETS);
    }
    let further = edit(&reference("#x", &[ENVELOPED, EXCLUSIVE], OCTETS), Sha256.uri(), Sha1.uri());
    assert_refused(verify(&signed_after("</SignedInfo>", &format!("{further}</SignedInfo>"))), WeakAlgorithm);
}

#[test]
fn a_1024_bit_key_needs_its_opt_in() {
    for algorithm in [Rsa(Sha256), Rsa(Sha384), Rsa(Sha512), RsaPss(Sha256)] {
        let xml = signed_with("rsa1024", algorithm);
        let message = assert_refused(verify_by(&trusting("rsa1024").allowing([Allow::Sha1]), &xml), WeakAlgorithm);
        assert!(message.contains("\"rsa-1024\""), "{message}");
        assert_eq!(verify_by(&trusting("rsa1024").allowing([Allow::Rsa1024]), &xml).unwrap(), OCTETS);
    }
}

#[test]
fn smaller_keys_are_always_refused() {
    let verifier = Verifier::new([PublicKey::load(fixture("rsa512.pem")).unwrap()]).allowing([Allow::Rsa1024]);
    let value = base64::decode(fixture("rsa512.signature")).unwrap();
    let message = assert_refused(verifier.verify_bytes(RSA_SHA256, b"message", &value), UnsupportedAlgorithm);
    assert!(message.contains("RSA-512"), "{message}");
    assert_refused(verifier.allowed().check_key(KeyKind::Rsa(1023)), UnsupportedAlgorithm);
    assert_refused(Allowed::default().check_key(KeyKind::Rsa(2047)), WeakAlgorithm);
}

#[test]
fn opt_ins_are_independent_and_add_up() {
    let all = ["sha1", "rsa-1024", "cbc-unsigned", "no-authn-statement"].map(|name| {
        let allow: Allow = name.parse().unwrap();
        assert_eq!(allow.to_string(), name);
        allow
    });
    for one in all {
        assert_eq!(all.map(|other| Allowed::from_iter([one, one]).contains(other)), all.map(|other| other == one));
    }
    assert_refused("md5".parse::<Allow>(), Config);
    let verifier =
        trusting("idp").allowing([Allow::Sha1]).allowing([Allow::Rsa1024]).with_keys([keys::public("rsa1024")]);
    assert_eq!(verify_by(&verifier, &signed_with("rsa1024", Rsa(Sha1))).unwrap(), OCTETS);
    assert_refused(verify_by(&verifier, &genuine()), UntrustedSignature);
}

#[test]
fn hmac_dsa_and_md5_are_refused_by_name() {
    for uri in
        [format!("{DS}hmac-sha1"), format!("{MORE}hmac-sha256"), format!("{DS}dsa-sha1"), format!("{MORE}rsa-md5")]
    {
        assert_always_refused(&signed_after(RSA_SHA256.uri(), &uri), &uri);
    }
    for uri in [format!("{MORE}md5"), format!("{MORE}sha224"), Sha256.uri().to_uppercase()] {
        assert_always_refused(&signed_after(Sha256.uri(), &uri), &uri);
    }
}

#[test]
fn other_transforms_are_refused_by_name_at_every_step() {
    for uri in [
        "http://www.w3.org/TR/2001/REC-xml-c14n-20010315",
        "http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments",
        "http://www.w3.org/2006/12/xml-c14n11",
        "http://www.w3.org/TR/1999/REC-xpath-19991116",
        "http://www.w3.org/2002/06/xmldsig-filter2",
        "http://www.w3.org/TR/1999/REC-xslt-19991116",
        "http://www.w3.org/2000/09/xmldsig#base64",
    ] {
        assert_always_refused(&signed_after(EXCLUSIVE, uri), uri);
        for transforms in [&[uri][..], &[ENVELOPED, uri], &[uri, ENVELOPED, EXCLUSIVE], &[ENVELOPED, EXCLUSIVE, uri]] {
            assert_always_refused(&enveloping(&signature(&signed_info(&reference("#x", transforms, OCTETS)))), uri);
        }
    }
}

#[test]
fn transforms_cannot_be_missing_repeated_or_reordered() {
    assert_always_refused(&signed_after(part(&usual_signed_info(), "Transforms"), ""), "inclusive c14n");
    for (transforms, naming) in [
        (&[][..], "inclusive c14n"),
        (&[ENVELOPED], "inclusive c14n"),
        (&[EXCLUSIVE, ENVELOPED], ENVELOPED),
        (&[ENVELOPED, ENVELOPED, EXCLUSIVE], ENVELOPED),
        (&[ENVELOPED, EXCLUSIVE, EXCLUSIVE], EXCLUSIVE),
    ] {
        assert_always_refused(&enveloping(&signature(&signed_info(&reference("#x", transforms, OCTETS)))), naming);
    }
}

#[test]
fn pss_parameters_must_be_the_defaults_for_their_hash() {
    let signed = |hash, content: &str| {
        let method = format!("{PSS}rsa-pss'>{content}</SignatureMethod>");
        let signed_info = edit(&usual_signed_info(), &format!("{}'/>", RSA_SHA256.uri()), &method);
        enveloping(&signature_by("idp", RsaPss(hash), &signed_info))
    };
    let parameters = |content: &str| format!("<p:RSAPSSParams xmlns:p='{PSS}'>{content}</p:RSAPSSParams>");
    let digest = |hash: DigestAlgorithm| format!("<DigestMethod Algorithm='{}'/>", hash.uri());
    let mask = |name: &str, content: &str| {
        format!("<p:MaskGenerationFunction Algorithm='{PSS}{name}'>{content}</p:MaskGenerationFunction>")
    };
    for content in [String::new(), parameters(""), parameters("<p:MaskGenerationFunction/>")] {
        assert_eq!(verify(&signed(Sha256, &content)).unwrap(), OCTETS);
    }
    for (hash, salt) in [(Sha1, 20), (Sha256, 32), (Sha384, 48), (Sha512, 64)] {
        let rest = format!("<p:SaltLength>{salt}</p:SaltLength><p:TrailerField>1</p:TrailerField>");
        let xml = signed(hash, &parameters(&(digest(hash) + &mask("MGF1", &digest(hash)) + &rest)));
        assert_eq!(verify_by(&trusting("idp").allowing([Allow::Sha1]), &xml).unwrap(), OCTETS);
    }
    for content in [
        mask("MGF1", &digest(Sha512)),
        mask("MGF2", ""),
        mask("MGF1", "") + &digest(Sha256),
        "<p:SaltLength>20</p:SaltLength>".into(),
        "<p:TrailerField>2</p:TrailerField>".into(),
        "<p:Other/>".into(),
    ] {
        assert_always_refused(&signed(Sha256, &parameters(&content)), "RSA-PSS");
    }
    assert_refused(verify(&signed(Sha1, &parameters(&digest(Sha1)))), WeakAlgorithm);
    assert_refused(verify(&signed(Sha256, "<RSAPSSParams/>")), Schema);
    assert_refused(verify(&signed(Sha256, &parameters("").repeat(2))), Schema);
}

#[test]
fn a_signature_holds_only_under_its_own_scheme_and_hash() {
    let all = [Rsa(Sha256), Rsa(Sha384), RsaPss(Sha256), RsaPss(Sha512), Ecdsa(Sha256), Ecdsa(Sha384)];
    for (key, used) in [("idp", all[0]), ("idp", all[2]), ("p256", all[4]), ("p384", all[5])] {
        let value = keys::private(key).sign(used, b"message").unwrap();
        for claimed in all {
            let verdict = trusting(key).verify_bytes(claimed, b"message", &value);
            let expected = if claimed == used { Ok(used) } else { Err(UntrustedSignature) };
            assert_eq!(verdict.map(|details| details.algorithm()).map_err(|error| error.code()), expected);
        }
    }
}

#[test]
fn empty_zero_and_resized_signature_values_are_refused() {
    for name in ["idp", "p256", "p384", "p521"] {
        let key = keys::private(name);
        let good = key.sign(key.algorithm(), b"message").unwrap();
        let resized = [good[1..].to_vec(), [&good[..], &[0]].concat(), [&[0], &good[..]].concat()];
        for value in [vec![], vec![0; good.len()], vec![0xFF; good.len()]].into_iter().chain(resized) {
            assert_refused(trusting(name).verify_bytes(key.algorithm(), b"message", &value), UntrustedSignature);
        }
    }
}

#[test]
fn algorithms_parse_from_their_short_names() {
    for (name, algorithm) in
        [("rsa-sha1", Rsa(Sha1)), ("rsa-pss-sha384", RsaPss(Sha384)), ("ecdsa-sha512", Ecdsa(Sha512))]
    {
        assert_eq!(name.parse::<SignatureAlgorithm>().unwrap(), algorithm);
    }
    assert_refused("hmac-sha256".parse::<SignatureAlgorithm>(), Config);
}

#[test]
fn each_hash_gives_its_published_value() {
    for (hash, start) in [(Sha1, 0xa999_3e36_u32), (Sha256, 0xba78_16bf), (Sha384, 0xcb00_753f), (Sha512, 0xddaf_35a1)]
    {
        assert_eq!(hash.digest(b"abc")[..4], start.to_be_bytes());
    }
}

#[test]
fn a_verifier_hands_its_opt_ins_to_the_layers_above() {
    let allowed = trusting("idp").allowing([Allow::CbcUnsigned]).allowed();
    assert!(allowed.contains(Allow::CbcUnsigned) && !allowed.contains(Allow::Sha1));
}
