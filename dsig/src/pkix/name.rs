//! Distinguished names from the strings of RFC 4514.

use alloc::{string::String, string::ToString, vec::Vec};

use crate::name::{Name, Value, labels};

impl Name {
    /// RFC 4514, section 3. Spaces that are not escaped may stand around a separator.
    pub(super) fn parse(written: &str) -> Option<Self> {
        let attribute = |written: &str| {
            let (label, value) = written.split_once('=')?;
            let label = label.trim_matches(' ');
            Some((labels::kind(label).or_else(|| is_dotted(label).then(|| label.into()))?, unescape(value)?))
        };
        let relative = |written| split(written, '+').map(attribute).collect();
        split(written, ',').map(relative).collect::<Option<_>>().map(Self::sorted)
    }
}

/// Whether it is an object identifier, written in the one way in which a certificate's is.
fn is_dotted(written: &str) -> bool {
    let arc = |arc: &str| arc.parse::<u128>().ok().filter(|number| number.to_string() == arc);
    matches!(written.split('.').map(arc).collect::<Option<Vec<_>>>().as_deref(), Some([0 | 1, ..40, ..] | [2, _, ..]))
}

/// Splits at each separator that is not escaped.
fn split(written: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_escaped = false;
    written.split(move |c| {
        let splits = c == separator && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        splits
    })
}

fn unescape(written: &str) -> Option<Value> {
    let mut rest = written.trim_start_matches(' ').as_bytes();
    // OpenSSL does not escape a `#` that is the whole value.
    if let [b'#', digits @ ..] = rest.trim_ascii_end()
        && !digits.is_empty()
    {
        let (pairs, []) = digits.as_chunks() else { return None };
        return Value::from_der(&pairs.iter().map(|&[high, low]| hex(high, low)).collect::<Option<Vec<_>>>()?);
    }
    let mut value = Vec::new();
    while rest.iter().any(|&byte| byte != b' ') {
        let (byte, after) = match *rest {
            [b'\\', special, ref after @ ..] if b" \"#+,;<=>\\".contains(&special) => (special, after),
            [b'\\', high, low, ref after @ ..] => (hex(high, low)?, after),
            [] | [b'\\' | b'"' | b';' | b'<' | b'>', ..] => return None,
            [plain, ref after @ ..] => (plain, after),
        };
        value.push(byte);
        rest = after;
    }
    String::from_utf8(value).ok().map(Value::Text)
}

fn hex(high: u8, low: u8) -> Option<u8> {
    u8::try_from(char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?).ok()
}
