//! Adding a Signature to a document, and changing no other byte.

use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

use sealwax_c14n::ns::{DS, EC, MD, SAML, SAMLP, SAMLP1};
use sealwax_c14n::{Bookmark, Cursor, Document, Error, Event, Method, Path, Writer, error, trim};

use crate::digesting::Digesting;
use crate::signed_info::{ENVELOPED, EXCLUSIVE, Reference, Target};
use crate::{
    Allow, Allowed, AsyncSigningKey, IdAttributes, KeyInfo, PublicKey, SignatureAlgorithm, SigningKey, SigningRequest,
    base64,
};

/// What to sign, and where the Signature goes.
///
/// In a SAML element it goes where the schema has it: after the Issuer or RespondWith, or else first.
/// In a SAML 1.1 assertion and any other element it goes last. Digests use the signature's hash.
///
/// ```
/// use sealwax_dsig::{Document, Error, Path, Signer, SigningKey};
///
/// fn sign_root(xml: &[u8], key: &dyn SigningKey) -> Result<Vec<u8>, Error> {
///     Signer::enveloped(Path::root()).sign(&Document::new(xml)?, key)
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Signer {
    parent: Path,
    signed: Vec<Path>,
    prefix_list: String,
    ids: IdAttributes,
    allowed: Allowed,
}

/// Where the Signature goes: it replaces `span`, between `before` and `after`.
struct Slot {
    span: Range<usize>,
    before: &'static str,
    after: String,
}

impl Signer {
    /// Signs the element at `signed` with a Signature among its children. Only the root may lack an ID.
    pub fn enveloped(signed: Path) -> Self {
        Self::detached(signed.clone(), [signed])
    }

    /// Signs each element in `signed` with one Signature, which becomes a child of `parent`.
    pub fn detached(parent: Path, signed: impl IntoIterator<Item = Path>) -> Self {
        let signed = signed.into_iter().collect();
        Self { parent, signed, prefix_list: String::new(), ids: IdAttributes::default(), allowed: Allowed::default() }
    }

    /// Also signs these prefixes' declarations, such as the `xs` in `xsi:type="xs:string"`.
    #[must_use]
    pub fn with_prefix_list(mut self, list: impl Into<String>) -> Self {
        self.prefix_list = list.into();
        self
    }

    /// Sets which attributes are IDs.
    #[must_use]
    pub fn with_id_attributes(mut self, ids: IdAttributes) -> Self {
        self.ids = ids;
        self
    }

    /// Adds opt-ins, without which SHA-1 and small keys do not sign.
    #[must_use]
    pub fn allowing(mut self, allows: impl IntoIterator<Item = Allow>) -> Self {
        self.allowed = allows.into_iter().fold(self.allowed, Allowed::with);
        self
    }

    /// Returns the document with its Signature, in the encoding that it had.
    pub fn sign(&self, document: &Document<'_>, key: &(impl SigningKey + ?Sized)) -> Result<Vec<u8>, Error> {
        let (slot, signed_info) = self.prepare(document, key.algorithm())?;
        let value = SigningRequest::new(signed_info.as_str().as_bytes(), self.allowed).sign(key)?;
        slot.fill(document, &signed_info, &value, key.public_key())
    }

    /// Signs as [`sign`](Self::sign) does, with a key that answers later.
    pub async fn sign_async(&self, document: &Document<'_>, key: &impl AsyncSigningKey) -> Result<Vec<u8>, Error> {
        let (slot, signed_info) = self.prepare(document, key.algorithm())?;
        let value = SigningRequest::new(signed_info.as_str().as_bytes(), self.allowed).sign_async(key).await?;
        slot.fill(document, &signed_info, &value, key.public_key())
    }

    /// The slot and the canonical SignedInfo.
    fn prepare(
        &self,
        document: &Document<'_>,
        algorithm: SignatureAlgorithm,
    ) -> Result<(Slot, Document<'static>), Error> {
        if !(1..=document.limits().references()).contains(&self.signed.len()) {
            return Err(error!(Config, "name from 1 to {} elements to sign", document.limits().references()));
        }
        let slot = with_element(document, &self.parent, |parent| Slot::inside(document, parent))?;
        let method = Method::new().with_prefix_list(&self.prefix_list, document.limits())?;
        let reference = |element: Bookmark<'_>| {
            element.read(|element| {
                Ok(Reference {
                    target: self.target(&element)?,
                    enveloped: element.skip().map(|span| span.start < slot.span.start && slot.span.start < span.end)?,
                    canonicalization: method.clone(),
                    digest: algorithm.digest(),
                    digest_value: Vec::new(),
                })
            })
        };
        let references =
            self.signed.iter().map(|path| with_element(document, path, reference)).collect::<Result<Vec<_>, _>>()?;
        let digested = Digesting {
            document,
            ids: &self.ids,
            references: &references,
            signature: None,
            expected: &self.signed,
            room: 0.into(),
        }
        .run(None)?;

