//! The SAML profile: single sign-on, bindings, metadata, encryption, logout and issuing.

mod algorithms;
mod artifact;
mod assertions;
mod bindings;
mod causes;
mod demands;
mod details;
mod encryption;
mod issuing;
mod logout;
mod metadata;
mod metadata_chunks;
mod pasted;
mod profile;
mod providers;
mod replay;
mod requests;
mod rules;
mod scopes;
mod stored;
mod support;
mod threats;
mod times;
mod tolerances;
mod wrapping;
