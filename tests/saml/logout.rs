//! Single logout (SAML Core 3.7, Profiles 4.4).

use sealwax_saml::*;
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

fn signed(xml: &str) -> String {
    sign(xml, SignedPart::Response)
}

fn log_out_after(from: &str, to: &str) -> Result<LogoutRequest, Error> {
    log_out(&message(&signed(&edit(&logout_request(), from, to))))
}

fn logout_response() -> String {
    response("").replace("samlp:Response", "samlp:LogoutResponse").replace(ACS, SP_LOGOUT)
}

fn confirm(xml: &str, request_id: &str) -> Result<LogoutResponse, Error> {
    let pending = PendingRequest::logout(request_id, IDP, at("12:10:00"));
    sp().single_logout().validate_response(&message(xml), &pending, now())?.check_replay(&store())
}

#[test]
fn either_side_logs_the_other_out_once_over_each_binding() {
    let (sp, issuer) = (sp(), issuer_for(relying_party()));
    let sides = [(sp.single_logout(), SP, key("sp")), (issuer.single_logout(), IDP, key("idp"))];
    let alice = NameId::new("alice <&>").with_format(uris::NAME_ID_PERSISTENT).with_sp_name_qualifier(SP);
    for binding in BINDINGS {
        for ((asker, asker_id, asker_key), (asked, asked_id, asked_key)) in sides.iter().zip(sides.iter().rev()) {
            let (asker, asked, store) = (asker.with_binding(binding), asked.with_binding(binding), store());
            let (outgoing, pending) = asker.request(asked_id, &alice, Some("s1"), now(), &SystemRandom).unwrap();
            assert_refused(outgoing.clone().unsigned(), ErrorCode::Config);
            let sent = carry(&outgoing.with_relay_state("/bye").sign(asker_key).unwrap());
            assert!(sent.is_logout_request() && sent.binding() == Some(binding));
            let receive = || asked.validate_request(&sent, now())?.check_replay(&store);
            let request = receive().unwrap();
            assert_eq!((request.issuer(), request.name_id()), (*asker_id, &alice));
            assert_eq!(request.session_indexes(), ["s1"]);
            assert_refused(receive(), ErrorCode::Replay);

            let status = Status::success().with_subcode(uris::STATUS_PARTIAL_LOGOUT);
            let outgoing = asked.respond(&request, &status, now(), &SystemRandom).unwrap();
            assert_refused(outgoing.clone().unsigned(), ErrorCode::Config);
            let sent = carry(&block_on(outgoing.sign_async(&Remote(asked_key.clone()))).unwrap());
            assert_eq!((sent.is_logout_request(), sent.relay_state()), (false, Some("/bye")));
            assert_eq!(sent.unverified_in_response_to().as_deref(), Some(pending.id()));
            let receive = || asker.validate_response(&sent, &pending, now())?.check_replay(&store);
            let response = receive().unwrap();
            assert_eq!((response.issuer(), response.status()), (*asked_id, &status));
            assert_refused(receive(), ErrorCode::Replay);
        }
    }
}

#[test]
fn no_logout_message_is_taken_without_the_peers_signature() {
    let verdicts = |sign: &dyn Fn(&str) -> String, code| {
        assert_refused(log_out(&message(&sign(&logout_request()))), code);
        assert_refused(confirm(&sign(&logout_response()), REQUEST_ID), code);
    };
    verdicts(&|xml| xml.into(), ErrorCode::Unsigned);
    verdicts(&|xml| sign_at(xml, "/*", &key("other")), ErrorCode::UntrustedSignature);
    verdicts(&|xml| edit(&signed(xml), "12:00:00", "12:00:01"), ErrorCode::DigestMismatch);
}

#[test]
fn a_request_names_its_sender_and_our_logout_url() {
    assert_refused(log_out_after(IDP, OTHER_IDP), ErrorCode::Issuer);
    assert_refused(log_out_after(element(&logout_request(), "saml:Issuer"), ""), ErrorCode::Issuer);
    assert_refused(log_out_after(SP_LOGOUT, ACS), ErrorCode::Destination);
    assert_refused(log_out_after(&format!(" Destination='{SP_LOGOUT}'"), ""), ErrorCode::Destination);
    let xml = signed(&logout_request());
    assert_refused(trusting(provider()).single_logout().validate_request(&message(&xml), now()), ErrorCode::Config);
}

