//! Metadata's extensions, read and written.

use std::time::Duration;

use sealwax_saml::c14n::ns::SAML;
use sealwax_saml::federation::*;
use sealwax_saml::*;
use sealwax_tests::{assert_refused, in_chunks, saml::*};

use crate::metadata::{entity, group, read};
use crate::support::*;

const CATEGORY: &str = "http://macedir.org/entity-category";

pub(crate) fn extensions(content: &str) -> String {
    format!(
        "<Extensions xmlns:s='urn:mace:shibboleth:metadata:1.0' xmlns:ui='urn:oasis:names:tc:SAML:metadata:ui' \
         xmlns:a='urn:oasis:names:tc:SAML:metadata:attribute' xmlns:rpi='urn:oasis:names:tc:SAML:metadata:rpi' \
         xmlns:alg='urn:oasis:names:tc:SAML:metadata:algsupport' xmlns:saml='{SAML}' xmlns:x='urn:x'>{content}</Extensions>"
    )
}

/// The identity provider, with these extensions on its entity and on its role.
pub(crate) fn extended(of_entity: &str, of_role: &str) -> String {
    let [of_entity, of_role] =
        [of_entity, of_role].map(|it| if it.is_empty() { String::new() } else { extensions(it) });
    edit(&entity(IDP, "idp", &of_role), "<IDPSSODescriptor", &format!("{of_entity}<IDPSSODescriptor"))
}

fn attribute(value: &str) -> String {
    format!("<saml:Attribute Name='{CATEGORY}'><saml:AttributeValue>{value}</saml:AttributeValue></saml:Attribute>")
}

fn category(value: &str) -> String {
    format!("<a:EntityAttributes>{}</a:EntityAttributes>", attribute(value))
}

fn detailed(xml: &str) -> Metadata {
    let [whole, cut] = [usize::MAX, 7]
        .map(|size| in_chunks(MetadataStream::unsigned(Limits::message(), now()).with_details(), xml.as_bytes(), size));
    assert_eq!(format!("{whole:?}"), format!("{cut:?}"));
    whole.unwrap()
}

#[track_caller]
fn details(xml: &str) -> Details {
    detailed(xml).entity(IDP).unwrap().identity_provider().unwrap().details().clone()
}

fn everything() -> Details {
    let texts = |text: &str| vec![Localized::new("en", text), Localized::new("de-CH", text)];
    let mut all = Details::default();
    all.declare_algorithms(&[]);
    all.scopes = vec![Scope::new("example.com")];
    (all.display_names, all.descriptions, all.keywords) = (texts("R&D <Zürich>"), texts("]]>"), texts("a b+c"));
    (all.information_urls, all.privacy_urls) = (texts("https://example.com/?a&b"), texts("https://example.com/p"));
    all.logos = vec![Logo::new("https://example.com/l.png", 80, 60), Logo::new("data:image/png;base64,AA==", 1, 1)];
    all.entity_attributes = vec![NamedAttribute::new(CATEGORY, &["urn:a", "urn:b"])];
    (all.registration_authority, all.error_url) =
        (Some("urn:federation".into()), Some("https://example.com/help".into()));
    (all.organization_names, all.organization_display_names) = (texts("Example \"Ltd\""), texts("Example"));
    (all.organization_urls, all.service_names) = (texts("https://example.com/"), texts("Library"));
    all.contacts = vec![Contact::new("technical", "sso@example.com"), Contact::new("security", "csirt@example.com")];
    (all.contacts[0].given_name, all.contacts[0].telephones) = (Some("Desk".into()), vec!["+1 555 0100".into()]);
    all.requested_attributes = vec![NamedAttribute::new("urn:oid:2.5.4.42", &[]), NamedAttribute::new("urn:x", &["v"])];
    all.requested_attributes[0].is_required = true;
    all
}

#[test]
fn all_that_is_written_reads_back() {
    let xml = decrypting(provider()).metadata().with_details(everything()).with_discovery_url(ACS).to_xml().unwrap();
    let metadata = detailed(&xml);
    assert!(metadata.entities()[0].problems().is_empty());
    assert_eq!(metadata.entities()[0].service_provider().unwrap().details(), &everything());
}

