//! The Response around an assertion. Unless it is signed, it can only cause a refusal.

use alloc::string::String;

use sealwax_c14n::ns::{DS, SAML, SAMLP};
use sealwax_c14n::{Bookmark, Document, Error, Path, error};
use sealwax_dsig::Timestamp;
use sealwax_schemas::Validator;

use super::identity_provider::SignedPart;
use super::login::Protection;
use super::rules::{Addressing, Rules};
use crate::assertion::Assertion;
use crate::binding::{endpoint::Binding, message::Message};
use crate::protocol::header::{Header, read_issuer};
use crate::protocol::status::{Signed, Status};
use crate::protocol::survey::{Survey, Surveyor};
use crate::protocol::values::expect_name;
use crate::state::pending::{PendingRequest, Purpose};
use crate::trust::{decryption::Opener, peer::Peer, verified::Verified};

const RESPONSE: (&str, &str) = (SAMLP, "Response");
const ASSERTION: (&str, &str) = (SAML, "Assertion");

/// The verdict on a signature, if it was tried with the schema check. It counts only once that has passed.
type Early = Option<Result<Verified<'static>, Error>>;

/// A Response as it came. Its fields are private, so nothing in it can be read until it is narrowed.
pub(super) struct Unverified<'m> {
    message: &'m Message<'m>,
    survey: Survey,
    envelope: Envelope,
    assertion: Option<Child<'m>>,
    response_octets: Early,
    assertion_octets: Early,
}

impl<'m> Unverified<'m> {
    /// Nearly every login has a signature that `peer` verifies, and then one pass checks both that and the schema.
    /// Otherwise the schema has a pass of its own, so that faults are reported in the order of the steps.
    pub(super) fn survey(
        message: &'m Message<'m>,
        peer: Option<&Peer>,
        now: Timestamp,
    ) -> Result<(Self, Validator), Error> {
        let (input, mut validator) = (message.unverified_document(), Validator::new());
        let start = Envelope::read(input);
        let is_root = matches!(start, Ok((Envelope { has_signature: true, .. }, _)));
        let mut surveyor = Surveyor::new(input, RESPONSE, &mut validator);
        let octets = peer.filter(|_| is_root || matches!(start, Ok((_, Some(Child::Plain(_)))))).map(|peer| {
            let path = if is_root { Path::root() } else { assertion_path() };
            peer.verify_observed(input, &path, now, Some(&mut |event| surveyor.take(event)))
        });
        let survey = match surveyor.finish().filter(|_| matches!(octets, Some(Ok(_)))) {
            Some(survey) => survey,
            None => {
                validator = Validator::new();
                Survey::of(input, RESPONSE, &mut validator)?
            }
        };
        if message.binding() == Some(Binding::Redirect) {
            return Err(error!(
                Profile,
                "the Response is deflated as for the Redirect binding, which a login may not use (SAML Profiles 4.1.2); have the provider post it uncompressed"
            ));
        }
        let (envelope, assertion) = start?;
        let (response_octets, assertion_octets) = if is_root { (octets, None) } else { (None, octets) };
        Ok((Self { message, survey, envelope, assertion, response_octets, assertion_octets }, validator))
    }

    pub(super) fn verify_response(&mut self, peer: &Peer, now: Timestamp) -> Result<Option<Verified<'m>>, Error> {
        let (input, octets) = (self.message.unverified_document(), self.response_octets.take());
        let by_xml = || octets.unwrap_or_else(|| peer.verify(input, &Path::root(), now));
        peer.verify_message_by(self.message, self.survey.root_is_signed.then_some(by_xml), now)
    }

    /// The envelope that counts, and where the assertion is. A failure has none, so the envelope is checked first.
    pub(super) fn narrow_to(
        self,
        response: Option<&'m Verified<'m>>,
    ) -> Result<(Envelope, Result<Place<'m>, Error>), Error> {
        let (envelope, child) = match response {
            Some(response) => Envelope::read(response.document())?,
            None => (self.envelope, self.assertion.clone()),
        };
        let place = match (child, self.assertion, response) {
            (Some(Child::Encrypted(element)), Some(Child::Encrypted(original)), _) => {
                Ok(Place::Encrypted(original, response.map(|response| (response, element))))
            }
            (Some(Child::Plain(_)), ..) if self.survey.assertion_is_signed => {
                let part = response.map_or(SignedPart::Assertion, |_| SignedPart::Both);
                Ok(Place::UnderOwnSignature(self.message.unverified_document(), self.assertion_octets, part))
            }
            (Some(Child::Plain(element)), _, Some(response)) => Ok(Place::InSignedResponse(response, element)),
            (Some(_), ..) => Err(error!(
                Unsigned,
                "neither the Response nor its Assertion is signed; have the provider sign one of them"
            )),
            (None, ..) => Err(error!(Profile, "the Response reports success but holds no assertion")),
        };
        Ok((Envelope { is_signed: response.is_some(), ..envelope }, place))
    }
}

