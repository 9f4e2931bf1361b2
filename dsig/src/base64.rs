//! Base64 as XML carries it. For public data only: it does not run in constant time.

use alloc::{string::String, vec::Vec};

use base64::engine::{DecodePaddingMode, Engine, GeneralPurpose, GeneralPurposeConfig};
use base64::{DecodeError, alphabet};
use sealwax_c14n::{Error, error, find};

const ENGINE: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Decodes standard base64, padded or not, skipping white space.
pub fn decode(text: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    let (mut rest, mut compact) = (text.as_ref(), Vec::new());
    while let Some((line, [byte, after @ ..])) = rest.split_at_checked(find(rest, |byte| byte <= b' ')) {
        compact.reserve(rest.len());
        compact.extend_from_slice(line);
        compact.extend(Some(byte).filter(|byte| !byte.is_ascii_whitespace()));
        rest = after;
    }
    if !compact.is_empty() {
        compact.extend_from_slice(rest);
        rest = &compact;
    }
    ENGINE.decode(rest).map_err(|fault| match fault {
        DecodeError::InvalidByte(index, byte) => {
            error!(Encoding, "expected base64, found '{}' as its character {}", byte.escape_ascii(), index + 1)
        }
        _ => error!(Encoding, "the base64 does not end on a whole byte; it may be cut short"),
    })
}

/// Encodes as standard base64, padded and on one line.
pub fn encode(bytes: impl AsRef<[u8]>) -> String {
    ENGINE.encode(bytes)
}

/// The content of an element of type base64Binary. It is shared with `sealwax-xenc`, and is not API.
#[doc(hidden)]
pub fn content(element: sealwax_c14n::Cursor<'_, '_>, name: &str) -> Result<Vec<u8>, Error> {
    decode(element.text()?.as_bytes()).map_err(|fault| error!(Schema, "in {name}, {fault}"))
}
