//! Private keys held in memory. With `oaep` and `crypto::private`, the only module that touches the `rsa` crate.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use der::asn1::{AnyRef, ObjectIdentifier};
use der::{Decode, Tag};
use p256::ecdsa::signature::hazmat::PrehashSigner;
use rsa::pkcs1::DecodeRsaPrivateKey;
use rsa::rand_core::{TryCryptoRng, TryRng};
use rsa::traits::PublicKeyParts;
use sealwax_c14n::{Error, error};
use spki::AlgorithmIdentifierRef;

use crate::asn1::{self, Members};
#[cfg(feature = "std")]
use crate::crypto::private;
use crate::crypto::{Curve, EcKey, Key, RsaKey};
use crate::key_file::{self, Kind};
#[cfg(feature = "key-password")]
use crate::password::open as unlock;
use crate::signing_key::usual_algorithm;
use crate::with_hash::with_hash;
use crate::{Certificate, KeyKind, PublicKey, Random, SignatureAlgorithm, SigningKey, key_type};

/// An RSA or ECDSA private key. Clones share the key, which is wiped with the last.
///
/// RSA decryption is always blinded. So is RSA signing, except by the `graviola` back end, which relies on
/// constant-time arithmetic. ECDSA signatures are deterministic (RFC 6979).
///
/// ```
/// use sealwax_dsig::{Error, PrivateKey};
///
/// fn signing_key(key_pem: &str, certificate_pem: &str) -> Result<PrivateKey, Error> {
///     PrivateKey::load(key_pem)?.with_certificate(certificate_pem)
/// }
/// ```
#[derive(Clone)]
pub struct PrivateKey {
    pub(crate) secret: Arc<Secret>,
    pub(crate) random: Arc<dyn Random>,
    /// Back ends take the system's randomness, so a key that was given its own has none.
    #[cfg(feature = "std")]
    pub(crate) back_end: Option<Arc<private::Prepared>>,
    public: PublicKey,
    algorithm: SignatureAlgorithm,
}

pub(crate) enum Secret {
    Rsa(rsa::PrivateKey),
    P256(p256::ecdsa::SigningKey),
    P384(p384::ecdsa::SigningKey),
    P521(p521::ecdsa::SigningKey),
}

impl PrivateKey {
    /// Loads a PKCS#8, PKCS#1 or SEC1 key, as PEM, DER or base64, to be blinded with `random`. With the `key-password`
    /// feature, a PKCS#12 file whose password is empty loads too.
    ///
    /// With the `std` feature, `load` uses the system's randomness, and is faster: only the portable code can use yours.
    pub fn load_with_random(bytes: impl AsRef<[u8]>, random: impl Random + 'static) -> Result<Self, Error> {
        Self::open(bytes.as_ref(), None, Arc::new(random))
    }

    /// As [`load_with_random`](Self::load_with_random), and also PKCS#12 and encrypted PKCS#8. The key's certificate is
    /// attached if the PKCS#12 file holds it. A key that needs no password loads whatever `password` is.
    ///
    /// With the `std` feature, `load_with_password` uses the system's randomness.
    #[cfg(feature = "key-password")]
    pub fn load_with_password_and_random(
        bytes: impl AsRef<[u8]>,
        password: &str,
        random: impl Random + 'static,
    ) -> Result<Self, Error> {
        Self::open(bytes.as_ref(), Some(password), Arc::new(random))
    }

    fn open(bytes: &[u8], password: Option<&str>, random: Arc<dyn Random>) -> Result<Self, Error> {
        let file = key_file::private(bytes)?;
        let (der, certificates) =
            if file.kind == Kind::PrivateKey { (file.der, Vec::new()) } else { unlock(&file, password)? };
        let secret = Secret::from_der(&der)?;
        let bare = PublicKey::new(secret.public()?, None);
        let mut certified = certificates.iter().filter_map(|der| Certificate::from_der(der).ok()?.public_key().ok());
        let public = certified.find(|key| *key == bare).unwrap_or(bare);
        Ok(Self {
            secret: Arc::new(secret),
            random,
            #[cfg(feature = "std")]
            back_end: None,
            algorithm: usual_algorithm(&public),
            public,
        })
    }

