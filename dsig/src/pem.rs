//! Finding DER in whatever form people paste it.

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Error, error};
#[cfg(feature = "private-key")]
use zeroize::Zeroizing;

use crate::{asn1::Members, base64};

/// Reads the whole input, or each PEM block that is not part of a private key.
pub(crate) fn public<T>(bytes: &[u8], read: impl Fn(&[u8]) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    if is_der(bytes) {
        return Ok([read(bytes)?].into());
    }
    let mut found = text(bytes);
    // Secret stores often wrap a whole PEM file in base64.
    if let Some(inner) = base64::decode(&found).ok().filter(|inner| inner.starts_with(b"-----BEGIN ")) {
        found = text(&inner);
    }
    let not_base64 = |fault| error!(Config, "expected a certificate or public key as PEM, DER or base64: {fault}");
    let wanted = blocks(&found, |label| !label.contains("PRIVATE KEY") && label != "EC PARAMETERS")?;
    wanted.into_iter().map(|body| read(&base64::decode(body).map_err(not_base64)?)).collect()
}

/// The DER of each PEM block with this label, or of the whole input. There is at least one.
#[cfg(feature = "pkix")]
pub(crate) fn labelled(bytes: &[u8], label: &str) -> Result<Vec<Vec<u8>>, Error> {
    if is_der(bytes) {
        return Ok([bytes.to_vec()].into());
    }
    let decoded: Option<Vec<_>> =
        blocks(&text(bytes), |found| found == label)?.into_iter().map(|body| base64::decode(body).ok()).collect();
    decoded.filter(|all| !all.is_empty() && all.iter().all(|der| is_der(der))).ok_or_else(|| {
        error!(Config, "expected {label} as PEM, DER or base64, found {} bytes of something else", bytes.len())
    })
}

/// The DER of the one private key, or `None` if it is not base64. It is decoded in constant time, and wiped.
#[cfg(feature = "private-key")]
pub(crate) fn private(bytes: &[u8]) -> Result<Option<Zeroizing<Vec<u8>>>, Error> {
    use base64ct::{Base64Unpadded, Encoding};

    if is_der(bytes) {
        return Ok(Some(Zeroizing::new(bytes.into())));
    }
    let text = Zeroizing::new(text(bytes));
    if text.contains("ENCRYPTED") {
        return Err(error!(Config, "the private key is encrypted; decrypt it first, as with `openssl pkey`"));
    }
    let [body] = *blocks(&text, |label| label.ends_with("PRIVATE KEY"))? else {
        return Err(error!(Config, "expected exactly one PRIVATE KEY block"));
    };
    let mut compact = Zeroizing::new(String::with_capacity(body.len()));
    compact.extend(body.split_ascii_whitespace());
    Ok(Base64Unpadded::decode_vec(compact.trim_end_matches('=')).ok().map(Zeroizing::new))
}

/// Whether `bytes` is one whole DER structure, and so not text.
fn is_der(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x30]) && Members::of(bytes).is_some()
}

/// The input as text: without a byte order mark or the zero bytes of UTF-16, and with the
/// escaped line ends of JSON and environment files undone.
fn text(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let mut ascii = bytes.iter().filter(|byte| (1..0x80).contains(*byte)).map(|&byte| char::from(byte));
    while let Some(c) = ascii.next() {
        text.push(match (c == '\\').then(|| ascii.next()).flatten() {
            Some('n' | 'r') => '\n',
            Some(escaped) => escaped,
            None => c,
        });
    }
    text
}

/// The base64 of each PEM block whose label is wanted or empty. Text without a block is one.
fn blocks(text: &str, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<&str>, Error> {
    if !text.contains("-----BEGIN ") {
        return Ok([text.trim().trim_matches(['"', '\''])].into());
    }
    let mut wanted = Vec::new();
    for block in text.split("-----BEGIN ").skip(1) {
        let parts = block.split_once("-----").and_then(|(label, rest)| Some((label, rest.split_once("-----END ")?.0)));
        let (label, body) = parts.ok_or_else(|| error!(Config, "a PEM block has no END line; it may be cut short"))?;
        wanted.extend((label.is_empty() || is_wanted(label)).then_some(body));
    }
    Ok(wanted)
}
