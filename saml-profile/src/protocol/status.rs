//! The outcome that a response reports (SAML Core 3.2.2).

use alloc::{string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::{Cursor, Error, Quoted, Writer, error, ns::SAMLP};

use super::uris;
use super::values::required_token;

/// Status codes, from the most general to the most specific, and a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Status {
    codes: Vec<String>,
    message: Option<String>,
}

impl Status {
    /// Success.
    pub fn success() -> Self {
        Self::new(uris::STATUS_SUCCESS)
    }

    /// A top-level code, such as [`uris::STATUS_RESPONDER`]. Any other is written as a subcode of that one.
    pub fn new(code: impl Into<String>) -> Self {
        Self { codes: [code.into()].into(), message: None }
    }

    /// Adds a more specific code, such as [`uris::STATUS_NO_PASSIVE`].
    #[must_use]
    pub fn with_subcode(mut self, code: impl Into<String>) -> Self {
        self.codes.push(code.into());
        self
    }

    /// Sets the message.
    #[must_use]
    pub fn with_message(mut self, message: impl Into<String>) -> Self {
        self.message = Some(message.into());
        self
    }

    /// The codes. There is at least one.
    pub fn codes(&self) -> &[String] {
        &self.codes
    }

    /// The StatusMessage.
    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    /// Whether the top-level code is Success.
    pub fn is_success(&self) -> bool {
        self.codes.first().is_some_and(|code| code == uris::STATUS_SUCCESS)
    }

    pub(crate) fn read(status: Cursor<'_, '_>) -> Result<Self, Error> {
        let mut children = status.children();
        let mut codes = Vec::new();
        children.expect_child((SAMLP, "StatusCode"))?.for_each_event(|event| {
            if let sealwax_c14n::Event::Start(code) = event {
                codes.push(required_token(code, "Value")?);
            }
            Ok(())
        })?;
        let message = children.next_child()?.filter(|child| child.name() == (SAMLP, "StatusMessage"));
        Ok(Self { codes, message: message.map(Cursor::text).transpose()?.map(String::from) })
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        // SAML Core 3.2.2.2.
        let top_level =
            [uris::STATUS_SUCCESS, uris::STATUS_REQUESTER, uris::STATUS_RESPONDER, uris::STATUS_VERSION_MISMATCH];
        let lacks_top = self.codes.first().is_none_or(|code| !top_level.contains(&code.as_str()));
        let codes =
            lacks_top.then_some(uris::STATUS_RESPONDER).into_iter().chain(self.codes.iter().map(String::as_str));
        writer.open("samlp:Status");
        for code in codes.clone() {
            writer.open("samlp:StatusCode").attribute("Value", code);
        }
        for _ in codes {
            writer.close();
        }
        if let Some(message) = &self.message {
            writer.leaf("samlp:StatusMessage", message);
        }
        writer.close();
    }

    pub(crate) fn expect_success(self, signed: Signed) -> Result<Self, Error> {
        if self.is_success() {
            return Ok(self);
        }
        let failure = Failure { status: self, signed };
        Err(error!(Status, "{failure}; the peer's own log has the reason").with_source(failure))
    }
}

/// The peer's own report of a failure, inside an error with the code [`Status`](crate::ErrorCode::Status).
///
/// ```
/// use sealwax_saml::{Error, Failure, uris};
///
/// fn needs_interaction(error: &Error) -> bool {
///     Failure::of(error).is_some_and(|failure| failure.status().codes().iter().any(|code| code == uris::STATUS_NO_PASSIVE))
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    status: Status,
    signed: Signed,
}

/// What a signature says of a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signed {
    No,
    /// It may be an old one, or one that the peer made for someone else.
    ForAnother,
    ForUs,
}

impl Failure {
    /// The failure that `error` reports, if it is one.
    pub fn of(error: &Error) -> Option<&Self> {
        core::error::Error::source(error)?.downcast_ref()
    }

    /// The codes and the message.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// Whether the peer signed it, with our URL as its Destination and the pending request, if any, as its InResponseTo.
    /// Many do not, and then anyone could have sent it.
    pub fn is_signed(&self) -> bool {
        self.signed == Signed::ForUs
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let response = match self.signed {
            Signed::No => "unsigned response",
            Signed::ForAnother => "response, which is not signed for this URL and request,",
            Signed::ForUs => "signed response",
        };
        write!(f, "the {response} reports the status")?;
        self.status.codes.iter().take(4).try_for_each(|code| write!(f, " {}", Quoted::new(code)))?;
        self.status.message().map_or(Ok(()), |message| write!(f, " with the message {}", Quoted::new(message)))
    }
}

impl core::error::Error for Failure {}
