use std::time::Duration;

use axum::http::{Request, StatusCode};
use sealwax_axum::Sso;
use sealwax_axum::saml::{ErrorCode::*, Status, *};

use crate::log::Log;
use crate::support::*;
use crate::written::Written;

#[tokio::test]
async fn logout_ends_the_session_at_once_and_then_asks_the_provider() {
    let world = World::new();
    let (mut browser, idp, now) = (world.logged_in(&claims("alice")).await, world.idp(), world.clock.now());
    let mut copy = browser.clone();
    let redirect = browser.send(Request::post("/saml/logout?return_to=/bye"), "").await;
    assert!(!browser.cookies.contains_key(SESSION));
    assert_eq!(copy.name().await, None);

    let request = idp.issuer.single_logout().validate_request(&redirect.message(), now).unwrap();
    let request = request.check_replay(&MemoryReplayStore::new(1)).unwrap();
    assert_eq!((request.name_id().value(), request.session_indexes()), ("alice", &["session1".into()][..]));
    let answer = idp.issuer.single_logout().respond(&request, &Status::success(), now, &SystemRandom).unwrap();
    let Delivery::Redirect(url) = answer.sign(&idp.key).unwrap() else { panic!("expected a redirect") };
    assert_eq!(browser.get(&url).await.location(), "/bye");
    assert_eq!(browser.get(&url).await.location(), "/");
}

#[tokio::test]
async fn logout_is_local_without_a_signing_key_or_an_endpoint() {
    let endpoint = Endpoint::new(Binding::Redirect, "https://idp.example.org/sso").unwrap();
    let no_endpoint = IdentityProvider::new(IDP, [key("idp").public_key().clone()]).with_sso_endpoint(endpoint);
    for world in [World::of(Sso::builder(sp([trusted(IDP, "idp")]))), World::trusting([no_endpoint])] {
        let mut browser = world.logged_in(&claims("alice")).await;
        assert_eq!(browser.clone().send(Request::post("/saml/logout"), "").await.location(), "/");
        assert_eq!(browser.name().await, None);
    }
}

#[tokio::test]
async fn another_origin_or_a_link_cannot_log_a_user_out() {
    let mut browser = World::new().logged_in(&claims("alice")).await;
    let post = |name, value| Request::post("/saml/logout").header(name, value);
    let foreign = [("sec-fetch-site", "same-site"), ("origin", "https://blog.example.com"), ("origin", "null")];
    for (name, value) in foreign {
        browser.send(post(name, value), "").await.assert_refused(403, Forbidden);
    }
    assert_eq!(browser.get("/saml/logout").await.status, StatusCode::METHOD_NOT_ALLOWED);
    assert_eq!(browser.name().await.unwrap(), "alice");
    browser.send(post("origin", "https://app.example.com"), "").await;
    assert_eq!(browser.name().await, None);
}

#[tokio::test]
async fn a_providers_request_needs_no_cookie_and_ends_only_the_sessions_that_it_names() {
    let world = World::trusting([trusted(IDP, "idp"), trusted(OTHER, "other")]);
    let mut browsers = Vec::new();
    for claims in [claims("alice"), claims("alice").with_session_index("session2"), claims("bob")] {
        browsers.push(world.logged_in(&claims).await);
    }
    let steps = [
        (world.provider(OTHER, "other"), None, [true, true, true]),
        (world.idp(), Some("session1"), [false, true, true]),
        (world.idp(), None, [false, false, true]),
    ];
    for (provider, index, expected) in steps {
        let answer = world.browser().post_across("/saml/slo", &provider.logout_request("alice", index)).await;
        let id = answer.message().unverified_in_response_to().unwrap();
        let pending = PendingRequest::logout(&id, SP, world.clock.now().saturating_add(minutes(1)));
        let confirmed =
            provider.issuer.single_logout().validate_response(&answer.message(), &pending, world.clock.now());
        assert!(confirmed.is_ok(), "{confirmed:?}");
        for (browser, expected) in browsers.iter_mut().zip(expected) {
            assert_eq!(browser.name().await.is_some(), expected);
        }
    }
}

#[tokio::test]
async fn a_forged_request_ends_nothing_and_a_replayed_one_no_later_login() {
    let world = World::new();
    let used = world.idp().logout_request("alice", None);
    world.browser().post_across("/saml/slo", &used).await.location();
    world.clock.advance(Duration::from_secs(1));
    let mut browser = world.logged_in(&claims("alice")).await;
    assert_eq!(world.log_out(&used).await, "Success");
    let forged = world.provider(IDP, "other").logout_request("alice", None);
    browser.post_across("/saml/slo", &forged).await.assert_refused(400, UntrustedSignature);
    assert_eq!(browser.name().await.unwrap(), "alice");
}

