//! What real providers and deployments need.

use axum::http::Request;
use axum::{Router, routing::get};
use sealwax_axum::saml::{ErrorCode::*, *};
use sealwax_axum::{MetadataSource, Sso, Store, User};

use crate::log::Log;
use crate::support::*;
use crate::written::{Written, aggregate, request_id};

#[tokio::test]
async fn a_login_ends_on_the_host_where_it_began_if_that_is_ours() {
    let alias = "https://alias.example.com/saml/consume";
    let same_host = "https://app.example.com/old/acs";
    let world = World::of(Sso::builder(sp([trusted(IDP, "idp")]).with_acs_url(same_host).with_acs_url(alias)));
    for (host, acs) in [("Alias.example.com:443", alias), ("app.example.com", ACS), ("example.net", ACS), ("a/b", ACS)]
    {
        let mut browser = world.browser();
        let request = browser.send(Request::get("/saml/login").header("host", host), "").await.message();
        assert!(request.unverified_document().as_str().contains(&format!("ServiceURL=\"{acs}\"")), "{host}");
        let answer = Written { acs, request_id: Some(request_id(&request)), ..Written::at(world.clock.now()) };
        assert_eq!(browser.arrive_at(acs, &answer.form()).await.location(), "/");
        browser.send(Request::post("/saml/logout").header("origin", "https://alias.example.com"), "").await.location();
        assert_eq!(browser.name().await, None);
    }
    for url in ["http://alias.example.com/saml/acs", "https://alias.example.com/saml/login"] {
        assert_eq!(Sso::builder(sp([]).with_acs_url(url)).build().unwrap_err().code(), Config);
    }
}

#[tokio::test]
async fn a_made_up_request_id_needs_both_opt_ins() {
    let (stray, usual) = ([Allow::StrayInResponseTo], || trusted(IDP, "idp"));
    let arrive = async |provider| {
        let world = World::trusting([provider]);
        let form = Written { request_id: Some("_portal".into()), ..Written::at(world.clock.now()) }.form();
        (world.browser().arrive(&form).await, world.browser().arrive(&form).await)
    };
    arrive(usual().allowing(stray)).await.0.assert_refused(400, InResponseTo);
    let (refused, _) = arrive(usual().allowing_unsolicited()).await;
    refused.assert_refused(400, InResponseTo);
    assert!(refused.refusal.unwrap().error().message().contains("stray-in-response-to"));
    let (first, second) = arrive(usual().allowing_unsolicited().allowing(stray)).await;
    assert_eq!(first.location(), "/");
    second.assert_refused(400, Replay);
}

#[tokio::test]
async fn a_provider_that_no_login_could_start_with_is_reported_when_it_is_added() {
    let log = Log::start();
    let world = World::of(Sso::builder(sp([IdentityProvider::new(OTHER, [])])));
    assert_eq!(log.warnings("no single sign-on endpoint"), 1);
    let xml = aggregate("idp").replace("<IDPSSODescriptor", "<IDPSSODescriptor WantAuthnRequestsSigned='true'");
    let source = || {
        MetadataSource::unsigned([IDP], {
            let xml = xml.clone();
            move || std::future::ready(Ok::<_, &str>(xml.clone()))
        })
    };
    world.sso.follow(source()).await.unwrap();
    assert_eq!(log.warnings("wants signed requests"), 1);
    assert_eq!(world.sso.login_problems().iter().map(Error::code).collect::<Vec<_>>(), [Config; 2]);

    let signing = World::trusting([]);
    signing.sso.follow(source()).await.unwrap();
    assert_eq!((signing.sso.login_problems().len(), log.warnings("no login can start")), (0, 2));
}

#[tokio::test]
async fn a_users_profile_goes_by_the_providers_names_and_is_empty_without_the_provider() {
    let store = Store::memory(10);
    let world = |providers: Option<IdentityProvider>| {
        let mut world = World::of(Sso::builder(sp(providers)).with_store(store.clone()));
        let page = async |user: User| format!("{:?} {:?}", user.profile().email(), user.profile().given_name());
        world.app = world.sso.attach(Router::new().route("/profile", get(page)));
        world
    };
    let names = ProfileNames::new().with(ProfileField::Email, ["work"]);
    let attributes = [("mail", "home@example.net"), ("work", "a@example.com"), ("urn:oid:2.5.4.42", "Alice")];
    let claims = attributes
        .into_iter()
        .fold(claims("alice"), |it, (name, value)| it.with_attribute(Attribute::new(name, [value])));
    let mut browser = world(Some(trusted(IDP, "idp").with_profile_names(names))).logged_in(&claims).await;
    assert_eq!(browser.get("/profile").await.body, r#"Some("a@example.com") Some("Alice")"#);
    browser.app = world(None).app;
    assert_eq!(browser.get("/profile").await.body, "None None");
}
