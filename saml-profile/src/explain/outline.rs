//! A bounded list of a document's elements and signatures, for drawing. Nothing is decided by it.

use alloc::{format, string::String, vec::Vec};
use core::{num::NonZeroUsize, ops::Range};

use sealwax_c14n::ns::{DS, SAML, SAMLP};
use sealwax_c14n::{Document, Element, Error, Event, ID_ATTRIBUTES, Path, trim};

use super::clipped;

/// Past these, an element is drawn only if it is a Response, an Assertion or a Signature.
const MOST_NODES: usize = 1000;
const MOST_SIBLINGS: usize = 50;
const MOST_LANDMARKS: usize = 100;
const MOST_SIGNATURES: usize = 8;
const MOST_CHARACTERS: usize = 120;

#[derive(Clone)]
pub(super) struct Node {
    pub(super) depth: usize,
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) id: Option<String>,
    /// The Name of an Attribute, and the like.
    pub(super) label: Option<String>,
    pub(super) text: String,
    pub(super) span: Range<usize>,
    /// Its descendants that are not drawn.
    pub(super) omitted: usize,
    pub(super) coverage: Coverage,
    /// The number of the signature that gives it that coverage, or that it is.
    pub(super) signature: Option<usize>,
    pub(super) warning: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Response,
    Assertion,
    EncryptedAssertion,
    Signature,
    SignaturePart,
    Advice,
    Other,
}

/// From the weakest to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coverage {
    Unsigned,
    /// A Signature element, which cannot cover itself.
    Signature,
    /// A Reference names it, in a signature that is not known to hold.
    Claimed,
    /// A trusted signature holds for it, but it is not where a verifier looks.
    Displaced,
    Verified,
}

impl Coverage {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Unsigned => "unsigned",
            Self::Signature => "signature",
            Self::Claimed => "claimed",
            Self::Displaced => "displaced",
            Self::Verified => "verified",
        }
    }
}

/// A Signature element, and what it says whether or not that is supported.
pub(super) struct Site {
    pub(super) path: Path,
    /// Where its start tag, and its parent's, stand.
    pub(super) offset: usize,
    pub(super) parent: Option<usize>,
    pub(super) declared: Declared,
}

#[derive(Clone, Default)]
pub(super) struct Declared {
    pub(super) canonicalization: Option<String>,
    pub(super) algorithm: Option<String>,
    pub(super) references: Vec<DeclaredReference>,
}

#[derive(Clone, Default)]
pub(super) struct DeclaredReference {
    pub(super) uri: Option<String>,
    pub(super) transforms: Vec<String>,
    pub(super) digest: Option<String>,
}

#[derive(Default)]
pub(super) struct Outline {
    pub(super) nodes: Vec<Node>,
    pub(super) sites: Vec<Site>,
    /// With those past the limit.
    pub(super) signature_count: usize,
    /// Where the document stops being well-formed.
    pub(super) fault: Option<Error>,
    open: Vec<Open>,
    landmarks: usize,
}

struct Open {
    offset: usize,
    children: usize,
    is_drawn: bool,
    /// The nearest node that is drawn: this element's or an ancestor's.
    node: usize,
    /// The parts of a signature are reported elsewhere.
    hides_children: bool,
}

impl Outline {
    pub(super) fn of(document: &Document<'_>) -> Self {
        let mut outline = Self::default();
        outline.fault = outline.read(document).err();
        outline
    }

    fn read(&mut self, document: &Document<'_>) -> Result<(), Error> {
        let mut reader = document.reader();
        while let Some(event) = reader.next_event()? {
            if let Event::Start(element) = event {
                self.start(element);
                continue;
            }
            let drawn = self.open.last().filter(|open| open.is_drawn).map(|open| open.node);
            match (event, drawn.and_then(|node| self.nodes.get_mut(node))) {
                (Event::End(tag), Some(node)) => {
                    node.span.end = tag.span().end;
                    let is_base64 = node.role == Role::SignaturePart || node.name.ends_with("CipherValue");
                    node.text = clipped(trim(&node.text), if is_base64 { 16 } else { MOST_CHARACTERS });
                }
                (Event::Text(text), Some(node)) if node.text.len() <= 4 * MOST_CHARACTERS && !text.is_whitespace() => {
                    node.text.push_str(&clipped(&text.decode(), 4 * MOST_CHARACTERS));
                }
                (Event::Comment(_), Some(node)) if !node.text.is_empty() => {
                    node.warning = Some("a comment divides this text; a careless reader would take only the start");
                }
                _ => {}
            }
            if matches!(event, Event::End(_)) {
                self.open.pop();
            }
        }
        Ok(())
    }

