//! Finding a path from a signer to a root.
//!
//! `webpki` searches upwards and checks signatures last, so a few made-up certificates with one name
//! would cost it 200,000 steps. It is therefore given only certificates that descend from a root.

use alloc::vec::Vec;
use core::{cell::Cell, ptr, time::Duration};

use rustls_pki_types::{CertificateDer, SignatureVerificationAlgorithm, UnixTime};
use sealwax_c14n::{Error, error};
use webpki::{DerTypeId, EndEntityCert, ExtendedKeyUsageValidator, KeyPurposeIdIter, VerifiedPath};

use super::{signed::Scheme, x509::X509};
use crate::{name, time::Timestamp};

/// The authorities above one signer that are authentic, in date and allowed to issue.
pub(super) struct Issuers<'a> {
    roots: Vec<&'a X509>,
    intermediates: Vec<&'a X509>,
}

impl<'a> Issuers<'a> {
    /// Descends from the roots to `leaf`. A certificate is tried once against each authentic one of its issuer's name.
    pub(super) fn of(
        leaf: &'a X509,
        roots: &'a [X509],
        others: impl Iterator<Item = &'a X509> + Clone,
        now: Timestamp,
    ) -> Result<Self, Error> {
        let mut pending = named_above(leaf, others.filter(|other| !roots.contains(other)));
        let top = pending.last().copied().unwrap_or(leaf);
        let mut authentic: Vec<_> =
            roots.iter().filter(|root| pending.iter().any(|it| it.issuer == root.subject)).collect();
        let root_count = authentic.len();

        // A fault in an authentic certificate explains more than a signature that does not hold.
        let (mut next, mut fault, mut mismatch) = (0, None, None);
        while let Some(&issuer) = authentic.get(next) {
            next += 1;
            let issued = pending.extract_if(.., |it| {
                it.issuer == issuer.subject
                    && it.check_signed_by(issuer).map_err(|error| mismatch = Some(error)).is_ok()
                    && issuer.check_may_issue(now).map_err(|error| fault = Some(error)).is_ok()
            });
            authentic.extend(issued);
        }
        if pending.contains(&leaf) {
            return Err(fault.or(mismatch).unwrap_or_else(|| no_path(leaf, top)));
        }
        let mut intermediates = authentic.split_off(root_count);
        authentic.retain(|root| root.check_may_issue(now).is_ok());
        intermediates.retain(|intermediate| intermediate.check_may_issue(now).is_ok());
        Ok(Self { roots: authentic, intermediates })
    }

    /// Has `webpki` validate paths (RFC 5280, section 6) until `accept` takes one, leaf first and root last.
    pub(super) fn validate(
        &self,
        leaf: &X509,
        now: Timestamp,
        accept: impl Fn(&[&X509]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let refused = |fault| error!(UntrustedSignature, "the chain of {leaf} is refused: {}", explain(&fault));
        let roots: Vec<_> = self.roots.iter().map(|root| der(root)).collect();
        let anchors: Result<Vec<_>, _> = roots.iter().map(webpki::anchor_from_trusted_cert).collect();
        let anchors = anchors.map_err(refused)?;
        let intermediates: Vec<_> = self.intermediates.iter().map(|intermediate| der(intermediate)).collect();
        let schemes: Vec<_> = Scheme::all().collect();
        let schemes: Vec<_> = schemes.iter().map(|scheme| scheme as &dyn SignatureVerificationAlgorithm).collect();
        let time = UnixTime::since_unix_epoch(Duration::from_secs(now.unix_seconds().try_into().unwrap_or(0)));

        // `webpki` cannot carry our error, so it waits here while other paths are tried.
        let objection = Cell::new(None);
        let check = |found: &VerifiedPath<'_>| {
            let root = anchors.iter().zip(&self.roots).find(|(anchor, _)| ptr::eq(*anchor, found.anchor()));
            let between = found.intermediate_certificates().map(|certificate| {
                self.intermediates.iter().copied().find(|intermediate| der(intermediate) == certificate.der())
            });
            let path = [Some(leaf)].into_iter().chain(between).chain([root.map(|(_, &root)| root)]);
            let path = path.collect::<Option<Vec<_>>>().ok_or(webpki::Error::UnknownIssuer)?;
            check_root_path_length(&path).and_then(|()| accept(&path)).map_err(|error| {
                objection.set(Some(error));
                webpki::Error::UnknownIssuer
            })
        };
        let leaf_der = der(leaf);
        EndEntityCert::try_from(&leaf_der)
            .map_err(refused)?
            .verify_for_usage(&schemes, &anchors, &intermediates, time, AnyPurpose, None, Some(&check))
            .map(drop)
            .map_err(|fault| objection.take().unwrap_or_else(|| refused(fault)))
    }
}

/// `leaf`, and once each the certificates that issuer names lead to from it.
fn named_above<'a>(leaf: &'a X509, others: impl Iterator<Item = &'a X509> + Clone) -> Vec<&'a X509> {
    let (mut found, mut next) = (alloc::vec![leaf], 0);
    while let Some(&below) = found.get(next) {
        next += 1;
        for other in others.clone().filter(|other| other.subject == below.issuer) {
            // One authentic body can be sent under many encodings of its signature.
            if found.iter().all(|it| it.signed.body != other.signed.body) {
                found.push(other);
            }
        }
    }
    found
}

/// `webpki` takes only a name, a key and name constraints from a root.
fn check_root_path_length(path: &[&X509]) -> Result<(), Error> {
    if let [_, between @ .., root] = path
        && let Some(most) = root.path_length
        && between.iter().filter(|it| it.issuer != it.subject).count() > most as usize
    {
        return Err(error!(UntrustedSignature, "the path has more than the {most} intermediates that {root} allows"));
    }
    Ok(())
}

fn der(x509: &X509) -> CertificateDer<'_> {
    x509.certificate.as_der().into()
}

/// No extended key usage stands for XML signatures. Real signers have none, or those of TLS or e-mail.
struct AnyPurpose;

impl ExtendedKeyUsageValidator for AnyPurpose {
    fn validate(&self, mut purposes: KeyPurposeIdIter<'_, '_>) -> Result<(), webpki::Error> {
        purposes.try_for_each(|purpose| purpose.map(drop))
    }
}

fn no_path(leaf: &X509, top: &X509) -> Error {
    error!(
        UntrustedSignature,
        "the unverified certificate {leaf} has no path to a trusted root: its chain ends at the issuer {}; \
         supply the missing intermediate, or check that the peer still uses your root",
        sealwax_c14n::Quoted::new(&name::display(&top.issuer))
    )
}

fn explain(fault: &webpki::Error) -> alloc::string::String {
    use webpki::Error::*;
    match fault {
        NameConstraintViolation => "a CA's name constraints forbid a name in it, or are not on DNS names or addresses",
        PathLenConstraintViolated => {
            "it has more intermediates than one of them allows; a self-issued certificate for a CA's new key \
             counts as one, so configure that certificate as a root if there is one"
        }
        TrailingData(DerTypeId::CertificateExtensions) => {
            "a certificate has an issuerUniqueID or subjectUniqueID, which are not supported, or other data where its \
             extensions belong; have it reissued, or pin the signer's key"
        }
        BadDerTime => {
            "a certificate below the root has a date that is before 1970 or is not DER; have it reissued, or pin the \
             signer's key"
        }
        MaximumPathDepthExceeded => "it has more than six intermediates",
        UnsupportedCriticalExtension => "a certificate has a critical extension that is not supported",
        UnsupportedCertVersion => "a certificate below the root is not of version 3",
        other => return alloc::format!("webpki reports {other}"),
    }
    .into()
}
