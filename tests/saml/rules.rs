//! What a validly signed response must say (SAML Profiles 4.1.4.2, 4.1.4.3 and 4.1.5).

use sealwax_saml::{Allow, ErrorCode, Failure, SignedPart, uris};
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

#[test]
fn a_signature_on_either_part_or_both_gives_the_login() {
    for part in SIGNED_PARTS {
        let login = log_in(&sign(&unsigned(), part)).unwrap();
        assert_eq!((login.issuer(), login.name_id().unwrap().value()), (IDP, "alice"));
        assert_eq!((login.signed_part(), login.was_encrypted()), (part, false));
        assert_eq!((login.request_id(), login.session_index()), (Some(REQUEST_ID), Some("session-1")));
    }
}

#[test]
fn a_failure_status_is_its_own_error_with_codes_and_message() {
    let status = format!(
        "<samlp:Status><samlp:StatusCode Value='{}'><samlp:StatusCode Value='{}'/></samlp:StatusCode>\
         <samlp:StatusMessage>no\nsession</samlp:StatusMessage></samlp:Status>",
        uris::STATUS_RESPONDER,
        uris::STATUS_NO_PASSIVE
    );
    let plain = edit(&response(""), element(&unsigned(), "samlp:Status"), &status);
    for (xml, is_signed) in [(sign(&plain, SignedPart::Response), true), (plain, false)] {
        let error = log_in(&xml).unwrap_err();
        let failure = Failure::of(&error).unwrap();
        assert_eq!(failure.status().codes(), [uris::STATUS_RESPONDER, uris::STATUS_NO_PASSIVE]);
        assert_eq!((failure.status().message(), failure.is_signed()), (Some("no\nsession"), is_signed));
        assert!(assert_refused(Err::<(), _>(error), ErrorCode::Status).contains(r"no\nsession"));
    }
    assert_eq!(Failure::of(&log_in(&unsigned()).unwrap_err()), None);
}

#[test]
fn only_a_top_level_success_counts_even_beside_a_good_assertion() {
    let nested = format!("status:Responder'><samlp:StatusCode Value='{}'/></samlp:StatusCode>", uris::STATUS_SUCCESS);
    for part in SIGNED_PARTS {
        assert_refused(log_in(&sign(&edit(&unsigned(), "status:Success'/>", &nested), part)), ErrorCode::Status);
    }
}

#[test]
fn both_versions_must_be_2_0() {
    assert_refused(log_in_after("'_response' Version='2.0'", "'_response' Version='2.1'"), ErrorCode::Profile);
    assert_refused(log_in_after("'_assertion' Version='2.0'", "'_assertion' Version='1.1'"), ErrorCode::Profile);
}

#[test]
fn each_issuer_must_be_the_provider_exactly() {
    for part in SIGNED_PARTS {
        for next in ["<samlp:Status>", "<saml:Subject>"] {
            let xml = edit(&unsigned(), &format!("</saml:Issuer>{next}"), &format!("/</saml:Issuer>{next}"));
            assert_refused(log_in(&sign(&xml, part)), ErrorCode::Issuer);
        }
    }
    assert_eq!(name(log_in_after(element(&unsigned(), "saml:Issuer"), "")), "alice");
}

#[test]
fn an_issuer_is_in_the_entity_format_or_none() {
    let with = |format| log_in_after("<saml:Issuer>", &format!("<saml:Issuer Format='{format}'>"));
    assert_eq!(name(with(uris::NAME_ID_ENTITY)), "alice");
    assert_eq!(name(with(uris::NAME_ID_UNSPECIFIED)), "alice");
    assert_refused(with(uris::NAME_ID_EMAIL), ErrorCode::Issuer);
}

#[test]
fn uris_are_compared_without_outer_white_space() {
    let xml = [IDP, SP, ACS].iter().fold(unsigned(), |xml, uri| xml.replace(uri, &format!("\n {uri}\t")));
    assert_eq!(log_in(&sign(&xml, SignedPart::Both)).unwrap().issuer(), IDP);
}

