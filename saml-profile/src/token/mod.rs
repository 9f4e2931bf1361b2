//! SAML 2.0 and 1.1 assertions as tokens for REST, SOAP and WS-Federation services.
//!
//! ```
//! use sealwax_saml::token::{Claim, Presentation, Service, Token, TokenIssuer};
//! use sealwax_saml::{Error, Limits, PublicKey, Timestamp};
//!
//! fn service(certificate: &str) -> Result<Service, Error> {
//!     let issuer = TokenIssuer::new("https://sts.example.org", PublicKey::load_all(certificate)?);
//!     Ok(Service::new("https://api.example.com").with_issuer(issuer))
//! }
//!
//! fn authorize(service: &Service, header: &str, now: Timestamp) -> Result<Token, Error> {
//!     let presentation = Presentation::from_authorization(header, Limits::message())?;
//!     let token = service.validate(&presentation, now)?.reuse_until_expiry()?;
//!     Claim::roles().any_of(["admin", "editor"]).check(&token)?;
//!     Ok(token)
//! }
//! ```
//!
//! A [`Presentation`] is what arrived. A [`Service`] validates it, and you choose how often the
//! [`Unspent`] result may be used. A [`Sender`] validates a SOAP message that has no assertion.
//! To send tokens, start at [`OutgoingToken`].

pub(crate) mod accepted;
mod authorization;
mod browser_post;
mod confirmation;
mod envelope;
mod locate;
mod presentation;
mod saml1;
mod service;
mod soap;
mod unspent;
mod validate;
mod write;

pub use self::accepted::{Payload, Token};
pub use self::authorization::{Authenticated, Claim, Requirement};
pub use self::confirmation::Method;
pub use self::presentation::{Carrier, Presentation};
pub use self::service::{Sender, Service, TokenIssuer};
pub use self::unspent::Unspent;
#[cfg(feature = "issuing")]
pub use self::write::draft::Draft;
pub use self::write::outgoing::{Compression, OutgoingToken, WsTrustVersion};
pub use self::write::soap::{SoapMessage, SoapVersion};
pub use self::write::unsigned::Unsigned;
