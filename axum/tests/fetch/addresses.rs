//! Where a URL may lead.

use std::collections::BTreeSet;

use sealwax_saml::ErrorCode::{Config, External, Limit};

use super::internet::*;
use super::{URL, assert_refused, fetch, redirect};
use crate::Fetcher;
use crate::fetch::address::is_public;

/// The ends of each range, and then IPv4 addresses inside IPv6 ones.
const NOT_PUBLIC: &str = "0.0.0.0 0.255.255.255 10.0.0.0 10.255.255.255 100.64.0.0 100.127.255.255 127.0.0.1
    127.255.255.255 168.63.129.16 169.254.0.0 169.254.255.255 172.16.0.0 172.31.255.255 192.0.0.0 192.0.0.255 192.0.2.0
    192.0.2.255 192.88.99.0 192.88.99.255 192.168.0.0 192.168.255.255 198.18.0.0 198.19.255.255 198.51.100.0
    198.51.100.255 203.0.113.0 203.0.113.255 224.0.0.0 239.255.255.255 240.0.0.0 255.255.255.255
    :: ::1 100::1 1fff:ffff:: 2001:1ff:ffff:: 2001:db8:: 2001:db8:ffff:: 3fff:: 3fff:fff:: 4000:: 5f00::1 fc00:: fdff::1
    fe80::1 fec0::1 ff02::1
    ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::127.0.0.1 ::11.0.0.1 ::ffff:0:10.0.0.1 64:ff9b::127.0.0.1 64:ff9b::169.254.0.1
    64:ff9b:1::11.0.0.1 2002:7f00:1:: 2002:b00:1:: 2001:0:b00:1::80ff:fffe 2a00::5efe:10.0.0.1 2a00::200:5efe:10.0.0.1";
const JUST_PUBLIC: &str = "1.0.0.0 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 126.255.255.255 128.0.0.0
    168.63.129.17 169.253.255.255 169.255.0.0 172.15.255.255 172.32.0.0 192.0.1.0 192.0.3.0 192.88.98.255 192.167.255.255
    192.169.0.0 198.17.255.255 198.20.0.0 198.51.101.0 203.0.112.255 223.255.255.255 2001:200:: 2001:db9:: 2003::
    2a00::a00:1 3fff:1000:: ::ffff:11.0.0.1 64:ff9b::11.0.0.1";

/// Its server redirects to whatever follows `/?to=`.
fn redirecting() -> (std::sync::Arc<Internet>, Fetcher) {
    Internet::serving(|request| match request.split(' ').nth(1).unwrap().strip_prefix("/?to=") {
        Some(location) => redirect(location),
        None => ok("", b"here"),
    })
}

fn via_redirect(url: &str) -> String {
    format!("https://idp.example.org/?to={url}")
}

#[tokio::test]
async fn no_address_that_is_not_public_is_connected_to_however_it_is_reached() {
    let (internet, fetcher) = redirecting();
    for address in NOT_PUBLIC.split_whitespace() {
        let literal =
            if address.contains(':') { format!("https://[{address}]/") } else { format!("https://{address}/") };
        assert_refused(fetch(&fetcher, &literal).await, Config, "not a public address");
        for answer in [&[address][..], &[PUBLIC, address], &[address, PUBLIC], &[PUBLIC, PUBLIC, PUBLIC, address]] {
            internet.will_resolve_to(answer);
            assert_refused(fetch(&fetcher, URL).await, External, "not public");
        }
        assert_eq!(internet.connections(), [""; 0], "{address}");

        assert_refused(fetch(&fetcher, &via_redirect(&literal)).await, Config, "a redirect");
        // The same name, with another answer the second time.
        internet.will_resolve_to(&[PUBLIC]);
        internet.will_resolve_to(&[address]);
        assert_refused(fetch(&fetcher, &via_redirect("/next")).await, External, "not public");
        assert_eq!(internet.connections(), ["11.0.0.1:443"; 2], "{address}");
    }
    for address in JUST_PUBLIC.split_whitespace() {
        assert!(is_public(address.parse().unwrap()), "{address}");
    }
}

#[tokio::test]
async fn an_address_in_an_odd_notation_is_still_that_address() {
    let (internet, fetcher) = redirecting();
    let hosts = "2130706433 0x7f000001 0x7f.1 017700000001 0177.0.0.1 127.1 127.0.0.1. %31%32%37.0.0.1 ①②⑦。0。0。1
        [::ffff:7f00:1] [0:0:0:0:0:FFFF:127.0.0.1] 127.0.0.1\\@idp.example.org 127.0.0.1#@idp.example.org";
    for host in hosts.split_whitespace() {
        assert_refused(fetch(&fetcher, &format!("https://{host}/")).await, Config, "leads to 127.0.0.1,");
    }
    for (url, cause) in [
        ("", "not one such as"),
        ("idp.example.org/secret", "not one such as"),
        ("https://[fe80::1%25eth0]/", "not one such as"),
        ("https://1.2.3.4.5/", "not one such as"),
        ("https://me:secret@idp.example.org/", "user name or password"),
        ("https://secret@idp.example.org/", "user name or password"),
        ("http://idp.example.org/secret", "https://"),
        ("ftp://idp.example.org/", "https://"),
        ("file:///secret", "https://"),
        (&format!("{URL}{}", "x".repeat(4096)), "over 4096"),
    ] {
        assert_refused(fetch(&fetcher, url).await, Config, cause);
    }
    assert_eq!(internet.connections(), [""; 0]);
}

