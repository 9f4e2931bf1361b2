//! A provider's messages and metadata built from strings, so that a test can sign what the issuing side never writes.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use sealwax_axum::saml::c14n::ns::{DS, MD, SAML, SAMLP};
use sealwax_axum::saml::dsig::{Signer, base64};
use sealwax_axum::saml::*;

use super::support::{ACS, IDP, SP, key, minutes};

pub(crate) const MFA: &str = "urn:example:mfa";
pub(crate) const PASSWORD: &str = "urn:example:password";

/// A login, with one AuthnStatement for each index.
#[derive(Clone)]
pub(crate) struct Written<'a> {
    pub(crate) issuer: &'a str,
    pub(crate) audience: &'a str,
    pub(crate) acs: &'a str,
    /// The assertion's. By default each has a new one.
    pub(crate) id: Option<&'a str>,
    pub(crate) key: &'a str,
    pub(crate) request_id: Option<String>,
    pub(crate) name: &'a str,
    pub(crate) has_name: bool,
    /// The XML attributes of the NameID.
    pub(crate) qualifiers: &'a str,
    pub(crate) email: &'a str,
    pub(crate) indexes: &'a [&'a str],
    pub(crate) class: &'a str,
    pub(crate) attribute: &'a str,
    pub(crate) issued_at: Timestamp,
    pub(crate) authenticated_at: Timestamp,
    pub(crate) lifetime: Duration,
}

impl Written<'_> {
    /// Alice has just given her password, and nobody asked.
    pub(crate) fn at(now: Timestamp) -> Self {
        Self {
            issuer: IDP,
            audience: SP,
            acs: ACS,
            id: None,
            key: "idp",
            request_id: None,
            name: "alice",
            has_name: true,
            qualifiers: "",
            email: "",
            indexes: &["session1"],
            class: PASSWORD,
            attribute: "",
            issued_at: now,
            authenticated_at: now,
            lifetime: minutes(5),
        }
    }

    pub(crate) fn form(&self) -> String {
        let Self { issuer, audience, acs, name, qualifiers, class, attribute, issued_at, authenticated_at, .. } = self;
        let answers: String = self.request_id.iter().map(|id| format!("InResponseTo='{id}'")).collect();
        let statement = |index| {
            format!(
                "<AuthnStatement AuthnInstant='{authenticated_at}' SessionIndex='{index}'><AuthnContext>\
                 <AuthnContextClassRef>{class}</AuthnContextClassRef></AuthnContext></AuthnStatement>"
            )
        };
        let (id, end, bearer) =
            (self.id.map_or_else(new_id, String::from), issued_at.saturating_add(self.lifetime), uris::BEARER);
        let (statements, success) = (self.indexes.iter().map(statement).collect::<String>(), uris::STATUS_SUCCESS);
        let name_id = if self.has_name { format!("<NameID {qualifiers}>{name}</NameID>") } else { String::new() };
        let email = match self.email {
            "" => String::new(),
            email => format!("<Attribute Name='mail'><AttributeValue>{email}</AttributeValue></Attribute>"),
        };
        let content = format!(
            "<p:Status><p:StatusCode Value='{success}'/></p:Status>\
             <Assertion ID='{id}' Version='2.0' IssueInstant='{issued_at}'><Issuer>{issuer}</Issuer>\
             <Subject>{name_id}<SubjectConfirmation Method='{bearer}'>\
             <SubjectConfirmationData {answers} Recipient='{acs}' NotOnOrAfter='{end}'/></SubjectConfirmation></Subject>\
             <Conditions><AudienceRestriction><Audience>{audience}</Audience></AudienceRestriction></Conditions>{statements}\
             <AttributeStatement><Attribute Name='a'><AttributeValue>{attribute}</AttributeValue></Attribute>\
             {email}</AttributeStatement></Assertion>"
        );
        self.signed("SAMLResponse", "Response", &format!("Destination='{acs}' {answers}"), &content)
    }

    /// A LogoutRequest for the same name and indexes.
    pub(crate) fn logout_form(&self) -> String {
        let indexes: String = self.indexes.iter().map(|it| format!("<p:SessionIndex>{it}</p:SessionIndex>")).collect();
        let destination = format!("Destination='{}'", self.acs.replace("/acs", "/slo"));
        self.signed("SAMLRequest", "LogoutRequest", &destination, &format!("<NameID>{}</NameID>{indexes}", self.name))
    }

    fn signed(&self, parameter: &str, root: &str, attributes: &str, content: &str) -> String {
        let xml = format!(
            "<p:{root} xmlns:p='{SAMLP}' xmlns='{SAML}' ID='{}' Version='2.0' IssueInstant='{}' {attributes}>\
             <Issuer>{}</Issuer>{content}</p:{root}>",
            new_id(),
            self.issued_at,
            self.issuer
        );
        let signed = Signer::enveloped(Path::root()).sign(&Document::new(xml.as_bytes()).unwrap(), &key(self.key));
        form_urlencoded::Serializer::new(String::new())
            .append_pair(parameter, &base64::encode(signed.unwrap()))
            .finish()
    }
}

fn new_id() -> String {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    format!("_{}", COUNT.fetch_add(1, Ordering::Relaxed))
}

pub(crate) fn request_id(request: &Message<'_>) -> String {
    request.unverified_document().reader().root().unwrap().element().attribute("ID").unwrap().into()
}

/// An aggregate in which [`IDP`] has this key.
pub(crate) fn aggregate(key_name: &str) -> String {
    let certificate = key(key_name).public_key().certificate().unwrap().to_base64();
    let binding = Binding::Redirect.uri();
    format!(
        "<EntitiesDescriptor xmlns='{MD}' Name='all'><EntityDescriptor entityID='{IDP}'>\
         <IDPSSODescriptor protocolSupportEnumeration='{SAMLP}'><KeyDescriptor use='signing'><KeyInfo xmlns='{DS}'>\
         <X509Data><X509Certificate>{certificate}</X509Certificate></X509Data></KeyInfo></KeyDescriptor>\
         <SingleLogoutService Binding='{binding}' Location='{IDP}/slo'/>\
         <SingleSignOnService Binding='{binding}' Location='{IDP}/sso'/>\
         </IDPSSODescriptor></EntityDescriptor></EntitiesDescriptor>"
    )
}

/// Each edit of an [`aggregate`] leaves no usable entry.
pub(crate) const WITHDRAWALS: [(&str, &str); 11] = [
    ("use='signing'", "use='encryption'"),
    ("<X509Certificate>", "<X509Certificate>AAAA"),
    ("IDPSSODescriptor", "PDPDescriptor"),
    ("SAML:2.0:protocol", "SAML:1.1:protocol"),
    ("<IDPSSODescriptor", "<IDPSSODescriptor validUntil='2020-01-01T00:00:00Z'"),
    ("<EntityDescriptor", "<EntityDescriptor validUntil='2020-01-01T00:00:00Z'"),
    ("Name='all'", "validUntil='2020-01-01T00:00:00Z'"),
    ("Name='all'", "validUntil='soon'"),
    ("Name='all'", "cacheDuration='1 hour'"),
    ("<IDPSSODescriptor", "<Unknown/><IDPSSODescriptor"),
    ("entityID='", "entityID='urn:another:"),
];
