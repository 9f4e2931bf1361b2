//! Signing and verifying.

mod algorithms;
mod certificates;
mod diagnostics;
mod grammar;
mod key_loading;
mod memory;
mod references;
mod signing;
mod support;
mod time;
mod trust;
mod wrapping;
