//! Responses and logout requests.

use sealwax_saml::{Error, Path, c14n::ns::SOAP, dsig::Signer};

use super::{ASSERTION, Author, Kind, Original, assertion_claims, sign, subject};
use crate::keys::parse;

const RESPONSE: &str = include_str!("../../documents/response.xml");
const ARTIFACT_RESPONSE: &str = include_str!("../../documents/artifact-response.xml");
const LOGOUT_REQUEST: &str = include_str!("../../documents/logout-request.xml");

pub(super) fn originals(author: &Author<'_>) -> Result<Vec<Original>, Error> {
    let mut donors = author.unusable_assertions(ASSERTION)?;
    donors.unusable.push(parse(&author.sign(&author.dated(RESPONSE).replace("status:Success", "status:Responder"))?)?);

    let assertion = author.dated(ASSERTION);
    let signed = author.sign(&assertion)?;
    // As Okta signs, with the prefix inside xsi:type.
    let listed = sign(&assertion, &Signer::enveloped(Path::root()).with_prefix_list("xs"), &author.keys.idp)?;
    let (name_id, anonymous) = encrypt_name_id(author, &assertion)?;
    let logout = author.sign(&author.dated(LOGOUT_REQUEST))?;

    let respond = |assertion: &str| author.carrying(RESPONSE, assertion);
    let sealed = |assertion: &str| Ok::<_, Error>(respond(&author.keys.encrypt(&parse(assertion)?)?.to_xml()));
    let login = |name, xml: String, plaintext: Option<&str>| {
        let original = Original::new(name, Kind::Response, &xml, assertion_claims(), &donors)?;
        Ok::<_, Error>(Original { plaintext: plaintext.map(parse).transpose()?, ..original })
    };
    Ok(vec![
        login("response-signed", author.sign(&respond(&assertion))?, None)?,
        login("assertion-signed", respond(&signed), None)?,
        login("both-signed", author.sign(&respond(&signed))?, None)?,
        login("assertion-signed-prefix-list", respond(&listed), None)?,
        login("encrypted-response-signed", author.sign(&sealed(&assertion)?)?, Some(&assertion))?,
        login("encrypted-assertion-signed", sealed(&signed)?, Some(&signed))?,
        login("encrypted-both-signed", author.sign(&sealed(&signed)?)?, Some(&signed))?,
        login("encrypted-name-id", respond(&author.sign(&anonymous)?), Some(&name_id))?,
        Original::new(
            "logout-request",
            Kind::LogoutRequest,
            &logout,
            subject().with_session_index("_session"),
            &donors,
        )?,
    ])
}

pub(super) fn by_artifact(author: &Author<'_>) -> Result<Vec<Original>, Error> {
    let (assertion, mut donors) = (author.dated(ASSERTION), author.unusable_assertions(ASSERTION)?);
    let wrap = |response: &str| author.dated(ARTIFACT_RESPONSE).replace("<!--response-->", response);
    // What a provider signs for an artifact that it does not know.
    donors.unusable.push(parse(&author.sign(&wrap(""))?)?);
    let original = |name, content: String| {
        let xml = format!(
            "<soap:Envelope xmlns:soap='{SOAP}'><soap:Header/><soap:Body>{content}</soap:Body></soap:Envelope>"
        );
        Original::new(name, Kind::ArtifactResponse, &xml, assertion_claims(), &donors)
    };
    Ok(vec![
        original("artifact-signed", author.sign(&wrap(&author.carrying(RESPONSE, &author.sign(&assertion)?)))?)?,
        original("artifact-unsigned", wrap(&author.sign(&author.carrying(RESPONSE, &assertion))?))?,
    ])
}

/// The NameID, and the assertion with an EncryptedID in its place.
fn encrypt_name_id(author: &Author<'_>, assertion: &str) -> Result<(String, String), Error> {
    let mut assertion = parse(assertion)?;
    let address = assertion.first("NameID").unwrap_or_default();
    let name_id = assertion.copy(&address).unwrap_or_default();
    assertion.replace(&address, [author.keys.encrypt(&name_id)?.into()]);
    Ok((name_id.to_xml(), assertion.to_xml()))
}
