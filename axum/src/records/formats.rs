//! What is stored, as JSON with a version. `tests/stored` has a sample of each, which every release must read.

use std::collections::{BTreeMap, HashMap};

use sealwax_saml::c14n::error;
use sealwax_saml::{Error, PendingRequest, Timestamp};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

use crate::store::backend::PENDING;

pub(crate) trait Record: Serialize + DeserializeOwned {
    const KIND: &'static str;
    /// The version that is written. Every earlier one is read.
    const VERSION: u8;
    /// Whether every term of a tenant's name sees it, as a logout on a node that is behind must. Such a record grants
    /// nothing by itself: a login is reached only through a ticket or a session, which count in one term.
    const OUTLASTS_TERM: bool = false;

    fn expires_at(&self) -> Timestamp;
}

/// A login or logout request that awaits its answer, under the request's ID.
#[derive(Serialize, Deserialize)]
pub(crate) struct Pending {
    #[serde(with = "pending_request")]
    pub(crate) request: PendingRequest,
    /// The fingerprint of the starting browser's cookie. Empty for a logout, whose answer grants nothing.
    pub(crate) browser: String,
    pub(crate) return_to: String,
}

/// A validated login that awaits its browser, under a random ticket.
#[derive(Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub(crate) login: String,
    pub(crate) browser: String,
    pub(crate) return_to: String,
    #[serde(with = "time")]
    pub(crate) expires_at: Timestamp,
}

/// A login, under a random ID that a session points to, and in a group for its subject.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLogin {
    pub(crate) id: String,
    pub(crate) issuer: String,
    pub(crate) name_id: Option<StoredNameId>,
    pub(crate) attributes: Vec<StoredAttribute>,
    #[serde(alias = "session_index", deserialize_with = "list_or_one")]
    pub(crate) session_indexes: Vec<String>,
    #[serde(alias = "authn_class", deserialize_with = "list_or_one")]
    pub(crate) authn_classes: Vec<String>,
    /// By field, for a provider from a query service, whose settings another node may not have.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) profile_names: Option<BTreeMap<String, Vec<String>>>,
    #[serde(with = "time")]
    pub(crate) expires_at: Timestamp,
}

/// What a logout needs of a login, stored beside it. A login of version 1 has none, and is read as one itself.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LoginSummary {
    pub(crate) id: String,
    pub(crate) issuer: String,
    pub(crate) name_id: Option<StoredNameId>,
    #[serde(alias = "session_index", deserialize_with = "list_or_one")]
    pub(crate) session_indexes: Vec<String>,
    #[serde(with = "time", default = "long_ago")]
    pub(crate) issued_at: Timestamp,
    #[serde(with = "time")]
    pub(crate) expires_at: Timestamp,
}

/// A login that its user is ending, under the login's ID, so that a retry can still tell the provider.
#[derive(Serialize, Deserialize)]
pub(crate) struct Leaving {
    pub(crate) login: LoginSummary,
    #[serde(with = "time")]
    pub(crate) expires_at: Timestamp,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredNameId {
    pub(crate) value: String,
    pub(crate) format: Option<String>,
    pub(crate) name_qualifier: Option<String>,
    pub(crate) sp_name_qualifier: Option<String>,
    pub(crate) sp_provided_id: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StoredAttribute {
    pub(crate) name: String,
    pub(crate) name_format: Option<String>,
    pub(crate) friendly_name: Option<String>,
    pub(crate) values: Vec<String>,
}

/// A provider's logout request, in a group for its subject, kept for assertions that it overtook.
#[derive(Serialize, Deserialize)]
pub(crate) struct PastLogout {
    /// Empty for every session.
    pub(crate) session_indexes: Vec<String>,
    #[serde(with = "time")]
    pub(crate) issued_at: Timestamp,
    #[serde(with = "time")]
    pub(crate) expires_at: Timestamp,
}

/// A `tower-sessions` session, under its ID.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredSession {
    pub(crate) data: HashMap<String, serde_json::Value>,
    #[serde(with = "time")]
    pub(crate) expires_at: Timestamp,
}

/// What a [term](super::term) of a tenant's name stands for, in a group for that name.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredTerm {
    pub(crate) number: u64,
    pub(crate) identity: String,
    #[serde(with = "time")]
    pub(crate) expires_at: Timestamp,
}

/// A query service's signed answer, under the entity ID of a provider that has logins. It is verified on each use.
#[cfg(feature = "federation")]
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredEntry {
    pub(crate) base64: String,
    #[serde(with = "time")]
    pub(crate) expires_at: Timestamp,
}

impl Record for Pending {
    const KIND: &'static str = PENDING;
    const VERSION: u8 = 1;

    fn expires_at(&self) -> Timestamp {
        self.request.expires_at()
    }
}

macro_rules! records {
    ($($record:ty = $kind:literal $version:literal $(outlasts $outlasts:literal)?),*) => {$(
        impl Record for $record {
            const KIND: &'static str = $kind;
            const VERSION: u8 = $version;
            $(const OUTLASTS_TERM: bool = $outlasts;)?

            fn expires_at(&self) -> Timestamp {
                self.expires_at
            }
        }
    )*};
}
records!(
    Arrival = "arrival" 1,
    StoredLogin = "login" 2 outlasts true,
    LoginSummary = "login" 2 outlasts true,
    Leaving = "leaving" 1,
    PastLogout = "logout" 1 outlasts true,
    StoredSession = "session" 1,
    StoredTerm = "term" 1 outlasts true
);
#[cfg(feature = "federation")]
records!(StoredEntry = "entry" 1);

