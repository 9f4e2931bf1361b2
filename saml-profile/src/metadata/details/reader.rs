//! Reading the details of one group, entity or role from the events of its children. Each counts only at its own place.

use alloc::{string::String, vec::Vec};
use core::ops::Range;

use sealwax_c14n::ns::{MD, SAML, XML};
use sealwax_c14n::{Element, Event, trim};

use super::parts::{Contact, Localized, Logo, NamedAttribute, Scope};
use super::{ALG, Details, MDRPI, MDUI, REFEDS, SECURITY_CONTACT, SHIBMD};
use crate::binding::endpoint::checked_url;
use crate::metadata::MDATTR;
use crate::protocol::values::{boolean, number, token};

/// An estimate of what one value takes besides its text.
const VALUE_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Owner {
    Group,
    Entity,
    Role,
}

type List<T> = fn(&mut Details) -> &mut Vec<T>;

/// What an open element is.
enum Place {
    Extensions,
    UiInfo,
    Organization,
    Key,
    EntityAttributes,
    Service,
    Contact,
    Attribute(List<NamedAttribute>),
    Leaf(Leaf),
}

/// Where an element's text goes.
enum Leaf {
    Scope { is_regexp: bool },
    Name(List<Localized>, String),
    Url(List<Localized>, String),
    Logo(u32, u32),
    Value(List<NamedAttribute>),
    OfContact(fn(&mut Contact, String)),
}

pub(crate) struct DetailsReader {
    owner: Owner,
    /// Or else only scopes and algorithms.
    reads_all: bool,
    details: Details,
    open: Vec<Place>,
    /// How deep we are in an element that is passed over.
    skipping: usize,
    text: Option<String>,
    key_start: usize,
    /// That of the service whose attributes we have. The lowest is the default (SAML Metadata 2.2.3).
    service_rank: u8,
    pub(crate) bytes: usize,
}

impl DetailsReader {
    pub(crate) fn new(owner: Owner, element: Element<'_>, reads_all: bool) -> Self {
        let error_url = reads_all.then(|| checked_url(&element.attribute("errorURL")?).ok()).flatten();
        let (details, open) = (Details { error_url, ..Details::default() }, Vec::new());
        Self { owner, reads_all, details, open, skipping: 0, text: None, key_start: 0, service_rank: u8::MAX, bytes: 0 }
    }

    #[inline]
    pub(crate) fn take(&mut self, event: &Event<'_>) {
        match event {
            Event::Start(_) if self.skipping > 0 => self.skipping += 1,
            Event::End(_) if self.skipping > 0 => self.skipping -= 1,
            Event::Start(element) => match self.start(*element) {
                Some(place) => {
                    self.text = matches!(place, Place::Leaf(_)).then(String::new);
                    self.open.push(place);
                }
                // A value that has an element in it is no text.
                None => (self.skipping, self.text) = (1, None),
            },
            Event::Text(piece) => self.text.iter_mut().for_each(|text| text.push_str(&piece.decode())),
            Event::End(_) => {
                if let (Some(Place::Leaf(leaf)), Some(text)) = (self.open.pop(), self.text.take()) {
                    self.keep(leaf, trim(&text));
                }
            }
            _ => {}
        }
    }

    /// The last KeyDescriptor's among the encryption methods.
    pub(crate) fn methods_of_key(&self) -> Range<usize> {
        self.key_start..self.details.encryption_methods.len()
    }

    pub(crate) fn details(&self) -> &Details {
        &self.details
    }

    pub(crate) fn finish(self) -> Details {
        self.details
    }

    fn start(&mut self, element: Element<'_>) -> Option<Place> {
        let is_group = self.owner == Owner::Group;
        let methods: List<String> = match (self.open.last(), element.name()) {
            (None, (MD, "Extensions")) => return Some(Place::Extensions),
            (None, (MD, "KeyDescriptor")) if self.owner == Owner::Role => {
                self.key_start = self.details.encryption_methods.len();
                return Some(Place::Key);
            }
            (Some(Place::Extensions), (SHIBMD, "Scope")) if !is_group => {
                // One that cannot be read is not taken for a domain.
                let is_regexp = !matches!(boolean(element, "regexp"), Ok(None | Some(false)));
                return Some(Place::Leaf(Leaf::Scope { is_regexp }));
            }
            (Some(Place::Extensions), (ALG, "DigestMethod")) if !is_group => |it| &mut it.digest_methods,
            (Some(Place::Extensions), (ALG, "SigningMethod")) if !is_group => |it| &mut it.signing_methods,
            (Some(Place::Key), (MD, "EncryptionMethod")) => |it| &mut it.encryption_methods,
            _ if self.reads_all => return self.start_other(element),
            _ => return None,
        };
        let uri = token(element, "Algorithm")?;
        self.bytes += VALUE_BYTES + uri.len();
        methods(&mut self.details).push(uri);
        None
    }

