//! Runs a command on this standard input, and prints its peak resident bytes: `peak COMMAND ARGUMENT...`.
//!
//! On Linux a process starts with the peak of the one that made it, so a large parent such as Python cannot measure.

use std::env;
use std::process::{Command, Stdio};

use nix::sys::resource::{UsageWho, getrusage};
use sealwax_benches::protocol::Outcome;

/// macOS counts in bytes, and the others in KiB.
const UNIT: i64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

fn main() -> Outcome {
    let mut words = env::args_os().skip(1);
    let status = Command::new(words.next().ok_or("expected a command")?).args(words).stdout(Stdio::null()).status()?;
    if !status.success() {
        return Err(format!("the command ended with {status}").into());
    }
    println!("{}", getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() * UNIT);
    Ok(())
}