#[tokio::test]
async fn a_logout_that_overtakes_a_login_still_ends_it_but_not_a_later_one() {
    for index in [Some("session1"), None] {
        let world = World::new();
        let (mut browser, idp) = (world.browser(), world.idp());
        let unposted = idp.answer(&browser.get("/saml/login").await, &claims("alice"));
        let posted = idp.answer(&browser.get("/saml/login").await, &claims("alice"));
        let finish = browser.post_across("/saml/acs", &posted).await;
        world.clock.advance(Duration::from_secs(1));
        browser.post_across("/saml/slo", &idp.logout_request("alice", index)).await.location();
        browser.get(finish.location()).await.assert_refused(400, Expired);
        browser.arrive(&unposted).await.assert_refused(400, Expired);
        assert_eq!(browser.log_in(&idp, &claims("alice").with_session_index("session2")).await.location(), "/");
    }
}

#[tokio::test]
async fn a_logout_ends_the_login_even_when_the_replay_store_is_full() {
    let (world, log) = (World::with(|builder| builder.with_store(sealwax_axum::Store::memory(1))), Log::start());
    let mut browser = world.logged_in(&claims("alice")).await;
    let request = world.idp().logout_request("alice", None);
    assert_eq!((&*world.log_out(&request).await, browser.name().await), ("Success", None));
    assert_eq!(log.warnings("replay store is full"), 1);
}

#[tokio::test]
async fn a_logout_that_cannot_be_remembered_ends_the_login_and_is_answered_with_a_failure() {
    let world = World::with(|builder| builder.with_store(sealwax_axum::Store::memory(1)));
    let mut browser = world.logged_in(&claims("alice")).await;
    assert_eq!(world.log_out(&world.idp().logout_request("bob", None)).await, "Success");
    let request = world.idp().logout_request("alice", None);
    assert_eq!((&*world.log_out(&request).await, browser.name().await), ("Responder", None));
}

#[tokio::test]
async fn a_stale_or_early_request_is_answered_with_a_failure_unless_it_is_forged_or_for_another() {
    let (world, log) = (World::new(), Log::start());
    let (mut browser, now) = (world.logged_in(&claims("alice")).await, world.clock.now());
    for issued_at in [now.saturating_sub(minutes(11)), now.saturating_add(minutes(2))] {
        let request = Written::at(issued_at);
        assert_eq!(world.log_out(&request.logout_form()).await, "Requester");
        let forged = Written { key: "other", ..request.clone() }.logout_form();
        browser.post_across("/saml/slo", &forged).await.assert_refused(400, UntrustedSignature);
        let misdirected = Written { acs: "https://example.net/acs", ..request }.logout_form();
        browser.post_across("/saml/slo", &misdirected).await.assert_refused(400, Destination);
    }
    assert_eq!((browser.name().await.unwrap(), log.warnings("answered with a failure")), ("alice".into(), 2));
}

#[tokio::test]
async fn each_of_a_logins_indexes_ends_it_and_each_is_sent() {
    let world = World::unsolicited(|builder| builder);
    let (now, idp) = (world.clock.now(), world.idp());
    let login = Written { indexes: &["first", "second"], ..Written::at(now) };
    let redirect = world.admitted(&login.form()).await.send(Request::post("/saml/logout"), "").await;
    let request = idp.issuer.single_logout().validate_request(&redirect.message(), now).unwrap();
    assert_eq!(request.check_replay(&MemoryReplayStore::new(1)).unwrap().session_indexes(), ["first", "second"]);

    let mut browser = world.admitted(&login.form()).await;
    assert_eq!(world.log_out(&Written { indexes: &["\n second "], ..login.clone() }.logout_form()).await, "Success");
    assert_eq!(browser.name().await, None);
    browser.arrive(&login.form()).await.assert_refused(400, Expired);
}

#[tokio::test]
async fn a_request_that_matches_nobody_is_logged_as_a_warning() {
    let (world, log) = (World::new(), Log::start());
    world.logged_in(&claims("alice")).await;
    for (index, warnings) in [("another", 1), ("session1", 1)] {
        let request = world.idp().logout_request("alice", Some(index));
        assert_eq!([world.log_out(&request).await, world.log_out(&request).await], ["Success"; 2]);
        assert_eq!(log.warnings("matches no login"), warnings);
    }
}

