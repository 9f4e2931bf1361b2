//! Standard output, refusals and the exit status.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, StdoutLock, Write};
use std::process::ExitCode;

use sealwax_saml::c14n::Printable;
use sealwax_saml::{Error, ErrorCode, Json};
use serde::Serialize;
use serde_json::json;

pub(crate) enum Failure {
    Refused(Error),
    /// Standard output could not be written.
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

pub(crate) struct Output {
    pub(crate) wants_json: bool,
    stdout: BufWriter<StdoutLock<'static>>,
}

impl Output {
    pub(crate) fn new(wants_json: bool) -> Self {
        Self { wants_json, stdout: BufWriter::with_capacity(64 * 1024, io::stdout().lock()) }
    }

    /// A document, exactly.
    pub(crate) fn bytes(&mut self, bytes: impl AsRef<[u8]>) -> io::Result<()> {
        self.stdout.write_all(bytes.as_ref())
    }

    /// A document that `write` makes piece by piece.
    pub(crate) fn stream(&mut self, write: impl FnOnce(&mut Sink<'_>) -> Result<(), Error>) -> Result<(), Failure> {
        let mut sink = Sink { output: self, written: Ok(()) };
        let result = write(&mut sink);
        sink.written?;
        Ok(result?)
    }

    /// A line for people, in which nothing can steer the terminal.
    pub(crate) fn line(&mut self, text: impl Display) -> io::Result<()> {
        writeln!(self.stdout, "{}", Printable::new(&text.to_string()))
    }

    /// A labelled line.
    pub(crate) fn field(&mut self, label: &str, value: impl Display) -> io::Result<()> {
        self.line(format_args!("{label:<13} {value}"))
    }

    pub(crate) fn optional_field(&mut self, label: &str, value: Option<impl Display>) -> io::Result<()> {
        value.map_or(Ok(()), |value| self.field(label, value))
    }

    pub(crate) fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        value.serialize(&mut serde_json::Serializer::with_formatter(&mut self.stdout, TerminalSafe))?;
        self.bytes("\n")
    }

    /// XML that we made: as it is, or as the `xml` field.
    pub(crate) fn xml(&mut self, xml: &str) -> io::Result<()> {
        if self.wants_json { self.json(&json!({ "xml": xml })) } else { self.bytes([xml, "\n"].concat()) }
    }

    pub(crate) fn finish(mut self, result: Result<(), Failure>) -> ExitCode {
        let (status, written) = match result {
            Ok(()) => (0, Ok(())),
            Err(Failure::Refused(error)) => {
                (if error.code() == ErrorCode::Config { 2 } else { 1 }, self.refusal(&error))
            }
            Err(Failure::Output(error)) => (0, Err(error)),
        };
        match written.and_then(|()| self.stdout.flush()) {
            // A reader such as `head` has seen enough.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
                ExitCode::from(2)
            }
            _ => ExitCode::from(status),
        }
    }

    fn refusal(&mut self, error: &Error) -> io::Result<()> {
        if !self.wants_json {
            return match error.code() {
                ErrorCode::Config => writeln!(io::stderr(), "error: {error}"),
                code => writeln!(io::stderr(), "refused ({code}): {error}"),
            };
        }
        self.json(&json!({ "error": Json::new(error) }))
    }
}

/// Keeps the reason why standard output failed, which `fmt::Error` cannot carry.
pub(crate) struct Sink<'o> {
    output: &'o mut Output,
    written: io::Result<()>,
}

impl fmt::Write for Sink<'_> {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.output.bytes(piece).map_err(|fault| self.written = Err(fault)).map_err(|()| fmt::Error)
    }
}

/// JSON escapes only the first 32 controls by itself.
struct TerminalSafe;

impl serde_json::ser::Formatter for TerminalSafe {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, writer: &mut W, fragment: &str) -> io::Result<()> {
        if fragment.bytes().fold(true, |plain, byte| plain & (byte < 0x7F)) {
            return writer.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|c| {
            if Printable::escapes(c) { write!(writer, "\\u{:04x}", u32::from(c)) } else { write!(writer, "{c}") }
        })
    }
}
