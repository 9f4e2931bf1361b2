//! `validUntil` and `cacheDuration`, which each level of metadata can only shorten (SAML Metadata 2.3 and 4.3.1).

use core::time::Duration;

use sealwax_c14n::{Element, Error, Quoted, error};
use sealwax_dsig::Timestamp;

use crate::protocol::validity::{Clock, earliest};
use crate::protocol::values::{time, token};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Lifetime {
    pub(super) valid_until: Option<Timestamp>,
    pub(super) cache_duration: Option<Duration>,
}

impl Lifetime {
    /// The lifetime of `element`, which stands inside something with this one.
    pub(super) fn narrowed_by(self, element: Element<'_>) -> Result<Self, Error> {
        let cache_duration = token(element, "cacheDuration").map(|text| duration(&text)).transpose()?;
        Ok(Self {
            valid_until: earliest(self.valid_until, time(element, "validUntil")?),
            cache_duration: earliest(self.cache_duration, cache_duration),
        })
    }

    pub(super) fn check(self, clock @ Clock { now, .. }: Clock) -> Result<Self, Error> {
        match self.valid_until {
            Some(end) if now >= clock.last_moment(end) => {
                Err(error!(Expired, "the metadata expired at {end}, and it is {now}; fetch a current copy"))
            }
            _ => Ok(self),
        }
    }
}

/// An `xs:duration`. Months are counted from a February, so they err on the short side, and a negative one is zero.
fn duration(text: &str) -> Result<Duration, Error> {
    let span = text.parse::<jiff::Span>().ok().filter(|_| text.trim_start_matches('-').starts_with('P'));
    span.and_then(|span| span.to_duration(jiff::civil::date(2001, 2, 1)).ok())
        .map(|duration| duration.try_into().unwrap_or_default())
        .ok_or_else(|| {
            error!(Schema, "in cacheDuration, expected a duration such as PT6H, found {}", Quoted::new(text))
        })
}