#[tokio::test]
async fn the_answer_goes_by_the_binding_that_the_request_came_by() {
    let post = Endpoint::new(Binding::Post, "https://idp.example.org/slo").unwrap();
    let world = World::trusting([trusted(IDP, "idp").with_logout_endpoint(post)]);
    let posted = world.browser().post_across("/saml/slo", &world.idp().logout_request("alice", None)).await;
    assert_eq!((posted.status, &*posted.logout_status(world.clock.now())), (StatusCode::OK, "Success"));
}

#[tokio::test]
async fn users_with_a_blank_name_share_neither_data_nor_a_logout() {
    for name in ["", " \n"] {
        let world = World::unsolicited(|builder| builder);
        let of = |indexes| Written { name, indexes, ..Written::at(world.clock.now()) };
        let (mut first, mut second) =
            (world.admitted(&of(&["1"]).form()).await, world.admitted(&of(&["2"]).form()).await);
        first.get("/count").await;
        first.arrive(&of(&["3"]).form()).await;
        assert_eq!(first.get("/count").await.body, "1");
        for (indexes, expected) in [(&[][..], [true, true]), (&["2"], [true, false])] {
            assert_eq!(world.log_out(&of(indexes).logout_form()).await, "Success");
            assert_eq!([first.name().await.is_some(), second.name().await.is_some()], expected);
        }
        second.arrive(&of(&["2"]).form()).await.assert_refused(400, Expired);
        second.arrive(&of(&["4", "5"]).form()).await.assert_refused(400, Limit);
        assert_eq!(second.arrive(&of(&["4", "4"]).form()).await.location(), "/");
    }
}

#[tokio::test]
async fn a_bad_answer_to_our_logout_is_logged_and_leads_home() {
    let log = Log::start();
    for (allows, unsigned_leads_to) in [(None, "/"), (Some(Allow::UnsignedLogoutResponse), "/bye")] {
        let world = World::trusting([trusted(IDP, "idp").allowing(allows)]);
        let (mut browser, idp, now) = (world.logged_in(&claims("alice")).await, world.idp(), world.clock.now());
        let redirect = browser.send(Request::post("/saml/logout?return_to=/bye"), "").await;
        let request = idp.issuer.single_logout().validate_request(&redirect.message(), now).unwrap();
        let request = request.allow_retry(&MemoryReplayStore::new(1));
        let answer = |status, key_name| {
            let outgoing = idp.issuer.single_logout().respond(&request, &status, now, &SystemRandom).unwrap();
            let Delivery::Redirect(url) = outgoing.sign(&key(key_name)).unwrap() else { panic!("expected a redirect") };
            url
        };
        let (failure, forged) =
            (answer(Status::new(uris::STATUS_RESPONDER), "idp"), answer(Status::success(), "other"));
        for (url, code) in
            [(&*failure, "status"), (&forged, "untrusted-signature"), ("/saml/slo?SAMLResponse=!", "encoding")]
        {
            let before = log.warnings(&format!("not confirmed a logout code=\"{code}\""));
            assert_eq!(browser.get(url).await.location(), "/");
            assert_eq!(log.warnings(&format!("not confirmed a logout code=\"{code}\"")), before + 1);
        }
        let unsigned = forged.split("&SigAlg").next().unwrap().replace("SAMLResponse=", "SAMLRequest=");
        assert_eq!(browser.get(&unsigned).await.location(), unsigned_leads_to);
    }
}

#[tokio::test]
async fn a_request_is_obeyed_under_either_parameter() {
    let world = World::new();
    let mut browser = world.logged_in(&claims("alice")).await;
    let request = world.idp().logout_request("alice", None).replace("SAMLRequest=", "SAMLResponse=");
    assert_eq!((&*world.log_out(&request).await, browser.name().await), ("Success", None));
}

#[tokio::test]
async fn a_user_with_neither_a_name_nor_an_index_logs_out_only_here() {
    let world = World::unsolicited(|builder| builder);
    let mut browser =
        world.admitted(&Written { name: "", indexes: &[""], ..Written::at(world.clock.now()) }.form()).await;
    assert_eq!(browser.send(Request::post("/saml/logout"), "").await.location(), "/");
    assert_eq!(browser.name().await, None);
}
