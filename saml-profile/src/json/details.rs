//! The fields of a role's details.

use super::results::object;
use crate::metadata::details::Details;
use crate::metadata::details::parts::{Contact, Localized, Logo, NamedAttribute, Scope};

object!(Details, |details| {
    "scopes": details.scopes,
    "digest_methods": details.digest_methods,
    "signing_methods": details.signing_methods,
    "encryption_methods": details.encryption_methods,
    "display_names": details.display_names,
    "descriptions": details.descriptions,
    "keywords": details.keywords,
    "logos": details.logos,
    "information_urls": details.information_urls,
    "privacy_urls": details.privacy_urls,
    "entity_attributes": details.entity_attributes,
    "registration_authority": details.registration_authority,
    "organization_names": details.organization_names,
    "organization_display_names": details.organization_display_names,
    "organization_urls": details.organization_urls,
    "contacts": details.contacts,
    "error_url": details.error_url,
    "service_names": details.service_names,
    "requested_attributes": details.requested_attributes,
});

object!(Scope, |scope| { "value": scope.value, "regexp": scope.is_regexp });

object!(Localized, |localized| { "language": localized.language, "text": localized.text });

object!(Logo, |logo| { "url": logo.url, "width": logo.width, "height": logo.height });

object!(NamedAttribute, |attribute| {
    "name": attribute.name,
    "name_format": attribute.name_format,
    "friendly_name": attribute.friendly_name,
    "values": attribute.values,
    "required": attribute.is_required,
});

object!(Contact, |contact| {
    "kind": contact.kind,
    "company": contact.company,
    "given_name": contact.given_name,
    "surname": contact.surname,
    "emails": contact.emails,
    "telephones": contact.telephones,
});
