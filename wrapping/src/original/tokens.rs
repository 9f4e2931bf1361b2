//! Tokens for services, in each carrier.

use sealwax_saml::c14n::ns::{DS, SAML, SOAP, SOAP12, WSSE, WST, WST2005, WSU};
use sealwax_saml::dsig::{KeyInfo, Signer};
use sealwax_saml::{Error, Path, c14n::Writer};

use super::{ASSERTION, Author, Kind, Original, assertion_claims, sign, subject};
use crate::keys::parse;
use crate::mutation::FORGED;

const SAML1_ASSERTION: &str = include_str!("../../documents/saml1-assertion.xml");
const SAML1_RESPONSE: &str = include_str!("../../documents/saml1-response.xml");
const ENVELOPE: &str = include_str!("../../documents/envelope.xml");
const WS_TRUST: &str = include_str!("../../documents/ws-trust.xml");
const SOAP_MESSAGE: &str = include_str!("../../documents/soap.xml");

const PAYLOAD: &str = "12-345";
/// What makes the assertion one for a login.
const LOGIN_DATA: &str =
    r#" InResponseTo="_request" NotOnOrAfter="2030-01-02T00:00:00Z" Recipient="https://sp.example.com/acs"/>"#;

pub(super) fn originals(author: &Author<'_>) -> Result<Vec<Original>, Error> {
    Ok(without_payload(author)?.into_iter().chain(with_payload(author)?).collect())
}

fn without_payload(author: &Author<'_>) -> Result<Vec<Original>, Error> {
    let (bearer, old) = (template("bearer", "/>"), author.dated(SAML1_ASSERTION));
    let (donors, old_donors) = (author.unusable_assertions(&bearer)?, author.unusable_assertions(SAML1_ASSERTION)?);
    let saml2 = |name, kind, xml: &str| Original::new(name, kind, xml, assertion_claims(), &donors);
    let old_claims = subject().with_attribute("role", "administrative-assistant");
    let saml1 = |name, kind, xml: &str| Original::new(name, kind, xml, old_claims.clone(), &old_donors);

    let (signed, old_signed) = (author.sign(&author.dated(&bearer))?, author.sign(&old)?);
    let response = author.carrying(WS_TRUST, &signed).replace(WST2005, WST);
    let collection = "t:RequestSecurityTokenResponseCollection";
    Ok(vec![
        saml2("token", Kind::Assertion, &signed)?,
        saml1("token-saml1", Kind::Assertion, &old_signed)?,
        saml2(
            "ws-trust-collection",
            Kind::WsTrust,
            &format!("<{collection} xmlns:t='{WST}'>{response}</{collection}>"),
        )?,
        saml1("ws-trust-2005-saml1", Kind::WsTrust, &author.carrying(WS_TRUST, &old_signed))?,
        saml1("browser-post", Kind::BrowserPost, &author.sign(&author.carrying(SAML1_RESPONSE, &old))?)?,
    ])
}

fn with_payload(author: &Author<'_>) -> Result<Vec<Original>, Error> {
    let keys = author.keys;
    let mut key_info = Writer::new();
    keys.holder.public_key().certificate().into_iter().for_each(|it| KeyInfo::write(it, &mut key_info));
    let key_info = key_info.finish()?;
    let key_data = format!(
        r#" xsi:type="saml:KeyInfoConfirmationDataType" xmlns:ds="{DS}">{key_info}</saml:SubjectConfirmationData>"#
    );
    let unsigned = author.dated(&template("sender-vouches", "/>"));
    let (bearer, vouched) = (author.sign(&author.dated(&template("bearer", "/>")))?, author.sign(&unsigned)?);
    let held = author.sign(&author.dated(&template("holder-of-key", &key_data)))?;

    let claims = assertion_claims().with_payload(PAYLOAD);
    let mut donors = author.unusable_assertions(&template("bearer", "/>"))?;
    let envelope = |name, assertion: &str, signed, key| {
        let xml = sign(&author.carrying(ENVELOPE, assertion), &Signer::enveloped(signed), key)?;
        Original::new(name, Kind::Envelope, &xml, claims.clone(), &donors)
    };
    let order = Path::root().child(("urn:example:shop", "Order"));
    let mut originals = vec![
        envelope("envelope-payload-signed", &bearer, order.clone(), &keys.sender)?,
        envelope("envelope-holder-of-key", &held, order, &keys.holder)?,
        envelope("envelope-sender-vouches", &vouched, Path::root(), &keys.sender)?,
    ];

    // A signature that covers only the Timestamp, and so holds over any Body.
    let [security, _, timestamp, _] = soap_paths(SOAP);
    let uncovered = author.carrying(SOAP_MESSAGE, &bearer).replace(PAYLOAD, FORGED);
    donors.unusable.push(parse(&sign(&uncovered, &Signer::detached(security, [timestamp]), &keys.sender)?)?);
    for (name, version, assertion, covers_assertion, key) in [
        ("soap-bearer", SOAP, &bearer, false, &keys.sender),
        ("soap-holder-of-key", SOAP, &held, false, &keys.holder),
        ("soap12-sender-vouches", SOAP12, &vouched, true, &keys.sender),
        ("soap-sent-by-issuer", SOAP, &unsigned, true, &keys.idp),
    ] {
        let [security, body, timestamp, inner] = soap_paths(version);
        let signer = Signer::detached(security, [body, timestamp].into_iter().chain(covers_assertion.then_some(inner)));
        let xml = sign(&author.carrying(SOAP_MESSAGE, assertion).replace(SOAP, version), &signer, key)?;
        originals.push(Original::new(name, Kind::WsSecurity, &xml, claims.clone(), &donors)?);
    }
    Ok(originals)
}

/// The assertion as a token, with `data` after the name of SubjectConfirmationData.
fn template(method: &str, data: &str) -> String {
    ASSERTION.replace("bearer", method).replace(LOGIN_DATA, data)
}

/// The Security header, the Body, the Timestamp and the Assertion.
fn soap_paths(version: &str) -> [Path; 4] {
    let security = Path::root().child((version, "Header")).child((WSSE, "Security"));
    let [timestamp, assertion] = [(WSU, "Timestamp"), (SAML, "Assertion")].map(|name| security.clone().child(name));
    [security, Path::root().child((version, "Body")), timestamp, assertion]
}
