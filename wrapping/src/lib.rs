//! Signature wrapping mutants of validly signed SAML messages, to test any verifier with.
//!
//! A mutant has elements moved, cloned, nested, renamed or re-prefixed, IDs changed, text split, and
//! forged claims planted. The oracle: **whatever is accepted yields exactly the claims that were signed.**
//!
//! ```
//! use sealwax_wrapping::{Campaign, Claims, Kind, Timestamp};
//!
//! /// Your verifier, configured from `sealwax_wrapping::settings`, and without its replay check.
//! fn log_in(xml: &str) -> Option<Claims> {
//!     # None
//!     // ...
//! }
//!
//! let campaign = Campaign::new(Timestamp::now())?;
//! for mutant in campaign.mutants(1).filter(|mutant| mutant.original().kind() == Kind::Response).take(100) {
//!     if let Some(claims) = log_in(mutant.xml()) {
//!         mutant.check(&claims)?;
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For a verifier in another language, the `sealwax-wrapping` command starts it and does all this.

mod campaign;
mod claims;
mod keys;
mod mutant;
mod mutation;
mod original;
mod resolving;
pub mod settings;
mod tree;
mod trial;

pub use campaign::{Campaign, mutate};
pub use claims::Claims;
pub use mutant::{Forgery, Mutant};
pub use original::{Kind, Original};
pub use sealwax_saml::{Error, Timestamp};
pub use trial::{Tally, Trial};
