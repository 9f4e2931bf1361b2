//! The rules of login and logout, as steps over a store. Nothing here knows HTTP.

pub(crate) mod app;
#[cfg(feature = "artifact")]
pub(crate) mod artifact;
pub(crate) mod login;
pub(crate) mod logout;
#[cfg(feature = "federation")]
mod queried;
pub(crate) mod tenancy;
pub(crate) mod visitor;
