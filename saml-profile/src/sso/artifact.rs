//! Exchanging an artifact for its Response (SAML Core 3.5, Bindings 3.2 and Profiles 4.1.4.4).
//!
//! The ArtifactResponse can only cause a refusal. What comes out of it is as unverified as a posted message.

use alloc::{string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::ns::{DS, SAML, SAMLP, SOAP};
use sealwax_c14n::{Cursor, Document, Error, Limits, Path, Quoted, Writer, error};
use sealwax_dsig::{AsyncSigningKey, Random, SigningKey, Timestamp};

use super::identity_provider::IdentityProvider;
use super::service_provider::ServiceProvider;
use crate::binding::artifact::Artifact;
use crate::binding::blocking::{self, Immediate};
use crate::binding::endpoint::Endpoint;
use crate::binding::message::Message;
use crate::metadata::role::Role;
use crate::protocol::header::{Header, read_issuer};
use crate::protocol::status::{Signed, Status};
use crate::protocol::values::{expect_name, token_content};
use crate::state::pending::{PendingRequest, Purpose};
use crate::trust::peer::Peer;

const SOAP_BINDING: &str = "urn:oasis:names:tc:SAML:2.0:bindings:SOAP";
const ARTIFACT_RESPONSE: (&str, &str) = (SAMLP, "ArtifactResponse");

#[derive(Clone, Debug, Default)]
pub(crate) struct Artifacts {
    are_used: bool,
    endpoints: Vec<Endpoint>,
}

impl Artifacts {
    pub(super) fn of(role: &Role) -> Self {
        let endpoints = role.artifact_endpoints.iter().filter(|endpoint| endpoint.binding_uri() == SOAP_BINDING);
        Self { are_used: false, endpoints: endpoints.cloned().collect() }
    }
}

impl IdentityProvider {
    /// Asks it to answer by the Artifact binding, and resolves its artifacts, at an endpoint from its metadata.
    /// A Response that it posts is still accepted.
    #[must_use]
    pub fn using_artifacts(mut self) -> Self {
        self.artifacts.are_used = true;
        self
    }

    /// Whether it is asked to answer by the Artifact binding.
    pub fn uses_artifacts(&self) -> bool {
        self.artifacts.are_used
    }

    pub(super) fn check_artifacts(&self, has_signing_key: bool) -> Result<(), Error> {
        if self.uses_artifacts() && (self.artifacts.endpoints.is_empty() || !has_signing_key) {
            let id = Quoted::new(self.entity_id());
            return Err(error!(
                Config,
                "artifacts need a signing key, and a SOAP ArtifactResolutionService in the metadata of {id}"
            ));
        }
        Ok(())
    }
}

impl ServiceProvider {
    /// Makes the request for what `artifact` stands for. It must be from the provider that `pending` asked, or without
    /// one, from a provider that may send unsolicited logins.
    pub fn resolve_artifact(
        &self,
        artifact: &Artifact,
        pending: Option<&PendingRequest>,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<ArtifactResolve, Error> {
        let is_source = |it: &&IdentityProvider| it.uses_artifacts() && artifact.is_from(it.entity_id());
        let provider = match pending {
            Some(pending) => {
                pending.claim(Purpose::Login, now)?;
                Some(self.providers.claimed(pending.peer())?).filter(is_source).ok_or_else(|| {
                    error!(
                        Issuer,
                        "the artifact is not from {}, or that is not set to use artifacts",
                        Quoted::new(pending.peer())
                    )
                })?
            }
            None => self.identity_providers().filter(|it| it.allows_unsolicited).find(is_source).ok_or_else(|| {
                error!(
                    InResponseTo,
                    "no request is pending, and the artifact's source may not send unsolicited ones; start again"
                )
            })?,
        };
        provider.peer.check_metadata_is_current(now)?;
        provider.check_artifacts(true)?;
        let (index, endpoints) = (artifact.endpoint_index(), &provider.artifacts.endpoints);
        let endpoint =
            endpoints.iter().find(|it| it.index() == Some(index) || endpoints.len() == 1).ok_or_else(|| {
                error!(
                    Destination,
                    "the artifact names the resolution service {index}, which the provider's metadata lacks"
                )
            })?;
        let header = Header::new(endpoint.url(), None, now, random)?;
        let mut writer = header.write("samlp:ArtifactResolve");
        writer.leaf("saml:Issuer", self.entity_id()).leaf("samlp:Artifact", artifact.encoded());
        let (artifact, peer, url) = (artifact.clone(), provider.peer.clone(), endpoint.url().into());
        Ok(ArtifactResolve { artifact, peer, url, id: header.id, xml: writer.finish()? })
    }
}

/// A request for a Response, which you carry to the provider over TLS.
///
/// ```
/// use sealwax_saml::*;
///
/// fn finish(sp: &ServiceProvider, artifact: &Artifact, pending: &PendingRequest, key: &dyn SigningKey, post: impl Fn(&str, String) -> Vec<u8>) -> Result<Validated<Login>, Error> {
///     let resolve = sp.resolve_artifact(artifact, Some(pending), Timestamp::now(), &SystemRandom)?;
///     let answer = post(resolve.url(), resolve.sign(key)?);
///     let message = resolve.open(&Document::new(&answer)?, Timestamp::now())?;
///     sp.validate_response(&message, pending, Timestamp::now())
/// }
/// ```
#[derive(Clone)]
#[must_use = "nothing is sent until it is signed"]
pub struct ArtifactResolve {
    artifact: Artifact,
    peer: Peer,
    url: String,
    id: String,
    xml: String,
}

impl ArtifactResolve {
    /// Where to post it, as `text/xml`, without following redirects. It comes from the provider's metadata.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The SOAP 1.1 message.
    pub fn sign(&self, key: &(impl SigningKey + ?Sized)) -> Result<String, Error> {
        blocking::run(self.sign_async(&Immediate(key)))
    }

    /// As [`sign`](Self::sign), with a key that answers later.
    pub async fn sign_async(&self, key: &impl AsyncSigningKey) -> Result<String, Error> {
        let signed = self.peer.signing().sign_root(self.xml.clone(), key).await?;
        let mut writer = Writer::new();
        writer.open("soap:Envelope").attribute("xmlns:soap", SOAP).open("soap:Body");
        writer.embed(&Document::from_text(signed, Limits::message())?);
        writer.finish()
    }

    /// Checks the provider's answer, and its signature if it has one. Validate the message in it as you would a posted one.
    pub fn open(&self, answer: &Document<'_>, now: Timestamp) -> Result<Message<'static>, Error> {
        let mut content = read_envelope(answer)?;
        if content.is_signed {
            let path = Path::named_root((SOAP, "Envelope")).child((SOAP, "Body")).child(ARTIFACT_RESPONSE);
            let verified = self.peer.verify(answer, &path, now)?;
            // The Response's own signatures hold in the input, as one inside a signed Response does.
            content = Content {
                response: content.response,
                ..Content::read(verified.document().reader().root()?, verified.document())?
            };
        }
        content.issuer.map_or(Ok(()), |issuer| self.peer.check_issuer("ArtifactResponse", &issuer))?;
        if content.header.in_response_to.as_ref() != Some(&self.id) {
            let (expected, found) = (Quoted::new(&self.id), content.header.in_response_to.unwrap_or_default());
            return Err(error!(
                InResponseTo,
                "expected the ArtifactResponse to answer {expected}, found {}",
                Quoted::new(&found)
            ));
        }
        content.status.expect_success(Signed::No)?;
        let response = content.response.ok_or_else(|| {
            error!(Replay, "the provider has no message for the artifact: it was used or has expired, or our signature or client certificate is not trusted there")
        })?;
        let message = self.artifact.message(response);
        message.unverified_issuer().map_or(Ok(()), |issuer| self.peer.check_issuer("Response", &issuer))?;
        Ok(message)
    }
}

impl fmt::Debug for ArtifactResolve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArtifactResolve").field("url", &self.url).finish_non_exhaustive()
    }
}

struct Content {
    header: Header,
    issuer: Option<String>,
    is_signed: bool,
    status: Status,
    response: Option<Document<'static>>,
}

impl Content {
    /// Each child may stand once, and the Response becomes a document of its own.
    fn read(element: Cursor<'_, '_>, source: &Document<'_>) -> Result<Self, Error> {
        expect_name(element.element(), ARTIFACT_RESPONSE)?;
        let header = Header::read(element.element())?;
        let (mut issuer, mut signature, mut extensions, mut status, mut response) = (None, None, None, None, None);
        let mut children = element.children();
        while let Some(child) = children.next_child()? {
            match child.name() {
                (SAML, "Issuer") if issuer.is_none() => issuer = Some(read_issuer(child)?),
                (DS, "Signature") if signature.is_none() => signature = Some(()),
                (SAMLP, "Extensions") if extensions.is_none() => extensions = Some(()),
                (SAMLP, "Status") if status.is_none() => status = Some(Status::read(child)?),
                (SAMLP, "Response") if response.is_none() => {
                    let (scope, span) = (child.element().namespaces(), child.skip()?);
                    let text = String::from(source.as_str().get(span).unwrap_or_default());
                    response = Some(Document::from_text(text, source.limits())?.inheriting(scope));
                }
                _ => {
                    return Err(error!(
                        Schema,
                        "expected one Response in the ArtifactResponse, found {}",
                        child.element()
                    ));
                }
            }
        }
        let status = status.ok_or_else(|| error!(Schema, "the ArtifactResponse has no Status"))?;
        Ok(Self { header, issuer, is_signed: signature.is_some(), status, response })
    }
}

/// SAML Bindings 3.2.2.1: the Body has one element.
fn read_envelope(answer: &Document<'_>) -> Result<Content, Error> {
    let mut reader = answer.reader();
    let root = reader.root()?;
    expect_name(root.element(), (SOAP, "Envelope"))?;
    let (mut parts, mut content, mut has_header) = (root.children(), None, false);
    while let Some(part) = parts.next_child()? {
        match part.name() {
            (SOAP, "Header") if !has_header && content.is_none() => has_header = check_header(part).map(|()| true)?,
            (SOAP, "Body") if content.is_none() => {
                let mut children = part.children();
                let child = children.next_child()?.ok_or_else(|| error!(Schema, "the SOAP Body is empty"))?;
                if child.name() == (SOAP, "Fault") {
                    return Err(error!(
                        Status,
                        "the provider answers with the SOAP fault {}",
                        Quoted::new(&fault_string(child)?)
                    ));
                }
                content = Some(Content::read(child, answer)?);
                children.expect_end()?;
            }
            _ => return Err(error!(Schema, "expected a SOAP Header and then a Body, found {}", part.element())),
        }
    }
    reader.finish()?;
    content.ok_or_else(|| error!(Schema, "the SOAP Envelope has no Body"))
}

/// SOAP 1.1, section 4.2.3.
fn check_header(header: Cursor<'_, '_>) -> Result<(), Error> {
    let mut entries = header.children();
    while let Some(entry) = entries.next_child()? {
        if entry.element().attribute_in(SOAP, "mustUnderstand").is_some_and(|it| !matches!(it.trim(), "0" | "false")) {
            return Err(error!(Profile, "the SOAP header {} must be understood, and is not", entry.element()));
        }
    }
    Ok(())
}

fn fault_string(fault: Cursor<'_, '_>) -> Result<String, Error> {
    let mut children = fault.children();
    while let Some(child) = children.next_child()? {
        if child.name().1 == "faultstring" {
            return token_content(child);
        }
    }
    Ok(String::new())
}
