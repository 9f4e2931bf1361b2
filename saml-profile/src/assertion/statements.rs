//! Subject confirmations and authentication statements (SAML Core 2.4.1 and 2.7.2).

use alloc::{string::String, vec::Vec};

use sealwax_c14n::ns::{DS, SAML};
use sealwax_c14n::{Cursor, Error};
use sealwax_dsig::{KeyInfo, Timestamp};

use crate::protocol::uris;
use crate::protocol::values::{required_time, required_token, string, time, token, token_content};

/// One way in which a presenter may show that it is the subject, and the limits on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubjectConfirmation {
    pub(crate) method: String,
    pub(crate) not_before: Option<Timestamp>,
    pub(crate) not_on_or_after: Option<Timestamp>,
    pub(crate) recipient: Option<String>,
    pub(crate) in_response_to: Option<String>,
    pub(crate) address: Option<String>,
    pub(crate) key_infos: Vec<KeyInfo>,
}

impl SubjectConfirmation {
    /// The method's URI, such as [`uris::BEARER`].
    pub fn method(&self) -> &str {
        &self.method
    }

    /// From when it may be presented.
    pub fn not_before(&self) -> Option<Timestamp> {
        self.not_before
    }

    /// From when it may no longer be presented.
    pub fn not_on_or_after(&self) -> Option<Timestamp> {
        self.not_on_or_after
    }

    /// Where it may be presented.
    pub fn recipient(&self) -> Option<&str> {
        self.recipient.as_deref()
    }

    /// The request that it answers.
    pub fn in_response_to(&self) -> Option<&str> {
        self.in_response_to.as_deref()
    }

    /// The network address that it should come from. It is not checked, because proxies change addresses.
    pub fn address(&self) -> Option<&str> {
        self.address.as_deref()
    }

    /// For holder-of-key, the subject's keys.
    pub fn key_infos(&self) -> &[KeyInfo] {
        &self.key_infos
    }

    pub(crate) fn new(method: String) -> Self {
        Self {
            method,
            not_before: None,
            not_on_or_after: None,
            recipient: None,
            in_response_to: None,
            address: None,
            key_infos: Vec::new(),
        }
    }

    pub(crate) fn read(element: Cursor<'_, '_>) -> Result<Self, Error> {
        let mut confirmation = Self::new(required_token(element.element(), "Method")?);
        let mut children = element.children();
        while let Some(child) = children.next_child()? {
            if child.name() == (SAML, "SubjectConfirmationData") {
                confirmation.read_data(child)?;
            }
        }
        Ok(confirmation)
    }

    fn read_data(&mut self, data: Cursor<'_, '_>) -> Result<(), Error> {
        let element = data.element();
        self.not_before = time(element, "NotBefore")?;
        self.not_on_or_after = time(element, "NotOnOrAfter")?;
        self.recipient = token(element, "Recipient");
        self.in_response_to = token(element, "InResponseTo");
        self.address = token(element, "Address");
        let mut children = data.children();
        while let Some(child) = children.next_child()? {
            if self.method == uris::HOLDER_OF_KEY && child.name() == (DS, "KeyInfo") {
                self.key_infos.push(KeyInfo::read(child)?);
            }
        }
        Ok(())
    }
}

/// When and how the subject authenticated, and the session that this began at the issuer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AuthnStatement {
    pub(crate) authn_instant: Timestamp,
    pub(crate) session_index: Option<String>,
    pub(crate) session_not_on_or_after: Option<Timestamp>,
    pub(crate) class: Option<String>,
    pub(crate) authenticating_authorities: Vec<String>,
}

impl AuthnStatement {
    /// When the subject authenticated, which may be long before this login.
    pub fn authn_instant(&self) -> Timestamp {
        self.authn_instant
    }

    /// The issuer's name for the session, which single logout needs.
    pub fn session_index(&self) -> Option<&str> {
        self.session_index.as_deref()
    }

    /// When a session that rests on this statement must end.
    pub fn session_not_on_or_after(&self) -> Option<Timestamp> {
        self.session_not_on_or_after
    }

    /// How the subject authenticated: the AuthnContextClassRef.
    pub fn class(&self) -> Option<&str> {
        self.class.as_deref()
    }

    /// Other providers that took part.
    pub fn authenticating_authorities(&self) -> &[String] {
        &self.authenticating_authorities
    }

    pub(crate) fn read(statement: Cursor<'_, '_>) -> Result<Self, Error> {
        let element = statement.element();
        let mut read = Self {
            authn_instant: required_time(element, "AuthnInstant")?,
            session_index: string(element, "SessionIndex"),
            session_not_on_or_after: time(element, "SessionNotOnOrAfter")?,
            class: None,
            authenticating_authorities: Vec::new(),
        };
        let mut children = statement.children();
        while let Some(child) = children.next_child()? {
            if child.name() != (SAML, "AuthnContext") {
                continue;
            }
            let mut parts = child.children();
            while let Some(part) = parts.next_child()? {
                match part.name() {
                    (SAML, "AuthnContextClassRef") => read.class = Some(token_content(part)?),
                    (SAML, "AuthenticatingAuthority") => read.authenticating_authorities.push(token_content(part)?),
                    _ => {}
                }
            }
        }
        Ok(read)
    }
}
