//! ECDSA with the RustCrypto curve crates.

use alloc::vec::Vec;

use p256::ecdsa::signature::hazmat::PrehashVerifier;
use sealwax_c14n::{Error, error};

use super::{Mismatch, choice::Prepared};
use crate::KeyKind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Curve {
    P256,
    P384,
    P521,
}

impl Curve {
    pub(crate) fn kind(self) -> KeyKind {
        match self {
            Self::P256 => KeyKind::P256,
            Self::P384 => KeyKind::P384,
            Self::P521 => KeyKind::P521,
        }
    }
}

/// Evaluates `$body` with `$module` naming the curve crate's `ecdsa` module.
macro_rules! on_curve {
    ($curve:expr, $module:ident => $body:expr) => {
        match $curve {
            Curve::P256 => {
                use p256::ecdsa as $module;
                $body
            }
            Curve::P384 => {
                use p384::ecdsa as $module;
                $body
            }
            Curve::P521 => {
                use p521::ecdsa as $module;
                $body
            }
        }
    };
}

#[derive(PartialEq, Eq)]
pub(crate) struct EcKey {
    pub(super) curve: Curve,
    /// Uncompressed, and on the curve.
    pub(super) point: Vec<u8>,
    pub(super) prepared: Prepared,
}

impl EcKey {
    pub(crate) fn new(curve: Curve, point: &[u8]) -> Result<Self, Error> {
        let point = on_curve!(curve, ecdsa => {
            ecdsa::VerifyingKey::from_sec1_bytes(point).map(|key| key.to_sec1_point(false).as_bytes().to_vec())
        });
        point
            .map(|point| Self { curve, point, prepared: Prepared::default() })
            .map_err(|_| error!(Config, "the public key is not a point on {}", curve.kind()))
    }

    /// XML Signature 1.1, section 6.4.3: `r` and `s` side by side.
    pub(super) fn verify(&self, hash: &[u8], signature: &[u8]) -> Result<(), Mismatch> {
        on_curve!(self.curve, ecdsa => {
            let key = ecdsa::VerifyingKey::from_sec1_bytes(&self.point).map_err(|_| Mismatch)?;
            let signature = ecdsa::Signature::from_slice(signature).map_err(|_| Mismatch)?;
            key.verify_prehash(hash, &signature).map_err(|_| Mismatch)
        })
    }
}
