//! Trusting a federation's aggregate, and choosing among its providers.

use std::sync::{Arc, Mutex};

use axum::http::Request;
use sealwax_saml::federation::{Details, Discovery, Localized, NamedAttribute, Scope};
use sealwax_saml::{Attribute, Document, ErrorCode, Path, Verifier, dsig::Signer};

use crate::model::support::*;
use crate::trust::follower::Follower;
use crate::{MetadataSource, Sso};

pub(super) const CATEGORY: &str = "http://macedir.org/entity-category";

pub(super) fn verifier() -> Verifier {
    Verifier::new([key("p256").public_key().clone()])
}

/// A provider whose scope is its host.
pub(super) fn member(id: &str, key_name: &str, name: &str, category: &str) -> String {
    let mut details = Details::default();
    details.scopes.push(Scope::new(id.trim_start_matches("https://")));
    details.display_names = vec![Localized::new("en", name), Localized::new("de", format!("{name} (deutsch)"))];
    details.entity_attributes.push(NamedAttribute::new(CATEGORY, &[category]));
    let issuer = sealwax_saml::issuing::Issuer::new(id, &format!("{id}/sso")).with_logout_url(&format!("{id}/slo"));
    let certificate = key(key_name).public_key().certificate().unwrap().clone();
    issuer.metadata().with_signing_certificate(certificate).with_details(details).to_xml().unwrap()
}

/// It is valid for a week.
pub(super) fn signed_group(members: &str, signer: &str) -> String {
    signed_until("08", members, signer)
}

pub(super) fn signed_until(day: &str, members: &str, signer: &str) -> String {
    let xml = format!(
        "<EntitiesDescriptor xmlns='urn:oasis:names:tc:SAML:2.0:metadata' ID='_all' validUntil='2026-01-{day}T00:00:00Z'>\
         {members}</EntitiesDescriptor>"
    );
    String::from_utf8(
        Signer::enveloped(Path::root()).sign(&Document::new(xml.as_bytes()).unwrap(), &key(signer)).unwrap(),
    )
    .unwrap()
}

pub(super) async fn log_in(world: &World, id: &str, key_name: &str) -> Reply {
    world.browser().log_in(&world.provider(id, key_name), &claims("alice")).await
}

fn source(members: &str) -> (MetadataSource, Arc<Mutex<String>>) {
    let served = Arc::new(Mutex::new(signed_group(members, "p256")));
    let shared = served.clone();
    let fetch = move || std::future::ready(Ok::<_, String>(shared.lock().unwrap().clone().into()));
    (MetadataSource::federation(verifier(), fetch), served)
}

fn both() -> String {
    member(IDP, "idp", "Universität Zürich", "urn:research") + &member(OTHER, "other", "<b>College</b>", "urn:other")
}

#[tokio::test]
async fn members_are_those_of_the_newest_authentic_copy_that_pass_the_filters() {
    let (world, (source, served)) = (World::trusting([]), source(&format!("{}<EntityDescriptor/>", both())));
    let source = source.requiring_entity_attribute(CATEGORY, "urn:research");
    let mut follower = Follower::start(&world.sso.0.providers, source).await.unwrap();
    assert_eq!(log_in(&world, IDP, "idp").await.location(), "/");
    log_in(&world, IDP, "other").await.assert_refused(400, ErrorCode::UntrustedSignature);
    log_in(&world, OTHER, "other").await.assert_refused(400, ErrorCode::Issuer);

    let swapped = member(IDP, "idp", "a", "urn:other") + &member(OTHER, "other", "b", "urn:research");
    for (copy, trusted) in [
        (signed_group(&swapped, "other"), &[IDP][..]),
        (signed_group(&swapped, "p256"), &[OTHER]),
        (signed_group("<EntityDescriptor/>", "p256"), &[]),
    ] {
        *served.lock().unwrap() = copy;
        follower.refresh(&world.sso.0.providers).await;
        assert_eq!(Vec::from_iter(world.sso.service_provider().identity_providers().map(|it| it.entity_id())), trusted);
    }
}

#[tokio::test]
async fn a_member_speaks_only_for_its_own_scopes() {
    let world = World::trusting([]);
    world.sso.follow(source(&both()).0).await.unwrap();
    let claimed = Attribute::new("subject-id", ["a@idp.example.org", "a@other.example.org"]);
    let details = world.logged_in(&claims("a").with_attribute(claimed)).await.get("/details").await.body;
    assert!(details.contains("a@idp.example.org") && !details.contains("a@other"), "{details}");
}

