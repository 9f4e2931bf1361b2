//! Running the one [`Reader`] over text that arrives in pieces.
//!
//! The buffer is the document's head, the start tags that are still open, and the text that is not read yet. A new
//! reader goes over those tags again, and so has the state that the last one had. Whether a token is accepted, and where
//! long text is divided, depends on the bytes from its start alone, never on where the buffer happens to end.

use alloc::{string::String, vec::Vec};
use core::ops::Range;

use super::BLOCK;
use crate::encoding::Declaration;
use crate::reader::Step;
use crate::text::Form;
use crate::tokens::Tokens;
use crate::web_page::HEAD_BYTES;
use crate::{Element, Error, Event, Limits, Namespaces, Position, Reader, Text, error};

/// An error quotes less than this of what follows the fault.
const LOOKAHEAD: usize = 32;
const CDATA: &[u8] = b"<![CDATA[";
const TOO_LONG: &str = "this tag, comment or other token, with the start tags around it, has more than";

/// Its events borrow a part of the document, so a bookmark does not work on them.
#[doc(hidden)]
#[derive(Debug)]
pub struct Window {
    limits: Limits,
    buffer: String,
    head_bytes: usize,
    open: Vec<Range<usize>>,
    root_seen: bool,
    /// Inside a long CDATA section: the error if it never ends.
    cdata: Option<Error>,
    /// Where the unread text starts: in the buffer, and in the document.
    unread: usize,
    offset: usize,
    position: Position,
    /// Reading waits until the buffer is this long, so that no byte is read more than a few times.
    wanted: usize,
}

/// Where an event stands in the whole document.
#[doc(hidden)]
#[derive(Debug)]
pub struct Place<'w> {
    window: &'w Window,
    end: usize,
}

impl Place<'_> {
    /// How much of the document has been read, with this event.
    #[inline]
    pub fn read(&self) -> usize {
        self.end.wrapping_add(self.shift())
    }

    /// What a span lacks, in wrapping arithmetic, to be one in the document.
    #[inline]
    pub fn shift(&self) -> usize {
        self.window.offset.wrapping_sub(self.window.unread)
    }

    /// A position to keep. That of a returned error is corrected by the window.
    pub fn position(&self, element: &Element<'_>) -> Position {
        self.window.in_document(element.position())
    }
}

impl Window {
    pub fn new(limits: Limits) -> Self {
        let (buffer, open, cdata, position) = (String::new(), Vec::new(), None, Position::START);
        Self { limits, buffer, head_bytes: 0, open, root_seen: false, cdata, unread: 0, offset: 0, position, wanted: 0 }
    }

    /// The first text must hold any XML declaration. Push nothing after an error.
    pub fn push(
        &mut self,
        mut text: &str,
        take: &mut impl FnMut(&Event<'_>, &Place<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.buffer.is_empty() {
            // The reader looks there to name a web page. The space keeps a CR there from the text's LF.
            self.buffer = [text.get(..text.ceil_char_boundary(HEAD_BYTES)).unwrap_or(text), " "].concat();
            self.offset = Declaration::read(text.as_bytes())?.end;
            self.offset -= usize::from(text.get(..self.offset).is_some_and(|start| start.ends_with('\r')));
            (self.head_bytes, self.unread) = (self.buffer.len(), self.buffer.len());
            (self.position, text) = (Position::of(text, self.offset), text.get(self.offset..).unwrap_or_default());
        }
        while let Some((block, rest)) =
            text.split_at_checked(text.ceil_char_boundary(BLOCK)).filter(|it| !it.0.is_empty())
        {
            self.buffer.push_str(block);
            text = rest;
            if self.buffer.len() >= self.wanted {
                self.advance(false, take)?;
            }
        }
        Ok(())
    }

    pub fn finish(&mut self, take: &mut impl FnMut(&Event<'_>, &Place<'_>) -> Result<(), Error>) -> Result<(), Error> {
        self.advance(true, take)?;
        self.cdata.take().map_or(Ok(()), Err)
    }

    /// Whether a reader of the whole document would not have this fault.
    pub fn is_token_limit(fault: &Error) -> bool {
        fault.message().starts_with(TOO_LONG)
    }

    pub fn bytes_read(&self) -> usize {
        self.offset
    }

