//! What is written can be read, and only through its own entry point.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::token::*;
use sealwax_saml::{Allow, Limits, Metadata, SystemRandom, dsig::base64};
use sealwax_tests::{assert_refused, keys};

use crate::{authority::key, support::*};

#[test]
fn a_header_and_a_form_carry_either_version_deflated_or_not() {
    for token in both_versions(bearer()) {
        for compression in [Compression::Deflate, Compression::None] {
            let (header, form) = (token.to_authorization(compression), token.to_form(compression) + "&name=x");
            for presentation in [
                Presentation::from_authorization(&header, Limits::message()).unwrap(),
                Presentation::from_authorization(&header.replacen("SAML ", "saml  ", 1), Limits::message()).unwrap(),
                Presentation::from_form(form.as_bytes(), Limits::message()).unwrap(),
                present(&format!("Authorization: {header}\r\n")),
            ] {
                let token = spend(service().validate(&presentation, now())).unwrap();
                assert_eq!((token.issuer(), token.name_id().unwrap().value()), (STS, "alice"));
                assert_eq!(Claim::roles().values(&token).collect::<Vec<_>>(), ["reader", "editor"]);
                assert_eq!((token.method(), token.expires_at()), (Method::Bearer, after(3600)));
            }
        }
    }
}

#[test]
fn ws_federation_posts_either_version_of_ws_trust() {
    for token in both_versions(bearer()) {
        for version in [WsTrustVersion::February2005, WsTrustVersion::V1_3] {
            let body = token.to_ws_federation(version, URL, Some("ru=/a&b")).unwrap().to_body();
            let presentation = Presentation::from_ws_federation(body.as_bytes(), Limits::message()).unwrap();
            assert_eq!(presentation.context(), Some("ru=/a&b"));
            assert_eq!(spend(service().validate(&presentation, now())).unwrap().carrier(), Carrier::WsTrust);
        }
    }
    assert_refused(issue(bearer()).to_ws_federation(WsTrustVersion::V1_3, "javascript:alert(1)", None), Config);
}

#[test]
fn an_envelope_yields_its_payload_wherever_cxf_puts_the_signature() {
    for token in both_versions(bearer()) {
        let inside = format!(
            r#"<e:Envelope xmlns:e="http://org.apache.cxf/rs/env">{}{}</e:Envelope>"#,
            token.as_xml(),
            sign(ORDER, "/*", &["/*"], "sp")
        );
        for (xml, is_bound) in [(envelope(&token, "sp"), true), (separately(&token, "sp"), false), (inside, false)] {
            let token = accept(&xml).unwrap();
            let payload = if is_bound { token.payload() } else { token.unbound_payload() }.unwrap();
            assert_eq!((payload.as_str(), payload.sender()), (ORDER, Some("gateway")));
        }
    }
}

#[test]
fn a_payload_may_hold_an_assertion_which_is_not_read() {
    let other = issue(Draft::new(STS, API, claims("bob")));
    let payload = format!("<renew>{}</renew>", other.as_xml());
    let xml = issue(bearer()).to_envelope(&document(&payload), &SystemRandom).unwrap().sign(&key("sp")).unwrap();
    assert_eq!(accept(&xml).unwrap().name_id().unwrap().value(), "alice");
    assert_refused(issue(bearer()).to_envelope(&document(other.as_xml()), &SystemRandom), Config);
}

#[test]
fn an_assertion_taken_from_its_carrier_keeps_its_signature() {
    // The signed prefix and the assertion's own are declared only on the carrier.
    let declarations = r#" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" xmlns:xs="urn:xs""#;
    let bare = edit(&unsigned(issue(bearer()).as_xml()), declarations.split(" xmlns:xs").next().unwrap(), "");
    let response = format!(
        r#"<RequestSecurityTokenResponse xmlns="{}"{declarations}><RequestedSecurityToken>{bare}</RequestedSecurityToken></RequestSecurityTokenResponse>"#,
        sealwax_saml::c14n::ns::WST
    );
    let signer = sealwax_saml::dsig::Signer::enveloped("/*/*/saml:Assertion".parse().unwrap()).with_prefix_list("xs");
    let response = String::from_utf8(signer.sign(&document(&response), &key("idp")).unwrap()).unwrap();
    for xml in [response, soap(Some(&issue(bearer().in_saml1())), "sp")] {
        let token = OutgoingToken::from_presentation(&present(&xml)).unwrap();
        assert_eq!(
            accept(&token.to_authorization(Compression::Deflate)).unwrap().assertion(),
            accept(&xml).unwrap().assertion()
        );
    }
}

