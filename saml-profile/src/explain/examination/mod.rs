//! The checks in order, each carried out whether or not the one before it passed.

use alloc::{format, string::String, vec::Vec};
use core::fmt::Display;

use sealwax_c14n::ns::{DS, MD, SAML, SAMLP};
use sealwax_c14n::{Document, Error, Path, Quoted, error, trim};
use sealwax_dsig::{Allow, Timestamp};

use super::claims::{Claims, Part, relative};
use super::outline::{Node, Outline};
use super::signatures::{Examiner, SignatureReport};
use super::verdict::{self, Kind};
use super::{Check, Explainer, Explanation, Outcome};
use crate::binding::endpoint::Binding;
use crate::binding::message::Message;
use crate::protocol::uris;
use crate::sso::identity_provider::IdentityProvider;
use crate::trust::verified::Verified;

mod coverage;
#[cfg(feature = "encryption")]
mod encrypted;

struct Examination<'a> {
    #[cfg(feature = "encryption")]
    explainer: &'a Explainer,
    provider: &'a IdentityProvider,
    examiner: Examiner<'a>,
    kind: Kind,
    now: Timestamp,
    checks: Vec<Check>,
    signatures: Vec<SignatureReport>,
    tree: Vec<Node>,
    /// The first, which is the verdict where there is no validator to ask.
    fault: Option<Error>,
}

pub(super) fn examine(explainer: &Explainer, message: &Message<'_>, now: Timestamp) -> Explanation {
    let document = message.unverified_document();
    let (provider, trust) = choose_provider(explainer, message);
    let mut examination = Examination {
        #[cfg(feature = "encryption")]
        explainer,
        provider: &provider,
        examiner: Examiner::new(&provider.peer.verifier, document),
        kind: kind_of(document),
        now,
        checks: Vec::new(),
        signatures: Vec::new(),
        tree: Vec::new(),
        fault: None,
    };
    if explainer.metadata.is_some() {
        let detail = format!("it has the keys of {}", Quoted::new(provider.entity_id()));
        examination.record("Metadata", trust.as_ref().map(|()| detail).map_err(Error::clone));
    }
    let claims = examination.read(message);
    examination.check_status(&claims);
    examination.check_times(&claims);
    if claims.omitted > 0 {
        examination.note("Claims", Outcome::Warning, format!("{} more values are not shown", claims.omitted));
    }

    let Examination { kind, checks, signatures, tree, fault, .. } = examination;
    let settings = verdict::settings(kind, &claims);
    let verdict = trust.and_then(|()| {
        verdict::validate(explainer, kind, &provider, message, &settings, now)
            .unwrap_or_else(|| fault.map_or(Ok("A trusted key signed its root. No login rule was applied."), Err))
    });
    Explanation {
        form: match message.binding() {
            None => "XML",
            Some(Binding::Post) => "base64, as HTTP-POST sends it",
            Some(Binding::SimpleSign) => "a signed form, as HTTP-POST-SimpleSign sends it",
            Some(Binding::Redirect) => "deflated base64, as HTTP-Redirect sends it",
        },
        kind: tree.first().map(|root| root.name.clone()).unwrap_or_default(),
        relay_state: message.relay_state().map(String::from),
        now,
        trusted: provider.keys().iter().filter_map(|key| key.certificate().cloned()).collect(),
        tree,
        signatures,
        checks,
        claims: claims.list,
        settings,
        verdict,
    }
}

/// If the metadata has no provider to offer, the examination goes on without its keys.
fn choose_provider(explainer: &Explainer, message: &Message<'_>) -> (IdentityProvider, Result<(), Error>) {
    let issuer = message.unverified_issuer().or_else(|| encrypted_issuer(explainer, message)).unwrap_or_default();
    let from_metadata = explainer.metadata.as_ref().map(|metadata| {
        let entity = metadata.only_identity_provider().or_else(|fault| match metadata.entities().len() {
            0 | 1 => Err(fault),
            _ => metadata.entity(&issuer).map_err(|fault| error!(Issuer, "{fault}")),
        });
        IdentityProvider::from_metadata(entity?)
    });
    let trust = from_metadata.iter().try_for_each(|found| found.as_ref().map(drop).map_err(Error::clone));
    let mut provider = from_metadata.and_then(Result::ok).unwrap_or_else(|| IdentityProvider::new(&issuer, []));
    let keys: Vec<_> = provider.keys().iter().chain(&explainer.keys).cloned().collect();
    provider.peer.verifier = provider.peer.verifier.with_keys(keys);
    (provider.allowing(explainer.allows.iter().copied()).banning(explainer.bans.iter().copied()), trust)
}

