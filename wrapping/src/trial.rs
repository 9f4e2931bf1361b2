//! The campaign against Sealwax itself.

use std::collections::BTreeMap;
use std::{fmt, time::Duration};

use sealwax_saml::c14n::Event;
use sealwax_saml::token::{Carrier, Method, Presentation, Sender, Service, TokenIssuer};
use sealwax_saml::{
    ArtifactResolve, Assertion, Chunked, Document, Error, ErrorCode, IdentityProvider, Limits, LogoutRequest,
    MemoryReplayStore, Message, MetadataStream, PendingRequest, PublicKey, ServiceProvider, Timestamp, Verifier,
};

use crate::keys::RememberingKey;
use crate::mutation::FORGED;
use crate::{Campaign, Claims, Forgery, Kind, Mutant, resolving, settings};

/// Gives mutants to Sealwax, and counts the verdicts. It displays them as a table.
///
/// Besides [`Claims`], everything else in the result must equal the original's: conditions, formats, payload octets.
#[derive(Debug)]
pub struct Trial {
    sp: ServiceProvider,
    pending: PendingRequest,
    resolve: ArtifactResolve,
    service: Service,
    /// For this one, the issuer may be the sender.
    soap_service: Service,
    federation: Verifier,
    now: Timestamp,
    originals: BTreeMap<&'static str, (Accepted, Tally)>,
}

/// How far the mutants of one original got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Those that differ from the original.
    pub mutants: u64,
    /// Those that were accepted, or refused for something other than their syntax, schema, IDs or references.
    pub past_schema: u64,
    /// Those that were accepted.
    pub accepted: u64,
    /// Those that were accepted with forged text in them.
    pub accepted_with_decoy: u64,
}

#[derive(Debug, PartialEq)]
enum Accepted {
    Assertion(Box<Assertion>),
    Logout(Box<LogoutRequest>),
    /// With the number of entities, and the end of its validity.
    Metadata(Box<Claims>, usize, Option<Timestamp>),
    /// With the payload's octets, its Timestamp, and whether it is tied to the subject.
    Token(Box<Assertion>, Method, Option<(String, Option<Timestamp>, bool)>),
}

impl Trial {
    /// Fails if Sealwax refuses an original.
    pub fn new(campaign: &Campaign) -> Result<Self, Error> {
        let idp = IdentityProvider::new(settings::IDP_ENTITY_ID, [PublicKey::load(settings::IDP_CERTIFICATE)?]);
        let sp = ServiceProvider::new(settings::SP_ENTITY_ID, settings::ACS_URL)
            .with_identity_provider(idp)
            .with_logout_url(settings::LOGOUT_URL)
            .with_decryption_key(RememberingKey::load()?);
        let sender = Sender::new("sender", [PublicKey::load(settings::SENDER_CERTIFICATE)?]);
        let issuer = TokenIssuer::new(settings::IDP_ENTITY_ID, [PublicKey::load(settings::IDP_CERTIFICATE)?])
            .with_sender(sender);
        let expires_at = campaign.now().saturating_add(Duration::from_secs(60));
        let pending = PendingRequest::login(settings::REQUEST_ID, settings::IDP_ENTITY_ID, expires_at);
        let resolve = resolving::request(&pending, campaign.now())?;
        let [service, soap_service] = [issuer.clone(), issuer.acting_as_sender()]
            .map(|issuer| Service::new(settings::SP_ENTITY_ID).with_recipient(settings::TOKEN_URL).with_issuer(issuer));
        let (federation, now) = (Verifier::new([PublicKey::load(settings::IDP_CERTIFICATE)?]), campaign.now());
        let mut trial =
            Self { sp, pending, resolve, service, soap_service, federation, now, originals: BTreeMap::new() };
        for original in campaign.originals() {
            let accepted = trial.verify(original.kind(), original.xml())?;
            trial.originals.insert(original.name(), (accepted, Tally::default()));
        }
        Ok(trial)
    }

    /// Judges one mutant of the same campaign, and returns the refusal if there was one.
    pub fn run(&mut self, mutant: &Mutant<'_>) -> Result<Option<Error>, Forgery> {
        let original = mutant.original();
        let verdict = self.verify(original.kind(), mutant.xml());
        if let Some((signed, tally)) = self.originals.get_mut(original.name()) {
            if let Ok(accepted) = &verdict {
                mutant.check(&accepted.claims())?;
                mutant.compare(signed, accepted)?;
            }
            if mutant.xml() != original.xml() {
                tally.count(mutant, verdict.as_ref().err().map(Error::code));
            }
        }
        Ok(verdict.err())
    }

    /// The counts so far, by the original's name.
    pub fn tallies(&self) -> impl Iterator<Item = (&'static str, Tally)> {
        self.originals.iter().map(|(name, (_, tally))| (*name, *tally))
    }

    /// What Sealwax makes of any document, for a report.
    pub fn claims(&self, kind: Kind, xml: &str) -> Result<Claims, Error> {
        self.verify(kind, xml).map(|accepted| accepted.claims())
    }

