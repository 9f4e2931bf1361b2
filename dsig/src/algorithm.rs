//! The algorithms that are accepted, and their URIs.

use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use sealwax_c14n::{Error, Quoted, error};

use crate::crypto::Hasher;

/// A hash function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DigestAlgorithm {
    /// SHA-1, which signatures may use only with [`Allow::Sha1`](crate::Allow::Sha1).
    Sha1,
    /// SHA-256.
    Sha256,
    /// SHA-384.
    Sha384,
    /// SHA-512.
    Sha512,
}

impl DigestAlgorithm {
    pub(crate) const ALL: [Self; 4] = [Self::Sha256, Self::Sha384, Self::Sha512, Self::Sha1];

    /// The URI of a DigestMethod.
    pub fn uri(self) -> &'static str {
        match self {
            Self::Sha1 => "http://www.w3.org/2000/09/xmldsig#sha1",
            Self::Sha256 => "http://www.w3.org/2001/04/xmlenc#sha256",
            Self::Sha384 => "http://www.w3.org/2001/04/xmldsig-more#sha384",
            Self::Sha512 => "http://www.w3.org/2001/04/xmlenc#sha512",
        }
    }

    /// The algorithm of a DigestMethod.
    pub fn from_uri(uri: &str) -> Result<Self, Error> {
        // XML Encryption 1.1, section 5.8.3, has a second name for SHA-384.
        let alias = (uri == "http://www.w3.org/2001/04/xmlenc#sha384").then_some(Self::Sha384);
        Self::ALL.into_iter().find(|algorithm| algorithm.uri() == uri).or(alias).ok_or_else(|| {
            error!(
                UnsupportedAlgorithm,
                "the digest {} is not supported; use SHA-256, SHA-384 or SHA-512",
                Quoted::new(uri)
            )
        })
    }

    /// Hashes `bytes`.
    pub fn digest(self, bytes: &[u8]) -> Vec<u8> {
        let mut hasher = Hasher::new(self);
        hasher.update(bytes);
        hasher.finish()
    }

    pub(crate) fn output_bytes(self) -> usize {
        match self {
            Self::Sha1 => 20,
            Self::Sha256 => 32,
            Self::Sha384 => 48,
            Self::Sha512 => 64,
        }
    }
}

/// Displays a short name, such as `sha256`.
impl fmt::Display for DigestAlgorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.uri().rsplit('#').next().unwrap_or_default())
    }
}

/// A signature scheme and its hash. It displays and parses as `rsa-sha256`, `rsa-pss-sha256`, `ecdsa-sha256` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SignatureAlgorithm {
    /// RSASSA-PKCS1-v1_5.
    Rsa(DigestAlgorithm),
    /// RSASSA-PSS, with MGF1 over the same hash and a salt as long as the hash.
    RsaPss(DigestAlgorithm),
    /// ECDSA. The signature is `r` and `s` side by side, each as long as the curve's order: not DER.
    Ecdsa(DigestAlgorithm),
}

impl SignatureAlgorithm {
    /// The URI of a SignatureMethod, or of SigAlg in a SAML binding (RFC 9231).
    pub fn uri(self) -> &'static str {
        use DigestAlgorithm::{Sha1, Sha256, Sha384, Sha512};
        match self {
            Self::Rsa(Sha1) => "http://www.w3.org/2000/09/xmldsig#rsa-sha1",
            Self::Rsa(Sha256) => "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256",
            Self::Rsa(Sha384) => "http://www.w3.org/2001/04/xmldsig-more#rsa-sha384",
            Self::Rsa(Sha512) => "http://www.w3.org/2001/04/xmldsig-more#rsa-sha512",
            Self::RsaPss(Sha1) => "http://www.w3.org/2007/05/xmldsig-more#sha1-rsa-MGF1",
            Self::RsaPss(Sha256) => "http://www.w3.org/2007/05/xmldsig-more#sha256-rsa-MGF1",
            Self::RsaPss(Sha384) => "http://www.w3.org/2007/05/xmldsig-more#sha384-rsa-MGF1",
            Self::RsaPss(Sha512) => "http://www.w3.org/2007/05/xmldsig-more#sha512-rsa-MGF1",
            Self::Ecdsa(Sha1) => "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha1",
            Self::Ecdsa(Sha256) => "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256",
            Self::Ecdsa(Sha384) => "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha384",
            Self::Ecdsa(Sha512) => "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha512",
        }
    }

    /// The algorithm of a SignatureMethod.
    pub fn from_uri(uri: &str) -> Result<Self, Error> {
        Self::all().find(|algorithm| algorithm.uri() == uri).ok_or_else(|| {
            let uri = Quoted::new(uri);
            error!(
                UnsupportedAlgorithm,
                "the signature method {uri} is not supported; use RSA or ECDSA with SHA-256 or better"
            )
        })
    }

    /// The hash.
    pub fn digest(self) -> DigestAlgorithm {
        let (Self::Rsa(digest) | Self::RsaPss(digest) | Self::Ecdsa(digest)) = self;
        digest
    }

    fn all() -> impl Iterator<Item = Self> {
        DigestAlgorithm::ALL
            .into_iter()
            .flat_map(|digest| [Self::Rsa(digest), Self::Ecdsa(digest), Self::RsaPss(digest)])
    }
}

impl fmt::Display for SignatureAlgorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rsa(digest) => write!(f, "rsa-{digest}"),
            Self::RsaPss(digest) => write!(f, "rsa-pss-{digest}"),
            Self::Ecdsa(digest) => write!(f, "ecdsa-{digest}"),
        }
    }
}

impl FromStr for SignatureAlgorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all().find(|algorithm| alloc::format!("{algorithm}") == name).ok_or_else(|| {
            error!(
                Config,
                "expected rsa-, rsa-pss- or ecdsa- and then sha256, sha384 or sha512, found {}",
                Quoted::new(name)
            )
        })
    }
}
