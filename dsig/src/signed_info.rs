//! The fixed grammar of SignedInfo, and the list of transforms.

use alloc::{string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::ns::{DS, EC};
use sealwax_c14n::{Cursor, Document, Element, Error, Limits, Method, Quoted, error, trim};

use crate::{DigestAlgorithm, SignatureAlgorithm, base64};

pub(crate) const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
pub(crate) const EXCLUSIVE: &str = EC;
const EXCLUSIVE_WITH_COMMENTS: &str = "http://www.w3.org/2001/10/xml-exc-c14n#WithComments";
const PSS: &str = "http://www.w3.org/2007/05/xmldsig-more#";
const PSS_WITH_PARAMETERS: &str = "http://www.w3.org/2007/05/xmldsig-more#rsa-pss";
const MGF1: &str = "http://www.w3.org/2007/05/xmldsig-more#MGF1";

pub(crate) struct SignedInfo {
    pub(crate) canonicalization: Method,
    pub(crate) algorithm: SignatureAlgorithm,
    pub(crate) references: Vec<Reference>,
}

#[derive(Clone)]
pub(crate) struct Reference {
    pub(crate) target: Target,
    pub(crate) enveloped: bool,
    pub(crate) canonicalization: Method,
    pub(crate) digest: DigestAlgorithm,
    pub(crate) digest_value: Vec<u8>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Target {
    Document,
    Id(String),
}

impl SignedInfo {
    /// Reads the canonical form, so that what is used is what the signature covers.
    pub(crate) fn parse(canonical: &Document<'_>) -> Result<Self, Error> {
        let limits = canonical.limits();
        let mut reader = canonical.reader();
        let mut children = reader.root()?.children();
        let canonicalization = exclusive_method(children.expect_child((DS, "CanonicalizationMethod"))?, limits)?;
        let algorithm = signature_method(children.expect_child((DS, "SignatureMethod"))?)?;
        let mut references = Vec::new();
        while let Some(child) = children.next_child()? {
            if references.len() >= limits.references() {
                return Err(error!(Limit, "the signature has more than {} references", limits.references()));
            }
            references.push(Reference::parse(child, limits)?);
        }
        if references.is_empty() {
            return Err(error!(Schema, "expected a Reference, found none"));
        }
        reader.finish()?;
        Ok(Self { canonicalization, algorithm, references })
    }
}

impl Reference {
    fn parse(reference: Cursor<'_, '_>, limits: Limits) -> Result<Self, Error> {
        if reference.name() != (DS, "Reference") {
            return Err(error!(Schema, "expected a Reference, found {}", reference.element()));
        }
        let (target, keeps_comments) = target(reference.element())?;
        let mut children = reference.children();
        let transforms = children.next_child()?.filter(|child| child.name() == (DS, "Transforms"));
        let (enveloped, method) = parse_transforms(transforms.ok_or_else(implied_inclusive)?, limits)?;
        let digest = digest_method(children.expect_child((DS, "DigestMethod"))?)?;
        let digest_value = base64::content(children.expect_child((DS, "DigestValue"))?, "DigestValue")?;
        children.expect_end()?;
        let keeps_comments = keeps_comments && method.keeps_comments();
        Ok(Self { target, enveloped, canonicalization: method.with_comments(keeps_comments), digest, digest_value })
    }
}

/// XML Signature 1.1, section 4.4.3.3. Comments reach the transforms only through an XPointer.
fn target(reference: Element<'_>) -> Result<(Target, bool), Error> {
    let uri =
        reference.attribute("URI").ok_or_else(|| error!(Reference, "a Reference has no URI, so it names nothing"))?;
    let between = |start, end| trim(&uri).strip_prefix(start)?.strip_suffix(end);
    let (id, is_xpointer) = match trim(&uri) {
        "" => return Ok((Target::Document, false)),
        "#xpointer(/)" => return Ok((Target::Document, true)),
        uri if uri.starts_with("#xpointer(") => {
            (between("#xpointer(id('", "'))").or(between("#xpointer(id(\"", "\"))")), true)
        }
        uri => (uri.strip_prefix('#'), false),
    };
    match id.filter(|id| Target::can_name(id)) {
        Some(id) => Ok((Target::Id(id.into()), is_xpointer)),
        None => Err(error!(
            Reference,
            "expected a Reference to \"#id\" or \"\" in this document, found {}",
            Quoted::new(&uri)
        )),
    }
}

/// Exclusive canonicalization, with or without the enveloped-signature transform before it.
fn parse_transforms(transforms: Cursor<'_, '_>, limits: Limits) -> Result<(bool, Method), Error> {
    let (mut enveloped, mut method) = (false, None);
    let mut children = transforms.children();
    while let Some(transform) = children.next_child()? {
        if transform.name() != (DS, "Transform") {
            return Err(error!(Schema, "expected a Transform, found {}", transform.element()));
        }
        let uri = transform.element().required_attribute("Algorithm")?;
        let is_enveloped = trim(&uri) == ENVELOPED;
        if method.is_some() || (is_enveloped && enveloped) {
            let uri = Quoted::new(&uri);
            return Err(error!(
                UnsupportedAlgorithm,
                "expected only enveloped-signature and then exclusive c14n, found a further {uri}"
            ));
        }
        if is_enveloped {
            transform.children().expect_end()?;
            enveloped = true;
        } else {
            method = Some(exclusive_method(transform, limits)?);
        }
    }
    Ok((enveloped, method.ok_or_else(implied_inclusive)?))
}

/// XML Signature 1.1, section 4.4.3.2.
fn implied_inclusive() -> Error {
    error!(
        UnsupportedAlgorithm,
        "a Reference has no canonicalization transform, which means inclusive c14n \
         (http://www.w3.org/TR/2001/REC-xml-c14n-20010315); have the signer add {EXCLUSIVE}"
    )
}

/// A CanonicalizationMethod or a Transform, with its InclusiveNamespaces.
pub(crate) fn exclusive_method(element: Cursor<'_, '_>, limits: Limits) -> Result<Method, Error> {
    let method = match trim(&element.element().required_attribute("Algorithm")?) {
        EXCLUSIVE => Method::new(),
        EXCLUSIVE_WITH_COMMENTS => Method::new().with_comments(true),
        other => {
            let other = Quoted::new(other);
            return Err(error!(
                UnsupportedAlgorithm,
                "the algorithm {other} is not supported; have the signer use exclusive c14n ({EXCLUSIVE})"
            ));
        }
    };
    let mut children = element.children();
    let Some(child) = children.next_child()? else { return Ok(method) };
    if child.name() != (EC, "InclusiveNamespaces") {
        return Err(error!(Schema, "expected InclusiveNamespaces, found {}", child.element()));
    }
    let method = method.with_prefix_list(&child.element().attribute("PrefixList").unwrap_or_default(), limits)?;
    child.children().expect_end()?;
    children.expect_end().map(|()| method)
}

fn digest_method(element: Cursor<'_, '_>) -> Result<DigestAlgorithm, Error> {
    let digest = DigestAlgorithm::from_uri(trim(&element.element().required_attribute("Algorithm")?))?;
    element.children().expect_end().map(|()| digest)
}

fn signature_method(element: Cursor<'_, '_>) -> Result<SignatureAlgorithm, Error> {
    let fixed = match trim(&element.element().required_attribute("Algorithm")?) {
        PSS_WITH_PARAMETERS => None,
        uri => Some(SignatureAlgorithm::from_uri(uri)?),
    };
    let mut children = element.children();
    let algorithm = match fixed {
        Some(algorithm) => algorithm,
        None => SignatureAlgorithm::RsaPss(children.next_child()?.map_or(Ok(DigestAlgorithm::Sha256), pss_parameters)?),
    };
    children.expect_end().map(|()| algorithm)
}

/// RFC 9231, section 2.3.9. Only parameters that equal the defaults for their hash are accepted.
fn pss_parameters(parameters: Cursor<'_, '_>) -> Result<DigestAlgorithm, Error> {
    if parameters.name() != (PSS, "RSAPSSParams") {
        return Err(error!(Schema, "expected RSAPSSParams, found {}", parameters.element()));
    }
    let mut digest = DigestAlgorithm::Sha256;
    let mut is_first = true;
    let mut children = parameters.children();
    while let Some(child) = children.next_child()? {
        let is_default = match child.name() {
            (DS, "DigestMethod") if is_first => {
                digest = digest_method(child)?;
                true
            }
            (PSS, "MaskGenerationFunction") => {
                child.element().attribute("Algorithm").is_none_or(|uri| trim(&uri) == MGF1)
                    && child.children().next_child()?.map_or(Ok(digest), digest_method)? == digest
            }
            (PSS, "SaltLength") => trim(&child.text()?).parse() == Ok(digest.output_bytes()),
            (PSS, "TrailerField") => trim(&child.text()?) == "1",
            _ => false,
        };
        if !is_default {
            return Err(error!(
                UnsupportedAlgorithm,
                "RSA-PSS is supported only with MGF1 over the same hash and a salt as long as the hash"
            ));
        }
        is_first = false;
    }
    Ok(digest)
}

impl Target {
    /// IDs need not be NCNames, but must not read as part of an XPointer.
    pub(crate) fn can_name(id: &str) -> bool {
        !id.is_empty() && !id.contains(['(', ')', '\'', '"'])
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Document => f.write_str("the whole document"),
            Self::Id(id) => write!(f, "the ID {}", Quoted::new(id)),
        }
    }
}
