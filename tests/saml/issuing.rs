//! The identity provider's side (SAML Core 3.4.1.4).

use std::time::Duration;

use proptest::prelude::*;
use sealwax_saml::issuing::{Claims, LoginRequest, RelyingParty};
use sealwax_saml::*;
use sealwax_tests::{assert_refused, keys, saml::*, seeded};

use crate::support::*;

fn authn_request(attributes: &str, children: &str) -> String {
    let xml = logout_request().replace("LogoutRequest", "AuthnRequest").replace(IDP, SP).replace(SP_LOGOUT, SSO);
    edit(&edit(&xml, " ID=", &format!(" {attributes} ID=")), "<saml:NameID>alice</saml:NameID>", children)
}

fn receive_from(party: RelyingParty, xml: &str) -> Result<LoginRequest, Error> {
    issuer_for(party).validate_request(&message(xml), now())
}

fn receive(xml: &str) -> Result<LoginRequest, Error> {
    receive_from(relying_party().allowing_unsigned_requests(), xml)
}

fn issue(party: RelyingParty, claims: &Claims) -> Result<Message<'static>, Error> {
    let issuer = issuer_for(party);
    let request = issuer.unsolicited(SP)?.with_id(REQUEST_ID);
    Ok(carry(&issuer.respond(&request, claims, now(), &SystemRandom)?.sign(&key("idp"), &SystemRandom)?))
}

fn alice() -> Claims {
    Claims::new(NameId::new("alice"))
}

#[test]
fn a_login_goes_round_for_every_signed_part_plain_or_encrypted() {
    let sp = decrypting(reachable_provider());
    for (part, is_encrypted) in SIGNED_PARTS.into_iter().flat_map(|part| [(part, false), (part, true)]) {
        let encryptor = is_encrypted.then(|| xenc::Encryptor::new(keys::public("sp-encryption")));
        let issuer = issuer_for(
            encryptor.into_iter().fold(relying_party().with_signed_part(part), RelyingParty::with_encryption),
        );
        let (outgoing, pending) = sp.request_login(IDP, &AuthnRequest::new(), now(), &SystemRandom).unwrap();
        let request =
            issuer.validate_request(&carry(&outgoing.with_relay_state("/x").sign(&key("sp")).unwrap()), now());
        let response = issuer.respond(&request.unwrap(), &alice(), now(), &SystemRandom).unwrap();
        let sent = carry(&block_on(response.sign_async(&Remote(key("idp")), &SystemRandom)).unwrap());
        assert_eq!(
            (sent.relay_state(), sent.unverified_document().as_str().contains(">alice<")),
            (Some("/x"), !is_encrypted)
        );
        let login = sp.validate_response(&sent, &pending, now()).unwrap().check_replay(&store()).unwrap();
        assert_eq!(
            (login.name_id().unwrap().value(), login.signed_part(), login.was_encrypted()),
            ("alice", part, is_encrypted)
        );
    }
}

#[test]
fn every_claim_and_kind_of_value_arrives() {
    let structured =
        log_in_after("user", "<x:a xmlns:x='urn:x' b='c'>d</x:a>").unwrap().assertion().attributes()[0].clone();
    let values = [AttributeValue::Nil, "".into(), NameId::new("n").with_format("urn:f").into()];
    let mixed = Attribute::new("mixed", values).with_name_format(uris::ATTRIBUTE_BASIC).with_friendly_name("Mixed");
    let claims = alice().with_attribute(structured.clone()).with_attribute(mixed.clone()).with_authn_class("urn:class");
    let claims =
        claims.with_authn_instant(at("09:00:00")).with_session_index("7").with_session_not_on_or_after(at("20:00:00"));
    let sent = issue(relying_party(), &claims.with_lifetime(Duration::from_secs(30))).unwrap();
    let login = log_in_at(&sp(), &sent, now()).unwrap();
    assert_eq!(login.assertion().attributes(), [structured, mixed]);
    assert_eq!((login.session_index(), login.session_not_on_or_after()), (Some("7"), Some(at("20:00:00"))));
    let statement = &login.assertion().authn_statements()[0];
    assert_eq!((statement.class(), statement.authn_instant()), (Some("urn:class"), at("09:00:00")));
    assert_refused(log_in_at(&sp(), &sent, at("12:02:30")), ErrorCode::Expired);
}

