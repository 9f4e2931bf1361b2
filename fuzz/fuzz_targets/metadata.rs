//! Metadata yields only web URLs and current lifetimes, and reads the same signed as unsigned.

#![no_main]

use std::time::Duration;

use sealwax_fuzz::{KEY, accepted, assert_loggable, assert_printable, now, signed, variant};
use sealwax_saml::issuing::RelyingParty;
use sealwax_saml::{
    Chunked, Document, Entity, IdentityProvider, Limits, Metadata, MetadataStream, Path, Role, Verifier,
};

const CLOCK_SKEW: Duration = Duration::from_secs(60);

sealwax_fuzz::xml_target!(check);

fn check(input: &[u8]) -> Option<()> {
    let metadata = accepted(Metadata::from_unsigned(&accepted(Document::new(input))?, now()))?;
    accepted(metadata.only_identity_provider());
    for entity in metadata.entities() {
        entity.problems().iter().for_each(assert_loggable);
        accepted(IdentityProvider::from_metadata(entity));
        accepted(RelyingParty::from_metadata(entity));
        for role in roles(entity) {
            assert!(
                std::ptr::eq(metadata.entity(entity.entity_id()).unwrap(), entity),
                "two usable entities share an ID"
            );
            assert!(role.valid_until().is_none_or(|end| now() < end.saturating_add(CLOCK_SKEW)));
            assert!(metadata.valid_until().is_none_or(|outer| role.valid_until().is_some_and(|end| end <= outer)));
            check_urls(role);
        }
    }

    let mut stream = MetadataStream::unsigned(Limits::message(), now()).with_details();
    let detailed = accepted(stream.push(input).and_then(|()| stream.finish()))?;
    for (entity, plain) in detailed.entities().iter().zip(metadata.entities()) {
        for (role, plain) in roles(entity).zip(roles(plain)) {
            assert_eq!(role.details().scopes, plain.details().scopes);
            let urls = role.details().organization_urls.iter().map(|it| &it.text).chain(&role.details().error_url);
            assert!(urls.into_iter().all(|url| url.to_ascii_lowercase().starts_with("http")));
        }
    }

    let signed = (variant(input, 8) == 0).then(|| signed(input, &Path::root()))??;
    let octets =
        Verifier::new([KEY.public_key().clone()]).verify_enveloped(&Document::new(&signed).unwrap(), &Path::root());
    assert_eq!(summary(&Metadata::from_verified(&octets.unwrap(), now()).unwrap()), summary(&metadata));
    Some(())
}

fn roles(entity: &Entity) -> impl Iterator<Item = &Role> {
    [entity.identity_provider(), entity.service_provider(), entity.token_service()].into_iter().flatten()
}

fn check_urls(role: &Role) {
    let endpoints = role.sso_endpoints().iter().chain(role.logout_endpoints()).chain(role.acs_endpoints());
    for url in endpoints.flat_map(|endpoint| [endpoint.url(), endpoint.response_url()]) {
        assert!(["https://", "http://"].iter().any(|scheme| url.to_ascii_lowercase().starts_with(scheme)), "{url:?}");
        assert_printable(url);
    }
}

fn summary(metadata: &Metadata) -> Vec<String> {
    let describe = |entity: &Entity| format!("{:?}", (entity.entity_id(), roles(entity).collect::<Vec<_>>()));
    metadata.entities().iter().map(describe).collect()
}
