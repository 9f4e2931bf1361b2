//! Conditions, and whether they hold (SAML Core 2.5).

use alloc::{format, string::String, vec::Vec};

use sealwax_c14n::ns::{SAML, XSI};
use sealwax_c14n::{Cursor, Element, Error, Quoted, error};
use sealwax_dsig::Timestamp;

use crate::protocol::near_miss::mismatch;
use crate::protocol::validity::Clock;
use crate::protocol::values::{number, time, token_children};

/// When and for whom an assertion is valid.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Conditions {
    pub(crate) not_before: Option<Timestamp>,
    pub(crate) not_on_or_after: Option<Timestamp>,
    pub(crate) audience_restrictions: Vec<Vec<String>>,
    pub(crate) one_time_use: bool,
    pub(crate) proxy_count: Option<u32>,
    pub(crate) proxy_audiences: Vec<String>,
}

impl Conditions {
    /// The start of its validity.
    pub fn not_before(&self) -> Option<Timestamp> {
        self.not_before
    }

    /// The first instant after its validity.
    pub fn not_on_or_after(&self) -> Option<Timestamp> {
        self.not_on_or_after
    }

    /// Lists of audiences. A reader must be in every list.
    pub fn audience_restrictions(&self) -> &[Vec<String>] {
        &self.audience_restrictions
    }

    /// Whether it may not be kept for later use. The replay check lets it be presented only once.
    pub fn one_time_use(&self) -> bool {
        self.one_time_use
    }

    /// If you issue assertions on the strength of this one: through how many more steps that may go.
    pub fn proxy_count(&self) -> Option<u32> {
        self.proxy_count
    }

    /// If you issue assertions on the strength of this one: to whom. Empty for anyone.
    pub fn proxy_audiences(&self) -> &[String] {
        &self.proxy_audiences
    }

    pub(crate) fn read(element: Cursor<'_, '_>) -> Result<Self, Error> {
        let mut conditions = Self::with_window_of(element.element())?;
        let (mut children, mut has_proxy_restriction) = (element.children(), false);
        while let Some(child) = children.next_child()? {
            match child.name() {
                (SAML, "AudienceRestriction") => {
                    conditions.audience_restrictions.push(token_children(child, (SAML, "Audience"))?)
                }
                (SAML, "OneTimeUse") => conditions.one_time_use = true,
                (SAML, "ProxyRestriction") if has_proxy_restriction => {
                    return Err(error!(Profile, "the assertion has more than one ProxyRestriction"));
                }
                (SAML, "ProxyRestriction") => {
                    has_proxy_restriction = true;
                    conditions.proxy_count = number(child.element(), "Count")?;
                    conditions.proxy_audiences = token_children(child, (SAML, "Audience"))?;
                }
                _ => return Err(Self::unknown(child.element())),
            }
        }
        Ok(conditions)
    }

    pub(crate) fn with_window_of(element: Element<'_>) -> Result<Self, Error> {
        Ok(Self {
            not_before: time(element, "NotBefore")?,
            not_on_or_after: time(element, "NotOnOrAfter")?,
            ..Self::default()
        })
    }

    /// Section 2.5.1.1: a condition that is not understood leaves the assertion's validity open.
    pub(crate) fn unknown(condition: Element<'_>) -> Error {
        let kind = condition
            .attribute_in(XSI, "type")
            .map_or_else(|| format!("{condition}"), |kind| format!("{}", Quoted::new(&kind)));
        error!(Profile, "the assertion has the condition {kind}, which is not understood; have the issuer leave it out")
    }

    /// An assertion for no audience in particular could be replayed by any of its readers to any other.
    pub(crate) fn check(&self, audience: &str, clock: Clock) -> Result<(), Error> {
        let expected = Quoted::new(audience);
        if audience.is_empty() {
            return Err(error!(Config, "our own entity ID is empty, so no audience can be ours"));
        }
        if self.audience_restrictions.is_empty() {
            return Err(error!(Audience, "the assertion names no audience; have the issuer restrict it to {expected}"));
        }
        if let Some(others) =
            self.audience_restrictions.iter().find(|audiences| !audiences.iter().any(|found| found == audience))
        {
            let mismatch = mismatch(&[audience], &others.join(" "));
            return Err(error!(
                Audience,
                "expected the audience {mismatch}; register this exact entity ID with the issuer"
            ));
        }
        clock.check_window("assertion", self.not_before, self.not_on_or_after)
    }
}
