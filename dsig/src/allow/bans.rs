//! Algorithms that a caller refuses although they are supported.

use alloc::{format, string::String};
use core::{fmt, str::FromStr};

use sealwax_c14n::ns::{XENC, XENC11};
use sealwax_c14n::{Error, Quoted, error};

use super::Allowed;
use crate::{DigestAlgorithm, SignatureAlgorithm, Verifier};

/// The first four are in the order of [`DigestAlgorithm`], and so are the next three fours.
const NAMES: &str = "sha1 sha256 sha384 sha512 rsa-sha1 rsa-sha256 rsa-sha384 rsa-sha512 \
    rsa-pss-sha1 rsa-pss-sha256 rsa-pss-sha384 rsa-pss-sha512 ecdsa-sha1 ecdsa-sha256 ecdsa-sha384 ecdsa-sha512 \
    aes256-gcm aes192-gcm aes128-gcm aes256-cbc aes192-cbc aes128-cbc rsa-oaep-mgf1p rsa-oaep";

/// Any algorithm that can be banned. It displays and parses as `sha512`, `ecdsa-sha256`, `aes128-cbc` and so on.
///
/// A digest stands for the signature methods that use it too. `rsa-oaep-mgf1p` is OAEP that masks with SHA-1, and
/// `rsa-oaep` is any other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Algorithm(u8);

impl Algorithm {
    /// Every one.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..).zip(NAMES.split(' ')).map(|(place, _)| Self(place))
    }

    /// Its URI in XML.
    pub fn uri(self) -> String {
        let name = self.name();
        let digest = DigestAlgorithm::ALL.into_iter().find(|&digest| self == digest.into()).map(DigestAlgorithm::uri);
        let known = digest.or_else(|| name.parse().ok().map(SignatureAlgorithm::uri));
        let namespace = if name.ends_with("cbc") || name.ends_with("mgf1p") { XENC } else { XENC11 };
        known.map_or_else(|| format!("{namespace}{name}"), String::from)
    }

    fn name(self) -> &'static str {
        NAMES.split(' ').nth(self.0.into()).unwrap_or_default()
    }
}

impl Allowed {
    /// The set that also refuses `algorithm`, whatever is opted in to.
    #[must_use]
    pub fn banning(self, algorithm: Algorithm) -> Self {
        // The opt-ins have the lower half.
        Self(self.0 | (1 << (32 + algorithm.0)))
    }

    /// Refuses an algorithm that is banned.
    pub fn check_ban(self, algorithm: Algorithm) -> Result<(), Error> {
        if self.banning(algorithm) == self {
            return Err(error!(WeakAlgorithm, "{algorithm} is banned for this peer; use another algorithm"));
        }
        Ok(())
    }
}

impl Verifier {
    /// Refuses these algorithms, whatever is opted in to.
    #[must_use]
    pub fn banning(mut self, algorithms: impl IntoIterator<Item = Algorithm>) -> Self {
        self.allowed = algorithms.into_iter().fold(self.allowed, Allowed::banning);
        self
    }
}

impl From<DigestAlgorithm> for Algorithm {
    fn from(digest: DigestAlgorithm) -> Self {
        Self(digest as u8)
    }
}

impl From<SignatureAlgorithm> for Algorithm {
    fn from(algorithm: SignatureAlgorithm) -> Self {
        Self(match algorithm {
            SignatureAlgorithm::Rsa(digest) => 4 + digest as u8,
            SignatureAlgorithm::RsaPss(digest) => 8 + digest as u8,
            SignatureAlgorithm::Ecdsa(digest) => 12 + digest as u8,
        })
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all()
            .find(|algorithm| algorithm.name() == name)
            .ok_or_else(|| error!(Config, "expected one of {NAMES}, found {}", Quoted::new(name)))
    }
}
