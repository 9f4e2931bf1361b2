//! Which tenant a request is for.

use axum::http::{Request, header};
use sealwax_axum::saml::ErrorCode;
use sealwax_axum::tenants::{TenantSettings, Tenants, TenantsBuilder};

use super::saas::*;
use crate::support::{Browser, Reply, minutes};

fn browser(saas: &Saas) -> Browser {
    Browser { app: saas.app.clone(), cookies: Default::default() }
}

async fn at_host(saas: &Saas, hosts: &[&str], path: &str) -> Reply {
    browser(saas).send(hosts.iter().fold(Request::get(path), |it, host| it.header(header::HOST, *host)), "").await
}

#[tokio::test]
async fn a_host_selects_in_any_spelling_and_no_url_comes_from_it() {
    let saas = Saas::new(BY_HOST);
    saas.set("acme", &customer(usual())).await;
    for host in
        ["acme.example.com", "ACME.Example.COM", "acme.example.com:8443", "acme.example.com.", "acme.example.com.:1"]
    {
        assert_eq!(at_host(&saas, &[host], "/").await.body, "acme");
        let request = at_host(&saas, &[host], "/saml/login").await.message();
        let xml = request.unverified_document().as_str();
        assert!(xml.contains("=\"https://acme.example.com/saml/acs\""), "{xml}");
        assert!(xml.contains(">https://acme.example.com/saml/metadata<"), "{xml}");
    }
    assert_eq!(saas.look_ups(), 1);
}

#[tokio::test]
async fn a_host_that_is_no_name_never_reaches_the_look_up() {
    let saas = Saas::new(BY_HOST);
    let long = format!("{}.example.com", "a".repeat(64));
    let names = ["", "a.acme", "-acme", "acme-", "ac_me", "%61cme", "x@acme", "acme'--", "a cme", "acme\t"];
    for host in names.map(|name| format!("{name}.example.com")).iter().chain([&long]) {
        at_host(&saas, &[host], "/who").await.assert_refused(404, ErrorCode::Destination);
    }
    at_host(&saas, &["acme.example.com", "evil.example.com"], "/who").await.assert_refused(404, ErrorCode::Destination);
    let absolute = at_host(&saas, &["evil.example.com"], "https://acme.example.com/who").await;
    absolute.assert_refused(404, ErrorCode::Destination);
    assert!(saas.tenants.get("Acme").await.unwrap().is_none() && saas.tenants.reload("../x").await.unwrap().is_none());
    assert_eq!(saas.look_ups(), 0);
    assert!(Tenants::is_valid_name(&"a".repeat(63)) && Tenants::is_valid_name("3m-x") && !Tenants::is_valid_name("A"));
}

#[tokio::test]
async fn a_path_has_one_spelling_of_each_name_and_the_host_plays_no_part() {
    let saas = Saas::new(BY_PATH);
    saas.set("acme", &customer(usual())).await;
    assert_eq!(at_host(&saas, &["anything.test"], "/t/acme").await.body, "acme");
    for name in
        ["ACME", "%61cme", "acme%2F", "acme;x", "acme.", ".", "..", "", "acme/../b", "acme/%2E%2e/b", "acme/..%5Cb"]
    {
        browser(&saas).get(&format!("/t/{name}/who")).await.assert_refused(404, ErrorCode::Destination);
    }
    assert_eq!(saas.look_ups(), 1);
}

#[tokio::test]
async fn outside_the_pattern_pages_are_served_without_a_tenant_or_a_user() {
    for (pattern, hosts) in
        [(BY_HOST, &["example.com", "acmeexample.com", "acme.example.com.evil.test"][..]), (BY_PATH, &["x"])]
    {
        let saas = Saas::new(pattern);
        for host in hosts {
            let open = at_host(&saas, &[host], "/who").await;
            assert_eq!((open.status.as_u16(), open.body.as_str()), (200, ""));
            at_host(&saas, &[host], "/name").await.assert_refused(404, ErrorCode::Destination);
        }
        assert_eq!(saas.look_ups(), 0);
    }
    for path in ["/", "/saml/login", "/saml/metadata", "/saml/finish", "/saml/slo"] {
        at_host(&Saas::new(BY_HOST), &[], path).await.assert_refused(404, ErrorCode::Destination);
    }
}

