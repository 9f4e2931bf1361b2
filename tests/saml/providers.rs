//! Each provider's keys and opt-ins apply to it alone.

use sealwax_saml::dsig::{DigestAlgorithm, SignatureAlgorithm};
use sealwax_saml::*;
use sealwax_tests::{assert_refused, keys, saml::*};

use crate::support::*;

#[test]
fn one_trusted_provider_cannot_answer_for_another() {
    let sp =
        trusting(provider().allowing_unsolicited()).with_identity_provider(other_provider().allowing_unsolicited());
    for part in SIGNED_PARTS {
        let by_other = |xml: &str| sign_by(xml, part, &key("other"));
        assert_refused(log_in_at(&sp, &message(&by_other(&unsigned())), now()), ErrorCode::UntrustedSignature);
        assert_refused(log_in_unsolicited(&sp, &by_other(&unsolicited())), ErrorCode::UntrustedSignature);
        assert_refused(log_in_unsolicited(&sp, &by_other(&edit(&unsolicited(), IDP, OTHER_IDP))), ErrorCode::Issuer);
        let own = by_other(&unsolicited().replace(IDP, OTHER_IDP));
        assert_eq!(log_in_unsolicited(&sp, &own).unwrap().issuer(), OTHER_IDP);
    }
}

#[test]
fn only_the_provider_that_was_asked_may_answer_even_under_a_shared_key() {
    let sp = sp().with_identity_provider(IdentityProvider::new(OTHER_IDP, [keys::public("idp")]));
    let xml = sign(&unsigned().replace(IDP, OTHER_IDP), SignedPart::Both);
    assert_refused(log_in_at(&sp, &message(&xml), now()), ErrorCode::Issuer);
    let asked = PendingRequest::login(REQUEST_ID, OTHER_IDP, at("12:10:00"));
    assert!(sp.validate_response(&message(&xml), &asked, now()).is_ok());
    assert_refused(trusting(provider()).validate_response(&message(&xml), &asked, now()), ErrorCode::Issuer);
}

#[test]
fn an_unsolicited_response_finds_its_provider_by_either_issuer() {
    let alone = decrypting(provider().allowing_unsolicited());
    let several = alone.clone().with_identity_provider(other_provider());
    let anonymous = without(&unsolicited(), "saml:Issuer");
    assert_eq!(name(log_in_unsolicited(&several, &sign(&anonymous, SignedPart::Assertion))), "alice");
    let hidden = sign_encrypted(&anonymous, SignedPart::Assertion, xenc::Cipher::Aes256Gcm);
    assert_eq!(name(log_in_unsolicited(&alone, &hidden)), "alice");
    assert_refused(log_in_unsolicited(&several, &hidden), ErrorCode::Issuer);
    assert_refused(log_in_unsolicited(&several, &unsolicited().replace(IDP, "urn:stranger")), ErrorCode::Issuer);
}

#[test]
fn opt_ins_apply_to_one_provider() {
    let sha1 = key("idp").with_algorithm(SignatureAlgorithm::Rsa(DigestAlgorithm::Sha1)).unwrap();
    for (signer, allow) in [(sha1, Allow::Sha1), (key("rsa1024"), Allow::Rsa1024)] {
        let strict = IdentityProvider::new(IDP, [signer.public_key().clone()]);
        let sp = trusting(strict.clone()).with_identity_provider(other_provider().allowing([allow]));
        let xml = sign_by(&unsigned(), SignedPart::Assertion, &signer);
        assert_refused(log_in_at(&sp, &message(&xml), now()), ErrorCode::WeakAlgorithm);
        assert_eq!(name(log_in_with(strict.allowing([allow]), &xml)), "alice");
    }
    let sp = sp().with_identity_provider(other_provider().allowing_unsolicited());
    assert_refused(log_in_unsolicited(&sp, &sign(&unsolicited(), SignedPart::Both)), ErrorCode::InResponseTo);
}

#[test]
fn during_a_rollover_either_key_signs_and_the_login_says_which() {
    let both = IdentityProvider::new(IDP, [keys::public("idp"), keys::public("p256")]);
    for (index, signer) in ["idp", "p256"].into_iter().enumerate() {
        let login = log_in_with(both.clone(), &sign_by(&unsigned(), SignedPart::Both, &key(signer))).unwrap();
        assert_eq!(login.assertion().signature().key_index(), index);
    }
    let after = trusting(both).with_identity_provider(IdentityProvider::new(IDP, [keys::public("p256")]));
    let old = sign(&unsigned(), SignedPart::Both);
    assert_refused(log_in_at(&after, &message(&old), now()), ErrorCode::UntrustedSignature);
}

#[test]
fn a_signature_can_be_required_on_a_given_part() {
    for signed in SIGNED_PARTS {
        let xml = sign(&unsigned(), signed);
        for required in SIGNED_PARTS {
            let login = log_in_with(provider().requiring_signature_on(required), &xml);
            if signed == required || signed == SignedPart::Both {
                assert_eq!(name(login), "alice");
            } else {
                let missing = if signed == SignedPart::Response { "Assertion" } else { "Response" };
                assert!(assert_refused(login, ErrorCode::Unsigned).contains(missing));
            }
        }
    }
}

