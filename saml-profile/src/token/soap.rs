//! A SOAP message under WS-Security 1.1: one signature over the Body and the Timestamp.

use alloc::vec::Vec;
use core::time::Duration;

use sealwax_c14n::ns::{DS, SOAP, SOAP12, WSSE, WSU};
use sealwax_c14n::{Cursor, Document, Element, Error, Event, Path, Quoted, error, trim};
use sealwax_dsig::{Certificate, Timestamp, VerifiedOctets, base64};

use super::accepted::Payload;
use super::locate::Places;
use super::presentation::Presentation;
use super::service::Sender;
use super::validate::Signed;
use crate::protocol::values::{hex, token};
use crate::state::replay::{Kind, ReplayEntry};
use crate::trust::verified::Verified;

pub(super) const X509_TOKEN: &str =
    "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-x509-token-profile-1.0#X509v3";
/// For a Timestamp without Expires, and for those that we write.
pub(super) const DEFAULT_LIFETIME: Duration = Duration::from_secs(5 * 60);
pub(super) const TIMESTAMP: (&str, &str) = (WSU, "Timestamp");
const MOST_CERTIFICATES: usize = 16;

/// Unverified: where a message's parts must be.
pub(super) struct Soap {
    security: Path,
    body: Path,
    headers: Vec<Path>,
    /// Anywhere in the Header, so that hiding a signed one does not make a message timeless.
    has_timestamp: bool,
    /// From BinarySecurityTokens. Like KeyInfo's, they count only through a chain.
    certificates: Vec<Certificate>,
}

impl Soap {
    pub(super) fn read(presentation: &Presentation<'_>) -> Result<Self, Error> {
        let mut reader = presentation.unverified_document().reader();
        let root = reader.root()?;
        let namespace = alloc::string::String::from(root.name().0);
        let envelope = Path::named_root((&namespace, "Envelope"));
        let header = envelope.clone().child((&namespace, "Header"));
        let mut soap = Self {
            security: header.clone().child((WSSE, "Security")),
            body: envelope.child((&namespace, "Body")),
            headers: presentation
                .signed_headers
                .iter()
                .map(|(uri, local)| header.clone().child((uri, local)))
                .collect(),
            has_timestamp: false,
            certificates: Vec::new(),
        };
        let mut children = root.children();
        match children.next_child()? {
            Some(header) if header.name() == (&namespace, "Header") => {
                soap.read_header(header, presentation.actor.as_deref())?
            }
            _ => {
                return Err(error!(
                    Unsigned,
                    "the SOAP Envelope does not start with a Header; have the sender sign it"
                ));
            }
        }
        children.expect_child((&namespace, "Body"))?;
        children.expect_end()?;
        Ok(soap)
    }

    fn read_header(&mut self, header: Cursor<'_, '_>, actor: Option<&str>) -> Result<(), Error> {
        header.for_each_event(|event| {
            let Event::Start(element) = event else { return Ok(()) };
            if (element.depth(), element.name()) == (3, (WSSE, "Security")) {
                check_actor(element, actor)?;
            }
            self.has_timestamp |= element.name() == TIMESTAMP;
            if element.name() == (WSSE, "BinarySecurityToken")
                && token(element, "ValueType").is_some_and(|kind| kind == X509_TOKEN)
            {
                if self.certificates.len() == MOST_CERTIFICATES {
                    return Err(error!(Limit, "the Header has more than {MOST_CERTIFICATES} certificates"));
                }
                let text = element.bookmark().read(|token| token.text())?;
                let certificate = base64::decode(text.as_bytes()).and_then(|der| Certificate::from_der(&der));
                self.certificates.push(certificate.map_err(|fault| error!(Schema, "in BinarySecurityToken, {fault}"))?);
            }
            Ok(())
        })
    }

    pub(super) fn places(&self) -> Places {
        Places {
            parent: Some(self.security.clone()),
            payload: Some(self.body.clone()),
            signature: Some(self.signature()),
        }
    }

