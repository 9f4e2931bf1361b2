//! Writing our own metadata.

use alloc::{format, string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::ns::{MD, SAMLP, XENC11};
use sealwax_c14n::{Error, Writer, error};
use sealwax_dsig::{AsyncSigningKey, Certificate, DigestAlgorithm, KeyInfo, PublicKey, SigningKey, Timestamp};

#[cfg(feature = "federation")]
use super::details::Details;
use crate::binding::blocking::{self, Immediate};
use crate::binding::endpoint::{Binding, checked_url};
use crate::binding::signing::Signing;
use crate::protocol::values::hex;
use crate::protocol::writing::written;

/// For metadata that sets no lifetime, since it must have one (SAML Metadata 2.3.2).
const DEFAULT_CACHE_DURATION: Duration = Duration::from_secs(24 * 60 * 60);

/// Our own metadata, from [`ServiceProvider::metadata`](crate::ServiceProvider::metadata).
///
/// It lists our endpoints, and the certificates of our decryption keys.
///
/// ```
/// let sp = sealwax_saml::ServiceProvider::new("https://sp.example.com/metadata", "https://sp.example.com/acs");
/// let xml = sp.metadata().with_name_id_format(sealwax_saml::uris::NAME_ID_PERSISTENT).to_xml()?;
/// assert!(xml.contains(r#"Location="https://sp.example.com/acs""#));
/// # Ok::<(), sealwax_saml::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct OwnMetadata {
    entity_id: String,
    logout_url: Option<String>,
    decryption_keys: Vec<PublicKey>,
    is_identity_provider: bool,
    /// The assertion consumer services, or the single sign-on service.
    urls: Vec<String>,
    signing_certificates: Vec<Certificate>,
    encryption_certificates: Vec<Certificate>,
    signed_requests: bool,
    name_id_formats: Vec<String>,
    valid_until: Option<Timestamp>,
    cache_duration: Option<Duration>,
    /// That of a second set of assertion consumer services.
    further_binding: Option<&'static str>,
    #[cfg(feature = "federation")]
    details: Details,
    #[cfg(feature = "federation")]
    discovery_urls: Vec<String>,
}

impl OwnMetadata {
    pub(crate) fn new(
        entity_id: &str,
        urls: &[String],
        logout_url: Option<String>,
        decryption_keys: Vec<PublicKey>,
    ) -> Self {
        Self {
            entity_id: entity_id.into(),
            logout_url,
            decryption_keys,
            is_identity_provider: false,
            urls: urls.into(),
            signing_certificates: Vec::new(),
            encryption_certificates: Vec::new(),
            signed_requests: false,
            name_id_formats: Vec::new(),
            valid_until: None,
            cache_duration: None,
            further_binding: None,
            #[cfg(feature = "federation")]
            details: Details::default(),
            #[cfg(feature = "federation")]
            discovery_urls: Vec::new(),
        }
    }

    #[cfg(feature = "issuing")]
    pub(crate) fn for_identity_provider(self) -> Self {
        Self { is_identity_provider: true, ..self }
    }

    /// Publishes the certificate of a key that we sign messages with. Publish the next one before a rollover.
    pub fn with_signing_certificate(mut self, certificate: Certificate) -> Self {
        self.signing_certificates.push(certificate);
        self
    }

    /// Publishes the certificate of a decryption key that is configured elsewhere.
    pub fn with_encryption_certificate(mut self, certificate: Certificate) -> Self {
        self.encryption_certificates.push(certificate);
        self
    }

    /// Says that every AuthnRequest is signed, or for an identity provider that it must be. Each `RelyingParty` has
    /// its own setting that enforces this.
    pub fn with_signed_requests(self) -> Self {
        Self { signed_requests: true, ..self }
    }

    /// Lists a NameID format.
    pub fn with_name_id_format(mut self, format: impl Into<String>) -> Self {
        self.name_id_formats.push(format.into());
        self
    }

    /// Sets when peers must stop trusting it.
    pub fn with_valid_until(self, end: Timestamp) -> Self {
        Self { valid_until: Some(end), ..self }
    }

    /// Sets how soon peers should fetch it again. Without a `validUntil`, the default is a day.
    pub fn with_cache_duration(self, duration: Duration) -> Self {
        Self { cache_duration: Some(duration), ..self }
    }

    /// Also lists each ACS URL under the Artifact binding.
    #[cfg(feature = "artifact")]
    pub fn with_artifact_binding(self) -> Self {
        Self { further_binding: Some(crate::binding::artifact::BINDING), ..self }
    }

    /// Publishes names, contacts, algorithms and the like, in place of any earlier ones.
    #[cfg(feature = "federation")]
    pub fn with_details(self, details: Details) -> Self {
        Self { details, ..self }
    }

