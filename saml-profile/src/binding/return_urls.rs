//! The allow-list that keeps RelayState from being an open redirect.

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Error, Quoted, error};

use super::endpoint::checked_url;

/// Where a browser may be sent after login or logout: paths on this site, and the origins that you add.
///
/// It compares text and parses nothing, so it cannot disagree with a browser's parser. In return it
/// refuses unusual spellings of allowed places.
///
/// ```
/// let allowed = sealwax_saml::ReturnUrls::new().with_origin("https://app.example.com")?;
/// assert!(allowed.check("/reports?year=2026").is_ok());
/// assert!(allowed.check("https://app.example.com/inbox").is_ok());
/// assert!(allowed.check("//example.net").is_err());
/// assert!(allowed.check("https://app.example.com@example.net").is_err());
/// # Ok::<(), sealwax_saml::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReturnUrls {
    origins: Vec<String>,
}

impl ReturnUrls {
    /// Allows only paths on this site.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also allows every URL at an origin such as `https://app.example.com:8443`.
    pub fn with_origin(mut self, origin: &str) -> Result<Self, Error> {
        let origin = checked_url(origin.strip_suffix('/').unwrap_or(origin))?;
        let is_host = |host: &str| host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-:[]".contains(&byte));
        if !origin.split_once("://").is_some_and(|(_, host)| is_host(host)) {
            return Err(error!(
                Config,
                "expected only a scheme, an ASCII host and a port, found {}",
                Quoted::new(&origin)
            ));
        }
        self.origins.push(origin);
        Ok(self)
    }

    /// Returns `url` if it is allowed, and then it is also safe in a Location header.
    pub fn check<'u>(&self, url: &'u str) -> Result<&'u str, Error> {
        // Browsers drop tabs and line ends from URLs, and read a backslash as a slash.
        let is_plain = url.bytes().all(|byte| byte.is_ascii_graphic() && !b"\\\"<>".contains(&byte));
        let is_local = url.starts_with('/') && !url.starts_with("//");
        let is_at = |origin: &String| {
            url.strip_prefix(origin.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '?', '#']))
        };
        if is_plain && (is_local || self.origins.iter().any(is_at)) {
            return Ok(url);
        }
        Err(error!(
            Destination,
            "the return address {} is neither a percent-encoded path on this site nor at an allowed origin",
            Quoted::new(url)
        ))
    }
}
