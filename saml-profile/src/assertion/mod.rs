//! The typed assertion. Only verified XML can become one.

pub(crate) mod attribute;
pub(crate) mod conditions;
pub(crate) mod name_id;
mod read;
pub(crate) mod statements;

use alloc::{string::String, vec::Vec};

use sealwax_dsig::{SignatureDetails, Timestamp};

use self::attribute::{Attribute, AttributeValue};
use self::conditions::Conditions;
use self::name_id::NameId;
use self::statements::{AuthnStatement, SubjectConfirmation};

/// What an issuer says about a subject. Extensions and Advice are not part of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    pub(crate) id: String,
    pub(crate) issuer: String,
    pub(crate) issue_instant: Timestamp,
    pub(crate) name_id: Option<NameId>,
    pub(crate) confirmations: Vec<SubjectConfirmation>,
    pub(crate) conditions: Conditions,
    pub(crate) authn_statements: Vec<AuthnStatement>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) signature: SignatureDetails,
}

impl Assertion {
    /// Its ID.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The issuer's entity ID. A user's identity is this and the NameID together.
    pub fn issuer(&self) -> &str {
        &self.issuer
    }

    /// When it was issued.
    pub fn issue_instant(&self) -> Timestamp {
        self.issue_instant
    }

    /// The subject's name. Some issuers send only attributes.
    pub fn name_id(&self) -> Option<&NameId> {
        self.name_id.as_ref()
    }

    /// The ways in which a presenter may show that it is the subject.
    pub fn subject_confirmations(&self) -> &[SubjectConfirmation] {
        &self.confirmations
    }

    /// When and for whom it is valid.
    pub fn conditions(&self) -> &Conditions {
        &self.conditions
    }

    /// When and how the subject authenticated.
    pub fn authn_statements(&self) -> &[AuthnStatement] {
        &self.authn_statements
    }

    /// The attributes of all its statements, in document order. A name may recur.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// The [text](AttributeValue::as_text) values of every attribute with this name.
    pub fn attribute_values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let named = self.attributes.iter().filter(move |attribute| attribute.name() == name);
        named.flat_map(Attribute::values).filter_map(AttributeValue::as_text)
    }

    /// The innermost signature that covers it, with the key that matched.
    pub fn signature(&self) -> &SignatureDetails {
        &self.signature
    }
}
