//! Tenants come, change and go.

use std::time::Duration;

use sealwax_axum::saml::ErrorCode;
use sealwax_axum::tenants::TenantSettings;

use super::saas::*;
use crate::support::{IDP, OTHER, minutes};
use crate::written::{MFA, Written};

const SECOND: Duration = Duration::from_secs(1);

async fn with_alice() -> (Saas, TenantSettings, Surfer) {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual()));
    saas.set("acme", &settings).await;
    let surfer = saas.admitted("acme", &saas.alice()).await;
    (saas, settings, surfer)
}

#[tokio::test]
async fn adding_and_removing_hold_on_another_node_after_the_stated_time() {
    let saas = Saas::new(BY_HOST);
    let other = saas.another_node(|builder| builder);
    let mut surfer = other.surfer();
    surfer.get("acme", "/").await.assert_refused(404, ErrorCode::Destination);
    saas.set("acme", &customer(usual())).await;
    saas.clock.advance(REFRESH);
    surfer.log_in("acme", &saas.alice()).await;
    assert_eq!(surfer.at(&saas).who("acme").await, "alice@acme");

    saas.save("acme", None);
    assert!(saas.tenants.reload("acme").await.unwrap().is_none());
    surfer.get("acme", "/who").await.assert_refused(404, ErrorCode::Destination);
    saas.clock.advance(REFRESH - SECOND);
    assert_eq!(surfer.at(&other).who("acme").await, "alice@acme");
    saas.clock.advance(SECOND);
    surfer.get("acme", "/who").await.assert_refused(404, ErrorCode::Destination);
}

#[tokio::test]
async fn a_new_customer_of_the_same_name_inherits_nothing_though_no_node_saw_the_removal() {
    let (saas, _, mut surfer) = with_alice().await;
    let (account, used) = (surfer.get("acme", "/account").await.body, saas.form("acme", &saas.alice()));
    surfer.get("acme", "/count").await;
    let (mut late, mut pending) = (saas.surfer(), saas.surfer());
    let (ticket, answer) = (late.post_answer("acme", &used).await, pending.ask("acme", &saas.alice()).await);

    saas.set("acme", &customer(usual())).await;
    assert_eq!([surfer.who("acme").await, surfer.get("acme", "/count").await.body], ["", "1"]);
    late.finish("acme", &ticket).await.assert_refused(400, ErrorCode::Replay);
    pending.arrive("acme", &answer).await.assert_refused(400, ErrorCode::InResponseTo);
    late.arrive("acme", &used).await.assert_refused(400, ErrorCode::Replay);
    surfer.log_in("acme", &saas.alice()).await;
    assert_ne!(surfer.get("acme", "/account").await.body, account);
}

#[tokio::test]
async fn sessions_stay_ended_when_the_very_same_settings_come_back() {
    let (saas, settings, mut surfer) = with_alice().await;
    let account = surfer.get("acme", "/account").await.body;
    for replacement in [None, Some(customer(usual())), Some(settings.clone().without_provider())] {
        saas.save("acme", replacement.as_ref());
        // A node that never knew the tenant is the only one to see the change.
        saas.another_node(|builder| builder).tenants.get("acme").await.unwrap();
        saas.save("acme", Some(&settings));
        saas.clock.advance(REFRESH);
        for _ in 0..9 {
            assert_eq!(surfer.who("acme").await, "");
            assert_eq!(surfer.clone().at(&saas.another_node(|builder| builder)).who("acme").await, "");
            saas.clock.advance(minutes(75));
        }
        surfer.log_in("acme", &saas.alice()).await;
        assert_eq!(surfer.get("acme", "/account").await.body, account);
    }
}

#[tokio::test]
async fn a_removal_outlasts_sessions_that_were_made_under_a_longer_lifetime() {
    let (saas, settings, surfer) = with_alice().await;
    saas.save("acme", None);
    saas.another_node(|builder| builder.with_session_lifetime(minutes(1))).tenants.get("acme").await.unwrap();
    saas.clock.advance(minutes(7 * 60));
    saas.save("acme", Some(&settings));
    assert_eq!(surfer.who("acme").await, "");
}

#[tokio::test]
async fn a_session_of_a_later_term_lasts_its_whole_life_on_every_node() {
    let (saas, settings, _) = with_alice().await;
    saas.set("acme", &settings.ending_sessions()).await;
    saas.clock.advance(minutes(10 * 60) - SECOND);
    let mut surfer = saas.surfer();
    let answer = surfer.ask("acme", &saas.alice()).await;
    saas.clock.advance(minutes(1));
    surfer.at(&saas.another_node(|builder| builder)).arrive("acme", &answer).await.location();
    saas.clock.advance(minutes(8 * 60) - SECOND);
    assert_eq!(surfer.at(&saas).who("acme").await, "alice@acme");
}

