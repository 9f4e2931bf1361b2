//! The fields of logins, logouts, metadata and errors.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use core::fmt::Display;

use sealwax_dsig::{Certificate, Error, SignatureDetails};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::assertion::Assertion;
use crate::assertion::attribute::{Attribute, AttributeValue};
use crate::assertion::conditions::Conditions;
use crate::assertion::name_id::NameId;
use crate::assertion::statements::{AuthnStatement, SubjectConfirmation};
use crate::binding::endpoint::Endpoint;
use crate::logout::LogoutResponse;
use crate::logout::request::LogoutRequest;
use crate::metadata::Metadata;
use crate::metadata::entity::Entity;
use crate::metadata::role::Role;
use crate::protocol::status::{Failure, Status};
use crate::sso::identity_provider::SignedPart;
use crate::sso::login::Login;
use crate::sso::profile::Profile;

/// Implements `Serialize` as an object with these fields, after those of an assertion if one is named with `..`.
macro_rules! object {
    ($type:ty, |$it:ident| { $(..$assertion:expr;)? $($(#[$only:meta])? $name:literal: $value:expr),* $(,)? }) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeMap as _;
                let ($it, mut map) = (self, serializer.serialize_map(None)?);
                $($crate::json::results::assertion_fields($assertion, &mut map)?;)?
                $($(#[$only])? map.serialize_entry($name, &$value)?;)*
                map.end()
            }
        }
    };
}
#[cfg(any(feature = "explain", feature = "federation", feature = "tokens"))]
pub(crate) use object;

/// Serializes as its `Display` text.
pub(crate) struct Shown<T>(pub(crate) T);

impl<T: Display> Serialize for Shown<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&format!("{}", self.0))
    }
}

/// Makes an [`Error`], a [`Certificate`] or [`SignatureDetails`] serializable, as their own crates do not.
#[derive(Clone, Copy, Debug)]
pub struct Json<'a, T>(pub(crate) &'a T);

impl<'a, T> Json<'a, T> {
    /// Wraps `value`.
    pub fn new(value: &'a T) -> Self {
        Self(value)
    }
}

object!(Json<'_, Error>, |error| {
    "code": error.0.code().as_str(),
    "message": Shown(error.0),
    "line": error.0.position().map(|position| position.line()),
    "column": error.0.position().map(|position| position.column()),
    "status": Failure::of(error.0),
});

object!(Failure, |failure| {
    "codes": failure.status().codes(),
    "message": failure.status().message(),
    "signed": failure.is_signed(),
});

object!(Json<'_, Certificate>, |certificate| {
    "subject": certificate.0.subject(),
    "fingerprint": certificate.0.fingerprint(),
    "not_before": Shown(certificate.0.not_before()),
    "not_after": Shown(certificate.0.not_after()),
});

object!(Json<'_, SignatureDetails>, |signature| {
    "algorithm": Shown(signature.0.algorithm()),
    "key": Shown(signature.0.key().kind()),
    "key_index": signature.0.key_index(),
    "certificate": signature.0.key().certificate().map(Json),
});

pub(crate) fn assertion_fields<M: SerializeMap>(assertion: &Assertion, map: &mut M) -> Result<(), M::Error> {
    let mut attributes: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for attribute in assertion.attributes() {
        attributes
            .entry(attribute.name())
            .or_default()
            .extend(attribute.values().iter().filter_map(AttributeValue::as_text));
    }
    map.serialize_entry("issuer", assertion.issuer())?;
    map.serialize_entry("name_id", &assertion.name_id().map(NameId::value))?;
    map.serialize_entry("attributes", &attributes)?;
    map.serialize_entry("name_id_details", &assertion.name_id())?;
    map.serialize_entry("attribute_details", assertion.attributes())?;
    map.serialize_entry("assertion_id", assertion.id())?;
    map.serialize_entry("issue_instant", &Shown(assertion.issue_instant()))?;
    map.serialize_entry("subject_confirmations", assertion.subject_confirmations())?;
    map.serialize_entry("conditions", assertion.conditions())?;
    map.serialize_entry("authn_statements", assertion.authn_statements())?;
    map.serialize_entry("signature", &Json(assertion.signature()))
}

object!(Assertion, |assertion| {
    ..assertion;
});

object!(Login, |login| {
    ..login.assertion();
    "profile": login.profile(),
    "session_index": login.session_index(),
    "session_indexes": login.session_indexes().collect::<Vec<_>>(),
    "session_not_on_or_after": login.session_not_on_or_after().map(Shown),
    "request_id": login.request_id(),
    "signed": match login.signed_part() {
        SignedPart::Response => "response",
        SignedPart::Assertion => "assertion",
        SignedPart::Both => "both",
    },
    "encrypted": login.was_encrypted(),
    "cipher": login.protection.cipher.map(Shown),
    "out_of_scope": login.out_of_scope(),
});

