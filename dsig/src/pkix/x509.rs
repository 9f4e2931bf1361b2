//! The parts of a certificate that `webpki` neither checks nor shows (RFC 5280, section 4).

use alloc::vec::Vec;
use core::fmt;

use der::asn1::ObjectIdentifier;
use der::{Decode, Tag};
use sealwax_c14n::{Error, error};

use super::encoding::{Extension, bits, extensions, field, point_names};
use super::signed::{Signed, is_strong};
use crate::asn1::{self, inside, members, oid};
use crate::{certificate::Certificate, key::PublicKey, key_file, time::Timestamp};

const KEY_USAGE: ObjectIdentifier = oid("2.5.29.15");
const ALTERNATIVE_NAMES: ObjectIdentifier = oid("2.5.29.17");
const BASIC_CONSTRAINTS: ObjectIdentifier = oid("2.5.29.19");
const NAME_CONSTRAINTS: ObjectIdentifier = oid("2.5.29.30");
const DISTRIBUTION_POINTS: ObjectIdentifier = oid("2.5.29.31");
const EXTENDED_KEY_USAGE: ObjectIdentifier = oid("2.5.29.37");
const OCSP_SIGNING: ObjectIdentifier = oid("1.3.6.1.5.5.7.3.9");
const OCSP_NO_CHECK: ObjectIdentifier = oid("1.3.6.1.5.5.7.48.1.5");

/// The most that `webpki` reads. It also bounds what a made-up certificate makes us hash.
const MOST_BYTES: usize = 0xFFFF;

// Bits of keyUsage's first byte.
const DIGITAL_SIGNATURE: u8 = 0x80;
const NON_REPUDIATION: u8 = 0x40;
const KEY_CERT_SIGN: u8 = 0x04;
const CRL_SIGN: u8 = 0x02;

/// A certificate's fields. Names are whole encodings, and are chained by comparing bytes.
#[derive(Clone)]
pub(super) struct X509 {
    pub(super) certificate: Certificate,
    pub(super) signed: Signed,
    pub(super) serial: Vec<u8>,
    pub(super) issuer: Vec<u8>,
    pub(super) subject: Vec<u8>,
    pub(super) key_bits: Vec<u8>,
    pub(super) is_ca: bool,
    pub(super) path_length: Option<u32>,
    pub(super) constrains_names: bool,
    pub(super) dns_names: Vec<Vec<u8>>,
    /// The names of those distribution points whose CRLs are complete and by the issuer itself.
    pub(super) distribution_points: Vec<Vec<u8>>,
    pub(super) signs_ocsp: bool,
    pub(super) has_unknown_critical_extension: bool,
    /// All bits are set if the extension is absent.
    key_usage: u8,
}

impl X509 {
    /// Roots or intermediates from the caller.
    pub(super) fn load_authorities(bytes: &[u8]) -> Result<Vec<Self>, Error> {
        let load = |part: key_file::Part| {
            let loaded = Self::read(&Certificate::from_der(&part.der)?).map_err(|fault| error!(Config, "{fault}"))?;
            if !loaded.is_ca {
                return Err(error!(Config, "expected a CA certificate, found {loaded}; to trust only that, pin it"));
            }
            Ok(loaded)
        };
        key_file::authorities(bytes)?.into_iter().map(load).collect()
    }

    pub(super) fn read(certificate: &Certificate) -> Result<Self, Error> {
        let bytes = certificate.as_der().len();
        if bytes > MOST_BYTES {
            return Err(error!(UntrustedSignature, "a certificate has {bytes} bytes and the limit is {MOST_BYTES}"));
        }
        Self::parse(certificate).ok_or_else(|| error!(UntrustedSignature, "the certificate {certificate} is malformed"))
    }