    fn advance(
        &mut self,
        is_last: bool,
        take: &mut impl FnMut(&Event<'_>, &Place<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut open, mut cdata) = (core::mem::take(&mut self.open), self.cdata.take());
        let (end, root_seen) = self.read(&mut open, &mut cdata, is_last, take).map_err(|fault| self.placed(fault))?;
        self.cdata = cdata;
        let read = self.buffer.get(self.unread..end).unwrap_or_default();
        let read = read.strip_suffix('\r').filter(|_| open.is_empty() && !is_last).unwrap_or(read);
        let end = self.unread + read.len();
        (self.offset, self.position) = (self.offset.saturating_add(read.len()), self.position.after(read));

        let mut tags = String::new();
        for tag in &mut open {
            let start = self.head_bytes + tags.len();
            tags.push_str(self.buffer.get(tag.clone()).unwrap_or_default());
            *tag = start..self.head_bytes + tags.len();
        }
        self.buffer.replace_range(self.head_bytes..end, &tags);
        (self.open, self.root_seen, self.unread) = (open, root_seen, self.head_bytes + tags.len());
        let kept = self.buffer.len() - self.head_bytes;
        self.wanted = self.buffer.len() + kept.min(self.limits.token_bytes() / 4);
        Ok(())
    }

    /// Returns where it stopped, and whether the root has begun.
    fn read(
        &self,
        open: &mut Vec<Range<usize>>,
        cdata: &mut Option<Error>,
        is_last: bool,
        take: &mut impl FnMut(&Event<'_>, &Place<'_>) -> Result<(), Error>,
    ) -> Result<(usize, bool), Error> {
        let no_namespaces = Namespaces::default();
        let mut reader = Reader::new(&self.buffer, self.head_bytes, self.limits, &no_namespaces);
        open.iter().try_for_each(|_| reader.step().map(drop))?;
        reader.root_seen = self.root_seen;
        let mut room = self.limits.token_bytes().saturating_sub(self.unread - self.head_bytes);
        let longest_text = self.limits.token_bytes().min(BLOCK);
        // Text that starts before this ends there at the latest, and is not too long.
        let mut horizon = 0;
        loop {
            if open.is_empty() {
                reader.tokens.skip_spaces();
            }
            let (start, rest) = (reader.tokens.offset(), reader.tokens.rest());
            if cdata.is_some() || (rest.starts_with(CDATA) && !open.is_empty() && !reader.tag.empty) {
                if rest.len() < longest_text + LOOKAHEAD && !is_last || rest.is_empty() {
                    return Ok((start, reader.root_seen));
                }
                if let Some((text, end)) = self.part_of_cdata(start, cdata, longest_text)? {
                    reader.tokens = Tokens::new(&self.buffer, end);
                    take(&Event::Text(text), &Place { window: self, end })?;
                    continue;
                }
            }
            let mut part = None;
            if start >= horizon && !reader.tag.empty {
                let certain = rest.len().saturating_sub(if is_last { 0 } else { LOOKAHEAD });
                horizon =
                    start + rest.iter().take(certain.min(longest_text + 1)).rposition(|&b| b == b'<').unwrap_or(0);
                if horizon == start && certain <= longest_text && !is_last {
                    return Ok((start, reader.root_seen));
                }
                if horizon == start && certain > longest_text && !open.is_empty() && !rest.starts_with(b"<") {
                    part = self.part_of_text(&mut reader, longest_text)?;
                }
            }
            let step = match part.map_or_else(|| reader.step(), Ok) {
                Ok(step) => step,
                Err(fault) if !rest.starts_with(b"<") => return Err(fault),
                Err(fault) => {
                    return match extent(rest).or(is_last.then_some(rest.len())) {
                        length if length.unwrap_or(rest.len()) > room => Err(self.too_long(start)),
                        Some(length) if is_last || length + LOOKAHEAD <= rest.len() => Err(fault),
                        _ => Ok((start, reader.root_seen)),
                    };
                }
            };
            let end = reader.tokens.offset();
            if end - start > room && rest.starts_with(b"<") && !rest.starts_with(CDATA) {
                return Err(self.too_long(start));
            }
            let event = match step {
                Step::Start => {
                    room -= end - start;
                    open.push(start..end);
                    Event::Start(Element::new(&reader))
                }
                Step::End(tag) => {
                    room += open.pop().map_or(0, |tag| tag.len());
                    Event::End(tag)
                }
                Step::Text(text) => Event::Text(text),
                Step::Comment(text) => Event::Comment(text),
                Step::Instruction(instruction) => Event::Instruction(instruction),
                Step::Finished => return Ok((end, true)),
            };
            take(&event, &Place { window: self, end })?;
        }
    }

    /// Reads the start of long text. It has no reference, CRLF or `]]>` in part. If it has a fault, the reader says which.
    #[cold]
    fn part_of_text<'w>(&'w self, reader: &mut Reader<'w>, most: usize) -> Result<Option<Step<'w>>, Error> {
        let start = reader.tokens.offset();
        let text = self.buffer.get(start..self.buffer.floor_char_boundary(start + most)).unwrap_or_default();
        let before_reference = text.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '#').strip_suffix('&');
        let text = before_reference.or(["]]", "]", "\r"].iter().find_map(|end| text.strip_suffix(end))).unwrap_or(text);
        if text.is_empty() {
            return Err(self.too_long_for(start, most));
        }
        let end = start + text.len();
        let Ok(form) = Tokens::new(self.buffer.get(..end).unwrap_or_default(), start).content() else {
            return Ok(None);
        };
        reader.tokens = Tokens::new(&self.buffer, end);
        Ok(Some(Step::Text(Text { raw: text, form })))
    }

