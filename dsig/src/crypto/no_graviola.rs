//! Stands in for the `graviola` back end on the targets that it has no code for.

use super::{Key, Mismatch};
use crate::SignatureAlgorithm;

pub(super) type Prepared = ();

pub(super) fn verify(key: &Key, _: SignatureAlgorithm, _: &[u8], _: &[u8]) -> Option<Result<(), Mismatch>> {
    let () = key.prepared().graviola;
    None
}

#[cfg(test)]
pub(super) fn runs_here() -> bool {
    false
}

#[cfg(feature = "private-key")]
pub(super) mod private {
    use alloc::boxed::Box;

    use crate::crypto::private::BackEnd;

    pub(in crate::crypto) fn load(_: &rsa::PrivateKey) -> Option<Box<dyn BackEnd>> {
        None
    }
}
