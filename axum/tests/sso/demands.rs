//! What `with_request` asks for holds for every login.

use sealwax_axum::saml::{AuthnRequest, ErrorCode::*, NameId, RequestedAuthnContext};
use sealwax_axum::{Sso, Store};

use crate::support::*;
use crate::written::{MFA, Written, request_id};

fn strong() -> AuthnRequest {
    AuthnRequest::new().with_authn_context(RequestedAuthnContext::exact([MFA]).also_accepting(["urn:example:card"]))
}

#[tokio::test]
async fn an_unsolicited_login_needs_the_class() {
    let world = World::unsolicited(|builder| builder.with_request(strong()));
    let password = Written::at(world.clock.now());
    world.browser().arrive(&password.form()).await.assert_refused(400, Profile);
    for class in [MFA, "urn:example:card"] {
        assert_eq!(world.admitted(&Written { class, ..password.clone() }.form()).await.name().await.unwrap(), "alice");
    }
}

#[tokio::test]
async fn an_unsolicited_login_needs_a_fresh_authentication() {
    let world = World::unsolicited(|builder| builder.with_request(AuthnRequest::new().forcing_authentication()));
    let now = world.clock.now();
    let after = |count| Written { authenticated_at: now.saturating_sub(minutes(count)), ..Written::at(now) }.form();
    world.browser().arrive(&after(3)).await.assert_refused(400, Profile);
    assert_eq!(world.admitted(&after(2)).await.name().await.unwrap(), "alice");
}

#[tokio::test]
async fn the_answer_to_a_request_from_before_the_demand_must_meet_it_too() {
    let store = Store::memory(10);
    let mut browser = World::with(|builder| builder.with_store(store.clone())).browser();
    let request_id = Some(request_id(&browser.get("/saml/login").await.message()));
    let strict = World::with(|builder| builder.with_store(store).with_request(strong()));
    browser.app = strict.app;
    browser
        .arrive(&Written { request_id, ..Written::at(strict.clock.now()) }.form())
        .await
        .assert_refused(400, Profile);
}

#[tokio::test]
async fn a_session_from_before_the_demand_ends_unless_it_has_the_class() {
    let store = Store::memory(10);
    let lax = World::unsolicited(|builder| builder.with_store(store.clone()));
    let (password, strict) =
        (Written::at(lax.clock.now()), World::with(|it| it.with_store(store).with_request(strong())));
    for (written, expected) in [(Written { class: MFA, ..password.clone() }, true), (password, false)] {
        let mut browser = Browser { app: strict.app.clone(), ..lax.admitted(&written.form()).await };
        assert_eq!(browser.name().await.is_some(), expected);
    }
}

#[test]
fn the_request_for_every_user_cannot_name_one() {
    let request = AuthnRequest::new().with_subject(NameId::new("bob"));
    let built = Sso::builder(sp([])).with_request(request).build();
    assert_eq!(built.unwrap_err().code(), Config);
}
