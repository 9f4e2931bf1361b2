//! Our own settings as a service, and whom it trusts.

use alloc::{string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::{Error, Quoted, error, trim};
use sealwax_dsig::{PublicKey, Timestamp};

use super::accepted::{Payload, Token};
use super::confirmation::Method;
use super::presentation::Presentation;
use super::unspent::Unspent;
use super::validate;
use crate::metadata::entity::Entity;
use crate::protocol::near_miss::mismatch;
use crate::trust::party::{Party, Peers};
use crate::trust::peer::Peer;
use crate::trust::settings::{decryption_settings, peer_settings};

/// An application that takes tokens. It keeps no state, so share it between threads. The [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Service {
    pub(super) party: Party,
    pub(super) recipient: Option<String>,
    pub(super) methods: Vec<Method>,
    pub(super) issuers: Peers<TokenIssuer>,
}

impl Service {
    /// `audience` is what tokens must name. Take it from configuration, never from a request.
    pub fn new(audience: &str) -> Self {
        Self { party: Party::new(audience), recipient: None, methods: Method::ALL.into(), issuers: Peers::new() }
    }

    /// Trusts an issuer, unless its entity ID is taken.
    pub fn add_issuer(&mut self, issuer: TokenIssuer) -> Result<(), Error> {
        self.issuers.add(issuer.entity_id().into(), issuer)
    }

    /// Trusts an issuer, in place of any with the same entity ID.
    #[must_use]
    pub fn with_issuer(mut self, issuer: TokenIssuer) -> Self {
        self.issuers.0.insert(issuer.entity_id().into(), issuer);
        self
    }

    /// Sets our URL. A token that names a Recipient must name this one, so without it all such tokens are refused.
    /// Do not give a URL at which you take SAML 2.0 logins: their assertions would pass as tokens.
    #[must_use]
    pub fn with_recipient(self, url: &str) -> Self {
        Self { recipient: Some(trim(url).into()), ..self }
    }

    /// Accepts only these ways of confirming the subject. The default is all three.
    #[must_use]
    pub fn accepting_only(self, methods: impl IntoIterator<Item = Method>) -> Self {
        Self { methods: methods.into_iter().collect(), ..self }
    }

    decryption_settings!();

    /// The audience that tokens must name.
    pub fn audience(&self) -> &str {
        &self.party.entity_id
    }

    /// Checks the signatures, the issuer, the audience, the times and the subject's confirmation.
    pub fn validate(&self, presentation: &Presentation<'_>, now: Timestamp) -> Result<Unspent<Token>, Error> {
        validate::token(self, presentation, now)
    }

    pub(super) fn check_recipient(&self, what: &str, found: &str) -> Result<(), Error> {
        let quoted = Quoted::new(found);
        match self.recipient.as_deref() {
            Some(expected) if expected == found => Ok(()),
            Some(expected) => {
                Err(error!(Destination, "expected the {what}'s Recipient to be {}", mismatch(&[expected], found)))
            }
            None => Err(error!(
                Destination,
                "the {what} is for the Recipient {quoted}; set that as this service's recipient only if it is its URL, and not one for SAML 2.0 logins"
            )),
        }
    }
}

/// One token service's keys, opt-ins and senders. They apply to no other.
///
/// ```
/// use sealwax_saml::token::{Sender, TokenIssuer};
/// use sealwax_saml::PublicKey;
///
/// fn behind_a_gateway(sts: PublicKey, gateway: PublicKey) -> TokenIssuer {
///     TokenIssuer::new("https://sts.example.org", [sts]).with_sender(Sender::new("gateway", [gateway]))
/// }
/// ```
#[derive(Clone, Debug)]
pub struct TokenIssuer {
    pub(super) peer: Peer,
    pub(super) senders: Vec<Sender>,
    pub(super) is_own_sender: bool,
    pub(super) requires_covered_assertion: bool,
    pub(super) max_assertion_age: Option<Duration>,
}

impl TokenIssuer {
    /// Trusts any of `keys` to sign assertions for `entity_id`.
    pub fn new(entity_id: &str, keys: impl IntoIterator<Item = PublicKey>) -> Self {
        Self::of(Peer::new(entity_id, keys))
    }

