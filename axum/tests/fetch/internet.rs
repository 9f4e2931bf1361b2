//! A resolver and servers in memory.

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::{future::pending, io};

use async_trait::async_trait;
use rustls::ServerConfig;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use tokio::io::{AsyncReadExt, AsyncWriteExt, duplex};
use tokio_rustls::TlsAcceptor;

use crate::Fetcher;
use crate::fetch::network::{Network, Stream};

pub(super) const ROOT: &[u8] = include_bytes!("../tls/root.crt");
pub(super) const PUBLIC: &str = "11.0.0.1";
/// An answer that ends in this leaves its connection open.
pub(super) const STALL: &[u8] = b"<stall>";

/// On these ports a server is other than sound. So is any on an IPv6 address, which is silent.
pub(super) const PLAIN: u16 = 8080;
pub(super) const CLOSED: u16 = 1;
pub(super) const SILENT: u16 = 2;
pub(super) const MUTE: u16 = 3;
pub(super) const EXPIRED: u16 = 4;

type Handler = Arc<dyn Fn(&str) -> Vec<u8> + Send + Sync>;

pub(super) struct Internet {
    handler: Handler,
    /// The resolver's next answers. After them it gives [`PUBLIC`].
    answers: Mutex<VecDeque<Vec<IpAddr>>>,
    connections: Mutex<Vec<String>>,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Internet {
    pub(super) fn serving(handler: impl Fn(&str) -> Vec<u8> + Send + Sync + 'static) -> (Arc<Self>, Fetcher) {
        let (answers, connections, requests) = Default::default();
        let internet = Arc::new(Self { handler: Arc::new(handler), answers, connections, requests });
        let fetcher = internet.reached_by(Fetcher::new().with_root_certificates(ROOT).unwrap());
        (internet, fetcher)
    }

    pub(super) fn reached_by(self: &Arc<Self>, mut fetcher: Fetcher) -> Fetcher {
        fetcher.network = self.clone();
        fetcher
    }

    pub(super) fn will_resolve_to(&self, addresses: &[&str]) {
        self.answers.lock().unwrap().push_back(addresses.iter().map(|it| it.parse().unwrap()).collect());
    }

    /// Since the last call.
    pub(super) fn connections(&self) -> Vec<String> {
        std::mem::take(&mut self.connections.lock().unwrap())
    }

    pub(super) fn last_request(&self) -> String {
        self.requests.lock().unwrap().last().unwrap().clone()
    }
}

#[async_trait]
impl Network for Internet {
    async fn resolve(&self, name: &str) -> io::Result<Vec<IpAddr>> {
        match name {
            "unknown.example.org" => Err(io::Error::other("secret")),
            "slow.example.org" => pending().await,
            _ => Ok(self.answers.lock().unwrap().pop_front().unwrap_or(vec![PUBLIC.parse().unwrap()])),
        }
    }

    async fn connect(&self, address: SocketAddr) -> io::Result<Box<dyn Stream>> {
        self.connections.lock().unwrap().push(address.to_string());
        match address.port() {
            CLOSED => return Err(io::ErrorKind::ConnectionRefused.into()),
            port if port == SILENT || address.is_ipv6() => pending().await,
            _ => {}
        }
        let ((ours, mut theirs), handler, requests) = (duplex(1 << 16), self.handler.clone(), self.requests.clone());
        tokio::spawn(async move {
            let stream = match address.port() {
                MUTE => pending().await,
                22 => return theirs.write_all(b"SSH-2.0-secret\r\n").await,
                PLAIN => Box::new(theirs),
                port => secured(theirs, if port == EXPIRED { "expired" } else { "server" }).await?,
            };
            serve(stream, handler, requests).await;
            Ok(())
        });
        Ok(Box::new(ours))
    }
}

pub(super) async fn secured(stream: impl Stream + 'static, certificate: &str) -> io::Result<Box<dyn Stream>> {
    let file = |name: &str| format!("{}/tests/tls/{name}", env!("CARGO_MANIFEST_DIR"));
    let chain = vec![CertificateDer::from_pem_file(file(&format!("{certificate}.crt"))).unwrap()];
    let builder = ServerConfig::builder_with_provider(Arc::new(crate::tls::built_in_provider().unwrap()));
    let builder = builder.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = builder.with_single_cert(chain, PrivateKeyDer::from_pem_file(file("server.key")).unwrap()).unwrap();
    Ok(Box::new(TlsAcceptor::from(Arc::new(config)).accept(stream).await?))
}

pub(super) async fn serve(mut stream: Box<dyn Stream>, handler: Handler, requests: Arc<Mutex<Vec<String>>>) {
    let mut request = String::new();
    while !request.ends_with("\r\n\r\n") {
        request.push(stream.read_u8().await.unwrap().into());
    }
    let length = request.lines().find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.map_or(0, |it| it.parse().unwrap())];
    stream.read_exact(&mut body).await.unwrap();
    request.push_str(str::from_utf8(&body).unwrap());
    let answer = handler(&request);
    requests.lock().unwrap().push(request);
    // The client may hang up at any point.
    drop(stream.write_all(answer.strip_suffix(STALL).unwrap_or(&answer)).await);
    drop(stream.flush().await);
    if answer.ends_with(STALL) {
        pending::<()>().await;
    }
    drop(stream.shutdown().await);
}

pub(super) fn answer(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 {status} secret\r\n{headers}content-length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

pub(super) fn ok(headers: &str, body: &[u8]) -> Vec<u8> {
    answer(200, headers, body)
}
