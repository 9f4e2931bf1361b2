//! Edits of a document, by someone who lacks the trusted key.

mod crypto;
mod editor;
pub(crate) mod exact;
mod genuine;
mod names;
mod parsers;
mod structure;
mod text;

use std::{fmt, str::FromStr};

use fastrand::Rng;

use self::editor::Editor;
pub(crate) use self::editor::Means;
use self::exact::Exact;
use crate::tree::Element;

/// What forged claims say.
pub(crate) const FORGED: &str = "forged";
/// A namespace that means nothing to any verifier.
const FOREIGN: &str = "urn:example:foreign";

/// After this step alone the claims are the signed ones, and still the message must be refused.
pub(crate) const DAMAGE_TAG: &str = "damage-tag";

pub(crate) const MOST_STEPS: usize = 12;
/// Each copy can double the document.
const MOST_ELEMENTS: usize = 400;

/// It returns `None` if the document has nothing that it applies to.
type Edit = fn(&mut Editor<'_>) -> Option<()>;

/// Each kind of step, with its weight out of 256. Those that a signature can survive weigh much, because only an
/// accepted mutant puts the oracle to work.
const KINDS: &[(&str, u8, Edit)] = &[
    ("wrap", 14, structure::wrap),
    ("plant", 11, structure::plant),
    ("smuggle", 44, structure::smuggle),
    ("clone", 2, structure::clone),
    ("move", 4, structure::relocate),
    ("move-signature", 5, structure::move_signature),
    ("delete", 6, structure::delete),
    ("nest", 2, structure::nest),
    ("unnest", 2, structure::unnest),
    ("forge", 4, structure::forge_in_place),
    ("enclose", 2, structure::enclose),
    ("graft", 4, genuine::graft),
    ("substitute", 7, genuine::substitute),
    ("carry", 2, genuine::carry),
    ("weak-hash", 2, genuine::weak_hash),
    ("rename", 2, names::rename),
    ("re-prefix", 6, names::re_prefix),
    ("rebind", 2, names::rebind),
    ("declare", 11, names::declare),
    ("hoist", 8, names::hoist),
    ("change-id", 4, names::change_id),
    ("add-id", 2, names::add_id),
    ("retarget", 2, names::retarget),
    ("pollute", 2, names::pollute),
    ("reorder", 7, names::reorder),
    ("comment", 28, text::comment),
    ("cdata", 12, text::cdata),
    ("instruction", 5, text::instruction),
    ("escape", 9, text::escape),
    ("space", 4, text::space),
    ("doctype", 1, parsers::doctype),
    ("entity", 1, parsers::entity),
    ("twin-id", 2, parsers::twin_id),
    ("reserved-prefix", 2, parsers::reserved_prefix),
    ("second-root", 1, parsers::second_root),
    ("stow", 4, parsers::stow),
    ("void", 2, parsers::void),
    ("cut-short", 1, parsers::cut_short),
    ("bloat", 1, parsers::bloat),
    ("redigest", 6, crypto::redigest),
    ("resign", 2, crypto::resign),
    ("hmac", 2, crypto::hmac),
    ("garble", 2, crypto::garble),
    ("transform", 1, crypto::transform),
    ("encrypt", 3, crypto::encrypt),
    ("decrypt", 3, crypto::decrypt),
    (DAMAGE_TAG, 7, crypto::damage_tag),
];

/// The kind that each byte chooses.
const BY_BYTE: [u8; 256] = {
    let (mut table, mut filled, mut kind) = ([0; 256], 0, 0);
    while kind < KINDS.len() {
        let end = filled + KINDS[kind].1 as usize;
        while filled < end {
            table[filled] = kind as u8;
            filled += 1;
        }
        kind += 1;
    }
    assert!(filled == 256);
    table
};

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    KINDS.iter().map(|kind| kind.0)
}

/// One edit. It displays and parses as `wrap.12345`, or if it is exact, as `wrap@7.3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Seeded { kind: u8, seed: u32 },
    Exact(Exact),
}

impl Step {
    /// One byte chooses the kind, and all four seed its choices.
    pub(crate) fn from_bytes(bytes: [u8; 4]) -> Self {
        Self::Seeded { kind: BY_BYTE[usize::from(bytes[0])], seed: u32::from_le_bytes(bytes) }
    }

    /// Four bytes for each, such as a fuzzer's.
    pub(crate) fn all_from(recipe: &[u8]) -> impl Iterator<Item = Self> {
        recipe.as_chunks().0.iter().copied().map(Self::from_bytes)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Seeded { kind, .. } => KINDS[usize::from(kind)].0,
            Self::Exact(exact) => exact.name(),
        }
    }

    /// The same kind of step, with other choices.
    pub(crate) fn reseeded(self, rng: &mut Rng) -> Self {
        match self {
            Self::Seeded { kind, .. } => Self::Seeded { kind, seed: rng.u32(..) },
            exact => exact,
        }
    }

    /// `None` if it does not apply.
    pub(crate) fn apply(self, document: &Element, means: Means<'_>) -> Option<Element> {
        (document.count(&|_| true) <= MOST_ELEMENTS).then_some(())?;
        let mut editor = Editor { document: document.clone(), means, rng: Rng::with_seed(0) };
        match self {
            Self::Seeded { kind, seed } => {
                editor.rng.seed(seed.into());
                KINDS[usize::from(kind)].2(&mut editor)?;
            }
            Self::Exact(exact) => exact.apply(&mut editor)?,
        }
        Some(editor.document)
    }
}

/// Edits `document`, and returns the steps that applied.
pub(crate) fn apply(document: &mut Element, steps: impl IntoIterator<Item = Step>, means: Means<'_>) -> Vec<Step> {
    let applies = |step: &Step| step.apply(document, means).map(|edited| *document = edited).is_some();
    steps.into_iter().take(MOST_STEPS).filter(applies).collect()
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Seeded { seed, .. } => write!(f, "{}.{seed}", self.name()),
            Self::Exact(exact) => exact.fmt(f),
        }
    }
}

impl FromStr for Step {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let seeded = || {
            let (name, seed) = text.split_once('.')?;
            Some(Self::Seeded { kind: names().position(|known| known == name)? as u8, seed: seed.parse().ok()? })
        };
        seeded().or_else(|| Exact::parse(text).map(Self::Exact)).ok_or(())
    }
}
