//! Single use, and reuse until expiry.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::MemoryReplayStore;
use sealwax_saml::token::{Token, Unspent, WsTrustVersion};
use sealwax_tests::assert_refused;

use crate::support::*;

fn validate(input: &str) -> Unspent<Token> {
    service().validate(&present(input), now()).unwrap()
}

#[test]
fn a_token_is_used_once_whatever_carries_it() {
    let (token, store) = (issue(bearer()), MemoryReplayStore::new(8));
    let once = |input: &str| validate(input).single_use()?.check_replay(&store);
    once(token.as_xml()).unwrap();
    assert_refused(once(token.as_xml()), Replay);
    assert_refused(once(&token.to_ws_trust(WsTrustVersion::V1_3).unwrap()), Replay);
    assert_eq!(validate(token.as_xml()).reuse_until_expiry().unwrap().issuer(), STS);
}

#[test]
fn an_issuer_can_forbid_reuse() {
    for token in both_versions(bearer().one_time_use()) {
        assert_refused(validate(token.as_xml()).reuse_until_expiry(), Profile);
        assert_refused(validate(&soap(Some(&token), "sp")).single_use_per_message(), Profile);
        assert!(accept(token.as_xml()).unwrap().assertion().conditions().one_time_use());
    }
    assert_refused(validate(&browser_post(&issue(bearer().in_saml1()))).reuse_until_expiry(), Profile);
}

#[test]
fn a_reused_token_can_be_held_to_new_messages() {
    let (token, store) = (issue(held()), MemoryReplayStore::new(8));
    let once = |input: &str| validate(input).single_use_per_message()?.check_replay(&store);
    let first = soap(Some(&token), "p256");
    once(&first).unwrap();
    once(&soap(Some(&token), "p256")).unwrap();
    assert_refused(once(&first), Replay);
    // Another signature over the same parts is the same message.
    assert_refused(
        once(&sign(&unsigned(&first), SECURITY, &[&format!("{SECURITY}/saml:Assertion"), TIMESTAMP, BODY], "p256")),
        Replay,
    );
    assert_refused(once(&envelope(&token, "p256")), Profile);
}

#[test]
fn a_fresh_bearer_token_does_not_renew_a_used_message() {
    let (first, second, store) = (issue(bearer()), issue(bearer()), MemoryReplayStore::new(8));
    let message = sign(&unsigned(&soap(Some(&first), "sp")), SECURITY, &[BODY, TIMESTAMP], "sp");
    validate(&message).single_use().unwrap().check_replay(&store).unwrap();
    let renewed = validate(&edit(&message, first.as_xml(), second.as_xml()));
    assert_refused(renewed.single_use().unwrap().check_replay(&store), Replay);
}

#[test]
fn a_token_is_remembered_until_its_last_confirmation_ends() {
    let xml = issue_edited(bearer(), |xml| {
        let long = element(xml, "saml:SubjectConfirmation");
        edit(xml, long, &(edit(long, &after(3600).to_string(), &after(5).to_string()) + long))
    });
    let store = MemoryReplayStore::new(8);
    let once = |time| service().validate(&present(&xml), time)?.single_use()?.check_replay(&store);
    once(now()).unwrap();
    assert_refused(once(after(3659)), Replay);
}

#[test]
fn one_signers_message_is_no_replay_of_anothers() {
    let (body, store) = (unsigned(&soap(None, "sp")), sealwax_saml::MemoryReplayStore::new(2));
    let send = |signer| {
        let sender = sealwax_saml::token::Sender::new("any", [sealwax_tests::keys::public(signer)]);
        let message = sign(&body, SECURITY, &[BODY, TIMESTAMP], signer);
        sender.validate(&present(&message), now())?.single_use()?.check_replay(&store)
    };
    assert_eq!(send("sp").unwrap().as_str(), send("idp").unwrap().as_str());
    assert_refused(send("sp"), sealwax_saml::ErrorCode::Replay);
}
