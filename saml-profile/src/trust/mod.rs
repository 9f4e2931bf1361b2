//! Whom we believe, and which bytes they signed.

pub(crate) mod decryption;
pub(crate) mod party;
pub(crate) mod peer;
pub(crate) mod settings;
pub(crate) mod verified;
