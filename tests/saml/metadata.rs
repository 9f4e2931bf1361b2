//! Reading peers' metadata and writing our own.

use std::time::Duration;

use sealwax_saml::c14n::ns::{DS, MD, SAMLP};
use sealwax_saml::*;
use sealwax_tests::{assert_refused, assert_same_in_chunks, keys, saml::*};

use crate::support::*;

fn certificate(name: &str) -> Certificate {
    keys::public(name).certificate().unwrap().clone()
}

fn key_descriptor(name: &str, attributes: &str) -> String {
    format!(
        "<KeyDescriptor {attributes}><KeyInfo xmlns='{DS}'><X509Data><X509Certificate>{}</X509Certificate></X509Data>\
         </KeyInfo></KeyDescriptor>",
        certificate(name).to_base64()
    )
}

fn service(name: &str, binding: Binding, url: &str) -> String {
    format!("<{name} Binding='{}' Location='{url}'/>", binding.uri())
}

/// An identity provider with one key and one endpoint, after `more`.
pub(crate) fn entity(id: &str, key: &str, more: &str) -> String {
    format!(
        "<EntityDescriptor xmlns='{MD}' entityID='{id}'><IDPSSODescriptor protocolSupportEnumeration='{SAMLP}'>\
         {more}{}{}</IDPSSODescriptor></EntityDescriptor>",
        key_descriptor(key, "use='signing'"),
        service("SingleSignOnService", Binding::Redirect, SSO)
    )
}

pub(crate) fn group(attributes: &str, content: &str) -> String {
    format!("<EntitiesDescriptor xmlns='{MD}' {attributes}>{content}</EntitiesDescriptor>")
}

pub(crate) fn read(xml: &str) -> Result<Metadata, Error> {
    let whole = Metadata::from_unsigned(&document(xml), now());
    assert_same_in_chunks(|| MetadataStream::unsigned(Limits::message(), now()), xml, &whole);
    whole
}

pub(crate) fn read_signed(xml: &str) -> Result<Metadata, Error> {
    let verifier = Verifier::new([keys::public("other")]);
    let octets = verifier.verify_enveloped(&document(xml), &Path::root());
    let whole = octets.and_then(|octets| Metadata::from_verified(&octets, now()));
    assert_same_in_chunks(|| MetadataStream::signed(&verifier, Limits::message(), now()), xml, &whole);
    whole
}

fn load(xml: &str) -> Result<IdentityProvider, Error> {
    IdentityProvider::from_metadata(read(xml)?.entity(IDP)?)
}

pub(crate) fn ids(metadata: &Metadata) -> Vec<&str> {
    metadata.entities().iter().map(Entity::entity_id).collect()
}

/// The identity provider inside two groups, with `attribute` at one of the four levels and `others` at the rest.
fn nested(level: usize, attribute: &str, others: &str) -> String {
    let [root, inner, own, role] = [0, 1, 2, 3].map(|place| if place == level { attribute } else { others });
    let xml = edit(&entity(IDP, "idp", ""), " entityID", &format!(" {own} entityID"));
    let xml = edit(&xml, " protocolSupport", &format!(" {role} protocolSupport"));
    group(root, &format!("{}{}", group(inner, &xml), entity(OTHER_IDP, "other", "")))
}

#[test]
fn entities_are_found_at_any_depth_of_groups() {
    let [a, b, c] = ["urn:a", "urn:b", "urn:c"].map(|id| entity(id, "idp", ""));
    let metadata = read(&group("", &format!("{c}{}{}{b}", group("", &group("", &a)), group("", "")))).unwrap();
    assert_eq!(ids(&metadata), ["urn:c", "urn:a", "urn:b"]);
    assert!(ids(&metadata).iter().all(|id| metadata.entity(id).unwrap().entity_id() == *id));
    assert_refused(metadata.entity("urn:aa"), ErrorCode::Issuer);
    assert_refused(metadata.only_identity_provider(), ErrorCode::Config);
    assert_eq!(read(&a).unwrap().only_identity_provider().unwrap().entity_id(), "urn:a");
    assert_refused(read(&unsigned()), ErrorCode::Profile);
    assert_refused(read(&format!("{a}{b}")), ErrorCode::MalformedXml);
}

