//! The command, run as a user runs it.

mod contract;
mod documents;
mod federation;
mod keys;
mod logins;
mod metadata;
mod streaming;
mod support;
mod tokens;
