//! Sources that fetch their metadata themselves.

use std::sync::Arc;

use sealwax_saml::c14n::trim;
use sealwax_saml::{Error, Verifier};
use tokio::sync::Mutex;

use super::reading::Content;
use super::source::MetadataSource;
use crate::fetch::fetcher::{Fetched, Fetcher};
use crate::fetch::validators::Validators;

impl MetadataSource {
    /// Trusts whatever the HTTPS server at `url` returns, so use the provider's own.
    ///
    /// The document must describe one identity provider. Its entity ID is taken from the first load, and is then
    /// the only one that this source can speak for. To hold it across restarts too, name it with
    /// [`with_entity_ids`](Self::with_entity_ids).
    ///
    /// ```
    /// use sealwax_axum::{Fetcher, MetadataSource, Sso, saml::Error};
    ///
    /// async fn follow(sso: &Sso) -> Result<(), Error> {
    ///     sso.follow(MetadataSource::unsigned_url(&Fetcher::new(), "https://idp.example.org/metadata")?).await
    /// }
    /// ```
    pub fn unsigned_url(fetcher: &Fetcher, url: &str) -> Result<Self, Error> {
        fetcher.check_url(url)?;
        let resource = Arc::new(Resource { fetcher: fetcher.clone(), url: url.into(), last: Mutex::default() });
        let mut source = Self::new(Vec::new(), Box::new(move || Box::pin(resource.clone().current())));
        (source.pins_first_provider, source.has_jitter) = (true, true);
        Ok(source)
    }

    /// As [`unsigned_url`](Self::unsigned_url), but trusts only a document whose root `verifier` accepts.
    pub fn signed_url(fetcher: &Fetcher, url: &str, verifier: Verifier) -> Result<Self, Error> {
        let mut source = Self::unsigned_url(fetcher, url)?;
        source.verifier = Some(verifier);
        Ok(source)
    }

    /// Names the providers to take, in place of any that were named before.
    pub fn with_entity_ids(mut self, entity_ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.entity_ids = entity_ids.into_iter().map(|id| trim(id.as_ref()).into()).collect();
        self.pins_first_provider = false;
        self
    }
}

struct Resource {
    fetcher: Fetcher,
    url: String,
    last: Mutex<(Validators, Vec<u8>)>,
}

impl Resource {
    /// An unchanged copy is read again like a new one. So it expires on time, and one that was refused stays refused.
    async fn current(self: Arc<Self>) -> Result<Content, Error> {
        let mut last = self.last.lock().await;
        match self.fetcher.fetch(&self.url, &last.0).await? {
            Fetched::Unchanged => Ok(Content::Whole(last.1.clone())),
            Fetched::Changed(bytes, validators) => {
                let kept = if validators == Validators::default() { Vec::new() } else { bytes.clone() };
                *last = (validators, kept);
                Ok(Content::Whole(bytes))
            }
        }
    }
}
