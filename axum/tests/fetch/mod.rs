//! Fetching, on a network that exists only in memory. So no socket is opened, whatever the guard lets through.

mod addresses;
mod answers;
#[cfg(feature = "artifact")]
mod artifacts;
#[cfg(feature = "federation")]
mod federation;
mod following;
mod internet;
#[cfg(feature = "federation")]
mod queries;

use std::sync::Arc;

use sealwax_saml::{Error, ErrorCode};
use tokio::net::TcpListener;

use self::internet::{ROOT, answer, ok, secured, serve};
use super::fetcher::{Fetched, Fetcher};
use super::validators::Validators;

const URL: &str = "https://idp.example.org/metadata?token=secret";

async fn fetch(fetcher: &Fetcher, url: &str) -> Result<String, Error> {
    let Fetched::Changed(bytes, _) = fetcher.fetch(url, &Validators::default()).await? else { panic!("unchanged") };
    Ok(String::from_utf8(bytes).unwrap())
}

/// Whatever the tests mark as secret, in a URL or an answer, is in no error.
#[track_caller]
fn assert_refused(outcome: Result<String, Error>, code: ErrorCode, cause: &str) {
    let fault = outcome.unwrap_err();
    assert!(fault.code() == code && fault.message().contains(cause), "expected {cause}, found {fault:?}");
    assert!(!format!("{fault:?}").contains("secret"), "{fault}");
}

/// The one test with sockets. Each URL leads to its own two servers.
#[tokio::test]
async fn the_systems_network_reaches_loopback_only_by_an_opt_in() {
    let start = async |is_tls: bool| {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = listener.local_addr().unwrap().port();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let stream = if is_tls { secured(stream, "server").await.unwrap() } else { Box::new(stream) };
                serve(stream, Arc::new(|_| ok("", b"here")), Arc::default()).await;
            }
        });
        port
    };
    let (tls, plain) = (start(true).await, start(false).await);
    let (tls_url, plain_url) = (format!("https://127.0.0.1:{tls}/"), format!("http://127.0.0.1:{plain}/"));
    let fetcher = Fetcher::new().with_root_certificates(ROOT).unwrap();
    assert_refused(fetch(&fetcher, &tls_url).await, ErrorCode::Config, "not a public address");
    assert_refused(fetch(&fetcher, &plain_url).await, ErrorCode::Config, "https://");
    let fetcher = fetcher.allowing_network([127, 0, 0, 1].into(), 32).unwrap().allowing_loopback_http(plain);
    for url in [tls_url, plain_url] {
        assert_eq!(fetch(&fetcher, &url).await.unwrap(), "here");
    }
}

fn redirect(location: &str) -> Vec<u8> {
    answer(302, &format!("location: {location}\r\n"), b"secret")
}
