//! Well-formedness: tag balance, one root, namespaces and unique attributes.

use alloc::vec::Vec;
use core::fmt;

use crate::scope::Scope;
use crate::text::Form;
use crate::tokens::{InTag, Markup, QName, Tokens};
use crate::{Cursor, Element, EndTag, Error, Event, Instruction, Limits, Namespaces, Quoted, Text, error};

/// Reads a [`Document`](crate::Document) as a series of events, without allocating for each.
///
/// A document is well-formed only once [`next_event`](Self::next_event) has returned `Ok(None)`.
/// After an error, every call returns that error again.
///
/// ```
/// use sealwax_c14n::{Document, Event};
///
/// let document = Document::new(b"<a xmlns='urn:x'><b/><b/></a>")?;
/// let mut reader = document.reader();
/// let mut count = 0;
/// while let Some(event) = reader.next_event()? {
///     if let Event::Start(element) = event && element.name() == ("urn:x", "b") {
///         count += 1;
///     }
/// }
/// assert_eq!(count, 2);
/// # Ok::<(), sealwax_c14n::Error>(())
/// ```
#[derive(Clone)]
pub struct Reader<'a> {
    pub(crate) tokens: Tokens<'a>,
    pub(crate) limits: Limits,
    pub(crate) scope: Scope<'a>,
    /// The latest start tag.
    pub(crate) tag: StartTag<'a>,
    /// The latest end tag's name, and the latest other markup with its offset.
    closed: &'a str,
    markup: Option<(usize, Markup<'a>)>,
    open: Vec<OpenElement<'a>>,
    pub(crate) root_seen: bool,
    failure: Option<Error>,
}

#[derive(Clone, Default)]
pub(crate) struct StartTag<'a> {
    pub(crate) name: QName<'a>,
    pub(crate) binding: usize,
    /// In canonical order.
    pub(crate) attributes: Vec<TagAttribute<'a>>,
    /// The index of the first binding that this tag declares.
    pub(crate) scope_start: usize,
    pub(crate) offset: usize,
    source: &'a str,
    depth: usize,
    /// It was `<a/>`, and its end is the next event.
    pub(crate) empty: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TagAttribute<'a> {
    pub(crate) name: QName<'a>,
    pub(crate) binding: usize,
    pub(crate) value: Text<'a>,
    pub(crate) canonical: Option<&'a str>,
}

#[derive(Clone)]
struct OpenElement<'a> {
    name: &'a str,
    scope_end: usize,
}

/// What was read. Unlike a [`Step`], it is returned in a register.
enum Token {
    Start,
    End,
    Text(Form),
    /// A failure, other markup, or else the end of the input.
    Rare,
}

