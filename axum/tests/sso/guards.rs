use axum::http::{Request, header};
use axum::{
    Extension, Router,
    routing::{get, post},
};
use sealwax_axum::saml::token::*;
use sealwax_axum::saml::{Attribute, Document, Error, ErrorCode::*, PublicKey, SystemRandom, Timestamp};
use sealwax_axum::{Guard, Store, TokenGuard};

use crate::support::*;
use crate::written::{MFA, Written};

const API: &str = "https://api.example.com";

fn service() -> Service {
    let sender = Sender::new("gateway", [key("sp").public_key().clone()]);
    Service::new(API).with_issuer(TokenIssuer::new(IDP, [key("idp").public_key().clone()]).with_sender(sender))
}

fn draft(role: &str) -> Draft {
    Draft::new(IDP, API, claims("alice").with_attribute(Attribute::new("role", [role])))
}

fn signed(draft: Draft, key_name: &str) -> OutgoingToken {
    draft.prepare(Timestamp::now(), &SystemRandom).unwrap().sign(&key(key_name)).unwrap()
}

fn admins() -> Requirement {
    Requirement::any_of([Claim::new("role"), Claim::added("role")].map(|claim| claim.any_of(["admin"])))
}

fn client(guard: TokenGuard) -> Browser {
    let echo =
        async |Extension(token): Extension<Token>, body: String| format!("{}:{body}", token.name_id().unwrap().value());
    let app =
        Router::new().route("/", get(echo).post(echo)).route("/admin", post(echo).route_layer(Guard::token(admins())));
    Browser { app: app.route_layer(guard), cookies: Default::default() }
}

async fn call(client: &mut Browser, path: &str, token: &OutgoingToken) -> Reply {
    let value = token.to_authorization(Compression::Deflate);
    client.send(Request::post(path).header(header::AUTHORIZATION, value), "body").await
}

#[tokio::test]
async fn a_route_needs_a_valid_token_and_then_its_role() {
    let mut client = client(TokenGuard::reuse_until_expiry(service()));
    let (staff, admin) = (signed(draft("staff"), "idp"), signed(draft("admin"), "idp"));
    assert_eq!(call(&mut client, "/", &staff).await.body, "alice:body");
    call(&mut client, "/admin", &staff).await.assert_refused(403, Forbidden);
    assert_eq!(call(&mut client, "/admin", &admin).await.body, "alice:body");
    call(&mut client, "/", &signed(draft("admin"), "other")).await.assert_refused(401, UntrustedSignature);
    call(&mut client, "/", &signed(draft("admin").one_time_use(), "idp")).await.assert_refused(401, Profile);

    let missing = client.get("/").await;
    missing.assert_refused(401, Encoding);
    assert_eq!(missing.headers[header::WWW_AUTHENTICATE], "SAML");
    let value = admin.to_authorization(Compression::None);
    let twice = Request::get("/").header(header::AUTHORIZATION, &value).header(header::AUTHORIZATION, &value);
    client.send(twice, "").await.assert_refused(401, Encoding);
    client.post_across("/", &admin.to_form(Compression::None)).await.assert_refused(401, Encoding);
}

#[tokio::test]
async fn a_single_use_token_works_once_and_not_at_all_without_room_in_the_store() {
    let token = signed(draft("admin"), "idp");
    let mut once = client(TokenGuard::single_use(service(), Store::memory(10)));
    assert_eq!(call(&mut once, "/admin", &token).await.body, "alice:body");
    call(&mut once, "/", &token).await.assert_refused(401, Replay);
    let mut full = client(TokenGuard::single_use(service(), Store::memory(0)));
    call(&mut full, "/", &token).await.assert_refused(503, sealwax_axum::saml::ErrorCode::Store);
}

#[tokio::test]
async fn a_form_reaches_the_handler_whole_within_the_limit() {
    let form = signed(draft("staff"), "idp").to_form(Compression::None) + "&order=7";
    let mut client = client(TokenGuard::reuse_until_expiry(service()).in_form().with_body_limit(form.len()));
    assert_eq!(client.post_across("/", &form).await.body, format!("alice:{form}"));
    client.post_across("/", &format!("{form}7")).await.assert_refused(413, Limit);
}

