//! Running the real validator, with the settings that the message itself asks for.

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Error, trim};
use sealwax_dsig::Timestamp;

use super::Explainer;
use super::claims::{Claim, Claims, Part};
use crate::binding::message::Message;
use crate::sso::identity_provider::IdentityProvider;
use crate::sso::service_provider::ServiceProvider;
use crate::state::pending::PendingRequest;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Response,
    LogoutRequest,
    LogoutResponse,
    /// Another SAML 2.0 message, or an assertion alone.
    OtherSaml,
    Other,
}

const IDP_ENTITY_ID: &str = "idp-entity-id";
const SP_ENTITY_ID: &str = "sp-entity-id";
const ACS_URL: &str = "acs-url";
const LOGOUT_URL: &str = "logout-url";
const REQUEST_ID: &str = "request-id";

/// What a service provider must be configured with to accept the message.
pub(super) fn settings(kind: Kind, claims: &Claims) -> Vec<Claim> {
    let url = match kind {
        Kind::Response => ACS_URL,
        Kind::LogoutRequest | Kind::LogoutResponse => LOGOUT_URL,
        Kind::OtherSaml | Kind::Other => return Vec::new(),
    };
    let either = |inner, outer| claims.first(Part::Assertion, inner).or_else(|| claims.first(Part::Message, outer));
    // Of several confirmations, only one that agrees with the Response can hold.
    let agreed = |inner: &'static str, outer: &'static str| {
        let stated = claims.first(Part::Message, outer).map(|claim| trim(&claim.value));
        let agrees =
            |claim: &&Claim| claim.part == Part::Assertion && claim.name == inner && Some(trim(&claim.value)) == stated;
        claims.list.iter().find(agrees)
    };
    // A confirmation may leave the ID out, so the Response's counts even if none repeats it.
    let answered = claims.first(Part::Message, "InResponseTo").filter(|claim| !trim(&claim.value).is_empty());
    let request =
        agreed("InResponseTo", "InResponseTo").or(answered).or_else(|| either("InResponseTo", "InResponseTo"));
    let found = [
        (IDP_ENTITY_ID, either("Issuer", "Issuer")),
        (SP_ENTITY_ID, claims.first(Part::Assertion, "Audience")),
        (url, agreed("Recipient", "Destination").or_else(|| either("Recipient", "Destination"))),
        (REQUEST_ID, request),
    ];
    let setting = |name: &str, claim: &Claim| Claim { name: name.into(), value: trim(&claim.value).into(), ..*claim };
    found.into_iter().filter_map(|(name, claim)| Some(setting(name, claim?))).collect()
}

/// `None` for a kind of message that a service provider does not take.
pub(super) fn validate(
    explainer: &Explainer,
    kind: Kind,
    provider: &IdentityProvider,
    message: &Message<'_>,
    settings: &[Claim],
    now: Timestamp,
) -> Option<Result<&'static str, Error>> {
    let setting = |name| settings.iter().find(|setting| setting.name == name).map(|setting| setting.value.as_str());
    let mut sp = ServiceProvider::new(
        explainer.sp_entity_id.as_deref().or(setting(SP_ENTITY_ID)).unwrap_or("the service provider's entity ID"),
        explainer.acs_urls.first().map(String::as_str).or(setting(ACS_URL)).unwrap_or("the service provider's URL"),
    )
    .with_logout_url(setting(LOGOUT_URL).unwrap_or("the service provider's logout URL"))
    .with_identity_provider(provider.clone().allowing_unsolicited());
    sp = explainer.acs_urls.iter().fold(sp, |sp, url| sp.with_acs_url(url));
    sp.party.decryption_keys = explainer.decryption_keys.clone();

    let (peer, never) = (provider.entity_id(), Timestamp::from_unix_seconds(i64::MAX));
    let result = match (kind, setting(REQUEST_ID)) {
        (Kind::Response, Some(id)) => {
            sp.validate_response(message, &PendingRequest::login(id, peer, never), now).map(|_| ACCEPTED)
        }
        (Kind::Response, None) => sp.validate_unsolicited_response(message, now).map(|_| ACCEPTED_UNSOLICITED),
        (Kind::LogoutRequest, _) => sp.single_logout().validate_request(message, now).map(|_| ACCEPTED),
        (Kind::LogoutResponse, id) => {
            let pending = PendingRequest::logout(id.unwrap_or("the request's ID"), peer, never);
            sp.single_logout().validate_response(message, &pending, now).map(|_| ACCEPTED)
        }
        (Kind::OtherSaml | Kind::Other, _) => return None,
    };
    Some(result)
}

const ACCEPTED: &str = "A service provider with exactly these settings accepts it, once. Replay was not checked.";
const ACCEPTED_UNSOLICITED: &str = "A service provider with exactly these settings accepts it, once, if it allows \
                                    unsolicited logins: it answers no request. Replay was not checked.";
