//! Walking DER with the `der` crate, without judging the fields that are skipped.

use alloc::vec::Vec;

use der::asn1::{AnyRef, ObjectIdentifier};
use der::{Decode, Reader, SliceReader, Tag, Tagged};

pub(crate) const RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.1");
pub(crate) const EC: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1");
#[cfg(feature = "private-key")]
pub(crate) const DSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10040.4.1");
pub(crate) const P256: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.3.1.7");
pub(crate) const P384: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.132.0.34");
pub(crate) const P521: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.132.0.35");

/// The members of a SEQUENCE or SET, each as its whole encoding.
pub(crate) struct Members<'a>(SliceReader<'a>);

impl<'a> Members<'a> {
    pub(crate) fn of(encoded: &'a [u8]) -> Option<Self> {
        let any = AnyRef::from_der(encoded).ok().filter(|any| any.tag().is_constructed())?;
        SliceReader::new(any.value()).ok().map(Self)
    }
}

impl<'a> Iterator for Members<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        self.0.tlv_bytes().ok()
    }
}

/// The content of a value that has this tag.
pub(crate) fn content(encoded: &[u8], tag: Tag) -> Option<&[u8]> {
    AnyRef::from_der(encoded).ok().filter(|any| any.tag() == tag).map(AnyRef::value)
}

/// All members of a constructed value. A fault is never taken for the end, which could hide a restriction.
pub(crate) fn members(encoded: &[u8]) -> Option<Vec<&[u8]>> {
    let members: Vec<_> = Members::of(encoded)?.collect();
    (members.iter().map(|member| member.len()).sum::<usize>() == inside(encoded)?.len()).then_some(members)
}

/// The content of a value, whatever its tag.
pub(crate) fn inside(encoded: &[u8]) -> Option<&[u8]> {
    AnyRef::from_der(encoded).ok().map(AnyRef::value)
}

#[cfg(any(feature = "key-password", feature = "pkix"))]
pub(crate) const fn oid(dotted: &str) -> ObjectIdentifier {
    ObjectIdentifier::new_unwrap(dotted)
}
