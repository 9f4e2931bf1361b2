//! What is stored, and whose it is.

pub(crate) mod formats;
pub(crate) mod login;
pub(crate) mod scoped;
pub(crate) mod sessions;
pub(crate) mod term;
