//! Adding a Signature to a document, and changing no other byte.

mod slot;

use alloc::{format, string::String, vec::Vec};

use sealwax_c14n::ns::{DS, EC};
use sealwax_c14n::{Document, Element, Error, Event, Method, Path, Writer, error, trim};

use self::slot::{Slot, SlotSearch};
use crate::digesting::Digesting;
use crate::signed_info::{ENVELOPED, EXCLUSIVE, Reference, Target};
use crate::{Allow, Allowed, AsyncSigningKey, IdAttributes, SignatureAlgorithm, SigningKey, SigningRequest, base64};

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
        let (slot, targets) = self.survey(document)?;
        let method = Method::new().with_prefix_list(&self.prefix_list, document.limits())?;
        let reference = |(target, enveloped)| Reference {
            target,
            enveloped,
            canonicalization: method.clone(),
            digest: algorithm.digest(),
            digest_value: Vec::new(),
        };
        let references: Vec<_> = targets.into_iter().map(reference).collect();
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

    /// In one pass: the slot, and for each signed element its name and whether it holds the slot.
    fn survey(&self, document: &Document<'_>) -> Result<(Slot, Vec<(Target, bool)>), Error> {
        let (mut reader, mut parent, mut search) = (document.reader(), self.parent.matcher(), None::<SlotSearch>);
        let mut signed: Vec<_> = self.signed.iter().map(|path| (path.matcher(), None)).collect();
        while let Some(event) = reader.next_event()? {
            if let Some(search) = &mut search {
                search.see(&event)?;
            }
            match event {
                Event::Start(element) => {
                    if parent.matches(&element)? {
                        search = Some(SlotSearch::inside(&element));
                    }
                    for (matcher, found) in &mut signed {
                        if matcher.matches(&element)? {
                            *found = Some((self.target(&element), element.depth(), element.span().start..usize::MAX));
                        }
                    }
                }
                Event::End(tag) => {
                    let open =
                        signed.iter_mut().flat_map(|(_, found)| found).filter(|(_, depth, _)| *depth == tag.depth());
                    open.for_each(|(.., span)| span.end = span.end.min(tag.span().end));
                }
                _ => {}
            }
        }
        let missing = |path: &Path| error!(Reference, "no element is at {path}");
        parent.expect_found()?;
        let slot = search.ok_or_else(|| missing(&self.parent))?.finish(document);
        let targets = signed.into_iter().zip(&self.signed).map(|((matcher, found), path)| {
            matcher.expect_found()?;
            let (target, _, span) = found.ok_or_else(|| missing(path))?;
            Ok((target?, span.start < slot.span.start && slot.span.start < span.end))
        });
        targets.collect::<Result<_, _>>().map(|targets| (slot, targets))
    }

    fn target(&self, element: &Element<'_>) -> Result<Target, Error> {
        let refuse = |fault| Err(error!(Reference, "{element} cannot be signed: {fault}").at(element.position()));
        match self.ids.of(element).next().as_deref().map(trim) {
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