#[test]
fn only_keys_for_signing_or_any_use_verify_logins() {
    let more = [key_descriptor("p256", ""), key_descriptor("other", "use='encryption'"), key_descriptor("idp", "")];
    let provider = load(&entity(IDP, "idp", &more.concat())).unwrap();
    assert_eq!(provider.keys(), [keys::public("p256"), keys::public("idp")]);
    let by = |signer| log_in_with(provider.clone(), &sign_by(&unsigned(), SignedPart::Response, &key(signer)));
    assert_eq!(name(by("p256")), "alice");
    assert_refused(by("other"), ErrorCode::UntrustedSignature);
    assert_refused(load(&entity(IDP, "idp", "").replace("'signing'", "'encryption'")), ErrorCode::Config);
    assert_refused(load(&entity(IDP, "idp", "").replace("IDPSSO", "AttributeAuthority")), ErrorCode::Config);
    assert_refused(load(&entity(IDP, "idp", "").replace("2.0:protocol", "1.1:protocol")), ErrorCode::Config);
}

#[test]
fn valid_until_at_any_level_ends_the_trust_in_what_it_covers() {
    let (login, later) = (sign(&unsigned(), SignedPart::Assertion), "validUntil='2027-01-01T00:00:00Z'");
    for level in 0..4 {
        let sp = trusting(load(&nested(level, "validUntil='2026-03-01T12:01:00Z'", later)).unwrap());
        assert_eq!(name(log_in_at(&sp, &message(&login), at("12:01:59.999999999"))), "alice");
        assert_refused(log_in_at(&sp, &message(&login), at("12:02:00")), ErrorCode::Expired);
        assert_refused(sp.request_login(IDP, &AuthnRequest::new(), at("12:02:00"), &SystemRandom), ErrorCode::Expired);
        let simply_signed = signed_parameters(Binding::SimpleSign, "SAMLResponse", &unsigned(), &key("idp"));
        assert_refused(
            log_in_at(&sp, &decode(Binding::Post, &simply_signed).unwrap(), at("12:02:00")),
            ErrorCode::Expired,
        );

        let expired = nested(level, "validUntil='2026-03-01T12:00:00Z'", later);
        assert_refused(load(&expired), ErrorCode::Expired);
        let sibling = read(&expired).map(|metadata| metadata.entity(OTHER_IDP).unwrap().identity_provider().is_some());
        assert_eq!(sibling.ok(), (level > 0).then_some(true));
    }
}

#[test]
fn the_shortest_cache_duration_around_a_role_is_its_own() {
    for level in 0..4 {
        let metadata = read(&nested(level, "cacheDuration='PT1H30M'", "cacheDuration='P1D'")).unwrap();
        let entity = metadata.entity(IDP).unwrap();
        let found =
            [metadata.cache_duration(), entity.cache_duration(), entity.identity_provider().unwrap().cache_duration()];
        assert_eq!(found, [0, 2, 3].map(|place| Some(Duration::from_secs(if level <= place { 5400 } else { 86_400 }))));
    }
    for (text, millis) in
        [("P0Y0M30DT0H0M0.000S", 30 * 86_400_000), ("P1M", 28 * 86_400_000), ("PT0.5S", 500), ("-PT1H", 0)]
    {
        let metadata = read(&group(&format!("cacheDuration='{text}'"), "")).unwrap();
        assert_eq!(metadata.cache_duration(), Some(Duration::from_millis(millis)), "{text}");
    }
    for attribute in ["cacheDuration='3600'", "cacheDuration='1h'", "validUntil='tomorrow'"] {
        assert_refused(read(&group(attribute, "")), ErrorCode::Schema);
    }
}