    /// Lists a URL that a [discovery service](crate::federation::Discovery) may send users back to.
    #[cfg(feature = "federation")]
    pub fn with_discovery_url(mut self, url: impl Into<String>) -> Self {
        self.discovery_urls.push(url.into());
        self
    }

    /// The XML, unsigned.
    pub fn to_xml(&self) -> Result<String, Error> {
        let id = DigestAlgorithm::Sha256.digest(self.entity_id.as_bytes());
        let mut writer = Writer::new();
        writer.open("md:EntityDescriptor").attribute("xmlns:md", MD).attribute("ID", format!("_{}", hex(&id)));
        writer.attribute("entityID", &self.entity_id).optional_attribute("validUntil", self.valid_until.map(written));
        let cache_duration = self.cache_duration.or(self.valid_until.is_none().then_some(DEFAULT_CACHE_DURATION));
        writer.optional_attribute("cacheDuration", cache_duration.map(|duration| format!("PT{}S", duration.as_secs())));
        #[cfg(feature = "federation")]
        self.details.check_none_is_blank().map(|()| self.details.write_entity_extensions(&mut writer))?;
        let (descriptor, signed_requests) = match self.is_identity_provider {
            true => ("md:IDPSSODescriptor", "WantAuthnRequestsSigned"),
            false => ("md:SPSSODescriptor", "AuthnRequestsSigned"),
        };
        writer
            .open(descriptor)
            .attribute("protocolSupportEnumeration", SAMLP)
            .attribute(signed_requests, format!("{}", self.signed_requests));
        #[cfg(feature = "federation")]
        self.details.write_role_start(&self.discovery_urls, &mut writer)?;
        for certificate in &self.signing_certificates {
            KeyInfo::write(certificate, writer.open("md:KeyDescriptor").attribute("use", "signing"));
            writer.close();
        }
        self.write_encryption_keys(&mut writer)?;
        if let Some(url) = &self.logout_url {
            write_endpoints(&mut writer, "md:SingleLogoutService", url)?;
        }
        for format in &self.name_id_formats {
            writer.leaf("md:NameIDFormat", format);
        }
        let bindings =
            [Binding::Post.uri()].into_iter().chain(self.further_binding.filter(|_| !self.is_identity_provider));
        for (index, (binding, url)) in bindings.flat_map(|it| self.urls.iter().map(move |url| (it, url))).enumerate() {
            if self.is_identity_provider {
                write_endpoints(&mut writer, "md:SingleSignOnService", url)?;
                continue;
            }
            writer.open("md:AssertionConsumerService").attribute("Binding", binding);
            writer.attribute("Location", checked_url(url)?).attribute("index", format!("{index}"));
            writer.optional_attribute("isDefault", (index == 0).then_some("true")).close();
        }
        #[cfg(feature = "federation")]
        self.details.write_end(self.is_identity_provider, &mut writer)?;
        writer.finish()
    }

    /// The XML with an enveloped signature.
    pub fn sign(&self, key: &(impl SigningKey + ?Sized)) -> Result<String, Error> {
        blocking::run(self.sign_async(&Immediate(key)))
    }

    /// As [`sign`](Self::sign), with a key that answers later.
    pub async fn sign_async(&self, key: &impl AsyncSigningKey) -> Result<String, Error> {
        Signing::default().sign_root(self.to_xml()?, key).await
    }

    /// Naming AES-GCM makes the providers that read this prefer it to CBC.
    fn write_encryption_keys(&self, writer: &mut Writer) -> Result<(), Error> {
        let own = self.decryption_keys.iter().map(|key| {
            key.certificate().ok_or_else(|| {
                error!(Config, "the {} decryption key needs its certificate to be published in metadata", key.kind())
            })
        });
        let methods = &["aes256-gcm", "aes128-gcm"].map(|cipher| [XENC11, cipher].concat())[..];
        #[cfg(feature = "federation")]
        let methods =
            if self.details.encryption_methods.is_empty() { methods } else { &self.details.encryption_methods };
        for certificate in own.chain(self.encryption_certificates.iter().map(Ok)) {
            KeyInfo::write(certificate?, writer.open("md:KeyDescriptor").attribute("use", "encryption"));
            for uri in methods {
                writer.open("md:EncryptionMethod").attribute("Algorithm", uri).close();
            }
            writer.close();
        }
        Ok(())
    }
}

fn write_endpoints(writer: &mut Writer, name: &'static str, url: &str) -> Result<(), Error> {
    for binding in [Binding::Redirect, Binding::Post] {
        writer.open(name).attribute("Binding", binding.uri()).attribute("Location", checked_url(url)?).close();
    }
    Ok(())
}
