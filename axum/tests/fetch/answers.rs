//! What a server may send.

use std::io::Write;
use std::time::Duration;

use flate2::{Compression, write::GzEncoder};
use sealwax_saml::ErrorCode::{External, Limit};
use sealwax_saml::{Error, Timestamp};

use super::internet::*;
use super::{URL, assert_refused, fetch, redirect};
use crate::fetch::fetcher::Fetched;
use crate::fetch::validators::Validators;

const GZIP: &str = "content-encoding: GZip\r\n";

/// With a cap of 100 bytes.
async fn fetch_answer(answer: Vec<u8>) -> Result<String, Error> {
    fetch(&Internet::serving(move |_| answer.clone()).1.with_max_bytes(100), URL).await
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn chunked(body: &str) -> String {
    let chunks: String = body.chars().map(|byte| format!("1\r\n{byte}\r\n")).collect();
    format!("HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n{chunks}")
}

#[tokio::test]
async fn the_size_is_capped_however_the_body_is_sent() {
    let ways: [fn(&str) -> Vec<u8>; 5] = [
        |body| ok("", body.as_bytes()),
        |body| ok(GZIP, &gzip(body.as_bytes())),
        |body| ok(GZIP, &[gzip(&body.as_bytes()[..50]), gzip(&body.as_bytes()[50..])].concat()),
        |body| (chunked(body) + "0\r\n\r\n").into(),
        |body| format!("HTTP/1.0 200 OK\r\n\r\n{body}").into(),
    ];
    for way in ways {
        assert_eq!(fetch_answer(way(&"x".repeat(100))).await.unwrap(), "x".repeat(100));
        assert_refused(fetch_answer(way(&"x".repeat(101))).await, Limit, "over 100 bytes");
    }
    // None of these is read to its end.
    for start in [chunked(&"x".repeat(101)), "HTTP/1.1 200 OK\r\ncontent-length: 101\r\n\r\n".into()] {
        assert_refused(fetch_answer([start.as_bytes(), STALL].concat()).await, Limit, "over 100 bytes");
    }
    assert_refused(fetch_answer(ok(GZIP, &gzip(b"").repeat(20))).await, Limit, "over 100 bytes");
}

#[tokio::test]
async fn an_answer_that_is_not_a_whole_document_is_refused_and_not_quoted() {
    let (whole, compressed) = (ok("", b"secret secret"), gzip(b"secret"));
    for (answer, cause) in [
        (answer(404, "", b"secret"), "found 404"),
        (answer(206, "", b"secret"), "found 206"),
        (answer(304, "", b""), "found 304"),
        (answer(302, "", b"secret"), "leads nowhere"),
        (b"secret\r\n\r\n".into(), "no valid HTTP"),
        (Vec::new(), "no valid HTTP"),
        (ok(&format!("x: {}\r\n", "secret".repeat(50_000)), b""), "no valid HTTP"),
        (whole[..whole.len() - 1].into(), "broke off"),
        (chunked("secret").into(), "broke off"),
        (ok(GZIP, &compressed[..compressed.len() - 1]), "damaged"),
        (ok(GZIP, b"secret"), "damaged"),
        (ok("content-encoding: secret\r\n", b""), "Content-Encoding"),
        (ok(&GZIP.repeat(2), &gzip(&compressed)), "Content-Encoding"),
    ] {
        assert_refused(fetch_answer(answer).await, External, cause);
    }
}

#[tokio::test(start_paused = true)]
async fn the_time_is_capped_for_all_redirects_together() {
    let (internet, fetcher) = Internet::serving(|request| match request.starts_with("GET /last") {
        true => [chunked("x").as_bytes(), STALL].concat(),
        false => redirect("/last"),
    });
    internet.will_resolve_to(&["2a00::1", PUBLIC]);
    let start = tokio::time::Instant::now();
    assert_refused(fetch(&fetcher.with_timeout(Duration::from_secs(9)), URL).await, External, "within 9s");
    assert_eq!(start.elapsed().as_secs(), 9);
}

#[tokio::test]
async fn validators_go_only_to_the_url_that_gave_them() {
    const DATE: &str = "last-modified: Thu, 01 Jan 2026 00:00:00 GMT\r\n";
    for (headers, condition) in [
        (format!("etag: W/\"1\"\r\n{DATE}"), Some("if-none-match: W/\"1\"")),
        (format!("etag: \"{}\"\r\n{DATE}", "1".repeat(300)), Some("if-modified-since: Thu, 01 Jan 2026 00:00:00 GMT")),
        (String::new(), None),
    ] {
        let (internet, fetcher) = Internet::serving(move |request| match request {
            _ if request.contains("\r\nif-") => answer(304, "", b""),
            _ if request.starts_with("GET /metadata?token=secret HTTP/1.1") => redirect("/moved"),
            _ => ok(&headers, b"here"),
        });
        let Ok(Fetched::Changed(_, validators)) = fetcher.fetch(URL, &Validators::default()).await else { panic!() };
        let again = fetcher.fetch(URL, &validators).await.unwrap();
        let request = internet.last_request();
        assert_eq!(request.lines().filter(|line| line.starts_with("if-")).collect::<Vec<_>>(), condition.as_slice());
        assert!(request.starts_with("GET /moved HTTP/1.1") && !request.contains("secret"));
        assert_eq!(again == Fetched::Unchanged, condition.is_some());
        assert_ne!(fetcher.fetch("https://other.example.org/moved", &validators).await.unwrap(), Fetched::Unchanged);
        let tomorrow = Timestamp::now().saturating_add(Duration::from_secs(24 * 60 * 60));
        assert_eq!(validators.condition(&"https://idp.example.org/moved".parse().unwrap(), tomorrow), None);
    }
}
