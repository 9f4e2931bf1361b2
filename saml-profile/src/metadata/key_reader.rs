//! Reading a KeyDescriptor from its events.
//!
//! Its KeyInfo is copied, and read as a small document of its own. A fault in that costs no count of lines from the
//! aggregate's start.

use alloc::string::String;
use core::mem;

use sealwax_c14n::{
    Canonicalizer, Cursor, Document, Element, Error, Event, Limits, Method, Quoted, error, ns::DS, trim,
};
use sealwax_dsig::KeyInfo;

use super::role::{KeyUses, Role};

/// What one KeyDescriptor leaves for the next.
#[derive(Default)]
pub(super) struct KeyCopies {
    /// How many bytes all copies have had.
    pub(super) written: usize,
    /// Most entities list one certificate twice, once for each use.
    latest: Option<(String, KeyInfo)>,
    spare: String,
}

pub(super) struct KeyReader {
    depth: usize,
    limits: Limits,
    uses: Result<KeyUses, Error>,
    copy: Option<Canonicalizer<String>>,
    is_copying: bool,
}

impl KeyReader {
    pub(super) fn new(descriptor: Element<'_>) -> Self {
        let uses = match descriptor.attribute("use").as_deref().map_or("", trim) {
            "" => Ok(KeyUses { signs: true, encrypts: true }),
            "signing" => Ok(KeyUses { signs: true, encrypts: false }),
            "encryption" => Ok(KeyUses { signs: false, encrypts: true }),
            other => Err(error!(Schema, "expected the use signing or encryption, found {}", Quoted::new(other))),
        };
        Self { depth: descriptor.depth(), limits: descriptor.limits(), uses, copy: None, is_copying: false }
    }

    #[inline]
    pub(super) fn take(&mut self, event: &Event<'_>, copies: &mut KeyCopies) -> Result<(), Error> {
        if let Event::Start(child) = event
            && self.copy.is_none()
            && (child.depth(), child.name()) == (self.depth + 1, (DS, "KeyInfo"))
        {
            copies.spare.clear();
            self.copy =
                Some(Canonicalizer::new(Method::new(), mem::take(&mut copies.spare), self.limits.token_bytes()));
            self.is_copying = true;
        }
        let Some(copy) = self.copy.as_mut().filter(|_| self.is_copying) else { return Ok(()) };
        self.is_copying = !matches!(event, Event::End(tag) if tag.depth() == self.depth + 1);
        let (before, written) = (copy.written(), copy.write(event));
        copies.written = copies.written.saturating_add(copy.written() - before);
        written
    }

    pub(super) fn add_to(self, role: &mut Role, copies: &mut KeyCopies) -> Result<(), Error> {
        let uses = self.uses?;
        let xml = self.copy.ok_or_else(|| error!(Schema, "its KeyDescriptor has no KeyInfo"))?.finish()?;
        let limits = self.limits.with_input_bytes(usize::MAX);
        let (key_info, spare) = match copies.latest.take() {
            Some((latest, key_info)) if latest == xml => (key_info, latest),
            other => (read(&xml, limits, KeyInfo::read)?, other.map(|(latest, _)| latest).unwrap_or_default()),
        };
        let added = role.add_keys(&key_info, uses);
        let added = added.or_else(|fault| read(&xml, limits, expect_signature_namespace).and(Err(fault)));
        (copies.latest, copies.spare) = (Some((xml, key_info)), spare);
        added
    }
}

fn read<T>(xml: &str, limits: Limits, read: fn(Cursor<'_, '_>) -> Result<T, Error>) -> Result<T, Error> {
    read(Document::from_text(xml, limits)?.reader().root()?)
}

/// The schema takes any element of another namespace for an extension.
fn expect_signature_namespace(key_info: Cursor<'_, '_>) -> Result<(), Error> {
    const NAMES: [&str; 4] = ["X509Data", "X509Certificate", "KeyValue", "RSAKeyValue"];
    key_info.for_each_event(|event| match event {
        Event::Start(element) if element.name().0 != DS && NAMES.contains(&element.name().1) => {
            Err(error!(Profile, "in its KeyInfo, {element} is in the wrong namespace; it must be in {DS}"))
        }
        _ => Ok(()),
    })
}
