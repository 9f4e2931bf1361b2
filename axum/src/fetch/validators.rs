//! What lets a server say that a copy is still current (RFC 9110 13.1).

use axum::http::header::{ETAG, IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED};
use axum::http::{HeaderMap, HeaderName, HeaderValue};
use sealwax_saml::Timestamp;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::secret::hash;

const LONGEST_VALUE: usize = 256;
/// A server can be wrong, as when a file is replaced by one with an earlier date. This is how long that can last.
const SECONDS_OF_USE: i64 = 24 * 60 * 60;

/// Keep them only with the copy that they came with. The default asks for a whole one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Validators {
    /// The hash of the URL that gave the copy, after redirects. They mean nothing at another.
    resource: String,
    fetched_at: i64,
    etag: Option<String>,
    last_modified: Option<String>,
}

impl Validators {
    pub(super) fn of(url: &Url, headers: &HeaderMap, now: Timestamp) -> Self {
        let value = |name| {
            let value = headers.get(name)?.to_str().ok()?;
            (1..=LONGEST_VALUE).contains(&value.len()).then(|| value.to_owned())
        };
        match (value(ETAG), value(LAST_MODIFIED)) {
            (None, None) => Self::default(),
            (etag, last_modified) => {
                Self { resource: hash(&[url.as_str()]), fetched_at: now.unix_seconds(), etag, last_modified }
            }
        }
    }

    /// A date is used only for want of a tag, since it misses two changes in one second.
    pub(super) fn condition(&self, url: &Url, now: Timestamp) -> Option<(HeaderName, HeaderValue)> {
        let age = now.unix_seconds().saturating_sub(self.fetched_at);
        if self.resource != hash(&[url.as_str()]) || !(0..SECONDS_OF_USE).contains(&age) {
            return None;
        }
        let (name, value) = match &self.etag {
            Some(etag) => (IF_NONE_MATCH, etag),
            None => (IF_MODIFIED_SINCE, self.last_modified.as_ref()?),
        };
        Some((name, HeaderValue::from_str(value).ok()?))
    }
}
