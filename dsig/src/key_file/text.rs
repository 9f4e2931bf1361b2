//! PEM and base64, after they have been through editors, XML, JSON and environment files.

use alloc::vec::Vec;
use core::ops::Deref;

pub(super) const BEGIN: &str = "-----BEGIN ";
pub(super) const END: &str = "-----END ";

/// Bytes that may be a private key's. They are wiped in any build that can use one.
#[derive(Default)]
pub(crate) struct Bytes(pub(crate) Vec<u8>);

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(feature = "private-key")]
impl Drop for Bytes {
    fn drop(&mut self) {
        zeroize::Zeroize::zeroize(&mut self.0);
    }
}

/// The input as ASCII: without a byte order mark or the zero bytes of UTF-16, and with the backslashes of JSON and
/// the character references of XML undone.
pub(super) fn unescaped(bytes: &[u8]) -> Bytes {
    let is_ascii = |byte: &u8| (1..0x80).contains(byte);
    // Each buffer has its room from the start, since growing would leave a copy behind.
    let mut ascii = Bytes(Vec::with_capacity(bytes.len()));
    ascii.0.extend(bytes.iter().copied().filter(is_ascii));
    let mut text = Bytes(Vec::with_capacity(ascii.len()));
    let mut rest = &*ascii;
    loop {
        let (byte, after) = match rest {
            [] => return text,
            [b'\\', b'n' | b'r' | b't', after @ ..] => (b'\n', after),
            [b'\\', b'u', b'0', b'0', high, low, after @ ..] => (number(&[*high, *low], 16).unwrap_or(b'?'), after),
            [b'&', after @ ..] => reference(after).unwrap_or((b'&', after)),
            [b'\\', byte, after @ ..] | [byte, after @ ..] => (*byte, after),
        };
        text.0.extend(Some(byte).filter(is_ascii));
        rest = after;
    }
}

/// The character that a reference stands for, and what follows it. It may have been escaped twice.
fn reference(after_ampersand: &[u8]) -> Option<(u8, &[u8])> {
    let rest = after_ampersand.strip_prefix(b"amp;").unwrap_or(after_ampersand);
    let (name, after) = rest.split_at_checked(rest.iter().take(12).position(|&byte| byte == b';')?)?;
    let byte = match name {
        [b'#', b'x' | b'X', digits @ ..] => number(digits, 16)?,
        [b'#', digits @ ..] => number(digits, 10)?,
        b"nbsp" => b' ',
        b"quot" => b'"',
        _ => return None,
    };
    Some((byte, after.get(1..)?))
}

fn number(digits: &[u8], radix: u8) -> Option<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(radix.into());
    digits.iter().try_fold(0u8, |sum, &byte| sum.checked_mul(radix)?.checked_add(digit(byte)? as u8))
}

/// What stands before and after the first `mark`. The searches of `str` would cost WebAssembly far more code.
pub(super) fn split<'a>(text: &'a [u8], mark: &str) -> Option<(&'a [u8], &'a [u8])> {
    let mark = mark.as_bytes();
    let start = text.windows(mark.len()).position(|window| window.first() == mark.first() && window == mark)?;
    Some((text.get(..start)?, text.get(start + mark.len()..)?))
}

pub(super) fn has(text: &[u8], mark: &str) -> bool {
    split(text, mark).is_some()
}

/// Splits what follows [`BEGIN`].
pub(super) fn label_and_body(block: &[u8]) -> Option<(&[u8], &[u8])> {
    let (label, rest) = split(block, "-----")?;
    Some((label, split(rest, END)?.0))
}

/// The digits of base64 up to its padding, and whether more follow that. `None` if it is not base64.
pub(super) fn digits(text: &[u8]) -> Option<(Bytes, bool)> {
    let mut digits = Bytes(Vec::with_capacity(text.len()));
    let mut is_padded = false;
    for &byte in text {
        // No branch tells one digit of a secret from another.
        let is_digit = byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/');
        match (is_digit, is_padded) {
            (true, false) => digits.0.push(byte),
            (true, true) => return Some((digits, true)),
            (false, _) if byte == b'=' => is_padded = true,
            (false, _) if byte.is_ascii_whitespace() || byte == b'"' || byte == b'\'' => {}
            (false, _) => return None,
        }
    }
    Some((digits, false))
}
