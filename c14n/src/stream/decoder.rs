//! From chunks of bytes to text, with the checks that [`Document`](crate::Document) makes.

use alloc::vec::Vec;

use super::BLOCK;
use crate::document::forbidden;
use crate::encoding::{Declaration, Encoding};
use crate::{Error, ErrorCode, Limits, Position, error, scan};

/// The first text is enough to recognize a web page by, in any encoding.
const LEAST_HEAD: usize = 1040;

/// `Document` makes each check on all of its input before the next, so the first of these that fails is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Check {
    Size,
    Encoding,
    Declaration,
    Characters,
    /// Whatever is done with the text.
    Content,
}

/// The first text that it gives holds the whole XML declaration.
#[doc(hidden)]
#[derive(Debug)]
pub struct Decoder {
    most_bytes: usize,
    bytes: usize,
    encoding: Option<Encoding>,
    /// The head until the encoding is known, and then any part of a character.
    waiting: Vec<u8>,
    position: Position,
    after_cr: bool,
    failure: Option<(Check, Error)>,
}

type Take<'a> = &'a mut dyn FnMut(&str) -> Result<(), Error>;

impl Decoder {
    pub fn new(limits: Limits) -> Self {
        Self {
            most_bytes: limits.input_bytes(),
            bytes: 0,
            encoding: None,
            waiting: Vec::new(),
            position: Position::START,
            after_cr: false,
            failure: None,
        }
    }

    /// Hands text to `take`, until that or a check has failed.
    pub fn push(&mut self, chunk: &[u8], take: Take<'_>) -> Result<(), Error> {
        self.bytes = self.bytes.saturating_add(chunk.len());
        if self.bytes > self.most_bytes {
            let most = self.most_bytes;
            self.fail(
                Check::Size,
                error!(Limit, "the XML has more than {most} bytes; raise the limit if you expect this size"),
            );
        }
        for block in chunk.chunks(BLOCK) {
            if self.encoding.is_some() && self.waiting.is_empty() {
                self.decode(block, false, take);
            } else if self.needs(Check::Encoding) {
                self.waiting.extend_from_slice(block);
                // Only a `>` can end the head, or it would be searched again for each byte.
                let length = self.waiting.len();
                if self.encoding.is_some()
                    || block.contains(&b'>')
                    || !(LEAST_HEAD + block.len()..BLOCK).contains(&length)
                {
                    self.decode_waiting(false, take);
                }
            }
        }
        match &self.failure {
            Some((Check::Size, fault)) => Err(fault.clone()),
            _ => Ok(()),
        }
    }

    pub fn finish(mut self, take: Take<'_>) -> Result<(), Error> {
        self.decode_waiting(true, take);
        self.failure.map_or(Ok(()), |(_, fault)| Err(fault))
    }

    fn decode_waiting(&mut self, is_last: bool, take: Take<'_>) {
        let is_head = self.encoding.is_none();
        if is_head {
            let first_tag_end = self.waiting.iter().take(BLOCK).position(|&byte| byte == b'>');
            // In UTF-16, one more byte may belong to it.
            let length = first_tag_end.map_or(BLOCK, |end| LEAST_HEAD.max(end + 2));
            let Some(head) = self.waiting.get(..length).or(is_last.then_some(&self.waiting)) else { return };
            match Encoding::detect(head) {
                Ok(encoding) => self.encoding = Some(encoding),
                Err(fault) => return self.fail(Check::Encoding, fault),
            }
            let mut rest = core::mem::take(&mut self.waiting);
            let head: Vec<_> = rest.drain(..length.min(rest.len())).collect();
            self.decode_part(&head, false, true, take);
            self.waiting.append(&mut rest);
        }
        let waiting = core::mem::take(&mut self.waiting);
        self.decode(&waiting, is_last, take);
    }

    fn decode(&mut self, bytes: &[u8], is_last: bool, take: Take<'_>) {
        if !bytes.is_empty() {
            self.decode_part(bytes, is_last, false, take);
        }
    }

    fn decode_part(&mut self, bytes: &[u8], is_last: bool, is_head: bool, take: Take<'_>) {
        let Some(encoding) = self.encoding.filter(|_| self.needs(Check::Encoding)) else { return };
        let whole = if is_last { bytes.len() } else { whole_characters(encoding, bytes) };
        let (whole, part) = bytes.split_at_checked(whole).unwrap_or((bytes, &[]));
        self.waiting.extend_from_slice(part);
        let text = match encoding.decode_or_start(whole) {
            Ok(text) => text,
            Err(start) => return self.fail(Check::Encoding, encoding.undecodable(self.after(&start, is_head))),
        };
        if is_head && let Err(fault) = Declaration::read(text.as_bytes()) {
            self.fail(Check::Declaration, fault);
        }
        if self.needs(Check::Characters)
            && let Some((offset, c)) = scan::forbidden_character(&text)
        {
            self.fail(Check::Characters, forbidden(c, self.after(text.get(..offset).unwrap_or_default(), is_head)));
        }
        if self.needs(Check::Content)
            && let Err(fault) = take(&text)
        {
            // The caller's own failure is no verdict on the input, so no more of that is wanted.
            self.fail(if fault.code() == ErrorCode::External { Check::Size } else { Check::Content }, fault);
        }
        self.position = self.after(&text, is_head);
        self.after_cr = text.ends_with('\r') || (text.is_empty() && self.after_cr);
    }

    fn after(&self, text: &str, is_head: bool) -> Position {
        let uncounted = [is_head.then_some('\u{FEFF}'), self.after_cr.then_some('\n')];
        self.position.after(uncounted.into_iter().flatten().find_map(|c| text.strip_prefix(c)).unwrap_or(text))
    }

    /// Whether its failure would still be the one to report.
    fn needs(&self, check: Check) -> bool {
        self.failure.as_ref().is_none_or(|(failed, _)| check < *failed)
    }

    fn fail(&mut self, check: Check, fault: Error) {
        if self.needs(check) {
            self.failure = Some((check, fault));
        }
    }
}

/// The length without a last character that more bytes could complete.
fn whole_characters(encoding: Encoding, bytes: &[u8]) -> usize {
    let pairs = bytes.as_chunks::<2>().0;
    match (encoding, bytes) {
        (Encoding::Utf8, [whole @ .., 0xC0..=0xFF] | [whole @ .., 0xE0..=0xFF, 0x80..0xC0]) => whole.len(),
        (Encoding::Utf8, [whole @ .., 0xF0..=0xFF, 0x80..0xC0, 0x80..0xC0]) => whole.len(),
        (Encoding::Utf16Le, _) => 2 * (pairs.len() - usize::from(matches!(pairs, [.., [_, 0xD8..0xDC]]))),
        (Encoding::Utf16Be, _) => 2 * (pairs.len() - usize::from(matches!(pairs, [.., [0xD8..0xDC, _]]))),
        _ => bytes.len(),
    }
}
