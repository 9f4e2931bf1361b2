//! Finding where a Signature goes, and putting it there.

use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

use sealwax_c14n::ns::{DS, MD, SAML, SAMLP, SAMLP1};
use sealwax_c14n::{Document, Element, Error, Event, Writer, error};

use crate::{KeyInfo, PublicKey, base64};

/// Where the Signature goes: it replaces `span`, between `before` and `after`.
pub(super) struct Slot {
    pub(super) span: Range<usize>,
    before: &'static str,
    after: String,
}

/// Follows the content of the Signature's parent.
pub(super) struct SlotSearch {
    name: String,
    depth: usize,
    is_saml: bool,
    start_tag: Range<usize>,
    end_tag: Option<usize>,
    children: usize,
    /// Whether the latest child is one that SAML puts before the Signature.
    is_leading: bool,
    after_leading: Option<usize>,
}

impl SlotSearch {
    pub(super) fn inside(parent: &Element<'_>) -> Self {
        Self {
            name: parent.written_name().into(),
            depth: parent.depth(),
            is_saml: matches!(parent.name().0, SAML | SAMLP | MD | SAMLP1),
            start_tag: parent.span(),
            end_tag: None,
            children: 0,
            is_leading: false,
            after_leading: None,
        }
    }

    /// Takes each event after the parent's start tag.
    pub(super) fn see(&mut self, event: &Event<'_>) -> Result<(), Error> {
        match event {
            _ if self.end_tag.is_some() => {}
            Event::Start(child) if child.depth() == self.depth + 1 => {
                if child.name() == (DS, "Signature") {
                    return Err(error!(Reference, "the element has a Signature already").at(child.position()));
                }
                self.children += 1;
                self.is_leading =
                    (self.children == 1 && child.name() == (SAML, "Issuer")) || child.name() == (SAMLP1, "RespondWith");
            }
            Event::End(tag) if tag.depth() == self.depth + 1 && self.is_leading => {
                self.after_leading = Some(tag.span().end)
            }
            Event::End(tag) if tag.depth() == self.depth => self.end_tag = Some(tag.span().start),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn finish(self, document: &Document<'_>) -> Slot {
        let content = self.start_tag.end;
        if document.as_str().get(self.start_tag).is_some_and(|tag| tag.ends_with("/>")) {
            return Slot { span: content - 2..content, before: ">", after: format!("</{}>", self.name) };
        }
        let offset = if self.is_saml { self.after_leading } else { self.end_tag }.unwrap_or(content);
        Slot { span: offset..offset, before: "", after: String::new() }
    }
}

impl Slot {
    pub(super) fn fill(
        self,
        document: &Document<'_>,
        signed_info: &Document<'_>,
        value: &[u8],
        key: &PublicKey,
    ) -> Result<Vec<u8>, Error> {
        let mut writer = Writer::new();
        writer
            .open("ds:Signature")
            .attribute("xmlns:ds", DS)
            .embed(signed_info)
            .leaf("ds:SignatureValue", base64::encode(value));
        if let Some(certificate) = key.certificate() {
            KeyInfo::write(certificate, &mut writer);
        }
        let text = document.as_str();
        let (head, tail) =
            (text.get(..self.span.start).unwrap_or_default(), text.get(self.span.end..).unwrap_or_default());
        document.encode(&[head, self.before, &ascii(writer.finish()?), &self.after, tail].concat())
    }
}

/// Only an ID or a PrefixList can be other than ASCII. As references, they fit every encoding.
fn ascii(signature: String) -> String {
    if signature.is_ascii() {
        return signature;
    }
    let mut ascii = String::with_capacity(signature.len());
    for c in signature.chars() {
        if c.is_ascii() { ascii.push(c) } else { ascii.push_str(&format!("&#{};", u32::from(c))) }
    }
    ascii
}
