//! The one error type of every Sealwax crate.

use alloc::{boxed::Box, string::String, string::ToString, sync::Arc};
use core::fmt::{self, Write};

/// A refusal: a stable [`ErrorCode`], and a message for people.
///
/// The message is one line without control characters, whatever the input held.
/// It may quote unverified input, so escape it before it goes into HTML.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    code: ErrorCode,
    message: String,
    position: Option<Position>,
    source: Option<Arc<dyn core::error::Error + Send + Sync>>,
}

impl Error {
    /// Makes an error, as a signer, a key or a store of your own needs to.
    #[cold]
    pub fn new(code: ErrorCode, message: impl fmt::Display) -> Self {
        let message = Printable::new(&message.to_string()).to_string();
        Self(Box::new(Details { code, message, position: None, source: None }))
    }

    /// Says where in the document the fault is.
    #[must_use]
    pub fn at(mut self, position: Position) -> Self {
        self.0.position = Some(position);
        self
    }

    /// Attaches the value that [`core::error::Error::source`] returns.
    #[must_use]
    pub fn with_source(mut self, source: impl core::error::Error + Send + Sync + 'static) -> Self {
        self.0.source = Some(Arc::new(source));
        self
    }

    /// The kind of refusal. Match on this; the wording of messages may change.
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// What was expected and what was found, without the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the document the fault is, if it has one place.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(position) = self.0.position {
            write!(f, "{position}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

/// Why something was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorCode {
    /// The bytes are not text in a supported encoding, or their base64, deflate or form wrapping is broken.
    Encoding,
    /// The text is not namespace-well-formed XML 1.0, or has a DOCTYPE or a relative namespace URI.
    MalformedXml,
    /// The input is past one of the [`Limits`](crate::Limits).
    Limit,
    /// An element, attribute or value is not what the message's grammar allows there.
    Schema,
    /// There is no signature where one must be.
    Unsigned,
    /// An algorithm or key that is always refused.
    UnsupportedAlgorithm,
    /// An algorithm or key that an opt-in would pass.
    WeakAlgorithm,
    /// The signature does not name the expected element, or a path or ID does not name exactly one.
    Reference,
    /// No trusted key made the signature.
    UntrustedSignature,
    /// A trusted key made the signature, but the content has changed since.
    DigestMismatch,
    /// Encrypted content could not be opened.
    Decryption,
    /// The peer answered with a status other than Success.
    Status,
    /// The message is from another issuer than the expected one.
    Issuer,
    /// The assertion is meant for someone else.
    Audience,
    /// The message's Destination or Recipient is another endpoint.
    Destination,
    /// The message does not answer the pending request.
    InResponseTo,
    /// The validity period has not begun.
    NotYetValid,
    /// The validity period is over.
    Expired,
    /// The message was used before.
    Replay,
    /// Another rule of the profile is broken.
    Profile,
    /// The replay store is full or cannot be reached, so nothing can be accepted now.
    Store,
    /// The caller's own settings, keys or values cannot be used.
    Config,
    /// Something that the caller supplied failed: a sink, a signer or a source of randomness.
    External,
    /// The subject is authentic, but lacks a required role or claim.
    Forbidden,
}

impl ErrorCode {
    /// The code as the command line and the JavaScript package print it, such as `digest-mismatch`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Encoding => "encoding",
            Self::MalformedXml => "malformed-xml",
            Self::Limit => "limit",
            Self::Schema => "schema",
            Self::Unsigned => "unsigned",
            Self::UnsupportedAlgorithm => "unsupported-algorithm",
            Self::WeakAlgorithm => "weak-algorithm",
            Self::Reference => "reference",
            Self::UntrustedSignature => "untrusted-signature",
            Self::DigestMismatch => "digest-mismatch",
            Self::Decryption => "decryption",
            Self::Status => "status",
            Self::Issuer => "issuer",
            Self::Audience => "audience",
            Self::Destination => "destination",
            Self::InResponseTo => "in-response-to",
            Self::NotYetValid => "not-yet-valid",
            Self::Expired => "expired",
            Self::Replay => "replay",
            Self::Profile => "profile",
            Self::Store => "store",
            Self::Config => "config",
            Self::External => "external",
            Self::Forbidden => "forbidden",
        }
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// Makes an [`Error`] from the name of an [`ErrorCode`] and a format string.
///
/// ```
/// let error = sealwax_c14n::error!(Store, "no answer within {} ms", 200);
/// assert_eq!(error.code().as_str(), "store");
/// ```
#[macro_export]
macro_rules! error {
    ($code:ident, $($message:tt)+) => {
        $crate::Error::new($crate::ErrorCode::$code, ::core::format_args!($($message)+))
    };
}

/// A place in a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

impl Position {
    /// Counted on demand, so that reading pays nothing for it.
    pub(crate) fn of(text: &str, offset: usize) -> Self {
        let before = text.as_bytes().get(..offset).unwrap_or(text.as_bytes());
        let before = before.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(before);
        let mut position = Self { line: 1, column: 1 };
        let mut previous = 0;
        for &byte in before {
            match byte {
                b'\n' if previous == b'\r' => {}
                b'\n' | b'\r' => position = Self { line: position.line + 1, column: 1 },
                0x80..=0xBF => {}
                _ => position.column += 1,
            }
            previous = byte;
        }
        position
    }

    /// The line, counted from 1.
    pub fn line(self) -> usize {
        self.line
    }

    /// The character within the line, counted from 1.
    pub fn column(self) -> usize {
        self.column
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// Displays text with every character escaped that could steer a terminal or forge a log line.
#[derive(Clone, Copy, Debug)]
pub struct Printable<'a>(&'a str);

impl<'a> Printable<'a> {
    /// Wraps `text`.
    pub fn new(text: &'a str) -> Self {
        Self(text)
    }

    /// Whether `c` is a control, or an invisible character that breaks or reorders lines.
    pub fn escapes(c: char) -> bool {
        c.is_control()
            || matches!(c, '\u{61C}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{FEFF}')
            || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}')
    }
}

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .chars()
            .try_for_each(|c| if Self::escapes(c) { write!(f, "{}", c.escape_default()) } else { f.write_char(c) })
    }
}

/// Displays a value from the input in a message: in quotes, [`Printable`], and cut to 200 characters.
#[derive(Clone, Copy, Debug)]
pub struct Quoted<'a>(&'a str);

impl<'a> Quoted<'a> {
    /// Wraps `value`.
    pub fn new(value: &'a str) -> Self {
        Self(value)
    }
}

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(200).and_then(|(end, _)| self.0.get(..end)) {
            Some(start) => write!(f, "\"{}…\"", Printable(start)),
            None => write!(f, "\"{}\"", Printable(self.0)),
        }
    }
}
