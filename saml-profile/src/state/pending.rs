//! A request that we sent and that awaits its answer.

use alloc::{format, string::String, vec::Vec};

use sealwax_c14n::{Error, Quoted, error, trim};
use sealwax_dsig::Timestamp;

use super::replay::{Kind, ReplayEntry};
use crate::binding::form;

/// What is needed to recognize the answer to one request, which the replay check lets it have once.
///
/// Keep it on the server or in a signed cookie, tied to the browser that started the request: it
/// is not authenticated, and the tie is what stops an attacker from logging a victim in as himself.
///
/// ```
/// # use sealwax_saml::PendingRequest;
/// let pending = PendingRequest::login("_request1", "https://idp.example.org/metadata", "2026-01-01T00:10:00Z".parse()?);
/// assert_eq!(PendingRequest::decode(&pending.encode())?, pending);
/// # Ok::<(), sealwax_saml::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PendingRequest {
    pub(crate) purpose: Purpose,
    id: String,
    peer: String,
    expires_at: Timestamp,
    /// With ForceAuthn, when the request was made.
    pub(crate) authenticated_since: Option<Timestamp>,
    /// The authentication context classes that the answer may have. Empty for any.
    pub(crate) accepted_classes: Vec<String>,
    /// The name that the answer must have.
    pub(crate) subject: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Login,
    Logout,
}

impl Purpose {
    fn name(self) -> &'static str {
        match self {
            Self::Login => "login",
            Self::Logout => "logout",
        }
    }
}

impl PendingRequest {
    /// Describes an AuthnRequest that other software sent to the identity provider `peer`.
    pub fn login(id: &str, peer: &str, expires_at: Timestamp) -> Self {
        Self::new(Purpose::Login, id, peer, expires_at)
    }

    /// Describes a LogoutRequest that other software sent to `peer`.
    pub fn logout(id: &str, peer: &str, expires_at: Timestamp) -> Self {
        Self::new(Purpose::Logout, id, peer, expires_at)
    }

    fn new(purpose: Purpose, id: &str, peer: &str, expires_at: Timestamp) -> Self {
        Self {
            purpose,
            id: trim(id).into(),
            peer: trim(peer).into(),
            expires_at,
            authenticated_since: None,
            accepted_classes: Vec::new(),
            subject: None,
        }
    }

    /// The request's ID, which the answer's InResponseTo repeats.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The entity ID of the peer that was asked. No other may answer.
    pub fn peer(&self) -> &str {
        &self.peer
    }

    /// From then on, an answer is refused.
    pub fn expires_at(&self) -> Timestamp {
        self.expires_at
    }

    /// One line of ASCII for storage, which every later release can [`decode`](Self::decode).
    pub fn encode(&self) -> String {
        let (expires, since) = (format!("{}", self.expires_at), self.authenticated_since.map(|time| format!("{time}")));
        // Version 2 is version 1 with a subject.
        let (version, subject) = (if self.subject.is_some() { "2" } else { "1" }, self.subject.as_deref());
        let fields = [
            ("v", version),
            ("for", self.purpose.name()),
            ("id", &self.id),
            ("peer", &self.peer),
            ("expires", &expires),
        ];
        let since = since.iter().map(|time| ("since", time.as_str()));
        let classes = self.accepted_classes.iter().map(|class| ("class", class.as_str()));
        // The last field shows that none was cut off, which could drop a demand.
        form::encode(
            fields
                .into_iter()
                .chain(since)
                .chain(classes)
                .chain(subject.map(|name| ("subject", name)))
                .chain([("end", "1")]),
        )
    }

    /// Reads what [`encode`](Self::encode) wrote.
    pub fn decode(stored: &str) -> Result<Self, Error> {
        if !stored.starts_with("v=1&") && !stored.starts_with("v=2&") {
            return Err(error!(
                Config,
                "expected a pending request of format version 1 or 2, found {}",
                Quoted::new(stored)
            ));
        }
        Self::decode_fields(stored).ok_or_else(|| error!(Config, "the stored pending request is damaged or cut short"))
    }

    fn decode_fields(stored: &str) -> Option<Self> {
        let mut fields = form::fields(stored.strip_suffix("&end=1")?.as_bytes()).skip(1).peekable();
        let mut take = |name: &str| form::text(fields.next_if(|(found, _)| *found == name.as_bytes())?.1).ok();
        let purpose = take("for")
            .and_then(|name| [Purpose::Login, Purpose::Logout].into_iter().find(|purpose| purpose.name() == name))?;
        let mut pending = Self::new(purpose, &take("id")?, &take("peer")?, take("expires")?.parse().ok()?);
        pending.authenticated_since = take("since").map(|time| time.parse()).transpose().ok()?;
        pending.accepted_classes = core::iter::from_fn(|| take("class")).collect();
        pending.subject = take("subject");
        let is_whole = fields.next().is_none() && pending.encode() == stored;
        is_whole.then_some(pending)
    }

    /// Checks that it may still be answered, and gives the entry that will mark it as answered.
    pub(crate) fn claim(&self, purpose: Purpose, now: Timestamp) -> Result<ReplayEntry, Error> {
        if self.purpose != purpose {
            return Err(error!(
                InResponseTo,
                "the pending request is for a {}, not a {}",
                self.purpose.name(),
                purpose.name()
            ));
        }
        if now >= self.expires_at {
            return Err(error!(
                Expired,
                "the request expired at {} before it was answered; start again", self.expires_at
            ));
        }
        Ok(ReplayEntry::new(Kind::Request, &self.peer, &self.id, now, self.expires_at))
    }

    /// A browser can edit an unsigned request, and a provider can ignore its Subject.
    pub(crate) fn check_subject(&self, name: Option<&str>) -> Result<(), Error> {
        if self.subject.is_some() && self.subject.as_deref() != name {
            return Err(error!(
                Profile,
                "the request named a user, and the login has another name; log in as that user"
            ));
        }
        Ok(())
    }

    /// `found` is an InResponseTo.
    pub(crate) fn check_answer(&self, what: &str, found: &str) -> Result<(), Error> {
        if self.id != found {
            let (expected, found) = (Quoted::new(&self.id), Quoted::new(found));
            return Err(error!(
                InResponseTo,
                "expected the {what} to answer the request {expected}, found {found}; start again"
            ));
        }
        Ok(())
    }
}
