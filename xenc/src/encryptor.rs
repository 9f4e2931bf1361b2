//! Making an EncryptedData.

use sealwax_c14n::ns::{DS, XENC};
use sealwax_c14n::{Document, Error, Namespaces, Writer};
use sealwax_dsig::{Allow, Allowed, DigestAlgorithm, KeyInfo, PublicKey, Random, base64};
use zeroize::Zeroizing;

use crate::{Cipher, encrypted::ELEMENT, oaep};

/// Encrypts elements to one recipient's RSA key.
///
/// ```
/// use sealwax_dsig::{Document, Error, PublicKey, Random, c14n::Writer};
/// use sealwax_xenc::Encryptor;
///
/// fn sealed(secret: &Document<'_>, recipient: PublicKey, random: &dyn Random) -> Result<String, Error> {
///     let data = Encryptor::new(recipient).encrypt(secret, random)?;
///     let mut writer = Writer::new();
///     writer.open("Sealed").embed(&data);
///     writer.finish()
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Encryptor {
    recipient: PublicKey,
    cipher: Cipher,
    oaep_hash: DigestAlgorithm,
    allowed: Allowed,
}

impl Encryptor {
    /// Uses AES-256-GCM, and `rsa-oaep-mgf1p`, the key transport that every peer reads.
    pub fn new(recipient: PublicKey) -> Self {
        Self { recipient, cipher: Cipher::default(), oaep_hash: DigestAlgorithm::Sha1, allowed: Allowed::default() }
    }

    /// Uses another content cipher. With CBC, sign the message around the ciphertext.
    #[must_use]
    pub fn with_cipher(mut self, cipher: Cipher) -> Self {
        self.cipher = cipher;
        self
    }

    /// Uses `hash` for OAEP's digest and mask. Any but SHA-1 needs a peer that has XML Encryption 1.1.
    #[must_use]
    pub fn with_oaep_hash(mut self, hash: DigestAlgorithm) -> Self {
        self.oaep_hash = hash;
        self
    }

    /// Adds opt-ins. [`Allow::Rsa1024`] is the one that matters here.
    #[must_use]
    pub fn allowing(mut self, allows: impl IntoIterator<Item = Allow>) -> Self {
        self.allowed = allows.into_iter().fold(self.allowed, Allowed::with);
        self
    }

    /// Refuses its own cipher or key transport if `allowed` bans it.
    pub fn check_bans(&self, allowed: Allowed) -> Result<(), Error> {
        allowed.check_ban(self.cipher.name().parse()?)?;
        oaep::check_ban(self.oaep_hash, allowed)
    }

    /// Encrypts the root element byte for byte, under a fresh key. It must declare the prefixes that it uses.
    ///
    /// The result is an `xenc:EncryptedData` with the key inside its KeyInfo, ready for [`Writer::embed`].
    pub fn encrypt(&self, plaintext: &Document<'_>, random: &dyn Random) -> Result<Document<'static>, Error> {
        self.allowed.check_key(self.recipient.kind())?;
        // The recipient will not have the namespaces that the plaintext inherits here.
        let mut element = Writer::new();
        element.embed(&plaintext.clone().inheriting(Namespaces::default()));
        let element = element.finish()?;

        let mut key = Zeroizing::new(alloc::vec![0; self.cipher.key_bytes()]);
        random.fill(&mut key)?;
        let wrapped_key = self.recipient.encrypt_oaep(self.oaep_hash, self.oaep_hash, &key, random)?;
        let ciphertext = self.cipher.seal(&key, element.as_bytes(), random)?;

        let mut writer = Writer::new();
        writer.open("xenc:EncryptedData").attribute("xmlns:xenc", XENC).attribute("Type", ELEMENT);
        writer.open("xenc:EncryptionMethod").attribute("Algorithm", self.cipher.uri()).close();
        writer.open("ds:KeyInfo").attribute("xmlns:ds", DS).open("xenc:EncryptedKey");
        oaep::write(self.oaep_hash, &mut writer);
        if let Some(certificate) = self.recipient.certificate() {
            KeyInfo::write(certificate, &mut writer);
        }
        write_cipher_data(&wrapped_key, &mut writer);
        writer.close().close();
        write_cipher_data(&ciphertext, &mut writer);
        Document::from_text(writer.finish()?, plaintext.limits())
    }
}

fn write_cipher_data(ciphertext: &[u8], writer: &mut Writer) {
    writer.open("xenc:CipherData").leaf("xenc:CipherValue", base64::encode(ciphertext)).close();
}
