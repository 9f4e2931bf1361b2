//! Tokens for services: each carrier, each confirmation, and what must not pass.

#[path = "../pkix/authority.rs"]
#[expect(dead_code, reason = "the pkix tests use the rest")]
mod authority;
mod authorization;
mod carriers;
mod chains;
mod confirmation;
mod reuse;
mod saml1;
mod soap;
mod support;
mod wrapping;
