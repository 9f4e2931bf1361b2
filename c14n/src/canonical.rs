//! Exclusive XML Canonicalization 1.0, one event at a time.

use alloc::{string::String, vec::Vec};
use core::fmt::{self, Write};

use crate::scope::Scope;
use crate::text::{Form, escape_attribute, escape_content};
use crate::{Element, Error, Event, Limits, Text, error};

/// The algorithm's two parameters: whether comments stay, and the InclusiveNamespaces PrefixList.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Method {
    comments: bool,
    /// Sorted. The default namespace is the empty string.
    prefixes: Vec<String>,
}

impl Method {
    /// Without comments, and with an empty PrefixList.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps or drops comments.
    #[must_use]
    pub fn with_comments(mut self, keep: bool) -> Self {
        self.comments = keep;
        self
    }

    /// Sets the prefixes that are declared even where no name uses them: `"xs xsi #default"`.
    pub fn with_prefix_list(mut self, list: &str, limits: Limits) -> Result<Self, Error> {
        let prefixes = list.split_ascii_whitespace();
        if prefixes.clone().nth(limits.namespaces()).is_some() {
            return Err(error!(Limit, "a PrefixList has more than {} entries", limits.namespaces()));
        }
        self.prefixes = prefixes.map(|prefix| if prefix == "#default" { "" } else { prefix }.into()).collect();
        self.prefixes.sort_unstable();
        self.prefixes.dedup();
        Ok(self)
    }

    /// Whether comments stay.
    pub fn keeps_comments(&self) -> bool {
        self.comments
    }

    /// The entries of the PrefixList, sorted.
    pub fn prefixes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.prefixes.iter().map(|prefix| if prefix.is_empty() { "#default" } else { prefix })
    }
}

/// Writes the canonical form of the events that it is given. [`canonicalize`](crate::canonicalize) is simpler.
///
/// Give it, from one reader, the events of the whole document or of one element. To omit an
/// element, leave out its events. After an error, [`finish`](Self::finish) fails too.
#[derive(Debug)]
pub struct Canonicalizer<W> {
    method: Method,
    out: Output<W>,
    /// How many of the written elements are open.
    depth: usize,
    root_written: bool,
    /// For each of the reader's bindings, whether an open output element has declared it.
    declared: Vec<bool>,
    /// The bindings that are marked in `declared`, with the depth of the element that did so.
    declarations: Vec<(usize, usize)>,
}

impl<W: Write> Canonicalizer<W> {
    /// Writes at most `output_limit` bytes to `sink`; see [`Document::output_limit`](crate::Document::output_limit).
    pub fn new(method: Method, sink: W, output_limit: usize) -> Self {
        let mut declared = Vec::with_capacity(32);
        declared.resize(Scope::BUILT_IN, true);
        let out = Output { sink, written: 0, limit: output_limit, failed: false };
        Self { method, out, depth: 0, root_written: false, declared, declarations: Vec::with_capacity(8) }
    }

    /// Writes one event.
    #[inline]
    pub fn write(&mut self, event: &Event<'_>) -> Result<(), Error> {
        let written = match event {
            Event::Start(element) => self.start_tag(element),
            Event::End(tag) => self.end_tag(tag.name),
            Event::Text(text) if text.form == Form::Verbatim => self.out.write_str(text.raw),
            Event::Text(text) => text.for_each_piece(|piece| escape_content(piece, &mut self.out)),
            Event::Comment(text) if self.method.comments => self.markup(["<!--", "", ""], text, "-->"),
            Event::Comment(_) => Ok(()),
            Event::Instruction(instruction) => {
                let space = if instruction.data.raw.is_empty() { "" } else { " " };
                self.markup(["<?", instruction.target, space], &instruction.data, "?>")
            }
        };
        written.map_err(|fmt::Error| self.out.fail())
    }

    /// How many bytes have gone to the sink.
    pub fn written(&self) -> usize {
        self.out.written
    }

    /// The Sealwax crates share this, and it is not API.
    #[doc(hidden)]
    #[inline]
    pub fn sink(&mut self) -> &mut W {
        &mut self.out.sink
    }

    /// Returns the sink, if one whole element was written without an error.
    pub fn finish(mut self) -> Result<W, Error> {
        if self.out.failed {
            return Err(self.out.fail());
        }
        if !self.root_written || self.depth > 0 {
            return Err(error!(MalformedXml, "the canonical form is incomplete: no whole element was written"));
        }
        Ok(self.out.sink)
    }

