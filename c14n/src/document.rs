//! Decoded input, ready to be read any number of times.

use alloc::{borrow::Cow, string::String};
use core::fmt;

use crate::encoding::{Declaration, Encoding};
use crate::{Error, Limits, Namespaces, Position, Reader, error, scan};

/// XML text whose size, encoding, declaration and characters are checked. A [`Reader`] checks the rest.
///
/// UTF-8 input is borrowed, not copied.
///
/// ```
/// let document = sealwax_c14n::Document::new(b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9</a>")?;
/// assert_eq!(document.reader().root()?.text()?, "é");
/// # Ok::<(), sealwax_c14n::Error>(())
/// ```
#[derive(Clone)]
pub struct Document<'a> {
    text: Cow<'a, str>,
    pub(crate) encoding: Encoding,
    /// The offset after the XML declaration.
    start: usize,
    limits: Limits,
    inherited: Namespaces,
}

impl<'a> Document<'a> {
    /// Decodes UTF-8, UTF-16, or a declared ISO-8859-1 or windows-1252, under [`Limits::message`].
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::with_limits(bytes, Limits::message())
    }

    /// Decodes as [`new`](Self::new) does, under other limits.
    pub fn with_limits(bytes: &'a [u8], limits: Limits) -> Result<Self, Error> {
        check_size(bytes.len(), limits)?;
        let encoding = Encoding::detect(bytes)?;
        Self::checked(encoding.decode(bytes)?, encoding, limits)
    }

    /// Takes text that is decoded already, whichever of those encodings it declares.
    pub fn from_text(text: impl Into<Cow<'a, str>>, limits: Limits) -> Result<Self, Error> {
        let text = text.into();
        check_size(text.len(), limits)?;
        Self::checked(text, Encoding::Utf8, limits)
    }

    /// For a [`Canonicalizer`](crate::Canonicalizer)'s output, whose characters were checked in its input.
    /// The Sealwax crates share this, and it is not API.
    #[doc(hidden)]
    pub fn from_canonical(text: String, limits: Limits) -> Self {
        let (limits, inherited) = (limits.with_input_bytes(usize::MAX), Namespaces::default());
        Self { text: text.into(), encoding: Encoding::Utf8, start: 0, limits, inherited }
    }

    fn checked(text: Cow<'a, str>, encoding: Encoding, limits: Limits) -> Result<Self, Error> {
        let start = Declaration::read(text.as_bytes())?.end;
        if let Some((offset, c)) = scan::forbidden_character(&text) {
            return Err(forbidden(c, Position::of(&text, offset)));
        }
        Ok(Self { text, encoding, start, limits, inherited: Namespaces::default() })
    }

    /// Reads the document as if it stood where these namespaces are in scope, as decrypted content does.
    #[must_use]
    pub fn inheriting(mut self, namespaces: Namespaces) -> Self {
        self.inherited = namespaces;
        self
    }

    /// Copies borrowed text, so that the document outlives its input.
    pub fn into_owned(self) -> Document<'static> {
        let Self { text, encoding, start, limits, inherited } = self;
        Document { text: Cow::Owned(text.into_owned()), encoding, start, limits, inherited }
    }

    /// A reader at the start of the document.
    pub fn reader(&self) -> Reader<'_> {
        Reader::new(&self.text, self.start, self.limits, &self.inherited)
    }

    /// The whole text, with its byte order mark and declaration. Spans are byte offsets into it.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The limits that it is read under.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// The most canonical output that this document may yield.
    pub fn output_limit(&self) -> usize {
        self.limits.output_bytes(self.text.len())
    }

    /// The line and column of a byte offset. This takes time in proportion to the offset.
    pub fn position(&self, offset: usize) -> Position {
        Position::of(&self.text, offset)
    }
}

/// Leaves out the text, which may be decrypted content.
impl fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("bytes", &self.text.len()).finish_non_exhaustive()
    }
}

pub(crate) fn forbidden(c: char, position: Position) -> Error {
    error!(MalformedXml, "XML cannot hold the character U+{:04X}", u32::from(c)).at(position)
}

fn check_size(bytes: usize, limits: Limits) -> Result<(), Error> {
    let most = limits.input_bytes();
    if bytes > most {
        return Err(error!(
            Limit,
            "the XML has {bytes} bytes and the limit is {most}; raise it if you expect this size"
        ));
    }
    Ok(())
}
