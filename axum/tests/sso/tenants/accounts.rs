//! Account keys and email domains.

use std::collections::BTreeSet;

use axum::{Router, routing::get};
use sealwax_axum::User;
use sealwax_axum::saml::{ErrorCode, ProfileField, uris};
use sealwax_axum::tenants::{TenantSettings, email_domain};

use super::saas::*;
use crate::support::{IDP, World, claims};
use crate::written::Written;

async fn account(saas: &Saas, tenant: &str, name: &str, qualifiers: &str) -> String {
    saas.admitted(tenant, &Written { name, qualifiers, ..saas.alice() }).await.get(tenant, "/account").await.body
}

#[tokio::test]
async fn an_account_key_is_fixed_for_good() {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual()));
    let stored = settings.encode().unwrap().replace(settings.id(), &"0".repeat(32));
    saas.set("acme", &TenantSettings::decode(&stored).unwrap()).await;
    // printf 7:account4:acme32:%032d23:https://idp.example.org0:0:0:5:alice 0 | sha256sum
    assert_eq!(
        account(&saas, "acme", "alice", "").await,
        "v1:f72906bba41090dc5ab9acf330249ea737efb6b9fa9a5a95d874d22ac7327032"
    );

    let world = World::new();
    let mut browser = world.logged_in(&claims("alice")).await;
    browser.app =
        world.sso.attach(Router::new().route("/", get(async |it: User| it.account_key().unwrap().to_owned())));
    // printf 7:account0:0:23:https://idp.example.org0:0:0:5:alice | sha256sum
    assert_eq!(browser.get("/").await.body, "v1:b34b75a1f0aad8c5815bd770ae2e979e7799574a27f448703cd49400838a6762");
}

#[tokio::test]
async fn an_account_key_differs_for_each_tenant_and_name_and_not_for_a_default_that_is_spelled_out() {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual()));
    saas.set("acme", &settings).await;
    saas.set("copy", &settings).await;
    let (persistent, own) = (format!("Format='{}'", uris::NAME_ID_PERSISTENT), saas.url("acme", "/saml/metadata"));
    let mut keys = BTreeSet::from([account(&saas, "copy", "alice", "").await]);
    for name in ["alice", "Alice", "alice "] {
        assert!(keys.insert(account(&saas, "acme", name, "").await));
    }
    for qualifiers in [&persistent, "NameQualifier='a'", "SPNameQualifier='a'"] {
        assert!(keys.insert(account(&saas, "acme", "alice", qualifiers).await));
    }
    let defaults = format!("Format='{}' NameQualifier='{IDP}' SPNameQualifier='{own}'", uris::NAME_ID_UNSPECIFIED);
    assert_eq!(account(&saas, "acme", "alice", &defaults).await, account(&saas, "acme", "alice", "").await);
}

#[tokio::test]
async fn a_transient_blank_or_missing_name_has_no_account_key() {
    let saas = Saas::new(BY_HOST);
    saas.set("acme", &customer(usual())).await;
    let transient = format!("Format='{}'", uris::NAME_ID_TRANSIENT);
    let shibboleth = "Format='urn:mace:shibboleth:1.0:nameIdentifier'";
    for (name, qualifiers) in [("alice", transient.as_str()), ("alice", shibboleth), ("", ""), (" \n", "")] {
        assert_eq!(account(&saas, "acme", name, qualifiers).await, "none");
    }
    let mut nameless = saas.admitted("acme", &Written { has_name: false, ..saas.alice() }).await;
    assert_eq!(nameless.get("acme", "/account").await.body, "none");
}

#[tokio::test]
async fn a_tenant_with_email_domains_admits_only_addresses_at_exactly_those() {
    let saas = Saas::new(BY_HOST);
    let settings = customer(usual()).with_email_domains(["Example.ORG", "kelvin.test"]).unwrap();
    saas.set("acme", &settings).await;
    for email in ["a@example.org", "O'Neil+x@EXAMPLE.org", "zoë@kelvin.test"] {
        let mut surfer = saas.admitted("acme", &Written { email, ..saas.alice() }).await;
        assert_eq!(surfer.get("acme", "/email").await.body, email);
    }
    let wrong = [
        "",
        "example.org",
        "@example.org",
        "a@example.net",
        "a@sub.example.org",
        "a@notexample.org",
        "a@example.org.",
        "a@example.org.evil.test",
        "a@\u{212a}elvin.test",
        "a@victim.test@example.org",
        "a@example.org@victim.test",
        "a%victim.test@example.org",
        "a\u{ff20}victim.test@example.org",
        "=?utf-8?q?a=40victim.test?=@example.org",
        "\"a b\"@example.org",
        "victim,a@example.org",
        "victim\na@example.org",
    ];
    for email in wrong {
        saas.try_login("acme", &Written { email, ..saas.alice() }).await.assert_refused(403, ErrorCode::Forbidden);
    }
    saas.surfer().log_in("acme", &saas.alice()).await.assert_refused(403, ErrorCode::Forbidden);

    saas.set("acme", &settings.clone().with_email_domains([""; 0]).unwrap()).await;
    let reply = saas.try_login("acme", &Written { email: "a@example.org", ..saas.alice() }).await;
    reply.assert_refused(403, ErrorCode::Forbidden);
    saas.set("acme", &settings.without_email_domains()).await;
    saas.admitted("acme", &saas.alice()).await;
}

#[tokio::test]
async fn the_address_that_handlers_see_is_the_one_that_is_checked() {
    let (saas, settings) = (Saas::new(BY_HOST), customer(usual()).with_email_domains(["example.org"]).unwrap());
    saas.set("acme", &settings).await;
    let qualifiers = &format!("Format='{}'", uris::NAME_ID_EMAIL);
    let named = Written { name: "a@example.org", qualifiers, attribute: "boss@victim.test", ..saas.alice() };
    let mut surfer = saas.admitted("acme", &named).await;
    assert_eq!(surfer.get("acme", "/email").await.body, "a@example.org");
    let reply = saas.try_login("acme", &Written { email: "boss@victim.test", ..named }).await;
    reply.assert_refused(403, ErrorCode::Forbidden);

    saas.set("acme", &settings.with_provider(usual().with_profile_names(ProfileField::Email, ["a"]))).await;
    assert_eq!(surfer.who("acme").await, "");
}

#[test]
fn a_domain_is_written_in_ascii_without_patterns() {
    for domain in ["", "*.example.org", ".example.org", "example.org.", "@example.org", "bücher.example", "a b"] {
        assert_eq!(customer(usual()).with_email_domains([domain]).unwrap_err().code(), ErrorCode::Config);
    }
    assert_eq!(email_domain(" a@XN--bcher-kva.example\n").unwrap(), "xn--bcher-kva.example");
}