#[test]
fn an_unsolicited_response_goes_to_the_default_endpoint_by_its_binding() {
    let issuer = issuer_for(RelyingParty::new(SP, endpoint(Binding::SimpleSign, ACS), []));
    let response = issuer.respond(&issuer.unsolicited(SP).unwrap(), &alice(), now(), &SystemRandom).unwrap();
    let sent = carry(&response.sign(&key("idp"), &SystemRandom).unwrap());
    assert_eq!(sent.binding(), Some(Binding::SimpleSign));
    let validated = trusting(provider().allowing_unsolicited()).validate_unsolicited_response(&sent, now()).unwrap();
    assert_eq!(validated.check_replay(&store()).unwrap().signed_part(), SignedPart::Both);
    assert_refused(issuer.unsolicited("urn:stranger"), ErrorCode::Config);
}

#[test]
fn a_refusal_is_always_signed_and_never_a_success() {
    let issuer = issuer_for(relying_party().with_signed_part(SignedPart::Assertion));
    let request = issuer.unsolicited(SP).unwrap().with_id(REQUEST_ID);
    let status = Status::new(uris::STATUS_RESPONDER).with_subcode(uris::STATUS_AUTHN_FAILED).with_message("<locked>");
    let response = issuer.refuse(&request, &status, now(), &SystemRandom).unwrap();
    let error = log_in_at(&sp(), &carry(&response.sign(&key("idp"), &SystemRandom).unwrap()), now()).unwrap_err();
    assert_eq!(Failure::of(&error).map(|failure| (failure.status(), failure.is_signed())), Some((&status, true)));
    assert_refused(issuer.refuse(&request, &Status::success(), now(), &SystemRandom), ErrorCode::Config);
}

#[test]
fn a_request_is_signed_unless_excused_and_a_present_signature_must_hold() {
    let xml = authn_request("", "");
    assert_refused(receive_from(relying_party(), &xml), ErrorCode::Unsigned);
    assert!(!receive(&xml).unwrap().is_signed());
    assert_refused(receive(&sign_at(&xml, "/*", &key("other"))), ErrorCode::UntrustedSignature);
    assert_refused(
        receive(&edit(&sign_at(&xml, "/*", &key("sp")), " ID=", " IsPassive='1' ID=")),
        ErrorCode::DigestMismatch,
    );
}

#[test]
fn a_request_is_recent_from_a_known_party_and_for_our_url() {
    let after = |from, to| receive(&edit(&authn_request("", ""), from, to));
    assert_refused(after(SP, "urn:stranger"), ErrorCode::Issuer);
    assert_refused(after(SSO, IDP_LOGOUT), ErrorCode::Destination);
    assert_refused(after("12:00:00", "11:50:00"), ErrorCode::Expired);
    assert_refused(after("12:00:00", "12:02:01"), ErrorCode::NotYetValid);
    assert_refused(receive(&logout_request()), ErrorCode::Profile);
}

#[test]
fn answers_go_only_to_registered_post_endpoints() {
    let service = |binding: Binding, path, more| {
        format!("<AssertionConsumerService Binding='{}' Location='{ACS}/{path}' {more}/>", binding.uri())
    };
    let xml = format!(
        "<EntityDescriptor xmlns='{}' entityID='{SP}'><SPSSODescriptor protocolSupportEnumeration='{}'>{}{}{}\
         </SPSSODescriptor></EntityDescriptor>",
        c14n::ns::MD,
        c14n::ns::SAMLP,
        service(Binding::Redirect, "get", "index='0' isDefault='true'"),
        service(Binding::Post, "old", "index='1' isDefault='false'"),
        service(Binding::Post, "new", "index='2'"),
    );
    let party =
        RelyingParty::from_metadata(&Metadata::from_unsigned(&document(&xml), now()).unwrap().entities()[0]).unwrap();
    let asking = |attributes: &str| receive_from(party.clone(), &authn_request(attributes, ""));
    let (url, index) = (
        |path| format!("AssertionConsumerServiceURL='{ACS}/{path}'"),
        |n| format!("AssertionConsumerServiceIndex='{n}'"),
    );
    for (attributes, path) in [(String::new(), "new"), (url("old"), "old"), (index(1), "old")] {
        assert_eq!(asking(&attributes).unwrap().acs_url(), format!("{ACS}/{path}"));
    }
    for attributes in [url("new/x"), url("get"), index(0), index(3), format!("{} {}", url("old"), index(2))] {
        assert_refused(asking(&attributes), ErrorCode::Destination);
    }
    assert_refused(asking("ProtocolBinding='urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Artifact'"), ErrorCode::Profile);
    let withdrawn = issuer_for(relying_party()).respond(&asking("").unwrap(), &alice(), now(), &SystemRandom);
    assert_refused(withdrawn, ErrorCode::Destination);
}

