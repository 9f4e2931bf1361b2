//! Writing details, each where the schemas have it.

use alloc::{format, string::String};

use sealwax_c14n::ns::SAML;
use sealwax_c14n::{Error, Quoted, Writer, error, trim};

use super::parts::{Contact, Localized, NamedAttribute};
use super::{ALG, Details, MDRPI, MDUI, REFEDS, SECURITY_CONTACT, SHIBMD};
use crate::binding::endpoint::checked_url;
use crate::metadata::MDATTR;

const DISCOVERY: &str = "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol";

impl Details {
    pub(crate) fn check_none_is_blank(&self) -> Result<(), Error> {
        let names = [&self.display_names, &self.descriptions, &self.organization_names, &self.service_names];
        let names = names.into_iter().flatten().map(|it| ("name or description", &it.text));
        let attributes = self.entity_attributes.iter().chain(&self.requested_attributes);
        let emails = self.contacts.iter().flat_map(|it| &it.emails).map(|it| ("contact's email address", it));
        let mut all = names.chain(attributes.map(|it| ("attribute's name", &it.name))).chain(emails);
        let scope = || self.scopes.iter().map(|it| ("scope", &it.value)).find(|it| trim(it.1).is_empty());
        match all.find(|it| trim(it.1).is_empty()).or_else(scope) {
            Some((what, _)) => Err(error!(Config, "the metadata would have a blank {what}")),
            None => Ok(()),
        }
    }

    pub(crate) fn write_entity_extensions(&self, writer: &mut Writer) {
        let methods = [("alg:DigestMethod", &self.digest_methods), ("alg:SigningMethod", &self.signing_methods)];
        let has_methods = methods.iter().any(|(_, uris)| !uris.is_empty());
        if self.registration_authority.is_none() && self.entity_attributes.is_empty() && !has_methods {
            return;
        }
        writer.open("md:Extensions").optional_attribute("xmlns:alg", has_methods.then_some(ALG));
        if let Some(authority) = &self.registration_authority {
            writer.open("mdrpi:RegistrationInfo").attribute("xmlns:mdrpi", MDRPI);
            writer.attribute("registrationAuthority", authority).close();
        }
        if !self.entity_attributes.is_empty() {
            writer.open("mdattr:EntityAttributes").attribute("xmlns:mdattr", MDATTR).attribute("xmlns:saml", SAML);
            self.entity_attributes.iter().for_each(|it| write_attribute(it, writer.open("saml:Attribute")));
            writer.close();
        }
        for (name, uris) in methods {
            for uri in uris {
                writer.open(name).attribute("Algorithm", uri).close();
            }
        }
        writer.close();
    }

    /// Straight after the role's other attributes.
    pub(crate) fn write_role_start(&self, discovery_urls: &[String], writer: &mut Writer) -> Result<(), Error> {
        writer.optional_attribute("errorURL", self.error_url.as_deref().map(checked_url).transpose()?);
        let names = [
            ("mdui:DisplayName", &self.display_names),
            ("mdui:Description", &self.descriptions),
            ("mdui:Keywords", &self.keywords),
        ];
        let urls = [("mdui:InformationURL", &self.information_urls), ("mdui:PrivacyStatementURL", &self.privacy_urls)];
        let has_ui = !self.logos.is_empty() || names.iter().chain(&urls).any(|(_, texts)| !texts.is_empty());
        if !has_ui && self.scopes.is_empty() && discovery_urls.is_empty() {
            return Ok(());
        }
        writer.open("md:Extensions");
        for scope in &self.scopes {
            writer.open("shibmd:Scope").attribute("xmlns:shibmd", SHIBMD);
            writer.attribute("regexp", format!("{}", scope.is_regexp)).text(&scope.value).close();
        }
        for (index, url) in (1..).zip(discovery_urls) {
            writer
                .open("idpdisc:DiscoveryResponse")
                .attribute("xmlns:idpdisc", DISCOVERY)
                .attribute("Binding", DISCOVERY);
            writer.attribute("Location", checked_url(url)?).attribute("index", format!("{index}")).close();
        }
        if has_ui {
            writer.open("mdui:UIInfo").attribute("xmlns:mdui", MDUI);
            names.iter().chain(&urls).try_for_each(|(name, texts)| write_localized(name, texts, writer))?;
            for logo in &self.logos {
                if logo.width == 0 || logo.height == 0 {
                    return Err(error!(Config, "a logo needs a width and a height above zero"));
                }
                writer.open("mdui:Logo").attribute("width", format!("{}", logo.width));
                writer.attribute("height", format!("{}", logo.height)).text(logo_url(&logo.url)?).close();
            }
            writer.close();
        }
        writer.close();
        Ok(())
    }

