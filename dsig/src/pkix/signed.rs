//! X.509 signatures on our own back ends, both for `webpki` and for what it does not check.

use alloc::{string::String, string::ToString, vec::Vec};

use der::Decode;
use der::asn1::{ObjectIdentifier, UintRef};
use rustls_pki_types::{AlgorithmIdentifier, InvalidSignature, SignatureVerificationAlgorithm, alg_id};

use super::{algorithms, encoding::bits};
use crate::algorithm::SignatureAlgorithm::{self, Ecdsa, Rsa, RsaPss};
use crate::asn1::{inside, members};
use crate::crypto::{Curve, EcKey, Key, RsaKey};
use crate::key::{KeyKind, PublicKey};

/// The first three fields of a certificate, a CRL or a BasicOCSPResponse.
#[derive(Clone)]
pub(super) struct Signed {
    pub(super) body: Vec<u8>,
    algorithm: Vec<u8>,
    signature: Vec<u8>,
}

impl Signed {
    pub(super) fn read(fields: &[&[u8]]) -> Option<Self> {
        let &[body, algorithm, signature, ..] = fields else { return None };
        Some(Self { body: body.into(), algorithm: algorithm.into(), signature: bits(signature)?.into() })
    }

    /// The algorithm, or the end of a sentence that says why it is refused.
    pub(super) fn algorithm(&self) -> Result<SignatureAlgorithm, String> {
        let known = algorithms::all().find(|(id, _)| Some(id.as_ref()) == inside(&self.algorithm));
        known.map(|(_, algorithm)| algorithm).ok_or_else(|| {
            let id = members(&self.algorithm).and_then(|fields| <ObjectIdentifier>::from_der(fields.first()?).ok());
            alloc::format!(
                "is signed with the algorithm {}; expected RSA or ECDSA with SHA-256, SHA-384 or SHA-512, \
                 and for PSS a salt as long as the hash",
                id.map_or("(malformed)".into(), |id| id.to_string())
            )
        })
    }

    pub(super) fn is_by(&self, key: &PublicKey) -> bool {
        self.algorithm().is_ok_and(|algorithm| verify(&key.key, algorithm, &self.body, &self.signature).is_some())
    }
}

pub(super) fn is_strong(kind: KeyKind) -> bool {
    !matches!(kind, KeyKind::Rsa(..2048))
}

fn verify(key: &Key, algorithm: SignatureAlgorithm, message: &[u8], signature: &[u8]) -> Option<()> {
    let signature = match key.kind() {
        KeyKind::Rsa(_) => is_strong(key.kind()).then(|| signature.to_vec())?,
        KeyKind::P256 => side_by_side(signature, 32)?,
        KeyKind::P384 => side_by_side(signature, 48)?,
        KeyKind::P521 => side_by_side(signature, 66)?,
    };
    key.verify(algorithm, message, &signature).ok()
}

/// An ECDSA signature in DER (RFC 3279, section 2.2.3), as XML Signature writes it.
fn side_by_side(signature: &[u8], width: usize) -> Option<Vec<u8>> {
    let mut joined = Vec::new();
    for integer in two_integers(signature)? {
        joined.resize(joined.len() + width.checked_sub(integer.len())?, 0);
        joined.extend(integer);
    }
    Some(joined)
}

fn two_integers(sequence: &[u8]) -> Option<[&[u8]; 2]> {
    let [first, second] = *members(sequence)? else { return None };
    Some([UintRef::from_der(first).ok()?.as_bytes(), UintRef::from_der(second).ok()?.as_bytes()])
}

/// One algorithm on one type of key, as `webpki` takes it.
#[derive(Debug)]
pub(super) struct Scheme {
    key: AlgorithmIdentifier,
    id: AlgorithmIdentifier,
    algorithm: SignatureAlgorithm,
}

impl Scheme {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        algorithms::all().flat_map(|(id, algorithm)| {
            let keys: &[AlgorithmIdentifier] = match algorithm {
                Ecdsa(_) => &[alg_id::ECDSA_P256, alg_id::ECDSA_P384, alg_id::ECDSA_P521],
                Rsa(_) | RsaPss(_) => &[alg_id::RSA_ENCRYPTION],
            };
            keys.iter().map(move |&key| Self { key, id, algorithm })
        })
    }

    fn key(&self, bits: &[u8]) -> Option<Key> {
        let curves =
            [(alg_id::ECDSA_P256, Curve::P256), (alg_id::ECDSA_P384, Curve::P384), (alg_id::ECDSA_P521, Curve::P521)];
        match curves.into_iter().find(|(id, _)| *id == self.key) {
            Some((_, curve)) => EcKey::new(curve, bits).ok().map(Key::Ec),
            None => {
                two_integers(bits).and_then(|[modulus, exponent]| RsaKey::new(modulus, exponent).ok()).map(Key::Rsa)
            }
        }
    }
}

impl SignatureVerificationAlgorithm for Scheme {
    fn verify_signature(&self, key: &[u8], message: &[u8], signature: &[u8]) -> Result<(), InvalidSignature> {
        self.key(key).and_then(|key| verify(&key, self.algorithm, message, signature)).ok_or(InvalidSignature)
    }

    fn public_key_alg_id(&self) -> AlgorithmIdentifier {
        self.key
    }

    fn signature_alg_id(&self) -> AlgorithmIdentifier {
        self.id
    }
}
