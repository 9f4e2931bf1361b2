//! Checking one entity against the schema and reading it, in the same pass.

use alloc::string::String;

use sealwax_c14n::ns::{MD, SAML, XSI};
use sealwax_c14n::{Element, Error, Event, error, trim};
use sealwax_dsig::Timestamp;
use sealwax_schemas::Validator;

use super::MDATTR;
#[cfg(feature = "federation")]
use super::details::{
    Details,
    reader::{DetailsReader, Owner},
};
use super::entity::{A_KEY, Entity, RoleKind};
use super::key_reader::{KeyCopies, KeyReader};
use super::lifetime::Lifetime;
use super::role::Role;
use crate::protocol::validity::{Clock, DEFAULT_SKEW};

#[derive(Clone, Copy)]
pub(super) struct Options {
    pub(super) clock: Clock,
    /// Of a role. Rollover needs two or three. Each one costs a forged message one more verification.
    pub(super) most_keys: usize,
    #[cfg(feature = "federation")]
    pub(super) reads_details: bool,
}

impl Options {
    pub(super) fn new(now: Timestamp) -> Self {
        Self {
            clock: Clock { now, skew: DEFAULT_SKEW },
            most_keys: 64,
            #[cfg(feature = "federation")]
            reads_details: false,
        }
    }
}

/// What reading has taken so far, in bytes.
#[derive(Default)]
pub(super) struct Cost {
    pub(super) keys: KeyCopies,
    /// An estimate of the memory that is kept, apart from text that stands in the input.
    pub(super) held: usize,
}

const ITEM_BYTES: usize = 256;

/// So that one member of a federation cannot use up what the whole aggregate may take.
const MOST_HELD: usize = 2 << 20;

pub(super) struct EntityReader {
    held_before: usize,
    entity: Entity,
    depth: usize,
    options: Options,
    validator: Validator,
    /// The depths of an open EntityAttributes, and of an Assertion in it, which is neither checked nor read.
    in_attributes: Option<usize>,
    in_assertion: Option<usize>,
    /// Nothing that is read counts unless both hold at the end tag.
    schema: Result<(), Error>,
    lifetime: Result<Lifetime, Error>,
    fault: Option<Error>,
    role: Option<(RoleKind, Role)>,
    item: Option<Item>,
    #[cfg(feature = "federation")]
    details: OpenDetails,
}

#[cfg(feature = "federation")]
struct OpenDetails {
    /// With its size.
    of_groups: (Details, usize),
    of_entity: DetailsReader,
    of_role: Option<DetailsReader>,
}

/// A child of a role whose content is needed.
#[expect(clippy::large_enum_variant, reason = "there is only one at a time")]
enum Item {
    Key(KeyReader),
    Format(String),
}

impl EntityReader {
    pub(super) fn new(
        entity_id: String,
        element: Element<'_>,
        lifetime: Result<Lifetime, Error>,
        options: Options,
        cost: &Cost,
    ) -> Self {
        let fault = entity_id.is_empty().then(|| error!(Schema, "the entity has no entityID"));
        let (entity, lifetime) = (Entity::new(entity_id), lifetime.and_then(|lifetime| lifetime.check(options.clock)));
        Self {
            held_before: cost.held,
            entity,
            depth: element.depth(),
            options,
            validator: Validator::new(),
            in_attributes: None,
            in_assertion: None,
            schema: Ok(()),
            lifetime,
            fault,
            role: None,
            item: None,
            #[cfg(feature = "federation")]
            details: OpenDetails {
                of_groups: Default::default(),
                of_entity: DetailsReader::new(Owner::Entity, element, options.reads_details),
                of_role: None,
            },
        }
    }

    #[cfg(feature = "federation")]
    pub(super) fn inheriting(mut self, of_groups: Result<(Details, usize), Error>) -> Self {
        match of_groups {
            Ok(of_groups) => self.details.of_groups = of_groups,
            Err(fault) => self.give_up(|| fault),
        }
        self
    }

    #[inline]
    pub(super) fn take(&mut self, event: &Event<'_>, cost: &mut Cost) {
        if self.is_in_assertion(event) {
            return;
        }
        if self.schema.is_ok() {
            self.schema = self.validator.check(event);
        }
        if self.schema.is_ok() && self.fault.is_none() {
            self.fault = self.read(event, cost).err();
            if matches!(event, Event::End(_)) && self.held(cost) > MOST_HELD {
                self.fault = Some(error!(Limit, "it would take more than {MOST_HELD} bytes to hold"));
            }
        }
    }

    #[inline]
    fn held(&self, cost: &Cost) -> usize {
        let held = cost.held - self.held_before;
        // Each of up to three roles gets a copy of the entity's details.
        #[cfg(feature = "federation")]
        let held = held + 3 * self.details.of_entity.bytes + self.details.of_role.as_ref().map_or(0, |it| it.bytes);
        held
    }

    /// Leaves the entity out, and reads no more of it.
    pub(super) fn give_up(&mut self, fault: impl FnOnce() -> Error) {
        if self.schema.is_ok() {
            self.schema = Err(fault());
        }
    }

    pub(super) fn finish(mut self, cost: &mut Cost) -> Entity {
        let lifetime = self.schema.and(self.lifetime).inspect(|&lifetime| self.entity.lifetime = lifetime);
        if let Some(fault) = lifetime.err().or(self.fault) {
            self.entity.disable(fault);
            cost.held = self.held_before;
        }
        #[cfg(feature = "federation")]
        {
            let OpenDetails { of_groups: (of_groups, inherited), of_entity, .. } = self.details;
            let (bytes, mut details) = (inherited + of_entity.bytes, of_entity.finish());
            details.inherit(&of_groups);
            for role in self.entity.roles_mut() {
                cost.held = cost.held.saturating_add(bytes + role.inherit(&details));
            }
        }
        let problems = self.entity.problems().iter().map(|problem| ITEM_BYTES + problem.message().len());
        cost.held = cost.held.saturating_add(ITEM_BYTES + problems.sum::<usize>());
        self.entity
    }

