//! A federation's aggregate.

use sealwax_saml::{Certificate, Error, uris};

use super::{Author, Donors, Kind, Original};
use crate::keys::parse;
use crate::{Claims, settings};

const METADATA: &str = include_str!("../../documents/metadata.xml");

pub(super) fn original(author: &Author<'_>) -> Result<Original, Error> {
    let certificate = author.keys.idp.public_key().certificate().map(Certificate::to_base64).unwrap_or_default();
    let template = METADATA.replace("<!--certificate-->", &certificate);
    let forged = template.replace("idp.example.org/sso", "forged.example/");
    let expired = parse(&author.sign(&author.long_ago().dated(&forged))?)?;
    let donors = Donors { unusable: vec![expired], weak: author.sign_weakly(&author.dated(&forged))? };
    let claims = Claims::new(settings::IDP_ENTITY_ID, "")
        .with_attribute("name_id_formats", uris::NAME_ID_PERSISTENT)
        .with_attribute("signing_certificates", certificate)
        .with_attribute("sso_urls", "https://idp.example.org/sso");
    Original::new("metadata", Kind::Metadata, &author.sign(&author.dated(&template))?, claims, &donors)
}
