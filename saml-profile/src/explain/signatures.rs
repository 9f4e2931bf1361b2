//! Why one XML signature does not hold: the wrong key, altered content, or reformatting.

use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

use sealwax_c14n::{Document, Error, ErrorCode, Event, error, trim};
use sealwax_dsig::{Allow, Certificate, DerValue, InspectedReference, Inspection, KeyInfo, Verifier, base64};

use super::outline::{Declared, DeclaredReference, Site};

#[derive(Clone)]
pub(super) struct SignatureReport {
    pub(super) number: usize,
    /// The name of the element that it stands in.
    pub(super) parent: String,
    pub(super) diagnosis: Diagnosis,
    pub(super) detail: String,
    pub(super) canonicalization: Option<String>,
    pub(super) algorithm: Option<String>,
    pub(super) references: Vec<ReferenceReport>,
    /// The certificates in its KeyInfo, and whether each holds a trusted key.
    pub(super) embedded: Vec<(Certificate, bool)>,
    /// The certificate of the trusted key that made it.
    pub(super) signer: Option<Certificate>,
    pub(super) signed_info: Option<String>,
    /// What stopped the canonicalization.
    fault: Option<Error>,
}

#[derive(Clone)]
pub(super) struct ReferenceReport {
    pub(super) declared: DeclaredReference,
    pub(super) hashed: Option<Hashed>,
}

#[derive(Clone)]
pub(super) struct Hashed {
    pub(super) span: Range<usize>,
    pub(super) claimed_digest: String,
    pub(super) computed_digest: String,
    pub(super) octets: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Diagnosis {
    Holds,
    Weak,
    NoTrustedKey,
    WrongKey,
    UnknownKey,
    Altered,
    Reformatted,
    Unusable,
}

impl Diagnosis {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Weak => "weak",
            Self::NoTrustedKey => "no-trusted-key",
            Self::WrongKey => "wrong-key",
            Self::UnknownKey => "unknown-key",
            Self::Altered => "altered",
            Self::Reformatted => "reformatted",
            Self::Unusable => "unusable",
        }
    }
}

/// Examines the signatures of one message, which share one allowance of canonical output.
pub(super) struct Examiner<'a> {
    verifier: &'a Verifier,
    output_left: usize,
}

impl<'a> Examiner<'a> {
    pub(super) fn new(verifier: &'a Verifier, document: &Document<'_>) -> Self {
        Self { verifier, output_left: document.output_limit() }
    }

    pub(super) fn examine(&mut self, document: &Document<'_>, site: &Site, number: usize) -> SignatureReport {
        let key_info = KeyInfo::claimed_by_signature(document, &site.path).unwrap_or_default();
        let is_trusted = |found: &Certificate| found.public_key().is_ok_and(|key| self.verifier.keys().contains(&key));
        let Declared { canonicalization, algorithm, references } = site.declared.clone();
        let mut report = SignatureReport {
            number,
            parent: String::new(),
            diagnosis: Diagnosis::Unusable,
            detail: String::new(),
            canonicalization,
            algorithm,
            references: references.into_iter().map(|declared| ReferenceReport { declared, hashed: None }).collect(),
            embedded: key_info.certificates().iter().map(|found| (found.clone(), is_trusted(found))).collect(),
            signer: None,
            signed_info: None,
            fault: None,
        };
        match self.diagnose(document, site, &key_info, &mut report) {
            Ok((diagnosis, detail)) => (report.diagnosis, report.detail) = (diagnosis, detail),
            Err(fault) => (report.detail, report.fault) = (format!("{fault}"), Some(fault)),
        }
        report
    }

    fn diagnose(
        &mut self,
        document: &Document<'_>,
        site: &Site,
        key_info: &KeyInfo,
        report: &mut SignatureReport,
    ) -> Result<(Diagnosis, String), Error> {
        let inspection = self.inspect(self.verifier, document, site)?;
        report.signed_info = Some(inspection.unverified_signed_info().into());
        for (reference, inspected) in report.references.iter_mut().zip(inspection.references().map_err(Error::clone)?) {
            reference.hashed = Some(Hashed::of(inspected));
        }
        if let (Ok(signer), true) = (inspection.signer(), digests_match(&inspection)) {
            report.signer = signer.key().certificate().cloned();
            return Ok((
                Diagnosis::Holds,
                format!("a trusted {} key made it, and the content is intact", signer.key().kind()),
            ));
        }
        let is_unusable = |fault: &&Error| fault.code() == ErrorCode::UnsupportedAlgorithm || DerValue::caused(fault);
        if let Some(fault) = inspection.signer().err().filter(is_unusable) {
            return Err(fault.clone());
        }

        // The document's own keys, and weak algorithms, serve only to choose the words below.
        let trusted = self.verifier.keys();
        let embedded = key_info.certificates().iter().filter_map(|certificate| certificate.public_key().ok());
        let embedded: Vec<_> = embedded.chain(key_info.key_values().iter().cloned()).collect();
        let lenient = Verifier::new(trusted.iter().chain(&embedded).cloned()).allowing([Allow::Sha1, Allow::Rsa1024]);
        let any = self.inspect(&lenient, document, site)?;
        let by_trusted_key = any.signer().ok().map(|signer| signer.key_index() < trusted.len());
        let is_intact = digests_match(&any);
        if !(by_trusted_key.is_some() && is_intact) && self.holds_unindented(&lenient, document, site) {
            let detail = "the XML was pretty-printed after signing: without the added indentation, the signature \
                          and digests match. Use the original bytes, such as the base64 that the browser posted";
            return Ok((Diagnosis::Reformatted, detail.into()));
        }
        let (diagnosis, detail) = match (by_trusted_key, is_intact, inspection.signer()) {
            (Some(true), true, Err(fault)) => return Ok((Diagnosis::Weak, format!("{fault}; otherwise it holds"))),
            (Some(true), ..) => (Diagnosis::Altered, ALTERED_CONTENT),
            (Some(false), true, _) if trusted.is_empty() => (Diagnosis::NoTrustedKey, SELF_CONSISTENT),
            (Some(false), true, _) => (Diagnosis::WrongKey, WRONG_KEY),
            (_, false, _) => (Diagnosis::Altered, ALTERED_AND_UNTRUSTED),
            (None, ..) if trusted.is_empty() && embedded.is_empty() => (Diagnosis::NoTrustedKey, NO_KEY),
            (None, ..) if embedded.is_empty() => (Diagnosis::UnknownKey, UNKNOWN_KEY),
            (None, ..) => (Diagnosis::Altered, ALTERED_SIGNED_INFO),
        };
        Ok((diagnosis, detail.into()))
    }

