//! Telling a person why a message is refused. The verdict is the real validator's; the rest only describes.

mod claims;
mod examination;
#[cfg(feature = "serde")]
mod json;
mod outline;
mod signatures;
mod text;
mod verdict;

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Error, error};
use sealwax_dsig::{Allow, Certificate, PublicKey, Timestamp};

use self::claims::Claim;
use self::outline::Node;
use self::signatures::SignatureReport;
use crate::binding::message::Message;
use crate::metadata::Metadata;
use crate::trust::decryption::DecryptionKeys;

/// What is known about a message's sender and receiver. All of it is optional.
///
/// An explanation is for a person who may see the message and its plaintext. It has no replay check,
/// and takes from the message each setting that is not given here, so never log anyone in by it.
///
/// ```
/// use sealwax_saml::{Error, Explainer, Limits, Message, PublicKey, Timestamp};
///
/// fn why(pasted: &[u8], certificate: &[u8], now: Timestamp) -> Result<String, Error> {
///     let explainer = Explainer::new().with_keys(PublicKey::load_all(certificate)?);
///     Ok(explainer.explain(&Message::from_pasted(pasted, Limits::message())?, now).to_string())
/// }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Explainer {
    keys: Vec<PublicKey>,
    metadata: Option<Metadata>,
    allows: Vec<Allow>,
    bans: Vec<sealwax_dsig::Algorithm>,
    sp_entity_id: Option<String>,
    acs_urls: Vec<String>,
    decryption_keys: DecryptionKeys,
}

impl Explainer {
    /// Trusts no key, so it verifies nothing and describes what it can.
    pub fn new() -> Self {
        Self::default()
    }

    /// Trusts these keys, whichever issuer the message names.
    #[must_use]
    pub fn with_keys(mut self, keys: impl IntoIterator<Item = PublicKey>) -> Self {
        self.keys.extend(keys);
        self
    }

    /// Trusts the only identity provider in `metadata`, or in an aggregate the one that the message names.
    #[must_use]
    pub fn with_metadata(self, metadata: Metadata) -> Self {
        Self { metadata: Some(metadata), ..self }
    }

    /// Adds opt-ins.
    #[must_use]
    pub fn allowing(mut self, allows: impl IntoIterator<Item = Allow>) -> Self {
        self.allows.extend(allows);
        self
    }

    /// Refuses these algorithms.
    #[must_use]
    pub fn banning(mut self, algorithms: impl IntoIterator<Item = sealwax_dsig::Algorithm>) -> Self {
        self.bans.extend(algorithms);
        self
    }

    /// Compares the audience with this entity ID.
    #[must_use]
    pub fn with_sp_entity_id(self, entity_id: &str) -> Self {
        Self { sp_entity_id: Some(entity_id.into()), ..self }
    }

    /// Compares a login's Destination and Recipient with this URL.
    #[must_use]
    pub fn with_acs_url(self, url: &str) -> Self {
        self.with_acs_urls([url])
    }

    /// Compares them with any one of these.
    #[must_use]
    pub fn with_acs_urls(self, urls: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { acs_urls: urls.into_iter().map(Into::into).collect(), ..self }
    }

    /// Adds a key with which to look into an encrypted assertion.
    #[cfg(feature = "encryption")]
    #[must_use]
    pub fn with_decryption_key(mut self, key: impl sealwax_xenc::DecryptionKey + 'static) -> Self {
        self.decryption_keys = self.decryption_keys.with_key(key);
        self
    }

    /// Examines the message, carrying on past each fault.
    pub fn explain(&self, message: &Message<'_>, now: Timestamp) -> Explanation {
        examination::examine(self, message, now)
    }
}

/// The findings about one message. It displays as a report that is safe for a terminal.
#[derive(Clone)]
pub struct Explanation {
    /// How it was encoded.
    form: &'static str,
    /// The name of its root.
    kind: String,
    relay_state: Option<String>,
    now: Timestamp,
    trusted: Vec<Certificate>,
    tree: Vec<Node>,
    signatures: Vec<SignatureReport>,
    checks: Vec<Check>,
    claims: Vec<Claim>,
    /// What a service provider must be configured with, named as the command's options are.
    settings: Vec<Claim>,
    /// What an acceptance means, or the refusal.
    verdict: Result<&'static str, Error>,
}

impl Explanation {
    /// Why the message is refused, if it is. `None` is no login: see [`Explainer`].
    pub fn refusal(&self) -> Option<&Error> {
        self.verdict.as_ref().err()
    }

    /// The canonical octets that were hashed for one Reference of one signature, both counted from 1 as in the report.
    pub fn unverified_octets(&self, signature: usize, reference: usize) -> Result<&str, Error> {
        let report = self.signature(signature)?;
        let count = report.references.len();
        let found = reference.checked_sub(1).and_then(|index| report.references.get(index));
        let found = found.ok_or_else(|| error!(Config, "there is no Reference {reference}; the signature has {count}"));
        found?.hashed.as_ref().map(|hashed| hashed.octets.as_str()).ok_or_else(|| report.nothing_hashed())
    }

    /// The canonical SignedInfo of one signature, counted from 1.
    pub fn unverified_signed_info(&self, signature: usize) -> Result<&str, Error> {
        let report = self.signature(signature)?;
        report.signed_info.as_deref().ok_or_else(|| report.nothing_hashed())
    }

    fn signature(&self, number: usize) -> Result<&SignatureReport, Error> {
        let count = self.signatures.len();
        let found = number.checked_sub(1).and_then(|index| self.signatures.get(index));
        found.ok_or_else(|| match count {
            0 => error!(Unsigned, "the message has no XML signature, so nothing was hashed"),
            _ => error!(Config, "there is no signature {number}; the report numbers them from 1 to {count}"),
        })
    }
}

/// Leaves out the claims, which are personal data.
impl core::fmt::Debug for Explanation {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Explanation").field("verdict", &self.verdict).finish_non_exhaustive()
    }
}

#[derive(Clone)]
struct Check {
    name: String,
    outcome: Outcome,
    detail: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Passed,
    Warning,
    Failed,
    Skipped,
}

impl Outcome {
    fn as_str(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Warning => "warning",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        }
    }
}

/// At most `most` characters of `text`, and an ellipsis if there are more.
fn clipped(text: &str, most: usize) -> String {
    let mut chars = text.chars();
    let mut start: String = chars.by_ref().take(most).collect();
    start.extend(chars.next().map(|_| '…'));
    start
}
