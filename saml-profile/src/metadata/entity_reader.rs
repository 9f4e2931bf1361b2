//! Checking one entity against the schema and reading it, in the same pass.

use alloc::string::String;

use sealwax_c14n::ns::{MD, XSI};
use sealwax_c14n::{Element, Error, Event, error, trim};
use sealwax_dsig::Timestamp;
use sealwax_schemas::Validator;

use super::entity::{A_KEY, Entity, RoleKind};
use super::key_reader::{KeyCopies, KeyReader};
use super::lifetime::Lifetime;
use super::role::Role;

/// What reading has taken so far, in bytes.
#[derive(Default)]
pub(super) struct Cost {
    pub(super) keys: KeyCopies,
    /// An estimate of the memory that is kept, apart from text that stands in the input.
    pub(super) held: usize,
}

const ITEM_BYTES: usize = 256;

pub(super) struct EntityReader {
    entity: Entity,
    depth: usize,
    now: Timestamp,
    validator: Validator,
    /// Nothing that is read counts unless both hold at the end tag.
    schema: Result<(), Error>,
    lifetime: Result<Lifetime, Error>,
    fault: Option<Error>,
    role: Option<(RoleKind, Role)>,
    item: Option<Item>,
}

/// A child of a role whose content is needed.
#[expect(clippy::large_enum_variant, reason = "there is only one at a time")]
enum Item {
    Key(KeyReader),
    Format(String),
}

impl EntityReader {
    pub(super) fn new(entity_id: String, depth: usize, lifetime: Result<Lifetime, Error>, now: Timestamp) -> Self {
        let fault = entity_id.is_empty().then(|| error!(Schema, "the entity has no entityID"));
        let (entity, lifetime) = (Entity::new(entity_id), lifetime.and_then(|lifetime| lifetime.check(now)));
        Self {
            entity,
            depth,
            now,
            validator: Validator::new(),
            schema: Ok(()),
            lifetime,
            fault,
            role: None,
            item: None,
        }
    }

    #[inline]
    pub(super) fn take(&mut self, event: &Event<'_>, cost: &mut Cost) {
        if self.schema.is_ok() {
            self.schema = self.validator.check(event);
        }
        if self.schema.is_ok() && self.fault.is_none() {
            self.fault = self.read(event, cost).err();
        }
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
        }
        let problems = self.entity.problems().iter().map(|problem| ITEM_BYTES + problem.message().len());
        cost.held = cost.held.saturating_add(ITEM_BYTES + problems.sum::<usize>());
        self.entity
    }

    #[inline]
    fn read(&mut self, event: &Event<'_>, cost: &mut Cost) -> Result<(), Error> {
        match event {
            Event::Start(element) if element.depth() == self.depth + 1 => self.start_role(*element, cost)?,
            Event::Start(element) if element.depth() == self.depth + 2 => self.start_item(*element, cost)?,
            _ => {}
        }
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
        match Role::new(element, outer, self.now) {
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
                let added = key.add_to(role, &mut cost.keys);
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
