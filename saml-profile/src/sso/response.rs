//! From a posted Response to a login: the order of the checks, and which bytes each one reads.

use alloc::string::String;

use sealwax_c14n::ns::{SAML, SAMLP};
use sealwax_c14n::{Bookmark, Document, Error, Path, Quoted, error};
use sealwax_dsig::Timestamp;
use sealwax_schemas::Validator;

use super::rules::Rules;
use super::{IdentityProvider, Login, ServiceProvider, SignedPart};
use crate::decryption::Opener;
use crate::header::{Header, read_issuer};
use crate::pending::{Purpose, check_in_response_to};
use crate::status::Signed;
use crate::survey::Survey;
use crate::values::expect_name;
use crate::{Assertion, Binding, Message, PendingRequest, Status, Validated};

const RESPONSE: (&str, &str) = (SAMLP, "Response");
const ASSERTION: (&str, &str) = (SAML, "Assertion");

pub(super) fn validate(
    sp: &ServiceProvider,
    message: &Message<'_>,
    pending: Option<&PendingRequest>,
    now: Timestamp,
) -> Result<Validated<Login>, Error> {
    let input = message.unverified_document();
    let mut validator = Validator::new();
    let survey = Survey::of(input, RESPONSE, &mut validator)?;
    if message.binding() == Some(Binding::Redirect) {
        return Err(error!(
            Profile,
            "a login Response may not use the Redirect binding (SAML Profiles 4.1.2); have the provider post it"
        ));
    }
    let unverified = Envelope::read(input)?;
    let provider = choose_provider(sp, message, pending)?;
    let peer = &provider.peer;

    // Without a signature on the Response, its envelope can only cause a refusal.
    let response = peer.verify_message(message, survey.root_is_signed, now)?;
    let signed = response.as_ref().map(|response| Envelope::read(response.document())).transpose()?;
    let envelope = signed.as_ref().unwrap_or(&unverified);
    envelope.issuer.as_deref().map_or(Ok(()), |issuer| peer.check_issuer("Response", issuer))?;
    let addressing = envelope.check_addressing(sp, pending, response.is_some());
    let answers = |pending: &PendingRequest| {
        envelope.header.in_response_to.is_some() && pending.claim(Purpose::Login, now).is_ok()
    };
    envelope.status.clone().expect_success(match response {
        None => Signed::No,
        Some(_) if addressing.is_ok() && pending.is_none_or(answers) => Signed::ForUs,
        Some(_) => Signed::ForAnother,
    })?;
    addressing?;
    let response_answers_request = signed.as_ref().is_some_and(|envelope| envelope.header.in_response_to.is_some());

    let mut opener = Opener::new(&sp.party.decryption_keys, peer, validator, now);
    let was_encrypted = envelope.is_encrypted;
    let original = unverified.assertion.ok_or_else(no_assertion)?;
    let covered = response.as_ref().zip(signed.and_then(|envelope| envelope.assertion));
    let (assertion, assertion_is_signed) = match covered {
        _ if was_encrypted => {
            let opened = original.read(|original| match covered {
                Some((response, container)) => {
                    container.read(|container| opener.open_assertion(original, Some((response, container))))
                }
                None => opener.open_assertion(original, None),
            })?;
            (Assertion::read_root(&opened.verified, &mut opener)?, opened.has_own_signature)
        }
        // Its signature may rest on declarations that the Response's canonical form has dropped.
        _ if survey.assertion_is_signed => {
            let verified = peer.verify(input, &Path::named_root(RESPONSE).child(ASSERTION), now)?;
            (Assertion::read_root(&verified, &mut opener)?, true)
        }
        Some((response, element)) => (element.read(|element| Assertion::read(element, response, &mut opener))?, false),
        None => {
            return Err(error!(
                Unsigned,
                "neither the Response nor its Assertion is signed; have the provider sign one of them"
            ));
        }
    };

    let signed_part = match (response.is_some(), assertion_is_signed) {
        (true, true) => SignedPart::Both,
        (true, false) => SignedPart::Response,
        (false, _) => SignedPart::Assertion,
    };
    check_protection(provider, signed_part, was_encrypted)?;
    let rules = Rules { sp, provider, pending, response_answers_request, clock: peer.clock(now) };
    let assertion_entry = rules.check(&assertion)?;
    let request_entry = pending.map(|pending| pending.claim(Purpose::Login, now)).transpose()?;
    let login = Login { assertion, request_id: pending.map(|pending| pending.id().into()), signed_part, was_encrypted };
    Ok(Validated::new(login, [assertion_entry].into_iter().chain(request_entry)))
}

