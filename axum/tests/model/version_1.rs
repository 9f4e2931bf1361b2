//! Records under keys of version 1, written here as that release wrote them. `.ci/run` also checks against its binary.

use axum::http::Request;
use sealwax_saml::{ErrorCode, PendingRequest, ServiceProvider, Timestamp};

use super::support::*;
use super::written::Written;
use crate::secret::hash;
use crate::store::backend::{Group, Item, Key};
use crate::{Sso, Store};

const SESSION_ID: &str = "AAAAAAAAAAAAAAAAAAAAAA";
const LOGIN_ID: &str = "00112233445566778899aabbccddeeff";
const ELSEWHERE: &str = "https://app.example.com/b/saml/acs";

async fn put(store: &Store, kind: &'static str, id: &str, value: &str, group: Option<&str>) {
    let (key, now) = (|id| Key { kind, version: 1, hash: hash(&[SP, id]) }, Timestamp::from_unix_seconds(0));
    let (expires_at, group) =
        ("2027-01-01T00:00:00Z".parse().unwrap(), group.map(|it| Group { key: key(it), most: 9 }));
    store
        .backend()
        .put(Item { key: key(id), value: value.into(), summary: None, expires_at, group, share: None }, now)
        .await
        .unwrap();
}

fn world(store: &Store, acs: &str) -> World {
    let sp = ServiceProvider::new(SP, acs).with_identity_provider(trusted(IDP, "idp").allowing_unsolicited());
    World::of(Sso::builder(sp).with_signing_key(key("sp")).with_store(store.clone()))
}

async fn logged_in(acs: &str, name: &str) -> (Store, World, Browser) {
    let (store, login) = (Store::memory(10), include_str!("../stored/login-v1.json"));
    let login = login.replace("https://idp.example.org/metadata", IDP).replace("alice", name);
    put(&store, "login", LOGIN_ID, &login, Some(&hash(&[IDP, name]))).await;
    put(&store, "session", SESSION_ID, include_str!("../stored/session-v1.json"), None).await;
    let world = world(&store, acs);
    let mut browser = world.browser();
    browser.cookies.insert(SESSION.into(), SESSION_ID.into());
    assert_eq!(browser.name().await.unwrap(), name);
    (store, world, browser)
}

#[tokio::test]
async fn a_session_works_with_its_cookie_until_either_side_logs_out() {
    for (acs, name) in [(ACS, "alice"), (ELSEWHERE, "alice"), (ACS, "")] {
        for is_own_logout in [true, false] {
            let (_, world, mut browser) = logged_in(acs, name).await;
            let mut copy = browser.clone();
            assert_eq!(browser.get("/count").await.body, "1");
            assert_eq!((copy.get("/count").await.body, copy.name().await), ("2".into(), Some(name.into())));
            let logout = Written { acs, name, indexes: &["_session1"], ..Written::at(world.clock.now()) };
            let reply = match is_own_logout {
                true => browser.send(Request::post(acs.replace("acs", "logout")), "").await,
                false => browser.post_across(&acs.replace("acs", "slo"), &logout.logout_form()).await,
            };
            assert!(reply.location().starts_with("https://idp.example.org/slo?"));
            assert_eq!((browser.name().await, copy.name().await), (None, None));
            assert_eq!(copy.get("/count").await.body, "1");
        }
    }
}

#[tokio::test]
async fn a_new_login_takes_the_place_of_the_old() {
    for acs in [ACS, ELSEWHERE] {
        let (_, world, mut browser) = logged_in(acs, "alice").await;
        let mut copy = browser.clone();
        browser.arrive_at(acs, &Written { acs, name: "bob", ..Written::at(world.clock.now()) }.form()).await;
        assert_eq!((browser.name().await, copy.name().await), (Some("bob".into()), None));
    }
}

#[tokio::test]
async fn a_record_that_either_of_two_applications_could_have_written_counts_for_neither() {
    let (store, _, mut browser) = logged_in(ACS, "alice").await;
    let mut elsewhere = Browser { app: world(&store, ELSEWHERE).app, ..browser.clone() };
    assert_eq!((elsewhere.name().await, browser.name().await), (None, None));
}

#[tokio::test]
async fn a_pending_request_is_answered_and_a_past_logout_still_counts() {
    for acs in [ACS, ELSEWHERE] {
        let (store, secret) = (Store::memory(10), "ab".repeat(16));
        let world = world(&store, acs);
        let request = PendingRequest::login("_request1", IDP, world.clock.now().saturating_add(minutes(10))).encode();
        let pending = serde_json::json!({"v1": {"request": request, "browser": hash(&[&secret]), "return_to": "/x"}});
        put(&store, "pending", "_request1", &pending.to_string(), Some("all")).await;
        put(&store, "logout", "any", include_str!("../stored/logout-v1.json"), Some(&hash(&[IDP, "bob"]))).await;
        let mut browser = world.browser();
        browser.cookies.insert("__Host-sealwax-browser-00000000".into(), secret);
        let written = Written { acs, indexes: &["_session1"], ..Written::at(world.clock.now()) };
        let answer = Written { request_id: Some("_request1".into()), ..written.clone() }.form();
        assert_eq!(browser.arrive_at(acs, &answer).await.location(), "/x");
        browser.arrive_at(acs, &answer).await.assert_refused(400, ErrorCode::InResponseTo);
        browser
            .arrive_at(acs, &Written { name: "bob", ..written }.form())
            .await
            .assert_refused(400, ErrorCode::Expired);
    }
}

#[tokio::test]
async fn a_record_ends_on_time_although_the_store_still_has_it() {
    let (_, world, mut browser) = logged_in(ACS, "alice").await;
    world.clock.advance(minutes(8 * 60));
    assert_eq!(browser.name().await, None);
}