#[cfg(feature = "encryption")]
use self::encrypted::encrypted_issuer;

#[cfg(not(feature = "encryption"))]
fn encrypted_issuer(_: &Explainer, _: &Message<'_>) -> Option<String> {
    None
}

fn kind_of(document: &Document<'_>) -> Kind {
    match document.reader().root().as_ref().map(|root| root.name()) {
        Ok((SAMLP, "Response")) => Kind::Response,
        Ok((SAMLP, "LogoutRequest")) => Kind::LogoutRequest,
        Ok((SAMLP, "LogoutResponse")) => Kind::LogoutResponse,
        Ok((SAMLP | SAML, _)) => Kind::OtherSaml,
        _ => Kind::Other,
    }
}

/// Whether there is an element at `path`, or more than one.
fn has(document: &Document<'_>, path: &Path) -> bool {
    let (mut matcher, mut reader) = (path.matcher(), document.reader());
    while let Ok(Some(event)) = reader.next_event() {
        if let sealwax_c14n::Event::Start(element) = event
            && matcher.matches(&element).unwrap_or(true)
        {
            return true;
        }
    }
    false
}

/// The outcome of verifying one position: `None` if it has no signature.
type Proof<'a> = Option<Result<Verified<'a>, Error>>;

impl Examination<'_> {
    /// Verifies at the positions where the validator does. As there, one bad signature or schema fault spoils every claim.
    fn read(&mut self, message: &Message<'_>) -> Claims {
        let document = message.unverified_document();
        let mut outline = Outline::of(document);
        self.record("XML", outline.fault.clone().map_or(Ok("it is well-formed"), Err));
        let is_valid = outline.fault.is_none() && self.check_schema("Schema", document);

        let by_binding = Verified::from_binding(message, &self.provider.peer.verifier).transpose();
        if let Some((signature, proof)) = message.signature.as_ref().zip(by_binding.as_ref()) {
            let detail =
                format!("a trusted key signed the whole message and its RelayState with {}", signature.algorithm);
            self.record("Binding signature", proof.as_ref().map(|_| detail).map_err(Error::clone));
        }
        let root = self.verify(document, &Path::root());
        let assertion = (self.kind == Kind::Response)
            .then(|| self.verify(document, &Path::root().child((SAML, "Assertion"))))
            .flatten();
        self.draw(document, &mut outline, [&by_binding, &root, &assertion]);
        self.tree = outline.nodes;

        let proofs = [&by_binding, &root, &assertion];
        let fault = proofs.into_iter().flatten().find_map(|proof| proof.as_ref().err());
        self.fault = self.fault.take().or(fault.cloned());
        let [by_binding, root, assertion] = proofs
            .map(|proof| proof.as_ref().and_then(|proof| proof.as_ref().ok()).filter(|_| is_valid && fault.is_none()));
        let root = by_binding.or(root);
        let claims = root.map_or_else(|| Claims::unverified(document), Claims::verified);
        if self.kind == Kind::Response && has(document, &Path::root().child((SAML, "EncryptedAssertion"))) {
            return match self.read_encrypted(document, root, is_valid && fault.is_none()) {
                Some(inner) => claims.with_assertion(inner),
                None => claims,
            };
        }
        if proofs.iter().all(|proof| proof.is_none()) {
            if self.kind == Kind::LogoutResponse && self.provider.peer.allowed().contains(Allow::UnsignedLogoutResponse)
            {
                self.note("Signature", Outcome::Warning, "it has none, which \"unsigned-logout-response\" allows");
            } else {
                self.record("Signature", Err::<&str, _>(self.unsigned()));
            }
        }
        assertion.map(Claims::verified).into_iter().fold(claims, Claims::with_assertion)
    }

    fn verify(&self, document: &Document<'_>, path: &Path) -> Proof<'static> {
        let peer = &self.provider.peer;
        has(document, &path.clone().child((DS, "Signature"))).then(|| match self.kind {
            Kind::Other => peer.verifier.verify_enveloped(document, path).map(Verified::from_octets),
            _ => peer.verify(document, path, self.now),
        })
    }

    fn unsigned(&self) -> Error {
        match (self.kind, self.signatures.is_empty()) {
            (Kind::Response, _) => {
                error!(Unsigned, "neither the Response nor its Assertion has a signature of its own")
            }
            (_, true) => error!(Unsigned, "it has no signature"),
            (_, false) => error!(Unsigned, "its root has no signature; to verify another element, name it by its path"),
        }
    }

    #[cfg(not(feature = "encryption"))]
    fn read_encrypted(&mut self, _: &Document<'_>, _: Option<&Verified<'_>>, _: bool) -> Option<Claims> {
        self.note("Decryption", Outcome::Skipped, "the assertion is encrypted, and this build cannot decrypt");
        None
    }

    /// Metadata is read leniently, so a fault in it is only a warning.
    fn check_schema(&mut self, name: &str, document: &Document<'_>) -> bool {
        if self.kind != Kind::Other {
            return self
                .record(name, sealwax_schemas::validate(document).map(|()| "it has the shape that SAML prescribes"));
        }
        if document.reader().root().is_ok_and(|root| root.name().0 == MD)
            && let Err(fault) = sealwax_schemas::validate(document)
        {
            self.note(name, Outcome::Warning, fault);
        }
        true
    }

    fn check_status(&mut self, claims: &Claims) {
        let Some(code) = claims.first(Part::Message, "StatusCode") else { return };
        let source = if code.is_verified { "signed" } else { "unverified" };
        if trim(&code.value) == uris::STATUS_SUCCESS {
            return self.note("Status", Outcome::Passed, format!("the {source} status is Success"));
        }
        let parts = claims.list.iter().filter(|claim| claim.part == Part::Message && claim.name.starts_with("Status"));
        let parts: Vec<_> = parts.take(4).map(|claim| format!("{}", Quoted::new(&claim.value))).collect();
        let detail = format!("the {source} status is {}; the sender's own log has the reason", parts.join(", "));
        self.note("Status", Outcome::Failed, detail);
    }

    fn check_times(&mut self, claims: &Claims) {
        let windows = [
            ("Validity", "assertion", Part::Assertion, "NotBefore", "NotOnOrAfter"),
            ("Delivery", "confirmation", Part::Assertion, "Confirmation NotBefore", "Confirmation NotOnOrAfter"),
            ("Session", "session", Part::Assertion, "", "SessionNotOnOrAfter"),
            ("Validity", "message", Part::Message, "", "NotOnOrAfter"),
            ("Validity", "metadata", Part::Message, "", "validUntil"),
        ];
        let (clock, now) = (self.provider.peer.clock(self.now), self.now);
        for (name, what, part, start, end) in windows {
            let (start, end) = (claims.time(part, start), claims.time(part, end));
            let detail = match (start, end) {
                (None, None) => continue,
                (_, Some(end)) => format!("the {what} is valid until {end} ({})", relative(end, now)),
                (Some(start), None) => format!("the {what} is valid from {start} ({})", relative(start, now)),
            };
            self.record(name, clock.check_window(what, start, end).map(|()| detail));
        }
    }

    /// Returns whether it passed.
    fn record(&mut self, name: &str, result: Result<impl Display, Error>) -> bool {
        match &result {
            Ok(detail) => self.note(name, Outcome::Passed, detail),
            Err(fault) => {
                self.note(name, Outcome::Failed, fault);
                self.fault.get_or_insert_with(|| fault.clone());
            }
        }
        result.is_ok()
    }

    fn note(&mut self, name: &str, outcome: Outcome, detail: impl Display) {
        self.checks.push(Check { name: name.into(), outcome, detail: format!("{detail}") });
    }
}
