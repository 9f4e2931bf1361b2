use std::time::Duration;

use async_trait::async_trait;
use sealwax_axum::saml::{ErrorCode, ServiceProvider};
use sealwax_axum::{Sso, Store};
use tower_sessions::session::{Id, Record};
use tower_sessions::{SessionManagerLayer, SessionStore, session_store};

use crate::support::*;

#[tokio::test]
async fn the_session_id_changes_at_login_and_the_data_stays() {
    let world = World::new();
    let mut browser = world.browser();
    browser.get("/count").await;
    let mut fixer = browser.clone();
    browser.log_in(&world.idp(), &claims("alice")).await;
    assert_ne!(browser.cookies[SESSION], fixer.cookies[SESSION]);
    assert_eq!(browser.get("/count").await.body, "2");
    assert_eq!((fixer.name().await, fixer.get("/count").await.body), (None, "1".into()));
}

#[tokio::test]
async fn a_second_login_ends_the_first_and_keeps_only_the_same_users_data() {
    let world = World::new();
    let mut browser = world.logged_in(&claims("alice")).await;
    browser.get("/count").await;
    let mut earlier = browser.clone();
    browser.log_in(&world.idp(), &claims("alice")).await;
    assert_eq!((earlier.name().await, browser.get("/count").await.body), (None, "2".into()));
    browser.log_in(&world.idp(), &claims("bob")).await;
    assert_eq!((browser.name().await, browser.get("/count").await.body), (Some("bob".into()), "1".into()));
}

#[tokio::test]
async fn a_login_ends_at_the_earlier_of_the_providers_end_and_ours_however_busy_it_is() {
    for (providers_end, expected) in [(Some(20), 20), (Some(90), 60), (None, 60)] {
        let world = World::with(|builder| builder.with_session_lifetime(minutes(60)));
        let end = providers_end.map(|count| world.clock.now().saturating_add(minutes(count)));
        let claims = end.into_iter().fold(claims("alice"), |claims, end| claims.with_session_not_on_or_after(end));
        let mut browser = world.logged_in(&claims).await;
        world.clock.advance(minutes(expected) - Duration::from_secs(1));
        browser.get("/count").await;
        assert_eq!(browser.name().await.unwrap(), "alice");
        world.clock.advance(Duration::from_secs(1));
        assert_eq!(browser.name().await, None);
        assert!(!browser.cookies.contains_key(SESSION));
    }
}

#[tokio::test]
async fn a_session_that_is_over_on_arrival_is_refused_and_does_not_loop() {
    let world = World::new();
    let claims = claims("alice").with_session_not_on_or_after(world.clock.now());
    world.browser().log_in(&world.idp(), &claims).await.assert_refused(400, ErrorCode::Expired);
}

#[tokio::test]
async fn a_store_shares_sessions_between_nodes_but_not_between_applications() {
    let store = Store::memory(10);
    let [first, second] = [(); 2].map(|()| World::with(|builder| builder.with_store(store.clone())));
    let mut browser = first.browser();
    let redirect = browser.get("/saml/login").await;
    browser.app = second.app.clone();
    browser.arrive(&first.idp().answer(&redirect, &claims("alice"))).await;
    browser.app = first.app.clone();
    assert_eq!(browser.name().await.unwrap(), "alice");
    browser.app = World::of(Sso::builder(ServiceProvider::new("urn:another", ACS)).with_store(store)).app;
    assert_eq!(browser.name().await, None);
}

#[tokio::test]
async fn a_full_store_refuses_logins_until_some_end() {
    let world = World::with(|builder| builder.with_store(Store::memory(1)).with_session_lifetime(minutes(30)));
    let mut alice = world.logged_in(&claims("alice")).await;
    for _ in 0..2 {
        world.browser().log_in(&world.idp(), &claims("bob")).await.assert_refused(503, ErrorCode::Store);
        assert_eq!(alice.name().await.unwrap(), "alice");
        world.clock.advance(minutes(15));
    }
    assert_eq!(world.logged_in(&claims("bob")).await.name().await.unwrap(), "bob");
}

/// Holds one session, and never deletes it, as if a request in flight had written it back.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stubborn(std::sync::Arc<std::sync::Mutex<Option<Record>>>);

#[async_trait]
impl SessionStore for Stubborn {
    async fn save(&self, record: &Record) -> session_store::Result<()> {
        *self.0.lock().unwrap() = Some(record.clone());
        Ok(())
    }

    async fn load(&self, id: &Id) -> session_store::Result<Option<Record>> {
        Ok(self.0.lock().unwrap().clone().filter(|record| record.id == *id))
    }

    async fn delete(&self, _: &Id) -> session_store::Result<()> {
        Ok(())
    }
}

#[tokio::test]
async fn an_applications_own_session_store_cannot_bring_a_login_back() {
    let mut world = World::new();
    let layer = SessionManagerLayer::new(Stubborn::default()).with_same_site(cookie::SameSite::Lax).with_secure(false);
    world.app = world.sso.attach_without_sessions(pages()).layer(layer);
    let mut browser = world.logged_in(&claims("alice")).await;
    assert_eq!(browser.name().await.unwrap(), "alice");
    browser.clone().send(axum::http::Request::post("/saml/logout"), "").await;
    assert_eq!(browser.name().await, None);
}

#[tokio::test]
async fn the_same_name_under_another_qualifier_is_another_user() {
    let world = World::new();
    let named = |qualifier| {
        sealwax_axum::saml::issuing::Claims::new(
            sealwax_axum::saml::NameId::new("alice").with_name_qualifier(qualifier),
        )
    };
    let mut browser = world.logged_in(&named("urn:a")).await;
    assert_eq!(browser.get("/count").await.body, "1");
    browser.log_in(&world.idp(), &named("urn:b")).await;
    assert_eq!(browser.get("/count").await.body, "1");
}

#[tokio::test]
async fn a_session_can_last_longer_than_two_weeks() {
    let world = World::with(|builder| builder.with_session_lifetime(minutes(30 * 24 * 60)));
    // The session crate goes by the system's clock.
    world.clock.advance(sealwax_axum::saml::Timestamp::now().saturating_duration_since(world.clock.now()));
    let mut browser = world.logged_in(&claims("alice")).await;
    world.clock.advance(minutes(29 * 24 * 60));
    assert_eq!(browser.name().await.unwrap(), "alice");
}

#[tokio::test]
async fn a_cookie_whose_name_only_looks_like_ours_is_not_a_session() {
    let world = World::new();
    let session = world.logged_in(&claims("mallory")).await.cookies[SESSION].clone();
    let mut victim = world.browser();
    victim.cookies.insert(SESSION.replacen("__", "%5F%5F", 1), session);
    assert_eq!(victim.name().await, None);
}

#[tokio::test]
async fn the_cookie_outlives_the_browser_only_for_a_session_of_over_two_weeks() {
    for (extra, outlives) in [(0, false), (1, true)] {
        let world = World::with(|builder| builder.with_session_lifetime(minutes(14 * 24 * 60 + extra)));
        let reply = world.browser().get("/count").await;
        assert_eq!(reply.headers["set-cookie"].to_str().unwrap().contains("Max-Age"), outlives);
    }
}
