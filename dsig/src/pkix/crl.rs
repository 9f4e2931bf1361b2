//! Certificate revocation lists (RFC 5280, section 5).
//!
//! `webpki` parses them, and refuses the kinds that are not complete. Its own check is not used: it
//! consults only the first CRL of an issuer, ignores thisUpdate, and cannot share a path with OCSP.

use alloc::vec::Vec;

use sealwax_c14n::{Error, error};
use webpki::{CertRevocationList, OwnedCertRevocationList};

use super::encoding::{field, point_names, time};
use super::{signed::Signed, status::Status, x509::X509};
use crate::asn1::{inside, members};
use crate::{key::PublicKey, time::Timestamp};

pub(super) struct Crl {
    list: CertRevocationList<'static>,
    signed: Signed,
    /// A key that is known to have signed it, so that a long list is not hashed for each message.
    signer: Option<PublicKey>,
    issuer: Vec<u8>,
    this_update: Timestamp,
    next_update: Timestamp,
}

impl Crl {
    pub(super) fn read<'a>(der: &[u8], authorities: impl Iterator<Item = &'a X509>) -> Result<Self, Error> {
        let list = OwnedCertRevocationList::from_der(der).map_err(|fault| {
            error!(
                Config,
                "expected a CRL of version 2 with a nextUpdate and extensions, and neither a delta, indirect \
                 nor split by reason; webpki reports {fault}"
            )
        })?;
        let mut crl = Self::parse(der, list.into()).ok_or_else(|| error!(Config, "the CRL is malformed"))?;
        crl.signed.algorithm().map_err(|reason| error!(Config, "the CRL {reason}"))?;
        let mut keys = authorities.filter(|it| it.subject == crl.issuer).filter_map(|it| it.key().ok());
        crl.signer = keys.find(|key| crl.signed.is_by(key));
        Ok(crl)
    }

    fn parse(der: &[u8], list: CertRevocationList<'static>) -> Option<Self> {
        let fields = members(der)?;
        let [_, _, issuer, this_update, next_update, ..] = *members(fields.first()?)? else { return None };
        let (this_update, next_update) = (time(this_update)?, time(next_update)?);
        Some(Self {
            list,
            signed: Signed::read(&fields)?,
            signer: None,
            issuer: issuer.into(),
            this_update,
            next_update,
        })
    }

    /// `None` if this is another authority's list.
    pub(super) fn status(&self, certificate: &X509, issuer: &X509, now: Timestamp) -> Option<Status> {
        if self.issuer != issuer.subject {
            return None;
        }
        let is_authentic = issuer.key().is_ok_and(|key| match &self.signer {
            Some(signer) => *signer == key,
            None => self.signed.is_by(&key),
        });
        Some(if !is_authentic {
            Status::Unknown("the CRL with its issuer's name is not signed by that issuer's key".into())
        } else if !issuer.may_sign_crls() {
            Status::Unknown("its issuer's keyUsage lacks cRLSign".into())
        } else if !matches!(self.list.find_serial(&certificate.serial), Ok(None)) {
            Status::Revoked
        } else if !self.covers(certificate) {
            Status::Unknown("its issuer's CRL is for another distribution point or kind of certificate".into())
        } else {
            Status::good_during("CRL", self.this_update, self.next_update, now)
        })
    }

    /// Section 6.3.3, step (b)(2): a list may be for only some of an issuer's certificates.
    fn covers(&self, certificate: &X509) -> bool {
        const ONLY_END_ENTITIES: u8 = 1;
        const ONLY_AUTHORITIES: u8 = 2;
        self.list.issuing_distribution_point().is_none_or(|point| {
            let fields = members(point).unwrap_or_default();
            let excluding = field(&fields, if certificate.is_ca { ONLY_END_ENTITIES } else { ONLY_AUTHORITIES });
            excluding.is_none_or(|flag| inside(flag) == Some(&[0]))
                && point_names(&fields).iter().any(|name| certificate.distribution_points.contains(name))
        })
    }
}
