//! The service provider's side of the Identity Provider Discovery Service Protocol.

use alloc::string::String;

use sealwax_c14n::{Error, error, trim};

use crate::binding::endpoint::checked_url;
use crate::binding::{form, outgoing};

/// A service at which users choose their identity provider.
///
/// ```
/// use sealwax_saml::federation::Discovery;
///
/// let discovery = Discovery::new("https://ds.example.net/ds")?;
/// let url = discovery.request("https://sp.example.com/metadata", "https://sp.example.com/login")?;
/// assert!(url.ends_with("&return=https%3A%2F%2Fsp.example.com%2Flogin"));
/// assert_eq!(Discovery::choice("entityID=urn%3Aidp")?.as_deref(), Some("urn:idp"));
/// # Ok::<(), sealwax_saml::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Discovery {
    url: String,
    is_passive: bool,
}

impl Discovery {
    /// The service at `url`.
    pub fn new(url: &str) -> Result<Self, Error> {
        Ok(Self { url: checked_url(url)?, is_passive: false })
    }

    /// Has it answer without showing anything: with the user's earlier choice, or with none.
    #[must_use]
    pub fn passive(self) -> Self {
        Self { is_passive: true, ..self }
    }

    /// Where to redirect the browser. Up to its query, `return_url` must be
    /// [in our metadata](crate::OwnMetadata::with_discovery_url).
    pub fn request(&self, sp_entity_id: &str, return_url: &str) -> Result<String, Error> {
        let return_url = checked_url(return_url)?;
        if Self::choice(return_url.split_once('?').map_or("", |(_, query)| query))?.is_some() {
            return Err(error!(Config, "the return URL has an entityID parameter, which is for the service's answer"));
        }
        let fields = [("entityID", sp_entity_id), ("return", &return_url)].into_iter();
        Ok(outgoing::with_query(
            &self.url,
            &form::encode(fields.chain(self.is_passive.then_some(("isPassive", "true")))),
        ))
    }

    /// The provider that the query of a returning browser names, if any. Anyone can write it, so look it up among those
    /// that you trust.
    pub fn choice(query: &str) -> Result<Option<String>, Error> {
        let [chosen] = form::pick(query.strip_prefix('?').unwrap_or(query).as_bytes(), ["entityID"])?;
        Ok(chosen.map(form::text).transpose()?.map(|id| String::from(trim(&id))).filter(|id| !id.is_empty()))
    }
}