#[test]
fn a_sloppy_entity_is_reported_and_spoils_no_other() {
    let usual = entity("urn:sloppy", "other", "");
    for (from, to) in [
        ("entityID='urn:sloppy'", ""),
        (" entityID", " validUntil='never' entityID"),
        ("<IDPSSODescriptor", "<Unknown/><IDPSSODescriptor"),
        ("<X509Certificate>", "<X509Certificate>AAAA"),
        ("<X509Certificate>", "<X509Certificate>!"),
        ("use='signing'", "use='both'"),
    ] {
        let metadata = read(&group("", &format!("{}{}", edit(&usual, from, to), entity(IDP, "idp", "")))).unwrap();
        let [sloppy, sound] = metadata.entities() else { panic!("{metadata:?}") };
        assert_eq!((sloppy.problems().len(), sound.problems().len()), (1, 0), "{to}");
        assert_refused(IdentityProvider::from_metadata(sloppy), ErrorCode::Config);
        assert_eq!(IdentityProvider::from_metadata(sound).unwrap().keys(), [keys::public("idp")]);
    }
}

#[test]
fn an_endpoint_that_is_no_web_url_is_left_out() {
    let script = service("SingleSignOnService", Binding::Redirect, "javascript:alert(1)");
    let logout =
        edit(&service("SingleLogoutService", Binding::Post, IDP_LOGOUT), "/>", " ResponseLocation='data:,x'/>");
    let posted = service("SingleSignOnService", Binding::Post, "https://idp.example.org/post");
    let metadata = read(&entity(IDP, "idp", &format!("{logout}{script}{posted}"))).unwrap();
    let (entity, role) = (&metadata.entities()[0], metadata.entities()[0].identity_provider().unwrap());
    assert_eq!((role.sso_url(), role.sso_endpoints().len(), role.logout_endpoints().len()), (Some(SSO), 2, 0));
    assert_eq!(entity.problems().iter().map(Error::code).collect::<Vec<_>>(), [ErrorCode::Profile; 2]);
}

#[test]
fn a_second_entity_with_the_same_id_adds_no_key() {
    let xml = group("", &format!("{}{}", entity(IDP, "idp", ""), entity(&format!(" {IDP} "), "other", "")));
    assert_eq!(load(&xml).unwrap().keys(), [keys::public("idp")]);
    assert_refused(IdentityProvider::from_metadata(&read(&xml).unwrap().entities()[1]), ErrorCode::Config);
}

#[test]
fn an_entity_or_a_key_hidden_in_extensions_is_not_one() {
    let hidden = entity(IDP, "other", "");
    let extensions = format!("<Extensions>{hidden}{}{}</Extensions>", group("", &hidden), key_descriptor("other", ""));
    let host = edit(&entity("urn:host", "p256", ""), "<IDPSSO", &format!("{extensions}<IDPSSO"));
    let xml = group("", &format!("{extensions}{host}{}", entity(IDP, "idp", &extensions)));
    assert_eq!(ids(&read(&xml).unwrap()), ["urn:host", IDP]);
    assert_eq!(load(&xml).unwrap().keys(), [keys::public("idp")]);
}

#[test]
fn signed_metadata_yields_only_what_was_signed() {
    let signed = sign_at(&group("ID='_all'", &entity(IDP, "idp", "")), "/*", &key("other"));
    let extra = entity("urn:extra", "p256", "");
    let smuggled = edit(&signed, "</ds:Signature>", &format!("<ds:Object>{extra}</ds:Object></ds:Signature>"));
    assert_eq!(ids(&read_signed(&smuggled).unwrap()), [IDP]);
    assert_refused(read_signed(&edit(&signed, SSO, "https://example.net/")), ErrorCode::DigestMismatch);
    assert_refused(read_signed(&group("", &format!("{signed}{extra}"))), ErrorCode::Unsigned);
    assert_refused(read_signed(&sign_at(&unsigned(), "/*", &key("other"))), ErrorCode::Profile);
}

#[test]
fn a_provider_that_wants_signed_requests_gets_no_other() {
    let sp =
        trusting(load(&edit(&entity(IDP, "idp", ""), " protocolS", " WantAuthnRequestsSigned='1' protocolS")).unwrap());
    let (outgoing, _) = sp.request_login(IDP, &AuthnRequest::new(), now(), &SystemRandom).unwrap();
    assert_refused(outgoing.unsigned(), ErrorCode::Config);
}

