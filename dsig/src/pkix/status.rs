//! What a CRL or an OCSP response can say, and when it is current.

use alloc::{format, string::String};
use core::time::Duration;

use crate::time::Timestamp;

/// How far an authority's clock may be ahead of ours.
const CLOCK_SKEW: Duration = Duration::from_secs(300);

/// What one source says about one certificate.
pub(super) enum Status {
    Good,
    /// This holds however old the source is.
    Revoked,
    /// With the reason why the source does not settle it.
    Unknown(String),
}

impl Status {
    /// Good, if `source` is current.
    pub(super) fn good_during(source: &str, this_update: Timestamp, next_update: Timestamp, now: Timestamp) -> Self {
        if now.saturating_add(CLOCK_SKEW) < this_update {
            Self::Unknown(format!("its {source} is dated {this_update}, and it is only {now}"))
        } else if now >= next_update {
            Self::Unknown(format!("its {source} has been stale since {next_update}, and it is {now}"))
        } else {
            Self::Good
        }
    }
}