#[derive(Serialize, Deserialize)]
enum Versioned<R> {
    #[serde(rename = "v1")]
    One(R),
    #[serde(rename = "v2")]
    Two(R),
}

pub(super) fn encode<R: Record>(record: &R) -> Result<String, Error> {
    let versioned = if R::VERSION == 1 { Versioned::One(record) } else { Versioned::Two(record) };
    serde_json::to_string(&versioned).map_err(|_| error!(Store, "a {} record cannot be written", R::KIND))
}

pub(super) fn decode<R: Record>(stored: &str) -> Result<R, Error> {
    let expected = format_args!("expected a {} record of version {} or less", R::KIND, R::VERSION);
    match serde_json::from_str(stored) {
        Ok(Versioned::Two(_)) if R::VERSION < 2 => Err(error!(Store, "{expected}, found a later one")),
        Ok(Versioned::One(record) | Versioned::Two(record)) => Ok(record),
        // The parser's own message could quote a user's attributes.
        Err(fault) => Err(error!(Store, "{expected}, found a fault at its byte {}", fault.column())),
    }
}

/// Version 1 has one value or null where version 2 has a list.
fn list_or_one<'d, D: Deserializer<'d>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Either {
        List(Vec<String>),
        One(Option<String>),
    }
    Ok(match Either::deserialize(deserializer)? {
        Either::List(list) => list,
        Either::One(one) => one.into_iter().collect(),
    })
}

fn long_ago() -> Timestamp {
    Timestamp::from_unix_seconds(0)
}

/// Stores a type as the text that it has a stable form for.
macro_rules! as_text {
    ($module:ident, $type:ty, $write:path, $read:path) => {
        mod $module {
            use serde::{Deserialize, Deserializer, Serializer, de::Error};

            pub(super) fn serialize<S: Serializer>(value: &$type, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(&$write(value))
            }

            pub(super) fn deserialize<'d, D: Deserializer<'d>>(deserializer: D) -> Result<$type, D::Error> {
                $read(&String::deserialize(deserializer)?).map_err(D::Error::custom)
            }
        }
    };
}
as_text!(time, super::Timestamp, ToString::to_string, str::parse);
as_text!(pending_request, super::PendingRequest, super::PendingRequest::encode, super::PendingRequest::decode);

#[cfg(test)]
mod tests {
    use sealwax_saml::ErrorCode;

    use super::*;

    fn assert_stable<R: Record>(sample: &str) {
        let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
        assert_eq!(json(&encode(&decode::<R>(sample).unwrap()).unwrap()), json(sample));
        let later = sample.replace(&format!("\"v{}\"", R::VERSION), &format!("\"v{}\"", R::VERSION + 1));
        for damaged in [later, sample.replace("2026-", "soon"), sample.replace('}', "")] {
            assert_eq!(decode::<R>(&damaged).err().map(|fault| fault.code()), Some(ErrorCode::Store));
        }
    }

    #[test]
    fn each_current_sample_is_read_and_written_unchanged() {
        assert_stable::<Pending>(include_str!("../../tests/stored/pending-v1.json"));
        assert_stable::<Arrival>(include_str!("../../tests/stored/arrival-v1.json"));
        assert_stable::<StoredLogin>(include_str!("../../tests/stored/login-v2.json"));
        assert_stable::<StoredLogin>(include_str!("../../tests/stored/login-queried-v2.json"));
        #[cfg(feature = "federation")]
        assert_stable::<StoredEntry>(include_str!("../../tests/stored/entry-v1.json"));
        assert_stable::<LoginSummary>(include_str!("../../tests/stored/login-summary-v2.json"));
        assert_stable::<Leaving>(include_str!("../../tests/stored/leaving-v1.json"));
        assert_stable::<PastLogout>(include_str!("../../tests/stored/logout-v1.json"));
        assert_stable::<StoredTerm>(include_str!("../../tests/stored/term-v1.json"));
        assert_stable::<StoredSession>(include_str!("../../tests/stored/session-v1.json"));
    }

    #[test]
    fn a_login_of_version_1_opens_whole_and_as_its_own_summary() {
        let sample = include_str!("../../tests/stored/login-v1.json");
        let current = decode::<StoredLogin>(include_str!("../../tests/stored/login-v2.json")).unwrap();
        assert_eq!(encode(&decode::<StoredLogin>(sample).unwrap()).unwrap(), encode(&current).unwrap());
        let current = decode(include_str!("../../tests/stored/login-summary-v2.json")).unwrap();
        let expected = LoginSummary { issued_at: long_ago(), ..current };
        assert_eq!(encode(&decode::<LoginSummary>(sample).unwrap()).unwrap(), encode(&expected).unwrap());
        let without = decode::<StoredLogin>(&sample.replace("\"_session1\"", "null")).unwrap();
        assert!(without.session_indexes.is_empty());
    }
}
