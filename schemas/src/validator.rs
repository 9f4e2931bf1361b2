//! Walking the tables as events arrive.

use alloc::{collections::BTreeMap, string::String, vec::Vec};

use sealwax_c14n::{Attribute, Document, Element, Error, Event, is_id_attribute, ns, trim};

use crate::faults;
use crate::grammar::{Declaration, State};
use crate::tables::{FORBIDDEN, ROOTS};

/// Checks that a whole document is well-formed and is one valid message, as [`Validator`] defines it.
///
/// The error has the position of the fault.
///
/// ```
/// let xml = b"<NameID xmlns='urn:oasis:names:tc:SAML:2.0:assertion'>alice</NameID>";
/// sealwax_schemas::validate(&sealwax_c14n::Document::new(xml)?)?;
/// # Ok::<(), sealwax_c14n::Error>(())
/// ```
pub fn validate(document: &Document<'_>) -> Result<(), Error> {
    let mut validator = Validator::new();
    let mut reader = document.reader();
    // Text has no span of its own, and is reported at the end of the tag before it.
    let mut tag_end = 0;
    while let Some(event) = reader.next_event()? {
        let span = match &event {
            Event::Start(element) => element.span(),
            Event::End(tag) => tag.span(),
            Event::Instruction(instruction) => instruction.span(),
            Event::Text(_) | Event::Comment(_) => tag_end..tag_end,
        };
        validator.check(&event).map_err(|error| error.at(document.position(span.start)))?;
        tag_end = span.end;
    }
    Ok(())
}

/// Checks messages against the schemas, one event at a time.
///
/// The first start tag, at any depth of its reader, may be one of these. The caller checks which it is.
///
/// - `samlp:Response`, `samlp:AuthnRequest`, `samlp:LogoutRequest`, `samlp:LogoutResponse`
/// - `saml:Assertion`, `saml:NameID`, `saml:Attribute`
/// - `md:EntityDescriptor`, `md:EntitiesDescriptor`
/// - `samlp1:Response`, `saml1:Assertion`, `ds:Signature`
///
/// A message is valid once its end tag has passed. The validator then takes another, from any document,
/// and IDs must be unique across all of them. That is how decrypted content is checked.
///
/// ```
/// use sealwax_c14n::Document;
///
/// let document = Document::new(b"<list><NameID xmlns='urn:oasis:names:tc:SAML:2.0:assertion'/></list>")?;
/// let mut validator = sealwax_schemas::Validator::new();
/// let mut reader = document.reader();
/// let mut children = reader.root()?.children();
/// while let Some(child) = children.next_child()? {
///     child.for_each_event(|event| validator.check(&event))?;
/// }
/// # Ok::<(), sealwax_c14n::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Validator {
    open: Vec<Frame>,
    /// With whether only undeclared elements have it.
    ids: BTreeMap<String, bool>,
    /// The reader's depth at the start of the current message.
    root_depth: usize,
    failure: Option<Error>,
}

/// An element whose end tag is still to come.
#[derive(Clone, Copy, Debug)]
struct Frame {
    declaration: &'static Declaration,
    state: u8,
    /// Whether a wildcard admitted it or one of its ancestors.
    in_extension: bool,
}

impl Validator {
    /// A validator that has seen no message and no ID.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next event.
    ///
    /// A repeated ID is a [`Reference`](sealwax_c14n::ErrorCode::Reference) error, and any other fault a
    /// [`Schema`](sealwax_c14n::ErrorCode::Schema) error. Neither has a position, since finding one takes time
    /// in proportion to the offset.
    ///
    /// After an error, each further event of that message gets the same error. A start tag that is no deeper
    /// than the failed message's begins a new one.
    #[inline]
    pub fn check(&mut self, event: &Event<'_>) -> Result<(), Error> {
        if let Some(failure) = &self.failure {
            match event {
                Event::Start(element) if element.depth() <= self.root_depth => {}
                _ => return Err(failure.clone()),
            }
            self.failure = None;
            self.open.clear();
        }
        self.step(event).inspect_err(|error| self.failure = Some(error.clone()))
    }

