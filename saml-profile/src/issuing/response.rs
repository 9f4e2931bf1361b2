//! Signing, encrypting and wrapping an assertion, in that order (SAML Core 6.2).

use alloc::string::String;
use core::fmt;

use sealwax_c14n::{Document, Error, Limits, Writer};
use sealwax_dsig::{AsyncSigningKey, Random, SigningKey, Timestamp};

use super::claims::Claims;
use super::issuer::Issuer;
use super::login_request::LoginRequest;
use super::relying_party::RelyingParty;
use crate::binding::Parameter;
use crate::binding::blocking::{self, Immediate};
use crate::binding::outgoing::{Delivery, Outgoing};
use crate::protocol::header::Header;
use crate::protocol::status::Status;
use crate::sso::identity_provider::SignedPart;

/// A Response that is still to be signed. There is no way to send it unsigned.
#[must_use = "nothing is sent until it is signed"]
pub struct Response {
    /// The Response, open and written up to its assertion.
    writer: Writer,
    assertion: Option<String>,
    party: RelyingParty,
    request: LoginRequest,
}

impl Response {
    pub(super) fn new(
        issuer: &Issuer,
        request: &LoginRequest,
        status: Status,
        claims: Option<&Claims>,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<Self, Error> {
        let party = issuer.relying_parties.named(request.relying_party())?;
        party.peer.check_metadata_is_current(now)?;
        // The settings may have changed while the user was logging in.
        party.acs(Some(request.acs_url()), None, Some(request.binding))?;
        let mut writer = Header::new(request.acs_url(), request.id(), now, random)?.write("samlp:Response");
        status.write(writer.leaf("saml:Issuer", issuer.entity_id()));
        let assertion = claims.map(|claims| claims.write(issuer, request, now, random)).transpose()?;
        Ok(Self { writer, assertion, party: party.clone(), request: request.clone() })
    }

    /// Signs and encrypts as the relying party's settings say. `random` makes the encryption key.
    pub fn sign(self, key: &(impl SigningKey + ?Sized), random: &dyn Random) -> Result<Delivery, Error> {
        blocking::run(self.sign_async(&Immediate(key), random))
    }

    /// As [`sign`](Self::sign), with a key that answers later.
    pub async fn sign_async(mut self, key: &impl AsyncSigningKey, random: &dyn Random) -> Result<Delivery, Error> {
        let signs_response = self.assertion.is_none() || self.party.signed_part != SignedPart::Assertion;
        if let Some(mut assertion) = self.assertion.take() {
            if self.party.signed_part != SignedPart::Response {
                assertion = self.party.peer.signing().sign_root(assertion, key).await?;
            }
            self.add(&Document::from_text(assertion, Limits::metadata())?, random)?;
        }
        let outgoing = Outgoing::new(
            Parameter::Response,
            self.writer.finish()?,
            self.request.binding,
            self.request.acs_url(),
            self.party.peer.signing(),
        );
        let outgoing = self.request.relay_state().into_iter().fold(outgoing, Outgoing::with_relay_state);
        if signs_response { outgoing.sign_async(key).await } else { outgoing.requiring_signature(false).unsigned() }
    }

    #[cfg_attr(not(feature = "encryption"), expect(unused_variables, reason = "only encryption needs randomness"))]
    fn add(&mut self, assertion: &Document<'_>, random: &dyn Random) -> Result<(), Error> {
        #[cfg(feature = "encryption")]
        if let Some(encryptor) = &self.party.encryptor {
            encryptor.check_bans(self.party.peer.allowed())?;
            self.writer.open("saml:EncryptedAssertion").embed(&encryptor.encrypt(assertion, random)?);
            return Ok(());
        }
        self.writer.embed(assertion);
        Ok(())
    }
}

impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Response").field("acs_url", &self.request.acs_url()).finish_non_exhaustive()
    }
}
