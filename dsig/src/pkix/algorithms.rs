//! All that may sign a certificate, a CRL or an OCSP response, in each encoding: `webpki` compares bytes.
//!
//! SHA-1 is left out, and no opt-in adds it: an authority signs what its customers choose, which is what a collision needs.

use rustls_pki_types::{AlgorithmIdentifier, alg_id};

use crate::algorithm::DigestAlgorithm::{Sha256, Sha384, Sha512};
use crate::algorithm::SignatureAlgorithm::{self, Ecdsa, Rsa, RsaPss};

const WITHOUT_PSS: [(AlgorithmIdentifier, SignatureAlgorithm); 9] = [
    (alg_id::RSA_PKCS1_SHA256, Rsa(Sha256)),
    (alg_id::RSA_PKCS1_SHA384, Rsa(Sha384)),
    (alg_id::RSA_PKCS1_SHA512, Rsa(Sha512)),
    // The same without their NULL parameters, which RFC 4055, section 5, has us accept.
    (AlgorithmIdentifier::from_slice(b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x0b"), Rsa(Sha256)),
    (AlgorithmIdentifier::from_slice(b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x0c"), Rsa(Sha384)),
    (AlgorithmIdentifier::from_slice(b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x0d"), Rsa(Sha512)),
    (alg_id::ECDSA_SHA256, Ecdsa(Sha256)),
    (alg_id::ECDSA_SHA384, Ecdsa(Sha384)),
    (alg_id::ECDSA_SHA512, Ecdsa(Sha512)),
];

/// The parts of an identifier that may be there or not: a NULL after the hash, one after the mask's hash (RFC 4055,
/// section 2.1), and the default trailer (section 3.1).
macro_rules! pss {
    ($hash:literal, $salt:literal) => {
        [
            pss!($hash, $salt, [], [], []),
            pss!($hash, $salt, [5, 0], [], []),
            pss!($hash, $salt, [], [5, 0], []),
            pss!($hash, $salt, [5, 0], [5, 0], []),
            pss!($hash, $salt, [], [], [0xA3, 3, 2, 1, 1]),
            pss!($hash, $salt, [5, 0], [], [0xA3, 3, 2, 1, 1]),
            pss!($hash, $salt, [], [5, 0], [0xA3, 3, 2, 1, 1]),
            pss!($hash, $salt, [5, 0], [5, 0], [0xA3, 3, 2, 1, 1]),
        ]
    };
    ($hash:literal, $salt:literal, [$($null:literal),*], [$($mask_null:literal),*], [$($trailer:literal),*]) => {{
        const HASH: u8 = 11 + <[u8]>::len(&[$($null),*]) as u8;
        const MASK_HASH: u8 = 11 + <[u8]>::len(&[$($mask_null),*]) as u8;
        const ALL: u8 = 26 + HASH + MASK_HASH + <[u8]>::len(&[$($trailer),*]) as u8;
        AlgorithmIdentifier::from_slice(&[
            // id-RSASSA-PSS
            6, 9, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 1, 10, 0x30, ALL,
            // [0] the hash
            0xA0, HASH + 2, 0x30, HASH, 6, 9, 0x60, 0x86, 0x48, 1, 0x65, 3, 4, 2, $hash, $($null,)*
            // [1] id-mgf1, with the same hash
            0xA1, MASK_HASH + 15, 0x30, MASK_HASH + 13, 6, 9, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 1, 8,
            0x30, MASK_HASH, 6, 9, 0x60, 0x86, 0x48, 1, 0x65, 3, 4, 2, $hash, $($mask_null,)*
            // [2] the salt's length, and [3] the trailer
            0xA2, 3, 2, 1, $salt, $($trailer,)*
        ])
    }};
}

/// Each by the last arc of its hash's identifier, and a salt as long as that hash.
const PSS: [([AlgorithmIdentifier; 8], SignatureAlgorithm); 3] =
    [(pss!(1, 32), RsaPss(Sha256)), (pss!(2, 48), RsaPss(Sha384)), (pss!(3, 64), RsaPss(Sha512))];

pub(super) fn all() -> impl Iterator<Item = (AlgorithmIdentifier, SignatureAlgorithm)> {
    WITHOUT_PSS.into_iter().chain(PSS.into_iter().flat_map(|(ids, algorithm)| ids.map(|id| (id, algorithm))))
}