    fn step(&mut self, event: &Event<'_>) -> Result<(), Error> {
        match event {
            Event::Start(element) => self.start(element),
            Event::End(_) => match self.open.pop() {
                Some(frame) if State::at(frame.state).may_end => Ok(()),
                Some(frame) => Err(faults::child(frame.declaration, State::at(frame.state), None)),
                None => Err(faults::root(&"an end tag")),
            },
            Event::Text(text) => match self.open.last() {
                Some(frame) if frame.declaration.content.text => Ok(()),
                _ if text.is_whitespace() => Ok(()),
                Some(frame) => Err(faults::text(frame.declaration, text)),
                None => Err(faults::root(&"text")),
            },
            // Verifiers have disagreed on whether an instruction is text. Metadata tools leave them behind.
            Event::Instruction(instruction) => match self.open.first() {
                Some(root) if root.declaration.name.namespace() != ns::MD => {
                    Err(faults::instruction(root.declaration, instruction))
                }
                _ => Ok(()),
            },
            Event::Comment(_) => Ok(()),
        }
    }

    fn start(&mut self, element: &Element<'_>) -> Result<(), Error> {
        let (declaration, in_extension) = match self.open.last_mut() {
            Some(parent) => parent.admit(element)?,
            None => {
                self.root_depth = element.depth();
                self.open.reserve(16);
                (Declaration::among(ROOTS, element.name()).ok_or_else(|| faults::root(element))?, false)
            }
        };
        self.check_attributes(declaration, element)?;
        self.open.push(Frame { declaration, state: declaration.content.start, in_extension });
        Ok(())
    }

    fn check_attributes(&mut self, declaration: &Declaration, element: &Element<'_>) -> Result<(), Error> {
        let rules = declaration.content.attributes;
        let mut missing = rules.iter().filter(|rule| rule.required).count();
        for attribute in element.attributes() {
            let name @ (namespace, local) = attribute.name();
            if let Some(rule) = rules.iter().find(|rule| namespace.is_empty() && rule.name == local) {
                // The reader refuses a repeated attribute, so none is counted twice.
                missing -= usize::from(rule.required);
                if !rule.value.accepts(attribute.value()) {
                    return Err(faults::value(declaration, rule, attribute.value()));
                }
            } else if !declaration.content.other_attributes.admits(namespace) && !is_schema_hint(name) {
                return Err(faults::attribute(declaration, &attribute));
            }
            if is_id_attribute(name) {
                self.record_id(element, &attribute, declaration.name.0 == u8::MAX)?;
            }
        }
        if missing > 0 { Err(faults::missing_attribute(declaration, element)) } else { Ok(()) }
    }

    /// Nothing reads an undeclared element, so those may share an ID with each other. No Reference can name a blank one.
    fn record_id(&mut self, element: &Element<'_>, attribute: &Attribute<'_>, is_foreign: bool) -> Result<(), Error> {
        let value = attribute.value().decode();
        let id = trim(&value);
        let is_free = self.ids.get(id).is_none_or(|was_foreign| *was_foreign && is_foreign);
        self.ids.entry(id.into()).or_insert(is_foreign);
        if id.is_empty() || is_free { Ok(()) } else { Err(faults::repeated_id(element, id)) }
    }
}

impl Frame {
    /// Moves past a child. Returns its declaration, and whether it is extension content.
    fn admit(&mut self, child: &Element<'_>) -> Result<(&'static Declaration, bool), Error> {
        let (state, name) = (State::at(self.state), child.name());
        let (declaration, next, in_extension) = match state.follow(name) {
            Some((declaration, next)) => (declaration, next, self.in_extension),
            None if state.wildcard.admits(name.0) => (Declaration::lax(name), state.after_wildcard, true),
            None => return Err(faults::child(self.declaration, state, Some(child))),
        };
        if in_extension && let Some(forbidden) = FORBIDDEN.iter().find(|forbidden| forbidden.is(name)) {
            return Err(faults::hidden(self.declaration, forbidden));
        }
        self.state = next;
        Ok((declaration, in_extension))
    }
}

/// XSD allows these on every element. They are not followed: a message does not choose its own schema.
fn is_schema_hint(name: (&str, &str)) -> bool {
    matches!(name, (ns::XSI, "type" | "schemaLocation" | "noNamespaceSchemaLocation"))
}
