//! What a verified assertion must say to be a login (SAML Profiles 4.1.4.2, 4.1.4.3 and 4.1.5).

use alloc::{string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::{Error, Quoted, error};
use sealwax_dsig::{Allow, Timestamp};

use super::identity_provider::{IdentityProvider, SignedPart};
use super::login::Protection;
use super::service_provider::ServiceProvider;
use crate::assertion::Assertion;
use crate::assertion::statements::{AuthnStatement, SubjectConfirmation};
use crate::protocol::{near_miss::mismatch, uris, validity::Clock, writing::is_own_id};
use crate::state::pending::{PendingRequest, Purpose};
use crate::state::replay::{Kind, ReplayEntry};

/// Time for a browser to bring a login here from the provider's form.
const FRESH_FOR: Duration = Duration::from_secs(60);

pub(super) struct Rules<'a> {
    pub(super) sp: &'a ServiceProvider,
    pub(super) provider: &'a IdentityProvider,
    pub(super) pending: Option<&'a PendingRequest>,
    pub(super) clock: Clock,
}

/// What a checked envelope says.
pub(super) struct Addressing {
    /// One of our URLs. It may be unsigned, and so only narrows which Recipient is accepted.
    pub(super) destination: Option<String>,
    /// The Response is signed, and its InResponseTo is the pending request's ID, if there is one.
    pub(super) answers_request: bool,
}

