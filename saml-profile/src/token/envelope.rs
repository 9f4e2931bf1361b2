//! Apache CXF's envelope for REST: one assertion and one payload, in either order.

use alloc::string::String;
use core::num::NonZeroUsize;

use sealwax_c14n::ns::{DS, SAML, SAML1};
use sealwax_c14n::{Document, Error, ErrorCode, Method, Path, error};
use sealwax_dsig::Timestamp;

use super::accepted::Payload;
use super::locate::Places;
use super::validate::Signed;
use crate::protocol::signature::expect_one_reference;
use crate::trust::peer::Peer;
use crate::trust::verified::Verified;

/// The name is fixed, so that no other signed document that holds an assertion can pass for an envelope.
pub(super) const ENVELOPE: (&str, &str) = ("http://org.apache.cxf/rs/env", "Envelope");
const SIGNATURE: (&str, &str) = (DS, "Signature");

pub(super) struct Envelope {
    payload: Path,
    /// A child of the envelope if that has one, and otherwise of the payload.
    signature: Path,
    may_sign_all: bool,
}

impl Envelope {
    pub(super) fn read(input: &Document<'_>) -> Result<Self, Error> {
        let mut reader = input.reader();
        let mut children = reader.root()?.children();
        let (mut place, mut payload, mut may_sign_all) = (NonZeroUsize::MIN, None, false);
        while let Some(child) = children.next_child()? {
            let child = child.element();
            may_sign_all |= child.name() == SIGNATURE;
            if is_payload(child.name()) && payload.replace(Path::root().nth_child(place)).is_some() {
                let fault = error!(Schema, "expected one payload in the Envelope, found {child} as a second");
                return Err(fault.at(child.position()));
            }
            place = place.saturating_add(1);
        }
        let payload = payload.ok_or_else(|| error!(Schema, "expected a payload in the Envelope, found none"))?;
        let signature = if may_sign_all { Path::root() } else { payload.clone() }.child(SIGNATURE);
        Ok(Self { payload, signature, may_sign_all })
    }

    pub(super) fn places(&self) -> Places {
        Places {
            parent: Some(Path::root()),
            payload: Some(self.payload.clone()),
            signature: Some(self.signature.clone()),
        }
    }

    pub(super) fn verify(
        &self,
        input: &Document<'_>,
        signer: &Peer,
        must_cover_assertion: bool,
        now: Timestamp,
    ) -> Result<Signed, Error> {
        if must_cover_assertion && !self.may_sign_all {
            return Err(error!(
                Reference,
                "one signature must cover the assertion and the payload; sign the whole Envelope"
            ));
        }
        if self.may_sign_all {
            match signer.verify(input, &Path::named_root(ENVELOPE), now) {
                Ok(envelope) => {
                    return Ok(Signed { payload: payload_of(&envelope, signer)?, assertion: Some(envelope) });
                }
                Err(fault) if fault.code() == ErrorCode::Reference && !must_cover_assertion => {}
                Err(fault) => return Err(fault),
            }
        }
        let verified =
            signer.verify_parts(input, &self.signature, core::slice::from_ref(&self.payload), &[], now, None)?;
        let octets = verified.first().ok_or_else(no_payload)?;
        expect_one_reference(octets.signature())?;
        Ok(Signed { payload: Payload::new(octets.document().clone(), octets.signature(), signer), assertion: None })
    }
}

fn payload_of(envelope: &Verified<'_>, signer: &Peer) -> Result<Payload, Error> {
    let mut reader = envelope.document().reader();
    let mut children = reader.root()?.children();
    while let Some(child) = children.next_child()? {
        if is_payload(child.name()) {
            let octets = child.canonicalize(&Method::new(), String::new())?;
            return Ok(Payload::new(
                Document::from_text(octets, envelope.document().limits())?,
                envelope.signature(),
                signer,
            ));
        }
    }
    Err(no_payload())
}

pub(super) fn is_payload(name: (&str, &str)) -> bool {
    !matches!(name, SIGNATURE | (SAML | SAML1, "Assertion") | (SAML, "EncryptedAssertion"))
}

fn no_payload() -> Error {
    error!(Reference, "what is signed holds no payload")
}
