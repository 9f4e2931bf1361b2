//! The validly signed messages that mutants start from.

mod sso;
mod tokens;

use std::{fmt, time::Duration};

use sealwax_saml::dsig::Signer;
use sealwax_saml::{Document, Error, Path, PrivateKey, Timestamp};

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
        }
    }
}

/// A validly signed message, which a verifier should accept.
pub struct Original {
    name: &'static str,
    kind: Kind,
    xml: String,
    claims: Claims,
    pub(crate) root: Element,
    pub(crate) plaintext: Option<Element>,
    /// What the trusted keys have signed besides, and which must never pass in its place.
    pub(crate) donors: Vec<Element>,
}

impl Original {
    fn new(name: &'static str, kind: Kind, xml: &str, claims: Claims, donors: &[Element]) -> Result<Self, Error> {
        let root = parse(xml)?;
        Ok(Self { name, kind, xml: root.to_string(), claims, root, plaintext: None, donors: donors.into() })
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
        Ok(sso::originals(self)?.into_iter().chain(tokens::originals(self)?).chain(sso::by_artifact(self)?).collect())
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

    /// Genuine assertions about the forger: one for another audience, and one that has expired.
    fn unusable_assertions(&self, template: &str) -> Result<Vec<Element>, Error> {
        let forged = template.replace(NAME_ID, FORGED);
        let elsewhere =
            self.dated(&forged).replace("sp.example.com", "other.example.com").replace("_assertion", "_other");
        let stale = Author { now: self.now.saturating_sub(2 * LIFETIME), ..*self }.dated(&forged);
        [elsewhere, stale].iter().map(|xml| parse(&self.sign(xml)?)).collect()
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
