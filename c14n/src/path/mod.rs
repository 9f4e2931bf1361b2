//! Absolute paths that name exactly one element.

mod notation;

use alloc::{borrow::Cow, string::String, vec, vec::Vec};
use core::num::NonZeroUsize;

use crate::{Element, Error, error, ns};

/// The position of one element, such as `/samlp:Response/saml:Assertion` or `/*/{urn:x}item[2]`.
///
/// A step is `{namespace}name`, `prefix:name` with a prefix from [`ns`], a `name` in no namespace,
/// or `*`. It may end in `[n]`, counted from 1; without that, it must match exactly one element.
/// The document's own prefixes play no part.
///
/// ```
/// use sealwax_c14n::{Path, ns};
///
/// let path = Path::root().child((ns::SAML, "Assertion"));
/// assert_eq!(path, "/*/saml:Assertion".parse()?);
/// # Ok::<(), sealwax_c14n::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path(Vec<Step>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Step {
    name: Option<(Cow<'static, str>, String)>,
    index: Option<NonZeroUsize>,
}

impl Step {
    fn named((namespace, local): (&str, &str)) -> Self {
        let known = ns::PREFIXES.iter().find(|(_, uri)| *uri == namespace);
        let namespace = known.map_or_else(|| Cow::Owned(namespace.into()), |&(_, uri)| Cow::Borrowed(uri));
        Self { name: Some((namespace, local.into())), index: None }
    }
}

impl Path {
    /// The root element, whatever its name: `/*`.
    pub fn root() -> Self {
        Self(vec![Step { name: None, index: None }])
    }

    /// The root element, which must have this namespace and local name.
    pub fn named_root(name: (&str, &str)) -> Self {
        Self(vec![Step::named(name)])
    }

    /// The one child that has this namespace and local name.
    #[must_use]
    pub fn child(mut self, name: (&str, &str)) -> Self {
        self.0.push(Step::named(name));
        self
    }

    /// The child element at this place, counted from 1, whatever its name.
    #[must_use]
    pub fn nth_child(mut self, place: NonZeroUsize) -> Self {
        self.0.push(Step { name: None, index: Some(place) });
        self
    }

    /// A matcher for one pass over one document.
    pub fn matcher(&self) -> PathMatcher<'_> {
        PathMatcher::new(Cow::Borrowed(self))
    }

    /// The Sealwax crates share this, and it is not API.
    #[doc(hidden)]
    pub fn into_matcher(self) -> PathMatcher<'static> {
        PathMatcher::new(Cow::Owned(self))
    }
}

/// Finds a [`Path`]'s element among the start tags of one pass.
#[derive(Clone, Debug)]
pub struct PathMatcher<'p> {
    path: Cow<'p, Path>,
    /// How many steps the open elements match.
    open: usize,
    /// The most steps that have matched.
    reached: usize,
    /// For each step, the elements with its name so far. No step matches twice, so these never restart.
    counts: Vec<usize>,
}

impl PathMatcher<'_> {
    fn new(path: Cow<'_, Path>) -> PathMatcher<'_> {
        PathMatcher { open: 0, reached: 0, counts: vec![0; path.0.len()], path }
    }

    /// Whether this is the element. Call it on every start tag, to the end of the document: a
    /// second match for a step is a [`Reference`](crate::ErrorCode::Reference) error.
    #[inline]
    pub fn matches(&mut self, element: &Element<'_>) -> Result<bool, Error> {
        let ancestors = element.depth().saturating_sub(1);
        if ancestors > self.open {
            return Ok(false);
        }
        self.open = ancestors;
        let (Some(step), Some(count)) = (self.path.0.get(ancestors), self.counts.get_mut(ancestors)) else {
            return Ok(false);
        };
        if step.name.as_ref().is_some_and(|(namespace, local)| element.name() != (namespace, local)) {
            return Ok(false);
        }
        *count += 1;
        if step.index.is_none() && *count > 1 {
            let error = error!(Reference, "expected one element for the step {step} of {}, found a second", self.path);
            return Err(error.at(element.position()));
        }
        if step.index.is_some_and(|index| index.get() != *count) {
            return Ok(false);
        }
        self.open += 1;
        self.reached = self.open;
        Ok(self.open == self.path.0.len())
    }

    /// At the end of the pass: a [`Reference`](crate::ErrorCode::Reference) error unless the element was found.
    pub fn expect_found(&self) -> Result<(), Error> {
        match self.path.0.get(self.reached) {
            Some(step) => Err(error!(Reference, "no element is at {}: nothing matches its step {step}", self.path)),
            None => Ok(()),
        }
    }
}
