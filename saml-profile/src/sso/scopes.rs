//! Holding a provider to its own domains, in the attributes that have the form `value@scope`.

use alloc::{string::String, sync::Arc, vec::Vec};
use core::{fmt, panic::RefUnwindSafe};

use sealwax_c14n::trim;

use super::identity_provider::IdentityProvider;
use super::login::Login;
use crate::assertion::attribute::AttributeValue;
use crate::metadata::details::parts::Scope;
use crate::metadata::role::Role;

/// A URI, and a word that is also sent alone or after [`LEGACY`].
const SCOPED: [(&str, &str); 5] = [
    ("urn:oid:1.3.6.1.4.1.5923.1.1.1.6", "eduPersonPrincipalName"),
    ("urn:oid:1.3.6.1.4.1.5923.1.1.1.9", "eduPersonScopedAffiliation"),
    ("urn:oid:1.3.6.1.4.1.5923.1.1.1.13", "eduPersonUniqueId"),
    ("urn:oasis:names:tc:SAML:attribute:subject-id", "subject-id"),
    ("urn:oasis:names:tc:SAML:attribute:pairwise-id", "pairwise-id"),
];
const LEGACY: &str = "urn:mace:dir:attribute-def:";

type Matcher = dyn Fn(&str, &str) -> bool + Send + Sync + RefUnwindSafe;

#[derive(Clone, Default)]
pub(crate) struct Scopes {
    registered: Vec<Scope>,
    is_checked: bool,
    matcher: Option<Arc<Matcher>>,
}

impl IdentityProvider {
    /// Leaves out each value of eduPersonPrincipalName, eduPersonScopedAffiliation, eduPersonUniqueId, subject-id and
    /// pairwise-id that lacks exactly one `@` and one of its scopes. The login stands, and [reports](Login::out_of_scope) them.
    #[must_use]
    pub fn checking_scopes(mut self) -> Self {
        self.scopes.is_checked = true;
        self
    }

    /// Adds a scope to those in its metadata, and turns the check on. Scopes are compared exactly.
    #[must_use]
    pub fn with_scope(mut self, domain: impl Into<String>) -> Self {
        self.scopes.registered.push(Scope::new(domain));
        self.checking_scopes()
    }

    /// Lets scopes that are regular expressions count. `matches` gets an expression and a domain, and must match all of the
    /// domain. The provider wrote both, so use an engine that takes linear time.
    #[must_use]
    pub fn with_scope_matcher(
        mut self,
        matches: impl Fn(&str, &str) -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        self.scopes.matcher = Some(Arc::new(matches));
        self
    }

    /// The domains that it may speak for.
    pub fn scopes(&self) -> &[Scope] {
        &self.scopes.registered
    }
}

impl Scopes {
    pub(super) fn of(role: &Role) -> Self {
        Self { registered: role.details().scopes.clone(), ..Self::default() }
    }

    pub(super) fn apply(&self, mut login: Login) -> Login {
        login.assertion.attributes.retain_mut(|attribute| {
            if !self.is_checked || !is_scoped(attribute.name()) {
                return true;
            }
            let (kept, left_out): (_, Vec<_>) = attribute.values.drain(..).partition(|value| self.admits(value));
            if !left_out.is_empty() {
                attribute.values = left_out;
                login.out_of_scope.push(attribute.clone());
            }
            attribute.values = kept;
            !attribute.values.is_empty()
        });
        login
    }

    fn admits(&self, value: &AttributeValue) -> bool {
        let Some((local, domain)) = value.as_text().and_then(|text| text.split_once('@')) else { return false };
        let is_registered = |scope: &Scope| match scope.is_regexp {
            false => scope.value == domain,
            true => self.matcher.as_ref().is_some_and(|matches| matches(&scope.value, domain)),
        };
        !local.is_empty() && !domain.is_empty() && !domain.contains('@') && self.registered.iter().any(is_registered)
    }
}

/// An application may trim a name or ignore its case, so this does.
fn is_scoped(name: &str) -> bool {
    let name = trim(name).to_ascii_lowercase();
    let short = name.strip_prefix(LEGACY).unwrap_or(&name);
    SCOPED.iter().any(|(uri, word)| uri.eq_ignore_ascii_case(&name) || word.eq_ignore_ascii_case(short))
}

impl fmt::Debug for Scopes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scopes")
            .field("registered", &self.registered)
            .field("is_checked", &self.is_checked)
            .finish_non_exhaustive()
    }
}
