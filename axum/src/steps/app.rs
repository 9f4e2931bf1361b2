//! One application's settings and state, and what its logins and logouts both do with them.

use std::{sync::Arc, time::Duration};

use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{
    AuthnRequest, Delivery, Error, Message, Outgoing, ReturnUrls, ServiceProvider, SigningKey, Timestamp,
};

use super::tenancy::{REPLAY_MEMORY, Tenancy};
use crate::records::formats::Pending;
use crate::records::scoped::Records;
use crate::site::Site;
use crate::store::replays::Replays;
use crate::trust::providers::Providers;
use crate::workers::Workers;

const LONGEST_RETURN_URL: usize = 2048;

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) signing_key: Option<Arc<dyn SigningKey>>,
    pub(crate) request: AuthnRequest,
    pub(crate) return_urls: ReturnUrls,
    pub(crate) home: String,
    pub(crate) session_lifetime: Duration,
    pub(crate) pending_limit: usize,
    pub(crate) body_limit: usize,
    pub(crate) has_chooser: bool,
    #[cfg(feature = "federation")]
    pub(crate) discovery: Option<sealwax_saml::federation::Discovery>,
    #[cfg(feature = "artifact")]
    pub(crate) resolver: Option<Arc<super::artifact::Resolver>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            signing_key: None,
            request: AuthnRequest::new(),
            return_urls: ReturnUrls::new(),
            home: "/".into(),
            session_lifetime: Duration::from_secs(8 * 60 * 60),
            pending_limit: 50_000,
            body_limit: 1024 * 1024,
            has_chooser: true,
            #[cfg(feature = "federation")]
            discovery: None,
            #[cfg(feature = "artifact")]
            resolver: None,
        }
    }
}

/// A message, whom it claims to be from, and the ID of the request that it claims to answer.
pub(crate) struct Received {
    pub(crate) message: Arc<Message<'static>>,
    pub(crate) issuer: String,
    pub(crate) in_response_to: Option<String>,
}

impl Received {
    pub(crate) fn of(message: Message<'static>) -> Self {
        let (issuer, in_response_to) =
            (message.unverified_issuer().unwrap_or_default(), message.unverified_in_response_to());
        Self { message: message.into(), issuer, in_response_to }
    }
}

pub(crate) struct App {
    pub(crate) settings: Settings,
    pub(crate) site: Site,
    pub(crate) metadata: String,
    pub(crate) providers: Arc<Providers>,
    pub(crate) records: Records,
    pub(crate) workers: Workers,
    pub(crate) tenancy: Option<Tenancy>,
}

impl App {
    pub(crate) fn service_provider(&self) -> Arc<ServiceProvider> {
        self.providers.current()
    }

    /// The same, for a step that needs this provider: a tenant's metadata, or a query's, is fetched first if that is due.
    pub(crate) async fn trusted(&self, provider: &str) -> Result<Arc<ServiceProvider>, Error> {
        if let Some(tenancy) = &self.tenancy {
            tenancy.supply.refresh_if_due().await?;
        }
        self.providers.including(provider).await
    }

    /// A logout grants nothing, so it goes on with a copy that is overdue.
    pub(super) async fn trusted_for_logout(&self, provider: &str) -> Result<Arc<ServiceProvider>, Error> {
        let overdue = || Some(self.service_provider()).filter(|sp| sp.identity_provider(provider).is_some());
        let trusted = self.trusted(provider).await.or_else(|fault| overdue().ok_or(fault));
        #[cfg(feature = "federation")]
        if !trusted.as_ref().is_ok_and(|sp| sp.identity_provider(provider).is_some())
            && let Some(sp) = super::queried::last_seen(self, provider).await?
        {
            return Ok(sp);
        }
        trusted
    }

    pub(crate) fn why_no_provider(&self) -> Error {
        let problem = self.tenancy.as_ref().and_then(|tenancy| tenancy.supply.problem());
        problem.unwrap_or_else(|| error!(Config, "no identity provider is configured, or each is withdrawn"))
    }

    pub(super) fn replays(&self) -> Replays<'_> {
        self.records.replays().kept_for(if self.tenancy.is_some() { REPLAY_MEMORY } else { Duration::ZERO })
    }

    pub(crate) fn return_url(&self, wanted: Option<&str>) -> String {
        let settings = &self.settings;
        match wanted.filter(|url| !url.is_empty()) {
            Some(url) if url.len() <= LONGEST_RETURN_URL && settings.return_urls.check(url).is_ok() => url.into(),
            Some(_) => {
                // The address itself may hold anything that a link held.
                tracing::info!("the return address is too long or not allowed, so the home page is used");
                settings.home.clone()
            }
            None => settings.home.clone(),
        }
    }

    pub(super) fn now(&self) -> Timestamp {
        self.records.now()
    }

    pub(super) async fn sign(&self, outgoing: Outgoing) -> Result<Delivery, Error> {
        match self.settings.signing_key.clone() {
            Some(key) => self.workers.run(move || outgoing.sign(&*key)).await,
            None => outgoing.unsigned(),
        }
    }

    pub(super) async fn keep_pending(&self, pending: &Pending) -> Result<(), Error> {
        self.records.put_for_visitor(pending.request.id(), pending, self.settings.pending_limit).await
    }

    /// It stays in the store, so that a forged answer cannot use it up. The replay check allows one genuine answer.
    pub(super) async fn find_pending(&self, id: &str) -> Result<Pending, Error> {
        self.records.get(id).await?.ok_or_else(|| {
            let id = Quoted::new(id);
            error!(InResponseTo, "the request {id} is not pending: it was answered, expired, or is in another store")
        })
    }
}