#[test]
fn a_request_lasts_ten_minutes_or_less_and_is_remembered_as_long() {
    for (stated, last, end) in [("12:02:00", "12:02:59.999", "12:03:00"), ("23:00:00", "12:10:59.999", "12:11:00")] {
        let xml = signed(&edit(&logout_request(), " ID=", &format!(" NotOnOrAfter='{}' ID=", at(stated))));
        let validate = |time| sp().single_logout().validate_request(&message(&xml), at(time));
        assert_eq!(entries(validate(last))[0].expires_at(), at(end));
        assert_refused(validate(end), ErrorCode::Expired);
        assert_refused(validate("11:58:59.999"), ErrorCode::NotYetValid);
    }
    assert_refused(log_out_after("12:00:00", "11:50:00"), ErrorCode::Expired);
}

#[test]
fn a_request_ends_only_the_sessions_that_it_names() {
    let indexes = "<samlp:SessionIndex>1</samlp:SessionIndex><samlp:SessionIndex>2</samlp:SessionIndex>";
    let named = format!("<saml:NameID Format='urn:f' NameQualifier='q'>alice</saml:NameID>{indexes}");
    let (request, alice) = (log_out_after("<saml:NameID>alice</saml:NameID>", &named).unwrap(), NameId::new("alice"));
    assert_eq!([Some("2"), None, Some("3")].map(|index| request.ends(IDP, &alice, index)), [true, true, false]);
    assert!(!request.ends(OTHER_IDP, &alice, None));
    for other in [NameId::new("Alice"), alice.clone().with_format("urn:g"), alice.clone().with_name_qualifier("r")] {
        assert!(!request.ends(IDP, &other, None), "{other:?}");
    }
    let all = log_out_after(" ID=", " Reason='urn:admin' ID=").unwrap();
    assert!(all.ends(IDP, &alice, Some("3")) && all.reason() == Some("urn:admin"));
}

#[test]
fn an_encrypted_name_is_opened_under_either_kind_of_signature() {
    let name_id = "<saml:NameID>alice</saml:NameID>";
    let xml = edit(&logout_request(), name_id, &encrypt("EncryptedID", name_id, xenc::Cipher::Aes256Cbc));
    let (posted, query) = (signed(&xml), signed_parameters(Binding::Redirect, "SAMLRequest", &xml, &key("idp")));
    let sp = sp().with_decryption_key(key("sp-encryption"));
    for message in [message(&posted), decode(Binding::Redirect, &query).unwrap()] {
        let request = sp.single_logout().validate_request(&message, now()).unwrap().check_replay(&store()).unwrap();
        assert_eq!(request.name_id().value(), "alice");
    }
}

#[test]
fn a_response_must_be_a_success_from_the_peer_for_our_request() {
    let after = |from: &str, to| confirm(&signed(&edit(&logout_response(), from, to)), REQUEST_ID);
    assert_refused(after(IDP, OTHER_IDP), ErrorCode::Issuer);
    assert_refused(after(SP_LOGOUT, ACS), ErrorCode::Destination);
    assert_refused(after(REQUEST_ID, "_another"), ErrorCode::InResponseTo);
    assert!(Failure::of(&after("status:Success", "status:Responder").unwrap_err()).unwrap().is_signed());
    let xml = signed(&logout_response());
    assert_refused(sp().single_logout().validate_response(&message(&xml), &pending(), now()), ErrorCode::InResponseTo);
}

#[test]
fn a_response_without_in_response_to_answers_no_request() {
    let xml = signed(&edit(&logout_response(), " InResponseTo='_request'", ""));
    for request_id in [REQUEST_ID, ""] {
        assert_refused(confirm(&xml, request_id), ErrorCode::InResponseTo);
    }
}

#[test]
fn a_login_is_ended_by_any_of_its_indexes_and_without_a_name_by_nothing_else() {
    let request = |name: &str, indexes: &[&str]| {
        let indexes: String =
            indexes.iter().map(|it| format!("<samlp:SessionIndex>{it}</samlp:SessionIndex>")).collect();
        log_out_after("alice</saml:NameID>", &format!("{name}</saml:NameID>{indexes}")).unwrap()
    };
    let cases: [(_, &[_], _, &[_], _); _] = [
        ("alice", &["2"], Some("alice"), &["1", "2"], true),
        ("alice", &["3"], Some("alice"), &["1", "2"], false),
        ("alice", &[" 2\n"], Some("alice"), &["2 "], true),
        ("alice", &[""], Some("alice"), &["1"], true),
        ("alice", &["1"], Some("alice"), &[""], true),
        ("alice", &["1"], None, &["1"], false),
        ("", &[], Some(""), &["1"], false),
        ("", &["1"], Some(""), &[], false),
        ("", &["1"], Some(" "), &["1"], true),
        ("", &["1"], None, &["1"], true),
    ];
    for case @ (named, named_indexes, name, indexes, expected) in cases {
        let name = name.map(NameId::new);
        let found = request(named, named_indexes).ends_login(IDP, name.as_ref(), indexes.iter().copied(), None);
        assert_eq!(found, expected, "{case:?}");
    }
}