#[tokio::test]
async fn a_federation_replaces_no_provider_that_is_fixed_or_in_an_earlier_one() {
    let world = World::trusting([trusted(IDP, "other")]);
    world.sso.follow(source(&both()).0).await.unwrap();
    world.sso.follow(source(&member(OTHER, "idp", "a", "urn:a")).0).await.unwrap();
    for id in [IDP, OTHER] {
        log_in(&world, id, "idp").await.assert_refused(400, ErrorCode::UntrustedSignature);
        assert_eq!(log_in(&world, id, "other").await.location(), "/");
    }
}

#[tokio::test]
async fn a_later_federation_stands_in_only_for_a_member_that_the_first_has_let_go() {
    let entry = member(IDP, "idp", "a", "urn:research");
    for (newer, wait, is_let_go) in [
        (signed_group(&entry.replace("<md:IDPSSO", "<md:Wrong/><md:IDPSSO"), "p256"), 0, false),
        (signed_until("01", &entry, "p256"), 2, false),
        (String::new(), 31, false),
        (signed_group(&member(IDP, "idp", "a", "urn:other"), "p256"), 0, true),
        (signed_group(&member(OTHER, "idp", "a", "urn:research"), "p256"), 0, true),
    ] {
        let (world, (first, served)) = (World::trusting([]), source(&entry));
        let first = first.requiring_entity_attribute(CATEGORY, "urn:research").with_max_staleness(minutes(30));
        let mut follower = Follower::start(&world.sso.0.providers, first).await.unwrap();
        world.sso.follow(source(&member(IDP, "other", "a", "urn:a")).0).await.unwrap();
        *served.lock().unwrap() = newer;
        world.clock.advance(minutes(wait));
        follower.refresh(&world.sso.0.providers).await;
        let refusal = log_in(&world, IDP, "other").await.refusal.map(|it| it.error().code());
        assert_eq!(refusal, (!is_let_go).then_some(ErrorCode::Issuer));
    }
}

#[tokio::test]
async fn the_chooser_finds_by_name_or_domain_and_shows_text_as_text() {
    let world = World::trusting([]);
    let hidden =
        member("https://hidden.example.org", "idp", "Hidden", "http://refeds.org/category/hide-from-discovery");
    world
        .sso
        .follow(source(&(both() + &hidden + &member(&format!("{IDP}/{}", "a".repeat(1024)), "idp", "a", "b"))).0)
        .await
        .unwrap();
    let search = async |query: &str, language: &str| {
        let request = Request::get(format!("/saml/login?return_to=/a&q={query}")).header("accept-language", language);
        world.browser().send(request, "").await.body
    };
    for (query, count) in
        [("", 2), ("ZURICH+univ", 1), ("me%40other.example.org", 1), ("hidden", 0), ("%22%3E%3Cb%3E", 0)]
    {
        let page = search(query, "en").await;
        assert_eq!((page.matches("<li>").count(), page.contains("<b>")), (count, false), "{page}");
    }
    assert!(search("zur", "de-CH,en;q=0.5").await.contains("Universität Zürich (deutsch)"));
    assert_eq!(log_in(&world, "https://hidden.example.org", "idp").await.location(), "/");
}

#[tokio::test]
async fn a_discovery_service_chooses_among_the_trusted() {
    let builder = Sso::builder(sp([])).with_signing_key(key("sp"));
    let world = World::of(builder.with_discovery(Discovery::new("https://ds.example.net/").unwrap()));
    world.sso.follow(source(&both()).0).await.unwrap();
    let mut browser = world.browser();
    assert!(browser.get("/saml/metadata").await.body.contains("Location=\"https://app.example.com/saml/login\""));
    let asked = browser.get("/saml/login?return_to=/name").await;
    let query = asked.location().strip_prefix("https://ds.example.net/?").unwrap();
    let [(_, entity_id), (_, back)] = &Vec::from_iter(form_urlencoded::parse(query.as_bytes()))[..] else {
        panic!("{query}")
    };
    assert_eq!(entity_id, SP);
    assert!(browser.get(back).await.body.contains("Choose where to log in"));
    browser.get(&format!("{back}&entityID=urn:stranger")).await.assert_refused(400, ErrorCode::Issuer);
    let redirect = browser.get(&format!("{back}&entityID={IDP}")).await;
    assert_eq!(browser.arrive(&world.idp().answer(&redirect, &claims("alice"))).await.location(), "/name");
}