/// An [`Event`] that does not borrow the reader.
pub(crate) enum Step<'a> {
    Start,
    End(EndTag<'a>),
    Text(Text<'a>),
    Comment(Text<'a>),
    Instruction(Instruction<'a>),
    Finished,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(text: &'a str, start: usize, limits: Limits, inherited: &'a Namespaces) -> Self {
        Self {
            tokens: Tokens::new(text, start),
            limits,
            scope: Scope::new(inherited),
            tag: StartTag { attributes: Vec::with_capacity(8), ..StartTag::default() },
            closed: "",
            markup: None,
            open: Vec::with_capacity(16),
            root_seen: false,
            failure: None,
        }
    }

    /// The next event, or `None` at the clean end of a well-formed document.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>, Error> {
        Ok(Some(match self.step()? {
            Step::Start => Event::Start(Element::new(self)),
            Step::End(tag) => Event::End(tag),
            Step::Text(text) => Event::Text(text),
            Step::Comment(text) => Event::Comment(text),
            Step::Instruction(instruction) => Event::Instruction(instruction),
            Step::Finished => return Ok(None),
        }))
    }

    /// Reads up to the root element, to descend from there. Call [`finish`](Self::finish) afterwards.
    pub fn root(&mut self) -> Result<Cursor<'_, 'a>, Error> {
        while !self.root_seen {
            if let Step::Start = self.step()? {
                return Ok(Cursor::new(self));
            }
        }
        Err(error!(Config, "this reader is already past the start of the root element"))
    }

    /// Reads whatever is left, to learn whether the whole document is well-formed.
    pub fn finish(&mut self) -> Result<(), Error> {
        while !matches!(self.step()?, Step::Finished) {}
        Ok(())
    }

    /// How many elements are open.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.open.len()
    }

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub(crate) fn step(&mut self) -> Result<Step<'a>, Error> {
        let (start, depth) = (self.tokens.offset(), self.depth());
        let token = self.advance();
        let end = self.tokens.offset();
        match token {
            Token::Start => Ok(Step::Start),
            Token::End => Ok(Step::End(EndTag { name: self.closed, depth, start, end })),
            Token::Text(form) => Ok(Step::Text(Text { raw: self.tokens.since(start), form })),
            Token::Rare => match (&self.failure, self.markup.take()) {
                (Some(failure), _) => Err(failure.clone()),
                (_, Some((_, Markup::Cdata(text)))) => Ok(Step::Text(text)),
                (_, Some((_, Markup::Comment(text)))) => Ok(Step::Comment(text)),
                (_, Some((start, Markup::Instruction(target, data)))) => {
                    Ok(Step::Instruction(Instruction { target, data, start, end }))
                }
                (None, None) => Ok(Step::Finished),
            },
        }
    }

    fn advance(&mut self) -> Token {
        if self.failure.is_some() {
            return Token::Rare;
        }
        let token = if self.open.is_empty() { self.outside_root() } else { self.inside_root() };
        token.map_err(|error| self.failure = Some(error)).unwrap_or(Token::Rare)
    }

    #[inline]
    fn inside_root(&mut self) -> Result<Token, Error> {
        if self.tag.empty {
            return self.end_tag();
        }
        match self.tokens.rest() {
            [] | [b'<', b'/', ..] => self.end_tag(),
            [b'<', b'!' | b'?', ..] => self.markup(),
            [b'<', ..] => self.start_tag().map(|()| Token::Start),
            _ => self.tokens.content().map(Token::Text),
        }
    }

    #[inline]
    fn outside_root(&mut self) -> Result<Token, Error> {
        self.tokens.skip_spaces();
        match self.tokens.rest() {
            [] if self.root_seen => Ok(Token::Rare),
            rest @ [b'<', b'!' | b'?', ..] if !rest.starts_with(b"<![") => self.markup(),
            _ if self.root_seen => Err(self.tokens.expected("the end of the input after the root element")),
            [b'<', ..] => {
                self.start_tag()?;
                self.root_seen = true;
                Ok(Token::Start)
            }
            _ => Err(self.tokens.expected("an XML root element")),
        }
    }

    #[inline]
    fn markup(&mut self) -> Result<Token, Error> {
        self.markup = Some((self.tokens.offset(), self.tokens.markup()?));
        Ok(Token::Rare)
    }

    fn start_tag(&mut self) -> Result<(), Error> {
        let (offset, depth) = (self.tokens.offset(), self.depth() + 1);
        // At the same depth, the latest start tag was a sibling's, so the same bytes mean the same. Lists are mostly that.
        if self.tag.depth == depth && self.tokens.take(self.tag.source.as_bytes()) {
            self.tag.empty = self.tag.source.ends_with("/>");
        } else {
            self.new_start_tag(offset, depth)?;
        }
        self.tag.offset = offset;
        self.open.push(OpenElement { name: self.tag.name.written, scope_end: self.scope.len() });
        Ok(())
    }

    fn new_start_tag(&mut self, offset: usize, depth: usize) -> Result<(), Error> {
        if depth > self.limits.depth() {
            let error = error!(Limit, "elements nest more than {} deep", self.limits.depth());
            return Err(self.tokens.locate(offset, error));
        }
        // Only a start tag looks at the scope, so closed elements' bindings have stayed until now.
        self.scope.truncate(self.open.last().map_or(usize::MAX, |parent| parent.scope_end));
        self.tag.name = self.tokens.start_tag()?;
        self.tag.scope_start = self.scope.len();
        self.tag.attributes.clear();
        self.tag.empty = loop {
            match self.tokens.in_tag()? {
                InTag::End { empty } => break empty,
                InTag::Attribute { name, value, canonical } => self
                    .add_attribute(TagAttribute { name, binding: Scope::NO_NAMESPACE, value, canonical })
                    .map_err(|error| self.tokens.locate(offset, error))?,
            }
        };
        (self.tag.source, self.tag.depth) = (self.tokens.since(offset), depth);
        self.resolve_names().map_err(|error| self.tokens.locate(offset, error))
    }

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn add_attribute(&mut self, attribute: TagAttribute<'a>) -> Result<(), Error> {
        match (attribute.name.prefix, attribute.name.local) {
            (prefix @ "", "xmlns") | ("xmlns", prefix) => self.scope.declare(
                prefix,
                attribute.value.decode(),
                attribute.canonical,
                self.tag.scope_start,
                &self.limits,
            ),
            _ if self.tag.attributes.len() >= self.limits.attributes() => {
                Err(error!(Limit, "an element has more than {} attributes", self.limits.attributes()))
            }
            _ => {
                self.tag.attributes.push(attribute);
                Ok(())
            }
        }
    }

    /// Namespaces in XML 1.0, sections 5 and 6.3.
    #[inline]
    fn resolve_names(&mut self) -> Result<(), Error> {
        let Self { scope, tag, .. } = self;
        let resolve = |prefix| {
            scope.find(prefix).ok_or_else(|| error!(MalformedXml, "the prefix {} is not declared", Quoted::new(prefix)))
        };
        tag.binding = resolve(tag.name.prefix)?;
        for attribute in tag.attributes.iter_mut().filter(|attribute| !attribute.name.prefix.is_empty()) {
            attribute.binding = resolve(attribute.name.prefix)?;
        }
        let order = |a: &TagAttribute<'_>, b: &TagAttribute<'_>| {
            if a.binding == b.binding {
                return a.name.local.bytes().cmp(b.name.local.bytes());
            }
            (scope.uri(a.binding), a.name.local).cmp(&(scope.uri(b.binding), b.name.local))
        };
        if tag.attributes.is_sorted_by(|a, b| order(a, b).is_lt()) {
            return Ok(());
        }
        tag.attributes.sort_unstable_by(order);
        match tag.attributes.array_windows().find(|[a, b]| order(a, b).is_eq()) {
            Some([_, second]) => {
                Err(error!(MalformedXml, "the attribute {} is repeated", Quoted::new(second.name.written)))
            }
            None => Ok(()),
        }
    }

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn end_tag(&mut self) -> Result<Token, Error> {
        let &OpenElement { name, .. } = self.open.last().ok_or_else(|| self.tokens.expected("a start tag"))?;
        if !core::mem::take(&mut self.tag.empty) {
            self.tokens.end_tag(name)?;
        }
        // Only now: a cursor takes a lower depth for the clean end of its element.
        self.open.pop();
        self.closed = name;
        Ok(Token::End)
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("offset", &self.tokens.offset()).finish_non_exhaustive()
    }
}
