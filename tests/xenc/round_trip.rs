use proptest::prelude::*;
use sealwax_c14n::Writer;
use sealwax_dsig::{DigestAlgorithm, ErrorCode, Random};
use sealwax_tests::{assert_refused, seeded};

use crate::*;

#[test]
fn every_cipher_round_trips_and_has_a_name_and_a_uri() {
    for &cipher in Cipher::ALL {
        let xml = seal(&to_us().with_cipher(cipher), SECRET);
        assert!(!xml.contains("eagle"));
        assert_eq!(open(&xml).unwrap(), SECRET);
        assert_eq!(read(&xml).unwrap().is_authenticated(), cipher.to_string().ends_with("-gcm"));
        assert_eq!(cipher.to_string().parse::<Cipher>().unwrap(), cipher);
        assert_eq!(Cipher::from_uri(cipher.uri()).unwrap(), cipher);
    }
    assert_refused("aes256".parse::<Cipher>(), ErrorCode::Config);
}

#[test]
fn the_default_is_aes256_gcm_under_mgf1p() {
    let xml = seal(&to_us(), SECRET);
    assert_eq!(read(&xml).unwrap().cipher(), Cipher::Aes256Gcm);
    assert!(xml.contains(MGF1P));
}

#[test]
fn sha2_key_transport_round_trips() {
    for hash in [DigestAlgorithm::Sha256, DigestAlgorithm::Sha384, DigestAlgorithm::Sha512] {
        let xml = seal(&to_us().with_oaep_hash(hash), SECRET);
        assert!(xml.contains(&format!("xmlenc11#mgf1{hash}")) && !xml.contains(MGF1P));
        assert_eq!(open(&xml).unwrap(), SECRET);
    }
}

#[test]
fn each_message_has_its_own_key_and_nonce() {
    let key = keys::private("sp-encryption");
    let [first, second] = [(); 2].map(|()| Parts::new(Cipher::Aes128Gcm, SECRET));
    let unwrap = |parts: &Parts| key.decrypt_oaep(Sha1, Sha1, b"", &parts.wrapped_key).unwrap();
    assert_ne!(unwrap(&first), unwrap(&second));
    assert_ne!(first.ciphertext[..12], second.ciphertext[..12]);
}

#[test]
fn only_the_root_is_encrypted_and_it_is_kept_byte_for_byte() {
    let root = "<a  b='1'>\r\n<!-- c --></a >";
    assert_eq!(open(&seal(&to_us(), &format!("<?xml version='1.0'?><!-- before -->{root}\n"))).unwrap(), root);
}

#[test]
fn plaintext_that_does_not_stand_alone_is_not_encrypted() {
    let outer = Document::new(b"<a xmlns:p='urn:p'/>").unwrap();
    let scope = outer.reader().root().unwrap().element().namespaces();
    for plaintext in ["<p:a/>", "<a>", "<a/><b/>"] {
        let plaintext = Document::new(plaintext.as_bytes()).unwrap().inheriting(scope.clone());
        assert_refused(to_us().encrypt(&plaintext, &SystemRandom), ErrorCode::MalformedXml);
    }
}

#[test]
fn nothing_is_encrypted_without_randomness() {
    struct Broken;
    impl Random for Broken {
        fn fill(&self, _: &mut [u8]) -> Result<(), Error> {
            Err(Error::new(ErrorCode::External, "no entropy"))
        }
    }
    assert_refused(to_us().encrypt(&Document::new(b"<a/>").unwrap(), &Broken), ErrorCode::External);
}

#[test]
fn configuration_can_be_shared_between_threads_and_prints_no_secret() {
    fn shared<T: Clone + Send + Sync + std::fmt::Debug>(value: &T) -> String {
        format!("{value:?}")
    }
    let public = format!("{:?}", keys::public("sp-encryption"));
    assert_eq!(shared(&*OURS), format!("Decryptor {{ keys: [{public}] }}"));
    assert!(shared(&to_us()).contains(&public));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_text_round_trips(text in "[\\PC\t\r\n]{0,40}", cipher in prop::sample::select(Cipher::ALL)) {
        let mut writer = Writer::new();
        writer.leaf("a", &text);
        let plaintext = writer.finish().unwrap();
        prop_assert_eq!(open(&seal(&to_us().with_cipher(cipher), &plaintext)).unwrap(), plaintext);
    }
}
