//! What every protocol message starts with (SAML Core 3.2).

use alloc::string::String;

use sealwax_c14n::{Cursor, Element, Error, Quoted, error};
use sealwax_dsig::Timestamp;

use super::near_miss::mismatch;
use super::uris;
use super::values::{required_time, required_token, token, token_content};

/// The attributes of a request's or response's root.
pub(crate) struct Header {
    pub(crate) id: String,
    pub(crate) issue_instant: Timestamp,
    pub(crate) destination: Option<String>,
    pub(crate) in_response_to: Option<String>,
}

impl Header {
    pub(crate) fn read(root: Element<'_>) -> Result<Self, Error> {
        check_version(root).and(Self::read_any_version(root))
    }

    pub(crate) fn read_any_version(root: Element<'_>) -> Result<Self, Error> {
        Ok(Self {
            id: required_token(root, "ID")?,
            issue_instant: required_time(root, "IssueInstant")?,
            destination: token(root, "Destination"),
            in_response_to: token(root, "InResponseTo"),
        })
    }

    /// SAML Bindings 3.4.5.2 and 3.5.5.2: a signed message must say where it was sent.
    pub(crate) fn check_destination(&self, urls: &[impl AsRef<str>], is_signed: bool) -> Result<(), Error> {
        match self.destination.as_deref() {
            Some(found) if !urls.iter().any(|url| url.as_ref() == found) => {
                let mismatch = mismatch(urls, found);
                Err(error!(Destination, "expected the Destination {mismatch}; register this exact URL with the peer"))
            }
            None if is_signed => Err(error!(
                Destination,
                "a signed message must have a Destination, and this one has none; expected {}",
                Quoted::new(urls.first().map_or("", AsRef::as_ref))
            )),
            _ => Ok(()),
        }
    }
}

/// SAML Core 4.1.
pub(crate) fn check_version(element: Element<'_>) -> Result<(), Error> {
    match required_token(element, "Version")?.as_str() {
        "2.0" => Ok(()),
        other => Err(error!(Profile, "expected SAML Version \"2.0\", found {}", Quoted::new(other))),
    }
}

/// SAML Profiles 4.1.4.2: an Issuer is an entity ID. Some providers say "unspecified", which denies nothing.
pub(crate) fn read_issuer(issuer: Cursor<'_, '_>) -> Result<String, Error> {
    match token(issuer.element(), "Format") {
        Some(format) if format != uris::NAME_ID_ENTITY && !format.ends_with(":nameid-format:unspecified") => {
            Err(error!(Issuer, "expected an Issuer in the entity format, found the format {}", Quoted::new(&format)))
        }
        _ => token_content(issuer),
    }
}
