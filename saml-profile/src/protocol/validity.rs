//! Time windows.

use core::time::Duration;

use sealwax_c14n::{Error, error};
use sealwax_dsig::Timestamp;

/// How long a request may take to arrive, and by default to be answered.
pub(crate) const REQUEST_LIFETIME: Duration = Duration::from_secs(10 * 60);

pub(crate) const DEFAULT_SKEW: Duration = Duration::from_secs(60);

/// Our time, and how far a peer's may differ.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) now: Timestamp,
    pub(crate) skew: Duration,
}

impl Clock {
    /// SAML Core 2.5.1.2: the start is inside the window and the end is not.
    pub(crate) fn check_window(
        self,
        what: &str,
        not_before: Option<Timestamp>,
        not_on_or_after: Option<Timestamp>,
    ) -> Result<(), Error> {
        let (now, skew) = (self.now, self.skew.as_secs());
        if let Some(end) = not_on_or_after
            && now >= self.last_moment(end)
        {
            return Err(error!(
                Expired,
                "the {what} expired at {end}, and it is {now} ({skew} s of skew allowed); start again, or check both clocks"
            ));
        }
        if let Some(start) = not_before
            && now.saturating_add(self.skew) < start
        {
            return Err(error!(
                NotYetValid,
                "the {what} is valid from {start}, and it is {now} ({skew} s of skew allowed); check both clocks"
            ));
        }
        match (not_before, not_on_or_after) {
            (Some(start), Some(end)) if start >= end => {
                Err(error!(Profile, "the {what} is never valid: it starts at {start} and ends at {end}"))
            }
            _ => Ok(()),
        }
    }

    /// When, by our clock, something that ends at `end` is first refused.
    pub(crate) fn last_moment(self, end: Timestamp) -> Timestamp {
        end.saturating_add(self.skew)
    }
}

/// The earlier of two optional ends.
pub(crate) fn earliest<T: Ord>(a: Option<T>, b: Option<T>) -> Option<T> {
    a.into_iter().chain(b).min()
}
