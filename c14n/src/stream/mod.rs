//! Input in chunks: bytes become checked text, text becomes events, and what has been read is dropped.

mod canonical;
mod decoder;
mod lines;
mod window;

pub use self::canonical::C14nStream;
pub use self::decoder::Decoder;
pub use self::window::{Place, Window};
use crate::Error;

/// How much is decoded and read at a time, so that each step finds it in the cache.
const BLOCK: usize = 64 * 1024;

/// Work on one document whose bytes arrive in chunks of any size.
///
/// The result and any error are the same however the input is cut. They are also those of a whole
/// [`Document`](crate::Document), but for two limits: [`token_bytes`](crate::Limits::token_bytes) applies, and
/// [`output_factor`](crate::Limits::output_factor) also holds at each point, for the input so far and 4 MiB more.
pub trait Chunked: Sized {
    /// What an accepted document gives.
    type Output;

    /// Takes the next bytes. `Ok` says nothing about them: most faults are reported by [`finish`](Self::finish).
    /// After an error, every call returns that error.
    fn push(&mut self, chunk: &[u8]) -> Result<(), Error>;

    /// Ends the input, and gives the verdict.
    fn finish(self) -> Result<Self::Output, Error>;

    /// Pushes all of `input`, which needs no buffer, and finishes. A failed read is an
    /// [`External`](crate::ErrorCode::External) error whose source is the `io::Error`.
    #[cfg(feature = "std")]
    fn read_from(mut self, mut input: impl std::io::Read) -> Result<Self::Output, Error> {
        let mut chunk = alloc::vec![0; BLOCK];
        loop {
            match input.read(&mut chunk) {
                Ok(0) => return self.finish(),
                Ok(length) => self.push(chunk.get(..length).unwrap_or(&chunk))?,
                Err(fault) if fault.kind() == std::io::ErrorKind::Interrupted => {}
                Err(fault) => {
                    return Err(crate::error!(External, "the input cannot be read: {fault}").with_source(fault));
                }
            }
        }
    }
}
