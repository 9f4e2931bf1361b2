//! Issuing tokens, and putting them into carriers.

#[cfg(feature = "issuing")]
pub(crate) mod draft;
pub(crate) mod outgoing;
pub(crate) mod soap;
pub(crate) mod unsigned;
