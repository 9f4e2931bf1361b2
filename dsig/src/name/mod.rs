//! Distinguished names, and the one way in which they are printed: as RFC 4514 strings.

pub(crate) mod labels;

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt::{self, Write};

use der::{Decode, Length, Reader, SliceReader, Tag};

use crate::asn1::{Members, content, inside, members};

/// A dotted type, and a value.
type Attribute = (String, Value);

/// Relative names in the order of RFC 4514, which is the reverse of DER's; each is a sorted set.
/// Equality is on this structure, so no value can pass itself off as two.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Name(Vec<Vec<Attribute>>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    /// Of any string type.
    Text(String),
    /// The whole encoding of anything else.
    Other(Vec<u8>),
}

impl Name {
    /// `None` if it is malformed.
    pub(crate) fn from_der(encoded: &[u8]) -> Option<Self> {
        let attribute = |encoded| {
            let kind = Members::of(encoded)?.next()?;
            let value = Value::from_der(inside(encoded)?.strip_prefix(kind)?)?;
            Some((dotted(content(kind, Tag::ObjectIdentifier)?)?, value))
        };
        let relative = |set| members(set)?.into_iter().map(attribute).collect();
        members(encoded)?.into_iter().rev().map(relative).collect::<Option<_>>().map(Self::sorted)
    }

    pub(crate) fn sorted(mut relatives: Vec<Vec<Attribute>>) -> Self {
        relatives.iter_mut().for_each(|set| set.sort());
        Self(relatives)
    }
}

/// A name from a certificate, for a message.
pub(crate) fn display(encoded: &[u8]) -> String {
    Name::from_der(encoded).map_or("(a malformed name)".into(), |name| name.to_string())
}

/// X.690, section 8.19. The `der` crate's arcs end at 32 bits, and a UUID under 2.25 has 128.
fn dotted(identifier: &[u8]) -> Option<String> {
    let mut arcs = identifier.split_inclusive(|digit| *digit < 0x80).map(|digits| match digits {
        [0x80, ..] | [.., 0x80..=0xFF] => None,
        _ => digits.iter().try_fold(0_u128, |arc, digit| Some(arc.checked_mul(128)? + u128::from(digit & 0x7F))),
    });
    let first_two = arcs.next()??;
    let first = (first_two / 40).min(2);
    arcs.try_fold(format!("{first}.{}", first_two - 40 * first), |mut dotted, arc| {
        write!(dotted, ".{}", arc?).ok().map(|()| dotted)
    })
}

impl Value {
    /// `None` unless it is one whole value. The tag is read here, because the `der` crate refuses UniversalString.
    pub(crate) fn from_der(encoded: &[u8]) -> Option<Self> {
        let (&tag, rest) = encoded.split_first()?;
        let mut reader = SliceReader::new(rest).ok()?;
        let bytes = Length::decode(&mut reader).and_then(|length| reader.read_slice(length)).ok()?;
        reader.is_finished().then(|| text(tag, bytes).map_or_else(|| Self::Other(encoded.into()), Self::Text))
    }
}

fn text(tag: u8, bytes: &[u8]) -> Option<String> {
    const UTF8: u8 = 12;
    const UNIVERSAL: u8 = 28;
    const BMP: u8 = 30;
    match tag {
        UTF8 => String::from_utf8(bytes.into()).ok(),
        // Numeric, Printable, Teletex, IA5, the two times and Visible are read as ISO-8859-1, as OpenSSL reads them.
        18..=20 | 22..=24 | 26 => Some(bytes.iter().copied().map(char::from).collect()),
        UNIVERSAL => {
            let (units, []) = bytes.as_chunks() else { return None };
            units.iter().copied().map(u32::from_be_bytes).map(char::from_u32).collect()
        }
        BMP => {
            let (units, []) = bytes.as_chunks() else { return None };
            char::decode_utf16(units.iter().copied().map(u16::from_be_bytes)).collect::<Result<_, _>>().ok()
        }
        _ => None,
    }
}

/// Parses back to the same name.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for set in &self.0 {
            for (kind, value) in set {
                write!(f, "{separator}{}={value}", labels::of(kind).unwrap_or(kind))?;
                separator = "+";
            }
            separator = ",";
        }
        Ok(())
    }
}

/// As with OpenSSL, bytes outside printable ASCII are escaped.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.bytes().enumerate().try_for_each(|(index, byte)| match byte {
                b' ' | b'#' if index == 0 || index + 1 == text.len() => write!(f, "\\{}", char::from(byte)),
                b'"' | b'+' | b',' | b';' | b'<' | b'>' | b'\\' => write!(f, "\\{}", char::from(byte)),
                b' '..=b'~' => f.write_char(byte.into()),
                _ => write!(f, "\\{byte:02X}"),
            }),
            Self::Other(encoded) => {
                f.write_char('#')?;
                encoded.iter().try_for_each(|byte| write!(f, "{byte:02X}"))
            }
        }
    }
}
