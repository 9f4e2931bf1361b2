//! Signing and verifying.

mod algorithms;
mod certificates;
mod chunks;
mod diagnostics;
mod grammar;
mod key_files;
mod key_loading;
mod memory;
mod passwords;
mod references;
mod signing;
mod support;
mod time;
mod trust;
mod wrapping;