/// The provider, and so the keys, are fixed before anything is verified.
fn choose_provider<'s>(
    sp: &'s ServiceProvider,
    message: &Message<'_>,
    pending: Option<&PendingRequest>,
) -> Result<&'s IdentityProvider, Error> {
    if let Some(pending) = pending {
        return sp.providers.claimed(pending.peer());
    }
    let mut providers = sp.identity_providers();
    let provider = match (message.unverified_issuer(), providers.next(), providers.next()) {
        (Some(issuer), ..) => sp.providers.claimed(&issuer)?,
        (None, Some(only), None) => only,
        (None, ..) => {
            return Err(error!(Issuer, "the unsolicited Response has no Issuer by which to choose a provider"));
        }
    };
    if !provider.allows_unsolicited {
        let provider = Quoted::new(provider.entity_id());
        return Err(error!(
            InResponseTo,
            "no request is pending, and unsolicited responses are not allowed for {provider}; start the login from this side"
        ));
    }
    Ok(provider)
}

fn check_protection(provider: &IdentityProvider, signed_part: SignedPart, was_encrypted: bool) -> Result<(), Error> {
    if provider.required_signature.is_some_and(|required| signed_part != required && signed_part != SignedPart::Both) {
        let missing = if signed_part == SignedPart::Response { "Assertion" } else { "Response" };
        return Err(error!(Unsigned, "this provider is required to sign the {missing} itself, and did not"));
    }
    if provider.requires_encryption && !was_encrypted {
        return Err(error!(Profile, "this provider is required to encrypt the assertion, and did not"));
    }
    Ok(())
}

fn no_assertion() -> Error {
    error!(Profile, "the Response reports success but holds no assertion")
}

/// A Response up to its assertion, of which the schema allows at most one.
struct Envelope<'d> {
    header: Header,
    issuer: Option<String>,
    status: Status,
    assertion: Option<Bookmark<'d>>,
    is_encrypted: bool,
}

impl<'d> Envelope<'d> {
    fn read(document: &'d Document<'_>) -> Result<Self, Error> {
        let mut reader = document.reader();
        let root = reader.root()?;
        expect_name(root.element(), RESPONSE)?;
        let header = Header::read(root.element())?;
        let (mut issuer, mut status, mut assertion, mut is_encrypted) = (None, None, None, false);
        let mut children = root.children();
        while assertion.is_none()
            && let Some(child) = children.next_child()?
        {
            match child.name() {
                (SAML, "Issuer") => issuer = Some(read_issuer(child)?),
                (SAMLP, "Status") => status = Some(Status::read(child)?),
                ASSERTION => assertion = Some(child.bookmark()),
                (SAML, "EncryptedAssertion") => (assertion, is_encrypted) = (Some(child.bookmark()), true),
                _ => {}
            }
        }
        Ok(Self {
            header,
            issuer,
            status: status.ok_or_else(|| error!(Schema, "the Response has no Status"))?,
            assertion,
            is_encrypted,
        })
    }

    fn check_addressing(
        &self,
        sp: &ServiceProvider,
        pending: Option<&PendingRequest>,
        is_signed: bool,
    ) -> Result<(), Error> {
        self.header.check_destination(sp.acs_url(), is_signed)?;
        self.header.in_response_to.as_deref().map_or(Ok(()), |found| check_in_response_to("Response", found, pending))
    }
}
