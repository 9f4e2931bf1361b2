//! The routes, driven in one process as a browser and a provider would drive them.

mod applications;
mod bounds;
mod demands;
#[cfg(feature = "tokens")]
mod guards;
mod log;
mod login;
mod logout;
mod providers;
mod refresh;
mod refusals;
mod sessions;
mod settings;
mod streamed;
mod support;
mod tenants;
mod written;
