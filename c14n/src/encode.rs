//! From text back to the bytes of a document's own encoding.

use alloc::vec::Vec;

use crate::encoding::Encoding;
use crate::{Document, Error, error};

impl Document<'_> {
    /// Encodes `text` as this document was encoded, so that an edited copy keeps all its other bytes.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, Error> {
        self.encoding.encode(text)
    }
}

impl Encoding {
    fn encode(self, text: &str) -> Result<Vec<u8>, Error> {
        let byte = |c: char| {
            let same = u8::try_from(c).into_iter();
            same.chain(0x80..=0x9F)
                .find(|&byte| self.character(byte) == Some(c))
                .ok_or_else(|| error!(Encoding, "the document's encoding cannot hold U+{:04X}", u32::from(c)))
        };
        match self {
            Self::Utf8 => Ok(text.into()),
            Self::Utf16Le => Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Self::Utf16Be => Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Self::Ascii | Self::Latin1 | Self::Windows1252 => text.chars().map(byte).collect(),
        }
    }
}