object!(Profile<'_>, |profile| {
    "email": profile.email(),
    "given_name": profile.given_name(),
    "family_name": profile.family_name(),
    "display_name": profile.display_name(),
    "groups": profile.groups().collect::<Vec<_>>(),
    "groups_link": profile.groups_link(),
});

object!(NameId, |name| {
    "value": name.value(),
    "format": name.format(),
    "name_qualifier": name.name_qualifier(),
    "sp_name_qualifier": name.sp_name_qualifier(),
    "sp_provided_id": name.sp_provided_id(),
});

object!(Attribute, |attribute| {
    "name": attribute.name(),
    "name_format": attribute.name_format(),
    "friendly_name": attribute.friendly_name(),
    "values": attribute.values(),
});

impl Serialize for AttributeValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match self {
            Self::Text(text) => map.serialize_entry("text", text)?,
            Self::Nil => map.serialize_entry("nil", &true)?,
            Self::NameId(name_id) => map.serialize_entry("name_id", name_id)?,
            Self::Xml(value) => map.serialize_entry("xml", value.xml())?,
        }
        map.end()
    }
}

object!(SubjectConfirmation, |confirmation| {
    "method": confirmation.method(),
    "not_before": confirmation.not_before().map(Shown),
    "not_on_or_after": confirmation.not_on_or_after().map(Shown),
    "recipient": confirmation.recipient(),
    "in_response_to": confirmation.in_response_to(),
    "address": confirmation.address(),
});

object!(Conditions, |conditions| {
    "not_before": conditions.not_before().map(Shown),
    "not_on_or_after": conditions.not_on_or_after().map(Shown),
    "audience_restrictions": conditions.audience_restrictions(),
    "one_time_use": conditions.one_time_use(),
    "proxy_count": conditions.proxy_count(),
    "proxy_audiences": conditions.proxy_audiences(),
});

object!(AuthnStatement, |statement| {
    "authn_instant": Shown(statement.authn_instant()),
    "session_index": statement.session_index(),
    "session_not_on_or_after": statement.session_not_on_or_after().map(Shown),
    "class": statement.class(),
    "authenticating_authorities": statement.authenticating_authorities(),
});

object!(Status, |status| { "codes": status.codes(), "message": status.message() });

object!(LogoutRequest, |request| {
    "id": request.id(),
    "issue_instant": Shown(request.issue_instant()),
    "issuer": request.issuer(),
    "name_id": request.name_id().value(),
    "name_id_details": request.name_id(),
    "session_indexes": request.session_indexes(),
    "reason": request.reason(),
});

object!(LogoutResponse, |response| { "issuer": response.issuer(), "status": response.status(), "signed": response.is_signed() });

object!(Metadata, |metadata| {
    "valid_until": metadata.valid_until().map(Shown),
    "cache_seconds": metadata.cache_duration().map(|duration| duration.as_secs()),
    "entities": metadata.entities(),
});

object!(Entity, |entity| {
    "entity_id": entity.entity_id(),
    "valid_until": entity.valid_until().map(Shown),
    "cache_seconds": entity.cache_duration().map(|duration| duration.as_secs()),
    "idp": entity.identity_provider(),
    "sp": entity.service_provider(),
    "token_service": entity.token_service(),
    "problems": entity.problems().iter().map(Json).collect::<Vec<_>>(),
});

fn in_base64(certificates: &[Certificate]) -> Vec<String> {
    certificates.iter().map(Certificate::to_base64).collect()
}

object!(Role, |role| {
    "saml2": role.supports_saml2(),
    "sso_url": role.sso_url(),
    "signing_certificates": in_base64(role.signing_certificates()),
    "encryption_certificates": in_base64(role.encryption_certificates()),
    "sso_endpoints": role.sso_endpoints(),
    "acs_endpoints": role.acs_endpoints(),
    "logout_endpoints": role.logout_endpoints(),
    "name_id_formats": role.name_id_formats(),
    "signed_requests": role.signed_requests(),
    "valid_until": role.valid_until().map(Shown),
    #[cfg(feature = "federation")]
    "details": role.details(),
});

object!(Endpoint, |endpoint| {
    "binding": endpoint.binding().map(|binding| binding.uri()),
    "binding_uri": endpoint.binding_uri(),
    "url": endpoint.url(),
    "response_url": endpoint.response_url(),
    "index": endpoint.index(),
});
