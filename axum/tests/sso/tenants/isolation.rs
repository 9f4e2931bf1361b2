//! Two tenants name the same provider, and one is hostile to the other.

use axum::{Router, routing::get};
use sealwax_axum::saml::ErrorCode;
use sealwax_axum::{Sso, User};

use super::saas::*;
use crate::support::{IDP, SESSION, World, claims, sp};
use crate::written::{Written, request_id};

async fn neighbours(pattern: &'static str) -> Saas {
    let saas = Saas::new(pattern);
    saas.set("acme", &customer(usual())).await;
    saas.set("twin", &customer(usual())).await;
    saas.set("evil", &customer(provider(IDP, "other").allowing_unsolicited())).await;
    saas
}

#[tokio::test]
async fn one_browser_has_a_login_and_a_session_at_each_tenant() {
    for pattern in [BY_HOST, BY_PATH] {
        let saas = neighbours(pattern).await;
        let mut surfer = saas.surfer();
        surfer.log_in("acme", &saas.alice()).await;
        assert_eq!([surfer.who("acme").await, surfer.who("twin").await], ["alice@acme", ""]);
        surfer.get("acme", "/count").await;
        surfer.log_in("twin", &Written { name: "bob", ..saas.alice() }).await;
        assert_eq!([surfer.who("acme").await, surfer.who("twin").await], ["alice@acme", "bob@twin"]);
        assert_eq!([surfer.get("acme", "/count").await.body, surfer.get("twin", "/count").await.body], ["2", "1"]);

        let before = surfer.clone();
        let request = surfer.leave("twin").await.message();
        assert!(request.is_logout_request());
        assert_eq!(request.unverified_issuer(), Some(saas.url("twin", "/saml/metadata")));
        assert_eq!([before.who("acme").await, before.who("twin").await], ["alice@acme", ""]);
    }
}

#[tokio::test]
async fn a_session_cookie_counts_at_no_other_tenant_even_one_with_a_copy_of_the_settings() {
    for pattern in [BY_HOST, BY_PATH] {
        let (saas, settings) = (Saas::new(pattern), customer(usual()));
        saas.set("acme", &settings).await;
        saas.set("twin", &settings).await;
        let surfer = saas.admitted("acme", &saas.alice()).await;
        let mut found = Vec::new();
        for name in ["acme", "twin"] {
            for thief in surfer.thieves("acme", name).await {
                found.push(thief.who(name).await);
            }
        }
        assert_eq!(found, ["", "alice@acme", "", ""]);
    }
}

#[tokio::test]
async fn a_response_request_or_ticket_counts_at_no_other_tenant() {
    let saas = neighbours(BY_PATH).await;
    let (mut surfer, form) = (saas.surfer(), saas.form("acme", &saas.alice()));
    surfer.arrive("twin", &form).await.assert_refused(400, ErrorCode::Destination);
    let (audience, acs) = (&saas.url("acme", "/saml/metadata"), &saas.url("twin", "/saml/acs"));
    surfer
        .arrive("twin", &Written { audience, acs, ..saas.alice() }.form())
        .await
        .assert_refused(400, ErrorCode::Audience);
    let forged = saas.try_login("acme", &Written { key: "other", ..saas.alice() }).await;
    forged.assert_refused(400, ErrorCode::UntrustedSignature);

    let request_id = Some(request_id(&surfer.get("acme", "/saml/login").await.message()));
    let crossed = saas.form("twin", &Written { request_id, ..saas.alice() });
    surfer.arrive("twin", &crossed).await.assert_refused(400, ErrorCode::InResponseTo);

    let posted = surfer.post_answer("acme", &form).await;
    surfer.finish("twin", &posted).await.assert_refused(400, ErrorCode::Replay);
    surfer.finish("acme", &posted).await;
    assert_eq!(surfer.who("acme").await, "alice@acme");
}

#[tokio::test]
async fn a_tenant_can_neither_use_up_anothers_ids_nor_log_its_users_out() {
    let saas = neighbours(BY_HOST).await;
    let (genuine, early) = (Written { id: Some("_next"), ..saas.alice() }, saas.form("acme", &saas.alice()));
    let hostile = Written { key: "other", ..genuine.clone() };
    let own = saas.admitted("evil", &hostile).await;
    let victim = saas.admitted("acme", &genuine).await;
    saas.try_login("acme", &genuine).await.assert_refused(400, ErrorCode::Replay);

    assert_eq!(saas.log_out("acme", &hostile).await, None);
    assert_eq!(saas.log_out("evil", &hostile).await.unwrap(), "Success");
    assert_eq!([own.who("evil").await, victim.who("acme").await], ["", "alice@acme"]);
    saas.surfer().arrive("acme", &early).await.location();
    assert_eq!(saas.log_out("acme", &genuine).await.unwrap(), "Success");
    assert_eq!(victim.who("acme").await, "");
}

#[cfg(feature = "tokens")]
#[tokio::test]
async fn a_role_at_one_tenant_opens_no_guard_at_another() {
    let saas = neighbours(BY_PATH).await;
    let mut surfer = saas.admitted("evil", &Written { key: "other", attribute: "admin", ..saas.alice() }).await;
    assert_eq!(surfer.get("evil", "/admin").await.body, "admin");
    assert!(surfer.get("acme", "/admin").await.location().starts_with("/t/acme/saml/login?"));
    surfer.log_in("acme", &saas.alice()).await;
    surfer.get("acme", "/admin").await.assert_refused(403, ErrorCode::Forbidden);
}

#[tokio::test]
async fn the_user_of_an_application_around_the_tenants_is_nobody_inside() {
    let (saas, world) = (neighbours(BY_PATH).await, World::new());
    let mut staff = world.logged_in(&claims("root")).await;
    assert!(staff.cookies.contains_key(SESSION));
    let extract_first = async |user: User, request, next: axum::middleware::Next| {
        assert_eq!(user.tenant(), None);
        next.run(request).await
    };
    let inner = saas.app.clone().route("/staff", get(async |user: User| user.issuer().to_owned()));
    staff.app = world.sso.attach(inner.layer(axum::middleware::from_fn(extract_first)));
    assert_eq!(staff.get("/staff").await.body, IDP);
    assert_eq!([staff.get("/t/acme/who").await.body, staff.get("/who").await.body], ["", ""]);
}

#[tokio::test]
async fn a_plain_application_can_keep_its_providers_to_itself() {
    let providers = [IDP, crate::support::OTHER].map(|id| crate::support::trusted(id, "idp"));
    let sso = Sso::builder(sp(providers)).without_chooser().build().unwrap();
    let mut browser = crate::support::Browser { app: sso.attach(Router::new()), cookies: Default::default() };
    let reply = browser.get("/saml/login").await;
    reply.assert_refused(400, ErrorCode::Issuer);
    assert!(!reply.body.contains("example.org"));
    assert!(browser.get(&sso.login_url(Some(IDP), "/")).await.location().starts_with(IDP));
}