    fn signature(&self) -> Path {
        self.security.clone().child((DS, "Signature"))
    }

    /// `assertion` is where the assertion is, if the signature must cover it too.
    pub(super) fn verify(
        &self,
        input: &Document<'_>,
        sender: &Sender,
        assertion: Option<&Path>,
        now: Timestamp,
    ) -> Result<Signed, Error> {
        let timestamp = self.has_timestamp.then(|| self.security.clone().child(TIMESTAMP));
        let parts = [&self.body].into_iter().chain(&timestamp).chain(assertion).chain(&self.headers);
        let parts: Vec<_> = parts.cloned().collect();
        let peer = &sender.peer;
        let mut verified =
            peer.verify_parts(input, &self.signature(), &parts, &self.certificates, now, None)?.into_iter();
        let body = verified.next().ok_or_else(|| error!(Reference, "the Body is not signed"))?;
        let timestamp = timestamp.and_then(|_| verified.next());
        let assertion = assertion.and_then(|_| verified.next()).map(Verified::from_octets);

        let mut payload = Payload::new(body.document().clone(), body.signature(), peer);
        payload.headers = verified.collect();
        match timestamp {
            Some(timestamp) => {
                let (clock, (created, expires)) = (peer.clock(now), read_timestamp(&timestamp)?);
                // Otherwise any holder of a token could fill the replay store for good.
                let expires = expires.min(created.saturating_add(sender.max_message_age));
                clock.check_window("message's Timestamp", Some(created), Some(expires))?;
                let id = hex(body.signature_fingerprint());
                let entry = ReplayEntry::new(Kind::Message, "", &id, now, clock.last_moment(expires));
                (payload.window, payload.entry) = (Some((created, expires)), Some(entry));
            }
            None if sender.allows_no_timestamp => {}
            None => {
                return Err(error!(
                    Profile,
                    "the message has no Timestamp, so it could be replayed for ever; have the sender sign one, or allow no timestamp for this sender"
                ));
            }
        }
        Ok(Signed { payload, assertion })
    }
}

/// WS-Security 1.1, section 5. The attribute is not signed, so it only ever causes a refusal.
fn check_actor(security: Element<'_>, own: Option<&str>) -> Result<(), Error> {
    const ANYONE: [&str; 4] = [
        "",
        "http://schemas.xmlsoap.org/soap/actor/next",
        "http://www.w3.org/2003/05/soap-envelope/role/next",
        "http://www.w3.org/2003/05/soap-envelope/role/ultimateReceiver",
    ];
    let mut actors = security.attribute_in(SOAP, "actor").into_iter().chain(security.attribute_in(SOAP12, "role"));
    match actors.find(|actor| !ANYONE.contains(&trim(actor)) && Some(trim(actor)) != own) {
        Some(actor) => Err(error!(
            Destination,
            "the Security header is for the actor {}; if that is this service, say that it acts as such",
            Quoted::new(&actor)
        )),
        None => Ok(()),
    }
}

/// WS-Security 1.1, section 10, with Created required as the Basic Security Profile has it.
fn read_timestamp(timestamp: &VerifiedOctets) -> Result<(Timestamp, Timestamp), Error> {
    let mut reader = timestamp.document().reader();
    let mut children = reader.root()?.children();
    let (mut created, mut expires) = (None, None);
    while let Some(child) = children.next_child()? {
        let slot = match child.name() {
            (WSU, "Created") => &mut created,
            (WSU, "Expires") => &mut expires,
            _ => continue,
        };
        let time: Timestamp = child.text()?.parse().map_err(|fault| error!(Schema, "in the Timestamp, {fault}"))?;
        if slot.replace(time).is_some() {
            return Err(error!(Schema, "the Timestamp has Created or Expires twice"));
        }
    }
    let created = created.ok_or_else(|| error!(Schema, "the Timestamp lacks Created"))?;
    Ok((created, expires.unwrap_or(created.saturating_add(DEFAULT_LIFETIME))))
}
