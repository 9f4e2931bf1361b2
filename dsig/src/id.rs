//! Which attributes are IDs.

use alloc::{borrow::Cow, string::String, vec::Vec};

use sealwax_c14n::{Element, is_id_attribute};

/// The attributes that a Reference's `#id` is compared with.
///
/// The default is `ID`, `Id`, `id`, `AssertionID`, `ResponseID`, `RequestID`, `wsu:Id` and `xml:id`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IdAttributes {
    without_defaults: bool,
    added: Vec<(String, String)>,
}

impl IdAttributes {
    /// No attribute at all, to add to.
    pub fn none() -> Self {
        Self { without_defaults: true, added: Vec::new() }
    }

    /// Adds the attribute with this namespace (empty for none) and local name.
    #[must_use]
    pub fn with(mut self, (namespace, local): (&str, &str)) -> Self {
        self.added.push((namespace.into(), local.into()));
        self
    }

    /// The element's IDs.
    #[inline]
    pub(crate) fn of<'r>(&self, element: &Element<'r>) -> impl Iterator<Item = Cow<'r, str>> {
        element
            .attributes()
            .filter(|attribute| self.contains(attribute.name()))
            .map(|attribute| attribute.value().decode())
    }

    #[inline]
    fn contains(&self, name: (&str, &str)) -> bool {
        (is_id_attribute(name) && !self.without_defaults)
            || self.added.iter().any(|(namespace, local)| name == (namespace, local))
    }
}
