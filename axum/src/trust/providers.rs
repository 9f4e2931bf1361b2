//! The providers that are trusted now: the fixed ones, and each source's.

use std::collections::{BTreeSet, HashSet};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{AuthnRequest, Error, IdentityProvider, ServiceProvider, Timestamp};

#[cfg(feature = "federation")]
use super::federation::{directory::Listing, query::Query};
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
    #[cfg(feature = "federation")]
    queries: Vec<Arc<Query>>,
}

#[derive(Default)]
struct Slot {
    providers: Vec<IdentityProvider>,
    stale_at: Option<Timestamp>,
    /// It reserves no entity ID.
    is_federation: bool,
    /// A federation's members, with those that are broken or stale. No later source stands in for them.
    members: HashSet<String>,
    #[cfg(feature = "federation")]
    listings: Arc<Vec<Listing>>,
}

impl State {
    /// Whether it is fixed or named, or a member in one of the first `slots`.
    fn is_claimed(&self, entity_id: &str, slots: usize) -> bool {
        self.taken.contains(entity_id) || self.slots.iter().take(slots).any(|slot| slot.members.contains(entity_id))
    }
}

impl Providers {
    pub(crate) fn new(sp: &ServiceProvider, request: AuthnRequest, has_signing_key: bool, clock: Clock) -> Self {
        let fixed = sp.identity_providers().map(|provider| held_to(&request, provider.clone()));
        let fixed = fixed.fold(sp.clone(), ServiceProvider::with_identity_provider);
        let taken = fixed.identity_providers().map(|provider| provider.entity_id().into()).collect();
        let state = State {
            taken,
            slots: Vec::new(),
            current: Arc::new(fixed.clone()),
            first_stale_at: None,
            #[cfg(feature = "federation")]
            queries: Vec::new(),
        };
        let providers = Self { fixed, request, has_signing_key, clock, state: RwLock::new(state) };
        providers.report_problems(&providers.fixed);
        providers
    }

    /// Staleness goes by the clock, so a fetch that hangs cannot put it off.
    pub(crate) fn current(&self) -> Arc<ServiceProvider> {
        let state = self.read();
        if !self.has_passed(state.first_stale_at) {
            return state.current.clone();
        }
        drop(state);
        self.rebuild(self.write())
    }

    /// As `current`, with this provider too if a query service knows it. Any other source outranks those.
    #[cfg_attr(not(feature = "federation"), expect(unused_variables, reason = "there are no query services"))]
    pub(crate) async fn including(&self, entity_id: &str) -> Result<Arc<ServiceProvider>, Error> {
        let current = self.current();
        #[cfg(feature = "federation")]
        for query in self.queries_for(entity_id) {
            if let Some(provider) = query.find(entity_id).await? {
                return Ok(self.beside_the_fixed(provider));
            }
        }
        Ok(current)
    }

    pub(crate) fn has_federation(&self) -> bool {
        let state = self.read();
        #[cfg(feature = "federation")]
        if !state.queries.is_empty() {
            return true;
        }
        state.slots.iter().any(|slot| slot.is_federation)
    }

    /// Withdrawn ones count too.
    pub(crate) fn are_several(&self) -> bool {
        self.read().taken.len() > 1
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
        state.slots.push(Slot { is_federation: entity_ids.is_empty(), ..Slot::default() });
        Ok(slot)
    }

    pub(super) fn replace(&self, slot: usize, providers: Vec<IdentityProvider>, max_staleness: Option<Duration>) {
        let providers: Vec<_> = providers.into_iter().map(|provider| held_to(&self.request, provider)).collect();
        let alone = ServiceProvider::new(self.fixed.entity_id(), self.fixed.acs_url());
        let alone = self.fixed.acs_urls().iter().fold(alone, |sp, url| sp.with_acs_url(url));
        if self.read().slots.get(slot).is_some_and(|slot| !slot.is_federation) {
            self.report_problems(&providers.iter().cloned().fold(alone, ServiceProvider::with_identity_provider));
        }
        let mut state = self.write();
        if let Some(slot) = state.slots.get_mut(slot) {
            slot.providers = providers;
            slot.stale_at = max_staleness.map(|longest| (self.clock)().saturating_add(longest));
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
            slot.stale_at = None;
            for provider in std::mem::take(&mut slot.providers) {
                tracing::warn!(
                    provider = provider.entity_id(),
                    "a provider is withdrawn because its metadata is stale"
                );
            }
        }
        let followed = state.slots.iter().enumerate().flat_map(|(place, slot)| {
            let state = &*state;
            slot.providers.iter().filter(move |it| !slot.is_federation || !state.is_claimed(it.entity_id(), place))
        });
        let followed = followed.cloned();
        state.current = Arc::new(followed.fold(self.fixed.clone(), ServiceProvider::with_identity_provider));
        state.first_stale_at = state.slots.iter().filter_map(|slot| slot.stale_at).min();
        state.current.clone()
    }

    fn has_passed(&self, time: Option<Timestamp>) -> bool {
        time.is_some_and(|time| time <= (self.clock)())
    }

    fn read(&self) -> RwLockReadGuard<'_, State> {
        self.state.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, State> {
        self.state.write().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(feature = "federation")]
impl Providers {
    pub(super) fn add_query(
        &self,
        source: super::source::MetadataSource,
        service: (crate::fetch::fetcher::Fetcher, String),
    ) -> Result<(), Error> {
        if !source.is_federation() {
            return Err(error!(
                Config,
                "a query service takes no entity IDs; choose among its providers with a filter"
            ));
        }
        self.write().queries.push(Query::new(source, service, self.clock.clone()).into());
        Ok(())
    }

    pub(crate) fn has_query(&self) -> bool {
        !self.read().queries.is_empty()
    }

    pub(super) fn list(&self, slot: usize, listings: Vec<Listing>, members: HashSet<String>) {
        if let Some(slot) = self.write().slots.get_mut(slot) {
            (slot.listings, slot.members) = (listings.into(), members);
        }
    }

    /// Those of the fixed and named providers, and then each federation's. One may repeat, or be withdrawn by now.
    pub(crate) fn listings(&self) -> Vec<Arc<Vec<Listing>>> {
        let state = self.read();
        let own = Arc::new(state.taken.iter().map(|id| Listing::plain(id)).collect());
        [own].into_iter().chain(state.slots.iter().map(|slot| slot.listings.clone())).collect()
    }

    /// A query service's provider that this node holds, with the answer that it came from.
    pub(crate) fn queried(&self, entity_id: &str) -> Option<(IdentityProvider, Arc<[u8]>)> {
        self.queries_for(entity_id).iter().find_map(|query| query.held(entity_id))
    }

    /// As `including`, from an earlier answer of a query service.
    pub(crate) async fn restored(&self, entity_id: &str, xml: Arc<[u8]>) -> Option<Arc<ServiceProvider>> {
        for query in self.queries_for(entity_id) {
            if let Some(provider) = query.read(entity_id, xml.clone()).await.ok().and_then(|mut it| it.providers.pop())
            {
                return Some(self.beside_the_fixed(provider));
            }
        }
        None
    }

    fn beside_the_fixed(&self, provider: IdentityProvider) -> Arc<ServiceProvider> {
        self.fixed.clone().with_identity_provider(held_to(&self.request, provider)).into()
    }

    fn queries_for(&self, entity_id: &str) -> Vec<Arc<Query>> {
        let state = self.read();
        if state.is_claimed(entity_id, usize::MAX) { Vec::new() } else { state.queries.clone() }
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
