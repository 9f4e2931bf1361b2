//! The benchmark documents, signed with the test key (RSA-2048, SHA-256) unless their shape is `ecdsa`.
//!
//! They are written as providers write theirs, not in canonical form: attributes are out of order,
//! some tags are empty, and namespaces are declared far from their use or again on each value.

use sealwax_c14n::ns::{DS, MD, SAML, SAMLP};
use sealwax_dsig::{Certificate, Path, PrivateKey, PublicKey, Signer, SystemRandom, base64};
use sealwax_xenc::Encryptor;

use crate::protocol::Outcome;
use crate::tasks::{open, signed_element};

pub const CERTIFICATE: &str = include_str!("../../tests/keys/idp.crt");
const KEY: &str = include_str!("../../tests/keys/idp.key");
const EC_CERTIFICATE: &str = include_str!("../../tests/keys/p256.crt");
const EC_KEY: &str = include_str!("../../tests/keys/p256.key");
const RECIPIENT: &str = include_str!("../../tests/keys/sp-encryption.crt");

pub const IDP: &str = "https://idp.example.org/metadata";
pub const SP: &str = "https://sp.example.com/metadata";
pub const ACS: &str = "https://sp.example.com/acs";
pub const NOW: &str = "2026-01-01T00:01:00Z";
const ISSUED: &str = "2026-01-01T00:00:00Z";
pub const EXPIRES: &str = "2026-01-01T00:05:00Z";
const URN: &str = "urn:oasis:names:tc:SAML:2.0";

/// How often a growing construct is repeated, so that its cost outweighs the RSA operation.
const COPIES: usize = 50;

pub fn key() -> Outcome<PrivateKey> {
    Ok(PrivateKey::load(KEY)?.with_certificate(CERTIFICATE)?)
}

/// A signed document in which the thing that `shape` names occurs `size` times.
/// The shapes `twice`, `encrypted` and `ecdsa` are logins with `size` groups.
pub fn make(shape: &str, size: usize) -> Outcome<Vec<u8>> {
    let structured = |content: String| format!("<saml2:AttributeValue>{content}</saml2:AttributeValue>").repeat(COPIES);
    let declarations = || joined(size, |n| format!(r#" xmlns:p{n:04}="urn:example:{n:04}""#));
    let mut prefix_list = String::from("xs");
    let values = match shape {
        "entities" => return sign(&aggregate(size)?, ""),
        "twice" => return Ok(Signer::enveloped(Path::root()).sign(&open(&make("values", size)?)?, &key()?)?),
        "encrypted" => return encrypted(size),
        "ecdsa" => {
            let (xml, key) = (response(1, &groups(size)), PrivateKey::load(EC_KEY)?.with_certificate(EC_CERTIFICATE)?);
            return Ok(signer(xml.as_bytes(), "xs")?.sign(&open(xml.as_bytes())?, &key)?);
        }
        "values" => groups(size),
        "text" => value(&"R&amp;D ".repeat(size)),
        "depth" => structured("<item>".repeat(size) + &"</item>".repeat(size)),
        // 7919 is a prime, so the names are distinct and out of order.
        "attributes" => structured(format!("<item{}/>", joined(size, |n| format!(r#" a{:04}="v""#, n * 7919 % size)))),
        "namespaces" => {
            structured(format!("<item{}>{}</item>", declarations(), joined(size, |n| format!("<p{n:04}:item/>"))))
        }
        "prefixes" => {
            prefix_list += &joined(size, |n| format!(" p{n:04}"));
            structured(format!("<item{}>{}</item>", declarations(), "<item/>".repeat(size)))
        }
        other => return Err(format!("there is no shape {other:?}").into()),
    };
    sign(&response(1, &values), &prefix_list)
}

/// A login with five groups that is no replay of one with another number.
pub fn login(number: usize) -> Outcome<Vec<u8>> {
    sign(&response(number, &groups(5)), "xs")
}

pub fn request_id(number: usize) -> String {
    format!("_request{number}")
}

fn sign(xml: &str, prefix_list: &str) -> Outcome<Vec<u8>> {
    Ok(signer(xml.as_bytes(), prefix_list)?.sign(&open(xml.as_bytes())?, &key()?)?)
}

pub fn signer(xml: &[u8], prefix_list: &str) -> Outcome<Signer> {
    Ok(Signer::enveloped(signed_element(xml)?).with_prefix_list(prefix_list))
}

/// The signed Assertion under AES-256-GCM and RSA-2048 OAEP. It declares every prefix that its signature covers.
fn encrypted(size: usize) -> Outcome<Vec<u8>> {
    let (start, end) = ("<saml2:Assertion ", "</saml2:Assertion>");
    let xml =
        response(1, &groups(size)).replace(start, &format!(r#"{start}xmlns:xs="http://www.w3.org/2001/XMLSchema" "#));
    let xml = String::from_utf8(sign(&xml, "xs")?)?;
    let (from, to) = xml.find(start).zip(xml.find(end)).ok_or("the Response has no Assertion")?;
    let assertion = &xml[from..to + end.len()];
    let data = Encryptor::new(PublicKey::load(RECIPIENT)?).encrypt(&open(assertion.as_bytes())?, &SystemRandom)?;
    let sealed =
        format!(r#"<saml2:EncryptedAssertion xmlns:saml2="{SAML}">{}</saml2:EncryptedAssertion>"#, data.as_str());
    Ok(xml.replace(assertion, &sealed).into())
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn groups(count: usize) -> String {
    joined(count, |n| value(&format!("unit-{n:04}")))
}

fn value(text: &str) -> String {
    let typed = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="xs:string""#;
    format!("<saml2:AttributeValue {typed}>{text}</saml2:AttributeValue>")
}

/// On one line, with `groups` as the content of its last Attribute.
fn response(number: usize, groups: &str) -> String {
    let attributes = [
        ("mail", value("zoe@example.com")),
        ("commonName", value("Zoë Lindqvist")),
        ("organization", value("Q&amp;A")),
        ("memberOf", groups.into()),
    ]
    .map(|(name, values)| format!(include_str!("templates/attribute.xml"), name = name, values = values, URN = URN));
    let xml = format!(
        include_str!("templates/response.xml"),
        attributes = attributes.concat(),
        number = number,
        request = request_id(number),
        ACS = ACS,
        EXPIRES = EXPIRES,
        IDP = IDP,
        ISSUED = ISSUED,
        SAML = SAML,
        SAMLP = SAMLP,
        SP = SP,
        URN = URN,
    );
    xml.lines().map(str::trim_start).collect()
}

/// Indented, as federations publish it.
fn aggregate(entities: usize) -> Outcome<String> {
    let key = key()?;
    let der = key.public_key().certificate().map(Certificate::as_der).ok_or("the key has no certificate")?;
    let entities = joined(entities, |n| {
        // Only the self-signature differs, which nothing checks.
        let own = base64::encode([&der[..der.len() - 8], &(n as u64).to_be_bytes()].concat());
        let lines: Vec<_> = own.as_bytes().chunks(76).map(String::from_utf8_lossy).collect();
        format!(include_str!("templates/entity.xml"), n = n, certificate = lines.join("\n"), ISSUED = ISSUED, URN = URN)
    });
    Ok(format!(include_str!("templates/aggregate.xml"), entities = entities, DS = DS, MD = MD))
}
