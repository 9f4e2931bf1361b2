//! Opening encrypted elements. Plaintext is always a document of its own, never spliced into another.

#[cfg(feature = "encryption")]
mod opener;
#[cfg(not(feature = "encryption"))]
mod unavailable;

#[cfg(feature = "encryption")]
pub(crate) use {self::opener::Opener, sealwax_xenc::Cipher, sealwax_xenc::Decryptor as DecryptionKeys};

#[cfg(not(feature = "encryption"))]
pub(crate) use self::unavailable::{Cipher, DecryptionKeys, Opener};
use super::verified::Verified;

/// An assertion that arrived encrypted.
pub(crate) struct OpenedAssertion {
    pub(crate) verified: Verified<'static>,
    pub(crate) has_own_signature: bool,
}
