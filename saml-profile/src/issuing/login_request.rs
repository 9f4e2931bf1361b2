//! An AuthnRequest that has been validated.

use alloc::{string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::ns::{SAML, SAMLP};
use sealwax_c14n::{Cursor, Element, Error, Quoted, error};
use sealwax_dsig::Timestamp;
use sealwax_schemas::Validator;

use super::claims::Claims;
use super::issuer::Issuer;
use super::relying_party::RelyingParty;
use crate::assertion::name_id::NameId;
use crate::binding::endpoint::{Binding, Endpoint};
use crate::binding::message::Message;
use crate::protocol::header::{Header, check_version, read_issuer};
use crate::protocol::status::Status;
use crate::protocol::survey::Survey;
use crate::protocol::uris;
use crate::protocol::validity::REQUEST_LIFETIME;
use crate::protocol::values::{boolean, expect_name, number, token, token_content};
use crate::sso::authn_context::{Comparison, RequestedAuthnContext};
use crate::sso::authn_request::AuthnRequest;
use crate::trust::verified::Verified;

const AUTHN_REQUEST: (&str, &str) = (SAMLP, "AuthnRequest");

/// Who wants a login, and the registered endpoint that the answer goes to.
///
/// Unless it [is signed](Self::is_signed), anyone could have written its options.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoginRequest {
    id: Option<String>,
    relying_party: String,
    pub(super) binding: Binding,
    acs_url: String,
    relay_state: Option<String>,
    is_signed: bool,
    options: AuthnRequest,
    subject: Option<NameId>,
}

/// The source of an error that deserves an answer.
#[derive(Debug)]
pub(super) struct Refused {
    pub(super) request: LoginRequest,
    pub(super) status: Status,
}

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} awaits an answer to this AuthnRequest", Quoted::new(&self.request.relying_party))
    }
}

impl core::error::Error for Refused {}

impl LoginRequest {
    /// Its ID, or `None` for an unsolicited login.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// The service provider's entity ID.
    pub fn relying_party(&self) -> &str {
        &self.relying_party
    }

    /// Where the answer goes.
    pub fn acs_url(&self) -> &str {
        &self.acs_url
    }

    /// The RelayState that the answer hands back.
    pub fn relay_state(&self) -> Option<&str> {
        self.relay_state.as_deref()
    }

    /// Whether the service provider signed it.
    pub fn is_signed(&self) -> bool {
        self.is_signed
    }

    /// What it asks for. Honouring ForceAuthn and IsPassive is up to you.
    pub fn options(&self) -> &AuthnRequest {
        &self.options
    }

    /// The user that it names. The answer must be about that user.
    pub fn subject(&self) -> Option<&NameId> {
        self.subject.as_ref()
    }

    /// Sets the RelayState, as an unsolicited login does to name a page.
    #[must_use]
    pub fn with_relay_state(self, relay_state: impl Into<String>) -> Self {
        Self { relay_state: Some(relay_state.into()), ..self }
    }

