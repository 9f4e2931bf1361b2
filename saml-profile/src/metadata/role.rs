//! One role of an entity: its keys and endpoints (SAML Metadata 2.4).

use alloc::{string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::ns::{MD, SAMLP};
use sealwax_c14n::{Element, Error, error};
use sealwax_dsig::{Certificate, KeyInfo, PublicKey, Timestamp};

#[cfg(feature = "federation")]
use super::details::Details;
use super::lifetime::Lifetime;
use crate::binding::endpoint::{Binding, Endpoint, checked_url, choose};
use crate::protocol::validity::Clock;
use crate::protocol::values::{boolean, number, required_borrowed_token, token};

/// An entity's keys and endpoints as an identity provider, a service provider or a token service.
#[derive(Clone, Debug, Default)]
pub struct Role {
    lifetime: Lifetime,
    supports_saml2: bool,
    signed_requests: bool,
    wants_signed_assertions: bool,
    signing_certificates: Vec<Certificate>,
    /// Signing keys that come without a certificate.
    bare_signing_keys: Vec<PublicKey>,
    encryption_certificates: Vec<Certificate>,
    sso_endpoints: Vec<Endpoint>,
    logout_endpoints: Vec<Endpoint>,
    acs_endpoints: Vec<Endpoint>,
    name_id_formats: Vec<String>,
    #[cfg(feature = "artifact")]
    pub(crate) artifact_endpoints: Vec<Endpoint>,
    /// None if they are empty.
    #[cfg(feature = "federation")]
    details: Option<alloc::boxed::Box<Details>>,
    /// For each encryption certificate, its part of the encryption methods.
    #[cfg(feature = "federation")]
    key_methods: Vec<core::ops::Range<usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct KeyUses {
    pub(super) signs: bool,
    pub(super) encrypts: bool,
}

impl Role {
    /// Whether it lists the SAML 2.0 protocol.
    pub fn supports_saml2(&self) -> bool {
        self.supports_saml2
    }

    /// The distinct certificates that are for signing, or for any use.
    pub fn signing_certificates(&self) -> &[Certificate] {
        &self.signing_certificates
    }

    /// The signing keys of a supported type, with or without a certificate.
    pub fn signing_keys(&self) -> Vec<PublicKey> {
        let certified = self.signing_certificates.iter().filter_map(|certificate| certificate.public_key().ok());
        certified.chain(self.bare_signing_keys.iter().cloned()).collect()
    }

    /// The distinct certificates that are for encryption, or for any use.
    pub fn encryption_certificates(&self) -> &[Certificate] {
        &self.encryption_certificates
    }

    /// Where an identity provider takes AuthnRequests.
    pub fn sso_endpoints(&self) -> &[Endpoint] {
        &self.sso_endpoints
    }

    /// The URL of its Redirect endpoint for AuthnRequests, or else its POST one, or else its first.
    pub fn sso_url(&self) -> Option<&str> {
        choose(&self.sso_endpoints, &Binding::ALL)
            .map(|(_, endpoint)| endpoint)
            .or(self.sso_endpoints.first())
            .map(Endpoint::url)
    }

    /// Where it takes logout messages.
    pub fn logout_endpoints(&self) -> &[Endpoint] {
        &self.logout_endpoints
    }

    /// Where a service provider takes responses.
    pub fn acs_endpoints(&self) -> &[Endpoint] {
        &self.acs_endpoints
    }

    /// The NameID formats that it lists.
    pub fn name_id_formats(&self) -> &[String] {
        &self.name_id_formats
    }

    /// An identity provider's WantAuthnRequestsSigned, or a service provider's AuthnRequestsSigned.
    pub fn signed_requests(&self) -> bool {
        self.signed_requests
    }

    /// A service provider's WantAssertionsSigned.
    pub fn wants_signed_assertions(&self) -> bool {
        self.wants_signed_assertions
    }

    /// The earliest `validUntil` on it and around it.
    pub fn valid_until(&self) -> Option<Timestamp> {
        self.lifetime.valid_until
    }

    /// The shortest `cacheDuration` on it and around it.
    pub fn cache_duration(&self) -> Option<Duration> {
        self.lifetime.cache_duration
    }

    /// A role before its children are read.
    pub(super) fn new(element: Element<'_>, outer: Lifetime, clock: Clock) -> Result<Self, Error> {
        let protocols = element.attribute("protocolSupportEnumeration").unwrap_or_default();
        Ok(Self {
            lifetime: outer.narrowed_by(element)?.check(clock)?,
            supports_saml2: protocols.split_ascii_whitespace().any(|protocol| protocol == SAMLP),
            signed_requests: boolean(element, "WantAuthnRequestsSigned")?.or(boolean(element, "AuthnRequestsSigned")?)
                == Some(true),
            wants_signed_assertions: boolean(element, "WantAssertionsSigned")? == Some(true),
            ..Self::default()
        })
    }

    /// Any other child is passed over.
    pub(super) fn add_any_endpoint(&mut self, child: Element<'_>) -> Result<(), Error> {
        match child.name() {
            (MD, "SingleSignOnService") => add_endpoint(&mut self.sso_endpoints, child),
            (MD, "SingleLogoutService") => add_endpoint(&mut self.logout_endpoints, child),
            (MD, "AssertionConsumerService") => add_endpoint(&mut self.acs_endpoints, child),
            #[cfg(feature = "artifact")]
            (MD, "ArtifactResolutionService") => add_endpoint(&mut self.artifact_endpoints, child),
            _ => Ok(()),
        }
    }

    pub(super) fn add_name_id_format(&mut self, format: &str) {
        self.name_id_formats.push(format.into());
    }

    /// At most. Unlike a certificate, such a key is held with what its arithmetic needs.
    pub(super) fn bare_key_bytes(&self) -> usize {
        self.bare_signing_keys.len() * 6 * 1024
    }

    pub(super) fn check_room_for_a_key(&self, most: usize) -> Result<(), Error> {
        let held = self.signing_certificates.len() + self.bare_signing_keys.len() + self.encryption_certificates.len();
        if held >= most {
            return Err(error!(Limit, "the role has more than {most} keys"));
        }
        Ok(())
    }

    pub(super) fn add_keys(&mut self, key_info: &KeyInfo, KeyUses { signs, encrypts }: KeyUses) -> Result<(), Error> {
        for certificate in Certificate::end_entities(key_info.certificates()) {
            // One certificate for both uses is common, and is then held once.
            let mut held = self.signing_certificates.iter().chain(&self.encryption_certificates);
            let certificate = held.find(|held| *held == certificate).unwrap_or(certificate).clone();
            for (list, wanted) in
                [(&mut self.signing_certificates, signs), (&mut self.encryption_certificates, encrypts)]
            {
                if wanted && !list.contains(&certificate) {
                    list.reserve_exact(1);
                    list.push(certificate.clone());
                }
            }
        }
        match (key_info.certificates(), key_info.key_values()) {
            ([], []) => return Err(error!(Profile, "its KeyInfo holds neither a certificate nor an RSA key")),
            ([], keys) if signs => self.bare_signing_keys.extend_from_slice(keys),
            _ => {}
        }
        Ok(())
    }
}

#[cfg(feature = "federation")]
impl Role {
    /// Its scopes, its algorithms, and whatever else was asked for.
    pub fn details(&self) -> &Details {
        static NONE: Details = Details::NONE;
        self.details.as_deref().unwrap_or(&NONE)
    }

    /// Each encryption certificate, with the URIs of the ciphers and key transports that its KeyDescriptor declares.
    pub fn encryption_keys(&self) -> impl Iterator<Item = (&Certificate, &[String])> {
        let methods = |part: &core::ops::Range<usize>| self.details().encryption_methods.get(part.clone());
        self.encryption_certificates
            .iter()
            .zip(self.key_methods.iter().map(move |part| methods(part).unwrap_or_default()))
    }

    pub(super) fn add_key_methods(&mut self, part: core::ops::Range<usize>) {
        self.key_methods.resize(self.encryption_certificates.len(), part);
    }

    pub(super) fn set_details(&mut self, details: Details) {
        self.details = (details != Details::NONE).then(|| details.into());
    }

    /// Returns the size of its details, without their lists.
    pub(super) fn inherit(&mut self, outer: &Details) -> usize {
        if *outer != Details::NONE {
            self.details.get_or_insert_default().inherit(outer);
        }
        self.details.as_deref().map_or(0, size_of_val)
    }
}

fn add_endpoint(endpoints: &mut Vec<Endpoint>, element: Element<'_>) -> Result<(), Error> {
    let url = |url: &str| checked_url(url).map_err(|fault| error!(Profile, "{fault}"));
    let uri = required_borrowed_token(element, "Binding")?;
    endpoints.push(Endpoint {
        binding: Binding::from_uri(&uri).ok_or_else(|| uri.into()),
        url: url(&required_borrowed_token(element, "Location")?)?,
        response_url: token(element, "ResponseLocation").as_deref().map(url).transpose()?,
        index: number(element, "index")?,
        is_default: boolean(element, "isDefault")?,
    });
    Ok(())
}
