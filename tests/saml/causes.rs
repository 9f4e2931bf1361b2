//! A refusal names its real cause.

use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, compress};
use sealwax_saml::dsig::base64;
use sealwax_saml::{ErrorCode::*, *};
use sealwax_tests::{assert_refused, keys, saml::*};

use crate::support::*;

#[track_caller]
fn assert_names<T: std::fmt::Debug>(result: Result<T, Error>, code: ErrorCode, cause: &str) {
    let message = assert_refused(result, code);
    assert!(message.contains(cause), "{message}");
}

#[test]
fn a_second_assertion() {
    let encrypted = encrypt("EncryptedAssertion", "<a/>", xenc::Cipher::Aes256Gcm);
    for second in [assertion().replace("_assertion", "_second"), encrypted] {
        assert_names(log_in(&response(&[assertion(), second].concat())), Schema, "second assertion");
    }
}

#[test]
fn an_ecdsa_value_in_der() {
    for (key_name, length) in [("p256", &[68][..]), ("p521", &[0x81, 136])] {
        let xml = sign_by(&unsigned(), SignedPart::Response, &key(key_name));
        let value = element(&xml, "ds:SignatureValue").split(['>', '<']).nth(2).unwrap();
        let raw = base64::decode(value).unwrap();
        let integers = raw.chunks(raw.len() / 2).flat_map(|half| [&[2, half.len() as u8], half].concat());
        let xml = edit(&xml, value, &base64::encode([&[0x30], length, &integers.collect::<Vec<_>>()].concat()));
        let refusal =
            assert_refused(log_in_with(IdentityProvider::new(IDP, [keys::public(key_name)]), &xml), UntrustedSignature);
        assert!(refusal.contains(" DER") && !refusal.contains("reformatting"), "{refusal}");
        let report = Explainer::new().with_keys([keys::public(key_name)]).explain(&message(&xml), now()).to_string();
        assert!(report.contains(" DER") && !report.contains("has changed"), "{report}");
    }
}

#[test]
fn compression_where_there_should_be_none_or_another() {
    let (xml, limits) = (signed_after("alice", "alice"), Limits::message());
    let zlib = base64::encode(miniz_oxide::deflate::compress_to_vec_zlib(xml.as_bytes(), 6));
    for value in [deflated(&xml), zlib.clone()] {
        assert_names(Message::from_base64(&value, limits), Encoding, "compressed");
        assert_names(
            Message::from_form(format!("SAMLResponse={}", escape(&value)).as_bytes(), limits),
            Encoding,
            "compressed",
        );
    }
    let pasted = deflated(&xml);
    assert_names(
        log_in_at(&sp(), &Message::from_pasted(pasted.as_bytes(), limits).unwrap(), now()),
        Profile,
        "deflated",
    );
    for (value, cause) in [(zlib, "zlib"), (base64::encode(&xml), "not deflated")] {
        assert_names(Message::from_query(&format!("SAMLRequest={}", escape(&value)), limits), Encoding, cause);
    }
}

#[test]
fn an_unfinished_deflate_stream_in_every_form() {
    let (mut flushed, limits) = (vec![0; 4096], Limits::message());
    let (_, _, length) =
        compress(&mut CompressorOxide::new(128), logout_request().as_bytes(), &mut flushed, TDEFLFlush::Sync);
    let value = base64::encode(&flushed[..length]);
    let query = format!("SAMLRequest={}", escape(&value));
    assert_names(Message::from_query(&query, limits), Encoding, "unfinished");
    for pasted in [&value, &query, &format!("{SP_LOGOUT}?{query}")] {
        assert_names(Message::from_pasted(pasted.as_bytes(), limits), Encoding, "unfinished");
    }
    assert_names(token::Presentation::from_authorization(&format!("SAML {value}"), limits), Encoding, "unfinished");
}

#[test]
fn the_decoding_that_got_furthest() {
    let latin = b"<a>M\xFCller</a>";
    for value in [deflated(latin), base64::encode(latin)] {
        let pasted = format!("SAMLResponse={}", escape(&value));
        assert_names(Message::from_pasted(pasted.as_bytes(), Limits::message()), Encoding, "UTF-8");
    }
    let pasted = format!("SAMLRequest={}&Signature=AAAA&SigAlg=%FF", escape(&deflated(logout_request())));
    assert_names(Message::from_pasted(pasted.as_bytes(), Limits::message()), Encoding, "not UTF-8");
}

