//! SAML 2.0 single sign-on in which an application can only read bytes that were signed.
//!
//! ```
//! use sealwax_saml::*;
//!
//! fn service_provider(certificate: &str) -> Result<ServiceProvider, Error> {
//!     let mut sp = ServiceProvider::new("https://sp.example.com/metadata", "https://sp.example.com/acs");
//!     sp.add_identity_provider(IdentityProvider::new("https://idp.example.org/metadata", PublicKey::load_all(certificate)?))?;
//!     Ok(sp)
//! }
//!
//! fn log_in(sp: &ServiceProvider, form: &[u8], pending: &PendingRequest, store: &impl ReplayStore, now: Timestamp) -> Result<Login, Error> {
//!     let message = Message::from_form(form, Limits::message())?;
//!     sp.validate_response(&message, pending, now)?.check_replay(store)
//! }
//! ```
//!
//! Start at [`ServiceProvider`]. [`Message`] and [`Outgoing`] are the bindings, [`Metadata`] reads
//! peers' settings, and [`SingleLogout`] ends sessions. Time, randomness and storage come from the caller.
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` (default) | `Timestamp::now`, `SystemRandom` and `MemoryReplayStore` |
//! | `private-key` | `PrivateKey`. Without it, sign through your own [`SigningKey`] |
//! | `key-password` | Private keys from PKCS#12 and encrypted PKCS#8 |
//! | `encryption` | Encrypted assertions, NameIDs and attributes |
//! | `explain` | `Explainer`, which tells a person why a message is refused |
//! | `federation` | Scopes, metadata's extensions and discovery, in `federation` |
//! | `artifact` | `Artifact`, for logins by that binding |
//! | `issuing` | The identity provider's side, in `issuing` |
//! | `tokens` | Tokens for REST, SOAP and WS-Federation services, and SAML 1.1, in `token` |
//! | `pkix` | `with_trust` on each kind of peer, for signers that a certificate authority vouches for |
//! | `serde` | `Serialize` for results, with the command line's JSON fields |
//! | `aws-lc`, `ring` | Those back ends, which need a C compiler |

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

mod assertion;
mod binding;
#[cfg(feature = "explain")]
mod explain;
#[cfg(feature = "issuing")]
pub mod issuing;
#[cfg(feature = "serde")]
mod json;
mod logout;
mod metadata;
mod protocol;
mod sso;
mod state;
#[cfg(feature = "tokens")]
pub mod token;
mod trust;

/// What research and government federations add to metadata and to a login.
#[cfg(feature = "federation")]
pub mod federation {
    pub use crate::metadata::details::Details;
    pub use crate::metadata::details::parts::{Contact, Localized, Logo, NamedAttribute, Scope};
    pub use crate::sso::discovery::Discovery;
}

pub use assertion::Assertion;
pub use assertion::attribute::{Attribute, AttributeValue, XmlValue};
pub use assertion::conditions::Conditions;
pub use assertion::name_id::NameId;
pub use assertion::statements::{AuthnStatement, SubjectConfirmation};
#[cfg(feature = "artifact")]
pub use binding::artifact::Artifact;
pub use binding::endpoint::{Binding, Endpoint};
pub use binding::message::Message;
pub use binding::outgoing::{Delivery, Outgoing};
pub use binding::post_form::PostForm;
pub use binding::return_urls::ReturnUrls;
#[cfg(feature = "explain")]
pub use explain::{Explainer, Explanation};
#[cfg(feature = "serde")]
pub use json::results::Json;
pub use logout::request::LogoutRequest;
pub use logout::{LogoutResponse, SingleLogout};
pub use metadata::Metadata;
pub use metadata::entity::Entity;
pub use metadata::own::OwnMetadata;
pub use metadata::role::Role;
pub use metadata::stream::MetadataStream;
pub use protocol::status::{Failure, Status};
pub use protocol::uris;
pub use sealwax_c14n as c14n;
#[cfg(feature = "private-key")]
pub use sealwax_dsig::PrivateKey;
#[cfg(all(feature = "std", not(all(target_family = "wasm", target_os = "unknown"))))]
pub use sealwax_dsig::SystemRandom;
pub use sealwax_dsig::{
    self as dsig, Algorithm, Allow, AsyncSigningKey, Certificate, Chunked, Document, Error, ErrorCode, Limits, Path,
    PublicKey, Random, SigningKey, Timestamp, Verifier,
};
#[cfg(feature = "encryption")]
pub use sealwax_xenc as xenc;
#[cfg(feature = "artifact")]
pub use sso::artifact::ArtifactResolve;
pub use sso::authn_context::{Comparison, RequestedAuthnContext};
pub use sso::authn_request::AuthnRequest;
pub use sso::identity_provider::{IdentityProvider, SignedPart};
pub use sso::login::Login;
pub use sso::profile::{Profile, ProfileField, ProfileNames};
pub use sso::service_provider::ServiceProvider;
#[cfg(feature = "std")]
pub use state::memory_store::MemoryReplayStore;
pub use state::pending::PendingRequest;
pub use state::replay::{AsyncReplayStore, Insertion, ReplayEntry, ReplayStore, Validated};
