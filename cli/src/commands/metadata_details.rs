//! The options that say what federations ask to have in our own metadata.

use sealwax_saml::Algorithm;
use sealwax_saml::federation::{Contact, Details, Localized, Logo, NamedAttribute, Scope};

#[derive(clap::Args)]
#[command(next_help_heading = "For federations")]
pub(super) struct DetailArgs {
    /// The language of the names and URLs below
    #[arg(long, value_name = "TAG", default_value = "en")]
    language: String,
    /// Our name, as users should see it
    #[arg(long, value_name = "TEXT")]
    display_name: Option<String>,
    /// What the service is for
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// A logo; repeatable
    #[arg(long, value_name = "WIDTHxHEIGHT=URL", value_parser = logo)]
    logo: Vec<Logo>,
    /// A page about the service
    #[arg(long, value_name = "URL")]
    information_url: Option<String>,
    /// Its privacy statement
    #[arg(long, value_name = "URL")]
    privacy_url: Option<String>,
    /// Where users can be sent for help
    #[arg(long, value_name = "URL")]
    error_url: Option<String>,
    /// The organization's name
    #[arg(long, value_name = "TEXT", requires = "organization_url")]
    organization: Option<String>,
    /// Its home page
    #[arg(long, value_name = "URL", requires = "organization")]
    organization_url: Option<String>,
    /// A technical, support, administrative, billing, security or other contact; repeatable
    #[arg(long, value_name = "KIND=EMAIL", value_parser = pair)]
    contact: Vec<(String, String)>,
    /// An entity attribute, such as a category; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    entity_attribute: Vec<(String, String)>,
    /// The federation that has registered us
    #[arg(long, value_name = "URI")]
    registration_authority: Option<String>,
    /// A domain that we speak for; repeatable
    #[arg(long, value_name = "DOMAIN")]
    scope: Vec<String>,
    /// An attribute that we would like, by its URI; repeatable
    #[arg(long, value_name = "NAME", requires = "display_name")]
    request_attribute: Vec<String>,
    /// One that we cannot do without; repeatable
    #[arg(long, value_name = "NAME", requires = "display_name")]
    require_attribute: Vec<String>,
    /// List the algorithms that Sealwax takes
    #[arg(long)]
    declare_algorithms: bool,
    /// Leave an algorithm out of that list; repeatable
    #[arg(long, value_name = "NAME", value_delimiter = ',', requires = "declare_algorithms")]
    ban: Vec<Algorithm>,
}

pub(super) fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.into(), value.into())).ok_or("expected NAME=VALUE")
}

fn logo(text: &str) -> Result<Logo, &'static str> {
    let read = || {
        let (size, url) = text.split_once('=')?;
        let (width, height) = size.split_once('x')?;
        Some(Logo::new(url, width.parse().ok()?, height.parse().ok()?))
    };
    read().ok_or("expected a logo such as 80x60=https://example.com/logo.png")
}

impl DetailArgs {
    pub(super) fn get(self) -> Details {
        let localized = |text: Option<String>| Vec::from_iter(text.map(|text| Localized::new(&self.language, text)));
        let mut details = Details::default();
        details.display_names = localized(self.display_name);
        details.descriptions = localized(self.description);
        details.information_urls = localized(self.information_url);
        details.privacy_urls = localized(self.privacy_url);
        details.organization_names = localized(self.organization);
        details.organization_urls = localized(self.organization_url);
        (details.logos, details.error_url) = (self.logo, self.error_url);
        details.registration_authority = self.registration_authority;
        details.scopes = self.scope.into_iter().map(Scope::new).collect();
        details.contacts = self.contact.into_iter().map(|(kind, email)| Contact::new(kind, email)).collect();
        for (name, value) in self.entity_attribute {
            match details.entity_attributes.iter_mut().find(|it| it.name == name) {
                Some(attribute) => attribute.values.push(value),
                None => details.entity_attributes.push(NamedAttribute::new(name, &[&value])),
            }
        }
        for (names, is_required) in [(self.require_attribute, true), (self.request_attribute, false)] {
            for name in names {
                let mut attribute = NamedAttribute::new(name, &[]);
                attribute.is_required = is_required;
                details.requested_attributes.push(attribute);
            }
        }
        if self.declare_algorithms {
            details.declare_algorithms(&self.ban);
        }
        details
    }
}
