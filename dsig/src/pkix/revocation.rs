//! One verdict from all CRLs and OCSP responses: none says revoked, and a current one says good.

use alloc::{sync::Arc, vec::Vec};

use sealwax_c14n::{Error, error};

use super::{crl::Crl, ocsp::Response, status::Status, x509::X509};
use crate::time::Timestamp;

#[derive(Clone, Default)]
pub(super) struct Revocation {
    pub(super) crls: Vec<Arc<Crl>>,
    pub(super) responses: Vec<Arc<Response>>,
}

impl Revocation {
    /// Checks each certificate of a path but the last, which is the root.
    pub(super) fn check(&self, path: &[&X509], now: Timestamp) -> Result<(), Error> {
        let mut unknown = Ok(());
        for (certificate, issuer) in path.iter().zip(path.iter().skip(1)) {
            match self.status(certificate, issuer, now) {
                Status::Good => {}
                Status::Revoked => return Err(error!(UntrustedSignature, "the certificate {certificate} is revoked")),
                Status::Unknown(reason) => {
                    unknown = unknown.and(Err(error!(
                        UntrustedSignature,
                        "the revocation status of {certificate} is unknown: {reason}; \
                         supply a current CRL or OCSP response from {issuer}"
                    )));
                }
            }
        }
        unknown
    }

    fn status(&self, certificate: &X509, issuer: &X509, now: Timestamp) -> Status {
        let is_listed = |responder: &X509| {
            self.crls.iter().any(|crl| matches!(crl.status(responder, issuer, now), Some(Status::Revoked)))
        };
        let from_crls = self.crls.iter().filter_map(|crl| crl.status(certificate, issuer, now));
        let from_ocsp = self.responses.iter().flat_map(|it| it.statuses(certificate, issuer, now, &is_listed));
        let weight = |status: &Status| match status {
            Status::Unknown(_) => 0,
            Status::Good => 1,
            Status::Revoked => 2,
        };
        let nothing = || Status::Unknown("no CRL or OCSP response is about it".into());
        from_crls.chain(from_ocsp).max_by_key(weight).unwrap_or_else(nothing)
    }
}
