//! The usual facts about a user, under each provider's names.

use sealwax_saml::issuing::Claims;
use sealwax_saml::*;
use sealwax_tests::saml::*;
use serde_json::{Value, json};

use crate::support::*;

fn login(provider: IdentityProvider, name_id: NameId, attributes: impl IntoIterator<Item = Attribute>) -> Login {
    let (issuer, claims) =
        (issuer_for(relying_party()), attributes.into_iter().fold(Claims::new(name_id), Claims::with_attribute));
    let response = issuer.respond(&issuer.unsolicited(SP).unwrap().with_id(REQUEST_ID), &claims, now(), &SystemRandom);
    log_in_at(&trusting(provider), &carry(&response.unwrap().sign(&key("idp"), &SystemRandom).unwrap()), now()).unwrap()
}

fn profile(names: ProfileNames, name_id: NameId, attributes: impl IntoIterator<Item = Attribute>) -> Value {
    serde_json::to_value(login(provider().with_profile_names(names), name_id, attributes)).unwrap()["profile"].take()
}

#[test]
fn each_providers_usual_names_are_known() {
    let (soap, microsoft) = ("http://schemas.xmlsoap.org/", "http://schemas.microsoft.com/");
    let claims = format!("{soap}ws/2005/05/identity/claims/");
    let person = format!("{claims}emailaddress {claims}givenname {claims}surname");
    let providers = [
        "email firstName lastName displayName groups".into(),
        format!("{person} {microsoft}identity/claims/displayname {microsoft}ws/2008/06/identity/claims/groups"),
        format!("{person} {claims}name {soap}claims/Group"),
        "email first_name last_name name groups".into(),
        "urn:oid:1.2.840.113549.1.9.1 urn:oid:2.5.4.42 urn:oid:2.5.4.4 cn member".into(),
        "urn:oid:0.9.2342.19200300.100.1.3 urn:oid:2.5.4.42 urn:oid:2.5.4.4 urn:oid:2.16.840.1.113730.3.1.241 \
         urn:oid:1.3.6.1.4.1.5923.1.5.1.1"
            .into(),
    ];
    let expected = json!({"email": "e", "given_name": "g", "family_name": "f", "display_name": "d", "groups": ["1", "2"], "groups_link": null});
    for names in providers {
        let names: Vec<_> = names.split(' ').collect();
        let attributes = names.iter().chain(names.last()).zip(["e", "g", "f", "d", "1", "2"]);
        let found = profile(
            ProfileNames::new(),
            NameId::new("a"),
            attributes.map(|(name, value)| Attribute::new(*name, [value])),
        );
        assert_eq!(found, expected, "{names:?}");
    }
}

#[test]
fn a_friendly_name_a_blank_value_and_a_lesser_name_count_for_nothing() {
    let attributes = [
        Attribute::new("urn:other", ["admins"]).with_friendly_name("groups"),
        Attribute::new("cn", ["lesser"]),
        Attribute::new("displayName", [" ", "Alice"]),
        Attribute::new("urn:oid:2.16.840.1.113730.3.1.241", [""]),
    ];
    let found = profile(ProfileNames::new(), NameId::new("a@example.com"), attributes);
    assert_eq!(
        (&found["groups"], &found["display_name"], &found["email"]),
        (&json!([]), &json!("Alice"), &Value::Null)
    );
}

#[test]
fn a_remapped_field_comes_from_nothing_else() {
    let name_id = || NameId::new("id@example.com").with_format(uris::NAME_ID_EMAIL);
    let names = |chosen: &[&str]| ProfileNames::new().with(ProfileField::Email, chosen.iter().copied());
    let attributes = || [Attribute::new("mail", ["usual"]), Attribute::new("work", ["chosen"])];
    assert_eq!(profile(ProfileNames::new(), name_id(), [])["email"], "id@example.com");
    assert_eq!(profile(ProfileNames::new(), name_id(), attributes())["email"], "usual");
    assert_eq!(profile(names(&["missing", "work"]), name_id(), attributes())["email"], "chosen");
    assert_eq!(profile(names(&["missing"]), name_id(), attributes())["email"], Value::Null);
}

#[test]
fn a_link_in_place_of_the_groups_is_reported() {
    let link = Attribute::new("http://schemas.microsoft.com/claims/groups.link", ["https://graph.example/groups"]);
    assert_eq!(profile(ProfileNames::none(), NameId::new("a"), [link.clone()])["groups_link"], Value::Null);
    let found = profile(ProfileNames::new(), NameId::new("a"), [link]);
    assert_eq!((&found["groups"], &found["groups_link"]), (&json!([]), &json!("https://graph.example/groups")));
}

#[test]
fn an_issued_uri_name_gets_the_uri_format_unless_it_has_another() {
    let named = |name| Attribute::new(name, ["x"]);
    let basic = named("urn:a").with_name_format(uris::ATTRIBUTE_BASIC);
    let login = login(
        provider(),
        NameId::new("a"),
        [named("urn:oid:2.5.4.3"), named("https://a/b"), named("a:b"), named("a"), basic],
    );
    let (found, uri) = (login.assertion().attributes().iter().map(Attribute::name_format), Some(uris::ATTRIBUTE_URI));
    assert_eq!(found.collect::<Vec<_>>(), [uri, uri, None, None, Some(uris::ATTRIBUTE_BASIC)]);
}
