//! Single logout (SAML Core 3.7, Profiles 4.4). Every request is signed, and by default every answer.

pub(crate) mod request;

use alloc::{string::String, vec::Vec};

use sealwax_c14n::ns::{SAML, SAMLP};
use sealwax_c14n::{Error, Quoted, error};
use sealwax_dsig::{Allow, Random, Timestamp};
use sealwax_schemas::Validator;

use self::request::{LogoutRequest, Sender, significant};
use crate::assertion::name_id::NameId;
use crate::binding::Parameter;
use crate::binding::endpoint::{Binding, Endpoint, choose};
use crate::binding::message::Message;
use crate::binding::outgoing::Outgoing;
use crate::protocol::header::{Header, read_issuer};
use crate::protocol::status::{Signed, Status};
use crate::protocol::survey::Survey;
use crate::protocol::uris;
use crate::protocol::validity::REQUEST_LIFETIME;
use crate::protocol::values::expect_name;
use crate::protocol::writing::written;
use crate::state::pending::{PendingRequest, Purpose};
use crate::state::replay::Validated;
use crate::trust::decryption::Opener;
use crate::trust::party::{Directory, Party};
use crate::trust::peer::Peer;
use crate::trust::verified::Verified;

const REQUEST: (&str, &str) = (SAMLP, "LogoutRequest");
const RESPONSE: (&str, &str) = (SAMLP, "LogoutResponse");

/// Single logout between us and our peers, from [`ServiceProvider::single_logout`](crate::ServiceProvider::single_logout).
///
/// ```
/// use sealwax_saml::*;
///
/// fn answer(sp: &ServiceProvider, message: &Message, store: &dyn ReplayStore, key: &dyn SigningKey, now: Timestamp, random: &dyn Random) -> Result<Delivery, Error> {
///     let logout = sp.single_logout();
///     let request = match logout.validate_request(message, now) {
///         Ok(validated) => validated.allow_retry(store),
///         Err(refusal) => return logout.respond_to_refused(&refusal, now, random)?.sign(key),
///     };
///     // End each session for which `request.ends_login(issuer, name_id, session_indexes, issue_instant)`.
///     logout.respond(&request, &Status::success(), now, random)?.sign(key)
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SingleLogout<'a> {
    party: &'a Party,
    peers: &'a dyn Directory,
    binding: Option<Binding>,
}

impl<'a> SingleLogout<'a> {
    pub(crate) fn new(party: &'a Party, peers: &'a dyn Directory) -> Self {
        Self { party, peers, binding: None }
    }

    /// Sends by this binding. By default an answer goes back as its request came, and all else by Redirect,
    /// if the peer has that binding.
    #[must_use]
    pub fn with_binding(self, binding: Binding) -> Self {
        Self { binding: Some(binding), ..self }
    }

    /// Asks the peer with the entity ID `peer` to end a session, named as it was in the login.
    pub fn request(
        &self,
        peer: &str,
        name_id: &NameId,
        session_index: Option<&str>,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<(Outgoing, PendingRequest), Error> {
        self.request_sessions(peer, name_id, session_index, now, random)
    }

    /// As [`request`](Self::request), for all of a login's [session indexes](crate::Login::session_indexes).
    pub fn request_sessions<'i>(
        &self,
        peer: &str,
        name_id: &NameId,
        session_indexes: impl IntoIterator<Item = &'i str>,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<(Outgoing, PendingRequest), Error> {
        let (peer, session_indexes) = (self.peers.named_peer(peer)?, Vec::from_iter(session_indexes));
        if name_id.is_blank() && significant(session_indexes.iter().copied()).next().is_none() {
            return Err(error!(
                Config,
                "with a blank name and no session index, a logout could end other people's sessions"
            ));
        }
        let (binding, endpoint) = self.endpoint(peer, None, now)?;
        let header = Header::new(endpoint.url(), None, now, random)?;
        let expires_at = now.saturating_add(REQUEST_LIFETIME);
        let mut writer = header.write("samlp:LogoutRequest");
        writer.attribute("NotOnOrAfter", written(expires_at)).leaf("saml:Issuer", &self.party.entity_id);
        name_id.write(&mut writer);
        for index in session_indexes {
            writer.leaf("samlp:SessionIndex", index);
        }
        let outgoing = Outgoing::new(Parameter::Request, writer.finish()?, binding, endpoint.url(), peer.signing());
        Ok((outgoing, PendingRequest::logout(&header.id, &peer.entity_id, expires_at)))
    }

    /// Validates the answer to `pending`. A status other than Success is a [`Failure`](crate::Failure).
    pub fn validate_response(
        &self,
        message: &Message<'_>,
        pending: &PendingRequest,
        now: Timestamp,
    ) -> Result<Validated<LogoutResponse>, Error> {
        let survey = Survey::of(message.unverified_document(), RESPONSE, &mut Validator::new())?;
        let peer = self.peers.claimed_peer(pending.peer())?;
        let verified = peer.verify_message(message, survey.root_is_signed, now)?;
        let is_signed = verified.is_some();
        if !is_signed && !peer.allowed().contains(Allow::UnsignedLogoutResponse) {
            return Err(error!(
                Unsigned,
                "the LogoutResponse is not signed; have the peer sign logout messages, or allow \"unsigned-logout-response\" for it"
            ));
        }
        let mut reader = verified.as_ref().map_or(message.unverified_document(), Verified::document).reader();
        let root = reader.root()?;
        expect_name(root.element(), RESPONSE)?;
        let header = Header::read(root.element())?;
        let (mut issuer, mut status, mut children) = (String::new(), None, root.children());
        while let Some(child) = children.next_child()? {
            match child.name() {
                (SAML, "Issuer") => issuer = read_issuer(child)?,
                (SAMLP, "Status") => status = Some(Status::read(child)?),
                _ => {}
            }
        }
        peer.check_issuer("LogoutResponse", &issuer)?;
        header.check_destination(&[self.own_url()?], is_signed)?;
        let answered = header.in_response_to.ok_or_else(|| {
            error!(InResponseTo, "the LogoutResponse has no InResponseTo; expected {}", Quoted::new(pending.id()))
        })?;
        pending.check_answer("LogoutResponse", &answered)?;
        let entry = pending.claim(Purpose::Logout, now)?;
        let status = status
            .ok_or_else(|| error!(Schema, "the LogoutResponse has no Status"))?
            .expect_success(if is_signed { Signed::ForUs } else { Signed::No })?;
        Ok(Validated::new(LogoutResponse { issuer, status, is_signed }, [entry]))
    }

