//! A pinned certificate only holds a key.

use sealwax_dsig::ErrorCode::{Config, Expired, NotYetValid};
use sealwax_dsig::{Certificate, PublicKey, Verifier};
use sealwax_tests::{assert_refused, keys};

use crate::support::*;

const V3: &[u8] = b"\xA0\x03\x02\x01\x02";

/// A certificate for the `idp` key, with an empty signature. `name` is the encoded common name.
fn certificate(version: &[u8], serial: &[u8], dates: [&str; 2], name: &[u8]) -> Vec<u8> {
    let algorithm = b"\x30\x0D\x06\x09\x2A\x86\x48\x86\xF7\x0D\x01\x01\x04\x05\x00";
    let subject = tagged(0x30, &[&tagged(0x31, &[&tagged(0x30, &[b"\x06\x03\x55\x04\x03", name])])]);
    let [from, to] = dates.map(|date| tagged(if date.len() > 13 { 0x18 } else { 0x17 }, &[date.as_bytes()]));
    let (validity, key) = (tagged(0x30, &[&from, &to]), der(&fixture("idp.spki.pem")));
    let fields = tagged(0x30, &[version, &tagged(2, &[serial]), algorithm, b"\x30\0", &validity, &subject, &key]);
    tagged(0x30, &[&fields, algorithm, b"\x03\x01\0"])
}

fn dated(dates: [&str; 2]) -> Vec<u8> {
    certificate(V3, &[1], dates, b"\x0C\x01a")
}

#[test]
fn old_expired_and_oddly_numbered_certificates_verify() {
    let xml = genuine();
    for version in [&[][..], V3] {
        for serial in [&[0][..], &[0x80], &[0, 0, 1], &[0x7F; 40], &[]] {
            let key = PublicKey::load(certificate(version, serial, ["990101000000Z", "000101000000Z"], b"\x0C\x01a"));
            assert_eq!(verify_by(&Verifier::new([key.unwrap()]), &xml).unwrap(), OCTETS);
        }
    }
}

#[test]
fn dates_are_read_in_both_formats() {
    for (dates, expected) in [
        (["500101000000Z", "491231235959Z"], "1950-01-01T00:00:00Z 2049-12-31T23:59:59Z"),
        (["16010101000000Z", "99991231235959Z"], "1601-01-01T00:00:00Z 9999-12-31T23:59:59Z"),
    ] {
        let certificate = Certificate::from_der(&dated(dates)).unwrap();
        assert_eq!(format!("{} {}", certificate.not_before(), certificate.not_after()), expected);
    }
}

#[test]
fn an_impossible_date_is_refused_only_where_dates_are_enforced() {
    let (start, end) = ("200101000000Z", "490101000000Z");
    for dates in [["251301000000Z", end], [start, "450230000000Z"], [start, "00000000000000Z"], ["", "never"]] {
        let key = PublicKey::load(dated(dates)).unwrap();
        assert_eq!(verify_by(&Verifier::new([key.clone()]), &genuine()).unwrap(), OCTETS);
        let certificate = key.certificate().unwrap();
        assert!(certificate.not_before() > certificate.not_after());
        for now in ["0001-01-01T00:00:00Z", "2026-01-01T00:00:00Z", "9999-12-31T23:59:59Z"] {
            assert!(assert_refused(certificate.check_dates(now.parse().unwrap()), Expired).contains("impossible date"));
        }
    }
    assert!(assert_refused(Certificate::from_der(&der(&fixture("p256.csr"))), Config).contains("signing request"));
}

#[test]
fn dates_are_enforced_on_request_to_the_second() {
    let certificate = Certificate::from_der(&dated(["200101000000Z", "210101000000Z"])).unwrap();
    let check = |now: &str| certificate.check_dates(now.parse().unwrap());
    assert_refused(check("2019-12-31T23:59:59.9Z"), NotYetValid);
    check("2020-01-01T00:00:00Z").unwrap();
    check("2021-01-01T00:00:00.9Z").unwrap();
    assert_refused(check("2021-01-01T00:00:01Z"), Expired);
}

#[test]
fn a_certificate_displays_as_openssl_reads_it() {
    assert_eq!(
        keys::public("idp").to_string(),
        "RSA-2048 \"CN=idp.example.org\" (SHA-256 0D:9A:19:99:36:DA:17:0E:E4:9B:77:CD:24:FA:08:78:8C:99:4F:6A:F4:9E:5A:\
         A9:C6:17:49:F0:0D:25:76:F3, valid 2025-01-01T00:00:00Z to 2075-01-01T00:00:00Z)"
    );
}

#[test]
fn a_subject_is_decoded_and_displayed_as_plain_text() {
    let named = |name| Certificate::from_der(&certificate(V3, &[1], ["200101000000Z"; 2], name)).unwrap();
    assert_eq!(named(b"\x1E\x04\0a\0\xE9").subject(), r"CN=a\C3\A9");
    assert!(named(b"\x0C\x03\x1B[\n").to_string().starts_with(r#""CN=\1B[\0A""#));
}
