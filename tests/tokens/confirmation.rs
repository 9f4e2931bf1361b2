//! Who may use an assertion, where and when.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::issuing::{Issuer as Provider, RelyingParty};
use sealwax_saml::token::*;
use sealwax_saml::{Binding, Delivery, Endpoint, Limits, Message, SystemRandom};
use sealwax_tests::{assert_refused, keys};

use crate::{authority::key, support::*};

#[test]
fn a_holder_proves_its_key_by_signing_the_payload() {
    for token in both_versions(held()) {
        for xml in [soap(Some(&token), "p256"), envelope(&token, "p256"), separately(&token, "p256")] {
            let token = accept(&xml).unwrap();
            assert_eq!((token.method(), token.payload().unwrap().sender()), (Method::HolderOfKey, None));
        }
    }
}

#[test]
fn a_holder_proves_its_key_in_tls() {
    for token in both_versions(held()) {
        let over_tls =
            |name| spend(service().validate(&present(token.as_xml()).with_tls_client_key(keys::public(name)), now()));
        assert_eq!(over_tls("p256").unwrap().method(), Method::HolderOfKey);
        assert_refused(over_tls("p384"), Profile);
    }
}

#[test]
fn a_holder_of_key_assertion_is_not_a_bearer_token() {
    for token in both_versions(held()) {
        let response = token.to_ws_trust(WsTrustVersion::V1_3).unwrap();
        for input in
            [token.to_authorization(Compression::Deflate), response, soap(Some(&token), "sp"), envelope(&token, "sp")]
        {
            assert!(assert_refused(accept(&input), Profile).contains("holder-of-key"));
        }
        assert_refused(accept(&soap(Some(&token), "other")), UntrustedSignature);
        assert_refused(accept(&separately(&token, "other")), UntrustedSignature);
    }
    assert_refused(accept(&browser_post(&issue(held().in_saml1()))), Profile);
}

#[test]
fn no_key_of_a_chain_in_the_assertion_counts_as_the_holders() {
    let authority = keys::public("other").certificate().unwrap().to_base64();
    let chain = format!("<ds:X509Certificate>{authority}</ds:X509Certificate></ds:X509Data>");
    let xml = issue_edited(held(), |xml| edit(xml, "</ds:X509Data>", &chain));
    assert_refused(service().validate(&present(&xml).with_tls_client_key(keys::public("other")), now()), Profile);
    assert_refused(accept(&soap(Some(&outgoing(&xml)), "other")), UntrustedSignature);
}

#[test]
fn a_holders_key_info_may_repeat_its_key_but_not_add_another() {
    let with_second = |name| {
        let certificate = keys::public(name).certificate().unwrap().to_base64();
        let second = format!("<ds:X509Certificate>{certificate}</ds:X509Certificate></ds:X509Data>");
        let xml = issue_edited(held(), |xml| edit(xml, "</ds:X509Data>", &second));
        spend(service().validate(&present(&xml).with_tls_client_key(keys::public("p256")), now()))
    };
    assert_eq!(with_second("p256").unwrap().method(), Method::HolderOfKey);
    assert_refused(with_second("other"), Profile);
}

#[test]
fn a_holder_cannot_sign_an_assertion_that_names_its_own_key() {
    let service = Service::new(API).with_issuer(issuer().acting_as_sender());
    let token = outgoing(&unsigned(issue(held()).as_xml()));
    assert_refused(accept_by(&service, &soap(Some(&token), "p256")), UntrustedSignature);
    assert_refused(accept_by(&service, &envelope(&token, "p256")), UntrustedSignature);
}

#[test]
fn a_sender_vouches_with_one_signature_over_assertion_and_payload() {
    for token in both_versions(bearer().sender_vouches()) {
        for xml in [soap(Some(&token), "sp"), envelope(&token, "sp")] {
            let token = accept(&xml).unwrap();
            assert_eq!((token.method(), token.payload().unwrap().sender()), (Method::SenderVouches, Some("gateway")));
        }
        assert_refused(accept(token.as_xml()), Profile);
        assert_refused(accept(&separately(&token, "sp")), Reference);
        assert_refused(accept(&envelope(&token, "other")), UntrustedSignature);
        let uncovered = sign(&unsigned(&soap(Some(&token), "sp")), SECURITY, &[BODY, TIMESTAMP], "sp");
        assert_refused(accept(&uncovered), Reference);
    }
}

