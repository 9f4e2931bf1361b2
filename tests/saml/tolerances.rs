//! Several ACS URLs, and the narrow opt-ins for providers that bend the profile.

use sealwax_saml::{ErrorCode::*, *};
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

const ALIAS: &str = "https://alias.example.com/acs";

#[test]
fn destination_and_recipient_must_be_the_same_one_of_our_urls() {
    let sp = sp().with_acs_url(ALIAS);
    let verdict = |destination: &str, recipient: &str, part| {
        let xml = edit(&unsigned(), &format!("Destination='{ACS}'"), &format!("Destination='{destination}'"));
        let xml = edit(&xml, &format!("Recipient='{ACS}'"), &format!("Recipient='{recipient}'"));
        log_in_at(&sp, &message(&sign(&xml, part)), now())
    };
    for part in SIGNED_PARTS {
        assert_eq!([ACS, ALIAS].map(|url| name(verdict(url, url, part))), ["alice"; 2]);
        for (destination, recipient) in [(ACS, ALIAS), (ALIAS, ACS), (SSO, SSO), ("", SSO)] {
            assert_refused(verdict(destination, recipient, part), Destination);
        }
    }
    assert_eq!(name(verdict("", ALIAS, SignedPart::Assertion)), "alice");
}

#[test]
fn every_url_is_published_and_a_request_names_one() {
    let sp = sp().with_acs_url(ALIAS).with_acs_url(ACS);
    let metadata = Metadata::from_unsigned(&document(&sp.metadata().to_xml().unwrap()), now()).unwrap();
    let published = metadata.entities()[0].service_provider().unwrap().acs_endpoints();
    assert_eq!(
        published.iter().map(|it| (it.url(), it.index())).collect::<Vec<_>>(),
        [(ACS, Some(0)), (ALIAS, Some(1))]
    );
    let issuer = issuer_for(issuing::RelyingParty::from_metadata(&metadata.entities()[0]).unwrap());
    let ask = |request| sp.request_login(IDP, &request, now(), &SystemRandom);
    for (request, expected) in [(AuthnRequest::new(), ACS), (AuthnRequest::new().with_acs_url(ALIAS), ALIAS)] {
        let sent = carry(&ask(request).unwrap().0.unsigned().unwrap());
        assert_eq!(issuer.validate_request(&sent, now()).unwrap().acs_url(), expected);
    }
    assert_eq!(issuer.unsolicited(SP).unwrap().acs_url(), ACS);
    assert_refused(ask(AuthnRequest::new().with_acs_url(SSO)), Config);
}

#[test]
fn without_a_bearer_expiry_the_conditions_end_the_login_and_its_replay_entry() {
    let (bearer_end, conditions_end) = ("NotOnOrAfter='2026-03-01T12:05:00Z'", "NotOnOrAfter='2026-03-01T13:00:00Z'");
    let (sp, endless) = (trusting(provider().allowing([Allow::NoBearerExpiry])), edit(&unsigned(), bearer_end, ""));
    let validate =
        |xml: &str, time| sp.validate_response(&message(&sign(xml, SignedPart::Response)), &pending(), at(time));
    assert!(assert_refused(log_in(&sign(&endless, SignedPart::Response)), Profile).contains("no-bearer-expiry"));
    assert_eq!(entries(validate(&endless, "13:00:59"))[0].expires_at(), at("13:01:00"));
    assert_refused(validate(&endless, "13:01:00"), Expired);
    assert_refused(validate(&edit(&endless, conditions_end, ""), "12:01:00"), Profile);
    assert_refused(validate(&unsigned(), "12:06:00"), Expired);

    let usual = unsigned();
    let first = element(&usual, "saml:SubjectConfirmation");
    let both = edit(&usual, first, &[first, &first.replace(bearer_end, "")].concat());
    assert_eq!(entries(validate(&both, "12:01:00"))[0].expires_at(), at("13:01:00"));
}

#[test]
fn a_stray_request_id_passes_only_in_an_allowed_unsolicited_login() {
    let (xml, stray) = (signed_after("alice", "alice"), || provider().allowing([Allow::StrayInResponseTo]));
    let refusal = assert_refused(log_in_unsolicited(&trusting(provider().allowing_unsolicited()), &xml), InResponseTo);
    assert!(refusal.contains("stray-in-response-to"), "{refusal}");
    let replayed = sign(&unsigned().replace("_request", &format!("_{}", "0a".repeat(20))), SignedPart::Response);
    let refusal =
        assert_refused(log_in_unsolicited(&trusting(provider().allowing_unsolicited()), &replayed), InResponseTo);
    assert!(!refusal.contains("stray"), "an ID of ours is no reason for the opt-in: {refusal}");
    assert_refused(log_in_unsolicited(&trusting(stray()), &xml), InResponseTo);
    let sp = trusting(stray().allowing_unsolicited());
    assert_eq!(log_in_unsolicited(&sp, &xml).unwrap().request_id(), None);
    let another = sign(&unsigned().replace("_request", "_another"), SignedPart::Response);
    assert_refused(log_in_at(&sp, &message(&another), now()), InResponseTo);
    let failure = log_in_unsolicited(&sp, &signed_after("status:Success", "status:Responder")).unwrap_err();
    assert!(!Failure::of(&failure).unwrap().is_signed());
}

#[test]
fn an_unsigned_logout_response_is_still_tied_to_our_request_and_a_request_is_never_excused() {
    let xml = response("").replace("samlp:Response", "samlp:LogoutResponse").replace(ACS, SP_LOGOUT);
    let lenient = trusting(provider().allowing([Allow::UnsignedLogoutResponse])).with_logout_url(SP_LOGOUT);
    let confirm = |sp: &ServiceProvider, xml: &str| {
        let pending = PendingRequest::logout(REQUEST_ID, IDP, at("12:10:00"));
        sp.single_logout().validate_response(&message(xml), &pending, now())?.check_replay(&store())
    };
    assert!(assert_refused(confirm(&sp(), &xml), Unsigned).contains("unsigned-logout-response"));
    assert!(!confirm(&lenient, &xml).unwrap().is_signed());
    assert!(confirm(&lenient, &sign(&xml, SignedPart::Response)).unwrap().is_signed());
    assert_refused(confirm(&lenient, &sign_at(&xml, "/*", &key("other"))), UntrustedSignature);
    for (from, to, code) in [
        (REQUEST_ID, "_another", InResponseTo),
        ("InResponseTo='_request'", "", InResponseTo),
        (IDP, OTHER_IDP, Issuer),
        (SP_LOGOUT, ACS, Destination),
    ] {
        assert_refused(confirm(&lenient, &edit(&xml, from, to)), code);
    }
    assert!(!Failure::of(&confirm(&lenient, &edit(&xml, ":Success", ":Responder")).unwrap_err()).unwrap().is_signed());
    assert_refused(lenient.single_logout().validate_request(&message(&logout_request()), now()), Unsigned);
    let explainer = Explainer::new().allowing([Allow::UnsignedLogoutResponse]);
    assert!(explainer.explain(&message(&xml), now()).refusal().is_none());
}
