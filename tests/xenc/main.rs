//! XML Encryption: what opens, what is refused, and how little a refusal tells.

mod failures;
mod policy;
mod reading;
mod round_trip;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use sealwax_c14n::ns::{DS, XENC};
use sealwax_dsig::{Allowed, DigestAlgorithm::Sha1, Document, Error, Limits, PublicKey, SystemRandom, base64};
use sealwax_tests::keys;
use sealwax_xenc::{Cipher, Coverage, DecryptionKey, Decryptor, Encrypted, Encryptor, Oaep};

const SECRET: &str = "<secret>the eagle lands at noon</secret>";
const MGF1P: &str = "http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p";

static OURS: LazyLock<Decryptor> = LazyLock::new(|| Decryptor::new().with_key(keys::private("sp-encryption")));

fn to_us() -> Encryptor {
    Encryptor::new(keys::public("sp-encryption"))
}

fn container(content: &str) -> String {
    format!(r#"<Box xmlns:xenc="{XENC}" xmlns:ds="{DS}">{content}</Box>"#)
}

fn seal(encryptor: &Encryptor, plaintext: &str) -> String {
    container(encryptor.encrypt(&Document::new(plaintext.as_bytes()).unwrap(), &SystemRandom).unwrap().as_str())
}

fn read(xml: &str) -> Result<Encrypted, Error> {
    Encrypted::read(Document::new(xml.as_bytes())?.reader().root()?)
}

fn open_with(decryptor: &Decryptor, xml: &str, coverage: Coverage, allowed: Allowed) -> Result<String, Error> {
    decryptor.decrypt(&read(xml)?, coverage, allowed, Limits::message()).map(|plain| plain.as_str().to_owned())
}

fn open(xml: &str) -> Result<String, Error> {
    open_with(&OURS, xml, Coverage::Signed, Allowed::default())
}

/// A message in pieces, to be changed and put together again.
#[derive(Clone)]
struct Parts {
    cipher: Cipher,
    wrapped_key: Vec<u8>,
    ciphertext: Vec<u8>,
}

impl Parts {
    fn new(cipher: Cipher, plaintext: &str) -> Self {
        let xml = seal(&to_us().with_cipher(cipher), plaintext);
        let value = |index| base64::decode(xml.split("CipherValue>").nth(index).unwrap().trim_end_matches("</xenc:"));
        Self { cipher, wrapped_key: value(1).unwrap(), ciphertext: value(3).unwrap() }
    }

    fn key(&self) -> String {
        encrypted_key(&self.wrapped_key)
    }

    fn data(&self, key_info: &str) -> String {
        let (method, value) = (method(self.cipher.uri()), cipher_data(&self.ciphertext));
        format!("<xenc:EncryptedData>{method}<ds:KeyInfo>{key_info}</ds:KeyInfo>{value}</xenc:EncryptedData>")
    }

    fn xml(&self) -> String {
        container(&self.data(&self.key()))
    }
}

fn method(uri: &str) -> String {
    format!(r#"<xenc:EncryptionMethod Algorithm="{uri}"></xenc:EncryptionMethod>"#)
}

fn cipher_data(bytes: &[u8]) -> String {
    format!("<xenc:CipherData><xenc:CipherValue>{}</xenc:CipherValue></xenc:CipherData>", base64::encode(bytes))
}

fn encrypted_key(wrapped: &[u8]) -> String {
    format!("<xenc:EncryptedKey>{}{}</xenc:EncryptedKey>", method(MGF1P), cipher_data(wrapped))
}

fn wrap(recipient: &str, secret: &[u8]) -> Vec<u8> {
    keys::public(recipient).encrypt_oaep(Sha1, Sha1, secret, &SystemRandom).unwrap()
}

/// A key held elsewhere, whose answers a test chooses.
struct OutsideKey<F>(PublicKey, F);

impl<F: Fn(&Oaep, &[u8]) -> Result<Vec<u8>, Error> + Send + Sync> DecryptionKey for OutsideKey<F> {
    fn public_key(&self) -> &PublicKey {
        &self.0
    }

    fn decrypt(&self, parameters: &Oaep, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
        self.1(parameters, ciphertext)
    }
}

/// A decryptor with these keys, and how many RSA operations it has made.
fn counting(names: &[&str]) -> (Decryptor, impl Fn() -> usize + use<>) {
    let count = Arc::new(AtomicUsize::new(0));
    let decryptor = names.iter().fold(Decryptor::new(), |decryptor, name| {
        let (key, count) = (keys::private(name), count.clone());
        decryptor.with_key(OutsideKey(keys::public(name), move |parameters: &Oaep, ciphertext: &[u8]| {
            count.fetch_add(1, Ordering::Relaxed);
            key.decrypt(parameters, ciphertext)
        }))
    });
    (decryptor, move || count.load(Ordering::Relaxed))
}
