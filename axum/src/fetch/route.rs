//! From a URL to a connection, if it leads where we may go.
//!
//! Whoever chose the URL reads these errors. They do not tell an inside name from an unknown one, or a closed port
//! from one that is silent or speaks no TLS. The log does.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::{io, time::Duration};

use rustls::ClientConfig;
use rustls::pki_types::ServerName;
use sealwax_saml::Error;
use sealwax_saml::c14n::{Quoted, error};
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use url::{Host, Url};

use super::address::{Range, is_public};
use super::network::{Network, Stream};
use crate::tls::certificate_fault;

const LONGEST_URL: usize = 4096;
const MOST_TRIES_PER_FAMILY: usize = 2;

/// The opt-ins.
#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    pub(super) networks: Vec<Range>,
    pub(super) loopback_http_ports: Vec<u16>,
}

/// A URL that has passed every check that needs no resolver.
pub(super) struct Route {
    pub(super) url: Url,
    place: Place,
    port: u16,
}

enum Place {
    Name(String),
    Address(IpAddr),
    PlainLoopback(IpAddr),
}

impl Reach {
    /// No error quotes the URL, whose path or query may be a secret.
    pub(super) fn route(&self, text: &str, redirected_from: Option<&Url>) -> Result<Route, Error> {
        let what = if redirected_from.is_some() { "a redirect from the metadata URL" } else { "the metadata URL" };
        self.route_to(what, text, redirected_from)
    }

    pub(super) fn route_to(&self, what: &str, text: &str, redirected_from: Option<&Url>) -> Result<Route, Error> {
        if text.len() > LONGEST_URL {
            return Err(error!(Config, "{what} has over {LONGEST_URL} characters"));
        }
        // The parser also brings each notation of an address to the usual one, such as 0x7f.1 and 2130706433.
        let url = Url::options()
            .base_url(redirected_from)
            .parse(text)
            .map_err(|fault| error!(Config, "{what} is not one such as https://idp.example.org/metadata: {fault}"))?;
        if !url.username().is_empty() || url.password().is_some() {
            return Err(error!(Config, "{what} holds a user name or password, which is never sent"));
        }
        let not_https = || error!(Config, "{what} must start with https://");
        let (host, port) = url.host().zip(url.port_or_known_default()).ok_or_else(not_https)?;
        let place = match host {
            Host::Domain(name) => Place::Name(name.into()),
            Host::Ipv4(address) => Place::Address(address.into()),
            Host::Ipv6(address) => Place::Address(address.to_canonical()),
        };
        let may_be_plain =
            self.loopback_http_ports.contains(&port) && redirected_from.is_none_or(|from| from.scheme() == "http");
        let place = match (url.scheme(), place) {
            ("https", Place::Address(address)) if !self.allows(address) => {
                return Err(error!(Config, "{what} leads to {address}, which is not a public address"));
            }
            ("https", place) => place,
            ("http", Place::Address(address)) if may_be_plain && address.is_loopback() => Place::PlainLoopback(address),
            // RFC 6761 6.3.
            ("http", Place::Name(name)) if may_be_plain && name.rsplit('.').next() == Some("localhost") => {
                Place::PlainLoopback(Ipv4Addr::LOCALHOST.into())
            }
            _ => return Err(not_https()),
        };
        Ok(Route { url, place, port })
    }

    fn allows(&self, address: IpAddr) -> bool {
        is_public(address) || self.networks.iter().any(|range| range.contains(address))
    }
}

impl Route {
    pub(super) fn host(&self) -> Quoted<'_> {
        Quoted::new(self.url.host_str().unwrap_or_default())
    }

    /// Returns within `time`.
    pub(super) async fn open(
        &self,
        network: &dyn Network,
        reach: &Reach,
        tls: impl FnOnce() -> Result<Arc<ClientConfig>, Error>,
        time: Duration,
    ) -> Result<Box<dyn Stream>, Error> {
        let (addresses, name, time) = match &self.place {
            Place::Name(name) => {
                let start = tokio::time::Instant::now();
                let addresses = self.resolve(name, network, reach, time).await?;
                let name = ServerName::try_from(name.clone())
                    .map_err(|_| error!(Config, "no certificate can be for the host {}", self.host()))?;
                (addresses, Some(name), time.saturating_sub(start.elapsed()))
            }
            Place::Address(address) => (vec![*address], Some((*address).into()), time),
            Place::PlainLoopback(address) => (vec![*address], None, time),
        };
        let secured = name.map(|name| tls().map(|config| (TlsConnector::from(config), name))).transpose()?;
        let opening = async {
            let stream = self.connect(network, &addresses, time).await?;
            let Some((connector, name)) = secured else { return Ok(stream) };
            Ok(Box::new(connector.connect(name, stream).await?) as Box<dyn Stream>)
        };
        within(time, opening).await.map_err(|fault| match certificate_fault(&fault) {
            Some(fault) => error!(External, "the TLS certificate of {} {fault}", self.host()),
            None => {
                tracing::info!(host = %self.host(), port = self.port, %fault, "no connection");
                error!(
                    External,
                    "no HTTPS connection to {} could be made; it must be open to the internet",
                    self.host()
                )
            }
        })
    }

    /// One address that is not allowed spoils the answer, since no honest host mixes the two.
    async fn resolve(
        &self,
        name: &str,
        network: &dyn Network,
        reach: &Reach,
        time: Duration,
    ) -> Result<Vec<IpAddr>, Error> {
        let answer = within(time, network.resolve(name)).await;
        let addresses: Vec<_> = answer.iter().flatten().map(IpAddr::to_canonical).collect();
        if addresses.is_empty() || !addresses.iter().all(|address| reach.allows(*address)) {
            tracing::info!(host = %self.host(), ?answer, "no allowed address; see Fetcher::allowing_network");
            return Err(error!(External, "the host {} is unknown, or has an address that is not public", self.host()));
        }
        let mut tries: Vec<IpAddr> = Vec::new();
        for address in addresses {
            if tries.iter().filter(|other| other.is_ipv4() == address.is_ipv4()).count() < MOST_TRIES_PER_FAMILY {
                tries.push(address);
            }
        }
        Ok(tries)
    }

    /// Each address gets a part of the time, so that a silent one leaves some for the next.
    async fn connect(
        &self,
        network: &dyn Network,
        addresses: &[IpAddr],
        time: Duration,
    ) -> io::Result<Box<dyn Stream>> {
        let mut outcome = Err(io::ErrorKind::NotFound.into());
        for address in addresses {
            let part = time / (addresses.len() as u32 + 1);
            outcome = within(part, network.connect(SocketAddr::new(*address, self.port))).await;
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }
}

async fn within<T>(time: Duration, work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    timeout(time, work).await?
}
