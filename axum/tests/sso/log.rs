//! What the crate logs.

use std::io::{self, Write};
use std::sync::{Mutex, Once};

static TEXT: Mutex<Vec<u8>> = Mutex::new(Vec::new());

pub(crate) struct Log;

impl Log {
    /// It is global, and so also gets the other tests' lines: whether a line is wanted is cached for all threads.
    pub(crate) fn start() -> Self {
        static START: Once = Once::new();
        let subscriber = tracing_subscriber::fmt().with_max_level(tracing::Level::TRACE).with_thread_ids(true);
        START.call_once(|| subscriber.with_writer(|| Log).init());
        Self
    }

    pub(crate) fn all(&self) -> String {
        String::from_utf8(TEXT.lock().unwrap().clone()).unwrap()
    }

    /// How many of this thread's warnings have `text`.
    pub(crate) fn warnings(&self, text: &str) -> usize {
        let thread = format!("WARN {:0>2?} ", std::thread::current().id());
        self.all().lines().filter(|line| line.contains(&thread) && line.contains(text)).count()
    }
}

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        TEXT.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
