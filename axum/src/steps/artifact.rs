//! Fetching the Response that an artifact stands for. From there on, it is taken as a posted one is.

use std::time::Duration;

use sealwax_saml::c14n::{Quoted, error};
use sealwax_saml::{
    Artifact, Document, Error, ErrorCode, Limits, Outgoing, PendingRequest, ServiceProvider, SystemRandom,
};
use tokio::sync::Semaphore;

use super::app::{App, Received};
use crate::fetch::fetcher::Fetcher;
use crate::trust::by_name::ByName;

const LONGEST_QUEUE: Duration = Duration::from_secs(5);
const LONGEST_EXCHANGE: Duration = Duration::from_secs(10);

pub(crate) struct Resolver {
    fetcher: Fetcher,
    /// By provider, so that one service that hangs holds up no other. Unsolicited artifacts share one.
    places: ByName<Places>,
    all_places: Semaphore,
}

/// Anyone can make an artifact up, and each costs a signature and a connection.
struct Places(Semaphore);

impl Default for Places {
    fn default() -> Self {
        Self(Semaphore::new(16))
    }
}

impl Resolver {
    pub(crate) fn new(fetcher: Fetcher) -> Self {
        Self { fetcher: fetcher.within(LONGEST_EXCHANGE), places: ByName::default(), all_places: Semaphore::new(256) }
    }
}

/// An artifact does not say which request it answers, so the RelayState does.
pub(super) fn prepare(
    app: &App,
    sp: &ServiceProvider,
    outgoing: Outgoing,
    pending: &PendingRequest,
) -> Result<Outgoing, Error> {
    match (sp.identity_provider(pending.peer()).is_some_and(|it| it.uses_artifacts()), &app.settings.resolver) {
        (false, _) => Ok(outgoing),
        (true, Some(_)) => Ok(outgoing.with_relay_state(pending.id())),
        (true, None) => {
            Err(error!(Config, "{} is set to use artifacts; build the Sso with_artifacts", Quoted::new(pending.peer())))
        }
    }
}

pub(crate) async fn resolve(app: &App, artifact: Artifact) -> Result<Received, Error> {
    let (Some(resolver), Some(key)) = (&app.settings.resolver, app.settings.signing_key.clone()) else {
        return Err(error!(Profile, "an artifact came, and only posted responses are taken here"));
    };
    let pending = match app.find_pending(artifact.relay_state().unwrap_or_default()).await {
        Ok(pending) => Some(pending.request),
        Err(fault) if fault.code() == ErrorCode::InResponseTo => None,
        Err(fault) => return Err(fault),
    };
    let provider = pending.as_ref().map_or("", PendingRequest::peer);
    let (sp, now, places) = (app.trusted(provider).await?, app.now(), resolver.places.get(provider));
    let resolve = app.workers.run(move || sp.resolve_artifact(&artifact, pending.as_ref(), now, &SystemRandom)).await?;

    let turn = async { (places.0.acquire().await, resolver.all_places.acquire().await) };
    let Ok(_places) = tokio::time::timeout(LONGEST_QUEUE, turn).await else {
        return Err(error!(External, "too many artifacts are being resolved; try again"));
    };
    let (xml, resolve) = app.workers.run(move || Ok((resolve.sign(&*key)?, resolve))).await?;
    let answer = resolver.fetcher.post_soap(resolve.url(), xml, app.settings.body_limit).await?;
    let (limits, now) = (Limits::message().with_input_bytes(app.settings.body_limit), app.now());
    app.workers.run(move || resolve.open(&Document::with_limits(&answer, limits)?, now).map(Received::of)).await
}
