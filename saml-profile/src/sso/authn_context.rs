//! Asking for a way of authenticating (SAML Core 3.3.2.2.1).

use alloc::{string::String, vec::Vec};

use sealwax_c14n::Writer;

/// How the answer's authentication context must relate to the requested ones (SAML Core 3.3.2.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// One of them.
    Exact,
    /// At least as strong as one of them.
    Minimum,
    /// As strong as possible, but no stronger than one of them.
    Maximum,
    /// Stronger than one of them.
    Better,
}

impl Comparison {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
            Self::Better => "better",
        }
    }
}

/// The authentication context classes that a request asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestedAuthnContext {
    comparison: Comparison,
    classes: Vec<String>,
    also_accepted: Vec<String>,
}

impl RequestedAuthnContext {
    /// Exactly one of `classes`.
    pub fn exact(classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Comparison::Exact, classes)
    }

    /// SAML does not rank classes, so name those that satisfy `comparison` with [`also_accepting`](Self::also_accepting).
    /// `classes` themselves are accepted unless it is [`Better`](Comparison::Better).
    pub fn new(comparison: Comparison, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { comparison, classes: classes.into_iter().map(Into::into).collect(), also_accepted: Vec::new() }
    }

    /// Accepts these classes in the answer too, without asking for them.
    #[must_use]
    pub fn also_accepting(mut self, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.also_accepted.extend(classes.into_iter().map(Into::into));
        self
    }

    /// The comparison.
    pub fn comparison(&self) -> Comparison {
        self.comparison
    }

    /// The requested classes.
    pub fn classes(&self) -> &[String] {
        &self.classes
    }

    /// The classes that an answer may have.
    pub fn accepted_classes(&self) -> impl Iterator<Item = &str> {
        let requested = self.classes.iter().filter(|_| self.comparison != Comparison::Better);
        requested.chain(&self.also_accepted).map(String::as_str)
    }

    pub(super) fn write(&self, writer: &mut Writer) {
        writer.open("samlp:RequestedAuthnContext").attribute("Comparison", self.comparison.name());
        for class in &self.classes {
            writer.leaf("saml:AuthnContextClassRef", class);
        }
        writer.close();
    }
}
