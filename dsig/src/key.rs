//! Public keys, and loading them.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use der::{Decode, Tag};
use sealwax_c14n::{Error, error};
use spki::SubjectPublicKeyInfoRef;

use crate::asn1::{self, Members};
use crate::certificate::Issuers;
use crate::crypto::{EcKey, Key, RsaKey};
use crate::key_file::{self, Kind, Part};
use crate::{Certificate, SignatureAlgorithm, key_type};

/// The type and size of a key. It displays as `RSA-2048` or `P-256`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeyKind {
    /// RSA, with the modulus's size in bits.
    Rsa(u32),
    /// ECDSA on NIST P-256.
    P256,
    /// ECDSA on NIST P-384.
    P384,
    /// ECDSA on NIST P-521.
    P521,
}

impl fmt::Display for KeyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rsa(bits) => write!(f, "RSA-{bits}"),
            Self::P256 => f.write_str("P-256"),
            Self::P384 => f.write_str("P-384"),
            Self::P521 => f.write_str("P-521"),
        }
    }
}

/// An RSA or ECDSA public key, and the certificate that it came from, if any.
///
/// Loading does the work that all verifications share, so load once; clones are cheap.
/// Two keys are equal if they are the same key, whichever certificates hold them.
#[derive(Clone)]
pub struct PublicKey {
    pub(crate) key: Arc<Key>,
    certificate: Option<Certificate>,
}

impl PublicKey {
    /// Loads exactly one key, from any form that [`load_all`](Self::load_all) takes.
    pub fn load(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        match <[Self; 1]>::try_from(Self::load_all(bytes)?) {
            Ok([key]) => Ok(key),
            Err(keys) => Err(error!(Config, "expected one certificate or public key, found {}", keys.len())),
        }
    }

    /// Loads certificates or public keys (SubjectPublicKeyInfo or PKCS#1) from PEM, a bundle of
    /// PEM, DER, PKCS#7 or the base64 of any of these. Line ends may be missing, or written as `\n` or `&#13;`.
    ///
    /// Every key of a bundle is returned, except those of certificates that issued another in it: a whole pasted chain
    /// trusts its end entity, not its CAs. A CA above a gap in the chain is recognized only in PKCS#7, and else returned.
    pub fn load_all(bytes: impl AsRef<[u8]>) -> Result<Vec<Self>, Error> {
        let keys = key_file::public(bytes.as_ref())?.iter().map(Self::from_part).collect::<Result<Vec<_>, _>>()?;
        let issuers = Issuers::of(keys.iter().filter_map(Self::certificate));
        let is_issuer = |key: &&Self| key.certificate().is_some_and(|certificate| issuers.include(certificate));
        match keys.iter().filter(|key| !is_issuer(key)).cloned().collect::<Vec<_>>() {
            none if none.is_empty() => {
                Err(error!(Config, "these certificates all issue one another; none is a signer's"))
            }
            end_entities => Ok(end_entities),
        }
    }

    /// The type and size.
    pub fn kind(&self) -> KeyKind {
        self.key.kind()
    }

    /// The certificate that it was loaded from.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    /// Checks a signature over plain bytes, with no policy on algorithms or key sizes.
    /// [`Verifier::verify_bytes`](crate::Verifier::verify_bytes) applies one.
    pub(crate) fn made(&self, algorithm: SignatureAlgorithm, message: &[u8], signature: &[u8]) -> bool {
        self.key.verify(algorithm, message, signature).is_ok()
    }

    pub(crate) fn new(key: Key, certificate: Option<Certificate>) -> Self {
        Self { key: Arc::new(key), certificate }
    }

    fn from_part(part: &Part) -> Result<Self, Error> {
        match part.kind {
            Kind::Certificate => Certificate::from_der(&part.der)?.public_key(),
            Kind::RsaPublicKey => Ok(Self::new(rsa_from_pkcs1(&part.der)?, None)),
            _ => Self::from_spki(&part.der, None),
        }
    }

    pub(crate) fn from_spki(der: &[u8], certificate: Option<Certificate>) -> Result<Self, Error> {
        let info =
            SubjectPublicKeyInfoRef::from_der(der).map_err(|_| error!(Config, "the public key is not valid DER"))?;
        let bits = info.subject_public_key.raw_bytes();
        let key = match info.algorithm.oid {
            asn1::RSA => rsa_from_pkcs1(bits)?,
            asn1::EC => Key::Ec(EcKey::new(key_type::curve(info.algorithm.parameters_oid().ok())?, bits)?),
            other => return Err(key_type::unsupported(other)),
        };
        Ok(Self::new(key, certificate))
    }
}

impl Certificate {
    /// The key, which remembers this certificate. The error names a type or a curve that is not supported.
    pub fn public_key(&self) -> Result<PublicKey, Error> {
        PublicKey::from_spki(self.spki(), Some(self.clone()))
    }
}

/// RFC 8017, appendix A.1.1.
fn rsa_from_pkcs1(der: &[u8]) -> Result<Key, Error> {
    let mut integers = Members::of(der).into_iter().flatten().map(|member| asn1::content(member, Tag::Integer));
    match (integers.next(), integers.next(), integers.next()) {
        (Some(Some(modulus)), Some(Some(exponent)), None) => RsaKey::new(modulus, exponent).map(Key::Rsa),
        _ => Err(error!(Config, "the RSA public key is not a modulus and an exponent")),
    }
}

impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for PublicKey {}

/// Displays the kind and the certificate, safely for a terminal.
impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.certificate {
            Some(certificate) => write!(f, "{} {certificate}", self.kind()),
            None => write!(f, "{} without a certificate", self.kind()),
        }
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PublicKey({self})")
    }
}
