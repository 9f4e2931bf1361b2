//! Getting the bytes at a tenant's metadata URL.

use std::{fmt, pin::Pin, sync::Arc, time::Duration};

use sealwax_saml::Error;
use sealwax_saml::c14n::error;

#[cfg(feature = "metadata-url")]
use crate::fetch::fetcher::Fetcher;
#[cfg(feature = "metadata-url")]
use crate::trust::by_url::Resource;

/// Users wait for a first copy.
pub(super) const LONGEST_DOWNLOAD: Duration = Duration::from_secs(10);
/// Of a copy, for a conditional request. A node has thousands.
#[cfg(feature = "metadata-url")]
const MOST_KEPT_BYTES: usize = 32 << 10;

type Pending = Pin<Box<dyn Future<Output = Result<Vec<u8>, Error>> + Send>>;
/// Gets one URL, again and again.
type Download = Box<dyn Fn() -> Pending + Send + Sync>;

pub(super) struct Downloads(Box<dyn Fn(String) -> Download + Send + Sync>);

impl Downloads {
    pub(super) fn by<F, B, E>(download: impl Fn(String) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<B, E>> + Send + 'static,
        B: Into<Vec<u8>>,
        E: fmt::Display,
    {
        let download = Arc::new(download);
        Self(Box::new(move |url| {
            let download = download.clone();
            Box::new(move || {
                let pending = download(url.clone());
                Box::pin(async move { pending.await.map(Into::into).map_err(|fault| error!(External, "{fault}")) })
            })
        }))
    }

    #[cfg(feature = "metadata-url")]
    pub(super) fn by_fetcher(fetcher: Fetcher) -> Self {
        // It shares its time out among a host's addresses, and its own error says more.
        let fetcher = fetcher.within(LONGEST_DOWNLOAD - Duration::from_millis(500));
        Self(Box::new(move |url| {
            let resource = Resource::new(&fetcher, &url, MOST_KEPT_BYTES);
            Box::new(move || Box::pin(resource.clone().current()))
        }))
    }

    pub(super) fn of(&self, url: &str) -> Download {
        let download = (self.0)(url.into());
        Box::new(move || {
            let too_slow = |_| error!(External, "the metadata did not come within {LONGEST_DOWNLOAD:?}");
            let pending = download();
            Box::pin(async move { tokio::time::timeout(LONGEST_DOWNLOAD, pending).await.map_err(too_slow)? })
        })
    }
}

impl Default for Downloads {
    #[cfg(feature = "metadata-url")]
    fn default() -> Self {
        Self::by_fetcher(Fetcher::new())
    }

    #[cfg(not(feature = "metadata-url"))]
    fn default() -> Self {
        Self::by(|_| async { Err::<Vec<u8>, _>("this build lacks the \"metadata-url\" feature") })
    }
}
