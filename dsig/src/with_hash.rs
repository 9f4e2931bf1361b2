//! From a hash chosen at run time to the type that generic code needs.

/// Evaluates `$body` with `$hash` naming the RustCrypto type of a [`DigestAlgorithm`](crate::DigestAlgorithm).
macro_rules! with_hash {
    ($digest:expr, $hash:ident => $body:expr) => {
        match $digest {
            $crate::DigestAlgorithm::Sha1 => {
                type $hash = sha1::Sha1;
                $body
            }
            $crate::DigestAlgorithm::Sha256 => {
                type $hash = sha2::Sha256;
                $body
            }
            $crate::DigestAlgorithm::Sha384 => {
                type $hash = sha2::Sha384;
                $body
            }
            $crate::DigestAlgorithm::Sha512 => {
                type $hash = sha2::Sha512;
                $body
            }
        }
    };
}
pub(crate) use with_hash;
