//! Nothing works twice.

use std::sync::Barrier;

use sealwax_saml::*;
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

fn present(xml: &str, now: Timestamp, store: &dyn ReplayStore) -> Result<Login, Error> {
    trusting(provider().allowing_unsolicited()).validate_unsolicited_response(&message(xml), now)?.check_replay(store)
}

/// An unsolicited login, which takes one entry. It ends a minute after `end`.
fn numbered(number: usize, end: &str) -> String {
    sign(&edit(&edit(&unsolicited(), "_assertion", &format!("_{number}")), "12:05:00", end), SignedPart::Assertion)
}

#[test]
fn an_assertion_works_once_in_whatever_envelope() {
    let (xml, store) = (numbered(1, "12:05:00"), store());
    assert_eq!(name(present(&xml, now(), &store)), "alice");
    for again in [xml.clone(), edit(&xml, "_response", "_new"), edit(&xml, "alice", "al<!---->ice")] {
        assert_refused(present(&again, at("12:05:59.999999999"), &store.clone()), ErrorCode::Replay);
    }
    assert_refused(present(&xml, at("12:06:00"), &store), ErrorCode::Expired);
}

#[test]
fn a_request_is_answered_once() {
    let store = store();
    let answer = |id| sp().validate_response(&message(&signed_after("_assertion", id)), &pending(), now()).unwrap();
    assert_eq!(name(answer("_first").check_replay(&store)), "alice");
    assert!(assert_refused(answer("_second").check_replay(&store), ErrorCode::Replay).contains("request"));
}

#[test]
fn one_provider_cannot_use_up_the_ids_of_another() {
    let (sp, store) = (trusting(other_provider().allowing_unsolicited()), store());
    let xml = sign_by(&unsolicited().replace(IDP, OTHER_IDP), SignedPart::Response, &key("other"));
    sp.validate_unsolicited_response(&message(&xml), now()).unwrap().check_replay(&store).unwrap();
    assert_eq!(name(present(&sign(&unsolicited(), SignedPart::Response), now(), &store)), "alice");
}

#[test]
fn entries_last_as_long_as_validation_could_pass() {
    let ends = |xml: &str| {
        let entries = entries(sp().validate_response(&message(xml), &pending(), now()));
        assert!(entries.iter().all(|entry| entry.checked_at() == now()));
        entries.iter().map(ReplayEntry::expires_at).collect::<Vec<_>>()
    };
    assert_eq!(ends(&sign(&unsigned(), SignedPart::Response)), [at("12:06:00"), pending().expires_at()]);
    assert_eq!(ends(&signed_after("13:00:00", "12:03:00"))[0], at("12:04:00"));
}

#[test]
fn a_later_bearer_confirmation_does_not_reopen_a_used_assertion() {
    let first = element(&unsolicited(), "saml:SubjectConfirmation").to_owned();
    let later = edit(&edit(&first, "12:05", "12:30"), " Recipient", " NotBefore='2026-03-01T12:20:00Z' Recipient");
    let (xml, store) = (sign(&edit(&unsolicited(), &first, &format!("{first}{later}")), SignedPart::Response), store());
    assert_eq!(name(present(&xml, now(), &store)), "alice");
    assert_refused(present(&xml, at("12:30:59"), &store), ErrorCode::Replay);
}

#[test]
fn a_full_store_refuses_and_frees_only_what_has_expired() {
    let store = MemoryReplayStore::new(2);
    let (long, short, third) = (numbered(1, "12:30:00"), numbered(2, "12:05:00"), numbered(3, "12:30:00"));
    present(&long, now(), &store).unwrap();
    present(&short, now(), &store).unwrap();
    assert_refused(present(&third, at("12:05:59.999999999"), &store), ErrorCode::Store);
    assert_refused(present(&short, at("12:05:59.999999999"), &store), ErrorCode::Replay);
    present(&third, at("12:06:00"), &store).unwrap();
    assert_refused(present(&long, at("12:06:00"), &store), ErrorCode::Replay);
    assert_refused(present(&long, now(), &MemoryReplayStore::new(0)), ErrorCode::Store);
}

#[test]
fn a_clock_set_back_does_not_revive_a_forgotten_entry() {
    let (xml, store) = (numbered(1, "12:05:00"), store());
    present(&xml, now(), &store).unwrap();
    present(&numbered(2, "12:30:00"), at("12:10:00"), &store).unwrap();
    assert_refused(present(&xml, now(), &store), ErrorCode::Expired);
}

#[test]
fn of_many_threads_with_one_response_one_logs_in() {
    let (xml, store, start) = (sign(&unsigned(), SignedPart::Response), store(), Barrier::new(8));
    let race = || {
        let validated = sp().validate_response(&message(&xml), &pending(), now());
        start.wait();
        validated?.check_replay(&store)
    };
    let results = std::thread::scope(|scope| [(); 8].map(|()| scope.spawn(race)).map(|thread| thread.join().unwrap()));
    let refusals: Vec<_> = results.into_iter().filter_map(Result::err).map(|error| error.code()).collect();
    assert_eq!(refusals, [ErrorCode::Replay; 7]);
}

#[test]
fn an_async_store_gives_the_same_verdicts() {
    let validate = |id| sp().validate_response(&message(&signed_after("_assertion", id)), &pending(), now()).unwrap();
    let remote = Remote(store());
    assert_eq!(name(block_on(validate("_first").check_replay_async(&remote))), "alice");
    assert_refused(block_on(validate("_second").check_replay_async(&remote)), ErrorCode::Replay);
    assert_refused(block_on(validate("_first").check_replay_async(&remote.0)), ErrorCode::Replay);
    assert_refused(block_on(validate("_third").check_replay_async(&MemoryReplayStore::new(1))), ErrorCode::Store);
}

#[test]
fn a_maximum_age_bounds_both_acceptance_and_the_entry() {
    let lasting =
        unsolicited().replace("NotOnOrAfter='2026", "NotOnOrAfter='2999").replace("NotBefore='2026", "NotBefore='2001");
    let xml = sign(&lasting, SignedPart::Response);
    let sp = trusting(provider().allowing_unsolicited().with_max_assertion_age(std::time::Duration::from_secs(600)));
    let validate = |time| sp.validate_unsolicited_response(&message(&xml), at(time));
    assert_eq!(entries(validate("12:10:59"))[0].expires_at(), at("12:11:00"));
    assert_refused(validate("12:11:00"), ErrorCode::Expired);
    assert_refused(validate("11:58:59"), ErrorCode::NotYetValid);
}