#[test]
fn a_sender_vouches_only_for_its_own_issuer() {
    let service = service().with_issuer(TokenIssuer::new("urn:second", [keys::public("idp")]));
    let token = issue(Draft::new("urn:second", API, claims("alice")).sender_vouches());
    assert_refused(accept_by(&service, &soap(Some(&token), "sp")), UntrustedSignature);
}

#[test]
fn an_unsigned_assertion_counts_only_under_its_issuers_signature() {
    let sending = Service::new(API).with_issuer(issuer().acting_as_sender());
    for token in both_versions(bearer().sender_vouches()) {
        let token = outgoing(&unsigned(token.as_xml()));
        for carry in [envelope, |token: &OutgoingToken, signer| soap(Some(token), signer)] {
            let accepted = accept_by(&sending, &carry(&token, "idp")).unwrap();
            assert_eq!(
                (accepted.name_id().unwrap().value(), accepted.payload().unwrap().sender()),
                ("alice", Some(STS))
            );
            assert_refused(accept(&carry(&token, "idp")), Unsigned);
            assert_refused(accept_by(&sending, &carry(&token, "sp")), UntrustedSignature);
        }
        assert_refused(accept_by(&sending, &separately(&token, "idp")), Reference);
    }
}

#[test]
fn a_service_can_refuse_weaker_methods() {
    let service = service().accepting_only([Method::HolderOfKey]);
    assert_refused(accept_by(&service, issue(bearer()).as_xml()), Profile);
    assert_eq!(accept_by(&service, &soap(Some(&issue(held())), "p256")).unwrap().method(), Method::HolderOfKey);
}

#[test]
fn an_unknown_or_missing_confirmation_is_refused() {
    assert_refused(accept(&issue_edited(bearer(), |xml| edit(xml, "cm:bearer", "cm:artifact"))), Profile);
    assert_refused(
        accept(&issue_edited(bearer(), |xml| edit(xml, element(xml, "saml:SubjectConfirmation"), ""))),
        Profile,
    );
}

#[test]
fn a_logins_assertion_is_not_a_token() {
    let acs = Endpoint::new(Binding::Post, "https://api.example.com/acs").unwrap();
    let provider = Provider::new(STS, STS).with_relying_party(RelyingParty::new(API, acs, []));
    let response = provider.respond(&provider.unsolicited(API).unwrap(), &claims("alice"), now(), &SystemRandom);
    let Delivery::Post(form) = response.unwrap().sign(&key("idp"), &SystemRandom).unwrap() else {
        panic!("not posted")
    };
    let message = Message::from_form(form.to_body().as_bytes(), Limits::message()).unwrap();
    let response = message.unverified_document().as_str();
    assert!(assert_refused(accept(response), Profile).contains("validate it as a login"));
    assert_refused(accept(element(response, "saml:Assertion")), Destination);
    assert_refused(
        accept_by(&Service::new(API).with_issuer(issuer()), element(response, "saml:Assertion")),
        Destination,
    );
    let answering = issue_edited(bearer(), |xml| edit(xml, "Data ", "Data InResponseTo='_request' "));
    assert_refused(accept(&answering), InResponseTo);
    assert_eq!(accept(issue(bearer().with_recipient(URL)).as_xml()).unwrap().issuer(), STS);
}

#[test]
fn the_audience_and_the_times_are_enforced() {
    for token in both_versions(bearer()) {
        let at = |time| spend(service().validate(&present(token.as_xml()), time));
        assert_eq!(at(after(3659)).unwrap().issuer(), STS);
        assert_refused(at(after(3660)), Expired);
        assert_refused(at("2030-05-31T23:58:59Z".parse().unwrap()), NotYetValid);
        assert_refused(accept_by(&Service::new("urn:other").with_issuer(issuer()), token.as_xml()), Audience);
    }
    assert_refused(
        accept(&issue_edited(bearer(), |xml| edit(xml, element(xml, "saml:AudienceRestriction"), ""))),
        Audience,
    );
}

