//! Finding a federation's providers by what people call them.

use sealwax_saml::Entity;
use sealwax_saml::federation::Localized;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const CATEGORY: &str = "http://macedir.org/entity-category";
const HIDDEN: &str = "http://refeds.org/category/hide-from-discovery";
/// Each member writes its own entry, and every search reads them all.
const MOST_CHARACTERS: usize = 2000;
const LONGEST_NAME: usize = 200;

pub(crate) struct Listing {
    pub(crate) entity_id: String,
    names: Vec<Localized>,
    /// Its first scope, or its entity ID. A name can be anything, and these cannot.
    pub(crate) domain: String,
    /// All that it is found by, with its usual name first.
    pub(super) words: String,
}

impl Listing {
    pub(super) fn of(entity: &Entity) -> Option<Self> {
        let details = entity.identity_provider()?.details();
        let all_names = [&details.display_names, &details.organization_display_names, &details.organization_names];
        let names = all_names.into_iter().find(|names| !names.is_empty()).into_iter().flatten();
        let names =
            names.map(|it| Localized::new(&it.language, it.text.chars().take(LONGEST_NAME).collect::<String>()));
        let scopes = || details.scopes.iter().filter(|scope| !scope.is_regexp).map(|scope| scope.value.as_str());
        let texts = all_names.into_iter().chain([&details.keywords]).flatten().map(|it| it.text.as_str());
        let words = details.display_name("en").into_iter().chain([entity.entity_id()]).chain(scopes()).chain(texts);
        (!details.has_entity_attribute(CATEGORY, HIDDEN)).then(|| Self {
            entity_id: entity.entity_id().into(),
            names: names.collect(),
            domain: scopes().next().unwrap_or(entity.entity_id()).chars().take(LONGEST_NAME).collect(),
            words: folded(words.flat_map(|text| text.chars().chain([' '])).take(MOST_CHARACTERS)),
        })
    }

    /// For a provider that has no name.
    pub(crate) fn plain(entity_id: &str) -> Self {
        Self {
            entity_id: entity_id.into(),
            names: Vec::new(),
            domain: entity_id.into(),
            words: folded(entity_id.chars()),
        }
    }

    pub(crate) fn name(&self, language: &str) -> &str {
        Localized::choose(&self.names, language).unwrap_or(&self.entity_id)
    }
}

/// Those that have every word of `query`, with those whose name begins so first. An email address stands for its domain.
pub(crate) fn search<'l>(listings: impl Iterator<Item = &'l Listing>, query: &str) -> Vec<&'l Listing> {
    let query = folded(query.trim().chars().take(100));
    let words: Vec<_> = query.split_whitespace().filter_map(|word| word.rsplit('@').next()).take(8).collect();
    let mut found: Vec<_> = listings.filter(|it| words.iter().all(|word| it.words.contains(word))).collect();
    found.sort_by_key(|it| !it.words.starts_with(&query));
    found
}

/// Without case and accents.
fn folded(text: impl Iterator<Item = char>) -> String {
    text.nfkd().filter(|c| !is_combining_mark(*c)).flat_map(char::to_lowercase).collect()
}