    /// Attaches the certificate for KeyInfo and metadata, in any form that [`PublicKey::load_all`] takes.
    /// Of a bundle, the one for this key is used.
    pub fn with_certificate(mut self, certificate: impl AsRef<[u8]>) -> Result<Self, Error> {
        let matching = PublicKey::load_all(certificate)?.into_iter().find(|key| *key == self.public);
        self.public =
            matching.ok_or_else(|| error!(Config, "the certificate is for another key than this private key"))?;
        Ok(self)
    }

    /// Signs with another algorithm than the [usual one](SigningKey::algorithm).
    pub fn with_algorithm(mut self, algorithm: SignatureAlgorithm) -> Result<Self, Error> {
        if matches!(self.public.kind(), KeyKind::Rsa(_)) == matches!(algorithm, SignatureAlgorithm::Ecdsa(_)) {
            return Err(self.cannot_sign(algorithm));
        }
        self.algorithm = algorithm;
        Ok(self)
    }

    /// The public half.
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    #[cfg(feature = "std")]
    pub(crate) fn back_end(&self) -> Option<&dyn private::BackEnd> {
        let Secret::Rsa(key) = &*self.secret else { return None };
        self.back_end.as_ref()?.of(key)
    }

    fn cannot_sign(&self, algorithm: SignatureAlgorithm) -> Error {
        error!(Config, "this {} key cannot sign with {algorithm}", self.public.kind())
    }
}

impl SigningKey for PrivateKey {
    fn public_key(&self) -> &PublicKey {
        &self.public
    }

    fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> Result<Vec<u8>, Error> {
        use SignatureAlgorithm::{Ecdsa, Rsa, RsaPss};
        let failed = |fault: &dyn fmt::Display| error!(External, "signing with {algorithm} failed: {fault}");
        #[cfg(feature = "std")]
        if let Some(signature) = self.back_end().and_then(|key| key.sign(algorithm, message)) {
            return signature.map_err(|_| failed(&"the key is damaged, or the system has no randomness to give"));
        }
        let hash = algorithm.digest().digest(message);
        let rng = &mut Rng(&*self.random);
        macro_rules! ecdsa {
            ($key:ident, $curve:ident) => {
                PrehashSigner::<$curve::ecdsa::Signature>::sign_prehash($key, &hash)
                    .map(|signature| signature.to_bytes().to_vec())
                    .map_err(|fault| failed(&fault))
            };
        }
        match (&*self.secret, algorithm) {
            (Secret::Rsa(key), Rsa(digest)) => {
                with_hash!(digest, Hash => key.pkcs1v15_sign_prehash_with_rng::<Hash, _>(rng, &hash))
                    .map_err(|fault| failed(&fault))
            }
            (Secret::Rsa(key), RsaPss(digest)) => {
                with_hash!(digest, Hash => key.pss_sign_prehash_with_rng::<Hash, _>(rng, &hash))
                    .map_err(|fault| failed(&fault))
            }
            (Secret::P256(key), Ecdsa(_)) => ecdsa!(key, p256),
            (Secret::P384(key), Ecdsa(_)) => ecdsa!(key, p384),
            (Secret::P521(key), Ecdsa(_)) => ecdsa!(key, p521),
            _ => Err(self.cannot_sign(algorithm)),
        }
    }

    fn algorithm(&self) -> SignatureAlgorithm {
        self.algorithm
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivateKey").field("public", &self.public).finish_non_exhaustive()
    }
}

#[cfg(not(feature = "key-password"))]
fn unlock(file: &key_file::Part, _: Option<&str>) -> Result<(key_file::Bytes, Vec<Vec<u8>>), Error> {
    let (name, tool) = match file.kind {
        Kind::Pkcs12 => ("a PKCS#12 (PFX) file", "pkcs12 -nodes"),
        _ => ("encrypted PKCS#8", "pkey"),
    };
    Err(error!(
        Config,
        "the private key is {name}; turn on the `key-password` feature and give its password, or decrypt it with \
         `openssl {tool}`"
    ))
}

