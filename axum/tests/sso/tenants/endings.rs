//! What has ended stays ended, whatever was on its way.

use std::time::Duration;

use sealwax_axum::saml::{ErrorCode, Timestamp};

use super::saas::*;
use crate::support::{IDP, OTHER, minutes};
use crate::written::{MFA, Written};

#[tokio::test]
async fn two_endings_from_the_same_row_are_two() {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual()));
    saas.set("acme", &settings.clone().ending_sessions()).await;
    let thief = saas.admitted("acme", &saas.alice()).await;
    saas.set("acme", &settings.ending_sessions()).await;
    assert_eq!(thief.who("acme").await, "");
}

#[tokio::test]
async fn an_unsolicited_response_from_before_an_ending_starts_no_session() {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual()).ending_sessions());
    let (now, stored) = (saas.clock.now(), serde_json::to_value(&settings).unwrap());
    let stamp = stored["v1"]["ended_at"].as_i64().unwrap();
    assert!((0..600).contains(&(Timestamp::now().unix_seconds() - stamp)));
    // The node's clock is not the system's.
    let moved = stored.to_string().replace(&format!(":{stamp}"), &format!(":{}", now.unix_seconds()));
    saas.set("acme", &serde_json::from_str(&moved).unwrap()).await;
    let earlier = Written::at(now.saturating_sub(Duration::from_secs(1)));
    saas.try_login("acme", &earlier).await.assert_refused(400, ErrorCode::Expired);
    saas.surfer().log_in("acme", &earlier).await.location();
    saas.admitted("acme", &saas.alice()).await;
}

#[tokio::test]
async fn a_removal_ends_logins_on_their_way_at_a_name_that_had_none() {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual()));
    saas.save("acme", Some(&settings));
    let (behind, mut pending) = (saas.another_node(|builder| builder), saas.surfer());
    let answer = pending.at(&behind).ask("acme", &saas.alice()).await;
    saas.save("acme", None);
    assert!(saas.tenants.reload("acme").await.unwrap().is_none());
    let mut late = behind.admitted("acme", &saas.alice()).await;
    saas.clock.advance(minutes(2));
    saas.set("acme", &settings).await;
    assert_eq!(late.at(&saas).who("acme").await, "");
    pending.at(&saas).arrive("acme", &answer).await.assert_refused(400, ErrorCode::InResponseTo);
}

#[tokio::test]
async fn a_node_that_is_many_changes_behind_revives_nothing() {
    let (saas, mut settings) = (Saas::new(BY_HOST), customer(usual()));
    saas.set("acme", &settings).await;
    let behind = saas.another_node(|builder| builder);
    behind.admitted("acme", &saas.alice()).await;
    for _ in 0..10 {
        settings = settings.ending_sessions();
        saas.set("acme", &settings).await;
    }
    let surfer = saas.admitted("acme", &saas.alice()).await;
    behind.admitted("acme", &saas.alice()).await;
    assert_eq!(surfer.who("acme").await, "alice@acme");
    saas.save("acme", None);
    saas.tenants.reload("acme").await.unwrap();
    saas.clock.advance(minutes(60));
    saas.set("acme", &settings).await;
    assert_eq!(surfer.who("acme").await, "");
}

#[tokio::test]
async fn a_login_that_failed_a_demand_is_gone_from_the_store() {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual()).with_share(1));
    saas.set("acme", &settings).await;
    let surfer = saas.admitted("acme", &Written { email: "a@old.example", ..saas.alice() }).await;
    saas.set("acme", &settings.with_email_domains(["new.example"]).unwrap()).await;
    assert_eq!(surfer.who("acme").await, "");
    saas.admitted("acme", &Written { email: "a@new.example", ..saas.alice() }).await;
}

#[test]
fn an_upload_keeps_the_demands_and_only_the_same_provider_keeps_its_opt_ins() {
    let upload =
        |id| customer(usual().requiring_authn_classes([MFA])).with_metadata_of(provider(id, "other")).provider();
    assert_eq!(upload(IDP), Some(provider(IDP, "other").allowing_unsolicited().requiring_authn_classes([MFA])));
    assert_eq!(upload(OTHER), Some(provider(OTHER, "other").requiring_authn_classes([MFA])));
}

#[cfg(feature = "tokens")]
#[tokio::test]
async fn a_guard_on_a_tenant_is_not_met_by_another_with_the_same_issuer() {
    let mut saas = Saas::new(BY_HOST);
    let page = axum::routing::get(async || "all customers").route_layer(sealwax_axum::Guard::tenant("staff"));
    saas.app = saas.tenants.attach(axum::Router::new().route("/staff", page));
    for name in ["staff", "evil"] {
        saas.set(name, &customer(usual())).await;
    }
    saas.admitted("evil", &saas.alice()).await.get("evil", "/staff").await.assert_refused(403, ErrorCode::Forbidden);
    assert_eq!(saas.admitted("staff", &saas.alice()).await.get("staff", "/staff").await.body, "all customers");
}
