//! Until its digests match, a document whose canonical form is many times its size is not held in that form.

use sealwax_dsig::ErrorCode::{DigestMismatch, Limit};
use sealwax_dsig::{Path, VerifiedOctets};
use sealwax_tests::assert_refused;

use crate::support::*;

const MIB: u64 = 1 << 20;

/// About 1 MiB of content, and its canonical form, which repeats a long declaration `repeats` times.
fn content(repeats: usize) -> [String; 2] {
    let (declaration, text) = (format!("xmlns:p=\"urn:{}\"", "n".repeat(2000)), "t".repeat(1_000_000));
    [
        format!("<b {declaration}>{}{text}</b>", "<p:e/>".repeat(repeats)),
        format!("<b>{}{text}</b>", format!("<p:e {declaration}></p:e>").repeat(repeats)),
    ]
}

/// `content` under a signature with this many References, each to a root that holds `signed`.
fn signed_as(signed: &str, references: usize, content: &str) -> String {
    let one = reference("#x", &[ENVELOPED, EXCLUSIVE], &format!("<a ID=\"x\">{signed}</a>"));
    format!("<a ID='x'>{}{content}</a>", signature(&signed_info(&one.repeat(references))))
}

/// The bound allows for a buffer that doubles, and for the old one beside it while it moves.
#[track_caller]
fn assert_little_memory(work: impl FnOnce()) {
    let peak = allocation_counter::measure(work).bytes_max;
    assert!(peak < 8 * MIB, "{peak} bytes");
}

#[test]
fn altered_content_is_refused_without_being_held() {
    for (repeats, references) in [(7000, 1), (1000, 4), (0, 15)] {
        let (xml, verifier) = (signed_as("", references, &content(repeats)[0]), trusting("idp"));
        assert_little_memory(|| {
            assert_refused(verifier.verify_enveloped(&document(&xml), &Path::root()), DigestMismatch);
        });
    }
}

#[test]
fn an_inspection_holds_much_only_for_a_signature_that_holds() {
    let [content, octets] = content(7000);
    let (genuine, signature) = (signed_as(&octets, 1, &content), path("/a/ds:Signature"));
    for (key, xml) in [("idp", &signed_as("", 1, &content)), ("other", &genuine)] {
        let verifier = trusting(key);
        assert_little_memory(|| {
            let inspection = verifier.inspect(&document(xml), &signature).unwrap();
            assert_refused(inspection.references().map(drop).map_err(Clone::clone), Limit);
        });
    }
    let inspection = trusting("idp").inspect(&document(&genuine), &signature).unwrap();
    assert!(inspection.references().unwrap()[0].unverified_octets() == format!("<a ID=\"x\">{octets}</a>"));
}

#[test]
fn genuine_content_that_expands_comes_back_whole() {
    for repeats in [0, 700, 900, 7000] {
        let [content, octets] = content(repeats);
        assert!(verify(&signed_as(&octets, 1, &content)).unwrap() == format!("<a ID=\"x\">{octets}</a>"));
    }
}

#[test]
fn parts_before_and_after_one_that_expands_come_back_whole() {
    let [content, octets] = content(2000);
    let parts = |middle: &str| {
        [("1", "first"), ("2", middle), ("3", "last")].map(|(id, it)| format!("<e ID=\"{id}\">{it}</e>"))
    };
    let references: String =
        (1..).zip(parts(&octets)).map(|(id, part)| reference(&format!("#{id}"), &[EXCLUSIVE], &part)).collect();
    let xml = format!("<r>{}{}</r>", signature(&signed_info(&references)), parts(&content).concat());
    let signed = ["/r/e[1]", "/r/e[2]", "/r/e[3]"].map(path);
    let verified = trusting("idp").verify(&document(&xml), &path("/r/ds:Signature"), &signed).unwrap();
    assert!(verified.iter().map(VerifiedOctets::as_str).eq(&parts(&octets)));
}

/// A second pass shows as twice the allocations.
#[test]
fn content_within_half_as_much_again_and_a_mib_is_read_once() {
    let allocations = |repeats| {
        let [content, octets] = content(repeats);
        let (xml, verifier) = (signed_as(&octets, 1, &content), trusting("idp"));
        let verify = || drop(verifier.verify_enveloped(&document(&xml), &Path::root()).unwrap());
        allocation_counter::measure(verify).count_total
    };
    let [plain, within, beyond] = [0, 750, 2000].map(allocations);
    assert!(within < plain * 3 / 2 && beyond > plain * 3 / 2, "{plain}, {within}, {beyond}");
}
