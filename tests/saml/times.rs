//! Each time window, to the nanosecond.

use std::time::Duration;

use sealwax_saml::ErrorCode::{self, Expired, NotYetValid, Profile};
use sealwax_saml::{PendingRequest, SignedPart};
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

/// Asserts that under `skew` the verdict changes from `before` to `from` exactly at `time`.
#[track_caller]
fn assert_turns(xml: &str, skew: Option<Duration>, time: &str, before: Option<ErrorCode>, from: Option<ErrorCode>) {
    let sp = trusting(skew.into_iter().fold(provider(), |provider, skew| provider.with_clock_skew(skew)));
    let verdict = |now| log_in_at(&sp, &message(xml), now).err().map(|error| error.code());
    assert_eq!((verdict(at(time).saturating_sub(Duration::from_nanos(1))), verdict(at(time))), (before, from));
}

#[test]
fn the_start_is_inclusive_and_the_end_exclusive_with_a_minute_of_skew() {
    let xml = sign(&unsigned(), SignedPart::Assertion);
    assert_turns(&xml, None, "11:59:00", Some(NotYetValid), None);
    assert_turns(&xml, None, "12:06:00", None, Some(Expired));
}

#[test]
fn the_skew_is_a_setting() {
    let xml = sign(&unsigned(), SignedPart::Response);
    for (millis, start, end) in [(0, "12:00:00", "12:05:00"), (1500, "11:59:58.5", "12:05:01.5")] {
        assert_turns(&xml, Some(Duration::from_millis(millis)), start, Some(NotYetValid), None);
        assert_turns(&xml, Some(Duration::from_millis(millis)), end, None, Some(Expired));
    }
    assert_eq!(name(log_in_with(provider().with_clock_skew(Duration::MAX), &xml)), "alice");
}

#[test]
fn conditions_bearer_and_session_each_have_their_own_window() {
    assert_turns(&signed_after("13:00:00Z", "12:02:00Z"), None, "12:03:00", None, Some(Expired));
    let late_bearer = signed_after(" Recipient=", " NotBefore='2026-03-01T12:03:00Z' Recipient=");
    assert_turns(&late_bearer, None, "12:02:00", Some(NotYetValid), None);
    let short_session = signed_after(" SessionIndex=", " SessionNotOnOrAfter='2026-03-01T12:02:00Z' SessionIndex=");
    assert_turns(&short_session, None, "12:03:00", None, Some(Expired));
    assert_eq!(log_in(&short_session).unwrap().session_not_on_or_after(), Some(at("12:02:00")));
}

#[test]
fn conditions_need_no_window_because_the_bearer_has_an_end() {
    let xml = signed_after(" NotBefore='2026-03-01T12:00:00Z' NotOnOrAfter='2026-03-01T13:00:00Z'", "");
    assert_turns(&xml, None, "12:06:00", None, Some(Expired));
}

#[test]
fn fractions_and_offsets_are_counted() {
    for (written, end) in [
        ("12:05:00.1234567Z", "12:06:00.1234567"),
        ("17:35:00.5+05:30", "12:06:00.5"),
        ("04:05:00-08:00", "12:06:00"),
        ("12:05:00", "12:06:00"),
    ] {
        assert_turns(&signed_after("12:05:00Z", written), None, end, None, Some(Expired));
    }
}

#[test]
fn an_empty_window_is_not_widened_by_the_skew() {
    for end in ["12:00:00Z", "11:59:59Z"] {
        assert_refused(log_in_at(&sp(), &message(&signed_after("13:00:00Z", end)), at("12:00:00")), Profile);
    }
}

#[test]
fn an_unreadable_time_is_not_taken_as_absent() {
    for time in ["", "soon", "2026-02-30T13:00:00Z"] {
        assert_refused(log_in_after("2026-03-01T13:00:00Z", time), ErrorCode::Schema);
    }
}

#[test]
fn our_own_request_expires_without_skew() {
    let (xml, pending) = (sign(&unsigned(), SignedPart::Response), PendingRequest::login(REQUEST_ID, IDP, now()));
    assert!(sp().validate_response(&message(&xml), &pending, at("12:00:59.999999999")).is_ok());
    assert_refused(sp().validate_response(&message(&xml), &pending, now()), Expired);
}
