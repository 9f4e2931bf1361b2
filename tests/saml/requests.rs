//! What an AuthnRequest asks for, and holding the answer to it.

use std::time::Duration;

use sealwax_saml::*;
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

pub(crate) const MFA: &str = "https://refeds.org/profile/mfa";
const PASSWORD: &str = uris::AUTHN_PASSWORD_PROTECTED;

struct Counting;

impl Random for Counting {
    fn fill(&self, bytes: &mut [u8]) -> Result<(), Error> {
        bytes.iter_mut().zip(0..).for_each(|(byte, count)| *byte = count);
        Ok(())
    }
}

/// Asks at 12:00, with a known ID.
pub(crate) fn ask(request: &AuthnRequest) -> (Outgoing, PendingRequest) {
    sp().request_login(IDP, request, at("12:00:00"), &Counting).unwrap()
}

/// Answers with one AuthnStatement for each class and time.
pub(crate) fn answer(pending: &PendingRequest, statements: &[(&str, &str)]) -> Result<Login, Error> {
    let xml = unsigned().replace(REQUEST_ID, pending.id());
    let usual = element(&xml, "saml:AuthnStatement");
    let statement = |(class, time): &(&str, &str)| edit(&edit(usual, PASSWORD, class), "11:59:00", time);
    let xml = sign(&edit(&xml, usual, &statements.iter().map(statement).collect::<String>()), SignedPart::Response);
    let sp = trusting(provider().allowing([Allow::NoAuthnStatement]));
    sp.validate_response(&message(&xml), pending, now())?.check_replay(&store())
}

#[test]
fn each_request_has_a_new_id_of_160_bits() {
    assert_eq!(ask(&AuthnRequest::new()).1.id(), "_000102030405060708090a0b0c0d0e0f10111213");
    let id = || sp().request_login(IDP, &AuthnRequest::new(), now(), &SystemRandom).unwrap().1.id().to_owned();
    assert_ne!(id(), id());
}

#[test]
fn there_is_no_request_without_randomness_a_provider_and_an_endpoint() {
    struct Broken;
    impl Random for Broken {
        fn fill(&self, _: &mut [u8]) -> Result<(), Error> {
            Err(Error::new(ErrorCode::External, "no entropy"))
        }
    }
    let request = AuthnRequest::new();
    assert_refused(sp().request_login(IDP, &request, now(), &Broken), ErrorCode::External);
    assert_refused(sp().request_login(OTHER_IDP, &request, now(), &Counting), ErrorCode::Config);
    assert_refused(trusting(provider()).request_login(IDP, &request, now(), &Counting), ErrorCode::Config);
}

#[test]
fn by_default_a_request_is_redirected_demands_nothing_and_lasts_ten_minutes() {
    let (outgoing, pending) = ask(&AuthnRequest::new());
    let sent = carry(&outgoing.unsigned().unwrap());
    assert_eq!(sent.binding(), Some(Binding::Redirect));
    let xml = sent.unverified_document().as_str();
    assert!(
        ["ForceAuthn", "IsPassive", "NameIDPolicy", "AuthnContext"].iter().all(|word| !xml.contains(word)),
        "{xml}"
    );
    assert_eq!(pending.expires_at(), at("12:10:00"));
    assert_eq!(ask(&AuthnRequest::new().with_lifetime(Duration::from_secs(90))).1.expires_at(), at("12:01:30"));
    assert_eq!(name(answer(&pending, &[("urn:any", "01:00:00")])), "alice");
}

#[test]
fn every_option_reaches_the_provider_over_every_binding() {
    let options = AuthnRequest::new()
        .forcing_authentication()
        .passive()
        .with_name_id_policy(uris::NAME_ID_PERSISTENT, false)
        .with_authn_context(RequestedAuthnContext::new(Comparison::Minimum, [MFA, PASSWORD]));
    for binding in BINDINGS {
        let (outgoing, pending) = ask(&options.clone().with_binding(binding));
        let sent = carry(&outgoing.with_relay_state("/a b+c&é").sign(&key("sp")).unwrap());
        let request = issuer_for(relying_party()).validate_request(&sent, now()).unwrap();
        assert_eq!((sent.binding(), request.options(), request.is_signed()), (Some(binding), &options, true));
        assert_eq!(
            (request.id(), request.acs_url(), request.relay_state()),
            (Some(pending.id()), ACS, Some("/a b+c&é"))
        );
    }
}

#[test]
fn force_authn_refuses_an_earlier_authentication() {
    let pending = ask(&AuthnRequest::new().forcing_authentication()).1;
    assert_eq!(name(answer(&pending, &[(PASSWORD, "11:59:00")])), "alice");
    assert_eq!(name(answer(&pending, &[(PASSWORD, "09:00:00"), (PASSWORD, "12:00:30")])), "alice");
    assert_refused(answer(&pending, &[(PASSWORD, "11:58:59.999999999")]), ErrorCode::Profile);
    assert_refused(answer(&pending, &[]), ErrorCode::Profile);
}

