//! The serialized form of a tenant's settings.

use sealwax_axum::saml::*;
use sealwax_axum::tenants::{Provider, TenantSettings};
use serde_json::Value;

use super::saas::*;
use crate::support::{IDP, minutes};
use crate::written::{MFA, Written};

const GIVEN: &str = include_str!("../../stored/tenant-given-v1.json");
const FETCHED: &str = include_str!("../../stored/tenant-fetched-v1.json");

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn each_sample_is_read_and_written_unchanged() {
    for sample in [GIVEN, FETCHED] {
        let settings = TenantSettings::decode(sample).unwrap();
        assert_eq!(json(&settings.encode().unwrap()), json(sample));
        assert_eq!(
            serde_json::from_value::<TenantSettings>(serde_json::to_value(&settings).unwrap()).unwrap(),
            settings
        );
    }
}

#[test]
fn the_sample_with_every_opt_in_means_what_it_meant() {
    let provider = Provider::from_url("https://idp.example.org/metadata?secret=1", IDP).unwrap();
    let provider = (provider.allowing([Allow::Sha1, Allow::NoBearerExpiry]).allowing_unsolicited())
        .with_clock_skew(minutes(2))
        .and_then(|it| it.with_max_assertion_age(minutes(15)))
        .unwrap()
        .banning(["aes128-cbc".parse().unwrap(); 2])
        .enforcing_certificate_dates()
        .requiring_signature_on(SignedPart::Both)
        .requiring_encryption()
        .requiring_fresh_authentication()
        .requiring_authn_classes([MFA, "dropped"])
        .requiring_authn_classes([MFA, "never added"])
        .with_profile_names(ProfileField::Groups, ["replaced"])
        .with_profile_names(ProfileField::Groups, ["teams"])
        .with_binding(Binding::SimpleSign)
        .with_name_id_policy(uris::NAME_ID_PERSISTENT, true);
    let settings = TenantSettings::decode(FETCHED).unwrap();
    assert_eq!(settings.provider(), Some(provider));
    assert_eq!(settings.email_domains().unwrap(), ["example.org"]);
}

#[tokio::test]
async fn the_sample_with_keys_logs_in_or_names_the_missing_feature() {
    let saas = Saas::new(BY_HOST);
    saas.database.lock().unwrap().rows.insert("acme".into(), GIVEN.into());
    if cfg!(feature = "encryption") {
        assert_eq!(saas.admitted("acme", &Written::at(saas.clock.now())).await.who("acme").await, "alice@acme");
    } else {
        saas.surfer().get("acme", "/").await.assert_refused(500, ErrorCode::Config);
    }
}

#[test]
fn a_later_version_an_unknown_field_or_a_value_out_of_bounds_is_refused() {
    let edits = [
        ("\"v1\"", "\"v2\""),
        ("\"epoch\"", "\"requires_more\": true, \"epoch\""),
        ("\"entity_id\"", "\"requires_more\": true, \"entity_id\""),
        ("\"allows\"", "\"requires_more\": true, \"allows\""),
        ("\"sha1\"", "\"md5\""),
        ("\"both\"", "\"neither\""),
        ("900", "86400"),
        ("120", "86400"),
        ("\"example.org\"", "\"*\""),
        ("\"id\": \"", "\"id\": \"acme"),
    ];
    for (from, to) in edits {
        let damaged = FETCHED.replace(from, to);
        assert_eq!(TenantSettings::decode(&damaged).unwrap_err().code(), ErrorCode::Config, "{to}");
        assert!(serde_json::from_str::<TenantSettings>(&damaged).is_err(), "{to}");
    }
}

#[test]
fn neither_debug_nor_an_error_shows_a_secret() {
    let key = json(GIVEN)["v1"]["signing_key"]["key"].as_str().unwrap().to_owned();
    let misplaced = GIVEN.replace("\"epoch\": 1", &format!("\"epoch\": \"{key}\""));
    let (given, fetched) = (TenantSettings::decode(GIVEN).unwrap(), TenantSettings::decode(FETCHED).unwrap());
    let fault = TenantSettings::decode(&misplaced).unwrap_err();
    let shown = format!("{given:?} {fetched:?} {:?} {fault:?}", fetched.provider());
    assert!(!shown.contains(&key[..20]) && !shown.contains("secret") && shown.contains(given.id()), "{shown}");
}