    fn start_tag(&mut self, element: &Element<'_>) -> fmt::Result {
        let (tag, scope) = (&element.reader.tag, &element.reader.scope);
        self.depth += 1;
        let first = self.declarations.len();
        self.choose_declarations(element);

        self.out.write_str("<")?;
        self.out.write_str(tag.name.written)?;
        let declarations = self.declarations.get_mut(first..).ok_or(fmt::Error)?;
        declarations.sort_unstable_by_key(|&(index, _)| scope.get(index).map(|binding| binding.prefix));
        for &(index, _) in &*declarations {
            let binding = scope.get(index).ok_or(fmt::Error)?;
            if let Some(canonical) = binding.canonical {
                self.out.write_str(canonical)?;
                continue;
            }
            self.out.write_all([
                if binding.prefix.is_empty() { " xmlns" } else { " xmlns:" },
                binding.prefix,
                "=\"",
            ])?;
            escape_attribute(&binding.uri, &mut self.out)?;
            self.out.write_str("\"")?;
        }
        for attribute in &tag.attributes {
            if let Some(canonical) = attribute.canonical {
                self.out.write_str(canonical)?;
                continue;
            }
            self.out.write_all([" ", attribute.name.written, "=\""])?;
            attribute.value.for_each_piece(|piece| escape_attribute(piece, &mut self.out))?;
            self.out.write_str("\"")?;
        }
        self.out.write_str(">")
    }

    /// Exclusive C14N, section 3: the namespaces that the tag visibly uses, and those in the PrefixList.
    #[inline]
    fn choose_declarations(&mut self, element: &Element<'_>) {
        let (tag, scope) = (&element.reader.tag, &element.reader.scope);
        if self.declared.len() < scope.len() {
            self.declared.resize(scope.len(), false);
        }
        self.declare(scope, tag.binding);
        for attribute in &tag.attributes {
            self.declare(scope, attribute.binding);
        }
        if self.method.prefixes.is_empty() {
            return;
        }
        // Below the first element, a listed prefix can only change where it is declared anew.
        for index in if self.depth == 1 { 0 } else { tag.scope_start }..scope.len() {
            let prefix = scope.get(index).map_or("", |binding| binding.prefix);
            let listed = self.method.prefixes.binary_search_by(|listed| listed.as_str().cmp(prefix)).is_ok();
            if listed && scope.find(prefix) == Some(index) {
                self.declare(scope, index);
            }
        }
    }

    /// Declares the binding, unless the nearest declaration of its prefix in the output has the same URI.
    #[inline]
    fn declare(&mut self, scope: &Scope<'_>, index: usize) {
        let mut outwards = core::iter::successors(Some(index), |&inner| scope.get(inner)?.shadows);
        let in_effect = outwards.find(|&outer| self.declared.get(outer) == Some(&true));
        if in_effect.is_some_and(|outer| outer == index || scope.uri(outer) == scope.uri(index)) {
            return;
        }
        if let Some(declared) = self.declared.get_mut(index) {
            *declared = true;
        }
        self.declarations.push((index, self.depth));
    }

    #[inline]
    fn end_tag(&mut self, name: &str) -> fmt::Result {
        while let Some((index, _)) = self.declarations.pop_if(|(_, depth)| *depth == self.depth) {
            *self.declared.get_mut(index).ok_or(fmt::Error)? = false;
        }
        self.depth = self.depth.checked_sub(1).ok_or(fmt::Error)?;
        self.root_written |= self.depth == 0;
        self.out.write_str("</")?;
        self.out.write_str(name)?;
        self.out.write_str(">")
    }

    /// Canonical XML 1.0, section 2.3: outside the root, a line feed stands on the root's side.
    fn markup(&mut self, opening: [&str; 3], content: &Text<'_>, closing: &str) -> fmt::Result {
        let line_feed = |wanted: bool| if self.depth == 0 && wanted { "\n" } else { "" };
        let (before, after) = (line_feed(self.root_written), line_feed(!self.root_written));
        self.out.write_str(before)?;
        self.out.write_all(opening)?;
        content.for_each_piece(|piece| self.out.write_str(piece))?;
        self.out.write_all([closing, after])
    }
}

/// The sink, behind the size limit: one long declaration can be repeated on every sibling.
#[derive(Debug)]
struct Output<W> {
    sink: W,
    written: usize,
    limit: usize,
    failed: bool,
}

impl<W: Write> Output<W> {
    fn write_all<const N: usize>(&mut self, pieces: [&str; N]) -> fmt::Result {
        pieces.into_iter().try_for_each(|piece| self.write_str(piece))
    }

    #[cold]
    fn fail(&mut self) -> Error {
        self.failed = true;
        if self.written > self.limit {
            return error!(Limit, "the canonical form is larger than {} bytes, which is its limit here", self.limit);
        }
        error!(External, "the canonical form could not be written: the sink failed, or the events were not balanced")
    }
}

impl<W: Write> Write for Output<W> {
    #[inline(always)]
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.written = self.written.saturating_add(piece.len());
        if self.written > self.limit {
            return Err(fmt::Error);
        }
        self.sink.write_str(piece)
    }
}
