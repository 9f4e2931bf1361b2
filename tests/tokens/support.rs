//! An issuer with the key `idp`, its sender with `sp`, a holder with `p256`, and a stranger with `other`.

use std::time::Duration;

use sealwax_saml::dsig::Signer;
use sealwax_saml::issuing::Claims;
use sealwax_saml::token::{
    Draft, OutgoingToken, Presentation, Sender, Service, SoapMessage, SoapVersion, Token, TokenIssuer, Unspent,
};
use sealwax_saml::{Attribute, Document, Error, Limits, MemoryReplayStore, NameId, Path, SystemRandom, Timestamp};
use sealwax_tests::keys;

use crate::authority::key;

pub(crate) const STS: &str = "https://sts.example.org";
pub(crate) const API: &str = "https://api.example.com";
pub(crate) const URL: &str = "https://api.example.com/in";
pub(crate) const ROLE: &str = "http://schemas.microsoft.com/ws/2008/06/identity/claims/role";
pub(crate) const ORDER: &str = r#"<order xmlns="urn:example" ID="order">1</order>"#;
pub(crate) const SECURITY: &str = "/*/soap:Header/wsse:Security";
pub(crate) const BODY: &str = "/*/soap:Body";
pub(crate) const TIMESTAMP: &str = "/*/soap:Header/wsse:Security/wsu:Timestamp";

pub(crate) fn now() -> Timestamp {
    "2030-06-01T00:00:00Z".parse().unwrap()
}

pub(crate) fn after(seconds: u64) -> Timestamp {
    now().saturating_add(Duration::from_secs(seconds))
}

pub(crate) fn document(xml: &str) -> Document<'_> {
    Document::new(xml.as_bytes()).unwrap()
}

pub(crate) fn sender() -> Sender {
    Sender::new("gateway", [keys::public("sp")])
}

pub(crate) fn issuer() -> TokenIssuer {
    TokenIssuer::new(STS, [keys::public("idp")]).with_sender(sender())
}

pub(crate) fn service() -> Service {
    Service::new(API).with_issuer(issuer()).with_recipient(URL)
}

pub(crate) fn claims(name: &str) -> Claims {
    let claims = Claims::new(NameId::new(name)).with_lifetime(Duration::from_secs(3600));
    claims.with_attribute(Attribute::new(ROLE, ["reader", "editor"]))
}

pub(crate) fn bearer() -> Draft {
    Draft::new(STS, API, claims("alice"))
}

pub(crate) fn held() -> Draft {
    bearer().holder_of_key(keys::public("p256").certificate().unwrap().clone())
}

pub(crate) fn both_versions(draft: Draft) -> [OutgoingToken; 2] {
    [issue(draft.clone()), issue(draft.in_saml1())]
}

pub(crate) fn issue(draft: Draft) -> OutgoingToken {
    draft.prepare(now(), &SystemRandom).unwrap().sign(&key("idp")).unwrap()
}

pub(crate) fn outgoing(xml: &str) -> OutgoingToken {
    OutgoingToken::new(document(xml)).unwrap()
}

/// The last element with this written name, if it is not nested in another.
#[track_caller]
pub(crate) fn element<'x>(xml: &'x str, name: &str) -> &'x str {
    let start = xml.rfind(&format!("<{name} ")).max(xml.rfind(&format!("<{name}>"))).unwrap();
    let end_tag = format!("</{name}>");
    &xml[start..start + xml[start..].find(&end_tag).unwrap() + end_tag.len()]
}

/// Replaces the first `old`, which must be there.
#[track_caller]
pub(crate) fn edit(xml: &str, old: &str, new: &str) -> String {
    assert!(xml.contains(old), "{old} is not in {xml}");
    xml.replacen(old, new, 1)
}

/// Without its last Signature.
pub(crate) fn unsigned(xml: &str) -> String {
    edit(xml, element(xml, "ds:Signature"), "")
}

pub(crate) fn sign(xml: &str, parent: &str, parts: &[&str], signer: &'static str) -> String {
    let parts = parts.iter().map(|part| part.parse::<Path>().unwrap());
    let signed = Signer::detached(parent.parse().unwrap(), parts).sign(&document(xml), &key(signer));
    String::from_utf8(signed.unwrap()).unwrap()
}

/// An assertion that the issuer has signed after this change.
pub(crate) fn issue_edited(draft: Draft, change: impl FnOnce(&str) -> String) -> String {
    sign(&change(&unsigned(issue(draft).as_xml())), "/*", &["/*"], "idp")
}

pub(crate) fn soap(token: Option<&OutgoingToken>, signer: &'static str) -> String {
    let order = document(ORDER);
    let message = token.into_iter().fold(SoapMessage::new(SoapVersion::V1_1, &order), SoapMessage::with_token);
    message.prepare(now(), &SystemRandom).unwrap().sign(&key(signer)).unwrap()
}

pub(crate) fn envelope(token: &OutgoingToken, signer: &'static str) -> String {
    token.to_envelope(&document(ORDER), &SystemRandom).unwrap().sign(&key(signer)).unwrap()
}

pub(crate) fn separately(token: &OutgoingToken, signer: &'static str) -> String {
    token.to_envelope_signing_payload(&document(ORDER)).unwrap().sign(&key(signer)).unwrap()
}

/// The Response's XML.
pub(crate) fn browser_post(token: &OutgoingToken) -> String {
    let form = token.to_browser_post(URL, "/", now(), &SystemRandom).unwrap().sign(&key("idp")).unwrap();
    present(&form.to_body()).unverified_document().as_str().into()
}

pub(crate) fn present(input: &str) -> Presentation<'_> {
    Presentation::from_pasted(input.as_bytes(), Limits::message()).unwrap()
}

pub(crate) fn spend(token: Result<Unspent<Token>, Error>) -> Result<Token, Error> {
    token?.single_use()?.check_replay(&MemoryReplayStore::new(2))
}

pub(crate) fn accept_by(service: &Service, input: &str) -> Result<Token, Error> {
    spend(service.validate(&Presentation::from_pasted(input.as_bytes(), Limits::message())?, now()))
}

pub(crate) fn accept(input: &str) -> Result<Token, Error> {
    accept_by(&service(), input)
}
