//! Encrypted assertions, names and attributes. Anyone can encrypt, so only a signature makes plaintext trusted.

use sealwax_saml::c14n::ns::SAML;
use sealwax_saml::xenc::Cipher::{Aes256Cbc as Cbc, Aes256Gcm as Gcm};
use sealwax_saml::*;
use sealwax_tests::{assert_refused, keys, saml::*};

use crate::support::*;

fn open(xml: &str) -> Result<Login, Error> {
    log_in_at(&decrypting(provider()), &message(xml), now())
}

fn sealed(plaintext: &str) -> String {
    encrypt("EncryptedAssertion", plaintext, Gcm)
}

/// Encrypts the first `saml:{name}` in place.
fn hiding(xml: &str, name: &str, container: &str) -> String {
    let plaintext = element(xml, &format!("saml:{name}"));
    edit(xml, plaintext, &encrypt(container, plaintext, Cbc))
}

#[test]
fn an_encrypted_assertion_reads_as_the_plain_one() {
    for part in SIGNED_PARTS {
        let login = open(&sign_encrypted(&unsigned(), part, Gcm)).unwrap();
        assert_eq!((login.signed_part(), login.was_encrypted()), (part, true));
        assert_eq!(claims(Ok(login)), claims(log_in(&sign(&unsigned(), part))));
        assert_refused(open(&sign_encrypted(&edit(&unsigned(), SP, "urn:other"), part, Gcm)), ErrorCode::Audience);
    }
}

#[test]
fn any_configured_key_decrypts_and_none_is_an_error() {
    let xml = sign_encrypted(&unsigned(), SignedPart::Both, Gcm);
    let old = sp().with_decryption_key(key("other"));
    assert_refused(log_in(&xml), ErrorCode::Decryption);
    assert_refused(log_in_at(&old, &message(&xml), now()), ErrorCode::Decryption);
    assert_eq!(name(log_in_at(&old.with_decryption_key(key("sp-encryption")), &message(&xml), now())), "alice");
}

#[test]
fn encryption_can_be_required() {
    let sp = decrypting(provider().requiring_encryption());
    assert_refused(log_in_at(&sp, &message(&sign(&unsigned(), SignedPart::Both)), now()), ErrorCode::Profile);
    assert_eq!(name(log_in_at(&sp, &message(&sign_encrypted(&unsigned(), SignedPart::Both, Gcm)), now())), "alice");
}

#[test]
fn plaintext_that_no_signature_covers_is_refused() {
    let forged = sealed(&assertion().replace("alice", "mallory"));
    assert_refused(open(&response(&forged)), ErrorCode::Unsigned);
    let genuine = sign_encrypted(&unsigned(), SignedPart::Response, Gcm);
    assert_refused(
        open(&edit(&genuine, element(&genuine, "saml:EncryptedAssertion"), &forged)),
        ErrorCode::DigestMismatch,
    );

    let signed = element(&sign(&unsigned(), SignedPart::Assertion), "saml:Assertion").to_owned();
    let wrapper = edit(
        &assertion().replace("_assertion", "_forged"),
        "<saml:AuthnS",
        &format!("<saml:Advice>{signed}</saml:Advice><saml:AuthnS"),
    );
    assert_refused(open(&response(&sealed(&wrapper))), ErrorCode::Unsigned);
    assert_refused(open(&response(&format!("{forged}{signed}"))), ErrorCode::Schema);
    assert_refused(open(&response(&sealed(&format!("{signed}{}", assertion())))), ErrorCode::MalformedXml);
}

#[test]
fn a_signature_inside_signed_ciphertext_must_hold_too() {
    let inner = sign_by(&unsigned(), SignedPart::Assertion, &key("other"));
    let xml = sign(&response(&sealed(element(&inner, "saml:Assertion"))), SignedPart::Response);
    assert_refused(open(&xml), ErrorCode::UntrustedSignature);
}

#[test]
fn names_and_attributes_are_decrypted_under_any_signature() {
    let xml = hiding(&hiding(&unsigned(), "NameID", "EncryptedID"), "Attribute", "EncryptedAttribute");
    for part in SIGNED_PARTS {
        let expected = claims(log_in(&sign(&unsigned(), part)));
        assert_eq!(claims(open(&sign(&xml, part))), expected);
        assert_eq!(claims(open(&sign_encrypted(&xml, part, Gcm))), expected);
    }
    assert_refused(log_in(&sign(&xml, SignedPart::Both)), ErrorCode::Decryption);
}

#[test]
fn each_container_holds_its_own_element_and_nothing_after_it() {
    let name_id = "<saml:NameID>alice</saml:NameID>";
    let with_id = |plaintext: &str| open(&signed_after(name_id, &encrypt("EncryptedID", plaintext, Gcm)));
    assert_refused(with_id(&assertion()), ErrorCode::Profile);
    assert_refused(with_id(&name_id.repeat(2)), ErrorCode::MalformedXml);
    assert_refused(with_id("<saml:NameID>al<?p?>ice</saml:NameID>"), ErrorCode::Schema);
    assert_refused(open(&sign(&response(&sealed(name_id)), SignedPart::Response)), ErrorCode::Profile);
}