    fn verify(&self, kind: Kind, xml: &str) -> Result<Accepted, Error> {
        let (document, store) = (Document::new(xml.as_bytes())?, MemoryReplayStore::new(4));
        let log_in = |message: &Message<'_>| {
            let login = self.sp.validate_response(message, &self.pending, self.now)?.check_replay(&store)?;
            Ok(Accepted::Assertion(login.assertion().clone().into()))
        };
        let (carrier, service) = match kind {
            Kind::Response => return log_in(&Message::from_document(document)),
            Kind::ArtifactResponse => return log_in(&self.resolve.open(&document, self.now)?),
            Kind::LogoutRequest => {
                let request = self.sp.single_logout().validate_request(&Message::from_document(document), self.now)?;
                return Ok(Accepted::Logout(request.check_replay(&store)?.into()));
            }
            Kind::Metadata => return self.read_metadata(xml),
            Kind::Assertion => (Carrier::Assertion, &self.service),
            Kind::Envelope => (Carrier::Envelope, &self.service),
            Kind::WsTrust => (Carrier::WsTrust, &self.service),
            Kind::WsSecurity => (Carrier::WsSecurity, &self.soap_service),
            Kind::BrowserPost => (Carrier::BrowserPost, &self.service),
        };
        let presentation = Presentation::from_document(document, carrier)?;
        let token = service.validate(&presentation, self.now)?.single_use()?.check_replay(&store)?;
        let payload = token.payload().or(token.unbound_payload());
        let payload = payload.map(|payload| (payload.as_str().into(), payload.created(), token.payload().is_some()));
        Ok(Accepted::Token(token.assertion().clone().into(), token.method(), payload))
    }

    /// As a stream, in chunks whose size differs from one mutant to the next.
    fn read_metadata(&self, xml: &str) -> Result<Accepted, Error> {
        let mut stream = MetadataStream::signed(&self.federation, Limits::message(), self.now);
        xml.as_bytes().chunks(700 + xml.len() % 1000).try_for_each(|chunk| stream.push(chunk))?;
        let metadata = stream.finish()?;
        let entity = metadata.only_identity_provider()?;
        let mut claims = Claims::new(entity.entity_id(), "");
        if let Some(role) = entity.identity_provider() {
            let formats = role.name_id_formats().iter().map(|format| ("name_id_formats", format.clone()));
            let keys = role.signing_certificates().iter().map(|it| ("signing_certificates", it.to_base64()));
            let urls = role.sso_endpoints().iter().map(|endpoint| ("sso_urls", endpoint.url().into()));
            claims = formats.chain(keys).chain(urls).fold(claims, |all, (name, value)| all.with_attribute(name, value));
        }
        Ok(Accepted::Metadata(claims.into(), metadata.entity_count(), metadata.valid_until()))
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| Original | Mutants | Past the schema | Accepted | Accepted with a decoy |\n|---|--:|--:|--:|--:|"
        )?;
        self.tallies().try_for_each(|(name, Tally { mutants, past_schema, accepted, accepted_with_decoy })| {
            writeln!(f, "| {name} | {mutants} | {past_schema} | {accepted} | {accepted_with_decoy} |")
        })
    }
}

impl Tally {
    fn count(&mut self, mutant: &Mutant<'_>, refusal: Option<ErrorCode>) {
        use ErrorCode::{Encoding, Limit, MalformedXml, Reference, Schema};
        self.mutants += 1;
        self.past_schema += u64::from(!matches!(refusal, Some(Encoding | Limit | MalformedXml | Reference | Schema)));
        self.accepted += u64::from(refusal.is_none());
        self.accepted_with_decoy += u64::from(refusal.is_none() && mutant.xml().contains(FORGED));
    }
}

impl Accepted {
    fn claims(&self) -> Claims {
        match self {
            Self::Assertion(assertion) | Self::Token(assertion, _, None) => claims_of(assertion),
            Self::Token(assertion, _, Some((octets, ..))) => {
                claims_of(assertion).with_payload(text_of(octets).unwrap_or_else(|error| error.to_string()))
            }
            Self::Metadata(claims, ..) => (**claims).clone(),
            Self::Logout(request) => {
                let claims = Claims::new(request.issuer(), request.name_id().value());
                request.session_indexes().iter().fold(claims, Claims::with_session_index)
            }
        }
    }
}

fn claims_of(assertion: &Assertion) -> Claims {
    let claims = Claims::new(assertion.issuer(), assertion.name_id().map_or("", |name_id| name_id.value()));
    let sessions = assertion.authn_statements().iter().filter_map(|statement| statement.session_index());
    let mut claims = sessions.fold(claims, Claims::with_session_index);
    for attribute in assertion.attributes() {
        for value in attribute.values() {
            claims = claims.with_attribute(attribute.name(), value.as_text().unwrap_or_default());
        }
    }
    claims
}

fn text_of(xml: &str) -> Result<String, Error> {
    let mut text = String::new();
    Document::new(xml.as_bytes())?.reader().root()?.for_each_event(|event| {
        if let Event::Text(piece) = event {
            text += &piece.decode();
        }
        Ok(())
    })?;
    Ok(text)
}
