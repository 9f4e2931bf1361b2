//! What groups say of all their members.

use alloc::vec::Vec;

use sealwax_c14n::{Element, Error, Event, error};

use super::Details;
use super::reader::{DetailsReader, Owner};

/// Each member gets a copy.
const MOST_BYTES: usize = 16 << 10;

/// One reader for each open group, if details are asked for.
#[derive(Default)]
pub(crate) struct Groups(Vec<DetailsReader>);

impl Groups {
    pub(crate) fn open(&mut self, group: Element<'_>) {
        self.0.push(DetailsReader::new(Owner::Group, group, true));
    }

    /// An event outside any entity that is kept, while `depth` groups are open.
    pub(crate) fn take(&mut self, event: &Event<'_>, depth: usize) {
        self.0.truncate(depth);
        let is_own_tag = match event {
            Event::Start(element) => element.depth() <= depth,
            _ => false,
        };
        if let Some(reader) = self.0.last_mut().filter(|reader| !is_own_tag && reader.bytes <= MOST_BYTES) {
            reader.take(event);
        }
    }

    /// With an estimate of its size.
    pub(crate) fn inherited(&self) -> Result<(Details, usize), Error> {
        let (mut details, bytes) = (Details::default(), self.0.iter().map(|reader| reader.bytes).sum());
        if bytes > MOST_BYTES {
            return Err(error!(Limit, "the attributes of its groups take over {MOST_BYTES} bytes"));
        }
        self.0.iter().rev().for_each(|reader| details.inherit(reader.details()));
        Ok((details, bytes))
    }
}
