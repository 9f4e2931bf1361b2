//! The `sealwax` command.

mod arguments;
mod commands;
mod input;
mod output;
mod private_keys;
mod progress;
mod spool;
mod trust;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::{
    c14n, explain, metadata_own, metadata_show, saml_issue, saml_verify, sign, token_verify, verify,
};
use crate::output::{Failure, Output};

/// Verifies, signs and explains XML signatures and SAML logins.
///
/// It keeps no state and makes no network connection. FILE may be - for standard input.
/// The exit status is 0 if accepted, 1 if refused, and 2 for wrong usage or an unreadable file.
#[derive(Parser)]
#[command(version, after_help = "Each command's --help has examples.")]
struct Cli {
    /// Print the result, or the refusal, as JSON on standard output
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the exclusive canonical form of a document or an element
    C14n(c14n::Args),
    /// Verify an XML signature, and print the octets that it covers
    Verify(Box<verify::Args>),
    /// Add an XML signature
    Sign(sign::Args),
    /// Verify or issue a SAML login
    #[command(subcommand)]
    Saml(Saml),
    /// Verify a SAML token for a REST, SOAP or WS-Federation service
    #[command(subcommand)]
    Token(Token),
    /// Read or write SAML metadata
    #[command(subcommand)]
    Metadata(Metadata),
    /// Show why a login fails: what is signed, by which key, and what it says
    Explain(Box<explain::Args>),
}

#[derive(Subcommand)]
enum Saml {
    /// Verify a Response as a service provider would, and print the login
    Verify(Box<saml_verify::Args>),
    /// Make a signed Response, as an identity provider would
    Issue(Box<saml_issue::Args>),
}

#[derive(Subcommand)]
enum Token {
    /// Verify a token as a service would, and print its subject, claims and signed payload
    Verify(Box<token_verify::Args>),
}

#[derive(Subcommand)]
enum Metadata {
    /// List the entities in metadata, with their endpoints and keys
    Show(Box<metadata_show::Args>),
    /// Write a service provider's metadata
    Sp(Box<metadata_own::SpArgs>),
    /// Write an identity provider's metadata
    Idp(Box<metadata_own::IdpArgs>),
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut output = Output::new(cli.json);
    let result = run(cli.command, &mut output);
    output.finish(result)
}

fn run(command: Command, output: &mut Output) -> Result<(), Failure> {
    match command {
        Command::C14n(args) => c14n::run(args, output),
        Command::Verify(args) => verify::run(*args, output),
        Command::Explain(args) => explain::run(*args, output),
        Command::Sign(args) => sign::run(args, output),
        Command::Saml(Saml::Verify(args)) => saml_verify::run(*args, output),
        Command::Saml(Saml::Issue(args)) => saml_issue::run(*args, output),
        Command::Token(Token::Verify(args)) => token_verify::run(*args, output),
        Command::Metadata(Metadata::Show(args)) => metadata_show::run(*args, output),
        Command::Metadata(Metadata::Sp(args)) => metadata_own::run_sp(*args, output),
        Command::Metadata(Metadata::Idp(args)) => metadata_own::run_idp(*args, output),
    }
}
