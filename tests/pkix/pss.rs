//! The encodings of RSA-PSS parameters (RFC 4055, sections 2.1 and 3.1).

use sealwax_dsig::DigestAlgorithm::{Sha256, Sha384, Sha512};

use crate::*;

/// SHA-256, SHA-384 and SHA-512 are 1, 2 and 3.
fn hash(number: u8, parameters: &[u8]) -> Vec<u8> {
    sequence(&[oid(&format!("2.16.840.1.101.3.4.2.{number}")), parameters.into()])
}

fn parameters(hash: Vec<u8>, mask_hash: Vec<u8>, salt: u8, trailer: Option<u8>) -> Option<Vec<u8>> {
    let mask = sequence(&[oid("1.2.840.113549.1.1.8"), mask_hash]);
    let trailer = trailer.map(|number| tlv(0xA3, tlv(0x02, [number]))).unwrap_or_default();
    Some(sequence(&[tlv(0xA0, hash), tlv(0xA1, mask), tlv(0xA2, tlv(0x02, [salt])), trailer]))
}

#[test]
fn each_hash_may_lack_its_null_and_the_trailer_may_be_written() {
    let (trust, null) = (trusting(&root()), tlv(0x05, []));
    for (digest, number, salt) in [(Sha256, 1, 32), (Sha384, 2, 48), (Sha512, 3, 64)] {
        let forms = [hash(number, &null), hash(number, &[])];
        for (hash, mask_hash) in forms.iter().flat_map(|one| forms.iter().map(move |other| (one, other))) {
            for trailer in [None, Some(1)] {
                let pss = parameters(hash.clone(), mask_hash.clone(), salt, trailer);
                assert_trusted(&trust, &[&Cert { digest, pss, ..leaf() }]);
            }
        }
    }
}

#[test]
fn crls_and_ocsp_responses_take_the_same_encodings() {
    let root = Cert { pss: parameters(hash(1, &[]), hash(1, &[]), 32, None), ..root() };
    let response = root.respond(&[root.answer(&leaf(), &[tlv(0x80, []), time(RECENT)])]);
    assert_trusted(&trusting(&root).with_crls(root.crl(&[])).unwrap(), &[&leaf()]);
    assert_trusted(&trusting(&root).with_ocsp_response(response).unwrap(), &[&leaf()]);
}

#[test]
fn other_parameters_are_refused() {
    for pss in [
        parameters(hash(1, &[]), hash(2, &[]), 32, None),
        parameters(hash(1, &[]), hash(1, &[]), 20, None),
        parameters(hash(1, &[]), hash(1, &[]), 32, Some(2)),
        parameters(hash(1, &tlv(0x04, [])), hash(1, &[]), 32, None),
        Some(sequence(&[])),
    ] {
        assert_untrusted(&trusting(&root()), &[&Cert { pss, ..leaf() }], "the algorithm 1.2.840.113549.1.1.10");
    }
    let mislabelled = Cert { pss: parameters(hash(2, &[]), hash(2, &[]), 48, None), ..leaf() };
    assert_untrusted(&trusting(&root()), &[&mislabelled], "not its signature");
}