#[test]
fn details_that_the_schemas_forbid_are_not_written() {
    let edits: [fn(&mut Details); 10] = [
        |it| it.scopes[0].value.clear(),
        |it| it.display_names[0].text = " ".into(),
        |it| it.contacts[0].emails[0].clear(),
        |it| it.error_url = Some("javascript:alert(1)".into()),
        |it| it.logos[0].url = "data:text/html,x".into(),
        |it| it.logos[0].width = 0,
        |it| it.display_names[0].language = "en\"".into(),
        |it| it.organization_urls.clear(),
        |it| it.contacts[0].kind = "sales".into(),
        |it| (it.service_names, it.display_names) = Default::default(),
    ];
    for edit in edits {
        let mut details = everything();
        edit(&mut details);
        assert_refused(sp().metadata().with_details(details).to_xml(), ErrorCode::Config);
    }
}

#[test]
fn only_scopes_and_algorithms_are_read_unless_more_is_asked_for() {
    let name = "<ui:UIInfo><ui:DisplayName xml:lang='en'>Example</ui:DisplayName></ui:UIInfo>";
    let xml = extended(&category("urn:a"), &format!("<s:Scope>example.org</s:Scope>{name}"));
    let mut expected = Details::default();
    expected.scopes.push(Scope::new("example.org"));
    assert_eq!(read(&xml).unwrap().entities()[0].identity_provider().unwrap().details(), &expected);
    assert_eq!(details(&xml).display_name("fr"), Some("Example"));
}

#[test]
fn a_name_is_chosen_by_language() {
    let names = [("sv", "a"), ("en-GB", "b"), ("de", "c"), ("de-CH", "d")].map(|(tag, text)| Localized::new(tag, text));
    assert_eq!(["DE-ch", "de-AT", "fr"].map(|tag| Localized::choose(&names, tag).unwrap()), ["d", "c", "b"]);
    assert_eq!(Localized::choose(&names[..1], "fr"), Some("a"));
}

#[test]
fn a_url_that_could_run_a_script_is_left_out() {
    let ui = "<ui:UIInfo><ui:Logo width='1' height='1'>javascript:a</ui:Logo>\
              <ui:InformationURL xml:lang='en'>javascript:a</ui:InformationURL></ui:UIInfo>";
    assert_eq!(
        details(&edit(&extended("", ui), " protocolSupport", " errorURL='javascript:a' protocolSupport")),
        Details::default()
    );
}

#[test]
fn a_groups_attributes_reach_only_its_own_members() {
    let inner = group("", &format!("{}{}", extensions(&category("urn:inner")), extended(&category("urn:own"), "")));
    let registrar = "<rpi:RegistrationInfo registrationAuthority='urn:federation'/><s:Scope>example.org</s:Scope>";
    let xml = group("", &format!("{}{inner}{}", extensions(registrar), entity(OTHER_IDP, "other", "")));
    let found = details(&xml);
    assert!(found.has_entity_attribute(CATEGORY, "urn:own") && found.has_entity_attribute(CATEGORY, "urn:inner"));
    let mut expected = Details::default();
    expected.registration_authority = Some("urn:federation".into());
    assert_eq!(detailed(&xml).entity(OTHER_IDP).unwrap().identity_provider().unwrap().details(), &expected);
}

#[test]
fn a_detail_counts_only_at_its_own_place() {
    let scope = "<s:Scope>example.org</s:Scope>";
    for (of_entity, of_role) in [
        (String::new(), category("urn:a")),
        (format!("<x:a>{}{scope}</x:a>", category("urn:a")), format!("<ui:UIInfo>{scope}</ui:UIInfo>")),
        ("<x:Scope>example.org</x:Scope>".into(), "<s:Scope>example<x:a/>.org</s:Scope>".into()),
    ] {
        assert_eq!(details(&extended(&of_entity, &of_role)), Details::default(), "{of_entity}{of_role}");
    }
    let other_role = format!(
        "<AttributeAuthorityDescriptor protocolSupportEnumeration='urn:p'>{}\
         <AttributeService Binding='urn:b' Location='{SSO}'/></AttributeAuthorityDescriptor></EntityDescriptor>",
        extensions(scope)
    );
    assert_eq!(details(&edit(&extended("", ""), "</EntityDescriptor>", &other_role)), Details::default());
}

