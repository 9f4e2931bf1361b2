//! What metadata says of a role besides its keys and endpoints.

pub(super) mod inherited;
pub(crate) mod parts;
pub(super) mod reader;
mod writer;

use alloc::{string::String, vec::Vec};

use sealwax_dsig::{Algorithm, DigestAlgorithm, SignatureAlgorithm};

use self::parts::{Contact, Localized, Logo, NamedAttribute, Scope};

const SHIBMD: &str = "urn:mace:shibboleth:metadata:1.0";
const MDUI: &str = "urn:oasis:names:tc:SAML:metadata:ui";
const MDRPI: &str = "urn:oasis:names:tc:SAML:metadata:rpi";
const ALG: &str = "urn:oasis:names:tc:SAML:metadata:algsupport";
const REFEDS: &str = "http://refeds.org/metadata";
const SECURITY_CONTACT: &str = "http://refeds.org/metadata/contactType/security";

/// What metadata says of a role, with what it inherits from its entity and groups.
///
/// Scopes and algorithms are always read, and the rest by [`MetadataStream::with_details`](crate::MetadataStream::with_details).
/// A URL that is not `https` or `http` is left out. The text is the entity's own, so escape it.
///
/// ```
/// use sealwax_saml::federation::{Contact, Details, Localized};
///
/// let mut details = Details::default();
/// details.display_names.push(Localized::new("en", "Example Library"));
/// details.contacts.push(Contact::new("technical", "sso@example.com"));
/// let sp = sealwax_saml::ServiceProvider::new("https://sp.example.com/metadata", "https://sp.example.com/acs");
/// assert!(sp.metadata().with_details(details).to_xml()?.contains(">Example Library</mdui:DisplayName>"));
/// # Ok::<(), sealwax_saml::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Details {
    /// Those of the role and of the entity.
    pub scopes: Vec<Scope>,
    /// The URIs of the digests that it takes, the most preferred first.
    pub digest_methods: Vec<String>,
    /// The same for signatures.
    pub signing_methods: Vec<String>,
    /// The ciphers and key transports of all its keys.
    pub encryption_methods: Vec<String>,
    /// UIInfo's DisplayName.
    pub display_names: Vec<Localized>,
    /// UIInfo's Description.
    pub descriptions: Vec<Localized>,
    /// UIInfo's Keywords, with spaces between them.
    pub keywords: Vec<Localized>,
    /// UIInfo's Logo.
    pub logos: Vec<Logo>,
    /// UIInfo's InformationURL.
    pub information_urls: Vec<Localized>,
    /// UIInfo's PrivacyStatementURL.
    pub privacy_urls: Vec<Localized>,
    /// Those of the entity and its groups, such as categories. None comes from a role or from an Assertion.
    pub entity_attributes: Vec<NamedAttribute>,
    /// The federation that registered the entity.
    pub registration_authority: Option<String>,
    /// OrganizationName.
    pub organization_names: Vec<Localized>,
    /// OrganizationDisplayName.
    pub organization_display_names: Vec<Localized>,
    /// OrganizationURL.
    pub organization_urls: Vec<Localized>,
    /// Those of the role and of the entity.
    pub contacts: Vec<Contact>,
    /// Where a user can be sent for help.
    pub error_url: Option<String>,
    /// The ServiceName of the default AttributeConsumingService.
    pub service_names: Vec<Localized>,
    /// What that service asks for.
    pub requested_attributes: Vec<NamedAttribute>,
}

impl Details {
    pub(super) const NONE: Self = Self {
        scopes: Vec::new(),
        digest_methods: Vec::new(),
        signing_methods: Vec::new(),
        encryption_methods: Vec::new(),
        display_names: Vec::new(),
        descriptions: Vec::new(),
        keywords: Vec::new(),
        logos: Vec::new(),
        information_urls: Vec::new(),
        privacy_urls: Vec::new(),
        entity_attributes: Vec::new(),
        registration_authority: None,
        organization_names: Vec::new(),
        organization_display_names: Vec::new(),
        organization_urls: Vec::new(),
        contacts: Vec::new(),
        error_url: None,
        service_names: Vec::new(),
        requested_attributes: Vec::new(),
    };

    /// A name to show: UIInfo's, or else the organization's.
    pub fn display_name(&self, language: &str) -> Option<&str> {
        let names = [&self.display_names, &self.organization_display_names, &self.organization_names];
        names.into_iter().find_map(|names| Localized::choose(names, language))
    }

    /// Whether an entity attribute of this name has this value.
    pub fn has_entity_attribute(&self, name: &str, value: &str) -> bool {
        self.entity_attributes.iter().any(|it| it.name == name && it.values.iter().any(|found| found == value))
    }

    /// Lists the algorithms that Sealwax takes by default, less `banned`. That leaves out SHA-1 and CBC.
    pub fn declare_algorithms(&mut self, banned: &[Algorithm]) {
        (self.digest_methods, self.signing_methods, self.encryption_methods) = Default::default();
        for uri in Algorithm::all().filter(|it| !banned.contains(it)).map(Algorithm::uri) {
            let (list, digest) = match (DigestAlgorithm::from_uri(&uri), SignatureAlgorithm::from_uri(&uri)) {
                (Ok(digest), _) => (&mut self.digest_methods, Some(digest)),
                (_, Ok(signature)) => (&mut self.signing_methods, Some(signature.digest())),
                _ => (&mut self.encryption_methods, None),
            };
            let is_weak = |digest: DigestAlgorithm| digest == DigestAlgorithm::Sha1 || banned.contains(&digest.into());
            if !digest.is_some_and(is_weak) && !uri.ends_with("-cbc") {
                list.push(uri);
            }
        }
    }

    /// The signatures that the role has declared that it takes. Ours digest with their own hash.
    pub(crate) fn signature_algorithms(&self) -> Vec<SignatureAlgorithm> {
        let digests = || self.digest_methods.iter().filter_map(|uri| DigestAlgorithm::from_uri(uri).ok());
        if self.signing_methods.is_empty() {
            return digests().flat_map(|it| [SignatureAlgorithm::Rsa(it), SignatureAlgorithm::Ecdsa(it)]).collect();
        }
        let declared = self.signing_methods.iter().filter_map(|uri| SignatureAlgorithm::from_uri(uri).ok());
        declared.filter(|it| self.digest_methods.is_empty() || digests().any(|digest| digest == it.digest())).collect()
    }

    /// Takes over what the entity or group around it says.
    pub(super) fn inherit(&mut self, outer: &Self) {
        fn fill<T: Clone>(own: &mut Vec<T>, outer: &[T]) {
            if own.is_empty() {
                own.extend_from_slice(outer);
            }
        }
        self.scopes.extend_from_slice(&outer.scopes);
        self.entity_attributes.extend_from_slice(&outer.entity_attributes);
        self.contacts.extend_from_slice(&outer.contacts);
        self.registration_authority = self.registration_authority.take().or(outer.registration_authority.clone());
        fill(&mut self.digest_methods, &outer.digest_methods);
        fill(&mut self.signing_methods, &outer.signing_methods);
        fill(&mut self.organization_names, &outer.organization_names);
        fill(&mut self.organization_display_names, &outer.organization_display_names);
        fill(&mut self.organization_urls, &outer.organization_urls);
    }
}
