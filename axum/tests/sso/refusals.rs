use axum::http::Request;
use sealwax_axum::saml::{ErrorCode::*, *};

use crate::log::Log;
use crate::support::*;

#[tokio::test]
async fn what_is_no_message_is_refused() {
    let mut browser = World::with(|builder| builder.with_body_limit(100)).browser();
    for (route, parameter) in [("/saml/acs", "SAMLResponse"), ("/saml/slo", "SAMLRequest")] {
        browser.post_across(route, "").await.assert_refused(400, Encoding);
        browser.post_across(route, &format!("{parameter}=AAAA")).await.assert_refused(400, MalformedXml);
        browser.post_across(route, &"a".repeat(100)).await.assert_refused(400, Encoding);
        browser.post_across(route, &"a".repeat(101)).await.assert_refused(413, Limit);
    }
    browser.get("/saml/slo").await.assert_refused(400, Encoding);
    browser.get("/saml/finish").await.assert_refused(400, Replay);
}

#[tokio::test]
async fn a_route_outside_the_layer_is_refused_and_not_open() {
    let mut browser = World::new().browser();
    browser.app = pages();
    browser.get("/name").await.assert_refused(500, Config);
    browser.get("/open").await.assert_refused(500, Config);
}

#[tokio::test]
async fn the_page_has_only_a_reference_and_the_log_has_the_reason_but_no_secret() {
    let (log, world) = (Log::start(), World::new());
    let claims = claims("secret-name").with_attribute(Attribute::new("mail", ["secret-value"]));
    let mut browser = world.browser();
    let answer = world.idp().answer(&browser.get("/saml/login").await, &claims);
    let finish = browser.post_across("/saml/acs", &answer).await;
    browser.get(finish.location()).await;
    let mut secrets: Vec<String> = browser.cookies.values().cloned().collect();
    secrets.extend(
        ["secret-", "Assertion ", &answer[20..60], finish.location().split_once('=').unwrap().1].map(String::from),
    );
    let refused = browser.log_in(&world.provider(IDP, "other"), &claims).await;
    browser.post_across("/saml/slo", &world.idp().logout_request("secret-name", None)).await;
    browser.send(Request::post("/saml/logout"), "").await;

    refused.assert_refused(400, UntrustedSignature);
    let (refusal, log) = (refused.refusal.unwrap(), log.all());
    let line = log.lines().find(|line| line.contains(refusal.reference())).unwrap();
    assert!(line.contains("untrusted-signature") && line.contains(refusal.error().message()), "{line}");
    assert_eq!(secrets.iter().find(|secret| log.contains(*secret)), None);
    let other = browser.post_across("/saml/acs", "").await;
    let other_page = other.body.replace(other.refusal.unwrap().reference(), refusal.reference());
    assert!(refused.body.contains(refusal.reference()));
    assert_eq!(refused.body, other_page);
}

#[tokio::test]
async fn a_broken_upload_is_not_called_too_large() {
    use http_body_util::{BodyExt, Full, Limited};
    let broken = Limited::new(Full::<axum::body::Bytes>::from("a"), 0).map_err(|_| std::io::Error::other("reset"));
    let request = Request::post("/saml/acs").body(axum::body::Body::new(broken)).unwrap();
    let response = tower::ServiceExt::oneshot(World::new().app, request).await.unwrap();
    assert_eq!(response.extensions().get::<sealwax_axum::Refusal>().unwrap().error().code(), Encoding);
}

#[tokio::test]
async fn each_refusal_has_its_own_reference_and_advice() {
    let world = World::with(|builder| builder.with_store(sealwax_axum::Store::memory(0)));
    let mut browser = world.browser();
    let replies = [
        (browser.log_in(&world.idp(), &claims("alice")).await, "Try again"),
        (browser.post_across("/name", "").await, "Log in"),
        (browser.send(Request::post("/saml/logout").header("origin", "null"), "").await, "Ask for access"),
        (browser.post_across("/saml/slo", "SAMLRequest=PGEvPg").await, "start again"),
    ];
    for (reply, advice) in &replies {
        assert!(reply.body.contains(advice), "{reply:?}");
        assert_eq!(reply.headers.contains_key("retry-after"), reply.status == 503);
    }
    replies[3].0.assert_refused(400, Profile);
    let [first, second, ..] = replies.map(|(reply, _)| reply.refusal.unwrap());
    assert_ne!(first.reference(), second.reference());
}

#[tokio::test]
async fn an_applications_own_failure_is_left_alone() {
    let mut world = World::new();
    let failing = axum::routing::get(async || (axum::http::StatusCode::INTERNAL_SERVER_ERROR, "ours"));
    world.app = world.sso.attach(axum::Router::new().route("/fail", failing));
    assert_eq!(world.browser().get("/fail").await.body, "ours");
}
