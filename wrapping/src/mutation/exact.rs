//! Structural steps without chance, so that all can be listed.

use std::fmt;

use sealwax_saml::c14n::ns::DS;

use super::FOREIGN;
use super::editor::{Editor, forge_ids};
use super::structure::{advise, extend};
use crate::tree::Element;

/// An action on one element, which is counted in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exact {
    action: usize,
    element: usize,
    place: usize,
}

/// What becomes of the element, and what is then put in a place.
#[derive(Clone, Copy)]
enum Action {
    Delete,
    Forge,
    Nest,
    Unnest,
    Clone,
    Move,
    /// With new IDs, or the same.
    Plant(bool),
    /// With new IDs and the Signature only on the forged copy, or with the same and one on each.
    Wrap(bool),
}

const ACTIONS: [(&str, &str, Action); 10] = [
    ("delete", "", Action::Delete),
    ("forge", "", Action::Forge),
    ("nest", "", Action::Nest),
    ("unnest", "", Action::Unnest),
    ("clone", "", Action::Clone),
    ("move", "", Action::Move),
    ("plant", "", Action::Plant(false)),
    ("plant", "+", Action::Plant(true)),
    ("wrap", "", Action::Wrap(false)),
    ("wrap", "+", Action::Wrap(true)),
];

/// Before the element, after it, inside it, and in Extensions, Object, KeyInfo and Advice. Each further place is
/// before, or at the end of, one element.
const HIDING_PLACES: usize = 7;

impl Exact {
    /// Each action on `element` with each hiding place, and with each place before or in the first `others` elements.
    pub(crate) fn all_on(element: usize, others: usize) -> impl Iterator<Item = Self> {
        (0..ACTIONS.len()).flat_map(move |action| {
            let is_placed =
                !matches!(ACTIONS[action].2, Action::Delete | Action::Forge | Action::Nest | Action::Unnest);
            (0..if is_placed { HIDING_PLACES + 2 * others } else { 1 }).map(move |place| Self {
                action,
                element,
                place,
            })
        })
    }

    pub(super) fn name(self) -> &'static str {
        ACTIONS[self.action].0
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (name, numbers) = text.split_once('@')?;
        let (element, place) = numbers.split_once('.')?;
        let action = ACTIONS.iter().position(|(word, mark, _)| name.strip_prefix(word) == Some(mark))?;
        Some(Self { action, element: element.parse().ok()?, place: place.parse().ok()? })
    }

    pub(super) fn apply(self, editor: &mut Editor<'_>) -> Option<()> {
        let address = editor.document.nth(self.element, &|_| true)?;
        let mut copy = editor.document.copy(&address)?;
        let forged = |has_new_ids| {
            let mut forged = editor.forged(copy.clone());
            if has_new_ids {
                forge_ids(&mut forged);
            }
            forged
        };
        match ACTIONS[self.action].2 {
            Action::Delete => return editor.document.replace(&address, []),
            Action::Forge => return editor.document.replace(&address, [forged(false).into()]),
            Action::Nest => {
                return editor
                    .document
                    .replace(&address, [Element::new("other:Wrapper", FOREIGN).holding(copy).into()]);
            }
            Action::Unnest => return editor.document.replace(address.split_last()?.1, [copy.into()]),
            Action::Clone => {}
            Action::Move => editor.document.replace(&address, [])?,
            Action::Plant(has_new_ids) => copy = forged(has_new_ids),
            Action::Wrap(has_new_ids) => {
                editor.document.replace(&address, [forged(has_new_ids).into()])?;
                if has_new_ids {
                    copy.remove_signature();
                }
            }
        }
        self.put(editor, copy, &address)
    }

    fn put(self, editor: &mut Editor<'_>, element: Element, near: &[usize]) -> Option<()> {
        let (parent, element) = match self.place {
            0 | 1 => return editor.put_beside(near, self.place == 1, element),
            2 => (near.into(), element),
            3 => return extend(editor, element),
            4 => (editor.document.first("Signature")?, Element::new("ds:Object", DS).holding(element)),
            5 => (editor.document.first("KeyInfo")?, element),
            6 => return advise(editor, &editor.document.first("Assertion")?, element),
            further => {
                let other = editor.document.nth((further - HIDING_PLACES) / 2, &|_| true)?;
                if (further - HIDING_PLACES).is_multiple_of(2) {
                    return editor.put_beside(&other, false, element);
                }
                (other, element)
            }
        };
        editor.document.at_mut(&parent)?.children.push(element.into());
        Some(())
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, mark, _) = ACTIONS[self.action];
        write!(f, "{name}{mark}@{}.{}", self.element, self.place)
    }
}
