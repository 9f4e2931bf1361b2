//! Every back end of the build against the portable code, each called directly.

#[cfg(all(feature = "private-key", feature = "std"))]
mod choice;
#[cfg(all(feature = "private-key", feature = "std"))]
mod keys;
#[cfg(all(feature = "private-key", feature = "std"))]
mod oaep;
mod padding;
#[cfg(all(feature = "private-key", feature = "std"))]
mod signatures;

use super::{Key, choice::VERIFIERS};
use crate::SignatureAlgorithm;

/// The portable code's verdict, which every back end that has one must share.
#[track_caller]
fn accepted(key: &Key, algorithm: SignatureAlgorithm, message: &[u8], signature: &[u8]) -> bool {
    let verdict = key.verify_portably(algorithm, message, signature);
    for (name, verify) in VERIFIERS {
        if let Some(theirs) = verify(key, algorithm, message, signature) {
            assert_eq!(theirs, verdict, "{name}, {}, {algorithm}: {signature:02x?}", key.kind());
        }
    }
    verdict.is_ok()
}
