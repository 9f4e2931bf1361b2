//! Absolute paths that name exactly one element.

use alloc::{borrow::Cow, string::String, vec, vec::Vec};
use core::{fmt, num::NonZeroUsize, str::FromStr};

use crate::{Element, Error, Quoted, error, ns, tokens::is_ncname};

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

impl FromStr for Path {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (mut steps, mut rest) = (Vec::new(), text);
        while steps.is_empty() || !rest.is_empty() {
            let (step, after) = parse_step(rest).map_err(|expected| {
                error!(Config, "in the path {}, expected {expected} at {}", Quoted::new(text), Quoted::new(rest))
            })?;
            steps.push(step);
            rest = after;
        }
        Ok(Self(steps))
    }
}

fn parse_step(text: &str) -> Result<(Step, &str), &'static str> {
    let text = text.strip_prefix('/').ok_or("\"/\"")?;
    let (braced, text) = match text.strip_prefix('{') {
        Some(rest) => rest.split_once('}').map(|(namespace, rest)| (Some(namespace), rest)).ok_or("\"}\"")?,
        None => (None, text),
    };
    let (step, after) = text.split_at_checked(text.find('/').unwrap_or(text.len())).ok_or("a step")?;
    let (name, index) = match step.strip_suffix(']').and_then(|step| step.split_once('[')) {
        Some((name, index)) => (name, Some(index.parse().map_err(|_| "an index counted from 1")?)),
        None => (step, None),
    };
    let (namespace, local) = match (braced, name.split_once(':')) {
        (None, None) if name == "*" => return Ok((Step { name: None, index }, after)),
        (None, Some((prefix, local))) => {
            let known = ns::PREFIXES.iter().find(|(known, _)| *known == prefix);
            (known.ok_or("{namespace}name, or a fixed prefix such as saml, samlp, md, ds, soap or wsse")?.1, local)
        }
        (namespace, _) => (namespace.unwrap_or(""), name),
    };
    if !is_ncname(local) {
        return Err("{namespace}name, prefix:name or *");
    }
    Ok((Step { index, ..Step::named((namespace, local)) }, after))
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|step| write!(f, "/{step}"))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            None => f.write_str("*")?,
            Some((namespace, local)) => match ns::PREFIXES.iter().find(|(_, uri)| uri == namespace) {
                Some((prefix, _)) => write!(f, "{prefix}:{local}")?,
                None => write!(f, "{{{namespace}}}{local}")?,
            },
        }
        self.index.map_or(Ok(()), |index| write!(f, "[{index}]"))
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

impl<'p> PathMatcher<'p> {
    fn new(path: Cow<'p, Path>) -> Self {
        Self { open: 0, reached: 0, counts: vec![0; path.0.len()], path }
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