    #[inline]
    fn is_in_assertion(&mut self, event: &Event<'_>) -> bool {
        match event {
            Event::Start(element) if self.in_assertion.is_none() => match element.name() {
                (namespace, "EntityAttributes") if namespace == MDATTR => self.in_attributes = Some(element.depth()),
                (namespace, "Assertion") if namespace == SAML && self.in_attributes == Some(element.depth() - 1) => {
                    self.in_assertion = Some(element.depth());
                }
                _ => {}
            },
            Event::End(tag) if self.in_assertion.take_if(|depth| *depth == tag.depth()).is_some() => return true,
            Event::End(tag) => drop(self.in_attributes.take_if(|depth| *depth == tag.depth())),
            _ => {}
        }
        self.in_assertion.is_some()
    }

    #[cfg(feature = "federation")]
    #[inline]
    fn read_details(&mut self, event: &Event<'_>, cost: &mut Cost) {
        let OpenDetails { of_entity, of_role, .. } = &mut self.details;
        match (event, &mut self.role) {
            (Event::Start(element), _) if element.depth() == self.depth => {}
            (Event::Start(element), Some(_)) if element.depth() == self.depth + 1 => {
                *of_role = Some(DetailsReader::new(Owner::Role, *element, self.options.reads_details));
            }
            (Event::End(tag), Some((_, role))) if tag.depth() == self.depth + 1 => {
                if let Some(reader) = of_role.take() {
                    cost.held = cost.held.saturating_add(reader.bytes);
                    role.set_details(reader.finish());
                }
            }
            _ => of_role.as_mut().unwrap_or(of_entity).take(event),
        }
    }

    #[inline]
    fn read(&mut self, event: &Event<'_>, cost: &mut Cost) -> Result<(), Error> {
        match event {
            Event::Start(element) if element.depth() == self.depth + 1 => self.start_role(*element, cost)?,
            Event::Start(element) if element.depth() == self.depth + 2 => self.start_item(*element, cost)?,
            _ => {}
        }
        #[cfg(feature = "federation")]
        self.read_details(event, cost);
        match (&mut self.item, event) {
            (Some(Item::Key(key)), _) => key.take(event, &mut cost.keys)?,
            (Some(Item::Format(format)), Event::Text(text)) => format.push_str(&text.decode()),
            _ => {}
        }
        match event {
            Event::End(tag) if tag.depth() == self.depth + 2 => self.end_item(cost)?,
            Event::End(tag) if tag.depth() == self.depth + 1 => {
                self.role.take().into_iter().for_each(|(kind, role)| self.entity.add_role(kind, role));
            }
            _ => {}
        }
        Ok(())
    }

    fn start_role(&mut self, element: Element<'_>, cost: &mut Cost) -> Result<(), Error> {
        let kind = match element.name() {
            (MD, "IDPSSODescriptor") => RoleKind::IdentityProvider,
            (MD, "SPSSODescriptor") => RoleKind::ServiceProvider,
            (MD, "RoleDescriptor") if is_token_service(element) => RoleKind::TokenService,
            _ => return Ok(()),
        };
        let Ok(outer) = self.lifetime else { return Ok(()) };
        cost.held = cost.held.saturating_add(ITEM_BYTES);
        match Role::new(element, outer, self.options.clock) {
            Ok(role) => self.role = Some((kind, role)),
            Err(fault) => self.entity.report("a role", &fault)?,
        }
        Ok(())
    }

    fn start_item(&mut self, element: Element<'_>, cost: &mut Cost) -> Result<(), Error> {
        let Some((_, role)) = &mut self.role else { return Ok(()) };
        cost.held = cost.held.saturating_add(ITEM_BYTES / 2);
        match element.name() {
            (MD, "KeyDescriptor") => self.item = Some(Item::Key(KeyReader::new(element))),
            (MD, "NameIDFormat") => self.item = Some(Item::Format(String::new())),
            _ => role.add_any_endpoint(element).or_else(|fault| self.entity.report("an endpoint", &fault))?,
        }
        Ok(())
    }

    fn end_item(&mut self, cost: &mut Cost) -> Result<(), Error> {
        let (Some((_, role)), Some(item)) = (&mut self.role, self.item.take()) else { return Ok(()) };
        match item {
            Item::Format(format) => role.add_name_id_format(trim(&format)),
            Item::Key(key) => {
                let before = role.bare_key_bytes();
                let added =
                    role.check_room_for_a_key(self.options.most_keys).and_then(|()| key.add_to(role, &mut cost.keys));
                #[cfg(feature = "federation")]
                self.details.of_role.iter().for_each(|reader| role.add_key_methods(reader.methods_of_key()));
                cost.held = cost.held.saturating_add(role.bare_key_bytes() - before);
                added.or_else(|fault| self.entity.report(A_KEY, &fault))?;
            }
        }
        Ok(())
    }
}

/// Canonical form drops the declaration of the type's prefix, so only its local name can be known.
fn is_token_service(role: Element<'_>) -> bool {
    role.attribute_in(XSI, "type")
        .is_some_and(|name| trim(&name).rsplit(':').next() == Some("SecurityTokenServiceType"))
}