#[test]
fn the_earliest_end_counts_and_there_must_be_one() {
    let end = format!(r#" NotOnOrAfter="{}""#, after(3600));
    let short = issue_edited(bearer(), |xml| edit(xml, &end, &format!(" NotOnOrAfter='{}'", after(5))));
    let session = issue(Draft::new(STS, API, claims("alice").with_session_not_on_or_after(after(5))));
    for xml in [&short, session.as_xml()] {
        assert_eq!(accept(xml).unwrap().expires_at(), after(5));
        assert_refused(service().validate(&present(xml), after(65)), Expired);
    }
    for draft in [bearer(), bearer().in_saml1()] {
        assert!(
            assert_refused(accept(&issue_edited(draft, |xml| xml.replace(&end, ""))), Profile).contains("never expire")
        );
    }
}

#[test]
fn an_issuers_tokens_can_be_held_to_an_age() {
    let service = Service::new(API).with_issuer(issuer().with_max_assertion_age(std::time::Duration::from_secs(5)));
    let token = issue(bearer());
    assert_eq!(accept_by(&service, token.as_xml()).unwrap().expires_at(), after(5));
    assert_refused(service.validate(&present(token.as_xml()), after(65)), Expired);
}

#[test]
fn a_payload_that_a_sender_signed_alone_is_not_the_subjects() {
    let (alice, mallory) = (issue(bearer()), issue(sealwax_saml::token::Draft::new(STS, API, claims("mallory"))));
    let without_token = sign(&unsigned(&soap(Some(&alice), "sp")), SECURITY, &[BODY, TIMESTAMP], "sp");
    for message in [separately(&alice, "sp"), without_token] {
        let paired = accept(&edit(&message, alice.as_xml(), mallory.as_xml())).unwrap();
        assert!(paired.payload().is_none());
        assert_eq!(paired.unbound_payload().unwrap().sender(), Some("gateway"));
    }
    for message in [envelope(&alice, "sp"), soap(Some(&alice), "sp")] {
        let token = accept(&message).unwrap();
        assert!(token.payload().is_some() && token.unbound_payload().is_none());
    }
}

#[test]
fn a_holders_key_signs_payloads_only_while_its_own_confirmation_holds() {
    let with_bearer = |limits: &str| {
        let bearer = format!("<saml:SubjectConfirmation Method=\"{}\"/></saml:Subject>", sealwax_saml::uris::BEARER);
        let xml = issue_edited(held(), |xml| {
            let xml = edit(xml, "</saml:Subject>", &bearer);
            edit(&xml, "<saml:SubjectConfirmationData", &format!("<saml:SubjectConfirmationData {limits}"))
        });
        separately(&outgoing(&xml), "p256")
    };
    assert_eq!(accept(&with_bearer("")).unwrap().method(), Method::HolderOfKey);
    assert_refused(accept(&with_bearer("NotBefore='2030-06-01T00:30:00Z'")), sealwax_saml::ErrorCode::NotYetValid);
    assert_refused(
        accept_by(&service().accepting_only([Method::Bearer]), &with_bearer("")),
        sealwax_saml::ErrorCode::Profile,
    );
}

#[test]
fn an_issuer_can_be_set_to_need_its_assertion_under_the_messages_signature() {
    let strict = Service::new(API).with_issuer(issuer().requiring_covered_assertion());
    for (token, signer) in [(issue(held()), "p256"), (issue(bearer()), "sp")] {
        assert!(accept_by(&strict, &envelope(&token, signer)).unwrap().payload().is_some());
        assert_refused(accept_by(&strict, &separately(&token, signer)), sealwax_saml::ErrorCode::Reference);
    }
}

#[test]
fn a_token_that_is_also_bearer_needs_no_sender_to_vouch() {
    let token = outgoing(&issue_edited(bearer(), |xml| {
        let confirmation = element(xml, "saml:SubjectConfirmation");
        edit(xml, confirmation, &(edit(confirmation, "cm:bearer", "cm:sender-vouches") + confirmation))
    }));
    assert_eq!(accept(&envelope(&token, "sp")).unwrap().method(), Method::SenderVouches);
    let apart = accept(&separately(&token, "sp")).unwrap();
    assert_eq!((apart.method(), apart.unbound_payload().unwrap().as_str()), (Method::Bearer, ORDER));
}

#[test]
fn a_holder_of_key_assertion_without_a_key_says_so() {
    let xml = issue_edited(bearer(), |xml| edit(xml, "cm:bearer", "cm:holder-of-key"));
    assert!(assert_refused(accept(&xml), Profile).contains("no KeyInfo"));
}

#[test]
fn the_fault_reported_is_that_of_the_party_whose_key_matched() {
    for signer in ["p256", "sp"] {
        assert_refused(service().validate(&present(&soap(Some(&issue(held())), signer)), after(360)), Expired);
    }
}
