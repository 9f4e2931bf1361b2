//! The validly signed messages that mutants start from.

mod metadata;
mod sso;
mod tokens;

use std::{fmt, time::Duration};

use sealwax_saml::dsig::{DigestAlgorithm, SignatureAlgorithm, Signer};
use sealwax_saml::{Allow, Document, Error, Path, PrivateKey, Timestamp};

use crate::keys::{Keys, parse};
use crate::mutation::FORGED;
use crate::tree::Element;
use crate::{Claims, settings};

const ASSERTION: &str = include_str!("../../documents/assertion.xml");
/// Cut short, it is somebody else's name.
const NAME_ID: &str = "admin@example.org.example.net";
const LIFETIME: Duration = Duration::from_secs(24 * 60 * 60);

/// What a message is, and so which entry point of a verifier takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A SAML 2.0 Response for browser single sign-on.
    Response,
    /// A SAML 2.0 LogoutRequest.
    LogoutRequest,
    /// A bare SAML 2.0 or 1.1 assertion, as an Authorization header or a form field holds it.
    Assertion,
    /// An assertion beside a payload, in Apache CXF's envelope.
    Envelope,
    /// An assertion in a WS-Trust response.
    WsTrust,
    /// A SOAP message with an assertion in its Security header. The issuer may be its sender.
    WsSecurity,
    /// A SAML 1.1 Response for Browser/POST.
    BrowserPost,
    /// A SOAP message with an ArtifactResponse, and in that a Response.
    ArtifactResponse,
    /// A signed aggregate. Its claims have the provider's entity ID as the issuer and no name, and the attributes
    /// `name_id_formats`, `signing_certificates` (base64) and `sso_urls`.
    Metadata,
}

impl Kind {
    /// Its name in the manifest and on the command line.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Response => "response",
            Self::LogoutRequest => "logout-request",
            Self::Assertion => "assertion",
            Self::Envelope => "envelope",
            Self::WsTrust => "ws-trust",
            Self::WsSecurity => "ws-security",
            Self::BrowserPost => "browser-post",
            Self::ArtifactResponse => "artifact-response",
            Self::Metadata => "metadata",
        }
    }
}

/// A validly signed message, which a verifier should accept.
pub struct Original {
    name: &'static str,
    kind: Kind,
    xml: String,
    claims: Claims,
    pub(crate) document: Element,
    pub(crate) plaintext: Option<Element>,
    pub(crate) donors: Donors,
}

/// What the trusted keys have signed besides an original, and which must never pass in its place.
#[derive(Clone)]
pub(crate) struct Donors {
    pub(crate) unusable: Vec<Element>,
    /// One that is signed with SHA-1.
    pub(crate) weak: Element,
}

impl Original {
    fn new(name: &'static str, kind: Kind, xml: &str, claims: Claims, donors: &Donors) -> Result<Self, Error> {
        let document = Element::default().holding(parse(xml)?);
        Ok(Self { name, kind, xml: document.to_xml(), claims, document, plaintext: None, donors: donors.clone() })
    }

    /// Says how it is protected, such as `assertion-signed`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The document.
    pub fn xml(&self) -> &str {
        &self.xml
    }

    /// What was signed, and so all that any mutant of it may yield.
    pub fn claims(&self) -> &Claims {
        &self.claims
    }
}

impl fmt::Debug for Original {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Original").field(&self.name).finish()
    }
}

/// Those who hold the trusted keys.
pub(crate) struct Author<'a> {
    pub(crate) keys: &'a Keys,
    pub(crate) now: Timestamp,
}

impl Author<'_> {
    pub(crate) fn originals(&self) -> Result<Vec<Original>, Error> {
        let groups = [sso::originals(self)?, tokens::originals(self)?, sso::by_artifact(self)?];
        Ok(groups.into_iter().flatten().chain([metadata::original(self)?]).collect())
    }

    /// Moves a template's times to now.
    fn dated(&self, template: &str) -> String {
        let [start, end] = [self.now, self.now.saturating_add(LIFETIME)].map(|time| time.to_string());
        let parts = template.trim_end().split("2030-01-01T00:00:00Z");
        parts.map(|part| part.replace("2030-01-02T00:00:00Z", &end)).collect::<Vec<_>>().join(&start)
    }

    fn carrying(&self, template: &str, assertion: &str) -> String {
        self.dated(template).replace("<!--assertion-->", assertion)
    }

    /// The issuer signs the root.
    fn sign(&self, xml: &str) -> Result<String, Error> {
        sign(xml, &Signer::enveloped(Path::root()), &self.keys.idp)
    }

    fn sign_weakly(&self, xml: &str) -> Result<Element, Error> {
        let key = self.keys.idp.clone().with_algorithm(SignatureAlgorithm::Rsa(DigestAlgorithm::Sha1))?;
        parse(&sign(xml, &Signer::enveloped(Path::root()).allowing([Allow::Sha1]), &key)?)
    }

    fn long_ago(&self) -> Self {
        Self { now: self.now.saturating_sub(2 * LIFETIME), ..*self }
    }

    /// Genuine assertions about the forger: for another audience, expired, from another issuer that shares the key,
    /// and if it answers a request, for another.
    fn unusable_assertions(&self, template: &str) -> Result<Donors, Error> {
        let forged = template.replace(NAME_ID, FORGED);
        let elsewhere =
            self.dated(&forged).replace("sp.example.com", "other.example.com").replace("_assertion", "_other");
        let (stale, current) = (self.long_ago().dated(&forged), self.dated(&forged));
        let others = [("idp.example.org", "other.example.org"), (settings::REQUEST_ID, "_other")];
        let others =
            others.into_iter().filter(|it| current.contains(it.0)).map(|(ours, other)| current.replace(ours, other));
        let unusable = [elsewhere, stale].into_iter().chain(others).map(|xml| parse(&self.sign(&xml)?));
        Ok(Donors { unusable: unusable.collect::<Result<_, _>>()?, weak: self.sign_weakly(&current)? })
    }
}

fn sign(xml: &str, signer: &Signer, key: &PrivateKey) -> Result<String, Error> {
    Ok(String::from_utf8_lossy(&signer.sign(&Document::new(xml.as_bytes())?, key)?).into())
}

/// The claims are written out here, so that the oracle does not rest on any verifier's reading.
fn subject() -> Claims {
    Claims::new(settings::IDP_ENTITY_ID, NAME_ID)
}

fn assertion_claims() -> Claims {
    let attributes = [("role", "administrative-assistant"), ("role", "reader"), ("team", "R&D")];
    let claims = subject().with_session_index("_session");
    attributes.into_iter().fold(claims, |claims, (name, value)| claims.with_attribute(name, value))
}
