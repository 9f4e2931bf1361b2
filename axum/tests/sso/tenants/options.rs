//! Each opt-in, demand and key of a tenant takes effect, and only for it.

use sealwax_axum::saml::*;
use sealwax_axum::tenants::Provider;

use super::saas::*;
use crate::support::{IDP, key, minutes};
use crate::written::{MFA, Written, request_id};

#[tokio::test]
async fn each_setting_changes_the_verdict_on_a_login() {
    let saas = Saas::new(BY_HOST);
    let (alice, now) = (saas.alice(), saas.clock.now());
    let old = Written { issued_at: now.saturating_sub(minutes(11)), lifetime: minutes(60), ..saas.alice() };
    let early = Written { issued_at: now.saturating_add(minutes(2)), ..saas.alice() };
    let (bare, stale) = (Written { indexes: &[], ..saas.alice() }, now.saturating_sub(minutes(60)));
    let stray = Written { request_id: Some("made-up".into()), ..saas.alice() };
    let cases: [(Provider, Provider, &Written<'_>, ErrorCode); 9] = [
        (usual().with_defaults(), usual(), &alice, ErrorCode::InResponseTo),
        (usual(), usual().with_max_assertion_age(minutes(20)).unwrap(), &old, ErrorCode::Expired),
        (usual(), usual().with_clock_skew(minutes(2)).unwrap(), &early, ErrorCode::NotYetValid),
        (usual(), usual().allowing([Allow::StrayInResponseTo]), &stray, ErrorCode::InResponseTo),
        (usual(), usual().allowing([Allow::NoAuthnStatement]), &bare, ErrorCode::Profile),
        (usual().requiring_signature_on(SignedPart::Both), usual(), &alice, ErrorCode::Unsigned),
        (usual().requiring_encryption(), usual(), &alice, ErrorCode::Profile),
        (usual().requiring_authn_classes([MFA]), usual(), &alice, ErrorCode::Profile),
        (
            usual().requiring_fresh_authentication(),
            usual(),
            &Written { authenticated_at: stale, ..saas.alice() },
            ErrorCode::Profile,
        ),
    ];
    for (strict, lenient, written, code) in cases {
        saas.set("strict", &customer(strict)).await;
        saas.set("lenient", &customer(lenient)).await;
        saas.try_login("strict", written).await.assert_refused(400, code);
        saas.admitted("lenient", written).await;
    }

    saas.set("strict", &customer(usual().enforcing_certificate_dates())).await;
    let end = key("idp").public_key().certificate().unwrap().not_after();
    saas.clock.advance(end.saturating_duration_since(now) + minutes(1));
    saas.try_login("strict", &saas.alice()).await.assert_refused(400, ErrorCode::Expired);
    saas.admitted("lenient", &saas.alice()).await;
}

#[tokio::test]
async fn a_tenant_shapes_its_requests_and_cannot_drop_the_applications_demands() {
    let demand = AuthnRequest::new().with_authn_context(RequestedAuthnContext::exact([MFA]));
    let saas = Saas::with(BY_HOST, |builder| builder.with_request(demand));
    let xml = metadata(IDP, "idp").replace(
        "</IDPSSO",
        &format!("<SingleSignOnService Binding='{}' Location='{IDP}/post'/></IDPSSO", Binding::Post.uri()),
    );
    let provider = Provider::from_metadata(xml).unwrap().allowing_unsolicited().with_binding(Binding::Post);
    saas.set("acme", &customer(provider.with_name_id_policy(uris::NAME_ID_PERSISTENT, true))).await;
    let request = saas.surfer().get("acme", "/saml/login").await.message();
    let xml = request.unverified_document().as_str();
    assert!(["/post", uris::NAME_ID_PERSISTENT, MFA].iter().all(|it| xml.contains(it)), "{xml}");
    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::Profile);

    let tenant = saas.set("acme", &customer(usual().with_binding(Binding::Post))).await;
    assert_eq!(tenant.problems().iter().map(Error::code).collect::<Vec<_>>(), [ErrorCode::Config]);
}

#[tokio::test]
async fn given_metadata_that_has_expired_stops_logins_but_not_sessions_or_our_metadata() {
    let saas = Saas::new(BY_HOST);
    let end = format!("validUntil='{}'", saas.clock.now().saturating_add(minutes(5)));
    let provider = Provider::from_metadata(metadata(IDP, "idp").replace("Name='all'", &end)).unwrap();
    saas.set("acme", &customer(provider.allowing_unsolicited())).await;
    let mut surfer = saas.admitted("acme", &Written { email: "a@example.org", ..saas.alice() }).await;
    saas.clock.advance(minutes(6));
    for node in [&saas, &saas.another_node(|builder| builder)] {
        surfer.at(node).get("acme", "/saml/login").await.assert_refused(400, ErrorCode::Expired);
        assert!(node.try_login("acme", &saas.alice()).await.refusal.is_some());
        assert_eq!(surfer.get("acme", "/email").await.body, "a@example.org");
        assert!(surfer.get("acme", "/saml/metadata").await.status.is_success());
        let tenant = node.tenants.get("acme").await.unwrap().unwrap();
        assert_eq!(tenant.problems().iter().map(Error::code).collect::<Vec<_>>(), [ErrorCode::Expired]);
    }
}