    fn parse(certificate: &Certificate) -> Option<Self> {
        certificate.dates()?;
        let signed = Signed::read(&members(certificate.as_der()).filter(|fields| fields.len() == 3)?)?;
        let body = signed.body.clone();
        let fields = members(&body)?;
        let has_version = field(fields.get(..1)?, 0).is_some();
        let &[serial, _, issuer, _, subject, key, ref optional @ ..] = fields.get(usize::from(has_version)..)? else {
            return None;
        };
        let mut parsed = Self {
            certificate: certificate.clone(),
            signed,
            serial: asn1::content(serial, Tag::Integer)?.into(),
            issuer: issuer.into(),
            subject: subject.into(),
            key_bits: bits(members(key)?.get(1)?)?.into(),
            // Old roots are of version 1, which cannot say so. `webpki` refuses that version anywhere else.
            is_ca: !has_version && issuer == subject,
            path_length: None,
            constrains_names: false,
            dns_names: Vec::new(),
            distribution_points: Vec::new(),
            signs_ocsp: false,
            has_unknown_critical_extension: false,
            key_usage: u8::MAX,
        };
        extensions(optional, 3)?.iter().try_for_each(|extension| parsed.take(extension))?;
        Some(parsed)
    }

    fn take(&mut self, extension: &Extension<'_>) -> Option<()> {
        match extension.id {
            Some(KEY_USAGE) => {
                self.key_usage &= asn1::content(extension.value, Tag::BitString)?.get(1).unwrap_or(&0);
            }
            Some(BASIC_CONSTRAINTS) => {
                let fields = members(extension.value)?;
                self.is_ca = fields.first().is_some_and(|flag| bool::from_der(flag) == Ok(true));
                self.path_length = fields.get(1).map(|length| u32::from_der(length)).transpose().ok()?;
            }
            Some(ALTERNATIVE_NAMES) => {
                const DNS_NAME: u8 = 0x82;
                let names = members(extension.value)?.into_iter().filter(|name| name.starts_with(&[DNS_NAME]));
                self.dns_names = names.filter_map(inside).map(Vec::from).collect();
            }
            Some(DISTRIBUTION_POINTS) => {
                for point in members(extension.value)? {
                    if let only_a_name @ [_] = &*members(point)? {
                        self.distribution_points.extend(point_names(only_a_name));
                    }
                }
            }
            Some(EXTENDED_KEY_USAGE) => {
                let mut purposes = members(extension.value)?.into_iter();
                self.signs_ocsp = purposes.any(|purpose| ObjectIdentifier::from_der(purpose) == Ok(OCSP_SIGNING));
            }
            Some(NAME_CONSTRAINTS) => self.constrains_names = true,
            Some(OCSP_NO_CHECK) => {}
            _ => self.has_unknown_critical_extension |= extension.is_critical,
        }
        Some(())
    }

    pub(super) fn key(&self) -> Result<PublicKey, Error> {
        let key = self.certificate.public_key().map_err(|fault| error!(UntrustedSignature, "in {self}, {fault}"))?;
        if !is_strong(key.kind()) {
            return Err(error!(UntrustedSignature, "{self} has an {} key; a chain needs 2048 bits", key.kind()));
        }
        Ok(key)
    }

    pub(super) fn check_signed_by(&self, issuer: &Self) -> Result<(), Error> {
        self.signed.algorithm().map_err(|reason| error!(UntrustedSignature, "the certificate {self} {reason}"))?;
        if self.issuer != issuer.subject || !self.signed.is_by(&issuer.key()?) {
            return Err(error!(
                UntrustedSignature,
                "the certificate {self} has the name of {issuer} as its issuer, but not its signature; \
                 the authority may have a new key"
            ));
        }
        Ok(())
    }

    pub(super) fn check_may_issue(&self, now: Timestamp) -> Result<(), Error> {
        if !self.is_ca {
            return Err(error!(UntrustedSignature, "{self} has issued a certificate, but is not a CA"));
        }
        if self.key_usage & KEY_CERT_SIGN == 0 {
            return Err(error!(
                UntrustedSignature,
                "{self} has issued a certificate, but its keyUsage lacks keyCertSign"
            ));
        }
        self.certificate.check_dates(now)
    }

    pub(super) fn check_may_sign(&self) -> Result<(), Error> {
        if self.key_usage & (DIGITAL_SIGNATURE | NON_REPUDIATION) == 0 {
            return Err(error!(
                UntrustedSignature,
                "{self} is not for signing: its keyUsage has neither digitalSignature nor nonRepudiation"
            ));
        }
        Ok(())
    }

    pub(super) fn may_sign_crls(&self) -> bool {
        self.key_usage & CRL_SIGN != 0
    }
}

impl PartialEq for X509 {
    fn eq(&self, other: &Self) -> bool {
        self.certificate == other.certificate
    }
}

impl fmt::Display for X509 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.certificate.fmt(f)
    }
}