    fn inspect(&mut self, verifier: &Verifier, document: &Document<'_>, site: &Site) -> Result<Inspection, Error> {
        if self.output_left == 0 {
            return Err(error!(
                Limit,
                "it was not examined: the signatures before it used up the limit on canonical output"
            ));
        }
        let inspection = verifier.inspect(document, &site.path);
        let spent = match inspection.as_ref().and_then(|found| Ok((found, found.references()?))) {
            Ok((found, references)) => references
                .iter()
                .fold(found.unverified_signed_info().len(), |sum, reference| sum + reference.unverified_octets().len()),
            Err(fault) if fault.code() == ErrorCode::Limit => usize::MAX,
            Err(_) => document.as_str().len(),
        };
        self.output_left = self.output_left.saturating_sub(spent);
        inspection
    }

    fn holds_unindented(&mut self, verifier: &Verifier, document: &Document<'_>, site: &Site) -> bool {
        let Ok(unindented) = unindented(document) else { return false };
        unindented.as_str().len() < document.as_str().len()
            && self
                .inspect(verifier, &unindented, site)
                .is_ok_and(|found| found.signer().is_ok() && digests_match(&found))
    }
}

const ALTERED_CONTENT: &str = "the key is right, but the content has changed since signing. If it was copied from a \
                               log or an editor, use the original bytes; otherwise something on the way changed it";
const ALTERED_AND_UNTRUSTED: &str = "the content does not match its digest, and no trusted key is known to have \
                                     signed. If it was copied from a log or an editor, use the original bytes";
const ALTERED_SIGNED_INFO: &str = "neither a trusted key nor the one in the message made it, so SignedInfo or the \
                                   signature value has changed, or the sender embeds the wrong certificate";
const WRONG_KEY: &str = "the content is intact, but the key in the message made the signature, and that key is not \
                         trusted. If the sender has changed keys, get the new one from its metadata, never from here";
const UNKNOWN_KEY: &str = "the content matches its digest, but no trusted key made the signature, and the message \
                           names no key. Check that the sender still uses the trusted certificate";
const SELF_CONSISTENT: &str = "it matches the key in the message, which anyone could have put there. Give the \
                               sender's certificate or metadata to verify it";
const NO_KEY: &str = "the content matches its digest. Give the sender's certificate or metadata to verify it";

impl SignatureReport {
    pub(super) fn nothing_hashed(&self) -> Error {
        self.fault.clone().unwrap_or_else(|| error!(Reference, "nothing was hashed for it"))
    }
}

impl Hashed {
    fn of(reference: &InspectedReference) -> Self {
        Self {
            span: reference.span(),
            claimed_digest: super::clipped(&base64::encode(reference.claimed_digest()), 100),
            computed_digest: base64::encode(reference.computed_digest()),
            octets: reference.unverified_octets().into(),
        }
    }
}

fn digests_match(inspection: &Inspection) -> bool {
    let matches = |reference: &InspectedReference| reference.claimed_digest() == reference.computed_digest();
    inspection.references().is_ok_and(|references| references.iter().all(matches))
}

/// The document without the white space between its tags. An element that holds only spaces keeps them.
fn unindented(document: &Document<'_>) -> Result<Document<'static>, Error> {
    let (text, mut reader) = (document.as_str(), document.reader());
    let (mut output, mut copied, mut after_start) = (String::new(), 0, false);
    while let Some(event) = reader.next_event()? {
        let (tag, is_start) = match event {
            Event::Start(element) => (element.span(), true),
            Event::End(tag) => (tag.span(), false),
            _ => continue,
        };
        let gap = text.get(copied..tag.start).unwrap_or_default();
        let is_value = after_start && !is_start && !gap.contains('\n');
        let from = if trim(gap).is_empty() && !is_value { tag.start } else { copied };
        output.push_str(text.get(from..tag.end).unwrap_or_default());
        (copied, after_start) = (tag.end, is_start);
    }
    let scope = document.reader().root()?.element().namespaces();
    Ok(Document::from_text(output, document.limits())?.inheriting(scope))
}
