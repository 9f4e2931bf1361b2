//! Digests of large documents in chunks. Every other test's documents go through a stream too, in `support`.

use sealwax_dsig::ErrorCode::{DigestMismatch, Encoding, Limit, MalformedXml, Reference, Unsigned, UntrustedSignature};
use sealwax_dsig::{Chunked, Error, Limits, Path, VerifiedDigest};
use sealwax_tests::{assert_refused, in_chunks};

use crate::support::*;

fn content(items: usize) -> String {
    (0..items).map(|n| format!("\n<b n=\"{n}\">é {}</b>", "t".repeat(300))).collect()
}

/// The signature stands between `before` and `after`.
fn signed(uri: &str, before: &str, after: &str) -> String {
    let octets = format!("<a ID=\"x\">{before}{after}</a>");
    let signature = signature(&signed_info(&reference(uri, &[ENVELOPED, EXCLUSIVE], &octets)));
    format!("<a ID='x'>{before}{signature}{after}</a>")
}

fn stream(key: &str, xml: &[u8], size: usize) -> Result<Vec<VerifiedDigest>, Error> {
    in_chunks(trusting(key).stream_digests(&path("/*/ds:Signature"), &[Path::root()], Limits::metadata()), xml, size)
}

#[test]
fn the_signature_may_come_first_last_or_between() {
    let content = content(300);
    for uri in ["#x", ""] {
        for (before, after) in [("", &*content), (&content, ""), (&content, &content)] {
            assert_eq!(verify(&signed(uri, before, after)).unwrap(), format!("<a ID=\"x\">{before}{after}</a>"));
        }
    }
}

#[test]
fn a_fault_far_into_the_input_has_the_whole_documents_error() {
    let xml = format!("\r\n\r\n {}", signed("#x", &content(10), &content(400)));
    for (from, to, code) in [
        ("n=\"399\"", "n=\"400\"", DigestMismatch),
        ("n=\"399\"", "ID=\"x\"", Reference),
        ("n=\"399\"", "n=399", MalformedXml),
        ("</a>", "", MalformedXml),
        ("</a>", "</a><a/>", MalformedXml),
        ("</a>", &format!("<Signature xmlns='{DS}'/></a>"), Reference),
        (part(&xml, "Signature"), "", Unsigned),
    ] {
        assert_refused(verify(&edit(&xml, from, to)), code);
    }
    assert_refused(stream("other", xml.as_bytes(), 999), UntrustedSignature);
    assert_refused(stream("other", &[xml.as_bytes(), b"\xFF"].concat(), 999), Encoding);
}

#[test]
fn memory_does_not_grow_after_the_signature() {
    let xml = signed("#x", "", &content(10_000));
    let peak = allocation_counter::measure(|| drop(stream("idp", xml.as_bytes(), usize::MAX).unwrap())).bytes_max;
    assert!(xml.len() > 3 << 20 && peak < 1 << 20, "{peak} bytes");
}

#[test]
fn a_long_token_is_refused_before_and_after_the_signature() {
    let comment = format!("<!--{}-->", "c".repeat(5000));
    for xml in [edit(&genuine(), "<Signature", &format!("{comment}<Signature")), genuine() + &comment] {
        for size in [1, 1000, usize::MAX] {
            let limits = Limits::metadata().with_token_bytes(4000);
            let stream = trusting("idp").stream_digests(&path("/*/ds:Signature"), &[Path::root()], limits);
            assert_refused(in_chunks(stream, xml.as_bytes(), size), Limit);
        }
    }
}

#[test]
fn a_stream_can_move_to_another_thread() {
    let stream = trusting("idp").stream_digests(&path("/*/ds:Signature"), &[Path::root()], Limits::message());
    let digests = std::thread::spawn(move || stream.read_from(genuine().as_bytes())).join().unwrap().unwrap();
    assert_eq!(sealwax_dsig::base64::encode(digests[0].value()), digest_value(OCTETS));
}
