//! From a presentation to a token: the order of the checks, and which bytes each one reads.

use alloc::{borrow::Cow, vec::Vec};

use sealwax_c14n::ns::{SAML, SAML1};
use sealwax_c14n::{Document, Error, ErrorCode, Path, error};
use sealwax_dsig::Timestamp;
use sealwax_schemas::Validator;

use super::accepted::{Payload, Token};
use super::confirmation::{Evidence, holder_keys};
use super::envelope::Envelope;
use super::locate::{Located, Places};
use super::presentation::{Carrier, Presentation};
use super::service::{Sender, Service, TokenIssuer};
use super::soap::Soap;
use super::unspent::Unspent;
use super::{browser_post, saml1};
use crate::assertion::Assertion;
use crate::protocol::uris;
use crate::state::replay::{Kind, ReplayEntry};
use crate::trust::decryption::Opener;
use crate::trust::peer::Peer;
use crate::trust::verified::Verified;

pub(super) fn token(
    service: &Service,
    presentation: &Presentation<'_>,
    now: Timestamp,
) -> Result<Unspent<Token>, Error> {
    let (input, carrier) = (presentation.unverified_document(), presentation.carrier());
    let (places, message) = layout(presentation)?;
    let mut validator = Validator::new();
    let located = places.locate(input, &mut validator)?.ok_or_else(|| places.missing())?;
    let issuer = service.issuers.claimed(&located.claimed_issuer)?;
    let (peer, clock) = (&issuer.peer, issuer.peer.clock(now));

    // Every signature that is present must hold.
    let mut opener = Opener::new(&service.party.decryption_keys, peer, validator, now);
    let own = located.is_signed.then(|| read(&peer.verify(input, &located.path, now)?, &mut opener)).transpose()?;
    let mut evidence = Evidence::new(presentation.tls_client_key.clone());
    let (mut covering, mut payload) = (None, None);
    if let Some(message) = message {
        let signed = message.verify_by_any(input, &located, issuer, own.as_ref(), &mut evidence, now)?;
        (covering, payload) = (signed.assertion, Some(signed.payload));
    } else if carrier == Carrier::BrowserPost {
        covering = Some(browser_post::verify(input, service, peer, now)?);
    }
    let assertion = match (own, covering) {
        (Some(assertion), _) => assertion,
        // Without a signature of its own, only the issuer's key was tried on what covers it.
        (None, Some(covering)) => read(&covering, &mut opener)?,
        (None, None) => return Err(error!(Unsigned, "the Assertion is not signed; have the issuer sign it")),
    };

    peer.check_issuer("Assertion", assertion.issuer())?;
    assertion.conditions().check(service.audience(), clock)?;
    if carrier == Carrier::BrowserPost {
        browser_post::check_assertion(&assertion)?;
    }
    let too_old = issuer.max_assertion_age.map(|age| assertion.issue_instant().saturating_add(age));
    clock.check_window("assertion, going by its IssueInstant,", too_old.map(|_| assertion.issue_instant()), too_old)?;
    let confirmed = evidence.confirm(&assertion, service, too_old, clock)?;
    let last_moment = clock.last_moment(confirmed.latest_end);
    let entry = ReplayEntry::new(Kind::Assertion, assertion.issuer(), assertion.id(), now, last_moment);
    let (method, expires_at) = (confirmed.method, confirmed.end);
    let payload_is_bound = evidence.is_vouched_for || evidence.payload_key.is_some();
    let token = Token { assertion, carrier, method, expires_at, payload, payload_is_bound, added: Vec::new() };
    Ok(Unspent::token(token, entry))
}

pub(super) fn message(
    sender: &Sender,
    presentation: &Presentation<'_>,
    now: Timestamp,
) -> Result<Unspent<Payload>, Error> {
    let input = presentation.unverified_document();
    let (places, Some(Message::Soap(soap))) = layout(presentation)? else {
        return Err(error!(Profile, "expected a SOAP Envelope, found the carrier \"{}\"", presentation.carrier()));
    };
    places.locate(input, &mut Validator::new())?;
    Ok(Unspent::message(soap.verify(input, sender, None, now)?.payload))
}

/// Where the assertion is, with nothing verified.
pub(super) fn assertion_path(presentation: &Presentation<'_>) -> Result<Path, Error> {
    let (places, _) = layout(presentation)?;
    let located = places.locate(presentation.unverified_document(), &mut Validator::new())?;
    located.map(|located| located.path).ok_or_else(|| places.missing())
}

/// A carrier that has a payload.
enum Message {
    Envelope(Envelope),
    Soap(Soap),
}

/// What a message's signature covers.
pub(super) struct Signed {
    pub(super) payload: Payload,
    /// The assertion or its parent, if that is covered too.
    pub(super) assertion: Option<Verified<'static>>,
}

