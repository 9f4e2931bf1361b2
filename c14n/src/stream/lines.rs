//! Keeping count of lines and columns in text that is dropped.

use crate::Position;

impl Position {
    /// The Sealwax crates share this, and it is not API.
    #[doc(hidden)]
    pub const START: Self = Self { line: 1, column: 1 };

    /// Where `text` ends, if it starts here. It must not start between a CR and its LF.
    pub(super) fn after(self, text: &str) -> Self {
        let bytes = text.as_bytes();
        let characters = |line: &[u8]| count(line, |byte| !(0x80..0xC0).contains(&byte));
        let (feeds, returns) = (count(bytes, |byte| byte == b'\n'), count(bytes, |byte| byte == b'\r'));
        let returns = if returns > 0 { returns - text.matches("\r\n").count() } else { 0 };
        if feeds + returns == 0 {
            return Self { line: self.line, column: self.column.saturating_add(characters(bytes)) };
        }
        let last_line = bytes.rsplit(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default();
        Self { line: self.line.saturating_add(feeds + returns), column: 1 + characters(last_line) }
    }

    /// This position, which is at or after `from`, once `from` has moved to `to`.
    pub(super) fn moved(self, from: Self, to: Self) -> Self {
        match self.line.saturating_sub(from.line) {
            0 => Self { line: to.line, column: to.column.saturating_add(self.column.saturating_sub(from.column)) },
            lines => Self { line: to.line.saturating_add(lines), column: self.column },
        }
    }
}

/// Sums in bytes, which the compiler turns into vector instructions.
#[inline(always)]
fn count(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> usize {
    let in_block = |block: &[u8]| block.iter().fold(0u8, |sum, &byte| sum.wrapping_add(wanted(byte).into()));
    bytes.chunks(224).map(|block| usize::from(in_block(block))).sum()
}
