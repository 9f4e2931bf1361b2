//! XML Signature with only the enveloped-signature and exclusive canonicalization transforms.
//!
//! Verification does not answer yes or no about a document. It returns the [`VerifiedOctets`] that
//! went into the digest, and you read those instead of the input.
//!
//! ```
//! use sealwax_dsig::{Document, Error, Path, PublicKey, Verifier};
//!
//! fn signed_text(xml: &[u8], certificate: &[u8]) -> Result<String, Error> {
//!     let verifier = Verifier::new(PublicKey::load_all(certificate)?);
//!     let octets = verifier.verify_enveloped(&Document::new(xml)?, &Path::root())?;
//!     Ok(octets.document().reader().root()?.text()?.into_owned())
//! }
//! ```
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` (default) | `Timestamp::now`, `SystemRandom`, and the `graviola` back end on processors that can run it |
//! | `aws-lc` | The AWS-LC back end, which needs a C compiler, accepts the same signatures and also decrypts |
//! | `ring` | The `ring` back end, which needs a C compiler and accepts the same signatures |
//! | `sign` | `Signer`, for any `SigningKey` or `AsyncSigningKey` |
//! | `private-key` | `PrivateKey`, through the `rsa` crate and the curve crates |
//! | `key-password` | Private keys from PKCS#12 and encrypted PKCS#8 |
//! | `inspect` | `Verifier::inspect`, for diagnostics |
//! | `pkix` | `pkix::Trust`, for signers that are vouched for by a certificate authority |

#![no_std]
#![deny(
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::string_slice,
    clippy::unreachable,
    clippy::unwrap_used
)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod algorithm;
mod allow;
mod asn1;
pub mod base64;
mod certificate;
mod crypto;
mod diagnosis;
mod digesting;
mod id;
#[cfg(feature = "inspect")]
mod inspect;
mod key;
mod key_file;
mod key_info;
mod key_type;
mod name;
#[cfg(feature = "private-key")]
mod oaep;
mod octets;
#[cfg(feature = "key-password")]
mod password;
#[cfg(feature = "pkix")]
pub mod pkix;
#[cfg(feature = "private-key")]
mod private_key;
mod random;
mod signature;
mod signed_info;
#[cfg(feature = "sign")]
mod signer;
#[cfg(feature = "sign")]
mod signing_key;
mod sink;
mod stream;
#[cfg(all(feature = "std", not(all(target_family = "wasm", target_os = "unknown"))))]
mod system;
mod time;
mod verifier;
#[cfg(feature = "private-key")]
mod with_hash;

pub use algorithm::{DigestAlgorithm, SignatureAlgorithm};
pub use allow::bans::Algorithm;
pub use allow::{Allow, Allowed};
pub use certificate::Certificate;
#[doc(hidden)]
pub use diagnosis::DerValue;
pub use id::IdAttributes;
#[cfg(feature = "inspect")]
pub use inspect::{InspectedReference, Inspection};
pub use key::{KeyKind, PublicKey};
pub use key_info::KeyInfo;
pub use octets::{SignatureDetails, VerifiedDigest, VerifiedOctets};
#[cfg(feature = "private-key")]
pub use private_key::PrivateKey;
pub use random::Random;
pub use sealwax_c14n::{self as c14n, Chunked, Document, Error, ErrorCode, Limits, Path};
#[cfg(feature = "sign")]
pub use signer::Signer;
#[cfg(feature = "sign")]
pub use signing_key::{AsyncSigningKey, SigningKey, SigningRequest};
pub use stream::DigestStream;
#[cfg(all(feature = "std", not(all(target_family = "wasm", target_os = "unknown"))))]
pub use system::SystemRandom;
pub use time::Timestamp;
pub use verifier::Verifier;
