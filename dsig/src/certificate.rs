//! X.509 certificates as holders of a key.

use alloc::{collections::BTreeSet, format, string::String, sync::Arc, vec::Vec};
use core::fmt;

use der::Tag;
use sealwax_c14n::{Error, error};

use crate::asn1::{self, Members};
use crate::key_file::Kind;
use crate::{DigestAlgorithm, Timestamp, base64};

/// A certificate, read for its key, subject and dates. Nothing else in it is checked, its signature
/// included: version 1, odd serial numbers and expired or impossible dates all load. Clones share their bytes.
///
/// [`PublicKey::load`](crate::PublicKey::load) reads certificates from PEM and base64.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Certificate {
    der: Arc<[u8]>,
    not_before: Timestamp,
    not_after: Timestamp,
}

/// RFC 5280, section 4.1.
struct Fields<'a> {
    issuer: &'a [u8],
    validity: &'a [u8],
    subject: &'a [u8],
    key: &'a [u8],
}

impl<'a> Fields<'a> {
    fn of(der: &'a [u8]) -> Option<Self> {
        const VERSION_TAG: u8 = 0xA0;
        let mut fields = Members::of(Members::of(der)?.next()?)?.skip_while(|field| field.starts_with(&[VERSION_TAG]));
        // The serial number and the signature algorithm come first.
        Some(Self { issuer: fields.nth(2)?, validity: fields.next()?, subject: fields.next()?, key: fields.next()? })
    }
}

/// The names that issued some certificates. Two self-signed ones with one name are a rollover, not a chain.
pub(crate) struct Issuers<'a>(BTreeSet<&'a [u8]>);

impl<'a> Issuers<'a> {
    pub(crate) fn of(certificates: impl IntoIterator<Item = &'a Certificate>) -> Self {
        let fields = certificates.into_iter().filter_map(|certificate| Fields::of(&certificate.der));
        Self(fields.filter(|fields| fields.issuer != fields.subject).map(|fields| fields.issuer).collect())
    }

    pub(crate) fn include(&self, certificate: &Certificate) -> bool {
        Fields::of(&certificate.der).is_some_and(|fields| self.0.contains(fields.subject))
    }
}

impl Certificate {
    /// Reads DER.
    pub fn from_der(der: &[u8]) -> Result<Self, Error> {
        let mut dates = Fields::of(der).and_then(|fields| Members::of(fields.validity)).into_iter().flatten();
        // UTCTime or GeneralizedTime.
        if let (Some(start @ [0x17 | 0x18, ..]), Some(end @ [0x17 | 0x18, ..])) = (dates.next(), dates.next()) {
            let (not_before, not_after) = (date(start).unwrap_or(no_start()), date(end).unwrap_or(no_end()));
            return Ok(Self { der: der.into(), not_before, not_after });
        }
        let found = match Kind::of_der(der) {
            Kind::Certificate => "one that is damaged",
            Kind::Pkcs7 | Kind::Unknown => "something else; `PublicKey::load_all` reads other forms",
            other => other.description(),
        };
        Err(error!(Config, "expected an X.509 certificate as DER, found {found}"))
    }

    /// Leaves out each certificate that issued another of them. Of a chain, only the end entity's key speaks for a peer.
    pub fn end_entities(certificates: &[Self]) -> impl Iterator<Item = &Self> {
        let issuers = (certificates.len() > 1).then(|| Issuers::of(certificates));
        certificates.iter().filter(move |certificate| !issuers.as_ref().is_some_and(|it| it.include(certificate)))
    }

    /// The DER.
    pub fn as_der(&self) -> &[u8] {
        &self.der
    }

    /// The DER in base64 on one line, as XML carries it.
    pub fn to_base64(&self) -> String {
        base64::encode(&self.der)
    }

    /// Its SubjectPublicKeyInfo.
    pub(crate) fn spki(&self) -> &[u8] {
        Fields::of(&self.der).map_or(&[], |fields| fields.key)
    }

    /// The start of its validity. If that is an impossible date, such as a 13th month, it is the end of the year 9999.
    pub fn not_before(&self) -> Timestamp {
        self.not_before
    }

    /// The last second of its validity. If that is an impossible date, it is the start of the year 1.
    pub fn not_after(&self) -> Timestamp {
        self.not_after
    }

    /// Its start and end, if both are possible dates.
    pub(crate) fn dates(&self) -> Option<(Timestamp, Timestamp)> {
        (self.not_before != no_start() && self.not_after != no_end()).then_some((self.not_before, self.not_after))
    }

    /// Refuses an instant outside the validity period, and any instant if a date is impossible.
    pub fn check_dates(&self, now: Timestamp) -> Result<(), Error> {
        let Some((not_before, not_after)) = self.dates() else {
            return Err(error!(
                Expired,
                "the certificate {self} is never valid; get one with real dates from the peer"
            ));
        };
        if now < not_before {
            return Err(error!(NotYetValid, "the certificate {self} is not valid yet at {now}"));
        }
        if now.unix_seconds() > not_after.unix_seconds() {
            return Err(error!(Expired, "the certificate {self} has expired at {now}; get the peer's current one"));
        }
        Ok(())
    }

    /// The SHA-256 hash of the DER, as `openssl x509 -fingerprint -sha256` prints it.
    pub fn fingerprint(&self) -> String {
        let bytes: Vec<_> =
            DigestAlgorithm::Sha256.digest(&self.der).iter().map(|byte| format!("{byte:02X}")).collect();
        bytes.join(":")
    }

    /// The subject as an RFC 4514 string, such as `CN=idp.example.org,O=Example`, which `pkix::Subject` parses.
    pub fn subject(&self) -> String {
        crate::name::display(Fields::of(&self.der).map_or(&[], |fields| fields.subject))
    }
}

/// Stands for an impossible start, so that a caller who compares dates finds the certificate invalid.
fn no_start() -> Timestamp {
    Timestamp::from_unix_seconds(i64::MAX)
}

fn no_end() -> Timestamp {
    Timestamp::from_unix_seconds(i64::MIN)
}

/// RFC 5280, section 4.1.2.5. The `der` crate's own time types start in 1970.
fn date(encoded: &[u8]) -> Option<Timestamp> {
    let (century, rest) = match asn1::content(encoded, Tag::UtcTime) {
        Some(rest @ [b'5'..=b'9', ..]) => (b"19", rest),
        Some(rest) => (b"20", rest),
        None => asn1::content(encoded, Tag::GeneralizedTime)?.split_first_chunk()?,
    };
    let (&[c1, c2], &[y1, y2, m1, m2, d1, d2, h1, h2, n1, n2, s1, s2, ..]) = (century, rest) else { return None };
    let written = [c1, c2, y1, y2, b'-', m1, m2, b'-', d1, d2, b'T', h1, h2, b':', n1, n2, b':', s1, s2];
    str::from_utf8(&written).ok()?.parse().ok()
}

/// Displays the subject, the fingerprint and the dates, safely for a terminal.
impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (subject, fingerprint) = (self.subject(), self.fingerprint());
        let subject = sealwax_c14n::Quoted::new(&subject);
        match self.dates() {
            Some((start, end)) => write!(f, "{subject} (SHA-256 {fingerprint}, valid {start} to {end})"),
            None => write!(f, "{subject} (SHA-256 {fingerprint}, with an impossible date)"),
        }
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Certificate({self})")
    }
}
