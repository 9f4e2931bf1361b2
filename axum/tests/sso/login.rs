use axum::http::{Request, header};
use sealwax_axum::Sso;
use sealwax_axum::saml::{ErrorCode::*, *};

use crate::support::*;

#[tokio::test]
async fn a_visitor_is_sent_to_log_in_and_back_to_the_page() {
    let world = World::new();
    let mut browser = world.browser();
    let login = browser.get("/nested/name?a=1&b=%2F").await;
    let redirect = browser.get(login.location()).await;
    assert!(redirect.location().starts_with("https://idp.example.org/sso?SAMLRequest="));
    let back = browser.arrive(&world.idp().answer(&redirect, &claims("alice"))).await;
    assert_eq!(back.location(), "/nested/name?a=1&b=%2F");
    assert_eq!(browser.get(back.location()).await.body, "alice");
}

#[tokio::test]
async fn a_script_or_a_form_gets_401_and_an_open_page_is_served() {
    let mut browser = World::new().browser();
    browser.send(Request::get("/name").header("sec-fetch-mode", "cors"), "").await.assert_refused(401, Forbidden);
    browser.send(Request::post("/name"), "").await.assert_refused(401, Forbidden);
    assert_eq!(browser.get("/open").await.body, "false");
    assert!(browser.cookies.is_empty());
}

#[tokio::test]
async fn the_user_has_what_the_assertion_said() {
    let name = NameId::new(" \"ä\n").with_format("urn:f").with_name_qualifier("a").with_sp_name_qualifier("b");
    let name = name.with_sp_provided_id("c");
    let groups = Attribute::new("groups", ["x", "", "y"]).with_name_format("urn:n").with_friendly_name("Groups");
    let claims = issuing::Claims::new(name.clone()).with_attribute(groups.clone()).with_session_index("7");
    let mut browser = World::new().logged_in(&claims.with_authn_class("urn:mfa")).await;
    let expected = format!("{:?} {:?} {:?} {:?}", Some(name), [groups], Some("7"), Some("urn:mfa"));
    assert_eq!(browser.get("/details").await.body, expected);
}

#[tokio::test]
async fn another_browser_cannot_finish_a_login() {
    let world = World::new();
    for victim_has_a_cookie in [false, true] {
        let (mut attacker, mut victim) = (world.browser(), world.browser());
        if victim_has_a_cookie {
            victim.get("/saml/login").await;
        }
        let answer = world.idp().answer(&attacker.get("/saml/login").await, &claims("mallory"));
        let finish = attacker.post_across("/saml/acs", &answer).await;
        victim.get(finish.location()).await.assert_refused(400, InResponseTo);
        attacker.get(finish.location()).await.assert_refused(400, Replay);
        assert_eq!((victim.name().await, attacker.name().await), (None, None));
    }
}

#[tokio::test]
async fn a_cookie_without_the_host_prefix_does_not_tie_a_login() {
    let world = World::new();
    let mut browser = world.browser();
    let answer = world.idp().answer(&browser.get("/saml/login").await, &claims("mallory"));
    let (name, value) = browser.cookies.pop_first().unwrap();
    browser.cookies.insert(name.replace("__Host-", ""), value);
    browser.arrive(&answer).await.assert_refused(400, InResponseTo);
}

#[tokio::test]
async fn tabs_finish_in_any_order_and_share_one_cookie() {
    let world = World::new();
    let (mut browser, mut tabs) = (world.browser(), Vec::new());
    for tab in 0..3 {
        tabs.push(browser.get(&format!("/saml/login?return_to=/{tab}")).await);
    }
    assert_eq!(browser.cookies.len(), 1);
    for tab in [1, 2, 0] {
        let back = browser.arrive(&world.idp().answer(&tabs[tab], &claims("alice"))).await;
        assert_eq!(back.location(), format!("/{tab}"));
    }
}

#[tokio::test]
async fn tabs_that_open_at_the_same_moment_both_finish() {
    let world = World::new();
    let (mut browser, mut twin) = (world.browser(), world.browser());
    let tabs = [browser.get("/saml/login").await, twin.get("/saml/login").await];
    browser.cookies.extend(twin.cookies);
    for tab in &tabs {
        assert_eq!(browser.arrive(&world.idp().answer(tab, &claims("alice"))).await.location(), "/");
    }
}