    /// Reads on in a CDATA section that has more than `most` bytes, and returns where the part ends. It has no CRLF or
    /// `]]>` in part. A shorter section is left to the reader.
    #[cold]
    fn part_of_cdata(
        &self,
        start: usize,
        cdata: &mut Option<Error>,
        most: usize,
    ) -> Result<Option<(Text<'_>, usize)>, Error> {
        let end = self.buffer.floor_char_boundary(start + most);
        let (is_whole, mut text) = (end == self.buffer.len(), self.buffer.get(start..end).unwrap_or_default());
        let literal = |raw| Text { raw, form: Form::Literal };
        match (text.split_once("]]>"), &cdata) {
            (Some((last, _)), Some(_)) => {
                *cdata = None;
                return Ok(Some((literal(last), start + last.len() + "]]>".len())));
            }
            (Some(_), None) => return Ok(None),
            (None, None) if is_whole => return Ok(None),
            (None, None) => {
                let seen = self.buffer.ceil_char_boundary(start + LOOKAHEAD);
                let unended = [self.buffer.get(..seen).unwrap_or_default(), " "].concat();
                *cdata = Tokens::new(&unended, start).markup().err().map(|fault| self.placed(fault));
                return Ok(cdata.as_ref().map(|_| (literal(""), start + CDATA.len())));
            }
            (None, Some(_)) if is_whole => {}
            (None, Some(_)) => text = ["]]", "]", "\r"].iter().find_map(|end| text.strip_suffix(end)).unwrap_or(text),
        }
        if text.is_empty() { Err(self.too_long(start)) } else { Ok(Some((literal(text), start + text.len()))) }
    }

    fn too_long(&self, start: usize) -> Error {
        self.too_long_for(start, self.limits.token_bytes())
    }

    #[cold]
    fn too_long_for(&self, start: usize, most: usize) -> Error {
        let is_set = most == self.limits.token_bytes();
        let remedy = if is_set { "; raise the limit on token bytes if you expect this size" } else { "" };
        error!(Limit, "{TOO_LONG} {most} bytes, or never ends{remedy}").at(Position::of(&self.buffer, start))
    }

    fn placed(&self, fault: Error) -> Error {
        match fault.position() {
            Some(position) => fault.at(self.in_document(position)),
            None => fault,
        }
    }

    fn in_document(&self, position: Position) -> Position {
        position.moved(Position::of(&self.buffer, self.unread), self.position)
    }
}

/// How far the reader can look when it fails on the markup at the start of `rest`, if all of that is there.
fn extent(rest: &[u8]) -> Option<usize> {
    let kinds: [(&[u8], &[u8]); 3] = [(b"<!--", b"-->"), (b"<![CDATA[", b"]]>"), (b"<?", b"?>")];
    let Some((body, end)) = kinds.into_iter().find_map(|(start, end)| Some((rest.strip_prefix(start)?, end))) else {
        return rest.iter().skip(1).position(|&byte| byte == b'<').map(|length| length + 1);
    };
    body.windows(end.len()).position(|found| found == end).map(|length| rest.len() - body.len() + length + end.len())
}