    /// Takes the keys of the entity's token service, or else of its identity provider, until the metadata expires.
    pub fn from_metadata(entity: &Entity) -> Result<Self, Error> {
        let roles = entity.token_service().into_iter().chain(entity.identity_provider());
        let peer = roles.map(|role| Peer::from_metadata(entity, role)).find(|peer| !peer.verifier.keys().is_empty());
        peer.map(Self::of).ok_or_else(|| match entity.token_service().or(entity.identity_provider()) {
            Some(role) => entity.no_signing_key(role),
            None => entity.unusable_as("token service or identity provider"),
        })
    }

    fn of(peer: Peer) -> Self {
        Self {
            peer,
            senders: Vec::new(),
            is_own_sender: false,
            requires_covered_assertion: false,
            max_assertion_age: None,
        }
    }

    peer_settings!();

    /// Accepts an assertion for at most this long after its IssueInstant, whatever end it states. This also bounds
    /// how long it stays in the replay store, so set it for issuers that your tenants run.
    #[must_use]
    pub fn with_max_assertion_age(self, age: Duration) -> Self {
        Self { max_assertion_age: Some(age), ..self }
    }

    /// Trusts a sender to sign the messages that carry this issuer's signed assertions, and to vouch for their subjects.
    #[must_use]
    pub fn with_sender(mut self, sender: Sender) -> Self {
        self.senders.push(sender);
        self
    }

    /// Refuses a message whose signature does not cover the assertion too. Otherwise a holder's payload passes with
    /// any assertion that names the same key, so set it unless the issuer checks that each subject holds its key.
    #[must_use]
    pub fn requiring_covered_assertion(self) -> Self {
        Self { requires_covered_assertion: true, ..self }
    }

    /// Trusts it as a sender too. Only then may an assertion lack a signature of its own, under this issuer's on the message.
    #[must_use]
    pub fn acting_as_sender(self) -> Self {
        Self { is_own_sender: true, ..self }
    }
}

/// A party that signs messages, with its own keys and opt-ins.
///
/// ```
/// use sealwax_saml::token::{Carrier, Payload, Presentation, Sender};
/// use sealwax_saml::{Document, Error, ReplayStore, Timestamp};
///
/// fn body(sender: &Sender, soap: &[u8], store: &dyn ReplayStore, now: Timestamp) -> Result<Payload, Error> {
///     let message = Presentation::from_document(Document::new(soap)?, Carrier::WsSecurity)?;
///     sender.validate(&message, now)?.single_use()?.check_replay(store)
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Sender {
    pub(super) peer: Peer,
    pub(super) allows_no_timestamp: bool,
    pub(super) max_message_age: Duration,
}

impl Sender {
    /// Trusts any of `keys`. `name` is your own for it, and comes back as [`Payload::sender`].
    pub fn new(name: &str, keys: impl IntoIterator<Item = PublicKey>) -> Self {
        Self::of(Peer::new(name, keys))
    }

    pub(super) fn of(peer: Peer) -> Self {
        Self { peer, allows_no_timestamp: false, max_message_age: Duration::from_secs(60 * 60) }
    }

    peer_settings!();

    /// Accepts its SOAP messages for at most this long after their Timestamp's Created. The default is an hour.
    #[must_use]
    pub fn with_max_message_age(self, age: Duration) -> Self {
        Self { max_message_age: age, ..self }
    }

    /// Takes its SOAP messages without a Timestamp. Such a body never expires and cannot be checked for replay,
    /// so it must carry a date and an ID that you check. A Timestamp that is there must still be signed and current.
    #[must_use]
    pub fn allowing_no_timestamp(self) -> Self {
        Self { allows_no_timestamp: true, ..self }
    }

    /// Validates a WS-Security message by this sender's signature alone. An assertion in it is not read.
    pub fn validate(&self, presentation: &Presentation<'_>, now: Timestamp) -> Result<Unspent<Payload>, Error> {
        validate::message(self, presentation, now)
    }
}
