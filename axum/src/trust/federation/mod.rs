//! Trusting whichever providers a federation vouches for.

pub(crate) mod directory;
pub(super) mod query;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use axum::body::Body;
use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{Entity, Error, ErrorCode, IdentityProvider, Metadata, Verifier};

use self::directory::Listing;
use super::source::{Loaded, MetadataSource};
use crate::fetch::fetcher::Fetcher;

/// SAML Core 8.3.6.
const LONGEST_ENTITY_ID: usize = 1024;

type Filter = dyn Fn(&Entity) -> bool + Send + Sync;

#[derive(Default)]
pub(super) struct Membership {
    /// Whether the source takes every provider that passes the filters, and not those that are named.
    pub(super) is_federation: bool,
    filters: Vec<Box<Filter>>,
    /// With the base URL of a query service.
    pub(super) service: Option<(Fetcher, String)>,
}

impl MetadataSource {
    /// Trusts every identity provider in a federation's aggregate, which is read as it arrives. `verifier` must accept it,
    /// and it must have a `validUntil`. Each provider's scopes are checked.
    ///
    /// A provider that is fixed or named by another source is not taken from it. Of several federations, the first
    /// that lists it counts, even while that entry is broken or stale.
    pub fn federation<F, E>(verifier: Verifier, fetch: impl Fn() -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Body, E>> + Send + 'static,
        E: fmt::Display,
    {
        Self::signed_stream([""; 0], verifier, fetch).of_federation()
    }

    /// As [`federation`](Self::federation), from a URL. The aggregate is held in memory, for conditional requests.
    ///
    /// ```
    /// use sealwax_axum::{Fetcher, MetadataSource, Sso, saml::{Error, Verifier}};
    ///
    /// async fn follow(sso: &Sso, federation: Verifier) -> Result<(), Error> {
    ///     let fetcher = Fetcher::new().with_max_bytes(200 << 20);
    ///     let source = MetadataSource::federation_url(&fetcher, "https://md.example.net/all.xml", federation)?;
    ///     let assurance = "urn:oasis:names:tc:SAML:attribute:assurance-certification";
    ///     sso.follow(source.requiring_entity_attribute(assurance, "https://refeds.org/sirtfi")).await
    /// }
    /// ```
    pub fn federation_url(fetcher: &Fetcher, url: &str, verifier: Verifier) -> Result<Self, Error> {
        Ok(Self::signed_url(fetcher, url, verifier)?.of_federation())
    }

    /// As [`federation`](Self::federation), but asks a Metadata Query service for each provider when it is needed.
    /// `base_url` is what comes before `entities/`. A copy serves for at most a day while the service is down.
    pub fn query(fetcher: &Fetcher, base_url: &str, verifier: Verifier) -> Result<Self, Error> {
        if base_url.contains(['?', '#']) {
            return Err(error!(Config, "the base URL of a query service has no query or fragment"));
        }
        let mut source = Self::federation_url(fetcher, base_url, verifier)?;
        source.membership.service = Some((fetcher.clone(), base_url.trim().trim_end_matches('/').into()));
        Ok(source.with_max_staleness(query::DEFAULT_STALENESS))
    }

    /// Takes only providers that have this value in this entity attribute, such as a category.
    pub fn requiring_entity_attribute(self, name: &str, value: &str) -> Self {
        let (name, value) = (name.to_owned(), value.to_owned());
        self.filtering(move |it| {
            it.identity_provider().is_some_and(|it| it.details().has_entity_attribute(&name, &value))
        })
    }

    /// Takes only providers for which `admits` holds, and every earlier filter. Their details have been read.
    pub fn filtering(mut self, admits: impl Fn(&Entity) -> bool + Send + Sync + 'static) -> Self {
        self.membership.filters.push(Box::new(admits));
        self
    }

    fn of_federation(mut self) -> Self {
        (self.membership.is_federation, self.pins_first_provider) = (true, false);
        self.requiring_valid_until()
    }

    /// Federations have entries that cannot be used, and those are no fault of the copy.
    pub(super) fn take_members(&self, metadata: &Metadata, loaded: &mut Loaded) {
        for entity in
            metadata.entities().iter().filter(|it| it.identity_provider().is_some() || !it.problems().is_empty())
        {
            let provider = self.provider_of(entity);
            if !provider.as_ref().is_err_and(|fault| fault.code() == ErrorCode::Issuer) {
                loaded.members.insert(entity.entity_id().into());
            }
            match provider {
                Ok(provider) => {
                    loaded.listings.extend(Listing::of(entity));
                    loaded.providers.push(provider);
                }
                Err(reason) => {
                    tracing::debug!(code = reason.code().as_str(), %reason, "a federation's entity is left out")
                }
            }
        }
        loaded.listings.sort_by(|a, b| a.words.cmp(&b.words));
        tracing::info!(
            entities = metadata.entity_count(),
            providers = loaded.providers.len(),
            "a federation is loaded"
        );
    }
}

impl Membership {
    pub(super) fn needs_details(&self) -> bool {
        self.is_federation || !self.filters.is_empty()
    }

    pub(super) fn admit(&self, entity: &Entity) -> Result<IdentityProvider, Error> {
        let passes = catch_unwind(AssertUnwindSafe(|| self.filters.iter().all(|admits| admits(entity))));
        if entity.identity_provider().is_some() && !passes.unwrap_or(false) {
            return Err(error!(Issuer, "{} does not pass the source's filters", Quoted::new(entity.entity_id())));
        }
        if self.is_federation && entity.entity_id().len() > LONGEST_ENTITY_ID {
            return Err(error!(Issuer, "an entity ID has over {LONGEST_ENTITY_ID} bytes"));
        }
        let provider = IdentityProvider::from_metadata(entity)?;
        Ok(if self.is_federation { provider.checking_scopes() } else { provider })
    }
}
