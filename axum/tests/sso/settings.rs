use std::sync::{Mutex, mpsc};
use std::time::Duration;

use sealwax_axum::Sso;
use sealwax_axum::saml::*;

use crate::log::Log;
use crate::support::*;

#[test]
fn settings_that_cannot_work_are_refused() {
    let at = |acs| Sso::builder(ServiceProvider::new(SP, acs));
    let logout_at = |url| Sso::builder(ServiceProvider::new(SP, ACS).with_logout_url(url));
    let builders = [
        at("/saml/acs"),
        at("ftp://app.example.com/acs"),
        at("https://app.example.com/{tenant}/acs"),
        at("https://app.example.com/:tenant/acs"),
        at("https://app.example.com//example.net/acs"),
        at("https://app.example.com/saml/login"),
        at(ACS).with_home("https://example.net/"),
        at(ACS).with_pending_limit(0),
        at(ACS).with_session_lifetime(Duration::ZERO),
        logout_at("https://app.example.com/saml/slo"),
        logout_at("https://app.example.com/saml/logout").with_signing_key(key("sp")),
        logout_at("https://example.net/saml/slo").with_signing_key(key("sp")),
    ];
    for (index, builder) in builders.into_iter().enumerate() {
        assert_eq!(builder.build().err().map(|fault| fault.code()), Some(ErrorCode::Config), "case {index}");
    }
}

#[tokio::test]
async fn the_routes_stand_beside_the_acs_and_the_metadata_names_them() {
    let next = key("other").public_key().certificate().unwrap().clone();
    let builder = Sso::builder(ServiceProvider::new(SP, "https://App.example.com:443/a/b/consume"));
    let builder = builder.with_signing_key(key("sp")).with_metadata(|metadata| metadata.with_signing_certificate(next));
    let world = World::of(builder);
    let xml = world.browser().get("/a/b/metadata").await.body;
    let metadata = Metadata::from_unsigned(&Document::new(xml.as_bytes()).unwrap(), world.clock.now()).unwrap();
    let role = metadata.entity(SP).unwrap().service_provider().unwrap();
    assert_eq!(role.acs_endpoints()[0].url(), "https://App.example.com:443/a/b/consume");
    assert_eq!(role.logout_endpoints()[0].url(), "https://app.example.com/a/b/slo");
    assert_eq!(role.signing_keys(), ["sp", "other"].map(|name| key(name).public_key().clone()));
    assert!(role.signed_requests());
    assert_eq!(world.sso.login_url(None, "/"), "/a/b/login?return_to=%2F");
}

/// Says when it starts to sign, and then waits for leave to go on.
struct BlockingKey(PrivateKey, Mutex<(tokio::sync::mpsc::UnboundedSender<()>, mpsc::Receiver<()>)>);

impl SigningKey for BlockingKey {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    fn sign(&self, algorithm: dsig::SignatureAlgorithm, message: &[u8]) -> Result<Vec<u8>, Error> {
        let (started, leave) = &*self.1.lock().unwrap();
        started.send(()).unwrap();
        leave.recv_timeout(minutes(1)).expect("signing stalled the runtime's only thread");
        SigningKey::sign(&self.0, algorithm, message)
    }
}

#[tokio::test]
async fn other_requests_are_served_while_a_key_signs() {
    let ((started, mut has_started), (give_leave, leave)) = (tokio::sync::mpsc::unbounded_channel(), mpsc::channel());
    let world = World::with(|builder| builder.with_signing_key(BlockingKey(key("sp"), Mutex::new((started, leave)))));
    let mut browser = world.browser();
    let login = tokio::spawn(async move { browser.get("/saml/login").await });
    has_started.recv().await.unwrap();
    assert_eq!(world.browser().get("/open").await.body, "false");
    give_leave.send(()).unwrap();
    assert!(login.await.unwrap().location().contains("&Signature="));
}

#[cfg(feature = "redis")]
#[test]
fn a_redis_password_is_in_neither_debug_output_nor_errors() {
    let store = sealwax_axum::Store::redis(sealwax_axum::Redis::new("redis://:hunter2@127.0.0.1/0").unwrap());
    let fault = sealwax_axum::Redis::new("http://:hunter2@127.0.0.1/0").unwrap_err();
    assert_eq!(fault.code(), ErrorCode::Config);
    assert!(!format!("{store:?} {fault:?}").contains("hunter2"));
}

#[tokio::test]
async fn the_limits_hold_to_the_byte_and_the_day() {
    let lasting = |days: u64| Sso::builder(sp([])).with_session_lifetime(minutes(days * 24 * 60)).build().map(drop);
    assert_eq!([400, 401].map(|days| lasting(days).map_err(|fault| fault.code())), [Ok(()), Err(ErrorCode::Config)]);
    let world = World::new();
    let lifetime = world.logged_in(&claims("alice")).await.get("/summary").await.body;
    assert_eq!(lifetime, format!("{IDP} [] 2026-01-01T08:00:00Z"));
    world.browser().post_across("/saml/acs", &"a".repeat(1 << 20)).await.assert_refused(400, ErrorCode::Encoding);
    world.browser().post_across("/saml/acs", &"a".repeat((1 << 20) + 1)).await.assert_refused(413, ErrorCode::Limit);
}

#[tokio::test]
async fn a_logout_url_of_our_own_is_served() {
    let sp = sp([trusted(IDP, "idp")]).with_logout_url("https://app.example.com/bye");
    let mut browser = World::of(Sso::builder(sp).with_signing_key(key("sp"))).browser();
    browser.get("/bye").await.assert_refused(400, ErrorCode::Encoding);
}

#[test]
fn only_plain_http_is_warned_of() {
    let log = Log::start();
    for (acs, warnings) in [(ACS, 0), ("http://localhost:3000/saml/acs", 1)] {
        Sso::builder(ServiceProvider::new(SP, acs)).build().unwrap();
        assert_eq!(log.warnings("not Secure"), warnings);
    }
}

#[tokio::test]
async fn a_user_has_the_values_of_one_name() {
    let attributes = [("groups", "a"), ("other", "b"), ("groups", "c")].map(|(name, it)| Attribute::new(name, [it]));
    let claims = attributes.into_iter().fold(claims("alice"), issuing::Claims::with_attribute);
    assert!(World::new().logged_in(&claims).await.get("/summary").await.body.contains(r#"["a", "c"]"#));
}
