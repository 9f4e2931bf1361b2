//! Whether the presenter may use the assertion (SAML Profiles 3, and the WS-Security SAML Token Profile 3.5).

use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use sealwax_c14n::{Error, Quoted, error};
use sealwax_dsig::{KeyInfo, PublicKey, Timestamp};

use super::service::Service;
use crate::assertion::Assertion;
use crate::assertion::statements::{AuthnStatement, SubjectConfirmation};
use crate::protocol::uris;
use crate::protocol::validity::{Clock, earliest};

/// How a presenter shows that it may use an assertion. It displays and parses as the end of its URI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// `bearer`: having it is enough.
    Bearer,
    /// `sender-vouches`: one signature by a trusted sender covers it and the payload.
    SenderVouches,
    /// `holder-of-key`: the key in it signed the payload, or is the TLS client's.
    HolderOfKey,
}

impl Method {
    /// The strongest first.
    pub(super) const ALL: [Self; 3] = [Self::HolderOfKey, Self::SenderVouches, Self::Bearer];

    pub(super) fn uri(self) -> &'static str {
        match self {
            Self::Bearer => uris::BEARER,
            Self::SenderVouches => uris::SENDER_VOUCHES,
            Self::HolderOfKey => uris::HOLDER_OF_KEY,
        }
    }

    pub(super) fn saml1_uri(self) -> &'static str {
        match self {
            Self::Bearer => "urn:oasis:names:tc:SAML:1.0:cm:bearer",
            Self::SenderVouches => "urn:oasis:names:tc:SAML:1.0:cm:sender-vouches",
            Self::HolderOfKey => "urn:oasis:names:tc:SAML:1.0:cm:holder-of-key",
        }
    }

    fn name(self) -> &'static str {
        self.uri().rsplit(':').next().unwrap_or_default()
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|method| method.name() == name);
        found.ok_or_else(|| {
            error!(Config, "expected bearer, sender-vouches or holder-of-key, found {}", Quoted::new(name))
        })
    }
}

/// What the carrier has proved.
pub(super) struct Evidence {
    tls_client_key: Option<PublicKey>,
    /// The holder's key, if that signed the payload. It is trusted only if its own confirmation holds.
    pub(super) payload_key: Option<PublicKey>,
    pub(super) is_vouched_for: bool,
}

pub(super) struct Confirmed {
    pub(super) method: Method,
    pub(super) end: Timestamp,
    /// Until when any of its confirmations could hold, and so until when a replay must be noticed.
    pub(super) latest_end: Timestamp,
}

impl Evidence {
    pub(super) fn new(tls_client_key: Option<PublicKey>) -> Self {
        Self { tls_client_key, payload_key: None, is_vouched_for: false }
    }

    /// One confirmation must hold. `too_old` can bring its end forward.
    pub(super) fn confirm(
        &self,
        assertion: &Assertion,
        service: &Service,
        too_old: Option<Timestamp>,
        clock: Clock,
    ) -> Result<Confirmed, Error> {
        let session_end = assertion.authn_statements().iter().filter_map(AuthnStatement::session_not_on_or_after).min();
        clock.check_window("session", None, session_end)?;
        let end_of = |confirmation: &SubjectConfirmation| {
            let end = earliest(confirmation.not_on_or_after(), assertion.conditions().not_on_or_after())?;
            earliest(Some(end), earliest(session_end, too_old))
        };
        let (all, mut first_fault) = (assertion.subject_confirmations(), None);
        if self.payload_key.is_some() && !service.methods.contains(&Method::HolderOfKey) {
            return Err(error!(Profile, "a holder's key signed the payload, and holder-of-key is not accepted here"));
        }
        let can_decide = |method: &Method| self.payload_key.is_none() || *method == Method::HolderOfKey;
        for method in Method::ALL.into_iter().filter(|method| service.methods.contains(method)).filter(can_decide) {
            for confirmation in all.iter().filter(|confirmation| confirmation.method() == method.uri()) {
                let checked = self.check(method, confirmation, service, clock);
                match checked.and_then(|()| end_of(confirmation).ok_or_else(never_expires)) {
                    Ok(end) => {
                        let latest_end = all.iter().filter_map(end_of).fold(end, Timestamp::max);
                        return Ok(Confirmed { method, end, latest_end });
                    }
                    Err(fault) => first_fault = first_fault.or(Some(fault)),
                }
            }
        }
        Err(first_fault.unwrap_or_else(|| {
            let expected: Vec<_> = service.methods.iter().map(|method| method.name()).collect();
            let found = Quoted::new(all.first().map_or("none", SubjectConfirmation::method));
            error!(Profile, "expected a subject confirmation by {}, found {found}", expected.join(" or "))
        }))
    }

    fn check(
        &self,
        method: Method,
        confirmation: &SubjectConfirmation,
        service: &Service,
        clock: Clock,
    ) -> Result<(), Error> {
        // These two keep the assertion of a browser login from being used as a token.
        confirmation.recipient().map_or(Ok(()), |found| service.check_recipient("assertion", found))?;
        if let Some(id) = confirmation.in_response_to() {
            let id = Quoted::new(id);
            return Err(error!(InResponseTo, "the assertion answers the login request {id}, so it is not a token"));
        }
        clock.check_window("subject confirmation", confirmation.not_before(), confirmation.not_on_or_after())?;
        let proven_key = self.payload_key.as_ref().or(self.tls_client_key.as_ref());
        match method {
            Method::SenderVouches if !self.is_vouched_for => Err(error!(
                Profile,
                "the assertion is sender-vouches, but no trusted sender's signature covers both it and a payload"
            )),
            Method::HolderOfKey if keys_of(confirmation).next().is_none() => Err(error!(
                Profile,
                "the assertion is holder-of-key, but has no KeyInfo with just one key, as a certificate or an RSAKeyValue"
            )),
            Method::HolderOfKey if !keys_of(confirmation).any(|key| Some(&key) == proven_key) => Err(error!(
                Profile,
                "the assertion is holder-of-key, but its key neither signed a payload nor is the TLS client's"
            )),
            _ => Ok(()),
        }
    }
}

fn never_expires() -> Error {
    error!(Profile, "the token would never expire; have the issuer set NotOnOrAfter")
}

pub(super) fn holder_keys(assertion: &Assertion) -> Vec<PublicKey> {
    assertion.subject_confirmations().iter().flat_map(keys_of).collect()
}

fn keys_of(confirmation: &SubjectConfirmation) -> impl Iterator<Item = PublicKey> {
    confirmation.key_infos().iter().filter_map(only_key)
}

/// SAML Core 2.4.1.3: a KeyInfo names one key. Of a chain, the authority's key must not count as the subject's.
fn only_key(key_info: &KeyInfo) -> Option<PublicKey> {
    let certified = key_info.certificates().iter().map(|certificate| certificate.public_key().ok());
    let mut keys = certified.chain(key_info.key_values().iter().cloned().map(Some));
    let first = keys.next()??;
    keys.all(|key| key.as_ref() == Some(&first)).then_some(first)
}
