//! The service provider's side of Web Browser SSO (SAML Profiles 4.1).

pub(crate) mod authn_context;
pub(crate) mod authn_request;
mod envelope;
pub(crate) mod identity_provider;
pub(crate) mod login;
pub(crate) mod profile;
mod response;
mod rules;
pub(crate) mod service_provider;
