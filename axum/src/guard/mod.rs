//! Routes that need a login, a token, a role or a claim.

pub(crate) mod layer;
pub(crate) mod token;
