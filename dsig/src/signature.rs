//! Looking ahead to the Signature element, whose parameters are needed before digesting can start.

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Canonicalizer, Cursor, Document, Error, ErrorCode, Event, Limits, Method, Path, error, ns::DS};

use crate::signed_info::{SignedInfo, exclusive_method};
use crate::{KeyInfo, base64};

/// Nothing here is trusted until a key has been found that made `value` over `canonical`.
pub(crate) struct Signature {
    /// Where its start tag is. The enveloped transform removes that element and no other.
    pub(crate) offset: usize,
    /// The canonical SignedInfo.
    pub(crate) canonical: Document<'static>,
    /// Parsed from `canonical`.
    pub(crate) signed_info: SignedInfo,
    pub(crate) value: Vec<u8>,
}

impl Signature {
    /// XML Signature 1.1, section 4.2: SignedInfo, SignatureValue, KeyInfo?, Object*.
    pub(crate) fn read(document: &Document<'_>, path: &Path) -> Result<Self, Error> {
        let limits = document.limits();
        at_signature(document, path, |signature| {
            let offset = signature.element().span().start;
            let mut children = signature.children();
            let element = children.expect_child((DS, "SignedInfo"))?;
            let method = element.bookmark().read(|signed_info| {
                exclusive_method(signed_info.children().expect_child((DS, "CanonicalizationMethod"))?, limits)
            })?;
            let canonical = Document::from_canonical(canonical_form(element, &method, limits)?, limits);
            let signed_info = SignedInfo::parse(&canonical).map_err(|fault| {
                // Its position is one in the canonical form, which the reader of the message has not seen.
                Error::new(fault.code(), format_args!("in SignedInfo, {}", fault.message()))
                    .at(document.position(offset))
            })?;
            if signed_info.canonicalization != method {
                return Err(error!(
                    Schema,
                    "the canonical SignedInfo names another canonicalization than the one that made it"
                ));
            }
            let value = base64::content(children.expect_child((DS, "SignatureValue"))?, "SignatureValue")?;
            let mut is_first = true;
            while let Some(child) = children.next_child()? {
                let child = child.element();
                if !(child.name() == (DS, "Object") || (child.name() == (DS, "KeyInfo") && is_first)) {
                    return Err(
                        error!(Schema, "expected one KeyInfo and then Objects, found {child}").at(child.position())
                    );
                }
                is_first = false;
            }
            Ok(Self { offset, canonical, signed_info, value })
        })
    }
}

/// This is held before anything is authenticated, so its bound does not grow with the document.
fn canonical_form(signed_info: Cursor<'_, '_>, method: &Method, limits: Limits) -> Result<String, Error> {
    const BYTES_PER_REFERENCE: usize = 16 * 1024;
    let most = limits.output_bytes(0).saturating_add(limits.references().saturating_mul(BYTES_PER_REFERENCE));
    let mut canonicalizer = Canonicalizer::new(method.clone(), String::with_capacity(1024), most);
    signed_info.for_each_event(|event| canonicalizer.write(&event))?;
    canonicalizer.finish()
}

impl KeyInfo {
    /// The unsigned KeyInfo of the signature at `path`: what the document claims about its signer.
    /// It is empty if the signature has none.
    pub fn claimed_by_signature(document: &Document<'_>, path: &Path) -> Result<Self, Error> {
        at_signature(document, path, |signature| {
            let mut children = signature.children();
            while let Some(child) = children.next_child()? {
                if child.name() == (DS, "KeyInfo") {
                    return Self::read(child);
                }
            }
            Ok(Self::default())
        })
    }
}

/// Stops at the first match. The digesting pass checks that there is no second.
fn at_signature<T>(
    document: &Document<'_>,
    path: &Path,
    read: impl FnOnce(Cursor<'_, '_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut matcher = path.matcher();
    let mut reader = document.reader();
    while let Some(event) = reader.next_event()? {
        if let Event::Start(element) = event
            && matcher.matches(&element)?
        {
            if element.name() != (DS, "Signature") {
                return Err(error!(Unsigned, "expected a Signature at {path}, found {element}").at(element.position()));
            }
            return element.bookmark().read(read);
        }
    }
    let missing = matcher.expect_found().err().map(|fault| String::from(fault.message())).unwrap_or_default();
    Err(Error::new(ErrorCode::Unsigned, format_args!("expected a signature, but {missing}; have the sender sign it")))
}
