//! The providers that are trusted now: the fixed ones, and each source's.

use std::collections::BTreeSet;
use std::sync::{Arc, PoisonError, RwLock, RwLockWriteGuard};
use std::time::Duration;

use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{AuthnRequest, Error, IdentityProvider, ServiceProvider, Timestamp};

use crate::clock::Clock;

/// Without a bound, a provider could keep its replay entries in the store for good, and outlast its own logouts.
pub(crate) const DEFAULT_ASSERTION_AGE: Duration = Duration::from_secs(2 * 60 * 60);

pub(crate) struct Providers {
    fixed: ServiceProvider,
    request: AuthnRequest,
    has_signing_key: bool,
    pub(super) clock: Clock,
    state: RwLock<State>,
}

struct State {
    /// Every entity ID that is fixed or followed.
    taken: BTreeSet<String>,
    /// One for each source.
    slots: Vec<Slot>,
    current: Arc<ServiceProvider>,
    first_stale_at: Option<Timestamp>,
}

#[derive(Default)]
struct Slot {
    providers: Vec<IdentityProvider>,
    stale_at: Option<Timestamp>,
}

impl Providers {
    pub(crate) fn new(sp: &ServiceProvider, request: AuthnRequest, has_signing_key: bool, clock: Clock) -> Self {
        let fixed = sp.identity_providers().map(|provider| held_to(&request, provider.clone()));
        let fixed = fixed.fold(sp.clone(), ServiceProvider::with_identity_provider);
        let taken = fixed.identity_providers().map(|provider| provider.entity_id().into()).collect();
        let state = State { taken, slots: Vec::new(), current: Arc::new(fixed.clone()), first_stale_at: None };
        let providers = Self { fixed, request, has_signing_key, clock, state: RwLock::new(state) };
        providers.report_problems(&providers.fixed);
        providers
    }

    /// Staleness goes by the clock, so a fetch that hangs cannot put it off.
    pub(crate) fn current(&self) -> Arc<ServiceProvider> {
        let state = self.state.read().unwrap_or_else(PoisonError::into_inner);
        if !self.has_passed(state.first_stale_at) {
            return state.current.clone();
        }
        drop(state);
        self.rebuild(self.write())
    }

    /// Withdrawn ones count too.
    pub(crate) fn are_several(&self) -> bool {
        self.state.read().unwrap_or_else(PoisonError::into_inner).taken.len() > 1
    }

    /// A provider has one source. With two, withdrawing it from one would bring back the other's older keys.
    pub(super) fn reserve(&self, entity_ids: &[String]) -> Result<usize, Error> {
        let mut state = self.write();
        if let Some(id) = entity_ids.iter().find(|id| state.taken.contains(*id)) {
            let id = Quoted::new(id);
            return Err(error!(Config, "the provider {id} is fixed or followed already; give it one source"));
        }
        state.taken.extend(entity_ids.iter().cloned());
        let slot = state.slots.len();
        state.slots.push(Slot::default());
        Ok(slot)
    }

    pub(super) fn replace(&self, slot: usize, providers: Vec<IdentityProvider>, max_staleness: Option<Duration>) {
        let providers: Vec<_> = providers.into_iter().map(|provider| held_to(&self.request, provider)).collect();
        let alone = ServiceProvider::new(self.fixed.entity_id(), self.fixed.acs_url());
        let alone = self.fixed.acs_urls().iter().fold(alone, |sp, url| sp.with_acs_url(url));
        self.report_problems(&providers.iter().cloned().fold(alone, ServiceProvider::with_identity_provider));
        let mut state = self.write();
        if let Some(slot) = state.slots.get_mut(slot) {
            *slot = Slot { providers, stale_at: max_staleness.map(|longest| (self.clock)().saturating_add(longest)) };
        }
        self.rebuild(state);
    }

    pub(crate) fn login_problems(&self) -> Vec<Error> {
        self.current().login_problems(&self.request, self.has_signing_key)
    }

    /// Only a warning, since a provider may send unsolicited logins alone.
    fn report_problems(&self, added: &ServiceProvider) {
        for reason in added.login_problems(&self.request, self.has_signing_key) {
            tracing::warn!(code = reason.code().as_str(), %reason, "no login can start with this provider");
        }
    }

    fn rebuild(&self, mut state: RwLockWriteGuard<'_, State>) -> Arc<ServiceProvider> {
        for slot in state.slots.iter_mut().filter(|slot| self.has_passed(slot.stale_at)) {
            for provider in std::mem::take(slot).providers {
                tracing::warn!(
                    provider = provider.entity_id(),
                    "a provider is withdrawn because its metadata is stale"
                );
            }
        }
        let followed = state.slots.iter().flat_map(|slot| &slot.providers).cloned();
        state.current = Arc::new(followed.fold(self.fixed.clone(), ServiceProvider::with_identity_provider));
        state.first_stale_at = state.slots.iter().filter_map(|slot| slot.stale_at).min();
        state.current.clone()
    }

    fn has_passed(&self, time: Option<Timestamp>) -> bool {
        time.is_some_and(|time| time <= (self.clock)())
    }

    fn write(&self) -> RwLockWriteGuard<'_, State> {
        self.state.write().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The request's demands hold for every login, also one that answers no request or an earlier one.
fn held_to(request: &AuthnRequest, mut provider: IdentityProvider) -> IdentityProvider {
    if let Some(context) = request.authn_context() {
        provider = provider.requiring_authn_classes(context.accepted_classes());
    }
    if request.forces_authentication() {
        provider = provider.requiring_fresh_authentication();
    }
    provider.with_default_assertion_age(DEFAULT_ASSERTION_AGE)
}