#[test]
fn a_client_cannot_choose_another_carrier() {
    let token = issue(bearer());
    let header = format!("SAML {}", base64::encode(envelope(&token, "sp")));
    assert_refused(Presentation::from_authorization(&header, Limits::message()), Profile);
    assert_refused(Presentation::from_document(document(token.as_xml()), Carrier::WsSecurity), Profile);
    assert_refused(Presentation::from_document(document("<a/>"), Carrier::Assertion), Profile);
}

#[test]
fn broken_encodings_are_refused_without_quoting_a_credential() {
    let header = |value: &str| Presentation::from_authorization(value, Limits::message());
    assert!(!assert_refused(header("Basic c2VjcmV0"), Encoding).contains("c2VjcmV0"));
    for value in ["", "SAML", "SAML ", "SAML !", "SAML AAAA", "SAMé"] {
        assert_refused(header(value), Encoding);
    }
    let form = issue(bearer()).to_form(Compression::None);
    assert_refused(Presentation::from_form(format!("{form}&{form}").as_bytes(), Limits::message()), Encoding);
    assert_refused(Presentation::from_form(b"a=b", Limits::message()), Encoding);
}

#[test]
fn a_token_is_not_inflated_past_the_limit() {
    let header = issue(Draft::new(STS, API, claims(&"a".repeat(100_000)))).to_authorization(Compression::Deflate);
    assert!(header.len() < 10_000);
    assert_refused(Presentation::from_authorization(&header, Limits::message().with_input_bytes(10_000)), Limit);
}

#[test]
fn an_encrypted_token_is_refused_by_name() {
    let token = issue(bearer());
    let encrypted = r#"<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>"#;
    let response = token.to_ws_trust(WsTrustVersion::V1_3).unwrap();
    assert_refused(accept(&edit(&response, token.as_xml(), encrypted)), Decryption);
    assert_refused(accept(&edit(&response, token.as_xml(), "")), Profile);
}

#[test]
fn keys_and_opt_ins_belong_to_one_issuer() {
    let weak = |id| TokenIssuer::new(id, [keys::public("rsa1024")]);
    let service = service().with_issuer(weak("urn:old").allowing([Allow::Rsa1024])).with_issuer(weak("urn:strict"));
    let from = |id| {
        let draft = Draft::new(id, API, claims("alice")).prepare(now(), &SystemRandom).unwrap();
        accept_by(&service, draft.allowing([Allow::Rsa1024]).sign(&key("rsa1024")).unwrap().as_xml())
    };
    assert_eq!(from("urn:old").unwrap().issuer(), "urn:old");
    assert_refused(from("urn:strict"), WeakAlgorithm);
    assert_refused(from(STS), UntrustedSignature);
    assert_refused(from("urn:unknown"), Issuer);
}

#[test]
fn adding_an_issuer_does_not_replace_one() {
    let mut service = Service::new(API);
    service.add_issuer(issuer()).unwrap();
    assert_refused(service.add_issuer(TokenIssuer::new(STS, [keys::public("other")])), Config);
    assert_eq!(accept_by(&service, issue(bearer()).as_xml()).unwrap().issuer(), STS);
}

