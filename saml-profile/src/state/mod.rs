//! What we remember between messages.

#[cfg(feature = "std")]
pub(crate) mod memory_store;
pub(crate) mod pending;
pub(crate) mod replay;
