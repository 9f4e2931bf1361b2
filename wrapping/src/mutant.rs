//! One edited message, and the oracle.

use std::fmt;

use crate::mutation::{DAMAGE_TAG, Step};
use crate::{Claims, Original};

/// An original, edited by someone who lacks the trusted key.
#[derive(Clone, Debug)]
pub struct Mutant<'c> {
    original: &'c Original,
    applied: Vec<Step>,
    names: Vec<&'static str>,
    xml: String,
}

/// An accepted mutant that yielded something other than what was signed. It displays the whole case.
#[derive(Clone, Debug)]
pub struct Forgery(String);

impl<'c> Mutant<'c> {
    pub(crate) fn new(original: &'c Original, applied: Vec<Step>, xml: String) -> Self {
        Self { original, names: applied.iter().map(|step| step.name()).collect(), applied, xml }
    }

    /// What it was made from.
    pub fn original(&self) -> &'c Original {
        self.original
    }

    /// The names of the edits, in order.
    pub fn steps(&self) -> &[&'static str] {
        &self.names
    }

    /// The document, which need not be well-formed.
    pub fn xml(&self) -> &str {
        &self.xml
    }

    /// What [`Campaign::replay`](crate::Campaign::replay) makes it from, such as `assertion-signed/wrap.4711/comment.815`.
    pub fn recipe(&self) -> String {
        self.applied.iter().fold(self.original.name().into(), |recipe, step| format!("{recipe}/{step}"))
    }

    /// Whether accepting it is wrong even with the signed claims: all that was changed is its AES-GCM tag.
    pub fn must_be_refused(&self) -> bool {
        self.names == [DAMAGE_TAG]
    }

    /// The oracle. Call it with what your verifier returned on accepting this mutant. A refusal is always right.
    pub fn check(&self, accepted: &Claims) -> Result<(), Forgery> {
        self.compare(self.original.claims(), accepted)
    }

    pub(crate) fn applied(&self) -> &[Step] {
        &self.applied
    }

    pub(crate) fn compare<T: fmt::Debug + PartialEq>(&self, signed: &T, accepted: &T) -> Result<(), Forgery> {
        if accepted == signed && !self.must_be_refused() {
            return Ok(());
        }
        let (recipe, xml) = (self.recipe(), &self.xml);
        Err(Forgery(format!("{recipe} was accepted\nsigned:   {signed:?}\naccepted: {accepted:?}\n{xml}")))
    }
}

impl fmt::Display for Forgery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Forgery {}
