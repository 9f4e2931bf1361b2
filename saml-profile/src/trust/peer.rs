//! What we know and accept of the other side, and checking its signatures.

use alloc::{string::String, vec::Vec};
use core::{cell::Cell, time::Duration};

use sealwax_c14n::{Document, Error, ErrorCode, Event, Path, Quoted, error, ns::DS};
use sealwax_dsig::{Allowed, Certificate, PublicKey, SignatureDetails, Timestamp, VerifiedOctets, Verifier};

use super::verified::Verified;
use crate::binding::endpoint::Endpoint;
use crate::binding::message::Message;
use crate::protocol::near_miss::mismatch;
use crate::protocol::signature::expect_one_reference;
use crate::protocol::validity::Clock;

type Observer<'a> = &'a mut dyn FnMut(&Event<'_>) -> Result<(), Error>;

#[derive(Clone, Debug)]
pub(crate) struct Peer {
    pub(crate) entity_id: String,
    pub(crate) verifier: Verifier,
    #[cfg(feature = "pkix")]
    pub(crate) trust: Option<sealwax_dsig::pkix::Trust>,
    pub(crate) clock_skew: Duration,
    pub(crate) enforces_certificate_dates: bool,
    /// When the metadata that it came from expires.
    pub(crate) valid_until: Option<Timestamp>,
    pub(crate) logout_endpoints: Vec<Endpoint>,
    pub(crate) declared_signatures: Vec<sealwax_dsig::SignatureAlgorithm>,
    /// Why a key in that metadata is not among ours.
    pub(crate) left_out_key: Option<Error>,
}

impl Peer {
    pub(crate) fn allowed(&self) -> Allowed {
        self.verifier.allowed()
    }

    pub(crate) fn clock(&self, now: Timestamp) -> Clock {
        Clock { now, skew: self.clock_skew }
    }

    /// Verifies the element at `path` by its Signature child.
    pub(crate) fn verify(
        &self,
        document: &Document<'_>,
        path: &Path,
        now: Timestamp,
    ) -> Result<Verified<'static>, Error> {
        self.verify_observed(document, path, now, None)
    }

    /// The pass that hashes also gives each event to `observer`.
    pub(crate) fn verify_observed(
        &self,
        document: &Document<'_>,
        path: &Path,
        now: Timestamp,
        observer: Option<Observer<'_>>,
    ) -> Result<Verified<'static>, Error> {
        let signature = path.clone().child((DS, "Signature"));
        let octets = self.verify_parts(document, &signature, core::slice::from_ref(path), &[], now, observer)?.pop();
        let octets = octets.ok_or_else(|| error!(Reference, "the signature does not cover {path}"))?;
        expect_one_reference(octets.signature())?;
        Ok(Verified::from_octets(octets))
    }

    /// Verifies each element in `signed`, by a pinned key or else through a chain. `attached` adds to KeyInfo's certificates.
    #[cfg_attr(not(feature = "pkix"), expect(unused_variables, reason = "certificates count only through a chain"))]
    pub(crate) fn verify_parts(
        &self,
        document: &Document<'_>,
        signature: &Path,
        signed: &[Path],
        attached: &[Certificate],
        now: Timestamp,
        observer: Option<Observer<'_>>,
    ) -> Result<Vec<VerifiedOctets>, Error> {
        let observer = Cell::new(observer);
        let verify = |verifier: &Verifier| verifier.verify_observed(document, signature, signed, observer.take());
        #[cfg(feature = "pkix")]
        let verify = |pinned: &Verifier| match &self.trust {
            Some(trust) => trust.verify_beside(pinned, document, signature, attached, now, verify),
            None => verify(pinned),
        };
        let parts = verify(&self.verifier).map_err(|fault| self.mentioning_left_out_key(fault))?;
        parts.first().map_or(Ok(()), |octets| self.check_still_trusted(octets.signature(), now))?;
        Ok(parts)
    }

    /// The message's root, if it is signed. Each signature that is present must hold: the binding's and the XML one.
    pub(crate) fn verify_message<'m>(
        &self,
        message: &'m Message<'m>,
        has_xml_signature: bool,
        now: Timestamp,
    ) -> Result<Option<Verified<'m>>, Error> {
        let by_xml = || self.verify(message.unverified_document(), &Path::root(), now);
        self.verify_message_by(message, has_xml_signature.then_some(by_xml), now)
    }

    pub(crate) fn verify_message_by<'m>(
        &self,
        message: &'m Message<'m>,
        by_xml: Option<impl FnOnce() -> Result<Verified<'static>, Error>>,
        now: Timestamp,
    ) -> Result<Option<Verified<'m>>, Error> {
        let by_binding =
            Verified::from_binding(message, &self.verifier).map_err(|fault| self.mentioning_left_out_key(fault))?;
        if let Some(verified) = &by_binding {
            self.check_still_trusted(verified.signature(), now)?;
        }
        let by_xml = by_xml.map(|verify| verify()).transpose()?;
        Ok(by_binding.or(by_xml))
    }

    pub(crate) fn check_issuer(&self, what: &str, issuer: &str) -> Result<(), Error> {
        if self.entity_id.is_empty() {
            return Err(error!(Config, "the peer's entity ID is empty, so no Issuer can be its"));
        }
        if issuer != self.entity_id {
            let mismatch = mismatch(&[&self.entity_id], issuer);
            return Err(error!(Issuer, "expected the {what}'s Issuer to be {mismatch}; entity IDs must match exactly"));
        }
        Ok(())
    }

    pub(crate) fn check_metadata_is_current(&self, now: Timestamp) -> Result<(), Error> {
        match self.valid_until {
            Some(end) if now >= self.clock(now).last_moment(end) => Err(error!(
                Expired,
                "the metadata of {} expired at {end}; load a current copy",
                Quoted::new(&self.entity_id)
            )),
            _ => Ok(()),
        }
    }

    fn mentioning_left_out_key(&self, fault: Error) -> Error {
        match self.left_out_key.as_ref().filter(|_| fault.code() == ErrorCode::UntrustedSignature) {
            Some(key) => error!(UntrustedSignature, "the metadata has a key that is not used ({key}), and {fault}"),
            None => fault,
        }
    }

    fn check_still_trusted(&self, signature: &SignatureDetails, now: Timestamp) -> Result<(), Error> {
        self.check_metadata_is_current(now)?;
        let check_dates =
            |key: &PublicKey| key.certificate().map_or(Ok(()), |certificate| certificate.check_dates(now));
        // A renewed certificate may hold the same key as the one that matched.
        let mut holders = self.verifier.keys().iter().filter(|key| *key == signature.key());
        if !self.enforces_certificate_dates || holders.any(|key| check_dates(key).is_ok()) {
            return Ok(());
        }
        check_dates(signature.key())
    }
}
