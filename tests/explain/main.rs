//! `Explainer`: its diagnoses, what it marks as verified, and its bounds.

mod diagnoses;
mod hostile;
mod marks;
mod messages;

use sealwax_saml::{Document, Explainer, Explanation, Limits, Message, Timestamp, dsig::Signer};
use sealwax_tests::keys;
use serde_json::Value;

const NOW: &str = "2026-01-01T00:01:00Z";
const ASSERTION_PATH: &str = "/*/saml:Assertion";

const ASSERTION: &str = concat!(
    r#"<saml:Assertion xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="_a" Version="2.0" "#,
    r#"IssueInstant="2026-01-01T00:00:00Z"><saml:Issuer>urn:idp</saml:Issuer><saml:Subject>"#,
    r#"<saml:NameID>alice</saml:NameID><saml:SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer">"#,
    r#"<saml:SubjectConfirmationData Recipient="https://sp.example.com/acs" InResponseTo="_q" "#,
    r#"NotOnOrAfter="2026-01-01T00:05:00Z"/></saml:SubjectConfirmation></saml:Subject>"#,
    r#"<saml:Conditions NotBefore="2026-01-01T00:00:00Z" NotOnOrAfter="2026-01-01T00:05:00Z">"#,
    r#"<saml:AudienceRestriction><saml:Audience>urn:sp</saml:Audience></saml:AudienceRestriction></saml:Conditions>"#,
    r#"<saml:AuthnStatement AuthnInstant="2026-01-01T00:00:00Z"><saml:AuthnContext>"#,
    r#"<saml:AuthnContextClassRef>urn:class</saml:AuthnContextClassRef></saml:AuthnContext></saml:AuthnStatement>"#,
    r#"<saml:AttributeStatement><saml:Attribute Name="role"><saml:AttributeValue>staff</saml:AttributeValue>"#,
    r#"</saml:Attribute></saml:AttributeStatement></saml:Assertion>"#,
);

fn response(content: &str) -> String {
    format!(
        concat!(
            r#"<samlp:Response xmlns:samlp="urn:oasis:names:tc:SAML:2.0:protocol" "#,
            r#"xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="_r" Version="2.0" InResponseTo="_q" "#,
            r#"IssueInstant="2026-01-01T00:00:00Z" Destination="https://sp.example.com/acs">"#,
            r#"<saml:Issuer>urn:idp</saml:Issuer><samlp:Status>"#,
            r#"<samlp:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></samlp:Status>{}</samlp:Response>"#,
        ),
        content
    )
}

fn sign(xml: &str, path: &str) -> String {
    let signer = Signer::enveloped(path.parse().unwrap());
    String::from_utf8(signer.sign(&Document::new(xml.as_bytes()).unwrap(), &keys::private("idp")).unwrap()).unwrap()
}

/// A login whose Assertion is signed.
fn login() -> String {
    sign(&response(ASSERTION), ASSERTION_PATH)
}

fn trusting(name: &str) -> Explainer {
    Explainer::new().with_keys([keys::public(name)])
}

struct Report {
    explanation: Explanation,
    json: Value,
}

impl Report {
    fn of(pasted: &str) -> Self {
        Self::by(&trusting("idp"), pasted)
    }

    fn by(explainer: &Explainer, pasted: &str) -> Self {
        Self::at(explainer, pasted, NOW.parse().unwrap())
    }

    fn at(explainer: &Explainer, pasted: &str, now: Timestamp) -> Self {
        let explanation = explainer.explain(&Message::from_pasted(pasted.as_bytes(), Limits::message()).unwrap(), now);
        Self { json: serde_json::to_value(&explanation).unwrap(), explanation }
    }

    /// The refusal's code, or `accepted`.
    fn verdict(&self) -> &str {
        self.explanation.refusal().map_or("accepted", |refusal| refusal.code().as_str())
    }

    fn diagnosis(&self) -> &Value {
        &self.json["signatures"][0]["diagnosis"]
    }

    fn list(&self, name: &str) -> &[Value] {
        self.json[name].as_array().unwrap()
    }

    #[track_caller]
    fn find(&self, list: &str, field: &str, value: &str) -> &Value {
        let found = self.list(list).iter().find(|item| item[field] == value);
        found.unwrap_or_else(|| panic!("no {field} is {value} in {list}:\n{}", self.explanation))
    }

    #[track_caller]
    fn outcome(&self, check: &str) -> &Value {
        &self.find("checks", "name", check)["outcome"]
    }

    /// The coverage of the element that has this text.
    #[track_caller]
    fn coverage(&self, text: &str) -> &Value {
        &self.find("tree", "text", text)["coverage"]
    }

    fn verified_values(&self) -> Vec<&str> {
        let verified =
            self.list("claims").iter().chain(self.list("settings")).filter(|claim| claim["verified"] == true);
        verified.map(|claim| claim["value"].as_str().unwrap()).collect()
    }
}
