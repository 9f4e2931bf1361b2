//! One entity in metadata.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::{Error, ErrorCode, Quoted, error};
use sealwax_dsig::Timestamp;

use super::lifetime::Lifetime;
use super::role::Role;

pub(super) const A_KEY: &str = "a key";

pub(super) enum RoleKind {
    IdentityProvider,
    ServiceProvider,
    TokenService,
}

/// A peer as metadata describes it.
#[derive(Clone, Debug)]
pub struct Entity {
    entity_id: String,
    pub(super) lifetime: Lifetime,
    identity_provider: Option<Box<Role>>,
    service_provider: Option<Box<Role>>,
    token_service: Option<Box<Role>>,
    problems: Vec<Error>,
}

impl Entity {
    /// Its entity ID.
    pub fn entity_id(&self) -> &str {
        &self.entity_id
    }

    /// Its IDPSSODescriptor. Of several, the first that supports SAML 2.0.
    pub fn identity_provider(&self) -> Option<&Role> {
        self.identity_provider.as_deref()
    }

    /// Its SPSSODescriptor. Of several, the first that supports SAML 2.0.
    pub fn service_provider(&self) -> Option<&Role> {
        self.service_provider.as_deref()
    }

    /// Its WS-Federation security token service, for the keys that sign its tokens.
    pub fn token_service(&self) -> Option<&Role> {
        self.token_service.as_deref()
    }

    /// The earliest `validUntil` on it and the groups around it.
    pub fn valid_until(&self) -> Option<Timestamp> {
        self.lifetime.valid_until
    }

    /// The shortest `cacheDuration` on it and the groups around it.
    pub fn cache_duration(&self) -> Option<Duration> {
        self.lifetime.cache_duration
    }

    /// Why a key, an endpoint, a role or all of its roles were left out.
    pub fn problems(&self) -> &[Error] {
        &self.problems
    }

    pub(super) fn new(entity_id: String) -> Self {
        Self {
            entity_id,
            lifetime: Lifetime::default(),
            identity_provider: None,
            service_provider: None,
            token_service: None,
            problems: Vec::new(),
        }
    }

    pub(super) fn add_role(&mut self, kind: RoleKind, role: Role) {
        let slot = match kind {
            RoleKind::IdentityProvider => &mut self.identity_provider,
            RoleKind::ServiceProvider => &mut self.service_provider,
            RoleKind::TokenService => &mut self.token_service,
        };
        if slot.as_ref().is_none_or(|first| role.supports_saml2() && !first.supports_saml2()) {
            *slot = Some(role.into());
        }
    }

    #[cfg(feature = "federation")]
    pub(super) fn roles_mut(&mut self) -> impl Iterator<Item = &mut Box<Role>> {
        [&mut self.identity_provider, &mut self.service_provider, &mut self.token_service].into_iter().flatten()
    }

    /// Notes a fault, or gives up on the entity.
    pub(super) fn report(&mut self, what: &str, fault: &Error) -> Result<(), Error> {
        const MOST_PROBLEMS: usize = 64;
        if self.problems.len() >= MOST_PROBLEMS {
            return Err(error!(Limit, "it has more than {MOST_PROBLEMS} faults"));
        }
        self.problems.push(left_out(what, fault));
        Ok(())
    }

    pub(super) fn disable(&mut self, fault: Error) {
        (self.identity_provider, self.service_provider, self.token_service) = (None, None, None);
        self.problems = [left_out("the entity", &fault)].into();
    }

    /// `role`, which is one of this entity's, or why it cannot be used.
    pub(crate) fn saml2_role<'r>(&self, role: Option<&'r Role>, kind: &str) -> Result<&'r Role, Error> {
        role.filter(|role| role.supports_saml2()).ok_or_else(|| self.unusable_as(kind))
    }

    pub(crate) fn unusable_as(&self, kind: &str) -> Error {
        let id = Quoted::new(&self.entity_id);
        match self.problems.first() {
            Some(problem) if problem.code() == ErrorCode::Expired => {
                error!(Expired, "{id} is not a usable {kind}: {problem}")
            }
            Some(problem) => error!(Config, "{id} is not a usable {kind}: {problem}"),
            None => {
                let found = match (self.identity_provider(), self.service_provider()) {
                    (None, Some(_)) if kind != "service provider" => {
                        "; it is a service provider's, perhaps your own, so get the identity provider's"
                    }
                    (Some(_), None) if kind == "service provider" => {
                        "; it is an identity provider's, perhaps your own, so get the service provider's"
                    }
                    _ => "",
                };
                error!(Config, "the metadata does not describe {id} as a SAML 2.0 {kind}{found}")
            }
        }
    }

    /// Why a key is missing from `role`, which is one of this entity's, if one is.
    pub(crate) fn left_out_key(&self, role: &Role) -> Option<Error> {
        let unsupported = role.signing_certificates().iter().find_map(|certificate| certificate.public_key().err());
        unsupported.or_else(|| self.problems.iter().find(|problem| problem.message().starts_with(A_KEY)).cloned())
    }

    pub(crate) fn no_signing_key(&self, role: &Role) -> Error {
        let left_out = self.left_out_key(role);
        let reason = match &left_out {
            Some(fault) => fault.message(),
            None if role.encryption_certificates().is_empty() => {
                "it lists none; have the provider publish its signing certificate"
            }
            None => "its keys are marked for encryption only; have the provider publish its signing certificate",
        };
        error!(Config, "the metadata of {} has no usable signing key: {reason}", Quoted::new(&self.entity_id))
    }
}

/// Drops the fault's position, which may be one in our copy of a key.
fn left_out(what: &str, fault: &Error) -> Error {
    Error::new(fault.code(), format_args!("{what} is left out: {}", fault.message()))
}
