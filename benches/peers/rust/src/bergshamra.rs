//! bergshamra, with contexts that are made once and a document that is parsed once.

use base64::prelude::{BASE64_STANDARD, Engine};
use bergshamra::c14n::{C14nMode, canonicalize};
use bergshamra::dsig::{sign::sign_document, verify::verify_document_with_source};
use bergshamra::keys::loader::{load_pem_auto, load_x509_cert_pem};
use bergshamra::xml::{Document, NodeId, uppsala};
use bergshamra::{DsigContext, EncContext, Key, KeysManager};

use crate::protocol::{Job, Outcome};
use crate::{from_form, repeat, require};

pub fn run(job: &Job) -> Outcome {
    let context = DsigContext::new(manager(load_x509_cert_pem(&job.certificate)?));
    let private = || -> Outcome<_> { Ok(manager(load_pem_auto(job.key()?, None)?)) };
    let verify = |xml: &str| require(bergshamra::verify(&context, xml)?.is_valid());
    match job.task.as_str() {
        "verify" => repeat(job, verify),
        "form" => repeat(job, |body| verify(&from_form(body)?)),
        "twice" => repeat(job, |xml| {
            require(bergshamra::verify_all(&context, xml)?.iter().filter(|result| result.is_valid()).count() == 2)
        }),
        "decrypt" => {
            let decrypting = EncContext::new(private()?);
            repeat(job, |xml| verify(&bergshamra::decrypt(&decrypting, xml)?))
        }
        "sign" => {
            let signing = DsigContext::new(private()?);
            let sign = |template: &str| -> Outcome<_> {
                let mut document = uppsala::parse(template)?;
                sign_document(&signing, &mut document)?;
                Ok(document.to_xml())
            };
            verify(&sign(str::from_utf8(&job.document)?)?)?;
            repeat(job, sign)
        }
        "entities" => repeat(job, |xml| {
            let document = uppsala::parse(xml)?;
            require(verify_document_with_source(&context, &document, Some(xml))?.is_valid())?;
            let root = document.document_element().ok_or("there is no root")?;
            children(&document, root, "EntityDescriptor")
                .map(|node| entity(&document, node))
                .collect::<Outcome<Vec<_>>>()
        }),
        "c14n" => repeat(job, |xml| Ok(canonicalize::<&str>(xml, C14nMode::Exclusive, None, &[])?)),
        other => Err(format!("there is no task {other:?}").into()),
    }
}

fn manager(key: Key) -> KeysManager {
    let mut keys = KeysManager::new();
    keys.add_key(key);
    keys
}

fn children<'a>(document: &'a Document, parent: NodeId, name: &'a str) -> impl Iterator<Item = NodeId> {
    document
        .children_iter(parent)
        .filter(move |&node| document.element(node).is_some_and(|it| it.name.local_name == name))
}

/// Its ID, certificates and endpoints.
type Entity = (String, Vec<Vec<u8>>, Vec<[String; 2]>);

fn entity(document: &Document, entity: NodeId) -> Outcome<Entity> {
    let child = |parent, name| children(document, parent, name).next().ok_or("an entity lacks an element");
    let attribute = |node, name| document.get_attribute(node, name).unwrap_or_default().to_owned();
    let role = child(entity, "IDPSSODescriptor")?;
    let certificates = children(document, role, "KeyDescriptor").map(|key| {
        let certificate = ["KeyInfo", "X509Data", "X509Certificate"].into_iter().try_fold(key, child)?;
        let text = document.element_text(certificate).ok_or("a certificate is empty")?;
        Ok(BASE64_STANDARD.decode(text.lines().collect::<String>())?)
    });
    let endpoints = children(document, role, "SingleSignOnService");
    let endpoints = endpoints.map(|node| ["Binding", "Location"].map(|name| attribute(node, name))).collect();
    Ok((attribute(entity, "entityID"), certificates.collect::<Outcome<_>>()?, endpoints))
}
