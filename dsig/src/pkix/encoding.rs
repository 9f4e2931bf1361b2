//! The pieces of DER that certificates, CRLs and OCSP responses share. `None` means malformed.

use alloc::vec::Vec;

use der::asn1::{GeneralizedTime, ObjectIdentifier, UtcTime};
use der::{Decode, Tag};

use crate::asn1::{self, inside, members};
use crate::time::Timestamp;

/// The optional field `[number]`, whether primitive or constructed.
pub(super) fn field<'a>(fields: &[&'a [u8]], number: u8) -> Option<&'a [u8]> {
    fields.iter().copied().find(|field| field.first().is_some_and(|tag| tag & !0x20 == 0x80 | number))
}

/// A BIT STRING of whole bytes.
pub(super) fn bits(encoded: &[u8]) -> Option<&[u8]> {
    asn1::content(encoded, Tag::BitString)?.strip_prefix(&[0])
}

pub(super) fn time(encoded: &[u8]) -> Option<Timestamp> {
    let since_1970 = match UtcTime::from_der(encoded) {
        Ok(time) => time.to_unix_duration(),
        Err(_) => GeneralizedTime::from_der(encoded).ok()?.to_unix_duration(),
    };
    Some(Timestamp::from_unix_seconds(0).saturating_add(since_1970))
}

/// RFC 5280, section 4.1.
pub(super) struct Extension<'a> {
    /// `None` for an identifier too long to be one that we know.
    pub(super) id: Option<ObjectIdentifier>,
    pub(super) is_critical: bool,
    pub(super) value: &'a [u8],
}

/// The extensions in the explicitly tagged field `[number]`, if there is one.
pub(super) fn extensions<'a>(fields: &[&'a [u8]], number: u8) -> Option<Vec<Extension<'a>>> {
    let Some(tagged) = field(fields, number) else {
        return Some(Vec::new());
    };
    let read = |extension| {
        let (id, is_critical, value) = match *members(extension)? {
            [id, value] => (id, false, value),
            [id, critical, value] => (id, bool::from_der(critical).ok()?, value),
            _ => return None,
        };
        let value = asn1::content(value, Tag::OctetString)?;
        Some(Extension { id: ObjectIdentifier::from_der(id).ok(), is_critical, value })
    };
    members(inside(tagged)?)?.into_iter().map(read).collect()
}

/// The names in the fullName of a DistributionPoint or IssuingDistributionPoint with these fields.
pub(super) fn point_names(fields: &[&[u8]]) -> Vec<Vec<u8>> {
    let full_name = field(fields, 0).and_then(inside).and_then(|name| field(&[name], 0));
    full_name.and_then(members).into_iter().flatten().map(Vec::from).collect()
}