#[tokio::test]
async fn a_request_takes_one_answer_and_a_ticket_one_visit() {
    let world = World::new();
    let mut browser = world.browser();
    let redirect = browser.get("/saml/login").await;
    let answer = world.idp().answer(&redirect, &claims("alice"));
    let finish = browser.post_across("/saml/acs", &answer).await;
    assert_eq!(browser.name().await, None);
    assert_eq!(browser.get(finish.location()).await.location(), "/");
    browser.get(finish.location()).await.assert_refused(400, Replay);
    browser.arrive(&answer).await.assert_refused(400, InResponseTo);
    browser.arrive(&world.idp().answer(&redirect, &claims("bob"))).await.assert_refused(400, InResponseTo);
    assert_eq!(browser.name().await.unwrap(), "alice");
}

#[tokio::test(flavor = "multi_thread")]
async fn of_many_posts_at_once_one_is_accepted() {
    let world = World::new();
    let answer = world.idp().answer(&world.browser().get("/saml/login").await, &claims("alice"));
    let mut posts = tokio::task::JoinSet::new();
    for _ in 0..16 {
        let (mut browser, answer) = (world.browser(), answer.clone());
        posts.spawn(async move { browser.post_across("/saml/acs", &answer).await.refusal });
    }
    let codes: Vec<_> = posts.join_all().await.iter().flatten().map(|refusal| refusal.error().code()).collect();
    assert_eq!(codes.len(), 15);
    assert!(codes.iter().all(|code| [Replay, InResponseTo].contains(code)), "{codes:?}");
}

#[tokio::test]
async fn a_forged_answer_does_not_use_the_request_up() {
    let world = World::new();
    let mut browser = world.browser();
    let redirect = browser.get("/saml/login").await;
    let forged = world.provider(IDP, "other").answer(&redirect, &claims("mallory"));
    browser.arrive(&forged).await.assert_refused(400, UntrustedSignature);
    assert_eq!(browser.arrive(&world.idp().answer(&redirect, &claims("alice"))).await.location(), "/");
}

#[tokio::test]
async fn a_request_and_a_ticket_expire() {
    let world = World::new();
    let mut browser = world.browser();
    let redirect = browser.get("/saml/login").await;
    world.clock.advance(minutes(10));
    browser.arrive(&world.idp().answer(&redirect, &claims("alice"))).await.assert_refused(400, InResponseTo);

    let answer = world.idp().answer(&browser.get("/saml/login").await, &claims("alice"));
    let finish = browser.post_across("/saml/acs", &answer).await;
    world.clock.advance(minutes(5));
    browser.get(finish.location()).await.assert_refused(400, Replay);
}

#[tokio::test]
async fn a_flood_of_requests_drops_the_oldest_and_no_session() {
    let world = World::with(|builder| builder.with_pending_limit(3).with_store(sealwax_axum::Store::memory(2)));
    let mut alice = world.logged_in(&claims("alice")).await;
    let (mut browser, mut tabs) = (world.browser(), Vec::new());
    for _ in 0..10 {
        world.clock.advance(std::time::Duration::from_secs(1));
        tabs.push(browser.get("/saml/login").await);
    }
    browser.arrive(&world.idp().answer(&tabs[6], &claims("bob"))).await.assert_refused(400, InResponseTo);
    assert_eq!(browser.arrive(&world.idp().answer(&tabs[7], &claims("bob"))).await.location(), "/");
    assert_eq!(alice.name().await.unwrap(), "alice");
}

#[tokio::test]
async fn only_an_allowed_return_address_is_followed() {
    let allowed = ReturnUrls::new().with_origin("https://shop.example.com").unwrap();
    let builder = Sso::builder(sp([trusted(IDP, "idp").allowing_unsolicited()]));
    let world = World::of(builder.with_return_urls(allowed).with_home("/home"));
    let long = "/a".repeat(1025);
    let refused = ["//example.net", "/\\example.net", "https://example.net/", "javascript:1", "/a\r\nb: c", "", &long];
    let cases = refused
        .map(|url| (url, "/home"))
        .into_iter()
        .chain([("https://shop.example.com/a", "https://shop.example.com/a")]);
    for (wanted, expected) in cases {
        let mut browser = world.browser();
        let redirect = browser.get(&world.sso.login_url(None, wanted)).await;
        assert_eq!(browser.arrive(&world.idp().answer(&redirect, &claims("alice"))).await.location(), expected);
        assert_eq!(browser.arrive(&world.idp().unsolicited(&claims("alice"), wanted)).await.location(), expected);
        assert_eq!(
            browser
                .send(Request::post(world.sso.login_url(None, wanted).replace("login", "logout")), "")
                .await
                .location(),
            expected
        );
    }
}