#[tokio::test]
async fn metadata_in_utf_16_can_be_stored() {
    let xml = format!("\u{feff}<?xml version='1.0' encoding='UTF-16'?>{}", metadata(IDP, "idp"));
    let provider = Provider::from_metadata(xml.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let tenant = Saas::new(BY_HOST).set("acme", &customer(provider)).await;
    assert_eq!(tenant.identity_provider().await.unwrap().keys(), [key("idp").public_key().clone()]);
}

#[tokio::test]
async fn a_refused_response_comes_with_the_message_and_where_its_login_was_to_lead() {
    let saas = Saas::new(BY_HOST);
    saas.set("acme", &customer(usual())).await;
    let request_id = Some(request_id(&saas.surfer().get("acme", "/saml/login?return_to=/test/1").await.message()));
    for (request_id, return_to) in [(request_id, Some("/test/1")), (None, None)] {
        let reply = saas.try_login("acme", &Written { request_id, key: "other", ..saas.alice() }).await;
        let refusal = reply.refusal.unwrap();
        assert_eq!((refusal.error().code(), refusal.return_to()), (ErrorCode::UntrustedSignature, return_to));
        assert!(refusal.unverified_message().unwrap().unverified_document().as_str().contains("alice"));
        assert!(!format!("{refusal:?}").contains("alice") && !format!("{refusal:?}").contains("/test/1"));
    }
}

#[cfg(feature = "encryption")]
#[tokio::test]
async fn a_tenants_own_keys_sign_and_decrypt_for_it_alone() {
    use sealwax_axum::saml::issuing::{Issuer, RelyingParty};

    let file = |name: &str| std::fs::read(format!("{}/../tests/keys/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let certificate = |name| key(name).public_key().certificate().unwrap().clone();
    let settings = customer(usual()).with_signing_key(file("sp.key"), file("sp.crt")).unwrap();
    let settings = settings.with_decryption_key(file("sp-encryption.key"), file("sp-encryption.crt")).unwrap();
    let (saas, settings) = (Saas::new(BY_HOST), settings.with_next_certificate(&certificate("p384")));
    let mismatch = customer(usual()).with_signing_key(file("sp.key"), file("idp.crt"));
    assert_eq!(mismatch.unwrap_err().code(), ErrorCode::Config);

    for (name, settings, signer) in [("own", settings.clone(), "sp"), ("plain", settings.without_keys(), "p256")] {
        let (tenant, mut surfer, is_own) = (saas.set(name, &settings).await, saas.surfer(), name == "own");
        let xml = surfer.get(name, "/saml/metadata").await.body;
        let published = ["sp", "sp-encryption", "p384", "p256"].map(|it| xml.contains(&certificate(it).to_base64()));
        assert_eq!(published, [is_own, is_own, is_own, !is_own]);

        let acs = Endpoint::new(Binding::Post, tenant.acs_url()).unwrap();
        let party = RelyingParty::new(tenant.entity_id(), acs, [key(signer).public_key().clone()]);
        let encryptor = xenc::Encryptor::new(key("sp-encryption").public_key().clone());
        let party = party.requiring_signed_requests().with_encryption(encryptor);
        let (issuer, now) = (Issuer::new(IDP, &format!("{IDP}/sso")).with_relying_party(party), saas.clock.now());
        let request = issuer.validate_request(&surfer.get(name, "/saml/login").await.message(), now).unwrap();
        let response = issuer.respond(&request, &crate::support::claims("alice"), now, &SystemRandom).unwrap();
        let Delivery::Post(form) = response.sign(&key("idp"), &SystemRandom).unwrap() else { panic!("no form") };
        let refusal = surfer.arrive(name, &form.to_body()).await.refusal;
        assert_eq!(refusal.map(|it| it.error().code()), (!is_own).then_some(ErrorCode::Decryption));
    }
}

#[tokio::test]
async fn without_a_signing_key_logout_is_local() {
    let settings = customer(usual());
    let look_up = move |_| std::future::ready(Ok::<_, Error>(Some(settings.clone())));
    let tenants = sealwax_axum::tenants::Tenants::builder(BY_HOST, look_up).build().unwrap();
    let saas = Saas { app: tenants.attach(axum::Router::new()), ..Saas::new(BY_HOST) };
    let mut surfer = saas.admitted("acme", &Written::at(Timestamp::now())).await;
    surfer.get("acme", "/saml/slo").await.assert_refused(404, ErrorCode::Config);
    assert_eq!(surfer.leave("acme").await.location(), "/");
}
