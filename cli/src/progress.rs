//! One line on a terminal, for reading that takes long.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const FIRST_AFTER: Duration = Duration::from_millis(500);
const THEN_EVERY: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1B[K";

/// It is erased when dropped.
pub(crate) struct Progress {
    /// 0 if it is not known.
    size: usize,
    due: Option<Instant>,
    is_shown: bool,
}

impl Progress {
    pub(crate) fn new(size: usize) -> Self {
        let is_wanted = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        Self { size, due: is_wanted.then(|| Instant::now() + FIRST_AFTER), is_shown: false }
    }

    pub(crate) fn show(&mut self, bytes: usize) {
        // Less may be a person pasting.
        if bytes >= 1_000_000 && self.due.is_some_and(|due| due <= Instant::now()) {
            let _ = write!(io::stderr(), "{ERASE_LINE}{}", line(bytes, self.size));
            (self.due, self.is_shown) = (Some(Instant::now() + THEN_EVERY), true);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            let _ = write!(io::stderr(), "{ERASE_LINE}");
        }
    }
}

fn line(bytes: usize, size: usize) -> String {
    match (bytes / 1_000_000, size / 1_000_000) {
        (read, all) if size >= bytes => format!("Read {read} of {all} MB"),
        (read, _) => format!("Read {read} MB"),
    }
}
