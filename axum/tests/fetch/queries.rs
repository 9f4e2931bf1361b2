//! The Metadata Query Protocol.

use std::sync::{Arc, Mutex};

use futures_util::future::join_all;
use sealwax_saml::{Attribute, ErrorCode, ProfileField, ProfileNames, dsig::DigestAlgorithm};

use super::federation::{CATEGORY, log_in, member, signed_group, signed_until, verifier};
use super::internet::*;
use crate::model::support::*;
use crate::secret::hex;
use crate::{MetadataSource, Sso, Store, User};

/// A service that gives one answer to every query.
struct Scene {
    world: World,
    served: Arc<Mutex<Vec<u8>>>,
    internet: Arc<Internet>,
}

fn entry(id: &str, key_name: &str) -> Vec<u8> {
    ok("", signed_group(&member(id, key_name, "a", "urn:research"), "p256").as_bytes())
}

impl Scene {
    async fn new(world: World) -> Self {
        Self::with(world, |source| source).await
    }

    async fn with(world: World, configure: impl FnOnce(MetadataSource) -> MetadataSource) -> Self {
        let served = Arc::new(Mutex::new(entry(IDP, "idp")));
        let shared = served.clone();
        let (internet, fetcher) = Internet::serving(move |_| shared.lock().unwrap().clone());
        let source = MetadataSource::query(&fetcher, "https://mdq.example.org/all/", verifier()).unwrap();
        world.sso.follow(configure(source.requiring_entity_attribute(CATEGORY, "urn:research"))).await.unwrap();
        Self { world, served, internet }
    }

    fn serve_after(&self, wait: u64, answer: Vec<u8>) {
        self.world.clock.advance(minutes(wait));
        *self.served.lock().unwrap() = answer;
    }

    async fn log_in(&self, key_name: &str) -> Reply {
        log_in(&self.world, IDP, key_name).await
    }
}

#[tokio::test]
async fn a_provider_is_asked_for_once_by_its_hash_and_can_log_out() {
    let scene = Scene::new(World::trusting([])).await;
    assert!(join_all((0..8).map(|_| scene.log_in("idp"))).await.iter().all(|reply| reply.location() == "/"));
    assert_eq!(scene.internet.connections().len(), 1);
    let name = hex(&DigestAlgorithm::Sha1.digest(IDP.as_bytes()));
    assert!(scene.internet.last_request().starts_with(&format!("GET /all/entities/%7Bsha1%7D{name} ")));

    let mut browser = scene.world.logged_in(&claims("alice")).await;
    scene.world.clock.advance(minutes(61));
    assert_eq!((browser.name().await.as_deref(), scene.internet.connections().len()), (Some("alice"), 0));
    assert_eq!(scene.world.log_out(&scene.world.idp().logout_request("alice", None)).await, "Success");
    assert_eq!(browser.name().await, None);
}

#[tokio::test]
async fn an_authentic_answer_or_a_404_replaces_the_last_copy() {
    let scene = Scene::new(World::trusting([])).await;
    let unfiltered = ok("", signed_group(&member(IDP, "idp", "a", "urn:other"), "p256").as_bytes());
    for (newer, code) in [
        (entry(IDP, "other"), ErrorCode::UntrustedSignature),
        (entry(OTHER, "idp"), ErrorCode::Issuer),
        (unfiltered, ErrorCode::Issuer),
        (answer(404, "", b""), ErrorCode::Issuer),
    ] {
        scene.serve_after(61, entry(IDP, "idp"));
        assert_eq!(scene.log_in("idp").await.location(), "/");
        scene.serve_after(61, newer);
        scene.log_in("idp").await.assert_refused(400, code);
    }
}

#[tokio::test]
async fn a_failed_query_trusts_nothing_new_and_keeps_the_last_copy_for_a_day() {
    let forged = member(IDP, "other", "a", "urn:research");
    for failure in [ok("", forged.as_bytes()), ok("", signed_group(&forged, "other").as_bytes()), answer(500, "", b"")]
    {
        let scene = Scene::new(World::trusting([])).await;
        assert_eq!(scene.log_in("idp").await.location(), "/");
        scene.serve_after(23 * 60, failure);
        scene.log_in("other").await.assert_refused(400, ErrorCode::UntrustedSignature);
        assert_eq!(scene.log_in("idp").await.location(), "/");
        scene.world.clock.advance(minutes(60));
        scene.log_in("idp").await.assert_refused(503, ErrorCode::External);
    }
}

#[tokio::test]
async fn a_miss_is_remembered_for_a_minute_and_an_impossible_name_is_never_asked_for() {
    let scene = Scene::new(World::trusting([])).await;
    scene.serve_after(0, answer(404, "", b""));
    for id in [IDP, IDP, &"a".repeat(1025)] {
        scene.world.browser().get(&format!("/saml/login?provider={id}")).await.assert_refused(400, ErrorCode::Issuer);
    }
    assert_eq!(scene.internet.connections().len(), 1);
    scene.serve_after(1, entry(IDP, "idp"));
    assert_eq!(scene.log_in("idp").await.location(), "/");
}

#[tokio::test]
async fn a_fixed_provider_is_never_asked_for() {
    let scene = Scene::new(World::trusting([trusted(IDP, "other")])).await;
    scene.log_in("idp").await.assert_refused(400, ErrorCode::UntrustedSignature);
    assert!(scene.internet.connections().is_empty());
}

#[tokio::test]
async fn no_miss_makes_room_for_a_rollback() {
    let older = ok("", signed_until("05", &member(IDP, "other", "a", "urn:research"), "p256").as_bytes());
    for miss in [answer(404, "", b""), entry(OTHER, "idp")] {
        let scene = Scene::with(World::trusting([]), MetadataSource::refusing_rollback).await;
        assert_eq!(scene.log_in("idp").await.location(), "/");
        scene.serve_after(61, miss);
        scene.log_in("idp").await.assert_refused(400, ErrorCode::Issuer);
        scene.serve_after(2, older.clone());
        scene.log_in("other").await.assert_refused(503, ErrorCode::External);
    }
}

#[tokio::test]
async fn a_node_without_a_copy_keeps_a_sessions_profile_and_takes_its_logout_but_no_login() {
    for (failure, status, code) in [(500, 503, ErrorCode::External), (404, 400, ErrorCode::Issuer)] {
        let store = Store::memory(100);
        let node = || World::of(Sso::builder(sp([])).with_signing_key(key("sp")).with_store(store.clone()));
        let names = || ProfileNames::new().with(ProfileField::Groups, ["teams"]);
        let warm = Scene::with(node(), |it| it.configuring(move |it| it.with_profile_names(names()))).await;
        let cold = Scene::new(node()).await;
        cold.serve_after(0, answer(failure, "", b""));

        let claimed = claims("alice").with_attribute(Attribute::new("groups", ["admins"]));
        let mut browser = warm.world.logged_in(&claimed.with_attribute(Attribute::new("teams", ["a"]))).await;
        let groups = async |user: User| user.profile().groups().collect::<String>();
        browser.app = cold.world.sso.attach(pages().route("/groups", axum::routing::get(groups)));
        assert_eq!(browser.get("/groups").await.body, "a");

        cold.log_in("idp").await.assert_refused(status, code);
        let forged = cold.world.provider(IDP, "other").logout_request("alice", None);
        browser.post_across("/saml/slo", &forged).await.assert_refused(400, ErrorCode::UntrustedSignature);
        assert_eq!(cold.world.log_out(&cold.world.idp().logout_request("alice", None)).await, "Success");
        assert_eq!(browser.name().await, None);
    }
}
