//! RSA private keys in the back ends.
//!
//! ECDSA signing stays with the portable code: its signatures are deterministic, and no back end's are.

use alloc::{boxed::Box, vec::Vec};
use std::sync::OnceLock;

use super::choice;
use crate::{DigestAlgorithm, SignatureAlgorithm};

/// It has no reason, so that none can leak.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Failed;

/// One back end's form of an RSA key. `None` leaves the work to the portable code, and depends on the algorithms alone.
pub(crate) trait BackEnd: Send + Sync {
    fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> Option<Result<Vec<u8>, Failed>>;

    fn decrypt_oaep(
        &self,
        _digest: DigestAlgorithm,
        _mask: DigestAlgorithm,
        _label: &[u8],
        _ciphertext: &[u8],
    ) -> Option<Result<Vec<u8>, Failed>> {
        None
    }
}

/// Takes the key from the `rsa` crate and not from its file, so that every back end loads the same files: that crate
/// has checked the key, and has worked out the CRT values for itself.
type Load = fn(&rsa::PrivateKey) -> Option<Box<dyn BackEnd>>;

pub(super) const LOADERS: &[(&str, Load)] = &[
    #[cfg(feature = "aws-lc")]
    ("aws-lc", super::aws_lc::private::load),
    ("graviola", super::graviola::private::load),
];

/// The key in the first back end that takes it, from its first use on.
#[derive(Default)]
pub(crate) struct Prepared(OnceLock<Option<Box<dyn BackEnd>>>);

impl Prepared {
    pub(crate) fn of(&self, key: &rsa::PrivateKey) -> Option<&dyn BackEnd> {
        let load = || LOADERS.iter().filter(|(name, _)| choice::permits(name)).find_map(|(_, load)| load(key));
        self.0.get_or_init(load).as_deref()
    }
}
