//! A chain beside pinned keys.

use sealwax_dsig::{Certificate, Path, Signer, Verifier};

use crate::*;

fn signed_by(cert: &Cert) -> String {
    let key = key(cert.key).with_certificate(cert.der()).unwrap();
    let signed = Signer::enveloped(Path::root()).sign(&Document::new(b"<a ID='x'>text</a>").unwrap(), &key);
    String::from_utf8(signed.unwrap()).unwrap()
}

/// The place of the key that made the signature.
fn verify(xml: &str, pins: &[&'static str], attached: &[Certificate]) -> Result<usize, Error> {
    let (document, signature) = (Document::new(xml.as_bytes())?, "/*/ds:Signature".parse()?);
    let pinned = Verifier::new(pins.iter().map(|name| key(name).public_key().clone()));
    let digests = trusting(&root()).verify_beside(&pinned, &document, &signature, attached, now(), |verifier| {
        verifier.verify_digests(&document, &signature, &[Path::root()])
    });
    if attached.is_empty() {
        let stream = || pinned.stream_digests(&signature, &[Path::root()], document.limits());
        sealwax_tests::assert_same_in_chunks(|| stream().with_trust(trusting(&root()), now()), xml, &digests);
    }
    Ok(digests?[0].signature().key_index())
}

#[test]
fn the_chain_is_tried_when_no_pinned_key_made_the_signature() {
    let xml = signed_by(&leaf());
    assert_eq!(verify(&xml, &[], &[]).unwrap(), 0);
    assert_eq!(verify(&xml, &["other"], &[]).unwrap(), 1);
}

#[test]
fn the_verdict_under_a_pinned_key_stands_without_a_chain() {
    let xml = signed_by(&leaf().by(&intermediate()));
    assert_eq!(verify(&xml, &["sp"], &[]).unwrap(), 0);
    assert_refused(verify(&xml.replace(">text<", ">other<"), &["sp"], &[]), ErrorCode::DigestMismatch);
    for (pins, start) in [(&["other"][..], "no pinned key made the signature"), (&[], "the unverified certificate")] {
        let message = assert_refused(verify(&xml, pins, &[]), ErrorCode::UntrustedSignature);
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn attached_certificates_complete_the_chain() {
    let xml = signed_by(&leaf().by(&intermediate()));
    assert_refused(verify(&xml, &[], &[]), ErrorCode::UntrustedSignature);
    assert_eq!(verify(&xml, &[], &[Certificate::from_der(&intermediate().der()).unwrap()]).unwrap(), 0);
}
