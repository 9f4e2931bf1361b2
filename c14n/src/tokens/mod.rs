//! The only module that touches `xmlparser`.
//!
//! `xmlparser` reads comments, CDATA sections, processing instructions and every name that is more
//! than ASCII letters and digits. Character data and attribute values are scanned here, because they
//! must be searched for references anyway, and one search for both ends and references is several
//! times faster than two.
//! [`Document`](crate::Document) has refused all characters that XML cannot hold.

#[cfg(test)]
mod tests;

use core::fmt;

use xmlparser::{Stream, Token, Tokenizer, XmlCharExt};

use crate::text::{self, Form, Text};
use crate::web_page;
use crate::{Error, Position, Quoted, scan};

/// A name as it is written, and its two parts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct QName<'a> {
    pub(crate) written: &'a str,
    pub(crate) prefix: &'a str,
    pub(crate) local: &'a str,
}

/// What follows the name or an attribute in a start tag.
pub(crate) enum InTag<'a> {
    /// `canonical` is ` name="value"`, if the input has it in just that form.
    Attribute {
        name: QName<'a>,
        value: Text<'a>,
        canonical: Option<&'a str>,
    },
    End {
        empty: bool,
    },
}

/// Markup that starts with `<!` or `<?`.
#[derive(Clone)]
pub(crate) enum Markup<'a> {
    Cdata(Text<'a>),
    Comment(Text<'a>),
    Instruction(&'a str, Text<'a>),
}

#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Tokens<'a> {
    pub(crate) fn new(text: &'a str, offset: usize) -> Self {
        Self { text, offset }
    }

    pub(crate) fn text(&self) -> &'a str {
        self.text
    }

    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.offset..).unwrap_or_default()
    }

    /// Whether there was any.
    #[inline]
    pub(crate) fn skip_spaces(&mut self) -> bool {
        let count = self.rest().iter().take_while(|&&byte| scan::is_space(byte)).count();
        self.offset += count;
        count > 0
    }

    /// Reads `<name`.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub(crate) fn start_tag(&mut self) -> Result<QName<'a>, Error> {
        self.offset += 1;
        self.qname()
    }

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub(crate) fn in_tag(&mut self) -> Result<InTag<'a>, Error> {
        let start = self.offset;
        let spaced = self.skip_spaces();
        if self.take(b">") {
            return Ok(InTag::End { empty: false });
        }
        if self.take(b"/>") {
            return Ok(InTag::End { empty: true });
        }
        if !spaced {
            return Err(self.expected("white space, \">\" or \"/>\""));
        }
        let name = self.qname()?;
        self.skip_spaces();
        if !self.take(b"=") {
            return Err(self.expected("\"=\" after the attribute name"));
        }
        self.skip_spaces();
        let value = self.attribute_value()?;
        let source = self.since(start);
        let is_canonical = value.form == Form::Verbatim
            && source.len() == name.written.len() + value.raw.len() + " =\"\"".len()
            && source.starts_with(' ')
            && source.ends_with('"');
        Ok(InTag::Attribute { name, value, canonical: is_canonical.then_some(source) })
    }

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn attribute_value(&mut self) -> Result<Text<'a>, Error> {
        let Some(&quote @ (b'"' | b'\'')) = self.rest().first() else {
            return Err(self.expected("an attribute value in quotes"));
        };
        self.offset += 1;
        let start = self.offset;
        let mut form = Form::Verbatim;
        loop {
            self.skip_to(|b| (b == quote) | (b == b'"') | (b == b'&') | (b == b'<') | (b < b' '));
            match self.rest().first() {
                Some(&byte) if byte == quote => break,
                None | Some(b'<') => return Err(self.expected("the attribute value's closing quote")),
                Some(b'&') => self.reference()?,
                Some(_) => self.offset += 1,
            }
            form = Form::AttributeValue;
        }
        let raw = self.since(start);
        self.offset += 1;
        Ok(Text { raw, form })
    }

    /// Reads `</name>`.
    #[inline]
    pub(crate) fn end_tag(&mut self, name: &str) -> Result<(), Error> {
        let start = self.offset;
        if self.take(b"</") && self.take(name.as_bytes()) {
            self.skip_spaces();
            if self.take(b">") {
                return Ok(());
            }
        }
        self.offset = start;
        Err(self.expected(format_args!("the end tag of {}", Quoted::new(name))))
    }

    /// Reads character data up to the next `<`.
    #[inline]
    pub(crate) fn content(&mut self) -> Result<Form, Error> {
        let start = self.offset;
        let mut form = Form::Verbatim;
        loop {
            self.skip_to(|b| (b == b'<') | (b == b'&') | (b == b'>') | (b == b'\r'));
            match self.rest().first() {
                None | Some(b'<') => return Ok(form),
                Some(b'&') => self.reference()?,
                Some(b'>') if self.since(start).ends_with("]]") => {
                    return Err(self.malformed(self.offset - 2, "text cannot hold \"]]>\"; write \"]]&gt;\""));
                }
                Some(_) => self.offset += 1,
            }
            form = Form::Content;
        }
    }

    /// `xmlparser` would read a reference to a surrogate as U+FFFD.
    fn reference(&mut self) -> Result<(), Error> {
        let Some((_, after)) = self.text.get(self.offset..).and_then(text::reference) else {
            return Err(self.expected("&amp;, &lt;, &gt;, &quot;, &apos; or a reference to an XML character"));
        };
        self.offset = self.text.len() - after.len();
        Ok(())
    }

    pub(crate) fn markup(&mut self) -> Result<Markup<'a>, Error> {
        let (start, rest) = (self.offset, self.rest());
        if rest.starts_with(b"<!DOCTYPE") {
            return Err(
                self.malformed(start, "a DOCTYPE is never accepted, because it can change what the document means")
            );
        }
        let literal = |raw| Text { raw, form: Form::Literal };
        // The range starts at a `<`, so it is in bounds and on a character boundary.
        let (markup, span) = match Tokenizer::from_fragment(self.text, start..self.text.len()).next() {
            Some(Ok(Token::Cdata { text, span })) => (Markup::Cdata(literal(text.as_str())), span),
            Some(Ok(Token::Comment { text, span })) => (Markup::Comment(literal(text.as_str())), span),
            Some(Ok(Token::ProcessingInstruction { target, content, span }))
                if !target.contains(':')
                    && !target.eq_ignore_ascii_case("xml")
                    && content.is_none_or(|content| content.start() > target.end()) =>
            {
                (Markup::Instruction(target.as_str(), literal(content.map_or("", |content| content.as_str()))), span)
            }
            _ if rest.starts_with(b"<!--") => return Err(self.expected("a comment that ends with its first \"--\"")),
            _ if rest.starts_with(b"<!") => return Err(self.expected("a comment or a complete CDATA section")),
            _ => return Err(self.expected("<?target data?>, with a target that has no colon and is not \"xml\"")),
        };
        self.offset = span.end();
        Ok(markup)
    }

    /// A shortcut for names of ASCII letters and digits, which nearly all are. It refuses nothing itself.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn qname(&mut self) -> Result<QName<'a>, Error> {
        let (start, rest) = (self.offset, self.rest());
        let first = word(rest);
        let mut local = if first > 0 && rest.get(first) == Some(&b':') { first + 1 } else { 0 };
        let end = if local > 0 { local + word(rest.get(local..).unwrap_or_default()) } else { first };
        if end > local && matches!(rest.get(end), Some(b' ' | b'=' | b'>' | b'/')) {
            self.offset += end;
        } else {
            local = self.any_qname()?;
        }
        let written = self.since(start);
        let (prefix, local) = (written.get(..local.saturating_sub(1)), written.get(local..));
        Ok(QName { written, prefix: prefix.unwrap_or_default(), local: local.unwrap_or_default() })
    }

    /// Returns where in the name its local part starts.
    fn any_qname(&mut self) -> Result<usize, Error> {
        let start = self.offset;
        let mut stream = Stream::from_substr(self.text, start..self.text.len());
        match stream.consume_qname() {
            // `xmlparser` reads `:a` as `a`.
            Ok((_, local)) if !self.rest().starts_with(b":") => {
                self.offset = stream.pos();
                Ok(local.start() - start)
            }
            _ => Err(self.expected("a name, with at most one colon inside it")),
        }
    }

    #[inline]
    pub(crate) fn take(&mut self, expected: &[u8]) -> bool {
        let found = self.rest().starts_with(expected);
        if found {
            self.offset += expected.len();
        }
        found
    }

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn skip_to(&mut self, wanted: impl Fn(u8) -> bool) {
        self.offset += scan::find(self.rest(), wanted);
    }

    /// Offsets only ever rest beside ASCII bytes or at the ends of names, so the slice exists.
    #[inline]
    pub(crate) fn since(&self, start: usize) -> &'a str {
        self.text.get(start..self.offset).unwrap_or_default()
    }

    #[cold]
    pub(crate) fn expected(&self, what: impl fmt::Display) -> Error {
        let rest = self.text.get(self.offset..).unwrap_or_default();
        let found = rest.get(..rest.floor_char_boundary(24)).unwrap_or_default();
        if found.is_empty() {
            return self
                .malformed(self.offset, format_args!("expected {what}, but the input ends; it may be cut short"));
        }
        self.malformed(self.offset, format_args!("expected {what}, found {}", Quoted::new(found)))
    }

    #[cold]
    pub(crate) fn malformed(&self, offset: usize, message: impl fmt::Display) -> Error {
        self.locate(offset, web_page::or_malformed(self.text, &message))
    }

    #[cold]
    pub(crate) fn locate(&self, offset: usize, error: Error) -> Error {
        error.at(Position::of(self.text, offset))
    }
}

/// The length of an ASCII letter and the ASCII letters and digits after it, or 0. Names are too short for vectors.
#[cfg_attr(not(target_family = "wasm"), inline(always))]
fn word(bytes: &[u8]) -> usize {
    #[expect(clippy::indexing_slicing, reason = "it is evaluated by the compiler")]
    static IN_WORD: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0);
        while byte < table.len() {
            table[byte] = (byte as u8).is_ascii_alphanumeric();
            byte += 1;
        }
        table
    };
    let end = || bytes.iter().position(|&byte| IN_WORD.get(usize::from(byte)) != Some(&true)).unwrap_or(bytes.len());
    if bytes.first().is_some_and(u8::is_ascii_alphabetic) { end() } else { 0 }
}

/// Namespaces in XML 1.0, production 4.
pub(crate) fn is_ncname(name: &str) -> bool {
    name.starts_with(|c: char| c.is_xml_name_start()) && name.chars().all(|c| c != ':' && c.is_xml_name())
}
