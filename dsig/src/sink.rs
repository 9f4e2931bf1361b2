//! Hashing in large blocks while they are in the cache, and keeping the octets while there is room.

use alloc::{string::String, vec::Vec};
use core::{borrow::Borrow, cell::Cell, fmt};

use crate::DigestAlgorithm;
use crate::crypto::Hasher;

pub(crate) const BLOCK: usize = 16 * 1024;

pub(crate) struct Sink<R> {
    hasher: Hasher,
    pub(crate) buffer: String,
    /// How much of the buffer is hashed.
    pub(crate) hashed: usize,
    room: R,
}

impl<R: Borrow<Cell<usize>>> Sink<R> {
    pub(crate) fn new(algorithm: DigestAlgorithm, room: R, capacity: usize) -> Self {
        Self { hasher: Hasher::new(algorithm), buffer: String::with_capacity(capacity), hashed: 0, room }
    }

    /// Hashes what has gathered, and then `piece`, which may be too large to copy.
    #[cold]
    fn flush(&mut self, piece: &str) {
        self.hasher.update(self.buffer.as_bytes().get(self.hashed..).unwrap_or_default());
        self.hasher.update(piece.as_bytes());
        self.room.borrow().update(|room| room.saturating_sub(self.buffer.len() - self.hashed + piece.len()));
        if self.room.borrow().get() > 0 {
            self.buffer.push_str(piece);
        } else {
            self.buffer.clear();
        }
        self.hashed = self.buffer.len();
    }

    pub(crate) fn finish(mut self) -> (Vec<u8>, String) {
        self.flush("");
        (self.hasher.finish(), self.buffer)
    }
}

impl<R: Borrow<Cell<usize>>> fmt::Write for Sink<R> {
    #[inline(always)]
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        if self.buffer.len() + piece.len() > self.hashed + BLOCK {
            self.flush(piece);
        } else {
            self.buffer.push_str(piece);
        }
        Ok(())
    }
}
