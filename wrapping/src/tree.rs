//! A tree that keeps XML as it was written, and writes back whatever it is made to hold.

use std::{fmt, sync::Arc};

use xmlparser::{ElementEnd, Token, Tokenizer};

/// The tree's functions recurse.
const MOST_DEPTH: usize = 128;

/// The child indexes that lead from the document to a node.
pub(crate) type Address = Vec<usize>;

/// Copies share their children until one is changed, since most of a mutant is its original.
#[derive(Clone)]
pub(crate) enum Node {
    Element(Arc<Element>),
    /// Still escaped.
    Text(Arc<str>),
    /// Anything else, as it is to be written: a comment, a DOCTYPE, or text that no parser would take.
    Markup(Arc<str>),
    /// The document ends here.
    Cut,
}

/// An element, or the document if it has no name.
#[derive(Clone, Default)]
pub(crate) struct Element {
    name: String,
    local_start: usize,
    /// Namespace declarations too. The values are still escaped.
    pub(crate) attributes: Vec<(String, String)>,
    pub(crate) children: Vec<Node>,
}

impl Element {
    /// An empty element that declares its own prefix.
    pub(crate) fn new(name: &str, namespace: &str) -> Self {
        let mut element = Self::named(name.into());
        element.set(&declaration(element.prefix()), namespace);
        element
    }

    fn named(name: String) -> Self {
        let mut element = Self::default();
        element.rename(name);
        element
    }

    pub(crate) fn holding(mut self, child: impl Into<Node>) -> Self {
        self.children.push(child.into());
        self
    }

    pub(crate) fn parse_document(xml: &str) -> Option<Self> {
        let qualified =
            |prefix: &str, local: &str| if prefix.is_empty() { local.into() } else { [prefix, local].join(":") };
        let mut open = vec![Self::default()];
        for token in Tokenizer::from(xml) {
            let node = match token.ok()? {
                Token::ElementStart { prefix, local, .. } if open.len() <= MOST_DEPTH => {
                    open.push(Self::named(qualified(&prefix, &local)));
                    continue;
                }
                Token::Attribute { prefix, local, value, .. } => {
                    open.last_mut()?.attributes.push((qualified(&prefix, &local), value.replace('"', "&quot;")));
                    continue;
                }
                Token::ElementEnd { end: ElementEnd::Open, .. } | Token::Declaration { .. } => continue,
                Token::ElementEnd { .. } => open.pop()?.into(),
                Token::Text { text } => Node::text(text.as_str()),
                Token::Comment { span, .. } | Token::Cdata { span, .. } | Token::ProcessingInstruction { span, .. } => {
                    Node::markup(span.as_str())
                }
                _ => return None,
            };
            open.last_mut()?.children.push(node);
        }
        open.pop().filter(|document| open.is_empty() && document.elements().next().is_some())
    }

    pub(crate) fn parse_root(xml: &str) -> Option<Self> {
        Self::parse_document(xml)?.elements().next().cloned()
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn rename(&mut self, name: String) {
        (self.local_start, self.name) = (name.find(':').map_or(0, |colon| colon + 1), name);
    }

    pub(crate) fn prefix(&self) -> &str {
        &self.name[..self.local_start.saturating_sub(1)]
    }

    pub(crate) fn local(&self) -> &str {
        &self.name[self.local_start..]
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(written, _)| written == name).map(|(_, value)| value.as_str())
    }

    pub(crate) fn set(&mut self, name: &str, value: &str) {
        match self.attributes.iter_mut().find(|(written, _)| written == name) {
            Some((_, old)) => *old = value.into(),
            None => self.attributes.push((name.into(), value.into())),
        }
    }

    pub(crate) fn set_text(&mut self, text: &str) {
        self.children = vec![Node::text(text)];
    }

    /// The place of the first attribute that some verifier would take for an ID.
    pub(crate) fn id_place(&self) -> Option<usize> {
        let is_id = |name: &str| matches!(local(name), "ID" | "Id" | "id" | "AssertionID" | "ResponseID");
        self.attributes.iter().position(|(name, _)| name.ends_with(['D', 'd']) && is_id(name))
    }

    pub(crate) fn id(&self) -> Option<&str> {
        self.id_place().map(|place| self.attributes[place].1.as_str())
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter_map(Node::element)
    }

    /// The index of the first child with this local name.
    pub(crate) fn position(&self, local: &str) -> Option<usize> {
        self.children.iter().position(|child| child.element().is_some_and(|child| child.local() == local))
    }

    pub(crate) fn remove_signature(&mut self) -> Option<Node> {
        self.position("Signature").map(|place| self.children.remove(place))
    }

    /// How many descendants are `wanted`.
    pub(crate) fn count(&self, wanted: &impl Fn(&Self) -> bool) -> usize {
        self.elements().map(|child| usize::from(wanted(child)) + child.count(wanted)).sum()
    }

    /// The one of those at `place`, in document order.
    pub(crate) fn nth(&self, mut place: usize, wanted: &impl Fn(&Self) -> bool) -> Option<Address> {
        let mut address = Vec::with_capacity(8);
        self.seek(&mut place, wanted, &mut address).then_some(address)
    }