    /// The rest of the role, its end, and what follows it.
    pub(crate) fn write_end(&self, is_identity_provider: bool, writer: &mut Writer) -> Result<(), Error> {
        if !self.requested_attributes.is_empty() {
            let names = if self.service_names.is_empty() { &self.display_names } else { &self.service_names };
            if is_identity_provider || names.is_empty() {
                return Err(error!(
                    Config,
                    "requested attributes need a service provider with a service or display name"
                ));
            }
            writer.open("md:AttributeConsumingService").attribute("xmlns:saml", SAML).attribute("index", "0");
            write_localized("md:ServiceName", names, writer)?;
            for attribute in &self.requested_attributes {
                writer
                    .open("md:RequestedAttribute")
                    .optional_attribute("isRequired", attribute.is_required.then_some("true"));
                write_attribute(attribute, writer);
            }
            writer.close();
        }
        writer.close();
        self.write_organization(writer)?;
        self.contacts.iter().try_for_each(|contact| write_contact(contact, writer))
    }

    fn write_organization(&self, writer: &mut Writer) -> Result<(), Error> {
        let (names, shown, urls) =
            (&self.organization_names, &self.organization_display_names, &self.organization_urls);
        match (names.is_empty(), shown.is_empty(), urls.is_empty()) {
            (true, true, true) => return Ok(()),
            (false, _, false) => {}
            _ => return Err(error!(Config, "an organization needs a name and a URL")),
        }
        write_localized("md:OrganizationName", names, writer.open("md:Organization"))?;
        write_localized("md:OrganizationDisplayName", if shown.is_empty() { names } else { shown }, writer)?;
        write_localized("md:OrganizationURL", urls, writer)?;
        writer.close();
        Ok(())
    }
}

pub(super) fn logo_url(url: &str) -> Result<String, Error> {
    if url.starts_with("data:image/") { Ok(url.into()) } else { checked_url(url) }
}

fn write_localized(name: &'static str, texts: &[Localized], writer: &mut Writer) -> Result<(), Error> {
    for Localized { language, text } in texts {
        let is_subtag = |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_alphanumeric());
        if !language.split('-').all(is_subtag)
            || !language.split('-').take(1).flat_map(str::chars).all(char::is_alphabetic)
        {
            return Err(error!(Config, "for {name}, expected a language such as en, found {}", Quoted::new(language)));
        }
        let text = if name.ends_with("URL") { checked_url(text)? } else { text.clone() };
        writer.open(name).attribute("xml:lang", language).text(text).close();
    }
    Ok(())
}

/// Into the element that was just opened.
fn write_attribute(attribute: &NamedAttribute, writer: &mut Writer) {
    writer.attribute("Name", &attribute.name).optional_attribute("NameFormat", attribute.name_format.as_ref());
    writer.optional_attribute("FriendlyName", attribute.friendly_name.as_ref());
    for value in &attribute.values {
        writer.leaf("saml:AttributeValue", value);
    }
    writer.close();
}

fn write_contact(contact: &Contact, writer: &mut Writer) -> Result<(), Error> {
    writer.open("md:ContactPerson");
    match contact.kind.as_str() {
        kind @ ("technical" | "support" | "administrative" | "billing" | "other") => {
            writer.attribute("contactType", kind)
        }
        "security" => writer
            .attribute("contactType", "other")
            .attribute("xmlns:remd", REFEDS)
            .attribute("remd:contactType", SECURITY_CONTACT),
        kind => {
            let kind = Quoted::new(kind);
            return Err(error!(
                Config,
                "expected a technical, support, administrative, billing, security or other contact, found {kind}"
            ));
        }
    };
    for (name, text) in
        [("md:Company", &contact.company), ("md:GivenName", &contact.given_name), ("md:SurName", &contact.surname)]
    {
        if let Some(text) = text {
            writer.leaf(name, text);
        }
    }
    for email in &contact.emails {
        writer.leaf("md:EmailAddress", ["mailto:", email.strip_prefix("mailto:").unwrap_or(email)].concat());
    }
    for number in &contact.telephones {
        writer.leaf("md:TelephoneNumber", number);
    }
    writer.close();
    Ok(())
}
