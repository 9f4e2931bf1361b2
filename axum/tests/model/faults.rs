//! Single faults of the store whose outcome the model leaves open.

use std::sync::Arc;

use axum::http::Request;
use sealwax_saml::ErrorCode;

use super::flaky::Flaky;
use super::steps::{Effect, Fault};
use super::support::*;
use crate::Store;
use crate::store::memory::Memory;

fn world() -> (World, Arc<Flaky>) {
    let store = Arc::new(Flaky::new(Arc::new(Memory::new(10))));
    (World::with(|builder| builder.with_store(Store::new(store.clone()))), store)
}

#[tokio::test]
async fn a_request_that_cannot_be_looked_up_is_not_taken_for_an_unknown_one() {
    let (world, store) = world();
    let mut browser = world.browser();
    let answer = world.idp().answer(&browser.get("/saml/login").await, &claims("alice"));
    store.arm(Some(Fault { after: 0, effect: Effect::None }));
    browser.arrive(&answer).await.assert_refused(503, ErrorCode::Store);
}

#[tokio::test]
async fn a_logout_that_timed_out_still_reaches_the_provider_nine_minutes_later() {
    let (world, store) = world();
    let mut browser = world.logged_in(&claims("alice")).await;
    // The session and the login are read, and the leaving is recorded.
    store.arm(Some(Fault { after: 3, effect: Effect::AtOnce }));
    browser.send(Request::post("/saml/logout"), "").await.assert_refused(503, ErrorCode::Store);
    world.clock.advance(minutes(9));
    assert!(browser.send(Request::post("/saml/logout"), "").await.message().is_logout_request());
}
