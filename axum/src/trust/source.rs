//! Fetching and reading one copy of metadata.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fmt, pin::Pin, sync::Arc, time::Duration};

use axum::body::Body;
use sealwax_saml::c14n::{Quoted, error, trim};
use sealwax_saml::{Entity, Error, ErrorCode, IdentityProvider, Limits, Metadata, MetadataStream, Timestamp, Verifier};

use super::reading::{self, Content};
use crate::clock::Clock;
use crate::workers::unblock;

const LONGEST_FETCH: Duration = Duration::from_secs(5 * 60);

type Fetch = dyn Fn() -> Pin<Box<dyn Future<Output = Result<Content, Error>> + Send>> + Send + Sync;

/// Metadata for [`Sso::follow`](crate::Sso::follow) to fetch again and again, so that providers can change their keys.
///
/// You name the entities, so that one source cannot speak for another's provider. Each authentic copy replaces
/// the last one whole, and a provider without a usable entry in it is withdrawn. Only a failed fetch keeps the last.
///
/// ```
/// use sealwax_axum::{MetadataSource, Sso, saml::Error};
///
/// async fn follow(sso: &Sso) -> Result<(), Error> {
///     // Or any HTTP client's request, over TLS.
///     let fetch = || async { std::fs::read("idp.xml") };
///     sso.follow(MetadataSource::unsigned(["https://idp.example.org/metadata"], fetch)).await
/// }
/// ```
#[must_use]
pub struct MetadataSource {
    pub(super) entity_ids: Vec<String>,
    /// Whether, until there are entity IDs, a document's only provider is taken.
    pub(super) pins_first_provider: bool,
    pub(super) has_jitter: bool,
    pub(super) verifier: Option<Verifier>,
    fetch: Box<Fetch>,
    configure: Box<dyn Fn(IdentityProvider) -> IdentityProvider + Send + Sync>,
    interval: Duration,
    limits: Option<Limits>,
    clock_skew: Option<Duration>,
    #[cfg(feature = "federation")]
    pub(super) membership: super::federation::Membership,
    max_validity: Option<Duration>,
    refuses_rollback: bool,
    pub(super) max_staleness: Option<Duration>,
}