#[tokio::test]
async fn an_unsolicited_login_needs_the_opt_in_and_works_once_in_the_posting_browser() {
    let world = World::new();
    world.browser().arrive(&world.idp().unsolicited(&claims("alice"), "/")).await.assert_refused(400, InResponseTo);

    let world = World::trusting([trusted(IDP, "idp").allowing_unsolicited()]);
    let (mut browser, answer) = (world.browser(), world.idp().unsolicited(&claims("alice"), "/name"));
    assert_eq!(browser.arrive(&answer).await.location(), "/name");
    world.browser().arrive(&answer).await.assert_refused(400, Replay);
    let finish = browser.post_across("/saml/acs", &world.idp().unsolicited(&claims("alice"), "/")).await;
    world.browser().get(finish.location()).await.assert_refused(400, InResponseTo);
}

#[tokio::test]
async fn with_several_providers_the_user_chooses_and_only_the_chosen_one_may_answer() {
    let markup = IdentityProvider::new("urn:<b>\"", []);
    let world = World::trusting([trusted(IDP, "idp"), trusted(OTHER, "other"), markup]);
    let mut browser = world.browser();
    let choice = browser.get("/saml/login?return_to=/name").await.body;
    assert!(choice.contains("\"/saml/login?provider=https%3A%2F%2Fother.example.org&amp;return_to=%2Fname\""));
    assert!(choice.contains(">urn:&lt;b&gt;&quot;</a>"), "{choice}");
    browser.get("/saml/login?provider=urn:unknown").await.assert_refused(400, Issuer);

    let (other, redirect) = (world.provider(OTHER, "other"), browser.get(&world.sso.login_url(Some(IDP), "/")).await);
    let request = world.idp().issuer.validate_request(&redirect.message(), world.clock.now()).unwrap();
    browser.arrive(&other.respond(&request, &claims("alice"))).await.assert_refused(400, Issuer);
    assert_eq!(browser.log_in(&other, &claims("alice")).await.location(), "/");
}

#[tokio::test]
async fn a_posted_request_comes_with_its_own_policy() {
    let provider = trusted(IDP, "idp").with_sso_endpoint(Endpoint::new(Binding::Post, IDP).unwrap());
    let world = World::of(Sso::builder(sp([provider])).with_request(AuthnRequest::new().with_binding(Binding::Post)));
    let page = world.browser().get("/saml/login").await;
    assert!(page.body.contains("name=\"SAMLRequest\""));
    assert!(page.headers[header::CONTENT_SECURITY_POLICY].to_str().unwrap().contains("script-src 'sha256-"));
}

#[tokio::test]
async fn on_plain_http_the_cookies_are_not_secure() {
    let sp = ServiceProvider::new(SP, "http://dev.test:3000/saml/acs").with_identity_provider(trusted(IDP, "idp"));
    let mut browser = World::of(Sso::builder(sp)).logged_in(&claims("alice")).await;
    assert_eq!(browser.name().await.unwrap(), "alice");
    assert!(browser.cookies.keys().all(|name| name.starts_with("sealwax-")), "{:?}", browser.cookies);
}

#[tokio::test]
async fn a_weak_cookie_is_not_taken_over_and_a_ticket_lasts_five_minutes() {
    let world = World::new();
    let mut browser = world.browser();
    browser.cookies.insert("__Host-sealwax-browser-00000000".into(), "00".into());
    let answer = world.idp().answer(&browser.get("/saml/login").await, &claims("alice"));
    assert_eq!(browser.cookies.len(), 2);
    let finish = browser.post_across("/saml/acs", &answer).await;
    world.clock.advance(minutes(5) - std::time::Duration::from_secs(1));
    assert_eq!(browser.get(finish.location()).await.location(), "/");
}

#[tokio::test]
async fn an_answer_to_a_request_that_is_not_pending_says_so_whoever_sent_it() {
    let (elsewhere, world) = (World::trusting([trusted(OTHER, "other")]), World::new());
    let answer =
        elsewhere.provider(OTHER, "other").answer(&elsewhere.browser().get("/saml/login").await, &claims("alice"));
    world.browser().arrive(&answer).await.assert_refused(400, sealwax_axum::saml::ErrorCode::InResponseTo);
}

#[tokio::test]
async fn a_login_hint_is_passed_on_as_text_unless_it_is_too_long() {
    let mut browser = World::new().browser();
    let hinted = browser.get("/saml/login?login_hint=a%26b@example.org").await;
    assert!(hinted.location().starts_with(&format!("{IDP}/sso?login_hint=a%26b%40example.org&SAMLRequest=")));
    assert!(
        !browser.get(&format!("/saml/login?login_hint={}", "a".repeat(255))).await.location().contains("login_hint")
    );
}