impl Rules<'_> {
    /// Returns the entries that will stop a second use of the assertion, and of the request.
    pub(super) fn check(
        &self,
        assertion: &Assertion,
        protection: Protection,
        addressing: &Addressing,
    ) -> Result<Vec<ReplayEntry>, Error> {
        self.check_protection(protection)?;
        self.provider.peer.check_issuer("Assertion", assertion.issuer())?;
        assertion.conditions().check(self.sp.entity_id(), self.clock)?;
        let end = self.check_bearers(assertion, addressing)?;
        self.check_authentication(assertion.authn_statements())?;
        self.pending.map_or(Ok(()), |pending| pending.check_subject(assertion.name_id().map(|it| it.value())))?;
        let other_ends = [assertion.conditions().not_on_or_after(), self.check_age(assertion)?];
        let end = other_ends.into_iter().flatten().fold(end, Timestamp::min);
        let (now, end) = (self.clock.now, self.clock.last_moment(end));
        let entry = ReplayEntry::new(Kind::Assertion, assertion.issuer(), assertion.id(), now, end);
        [Ok(entry)].into_iter().chain(self.pending.map(|pending| pending.claim(Purpose::Login, now))).collect()
    }

    fn check_protection(&self, Protection { signed_part, was_encrypted, .. }: Protection) -> Result<(), Error> {
        if self.provider.required_signature.is_some_and(|part| ![part, SignedPart::Both].contains(&signed_part)) {
            let missing = if signed_part == SignedPart::Response { "Assertion" } else { "Response" };
            return Err(error!(Unsigned, "this provider is required to sign the {missing} itself, and did not"));
        }
        if self.provider.requires_encryption && !was_encrypted {
            return Err(error!(Profile, "this provider is required to encrypt the assertion, and did not"));
        }
        Ok(())
    }

    /// Returns when the assertion becomes too old, if the provider has such a limit.
    fn check_age(&self, assertion: &Assertion) -> Result<Option<Timestamp>, Error> {
        let (issued_at, what) = (assertion.issue_instant(), "assertion, going by its IssueInstant,");
        let (age, lead) = match (self.provider.max_assertion_age, self.provider.default_assertion_age) {
            (Some(age), _) => (age, Duration::ZERO),
            (None, Some(age)) => (age, age),
            (None, None) => return Ok(None),
        };
        let end = issued_at.saturating_add(age);
        self.clock.check_window(what, Some(issued_at.saturating_sub(lead)), Some(end)).map(|()| Some(end))
    }

    /// One must hold. Returns the latest end of any, since another could confirm the same assertion later.
    fn check_bearers(&self, assertion: &Assertion, addressing: &Addressing) -> Result<Timestamp, Error> {
        let bearers = assertion.subject_confirmations().iter().filter(|it| it.method() == uris::BEARER);
        let fallback = assertion.conditions().not_on_or_after().filter(|_| self.allows(Allow::NoBearerExpiry));
        let verdict = bearers
            .clone()
            .map(|bearer| self.check_bearer(bearer, addressing, fallback))
            .reduce(|first, next| first.or_else(|fault| next.map_err(|_| fault)));
        let end = verdict.ok_or_else(|| {
            error!(Profile, "the assertion has no bearer SubjectConfirmation, which a browser login needs")
        })??;
        Ok(bearers.filter_map(|bearer| bearer.not_on_or_after().or(fallback)).fold(end, Timestamp::max))
    }

    fn check_bearer(
        &self,
        bearer: &SubjectConfirmation,
        addressing: &Addressing,
        fallback_end: Option<Timestamp>,
    ) -> Result<Timestamp, Error> {
        let urls = addressing.destination.as_ref().map_or(self.sp.acs_urls(), core::slice::from_ref);
        let found = bearer.recipient().ok_or_else(|| {
            let expected = Quoted::new(self.sp.acs_url());
            error!(Destination, "the bearer confirmation has no Recipient; have the provider send {expected}")
        })?;
        if !urls.iter().any(|url| url == found) {
            let mismatch = mismatch(urls, found);
            return Err(error!(
                Destination,
                "expected the Recipient {mismatch}; have the provider send one registered URL as both Destination and Recipient"
            ));
        }
        match (bearer.in_response_to(), self.pending) {
            (Some(found), _) => self.check_in_response_to("assertion", found)?,
            (None, Some(pending)) if !addressing.answers_request => {
                let id = Quoted::new(pending.id());
                return Err(error!(
                    InResponseTo,
                    "nothing that is signed answers the request {id}; the login may have been started at the provider"
                ));
            }
            (None, _) => {}
        }
        let end = bearer.not_on_or_after().or(fallback_end).ok_or_else(|| {
            error!(Profile, "the bearer confirmation has no NotOnOrAfter; if the provider cannot send one, allow \"no-bearer-expiry\" for it, which needs one in the Conditions")
        })?;
        self.clock.check_window("bearer confirmation", bearer.not_before(), Some(end)).map(|()| end)
    }

    /// SAML Profiles 4.1.4.3 and 4.1.5. Without a pending request, the provider is one that may send unsolicited logins.
    pub(super) fn check_in_response_to(&self, what: &str, found: &str) -> Result<(), Error> {
        match self.pending {
            Some(pending) => pending.check_answer(what, found),
            None if self.allows(Allow::StrayInResponseTo) => Ok(()),
            None => {
                let remedy = match is_own_id(found) {
                    true => "it was answered before, has expired or was lost with a cookie, so start again",
                    false => "if the provider makes such IDs up, allow \"stray-in-response-to\" for it",
                };
                Err(error!(
                    InResponseTo,
                    "the {what} answers the request {}, but none is pending; {remedy}",
                    Quoted::new(found)
                ))
            }
        }
    }

    fn allows(&self, allow: Allow) -> bool {
        self.provider.peer.allowed().contains(allow)
    }

    fn check_authentication(&self, statements: &[AuthnStatement]) -> Result<(), Error> {
        if statements.is_empty() && !self.allows(Allow::NoAuthnStatement) {
            return Err(error!(
                Profile,
                "the assertion has no AuthnStatement, so it does not say that anyone logged in; allow \"no-authn-statement\" for this provider if it cannot send one"
            ));
        }
        for statement in statements {
            self.clock.check_window("session", None, statement.session_not_on_or_after())?;
        }
        self.check_demands(statements)
    }

    /// A browser can edit an unsigned request, a provider can ignore a signed one, and a login can come without any.
    /// One statement must meet every demand.
    fn check_demands(&self, statements: &[AuthnStatement]) -> Result<(), Error> {
        let requested = self.pending.map(|pending| &pending.accepted_classes).filter(|classes| !classes.is_empty());
        let mut meeting: Vec<_> = statements.iter().collect();
        for classes in [requested, self.provider.required_classes.as_ref()].into_iter().flatten() {
            let found = meeting.iter().find_map(|statement| statement.class()).unwrap_or("");
            meeting.retain(|statement| classes.iter().any(|class| Some(class.as_str()) == statement.class()));
            if meeting.is_empty() {
                let expected = classes.join(" or ");
                let (expected, found) = (Quoted::new(&expected), Quoted::new(found));
                return Err(error!(Profile, "expected the authentication context {expected}, found {found}"));
            }
        }
        let fresh = self.provider.requires_fresh_authentication.then(|| self.clock.now.saturating_sub(FRESH_FOR));
        let forced = self.pending.and_then(|pending| pending.authenticated_since);
        meeting.retain(|it| forced.is_some() || it.authn_instant() <= self.clock.last_moment(self.clock.now));
        match forced.or(fresh) {
            Some(since) if !meeting.iter().any(|it| self.clock.last_moment(it.authn_instant()) >= since) => {
                Err(error!(Profile, "ForceAuthn is demanded, but the user has not authenticated since {since}"))
            }
            _ => Ok(()),
        }
    }
}
