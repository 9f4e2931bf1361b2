//! Input as people have it gives the same login as the clean file.

use sealwax_saml::{Error, ErrorCode, Limits, Login, Message, SignedPart, dsig::base64};
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

fn paste(input: impl AsRef<[u8]>) -> Result<Login, Error> {
    log_in_at(&sp(), &Message::from_pasted(input.as_ref(), Limits::message())?, now())
}

/// It has line ends and text beyond ASCII under the signature, and its base64 has `+`, `/` and padding.
fn clean(name: &str) -> String {
    let xml = unsigned().replace("alice", name).replace("><", ">\n<").replace("user", "~~~???\nuser");
    let xml = sign(&xml, SignedPart::Both);
    if xml.len().is_multiple_of(3) { xml + "\n" } else { xml }
}

fn declared(encoding: &str, xml: &str) -> String {
    format!("<?xml version='1.0' encoding='{encoding}'?>\n{xml}")
}

/// The ways in which editors and shells save text.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let mut forms = vec![text.into(), marked.clone().into(), format!("\n \n{text}\n").replace('\n', "\r\n").into()];
    for text in [text, &marked] {
        forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    forms
}

#[test]
fn xml_in_any_unicode_form_gives_the_same_login_bare_or_in_base64() {
    let xml = clean("Zoë 🦭");
    let expected = log_in(&xml).unwrap();
    for form in [declared("utf-16", &xml), declared("UTF-8", &xml), xml].iter().flat_map(|text| saved(text)) {
        assert_eq!(paste(&form).unwrap(), expected);
        assert_eq!(paste(base64::encode(&form)).unwrap(), expected);
    }
}

#[test]
fn declared_single_byte_encodings_give_the_same_login() {
    for (encoding, name) in [("ISO-8859-1", "Zoë"), ("windows-1252", "Zoë €")] {
        let xml = clean(name);
        let byte = |c| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() };
        let bytes: Vec<_> = declared(encoding, &xml).chars().map(byte).collect();
        assert_eq!(paste(&bytes).unwrap(), log_in(&xml).unwrap());
        assert_eq!(paste(base64::encode(&bytes)).unwrap(), log_in(&xml).unwrap());
    }
}

#[test]
fn base64_and_form_bodies_give_the_same_login_however_they_are_saved() {
    let xml = clean("Zoë");
    let (expected, plain) = (log_in(&xml).unwrap(), base64::encode(&xml));
    assert!(plain.contains('+') && plain.contains('/') && plain.ends_with('='));
    let wrapped = plain.as_bytes().chunks(76).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join("\n");
    for text in [
        plain.clone(),
        wrapped.clone(),
        plain.trim_end_matches('=').into(),
        escape(&plain),
        escape(&wrapped.replace('\n', "\r\n")),
        format!("\"{plain}\""),
        format!("SAMLResponse={plain}"),
        format!("SAMLResponse={}&RelayState=%2Fhome", escape(&plain)),
        format!("RelayState=https://sp.example.com/?a=b&SAMLResponse={}", escape(&wrapped)),
        format!("RelayState=/home#top&SAMLResponse={}", escape(&plain)),
    ] {
        for form in saved(&text) {
            assert_eq!(paste(form).unwrap(), expected);
        }
    }
}

#[test]
fn a_redirect_url_keeps_its_signature() {
    let query = signed_parameters(sealwax_saml::Binding::Redirect, "SAMLRequest", &logout_request(), &key("idp"));
    for text in [format!("{SP_LOGOUT}?{query}#top\n"), format!("{SP_LOGOUT};session=1?{query}"), query] {
        assert_eq!(
            log_out(&Message::from_pasted(text.as_bytes(), Limits::message()).unwrap()).unwrap().id(),
            "_logout"
        );
    }
    let value = deflated(logout_request());
    assert!(Message::from_pasted(value.as_bytes(), Limits::message()).unwrap().is_logout_request());
}

#[test]
fn reformatted_xml_fails_with_that_named_as_a_likely_cause() {
    for part in SIGNED_PARTS {
        let xml = sign(&unsigned(), part);
        for (from, code) in [("><saml:", ErrorCode::DigestMismatch), ("><", ErrorCode::UntrustedSignature)] {
            let error = assert_refused(paste(xml.replace(from, &from.replace('>', ">\n  "))), code);
            assert!(error.contains("reformatting is a likely cause"), "{error}");
        }
    }
}

#[test]
fn what_is_no_message_says_so() {
    let twice = base64::encode(base64::encode(unsigned()));
    for (input, hint) in
        [(&b" \n"[..], "empty"), (b"\x89PNG", "binary"), (b"hello!", "base64"), (twice.as_bytes(), "twice")]
    {
        assert!(assert_refused(paste(input), ErrorCode::Encoding).contains(hint), "{hint}");
    }
    assert_refused(paste(&unsigned()[..500]), ErrorCode::MalformedXml);
    assert_refused(paste("<html/>"), ErrorCode::Profile);
}
