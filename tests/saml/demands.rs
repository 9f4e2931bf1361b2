//! What a provider's settings demand of every login.

use std::time::Duration;

use sealwax_saml::token::Requirement;
use sealwax_saml::*;
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

const MFA: &str = "urn:example:mfa";
const PASSWORD: &str = uris::AUTHN_PASSWORD_PROTECTED;

/// The verdicts on the usual login after an edit: solicited, and unsolicited.
fn verdicts(provider: IdentityProvider, from: &str, to: &str) -> [Result<(), ErrorCode>; 2] {
    let sp = trusting(provider.allowing_unsolicited());
    let [asked, unasked] = [unsigned(), unsolicited()].map(|xml| sign(&edit(&xml, from, to), SignedPart::Response));
    [log_in_at(&sp, &message(&asked), now()), log_in_unsolicited(&sp, &unasked)]
        .map(|login| login.map(drop).map_err(|fault| fault.code()))
}

#[test]
fn required_classes_hold_for_every_login_and_only_narrow() {
    let either = || provider().requiring_authn_classes([MFA, PASSWORD]);
    assert_eq!(verdicts(either(), PASSWORD, MFA), [Ok(()); 2]);
    assert_eq!(verdicts(either().requiring_authn_classes([MFA]), PASSWORD, MFA), [Ok(()); 2]);
    for (provider, class) in [
        (either(), "urn:other"),
        (either().requiring_authn_classes([MFA]), PASSWORD),
        (either().requiring_authn_classes(["urn:other"]), "urn:other"),
        (provider().requiring_authn_classes([""; 0]), MFA),
    ] {
        assert_eq!(verdicts(provider, PASSWORD, class), [Err(ErrorCode::Profile); 2]);
    }
}

#[test]
fn one_statement_must_be_both_fresh_and_strong() {
    let fresh = || provider().requiring_fresh_authentication();
    assert_eq!(verdicts(fresh(), "11:59:00", "11:59:00"), [Ok(()); 2]);
    for instant in ["11:58:59", "12:02:01"] {
        assert_eq!(verdicts(fresh(), "11:59:00", instant), [Err(ErrorCode::Profile); 2]);
    }
    let usual = unsigned();
    let statement = element(&usual, "saml:AuthnStatement");
    let both = [statement, &statement.replace(PASSWORD, MFA).replace("11:59:00", "01:00:00")].concat();
    assert_eq!(verdicts(provider().requiring_authn_classes([MFA]), statement, &both), [Ok(()); 2]);
    assert_eq!(verdicts(fresh().requiring_authn_classes([MFA]), statement, &both), [Err(ErrorCode::Profile); 2]);
}

#[test]
fn a_request_asks_for_what_will_be_demanded() {
    let sp = trusting(reachable_provider().requiring_authn_classes([MFA]).requiring_fresh_authentication());
    let ask = |request| sp.request_login(IDP, &request, now(), &SystemRandom);
    let sent = carry(&ask(AuthnRequest::new()).unwrap().0.sign(&key("sp")).unwrap());
    let expected = AuthnRequest::new().forcing_authentication().with_authn_context(RequestedAuthnContext::exact([MFA]));
    assert_eq!(issuer_for(relying_party()).validate_request(&sent, now()).unwrap().options(), &expected);
    assert_refused(
        ask(AuthnRequest::new().with_authn_context(RequestedAuthnContext::exact([PASSWORD]))),
        ErrorCode::Config,
    );
}

#[test]
fn a_default_age_allows_a_clock_that_is_ahead_and_gives_way_to_a_maximum() {
    let (hour, issued) = (Duration::from_secs(3600), "'_assertion' Version='2.0' IssueInstant='2026-03-01T12:00:00Z'");
    let bounded = || provider().with_default_assertion_age(hour);
    let verdict = |provider, time| verdicts(provider, issued, &issued.replace("12:00:00", time))[0];
    let found = ["11:00:00", "11:00:01", "13:02:00", "13:02:01"].map(|time| verdict(bounded(), time));
    assert_eq!(found, [Err(ErrorCode::Expired), Ok(()), Ok(()), Err(ErrorCode::NotYetValid)]);
    let longer = || bounded().with_max_assertion_age(2 * hour);
    assert_eq!(["11:00:00", "12:02:01"].map(|time| verdict(longer(), time)), [Ok(()), Err(ErrorCode::NotYetValid)]);
    let ages =
        [provider(), bounded(), longer()].map(|provider| provider.longest_assertion_age().map(|it| it.as_secs()));
    assert_eq!(ages, [None, Some(3660), Some(7260)]);
}

#[test]
fn a_requirement_can_name_classes() {
    let login = log_in_after(PASSWORD, MFA).unwrap();
    let strong = Requirement::authn_classes(["urn:example:card", MFA]);
    strong.check(&login).unwrap();
    strong.check_kept_with_classes(IDP, &[], &[MFA.into()]).unwrap();
    assert_refused(strong.check_kept_with_classes(IDP, &[], &[PASSWORD.into()]), ErrorCode::Forbidden);
    assert_refused(strong.check_kept(IDP, &[]), ErrorCode::Forbidden);
    assert!(
        assert_refused(Requirement::authn_classes([PASSWORD]).check(&login), ErrorCode::Forbidden).contains(PASSWORD)
    );
}