#[tokio::test]
async fn an_unknown_and_a_removed_tenant_look_alike() {
    let saas = Saas::new(BY_PATH);
    saas.set("gone", &customer(usual())).await;
    let mut surfer = saas.admitted("gone", &saas.alice()).await;
    saas.save("gone", None);
    saas.clock.advance(REFRESH);
    for path in ["", "/who", "/saml/metadata", "/saml/login", "/saml/acs", "/missing"] {
        let mut seen = Vec::new();
        for name in ["gone", "none"] {
            let reply = surfer.get(name, path).await;
            reply.assert_refused(404, ErrorCode::Destination);
            seen.push((reply.body.replace(reply.refusal.unwrap().reference(), ""), reply.headers));
        }
        assert_eq!(seen[0], seen[1]);
    }
}

#[tokio::test]
async fn our_metadata_is_served_before_there_is_a_provider() {
    let saas = Saas::new(BY_PATH);
    let tenant = saas.set("acme", &TenantSettings::new().unwrap()).await;
    assert_eq!(
        [tenant.url(), tenant.entity_id(), tenant.acs_url(), &tenant.logout_url(), &tenant.login_url("/a?b")],
        ["", "/saml/metadata", "/saml/acs", "/saml/logout", "/saml/login?return_to=%2Fa%3Fb"]
            .map(|it| saas.url("acme", it))
    );
    let xml = saas.surfer().get("acme", "/saml/metadata").await.body;
    assert!([tenant.entity_id(), tenant.acs_url(), "/t/acme/saml/slo"].iter().all(|it| xml.contains(it)), "{xml}");
    saas.surfer().get("acme", "/saml/login").await.assert_refused(500, ErrorCode::Config);
    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::Issuer);
    assert_eq!(tenant.identity_provider().await.unwrap_err().code(), ErrorCode::Config);
}

#[tokio::test]
async fn a_login_comes_back_to_its_page_or_the_tenants_home() {
    for (pattern, home, expected) in [(BY_HOST, "/", "/"), (BY_PATH, "/", "/t/acme"), (BY_PATH, "/in", "/t/acme/in")] {
        let saas = Saas::with(pattern, |builder| builder.with_home(home));
        saas.set("acme", &customer(usual())).await;
        assert_eq!(saas.surfer().log_in("acme", &saas.alice()).await.location(), expected);
    }
    let saas = Saas::new(BY_PATH);
    saas.set("acme", &customer(usual())).await;
    let reply = saas.surfer().get("acme", "/name?x").await;
    assert_eq!(reply.location(), "/t/acme/saml/login?return_to=%2Ft%2Facme%2Fname%3Fx");
}

#[test]
fn settings_that_would_fail_for_every_tenant_fail_at_the_start() {
    let builder = |pattern| Tenants::builder(pattern, |_| async { Ok::<_, String>(None) });
    let patterns = [
        "https://example.com",
        "{tenant}.example.com",
        "ftp://{tenant}.example.com",
        "https://{tenant}",
        "https://{tenant}example.com",
        "https://a.{tenant}.example.com",
        "https://{tenant}.example.com/app",
        "https://{tenant}.example.com/{tenant}",
        "https://example.com/t{tenant}",
        "https://example.com/{tenant}/app",
        "https://example.com/{x}/{tenant}",
        "https://example.com/../{tenant}",
        "https://example.com/?t=/{tenant}",
    ];
    let edits: [fn(TenantsBuilder) -> TenantsBuilder; 8] = [
        |it| it.with_capacity(0),
        |it| it.with_share(0),
        |it| it.with_pending_limit(0),
        |it| it.with_timeout(minutes(0)),
        |it| it.with_refresh(minutes(0)),
        |it| it.with_refresh(minutes(31)),
        |it| it.with_home("https://example.com/"),
        |it| it.with_home("//evil.test"),
    ];
    for wrong in patterns.map(builder).into_iter().chain(edits.map(|edit| edit(builder(BY_HOST)))) {
        let described = format!("{wrong:?}");
        assert_eq!(wrong.build().map(drop).map_err(|fault| fault.code()), Err(ErrorCode::Config), "{described}");
    }
    for pattern in ["http://{tenant}.localhost:3000/", "https://example.com/{tenant}", "https://{tenant}.Example.com"] {
        builder(pattern).build().unwrap();
    }
}
