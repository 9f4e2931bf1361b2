//! What an operating system adds: a clock and randomness.

use std::time::{SystemTime, UNIX_EPOCH};

use sealwax_c14n::{Error, error};

use crate::{Random, Timestamp};

/// The operating system's source of randomness.
#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::exhaustive_structs, reason = "it has no state")]
pub struct SystemRandom;

impl Random for SystemRandom {
    fn fill(&self, bytes: &mut [u8]) -> Result<(), Error> {
        getrandom::fill(bytes).map_err(|fault| error!(External, "the system has no randomness to give: {fault}"))
    }
}

impl Timestamp {
    /// The time by the system's clock.
    pub fn now() -> Self {
        SystemTime::now().into()
    }
}

impl From<SystemTime> for Timestamp {
    fn from(time: SystemTime) -> Self {
        let epoch = Self::from_unix_seconds(0);
        match time.duration_since(UNIX_EPOCH) {
            Ok(after) => epoch.saturating_add(after),
            Err(before) => epoch.saturating_sub(before.duration()),
        }
    }
}

#[cfg(feature = "private-key")]
impl crate::PrivateKey {
    /// Loads a PKCS#8, PKCS#1 or SEC1 key, as PEM, DER or base64. With the `key-password` feature, a PKCS#12 file whose
    /// password is empty loads too.
    pub fn load(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::load_with_random(bytes, SystemRandom).map(Self::with_back_end)
    }

    /// As [`load`](Self::load), and also PKCS#12 and encrypted PKCS#8. The key's certificate is attached if the
    /// PKCS#12 file holds it. A key that needs no password loads whatever `password` is.
    #[cfg(feature = "key-password")]
    pub fn load_with_password(bytes: impl AsRef<[u8]>, password: &str) -> Result<Self, Error> {
        Self::load_with_password_and_random(bytes, password, SystemRandom).map(Self::with_back_end)
    }

    fn with_back_end(mut self) -> Self {
        self.back_end = Some(Default::default());
        self
    }
}