#[test]
fn destination_and_recipient_must_be_our_exact_url() {
    let near = ["https://sp.example.com/acs/", "https://SP.example.com/acs", "https://sp.example.com/ac"];
    for (part, url) in SIGNED_PARTS.into_iter().zip(near) {
        for attribute in ["Destination", "Recipient"] {
            let xml = edit(&unsigned(), &format!("{attribute}='{ACS}'"), &format!("{attribute}='{url}'"));
            let error = assert_refused(log_in(&sign(&xml, part)), ErrorCode::Destination);
            assert!(error.contains(attribute) && error.contains(url) && error.contains(ACS), "{error}");
        }
    }
}

#[test]
fn only_an_unsigned_envelope_may_lack_its_destination() {
    let xml = edit(&unsigned(), &format!(" Destination='{ACS}'"), "");
    assert_eq!(name(log_in(&sign(&xml, SignedPart::Assertion))), "alice");
    assert_refused(log_in(&sign(&xml, SignedPart::Response)), ErrorCode::Destination);
}

#[test]
fn a_bearer_confirmation_needs_a_recipient_and_an_end() {
    assert_refused(log_in_after(&format!(" Recipient='{ACS}'"), ""), ErrorCode::Destination);
    assert_refused(log_in_after(" NotOnOrAfter='2026-03-01T12:05:00Z'", ""), ErrorCode::Profile);
    assert_refused(log_in_after(uris::BEARER, uris::HOLDER_OF_KEY), ErrorCode::Profile);
    assert_refused(log_in_after(element(&unsigned(), "saml:Subject"), ""), ErrorCode::Profile);
}

#[test]
fn one_bearer_confirmation_must_hold_as_a_whole() {
    let good = element(&unsigned(), "saml:SubjectConfirmation").to_owned();
    let (elsewhere, expired) = (edit(&good, ACS, "https://example.net/"), edit(&good, "12:05", "11:05"));
    assert_eq!(name(log_in_after(&good, &format!("{elsewhere}{good}"))), "alice");
    assert_eq!(name(log_in_after(&good, &format!("{good}{expired}"))), "alice");
    assert_refused(log_in_after(&good, &format!("{elsewhere}{expired}")), ErrorCode::Destination);
    let vouched = edit(&good, uris::BEARER, uris::SENDER_VOUCHES);
    assert_refused(log_in_after(&good, &format!("{vouched}{expired}")), ErrorCode::Expired);
}

#[test]
fn each_in_response_to_must_name_the_pending_request() {
    for part in SIGNED_PARTS {
        for next in [" ID=", " Recipient="] {
            let xml = edit(&unsigned(), &format!("'_request'{next}"), &format!("'_another'{next}"));
            assert_refused(log_in(&sign(&xml, part)), ErrorCode::InResponseTo);
        }
    }
}

#[test]
fn only_a_signed_in_response_to_answers_the_request() {
    let outer_only = edit(&unsigned(), "InResponseTo='_request' Recipient", "Recipient");
    assert_refused(log_in(&sign(&outer_only, SignedPart::Assertion)), ErrorCode::InResponseTo);
    assert_eq!(name(log_in(&sign(&outer_only, SignedPart::Response))), "alice");
    assert_eq!(name(log_in_after("InResponseTo='_request' ID", "ID")), "alice");
    for part in SIGNED_PARTS {
        let xml = sign(&unsolicited(), part);
        assert_refused(log_in_with(provider().allowing_unsolicited(), &xml), ErrorCode::InResponseTo);
    }
}

