//! Byte searches, written so that the compiler turns them into vector instructions. WebAssembly wants size more.

const LANES: usize = 16;

/// The index of the first byte that is `wanted`, or the length of `bytes`.
///
/// `wanted` should be free of branches: join its comparisons with `|`, not `||`.
/// The Sealwax crates share this, and it is not API.
#[doc(hidden)]
#[cfg_attr(not(target_family = "wasm"), inline(always))]
pub fn find(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> usize {
    let (chunks, tail) = bytes.as_chunks::<LANES>();
    for (index, chunk) in chunks.iter().enumerate() {
        let mut hits = [0; LANES];
        for (hit, &byte) in hits.iter_mut().zip(chunk) {
            *hit = if wanted(byte) { 0xFF } else { 0 };
        }
        let hits = u128::from_le_bytes(hits);
        if hits != 0 {
            return index * LANES + hits.trailing_zeros() as usize / 8;
        }
    }
    chunks.len() * LANES + tail.iter().position(|&byte| wanted(byte)).unwrap_or(tail.len())
}

/// The first character that XML 1.0 (section 2.2) cannot hold, and its offset.
pub(crate) fn forbidden_character(text: &str) -> Option<(usize, char)> {
    // 0xEF starts U+FFFE and U+FFFF. A `str` has no surrogates.
    let suspect = |byte: u8| ((byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r')) | (byte == 0xEF);
    const BLOCK: usize = 256;
    for (index, block) in text.as_bytes().chunks(BLOCK).enumerate() {
        if !block.iter().fold(false, |found, &byte| found | suspect(byte)) {
            continue;
        }
        for (offset, _) in (index * BLOCK..).zip(block).filter(|&(_, &byte)| suspect(byte)) {
            let c = text.get(offset..).and_then(|rest| rest.chars().next()).unwrap_or('\0');
            if !is_xml_char(c) {
                return Some((offset, c));
            }
        }
    }
    None
}

pub(crate) fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}
