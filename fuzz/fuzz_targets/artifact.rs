//! An ArtifactResponse yields only the Response at its one place, and that logs in only if it is signed itself.

#![no_main]

use std::{sync::LazyLock, time::Duration};

use sealwax_fuzz::saml::{SP, assert_meant_for_us, assert_read_as_by_peer, parameter, store};
use sealwax_fuzz::{Constant, accepted, events, now, signed, variant};
use sealwax_saml::c14n::ns::{SAML, SAMLP, SOAP};
use sealwax_saml::dsig::DigestAlgorithm;
use sealwax_saml::*;
use sealwax_wrapping::settings::*;

sealwax_fuzz::xml_target!(check);

static PENDING: LazyLock<PendingRequest> =
    LazyLock::new(|| PendingRequest::login(REQUEST_ID, IDP_ENTITY_ID, now().saturating_add(Duration::from_secs(60))));

static RESOLVE: LazyLock<ArtifactResolve> = LazyLock::new(|| {
    let certificate =
        PublicKey::load(include_str!("../../tests/keys/p256.crt")).unwrap().certificate().unwrap().clone();
    let own = issuing::Issuer::new(IDP_ENTITY_ID, ACS_URL).metadata().with_signing_certificate(certificate);
    let service = format!(
        "<md:ArtifactResolutionService Binding='urn:oasis:names:tc:SAML:2.0:bindings:SOAP' Location='{ACS_URL}'/>"
    );
    let xml = own.to_xml().unwrap().replace("</md:KeyDescriptor>", &format!("</md:KeyDescriptor>{service}"));
    let metadata = Metadata::from_unsigned(&Document::new(xml.as_bytes()).unwrap(), now()).unwrap();
    let provider = IdentityProvider::from_metadata(&metadata.entities()[0]).unwrap().using_artifacts();
    let bytes = [&[0, 4, 0, 0][..], &DigestAlgorithm::Sha1.digest(IDP_ENTITY_ID.as_bytes()), &[0; 20]].concat();
    let artifact = Artifact::from_parameters(format!("SAMLart={}", parameter(&bytes)).as_bytes()).unwrap().unwrap();
    SP.clone().with_identity_provider(provider).resolve_artifact(&artifact, Some(&PENDING), now(), &Constant).unwrap()
});

fn log_in(xml: &[u8]) -> Option<Login> {
    let message = accepted(RESOLVE.open(&accepted(Document::new(xml))?, now()))?;
    accepted(SP.validate_response(&message, &PENDING, now()).and_then(|it| it.check_replay(&store())))
}

fn check(input: &[u8]) -> Option<()> {
    accepted(Artifact::from_parameters(input));
    assert!(log_in(input).is_none(), "logged in without a signature");
    let outer = Path::root().child((SOAP, "Body")).child((SAMLP, "ArtifactResponse"));
    let response = outer.clone().child((SAMLP, "Response"));
    let message = match variant(input, 4) {
        0 => return signed(input, &outer).map(|it| assert!(log_in(&it).is_none(), "the outer signature sufficed")),
        1 => signed(input, &response)?,
        2 => signed(input, &response.child((SAML, "Assertion")))?,
        _ => signed(&signed(input, &response)?, &outer)?,
    };
    let login = log_in(&message)?;
    assert_meant_for_us(login.assertion());
    let text = events::for_peer(&Document::new(input).unwrap())?;
    let tree = roxmltree::Document::parse(&text).unwrap();
    let [body] = events::select(tree.root(), SOAP, &["Envelope", "Body"])[..] else { panic!("not one Body") };
    let [response] = events::select(body, SAMLP, &["ArtifactResponse", "Response"])[..] else {
        panic!("not one Response")
    };
    let [assertion] = events::select(response, SAML, &["Assertion"])[..] else { panic!("not one assertion") };
    assert_read_as_by_peer(login.assertion(), assertion);
    Some(())
}
