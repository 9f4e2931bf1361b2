//! Canonicalizing a chosen part of a document in one call.

use core::fmt::Write;

use crate::{Canonicalizer, Document, Error, Event, Method, Path, PathMatcher, error};

/// The part of a document to canonicalize.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    element: Option<Path>,
    omitted: Option<Path>,
}

impl Selection {
    /// The whole document, with the processing instructions and comments around its root.
    pub fn document() -> Self {
        Self::default()
    }

    /// One element and its content, with the namespaces that it inherits.
    pub fn element(path: Path) -> Self {
        Self { element: Some(path), omitted: None }
    }

    /// Leaves out one element and its content, as the enveloped-signature transform does.
    #[must_use]
    pub fn omitting(mut self, path: Path) -> Self {
        self.omitted = Some(path);
        self
    }
}

/// Writes the exclusive canonical form of `selection` to `sink`, in one pass over the whole document.
///
/// On an error, discard what the sink has received. The [crate's page](crate) has an example.
pub fn canonicalize(
    document: &Document<'_>,
    selection: &Selection,
    method: &Method,
    sink: impl Write,
) -> Result<(), Error> {
    let mut selecting = Selecting::new(selection, Path::matcher, method, sink, document.output_limit());
    let mut reader = document.reader();
    while let Some(event) = reader.next_event()? {
        selecting.take(&event)?;
    }
    selecting.finish().map(drop)
}

/// Writes those of a document's events that a [`Selection`] has.
pub(crate) struct Selecting<'p, W> {
    pub(crate) canonicalizer: Canonicalizer<W>,
    selected: Option<PathMatcher<'p>>,
    omitted: Option<PathMatcher<'p>>,
    /// The depths of the selected and the omitted element, while they are open.
    inside: Option<usize>,
    skipping: Option<usize>,
}

impl<'p, W: Write> Selecting<'p, W> {
    pub(crate) fn new<'s>(
        selection: &'s Selection,
        matcher: impl Fn(&'s Path) -> PathMatcher<'p>,
        method: &Method,
        sink: W,
        output_limit: usize,
    ) -> Self {
        Self {
            canonicalizer: Canonicalizer::new(method.clone(), sink, output_limit),
            selected: selection.element.as_ref().map(&matcher),
            omitted: selection.omitted.as_ref().map(&matcher),
            inside: selection.element.is_none().then_some(0),
            skipping: None,
        }
    }

    #[inline]
    pub(crate) fn take(&mut self, event: &Event<'_>) -> Result<(), Error> {
        if let Event::Start(element) = event {
            if let Some(matcher) = &mut self.selected
                && matcher.matches(element)?
            {
                self.inside = Some(element.depth());
            }
            if let Some(matcher) = &mut self.omitted
                && matcher.matches(element)?
            {
                self.skipping = Some(element.depth());
            }
            if self.inside == Some(element.depth()) && self.skipping.is_some() {
                return Err(error!(Reference, "the omitted element holds all of the selected one"));
            }
        }
        if self.inside.is_some() && self.skipping.is_none() {
            self.canonicalizer.write(event)?;
        }
        if let Event::End(tag) = event {
            self.inside.take_if(|depth| *depth == tag.depth());
            self.skipping.take_if(|depth| *depth == tag.depth());
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<W, Error> {
        self.selected.iter().chain(&self.omitted).try_for_each(|matcher| matcher.expect_found())?;
        self.canonicalizer.finish()
    }
}
