//! The one pass over the whole document that canonicalizes and hashes every Reference.

use alloc::{borrow::Cow, string::String, vec::Vec};
use core::{borrow::Borrow, cell::Cell, ops::Range};

use sealwax_c14n::{Canonicalizer, Document, Element, Error, Event, Path, PathMatcher, Quoted, error, trim};

use crate::IdAttributes;
use crate::signed_info::{Reference, Target};
use crate::sink::{BLOCK, Sink};

/// A [`Pass`] over a document in memory.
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

/// Sees each event of the input before it is hashed, and may refuse it.
pub(crate) type Observer<'a> = &'a mut dyn FnMut(&Event<'_>) -> Result<(), Error>;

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

impl Digesting<'_> {
    pub(crate) fn run(&self, mut observer: Option<Observer<'_>>) -> Result<Vec<Digested>, Error> {
        let length = self.document.as_str().len();
        let mut pass = Pass::new(Plan {
            ids: Cow::Borrowed(self.ids),
            references: Cow::Borrowed(self.references),
            signature: self.signature.map(|(path, offset)| (path.matcher(), offset)),
            expected: self.expected.iter().map(Path::matcher).collect(),
            room: &self.room,
            capacity: self.room.get().max(2 * BLOCK).min(length + length / 8) / self.references.len().max(1),
            output_left: self.document.output_limit(),
        });
        let mut reader = self.document.reader();
        while let Some(event) = reader.next_event()? {
            observer.as_mut().map_or(Ok(()), |observer| observer(&event))?;
            pass.take(&event, 0)?;
        }
        pass.finish(length)
    }
}

pub(crate) struct Plan<'a, R> {
    pub(crate) ids: Cow<'a, IdAttributes>,
    pub(crate) references: Cow<'a, [Reference]>,
    pub(crate) signature: Option<(PathMatcher<'a>, usize)>,
    pub(crate) expected: Vec<PathMatcher<'a>>,
    pub(crate) room: R,
    /// How many octets to expect of each reference.
    pub(crate) capacity: usize,
    /// All references share one limit on canonical output.
    pub(crate) output_left: usize,
}

pub(crate) struct Pass<'a, R> {
    plan: Plan<'a, R>,
    /// For each Reference, whether its target has been met.
    found: Vec<bool>,
    pub(crate) running: Vec<Running<R>>,
    pub(crate) done: Vec<Option<Digested>>,
    /// The depth of the Signature, while it is open.
    in_signature: Option<usize>,
}

/// A Reference whose target is open.
pub(crate) struct Running<R> {
    index: usize,
    pub(crate) canonicalizer: Canonicalizer<Sink<R>>,
    /// 0 for the whole document.
    depth: usize,
    start: usize,
    omits_signature: bool,
    pub(crate) covers: Vec<usize>,
}

impl<'a, R: Borrow<Cell<usize>> + Clone> Pass<'a, R> {
    pub(crate) fn new(plan: Plan<'a, R>) -> Self {
        let found = plan.references.iter().map(|it| it.target == Target::Document).collect();
        let whole = plan.references.iter().enumerate().filter(|(_, it)| it.target == Target::Document);
        let running = whole.map(|(index, reference)| plan.start(index, reference, 0, 0)).collect();
        Self { found, running, done: plan.references.iter().map(|_| None).collect(), in_signature: None, plan }
    }

    /// `shift` turns the event's span into one in the document. Returns how much more output is allowed.
    #[inline]
    pub(crate) fn take(&mut self, event: &Event<'_>, shift: usize) -> Result<usize, Error> {
        if let Event::Start(element) = event {
            self.at_start_tag(element, element.span().start.wrapping_add(shift))?;
        }
        // References that are open together count together, or each could take the whole limit.
        let mut left = self.plan.output_left;
        for running in &mut self.running {
            if !(running.omits_signature && self.in_signature.is_some()) {
                running.canonicalizer.write(event)?;
            }
            left = left.checked_sub(running.canonicalizer.written()).ok_or_else(|| {
                error!(Limit, "the references' canonical forms together are past the limit for an input of this size")
            })?;
        }
        if let Event::End(tag) = event {
            self.in_signature.take_if(|depth| *depth == tag.depth());
            self.close(tag.depth(), tag.span().end.wrapping_add(shift))?;
        }
        Ok(left)
    }

