//! The only source of claims.

use sealwax_c14n::{Document, Error};
use sealwax_dsig::{SignatureDetails, VerifiedOctets, Verifier};

use crate::binding::message::{BindingSignature, Message};

/// XML of which every byte is covered by a trusted signature. The parsers of assertions and
/// logout messages take nothing else, and this module holds all three ways to get one.
pub(crate) struct Verified<'a>(Source<'a>);

enum Source<'a> {
    /// The canonical octets of an XML signature.
    Octets(VerifiedOctets),
    /// A whole message under a Redirect or SimpleSign signature.
    Binding(&'a Document<'a>, SignatureDetails),
    /// The plaintext of ciphertext that was itself verified.
    #[cfg(feature = "encryption")]
    Plaintext(Document<'static>, SignatureDetails),
}

impl<'a> Verified<'a> {
    pub(crate) fn from_octets(octets: VerifiedOctets) -> Self {
        Self(Source::Octets(octets))
    }

    /// `None` if the message came without a binding's signature.
    pub(crate) fn from_binding(message: &'a Message<'a>, verifier: &Verifier) -> Result<Option<Self>, Error> {
        let verify = |signature: &BindingSignature| {
            let over = |signed| verifier.verify_bytes(signature.algorithm, signed, &signature.value);
            let details =
                over(&signature.signed).or_else(|fault| signature.signed_bare.as_deref().map_or(Err(fault), over))?;
            Ok(Self(Source::Binding(message.unverified_document(), details)))
        };
        message.signature.as_ref().map(verify).transpose()
    }

    /// `plaintext` must come from ciphertext that was read from `self`, and inherit only namespaces that are in `self`.
    #[cfg(feature = "encryption")]
    pub(crate) fn plaintext(&self, plaintext: Document<'static>) -> Verified<'static> {
        Verified(Source::Plaintext(plaintext, self.signature().clone()))
    }

    pub(crate) fn document(&self) -> &Document<'a> {
        match &self.0 {
            Source::Octets(octets) => octets.document(),
            Source::Binding(document, _) => document,
            #[cfg(feature = "encryption")]
            Source::Plaintext(document, _) => document,
        }
    }

    pub(crate) fn signature(&self) -> &SignatureDetails {
        match &self.0 {
            Source::Octets(octets) => octets.signature(),
            Source::Binding(_, details) => details,
            #[cfg(feature = "encryption")]
            Source::Plaintext(_, details) => details,
        }
    }
}
