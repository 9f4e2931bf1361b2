//! What a request tells proxies and particular providers: Scoping and Extensions (SAML Core 3.4.1.2 and 3.2.1).

use alloc::{format, string::String, vec::Vec};

use sealwax_c14n::ns::{SAML, SAMLP};
use sealwax_c14n::{Document, Error, Limits, Writer, error};

use super::authn_request::AuthnRequest;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Additions {
    extensions: Vec<String>,
    proxy_count: Option<u32>,
    providers: Vec<String>,
    requesters: Vec<String>,
}

impl AuthnRequest {
    /// Adds an element to the request's Extensions. It must be in a namespace of its own, and declare its prefixes.
    pub fn with_extension(mut self, xml: &str) -> Result<Self, Error> {
        let document = Document::from_text(xml, Limits::message())?;
        let mut reader = document.reader();
        let root = reader.root()?;
        if ["", SAML, SAMLP].contains(&root.name().0) {
            return Err(error!(Config, "an extension needs a namespace that is not SAML's, found {}", root.element()));
        }
        let mut writer = Writer::new();
        writer.embed(&document);
        self.additions.extensions.push(writer.finish()?);
        Ok(self)
    }

    /// Scoping: names a provider that a proxy should pass the request on to. The answer is still the proxy's.
    #[must_use]
    pub fn with_proxied_provider(mut self, entity_id: impl Into<String>) -> Self {
        self.additions.providers.push(entity_id.into());
        self
    }

    /// Scoping: sets through how many proxies it may go.
    #[must_use]
    pub fn with_proxy_count(mut self, count: u32) -> Self {
        self.additions.proxy_count = Some(count);
        self
    }

    /// Scoping: names a service provider on whose behalf we ask.
    #[must_use]
    pub fn with_requester(mut self, entity_id: impl Into<String>) -> Self {
        self.additions.requesters.push(entity_id.into());
        self
    }
}

impl Additions {
    pub(super) fn write_extensions(&self, writer: &mut Writer) -> Result<(), Error> {
        if !self.extensions.is_empty() {
            writer.open("samlp:Extensions");
            for xml in &self.extensions {
                writer.embed(&Document::from_text(xml.as_str(), Limits::message())?);
            }
            writer.close();
        }
        Ok(())
    }

    pub(super) fn write_scoping(&self, writer: &mut Writer) {
        if self.proxy_count.is_none() && self.providers.is_empty() && self.requesters.is_empty() {
            return;
        }
        writer.open("samlp:Scoping").optional_attribute("ProxyCount", self.proxy_count.map(|count| format!("{count}")));
        if !self.providers.is_empty() {
            writer.open("samlp:IDPList");
            for provider in &self.providers {
                writer.open("samlp:IDPEntry").attribute("ProviderID", provider).close();
            }
            writer.close();
        }
        for requester in &self.requesters {
            writer.leaf("samlp:RequesterID", requester);
        }
        writer.close();
    }
}
