//! Scopes, details, bans and encryption from metadata.

use serde_json::json;

use crate::support::{IDP, NOW, SP, issue, scratch, sealwax, verify_login};

#[test]
fn details_are_written_and_shown_on_request() {
    let options = "--display-name Library --logo 80x60=https://sp.example.com/l.png --contact security=a@example.com \
                   --entity-attribute urn:c=1 --entity-attribute urn:c=2 --require-attribute urn:mail";
    let xml = sealwax(&format!("metadata sp {SP} {options}"), "").text();
    let details = |options| {
        sealwax(&format!("metadata show - --unsigned --json{options}"), &xml).json()["entities"][0]["sp"]["details"]
            .take()
    };
    assert_eq!(details("")["display_names"], json!([]));
    let all = details(" --details");
    assert_eq!(all["display_names"], json!([{ "language": "en", "text": "Library" }]));
    assert_eq!(
        (&all["entity_attributes"][0]["values"], &all["contacts"][0]["kind"]),
        (&json!(["1", "2"]), &json!("security"))
    );
    let text = sealwax("metadata show - --unsigned --details", &xml).text();
    assert!(text.contains("Library") && text.contains("urn:mail"), "{text}");
    sealwax(&format!("metadata sp {SP} --contact sales=a@example.com"), "").misused("sales");
}

#[test]
fn values_outside_the_providers_scopes_are_left_out_and_reported() {
    let options = "--sso-url https://idp.example.org/sso --signing-cert tests/keys/idp.crt --scope example.org";
    let metadata = scratch("scoped.xml", sealwax(&format!("metadata idp {IDP} {options}"), "").text());
    let response = issue("--name-id a --attribute subject-id=a@example.org --attribute subject-id=a@other.edu");
    let verify = |options| {
        sealwax(&format!("saml verify - --idp-metadata {metadata} {SP} {NOW} --allow-unsolicited {options}"), &response)
    };
    let login = verify("--check-scopes --json").json();
    assert_eq!(login["attributes"], json!({ "subject-id": ["a@example.org"] }));
    assert_eq!(login["out_of_scope"][0]["name"], "subject-id");
    assert!(verify("--check-scopes").text().contains("a@other.edu\" (left out)"));
    for options in ["--json", "--scope other.edu --json"] {
        assert_eq!(verify(options).json()["out_of_scope"], json!([]));
    }
}

#[test]
fn encryption_from_metadata_is_told_and_can_be_banned() {
    let metadata = scratch(
        "encrypting.xml",
        sealwax(&format!("metadata sp {SP} --encryption-cert tests/keys/sp-encryption.crt"), "").text(),
    );
    let issue = |options| {
        sealwax(
            &format!("saml issue --key tests/keys/idp.key {IDP} {NOW} --sp-metadata {metadata} --name-id a{options}"),
            "",
        )
        .text()
    };
    let verify = |options, xml| {
        verify_login(&format!("--allow-unsolicited --sp-key tests/keys/sp-encryption.key --json{options}"), xml)
    };
    assert_eq!(verify("", issue("")).json()["cipher"], json!(null));
    assert_eq!(verify("", issue(" --encrypt --ban aes256-gcm")).json()["cipher"], "aes128-gcm");
    verify(" --ban aes256-gcm", issue(" --encrypt")).refused("weak-algorithm");
    sealwax("verify - --cert tests/keys/idp.crt --ban sha256 --json", issue(" --sign both")).refused("weak-algorithm");
    sealwax(&format!("saml issue --key k {IDP} --sp-metadata m --name-id a --encrypt --cipher aes128-cbc"), "")
        .misused("--cipher");
    verify(" --ban rot13", String::new()).misused("aes256-gcm");
}
