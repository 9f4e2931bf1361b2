//! Raw DEFLATE (RFC 1951), with a cap on the output.

use alloc::vec::Vec;

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};
use sealwax_c14n::{Error, ErrorCode, Limits, error};

pub(crate) fn deflate(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec(bytes, 6)
}

pub(crate) fn inflate(bytes: &[u8], limits: Limits) -> Result<Vec<u8>, Error> {
    decompress_to_vec_with_limit(bytes, limits.input_bytes()).map_err(|fault| {
        let cause = match fault.status {
            TINFLStatus::HasMoreOutput => {
                return error!(Limit, "the message inflates to more than {} bytes", limits.input_bytes());
            }
            TINFLStatus::FailedCannotMakeProgress if looks_like_xml(&fault.output) => {
                "the DEFLATE stream is unfinished: the sender flushed it without a final block, or it was cut short"
            }
            _ if looks_like_xml(&fault.output) => "the DEFLATE stream starts as XML, and is then damaged",
            _ if has_header(bytes) => "the message has a zlib or gzip header; have the sender use raw DEFLATE",
            _ if looks_like_xml(bytes) => {
                "the message is not deflated, as the Redirect binding needs; it may be meant for POST"
            }
            _ => "the message is not raw DEFLATE data, or is damaged at its start",
        };
        error!(Encoding, "{cause}")
    })
}

/// XML that may or may not be deflated. Of the two readings, the error is that of the one that gets further.
pub(crate) fn inflate_if_deflated(bytes: &[u8], limits: Limits) -> Result<Option<Vec<u8>>, Error> {
    // Inflating comes first: deflated data can start with `<`, but XML does not inflate to XML.
    match inflate(bytes, limits) {
        Ok(xml) if looks_like_xml(&xml) => Ok(Some(xml)),
        Err(fault) if fault.code() == ErrorCode::Limit || is_compressed_xml(bytes) => Err(fault),
        _ if looks_like_xml(bytes) => Ok(None),
        _ => Err(error!(
            Encoding,
            "the input is base64, but of neither XML nor deflated XML; it may be encoded twice, or lack its start"
        )),
    }
}

/// It inflates only the start.
pub(crate) fn is_compressed_xml(bytes: &[u8]) -> bool {
    let start = || decompress_to_vec_with_limit(bytes, 64).unwrap_or_else(|fault| fault.output);
    let is_plain_xml = looks_like_xml(bytes) && str::from_utf8(bytes).is_ok();
    !is_plain_xml && (has_header(bytes) || looks_like_xml(&start()))
}

/// RFC 1950 and RFC 1952.
fn has_header(bytes: &[u8]) -> bool {
    matches!(bytes, [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..] | [0x1F, 0x8B, ..])
}

/// Whether `<` comes first, past a byte order mark, white space and the zero bytes of wide encodings.
pub(crate) fn looks_like_xml(bytes: &[u8]) -> bool {
    let is_lead = |byte: &&u8| byte.is_ascii_whitespace() || matches!(byte, 0 | 0xEF | 0xBB | 0xBF | 0xFE | 0xFF);
    bytes.iter().find(|byte| !is_lead(byte)) == Some(&b'<')
}