    fn start_other(&mut self, element: Element<'_>) -> Option<Place> {
        let language = || element.attribute_in(XML, "lang").map(|tag| trim(&tag).into()).unwrap_or_default();
        let name = |list| Some(Place::Leaf(Leaf::Name(list, language())));
        let url = |list| Some(Place::Leaf(Leaf::Url(list, language())));
        let of_contact = |set| Some(Place::Leaf(Leaf::OfContact(set)));
        let (is_role, is_group) = (self.owner == Owner::Role, self.owner == Owner::Group);
        match (self.open.last(), element.name()) {
            (None, (MD, "Organization")) if !is_group => Some(Place::Organization),
            (None, (MD, "ContactPerson")) if !is_group => self.start_contact(element),
            (None, (MD, "AttributeConsumingService")) if is_role => self.start_service(element),
            (Some(Place::Extensions), (MDUI, "UIInfo")) if is_role => Some(Place::UiInfo),
            // A federation vouches for these on the entity. Within a role, a member might write its own.
            (Some(Place::Extensions), (MDATTR, "EntityAttributes")) if !is_role => Some(Place::EntityAttributes),
            (Some(Place::Extensions), (MDRPI, "RegistrationInfo")) if !is_role => {
                let authority =
                    self.details.registration_authority.get_or_insert(token(element, "registrationAuthority")?);
                self.bytes += authority.len();
                None
            }
            (Some(Place::UiInfo), (MDUI, "DisplayName")) => name(|it| &mut it.display_names),
            (Some(Place::UiInfo), (MDUI, "Description")) => name(|it| &mut it.descriptions),
            (Some(Place::UiInfo), (MDUI, "Keywords")) => name(|it| &mut it.keywords),
            (Some(Place::UiInfo), (MDUI, "InformationURL")) => url(|it| &mut it.information_urls),
            (Some(Place::UiInfo), (MDUI, "PrivacyStatementURL")) => url(|it| &mut it.privacy_urls),
            (Some(Place::UiInfo), (MDUI, "Logo")) => {
                Some(Place::Leaf(Leaf::Logo(number(element, "width").ok()??, number(element, "height").ok()??)))
            }
            (Some(Place::Organization), (MD, "OrganizationName")) => name(|it| &mut it.organization_names),
            (Some(Place::Organization), (MD, "OrganizationDisplayName")) => {
                name(|it| &mut it.organization_display_names)
            }
            (Some(Place::Organization), (MD, "OrganizationURL")) => url(|it| &mut it.organization_urls),
            (Some(Place::Service), (MD, "ServiceName")) => name(|it| &mut it.service_names),
            (Some(Place::Service), (MD, "RequestedAttribute")) => {
                self.start_attribute(element, |it| &mut it.requested_attributes)
            }
            (Some(Place::EntityAttributes), (SAML, "Attribute")) => {
                self.start_attribute(element, |it| &mut it.entity_attributes)
            }
            (Some(Place::Attribute(list)), (SAML, "AttributeValue")) => Some(Place::Leaf(Leaf::Value(*list))),
            (Some(Place::Contact), (MD, "Company")) => of_contact(|it, text| it.company = Some(text)),
            (Some(Place::Contact), (MD, "GivenName")) => of_contact(|it, text| it.given_name = Some(text)),
            (Some(Place::Contact), (MD, "SurName")) => of_contact(|it, text| it.surname = Some(text)),
            (Some(Place::Contact), (MD, "TelephoneNumber")) => of_contact(|it, text| it.telephones.push(text)),
            (Some(Place::Contact), (MD, "EmailAddress")) => {
                of_contact(|it, text| it.emails.push(text.strip_prefix("mailto:").unwrap_or(&text).into()))
            }
            _ => None,
        }
    }

    fn start_contact(&mut self, element: Element<'_>) -> Option<Place> {
        let is_security = element.attribute_in(REFEDS, "contactType").is_some_and(|it| trim(&it) == SECURITY_CONTACT);
        let kind = if is_security { "security".into() } else { token(element, "contactType")? };
        self.bytes += size_of::<Contact>() + kind.len();
        self.details.contacts.push(Contact { kind, ..Contact::default() });
        Some(Place::Contact)
    }

    fn start_service(&mut self, element: Element<'_>) -> Option<Place> {
        let rank = boolean(element, "isDefault").ok().flatten().map_or(1, |is_default| if is_default { 0 } else { 2 });
        if rank >= self.service_rank {
            return None;
        }
        self.service_rank = rank;
        (self.details.service_names, self.details.requested_attributes) = Default::default();
        Some(Place::Service)
    }

    fn start_attribute(&mut self, element: Element<'_>, list: List<NamedAttribute>) -> Option<Place> {
        self.bytes += size_of::<NamedAttribute>() + element.span().len();
        list(&mut self.details).push(NamedAttribute {
            name: token(element, "Name")?,
            name_format: token(element, "NameFormat"),
            friendly_name: token(element, "FriendlyName"),
            values: Vec::new(),
            is_required: matches!(boolean(element, "isRequired"), Ok(Some(true))),
        });
        Some(Place::Attribute(list))
    }

    fn keep(&mut self, leaf: Leaf, text: &str) {
        self.bytes += VALUE_BYTES + text.len();
        let details = &mut self.details;
        match leaf {
            _ if text.is_empty() => {}
            Leaf::Scope { is_regexp } => details.scopes.push(Scope { value: text.into(), is_regexp }),
            Leaf::Name(list, language) => list(details).push(Localized::new(language, text)),
            Leaf::Url(list, language) => {
                list(details).extend(checked_url(text).map(|url| Localized::new(language, url)))
            }
            Leaf::Logo(width, height) => {
                details.logos.extend(super::writer::logo_url(text).map(|url| Logo { url, width, height }))
            }
            Leaf::Value(list) => list(details).last_mut().into_iter().for_each(|it| it.values.push(text.into())),
            Leaf::OfContact(set) => details.contacts.last_mut().into_iter().for_each(|it| set(it, text.into())),
        }
    }
}
