//! Reading a SAML 1.0 or 1.1 assertion into the terms of SAML 2.0.

use alloc::{format, string::String, vec::Vec};

use sealwax_c14n::ns::{DS, SAML1};
use sealwax_c14n::{Cursor, Element, Error, Quoted, error};
use sealwax_dsig::KeyInfo;

use super::confirmation::Method;
use crate::assertion::Assertion;
use crate::assertion::attribute::{Attribute, AttributeValue};
use crate::assertion::conditions::Conditions;
use crate::assertion::name_id::NameId;
use crate::assertion::statements::{AuthnStatement, SubjectConfirmation};
use crate::protocol::values::{required_time, required_token, token, token_children, token_content};
use crate::trust::verified::Verified;

/// The Subject of one statement.
#[derive(Default)]
struct Subject {
    name_id: Option<NameId>,
    confirmations: Vec<SubjectConfirmation>,
}

/// Reads the assertion at `element`, which stands in `source`.
pub(super) fn read(element: Cursor<'_, '_>, source: &Verified<'_>) -> Result<Assertion, Error> {
    let root = element.element();
    check_version(root)?;
    let (id, issuer) = (required_token(root, "AssertionID")?, required_token(root, "Issuer")?);
    let mut assertion = Assertion::new(id, issuer, required_time(root, "IssueInstant")?, source);
    let mut output_left = root.limits().output_bytes(0).saturating_add(source.document().as_str().len());
    let (mut children, mut subject) = (element.children(), None::<Subject>);
    while let Some(child) = children.next_child()? {
        let has_attributes = child.name() == (SAML1, "AttributeStatement");
        match child.name() {
            (SAML1, "Conditions") => {
                assertion.conditions = read_conditions(child)?;
                continue;
            }
            (SAML1, "Advice") | (DS, "Signature") => continue,
            (SAML1, "AuthenticationStatement") => {
                assertion.authn_statements.push(read_authentication(child.element())?)
            }
            _ => {}
        }
        let mut parts = child.children();
        while let Some(part) = parts.next_child()? {
            if part.name() == (SAML1, "Subject") {
                subject = Some(Subject::read(part)?.agreeing_with(subject)?);
            } else if has_attributes {
                assertion.attributes.push(read_attribute(part, &mut output_left)?);
            }
        }
    }
    let Subject { name_id, confirmations } = subject.unwrap_or_default();
    Ok(Assertion { name_id, confirmations, ..assertion })
}

pub(super) fn check_version(element: Element<'_>) -> Result<(), Error> {
    let version = format!("{}.{}", required_token(element, "MajorVersion")?, required_token(element, "MinorVersion")?);
    if !matches!(version.as_str(), "1.0" | "1.1") {
        return Err(error!(Profile, "expected the SAML version 1.0 or 1.1, found {}", Quoted::new(&version)));
    }
    Ok(())
}

fn read_conditions(element: Cursor<'_, '_>) -> Result<Conditions, Error> {
    let mut conditions = Conditions::with_window_of(element.element())?;
    let mut children = element.children();
    while let Some(child) = children.next_child()? {
        match child.name() {
            (SAML1, "AudienceRestrictionCondition") => {
                conditions.audience_restrictions.push(token_children(child, (SAML1, "Audience"))?);
            }
            (SAML1, "DoNotCacheCondition") => conditions.one_time_use = true,
            _ => return Err(Conditions::unknown(child.element())),
        }
    }
    Ok(conditions)
}

fn read_authentication(statement: Element<'_>) -> Result<AuthnStatement, Error> {
    Ok(AuthnStatement {
        authn_instant: required_time(statement, "AuthenticationInstant")?,
        session_index: None,
        session_not_on_or_after: None,
        class: token(statement, "AuthenticationMethod"),
        authenticating_authorities: Vec::new(),
    })
}

/// ADFS and WIF cut a claim's URL in two at its last slash. Joined again, it is the name that they send in SAML 2.0.
fn read_attribute(attribute: Cursor<'_, '_>, output_left: &mut usize) -> Result<Attribute, Error> {
    let namespace = token(attribute.element(), "AttributeNamespace");
    let name = attribute.element().required_attribute("AttributeName")?;
    let name = match &namespace {
        Some(namespace) if is_url(namespace) && !name.contains(':') => format!("{namespace}/{name}"),
        _ => String::from(name),
    };
    let read = Attribute::new(name, AttributeValue::read_all(attribute, output_left)?);
    Ok(namespace.into_iter().fold(read, Attribute::with_name_format))
}

pub(super) fn is_url(namespace: &str) -> bool {
    namespace.starts_with("http://") || namespace.starts_with("https://")
}

impl Subject {
    fn read(element: Cursor<'_, '_>) -> Result<Self, Error> {
        let (mut children, mut subject) = (element.children(), Self::default());
        while let Some(child) = children.next_child()? {
            if child.name() == (SAML1, "NameIdentifier") {
                subject.name_id = Some(NameId::read(child)?);
            } else {
                subject.read_confirmation(child)?;
            }
        }
        Ok(subject)
    }

    fn read_confirmation(&mut self, element: Cursor<'_, '_>) -> Result<(), Error> {
        let mut children = element.children();
        while let Some(child) = children.next_child()? {
            match child.name() {
                (SAML1, "ConfirmationMethod") => {
                    let uri = token_content(child)?;
                    let known = Method::ALL.into_iter().find(|method| method.saml1_uri() == uri);
                    self.confirmations.push(SubjectConfirmation::new(known.map_or(uri, |method| method.uri().into())));
                }
                (DS, "KeyInfo") => {
                    if let Some(holder) =
                        self.confirmations.iter_mut().find(|it| it.method == Method::HolderOfKey.uri())
                    {
                        holder.key_infos.push(KeyInfo::read(child)?);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Otherwise one subject could get another's attributes. A statement that names the subject need not repeat the confirmation.
    fn agreeing_with(self, earlier: Option<Self>) -> Result<Self, Error> {
        let Some(earlier) = earlier else { return Ok(self) };
        if self.name_id != earlier.name_id {
            let [first, second] =
                [&earlier, &self].map(|it| Quoted::new(it.name_id.as_ref().map_or("", NameId::value)));
            return Err(error!(
                Profile,
                "the assertion's statements must have the same subject, but the NameIdentifiers {first} and {second} differ in value, format or qualifier"
            ));
        }
        let is_named = self.name_id.is_some();
        if self.confirmations == earlier.confirmations || (is_named && self.confirmations.is_empty()) {
            Ok(earlier)
        } else if is_named && earlier.confirmations.is_empty() {
            Ok(self)
        } else {
            Err(error!(
                Profile,
                "the assertion's statements must have the same subject, but their confirmations differ"
            ))
        }
    }
}