    fn seek(&self, left: &mut usize, wanted: &impl Fn(&Self) -> bool, here: &mut Address) -> bool {
        for (index, child) in self.children.iter().enumerate() {
            let Some(child) = child.element() else { continue };
            here.push(index);
            if wanted(child) {
                let Some(fewer) = left.checked_sub(1) else { return true };
                *left = fewer;
            }
            if child.seek(left, wanted, here) {
                return true;
            }
            here.pop();
        }
        false
    }

    pub(crate) fn first(&self, local: &str) -> Option<Address> {
        self.nth(0, &|element| element.local() == local)
    }

    pub(crate) fn first_mut(&mut self, local: &str) -> Option<&mut Self> {
        self.at_mut(&self.first(local)?)
    }

    pub(crate) fn last(&self, local: &str) -> Option<Address> {
        let wanted = |element: &Self| element.local() == local;
        self.nth(self.count(&wanted).checked_sub(1)?, &wanted)
    }

    /// Changes those of this element and then of its descendants that are `wanted`.
    pub(crate) fn change_each(&mut self, wanted: &impl Fn(&Self) -> bool, change: &mut impl FnMut(&mut Self)) {
        if wanted(self) {
            change(self);
        }
        for child in &mut self.children {
            if let Node::Element(child) = child
                && child.has(wanted)
            {
                Arc::make_mut(child).change_each(wanted, change);
            }
        }
    }

    fn has(&self, wanted: &impl Fn(&Self) -> bool) -> bool {
        wanted(self) || self.elements().any(|child| child.has(wanted))
    }

    pub(crate) fn at(&self, address: &[usize]) -> Option<&Self> {
        address.iter().try_fold(self, |parent, &index| parent.children.get(index)?.element())
    }

    pub(crate) fn at_mut(&mut self, address: &[usize]) -> Option<&mut Self> {
        address.iter().try_fold(self, |parent, &index| match parent.children.get_mut(index)? {
            Node::Element(child) => Some(Arc::make_mut(child)),
            _ => None,
        })
    }

    /// A copy that declares what was in scope, and so means the same anywhere.
    pub(crate) fn copy(&self, address: &[usize]) -> Option<Self> {
        let mut copy = self.at(address)?.clone();
        for depth in (0..address.len()).rev() {
            for (name, uri) in &self.at(&address[..depth])?.attributes {
                if is_declaration(name) && copy.get(name).is_none() {
                    copy.set(name, uri);
                }
            }
        }
        Some(copy)
    }

    /// Puts `nodes` in place of the element.
    pub(crate) fn replace(&mut self, address: &[usize], nodes: impl IntoIterator<Item = Node>) -> Option<()> {
        let (&index, parent) = address.split_last().filter(|_| self.at(address).is_some())?;
        self.at_mut(parent)?.children.splice(index..=index, nodes);
        Some(())
    }

    /// As `replace`, and returns the element's [`copy`](Self::copy).
    pub(crate) fn swap(&mut self, address: &[usize], nodes: impl IntoIterator<Item = Node>) -> Option<Self> {
        let old = self.copy(address)?;
        self.replace(address, nodes).map(|()| old)
    }

    pub(crate) fn to_xml(&self) -> String {
        let mut xml = String::with_capacity(12 << 10);
        self.write(&mut xml);
        xml
    }

    /// Gives `None` at a cut.
    fn write(&self, xml: &mut String) -> Option<()> {
        if !self.name.is_empty() {
            xml.extend(["<", &self.name]);
            self.attributes.iter().for_each(|(name, value)| xml.extend([" ", name, "=\"", value, "\""]));
            if self.children.is_empty() {
                xml.push_str("/>");
                return Some(());
            }
            xml.push('>');
        }
        for child in &self.children {
            match child {
                Node::Element(element) => element.write(xml)?,
                Node::Text(raw) | Node::Markup(raw) => xml.push_str(raw),
                Node::Cut => return None,
            }
        }
        if !self.name.is_empty() {
            xml.extend(["</", &self.name, ">"]);
        }
        Some(())
    }
}

impl Node {
    pub(crate) fn text(raw: impl Into<Arc<str>>) -> Self {
        Self::Text(raw.into())
    }

    pub(crate) fn markup(raw: impl Into<Arc<str>>) -> Self {
        Self::Markup(raw.into())
    }

    fn element(&self) -> Option<&Element> {
        if let Self::Element(element) = self { Some(element) } else { None }
    }
}

impl From<Element> for Node {
    fn from(element: Element) -> Self {
        Self::Element(element.into())
    }
}

impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_xml())
    }
}

pub(crate) fn local(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}

pub(crate) fn is_declaration(name: &str) -> bool {
    name == "xmlns" || name.starts_with("xmlns:")
}

/// The name of the attribute that declares `prefix`.
pub(crate) fn declaration(prefix: &str) -> String {
    if prefix.is_empty() { "xmlns".into() } else { ["xmlns:", prefix].concat() }
}
