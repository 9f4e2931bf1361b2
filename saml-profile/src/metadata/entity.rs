//! One entity in metadata.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::ns::{MD, XSI};
use sealwax_c14n::{Document, Element, Error, ErrorCode, Quoted, error, trim};
use sealwax_dsig::Timestamp;

use super::lifetime::Lifetime;
use super::role::Role;

pub(super) const A_KEY: &str = "a key";

/// A peer as metadata describes it.
#[derive(Clone, Debug)]
pub struct Entity {
    entity_id: String,
    lifetime: Lifetime,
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

    pub(super) fn read(&mut self, entity: &Document<'_>, lifetime: Lifetime, now: Timestamp) -> Result<(), Error> {
        self.lifetime = lifetime;
        if self.entity_id.is_empty() {
            return Err(error!(Schema, "the entity has no entityID"));
        }
        let mut reader = entity.reader();
        let mut children = reader.root()?.children();
        while let Some(child) = children.next_child()? {
            let slot = match child.name() {
                (MD, "IDPSSODescriptor") => &mut self.identity_provider,
                (MD, "SPSSODescriptor") => &mut self.service_provider,
                (MD, "RoleDescriptor") if is_token_service(child.element()) => &mut self.token_service,
                _ => continue,
            };
            match Role::read(child, lifetime, now, &mut self.problems) {
                Ok(role) if slot.as_ref().is_none_or(|first| role.supports_saml2() && !first.supports_saml2()) => {
                    *slot = Some(role.into())
                }
                Ok(_) => {}
                Err(fault) => report(&mut self.problems, "a role", &fault)?,
            }
        }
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

/// Canonical form drops the declaration of the type's prefix, so only its local name can be known.
fn is_token_service(role: Element<'_>) -> bool {
    role.attribute_in(XSI, "type")
        .is_some_and(|name| trim(&name).rsplit(':').next() == Some("SecurityTokenServiceType"))
}

/// Notes a fault, or gives up on the entity: each fault costs a count of lines from the entity's start.
pub(super) fn report(problems: &mut Vec<Error>, what: &str, fault: &Error) -> Result<(), Error> {
    const MOST_PROBLEMS: usize = 64;
    if problems.len() >= MOST_PROBLEMS {
        return Err(error!(Limit, "it has more than {MOST_PROBLEMS} faults"));
    }
    problems.push(left_out(what, fault));
    Ok(())
}

/// Drops the fault's position, which is one in our copy of the entity.
fn left_out(what: &str, fault: &Error) -> Error {
    Error::new(fault.code(), format_args!("{what} is left out: {}", fault.message()))
}
