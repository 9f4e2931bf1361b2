//! Opening an [`Encrypted`] without telling the sender why it failed.

use alloc::{string::String, sync::Arc, vec::Vec};
use core::{fmt, hint::black_box};

use sealwax_c14n::{Document, Error, Limits, error};
use sealwax_dsig::{Allow, Allowed, KeyKind, PublicKey};
use zeroize::Zeroizing;

use crate::cipher::MOST_OVERHEAD;
use crate::encrypted::WrappedKey;
use crate::{DecryptionKey, Encrypted, oaep};

/// Whether a verified signature covers the ciphertext.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::exhaustive_enums, reason = "a yes or a no, with names")]
pub enum Coverage {
    /// The [`Encrypted`] was read from verified octets.
    Signed,
    /// Anyone may have made or changed it.
    Unsigned,
}

/// The one error of every failure that depends on a private key or on the plaintext.
///
/// With unsigned CBC, telling one fault in the plaintext from another lets the sender decrypt it.
/// Return this in place of every error until a signature inside the plaintext holds.
pub fn failure() -> Error {
    error!(
        Decryption,
        "the encrypted element could not be opened, and the reason is withheld because it would help an attacker; \
         most likely it was encrypted to a certificate whose private key is not configured, or it was changed on \
         the way, or (under \"cbc-unsigned\") its content is not validly signed by a trusted key"
    )
}

/// The private keys that open encrypted elements. Clones share them.
///
/// ```
/// use sealwax_dsig::PrivateKey;
/// use sealwax_xenc::Decryptor;
///
/// fn during_rollover(new: PrivateKey, old: PrivateKey) -> Decryptor {
///     Decryptor::new().with_key(new).with_key(old)
/// }
/// ```
#[derive(Clone, Default)]
pub struct Decryptor {
    keys: Vec<Arc<dyn DecryptionKey>>,
}

/// One RSA operation that might yield the content key.
type Attempt<'a> = (&'a dyn DecryptionKey, &'a WrappedKey);

impl Decryptor {
    /// A decryptor without keys.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an RSA key. Every key is tried, and the first in this order that unwraps a content key counts.
    #[must_use]
    pub fn with_key(mut self, key: impl DecryptionKey + 'static) -> Self {
        self.keys.push(Arc::new(key));
        self
    }

    /// The public halves, as metadata publishes them.
    pub fn public_keys(&self) -> impl Iterator<Item = &PublicKey> {
        self.keys.iter().map(|key| key.public_key())
    }

    /// Decrypts, with at most four RSA operations for each key.
    ///
    /// What policy refuses is refused first, with its reason. Every later fault is [`failure`].
    /// The document inherits the container's namespaces, and has not been read: it may be malformed.
    pub fn decrypt(
        &self,
        encrypted: &Encrypted,
        coverage: Coverage,
        allowed: Allowed,
        limits: Limits,
    ) -> Result<Document<'static>, Error> {
        check_content(encrypted, coverage, allowed, limits)?;
        let attempts = self.attempts(encrypted, allowed)?;
        let text = open(encrypted, &attempts).and_then(|plaintext| String::from_utf8(plaintext).ok());
        let document = text.and_then(|text| Document::from_text(text, limits).ok()).ok_or_else(failure)?;
        Ok(document.inheriting(encrypted.namespaces.clone()))
    }

    /// Pairs each key with the ciphertexts of its size. A weak key is an error only if no other could serve.
    fn attempts<'a>(&'a self, encrypted: &'a Encrypted, allowed: Allowed) -> Result<Vec<Attempt<'a>>, Error> {
        if !self.public_keys().any(|key| modulus_bytes(key).is_some()) {
            return Err(error!(
                Decryption,
                "the content is encrypted, and no RSA decryption key is configured; \
                 supply the private key of the certificate that the sender encrypts to"
            ));
        }
        let (mut attempts, mut refusal) = (Vec::new(), None);
        for key in &self.keys {
            let size = modulus_bytes(key.public_key());
            for wrapped in encrypted.wrapped_keys.iter().filter(|wrapped| Some(wrapped.ciphertext.len()) == size) {
                match allowed.check_key(key.public_key().kind()) {
                    Ok(()) => attempts.push((&**key, wrapped)),
                    Err(fault) => {
                        refusal = Some(Error::new(fault.code(), format_args!("for our own decryption, {fault}")));
                    }
                }
            }
        }
        refusal.filter(|_| attempts.is_empty()).map_or(Ok(attempts), Err)
    }
}

impl fmt::Debug for Decryptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryptor").field("keys", &self.public_keys().collect::<Vec<_>>()).finish()
    }
}

fn check_content(encrypted: &Encrypted, coverage: Coverage, allowed: Allowed, limits: Limits) -> Result<(), Error> {
    allowed.check_ban(encrypted.cipher.name().parse()?)?;
    encrypted.wrapped_keys.iter().try_for_each(|key| oaep::check_ban(key.parameters.mask(), allowed))?;
    if !encrypted.is_authenticated() && coverage == Coverage::Unsigned && !allowed.contains(Allow::CbcUnsigned) {
        return Err(error!(
            WeakAlgorithm,
            "the content is encrypted with {}, and no verified signature covers the ciphertext; switch the sender \
             to AES-GCM or have it sign the whole message, or allow \"cbc-unsigned\" for this peer",
            encrypted.cipher
        ));
    }
    let (bytes, most) = (encrypted.ciphertext.len(), limits.input_bytes());
    if bytes.saturating_sub(MOST_OVERHEAD) > most {
        return Err(error!(
            Limit,
            "the ciphertext has {bytes} bytes and the limit is {most}; raise it if you expect this size"
        ));
    }
    Ok(())
}

fn modulus_bytes(key: &PublicKey) -> Option<usize> {
    match key.kind() {
        KeyKind::Rsa(bits) => usize::try_from(bits.div_ceil(8)).ok(),
        _ => None,
    }
}

fn open(encrypted: &Encrypted, attempts: &[Attempt<'_>]) -> Option<Vec<u8>> {
    let key_bytes = encrypted.cipher.key_bytes();
    // Every attempt is made, so that the time does not tell whether one succeeded, or which.
    let mut unwrapped = None;
    for (key, wrapped) in attempts {
        let secret = key.decrypt(&wrapped.parameters, &wrapped.ciphertext).ok().map(Zeroizing::new);
        unwrapped = unwrapped.or(secret.filter(|secret| secret.len() == key_bytes));
    }
    // The content is processed even without a key, so that a long ciphertext does not turn the outcome
    // of RSA into a delay that can be measured. The substitute is no secret: what it opens is discarded.
    let substitute = Zeroizing::new(alloc::vec![0; key_bytes]);
    let plaintext = black_box(encrypted.cipher.open(unwrapped.as_ref().unwrap_or(&substitute), &encrypted.ciphertext));
    unwrapped.and(plaintext)
}