#[test]
fn an_unsolicited_response_needs_the_opt_in_and_may_answer_no_request() {
    let (xml, open) = (sign(&unsolicited(), SignedPart::Assertion), trusting(provider().allowing_unsolicited()));
    assert_refused(log_in_unsolicited(&sp(), &xml), ErrorCode::InResponseTo);
    assert_eq!(log_in_unsolicited(&open, &xml).unwrap().request_id(), None);

    let claimed = edit(&xml, " ID='_response'", " InResponseTo='_request' ID='_response'");
    assert_refused(log_in_unsolicited(&open, &claimed), ErrorCode::InResponseTo);
    let stripped = edit(&sign(&unsigned(), SignedPart::Assertion), " InResponseTo='_request'", "");
    assert_refused(log_in_unsolicited(&open, &stripped), ErrorCode::InResponseTo);
}

#[test]
fn we_must_be_in_every_audience_restriction() {
    let ours = element(&unsigned(), "saml:AudienceRestriction").to_owned();
    let theirs = edit(&ours, SP, &format!("{SP}/other"));
    let shared = edit(&ours, "<saml:Audience>", "<saml:Audience>urn:other</saml:Audience><saml:Audience>");
    assert_eq!(name(log_in_after(&ours, &format!("{shared}{ours}"))), "alice");
    for wrong in ["", "<saml:AudienceRestriction/>", &theirs, &format!("{ours}{theirs}"), &format!("{theirs}{ours}")] {
        assert_refused(log_in_after(&ours, wrong), ErrorCode::Audience);
    }
    assert_refused(log_in_after(element(&unsigned(), "saml:Conditions"), ""), ErrorCode::Audience);
}

#[test]
fn known_conditions_are_reported_and_others_are_refused() {
    let with = |more: &str| log_in_after("</saml:Conditions>", &format!("{more}</saml:Conditions>"));
    let proxy = "<saml:ProxyRestriction Count='2'><saml:Audience>urn:next</saml:Audience></saml:ProxyRestriction>";
    let login = with(&format!("<saml:OneTimeUse/>{proxy}")).unwrap();
    let conditions = login.assertion().conditions();
    assert_eq!((conditions.one_time_use(), conditions.proxy_count()), (true, Some(2)));
    assert_eq!(conditions.proxy_audiences(), ["urn:next"]);
    assert!(!with("").unwrap().assertion().conditions().one_time_use());
    assert_refused(with(&proxy.repeat(2)), ErrorCode::Profile);
    assert!(
        assert_refused(with("<saml:Condition xsi:type='x:Delegation'/>"), ErrorCode::Profile).contains("Delegation")
    );
}

#[test]
fn an_authn_statement_is_needed_unless_the_provider_is_excused() {
    let xml = sign(&without(&unsigned(), "saml:AuthnStatement"), SignedPart::Response);
    assert!(assert_refused(log_in(&xml), ErrorCode::Profile).contains("no-authn-statement"));
    assert_eq!(name(log_in_with(provider().allowing([Allow::NoAuthnStatement]), &xml)), "alice");
}

#[test]
fn a_failure_counts_as_signed_only_for_our_url_and_our_request() {
    let failure = edit(&response(""), "status:Success", "status:Responder");
    let is_signed = |login: Result<sealwax_saml::Login, _>| Failure::of(&login.unwrap_err()).unwrap().is_signed();
    let (destination, answers) = (format!("Destination='{ACS}'"), "InResponseTo='_request'");
    for (from, to) in [(ACS, "https://example.net/acs"), (&destination, ""), ("_request", "_another"), (answers, "")] {
        assert!(!is_signed(log_in(&sign(&edit(&failure, from, to), SignedPart::Response))), "{from}");
    }
    let (sp, genuine) = (trusting(provider().allowing_unsolicited()), sign(&failure, SignedPart::Response));
    assert!(!is_signed(log_in_at(&sp, &message(&genuine), at("23:00:00"))));
    assert!(!is_signed(log_in_unsolicited(&sp, &genuine)));
    assert!(is_signed(log_in_unsolicited(&sp, &sign(&edit(&failure, answers, ""), SignedPart::Response))));
}
