//! Writes a token in each carrier into the current directory, for `check.py` to check.
//!
//! Usage: token-peer

use std::fs;

use sealwax_saml::issuing::Claims;
use sealwax_saml::token::{Compression, Draft, SoapMessage, SoapVersion, WsTrustVersion};
use sealwax_saml::{Attribute, Document, NameId, SystemRandom, Timestamp};
use sealwax_tests::keys;

const URL: &str = "https://api.example.com/";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (now, random) = (Timestamp::now(), &SystemRandom);
    let [issuer, holder, sender] = ["idp", "p256", "sp"].map(keys::private);
    let claims =
        Claims::new(NameId::new("<al&ice>\r\né")).with_attribute(Attribute::new("https://example.org/role", ["a"]));
    let payload = Document::new(b"<order xmlns='urn:example' ID='order'>1 &amp; 2</order>")?;
    let saml2 = Draft::new("https://sts.example.org", URL, claims);
    for (version, draft) in [("saml1", saml2.clone().in_saml1()), ("saml2", saml2)] {
        let write = |name: &str, text: String| fs::write(format!("{version}.{name}"), text);
        let certificate = keys::public("p256").certificate().ok_or("no certificate")?.clone();
        let bearer = draft.prepare(now, random)?.sign(&issuer)?;
        let vouched = draft.clone().sender_vouches().one_time_use().prepare(now, random)?.sign(&issuer)?;
        let held = draft.holder_of_key(certificate).prepare(now, random)?.sign(&issuer)?;

        write("header", bearer.to_authorization(Compression::Deflate))?;
        write("form", bearer.to_form(Compression::None))?;
        write("trust13", bearer.to_ws_trust(WsTrustVersion::V1_3)?)?;
        write("federation", bearer.to_ws_federation(WsTrustVersion::February2005, URL, Some("a&b"))?.to_body())?;
        write("envelope", vouched.to_envelope(&payload, random)?.sign(&sender)?)?;
        write("separate", held.to_envelope_signing_payload(&payload)?.sign(&holder)?)?;
        let soap = |version| SoapMessage::new(version, &payload);
        write("soap11", soap(SoapVersion::V1_1).with_token(&vouched).prepare(now, random)?.sign(&sender)?)?;
        write("soap12", soap(SoapVersion::V1_2).with_held_token(&held).prepare(now, random)?.sign(&holder)?)?;
        if version == "saml1" {
            write("post", bearer.to_browser_post(URL, "/", now, random)?.sign(&issuer)?.to_body())?;
        }
    }
    Ok(())
}