fn assertion_path() -> Path {
    Path::named_root(RESPONSE).child(ASSERTION)
}

/// Where the assertion is, and what must vouch for it.
#[expect(clippy::large_enum_variant, reason = "it is made once, and stays on the stack")]
pub(super) enum Place<'m> {
    InSignedResponse(&'m Verified<'m>, Bookmark<'m>),
    /// It is verified in the input, since the Response's canonical form may have dropped declarations that it needs.
    UnderOwnSignature(&'m Document<'m>, Early, SignedPart),
    /// In the input, and in the Response if that is signed.
    Encrypted(Bookmark<'m>, Option<(&'m Verified<'m>, Bookmark<'m>)>),
}

impl Place<'_> {
    pub(super) fn read_assertion(
        self,
        peer: &Peer,
        mut opener: Opener<'_>,
        now: Timestamp,
    ) -> Result<(Assertion, Protection), Error> {
        let was_encrypted = matches!(self, Self::Encrypted(..));
        let (assertion, signed_part) = match self {
            Self::InSignedResponse(response, element) => {
                (element.read(|element| Assertion::read(element, response, &mut opener))?, SignedPart::Response)
            }
            Self::UnderOwnSignature(input, octets, part) => {
                let verified = octets.unwrap_or_else(|| peer.verify(input, &assertion_path(), now))?;
                (Assertion::read_root(&verified, &mut opener)?, part)
            }
            Self::Encrypted(original, signed) => {
                let own = if signed.is_some() { SignedPart::Both } else { SignedPart::Assertion };
                let opened = original.read(|original| match signed {
                    Some((response, copy)) => copy.read(|copy| opener.open_assertion(original, Some((response, copy)))),
                    None => opener.open_assertion(original, None),
                })?;
                let part = if opened.has_own_signature { own } else { SignedPart::Response };
                (Assertion::read_root(&opened.verified, &mut opener)?, part)
            }
        };
        Ok((assertion, Protection { signed_part, was_encrypted, cipher: opener.cipher() }))
    }
}

/// A Response up to its assertion, of which the schema allows at most one.
pub(super) struct Envelope {
    is_signed: bool,
    /// Before the assertion. Only a guess at what to verify first.
    has_signature: bool,
    header: Header,
    issuer: Option<String>,
    status: Status,
}

#[derive(Clone)]
enum Child<'d> {
    Plain(Bookmark<'d>),
    Encrypted(Bookmark<'d>),
}

impl Envelope {
    fn read<'d>(document: &'d Document<'_>) -> Result<(Self, Option<Child<'d>>), Error> {
        let mut reader = document.reader();
        let root = reader.root()?;
        expect_name(root.element(), RESPONSE)?;
        let header = Header::read(root.element())?;
        let (mut issuer, mut status, mut assertion, mut children) = (None, None, None, root.children());
        let mut has_signature = false;
        while assertion.is_none()
            && let Some(child) = children.next_child()?
        {
            match child.name() {
                (SAML, "Issuer") => issuer = Some(read_issuer(child)?),
                (SAMLP, "Status") => status = Some(Status::read(child)?),
                (DS, "Signature") => has_signature = true,
                ASSERTION => assertion = Some(Child::Plain(child.bookmark())),
                (SAML, "EncryptedAssertion") => assertion = Some(Child::Encrypted(child.bookmark())),
                _ => {}
            }
        }
        let status = status.ok_or_else(|| error!(Schema, "the Response has no Status"))?;
        Ok((Self { is_signed: false, has_signature, header, issuer, status }, assertion))
    }

    /// Checks the Issuer, status, Destination and InResponseTo.
    pub(super) fn check(self, rules: &Rules<'_>) -> Result<Addressing, Error> {
        self.issuer.as_deref().map_or(Ok(()), |issuer| rules.provider.peer.check_issuer("Response", issuer))?;
        let answers = self.header.in_response_to.as_deref();
        let verdict = self.header.check_destination(rules.sp.acs_urls(), self.is_signed);
        let verdict = verdict.and(answers.map_or(Ok(()), |id| rules.check_in_response_to("Response", id)));
        let is_open =
            |pending: &PendingRequest| answers.is_some() && pending.claim(Purpose::Login, rules.clock.now).is_ok();
        self.status.expect_success(match self.is_signed {
            false => Signed::No,
            true if verdict.is_ok() && rules.pending.map_or(answers.is_none(), is_open) => Signed::ForUs,
            true => Signed::ForAnother,
        })?;
        let answers_request = self.is_signed && answers.is_some();
        verdict.map(|()| Addressing { destination: self.header.destination, answers_request })
    }
}