        let mut writer = Writer::new();
        writer.open("ds:SignedInfo").attribute("xmlns:ds", DS);
        writer.open("ds:CanonicalizationMethod").attribute("Algorithm", EXCLUSIVE).close();
        writer.open("ds:SignatureMethod").attribute("Algorithm", algorithm.uri()).close();
        for (reference, digested) in references.iter().zip(digested) {
            write_reference(&mut writer, reference, &digested.digest);
        }
        let written = Document::from_text(writer.finish()?, document.limits().with_input_bytes(usize::MAX))?;
        let canonical = written.reader().root()?.canonicalize(&Method::new(), String::new())?;
        Ok((slot, Document::from_text(canonical, written.limits())?))
    }

    fn target(&self, element: &Cursor<'_, '_>) -> Result<Target, Error> {
        let element = element.element();
        let refuse = |fault| Err(error!(Reference, "{element} cannot be signed: {fault}").at(element.position()));
        match self.ids.of(&element).next().as_deref().map(trim) {
            Some(id) if Target::can_name(id) => Ok(Target::Id(id.into())),
            Some(_) => refuse("its ID is empty, or has quotes or brackets"),
            None if element.depth() == 1 => Ok(Target::Document),
            None => refuse("give it an ID attribute"),
        }
    }
}

fn write_reference(writer: &mut Writer, reference: &Reference, digest: &[u8]) {
    let uri = match &reference.target {
        Target::Document => String::new(),
        Target::Id(id) => format!("#{id}"),
    };
    writer.open("ds:Reference").attribute("URI", uri).open("ds:Transforms");
    if reference.enveloped {
        writer.open("ds:Transform").attribute("Algorithm", ENVELOPED).close();
    }
    writer.open("ds:Transform").attribute("Algorithm", EXCLUSIVE);
    let prefixes: Vec<_> = reference.canonicalization.prefixes().collect();
    if !prefixes.is_empty() {
        writer
            .open("ec:InclusiveNamespaces")
            .attribute("xmlns:ec", EC)
            .attribute("PrefixList", prefixes.join(" "))
            .close();
    }
    writer.close().close().open("ds:DigestMethod").attribute("Algorithm", reference.digest.uri()).close();
    writer.leaf("ds:DigestValue", base64::encode(digest)).close();
}

/// Hands the one element at `path` to `read`.
fn with_element<T>(
    document: &Document<'_>,
    path: &Path,
    read: impl Fn(Bookmark<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let (mut matcher, mut reader, mut found) = (path.matcher(), document.reader(), None);
    while let Some(event) = reader.next_event()? {
        if let Event::Start(element) = event
            && matcher.matches(&element)?
        {
            found = Some(read(element.bookmark())?);
        }
    }
    matcher.expect_found()?;
    found.ok_or_else(|| error!(Reference, "no element is at {path}"))
}

impl Slot {
    fn inside(document: &Document<'_>, parent: Bookmark<'_>) -> Result<Self, Error> {
        parent.read(|parent| {
            let (start_tag, name) = (parent.element().span(), String::from(parent.element().written_name()));
            let is_saml = matches!(parent.name().0, SAML | SAMLP | MD | SAMLP1);
            let (mut after_leading, mut end_tag) = (None, 0..0);
            let (depth, mut children, mut is_leading) = (parent.element().depth(), 0, false);
            parent.for_each_event(|event| {
                match event {
                    Event::Start(child) if child.depth() == depth + 1 => {
                        if child.name() == (DS, "Signature") {
                            return Err(error!(Reference, "the element has a Signature already").at(child.position()));
                        }
                        children += 1;
                        is_leading = (children == 1 && child.name() == (SAML, "Issuer"))
                            || child.name() == (SAMLP1, "RespondWith");
                    }
                    Event::End(tag) if tag.depth() == depth + 1 && is_leading => after_leading = Some(tag.span().end),
                    Event::End(tag) => end_tag = tag.span(),
                    _ => {}
                }
                Ok(())
            })?;
            if document.as_str().get(start_tag.clone()).is_some_and(|tag| tag.ends_with("/>")) {
                return Ok(Self { span: start_tag.end - 2..start_tag.end, before: ">", after: format!("</{name}>") });
            }
            let offset = if is_saml { after_leading.unwrap_or(start_tag.end) } else { end_tag.start };
            Ok(Self { span: offset..offset, before: "", after: String::new() })
        })
    }

    fn fill(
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
        document.encode(&[head, self.before, &ascii(&writer.finish()?), &self.after, tail].concat())
    }
}

/// Only an ID or a PrefixList can be other than ASCII. As references, they fit every encoding.
fn ascii(signature: &str) -> String {
    let mut ascii = String::with_capacity(signature.len());
    for c in signature.chars() {
        if c.is_ascii() { ascii.push(c) } else { ascii.push_str(&format!("&#{};", u32::from(c))) }
    }
    ascii
}
