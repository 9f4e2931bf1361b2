//! From a request to a tenant's name, and from a name to its URLs. Anyone chooses the name, so it has one spelling.

use axum::extract::Request;
use axum::http::header;
use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{Error, ServiceProvider};

use crate::site::Site;
use crate::steps::tenancy::{is_domain, is_label};

const PLACEHOLDER: &str = "{tenant}";

/// A tenant's URL is `before`, its name and `after`.
#[derive(Debug)]
pub(super) struct Addresses {
    before: String,
    after: String,
    selector: Selector,
}

#[derive(Debug)]
enum Selector {
    /// The host's end, from the dot on.
    Subdomain(String),
    /// The path's start, up to the slash before the name.
    Path(String),
}

pub(super) enum Place {
    /// Not where tenants are.
    Outside,
    /// Where tenants are, but no name.
    Malformed,
    Named(String),
}

impl Addresses {
    pub(super) fn new(pattern: &str) -> Result<Self, Error> {
        let addresses = Self::parse(pattern.strip_suffix('/').unwrap_or(pattern)).ok_or_else(|| {
            error!(
                Config,
                "expected a pattern such as https://{PLACEHOLDER}.example.com or https://example.com/t/{PLACEHOLDER}, found {}",
                Quoted::new(pattern)
            )
        })?;
        Site::of(&addresses.service_provider("name"))?;
        Ok(addresses)
    }

    fn parse(pattern: &str) -> Option<Self> {
        let (before, after) = pattern.split_once(PLACEHOLDER).filter(|_| !pattern.contains(['?', '#', '@', '%']))?;
        let ((_, start), after) = (before.split_once("://")?, after.to_ascii_lowercase());
        let selector = if start.is_empty() {
            let domain = without_port(&after);
            is_domain(domain.strip_prefix('.')?).then(|| Selector::Subdomain(domain.into()))?
        } else {
            let path = start.get(start.find('/')?..)?;
            (path.ends_with('/') && after.is_empty() && !has_dot_segment(path)).then(|| Selector::Path(path.into()))?
        };
        Some(Self { before: before.into(), after, selector })
    }

    pub(super) fn url(&self, name: &str) -> String {
        [&self.before, name, &self.after].concat()
    }

    /// The path of that URL, which is empty for a subdomain.
    pub(super) fn path(&self, name: &str) -> String {
        match &self.selector {
            Selector::Subdomain(_) => String::new(),
            Selector::Path(start) => [start, name].concat(),
        }
    }

    /// Part of the stored format, and of what providers have registered.
    pub(super) fn service_provider(&self, name: &str) -> ServiceProvider {
        let url = self.url(name);
        ServiceProvider::new(&format!("{url}/saml/metadata"), &format!("{url}/saml/acs"))
    }

    /// The router's pattern for the folder of every tenant's routes.
    pub(super) fn routes(&self) -> String {
        format!("{}/saml", self.path(PLACEHOLDER))
    }

    pub(super) fn place_of(&self, request: &Request) -> Place {
        let name = match &self.selector {
            Selector::Subdomain(end) => {
                let Some(host) = host_of(request) else { return Place::Malformed };
                let Some(name) = host.strip_suffix(end.as_str()) else { return Place::Outside };
                name.to_owned()
            }
            // The router compares the same bytes. It decodes a parameter afterwards, so an encoded name is no name.
            Selector::Path(start) => match request.uri().path().strip_prefix(start.as_str()) {
                None | Some("") => return Place::Outside,
                Some(rest) if has_dot_segment(rest) => return Place::Malformed,
                Some(rest) => rest.split('/').next().unwrap_or_default().into(),
            },
        };
        if is_label(&name) { Place::Named(name) } else { Place::Malformed }
    }
}

/// In lower case, without a port or a final dot. If a request names two, a proxy and we could each take another.
fn host_of(request: &Request) -> Option<String> {
    let stated = request.headers().get_all(header::HOST).iter().map(|value| value.to_str().ok());
    let mut hosts = request.uri().authority().map(|it| Some(it.as_str())).into_iter().chain(stated).map(|host| {
        let host = without_port(host?);
        Some(host.strip_suffix('.').unwrap_or(host).to_ascii_lowercase())
    });
    let first = hosts.next().unwrap_or(Some(String::new()))?;
    hosts.all(|other| other.as_ref() == Some(&first)).then_some(first)
}

fn without_port(host: &str) -> &str {
    let has_port = |(_, port): &(&str, &str)| port.bytes().all(|byte| byte.is_ascii_digit());
    host.rsplit_once(':').filter(has_port).map_or(host, |(host, _)| host)
}

/// Whatever resolves such a path later would come to another tenant than the one that was selected.
fn has_dot_segment(path: &str) -> bool {
    let decoded = path.to_ascii_lowercase().replace("%2e", ".").replace("%2f", "/").replace("%5c", "/");
    decoded.split(['/', '\\']).any(|segment| matches!(segment, "." | ".."))
}
