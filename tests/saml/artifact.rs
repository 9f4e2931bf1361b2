//! The Artifact binding, as a service provider.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::c14n::ns::SOAP;
use sealwax_saml::{
    Artifact, ArtifactResolve, AuthnRequest, Binding, Error, IdentityProvider, Login, SignedPart, SystemRandom,
};
use sealwax_saml::{Verifier, dsig, uris};
use sealwax_tests::{assert_refused, keys, saml::*};

use crate::metadata::{entity, read};
use crate::support::*;

const OUTER: &str = "/*/*/samlp:ArtifactResponse";

fn resolving_provider() -> IdentityProvider {
    let service = |index| {
        format!(
            "<ArtifactResolutionService Binding='urn:oasis:names:tc:SAML:2.0:bindings:SOAP' Location='{SSO}/{index}' index='{index}'/>"
        )
    };
    let xml = edit(&entity(IDP, "idp", ""), "<SingleSignOn", &format!("{}{}<SingleSignOn", service(0), service(258)));
    IdentityProvider::from_metadata(&read(&xml).unwrap().entities()[0]).unwrap()
}

fn query(kind: u8, index: u16, source: &str) -> String {
    let bytes =
        [&[0, kind][..], &index.to_be_bytes(), &dsig::DigestAlgorithm::Sha1.digest(source.as_bytes()), &[9; 20]];
    format!("SAMLart={}&RelayState=%2Fa", escape(&dsig::base64::encode(bytes.concat())))
}

fn artifact(index: u16, source: &str) -> Artifact {
    Artifact::from_parameters(query(4, index, source).as_bytes()).unwrap().unwrap()
}

fn resolve(provider: IdentityProvider, artifact: &Artifact) -> Result<ArtifactResolve, Error> {
    trusting(provider).resolve_artifact(artifact, Some(&pending()), now(), &SystemRandom)
}

/// The login, when the provider sends `content` and `change` is made to the whole answer.
fn exchange(content: &str, change: impl Fn(&str) -> String) -> Result<Login, Error> {
    let resolve = resolve(resolving_provider().using_artifacts(), &artifact(0, IDP))?;
    let sent = resolve.sign(&key("p256"))?;
    let id = sent.split(" ID=\"").nth(1).unwrap().split('"').next().unwrap();
    let outer = response("<!---->").replace(":Response", ":ArtifactResponse").replace("_response", "_outer");
    let outer = edit(&outer.replace(REQUEST_ID, id), "<!---->", content);
    let answer = change(&format!("<s:Envelope xmlns:s='{SOAP}'><s:Body>{outer}</s:Body></s:Envelope>"));
    let message = resolve.open(&document(&answer), now())?;
    assert_eq!(message.relay_state(), Some("/a"));
    log_in_at(&decrypting(provider()), &message, now())
}

fn signed_outside(xml: &str) -> String {
    sign_at(xml, OUTER, &key("idp"))
}

#[test]
fn a_request_and_our_metadata_name_the_binding() {
    let binding = "bindings:HTTP-Artifact";
    let sp = trusting(resolving_provider().using_artifacts());
    let (outgoing, _) = sp.request_login(IDP, &AuthnRequest::new(), now(), &SystemRandom).unwrap();
    assert!(carry(&outgoing.unsigned().unwrap()).unverified_document().as_str().contains(binding));
    let ours = read(&sp.metadata().with_artifact_binding().to_xml().unwrap()).unwrap();
    let [post, by_artifact] = ours.entities()[0].service_provider().unwrap().acs_endpoints() else { panic!("not two") };
    assert!(post.binding() == Some(Binding::Post) && by_artifact.binding_uri().ends_with(binding));
}

#[test]
fn only_a_saml_2_artifact_is_read() {
    let read = |query: &str| Artifact::from_parameters(query.as_bytes());
    assert_eq!(read("SAMLResponse=a").unwrap(), None);
    let good = query(4, 0, IDP);
    for bad in [
        query(1, 0, IDP),
        "SAMLart=AAQ=".into(),
        "SAMLart=!".into(),
        format!("{good}&SAMLResponse=a"),
        format!("{good}&{good}"),
    ] {
        assert_refused(read(&bad), Encoding);
    }
    assert_refused(read(&format!("{good}{}", "a".repeat(20_000))), Limit);
}

