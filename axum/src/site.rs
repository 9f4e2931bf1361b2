//! Where the routes are. All of it comes from configuration, and a request's Host header only selects.

use std::collections::BTreeSet;

use axum::http::Uri;
use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{Error, ServiceProvider};

use crate::secret::hash;

#[derive(Debug)]
pub(crate) struct Site {
    /// As a browser writes it in an Origin header.
    pub(crate) origin: String,
    pub(crate) is_https: bool,
    /// The first is the usual one.
    pub(crate) consumers: Vec<Consumer>,
    pub(crate) finish: String,
    pub(crate) login: String,
    pub(crate) logout: String,
    pub(crate) metadata: String,
    pub(crate) slo: String,
    /// Applications on one host share its cookies, whatever their ports. Each but the usual one has this in its names.
    cookie_tag: String,
}

/// One of our ACS URLs.
#[derive(Debug)]
pub(crate) struct Consumer {
    url: String,
    pub(crate) origin: String,
    pub(crate) path: String,
}

impl Site {
    /// The other routes stand beside the assertion consumer.
    pub(crate) fn of(sp: &ServiceProvider) -> Result<Self, Error> {
        let (origin, acs) = split(sp.acs_url())?;
        let beside = |name: &str| format!("{}/{name}", acs.rsplit_once('/').map_or("", |(folder, _)| folder));
        let slo = match sp.logout_url().map(split).transpose()? {
            Some((found, _)) if found != origin => {
                return Err(error!(Config, "expected the logout URL at {origin}, found it at {found}"));
            }
            Some((_, path)) => path,
            None => beside("slo"),
        };
        let [finish, login, logout, metadata] = ["finish", "login", "logout", "metadata"].map(beside);
        let is_https = origin.starts_with("https:");
        let consumer = |url: &String| split(url).map(|(origin, path)| Consumer { url: url.clone(), origin, path });
        let consumers = sp.acs_urls().iter().map(consumer).collect::<Result<Vec<_>, _>>()?;
        if consumers.iter().any(|consumer| consumer.origin.starts_with("https:") != is_https) {
            return Err(error!(Config, "the ACS URLs must all be https, or all http, since they share cookies' names"));
        }
        let acs_paths: BTreeSet<_> = consumers.iter().map(|consumer| &consumer.path).collect();
        let mut paths: Vec<_> = acs_paths.into_iter().chain([&finish, &login, &logout, &metadata, &slo]).collect();
        paths.sort();
        if let Some([path, _]) = paths.array_windows().find(|[a, b]| a == b) {
            return Err(error!(Config, "two routes would be at {path}; give the ACS or logout URL another path"));
        }
        let has_port = origin.parse::<Uri>().is_ok_and(|uri| uri.port().is_some());
        let cookie_tag = match (has_port, login.as_str()) {
            (false, "/saml/login") => String::new(),
            _ => format!("{:.16}-", hash(&[&origin, &login])),
        };
        Ok(Self { is_https, origin, consumers, finish, login, logout, metadata, slo, cookie_tag })
    }

    /// The ACS URL on `host`, if that is not the usual one's. A login must end where its cookie is.
    pub(crate) fn acs_url_at(&self, host: &str) -> Option<&str> {
        let (origin, _) = split(&format!("{}://{host}/", if self.is_https { "https" } else { "http" })).ok()?;
        self.consumers.iter().find(|consumer| consumer.origin == origin && origin != self.origin).map(|it| &*it.url)
    }

    /// That of one of our ACS URLs, or else the usual one.
    #[cfg(feature = "federation")]
    pub(crate) fn origin_of(&self, acs_url: Option<&str>) -> &str {
        self.consumers.iter().find(|consumer| Some(&*consumer.url) == acs_url).map_or(&self.origin, |it| &it.origin)
    }

    pub(crate) fn cookie_name(&self, purpose: &str) -> String {
        self.plain_cookie_name(&format!("{}{purpose}", self.cookie_tag))
    }

    /// The name that goes with records under version 1 keys.
    /// `__Host-` keeps a sibling host or a plain-http response from planting the cookie, but needs https.
    pub(crate) fn plain_cookie_name(&self, purpose: &str) -> String {
        format!("{}sealwax-{purpose}", if self.is_https { "__Host-" } else { "" })
    }

    pub(crate) fn login_url(&self, provider: Option<&str>, return_to: &str) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(provider.map(|provider| ("provider", provider))).append_pair("return_to", return_to);
        format!("{}?{}", self.login, query.finish())
    }
}

/// The origin and the path.
fn split(url: &str) -> Result<(String, String), Error> {
    // The router would take `{`, `*` and `:` for patterns, and a browser would take `//` for a host.
    let is_plain = |path: &str| {
        !path.contains("//") && path.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/-._~%".contains(&byte))
    };
    let parts = url.parse::<Uri>().ok().filter(|uri| is_plain(uri.path())).and_then(|uri| {
        let (scheme, usual_port) =
            [("https", 443), ("http", 80)].into_iter().find(|(s, _)| uri.scheme_str() == Some(s))?;
        let port = uri.port_u16().filter(|&port| port != usual_port).map(|port| format!(":{port}")).unwrap_or_default();
        Some((format!("{scheme}://{}{port}", uri.host()?.to_ascii_lowercase()), uri.path().into()))
    });
    parts.ok_or_else(|| {
        error!(Config, "expected a URL such as https://app.example.com/saml/acs, found {}", Quoted::new(url))
    })
}
