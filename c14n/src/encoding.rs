//! From bytes to text: byte order marks, the XML declaration and character encodings.

use alloc::{borrow::Cow, string::String};

use crate::{Error, Position, Quoted, error, scan::is_space, trim};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Ascii,
    Latin1,
    Windows1252,
}

/// What windows-1252 has at 0x80 to 0x9F; NUL marks the five bytes that it leaves undefined.
const WINDOWS_1252: [char; 32] = [
    '€', '\0', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\0', 'Ž', '\0', //
    '\0', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\0', 'ž', 'Ÿ',
];

impl Encoding {
    /// XML 1.0, appendix F. The first bytes outrank the declaration, which editors do not update.
    pub(crate) fn detect(bytes: &[u8]) -> Result<Self, Error> {
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..] => {
                Err(error!(Encoding, "the input is UTF-32; save it as UTF-8"))
            }
            [0xEF, 0xBB, 0xBF, ..] => Ok(Self::Utf8),
            [0xFF, 0xFE, ..] | [b'<' | b' ' | b'\t' | b'\r' | b'\n', 0, ..] => Ok(Self::Utf16Le),
            [0xFE, 0xFF, ..] | [0, b'<' | b' ' | b'\t' | b'\r' | b'\n', ..] => Ok(Self::Utf16Be),
            [0x1F, 0x8B, ..] => Err(error!(Encoding, "the input is compressed with gzip; unpack it first")),
            _ => Ok(Declaration::read(bytes)?.encoding),
        }
    }

    fn from_label(label: &str) -> Result<Self, Error> {
        let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(label));
        // A label that could be read one byte at a time is not UTF-16: .NET writes it on UTF-8.
        if is(&["UTF-8", "UTF8", "UTF-16", "UTF-16LE", "UTF-16BE"]) {
            Ok(Self::Utf8)
        } else if is(&["US-ASCII", "ASCII"]) {
            Ok(Self::Ascii)
        } else if is(&["ISO-8859-1", "ISO_8859-1", "ISO8859-1", "latin1", "latin-1"]) {
            Ok(Self::Latin1)
        } else if is(&["windows-1252", "cp1252"]) {
            Ok(Self::Windows1252)
        } else {
            let label = Quoted::new(label);
            Err(error!(
                Encoding,
                "the declared encoding is {label}; expected UTF-8, UTF-16, ISO-8859-1 or windows-1252"
            ))
        }
    }

    /// The text, with its byte order mark if it has one.
    pub(crate) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
        self.decode_or_start(bytes).map_err(|start| self.undecodable(Position::of(&start, start.len())))
    }

    /// Fails with the text before the fault.
    pub(crate) fn decode_or_start(self, bytes: &[u8]) -> Result<Cow<'_, str>, Cow<'_, str>> {
        match self {
            Self::Utf8 => str::from_utf8(bytes)
                .map(Cow::Borrowed)
                .map_err(|_| bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()).into()),
            Self::Utf16Le => decode_utf16(bytes, u16::from_le_bytes),
            Self::Utf16Be => decode_utf16(bytes, u16::from_be_bytes),
            Self::Ascii | Self::Latin1 | Self::Windows1252 => collect(bytes.iter().map(|&byte| self.character(byte))),
        }
    }

    pub(crate) fn undecodable(self, position: Position) -> Error {
        let encoding = match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le | Self::Utf16Be => "UTF-16",
            Self::Ascii | Self::Latin1 | Self::Windows1252 => "the declared encoding",
        };
        let remedy = "keep the original bytes, or declare the encoding that they are in";
        error!(Encoding, "these bytes are not valid in {encoding}; {remedy}").at(position)
    }

    pub(crate) fn character(self, byte: u8) -> Option<char> {
        match (self, byte) {
            (Self::Ascii, 0x80..) => None,
            (Self::Windows1252, 0x80..=0x9F) => {
                WINDOWS_1252.get(usize::from(byte - 0x80)).copied().filter(|&c| c != '\0')
            }
            _ => Some(char::from(byte)),
        }
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'_, str>, Cow<'_, str>> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    collect(characters.chain(odd_byte.iter().map(|_| None)))
}

fn collect<'a>(characters: impl Iterator<Item = Option<char>>) -> Result<Cow<'a, str>, Cow<'a, str>> {
    let mut text = String::with_capacity(characters.size_hint().0);
    for c in characters {
        let Some(c) = c else { return Err(Cow::Owned(text)) };
        text.push(c);
    }
    Ok(Cow::Owned(text))
}

/// The XML declaration (XML 1.0, section 2.8), or its absence.
pub(crate) struct Declaration {
    encoding: Encoding,
    /// The offset at which the rest of the document starts.
    pub(crate) end: usize,
}

impl Declaration {
    /// Blank lines may come first: copying and templates add them, and they cannot change the meaning.
    pub(crate) fn read(bytes: &[u8]) -> Result<Self, Error> {
        let unmarked = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
        let start = bytes.len() - unmarked.len() + unmarked.iter().take_while(|&&byte| is_space(byte)).count();
        let body = bytes.get(start..).and_then(|rest| rest.strip_prefix(b"<?xml"));
        let Some(body) = body.filter(|body| body.first().copied().is_some_and(is_space)) else {
            return Ok(Self { encoding: Encoding::Utf8, end: start });
        };
        let malformed = |expected: &str| {
            let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            error!(MalformedXml, "in the XML declaration, expected {expected}").at(Position::of(before, start))
        };
        let length = body.windows(2).position(|pair| pair == b"?>").ok_or_else(|| malformed("\"?>\""))?;
        let mut rest =
            body.get(..length).and_then(|body| str::from_utf8(body).ok()).ok_or_else(|| malformed("ASCII"))?;
        if take_setting(&mut rest, "version") != Some("1.0") {
            return Err(malformed("version=\"1.0\""));
        }
        let label = take_setting(&mut rest, "encoding");
        if !matches!(take_setting(&mut rest, "standalone"), None | Some("yes" | "no")) || !trim(rest).is_empty() {
            return Err(malformed("only version, encoding and standalone (yes or no), in that order"));
        }
        let encoding = label.map_or(Ok(Encoding::Utf8), Encoding::from_label)?;
        Ok(Self { encoding, end: bytes.len() - body.len() + length + 2 })
    }
}

/// Takes ` name="value"` off the front of `rest`.
fn take_setting<'a>(rest: &mut &'a str, name: &str) -> Option<&'a str> {
    const SPACE: [char; 4] = [' ', '\t', '\n', '\r'];
    let after_name = rest.strip_prefix(SPACE)?.trim_start_matches(SPACE).strip_prefix(name)?;
    let quoted = after_name.trim_start_matches(SPACE).strip_prefix('=')?.trim_start_matches(SPACE);
    let quote = quoted.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (value, after) = quoted.strip_prefix(quote)?.split_once(quote)?;
    *rest = after;
    Some(value)
}
