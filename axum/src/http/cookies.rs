//! The cookie that ties a login to the browser that started it.
//!
//! A browser that has one keeps it, so its tabs share one. Each new one has a name of its own,
//! so tabs that open at the same moment do not overwrite each other's.

use std::time::Duration;

use axum::http::{HeaderMap, HeaderName, header};
use cookie::{Cookie, SameSite};
use sealwax_saml::Error;

use crate::secret::{hash, random_token};
use crate::site::Site;

const SECRET_BYTES: usize = 16;

pub(crate) struct BrowserCookie(Cookie<'static>);

impl BrowserCookie {
    pub(crate) fn new(site: &Site) -> Result<Self, Error> {
        let name = site.cookie_name(&format!("browser-{}", random_token::<4>()?));
        Ok(Self(Cookie::new(name, random_token::<SECRET_BYTES>()?)))
    }

    pub(crate) fn all(site: &Site, headers: &HeaderMap) -> Vec<Self> {
        Self::named(&site.cookie_name("browser-"), headers)
    }

    /// Of every cookie that can have started a login here.
    pub(crate) fn fingerprints(site: &Site, headers: &HeaderMap) -> Vec<String> {
        let plain = Self::named(&site.plain_cookie_name("browser-"), headers);
        Self::all(site, headers).iter().chain(&plain).map(Self::fingerprint).collect()
    }

    fn named(prefix: &str, headers: &HeaderMap) -> Vec<Self> {
        let is_hex = |text: &str, bytes| text.len() == 2 * bytes && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        cookies(headers)
            .filter(|cookie| cookie.name().strip_prefix(prefix).is_some_and(|suffix| is_hex(suffix, 4)))
            .filter(|cookie| is_hex(cookie.value(), SECRET_BYTES))
            .map(Self)
            .collect()
    }

    /// What is stored, so that reading the store does not give the cookie.
    pub(crate) fn fingerprint(&self) -> String {
        hash(&[self.0.value()])
    }

    pub(crate) fn header(self, site: &Site, needed_for: Duration) -> [(HeaderName, String); 1] {
        let life = needed_for.try_into().unwrap_or(cookie::time::Duration::MAX);
        let cookie = Cookie::build(self.0).path("/").http_only(true).secure(site.is_https).same_site(SameSite::Lax);
        [(header::SET_COOKIE, cookie.max_age(life).to_string())]
    }
}

pub(crate) fn cookies(headers: &HeaderMap) -> impl Iterator<Item = Cookie<'static>> {
    let lines = headers.get_all(header::COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
    lines.flat_map(|line| Cookie::split_parse(line.into_owned()).flatten())
}