    /// Sets the request's ID, to answer a request that you know only by that, as a test does.
    #[must_use]
    pub fn with_id(self, id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    pub(super) fn new(relying_party: &str, (binding, acs): (Binding, &Endpoint), options: AuthnRequest) -> Self {
        let (relying_party, acs_url) = (relying_party.into(), acs.url().into());
        Self { id: None, relying_party, binding, acs_url, relay_state: None, is_signed: false, options, subject: None }
    }

    pub(super) fn validate(issuer: &Issuer, message: &Message<'_>, now: Timestamp) -> Result<Self, Error> {
        let survey = Survey::of(message.unverified_document(), AUTHN_REQUEST, &mut Validator::new())?;
        let party = issuer.relying_parties.claimed(&message.unverified_issuer().unwrap_or_default())?;
        party.peer.check_metadata_is_current(now)?;
        let verified = party.peer.verify_message(message, survey.root_is_signed, now)?;
        if verified.is_none() && !party.allows_unsigned_requests {
            return Err(error!(
                Unsigned,
                "the AuthnRequest is not signed, and {} must sign its requests",
                Quoted::new(party.entity_id())
            ));
        }
        let mut reader = verified.as_ref().map_or(message.unverified_document(), Verified::document).reader();
        let root = reader.root()?;
        expect_name(root.element(), AUTHN_REQUEST)?;
        let header = Header::read_any_version(root.element())?;
        header.check_destination(&[&issuer.sso_url], verified.is_some())?;
        let sender = root.bookmark().read(sender)?;
        party.peer.check_issuer("AuthnRequest", &sender)?;

        let (binding, unsupported) = requested_binding(root.element());
        let acs =
            requested_acs(root.element(), party, binding).map_err(|fault| unsupported.clone().unwrap_or(fault))?;
        let request = Self {
            id: Some(header.id),
            relay_state: message.relay_state().map(String::from),
            is_signed: verified.is_some(),
            ..Self::new(party.entity_id(), acs, AuthnRequest::new())
        };
        // From here on, a refusal has somewhere to go.
        let answered = |status: Status| |fault: Error| fault.with_source(Refused { request: request.clone(), status });
        let because = |code| answered(Status::new(uris::STATUS_REQUESTER).with_subcode(code));
        check_version(root.element()).map_err(answered(Status::new(uris::STATUS_VERSION_MISMATCH)))?;
        let (start, end) = (header.issue_instant, header.issue_instant.saturating_add(REQUEST_LIFETIME));
        let window = party.peer.clock(now).check_window("AuthnRequest", Some(start), Some(end));
        window.map_err(because(uris::STATUS_REQUEST_DENIED))?;
        unsupported.map_or(Ok(()), Err).map_err(because(uris::STATUS_UNSUPPORTED_BINDING))?;
        request.clone().with_options_of(root).map_err(because(uris::STATUS_REQUEST_UNSUPPORTED))
    }

    fn with_options_of(mut self, root: Cursor<'_, '_>) -> Result<Self, Error> {
        self.options.forces_authentication = boolean(root.element(), "ForceAuthn")? == Some(true);
        self.options.is_passive = boolean(root.element(), "IsPassive")? == Some(true);
        let mut children = root.children();
        while let Some(child) = children.next_child()? {
            match child.name() {
                (SAML, "Subject") => self.subject = requested_subject(child)?,
                (SAMLP, "NameIDPolicy") => {
                    self.options.name_id_format = token(child.element(), "Format");
                    self.options.allows_create = boolean(child.element(), "AllowCreate")?;
                }
                (SAMLP, "RequestedAuthnContext") => self.options.authn_context = Some(requested_context(child)?),
                _ => {}
            }
        }
        Ok(self)
    }

    /// SAML Core 3.3.4. What is left out means the same as its default (8.3.7).
    fn is_about(&self, subject: &NameId, claims: &Claims, issuer: &str) -> bool {
        let parts = |name: &NameId| {
            let format = name.format().unwrap_or(uris::NAME_ID_UNSPECIFIED);
            let (by, to) =
                (name.name_qualifier().unwrap_or(issuer), name.sp_name_qualifier().unwrap_or(&self.relying_party));
            ([name.value(), format, by, to].map(String::from), name.sp_provided_id().map(String::from))
        };
        let aliases = claims.aliases.iter().filter(|_| self.options.asks_for_another_format(subject));
        aliases.chain([&claims.name_id]).any(|name| parts(name) == parts(subject))
    }

    /// SAML Core 3.4.1.1 and 3.4.1.4: a request that cannot be met must be refused, not answered with something else.
    pub(super) fn check_satisfied_by(&self, claims: &Claims, issuer: &str) -> Result<(), Error> {
        let unmet = |what: &str| {
            Err(error!(
                Profile,
                "the request asks for another {what} than the claims have; meet it, or refuse the request"
            ))
        };
        if self.subject.as_ref().is_some_and(|subject| !self.is_about(subject, claims, issuer)) {
            return unmet("subject");
        }
        // The "encrypted" format demands an EncryptedID, which is never issued, so it stays unmet.
        let format = self.options.name_id_format().filter(|&format| format != uris::NAME_ID_UNSPECIFIED);
        if format.is_some() && format != claims.name_id.format() {
            return unmet("NameID format");
        }
        let exact = self.options.authn_context().filter(|context| context.comparison() == Comparison::Exact);
        if exact.is_some_and(|context| !context.classes().contains(&claims.authn_class)) {
            return unmet("authentication context");
        }
        Ok(())
    }
}

fn sender(root: Cursor<'_, '_>) -> Result<String, Error> {
    let mut children = root.children();
    while let Some(child) = children.next_child()? {
        if child.name() == (SAML, "Issuer") {
            return read_issuer(child);
        }
    }
    Ok(String::new())
}

/// With the fault, if it is one that we do not speak.
fn requested_binding(root: Element<'_>) -> (Option<Binding>, Option<Error>) {
    match token(root, "ProtocolBinding").map(|uri| Binding::from_uri(&uri).ok_or(uri)).transpose() {
        // No response may use Redirect, so those who write it mean the request's own binding.
        Ok(binding) => (binding.filter(|&binding| binding != Binding::Redirect), None),
        Err(uri) => (
            None,
            Some(error!(Profile, "the request wants its answer by {}, and only POST is supported", Quoted::new(&uri))),
        ),
    }
}

fn requested_acs<'p>(
    root: Element<'_>,
    party: &'p RelyingParty,
    binding: Option<Binding>,
) -> Result<(Binding, &'p Endpoint), Error> {
    party.acs(
        token(root, "AssertionConsumerServiceURL").as_deref(),
        number(root, "AssertionConsumerServiceIndex")?,
        binding,
    )
}

/// SAML Profiles 4.1.4.1: it may name a user, but may not say how that user is to be confirmed.
fn requested_subject(subject: Cursor<'_, '_>) -> Result<Option<NameId>, Error> {
    let (mut children, mut name_id) = (subject.children(), None);
    while let Some(child) = children.next_child()? {
        match child.name() {
            (SAML, "NameID") => name_id = Some(NameId::read(child)?),
            // Common toolkits add an empty bearer confirmation, which asks for what is sent anyway.
            (SAML, "SubjectConfirmation") if token(child.element(), "Method").as_deref() == Some(uris::BEARER) => {}
            _ => {
                return Err(error!(Profile, "the request's Subject may hold only a NameID, found {}", child.element()));
            }
        }
    }
    Ok(name_id)
}

fn requested_context(context: Cursor<'_, '_>) -> Result<RequestedAuthnContext, Error> {
    let name = token(context.element(), "Comparison").unwrap_or_else(|| "exact".into());
    let comparisons = [Comparison::Exact, Comparison::Minimum, Comparison::Maximum, Comparison::Better];
    let comparison = comparisons.into_iter().find(|comparison| comparison.name() == name);
    let comparison = comparison.ok_or_else(|| error!(Schema, "{} is not a Comparison", Quoted::new(&name)))?;
    let (mut children, mut classes) = (context.children(), Vec::new());
    while let Some(child) = children.next_child()? {
        if child.name() != (SAML, "AuthnContextClassRef") {
            return Err(error!(
                Profile,
                "only classes of authentication context can be requested, found {}",
                child.element()
            ));
        }
        classes.push(token_content(child)?);
    }
    Ok(RequestedAuthnContext::new(comparison, classes))
}
