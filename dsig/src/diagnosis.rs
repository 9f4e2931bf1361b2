//! Saying why no trusted key made a signature. Nothing here decides a verdict.

use alloc::{format, string::String};
use core::fmt;

use sealwax_c14n::{Document, Error, Path, error};

use crate::{Certificate, KeyInfo, SignatureAlgorithm, Verifier};

pub(crate) const REFORMATTING: &str = "reformatting is a likely cause: pretty-printing, re-indenting or re-encoding signed XML \
                            changes it, so use the original bytes";

/// The source of the error for an ECDSA value in DER. Only for `explain`, and no promise.
#[doc(hidden)]
#[derive(Debug)]
#[non_exhaustive]
pub struct DerValue;

impl DerValue {
    pub fn caused(error: &Error) -> bool {
        core::error::Error::source(error).is_some_and(|source| source.is::<Self>())
    }
}

impl fmt::Display for DerValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the ECDSA value is in DER (ASN.1)")
    }
}

impl core::error::Error for DerValue {}

impl Verifier {
    pub(crate) fn untrusted(&self, algorithm: SignatureAlgorithm, value: &[u8]) -> Error {
        if matches!(algorithm, SignatureAlgorithm::Ecdsa(_)) && is_der_pair(value) {
            return error!(
                UntrustedSignature,
                "{DerValue}; have the signer write r and s side by side, as XML Signature does"
            )
            .with_source(DerValue);
        }
        error!(UntrustedSignature, "no trusted key made this {algorithm} signature ({})", self.describe_keys())
    }

    /// KeyInfo's only use: telling a wrong key from an altered SignedInfo.
    pub(crate) fn diagnose(&self, document: &Document<'_>, path: &Path) -> String {
        let key_info = KeyInfo::claimed_by_signature(document, path).unwrap_or_default();
        let is_trusted =
            |certificate: &Certificate| certificate.public_key().is_ok_and(|key| self.keys().contains(&key));
        match key_info.certificates() {
            certificates if certificates.iter().any(is_trusted) => {
                format!(
                    "the document names a trusted certificate, so its SignedInfo has changed since signing; {REFORMATTING}"
                )
            }
            [certificate, ..] => format!(
                "the document names, unverified, the certificate {certificate}; if the peer has changed its key, \
                 get the new one from its metadata or administrator, never from this document"
            ),
            [] => format!("check that the peer still uses that key; if it does, {REFORMATTING}"),
        }
    }

    fn describe_keys(&self) -> String {
        match self.keys() {
            [] => "no key is trusted".into(),
            [key] => format!("trusted: {key}"),
            [key, others @ ..] => format!("trusted: {key} and {} more", others.len()),
        }
    }
}

/// A SEQUENCE that starts with an INTEGER and is as long as it says.
fn is_der_pair(value: &[u8]) -> bool {
    match value {
        [0x30, 0x81, length, 2, rest @ ..] | [0x30, length, 2, rest @ ..] => usize::from(*length) == rest.len() + 1,
        _ => false,
    }
}