#[test]
fn a_url_that_is_nearly_ours() {
    let cases = [
        ("https://sp.example.com:443/acs", "only in the default port)"),
        ("https://SP.example.com/ACS", "only in letter case)"),
        ("https://sp.example.com/acs/", "only in the last slash)"),
        ("HTTPS://sp.example.com:443/acs", "only in the default port and letter case)"),
    ];
    for attribute in ["Destination", "Recipient"] {
        let verdict = |url| log_in_after(&format!("{attribute}='{ACS}'"), &format!("{attribute}='{url}'"));
        cases.into_iter().for_each(|(url, cause)| assert_names(verdict(url), Destination, cause));
        assert!(!assert_refused(verdict("https://sp.example.com:80/acs"), Destination).contains("only in"));
    }
    assert_names(log_in_after(SP, &format!("{SP}/")), Audience, "only in the last slash");
    assert_names(log_in_after(IDP, &IDP.to_uppercase()), Issuer, "only in letter case");
}

fn own_metadata() -> String {
    let certificate = keys::public("idp").certificate().unwrap().clone();
    issuer_for(relying_party()).metadata().with_signing_certificate(certificate).to_xml().unwrap()
}

fn load(xml: &str) -> Result<IdentityProvider, Error> {
    IdentityProvider::from_metadata(
        Metadata::from_unsigned(&Document::new(xml.as_bytes())?, now())?.only_identity_provider()?,
    )
}

#[test]
fn why_metadata_has_no_signing_key() {
    let xml = own_metadata();
    let cases = [
        (xml.replace("ds:X509Data", "md:X509Data"), "X509Data\" is in the wrong namespace"),
        (xml.replace("ds:X509Certificate", "md:X509Certificate"), "X509Certificate\" is in the wrong namespace"),
        (xml.replace("ds:KeyInfo", "md:KeyInfo"), "wrong namespace"),
        (xml.replace("xmldsig#", "xmldsig"), "wrong namespace"),
        (xml.replace("\"signing\"", "\"encryption\""), "encryption only"),
        (xml.replace("<ds:X509Certificate>", "<ds:X509Certificate>!"), "no usable signing key: a key is left out"),
        (without(&xml, "md:KeyDescriptor"), "it lists none"),
        (sp().metadata().to_xml().unwrap(), "it is a service provider's"),
    ];
    for (xml, cause) in cases {
        assert_names(load(&xml), Config, cause);
    }
    let metadata = Metadata::from_unsigned(&document(&xml), now()).unwrap();
    assert_names(issuing::RelyingParty::from_metadata(&metadata.entities()[0]), Config, "it is an identity provider's");
}

#[test]
fn a_web_page() {
    for page in ["<!DOCTYPE html><html/>", "\n<!doctype HTML>", "<HTML lang=en>", "<html lang='en' amp>"] {
        assert_names(load(page), MalformedXml, "web page");
    }
    assert_names(load("<html xmlns='http://www.w3.org/1999/xhtml'/>"), Profile, "web page");
    assert!(!assert_refused(load("<!DOCTYPE a><a/>"), MalformedXml).contains("web page"));
}

#[test]
fn a_provider_that_no_login_can_start_with() {
    let soap = "urn:oasis:names:tc:SAML:2.0:bindings:SOAP";
    let unreachable = own_metadata().replace(Binding::Redirect.uri(), soap).replace(Binding::Post.uri(), soap);
    let metadata = serde_json::to_value(Metadata::from_unsigned(&document(&unreachable), now()).unwrap()).unwrap();
    let endpoint = &metadata["entities"][0]["idp"]["sso_endpoints"][0];
    assert_eq!((endpoint["binding"].as_str(), endpoint["binding_uri"].as_str()), (None, Some(soap)));

    let demanding = edit(&own_metadata(), "Signed=\"false", "Signed=\"true");
    let problem = |xml: &str, has_key| trusting(load(xml).unwrap()).login_problems(&AuthnRequest::new(), has_key).pop();
    assert_names(problem(&unreachable, true).map_or(Ok(()), Err), Config, "no single sign-on endpoint");
    assert_names(problem(&demanding, false).map_or(Ok(()), Err), Config, "wants signed requests");
    assert!(problem(&demanding, true).is_none() && problem(&own_metadata(), false).is_none());
}

#[test]
fn a_damaged_key_beside_a_good_one() {
    let xml = own_metadata();
    let key = element(&xml, "md:KeyDescriptor");
    let other = key.replace(
        &keys::public("idp").certificate().unwrap().to_base64(),
        &keys::public("other").certificate().unwrap().to_base64(),
    );
    let provider = load(&edit(&xml, key, &(key.replace("<ds:X509Certificate>", "<ds:X509Certificate>!") + &other)));
    assert_names(
        log_in_with(provider.unwrap(), &signed_after("alice", "alice")),
        UntrustedSignature,
        "a key is left out",
    );
}

#[test]
fn a_certificate_in_place_of_xml() {
    assert_names(
        Message::from_pasted(keys::read("idp.crt").as_bytes(), Limits::message()),
        Encoding,
        "PEM certificate",
    );
}
