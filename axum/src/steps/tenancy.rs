//! What holds for a tenant's logins beyond an application's.

use std::time::Duration;

use sealwax_saml::c14n::{Quoted, error, trim};
use sealwax_saml::{Error, Login, Profile, ProfileNames, Timestamp};

use crate::records::term::Term;
use crate::trust::on_demand::Supply;

pub(crate) const LONGEST_ASSERTION_AGE: Duration = Duration::from_secs(60 * 60);
pub(crate) const LONGEST_CLOCK_SKEW: Duration = Duration::from_secs(5 * 60);
/// A tenant can widen its settings after a message was used, which must not make it new again.
pub(crate) const REPLAY_MEMORY: Duration = LONGEST_ASSERTION_AGE.saturating_add(LONGEST_CLOCK_SKEW.saturating_mul(2));

pub(crate) struct Tenancy {
    pub(crate) name: String,
    pub(crate) id: String,
    pub(crate) term: Term,
    pub(crate) supply: Supply,
    /// When its sessions were last ended.
    pub(crate) ended_at: Option<Timestamp>,
    /// These three come from the settings, so a session needs no metadata.
    pub(crate) profile_names: ProfileNames,
    pub(crate) authn_classes: Option<Vec<String>>,
    pub(crate) email_domains: Option<Vec<String>>,
}

impl Tenancy {
    /// An answer to a request is tied to its term by that request. An unsolicited login has only its time.
    pub(super) fn check_is_not_ended(&self, login: &Login) -> Result<(), Error> {
        match self.ended_at.filter(|_| login.request_id().is_none()) {
            Some(end) if login.assertion().issue_instant() < end => {
                Err(error!(Expired, "the tenant's sessions were ended at {end}, after this assertion; start again"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_email(&self, profile: Profile<'_>) -> Result<(), Error> {
        let Some(domains) = &self.email_domains else { return Ok(()) };
        let found = match profile.email().map(email_domain) {
            Some(Some(domain)) if domains.contains(&domain) => return Ok(()),
            Some(Some(domain)) => format!("one at {}", Quoted::new(&domain)),
            Some(None) => "one that is not a plain address".into(),
            None => "none".into(),
        };
        let expected = domains.join(" or ");
        Err(error!(
            Forbidden,
            "expected an email address at {}, found {found}; have the provider send the user's address, or change the tenant's domains",
            Quoted::new(&expected)
        ))
    }
}

/// The domain of an email address in lower case, as a tenant's [domains](crate::tenants::TenantSettings::with_email_domains)
/// are compared with it. Use it to find the tenant of a user who types an address.
///
/// There is none if programs could disagree about it: for a second `@`, quotes, brackets or a domain that is not ASCII.
///
/// ```
/// use sealwax_axum::tenants::email_domain;
///
/// assert_eq!(email_domain("Alice@Example.ORG").as_deref(), Some("example.org"));
/// assert_eq!(email_domain("alice@example.net@example.org"), None);
/// ```
pub fn email_domain(address: &str) -> Option<String> {
    let (local, domain) = trim(address).split_once('@')?;
    // RFC 5322's atoms and dots, and the letters of RFC 6532. Mail servers take `%` and `!` for a route to another domain.
    let is_plain = |c: char| c.is_alphanumeric() || ".#$&'*+-/=?^_`{|}~".contains(c);
    let is_local_part = !local.is_empty() && local.chars().all(is_plain) && !local.contains("=?");
    Some(domain.to_ascii_lowercase()).filter(|domain| is_local_part && is_domain(domain))
}

pub(crate) fn is_domain(domain: &str) -> bool {
    domain.len() <= 253 && domain.split('.').all(is_label)
}

/// A DNS label in lower case (RFC 1123 2.1).
pub(crate) fn is_label(label: &str) -> bool {
    (1..=63).contains(&label.len())
        && label.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'))
        && label.trim_matches('-') == label
}
