//! What one tenant can make us keep.

use sealwax_axum::Store;
use sealwax_axum::saml::ErrorCode;
use sealwax_axum::tenants::Provider;

use super::saas::*;
use crate::support::{IDP, minutes};
use crate::written::Written;

#[tokio::test]
async fn a_tenant_that_invents_users_fills_only_its_own_share_and_can_still_log_out() {
    let saas = Saas::on(BY_HOST, Store::memory(12), |builder| builder.with_share(3));
    let mut settings = customer(usual());
    saas.set("evil", &settings).await;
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

    // Nor does ending its own sessions give it a new share.
    saas.clock.advance(minutes(71));
    for expected in [None, Some(ErrorCode::Limit)] {
        settings = settings.ending_sessions();
        saas.set("evil", &settings).await;
        assert_eq!(saas.try_login("evil", &saas.alice()).await.refusal.map(|it| it.error().code()), expected);
    }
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
    let classes = customer(usual().requiring_authn_classes(["x".repeat(70_000)]));
    let faults = [
        classes.encode().map(drop),
        usual().with_max_assertion_age(minutes(61)).map(drop),
        usual().with_max_assertion_age(minutes(0)).map(drop),
        usual().with_clock_skew(minutes(6)).map(drop),
        Provider::from_url(&"x".repeat(3000), IDP).map(drop),
        Provider::from_url("https://idp.example.org", " ").map(drop),
    ];
    assert_eq!(faults.map(|fault| fault.map_err(|it| it.code())), [Err(ErrorCode::Config); 6]);
}
