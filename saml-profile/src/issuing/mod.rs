//! The identity provider's side of single sign-on, which also makes a provider for your own tests.
//!
//! ```
//! use sealwax_saml::issuing::{Claims, Issuer};
//! use sealwax_saml::*;
//!
//! fn answer(issuer: &Issuer, message: &Message, key: &dyn SigningKey, now: Timestamp, random: &dyn Random) -> Result<Delivery, Error> {
//!     let request = issuer.validate_request(message, now)?;
//!     // Authenticate the user as `request.options()` demands.
//!     let claims = Claims::new(NameId::new("alice")).with_attribute(Attribute::new("groups", ["admins"]));
//!     issuer.respond(&request, &claims, now, random)?.sign(key, random)
//! }
//! ```

pub(crate) mod claims;
#[cfg(all(feature = "encryption", feature = "federation"))]
mod encryption;
mod issuer;
mod login_request;
mod relying_party;
mod response;

pub use self::claims::Claims;
pub use self::issuer::Issuer;
pub use self::login_request::LoginRequest;
pub use self::relying_party::RelyingParty;
pub use self::response::Response;
