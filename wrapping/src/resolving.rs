//! The request that the artifact responses answer.

use sealwax_saml::c14n::ns::{DS, MD, SAMLP};
use sealwax_saml::dsig::{DigestAlgorithm, base64};
use sealwax_saml::{
    Artifact, ArtifactResolve, Document, Error, IdentityProvider, Metadata, PendingRequest, ServiceProvider, Timestamp,
    c14n::error,
};

use crate::keys::Constant;
use crate::settings::{ACS_URL, IDP_CERTIFICATE, IDP_ENTITY_ID, SP_ENTITY_ID};

/// Its ID is [`RESOLVE_ID`](crate::settings::RESOLVE_ID).
pub(crate) fn request(pending: &PendingRequest, now: Timestamp) -> Result<ArtifactResolve, Error> {
    let xml = format!(
        "<EntityDescriptor xmlns='{MD}' entityID='{IDP_ENTITY_ID}'><IDPSSODescriptor protocolSupportEnumeration='{SAMLP}'>\
         <KeyDescriptor><KeyInfo xmlns='{DS}'><X509Data><X509Certificate>{IDP_CERTIFICATE}</X509Certificate></X509Data>\
         </KeyInfo></KeyDescriptor><ArtifactResolutionService Binding='urn:oasis:names:tc:SAML:2.0:bindings:SOAP' \
         Location='https://idp.example.org/artifacts' index='0'/></IDPSSODescriptor></EntityDescriptor>"
    );
    let metadata = Metadata::from_unsigned(&Document::new(xml.as_bytes())?, now)?;
    let provider = IdentityProvider::from_metadata(metadata.only_identity_provider()?)?.using_artifacts();
    let bytes = [&[0, 4, 0, 0][..], &DigestAlgorithm::Sha1.digest(IDP_ENTITY_ID.as_bytes()), &[0; 20]].concat();
    let artifact = Artifact::from_parameters(format!("SAMLart={}", base64::encode(bytes)).as_bytes())?;
    let artifact = artifact.ok_or_else(|| error!(Config, "the campaign has no artifact"))?;
    let sp = ServiceProvider::new(SP_ENTITY_ID, ACS_URL).with_identity_provider(provider);
    sp.resolve_artifact(&artifact, Some(pending), now, &Constant)
}