#[tokio::test(start_paused = true)]
async fn the_addresses_that_were_checked_are_tried_in_turn_and_no_other() {
    let (internet, fetcher) = redirecting();
    internet.will_resolve_to(&["2a00::1", "2a00::2", "2a00::3", "::ffff:11.0.0.2", PUBLIC]);
    internet.will_resolve_to(&["127.0.0.1"]);
    assert_eq!(fetch(&fetcher, "https://idp.example.org:8443/").await.unwrap(), "here");
    assert_eq!(internet.connections(), ["[2a00::1]:8443", "[2a00::2]:8443", "11.0.0.2:8443"]);
    assert!(internet.last_request().contains("host: idp.example.org:8443\r\n"));
}

#[tokio::test]
async fn an_opt_in_allows_what_it_names_and_no_more() {
    let (internet, usual) = redirecting();
    let fetcher = usual.clone().allowing_network([10, 1, 0, 0].into(), 16).unwrap().allowing_loopback_http(PLAIN);
    for (fetcher, address, is_allowed) in
        [(&fetcher, "10.1.255.255", true), (&fetcher, "10.2.0.0", false), (&usual, "10.1.0.1", false)]
    {
        internet.will_resolve_to(&[address]);
        assert_eq!(
            fetch(fetcher, URL).await.map(drop).map_err(|it| it.code()),
            is_allowed.then_some(()).ok_or(External)
        );
    }
    for host in ["127.0.0.1", "localhost", "idp.localhost"] {
        assert_eq!(fetch(&fetcher, &format!("http://{host}:8080/")).await.unwrap(), "here");
    }
    for url in
        ["127.0.0.1:8081", "10.1.0.1:8080", "idp.example.org:8080", "localhost.example.org:8080", "xlocalhost:8080"]
    {
        assert_refused(fetch(&fetcher, &format!("http://{url}/")).await, Config, "https://");
    }
    assert_refused(fetch(&fetcher, "https://127.0.0.1:8080/").await, Config, "not a public address");
    assert_refused(fetch(&fetcher, &via_redirect("http://127.0.0.1:8080/")).await, Config, "https://");
    let plain = "127.0.0.1:8080";
    assert_eq!(internet.connections(), ["10.1.255.255:443", plain, plain, plain, "11.0.0.1:443"]);
    assert_eq!(usual.allowing_network([10, 0, 0, 0].into(), 33).unwrap_err().code(), Config);
}

#[tokio::test]
async fn redirects_are_counted_and_stay_on_https() {
    let (_, fetcher) = redirecting();
    let after = |count| (0..count).fold("https://other.example.org/".into(), |url: String, _| via_redirect(&url));
    assert_eq!(fetch(&fetcher, &after(3)).await.unwrap(), "here");
    assert_refused(fetch(&fetcher, &after(4)).await, Limit, "over 3 times");
    assert_refused(fetch(&fetcher.clone().with_max_redirects(0), &after(1)).await, Limit, "over 0 times");
    assert_refused(fetch(&fetcher, &via_redirect("http://idp.example.org/secret")).await, Config, "https://");
    assert_refused(fetch(&fetcher, &via_redirect("//a:secret@idp.example.org/")).await, Config, "password");
}

#[tokio::test(start_paused = true)]
async fn an_error_tells_neither_which_ports_are_open_nor_which_names_exist() {
    let (internet, fetcher) = redirecting();
    let mut messages = BTreeSet::new();
    for port in [CLOSED, SILENT, MUTE, 22] {
        let outcome = fetch(&fetcher, &format!("https://idp.example.org:{port}/")).await;
        assert_refused(outcome.clone(), External, "no HTTPS connection");
        messages.insert(outcome.unwrap_err().to_string());
    }
    internet.will_resolve_to(&["10.0.0.1"]);
    internet.will_resolve_to(&[]);
    for name in ["inside", "empty", "unknown", "slow"] {
        let fault = fetch(&fetcher, &format!("https://{name}.example.org/")).await.unwrap_err();
        messages.insert(format!("{fault:?}").replacen(name, "", 1));
    }
    assert_eq!(messages.len(), 2, "{messages:?}");
}

#[tokio::test]
async fn the_certificate_must_be_current_for_the_host_and_from_a_trusted_root() {
    let (internet, fetcher) = redirecting();
    assert_refused(fetch(&internet.reached_by(Fetcher::new()), URL).await, External, "not from a trusted authority");
    assert_refused(fetch(&fetcher, "https://idp.example.com/").await, External, "is for another name");
    assert_refused(fetch(&fetcher, "https://11.0.0.1/").await, External, "is for another name");
    assert_refused(fetch(&fetcher, &format!("https://idp.example.org:{EXPIRED}/")).await, External, "has expired");
}
