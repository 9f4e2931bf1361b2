//! Reading a SAML 2.0 assertion by position. The schema has fixed each child's count and order.

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Cursor, Error, ns::SAML};
use sealwax_dsig::Timestamp;

use super::Assertion;
use super::attribute::Attribute;
use super::conditions::Conditions;
use super::name_id::NameId;
use super::statements::{AuthnStatement, SubjectConfirmation};
use crate::protocol::header::{check_version, read_issuer};
use crate::protocol::values::{expect_name, required_time, required_token};
use crate::trust::decryption::Opener;
use crate::trust::verified::Verified;

impl Assertion {
    /// An assertion that stands in `source`, before its children are read.
    pub(crate) fn new(id: String, issuer: String, issue_instant: Timestamp, source: &Verified<'_>) -> Self {
        Self {
            id,
            issuer,
            issue_instant,
            name_id: None,
            confirmations: Vec::new(),
            conditions: Conditions::default(),
            authn_statements: Vec::new(),
            attributes: Vec::new(),
            signature: source.signature().clone(),
        }
    }

    /// Reads the assertion that is the root of `source`.
    pub(crate) fn read_root(source: &Verified<'_>, opener: &mut Opener<'_>) -> Result<Self, Error> {
        Self::read(source.document().reader().root()?, source, opener)
    }

    /// Reads the assertion at `element`, which stands in `source`.
    pub(crate) fn read(element: Cursor<'_, '_>, source: &Verified<'_>, opener: &mut Opener<'_>) -> Result<Self, Error> {
        expect_name(element.element(), (SAML, "Assertion"))?;
        check_version(element.element())?;
        let (id, instant) =
            (required_token(element.element(), "ID")?, required_time(element.element(), "IssueInstant")?);
        let mut assertion = Self::new(id, String::new(), instant, source);
        let mut output_left =
            element.element().limits().output_bytes(0).saturating_add(source.document().as_str().len());
        let mut children = element.children();
        while let Some(child) = children.next_child()? {
            match child.name() {
                (SAML, "Issuer") => assertion.issuer = read_issuer(child)?,
                (SAML, "Subject") => assertion.read_subject(child, source, opener)?,
                (SAML, "Conditions") => assertion.conditions = Conditions::read(child)?,
                (SAML, "AuthnStatement") => assertion.authn_statements.push(AuthnStatement::read(child)?),
                (SAML, "AttributeStatement") => assertion.read_attributes(child, source, opener, &mut output_left)?,
                _ => {}
            }
        }
        Ok(assertion)
    }

    fn read_subject(
        &mut self,
        subject: Cursor<'_, '_>,
        source: &Verified<'_>,
        opener: &mut Opener<'_>,
    ) -> Result<(), Error> {
        let mut children = subject.children();
        while let Some(child) = children.next_child()? {
            if child.name() == (SAML, "SubjectConfirmation") {
                self.confirmations.push(SubjectConfirmation::read(child)?);
            } else {
                self.name_id = Some(NameId::read_identifier(child, source, opener)?);
            }
        }
        Ok(())
    }

    fn read_attributes(
        &mut self,
        statement: Cursor<'_, '_>,
        source: &Verified<'_>,
        opener: &mut Opener<'_>,
        output_left: &mut usize,
    ) -> Result<(), Error> {
        let mut children = statement.children();
        while let Some(child) = children.next_child()? {
            let attribute = if child.name() == (SAML, "EncryptedAttribute") {
                Attribute::read(
                    opener.open(source, child, (SAML, "Attribute"))?.document().reader().root()?,
                    output_left,
                )
            } else {
                Attribute::read(child, output_left)
            };
            self.attributes.push(attribute?);
        }
        Ok(())
    }
}
