//! Keys under a password.

use crate::support::*;

const PFX: &str = "tests/dsig/fixtures/p256.aes.pfx";

fn sign(options: &str) -> Run {
    sealwax(&format!("sign - {options}"), "<a ID='x'/>")
}

#[test]
fn a_password_file_is_read_as_editors_and_shells_write_it() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| "\u{FEFF}example\r\n".encode_utf16().flat_map(unit).collect();
    let texts = ["example", "example\n", "example\r\n \r\n", "\u{FEFF}example\n"].map(Vec::from);
    for content in texts.into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]) {
        let signed = sign(&format!("--key {PFX} --key-password-file {}", scratch("password-forms", content))).text();
        assert!(signed.contains("X509Certificate"));
        sealwax("verify - --cert tests/keys/p256.crt", signed).text();
    }
}

#[test]
fn a_missing_wrong_or_unreadable_password_is_named() {
    sign(&format!("--key {PFX}")).misused("--key-password-file");
    for (content, hint) in [(&b"other\n"[..], "password is wrong"), (b"example\nmore", "one line"), (b"p\xE4", "UTF-8")]
    {
        sign(&format!("--key {PFX} --key-password-file {}", scratch("password-wrong", content))).misused(hint);
    }
}

#[test]
fn every_command_that_reads_a_private_key_takes_its_password() {
    let wrong = scratch("password-everywhere", "other");
    for command in [
        "sign samples/token.xml --key".into(),
        "explain samples/response.xml --sp-key".into(),
        format!("metadata sp {SP} --key"),
        format!("saml issue {IDP} {SP} --name-id alice --key"),
        format!("saml verify samples/response.xml --cert samples/idp.crt {IDP} {SP} --request-id _a --sp-key"),
        "token verify samples/token.xml --cert samples/idp.crt --issuer urn:a --audience urn:b --key".into(),
    ] {
        sealwax(&format!("{command} {PFX} --key-password-file {wrong}"), "").misused("password is wrong");
    }
}

#[test]
fn several_keys_share_a_password_or_have_one_each() {
    let [first, second] = [("password-1", "example"), ("password-2", "pä€𝄞")]
        .map(|(name, password)| format!("--key-password-file {}", scratch(name, password)));
    let keys = format!("--request-id _a --sp-key {PFX} --sp-key tests/dsig/fixtures/p256.unicode-aes.pfx");
    let response = issue("--name-id alice --request-id _a");
    verify_login(&format!("{keys} {first} {second}"), &response).text();
    verify_login(&format!("{keys} {first}"), &response).misused("unicode-aes.pfx: the password is wrong");
    verify_login(&format!("{keys} {first} {second} {first}"), &response).misused("once for each key");
    sign(&format!("--key {PFX} --cert {PFX} {first}")).text();
}
