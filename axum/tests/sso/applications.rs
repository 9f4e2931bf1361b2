//! Several applications on one store, one host or one session layer.

use axum::{Router, http::Request};
use sealwax_axum::saml::{ErrorCode::*, ServiceProvider};
use sealwax_axum::{Sso, Store};
use tower_sessions::SessionManagerLayer;

use crate::sessions::Stubborn;
use crate::support::*;
use crate::written::{Written, request_id};

const B: &str = "https://b.example.com/saml/acs";

fn application(acs: &str, key_name: &str, store: &Store) -> World {
    let sp = ServiceProvider::new(SP, acs).with_identity_provider(trusted(IDP, key_name).allowing_unsolicited());
    World::of(Sso::builder(sp).with_signing_key(key("sp")).with_store(store.clone()).with_pending_limit(1))
}

#[tokio::test]
async fn a_tenant_that_names_anothers_provider_can_neither_log_in_nor_log_out_there() {
    let store = Store::memory(10);
    let (a, b) = (application(ACS, "idp", &store), application(B, "other", &store));
    let genuine = Written { name: "admin", ..Written::at(a.clock.now()) };
    let hostile = Written { acs: B, key: "other", ..genuine.clone() };
    let mut admin = a.admitted(&genuine.form()).await;

    let mut intruder = Browser { app: a.app.clone(), ..b.admitted(&hostile.form()).await };
    assert_eq!(intruder.name().await, None);
    let finish = intruder.post_across("/saml/acs", &genuine.form()).await;
    intruder.app = b.app.clone();
    intruder.get(finish.location()).await.assert_refused(400, Replay);

    let request_id = Some(request_id(&admin.get("/saml/login").await.message()));
    intruder.get("/saml/login").await;
    assert_eq!(b.log_out(&hostile.logout_form()).await, "Success");
    assert_eq!(admin.name().await.unwrap(), "admin");
    assert_eq!(admin.arrive(&Written { request_id, ..genuine }.form()).await.location(), "/");
}

#[tokio::test]
async fn applications_on_one_host_leave_each_others_sessions_alone() {
    let places = [ACS, "https://app.example.com/b/saml/acs", "https://app.example.com:8443/saml/acs"];
    let worlds = places.map(|acs| application(acs, "idp", &Store::memory(10)));
    let mut browser = worlds[0].browser();
    for (world, acs) in worlds.iter().zip(places) {
        browser.app = world.app.clone();
        assert_eq!(browser.name().await, None);
        browser.arrive_at(acs, &Written { acs, name: acs, ..Written::at(world.clock.now()) }.form()).await;
    }
    assert!(browser.cookies.contains_key(SESSION));
    for (world, acs) in worlds.iter().zip(places) {
        browser.app = world.app.clone();
        let count = browser.cookies.len();
        assert_eq!(browser.name().await.unwrap(), acs);
        browser.send(Request::post(acs.replace("acs", "logout")), "").await;
        assert_eq!(browser.cookies.len(), count - 1);
    }
}

#[tokio::test]
async fn applications_behind_one_session_layer_keep_a_login_each() {
    let (store, sessions) = (Store::memory(10), Stubborn::default());
    let [a, b] = [ACS, B].map(|acs| application(acs, "idp", &store));
    let [at_a, at_b]: [Router; 2] = [&a, &b].map(|world| {
        let layer = SessionManagerLayer::new(sessions.clone()).with_same_site(cookie::SameSite::Lax).with_secure(false);
        world.sso.attach_without_sessions(pages()).layer(layer)
    });
    let (mut browser, alice) = (Browser { app: at_a.clone(), ..a.browser() }, Written::at(a.clock.now()));
    browser.arrive(&alice.form()).await;
    browser.get("/count").await;
    browser.app = at_b.clone();
    assert_eq!(browser.name().await, None);
    browser.send(Request::post("/saml/logout"), "").await;
    assert_eq!(browser.get("/count").await.body, "2");
    browser.arrive(&Written { acs: B, name: "bob", ..alice.clone() }.form()).await;

    browser.app = at_a;
    assert_eq!(browser.name().await.unwrap(), "alice");
    a.log_out(&alice.logout_form()).await;
    assert_eq!((browser.name().await, browser.get("/count").await.body), (None, "1".into()));
    browser.app = at_b;
    assert_eq!(browser.name().await.unwrap(), "bob");
}

#[tokio::test]
async fn a_login_at_an_outer_application_is_none_at_one_inside_it() {
    let [outer, inner] =
        [ACS, "https://app.example.com/b/saml/acs"].map(|acs| application(acs, "idp", &Store::memory(9)));
    let look = async |_: Option<sealwax_axum::User>, request: axum::extract::Request| request;
    let pages = inner.sso.attach(pages()).layer(axum::middleware::map_request(look));
    let mut browser = Browser { app: outer.sso.attach(pages), ..outer.browser() };
    assert_eq!(browser.arrive(&Written::at(outer.clock.now()).form()).await.location(), "/");
    assert_eq!(browser.name().await, None);
}
