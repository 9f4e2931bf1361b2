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
        let (mut surveyor, mut reader) = (Surveyor::new(document, root, validator), document.reader());
        while let Some(event) = reader.next_event()? {
            surveyor.take(&event)?;
        }
        Ok(surveyor.survey)
    }
}

/// Makes a [`Survey`] in a pass that may be another's.
pub(crate) struct Surveyor<'a> {
    document: &'a Document<'a>,
    root: (&'a str, &'a str),
    validator: &'a mut Validator,
    survey: Survey,
    in_assertion: bool,
    offset: usize,
    is_whole: bool,
}

impl<'a> Surveyor<'a> {
    pub(crate) fn new(document: &'a Document<'a>, root: (&'a str, &'a str), validator: &'a mut Validator) -> Self {
        Self { document, root, validator, survey: Survey::default(), in_assertion: false, offset: 0, is_whole: false }
    }

    #[inline]
    pub(crate) fn take(&mut self, event: &Event<'_>) -> Result<(), Error> {
        if let Event::Start(element) = event {
            self.offset = element.span().start;
            match element.depth() {
                1 => expect_name(*element, self.root)?,
                2 => {
                    self.in_assertion = element.name() == (SAML, "Assertion");
                    self.survey.root_is_signed |= element.name() == (DS, "Signature");
                }
                3 if self.in_assertion => self.survey.assertion_is_signed |= element.name() == (DS, "Signature"),
                _ => {}
            }
        }
        self.validator.check(event).map_err(|fault| fault.at(self.document.position(self.offset)))?;
        self.is_whole |= matches!(event, Event::End(tag) if tag.depth() == 1);
        Ok(())
    }

    /// The survey, if the schema has held to the root's end.
    pub(crate) fn finish(self) -> Option<Survey> {
        self.is_whole.then_some(self.survey)
    }
}
