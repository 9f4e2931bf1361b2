//! What callers store outlives a release. The samples in `tests/stored` are never edited, only added to.

use sealwax_saml::*;
use sealwax_tests::{assert_refused, saml::*};

use crate::requests::{MFA, answer, ask};
use crate::support::*;

fn samples(file: &str) -> Vec<&str> {
    file.lines().filter(|line| !line.starts_with('#')).collect()
}

fn stored_requests() -> [&'static str; 3] {
    samples(include_str!("../stored/pending-requests-v1.txt")).try_into().unwrap()
}

#[test]
fn stored_requests_decode_and_are_written_the_same_today() {
    let [login, logout, demanding] = stored_requests();
    let context = RequestedAuthnContext::exact([MFA, "urn:example:token"]);
    let asked = ask(&AuthnRequest::new().forcing_authentication().with_authn_context(context)).1;
    for (stored, expected) in [
        (login, PendingRequest::login("_request", IDP, at("12:10:00"))),
        (logout, PendingRequest::logout("a b&c=d+é", "urn:example:🦭", at("12:10:00.25"))),
        (demanding, asked),
    ] {
        assert_eq!(PendingRequest::decode(stored).unwrap(), expected);
        assert_eq!(expected.encode(), stored);
    }
}

#[test]
fn a_request_with_a_subject_is_stored_as_version_2() {
    let [stored] = samples(include_str!("../stored/pending-requests-v2.txt")).try_into().unwrap();
    let asked = ask(&AuthnRequest::new().with_subject(NameId::new("alice & bob"))).1;
    assert_eq!((PendingRequest::decode(stored).unwrap(), asked.encode()), (asked, stored.into()));
}

#[test]
fn a_decoded_request_keeps_its_demands() {
    let pending = PendingRequest::decode(stored_requests()[2]).unwrap();
    assert_eq!((pending.peer(), pending.expires_at()), (IDP, at("12:10:00")));
    assert_eq!(name(answer(&pending, &[(MFA, "12:00:30")])), "alice");
    assert_refused(answer(&pending, &[(MFA, "11:00:00")]), ErrorCode::Profile);
    assert_refused(answer(&pending, &[("urn:weak", "12:00:30")]), ErrorCode::Profile);
}

#[test]
fn a_damaged_or_newer_request_is_refused() {
    let stored = stored_requests()[2];
    for end in 0..stored.len() {
        assert_refused(PendingRequest::decode(&stored[..end]), ErrorCode::Config);
    }
    for (from, to) in [
        ("v=1", "v=2"),
        ("v=1", "v=3"),
        ("&end", "&subject=a&end"),
        ("login", "other"),
        ("&end", "&x=1&end"),
        ("&peer", "&id=2&peer"),
        ("since=2", "since=x"),
        ("%3A", "%3a"),
    ] {
        assert_refused(PendingRequest::decode(&edit(stored, from, to)), ErrorCode::Config);
    }
}

#[test]
fn replay_keys_match_the_stored_samples() {
    let samples = samples(include_str!("../stored/replay-keys-v1.tsv"));
    assert_eq!(samples.len(), 6);
    for sample in samples {
        let [kind, peer, id, expected] = sample.split('\t').collect::<Vec<_>>()[..] else { panic!("{sample}") };
        let sp = trusting(IdentityProvider::new(peer, provider().keys().to_vec())).with_logout_url(SP_LOGOUT);
        let signed = |xml: String, old_id| sign(&xml.replace(IDP, peer).replace(old_id, id), SignedPart::Response);
        let log_in = |old_id, request| {
            let pending = PendingRequest::login(request, peer, at("12:10:00"));
            entries(sp.validate_response(&message(&signed(unsigned(), old_id)), &pending, now()))
        };
        let entry = match kind {
            "assertion" => log_in("_assertion", REQUEST_ID).remove(0),
            "request" => log_in(REQUEST_ID, id).remove(1),
            _ => entries(sp.single_logout().validate_request(&message(&signed(logout_request(), "_logout")), now()))
                .remove(0),
        };
        assert_eq!(entry.key(), expected, "{sample}");
    }
}
