//! The first pass over a message: the schema check, which also shows where its signatures are.

use sealwax_c14n::ns::{DS, SAML};
use sealwax_c14n::{Document, Error, Event};
use sealwax_schemas::Validator;

use super::values::expect_name;

/// Unverified. It decides only which signatures must hold, and every one that is present must.
#[derive(Clone, Copy, Default)]
pub(crate) struct Survey {
    pub(crate) root_is_signed: bool,
    pub(crate) assertion_is_signed: bool,
}

impl Survey {
    /// `validator` remembers IDs, so that those in decrypted content are unique too.
    pub(crate) fn of(document: &Document<'_>, root: (&str, &str), validator: &mut Validator) -> Result<Self, Error> {
        let (mut survey, mut in_assertion, mut offset) = (Self::default(), false, 0);
        let mut reader = document.reader();
        while let Some(event) = reader.next_event()? {
            if let Event::Start(element) = &event {
                offset = element.span().start;
                match element.depth() {
                    1 => expect_name(*element, root)?,
                    2 => {
                        in_assertion = element.name() == (SAML, "Assertion");
                        survey.root_is_signed |= element.name() == (DS, "Signature");
                    }
                    3 if in_assertion => survey.assertion_is_signed |= element.name() == (DS, "Signature"),
                    _ => {}
                }
            }
            validator.check(&event).map_err(|fault| fault.at(document.position(offset)))?;
        }
        Ok(survey)
    }
}
