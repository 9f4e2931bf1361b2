//! The reference that a browser brings in place of a Response (SAML Bindings 3.6).

use alloc::{string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::{Document, Error, error};
use sealwax_dsig::{DigestAlgorithm, base64};

use super::form;
use super::message::Message;

pub(crate) const BINDING: &str = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Artifact";
const MOST_PARAMETER_BYTES: usize = 16 << 10;

/// A `SAMLart`, for [`ServiceProvider::resolve_artifact`](crate::ServiceProvider::resolve_artifact). Anyone can make one up.
#[derive(Clone, PartialEq, Eq)]
pub struct Artifact {
    /// Section 3.6.4.2: the type 4, an endpoint's index, the SHA-1 of the issuer's entity ID, and a handle.
    bytes: [u8; 44],
    relay_state: Option<String>,
}

impl Artifact {
    /// Reads the query of a GET or the body of a POST. It gives `None` if there is no `SAMLart`.
    pub fn from_parameters(parameters: &[u8]) -> Result<Option<Self>, Error> {
        let names = ["SAMLart", "RelayState", "SAMLResponse"];
        let [Some(value), relay_state, response] =
            form::pick(parameters.strip_prefix(b"?").unwrap_or(parameters), names)?
        else {
            return Ok(None);
        };
        if response.is_some() {
            return Err(error!(Encoding, "there is both a SAMLart and a SAMLResponse parameter"));
        }
        if parameters.len() > MOST_PARAMETER_BYTES {
            return Err(error!(Limit, "the parameters of an artifact have over {MOST_PARAMETER_BYTES} bytes"));
        }
        let bytes: [u8; 44] = form::base64_value("SAMLart", value)?.try_into().map_err(|found: Vec<u8>| {
            error!(Encoding, "expected a SAML 2.0 artifact of 44 bytes, found {}", found.len())
        })?;
        match bytes {
            [0, 4, ..] => Ok(Some(Self { bytes, relay_state: relay_state.map(form::text).transpose()? })),
            [high, low, ..] => {
                Err(error!(Encoding, "expected an artifact of type 4, found {}", u16::from_be_bytes([high, low])))
            }
        }
    }

    /// The RelayState, which anyone can set. Send the request's ID as that, to find the pending request by.
    pub fn relay_state(&self) -> Option<&str> {
        self.relay_state.as_deref()
    }

    pub(crate) fn is_from(&self, entity_id: &str) -> bool {
        self.bytes.get(4..24) == Some(&DigestAlgorithm::Sha1.digest(entity_id.as_bytes()))
    }

    pub(crate) fn endpoint_index(&self) -> u32 {
        let [_, _, high, low, ..] = self.bytes;
        u16::from_be_bytes([high, low]).into()
    }

    pub(crate) fn encoded(&self) -> String {
        base64::encode(self.bytes)
    }

    /// What it stood for.
    pub(crate) fn message(&self, document: Document<'static>) -> Message<'static> {
        let mut message = Message::from_document(document);
        message.relay_state.clone_from(&self.relay_state);
        message
    }
}

/// Leaves out the value, which may still be worth a login.
impl fmt::Debug for Artifact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Artifact").finish_non_exhaustive()
    }
}