#[test]
fn a_retry_ends_what_the_request_was_meant_for_and_spares_later_logins() {
    let (xml, alice) = (signed(&logout_request()), NameId::new("alice"));
    let validate = || sp().single_logout().validate_request(&message(&xml), now()).unwrap();
    let ends = |request: LogoutRequest| {
        let times = [None, Some(at("12:00:00")), Some(at("12:00:01"))];
        (request.is_repeat(), times.map(|time| request.ends_login(IDP, Some(&alice), [], time)))
    };
    let (first, repeat) = ((false, [true; 3]), (true, [true, true, false]));
    let (usual, remote, full) = (store(), Remote(store()), Remote(MemoryReplayStore::new(0)));
    assert_eq!([&usual, &usual, &full.0].map(|store| ends(validate().allow_retry(store))), [first, repeat, first]);
    let found = [&remote, &remote, &full].map(|store| ends(block_on(validate().allow_retry_async(store))));
    assert_eq!(found, [first, repeat, first]);

    let naming =
        signed(&edit(&logout_request(), "</saml:NameID>", "</saml:NameID><samlp:SessionIndex>1</samlp:SessionIndex>"));
    let repeat = sp().single_logout().validate_request(&message(&naming), now()).unwrap().allow_retry(&usual);
    assert!(repeat.is_repeat() && repeat.ends_login(IDP, Some(&alice), ["1"], Some(at("12:00:30"))));
}

#[test]
fn a_request_needs_a_name_or_an_index() {
    let request = |index| sp().single_logout().request(IDP, &NameId::new(""), index, now(), &SystemRandom);
    assert_refused(request(None), ErrorCode::Config);
    assert_eq!(request(Some("1")).unwrap().1.peer(), IDP);
}

#[test]
fn only_a_request_that_the_peer_signed_for_us_is_answered_after_a_refusal() {
    let (sp, issuer) = (sp(), issuer_for(relying_party()));
    let answer = |refused: Result<LogoutRequest, Error>| {
        sp.single_logout().respond_to_refused(&refused.unwrap_err(), now(), &SystemRandom)
    };
    let encrypted = encrypt("EncryptedID", "<saml:NameID>alice</saml:NameID>", xenc::Cipher::Aes256Gcm);
    for (from, to) in
        [("12:00:00", "11:00:00"), ("12:00:00", "13:00:00"), ("<saml:NameID>alice</saml:NameID>", &encrypted)]
    {
        let sent = carry(&answer(log_out_after(from, to)).unwrap().sign(&key("sp")).unwrap());
        let pending = PendingRequest::logout("_logout", SP, at("12:10:00"));
        let error = issuer.single_logout().validate_response(&sent, &pending, now()).unwrap_err();
        assert_eq!(
            Failure::of(&error).unwrap().status().codes(),
            [uris::STATUS_REQUESTER, uris::STATUS_REQUEST_DENIED]
        );
    }
    let stale = edit(&logout_request(), "12:00:00", "11:00:00");
    assert_refused(answer(log_out(&message(&stale))), ErrorCode::Unsigned);
    assert_refused(answer(log_out(&message(&signed(&edit(&stale, SP_LOGOUT, ACS))))), ErrorCode::Destination);
}

#[test]
fn an_answer_goes_back_as_its_request_came_unless_told_otherwise() {
    let (sp, issuer) = (sp(), issuer_for(relying_party()));
    for binding in BINDINGS {
        let asker = issuer.single_logout().with_binding(binding);
        let (outgoing, _) = asker.request(SP, &NameId::new("alice"), None, now(), &SystemRandom).unwrap();
        let request = log_out(&carry(&outgoing.sign(&key("idp")).unwrap())).unwrap();
        for (logout, expected) in
            [(sp.single_logout(), binding), (sp.single_logout().with_binding(Binding::Post), Binding::Post)]
        {
            let answer = logout.respond(&request, &Status::success(), now(), &SystemRandom).unwrap();
            assert_eq!(carry(&answer.sign(&key("sp")).unwrap()).binding(), Some(expected));
        }
    }
}
