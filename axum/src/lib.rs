//! SAML 2.0 single sign-on for axum, on one node or several.
//!
//! ```no_run
//! use axum::{Router, routing::get};
//! use sealwax_axum::saml::{Document, IdentityProvider, Metadata, PrivateKey, ServiceProvider, Timestamp};
//! use sealwax_axum::{Sso, User};
//!
//! async fn home(user: User) -> String {
//!     format!("Hello, {}", user.profile().display_name().unwrap_or("you"))
//! }
//!
//! #[tokio::main]
//! async fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let metadata = Metadata::from_unsigned(&Document::new(&std::fs::read("idp.xml")?)?, Timestamp::now())?;
//!     let mut sp = ServiceProvider::new("https://app.example.com/saml/metadata", "https://app.example.com/saml/acs");
//!     sp.add_identity_provider(IdentityProvider::from_metadata(metadata.only_identity_provider()?)?)?;
//!     let key = PrivateKey::load(std::fs::read("sp.key")?)?.with_certificate(std::fs::read("sp.crt")?)?;
//!     let app = Sso::builder(sp).with_signing_key(key).build()?.attach(Router::new().route("/", get(home)));
//!     Ok(axum::serve(tokio::net::TcpListener::bind("127.0.0.1:3000").await?, app).await?)
//! }
//! ```
//!
//! [`Sso`] adds the routes, [`User`] extracts who is logged in, [`Store`] holds the state, and
//! [`MetadataSource`] keeps providers' keys current.
//!
//! | Feature | Adds |
//! |---|---|
//! | `redis` | `Redis`, a store that several nodes share |
//! | `postgres` | `Postgres`, another |
//! | `conformance` | `backend::conformance`, the tests for a store of your own |
//! | `metadata-url` | `Fetcher`, and a [`MetadataSource`] that is a URL |
//! | `federation` | A [`MetadataSource`] that is a whole federation or a query service, discovery, and a searchable chooser |
//! | `artifact` | Logins by the Artifact binding |
//! | `tokens` | `Guard` and `TokenGuard`, for routes that need a token, a role or a claim |
//! | `private-key` | `saml::PrivateKey` |
//! | `key-password` | Private keys from PKCS#12 and encrypted PKCS#8 |
//! | `encryption` | Encrypted assertions, NameIDs and attributes |

#![deny(
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::string_slice,
    clippy::unreachable,
    clippy::unwrap_used
)]

mod builder;
mod clock;
mod fetch;
#[cfg(feature = "tokens")]
mod guard;
mod http;
mod records;
mod secret;
mod site;
mod sso;
mod steps;
mod store;
pub mod tenants;
#[cfg(any(feature = "metadata-url", feature = "postgres"))]
mod tls;
mod trust;
mod user;
mod workers;

// It needs the crate's inside, to make the store fail and to refresh metadata at will.
#[cfg(test)]
#[path = "../tests/model/mod.rs"]
mod model;

#[cfg(all(doctest, feature = "artifact", feature = "federation", feature = "private-key"))]
#[doc = include_str!("../../docs/federation.md")]
struct Manual;
#[cfg(test)]
extern crate self as sealwax_axum;

/// What a store must do, for those who write their own.
pub mod backend {
    pub use crate::store::backend::{Backend, Group, Item, Key, Share};
    #[cfg(feature = "conformance")]
    pub use crate::store::conformance;
}

pub use builder::SsoBuilder;
#[cfg(feature = "metadata-url")]
pub use fetch::fetcher::Fetcher;
#[cfg(feature = "tokens")]
pub use guard::{
    layer::{Guard, Guarded},
    token::TokenGuard,
};
pub use http::refusal::Refusal;
pub use sealwax_saml as saml;
pub use sso::Sso;
#[cfg(feature = "postgres")]
pub use store::postgres::Postgres;
#[cfg(feature = "redis")]
pub use store::redis::Redis;
pub use store::shared::Store;
pub use tower_sessions;
pub use trust::source::MetadataSource;
pub use user::User;