    fn start(&mut self, element: Element<'_>) {
        let role = match element.name() {
            (SAMLP, "Response") => Role::Response,
            (SAML, "Assertion") => Role::Assertion,
            (SAML, "EncryptedAssertion") => Role::EncryptedAssertion,
            (SAML, "Advice") => Role::Advice,
            (DS, "SignedInfo" | "SignatureValue" | "KeyInfo") => Role::SignaturePart,
            (DS, "Signature") => Role::Signature,
            _ => Role::Other,
        };
        let (mut node, mut is_drawn) = (0, true);
        if let Some(parent) = self.open.last_mut() {
            parent.children += 1;
            node = parent.node;
            is_drawn = parent.is_drawn && !parent.hides_children && parent.children <= MOST_SIBLINGS;
        }
        let is_landmark = !matches!(role, Role::SignaturePart | Role::Advice | Role::Other);
        self.landmarks += usize::from(is_landmark);
        let is_site = role == Role::Signature && self.note_signature(element);
        let is_landmark = is_site || (is_landmark && self.landmarks <= MOST_LANDMARKS);
        is_drawn = is_landmark || (is_drawn && self.nodes.len() < MOST_NODES);
        if is_drawn {
            node = self.nodes.len();
            self.nodes.push(Node::new(element, role));
        } else if let Some(ancestor) = self.nodes.get_mut(node) {
            ancestor.omitted += 1;
        }
        let hides_children = role == Role::SignaturePart;
        self.open.push(Open { offset: element.span().start, children: 0, is_drawn, node, hides_children });
    }

    /// Returns whether it is within the limit.
    fn note_signature(&mut self, signature: Element<'_>) -> bool {
        self.signature_count += 1;
        if self.signature_count > MOST_SIGNATURES {
            return false;
        }
        let places = self.open.iter().filter_map(|open| NonZeroUsize::new(open.children));
        self.sites.push(Site {
            path: places.fold(Path::root(), Path::nth_child),
            offset: signature.span().start,
            parent: self.open.last().map(|parent| parent.offset),
            declared: Declared::read(signature),
        });
        true
    }
}

impl Node {
    fn new(element: Element<'_>, role: Role) -> Self {
        let id = ID_ATTRIBUTES.into_iter().find_map(|(namespace, local)| element.attribute_in(namespace, local));
        let label = ["Name", "Value", "Algorithm", "entityID"].into_iter().find_map(|name| element.attribute(name));
        let is_lookalike = role == Role::Other
            && matches!(element.name().1, "Response" | "Assertion" | "Signature")
            && !element.name().0.starts_with("urn:oasis:names:tc:SAML:1.0:");
        Self {
            depth: element.depth(),
            name: clipped(element.written_name(), MOST_CHARACTERS),
            role,
            id: id.map(|id| clipped(trim(&id), MOST_CHARACTERS)),
            label: label.map(|label| clipped(&label, MOST_CHARACTERS)),
            text: String::new(),
            span: element.span().start..usize::MAX,
            omitted: 0,
            coverage: if role == Role::Signature { Coverage::Signature } else { Coverage::Unsigned },
            signature: None,
            warning: is_lookalike
                .then_some("it has the name, but not the namespace, of a SAML 2.0 or signature element"),
        }
    }

    /// Whether a Reference with this URI names it.
    pub(super) fn is_named_by(&self, uri: &str) -> bool {
        let by_id = |id: &String| uri.strip_prefix('#') == Some(id) || uri == format!("#xpointer(id('{id}'))");
        (self.depth == 1 && matches!(uri, "" | "#xpointer(/)")) || self.id.as_ref().is_some_and(by_id)
    }
}

impl Declared {
    /// Reads as far as it can. The outline's own pass reports XML that is not well-formed.
    fn read(signature: Element<'_>) -> Self {
        let mut declared = Self::default();
        let _ = signature.bookmark().read(|signature| {
            signature.children().expect_child((DS, "SignedInfo"))?.for_each_event(|event| {
                if let Event::Start(element) = event {
                    declared.note(element);
                }
                Ok(())
            })
        });
        declared
    }

    fn note(&mut self, element: Element<'_>) {
        let value = |name| element.attribute(name).map(|value| clipped(trim(&value), MOST_CHARACTERS + 1));
        let has_room = self.references.len() < element.limits().references();
        match (element.name(), self.references.last_mut()) {
            ((DS, "CanonicalizationMethod"), None) => self.canonicalization = value("Algorithm"),
            ((DS, "SignatureMethod"), None) => self.algorithm = value("Algorithm"),
            ((DS, "Reference"), _) if has_room => {
                self.references.push(DeclaredReference { uri: value("URI"), ..DeclaredReference::default() });
            }
            ((DS, "Transform"), Some(last)) if last.transforms.len() < 8 => last.transforms.extend(value("Algorithm")),
            ((DS, "DigestMethod"), Some(last)) => last.digest = value("Algorithm"),
            _ => {}
        }
    }
}
