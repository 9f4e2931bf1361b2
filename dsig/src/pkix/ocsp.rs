//! OCSP responses (RFC 6960, section 4.2).

use alloc::vec::Vec;
use core::time::Duration;

use der::asn1::ObjectIdentifier;
use der::{Decode, Tag};
use sealwax_c14n::{Error, error};

use super::encoding::{extensions, field, time};
use super::{signed::Signed, status::Status, x509::X509};
use crate::asn1::{self, inside, members, oid};
use crate::{algorithm::DigestAlgorithm, certificate::Certificate, time::Timestamp};

const BASIC_RESPONSE: ObjectIdentifier = oid("1.3.6.1.5.5.7.48.1.1");

/// What a CertID may be hashed with. SHA-1 is the usual one, and only names an issuer that we already trust.
const HASHES: [(ObjectIdentifier, DigestAlgorithm); 4] = [
    (oid("1.3.14.3.2.26"), DigestAlgorithm::Sha1),
    (oid("2.16.840.1.101.3.4.2.1"), DigestAlgorithm::Sha256),
    (oid("2.16.840.1.101.3.4.2.2"), DigestAlgorithm::Sha384),
    (oid("2.16.840.1.101.3.4.2.3"), DigestAlgorithm::Sha512),
];

/// How long an answer without a nextUpdate counts. It must not count for ever.
const DEFAULT_LIFETIME: Duration = Duration::from_secs(3600);

// The tags of CertStatus.
const GOOD: u8 = 0x80;
const REVOKED: u8 = 0xA1;

pub(super) struct Response {
    signed: Signed,
    certificates: Vec<X509>,
    answers: Vec<Answer>,
}

/// A SingleResponse.
struct Answer {
    hash: DigestAlgorithm,
    issuer_name_hash: Vec<u8>,
    issuer_key_hash: Vec<u8>,
    serial: Vec<u8>,
    status: u8,
    this_update: Timestamp,
    next_update: Timestamp,
}

impl Response {
    pub(super) fn read(der: &[u8]) -> Result<Self, Error> {
        let fields = members(der).unwrap_or_default();
        if let Some(&[status @ 1..=u8::MAX]) = fields.first().and_then(|it| asn1::content(it, Tag::Enumerated)) {
            return Err(error!(Config, "the OCSP responder gave the error status {status}, not an answer; ask again"));
        }
        let response = Self::parse(&fields).ok_or_else(|| {
            error!(Config, "expected a basic OCSP response, well-formed and without a critical extension")
        })?;
        response.signed.algorithm().map_err(|reason| error!(Config, "the OCSP response {reason}"))?;
        Ok(response)
    }

    fn parse(fields: &[&[u8]]) -> Option<Self> {
        let [kind, basic] = *members(inside(field(fields, 0)?)?)? else { return None };
        ObjectIdentifier::from_der(kind).ok().filter(|kind| *kind == BASIC_RESPONSE)?;
        let basic = members(asn1::content(basic, Tag::OctetString)?)?;
        let certificates = field(&basic, 0).map_or(Some(Vec::new()), |tagged| members(inside(tagged)?))?;
        let certificates = certificates.into_iter().map(|der| X509::read(&Certificate::from_der(der).ok()?).ok());

        // The responder's ID is not needed: each key that may answer is tried.
        let data = members(basic.first()?)?;
        let after_version = data.get(usize::from(field(&data, 0).is_some())..)?;
        let [_responder, _produced_at, answers, ref optional @ ..] = *after_version else { return None };
        without_critical_extension(optional)?;
        Some(Self {
            signed: Signed::read(&basic)?,
            certificates: certificates.collect::<Option<_>>()?,
            answers: members(answers)?.into_iter().map(Answer::parse).collect::<Option<_>>()?,
        })
    }

    /// What each answer about `certificate` amounts to. `is_revoked` is asked about a delegated responder.
    pub(super) fn statuses(
        &self,
        certificate: &X509,
        issuer: &X509,
        now: Timestamp,
        is_revoked: &dyn Fn(&X509) -> bool,
    ) -> Vec<Status> {
        let answers: Vec<_> = self.answers.iter().filter(|answer| answer.is_about(certificate, issuer)).collect();
        let has_signed = |signer: &X509| signer.key().is_ok_and(|key| self.signed.is_by(&key));
        let delegate_has_signed = |it: &X509| is_delegate(it, issuer, now) && has_signed(it) && !is_revoked(it);
        if answers.is_empty() || has_signed(issuer) || self.certificates.iter().any(delegate_has_signed) {
            return answers.into_iter().map(|answer| answer.status(now)).collect();
        }
        [Status::Unknown("its OCSP response is signed by neither its issuer nor a valid responder of it".into())].into()
    }
}

/// Section 4.2.2.2: the issuer itself has certified the responder for this purpose.
fn is_delegate(responder: &X509, issuer: &X509, now: Timestamp) -> bool {
    responder.signs_ocsp
        && !responder.has_unknown_critical_extension
        && responder.check_may_sign().is_ok()
        && responder.certificate.check_dates(now).is_ok()
        && responder.check_signed_by(issuer).is_ok()
}

fn without_critical_extension(optional_fields: &[&[u8]]) -> Option<()> {
    extensions(optional_fields, 1)?.iter().all(|extension| !extension.is_critical).then_some(())
}

impl Answer {
    fn parse(encoded: &[u8]) -> Option<Self> {
        let [id, status, this_update, ref optional @ ..] = *members(encoded)? else { return None };
        let [algorithm, name_hash, key_hash, serial] = *members(id)? else { return None };
        let algorithm = ObjectIdentifier::from_der(members(algorithm)?.first()?).ok()?;
        let this_update = time(this_update)?;
        without_critical_extension(optional)?;
        Some(Self {
            hash: HASHES.iter().find(|(id, _)| *id == algorithm)?.1,
            issuer_name_hash: asn1::content(name_hash, Tag::OctetString)?.into(),
            issuer_key_hash: asn1::content(key_hash, Tag::OctetString)?.into(),
            serial: asn1::content(serial, Tag::Integer)?.into(),
            status: *status.first()?,
            this_update,
            next_update: match field(optional, 0) {
                Some(tagged) => time(inside(tagged)?)?,
                None => this_update.saturating_add(DEFAULT_LIFETIME),
            },
        })
    }

    fn is_about(&self, certificate: &X509, issuer: &X509) -> bool {
        self.serial == certificate.serial
            && self.issuer_name_hash == self.hash.digest(&issuer.subject)
            && self.issuer_key_hash == self.hash.digest(&issuer.key_bits)
    }

    fn status(&self, now: Timestamp) -> Status {
        match self.status {
            GOOD => Status::good_during("OCSP response", self.this_update, self.next_update, now),
            REVOKED => Status::Revoked,
            _ => Status::Unknown("its OCSP responder does not know it".into()),
        }
    }
}
