//! SAML's vocabulary: what every message is made of.

pub(crate) mod header;
pub(crate) mod near_miss;
pub(crate) mod signature;
pub(crate) mod status;
pub(crate) mod survey;
pub mod uris;
pub(crate) mod validity;
pub(crate) mod values;
pub(crate) mod writing;
