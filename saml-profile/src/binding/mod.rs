//! Carrying messages: the HTTP-Redirect, HTTP-POST, POST-SimpleSign and Artifact bindings.

#[cfg(feature = "artifact")]
pub(crate) mod artifact;
pub(crate) mod blocking;
pub(crate) mod deflate;
pub(crate) mod endpoint;
pub(crate) mod form;
pub(crate) mod message;
pub(crate) mod outgoing;
pub(crate) mod pasted;
pub(crate) mod post_form;
pub(crate) mod return_urls;
pub(crate) mod signing;

use alloc::vec::Vec;

/// The parameter that carries the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Request,
    Response,
}

impl Parameter {
    fn name(self) -> &'static str {
        match self {
            Self::Request => "SAMLRequest",
            Self::Response => "SAMLResponse",
        }
    }

    /// What a binding's signature covers. For Redirect the values are as the query has them
    /// (SAML Bindings 3.4.4.1); for SimpleSign they are decoded (its section 2.5).
    fn signed_bytes(self, message: &[u8], relay_state: Option<&[u8]>, algorithm: &[u8]) -> Vec<u8> {
        let relay_label: &[u8] = if relay_state.is_some() { b"&RelayState=" } else { b"" };
        [self.name().as_bytes(), b"=", message, relay_label, relay_state.unwrap_or_default(), b"&SigAlg=", algorithm]
            .concat()
    }
}