#[test]
fn the_signed_request_goes_only_to_an_endpoint_in_the_asked_providers_metadata() {
    let provider = || resolving_provider().using_artifacts();
    let request = resolve(provider(), &artifact(258, IDP)).unwrap();
    assert_eq!(request.url(), format!("{SSO}/258"));
    let (sent, path) = (request.sign(&key("sp")).unwrap(), "/*/*/samlp:ArtifactResolve".parse().unwrap());
    let signed = Verifier::new([keys::public("sp")]).verify_enveloped(&document(&sent), &path).unwrap();
    assert!(signed.document().as_str().contains(&format!("Destination=\"{SSO}/258\"")));
    assert_refused(resolve(provider(), &artifact(1, IDP)), Destination);
    assert_refused(resolve(provider(), &artifact(0, OTHER_IDP)), Issuer);
    assert_refused(resolve(resolving_provider(), &artifact(0, IDP)), Issuer);
    assert_refused(resolve(reachable_provider().using_artifacts(), &artifact(0, IDP)), Config);
}

#[test]
fn an_artifact_that_nobody_asked_for_needs_the_opt_in() {
    let unasked = |provider: IdentityProvider| {
        trusting(provider.using_artifacts()).resolve_artifact(&artifact(0, IDP), None, now(), &SystemRandom)
    };
    assert_refused(unasked(resolving_provider()), InResponseTo);
    assert_eq!(unasked(resolving_provider().allowing_unsolicited()).unwrap().url(), format!("{SSO}/0"));
}

#[test]
fn the_response_inside_reads_as_a_posted_one() {
    let encrypted = sign_encrypted(&unsigned(), SignedPart::Assertion, sealwax_saml::xenc::Cipher::Aes256Gcm);
    for content in SIGNED_PARTS.map(|part| sign(&unsigned(), part)).into_iter().chain([encrypted]) {
        let posted = claims(log_in_at(&decrypting(provider()), &message(&content), now()));
        assert_eq!(claims(exchange(&content, str::to_owned)), posted);
        assert_eq!(claims(exchange(&content, signed_outside)), posted);
        let inheriting = edit(&content, &format!("xmlns:saml='{}'", sealwax_saml::c14n::ns::SAML), "");
        assert_eq!(claims(exchange(&inheriting, signed_outside)), posted);
    }
}

#[test]
fn the_response_inside_passes_every_rule_whatever_signs_the_outside() {
    assert_refused(exchange(&unsigned(), signed_outside), Unsigned);
    assert_refused(
        exchange(&sign(&unsigned(), SignedPart::Both).replace("alice", "bob"), signed_outside),
        DigestMismatch,
    );
    for (from, to, code) in [
        (SP, "urn:other", Audience),
        (ACS, SSO, Destination),
        (IDP, OTHER_IDP, Issuer),
        (REQUEST_ID, "_other", InResponseTo),
        ("12:05:00", "11:00:00", Expired),
    ] {
        assert_refused(exchange(&signed_after(from, to), signed_outside), code);
    }
}

#[test]
fn the_answer_must_be_ours_whole_and_successful() {
    let content = sign(&unsigned(), SignedPart::Response);
    let after = |from: &str, to: &str| exchange(&content, |xml| edit(xml, from, to));
    assert_refused(after("InResponseTo='_", "InResponseTo='_x"), InResponseTo);
    assert_refused(after(IDP, OTHER_IDP), Issuer);
    assert_refused(after(uris::STATUS_SUCCESS, uris::STATUS_REQUESTER), Status);
    assert_refused(after("</s:Body>", "<a/></s:Body>"), Schema);
    assert_refused(after("</s:Body>", "</s:Body><s:Body/>"), Schema);
    assert_refused(after("<s:Body>", "<s:Header><a s:mustUnderstand='1'/></s:Header><s:Body>"), Profile);
    assert_refused(after("<s:Body>", "<s:Body><s:Fault><faultstring>no</faultstring></s:Fault>"), Status);
    assert_refused(exchange("", signed_outside), Replay);
    assert_refused(exchange(&content.repeat(2), str::to_owned), Schema);
    assert_refused(exchange(&logout_request(), str::to_owned), Schema);
    assert_refused(exchange(&content, |xml| sign_at(xml, OUTER, &key("other"))), UntrustedSignature);
    assert_refused(exchange(&content, |xml| edit(&signed_outside(xml), "12:00:00Z", "12:00:01Z")), DigestMismatch);
}
