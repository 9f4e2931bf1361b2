//! Opt-ins for peers that cannot do better.

pub(crate) mod bans;
mod names;

use sealwax_c14n::{Error, error};

use crate::{DigestAlgorithm, KeyKind};

/// Something that is refused unless it is allowed for one peer. It displays and parses as its `--allow` name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Allow {
    /// `sha1`: SHA-1 in signatures and their digests.
    Sha1,
    /// `rsa-1024`: RSA keys of 1,024 to 2,047 bits.
    Rsa1024,
    /// `cbc-unsigned`: AES-CBC ciphertext that no verified signature covers.
    CbcUnsigned,
    /// `no-authn-statement`: a SAML login without an AuthnStatement.
    NoAuthnStatement,
    /// `unsigned-logout-response`: an unsigned answer to our own LogoutRequest. Never an unsigned request.
    UnsignedLogoutResponse,
    /// `no-bearer-expiry`: a login whose bearer confirmation has no NotOnOrAfter, if its Conditions have one.
    NoBearerExpiry,
    /// `stray-in-response-to`: an InResponseTo in a login that is otherwise accepted as unsolicited.
    StrayInResponseTo,
}

/// A set of opt-ins and bans, empty by default.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Allowed(u64);

impl Allowed {
    /// The set with one more.
    #[must_use]
    pub fn with(self, allow: Allow) -> Self {
        Self(self.0 | (1 << allow as u32))
    }

    /// Whether `allow` is in the set.
    pub fn contains(self, allow: Allow) -> bool {
        self.with(allow) == self
    }

    /// Refuses an RSA key that is too small, as weak if [`Allow::Rsa1024`] would pass it.
    pub fn check_key(self, kind: KeyKind) -> Result<(), Error> {
        match kind {
            KeyKind::Rsa(bits @ ..1024) => Err(error!(
                UnsupportedAlgorithm,
                "the key is RSA-{bits}, which can be factored; use RSA-2048 or larger"
            )),
            KeyKind::Rsa(bits @ ..2048) if !self.contains(Allow::Rsa1024) => Err(error!(
                WeakAlgorithm,
                "the key is RSA-{bits}; use RSA-2048 or larger, or allow \"rsa-1024\" for this peer"
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_digest(self, digest: DigestAlgorithm) -> Result<(), Error> {
        if digest == DigestAlgorithm::Sha1 && !self.contains(Allow::Sha1) {
            return Err(error!(
                WeakAlgorithm,
                "the signature uses SHA-1; switch the signer to SHA-256, or allow \"sha1\" for this peer"
            ));
        }
        self.check_ban(digest.into())
    }
}
