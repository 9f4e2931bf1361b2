//! Making mutants.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::{fmt, iter};

use fastrand::Rng;
use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{Error, Timestamp};

use crate::keys::Keys;
use crate::mutation::exact::Exact;
use crate::mutation::{self, MOST_STEPS, Means, Step};
use crate::original::Author;
use crate::tree::Element;
use crate::{Kind, Mutant, Original};

/// How many other choices shrinking tries for a mutant's steps, in all.
const MOST_RESEEDS: usize = 400;

/// The signed originals, and their mutants. The [crate's example](crate) runs one.
pub struct Campaign {
    now: Timestamp,
    keys: Keys,
    originals: Vec<Original>,
}

impl Campaign {
    /// Signs originals that are issued at `now`, and expire a day later.
    pub fn new(now: Timestamp) -> Result<Self, Error> {
        let keys = Keys::load()?;
        let originals = Author { keys: &keys, now }.originals()?;
        Ok(Self { now, keys, originals })
    }

    /// When the originals were issued.
    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// Check first that your verifier accepts these: one that refuses everything passes any campaign.
    pub fn originals(&self) -> &[Original] {
        &self.originals
    }

    /// The name of each kind of step.
    pub fn step_names() -> impl Iterator<Item = &'static str> {
        mutation::names()
    }

    /// The mutant for any bytes, such as a fuzzer's. The first chooses the original, and each four after it one step.
    pub fn mutant(&self, recipe: &[u8]) -> Mutant<'_> {
        let (&choice, steps) = recipe.split_first().unwrap_or((&0, &[]));
        self.after(&self.originals[usize::from(choice) % self.originals.len()], Step::all_from(steps))
    }

    /// Endless mutants of up to four steps, each unlike its original. A seed gives the same ones within one release.
    pub fn mutants(&self, seed: u64) -> impl Iterator<Item = Mutant<'_>> {
        let originals = Vec::from_iter(&self.originals);
        (0..).map_while(move |number| self.random(&originals, seed, number))
    }

    /// One of a seed's mutants of these originals, unless there are none. Threads can share the numbers out.
    pub fn random<'c>(&self, originals: &[&'c Original], seed: u64, number: u64) -> Option<Mutant<'c>> {
        let mut rng = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!number).u64(..));
        loop {
            let (original, count) = (rng.choice(originals)?, rng.usize(1..=4));
            let mutant = self.after(original, (0..count).map(|_| Step::from_bytes(rng.u32(..).to_le_bytes())));
            if mutant.xml() != original.xml() {
                return Some(mutant);
            }
        }
    }

    /// The mutant that a [recipe](Mutant::recipe) of this release stands for.
    pub fn replay(&self, recipe: &str) -> Result<Mutant<'_>, Error> {
        let unknown = |part| error!(Config, "expected a recipe of this release, found {} in it", Quoted::new(part));
        let (name, steps) = recipe.split_once('/').unwrap_or((recipe, ""));
        let original = self.originals.iter().find(|it| it.name() == name).ok_or_else(|| unknown(name))?;
        let steps = steps.split_terminator('/').map(|step| step.parse().map_err(|()| unknown(step)));
        let steps = steps.collect::<Result<Vec<Step>, _>>()?;
        Some(self.after(original, steps.clone()))
            .filter(|it| it.applied() == steps)
            .ok_or_else(|| error!(Config, "a step of the recipe does not apply to {name}, or it has over {MOST_STEPS}"))
    }

    /// A mutant with the fewest of these steps for which `still_fails` holds. A step's choices depend on those before it,
    /// so other choices are tried too.
    pub fn shrink<'c>(&self, mutant: &Mutant<'c>, mut still_fails: impl FnMut(&Mutant<'c>) -> bool) -> Mutant<'c> {
        let (steps, mut rng) = (mutant.applied(), Rng::with_seed(1));
        let masks = 1..(1_u32 << steps.len()).saturating_sub(1);
        for size in 1..steps.len() as u32 {
            let chosen = |mask: u32| steps.iter().enumerate().filter(move |(place, _)| mask >> place & 1 == 1);
            let subsets = Vec::from_iter(masks.clone().filter(|mask| mask.count_ones() == size));
            let reseeds = subsets.iter().cycle().take(MOST_RESEEDS / (steps.len() - 1));
            for (&mask, is_reseeded) in subsets.iter().map(|it| (it, false)).chain(reseeds.map(|it| (it, true))) {
                let steps = chosen(mask).map(|(_, &step)| if is_reseeded { step.reseeded(&mut rng) } else { step });
                let smaller = self.after(mutant.original(), steps);
                if still_fails(&smaller) {
                    return smaller;
                }
            }
        }
        mutant.clone()
    }

    /// Every structural step on each element, into each place. For a response that is not encrypted, also every pair of
    /// steps into the usual hiding places. They come in batches, which threads can share out.
    pub fn exhaustive<'c>(
        &'c self,
        original: &'c Original,
    ) -> impl Iterator<Item = impl Iterator<Item = Mutant<'c>> + Send> + Send {
        let elements = original.document.count(&|_| true);
        let singles = (0..elements).map(move |element| (None, element..element + 1, elements));
        let has_pairs = original.kind() == Kind::Response && original.plaintext.is_none();
        let firsts = self.each_after(original, None, 0..if has_pairs { elements } else { 0 }, 0);
        let pairs = firsts.map(|first| (first.applied().first().copied(), 0..usize::MAX, 0));
        singles.chain(pairs).map(move |(first, elements, others)| self.each_after(original, first, elements, others))
    }

    /// Each distinct result of one more exact step.
    fn each_after<'c>(
        &'c self,
        original: &'c Original,
        first: Option<Step>,
        elements: std::ops::Range<usize>,
        others: usize,
    ) -> impl Iterator<Item = Mutant<'c>> + Send {
        let (mut document, means, hasher) = (original.document.clone(), self.means(original), RandomState::new());
        mutation::apply(&mut document, first, means);
        let elements = elements.start..elements.end.min(document.count(&|_| true));
        let mut seen = HashSet::from([original.xml(), &document.to_xml()].map(|xml| hasher.hash_one(xml)));
        elements.flat_map(move |element| Exact::all_on(element, others)).map(Step::Exact).filter_map(move |step| {
            let xml = step.apply(&document, means)?.to_xml();
            let steps = || first.into_iter().chain(iter::once(step)).collect();
            seen.insert(hasher.hash_one(&xml)).then(|| Mutant::new(original, steps(), xml))
        })
    }

    fn after<'c>(&self, original: &'c Original, steps: impl IntoIterator<Item = Step>) -> Mutant<'c> {
        let mut document = original.document.clone();
        let steps = mutation::apply(&mut document, steps, self.means(original));
        Mutant::new(original, steps, document.to_xml())
    }

    fn means<'a>(&'a self, original: &'a Original) -> Means<'a> {
        Means { keys: Some(&self.keys), plaintext: original.plaintext.as_ref(), donors: Some(&original.donors) }
    }
}

impl fmt::Debug for Campaign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Campaign").field("now", &self.now).field("originals", &self.originals).finish_non_exhaustive()
    }
}

/// Applies the steps that need no key, one for each four bytes of `recipe`, to a document of your own.
///
/// Returns `None` if `xml` cannot be parsed, has a DOCTYPE, or is more than 128 elements deep.
///
/// ```
/// let mutant = sealwax_wrapping::mutate("<a ID='1'><NameID>alice</NameID></a>", &[0, 0, 0, 0]);
/// assert!(mutant.is_some_and(|xml| xml.contains("<NameID>forged</NameID>")));
/// ```
pub fn mutate(xml: &str, recipe: &[u8]) -> Option<String> {
    let mut document = Element::parse_document(xml)?;
    mutation::apply(&mut document, Step::all_from(recipe), Means::default());
    Some(document.to_xml())
}
