//! The one pass over the whole document that canonicalizes and hashes every Reference.

use alloc::{string::String, vec::Vec};
use core::{cell::Cell, fmt, ops::Range};

use sealwax_c14n::{Canonicalizer, Document, Element, Error, Event, Path, Quoted, error, trim};

use crate::IdAttributes;
use crate::crypto::Hasher;
use crate::signed_info::{Reference, Target};

pub(crate) struct Digesting<'a> {
    pub(crate) document: &'a Document<'a>,
    pub(crate) ids: &'a IdAttributes,
    pub(crate) references: &'a [Reference],
    /// The Signature's path and the offset at which it was found. There is none yet when signing.
    pub(crate) signature: Option<(&'a Path, usize)>,
    /// The elements that the caller expects to be signed.
    pub(crate) expected: &'a [Path],
    /// How many more octets may be kept, for all references together. At 0, those of the open ones are dropped.
    pub(crate) room: Cell<usize>,
}

/// The room for octets that nobody has vouched for yet. Canonical form can be many times larger than the input.
pub(crate) fn unverified_room(document: &Document<'_>) -> usize {
    document.limits().output_bytes(0).saturating_add(document.as_str().len() / 2 * 3)
}

/// What one Reference came to.
pub(crate) struct Digested {
    pub(crate) digest: Vec<u8>,
    /// Whole, or empty if there was no room.
    pub(crate) octets: String,
    /// Where its target stands in the document.
    pub(crate) span: Range<usize>,
    /// Which of the expected elements it covers, by index.
    pub(crate) covers: Vec<usize>,
}

/// A Reference whose target is open.
struct Running<'a> {
    index: usize,
    canonicalizer: Canonicalizer<Sink<'a>>,
    /// 0 for the whole document.
    depth: usize,
    start: usize,
    omits_signature: bool,
    covers: Vec<usize>,
}

struct Progress<'a> {
    /// For each Reference, whether its target has been met.
    found: Vec<bool>,
    running: Vec<Running<'a>>,
    done: Vec<Option<Digested>>,
    /// All references share one limit on canonical output.
    output_left: usize,
    /// The depth of the Signature, while it is open.
    in_signature: Option<usize>,
}

impl Digesting<'_> {
    /// One result for each Reference, once the input has ended cleanly and every expected element is covered.
    pub(crate) fn run(&self) -> Result<Vec<Digested>, Error> {
        let mut progress = Progress {
            found: self.references.iter().map(|_| false).collect(),
            running: Vec::with_capacity(1),
            done: self.references.iter().map(|_| None).collect(),
            output_left: self.document.output_limit(),
            in_signature: None,
        };
        for (index, reference) in self.references.iter().enumerate() {
            if reference.target == Target::Document {
                self.start(&mut progress, index, reference, None)?;
            }
        }
        let mut signature = self.signature.map(|(path, offset)| (path.matcher(), offset));
        let mut expected: Vec<_> = self.expected.iter().map(Path::matcher).collect();
        let mut reader = self.document.reader();
        while let Some(event) = reader.next_event()? {
            if let Event::Start(element) = &event {
                if let Some((matcher, offset)) = &mut signature
                    && matcher.matches(element)?
                    && element.span().start == *offset
                {
                    progress.in_signature = Some(element.depth());
                }
                self.start_by_id(&mut progress, element)?;
                for (index, matcher) in expected.iter_mut().enumerate() {
                    if matcher.matches(element)? {
                        self.cover(&mut progress, index, element)?;
                    }
                }
                if progress.in_signature == Some(element.depth()) {
                    self.check_enveloped(&progress)?;
                }
            }
            progress.write(&event)?;
            if let Event::End(tag) = &event {
                progress.in_signature.take_if(|depth| *depth == tag.depth());
                progress.finish(tag.depth(), tag.span().end)?;
            }
        }
        progress.finish(0, self.document.as_str().len())?;
        expected.iter().try_for_each(|matcher| matcher.expect_found())?;
        let missing = |reference: &Reference| {
            error!(Reference, "the signature covers {}, which no element has", reference.target)
        };
        progress
            .done
            .into_iter()
            .zip(self.references)
            .map(|(done, reference)| done.ok_or_else(|| missing(reference)))
            .collect()
    }

    /// An ID only says what to hash. What is released is decided by position, in [`Self::cover`].
    #[inline]
    fn start_by_id<'s>(&'s self, progress: &mut Progress<'s>, element: &Element<'_>) -> Result<(), Error> {
        if self.ids.of(element).next().is_none() {
            return Ok(());
        }
        for (index, reference) in self.references.iter().enumerate() {
            if let Target::Id(wanted) = &reference.target
                && self.ids.of(element).any(|id| trim(&id) == wanted)
            {
                self.start(progress, index, reference, Some(element))?;
            }
        }
        Ok(())
    }

    fn start<'s>(
        &'s self,
        progress: &mut Progress<'s>,
        index: usize,
        reference: &Reference,
        element: Option<&Element<'_>>,
    ) -> Result<(), Error> {
        let (depth, start) = element.map_or((0, 0), |element| (element.depth(), element.span().start));
        let refuse = |fault| Err(error!(Reference, "{} {fault}", reference.target).at(self.document.position(start)));
        if progress.found.get_mut(index).is_none_or(|found| core::mem::replace(found, true)) {
            return refuse("is on a second element, so the Reference is ambiguous");
        }
        if reference.enveloped && progress.in_signature.is_some() {
            return refuse("is inside the Signature, which the enveloped-signature transform removes");
        }
        let sink = Sink::new(reference, &self.room, self.document.as_str().len() - start);
        let canonicalizer = Canonicalizer::new(reference.canonicalization.clone(), sink, progress.output_left);
        progress.running.push(Running {
            index,
            canonicalizer,
            depth,
            start,
            omits_signature: reference.enveloped,
            covers: Vec::new(),
        });
        Ok(())
    }

    /// `element` is at an expected position: a Reference must name that very element.
    fn cover(&self, progress: &mut Progress<'_>, expected: usize, element: &Element<'_>) -> Result<(), Error> {
        let names_element =
            |running: &&mut Running<'_>| running.depth == element.depth() || (running.depth, element.depth()) == (0, 1);
        if let Some(running) = progress.running.iter_mut().find(names_element) {
            running.covers.push(expected);
            return Ok(());
        }
        let found = match self.ids.of(element).next() {
            Some(id) => alloc::format!("has the ID {}", Quoted::new(&id)),
            None => "has no ID".into(),
        };
        let signed: Vec<_> =
            self.references.iter().take(4).map(|reference| alloc::format!("{}", reference.target)).collect();
        let error = error!(
            Reference,
            "{element} must be signed and {found}, but the signature covers {}",
            signed.join(" and ")
        );
        Err(error.at(element.position()))
    }

    /// At the Signature's start tag. No signature can cover its own value.
    fn check_enveloped(&self, progress: &Progress<'_>) -> Result<(), Error> {
        if progress.running.iter().any(|running| !running.omits_signature) {
            return Err(error!(
                Reference,
                "the Signature is inside what it signs, but lacks the enveloped-signature transform"
            ));
        }
        if progress.in_signature == Some(1) && !progress.running.is_empty() {
            return Err(error!(
                Reference,
                "the Signature is the root, so the enveloped-signature transform leaves nothing"
            ));
        }
        Ok(())
    }
}