#[test]
fn the_answer_must_have_an_accepted_class() {
    let pending = |context| ask(&AuthnRequest::new().with_authn_context(context)).1;
    let verdicts = |pending| [PASSWORD, MFA, "urn:other"].map(|class| answer(&pending, &[(class, "12:00:00")]).is_ok());
    let ranked = |comparison| pending(RequestedAuthnContext::new(comparison, [PASSWORD]).also_accepting([MFA]));
    assert_eq!(verdicts(pending(RequestedAuthnContext::exact([MFA]))), [false, true, false]);
    assert_eq!(verdicts(ranked(Comparison::Minimum)), [true, true, false]);
    assert_eq!(verdicts(ranked(Comparison::Better)), [false, true, false]);
    assert!(assert_refused(answer(&ranked(Comparison::Better), &[]), ErrorCode::Profile).contains(MFA));
}

#[test]
fn one_statement_must_be_both_strong_and_fresh() {
    let pending =
        ask(&AuthnRequest::new().forcing_authentication().with_authn_context(RequestedAuthnContext::exact([MFA]))).1;
    assert_refused(answer(&pending, &[(MFA, "09:00:00"), (PASSWORD, "12:00:30")]), ErrorCode::Profile);
    assert_eq!(name(answer(&pending, &[(PASSWORD, "09:00:00"), (MFA, "12:00:30")])), "alice");
}

#[test]
fn a_context_that_nothing_could_meet_is_not_sent() {
    for context in [RequestedAuthnContext::exact([""; 0]), RequestedAuthnContext::new(Comparison::Better, [MFA])] {
        let request = AuthnRequest::new().with_authn_context(context);
        assert_refused(sp().request_login(IDP, &request, now(), &Counting), ErrorCode::Config);
    }
}

#[test]
fn a_pending_logout_is_not_a_pending_login() {
    let pending = PendingRequest::logout(REQUEST_ID, IDP, at("12:10:00"));
    assert_refused(answer(&pending, &[(PASSWORD, "12:00:00")]), ErrorCode::InResponseTo);
}

fn written(request: &AuthnRequest) -> String {
    let sent = carry(&ask(request).0.unsigned().unwrap());
    sealwax_schemas::validate(sent.unverified_document()).unwrap();
    sent.unverified_document().as_str().into()
}

#[test]
fn a_policy_needs_no_format_and_a_transient_one_has_no_allow_create() {
    assert!(written(&AuthnRequest::new().with_allow_create(true)).contains("<samlp:NameIDPolicy AllowCreate=\"true\""));
    assert!(!written(&AuthnRequest::new().with_name_id_policy(uris::NAME_ID_TRANSIENT, true)).contains("AllowCreate"));
}

#[test]
fn scoping_subject_and_extensions_stand_in_the_schemas_order() {
    let request = AuthnRequest::new().with_requester("urn:a&b").with_proxied_provider("urn:home").with_proxy_count(0);
    let request = request.with_allow_create(false).with_authn_context(RequestedAuthnContext::exact([MFA]));
    let xml =
        written(&request.with_subject(NameId::new("<a>")).with_extension("<x:a xmlns:x='urn:x'>b</x:a>").unwrap());
    for part in [">b</x:a>", ">&lt;a&gt;<", "ProxyCount=\"0\"", "ProviderID=\"urn:home\"", ">urn:a&amp;b<"] {
        assert!(xml.contains(part), "{part} in {xml}");
    }
    assert_refused(AuthnRequest::new().with_extension("<a/>"), ErrorCode::Config);
    for xml in ["<x:a/>", "<a xmlns='urn:x'/><a/>", "<a xmlns='urn:x'>"] {
        assert_refused(AuthnRequest::new().with_extension(xml), ErrorCode::MalformedXml);
    }
}

#[test]
fn the_answer_must_name_the_subject_unless_another_format_was_asked_for() {
    let about = |name| AuthnRequest::new().with_subject(NameId::new(name));
    let answered = |request| answer(&ask(&request).1, &[(PASSWORD, "12:00:00")]);
    assert_eq!(name(answered(about("alice"))), "alice");
    assert_refused(answered(about("bob")), ErrorCode::Profile);
    assert_eq!(name(answered(about("bob").with_name_id_policy(uris::NAME_ID_PERSISTENT, true))), "alice");
}

#[test]
fn a_parameter_goes_into_the_url_by_any_binding_and_spoils_no_signature() {
    let request = AuthnRequest::new().with_parameter("login_hint", "old").with_parameter("login_hint", "a+b&c@d");
    for binding in BINDINGS {
        let sent = ask(&request.clone().with_binding(binding)).0.sign(&key("sp")).unwrap();
        let url = match &sent {
            Delivery::Redirect(url) => url.split("&SAMLRequest=").next().unwrap(),
            Delivery::Post(form) => form.action(),
        };
        assert_eq!(url, format!("{SSO}?login_hint=a%2Bb%26c%40d"));
        assert!(issuer_for(relying_party()).validate_request(&carry(&sent), now()).unwrap().is_signed());
    }
    for name in ["", "relaystate", "SAMLRequest", "a&Signature", "Signature[]"] {
        assert_refused(
            sp().request_login(IDP, &request.clone().with_parameter(name, "a"), now(), &Counting),
            ErrorCode::Config,
        );
    }
}
