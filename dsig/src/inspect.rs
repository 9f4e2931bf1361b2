//! Diagnostics: carrying on where verification stops.

use alloc::{string::String, vec::Vec};
use core::ops::Range;

use sealwax_c14n::{Document, Error, Path, error};

use crate::digesting::unverified_room;
use crate::signature::Signature;
use crate::{DigestAlgorithm, SignatureDetails, Verifier};

/// The steps of verifying one signature, each with its own outcome. For showing to a person only.
#[derive(Clone, Debug)]
pub struct Inspection {
    signed_info: String,
    signer: Result<SignatureDetails, Error>,
    references: Result<Vec<InspectedReference>, Error>,
}

/// What a Reference leads to, wherever in the document that is. None of it is verified.
#[derive(Clone, Debug)]
pub struct InspectedReference {
    span: Range<usize>,
    algorithm: DigestAlgorithm,
    claimed_digest: Vec<u8>,
    computed_digest: Vec<u8>,
    octets: String,
}

impl Verifier {
    /// Checks the key and the digests independently, to tell a wrong key from altered content.
    ///
    /// It fails only if the Signature cannot be read or uses something unsupported. It follows IDs to
    /// any position and digests for untrusted signers, so never base a decision on it.
    ///
    /// Unless the signature holds, references whose canonical forms are far larger than the input are past a limit.
    pub fn inspect(&self, document: &Document<'_>, signature: &Path) -> Result<Inspection, Error> {
        let (path, signature) = (signature, Signature::read(document, signature)?);
        let signer = self.authenticate(document, path, &signature);
        let room = unverified_room(document);
        let references = self.follow(document, path, &signature, room).and_then(|references| {
            if references.iter().all(|it| !it.octets.is_empty()) {
                return Ok(references);
            }
            let is_intact = references.into_iter().all(|it| it.claimed_digest == it.computed_digest);
            if is_intact && signer.is_ok() {
                return self.follow(document, path, &signature, usize::MAX);
            }
            Err(error!(
                Limit,
                "the canonical form has {room} bytes or more, which are shown only for a signature that holds; {}",
                if is_intact { "the digests match, but the signer is not accepted" } else { "a digest does not match" }
            ))
        });
        Ok(Inspection { signed_info: signature.canonical.as_str().into(), signer, references })
    }

    fn follow(
        &self,
        document: &Document<'_>,
        path: &Path,
        signature: &Signature,
        room: usize,
    ) -> Result<Vec<InspectedReference>, Error> {
        let pairs =
            signature.signed_info.references.iter().zip(self.digest(document, path, signature, &[], room, None)?);
        let inspected = pairs.map(|(reference, digested)| InspectedReference {
            span: digested.span,
            algorithm: reference.digest,
            claimed_digest: reference.digest_value.clone(),
            computed_digest: digested.digest,
            octets: digested.octets,
        });
        Ok(inspected.collect())
    }
}

impl Inspection {
    /// The canonical SignedInfo, over which the signature was checked.
    pub fn unverified_signed_info(&self) -> &str {
        &self.signed_info
    }

    /// The trusted key that signed SignedInfo, or why there is none.
    pub fn signer(&self) -> Result<&SignatureDetails, &Error> {
        self.signer.as_ref()
    }

    /// The references, or why they cannot be followed.
    pub fn references(&self) -> Result<&[InspectedReference], &Error> {
        self.references.as_deref()
    }
}

impl InspectedReference {
    /// Where the target stands in [`Document::as_str`].
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The hash function.
    pub fn algorithm(&self) -> DigestAlgorithm {
        self.algorithm
    }

    /// The DigestValue in the signature.
    pub fn claimed_digest(&self) -> &[u8] {
        &self.claimed_digest
    }

    /// The digest of the target as it is now.
    pub fn computed_digest(&self) -> &[u8] {
        &self.computed_digest
    }

    /// The canonical octets that were hashed.
    pub fn unverified_octets(&self) -> &str {
        &self.octets
    }
}
