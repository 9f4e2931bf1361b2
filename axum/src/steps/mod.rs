//! The rules of login and logout, as steps over a store. Nothing here knows HTTP.

pub(crate) mod app;
pub(crate) mod login;
pub(crate) mod logout;
pub(crate) mod tenancy;
pub(crate) mod visitor;
