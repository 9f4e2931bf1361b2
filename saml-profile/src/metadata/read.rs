//! Streaming through an aggregate, one entity at a time.

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Canonicalizer, Document, Error, Event, Method, Reader, error, ns::MD};
use sealwax_dsig::Timestamp;
use sealwax_schemas::Validator;

use super::entity::Entity;
use super::lifetime::Lifetime;
use crate::protocol::values::token;

const GROUP: (&str, &str) = (MD, "EntitiesDescriptor");
const ENTITY: (&str, &str) = (MD, "EntityDescriptor");

/// The entities, and the root's lifetime.
pub(super) fn entities(document: &Document<'_>, now: Timestamp) -> Result<(Vec<Entity>, Lifetime), Error> {
    let (mut entities, mut root) = (Vec::new(), Lifetime::default());
    // The lifetime of each open group. Only their direct children count: an entity inside Extensions is not one.
    let mut groups: Vec<Result<Lifetime, Error>> = Vec::new();
    let mut output_left = document.output_limit();
    let mut reader = document.reader();
    while let Some(event) = reader.next_event()? {
        let element = match event {
            Event::Start(element) if element.depth() == groups.len() + 1 => element,
            Event::End(tag) if tag.depth() == groups.len() => {
                groups.pop();
                continue;
            }
            _ => continue,
        };
        let lifetime = groups.last().cloned().unwrap_or(Ok(root)).and_then(|outer| outer.narrowed_by(element));
        if element.depth() == 1 {
            if ![GROUP, ENTITY].contains(&element.name()) {
                let page = if element.name().1.eq_ignore_ascii_case("html") { "an HTML web page, " } else { "" };
                return Err(error!(
                    Profile,
                    "expected metadata, an EntityDescriptor or EntitiesDescriptor, found {page}{element}"
                ));
            }
            root = lifetime.clone()?.check(now)?;
        }
        if element.name() == GROUP {
            groups.push(lifetime);
        } else if element.name() == ENTITY {
            let (mut entity, depth) = (Entity::new(token(element, "entityID").unwrap_or_default()), element.depth());
            let mut copy = EntityCopy::new(output_left);
            copy.take(&event)?;
            let (xml, verdict) = copy.complete(&mut reader, depth)?;
            output_left -= xml.len();
            let limits = document.limits().with_input_bytes(usize::MAX);
            let read = verdict
                .and(lifetime)
                .and_then(|lifetime| entity.read(&Document::from_text(xml, limits)?, lifetime.check(now)?, now));
            if let Err(fault) = read {
                entity.disable(fault);
            }
            entities.push(entity);
        }
    }
    Ok((entities, root))
}

/// One entity as a small document of its own. A fault in it then neither stops the aggregate's
/// reader, nor costs a count of lines from the aggregate's start.
struct EntityCopy {
    canonicalizer: Canonicalizer<String>,
    validator: Validator,
    verdict: Result<(), Error>,
}

impl EntityCopy {
    fn new(output_limit: usize) -> Self {
        let canonicalizer = Canonicalizer::new(Method::new(), String::with_capacity(8192), output_limit);
        Self { canonicalizer, validator: Validator::new(), verdict: Ok(()) }
    }

    fn take(&mut self, event: &Event<'_>) -> Result<(), Error> {
        if self.verdict.is_ok() {
            self.verdict = self.validator.check(event);
        }
        self.canonicalizer.write(event)
    }

    /// Reads to the end of the entity at `depth`. Returns its XML and the schema's verdict.
    fn complete(mut self, reader: &mut Reader<'_>, depth: usize) -> Result<(String, Result<(), Error>), Error> {
        while let Some(event) = reader.next_event()? {
            self.take(&event)?;
            if matches!(event, Event::End(tag) if tag.depth() == depth) {
                break;
            }
        }
        Ok((self.canonicalizer.finish()?, self.verdict))
    }
}
