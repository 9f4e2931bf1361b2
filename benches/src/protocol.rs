//! How `compare.py` talks to a worker, in every language.
//!
//! A worker starts as `WORKER TASK DOCUMENT CERTIFICATE [PRIVATE-KEY]` and loads the files. For each count on its
//! standard input it does the task that often and prints the nanoseconds taken. Any failure ends it.
//!
//! | A peer's task | From the document's bytes |
//! |---|---|
//! | `verify` | Verifies the Assertion of a Response, and otherwise the root |
//! | `form` | Takes `SAMLResponse` from a form body, decodes it and verifies |
//! | `twice` | Verifies the Response and its Assertion |
//! | `decrypt` | Decrypts the Assertion with the private key and verifies it |
//! | `sign` | Signs the Assertion and writes the document. Before it is timed, one result must verify |
//! | `entities` | Verifies, and collects each entity's ID, decoded certificates and endpoints |
//! | `c14n` | Canonicalizes |

use std::{error::Error, fs, io, time::Duration, time::Instant};

pub type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

pub struct Job {
    pub task: String,
    pub document: Vec<u8>,
    pub certificate: Vec<u8>,
    pub key: Option<Vec<u8>>,
}

impl Job {
    pub fn from_arguments(mut words: impl Iterator<Item = String>) -> Outcome<Self> {
        let (Some(task), Some(document), Some(certificate)) = (words.next(), words.next(), words.next()) else {
            return Err("expected the arguments TASK DOCUMENT CERTIFICATE [PRIVATE-KEY]".into());
        };
        let key = words.next().map(fs::read).transpose()?;
        Ok(Self { task, document: fs::read(document)?, certificate: fs::read(certificate)?, key })
    }

    pub fn key(&self) -> Outcome<&[u8]> {
        Ok(self.key.as_deref().ok_or("this task needs a private key")?)
    }
}

pub fn serve(mut round: impl FnMut(usize) -> Outcome<Duration>) -> Outcome {
    for line in io::stdin().lines() {
        println!("{}", round(line?.parse()?)?.as_nanos());
    }
    Ok(())
}

pub fn time<T>(count: usize, mut work: impl FnMut() -> Outcome<T>) -> Outcome<Duration> {
    let started = Instant::now();
    for _ in 0..count {
        std::hint::black_box(work()?);
    }
    Ok(started.elapsed())
}
