//! Requests, responses and cookies. It decides nothing that `steps` can.

pub(crate) mod body;
#[cfg(feature = "federation")]
mod chooser;
mod cookies;
pub(crate) mod extract;
mod incoming;
mod page;
pub(crate) mod refusal;
pub(crate) mod routes;
pub(crate) mod session;
