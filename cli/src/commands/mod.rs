//! One module for each command: its arguments, and what it prints.

pub(crate) mod c14n;
pub(crate) mod explain;
mod metadata_details;
pub(crate) mod metadata_own;
pub(crate) mod metadata_show;
pub(crate) mod saml_issue;
pub(crate) mod saml_verify;
pub(crate) mod sign;
pub(crate) mod token_verify;
pub(crate) mod verify;
