//! The types of key and the curves, by identifier. Those that are refused are named.

use der::asn1::ObjectIdentifier;
use sealwax_c14n::{Error, error};

use crate::asn1;
use crate::crypto::Curve;

pub(crate) fn curve(oid: Option<ObjectIdentifier>) -> Result<Curve, Error> {
    match oid {
        Some(asn1::P256) => Ok(Curve::P256),
        Some(asn1::P384) => Ok(Curve::P384),
        Some(asn1::P521) => Ok(Curve::P521),
        Some(other) => Err(refuse("curve", other, "P-256, P-384 or P-521")),
        None => Err(error!(UnsupportedAlgorithm, "the key does not name its curve; use P-256, P-384 or P-521 by name")),
    }
}

pub(crate) fn unsupported(key_type: ObjectIdentifier) -> Error {
    refuse("key type", key_type, "RSA or ECDSA")
}

fn refuse(what: &str, oid: ObjectIdentifier, instead: &str) -> Error {
    /// The starts of encoded identifiers. The first that matches counts.
    const NAMES: [(&[u8], &str); 14] = [
        (b"\x2A\x86\x48\xCE\x38\x04", ", DSA,"),
        (b"\x2B\x65\x6E", ", X25519,"),
        (b"\x2B\x65\x6F", ", X448,"),
        (b"\x2B\x65\x70", ", EdDSA (Ed25519),"),
        (b"\x2B\x65\x71", ", EdDSA (Ed448),"),
        (b"\x2A\x86\x48\x86\xF7\x0D\x01\x01\x0A", ", RSASSA-PSS,"),
        (b"\x2A\x85\x03", ", GOST,"),
        (b"\x2B\x24\x03\x03\x02\x08\x01\x01\x07", ", brainpoolP256r1,"),
        (b"\x2B\x24\x03\x03\x02\x08\x01\x01\x0B", ", brainpoolP384r1,"),
        (b"\x2B\x24\x03\x03\x02\x08\x01\x01\x0D", ", brainpoolP512r1,"),
        (b"\x2B\x24\x03\x03\x02\x08", ", a brainpool curve,"),
        (b"\x2B\x81\x04\x00\x0A", ", secp256k1,"),
        (b"\x2B\x81\x04\x00\x21", ", P-224,"),
        (b"\x2A\x86\x48\xCE\x3D\x03\x01\x01", ", P-192,"),
    ];
    let name = NAMES.iter().find(|(start, _)| oid.as_bytes().starts_with(start)).map_or("", |(_, name)| name);
    error!(UnsupportedAlgorithm, "the {what} {oid}{name} is not supported; use {instead}")
}