#[tokio::test]
async fn a_soap_handler_reads_only_the_signed_body_of_each_message_once() {
    let guard = TokenGuard::single_use_per_message(service(), Store::memory(10)).in_body(Carrier::WsSecurity);
    let (mut client, token) = (client(guard), signed(draft("staff").sender_vouches(), "idp"));
    for order in ["<order>7</order>", "<order>8</order>"] {
        let content = Document::new(order.as_bytes()).unwrap();
        let soap = SoapMessage::new(SoapVersion::V1_1, &content).with_token(&token);
        let soap = soap.prepare(Timestamp::now(), &SystemRandom).unwrap().sign(&key("sp")).unwrap();
        client.post_across("/", &soap.replace(order, "<order>9</order>")).await.assert_refused(401, DigestMismatch);
        let seen = client.post_across("/", &soap.replace("<order>", "<order><!--unsigned-->")).await.body;
        assert!(seen.contains(order) && seen.ends_with(":Body>") && !seen.contains("Envelope"), "{seen}");
        client.post_across("/", &soap).await.assert_refused(401, Replay);
    }
    client.post_across("/", token.as_xml()).await.assert_refused(401, Profile);
}

#[tokio::test]
async fn a_holder_of_key_token_needs_the_connections_key() {
    let guard = TokenGuard::reuse_until_expiry(service()).preparing(|presentation, extensions| {
        extensions.get::<PublicKey>().cloned().into_iter().fold(presentation, Presentation::with_tls_client_key)
    });
    let token = signed(draft("staff").holder_of_key(key("sp").public_key().certificate().unwrap().clone()), "idp");
    let connected_as = |name| {
        let mut client = client(guard.clone());
        client.app = client.app.layer(Extension(key(name).public_key().clone()));
        client
    };
    assert_eq!(call(&mut connected_as("sp"), "/", &token).await.body, "alice:body");
    call(&mut connected_as("other"), "/", &token).await.assert_refused(401, Profile);
}

#[tokio::test]
async fn the_applications_validator_can_add_a_role_or_refuse() {
    let guard = TokenGuard::reuse_until_expiry(service()).reviewing(async |token: Token| {
        token.review(|token| match token.assertion().attribute_values("role").next() {
            Some("owner") => Ok(vec![Attribute::new("role", ["admin"])]),
            _ => Err(Error::new(Forbidden, "the account is closed")),
        })
    });
    let mut client = client(guard);
    assert_eq!(call(&mut client, "/admin", &signed(draft("owner"), "idp")).await.body, "alice:body");
    call(&mut client, "/", &signed(draft("admin"), "idp")).await.assert_refused(403, Forbidden);
}

#[tokio::test]
async fn a_page_needs_a_login_and_then_its_role_from_its_issuer() {
    let mut world = World::trusting([trusted(IDP, "idp"), trusted(OTHER, "other")]);
    let page = |guard| get(async || "page").route_layer(guard);
    let app = Router::new()
        .route("/any", page(Guard::logged_in()))
        .route("/admin", page(Guard::user(Requirement::all_of([Requirement::issuer(IDP), admins()]))))
        .route("/api", page(Guard::token(admins())));
    world.app = world.sso.attach(app);
    let having = |role| claims("alice").with_attribute(Attribute::new("role", [role]));

    let mut browser = world.browser();
    assert_eq!(browser.get("/any").await.location(), "/saml/login?return_to=%2Fany");
    assert_eq!(browser.get("/admin").await.location(), "/saml/login?return_to=%2Fadmin");
    for (provider, role) in [(world.idp(), "staff"), (world.provider(OTHER, "other"), "admin")] {
        browser.log_in(&provider, &having(role)).await;
        assert_eq!(browser.get("/any").await.body, "page");
        browser.get("/admin").await.assert_refused(403, Forbidden);
    }
    browser.log_in(&world.idp(), &having("admin")).await;
    assert_eq!(browser.get("/admin").await.body, "page");
    browser.get("/api").await.assert_refused(500, Config);
}

#[tokio::test]
async fn a_page_can_need_a_way_of_authenticating() {
    let mut world = World::unsolicited(|builder| builder);
    let guard = Guard::user(Requirement::authn_classes(["urn:example:card", MFA]));
    world.app = world.sso.attach(Router::new().route("/pay", get(async || "paid").route_layer(guard)));
    let password = Written::at(world.clock.now());
    world.admitted(&password.form()).await.get("/pay").await.assert_refused(403, Forbidden);
    assert_eq!(world.admitted(&Written { class: MFA, ..password }.form()).await.get("/pay").await.body, "paid");
}