#[tokio::test]
async fn a_new_key_keeps_sessions_requests_and_accounts_and_the_old_one_is_refused() {
    let (saas, settings, mut surfer) = with_alice().await;
    let (account, mut next) = (surfer.get("acme", "/account").await.body, saas.surfer());
    let answer = next.ask("acme", &Written { key: "other", ..saas.alice() }).await;
    let renewed = settings.provider().unwrap().renewed_from(provider(IDP, "other")).unwrap();
    saas.set("acme", &settings.with_provider(renewed)).await;

    assert_eq!(surfer.who("acme").await, "alice@acme");
    next.arrive("acme", &answer).await;
    assert_eq!(next.get("acme", "/account").await.body, account);
    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::UntrustedSignature);
    saas.admitted("acme", &Written { key: "other", ..saas.alice() }).await;
    assert_eq!(usual().renewed_from(provider(OTHER, "idp")).unwrap_err().code(), ErrorCode::Issuer);
}

#[tokio::test]
async fn another_provider_inherits_no_session_or_account_and_going_back_revives_none() {
    let (saas, settings, mut surfer) = with_alice().await;
    let account = surfer.get("acme", "/account").await.body;
    let replaced = settings.with_provider(provider(OTHER, "idp").allowing_unsolicited());
    // No node sees the provider in between.
    saas.set("acme", &replaced.clone().with_provider(usual())).await;
    assert_eq!(surfer.who("acme").await, "");
    assert_eq!(saas.admitted("acme", &saas.alice()).await.get("acme", "/account").await.body, account);

    saas.set("acme", &replaced).await;
    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::Issuer);
    let mut namesake = saas.admitted("acme", &Written { issuer: OTHER, ..saas.alice() }).await;
    assert_ne!(namesake.get("acme", "/account").await.body, account);
}

#[tokio::test]
async fn a_new_demand_holds_for_earlier_sessions_and_ending_them_ends_all() {
    let edits: [fn(TenantSettings) -> TenantSettings; 3] = [
        |it| it.with_provider(usual().requiring_authn_classes([MFA])),
        |it| it.with_email_domains(["example.org"]).unwrap(),
        TenantSettings::ending_sessions,
    ];
    for (edit, survivor) in edits.into_iter().zip(["alice@acme", "alice@acme", ""]) {
        let (saas, settings, weak) = with_alice().await;
        let strong = saas.admitted("acme", &Written { class: MFA, email: "a@example.org", ..saas.alice() }).await;
        saas.set("acme", &edit(settings)).await;
        assert_eq!([weak.who("acme").await, strong.who("acme").await], ["", survivor]);
    }
}

#[tokio::test]
async fn widening_the_age_and_skew_does_not_make_a_used_response_new() {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual().with_clock_skew(minutes(5)).unwrap()));
    saas.set("acme", &settings).await;
    let written =
        Written { issued_at: saas.clock.now().saturating_add(minutes(5)), lifetime: minutes(600), ..saas.alice() };
    let form = saas.form("acme", &written);
    saas.surfer().arrive("acme", &form).await.location();
    let widest = settings.provider().unwrap().with_max_assertion_age(minutes(60)).unwrap();
    saas.set("acme", &settings.with_provider(widest)).await;
    saas.clock.advance(minutes(70) - SECOND);
    saas.surfer().arrive("acme", &form).await.assert_refused(400, ErrorCode::Replay);
    saas.clock.advance(SECOND);
    saas.surfer().arrive("acme", &form).await.assert_refused(400, ErrorCode::Expired);
}

#[tokio::test]
async fn a_providers_logout_still_overtakes_its_assertion_after_sessions_were_ended() {
    let (saas, settings, _) = with_alice().await;
    let overtaken = saas.form("acme", &saas.alice());
    assert_eq!(saas.log_out("acme", &saas.alice()).await.unwrap(), "Success");
    saas.set("acme", &settings.ending_sessions()).await;
    saas.surfer().arrive("acme", &overtaken).await.assert_refused(400, ErrorCode::Expired);
}

#[tokio::test]
async fn a_logout_on_a_node_that_is_behind_ends_a_session_of_the_next_term() {
    for by_provider in [false, true] {
        let (behind, settings, _) = with_alice().await;
        let ahead = behind.another_node(|builder| builder);
        ahead.set("acme", &settings.ending_sessions()).await;
        let surfer = ahead.admitted("acme", &ahead.alice()).await;
        match by_provider {
            true => assert_eq!(behind.log_out("acme", &ahead.alice()).await.unwrap(), "Success"),
            false => assert!(surfer.clone().at(&behind).leave("acme").await.message().is_logout_request()),
        }
        assert_eq!(surfer.who("acme").await, "");
    }
}
