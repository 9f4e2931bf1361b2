//! Keeping input for a second pass, so that nothing is printed before all of it has been accepted.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use sealwax_saml::c14n::error;
use sealwax_saml::{Chunked, Error};

const MOST_IN_MEMORY: usize = 4 << 20;

/// Large input goes to a temporary file without a name, which no other process can change between the passes.
#[derive(Default)]
pub(crate) struct Spool {
    start: Vec<u8>,
    /// `Some(None)` if no temporary file can be made.
    rest: Option<Option<File>>,
}

impl Spool {
    pub(crate) fn keep(&mut self, chunk: &[u8]) -> Result<(), Error> {
        if self.start.len() >= MOST_IN_MEMORY
            && let Some(file) = self.rest.get_or_insert_with(|| tempfile::tempfile().ok())
        {
            return file.write_all(chunk).map_err(|fault| unusable(&fault));
        }
        self.start
            .try_reserve(chunk.len())
            .map_err(|_| error!(Limit, "the input is larger than the memory, and TMPDIR cannot be written to"))?;
        self.start.extend_from_slice(chunk);
        Ok(())
    }

    pub(crate) fn replay<S: Chunked>(&mut self, stream: S) -> Result<S::Output, Error> {
        let Some(Some(file)) = &mut self.rest else { return stream.read_from(self.start.as_slice()) };
        file.rewind().map_err(|fault| unusable(&fault))?;
        stream.read_from(self.start.as_slice().chain(file))
    }
}

fn unusable(fault: &io::Error) -> Error {
    error!(Config, "cannot keep the input in a temporary file: {fault}; set TMPDIR to a folder with room")
}
