//! Core validation (XML Signature 1.1, section 3.2), with the signature checked before any digest.

use alloc::{string::String, vec::Vec};
use core::slice;

use sealwax_c14n::{Document, Error, ErrorCode, Path, Position, error, ns::DS};

use crate::diagnosis::{DerValue, REFORMATTING};
use crate::digesting::{Digested, Digesting, Observer, unverified_room};
use crate::signature::Signature;
use crate::{
    Allow, Allowed, IdAttributes, PublicKey, SignatureAlgorithm, SignatureDetails, VerifiedDigest, VerifiedOctets,
};

/// The keys and opt-ins of one signer.
///
/// You say where the signature and the signed elements must be; the document cannot move them.
/// Keys come only from here, never from the document. Certificates' dates are not checked: if you
/// want that, call [`check_dates`](crate::Certificate::check_dates) on the key that matched.
///
/// ```
/// use sealwax_dsig::{Document, Error, VerifiedOctets, Verifier};
///
/// fn soap_body(verifier: &Verifier, envelope: &[u8]) -> Result<VerifiedOctets, Error> {
///     let signature = "/soap:Envelope/soap:Header/wsse:Security/ds:Signature".parse()?;
///     let body = "/soap:Envelope/soap:Body".parse()?;
///     Ok(verifier.verify(&Document::new(envelope)?, &signature, &[body])?.remove(0))
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Verifier {
    keys: Vec<PublicKey>,
    pub(crate) allowed: Allowed,
    pub(crate) ids: IdAttributes,
}

impl Verifier {
    /// Trusts signatures by any of `keys`.
    pub fn new(keys: impl IntoIterator<Item = PublicKey>) -> Self {
        Self { keys: keys.into_iter().collect(), allowed: Allowed::default(), ids: IdAttributes::default() }
    }

    /// Adds opt-ins.
    #[must_use]
    pub fn allowing(mut self, allows: impl IntoIterator<Item = Allow>) -> Self {
        self.allowed = allows.into_iter().fold(self.allowed, Allowed::with);
        self
    }

    /// Sets which attributes are IDs.
    #[must_use]
    pub fn with_id_attributes(mut self, ids: IdAttributes) -> Self {
        self.ids = ids;
        self
    }

    /// Trusts other keys, with the same settings.
    #[must_use]
    pub fn with_keys(mut self, keys: impl IntoIterator<Item = PublicKey>) -> Self {
        self.keys = keys.into_iter().collect();
        self
    }

    /// The trusted keys.
    pub fn keys(&self) -> &[PublicKey] {
        &self.keys
    }

    /// The opt-ins.
    pub fn allowed(&self) -> Allowed {
        self.allowed
    }

    /// Verifies the element at `signed` by its one Signature child.
    pub fn verify_enveloped(&self, document: &Document<'_>, signed: &Path) -> Result<VerifiedOctets, Error> {
        let signature = signed.clone().child((DS, "Signature"));
        self.verify(document, &signature, slice::from_ref(signed))?.pop().ok_or_else(nothing_expected)
    }

    /// Verifies the Signature at `signature`, and returns the octets of each element in `signed`, in that order.
    ///
    /// Each of those elements must be the target of a Reference. Every other Reference must hold too.
    pub fn verify(
        &self,
        document: &Document<'_>,
        signature: &Path,
        signed: &[Path],
    ) -> Result<Vec<VerifiedOctets>, Error> {
        self.verify_observed(document, signature, signed, None)
    }

    /// If this succeeds, `observer` has seen each event once. The Sealwax crates share this, and it is not API.
    #[doc(hidden)]
    pub fn verify_observed(
        &self,
        document: &Document<'_>,
        signature: &Path,
        signed: &[Path],
        observer: Option<Observer<'_>>,
    ) -> Result<Vec<VerifiedOctets>, Error> {
        let mut verified = self.validate(document, signature, signed, unverified_room(document), observer)?;
        if verified.iter().any(|(_, octets)| octets.is_empty()) {
            // They outgrew their room, but are now known to be what was signed.
            verified.clear();
            verified = self.validate(document, signature, signed, usize::MAX, None)?;
        }
        let octets =
            |(digest, text)| VerifiedOctets { document: Document::from_canonical(text, document.limits()), digest };
        Ok(verified.into_iter().map(octets).collect())
    }

