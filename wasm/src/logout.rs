//! Single logout.

use sealwax_saml::c14n::{error, trim};
use sealwax_saml::{
    Error, Insertion, LogoutRequest, NameId, PendingRequest, ReplayEntry, ReplayStore, SingleLogout, Status, Timestamp,
    uris,
};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::input::Input;
use crate::messages::{Name, instant};
use crate::receiving::{Entries, Receiver};
use crate::sending::{Sending, WebCrypto};
use crate::{Result, json};

/// A user's session at one identity provider.
#[wasm_bindgen]
pub struct Session {
    issuer: String,
    name_id: Option<NameId>,
    indexes: Vec<String>,
    issue_instant: Option<Timestamp>,
}

#[wasm_bindgen]
impl Session {
    #[wasm_bindgen(constructor)]
    pub fn new(issuer: String, indexes: Vec<String>, issue_instant: Option<String>) -> Result<Self> {
        let misread = |fault| error!(Config, "in session.issue_instant, {fault}");
        let issue_instant = issue_instant.map(|text| text.parse().map_err(misread)).transpose()?;
        Ok(Self { issuer, name_id: None, indexes, issue_instant })
    }

    pub fn set_name(&mut self, name: Name) {
        self.name_id = Some(name.0);
    }
}

impl Session {
    fn indexes(&self) -> impl Iterator<Item = &str> {
        self.indexes.iter().map(String::as_str)
    }
}

/// The outcome of validating a provider's LogoutRequest. Even a refusal may deserve an answer.
#[wasm_bindgen]
pub struct Logout(Result<LogoutRequest, Error>, Entries);

#[wasm_bindgen]
impl Logout {
    /// The request, and the entries that show whether it is a repeat.
    pub fn describe(&self) -> Result<String> {
        json(&(self.0.clone()?, &*self.1.0.borrow()))
    }

    pub fn ends(&self, session: &Session) -> bool {
        let Session { issuer, name_id, issue_instant, .. } = session;
        self.0.as_ref().is_ok_and(|it| it.ends_login(issuer, name_id.as_ref(), session.indexes(), *issue_instant))
    }
}

/// What the caller's store has already said.
struct Seen;

impl ReplayStore for Seen {
    fn insert(&self, _: &ReplayEntry) -> Result<Insertion, Error> {
        Ok(Insertion::Duplicate)
    }
}

#[wasm_bindgen]
impl Receiver {
    /// Whether its provider can be asked to end the session, and no one else's with it.
    pub fn can_request_logout(&self, session: &Session) -> bool {
        let endpoints = self.sp.identity_provider(&session.issuer).map(|it| it.logout_endpoints()).unwrap_or_default();
        let has_index = session.indexes().any(|index| !trim(index).is_empty());
        self.sp.logout_url().is_some()
            && endpoints.iter().any(|endpoint| endpoint.binding().is_some())
            && session.name_id.as_ref().is_some_and(|name| has_index || !name.is_blank())
    }

    pub fn request_logout(&self, session: &Session, sending: Sending) -> Result<String> {
        let nameless = || error!(Config, "the session has no NameID, so the provider cannot be asked to end it");
        let (name_id, now) = (session.name_id.as_ref().ok_or_else(nameless)?, instant(sending.now));
        let (outgoing, pending) =
            self.logout(&sending).request_sessions(&session.issuer, name_id, session.indexes(), now, &WebCrypto)?;
        self.deliver(outgoing, Some(pending), sending)
    }

    pub fn validate_logout_response(&self, input: &Input, pending: &str, now: f64) -> Result<String> {
        let (pending, entries) = (PendingRequest::decode(pending)?, Entries::default());
        let validated = self.sp.single_logout().validate_response(&input.message()?, &pending, instant(now))?;
        json(&(validated.check_replay(&entries)?, entries.0.take()))
    }

    pub fn validate_logout_request(&self, input: &Input, is_repeat: bool, now: f64) -> Result<Logout> {
        let (validated, entries) =
            (self.sp.single_logout().validate_request(&input.message()?, instant(now)), Entries::default());
        let store: &dyn ReplayStore = if is_repeat { &Seen } else { &entries };
        Ok(Logout(validated.map(|validated| validated.allow_retry(store)), entries))
    }

    pub fn respond_to_logout(&self, request: &Logout, has_failed: bool, sending: Sending) -> Result<String> {
        let status = if has_failed { Status::new(uris::STATUS_RESPONDER) } else { Status::success() };
        let (logout, now) = (self.logout(&sending), instant(sending.now));
        let outgoing = match &request.0 {
            Ok(request) => logout.respond(request, &status, now, &WebCrypto)?,
            Err(refusal) => logout.respond_to_refused(refusal, now, &WebCrypto)?,
        };
        self.deliver(outgoing, None, sending)
    }
}

impl Receiver {
    fn logout(&self, sending: &Sending) -> SingleLogout<'_> {
        sending.binding.into_iter().fold(self.sp.single_logout(), SingleLogout::with_binding)
    }
}
