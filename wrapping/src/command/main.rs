//! Tests a verifier in any language, or writes mutants to a folder.

mod adapter;
mod finding;
mod folder;
mod json;
mod search;
mod selection;
mod test;

use std::{env, process::ExitCode};

use clap::Parser;
use sealwax_saml::c14n::Printable;

/// What stops a run, and is no finding.
type Fault = Box<dyn std::error::Error + Send + Sync>;

fn main() -> ExitCode {
    let arguments = Vec::from_iter(env::args_os());
    // Alone, the word is the name of a folder.
    let is_test = arguments.get(1).is_some_and(|word| word == "test")
        && arguments.iter().any(|word| ["--", "--builtin", "--help", "-h"].iter().any(|mark| word == mark));
    let outcome = match is_test {
        true => test::run(&test::Arguments::parse_from(&arguments[1..])),
        false => folder::write(&folder::Arguments::parse()).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|fault| {
        eprintln!("error: {}", Printable::new(&fault.to_string()));
        ExitCode::from(2)
    })
}