#[test]
fn claims_that_do_not_meet_the_request_are_not_issued() {
    let respond = |children: &str, claims: &Claims| {
        issuer_for(relying_party())
            .respond(&receive(&authn_request("", children))?, claims, now(), &SystemRandom)
            .map(drop)
    };
    let bob = Claims::new(NameId::new("bob").with_format("urn:f")).with_authn_class("urn:c");
    for children in [
        "<saml:Subject><saml:NameID Format='urn:f'>bob</saml:NameID></saml:Subject>",
        "<samlp:NameIDPolicy Format='urn:f'/>",
        "<samlp:RequestedAuthnContext><saml:AuthnContextClassRef>urn:c</saml:AuthnContextClassRef></samlp:RequestedAuthnContext>",
    ] {
        respond(children, &bob).unwrap();
        assert_refused(respond(children, &alice()), ErrorCode::Profile);
    }
    respond(&format!("<samlp:NameIDPolicy Format='{}'/>", uris::NAME_ID_UNSPECIFIED), &bob).unwrap();
    let encrypted = "<samlp:NameIDPolicy Format='urn:oasis:names:tc:SAML:2.0:nameid-format:encrypted'/>";
    assert_refused(respond(encrypted, &bob), ErrorCode::Profile);
}

#[test]
fn a_requested_subject_is_matched_with_its_qualifiers_or_by_an_alias() {
    let respond = |attributes: &str, policy: &str, claims: Claims| {
        let children = format!("<saml:Subject><saml:NameID {attributes}>alice</saml:NameID></saml:Subject>{policy}");
        issuer_for(relying_party())
            .respond(&receive(&authn_request("", &children))?, &claims, now(), &SystemRandom)
            .map(drop)
    };
    respond(&format!("NameQualifier='{IDP}' SPNameQualifier='{SP}'"), "", alice()).unwrap();
    for attribute in ["NameQualifier", "SPNameQualifier", "SPProvidedID", "Format"] {
        assert_refused(respond(&format!("{attribute}='urn:other'"), "", alice()), ErrorCode::Profile);
    }
    let (policy, opaque) = ("<samlp:NameIDPolicy Format='urn:f'/>", Claims::new(NameId::new("7").with_format("urn:f")));
    respond("", policy, opaque.clone().with_alias(NameId::new("alice"))).unwrap();
    assert_refused(respond("", policy, opaque.clone().with_alias(NameId::new("bob"))), ErrorCode::Profile);
    assert_refused(respond("", "", opaque.with_alias(NameId::new("alice"))), ErrorCode::Profile);
}

#[test]
fn a_refused_request_is_answered_only_where_that_is_safe() {
    let answer = |xml: &str| {
        let response =
            issuer_for(relying_party()).respond_to_refused(&receive(xml).unwrap_err(), now(), &SystemRandom)?;
        let sent = carry(&response.sign(&key("idp"), &SystemRandom)?);
        let error =
            sp().validate_response(&sent, &PendingRequest::login("_logout", IDP, at("13:00:00")), now()).unwrap_err();
        Ok(Failure::of(&error).filter(|it| it.is_signed()).unwrap().status().codes().last().unwrap().clone())
    };
    let stale = edit(&authn_request("", ""), "12:00:00", "11:00:00");
    let declaration = "<samlp:RequestedAuthnContext><saml:AuthnContextDeclRef>urn:d</saml:AuthnContextDeclRef></samlp:RequestedAuthnContext>";
    for (xml, code) in [
        (stale.clone(), uris::STATUS_REQUEST_DENIED),
        (authn_request("", declaration), uris::STATUS_REQUEST_UNSUPPORTED),
        (authn_request("ProtocolBinding='urn:b'", ""), uris::STATUS_UNSUPPORTED_BINDING),
        (edit(&stale, "Version='2.0'", "Version='3.0'"), uris::STATUS_VERSION_MISMATCH),
    ] {
        assert_eq!(answer(&xml).unwrap(), code);
    }
    for (xml, code) in [
        (edit(&stale, SP, "urn:stranger"), ErrorCode::Issuer),
        (edit(&stale, SSO, IDP_LOGOUT), ErrorCode::Destination),
        (edit(&stale, " ID=", " AssertionConsumerServiceURL='https://evil.example/' ID="), ErrorCode::Destination),
        (sign_at(&stale, "/*", &key("other")), ErrorCode::UntrustedSignature),
    ] {
        assert_refused(answer(&xml), code);
    }
}

