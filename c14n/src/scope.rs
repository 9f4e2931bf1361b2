//! The namespace declarations in scope.

use alloc::{borrow::Cow, collections::BTreeMap, string::String, vec::Vec};

use crate::{Error, Limits, Quoted, error, ns, scan, tokens::is_ncname};

/// The namespaces in scope at an element, kept for [`Document::inheriting`](crate::Document::inheriting).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Namespaces(BTreeMap<String, String>);

impl Namespaces {
    /// Binds `prefix` (empty for the default namespace) to `uri`, unless it is bound already.
    pub fn or_bind(mut self, prefix: &str, uri: &str) -> Result<Self, Error> {
        if !(prefix.is_empty() || is_ncname(prefix)) {
            return Err(error!(MalformedXml, "{} is not a namespace prefix", Quoted::new(prefix)));
        }
        check_binding(prefix, uri)?;
        self.0.entry(prefix.into()).or_insert_with(|| uri.into());
        Ok(self)
    }
}

#[derive(Clone)]
pub(crate) struct Binding<'a> {
    pub(crate) prefix: &'a str,
    pub(crate) uri: Cow<'a, str>,
    /// The whole declaration, if the input has it in canonical form.
    pub(crate) canonical: Option<&'a str>,
    /// The outer binding of the same prefix.
    pub(crate) shadows: Option<usize>,
}

/// A stack of bindings, which the rest of the crate knows by their indexes.
#[derive(Clone)]
pub(crate) struct Scope<'a> {
    bindings: Vec<Binding<'a>>,
    /// The innermost binding of each prefix past the first `SEARCHED`, so that many declarations cost no more each.
    overflow: BTreeMap<&'a str, usize>,
}

const SEARCHED: usize = 16;
const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

impl<'a> Scope<'a> {
    /// The binding of names that are in no namespace.
    pub(crate) const NO_NAMESPACE: usize = 0;
    /// That one and `xml` are always bound.
    pub(crate) const BUILT_IN: usize = 2;

    pub(crate) fn new(inherited: &'a Namespaces) -> Self {
        let mut scope = Self { bindings: Vec::with_capacity(SEARCHED), overflow: BTreeMap::new() };
        scope.push("", Cow::Borrowed(""), None, None);
        scope.push("xml", Cow::Borrowed(ns::XML), None, None);
        for (prefix, uri) in &inherited.0 {
            scope.push(prefix, Cow::Borrowed(uri), None, scope.find(prefix));
        }
        scope
    }

    /// Namespaces in XML 1.0, section 3. Bindings from `element_start` on belong to the same start tag.
    pub(crate) fn declare(
        &mut self,
        prefix: &'a str,
        uri: Cow<'a, str>,
        canonical: Option<&'a str>,
        element_start: usize,
        limits: &Limits,
    ) -> Result<(), Error> {
        let shadows = self.find(prefix);
        if self.len() - Self::BUILT_IN >= limits.namespaces() {
            return Err(error!(Limit, "more than {} namespace declarations are in scope", limits.namespaces()));
        }
        if uri.len() > limits.namespace_bytes() {
            return Err(error!(Limit, "a namespace URI is longer than {} bytes", limits.namespace_bytes()));
        }
        if shadows.is_some_and(|index| index >= element_start) {
            return Err(error!(MalformedXml, "the prefix {} is declared twice in one tag", Quoted::new(prefix)));
        }
        check_binding(prefix, &uri)?;
        self.push(prefix, uri, canonical, shadows);
        Ok(())
    }

    #[inline]
    fn push(&mut self, prefix: &'a str, uri: Cow<'a, str>, canonical: Option<&'a str>, shadows: Option<usize>) {
        if self.len() >= SEARCHED {
            self.overflow.insert(prefix, self.len());
        }
        self.bindings.push(Binding { prefix, uri, canonical, shadows });
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        while self.len() > len
            && let Some(binding) = self.bindings.pop()
        {
            if self.len() >= SEARCHED {
                match binding.shadows.filter(|&outer| outer >= SEARCHED) {
                    Some(outer) => self.overflow.insert(binding.prefix, outer),
                    None => self.overflow.remove(binding.prefix),
                };
            }
        }
    }

    #[inline]
    pub(crate) fn find(&self, prefix: &str) -> Option<usize> {
        if self.len() > SEARCHED
            && let Some(&index) = self.overflow.get(prefix)
        {
            return Some(index);
        }
        // Prefixes are too short for a call to `memcmp` to pay.
        let same = |binding: &Binding<'_>| {
            binding.prefix.len() == prefix.len() && binding.prefix.bytes().zip(prefix.bytes()).all(|(a, b)| a == b)
        };
        self.bindings.iter().take(SEARCHED).rposition(same)
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<&Binding<'a>> {
        self.bindings.get(index)
    }

    #[inline]
    pub(crate) fn uri(&self, index: usize) -> &str {
        self.get(index).map_or("", |binding| &binding.uri)
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.bindings.len()
    }

    pub(crate) fn snapshot(&self) -> Namespaces {
        let mut namespaces = BTreeMap::new();
        for binding in self.bindings.iter().skip(Self::BUILT_IN) {
            namespaces.insert(binding.prefix.into(), String::from(&*binding.uri));
        }
        Namespaces(namespaces)
    }
}

fn check_binding(prefix: &str, uri: &str) -> Result<(), Error> {
    let (name, value) = (Quoted::new(prefix), Quoted::new(uri));
    if prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == ns::XML) {
        return Err(error!(MalformedXml, "the prefix {name} cannot be bound to {value}: xml and xmlns are reserved"));
    }
    // Canonical XML 1.0, section 2.1, demands a failure on relative URIs. Only the default can be undeclared.
    if !(is_absolute(uri) || (uri.is_empty() && prefix.is_empty())) {
        return Err(error!(MalformedXml, "the namespace {value} is not an absolute URI, so it has no canonical form"));
    }
    Ok(())
}

/// RFC 3986, section 3.1: it starts with a scheme. No URI holds white space.
fn is_absolute(uri: &str) -> bool {
    let scheme = uri.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'));
    uri.as_bytes().get(scheme.count()) == Some(&b':')
        && uri.starts_with(|c: char| c.is_ascii_alphabetic())
        && scan::find(uri.as_bytes(), |byte| byte <= b' ') == uri.len()
}