#[test]
fn an_assertion_or_repeated_foreign_ids_disable_no_entity_and_say_nothing() {
    let statement =
        format!("<saml:AttributeStatement>{}</saml:AttributeStatement></saml:Assertion>", attribute("urn:a"));
    let assertion = edit(&assertion(), "</saml:Assertion>", &statement);
    let in_attributes = format!("<a:EntityAttributes>{assertion}{}</a:EntityAttributes>", attribute("urn:b"));
    let xml = extended(&format!("{in_attributes}<x:a id='1'/>"), "<x:b id='1'/>");
    assert_eq!(details(&xml).entity_attributes[0].values, ["urn:b"]);
    assert_eq!(details(&xml).entity_attributes.len(), 1);
    let provider = IdentityProvider::from_metadata(&read(&xml).unwrap().entities()[0]).unwrap();
    assert_eq!(name(log_in_with(provider, &signed_after("user", "<a id='1'/><b id='1'/>"))), "alice");
}

#[test]
fn an_entity_that_would_take_too_much_to_hold_is_left_out_alone() {
    let contacts = "<ContactPerson contactType='other'/>".repeat(6000);
    let greedy =
        edit(&entity(OTHER_IDP, "other", ""), "</EntityDescriptor>", &format!("{contacts}</EntityDescriptor>"));
    let stream = MetadataStream::unsigned(Limits::message(), now()).with_details();
    let metadata = in_chunks(stream, group("", &(greedy + &extended("", ""))).as_bytes(), 9999).unwrap();
    assert_eq!(metadata.entities()[0].problems()[0].code(), ErrorCode::Limit);
    assert_eq!(Vec::from_iter(metadata.entities().iter().map(|it| it.identity_provider().is_some())), [false, true]);
}

#[test]
fn metadata_ends_a_clock_skew_after_its_valid_until() {
    let xml = edit(&extended("", ""), " entityID", " validUntil='2026-03-01T12:00:30Z' entityID");
    let provider = IdentityProvider::from_metadata(&read(&xml).unwrap().entities()[0]).unwrap();
    let response = sign(&unsigned(), SignedPart::Response);
    let at_time = |provider, time| log_in_at(&trusting(provider), &message(&response), at(time));
    assert_eq!(name(at_time(provider.clone(), "12:01:29")), "alice");
    assert_refused(at_time(provider.clone(), "12:01:30"), ErrorCode::Expired);
    assert_refused(at_time(provider.with_clock_skew(Duration::ZERO), "12:00:30"), ErrorCode::Expired);
    let strict = MetadataStream::unsigned(Limits::message(), now()).with_clock_skew(Duration::from_secs(30));
    assert_refused(in_chunks(strict, xml.as_bytes(), 100), ErrorCode::Expired);
}

#[test]
fn the_number_of_keys_is_a_setting() {
    let xml = extended("", "");
    let key = element(&xml, "KeyDescriptor");
    let three = ["idp", "sp", "other"].map(|name| element(&entity(IDP, name, ""), "KeyDescriptor").to_owned()).concat();
    for (most, kept) in [(2, 2), (usize::MAX, 3)] {
        let stream = MetadataStream::unsigned(Limits::message(), now()).with_most_keys(most);
        let metadata = in_chunks(stream, edit(&xml, key, &three).as_bytes(), 999).unwrap();
        assert_eq!(metadata.entities()[0].identity_provider().unwrap().signing_certificates().len(), kept);
    }
}

#[test]
fn our_metadata_always_has_a_lifetime() {
    let lifetime =
        |own: OwnMetadata| read(&own.to_xml().unwrap()).map(|it| (it.cache_duration(), it.valid_until())).unwrap();
    assert_eq!(lifetime(sp().metadata()), (Some(Duration::from_secs(86_400)), None));
    assert_eq!(lifetime(sp().metadata().with_valid_until(at("13:00:00"))), (None, Some(at("13:00:00"))));
}

#[test]
fn discovery_asks_with_our_id_and_reads_one_choice() {
    let discovery = Discovery::new("https://ds.example.net/?a=1#b").unwrap();
    assert_eq!(
        discovery.clone().passive().request("urn:sp&x", "https://sp.example.com/?c=d").unwrap(),
        "https://ds.example.net/?a=1&entityID=urn%3Asp%26x&return=https%3A%2F%2Fsp.example.com%2F%3Fc%3Dd&isPassive=true"
    );
    assert_refused(discovery.request(SP, "https://sp.example.com/?entityID=x"), ErrorCode::Config);
    assert_refused(Discovery::new("javascript:a"), ErrorCode::Config);
    assert_eq!(
        ["c=d", "entityID=", "?c=d&entityID=urn%3Aa"].map(|it| Discovery::choice(it).unwrap()),
        [None, None, Some("urn:a".into())]
    );
    assert_refused(Discovery::choice("entityID=a&entityID=b"), ErrorCode::Encoding);
}