#[test]
fn a_logout_response_goes_to_the_response_location() {
    let logout = service("SingleLogoutService", Binding::Post, IDP_LOGOUT);
    let logout = edit(&logout, "/>", &format!(" ResponseLocation='{IDP_LOGOUT}/done'/>"));
    let sp = trusting(load(&entity(IDP, "idp", &logout)).unwrap());
    let request = log_out(&message(&sign(&logout_request(), SignedPart::Response))).unwrap();
    let outgoing = sp.single_logout().respond(&request, &Status::success(), now(), &SystemRandom).unwrap();
    let Delivery::Post(form) = outgoing.sign(&key("sp")).unwrap() else { panic!() };
    assert_eq!(form.action(), format!("{IDP_LOGOUT}/done"));
}

#[test]
fn our_own_metadata_reads_back_signed_or_not() {
    let own = sp().with_decryption_key(key("sp-encryption")).metadata().with_signing_certificate(certificate("sp"));
    let own = own.with_signed_requests().with_name_id_format(uris::NAME_ID_EMAIL).with_valid_until(at("20:00:00"));
    let own = own.with_cache_duration(Duration::from_secs(3600));
    let signed = block_on(own.sign_async(&Remote(key("other")))).unwrap();
    for metadata in [read(&own.to_xml().unwrap()).unwrap(), read_signed(&signed).unwrap()] {
        assert_eq!(
            (metadata.valid_until(), metadata.cache_duration()),
            (Some(at("20:00:00")), Some(Duration::from_secs(3600)))
        );
        let role = metadata.entity(SP).unwrap().service_provider().unwrap();
        assert_eq!(role.signing_certificates(), [certificate("sp")]);
        assert_eq!(role.encryption_certificates(), [certificate("sp-encryption")]);
        assert_eq!((role.acs_endpoints()[0].url(), role.logout_endpoints()[0].url()), (ACS, SP_LOGOUT));
        assert!(role.signed_requests() && role.name_id_formats() == [uris::NAME_ID_EMAIL]);
    }
    assert_refused(ServiceProvider::new(SP, "/acs").metadata().to_xml(), ErrorCode::Config);

    let issuer = issuer_for(relying_party()).metadata().with_signing_certificate(certificate("idp"));
    assert_eq!(
        name(log_in_with(load(&issuer.to_xml().unwrap()).unwrap(), &sign(&unsigned(), SignedPart::Both))),
        "alice"
    );
}

#[test]
fn an_entity_with_very_many_faults_is_left_out_whole() {
    let bad_key =
        format!("<KeyDescriptor><KeyInfo xmlns='{DS}'><KeyValue><RSAKeyValue/></KeyValue></KeyInfo></KeyDescriptor>");
    assert_eq!(load(&entity(IDP, "idp", &bad_key.repeat(64))).unwrap().keys().len(), 1);
    let metadata =
        read(&group("", &(entity(IDP, "idp", &bad_key.repeat(65)) + &entity(OTHER_IDP, "other", "")))).unwrap();
    let [faulty, sound] = metadata.entities() else { panic!("expected two entities") };
    assert!(faulty.identity_provider().is_none() && sound.identity_provider().is_some());
    assert_eq!(faulty.problems().iter().map(Error::code).collect::<Vec<_>>(), [ErrorCode::Limit]);
}

#[test]
fn a_certificate_may_keep_its_pem_lines() {
    let xml = edit(&entity(IDP, "idp", ""), &certificate("idp").to_base64(), &keys::read("idp.crt"));
    assert_eq!(load(&xml).unwrap().keys(), [keys::public("idp")]);
}

#[test]
fn flags_are_read_in_any_case() {
    for (flag, expected) in [("False", false), ("TRUE", true)] {
        let xml = edit(
            &entity(IDP, "idp", ""),
            "protocolSupport",
            &format!("WantAuthnRequestsSigned='{flag}' protocolSupport"),
        );
        assert_eq!(read(&xml).unwrap().entities()[0].identity_provider().unwrap().signed_requests(), expected);
    }
}