    /// After the clean end of the input: one result for each Reference, if every expected element is covered.
    pub(crate) fn finish(mut self, length: usize) -> Result<Vec<Digested>, Error> {
        self.close(0, length)?;
        self.plan.expected.iter().try_for_each(|matcher| matcher.expect_found())?;
        let missing = |it: &Reference| error!(Reference, "the signature covers {}, which no element has", it.target);
        self.done.into_iter().zip(&*self.plan.references).map(|(done, it)| done.ok_or_else(|| missing(it))).collect()
    }

    #[inline]
    fn at_start_tag(&mut self, element: &Element<'_>, start: usize) -> Result<(), Error> {
        if let Some((matcher, offset)) = &mut self.plan.signature
            && matcher.matches(element)?
            && start == *offset
        {
            self.in_signature = Some(element.depth());
        }
        if self.plan.ids.of(element).next().is_some() {
            self.start_by_id(element, start)?;
        }
        for index in 0..self.plan.expected.len() {
            if self.plan.expected.get_mut(index).map_or(Ok(false), |matcher| matcher.matches(element))? {
                self.cover(index, element)?;
            }
        }
        if self.in_signature == Some(element.depth()) { self.check_enveloped() } else { Ok(()) }
    }

    /// An ID only says what to hash. What is released is decided by position, in [`Self::cover`].
    fn start_by_id(&mut self, element: &Element<'_>, start: usize) -> Result<(), Error> {
        for ((index, reference), found) in self.plan.references.iter().enumerate().zip(&mut self.found) {
            if !matches!(&reference.target, Target::Id(id) if self.plan.ids.of(element).any(|own| trim(&own) == id)) {
                continue;
            }
            let refuse = |fault| Err(error!(Reference, "{} {fault}", reference.target).at(element.position()));
            if core::mem::replace(found, true) {
                return refuse("is on a second element, so the Reference is ambiguous");
            }
            if reference.enveloped && self.in_signature.is_some() {
                return refuse("is inside the Signature, which the enveloped-signature transform removes");
            }
            self.running.push(self.plan.start(index, reference, element.depth(), start));
        }
        Ok(())
    }

    /// `element` is at an expected position: a Reference must name that very element.
    fn cover(&mut self, expected: usize, element: &Element<'_>) -> Result<(), Error> {
        let names_element = |it: &&mut Running<R>| it.depth == element.depth() || (it.depth, element.depth()) == (0, 1);
        if let Some(running) = self.running.iter_mut().find(names_element) {
            running.covers.push(expected);
            return Ok(());
        }
        let found = match self.plan.ids.of(element).next() {
            Some(id) => alloc::format!("has the ID {}", Quoted::new(&id)),
            None => "has no ID".into(),
        };
        let signed: Vec<_> = self.plan.references.iter().take(4).map(|it| alloc::format!("{}", it.target)).collect();
        let signed = signed.join(" and ");
        let error = error!(Reference, "{element} must be signed and {found}, but the signature covers {signed}");
        Err(error.at(element.position()))
    }

    /// At the Signature's start tag. No signature can cover its own value.
    fn check_enveloped(&self) -> Result<(), Error> {
        let fault = if self.running.iter().any(|running| !running.omits_signature) {
            "is inside what it signs, but lacks the enveloped-signature transform"
        } else if self.in_signature == Some(1) && !self.running.is_empty() {
            "is the root, so the enveloped-signature transform leaves nothing"
        } else {
            return Ok(());
        };
        Err(error!(Reference, "the Signature {fault}"))
    }

    #[inline]
    fn close(&mut self, depth: usize, end: usize) -> Result<(), Error> {
        while let Some(running) = self.running.pop_if(|running| running.depth == depth) {
            self.plan.output_left = self.plan.output_left.saturating_sub(running.canonicalizer.written());
            let (digest, octets) = running.canonicalizer.finish()?.finish();
            if let Some(done) = self.done.get_mut(running.index) {
                *done = Some(Digested { digest, octets, span: running.start..end, covers: running.covers });
            }
        }
        Ok(())
    }
}

impl<R: Borrow<Cell<usize>> + Clone> Plan<'_, R> {
    fn start(&self, index: usize, reference: &Reference, depth: usize, start: usize) -> Running<R> {
        let sink = Sink::new(reference.digest, self.room.clone(), self.capacity);
        let canonicalizer = Canonicalizer::new(reference.canonicalization.clone(), sink, self.output_left);
        Running { index, canonicalizer, depth, start, omits_signature: reference.enveloped, covers: Vec::new() }
    }
}
