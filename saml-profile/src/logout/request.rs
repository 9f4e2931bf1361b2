//! A peer's LogoutRequest, and which logins it ends (SAML Core 3.7.1 and 3.7.3.1).

use alloc::{collections::BTreeSet, string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::ns::{DS, SAML, SAMLP};
use sealwax_c14n::{Error, Quoted, error, trim};
use sealwax_dsig::Timestamp;

use crate::assertion::name_id::NameId;
use crate::binding::endpoint::Binding;
use crate::protocol::validity::{Clock, REQUEST_LIFETIME};
use crate::protocol::values::{required_time, time, token};
use crate::state::replay::{AsyncReplayStore, Insertion, Kind, ReplayEntry, ReplayStore, Validated};
use crate::trust::decryption::Opener;
use crate::trust::verified::Verified;

/// A peer's verified request to end a user's sessions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogoutRequest {
    sender: Sender,
    issue_instant: Timestamp,
    name_id: NameId,
    session_indexes: Vec<String>,
    /// The same as they are compared. A peer can send thousands.
    named: BTreeSet<String>,
    reason: Option<String>,
    is_repeat: bool,
}

/// Whom to answer. It is also the source of an error that deserves an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Sender {
    pub(super) issuer: String,
    pub(super) request_id: String,
    pub(super) binding: Option<Binding>,
    /// Possibly unsigned, and so only ever handed back.
    pub(super) relay_state: Option<String>,
}

impl LogoutRequest {
    /// Whether it ends a login with the peer `peer`. Give the login's name, its [session
    /// indexes](crate::Login::session_indexes) and its assertion's IssueInstant, if you kept that.
    ///
    /// A missing or blank name is nobody's, so such a login is ended only by its index.
    /// A [repeat](Self::is_repeat) spares logins that were issued after it, unless it names their very session.
    pub fn ends_login<'i>(
        &self,
        peer: &str,
        name_id: Option<&NameId>,
        session_indexes: impl IntoIterator<Item = &'i str>,
        issue_instant: Option<Timestamp>,
    ) -> bool {
        let mut indexes = significant(session_indexes).peekable();
        let covers_any_session = self.named.is_empty() || indexes.peek().is_none();
        let names_session = indexes.any(|index| self.named.contains(index));
        let is_meant = match name_id.filter(|name_id| !name_id.is_blank()) {
            Some(name_id) => self.name_id.matches(name_id) && (names_session || covers_any_session),
            None => self.name_id.is_blank() && names_session,
        };
        let is_spared = self.is_repeat && !names_session && issue_instant > Some(self.issue_instant);
        self.issuer() == peer && is_meant && !is_spared
    }

    /// As [`ends_login`](Self::ends_login), for a login of which only a name and one index were kept.
    pub fn ends(&self, peer: &str, name_id: &NameId, session_index: Option<&str>) -> bool {
        self.ends_login(peer, Some(name_id), session_index, None)
    }

    /// Its ID.
    pub fn id(&self) -> &str {
        &self.sender.request_id
    }

    /// When it was made, by the peer's clock. It also ends logins from before then that arrive later (SAML Core 3.7.3.1).
    pub fn issue_instant(&self) -> Timestamp {
        self.issue_instant
    }

    /// The peer's entity ID.
    pub fn issuer(&self) -> &str {
        &self.sender.issuer
    }

    /// The user.
    pub fn name_id(&self) -> &NameId {
        &self.name_id
    }

    /// The sessions to end. Empty means all of the user's.
    pub fn session_indexes(&self) -> &[String] {
        &self.session_indexes
    }

    /// A URI that says why.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// Whether [`allow_retry`](Validated::allow_retry) let it pass although the store had seen it.
    pub fn is_repeat(&self) -> bool {
        self.is_repeat
    }

    pub(super) fn sender(&self) -> &Sender {
        &self.sender
    }

    /// Reads all but the ID, Issuer and Destination of the request that is the root of `source`.
    pub(super) fn read(
        sender: Sender,
        source: &Verified<'_>,
        clock: Clock,
        mut opener: Opener<'_>,
    ) -> Result<Validated<Self>, Error> {
        let mut reader = source.document().reader();
        let root = reader.root()?;
        let (issue_instant, reason) = (required_time(root.element(), "IssueInstant")?, token(root.element(), "Reason"));
        let stale_at = issue_instant.saturating_add(REQUEST_LIFETIME);
        let end = time(root.element(), "NotOnOrAfter")?.map_or(stale_at, |end| end.min(stale_at));
        clock.check_window("LogoutRequest", Some(issue_instant), Some(end))?;

        let (mut name_id, mut session_indexes, mut children) = (None, Vec::<String>::new(), root.children());
        while let Some(child) = children.next_child()? {
            match child.name() {
                (SAMLP, "SessionIndex") => session_indexes.push(child.text()?.into()),
                (SAML, "Issuer") | (DS, "Signature") | (SAMLP, "Extensions") => {}
                _ => name_id = Some(NameId::read_identifier(child, source, &mut opener)?),
            }
        }
        let name_id = name_id.ok_or_else(|| error!(Schema, "the LogoutRequest has no NameID"))?;
        let named = significant(session_indexes.iter().map(String::as_str)).map(String::from).collect();
        let entry =
            ReplayEntry::new(Kind::Message, &sender.issuer, &sender.request_id, clock.now, clock.last_moment(end));
        let request = Self { sender, issue_instant, name_id, session_indexes, named, reason, is_repeat: false };
        Ok(Validated::new(request, [entry]))
    }
}

impl Validated<LogoutRequest> {
    /// In place of [`check_replay`](Self::check_replay), which refuses the retry of a logout that failed half way.
    ///
    /// It records the request too, but one that the store has seen passes as a [repeat](LogoutRequest::is_repeat).
    /// A fault of the store must not keep a user logged in, so it is ignored.
    pub fn allow_retry(self, store: &(impl ReplayStore + ?Sized)) -> LogoutRequest {
        let (request, entries) = self.into_unchecked();
        let is_repeat = entries.iter().any(|entry| matches!(store.insert(entry), Ok(Insertion::Duplicate)));
        LogoutRequest { is_repeat, ..request }
    }

    /// As [`allow_retry`](Self::allow_retry), with a store that answers later.
    pub async fn allow_retry_async(self, store: &impl AsyncReplayStore) -> LogoutRequest {
        let (mut request, entries) = self.into_unchecked();
        for entry in &entries {
            request.is_repeat |= matches!(store.insert(entry).await, Ok(Insertion::Duplicate));
        }
        request
    }
}

/// A template's white space or empty element must not keep a login alive.
pub(super) fn significant<'i>(indexes: impl IntoIterator<Item = &'i str>) -> impl Iterator<Item = &'i str> {
    indexes.into_iter().map(trim).filter(|index| !index.is_empty())
}

impl fmt::Display for Sender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} signed this LogoutRequest, and awaits an answer", Quoted::new(&self.issuer))
    }
}

impl core::error::Error for Sender {}