impl MetadataSource {
    /// Trusts whatever `fetch` returns, so fetch it over TLS from the provider itself. Cap the size there.
    pub fn unsigned<F, B, E>(
        entity_ids: impl IntoIterator<Item = impl AsRef<str>>,
        fetch: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<B, E>> + Send + 'static,
        B: Into<Vec<u8>>,
        E: fmt::Display,
    {
        Self::fetching(entity_ids, fetch, |xml| Content::Whole(xml.into()))
    }

    fn fetching<F, B, E>(
        entity_ids: impl IntoIterator<Item = impl AsRef<str>>,
        fetch: impl Fn() -> F + Send + Sync + 'static,
        content: impl Fn(B) -> Content + Copy + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<B, E>> + Send + 'static,
        E: fmt::Display,
    {
        let failed = |fault: E| error!(External, "the metadata cannot be fetched: {fault}");
        Self::new(
            entity_ids.into_iter().map(|id| trim(id.as_ref()).into()).collect(),
            Box::new(move || {
                let fetched = fetch();
                Box::pin(async move { fetched.await.map(content).map_err(failed) })
            }),
        )
    }

    pub(super) fn new(entity_ids: Vec<String>, fetch: Box<Fetch>) -> Self {
        Self {
            entity_ids,
            pins_first_provider: false,
            has_jitter: false,
            verifier: None,
            fetch,
            configure: Box::new(|provider| provider),
            interval: Duration::from_secs(60 * 60),
            limits: None,
            clock_skew: None,
            #[cfg(feature = "federation")]
            membership: Default::default(),
            max_validity: None,
            refuses_rollback: false,
            max_staleness: None,
        }
    }

    /// Trusts only a document whose root `verifier` accepts, such as a federation's aggregate.
    pub fn signed<F, B, E>(
        entity_ids: impl IntoIterator<Item = impl AsRef<str>>,
        verifier: Verifier,
        fetch: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<B, E>> + Send + 'static,
        B: Into<Vec<u8>>,
        E: fmt::Display,
    {
        Self { verifier: Some(verifier), ..Self::unsigned(entity_ids, fetch) }
    }

    /// As [`signed`](Self::signed), for an aggregate that is too large to hold: it is read as it arrives.
    /// `Body::from_stream` takes any stream of bytes, and `Body::new` any HTTP client's body.
    pub fn signed_stream<F, E>(
        entity_ids: impl IntoIterator<Item = impl AsRef<str>>,
        verifier: Verifier,
        fetch: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<Body, E>> + Send + 'static,
        E: fmt::Display,
    {
        Self { verifier: Some(verifier), ..Self::fetching(entity_ids, fetch, Content::Streamed) }
    }

    /// Applies your opt-ins to each provider after each load, such as `IdentityProvider::allowing_unsolicited`.
    pub fn configuring(self, configure: impl Fn(IdentityProvider) -> IdentityProvider + Send + Sync + 'static) -> Self {
        Self { configure: Box::new(configure), ..self }
    }

    /// Sets the longest wait between loads. The default is an hour. `cacheDuration`, or half the time
    /// left until `validUntil`, can shorten it, down to a minute.
    pub fn with_interval(self, interval: Duration) -> Self {
        Self { interval, ..self }
    }

    /// Sets how long after its `validUntil` a copy is still read, and each provider's clock skew. The default is 60 seconds.
    pub fn with_clock_skew(self, skew: Duration) -> Self {
        Self { clock_skew: Some(skew), ..self }
    }

    /// Replaces [`Limits::metadata`]. A signed copy that is past them cannot be verified, and so is a failed fetch.
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits: Some(limits), ..self }
    }

    /// Withdraws the providers if a copy's root has no `validUntil`.
    pub fn requiring_valid_until(self) -> Self {
        Self { max_validity: self.max_validity.or(Some(Duration::MAX)), ..self }
    }

    /// Withdraws the providers if a copy's root has no `validUntil`, or one further off than this.
    pub fn with_max_validity(self, longest: Duration) -> Self {
        Self { max_validity: Some(longest), ..self }
    }

    /// Treats a copy as a failed fetch if its root's `validUntil` is earlier than the last one's, or is gone.
    /// By default that is only logged. A publisher that shortens its validity looks the same, until it catches up.
    pub fn refusing_rollback(self) -> Self {
        Self { refuses_rollback: true, ..self }
    }

    /// Withdraws the providers when no copy has been loaded for this long, which must be at least 2 minutes.
    /// By default the last copy serves until its `validUntil`, or for good if it has none.
    pub fn with_max_staleness(self, longest: Duration) -> Self {
        Self { max_staleness: Some(longest), ..self }
    }

    /// Fails only if nothing authentic came.
    pub(super) async fn load(self: Arc<Self>, clock: Clock) -> Result<Loaded, Error> {
        let too_slow = |_| error!(External, "fetching the metadata took over {LONGEST_FETCH:?}");
        let (xml, stream) = tokio::time::timeout(LONGEST_FETCH, self.fetch(&clock)).await.map_err(too_slow)??;
        let read = if self.verifier.is_some() { reading::signed } else { reading::unsigned };
        unblock(move || read(&xml, stream).map(|metadata| self.judge(metadata, &self.entity_ids, clock()))).await
    }

    /// As `load`, for a query's answer. A signed one for another entity has no entry for this one.
    #[cfg(feature = "federation")]
    pub(super) async fn read_one(
        self: Arc<Self>,
        xml: Arc<[u8]>,
        entity_id: String,
        clock: Clock,
    ) -> Result<Loaded, Error> {
        let (stream, named) = (self.stream(Limits::metadata(), clock()).keeping([&entity_id]), [entity_id]);
        unblock(move || reading::signed(&xml, stream).map(|metadata| self.judge(metadata, &named, clock()))).await
    }

    /// Whether it names no provider, and takes all.
    pub(super) fn is_federation(&self) -> bool {
        #[cfg(feature = "federation")]
        return self.membership.is_federation && self.entity_ids.is_empty();
        #[cfg(not(feature = "federation"))]
        false
    }

    pub(super) fn check_rollback(&self, last: Option<Timestamp>, loaded: Loaded) -> Result<Loaded, Error> {
        if let Some(last) = last
            && loaded.valid_until < Some(last)
        {
            let reason =
                error!(Expired, "the metadata may be rolled back: unlike the last copy, it is not valid until {last}");
            if self.refuses_rollback {
                return Err(reason);
            }
            tracing::warn!(code = reason.code().as_str(), %reason, "an older copy of metadata is used");
        }
        Ok(loaded)
    }

    fn stream(&self, usual: Limits, now: Timestamp) -> MetadataStream {
        let limits = self.limits.unwrap_or(usual);
        let stream = match &self.verifier {
            Some(verifier) => MetadataStream::signed(verifier, limits, now),
            None => MetadataStream::unsigned(limits, now),
        };
        #[cfg(feature = "federation")]
        let stream = if self.membership.needs_details() { stream.with_details() } else { stream };
        self.clock_skew.into_iter().fold(stream, MetadataStream::with_clock_skew)
    }

    /// What is still to be read, and the stream to read it with.
    async fn fetch(&self, clock: &Clock) -> Result<(Vec<u8>, MetadataStream), Error> {
        let content = (self.fetch)().await?;
        let limits = match content {
            // It is in memory already, so one entity's large token need not stop the others.
            Content::Whole(_) => Limits::metadata().with_token_bytes(usize::MAX),
            Content::Streamed(_) => Limits::metadata(),
        };
        let stream = self.stream(limits, clock());
        let stream = if self.entity_ids.is_empty() { stream } else { stream.keeping(&self.entity_ids) };
        Ok(match content {
            Content::Whole(xml) => (xml, stream),
            Content::Streamed(body) => (Vec::new(), reading::push_body(body, stream).await?),
        })
    }

    fn judge(&self, metadata: Result<Metadata, Error>, named: &[String], now: Timestamp) -> Loaded {
        let wait = self.max_staleness.map_or(self.interval, |longest| self.interval.min(longest / 2));
        let mut loaded = Loaded { wait, ..Loaded::default() };
        let outcome = match metadata {
            Err(fault) => {
                let is_expired = fault.code() == ErrorCode::Expired;
                loaded.valid_until = Some(if is_expired { now } else { Timestamp::from_unix_seconds(i64::MAX) });
                Err(fault)
            }
            Ok(metadata) => self.take_providers(&metadata, named, &mut loaded, now),
        };
        loaded.is_usable = outcome.is_ok();
        loaded.faults.extend(outcome.err());
        loaded
    }

    fn take_providers(
        &self,
        metadata: &Metadata,
        named: &[String],
        loaded: &mut Loaded,
        now: Timestamp,
    ) -> Result<(), Error> {
        loaded.valid_until = metadata.valid_until();
        self.max_validity.map_or(Ok(()), |longest| metadata.check_valid_until(longest, now))?;
        loaded.wait_at_most(metadata.cache_duration(), metadata.valid_until(), now);
        #[cfg(feature = "federation")]
        if self.is_federation() && named.is_empty() {
            self.take_members(metadata, loaded);
        }
        let only = (self.pins_first_provider && named.is_empty()).then(|| metadata.only_identity_provider());
        let only = only.transpose()?.map(|entity| entity.entity_id());
        for id in named.iter().map(String::as_str).chain(only) {
            let entity = metadata.entity(id);
            if let Some(role) = entity.as_ref().ok().and_then(|entity| entity.identity_provider()) {
                loaded.wait_at_most(role.cache_duration(), role.valid_until(), now);
            }
            match entity.and_then(|entity| self.provider_of(entity)) {
                Ok(provider) => loaded.providers.push(provider),
                Err(fault) => loaded.faults.push(fault),
            }
        }
        Ok(())
    }

    pub(super) fn provider_of(&self, entity: &Entity) -> Result<IdentityProvider, Error> {
        #[cfg(feature = "federation")]
        let provider = self.membership.admit(entity)?;
        #[cfg(not(feature = "federation"))]
        let provider = IdentityProvider::from_metadata(entity)?;
        self.configured(self.clock_skew.into_iter().fold(provider, IdentityProvider::with_clock_skew))
    }

    /// A panic in the caller's function must not leave the earlier entry in place.
    fn configured(&self, provider: IdentityProvider) -> Result<IdentityProvider, Error> {
        let panicked = error!(External, "configuring {} panicked", Quoted::new(provider.entity_id()));
        catch_unwind(AssertUnwindSafe(|| (self.configure)(provider))).map_err(|_| panicked)
    }
}

impl fmt::Debug for MetadataSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MetadataSource").field("entity_ids", &self.entity_ids).finish_non_exhaustive()
    }
}

/// What an authentic copy says.
#[derive(Default)]
pub(super) struct Loaded {
    pub(super) providers: Vec<IdentityProvider>,
    #[cfg(feature = "federation")]
    pub(super) listings: Vec<super::federation::directory::Listing>,
    /// Those of a federation's providers that no filter keeps out, usable or not.
    #[cfg(feature = "federation")]
    pub(super) members: std::collections::HashSet<String>,
    /// Why the others are missing.
    pub(super) faults: Vec<Error>,
    /// The root's. For a copy that cannot be read, the latest that it can be.
    pub(super) valid_until: Option<Timestamp>,
    /// Whether the document as a whole was accepted.
    pub(super) is_usable: bool,
    pub(super) wait: Duration,
}

impl Loaded {
    fn wait_at_most(&mut self, cache_duration: Option<Duration>, valid_until: Option<Timestamp>, now: Timestamp) {
        let half_left = valid_until.map(|end| end.saturating_duration_since(now) / 2);
        self.wait = [cache_duration, half_left].into_iter().flatten().fold(self.wait, Duration::min);
    }
}
