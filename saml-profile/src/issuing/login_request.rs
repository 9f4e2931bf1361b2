//! An AuthnRequest that has been validated.

use alloc::{string::String, vec::Vec};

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
use crate::protocol::header::{Header, read_issuer};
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
        let header = Header::read(root.element())?;
        header.check_destination(&[&issuer.sso_url], verified.is_some())?;
        let stale_at = header.issue_instant.saturating_add(REQUEST_LIFETIME);
        party.peer.clock(now).check_window("AuthnRequest", Some(header.issue_instant), Some(stale_at))?;

        let mut request = Self::new(party.entity_id(), requested_acs(root.element(), party)?, AuthnRequest::new());
        request.options.forces_authentication = boolean(root.element(), "ForceAuthn")? == Some(true);
        request.options.is_passive = boolean(root.element(), "IsPassive")? == Some(true);
        let (mut sender, mut children) = (String::new(), root.children());
        while let Some(child) = children.next_child()? {
            match child.name() {
                (SAML, "Issuer") => sender = read_issuer(child)?,
                (SAML, "Subject") => request.subject = requested_subject(child)?,
                (SAMLP, "NameIDPolicy") => {
                    request.options.name_id_format = token(child.element(), "Format");
                    request.options.allows_create = boolean(child.element(), "AllowCreate")?;
                }
                (SAMLP, "RequestedAuthnContext") => request.options.authn_context = Some(requested_context(child)?),
                _ => {}
            }
        }
        party.peer.check_issuer("AuthnRequest", &sender)?;
        Ok(Self {
            id: Some(header.id),
            relay_state: message.relay_state().map(String::from),
            is_signed: verified.is_some(),
            ..request
        })
    }

    /// SAML Core 3.4.1.1 and 3.4.1.4: a request that cannot be met must be refused, not answered with something else.
    pub(super) fn check_satisfied_by(&self, claims: &Claims) -> Result<(), Error> {
        let unmet = |what: &str| {
            Err(error!(
                Profile,
                "the request asks for another {what} than the claims have; meet it, or refuse the request"
            ))
        };
        if self.subject.as_ref().is_some_and(|subject| !subject.matches(&claims.name_id)) {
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

fn requested_acs<'p>(root: Element<'_>, party: &'p RelyingParty) -> Result<(Binding, &'p Endpoint), Error> {
    let (url, index) = (token(root, "AssertionConsumerServiceURL"), number(root, "AssertionConsumerServiceIndex")?);
    let binding = match token(root, "ProtocolBinding").map(|uri| Binding::from_uri(&uri).ok_or(uri)).transpose() {
        // No response may use Redirect, so those who write it mean the request's own binding.
        Ok(binding) => binding.filter(|&binding| binding != Binding::Redirect),
        Err(uri) => {
            return Err(error!(
                Profile,
                "the request wants its answer by {}, and only POST is supported",
                Quoted::new(&uri)
            ));
        }
    };
    party.acs(url.as_deref(), index, binding)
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