impl Progress<'_> {
    /// References that are open together count together, or each could take the whole limit.
    #[inline]
    fn write(&mut self, event: &Event<'_>) -> Result<(), Error> {
        let mut left = self.output_left;
        for running in &mut self.running {
            if !(running.omits_signature && self.in_signature.is_some()) {
                running.canonicalizer.write(event)?;
            }
            left = left.checked_sub(running.canonicalizer.written()).ok_or_else(|| {
                error!(Limit, "the references' canonical forms together are past the limit for an input of this size")
            })?;
        }
        Ok(())
    }

    #[inline]
    fn finish(&mut self, depth: usize, end: usize) -> Result<(), Error> {
        while let Some(running) = self.running.pop_if(|running| running.depth == depth) {
            self.output_left = self.output_left.saturating_sub(running.canonicalizer.written());
            let (digest, octets) = running.canonicalizer.finish()?.finish();
            if let Some(done) = self.done.get_mut(running.index) {
                *done = Some(Digested { digest, octets, span: running.start..end, covers: running.covers });
            }
        }
        Ok(())
    }
}

/// Hashes in large blocks while they are in the cache, and keeps the octets while there is room.
struct Sink<'a> {
    hasher: Hasher,
    buffer: String,
    /// How much of the buffer is hashed.
    hashed: usize,
    room: &'a Cell<usize>,
}

const BLOCK: usize = 16 * 1024;

impl<'a> Sink<'a> {
    fn new(reference: &Reference, room: &'a Cell<usize>, input_left: usize) -> Self {
        let buffer = String::with_capacity(input_left.min(2 * BLOCK));
        Self { hasher: Hasher::new(reference.digest), buffer, hashed: 0, room }
    }

    /// Hashes what has gathered, and then `piece`, which may be too large to copy.
    #[cold]
    fn flush(&mut self, piece: &str) {
        self.hasher.update(self.buffer.as_bytes().get(self.hashed..).unwrap_or_default());
        self.hasher.update(piece.as_bytes());
        self.room.update(|room| room.saturating_sub(self.buffer.len() - self.hashed + piece.len()));
        if self.room.get() > 0 {
            self.buffer.push_str(piece);
        } else {
            self.buffer.clear();
        }
        self.hashed = self.buffer.len();
    }

    fn finish(mut self) -> (Vec<u8>, String) {
        self.flush("");
        (self.hasher.finish(), self.buffer)
    }
}

impl fmt::Write for Sink<'_> {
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
