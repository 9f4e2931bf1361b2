//! Replaying, shrinking and listing mutants.

use std::collections::BTreeSet;

use sealwax_saml::ErrorCode;
use sealwax_wrapping::{Campaign, Trial};

use crate::CAMPAIGN;

#[test]
fn every_kind_of_step_comes_up_and_its_recipe_gives_the_same_mutant() {
    let mut seen = BTreeSet::new();
    for mutant in CAMPAIGN.mutants(2).take(1000) {
        assert_eq!(CAMPAIGN.replay(&mutant.recipe()).unwrap().xml(), mutant.xml());
        seen.extend(mutant.steps().iter().copied());
    }
    assert_eq!(seen, Campaign::step_names().collect());
}

#[test]
fn a_recipe_that_stands_for_nothing_is_refused() {
    let long = format!("token{}", "/declare.1".repeat(13));
    for recipe in [
        "",
        "none",
        "token/wrap",
        "token/wrap.x",
        "token//",
        "token/decrypt.1",
        "token/move@999.0",
        "token/move@1.999",
        &long,
    ] {
        assert_eq!(CAMPAIGN.replay(recipe).unwrap_err().code(), ErrorCode::Config, "{recipe}");
    }
}

#[test]
fn shrinking_keeps_only_the_steps_that_matter() {
    let mutant = CAMPAIGN.replay("token/comment.1/entity.2/declare.3/bloat.4").unwrap();
    let both = CAMPAIGN.shrink(&mutant, |it| it.xml().contains("<!ENTITY") && it.xml().len() > 14_000);
    assert_eq!(both.steps(), ["entity", "bloat"]);
    assert_eq!(CAMPAIGN.shrink(&mutant, |_| false).recipe(), mutant.recipe());
}

#[test]
fn the_exhaustive_mode_has_each_element_in_each_place_and_then_pairs() {
    let named = |name| CAMPAIGN.originals().iter().find(|it| it.name() == name).unwrap();
    let (logout, mut trial) = (named("logout-request"), Trial::new(&CAMPAIGN).unwrap());
    let elements = roxmltree::Document::parse(logout.xml()).unwrap().descendants().filter(|it| it.is_element()).count();
    assert_eq!(CAMPAIGN.exhaustive(logout).count(), elements);

    let is_name = |node: &roxmltree::Node<'_, '_>| node.tag_name().name() == "NameID" && node.text() == Some("forged");
    let mut parents = BTreeSet::new();
    for mutant in CAMPAIGN.exhaustive(logout).nth(elements - 2).unwrap() {
        trial.run(&mutant).unwrap();
        assert_eq!(CAMPAIGN.replay(&mutant.recipe()).unwrap().xml(), mutant.xml());
        if let (Ok(tree), ["plant"]) = (roxmltree::Document::parse(mutant.xml()), mutant.steps()) {
            parents.extend(tree.descendants().find(is_name).and_then(|it| it.parent()).map(|it| it.range().start));
        }
    }
    assert!(parents.len() >= elements, "{parents:?}");
    assert!(CAMPAIGN.exhaustive(named("assertion-signed")).nth(100).unwrap().all(|it| it.steps().len() == 2));
}
