//! Instants.

use std::time::Duration;

use proptest::prelude::*;
use sealwax_dsig::{ErrorCode, Timestamp};
use sealwax_tests::{assert_refused, seeded};

fn at(text: &str) -> Timestamp {
    text.parse().unwrap()
}

#[test]
fn every_spelling_of_an_instant_is_read_as_utc() {
    for (text, expected) in [
        (" 2024-02-29T12:34:56\n", "2024-02-29T12:34:56Z"),
        ("2026-01-01T00:00:00.1234567Z", "2026-01-01T00:00:00.1234567Z"),
        ("2026-01-01T00:00:00.9999999999999Z", "2026-01-01T00:00:00.999999999Z"),
        ("2026-01-01T00:00:00.000+14:00", "2025-12-31T10:00:00Z"),
        ("2026-01-01T00:00:00-05:30", "2026-01-01T05:30:00Z"),
        ("2025-12-31T24:00:00Z", "2026-01-01T00:00:00Z"),
        ("1969-12-31T23:59:59.25Z", "1969-12-31T23:59:59.25Z"),
        ("0001-01-01T00:00:00+01:00", "0001-01-01T00:00:00Z"),
    ] {
        assert_eq!(at(text).to_string(), expected);
    }
    assert_eq!(at("2001-09-09T01:46:40.9Z").unix_seconds(), 1_000_000_000);
    assert_eq!(at("1969-12-31T23:59:59.9Z").unix_seconds(), -1);
}

#[test]
fn what_is_no_date_time_is_refused() {
    let dates = ["0000-01-01", "2025-02-29", "2026-13-01", "2026-01-00", "-026-01-01", "2026-1-01", "2026-01-0A"];
    let times = ["", "12:00Z", "24:00:01Z", "24:00:00.1Z", "25:00:00Z", "12:60:00Z", "12:00:60Z", "12:00:00.Z"];
    let zones = ["z", "Z0", "+14:01", "+01:60", "+0100", "+01", " Z", ",5Z"];
    let texts = dates.map(|date| format!("{date}T12:00:00Z")).into_iter();
    let texts = texts.chain(times.map(|time| format!("2026-01-01T{time}")));
    for text in texts.chain(zones.map(|zone| format!("2026-01-01T12:00:00{zone}"))) {
        assert!(assert_refused(text.parse::<Timestamp>(), ErrorCode::Schema).contains(&text));
    }
}

#[test]
fn arithmetic_saturates() {
    let now = at("2026-01-01T00:00:00Z");
    assert_eq!(now.saturating_add(Duration::MAX).to_string(), "9999-12-31T23:59:59.999999999Z");
    assert_eq!(now.saturating_sub(Duration::MAX), Timestamp::from_unix_seconds(i64::MIN));
    assert_eq!(now.saturating_duration_since(Timestamp::from_unix_seconds(i64::MAX)), Duration::ZERO);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn instants_survive_arithmetic_and_text(seconds in -60_000_000_000..200_000_000_000_i64, nanoseconds: u64) {
        let (start, step) = (Timestamp::from_unix_seconds(seconds), Duration::from_nanos(nanoseconds));
        let later = start.saturating_add(step);
        prop_assert_eq!(at(&later.to_string()), later);
        prop_assert_eq!((later.saturating_sub(step), later.saturating_duration_since(start)), (start, step));
    }
}
