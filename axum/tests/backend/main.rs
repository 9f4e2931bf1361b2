//! A back end from outside the crate, and the conformance tests against it with one flaw at a time.

mod list;
#[path = "../sso/support.rs"]
#[allow(dead_code, reason = "shared with the other tests")]
mod support;

use std::sync::Arc;

use sealwax_axum::Store;
use sealwax_axum::backend::conformance::{Failure, check};
use sealwax_axum::saml::ErrorCode;
use tokio::task::JoinSet;

use self::list::{Flaw, List};
use self::support::*;

async fn failures(flaw: Flaw) -> Vec<Failure> {
    let store = Arc::new(List::new(flaw));
    check(store.clone(), store).await
}

#[tokio::test]
async fn a_back_end_of_public_items_alone_conforms_and_serves_logins() {
    assert_eq!(failures(Flaw::None).await, []);
    let world = World::unsolicited(|builder| builder.with_store(Store::new(List::new(Flaw::None))));
    let (mut browser, form) = (world.browser(), world.idp().unsolicited(&claims("alice"), "/"));
    browser.arrive(&form).await;
    assert_eq!(browser.name().await.unwrap(), "alice");
    browser.arrive(&form).await.assert_refused(400, ErrorCode::Replay);
}

#[tokio::test]
async fn each_flaw_breaks_the_rule_against_it() {
    let mut runs = JoinSet::new();
    for (flaw, rule) in [
        (Flaw::ForgetsEntries, "an_entry_is_new_once"),
        (Flaw::CutsAtNul, "text_comes_back_unchanged"),
        (Flaw::IgnoresKinds, "different_keys_are_apart"),
        (Flaw::IgnoresSummaries, "take_and_list_give_summaries"),
        (Flaw::DropsFirstWritten, "a_full_group_drops_what_is_nearest_to_expiry"),
        (Flaw::StaysInGroup, "an_item_is_in_one_group"),
        (Flaw::IgnoresBytes, "a_share_bounds_items_and_bytes"),
        (Flaw::RefusesAfterReplacing, "a_refusal_changes_nothing"),
        (Flaw::CountsWhatWasTaken, "what_leaves_a_share_makes_room"),
        (Flaw::CountsWhatWasTaken, "a_share_counts_right_after_a_race"),
        (Flaw::IgnoresEntriesShare, "a_share_bounds_replay_entries"),
        (Flaw::InsertsInTwoSteps, "one_of_many_inserts_is_new"),
        (Flaw::TakesInTwoSteps, "one_of_many_takes_gets_the_item"),
        (Flaw::PutsInTwoSteps, "a_group_keeps_its_bound_in_a_race"),
        (Flaw::PutsInTwoSteps, "a_share_keeps_its_bound_in_a_race"),
        (Flaw::KeepsFirstExpiry, "an_item_lasts_until_its_expiry"),
        (Flaw::NeverExpires, "what_has_expired_goes_and_makes_room"),
        (Flaw::TrustsLateEntries, "a_late_entry_is_never_new"),
        (Flaw::Panics, "take_and_list_give_summaries"),
    ] {
        runs.spawn(async move {
            let failures = failures(flaw).await;
            assert!(failures.iter().any(|failure| failure.rule() == rule), "{flaw:?}: {failures:#?}");
        });
    }
    runs.join_all().await;
}

#[tokio::test]
async fn nodes_that_share_nothing_are_told_what_was_expected() {
    let failures = check(List::new(Flaw::None), List::new(Flaw::None)).await;
    let expected = "an_entry_is_new_once: the same on the other node: expected Some(Duplicate), found Some(New)";
    assert_eq!(failures[0].to_string(), expected);
}
