//! Telling a wrong key from altered or reformatted content.

use sealwax_dsig::ErrorCode::{DigestMismatch, Reference, Unsigned, UntrustedSignature};
use sealwax_dsig::{DigestAlgorithm, Error, Inspection, base64};
use sealwax_tests::{assert_refused, keys};

use crate::support::*;
use crate::trust::{certificate_of, with_key_info};

#[test]
fn a_wrong_key_names_both_certificates() {
    let xml = with_key_info(&genuine(), &certificate_of("idp"));
    let message = assert_refused(verify_by(&trusting("other"), &xml), UntrustedSignature);
    for key in ["idp", "other"] {
        assert!(message.contains(&keys::public(key).certificate().unwrap().fingerprint()), "{message}");
    }
    assert!(message.contains("unverified") && !message.contains("reformatting"), "{message}");
}

#[test]
fn a_reformatted_signed_info_is_not_blamed_on_the_key() {
    let xml = genuine().replace("><", ">\n  <");
    let message = assert_refused(verify(&with_key_info(&xml, &certificate_of("idp"))), UntrustedSignature);
    assert!(message.contains("SignedInfo has changed") && message.contains("reformatting"), "{message}");
    let message = assert_refused(verify(&xml), UntrustedSignature);
    assert!(message.contains("still uses that key") && message.contains("reformatting"), "{message}");
}

#[test]
fn altered_content_is_named_with_its_place() {
    let message = assert_refused(verify(&format!("\n {}", edit(&genuine(), "alice", "admin"))), DigestMismatch);
    assert!(message.starts_with("line 2, column 2: a trusted key signed the ID \"x\""), "{message}");
}

#[test]
fn a_reference_to_another_element_names_both_ids() {
    let message = assert_refused(verify(&edit(&genuine(), "ID='x'", "ID='y&#10;'")), Reference);
    assert!(message.contains(r#"has the ID "y\n", but the signature covers the ID "x""#), "{message}");
}

fn inspect(key: &str, xml: &str) -> Result<Inspection, Error> {
    trusting(key).inspect(&document(xml), &path("/a/ds:Signature"))
}

#[test]
fn inspection_judges_the_key_and_the_digests_apart() {
    for (key, name) in [("idp", "alice"), ("idp", "admin"), ("other", "alice"), ("other", "admin")] {
        let (xml, octets) = (edit(&genuine(), "alice", name), edit(OCTETS, "alice", name));
        let inspection = inspect(key, &xml).unwrap();
        assert_eq!(inspection.signer().err().map(Error::code), (key == "other").then_some(UntrustedSignature));
        assert!(inspection.unverified_signed_info().starts_with(&format!("<SignedInfo xmlns=\"{DS}\">")));
        let [reference] = inspection.references().unwrap() else { panic!("there is one Reference") };
        assert_eq!((reference.span(), reference.algorithm()), (0..xml.len(), DigestAlgorithm::Sha256));
        assert_eq!(reference.unverified_octets(), octets);
        assert_eq!(base64::encode(reference.claimed_digest()), digest_value(OCTETS));
        assert_eq!(base64::encode(reference.computed_digest()), digest_value(&octets));
    }
}

#[test]
fn inspection_reports_a_dangling_reference_and_fails_without_a_signature() {
    let inspection = inspect("idp", &edit(&genuine(), "ID='x'", "")).unwrap();
    assert_eq!(inspection.signer().unwrap().key_index(), 0);
    assert_eq!(inspection.references().unwrap_err().code(), Reference);
    assert_refused(inspect("idp", OCTETS), Unsigned);
}
