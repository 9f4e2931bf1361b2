use proptest::prelude::*;
use sealwax_dsig::{ErrorCode, Random};
use sealwax_tests::seeded;
use sealwax_xenc::failure;

use crate::*;

/// `Debug` shows all of an error: its code, message, position and source.
#[track_caller]
fn assert_opaque(result: Result<String, Error>) {
    assert_eq!(failure().code(), ErrorCode::Decryption);
    assert_eq!(format!("{:?}", result.unwrap_err()), format!("{:?}", failure()));
}

#[test]
fn a_key_that_does_not_unwrap_is_opaque() {
    let parts = Parts::new(Cipher::Aes256Gcm, SECRET);
    let short_key = wrap("sp-encryption", &[1; 16]);
    for wrapped_key in [wrap("other", &[1; 32]), short_key, vec![0; 256], vec![0xFF; 256], vec![1; 255], vec![]] {
        assert_opaque(open(&Parts { wrapped_key, ..parts.clone() }.xml()));
    }
}

#[test]
fn the_number_of_rsa_operations_does_not_tell_which_one_succeeded() {
    let parts = Parts::new(Cipher::Aes128Gcm, SECRET);
    for names in [["sp-encryption", "sp"], ["sp", "sp-encryption"]] {
        for place in 0..5 {
            let key = |index| if index == place { parts.key() } else { encrypted_key(&[1; 256]) };
            let xml = container(&parts.data(&(0..4).map(key).collect::<String>()));
            let (decryptor, operations) = counting(&names);
            let opened = open_with(&decryptor, &xml, Coverage::Signed, Allowed::default());
            assert_eq!(
                opened.map_err(|error| error.code()),
                if place < 4 { Ok(SECRET.into()) } else { Err(ErrorCode::Decryption) }
            );
            assert_eq!(operations(), 8);
        }
    }
}

#[test]
fn the_first_key_that_unwraps_is_the_one_used() {
    let parts = Parts::new(Cipher::Aes128Gcm, SECRET);
    let wrong = encrypted_key(&wrap("sp-encryption", &[1; 16]));
    assert_eq!(open(&container(&parts.data(&(parts.key() + &wrong)))).unwrap(), SECRET);
    assert_opaque(open(&container(&parts.data(&(wrong + &parts.key())))));
}

#[test]
fn the_error_of_an_outside_key_is_opaque() {
    let key = OutsideKey(keys::public("sp-encryption"), |_: &Oaep, _: &[u8]| {
        Err(Error::new(ErrorCode::External, "the first byte is not zero"))
    });
    let decryptor = Decryptor::new().with_key(Box::new(key) as Box<dyn DecryptionKey>);
    assert_opaque(open_with(&decryptor, &seal(&to_us(), SECRET), Coverage::Signed, Allowed::default()));
}

#[test]
fn content_under_the_substitute_key_is_not_released() {
    struct Zeros;
    impl Random for Zeros {
        fn fill(&self, bytes: &mut [u8]) -> Result<(), Error> {
            bytes.fill(0);
            Ok(())
        }
    }
    let secret = Document::new(SECRET.as_bytes()).unwrap();
    let sealed_for = |name| container(Encryptor::new(keys::public(name)).encrypt(&secret, &Zeros).unwrap().as_str());
    assert_eq!(open(&sealed_for("sp-encryption")).unwrap(), SECRET);
    assert_opaque(open(&sealed_for("other")));
}

#[test]
fn gcm_refuses_every_changed_byte_and_every_shortened_tag() {
    let parts = Parts::new(Cipher::Aes128Gcm, "<a/>");
    assert_eq!(parts.ciphertext.len(), 12 + 4 + 16);
    for index in 0..parts.ciphertext.len() {
        let (mut changed, mut cut) = (parts.clone(), parts.clone());
        changed.ciphertext[index] ^= 1;
        cut.ciphertext.truncate(index);
        assert_opaque(open(&changed.xml()));
        assert_opaque(open(&cut.xml()));
    }
}

#[test]
fn cbc_faults_of_padding_length_and_text_look_alike() {
    let parts = Parts::new(Cipher::Aes128Cbc, "<a/>");
    // Each sets one byte of the only block, through the IV.
    for (index, old, new) in [(15, 12, 0), (15, 12, 17), (15, 12, 255), (1, b'a', 0xFF), (1, b'a', 0)] {
        let mut changed = parts.clone();
        changed.ciphertext[index] ^= old ^ new;
        assert_opaque(open(&changed.xml()));
    }
    for length in [0, 15, 16, 31, 33] {
        let mut changed = parts.clone();
        changed.ciphertext.resize(length, 0);
        assert_opaque(open(&changed.xml()));
    }
}

static MESSAGE: LazyLock<String> = LazyLock::new(|| Parts::new(Cipher::Aes256Gcm, SECRET).xml());

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn an_edited_gcm_message_never_opens_to_other_text(at in 0..1000_usize, cut in 0..8_usize, new in "[ -~]{0,3}") {
        let mut xml = MESSAGE.clone();
        let at = at % (xml.len() - cut);
        xml.replace_range(at..at + cut, &new);
        prop_assert!(open(&xml).ok().is_none_or(|text| text == SECRET));
    }
}
