//! `application/x-www-form-urlencoded`, in bodies and queries.

use alloc::{borrow::Cow, format, string::String, vec::Vec};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode, utf8_percent_encode};
use sealwax_c14n::{Error, error, find};
use sealwax_dsig::base64;

/// RFC 3986, section 2.3.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The decoded name and the still encoded value of each field.
pub(crate) fn fields(form: &[u8]) -> impl Iterator<Item = (Cow<'_, [u8]>, &[u8])> {
    let mut rest = Some(form);
    let next = move || {
        let (field, after) = rest?.split_at_checked(find(rest?, |byte| byte == b'&'))?;
        rest = after.get(1..);
        Some(field)
    };
    core::iter::from_fn(next).filter(|field| !field.is_empty()).map(|field| {
        let mut parts = field.splitn(2, |&byte| byte == b'=');
        (percent_decode(parts.next().unwrap_or_default()).into(), parts.next().unwrap_or_default())
    })
}

/// The encoded values of the fields with these names. A repeat would let two readers see different messages.
pub(crate) fn pick<'f, const N: usize>(form: &'f [u8], names: [&str; N]) -> Result<[Option<&'f [u8]>; N], Error> {
    let mut values = [None; N];
    for (found, value) in fields(form) {
        if let Some((name, slot)) = names.iter().zip(&mut values).find(|(name, _)| name.as_bytes() == &*found)
            && slot.replace(value).is_some()
        {
            return Err(error!(Encoding, "the parameter {name} is repeated"));
        }
    }
    Ok(values)
}

pub(crate) fn text(value: &[u8]) -> Result<String, Error> {
    String::from_utf8(unescape(value, b' ')).map_err(|_| error!(Encoding, "a parameter is not UTF-8"))
}

/// A sender that escapes `+` means a space by a bare one. A sender that does not means base64's own.
pub(crate) fn base64_value(name: &str, value: &[u8]) -> Result<Vec<u8>, Error> {
    let is_escaped = || value.windows(3).any(|escape| escape.eq_ignore_ascii_case(b"%2B"));
    let escapes_plus = find(value, |byte| byte == b'+') < value.len() && is_escaped();
    base64::decode(unescape(value, if escapes_plus { b' ' } else { b'+' }))
        .map_err(|fault| error!(Encoding, "in {name}, {fault}"))
}

/// It copies the runs between escapes whole.
fn unescape(mut value: &[u8], plus: u8) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(value.len());
    while let Some((run, rest)) = value.split_at_checked(find(value, |byte| (byte == b'%') | (byte == b'+'))) {
        bytes.extend_from_slice(run);
        let (byte, after) = match rest {
            [] => break,
            [b'%', high, low, after @ ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                (percent_decode(rest).next().unwrap_or_default(), after)
            }
            [first, after @ ..] => (if *first == b'+' { plus } else { *first }, after),
        };
        bytes.push(byte);
        value = after;
    }
    bytes
}

pub(crate) fn escape(value: &str) -> String {
    utf8_percent_encode(value, RESERVED).collect()
}

pub(crate) fn encode<'f>(fields: impl IntoIterator<Item = (&'f str, &'f str)>) -> String {
    fields.into_iter().map(|(name, value)| format!("{name}={}", escape(value))).collect::<Vec<_>>().join("&")
}
