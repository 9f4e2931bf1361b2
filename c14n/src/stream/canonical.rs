//! Canonicalizing input that arrives in chunks.

use core::fmt::{self, Write};

use super::{Chunked, Decoder, Place, Window};
use crate::selection::Selecting;
use crate::{Error, Event, Limits, Method, Path, Selection, error};

/// [`canonicalize`](crate::canonicalize) for a document in chunks, in memory that does not grow with it.
///
/// The sink is written to as input arrives. On an error, discard what it has received.
///
/// ```
/// use sealwax_c14n::{C14nStream, Chunked, Limits, Method, Selection};
///
/// let mut stream = C14nStream::new(&Selection::document(), &Method::new(), String::new(), Limits::metadata());
/// stream.push(b"<a z='1' y")?;
/// stream.push(b"='2'/>")?;
/// assert_eq!(stream.finish()?, r#"<a y="2" z="1"></a>"#);
/// # Ok::<(), sealwax_c14n::Error>(())
/// ```
pub struct C14nStream<W> {
    decoder: Decoder,
    window: Window,
    selecting: Selecting<'static, W>,
    limits: Limits,
}

impl<W: Write> C14nStream<W> {
    /// Writes the canonical form of `selection` to `sink`, which [`finish`](Chunked::finish) returns.
    pub fn new(selection: &Selection, method: &Method, sink: W, limits: Limits) -> Self {
        let selecting = Selecting::new(selection, |path: &Path| path.clone().into_matcher(), method, sink, usize::MAX);
        Self { decoder: Decoder::new(limits), window: Window::new(limits), selecting, limits }
    }
}

impl<W: Write> Chunked for C14nStream<W> {
    type Output = W;

    fn push(&mut self, chunk: &[u8]) -> Result<(), Error> {
        let mut write = writer(&mut self.selecting, self.limits);
        self.decoder.push(chunk, &mut |text| self.window.push(text, &mut write))
    }

    fn finish(mut self) -> Result<W, Error> {
        let mut write = writer(&mut self.selecting, self.limits);
        self.decoder.finish(&mut |text| self.window.push(text, &mut write))?;
        self.window.finish(&mut write)?;
        drop(write);
        self.limits.check_output(self.selecting.canonicalizer.written(), self.window.bytes_read())?;
        self.selecting.finish()
    }
}

fn writer<W: Write>(
    selecting: &mut Selecting<'static, W>,
    limits: Limits,
) -> impl FnMut(&Event<'_>, &Place<'_>) -> Result<(), Error> {
    move |event, place| {
        selecting.take(event)?;
        limits.check_output_so_far(selecting.canonicalizer.written(), place.read())
    }
}

/// The Sealwax crates share these, and they are not API.
#[doc(hidden)]
impl Limits {
    /// The input's size is not known yet. It is taken to be a whole message's more than has been read.
    #[inline]
    pub fn check_output_so_far(&self, written: usize, read: usize) -> Result<(), Error> {
        self.check_output(written, read.saturating_add(Self::message().input_bytes()))
    }

    #[inline]
    pub fn check_output(&self, written: usize, input_bytes: usize) -> Result<(), Error> {
        // On 32 bits the product saturates, and nothing could pass that.
        let most = self.output_bytes(input_bytes).min(usize::MAX / 2);
        if written > most {
            return Err(error!(Limit, "the canonical form is larger than {most} bytes, which is its limit here"));
        }
        Ok(())
    }
}

impl<W> fmt::Debug for C14nStream<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("C14nStream").field("limits", &self.limits).finish_non_exhaustive()
    }
}