    /// Verifies as [`verify`](Self::verify) does, but keeps no octets, so memory does not grow with the document.
    ///
    /// This is for checking a file that you pass on unread. It does not make the input safe to read:
    /// the input also holds what is not signed.
    pub fn verify_digests(
        &self,
        document: &Document<'_>,
        signature: &Path,
        signed: &[Path],
    ) -> Result<Vec<VerifiedDigest>, Error> {
        Ok(self.validate(document, signature, signed, 0, None)?.into_iter().map(|(digest, _)| digest).collect())
    }

    /// Verifies a signature over plain bytes, as SAML's Redirect binding has.
    pub fn verify_bytes(
        &self,
        algorithm: SignatureAlgorithm,
        message: &[u8],
        signature: &[u8],
    ) -> Result<SignatureDetails, Error> {
        self.allowed.check_digest(algorithm.digest()).and(self.allowed.check_ban(algorithm.into()))?;
        let mut keys = self.keys.iter().enumerate();
        let Some((key_index, key)) = keys.find(|(_, key)| key.made(algorithm, message, signature)) else {
            return Err(self.untrusted(algorithm, signature));
        };
        self.allowed.check_key(key.kind())?;
        Ok(SignatureDetails { key: key.clone(), key_index, algorithm, references: 0 })
    }

    fn validate(
        &self,
        document: &Document<'_>,
        path: &Path,
        signed: &[Path],
        room: usize,
        observer: Option<Observer<'_>>,
    ) -> Result<Vec<(VerifiedDigest, String)>, Error> {
        if signed.is_empty() {
            return Err(nothing_expected());
        }
        let signature = Signature::read(document, path)?;
        let details = self.authenticate(document, path, &signature)?;
        let digested = self.digest(document, path, &signature, signed, room, observer)?;
        compare(&signature, &details, digested, &|offset| document.position(offset))
    }

    /// Finds the trusted key that signed the canonical SignedInfo.
    pub(crate) fn authenticate(
        &self,
        document: &Document<'_>,
        path: &Path,
        signature: &Signature,
    ) -> Result<SignatureDetails, Error> {
        let Signature { canonical, signed_info, value, offset } = signature;
        signed_info.references.iter().try_for_each(|reference| self.allowed.check_digest(reference.digest))?;
        match self.verify_bytes(signed_info.algorithm, canonical.as_str().as_bytes(), value) {
            Ok(details) => Ok(SignatureDetails { references: signed_info.references.len(), ..details }),
            Err(fault) if fault.code() == ErrorCode::UntrustedSignature && !DerValue::caused(&fault) => {
                Err(error!(UntrustedSignature, "{fault}; {}", self.diagnose(document, path))
                    .at(document.position(*offset)))
            }
            Err(fault) => Err(fault),
        }
    }

    pub(crate) fn digest(
        &self,
        document: &Document<'_>,
        path: &Path,
        signature: &Signature,
        expected: &[Path],
        room: usize,
        observer: Option<Observer<'_>>,
    ) -> Result<Vec<Digested>, Error> {
        let references = &signature.signed_info.references;
        let signature = Some((path, signature.offset));
        Digesting { document, ids: &self.ids, references, signature, expected, room: room.into() }.run(observer)
    }
}

/// The digest and the octets of each expected element, if every digest is the one that was signed.
pub(crate) fn compare(
    signature: &Signature,
    details: &SignatureDetails,
    digested: Vec<Digested>,
    position: &dyn Fn(usize) -> Position,
) -> Result<Vec<(VerifiedDigest, String)>, Error> {
    let mut content: Vec<_> = signature.signed_info.references.iter().map(|it| &*it.digest_value).collect();
    content.sort_unstable();
    let fingerprint = details.key.key.fingerprint(&content);

    let mut verified = Vec::with_capacity(1);
    for (reference, mut digested) in signature.signed_info.references.iter().zip(digested) {
        if digested.digest != reference.digest_value {
            let error = error!(
                DigestMismatch,
                "a trusted key signed {}, but it has changed since; {REFORMATTING}", reference.target
            );
            return Err(error.at(position(digested.span.start)));
        }
        let digest = VerifiedDigest {
            algorithm: reference.digest,
            value: digested.digest,
            signature: details.clone(),
            fingerprint: fingerprint.clone(),
        };
        if let Some(last) = digested.covers.pop() {
            verified.extend(digested.covers.iter().map(|&place| (place, digest.clone(), digested.octets.clone())));
            verified.push((last, digest, digested.octets));
        }
    }
    verified.sort_unstable_by_key(|(place, ..)| *place);
    Ok(verified.into_iter().map(|(_, digest, octets)| (digest, octets)).collect())
}

pub(crate) fn nothing_expected() -> Error {
    error!(Config, "name at least one element that must be signed")
}
