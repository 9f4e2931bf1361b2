//! The service provider's side of Web Browser SSO (SAML Profiles 4.1).

#[cfg(feature = "artifact")]
pub(crate) mod artifact;
pub(crate) mod authn_context;
pub(crate) mod authn_request;
#[cfg(feature = "federation")]
pub(crate) mod discovery;
mod envelope;
pub(crate) mod identity_provider;
pub(crate) mod login;
pub(crate) mod profile;
mod response;
mod rules;
#[cfg(feature = "federation")]
mod scopes;
#[cfg(feature = "federation")]
mod scoping;
pub(crate) mod service_provider;