#[test]
fn an_unsigned_declaration_cannot_change_what_plaintext_means() {
    // Nothing outside the ciphertext uses these prefixes, so the Response's signature does not cover them.
    let nil = signed_encrypted_after(
        "<saml:AttributeValue>user</saml:AttributeValue>",
        "<saml:AttributeValue xsi:nil='true'/>",
    );
    let rebound = edit(&nil, "http://www.w3.org/2001/XMLSchema-instance", "urn:other");
    assert_eq!(open(&rebound).unwrap().assertion().attributes()[0].values(), [AttributeValue::Nil]);

    let odd =
        edit(&unsigned(), "xmlns:xsi", &format!("xmlns:odd='{SAML}' xmlns:xsi")).replace("saml:NameID", "odd:NameID");
    assert_refused(open(&sign_encrypted(&odd, SignedPart::Response, Gcm)), ErrorCode::MalformedXml);
    // The assertion's own signature does cover them.
    assert_eq!(name(open(&sign_encrypted(&odd, SignedPart::Both, Gcm))), "alice");
    let typed = sign_encrypted(
        &edit(&unsigned(), "<saml:AttributeValue>", "<saml:AttributeValue xsi:type='a'>"),
        SignedPart::Both,
        Gcm,
    );
    assert_refused(open(&edit(&typed, "XMLSchema-instance", "other")), ErrorCode::DigestMismatch);
}

fn signed_encrypted_after(from: &str, to: &str) -> String {
    sign_encrypted(&edit(&unsigned(), from, to), SignedPart::Response, Gcm)
}

#[test]
fn an_id_that_appears_only_after_decryption_must_be_unique() {
    assert_refused(open(&signed_encrypted_after("_assertion", "_response")), ErrorCode::Reference);
    let xml = sign_encrypted(&unsigned(), SignedPart::Assertion, Gcm);
    assert_refused(open(&edit(&xml, "_response", "_assertion")), ErrorCode::Reference);
    let attribute = edit(&unsigned(), "Name='role'", "Name='role' ID='_response'");
    assert_refused(
        open(&sign(&hiding(&attribute, "Attribute", "EncryptedAttribute"), SignedPart::Both)),
        ErrorCode::Reference,
    );
}

#[test]
fn cbc_needs_a_signed_response_or_the_providers_opt_in() {
    assert_eq!(name(open(&sign_encrypted(&unsigned(), SignedPart::Response, Cbc))), "alice");
    let xml = sign_encrypted(&unsigned(), SignedPart::Assertion, Cbc);
    let sp = decrypting(provider()).with_identity_provider(other_provider().allowing([Allow::CbcUnsigned]));
    assert!(assert_refused(log_in_at(&sp, &message(&xml), now()), ErrorCode::WeakAlgorithm).contains("cbc-unsigned"));
    assert_eq!(name(log_in_at(&decrypting(provider().allowing([Allow::CbcUnsigned])), &message(&xml), now())), "alice");
}

#[test]
fn unsigned_cbc_has_one_error_until_the_inner_signature_holds() {
    let sp = decrypting(provider().allowing([Allow::CbcUnsigned]));
    let signed =
        |signer| element(&sign_by(&unsigned(), SignedPart::Assertion, &key(signer)), "saml:Assertion").to_owned();
    let wrap = |plaintext: &str| response(&encrypt("EncryptedAssertion", plaintext, Cbc));
    let (genuine, deep) = (signed("idp"), format!("{}{}", "<a>".repeat(200), "</a>".repeat(200)));
    let edits = [
        ("alice", "bob"),
        ("alice", "<"),
        ("alice", "<a/>"),
        ("user", &deep),
        ("rsa-sha256", "rsa-md5"),
        ("_assertion", "_response"),
    ];
    let plaintexts = edits.map(|(from, to)| edit(&genuine, from, to)).into_iter().chain([
        assertion(),
        signed("other"),
        "<a/>".into(),
    ]);
    let flips = [1, 17, 40].map(|from_end| {
        with_ciphertext(&wrap(&genuine), |mut bytes| {
            *bytes.iter_mut().nth_back(from_end - 1).unwrap() ^= 0x80;
            bytes
        })
    });
    for xml in plaintexts.map(|plaintext| wrap(&plaintext)).chain(flips) {
        assert_eq!(
            assert_refused(log_in_at(&sp, &message(&xml), now()), ErrorCode::Decryption),
            xenc::failure().to_string()
        );
    }
    assert_refused(log_in_at(&sp, &message(&wrap(&genuine)), at("12:30:00")), ErrorCode::Expired);
}

#[test]
fn a_message_has_at_most_64_encrypted_elements() {
    /// Skips RSA, which would make this test slow.
    struct Remembered(PublicKey, std::sync::OnceLock<Vec<u8>>);
    impl xenc::DecryptionKey for Remembered {
        fn public_key(&self) -> &PublicKey {
            &self.0
        }

        fn decrypt(&self, parameters: &xenc::Oaep, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
            Ok(self.1.get_or_init(|| key("sp-encryption").decrypt(parameters, ciphertext).unwrap()).clone())
        }
    }
    let sp = sp().with_decryption_key(Remembered(keys::public("sp-encryption"), Default::default()));
    let plain = element(&unsigned(), "saml:Attribute").to_owned();
    let hidden = encrypt("EncryptedAttribute", &plain, Gcm);
    let with = |count| log_in_at(&sp, &message(&signed_after(&plain, &hidden.repeat(count))), now());
    assert_eq!(with(64).unwrap().attribute_values("role").count(), 64);
    assert_refused(with(65), ErrorCode::Limit);
}