#[test]
fn what_is_issued_keeps_to_the_profile() {
    let sent = issue(relying_party(), &alice().with_proxy_restriction(Some(1), &["urn:next"])).unwrap();
    let login = log_in_at(&sp(), &sent, now()).unwrap();
    assert_eq!(login.session_index(), Some(login.assertion().id()));
    let conditions = login.assertion().conditions();
    assert_eq!((conditions.proxy_count(), conditions.proxy_audiences()), (Some(1), &["urn:next".to_owned()][..]));
    assert_refused(issue(relying_party(), &alice().with_lifetime(Duration::from_millis(999))), ErrorCode::Config);

    let issuer = issuer_for(relying_party());
    let request = issuer.unsolicited(SP).unwrap().with_id(REQUEST_ID);
    let response = issuer.refuse(&request, &Status::new(uris::STATUS_AUTHN_FAILED), now(), &SystemRandom).unwrap();
    let error = log_in_at(&sp(), &carry(&response.sign(&key("idp"), &SystemRandom).unwrap()), now()).unwrap_err();
    assert_eq!(Failure::of(&error).unwrap().status().codes(), [uris::STATUS_RESPONDER, uris::STATUS_AUTHN_FAILED]);
}

#[test]
fn characters_that_xml_cannot_hold_are_named() {
    for (text, code_point) in [("a\0", "U+0000"), ("\u{1B}[0m", "U+001B"), ("\u{FFFE}", "U+FFFE")] {
        let attribute = |name, value| alice().with_attribute(Attribute::new(name, [value]));
        for claims in [
            Claims::new(NameId::new(text)),
            attribute(text, "v"),
            attribute("n", text),
            alice().with_session_index(text),
        ] {
            assert!(assert_refused(issue(relying_party(), &claims), ErrorCode::Config).contains(code_point));
        }
    }
}

fn text() -> impl Strategy<Value = String> {
    let markup =
        ["<", ">", "&", "\"", "'", "]]>", "<!--", "&amp;", "</saml:NameID>", "\r", "\r\n", "\n", "\t", " ", "\u{85}"];
    let any_character = "[ -\u{D7FF}\u{E000}-\u{FFFD}\u{10000}-\u{10FFFF}]";
    let piece = prop_oneof![2 => prop::sample::select(markup.to_vec()).prop_map(String::from), 1 => any_character];
    prop::collection::vec(piece, 0..12).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_text_survives_issuing_and_verifying(
        [name, label, value] in [text(), text(), text()],
        part in prop::sample::select(SIGNED_PARTS.to_vec()),
        is_encrypted: bool,
    ) {
        let name_id = NameId::new(name).with_name_qualifier(&label);
        let attribute = Attribute::new(&label, [value.as_str()]).with_friendly_name(&value);
        let claims = Claims::new(name_id.clone()).with_attribute(attribute.clone()).with_session_index(&value);
        let encryptor = is_encrypted.then(|| xenc::Encryptor::new(keys::public("sp-encryption")));
        let party = encryptor.into_iter().fold(relying_party().with_signed_part(part), RelyingParty::with_encryption);
        let login = log_in_at(&decrypting(provider()), &issue(party, &claims).unwrap(), now()).unwrap();
        prop_assert_eq!((login.name_id(), login.session_index()), (Some(&name_id), Some(value.as_str())));
        prop_assert_eq!(login.assertion().attributes(), [attribute]);
    }
}

#[test]
fn signed_requests_can_be_demanded_after_they_were_waived() {
    let (outgoing, _) = sp().request_login(IDP, &AuthnRequest::new(), now(), &SystemRandom).unwrap();
    let (message, party) = (carry(&outgoing.unsigned().unwrap()), relying_party().allowing_unsigned_requests());
    assert!(!issuer_for(party.clone()).validate_request(&message, now()).unwrap().is_signed());
    assert_refused(
        issuer_for(party.requiring_signed_requests()).validate_request(&message, now()),
        ErrorCode::Unsigned,
    );
}
