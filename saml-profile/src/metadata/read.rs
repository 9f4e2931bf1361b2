//! Going through an aggregate's events, one entity at a time.

use alloc::{collections::BTreeMap, string::String, vec::Vec};

use sealwax_c14n::{Element, Error, Event, error, ns::MD};
use sealwax_dsig::Timestamp;

#[cfg(feature = "federation")]
use super::details::inherited::Groups;
use super::entity::Entity;
use super::entity_reader::{Cost, EntityReader, Options};
use super::lifetime::Lifetime;
use crate::protocol::values::token;

const GROUP: (&str, &str) = (MD, "EntitiesDescriptor");
const ENTITY: (&str, &str) = (MD, "EntityDescriptor");

pub(super) struct Entities {
    pub(super) options: Options,
    /// The IDs of those to keep, unless that is all, and how many of each have come. One repeat is enough to report.
    pub(super) wanted: Option<BTreeMap<String, u8>>,
    pub(super) kept: Vec<Entity>,
    pub(super) count: usize,
    pub(super) root: Lifetime,
    /// Whether the root has begun, and is one that metadata has.
    pub(super) is_metadata: bool,
    pub(super) cost: Cost,
    /// The lifetime of each open group. Only their direct children count: an entity inside Extensions is not one.
    groups: Vec<Result<Lifetime, Error>>,
    #[cfg(feature = "federation")]
    group_details: Groups,
    pub(super) open: Option<EntityReader>,
}

impl Entities {
    pub(super) fn new(now: Timestamp) -> Self {
        let (kept, groups, root, cost) = Default::default();
        Self {
            options: Options::new(now),
            wanted: None,
            kept,
            count: 0,
            root,
            is_metadata: false,
            cost,
            groups,
            #[cfg(feature = "federation")]
            group_details: Groups::default(),
            open: None,
        }
    }

    #[inline]
    pub(super) fn take(&mut self, event: &Event<'_>) -> Result<(), Error> {
        match event {
            Event::Start(element) if element.depth() == self.groups.len() + 1 => self.start_member(*element)?,
            Event::End(tag) if tag.depth() == self.groups.len() => drop(self.groups.pop()),
            _ => {}
        }
        #[cfg(feature = "federation")]
        if self.options.reads_details && self.open.is_none() {
            self.group_details.take(event, self.groups.len());
        }
        let Some(open) = &mut self.open else { return Ok(()) };
        open.take(event, &mut self.cost);
        if matches!(event, Event::End(tag) if tag.depth() == self.groups.len() + 1) {
            self.kept.extend(self.open.take().map(|open| open.finish(&mut self.cost)));
        }
        Ok(())
    }

    fn is_wanted(&mut self, entity_id: &str) -> bool {
        let Some(wanted) = &mut self.wanted else { return true };
        wanted.get_mut(entity_id).filter(|seen| **seen < 2).map(|seen| *seen += 1).is_some()
    }

    fn start_member(&mut self, element: Element<'_>) -> Result<(), Error> {
        let outer = self.groups.last().cloned().unwrap_or(Ok(self.root));
        let lifetime = outer.and_then(|outer| outer.narrowed_by(element));
        if element.depth() == 1 {
            if ![GROUP, ENTITY].contains(&element.name()) {
                let page = if element.name().1.eq_ignore_ascii_case("html") { "an HTML web page, " } else { "" };
                return Err(error!(
                    Profile,
                    "expected metadata, an EntityDescriptor or EntitiesDescriptor, found {page}{element}"
                ));
            }
            self.is_metadata = true;
            self.root = lifetime.clone()?.check(self.options.clock)?;
        }
        if element.name() == GROUP {
            self.groups.push(lifetime);
            #[cfg(feature = "federation")]
            if self.options.reads_details {
                self.group_details.open(element);
            }
        } else if element.name() == ENTITY {
            let entity_id = token(element, "entityID").unwrap_or_default();
            self.count += 1;
            if self.is_wanted(&entity_id) {
                let reader = EntityReader::new(entity_id, element, lifetime, self.options, &self.cost);
                #[cfg(feature = "federation")]
                let reader = reader.inheriting(self.group_details.inherited());
                self.open = Some(reader);
            }
        }
        Ok(())
    }
}