fn not_a_key() -> Error {
    error!(Config, "the private key is damaged: it is not valid PKCS#8, PKCS#1 or SEC1")
}

impl Secret {
    /// The three formats differ in what follows their version number.
    fn from_der(der: &[u8]) -> Result<Self, Error> {
        let mut members = Members::of(der).ok_or_else(not_a_key)?.skip(1);
        let second = members.next().ok_or_else(not_a_key)?;
        let Ok(algorithm) = AlgorithmIdentifierRef::from_der(second) else {
            return if asn1::content(second, Tag::Integer).is_some() {
                Self::from_pkcs1(der)
            } else {
                Self::from_sec1(der, None)
            };
        };
        let inner = members.next().and_then(|inner| asn1::content(inner, Tag::OctetString)).ok_or_else(not_a_key)?;
        match algorithm.oid {
            asn1::RSA => Self::from_pkcs1(inner),
            asn1::EC => Self::from_sec1(inner, algorithm.parameters_oid().ok()),
            other => Err(key_type::unsupported(other)),
        }
    }

    fn from_pkcs1(der: &[u8]) -> Result<Self, Error> {
        // Two primes make nine fields (RFC 8017, appendix A.1.2). OpenSSL writes a DSA key as six integers.
        match Members::of(der).map_or(0, Iterator::count) {
            6 => return Err(key_type::unsupported(asn1::DSA)),
            10 => {
                return Err(error!(
                    Config,
                    "the RSA key is multi-prime, which is not supported; make one of two primes"
                ));
            }
            _ => {}
        }
        rsa::PrivateKey::from_pkcs1_der(der)
            .map(Self::Rsa)
            .map_err(|_| error!(Config, "the RSA private key is damaged, or is not of 1024 to 8192 bits"))
    }

    /// RFC 5915, section 3.
    fn from_sec1(der: &[u8], curve: Option<ObjectIdentifier>) -> Result<Self, Error> {
        let mut members = Members::of(der).ok_or_else(not_a_key)?.skip(1);
        let scalar = members.next().and_then(|scalar| asn1::content(scalar, Tag::OctetString)).ok_or_else(not_a_key)?;
        let own_curve = || ObjectIdentifier::from_der(AnyRef::from_der(members.next()?).ok()?.value()).ok();
        let secret = match key_type::curve(curve.or_else(own_curve))? {
            Curve::P256 => p256::ecdsa::SigningKey::from_slice(scalar).map(Self::P256),
            Curve::P384 => p384::ecdsa::SigningKey::from_slice(scalar).map(Self::P384),
            Curve::P521 => p521::ecdsa::SigningKey::from_slice(scalar).map(Self::P521),
        };
        secret.map_err(|_| not_a_key())
    }

    fn public(&self) -> Result<Key, Error> {
        match self {
            Self::Rsa(key) => RsaKey::new(&key.n().to_be_bytes(), &key.e().to_be_bytes()).map(Key::Rsa),
            Self::P256(key) => {
                EcKey::new(Curve::P256, key.verifying_key().to_sec1_point(false).as_bytes()).map(Key::Ec)
            }
            Self::P384(key) => {
                EcKey::new(Curve::P384, key.verifying_key().to_sec1_point(false).as_bytes()).map(Key::Ec)
            }
            Self::P521(key) => {
                EcKey::new(Curve::P521, key.verifying_key().to_sec1_point(false).as_bytes()).map(Key::Ec)
            }
        }
    }
}

/// A [`Random`] as the `rsa` crate takes it.
pub(crate) struct Rng<'a>(pub(crate) &'a dyn Random);

impl TryRng for Rng<'_> {
    type Error = Error;

    fn try_next_u32(&mut self) -> Result<u32, Error> {
        self.try_next_u64().map(|number| number as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Error> {
        let mut bytes = [0; 8];
        self.0.fill(&mut bytes).map(|()| u64::from_le_bytes(bytes))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        self.0.fill(bytes)
    }
}

impl TryCryptoRng for Rng<'_> {}
