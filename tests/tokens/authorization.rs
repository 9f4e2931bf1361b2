//! Requirements on claims, and the application's own validator.

use std::task::{Context, Poll, Waker};

use sealwax_saml::ErrorCode::*;
use sealwax_saml::issuing::{Issuer as Provider, RelyingParty};
use sealwax_saml::token::*;
use sealwax_saml::*;
use sealwax_tests::{assert_refused, keys};

use crate::{authority::key, support::*};

fn token_with(attribute: Attribute) -> Token {
    accept(issue(Draft::new(STS, API, claims("alice").with_attribute(attribute))).as_xml()).unwrap()
}

fn login() -> Login {
    let provider = Provider::new(STS, STS).with_relying_party(RelyingParty::new(
        API,
        Endpoint::new(Binding::Post, URL).unwrap(),
        [],
    ));
    let response = provider.respond(&provider.unsolicited(API).unwrap(), &claims("alice"), now(), &SystemRandom);
    let Delivery::Post(form) = response.unwrap().sign(&key("idp"), &SystemRandom).unwrap() else {
        panic!("not posted")
    };
    let sp = ServiceProvider::new(API, URL)
        .with_identity_provider(IdentityProvider::new(STS, [keys::public("idp")]).allowing_unsolicited());
    let message = Message::from_form(form.to_body().as_bytes(), Limits::message()).unwrap();
    sp.validate_unsolicited_response(&message, now()).unwrap().check_replay(&MemoryReplayStore::new(1)).unwrap()
}

#[test]
fn all_of_needs_each_value_and_any_of_needs_one() {
    let token = token_with(Attribute::new(ROLE, ["auditor"]));
    Claim::roles().all_of(["reader", "auditor"]).check(&token).unwrap();
    Claim::roles().any_of(["admin", "editor"]).check(&token).unwrap();
    let message = assert_refused(Claim::roles().all_of(["reader", "admin"]).check(&token), Forbidden);
    assert_eq!(message, format!(r#"the subject lacks "admin" in the claim "{ROLE}""#));
    assert_refused(Claim::roles().any_of(["admin", "Reader", "read"]).check(&token), Forbidden);
}

#[test]
fn a_claim_matches_by_name_and_format_and_never_by_friendly_name() {
    let token =
        token_with(Attribute::new("groups", ["a"]).with_name_format(uris::ATTRIBUTE_BASIC).with_friendly_name("nice"));
    Claim::new("groups").with_name_format(uris::ATTRIBUTE_BASIC).present().check(&token).unwrap();
    Claim::roles().with_name_format(uris::ATTRIBUTE_UNSPECIFIED).present().check(&token).unwrap();
    assert_refused(Claim::new("groups").with_name_format(uris::ATTRIBUTE_URI).present().check(&token), Forbidden);
    assert_refused(Claim::new("nice").present().check(&token), Forbidden);
    assert_refused(Claim::new("blank").present().check(&token_with(Attribute::new("blank", [" "]))), Forbidden);
}

#[test]
fn an_empty_list_is_never_met() {
    let token = token_with(Attribute::new("a", ["b"]));
    for requirement in [Requirement::all_of([]), Requirement::any_of([]), Claim::roles().all_of([""; 0])] {
        assert_refused(requirement.check(&token), Forbidden);
    }
}

#[test]
fn requirements_nest_and_apply_to_a_login() {
    let login = login();
    let editor_at = |issuer| Requirement::all_of([Requirement::issuer(issuer), Claim::roles().any_of(["editor"])]);
    Requirement::any_of([editor_at("urn:other"), editor_at(STS)]).check(&login).unwrap();
    assert_refused(editor_at("urn:other").check(login.assertion()), Forbidden);
}

#[test]
fn a_validator_refuses_or_adds_and_leaves_the_assertion_as_signed() {
    let token = token_with(Attribute::new("a", ["b"]));
    assert_refused(token.clone().review(|_| Err(Error::new(External, "no answer"))), External);
    let reviewed = token.clone().review(|_| Ok(vec![Attribute::new(ROLE, ["admin"])])).unwrap();
    Claim::added(ROLE).any_of(["admin"]).check(&reviewed).unwrap();
    assert_refused(Claim::roles().any_of(["admin"]).check(&reviewed), Forbidden);
    assert_refused(Claim::added(ROLE).any_of(["reader"]).check(&reviewed), Forbidden);
    assert_eq!(reviewed.assertion(), token.assertion());
}

#[test]
fn an_async_validator_can_run_on_any_thread() {
    fn run<T>(future: impl Future<Output = T> + Send) -> T {
        let Poll::Ready(value) = std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) else {
            panic!("pending")
        };
        value
    }
    let token = token_with(Attribute::new("a", ["b"]));
    let reviewed = run(token.review_async(async |token| Ok(vec![Attribute::new("seen", [token.issuer()])])));
    assert_eq!(reviewed.unwrap().added_attributes(), [Attribute::new("seen", [STS])]);
}

#[test]
fn requirements_apply_to_what_was_kept_from_a_login() {
    let requirement = Requirement::all_of([Requirement::issuer(STS), Claim::roles().any_of(["editor"])]);
    let roles = [Attribute::new(ROLE, ["editor"])];
    requirement.check_kept(STS, &roles).unwrap();
    assert_refused(requirement.check_kept("urn:other", &roles), Forbidden);
    assert_refused(requirement.check_kept(STS, &[]), Forbidden);
}

#[test]
fn an_authentication_class_can_be_required_of_a_token_a_login_or_what_was_kept() {
    let (token, login) = (accept(issue(bearer()).as_xml()).unwrap(), login());
    let verdicts = |class: &str| {
        let requirement = Requirement::authn_classes(["urn:other", class]);
        let kept = requirement.check_kept_with_classes(STS, &[], &[uris::AUTHN_UNSPECIFIED.into()]);
        [requirement.check(&token), requirement.check(&login), kept]
    };
    for (met, unmet) in verdicts(uris::AUTHN_UNSPECIFIED).into_iter().zip(verdicts("urn:stronger")) {
        met.unwrap();
        assert_refused(unmet, Forbidden);
    }
    assert_refused(Requirement::authn_classes([uris::AUTHN_UNSPECIFIED]).check_kept(STS, &[]), Forbidden);
}