fn layout(presentation: &Presentation<'_>) -> Result<(Places, Option<Message>), Error> {
    let input = presentation.unverified_document();
    let under = |parent| Places { parent: Some(parent), ..Places::default() };
    match presentation.carrier() {
        Carrier::WsSecurity => Soap::read(presentation).map(|soap| (soap.places(), Some(Message::Soap(soap)))),
        _ if !presentation.signed_headers.is_empty() => {
            Err(error!(Profile, "signed SOAP headers are required, and the carrier is \"{}\"", presentation.carrier()))
        }
        Carrier::Envelope => Envelope::read(input).map(|it| (it.places(), Some(Message::Envelope(it)))),
        Carrier::Assertion => Ok((Places::default(), None)),
        Carrier::WsTrust => Ok((under(requested_token(input)?), None)),
        Carrier::BrowserPost => browser_post::survey(input).map(|()| (under(Path::root()), None)),
    }
}

/// Nothing else in a WS-Trust response is signed, so nothing else is read.
fn requested_token(input: &Document<'_>) -> Result<Path, Error> {
    let mut reader = input.reader();
    let root = reader.root()?;
    let (namespace, local) = root.name();
    let response = (namespace, "RequestSecurityTokenResponse");
    let path = if local == response.1 { Path::named_root(response) } else { Path::root().child(response) };
    Ok(path.child((namespace, "RequestedSecurityToken")))
}

impl Message {
    /// Tries each party that may sign the message: the subject, the issuer and the issuer's senders.
    fn verify_by_any(
        &self,
        input: &Document<'_>,
        located: &Located,
        issuer: &TokenIssuer,
        own: Option<&Assertion>,
        evidence: &mut Evidence,
        now: Timestamp,
    ) -> Result<Signed, Error> {
        let mut faults = Vec::new();
        let keys = own.map(holder_keys).unwrap_or_default();
        if !keys.is_empty() {
            let verifier = issuer.peer.verifier.clone().with_keys(keys);
            let peer = Peer { verifier, clock_skew: issuer.peer.clock_skew, ..Peer::new("", []) };
            let covered = issuer.requires_covered_assertion.then_some(&located.path);
            match self.verify(input, &Sender::of(peer), covered, now) {
                Ok(mut signed) => {
                    signed.payload.sender = None;
                    evidence.payload_key = Some(signed.payload.signature.key().clone());
                    return Ok(signed);
                }
                Err(fault) => faults.push(fault),
            }
        }
        let has =
            |assertion: &Assertion, method| assertion.subject_confirmations().iter().any(|it| it.method() == method);
        let must_cover = issuer.requires_covered_assertion
            || own.is_none_or(|own| has(own, uris::SENDER_VOUCHES) && !has(own, uris::BEARER));
        let itself = issuer.is_own_sender.then(|| Cow::Owned(Sender::of(issuer.peer.clone())));
        let others = issuer.senders.iter().filter(|_| own.is_some()).map(Cow::Borrowed);
        for sender in others.chain(itself) {
            let verified = match self.verify(input, &sender, Some(&located.path), now) {
                Err(fault) if fault.code() == ErrorCode::Reference && !must_cover => {
                    self.verify(input, &sender, None, now)
                }
                covering => covering,
            };
            match verified {
                Ok(signed) => {
                    evidence.is_vouched_for = signed.assertion.is_some();
                    return Ok(signed);
                }
                Err(fault) => faults.push(fault),
            }
        }
        // The most telling fault is one from after a key has matched.
        Err(faults.into_iter().min_by_key(|fault| fault.code() == ErrorCode::UntrustedSignature).unwrap_or_else(|| {
            match own {
                Some(_) => error!(
                    UntrustedSignature,
                    "no key is trusted to sign the message: the assertion names no holder's key, and its issuer has no sender"
                ),
                None => error!(
                    Unsigned,
                    "the Assertion has no signature of its own; have the issuer sign it, or trust the issuer as the message's sender"
                ),
            }
        }))
    }

    fn verify(
        &self,
        input: &Document<'_>,
        sender: &Sender,
        assertion: Option<&Path>,
        now: Timestamp,
    ) -> Result<Signed, Error> {
        match self {
            Self::Envelope(envelope) => envelope.verify(input, &sender.peer, assertion.is_some(), now),
            Self::Soap(soap) => soap.verify(input, sender, assertion, now),
        }
    }
}

/// Reads the assertion that is the root of `source`, or else the one among the root's children.
fn read(source: &Verified<'_>, opener: &mut Opener<'_>) -> Result<Assertion, Error> {
    let mut reader = source.document().reader();
    let root = reader.root()?;
    match root.name() {
        (SAML, "Assertion") => return Assertion::read(root, source, opener),
        (SAML1, "Assertion") => return saml1::read(root, source),
        _ => {}
    }
    let mut children = root.children();
    while let Some(child) = children.next_child()? {
        match child.name() {
            (SAML, "Assertion") => return Assertion::read(child, source, opener),
            (SAML1, "Assertion") => return saml1::read(child, source),
            _ => {}
        }
    }
    Err(error!(Profile, "what is signed holds no assertion"))
}
