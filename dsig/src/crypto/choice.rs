//! Which back ends this build has, in which order, and which of them this process may use.

use super::{Key, Mismatch};
use crate::SignatureAlgorithm;

/// Gives `None` for a key and algorithm that it leaves to the next. The signature never decides that.
pub(super) type Verify = fn(&Key, SignatureAlgorithm, &[u8], &[u8]) -> Option<Result<(), Mismatch>>;

/// Those that a feature asks for come first.
pub(super) const VERIFIERS: &[(&str, Verify)] = &[
    #[cfg(feature = "aws-lc")]
    ("aws-lc", super::aws_lc::verify),
    #[cfg(feature = "ring")]
    ("ring", super::ring::verify),
    #[cfg(feature = "std")]
    ("graviola", super::graviola::verify),
];

/// `SEALWAX_CRYPTO` names the only back end to use. Any other name, such as `portable`, leaves none.
#[cfg(feature = "std")]
pub(super) fn permits(back_end: &str) -> bool {
    use std::{env, ffi::OsString, sync::LazyLock};
    static ONLY: LazyLock<Option<OsString>> = LazyLock::new(|| env::var_os("SEALWAX_CRYPTO"));
    ONLY.as_ref().is_none_or(|only| only.is_empty() || only == back_end)
}

#[cfg(not(feature = "std"))]
pub(super) fn permits(_: &str) -> bool {
    true
}

/// What each back end makes of a public key on its first use, so that loading one costs nothing more.
#[derive(Default)]
pub(super) struct Prepared {
    #[cfg(feature = "aws-lc")]
    pub(super) aws_lc: super::aws_lc::Prepared,
    #[cfg(feature = "std")]
    pub(super) graviola: super::graviola::Prepared,
}

/// It is no part of a key's identity.
impl PartialEq for Prepared {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Prepared {}

#[cfg(feature = "std")]
impl Key {
    pub(super) fn prepared(&self) -> &Prepared {
        match self {
            Self::Rsa(key) => &key.prepared,
            Self::Ec(key) => &key.prepared,
        }
    }
}
