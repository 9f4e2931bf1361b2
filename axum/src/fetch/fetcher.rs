//! The settings for fetching, and one fetch with its redirects.

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};
use std::{fmt, time::Duration};

use rustls::ClientConfig;
use rustls::client::ResolvesClientCert;
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Timestamp};
use tokio::time::{Instant, timeout};

use super::address::Range;
use super::exchange::{self, Answer};
use super::network::{Network, System};
use super::route::Reach;
use super::validators::Validators;
use crate::tls::Roots;

/// How metadata is fetched from a URL, which may be a stranger's choice. One serves any number of sources and tenants.
///
/// It speaks only HTTPS, and only to public addresses. That is checked after resolving and at each redirect.
/// It uses no proxy, and trusts Mozilla's root certificates.
///
/// ```
/// let fetcher = sealwax_axum::Fetcher::new().with_max_bytes(100 << 20).allowing_network([10, 1, 0, 0].into(), 16)?;
/// # Ok::<(), sealwax_axum::saml::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Fetcher {
    most_bytes: usize,
    most_redirects: usize,
    timeout: Duration,
    reach: Arc<Reach>,
    roots: Arc<Roots>,
    identity: Option<Arc<dyn ResolvesClientCert>>,
    /// Made from the roots on first use.
    tls: Arc<OnceLock<Arc<ClientConfig>>>,
    pub(super) network: Arc<dyn Network>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Fetched {
    /// The bytes are those that came with the validators. Whether they are still valid is the caller's to judge.
    Unchanged,
    Changed(Vec<u8>, Validators),
}

impl Fetcher {
    /// With the defaults.
    pub fn new() -> Self {
        Self {
            most_bytes: 1 << 20,
            most_redirects: 3,
            timeout: Duration::from_secs(30),
            reach: Arc::default(),
            roots: Arc::default(),
            identity: None,
            tls: Arc::default(),
            network: Arc::new(System),
        }
    }

    /// Sets the largest document, both as it is sent and after gzip is undone. The default is 1 MiB.
    pub fn with_max_bytes(self, most_bytes: usize) -> Self {
        Self { most_bytes, ..self }
    }

    /// Sets how many redirects are followed. The default is 3.
    pub fn with_max_redirects(self, most_redirects: usize) -> Self {
        Self { most_redirects, ..self }
    }

    /// Sets how long one fetch may take in all. The default is 30 seconds.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Also trusts these authorities, for every host. Takes any number in PEM, or one in DER.
    pub fn with_root_certificates(mut self, file: impl AsRef<[u8]>) -> Result<Self, Error> {
        Arc::make_mut(&mut self.roots).add(file.as_ref())?;
        Ok(Self { tls: Arc::default(), ..self })
    }

    /// Shows this certificate to any server that asks for one, as an artifact resolution service may. Both files are PEM,
    /// and the first has any intermediate certificates too.
    #[cfg(feature = "artifact")]
    pub fn with_client_certificate(self, chain: impl AsRef<[u8]>, key: impl AsRef<[u8]>) -> Result<Self, Error> {
        Ok(Self { identity: Some(crate::tls::identity(chain.as_ref(), key.as_ref())?), tls: Arc::default(), ..self })
    }

    /// Also allows the addresses in this network, which need not be public. Whoever chooses a URL can then make us
    /// send a GET to any HTTPS server there, so keep it narrow.
    pub fn allowing_network(mut self, address: IpAddr, prefix_length: u8) -> Result<Self, Error> {
        let range = Range::new(address, prefix_length)
            .ok_or_else(|| error!(Config, "the prefix of {address}/{prefix_length} is longer than the address"))?;
        Arc::make_mut(&mut self.reach).networks.push(range);
        Ok(self)
    }

    /// Also allows plain `http` to this one port on loopback, for a test provider. The host is a loopback address,
    /// or `localhost` or a name under it, which mean 127.0.0.1. No redirect from `https` may lead there.
    pub fn allowing_loopback_http(mut self, port: u16) -> Self {
        Arc::make_mut(&mut self.reach).loopback_http_ports.push(port);
        self
    }

    pub(crate) fn within(self, longest: Duration) -> Self {
        Self { timeout: self.timeout.min(longest), ..self }
    }

    /// Refuses what can be refused without a resolver.
    pub(crate) fn check_url(&self, url: &str) -> Result<(), Error> {
        self.reach.route(url, None).map(drop)
    }

    pub(crate) async fn fetch(&self, url: &str, last: &Validators) -> Result<Fetched, Error> {
        let (start, mut route) = (Instant::now(), self.reach.route(url, None)?);
        let time_left = || self.timeout.saturating_sub(start.elapsed());
        for _ in 0..=self.most_redirects {
            let stream = route.open(&*self.network, &self.reach, || self.tls(), time_left()).await?;
            let condition = last.condition(&route.url, Timestamp::now());
            let answer = timeout(time_left(), exchange::get(stream, &route, condition, self.most_bytes)).await;
            let too_slow = |_| error!(External, "{} gave no whole answer within {:?}", route.host(), self.timeout);
            match answer.map_err(too_slow)?? {
                Answer::Whole(bytes, headers) => {
                    return Ok(Fetched::Changed(bytes, Validators::of(&route.url, &headers, Timestamp::now())));
                }
                Answer::Unchanged => return Ok(Fetched::Unchanged),
                Answer::Redirect(location) => route = self.reach.route(&location, Some(&route.url))?,
            }
        }
        Err(error!(Limit, "the metadata URL redirects over {} times; use the last address", self.most_redirects))
    }

    /// It follows no redirect.
    #[cfg(feature = "artifact")]
    pub(crate) async fn post_soap(&self, url: &str, xml: String, most_bytes: usize) -> Result<Vec<u8>, Error> {
        let (start, route) = (Instant::now(), self.reach.route_to("the artifact resolution service", url, None)?);
        let stream = route.open(&*self.network, &self.reach, || self.tls(), self.timeout).await?;
        let answer =
            timeout(self.timeout.saturating_sub(start.elapsed()), exchange::post_soap(stream, &route, xml, most_bytes));
        answer.await.map_err(|_| error!(External, "{} gave no whole answer within {:?}", route.host(), self.timeout))?
    }

    fn tls(&self) -> Result<Arc<ClientConfig>, Error> {
        if let Some(config) = self.tls.get() {
            return Ok(config.clone());
        }
        let mut config = self.roots.client()?;
        if let Some(identity) = &self.identity {
            config.client_auth_cert_resolver = identity.clone();
        }
        Ok(self.tls.get_or_init(|| config.into()).clone())
    }
}

impl Default for Fetcher {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Fetcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fetcher").field("timeout", &self.timeout).field("reach", &self.reach).finish_non_exhaustive()
    }
}
