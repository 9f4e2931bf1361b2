//! The JSON form of results, which the command line and the JavaScript package share.
//!
//! Nothing can be deserialized: a `Login` comes only from validation.

#[cfg(feature = "federation")]
mod details;
pub(crate) mod results;
#[cfg(feature = "tokens")]
mod token;
