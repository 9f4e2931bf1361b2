//! Logins by the Artifact binding.

use std::sync::{Arc, Mutex};

use sealwax_saml::c14n::ns::{SAMLP, SOAP};
use sealwax_saml::dsig::{DigestAlgorithm, base64};
use sealwax_saml::{Document, ErrorCode, IdentityProvider, Limits, Message, Metadata, Timestamp, uris};

use super::internet::*;
use crate::Sso;
use crate::model::support::*;

/// A provider whose resolution service gives one status and Response to every request.
struct Scene {
    world: World,
    served: Arc<Mutex<(u16, String)>>,
    internet: Arc<Internet>,
}

fn provider() -> IdentityProvider {
    let certificate = key("idp").public_key().certificate().unwrap().clone();
    let own = World::new().idp().issuer.metadata().with_signing_certificate(certificate).to_xml().unwrap();
    let service = format!("Binding='urn:oasis:names:tc:SAML:2.0:bindings:SOAP' Location='{IDP}/resolve' index='0'");
    let xml =
        own.replace("</md:KeyDescriptor>", &format!("</md:KeyDescriptor><md:ArtifactResolutionService {service}/>"));
    let metadata = Metadata::from_unsigned(&Document::new(xml.as_bytes()).unwrap(), Timestamp::now()).unwrap();
    IdentityProvider::from_metadata(&metadata.entities()[0]).unwrap().using_artifacts()
}

fn artifact(source: &str, relay_state: &str) -> String {
    let bytes = [&[0, 4, 0, 0][..], &DigestAlgorithm::Sha1.digest(source.as_bytes()), &[1; 20]].concat();
    form_urlencoded::Serializer::new(String::new())
        .append_pair("SAMLart", &base64::encode(bytes))
        .append_pair("RelayState", relay_state)
        .finish()
}

impl Scene {
    fn new() -> Self {
        let served = Arc::new(Mutex::new((200, String::new())));
        let shared = served.clone();
        let (internet, fetcher) = Internet::serving(move |request| {
            let ((status, response), id) = (shared.lock().unwrap().clone(), request.split(" ID=\"").nth(1).unwrap());
            let xml = format!(
                "<s:Envelope xmlns:s='{SOAP}'><s:Body><p:ArtifactResponse xmlns:p='{SAMLP}' ID='_a' Version='2.0' \
                 IssueInstant='2026-01-01T00:00:00Z' InResponseTo='{}'><p:Status><p:StatusCode Value='{}'/></p:Status>\
                 {response}</p:ArtifactResponse></s:Body></s:Envelope>",
                id.split('"').next().unwrap(),
                uris::STATUS_SUCCESS
            );
            answer(status, &format!("location: {OTHER}\r\n"), xml.as_bytes())
        });
        let world = World::of(Sso::builder(sp([provider()])).with_signing_key(key("sp")).with_artifacts(fetcher));
        Self { world, served, internet }
    }

    /// Starts a login, has its Response served, and returns the request's ID.
    async fn start(&self, browser: &mut Browser) -> String {
        let (id, idp) =
            (browser.get("/saml/login").await.message().relay_state().unwrap().to_owned(), self.world.idp());
        let form = idp.respond(&idp.issuer.unsolicited(SP).unwrap().with_id(&id), &claims("alice"));
        let message = Message::from_form(form.as_bytes(), Limits::message()).unwrap();
        *self.served.lock().unwrap() = (200, message.unverified_document().as_str().into());
        id
    }
}

#[tokio::test]
async fn an_artifact_logs_in_once_by_get_or_post_and_only_in_the_browser_that_asked() {
    let scene = Scene::new();
    let (mut browser, mut other) = (scene.world.browser(), scene.world.browser());
    let url = format!("/saml/acs?{}", artifact(IDP, &scene.start(&mut browser).await));
    assert_eq!(browser.send(axum::http::Request::head(&url), "").await.status, 405);
    let finish = browser.get(&url).await;
    assert_eq!(browser.get(finish.location()).await.location(), "/");
    assert_eq!(browser.name().await.as_deref(), Some("alice"));
    assert!(scene.internet.last_request().starts_with("POST /resolve "));
    browser.get(&url).await.assert_refused(400, ErrorCode::InResponseTo);

    let form = artifact(IDP, &scene.start(&mut browser).await);
    other.arrive(&form).await.assert_refused(400, ErrorCode::InResponseTo);
    let form = artifact(IDP, &scene.start(&mut other).await);
    assert_eq!(other.arrive(&form).await.location(), "/");
}

#[tokio::test]
async fn nothing_is_sent_for_an_artifact_that_no_request_awaits() {
    let scene = Scene::new();
    let mut browser = scene.world.browser();
    let id = scene.start(&mut browser).await;
    browser.arrive(&artifact(IDP, "_unknown")).await.assert_refused(400, ErrorCode::InResponseTo);
    browser.arrive(&artifact(OTHER, &id)).await.assert_refused(400, ErrorCode::Issuer);
    browser.get("/saml/acs").await.assert_refused(400, ErrorCode::Encoding);
    assert!(scene.internet.connections().is_empty());
}

#[tokio::test]
async fn resolving_follows_no_redirect_and_reaches_no_private_address() {
    let scene = Scene::new();
    let mut browser = scene.world.browser();
    let form = artifact(IDP, &scene.start(&mut browser).await);
    scene.internet.will_resolve_to(&["10.0.0.1"]);
    browser.arrive(&form).await.assert_refused(503, ErrorCode::External);
    assert!(scene.internet.connections().is_empty());
    scene.served.lock().unwrap().0 = 307;
    browser.arrive(&form).await.assert_refused(503, ErrorCode::External);
    assert_eq!(scene.internet.connections().len(), 1);
}

#[tokio::test]
async fn artifacts_need_a_key_and_a_fetcher() {
    let keyless = Sso::builder(sp([provider()])).with_artifacts(Internet::serving(|_| Vec::new()).1);
    assert_eq!(keyless.build().unwrap_err().code(), ErrorCode::Config);
    let mut browser = World::trusting([provider()]).browser();
    browser.get("/saml/login").await.assert_refused(500, ErrorCode::Config);
    browser.arrive(&artifact(IDP, "")).await.assert_refused(400, ErrorCode::Profile);
}