    /// Validates a peer's request to end sessions. It must be at most 10 minutes old.
    pub fn validate_request(&self, message: &Message<'_>, now: Timestamp) -> Result<Validated<LogoutRequest>, Error> {
        let mut validator = Validator::new();
        let survey = Survey::of(message.unverified_document(), REQUEST, &mut validator)?;
        let peer = self.peers.claimed_peer(&message.unverified_issuer().unwrap_or_default())?;
        let verified = peer.verify_message(message, survey.root_is_signed, now)?.ok_or_else(|| {
            error!(
                Unsigned,
                "the LogoutRequest is not signed, so anyone could have sent it; have the peer sign logout messages"
            )
        })?;
        let mut reader = verified.document().reader();
        let root = reader.root()?;
        expect_name(root.element(), REQUEST)?;
        let header = Header::read(root.element())?;
        header.check_destination(&[self.own_url()?], true)?;
        let mut children = root.children();
        let issuer = children.next_child()?.filter(|child| child.name() == (SAML, "Issuer")).map(read_issuer);
        let issuer = issuer.transpose()?.unwrap_or_default();
        peer.check_issuer("LogoutRequest", &issuer)?;

        let relay_state = message.relay_state().map(String::from);
        let sender = Sender { issuer, request_id: header.id, binding: message.binding(), relay_state };
        let opener = Opener::new(&self.party.decryption_keys, peer, validator, now);
        LogoutRequest::read(sender.clone(), &verified, peer.clock(now), opener)
            .map_err(|fault| fault.with_source(sender))
    }

    /// Answers a peer's request, and hands its RelayState back.
    pub fn respond(
        &self,
        request: &LogoutRequest,
        status: &Status,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<Outgoing, Error> {
        self.answer(request.sender(), status, now, random)
    }

    /// Answers with a failure if [`validate_request`](Self::validate_request) refused a request that the peer did sign for
    /// us, such as a stale one. The peer can then go on to its other services (SAML Profiles 4.4.3.4).
    ///
    /// Any other `refusal` is returned as it is.
    pub fn respond_to_refused(&self, refusal: &Error, now: Timestamp, random: &dyn Random) -> Result<Outgoing, Error> {
        let sender = core::error::Error::source(refusal).and_then(|source| source.downcast_ref());
        let status = Status::new(uris::STATUS_REQUESTER).with_subcode(uris::STATUS_REQUEST_DENIED);
        self.answer(sender.ok_or_else(|| refusal.clone())?, &status, now, random)
    }

    fn answer(&self, sender: &Sender, status: &Status, now: Timestamp, random: &dyn Random) -> Result<Outgoing, Error> {
        let peer = self.peers.named_peer(&sender.issuer)?;
        let (binding, endpoint) = self.endpoint(peer, sender.binding, now)?;
        let mut writer =
            Header::new(endpoint.response_url(), Some(&sender.request_id), now, random)?.write("samlp:LogoutResponse");
        status.write(writer.leaf("saml:Issuer", &self.party.entity_id));
        let outgoing =
            Outgoing::new(Parameter::Response, writer.finish()?, binding, endpoint.response_url(), peer.signing());
        Ok(sender.relay_state.iter().fold(outgoing, Outgoing::with_relay_state))
    }

    fn own_url(&self) -> Result<&str, Error> {
        self.party.logout_url.as_deref().ok_or_else(|| error!(Config, "set a logout URL before taking logout messages"))
    }

    fn endpoint<'p>(
        &self,
        peer: &'p Peer,
        preferred: Option<Binding>,
        now: Timestamp,
    ) -> Result<(Binding, &'p Endpoint), Error> {
        peer.check_metadata_is_current(now)?;
        let bindings = self.binding.as_ref().map_or(&Binding::ALL[..], core::slice::from_ref);
        choose(&peer.logout_endpoints, preferred.filter(|binding| bindings.contains(binding)).as_slice())
            .or_else(|| choose(&peer.logout_endpoints, bindings))
            .ok_or_else(|| error!(Config, "{} has no logout endpoint for {bindings:?}", Quoted::new(&peer.entity_id)))
    }
}

/// A peer's confirmation of a logout.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogoutResponse {
    issuer: String,
    status: Status,
    is_signed: bool,
}

impl LogoutResponse {
    /// The peer's entity ID.
    pub fn issuer(&self) -> &str {
        &self.issuer
    }

    /// Whether the peer signed it, as it must have without [`Allow::UnsignedLogoutResponse`]. If not, whoever saw our request can have written it.
    pub fn is_signed(&self) -> bool {
        self.is_signed
    }

    /// Success, perhaps with the subcode [`STATUS_PARTIAL_LOGOUT`](crate::uris::STATUS_PARTIAL_LOGOUT).
    pub fn status(&self) -> &Status {
        &self.status
    }
}
