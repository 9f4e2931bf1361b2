//! These run on tokio's paused clock, so no real time passes.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use sealwax_axum::MetadataSource;
use sealwax_axum::saml::{ErrorCode::*, *};

use crate::log::Log;
use crate::support::*;
use crate::written::{WITHDRAWALS, aggregate};

/// What the fetch function returns, and how often it was called.
#[derive(Clone)]
struct Server(Arc<Mutex<(Result<String, &'static str>, usize)>>);

impl Server {
    fn new(xml: String) -> Self {
        Self(Arc::new(Mutex::new((Ok(xml), 0))))
    }

    fn serve(&self, answer: Result<String, &'static str>) {
        self.0.lock().unwrap().0 = answer;
    }

    fn fetches(&self) -> usize {
        self.0.lock().unwrap().1
    }

    fn fetch(&self) -> impl Fn() -> std::future::Ready<Result<String, &'static str>> + use<> {
        let state = self.0.clone();
        move || {
            state.lock().unwrap().1 += 1;
            let answer = state.lock().unwrap().0.clone();
            assert_ne!(answer, Err("panic"));
            std::future::ready(answer)
        }
    }
}

fn metadata(world: &World, entity_id: &str, key_name: &str) -> OwnMetadata {
    let certificate = key(key_name).public_key().certificate().unwrap().clone();
    world.provider(entity_id, key_name).issuer.metadata().with_signing_certificate(certificate)
}

async fn following(world: &World, metadata: OwnMetadata) -> Server {
    let server = Server::new(metadata.to_xml().unwrap());
    world.sso.follow(MetadataSource::unsigned([IDP], server.fetch())).await.unwrap();
    tokio::time::sleep(Duration::from_secs(1)).await;
    server
}

async fn pass(world: &World, count: u64) {
    for _ in 0..count {
        world.clock.advance(minutes(1));
        tokio::time::sleep(minutes(1)).await;
    }
}

async fn log_in(world: &World, key_name: &str) -> Reply {
    world.browser().log_in(&world.provider(IDP, key_name), &claims("alice")).await
}

#[tokio::test(start_paused = true)]
async fn a_new_key_replaces_the_old_after_the_cache_duration() {
    let world = World::trusting([]);
    let server = following(&world, metadata(&world, IDP, "idp").with_cache_duration(minutes(5))).await;
    server.serve(Ok(metadata(&world, IDP, "other").to_xml().unwrap()));
    pass(&world, 4).await;
    assert_eq!(log_in(&world, "idp").await.location(), "/");
    log_in(&world, "other").await.assert_refused(400, UntrustedSignature);
    pass(&world, 1).await;
    assert_eq!(log_in(&world, "other").await.location(), "/");
    log_in(&world, "idp").await.assert_refused(400, UntrustedSignature);
    pass(&world, 59).await;
    assert_eq!(server.fetches(), 2);
    pass(&world, 1).await;
    assert_eq!(server.fetches(), 3);
}

#[tokio::test(start_paused = true)]
async fn the_last_good_copy_is_used_until_it_expires_and_refreshing_goes_on() {
    let world = World::trusting([]);
    let end = world.clock.now().saturating_add(minutes(10));
    let server = following(&world, metadata(&world, IDP, "idp").with_valid_until(end)).await;
    pass(&world, 4).await;
    let cut_short = aggregate("other").replace("</EntitiesDescriptor>", "");
    for answer in [Err("unreachable"), Err("panic"), Ok("<html/>".into()), Ok(cut_short), Ok(String::new())] {
        server.serve(answer);
        pass(&world, 1).await;
        assert_eq!(log_in(&world, "idp").await.location(), "/");
    }
    assert_eq!(server.fetches(), 6);
    pass(&world, 2).await;
    log_in(&world, "idp").await.assert_refused(400, Expired);
    server.serve(Ok(metadata(&world, IDP, "idp").to_xml().unwrap()));
    pass(&world, 1).await;
    assert_eq!(log_in(&world, "idp").await.location(), "/");
}

#[tokio::test(start_paused = true)]
async fn a_source_can_withdraw_its_provider_but_cannot_speak_for_another() {
    let world = World::trusting([trusted(OTHER, "other")]);
    let server = following(&world, metadata(&world, IDP, "idp")).await;
    server.serve(Ok(metadata(&world, OTHER, "idp").to_xml().unwrap()));
    pass(&world, 60).await;
    log_in(&world, "idp").await.assert_refused(400, Issuer);
    let impostor = world.provider(OTHER, "idp");
    world.browser().log_in(&impostor, &claims("alice")).await.assert_refused(400, UntrustedSignature);
}

#[tokio::test(start_paused = true)]
async fn a_first_load_must_be_signed_if_asked_and_have_each_entity() {
    let world = World::trusting([]);
    let own = metadata(&world, IDP, "idp");
    let follow = async |id, xml: Result<String, Error>| {
        let verifier = Verifier::new([key("other").public_key().clone()]);
        let source = MetadataSource::signed([id], verifier, Server::new(xml.unwrap()).fetch());
        world.sso.follow(source.configuring(IdentityProvider::allowing_unsolicited)).await.map_err(|fault| fault.code())
    };
    assert_eq!(follow(IDP, own.to_xml()).await, Err(Unsigned));
    assert_eq!(follow(IDP, own.sign(&key("idp"))).await, Err(UntrustedSignature));
    assert_eq!(follow(OTHER, own.sign(&key("other"))).await, Err(Issuer));
    assert_eq!(world.sso.service_provider().identity_providers().len(), 0);
    assert_eq!(follow(IDP, own.sign(&key("other"))).await, Ok(()));
    assert_eq!(world.browser().arrive(&world.idp().unsolicited(&claims("alice"), "/")).await.location(), "/");
}

#[tokio::test(start_paused = true)]
async fn refreshing_stops_with_the_application() {
    let world = World::trusting([]);
    let server = following(&world, metadata(&world, IDP, "idp")).await;
    drop(world);
    tokio::time::sleep(minutes(200)).await;
    assert_eq!(server.fetches(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_provider_has_only_one_source() {
    let (fixed, followed) = (World::new(), World::trusting([]));
    let server = following(&followed, metadata(&followed, IDP, "idp")).await;
    for world in [fixed, followed] {
        let fault = world.sso.follow(MetadataSource::unsigned([IDP], server.fetch())).await.unwrap_err();
        assert_eq!(fault.code(), Config);
    }
}

#[tokio::test(start_paused = true)]
async fn an_authentic_copy_without_a_usable_entry_withdraws_the_provider_until_it_is_mended() {
    let signed = |xml: String, key_name| {
        let signed =
            dsig::Signer::enveloped(Path::root()).sign(&Document::new(xml.as_bytes()).unwrap(), &key(key_name));
        String::from_utf8(signed.unwrap()).unwrap()
    };
    for (from, to) in WITHDRAWALS {
        let (world, good) = (World::trusting([]), signed(aggregate("idp"), "sp"));
        let (server, verifier) = (Server::new(good.clone()), Verifier::new([key("sp").public_key().clone()]));
        follow(&world, MetadataSource::signed([IDP], verifier, server.fetch())).await;
        let edited = aggregate("idp").replace(from, to);
        for not_authentic in [edited.clone(), signed(edited.clone(), "other"), signed("<Response/>".into(), "sp")] {
            assert!(is_trusted_after(&world, &server, not_authentic).await, "{to}");
        }
        assert!(!is_trusted_after(&world, &server, signed(edited, "sp")).await, "{to}");
        log_in(&world, "idp").await.assert_refused(400, Issuer);
        assert!(is_trusted_after(&world, &server, good).await, "{to}");
    }
}

async fn follow(world: &World, source: MetadataSource) {
    world.sso.follow(source.with_interval(minutes(1))).await.unwrap();
    tokio::time::sleep(Duration::from_secs(1)).await;
}

async fn is_trusted_after(world: &World, server: &Server, xml: String) -> bool {
    server.serve(Ok(xml));
    pass(world, 1).await;
    world.sso.service_provider().identity_provider(IDP).is_some()
}

fn valid_for(world: &World, key_name: &str, count: u64) -> String {
    aggregate(key_name)
        .replace("Name='all'", &format!("validUntil='{}'", world.clock.now().saturating_add(minutes(count))))
}

#[tokio::test(start_paused = true)]
async fn a_panic_while_configuring_withdraws_the_provider() {
    let (world, server) = (World::trusting([]), Server::new(aggregate("idp")));
    let configure =
        |provider: IdentityProvider| Some(provider).filter(|it| it.keys()[0] == *key("idp").public_key()).unwrap();
    follow(&world, MetadataSource::unsigned([IDP], server.fetch()).configuring(configure)).await;
    assert!(!is_trusted_after(&world, &server, aggregate("other")).await);
}

#[tokio::test(start_paused = true)]
async fn after_a_withdrawal_loads_come_soon_and_then_ever_later() {
    let world = World::trusting([]);
    let server = following(&world, metadata(&world, IDP, "idp")).await;
    server.serve(Ok(aggregate("idp").replace("signing", "encryption")));
    for (count, fetches) in [(60, 2), (1, 3), (1, 3), (1, 4), (3, 4), (1, 5), (56, 8), (59, 8), (1, 9)] {
        pass(&world, count).await;
        assert_eq!(server.fetches(), fetches);
    }
}

#[tokio::test(start_paused = true)]
async fn a_rollback_is_logged() {
    let (world, log) = (World::trusting([]), Log::start());
    let (older, newer) = (valid_for(&world, "other", 100), valid_for(&world, "idp", 200));
    let server = Server::new(newer.clone());
    follow(&world, MetadataSource::unsigned([IDP], server.fetch())).await;
    for (xml, warnings) in [(newer, 0), (older.clone(), 1), (older, 1)] {
        assert!(is_trusted_after(&world, &server, xml).await);
        assert_eq!(log.warnings("rolled back"), warnings);
    }
    assert_eq!(log_in(&world, "other").await.location(), "/");
}

#[tokio::test(start_paused = true)]
async fn a_rollback_can_be_refused() {
    let world = World::trusting([]);
    let older = [valid_for(&world, "other", 199), valid_for(&world, "other", 0), aggregate("other")];
    let (same, server) = (valid_for(&world, "other", 200), Server::new(valid_for(&world, "idp", 200)));
    follow(&world, MetadataSource::unsigned([IDP], server.fetch()).refusing_rollback().with_max_validity(minutes(300)))
        .await;
    for xml in older {
        is_trusted_after(&world, &server, xml).await;
        assert_eq!(log_in(&world, "idp").await.location(), "/");
    }
    // A copy that is refused for its distance does not make all later ones rollbacks.
    assert!(!is_trusted_after(&world, &server, valid_for(&world, "idp", 9999)).await);
    is_trusted_after(&world, &server, same).await;
    assert_eq!(log_in(&world, "other").await.location(), "/");
}

#[tokio::test(start_paused = true)]
async fn a_valid_until_can_be_required_and_bounded() {
    let world = World::trusting([]);
    let source = |xml| MetadataSource::unsigned([IDP], Server::new(xml).fetch());
    let distant = source(valid_for(&world, "idp", 101)).with_max_validity(minutes(100)).requiring_valid_until();
    for source in [source(aggregate("idp")).requiring_valid_until(), distant] {
        assert_eq!(world.sso.follow(source).await.unwrap_err().code(), Profile);
    }
    let server = Server::new(valid_for(&world, "idp", 100));
    follow(&world, MetadataSource::unsigned([IDP], server.fetch()).with_max_validity(minutes(100))).await;
    assert!(!is_trusted_after(&world, &server, aggregate("idp")).await);
}

#[tokio::test(start_paused = true)]
async fn a_stale_copy_serves_only_so_long() {
    let (world, server) = (World::trusting([trusted(OTHER, "other")]), Server::new(aggregate("idp")));
    let source = |longest| MetadataSource::unsigned([IDP], server.fetch()).with_max_staleness(longest);
    assert_eq!(world.sso.follow(source(Duration::from_secs(119))).await.unwrap_err().code(), Config);
    world.sso.follow(source(minutes(10))).await.unwrap();
    tokio::time::sleep(Duration::from_secs(1)).await;
    pass(&world, 15).await;
    assert_eq!(server.fetches(), 4);
    server.serve(Err("unreachable"));
    pass(&world, 9).await;
    assert_eq!(log_in(&world, "idp").await.location(), "/");
    world.clock.advance(minutes(1));
    log_in(&world, "idp").await.assert_refused(400, Issuer);
    assert_eq!(world.sso.service_provider().identity_providers().len(), 1);
    assert!(is_trusted_after(&world, &server, aggregate("idp")).await);
}

#[tokio::test(start_paused = true)]
async fn an_unsigned_copy_that_is_whole_but_unreadable_withdraws_the_provider_even_if_rollbacks_are_refused() {
    let world = World::trusting([]);
    let (good, single) = (valid_for(&world, "idp", 200), metadata(&world, IDP, "other").to_xml().unwrap());
    let server = Server::new(good.clone());
    follow(&world, MetadataSource::unsigned([IDP], server.fetch()).refusing_rollback()).await;
    for broken in [
        format!("<!DOCTYPE a>{good}\n"),
        single.replace("/sso", "/sso?a&b"),
        good.replace("validUntil='", "validUntil='?"),
    ] {
        assert!(!is_trusted_after(&world, &server, broken).await);
        assert!(is_trusted_after(&world, &server, good.clone()).await);
    }
}

#[tokio::test(start_paused = true)]
async fn after_a_withdrawal_a_ticket_is_void_and_nobody_is_sent_to_another_provider() {
    let (world, server) = (World::trusting([trusted(OTHER, "other")]), Server::new(aggregate("idp")));
    follow(&world, MetadataSource::unsigned([IDP], server.fetch())).await;
    let mut browser = world.browser();
    let answer = world.idp().answer(&browser.get(&world.sso.login_url(Some(IDP), "/")).await, &claims("alice"));
    let finish = browser.post_across("/saml/acs", &answer).await;
    assert!(!is_trusted_after(&world, &server, aggregate("idp").replace("signing", "encryption")).await);
    browser.get(finish.location()).await.assert_refused(400, Issuer);
    assert!(browser.get("/saml/login").await.body.contains("Choose"));
}

#[tokio::test(start_paused = true)]
async fn an_expired_copy_withdraws_the_provider_whatever_follows_its_root() {
    let (world, server) = (World::trusting([]), Server::new(aggregate("idp")));
    follow(&world, MetadataSource::unsigned([IDP], server.fetch()).with_max_staleness(minutes(2))).await;
    assert!(!is_trusted_after(&world, &server, valid_for(&world, "idp", 0) + "<!-- end -->").await);
}

#[tokio::test(start_paused = true)]
async fn a_fetch_may_take_five_minutes() {
    for (seconds, expected) in [(299, Ok(())), (301, Err(External))] {
        let fetch = move || async move {
            tokio::time::sleep(Duration::from_secs(seconds)).await;
            Ok::<_, &str>(aggregate("idp"))
        };
        let outcome = World::trusting([]).sso.follow(MetadataSource::unsigned([IDP], fetch)).await;
        assert_eq!(outcome.map_err(|fault| fault.code()), expected);
    }
}
