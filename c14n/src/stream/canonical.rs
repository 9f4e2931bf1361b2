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
        self.selecting.finish()
    }
}

fn writer<W: Write>(
    selecting: &mut Selecting<'static, W>,
    limits: Limits,
) -> impl FnMut(&Event<'_>, &Place<'_>) -> Result<(), Error> {
    move |event, place| {
        selecting.take(event)?;
        limits.check_output(selecting.canonicalizer.written(), place.read())
    }
}

impl Limits {
    /// Refuses more canonical output than the input so far may yield. The Sealwax crates share this, and it is not API.
    #[doc(hidden)]
    #[inline]
    pub fn check_output(&self, written: usize, read: usize) -> Result<(), Error> {
        let most = self.output_bytes(read);
        if written > most {
            return Err(error!(Limit, "the canonical form of the first {read} bytes is larger than {most}, its limit"));
        }
        Ok(())
    }
}

impl<W> fmt::Debug for C14nStream<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("C14nStream").field("limits", &self.limits).finish_non_exhaustive()
    }
}
