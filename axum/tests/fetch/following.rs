//! A source that is a URL.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use sealwax_saml::{Error, ErrorCode, OwnMetadata, Verifier};

use super::URL;
use super::internet::*;
use crate::model::support::*;
use crate::secret::hash;
use crate::trust::follower::Follower;
use crate::{Fetcher, MetadataSource};

/// A server that tags its document, and an application with no provider yet.
struct Scene {
    world: World,
    document: Arc<Mutex<String>>,
    internet: Arc<Internet>,
    fetcher: Fetcher,
}

impl Scene {
    fn new() -> Self {
        let document = Arc::new(Mutex::new(String::new()));
        let served = document.clone();
        let (internet, fetcher) = Internet::serving(move |request| {
            let document = served.lock().unwrap();
            let tag = format!("\"{}\"", hash(&[&document]));
            if request.contains(&tag) {
                answer(304, "", b"")
            } else {
                ok(&format!("etag: {tag}\r\n"), document.as_bytes())
            }
        });
        Self { world: World::trusting([]), document, internet, fetcher }
    }

    fn metadata(&self, entity_id: &str) -> OwnMetadata {
        let certificate = key("idp").public_key().certificate().unwrap().clone();
        self.world.provider(entity_id, "idp").issuer.metadata().with_signing_certificate(certificate)
    }

    fn serve(&self, document: Result<String, Error>) {
        *self.document.lock().unwrap() = document.unwrap();
    }

    fn source(&self) -> MetadataSource {
        MetadataSource::unsigned_url(&self.fetcher, URL).unwrap()
    }

    async fn follow(&self, source: MetadataSource) -> Result<Follower, ErrorCode> {
        Follower::start(&self.world.sso.0.providers, source).await.map_err(|fault| fault.code())
    }

    /// Who is trusted after a wait and a refresh.
    async fn after(&self, wait: u64, follower: &mut Follower) -> Vec<String> {
        self.world.clock.advance(minutes(wait));
        follower.refresh(&self.world.sso.0.providers).await;
        self.world.sso.service_provider().identity_providers().map(|it| it.entity_id().into()).collect()
    }
}

#[tokio::test]
async fn the_first_loads_entity_id_is_pinned() {
    let scene = Scene::new();
    let [first, other] = [IDP, OTHER].map(|id| scene.metadata(id).to_xml().unwrap());
    let both = [&first, &other].map(|xml| xml.split_at(xml.find("<md:EntityDescriptor").unwrap()).1).concat();
    let both = format!("<EntitiesDescriptor xmlns='urn:oasis:names:tc:SAML:2.0:metadata'>{both}</EntitiesDescriptor>");
    scene.serve(Ok(both.clone()));
    assert_eq!(scene.follow(scene.source()).await.err(), Some(ErrorCode::Config));
    scene.serve(Ok(first.clone()));
    assert_eq!(scene.follow(scene.source().with_entity_ids([""; 0])).await.err(), Some(ErrorCode::Config));
    assert_eq!(scene.follow(scene.source().with_entity_ids([OTHER])).await.err(), Some(ErrorCode::Issuer));

    let mut follower = scene.follow(scene.source()).await.unwrap();
    assert_eq!(scene.world.browser().log_in(&scene.world.idp(), &claims("alice")).await.location(), "/");
    assert_eq!(scene.follow(scene.source()).await.err(), Some(ErrorCode::Config), "a provider has one source");
    for (document, trusted) in [(other, &[][..]), (both, &[IDP]), (first, &[IDP])] {
        scene.serve(Ok(document));
        assert_eq!(scene.after(1, &mut follower).await, trusted);
    }
}

#[tokio::test]
async fn an_unchanged_copy_is_fresh_but_ends_at_its_valid_until() {
    let scene = Scene::new();
    scene.serve(scene.metadata(IDP).with_valid_until(scene.world.clock.now().saturating_add(minutes(30))).to_xml());
    let mut follower = scene.follow(scene.source().with_max_staleness(minutes(10))).await.unwrap();
    for trusted in [&[IDP][..], &[IDP], &[IDP], &[]] {
        assert_eq!(scene.after(8, &mut follower).await, trusted);
        assert!(scene.internet.last_request().contains("if-none-match"));
    }
}

#[tokio::test]
async fn an_unchanged_copy_that_was_not_authentic_does_not_put_staleness_off() {
    let scene = Scene::new();
    let verifier = Verifier::new([key("other").public_key().clone()]);
    let source = || MetadataSource::signed_url(&scene.fetcher, URL, verifier.clone()).unwrap();
    scene.serve(scene.metadata(IDP).to_xml());
    assert_eq!(scene.follow(source()).await.err(), Some(ErrorCode::Unsigned));
    scene.serve(scene.metadata(IDP).sign(&key("other")));
    let mut follower = scene.follow(source().with_max_staleness(minutes(10))).await.unwrap();
    scene.serve(scene.metadata(IDP).sign(&key("idp")));
    for trusted in [&[IDP][..], &[IDP], &[]] {
        assert_eq!(scene.after(4, &mut follower).await, trusted);
    }
}

#[tokio::test]
async fn refreshes_are_spread_and_never_under_a_minute_apart() {
    for (interval, seconds) in [(60, 2880..=3600), (0, 60..=75)] {
        let scene = Scene::new();
        scene.serve(scene.metadata(IDP).to_xml());
        let follower = scene.follow(scene.source().with_interval(minutes(interval))).await.unwrap();
        let waits: BTreeSet<_> = (0..500).map(|_| follower.next_wait().as_secs()).collect();
        assert!(waits.len() > 10 && waits.iter().all(|wait| seconds.contains(wait)), "{waits:?}");
    }
}

#[test]
fn a_url_that_can_never_work_is_refused_at_once_and_none_is_shown() {
    let scene = Scene::new();
    let fault = MetadataSource::unsigned_url(&scene.fetcher, "http://idp.example.org/").unwrap_err();
    assert_eq!(fault.code(), ErrorCode::Config);
    assert!(!format!("{:?}", scene.source()).contains("secret"));
}
