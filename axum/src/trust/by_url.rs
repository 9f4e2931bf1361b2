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
        let resource = Resource::new(fetcher, url, usize::MAX);
        let fetch = move || {
            let current = resource.clone().current();
            Box::pin(async move { current.await.map(Content::Whole) }) as _
        };
        let mut source = Self::new(Vec::new(), Box::new(fetch));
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

pub(crate) struct Resource {
    fetcher: Fetcher,
    url: String,
    /// A larger copy is not kept, and so is fetched whole each time.
    most_kept_bytes: usize,
    last: Mutex<(Validators, Vec<u8>)>,
}

impl Resource {
    pub(crate) fn new(fetcher: &Fetcher, url: &str, most_kept_bytes: usize) -> Arc<Self> {
        Arc::new(Self { fetcher: fetcher.clone(), url: url.into(), most_kept_bytes, last: Mutex::default() })
    }

    /// An unchanged copy is read again like a new one. So it expires on time, and one that was refused stays refused.
    pub(crate) async fn current(self: Arc<Self>) -> Result<Vec<u8>, Error> {
        let mut last = self.last.lock().await;
        match self.fetcher.fetch(&self.url, &last.0).await? {
            Fetched::Unchanged => Ok(last.1.clone()),
            Fetched::Changed(bytes, validators) => {
                let is_kept = validators != Validators::default() && bytes.len() <= self.most_kept_bytes;
                *last = if is_kept { (validators, bytes.clone()) } else { Default::default() };
                Ok(bytes)
            }
        }
    }
}
