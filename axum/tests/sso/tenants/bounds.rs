//! What one tenant can make us keep.

use sealwax_axum::Store;
use sealwax_axum::saml::{ErrorCode, ProfileField};
use sealwax_axum::tenants::Provider;

use super::saas::*;
use crate::support::{IDP, minutes};
use crate::written::Written;

#[tokio::test]
async fn a_tenant_that_invents_users_fills_only_its_own_share_and_can_still_log_out() {
    let saas = Saas::on(BY_HOST, Store::memory(12), |builder| builder.with_share(3));
    saas.set("evil", &customer(usual())).await;
    saas.set("acme", &customer(usual()).with_share(5)).await;
    let mut first = saas.admitted("evil", &saas.alice()).await;
    for (name, room) in [("evil", 2), ("acme", 5)] {
        for number in 0..20 {
            let reply = saas.try_login(name, &Written { name: &number.to_string(), ..saas.alice() }).await;
            assert_eq!(reply.refusal.map(|it| it.error().code()), (number >= room).then_some(ErrorCode::Limit));
        }
    }
    assert!(first.clone().leave("evil").await.message().is_logout_request());
    assert_eq!(first.get("evil", "/who").await.body, "");
}

#[tokio::test]
async fn ending_sessions_makes_room_but_a_name_never_has_over_three_shares() {
    for is_made_anew in [false, true] {
        let (saas, mut settings) = (Saas::with(BY_HOST, |builder| builder.with_share(2)), customer(usual()));
        for room in [2, 2, 2, 0, 0] {
            settings = if is_made_anew { customer(usual()) } else { settings.ending_sessions() };
            saas.set("evil", &settings).await;
            for number in 0..5 {
                let reply = saas.try_login("evil", &Written { name: &number.to_string(), ..saas.alice() }).await;
                assert_eq!(reply.refusal.map(|it| it.error().code()), (number >= room).then_some(ErrorCode::Limit));
            }
        }
    }
}

#[tokio::test]
async fn visitors_sessions_take_nothing_of_the_share_and_make_room_for_each_other() {
    let saas = Saas::with(BY_HOST, |builder| builder.with_share(2).with_pending_limit(3));
    saas.set("acme", &customer(usual())).await;
    let (alice, mut first) = (saas.admitted("acme", &saas.alice()).await, saas.surfer());
    first.get("acme", "/count").await;
    for _ in 0..5 {
        saas.clock.advance(minutes(1));
        assert_eq!(saas.surfer().get("acme", "/count").await.body, "1");
    }
    saas.admitted("acme", &saas.alice()).await;
    assert_eq!([alice.who("acme").await, first.get("acme", "/count").await.body], ["alice@acme", "1"]);
}

#[tokio::test]
async fn a_flood_of_requests_at_one_tenant_drops_only_its_own() {
    let saas = Saas::with(BY_HOST, |builder| builder.with_pending_limit(2));
    let (mut surfer, mut answers) = (saas.surfer(), Vec::new());
    for name in ["acme", "busy"] {
        saas.set(name, &customer(usual())).await;
        answers.push(surfer.ask(name, &saas.alice()).await);
    }
    for _ in 0..2 {
        saas.clock.advance(minutes(1));
        saas.surfer().get("busy", "/saml/login").await.location();
    }
    surfer.arrive("acme", &answers[0]).await.location();
    surfer.arrive("busy", &answers[1]).await.assert_refused(400, ErrorCode::InResponseTo);
}

#[test]
fn metadata_with_too_many_keys_endpoints_or_bytes_is_refused() {
    let xml = metadata(IDP, "idp");
    let repeated = |start: &str, end: &str, count| {
        let part = &xml[xml.find(start).unwrap()..xml.find(end).unwrap()];
        // A repeated key counts once, so each copy gets another digit in its modulus.
        let distinct = |digit: char| match part.find("<X509Certificate>") {
            Some(start) => format!("{}{digit}{}", &part[..start + 400], &part[start + 401..]),
            None => part.into(),
        };
        xml.replace(part, &('A'..).take(count).map(distinct).collect::<String>())
    };
    let long_url = xml.replace("/sso'", &format!("/{}'", "a".repeat(70_000)));
    let padded = xml.replace("</EntitiesDescriptor>", &format!("<!--{}--></EntitiesDescriptor>", " ".repeat(1 << 20)));
    let (keys, endpoints) = (("<KeyDescriptor", "<SingleLogout"), ("<SingleSignOn", "</IDPSSO"));
    for wrong in [repeated(keys.0, keys.1, 17), repeated(endpoints.0, endpoints.1, 32), long_url, padded] {
        assert_eq!(Provider::from_metadata(wrong).map(drop).map_err(|fault| fault.code()), Err(ErrorCode::Limit));
    }
    for right in [repeated(keys.0, keys.1, 16), repeated(endpoints.0, endpoints.1, 31)] {
        assert_eq!(Provider::from_metadata(right).unwrap().entity_id(), IDP);
    }
}

#[test]
fn other_settings_are_bounded_too() {
    let domains = (0..10_000).map(|number| format!("d{number}.example.org"));
    assert_eq!(customer(usual()).with_email_domains(domains).unwrap_err().code(), ErrorCode::Limit);
    let classes = customer(usual().requiring_authn_classes(["x".repeat(1025)]));
    let faults = [
        classes.encode().map(drop),
        customer(usual().with_profile_names(ProfileField::Email, ["mail"; 17])).encode().map(drop),
        customer(usual()).with_share(0).encode().map(drop),
        Provider::from_url("not a url", IDP).map(drop),
        usual().with_max_assertion_age(minutes(61)).map(drop),
        usual().with_max_assertion_age(minutes(0)).map(drop),
        usual().with_clock_skew(minutes(6)).map(drop),
        Provider::from_url(&"x".repeat(3000), IDP).map(drop),
        Provider::from_url("https://idp.example.org", " ").map(drop),
    ];
    assert_eq!(faults.map(|fault| fault.map_err(|it| it.code())), [Err(ErrorCode::Config); 9]);
}