#[test]
fn metadata_gives_the_token_service_or_else_the_identity_provider() {
    let role = |start: &str, end: &str, key: &str| {
        format!(
            r#"<{start}><KeyDescriptor><KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data><X509Certificate>{}
            </X509Certificate></X509Data></KeyInfo></KeyDescriptor></{end}>"#,
            keys::public(key).certificate().unwrap().to_base64()
        )
    };
    let sts = role(
        r#"RoleDescriptor xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="fed:SecurityTokenServiceType""#,
        "RoleDescriptor",
        "idp",
    );
    let idp = role("IDPSSODescriptor", "IDPSSODescriptor", "other");
    let load = |roles: &str| {
        let xml = format!(
            r#"<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="{STS}" validUntil="{}">{roles}</EntityDescriptor>"#,
            after(10)
        );
        TokenIssuer::from_metadata(Metadata::from_unsigned(&document(&xml), now())?.entity(STS)?)
    };
    assert_eq!(load(&idp).unwrap().keys(), [keys::public("other")]);
    assert_refused(load(&role("SPSSODescriptor", "SPSSODescriptor", "idp")), Config);
    let (service, token) = (Service::new(API).with_issuer(load(&(idp + &sts)).unwrap()), issue(bearer()));
    assert_eq!(accept_by(&service, token.as_xml()).unwrap().issuer(), STS);
    assert_refused(service.validate(&present(token.as_xml()), after(70)), Expired);
}

#[test]
fn an_encrypted_name_opens_with_the_services_key() {
    let name = document(r#"<NameID xmlns="urn:oasis:names:tc:SAML:2.0:assertion">hidden</NameID>"#);
    let encryptor = sealwax_saml::xenc::Encryptor::new(keys::public("sp-encryption"));
    let encrypted =
        format!("<saml:EncryptedID>{}</saml:EncryptedID>", encryptor.encrypt(&name, &SystemRandom).unwrap().as_str());
    let xml = issue_edited(bearer(), |xml| edit(xml, element(xml, "saml:NameID"), &encrypted));
    let token = accept_by(&service().with_decryption_key(key("sp-encryption")), &xml).unwrap();
    assert_eq!(token.name_id().unwrap().value(), "hidden");
    assert_refused(accept(&xml), Decryption);
}

#[test]
fn carriers_and_methods_display_and_parse_as_their_names() {
    use Carrier::{Assertion, BrowserPost, Envelope, WsSecurity, WsTrust};
    let carriers = [Assertion, Envelope, WsTrust, WsSecurity, BrowserPost];
    for (carrier, name) in
        carriers.into_iter().zip(["assertion", "envelope", "ws-trust", "ws-security", "browser-post"])
    {
        assert_eq!((carrier.to_string(), name.parse::<Carrier>().unwrap()), (name.into(), carrier));
    }
    let methods = [Method::Bearer, Method::SenderVouches, Method::HolderOfKey];
    for (method, name) in methods.into_iter().zip(["bearer", "sender-vouches", "holder-of-key"]) {
        assert_eq!((method.to_string(), name.parse::<Method>().unwrap()), (name.into(), method));
    }
    assert_refused("soap".parse::<Carrier>(), Config);
    assert_refused("artifact".parse::<Method>(), Config);
}

#[test]
fn pasted_input_is_decoded_by_its_shape() {
    let token = issue(bearer());
    let sign_in = token.to_ws_federation(WsTrustVersion::V1_3, URL, None).unwrap().to_body();
    for (input, carrier) in [
        (token.to_form(Compression::Deflate), Carrier::Assertion),
        (sign_in, Carrier::WsTrust),
        (format!("\"{}\"\n", base64::encode(envelope(&token, "sp"))), Carrier::Envelope),
    ] {
        assert_eq!(accept(&input).unwrap().carrier(), carrier);
    }
    assert!(assert_refused(accept(" \n"), Encoding).contains("empty"));
}

#[test]
fn a_token_that_is_encoded_twice_is_refused_as_an_encoding() {
    let once = base64::encode(issue(bearer()).as_xml()).into_bytes();
    for twice in [miniz_oxide::deflate::compress_to_vec(&once, 6), once] {
        let header = format!("SAML {}", base64::encode(twice));
        assert_refused(Presentation::from_authorization(&header, Limits::message()), Encoding);
    }
}

#[test]
fn encrypted_data_away_from_the_tokens_place_is_not_read() {
    let encrypted = r#"<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>"#;
    let end = "</t:RequestedSecurityToken>";
    let proof = format!("{end}<t:RequestedProofToken>{encrypted}</t:RequestedProofToken>");
    let response = issue(bearer()).to_ws_trust(WsTrustVersion::V1_3).unwrap();
    assert_eq!(accept(&edit(&response, end, &proof)).unwrap().name_id().unwrap().value(), "alice");
}