#[test]
fn certificate_dates_count_only_on_request() {
    let certificate = keys::public("idp").certificate().unwrap().clone();
    let log_in_in = |year: &str, provider| {
        let xml = sign(&unsigned().replace("2026-", &format!("{year}-")), SignedPart::Response);
        let time = |time| format!("{year}-03-01T{time}Z").parse().unwrap();
        let pending = PendingRequest::login(REQUEST_ID, IDP, time("12:10:00"));
        trusting(provider).validate_response(&message(&xml), &pending, time("12:01:00")).map(drop)
    };
    let first_year: u32 = certificate.not_before().to_string()[..4].parse().unwrap();
    let dated = |keys: Vec<PublicKey>| IdentityProvider::new(IDP, keys).enforcing_certificate_dates();
    log_in_in("9000", provider()).unwrap();
    log_in_in(&(first_year + 1).to_string(), dated(vec![keys::public("idp")])).unwrap();
    assert_refused(log_in_in("9000", dated(vec![keys::public("idp")])), ErrorCode::Expired);
    assert_refused(log_in_in("1990", dated(vec![keys::public("idp")])), ErrorCode::NotYetValid);

    // A key without a certificate has no dates, which excuses only signatures by that same key.
    let bare = |path: &str| PublicKey::load(keys::read(&format!("../dsig/fixtures/{path}"))).unwrap();
    log_in_in("9000", dated(vec![keys::public("idp"), bare("idp.spki.pem")])).unwrap();
    assert_refused(log_in_in("9000", dated(vec![keys::public("idp"), bare("rsa512.pem")])), ErrorCode::Expired);
}

#[test]
fn configuration_and_results_cross_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    shared::<(ServiceProvider, IdentityProvider, issuing::Issuer, issuing::RelyingParty, Metadata, OwnMetadata)>();
    shared::<(MemoryReplayStore, PendingRequest, ReturnUrls, Message<'_>, Outgoing, Validated<Login>, Error)>();
    let (sp, xml) = (sp(), sign(&unsigned(), SignedPart::Both));
    assert_eq!(name(std::thread::spawn(move || log_in_at(&sp, &message(&xml), now())).join().unwrap()), "alice");
}

#[test]
fn debug_output_holds_no_key_no_usable_message_and_no_unchecked_claim() {
    let with_key = format!("{:?}", ServiceProvider::new(SP, ACS).with_decryption_key(key("sp-encryption")));
    let without_key = format!("{:?}", ServiceProvider::new(SP, ACS));
    assert_eq!(with_key.replace(&format!("{:?}", keys::public("sp-encryption")), ""), without_key);

    let issuer = issuer_for(relying_party());
    let (request, claims) = (issuer.unsolicited(SP).unwrap().with_id(REQUEST_ID), NameId::new("alice"));
    let response = issuer.respond(&request, &issuing::Claims::new(claims), now(), &SystemRandom).unwrap();
    let before_signing = format!("{response:?}");
    let delivery = response.sign(&key("idp"), &SystemRandom).unwrap();
    let message = carry(&delivery);
    let validated = sp().validate_response(&message, &pending(), now()).unwrap();
    for shown in [before_signing, format!("{delivery:?}"), format!("{message:?}"), format!("{validated:?}")] {
        assert!(!shown.contains("alice") && shown.len() < 600, "{shown}");
    }
}

#[test]
fn an_entity_id_that_was_left_empty_matches_nothing() {
    let unnamed = ServiceProvider::new("", ACS).with_identity_provider(provider());
    assert_refused(log_in_at(&unnamed, &message(&signed_after(SP, "")), now()), ErrorCode::Config);
    let sp = trusting(IdentityProvider::new("", [keys::public("idp")]).allowing_unsolicited());
    assert_refused(
        log_in_unsolicited(&sp, &sign(&unsolicited().replace(IDP, ""), SignedPart::Response)),
        ErrorCode::Config,
    );
}

#[test]
fn a_taken_entity_id_is_refused_and_its_holder_stays() {
    let (mut sp, mut issuer) = (ServiceProvider::new(SP, ACS), issuing::Issuer::new(IDP, SSO));
    sp.add_identity_provider(provider()).unwrap();
    let impostor = IdentityProvider::new(&format!(" {IDP}"), other_provider().keys().to_vec());
    assert_refused(sp.add_identity_provider(impostor), ErrorCode::Config);
    assert_eq!(name(log_in_at(&sp, &message(&sign(&unsigned(), SignedPart::Response)), now())), "alice");
    issuer.add_relying_party(relying_party()).unwrap();
    assert_refused(issuer.add_relying_party(relying_party()), ErrorCode::Config);
    let mut service = token::Service::new(SP);
    service.add_issuer(token::TokenIssuer::new(IDP, [])).unwrap();
    assert_refused(service.add_issuer(token::TokenIssuer::new(IDP, [])), ErrorCode::Config);
}
