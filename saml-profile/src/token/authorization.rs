//! What an authenticated subject must have.

use alloc::{string::String, vec::Vec};
use core::fmt;

use sealwax_c14n::{Error, Quoted, error, trim};

use super::accepted::Token;
use crate::assertion::Assertion;
use crate::assertion::attribute::{Attribute, AttributeValue};
use crate::protocol::uris;
use crate::sso::login::Login;

/// Something that claims can be read from: a [`Token`], a [`Login`] or an [`Assertion`].
pub trait Authenticated: sealed::Sealed {}

mod sealed {
    use crate::assertion::attribute::Attribute;

    pub trait Sealed {
        /// The issuer, its attributes, and those that the application has added.
        fn claims(&self) -> (&str, &[Attribute], &[Attribute]);

        fn has_authn_class(&self, class: &str) -> bool;
    }
}

impl<T: sealed::Sealed> Authenticated for T {}

impl sealed::Sealed for Assertion {
    fn claims(&self) -> (&str, &[Attribute], &[Attribute]) {
        (self.issuer(), self.attributes(), &[])
    }

    fn has_authn_class(&self, class: &str) -> bool {
        self.authn_statements().iter().any(|statement| statement.class() == Some(class))
    }
}

impl sealed::Sealed for Login {
    fn claims(&self) -> (&str, &[Attribute], &[Attribute]) {
        self.assertion().claims()
    }

    fn has_authn_class(&self, class: &str) -> bool {
        self.assertion().has_authn_class(class)
    }
}

impl sealed::Sealed for Token {
    fn claims(&self) -> (&str, &[Attribute], &[Attribute]) {
        (self.issuer(), self.assertion.attributes(), &self.added)
    }

    fn has_authn_class(&self, class: &str) -> bool {
        self.assertion.has_authn_class(class)
    }
}

struct Kept<'a>(&'a str, &'a [Attribute], &'a [String]);

impl sealed::Sealed for Kept<'_> {
    fn claims(&self) -> (&str, &[Attribute], &[Attribute]) {
        (self.0, self.1, &[])
    }

    fn has_authn_class(&self, class: &str) -> bool {
        self.2.iter().any(|kept| kept == class)
    }
}

/// An attribute to look for. Names and values are compared exactly, and FriendlyName plays no part.
///
/// ```
/// use sealwax_saml::token::{Claim, Token};
///
/// fn groups(token: &Token) -> Vec<String> {
///     Claim::new("groups").values(token).map(String::from).collect()
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    name: String,
    name_format: Option<String>,
    is_added: bool,
}

impl Claim {
    /// The issuer's attributes with this name, in any format. Any of them can serve for roles.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), name_format: None, is_added: false }
    }

    /// The attributes with this name that [`Token::review`] added. An issuer cannot supply these.
    pub fn added(name: impl Into<String>) -> Self {
        Self { is_added: true, ..Self::new(name) }
    }

    /// The attribute in which ADFS, Entra and WIF send roles.
    pub fn roles() -> Self {
        Self::new("http://schemas.microsoft.com/ws/2008/06/identity/claims/role")
    }

    /// Only those with this NameFormat, or SAML 1 AttributeNamespace. One that has none has [`uris::ATTRIBUTE_UNSPECIFIED`].
    #[must_use]
    pub fn with_name_format(self, format: impl Into<String>) -> Self {
        Self { name_format: Some(format.into()), ..self }
    }

    /// Its [text](AttributeValue::as_text) values.
    pub fn values<'a>(&'a self, subject: &'a impl Authenticated) -> impl Iterator<Item = &'a str> {
        let (_, issued, added) = subject.claims();
        let matching = if self.is_added { added } else { issued }.iter().filter(|attribute| {
            let format = attribute.name_format().unwrap_or(uris::ATTRIBUTE_UNSPECIFIED);
            attribute.name() == self.name && self.name_format.as_deref().is_none_or(|wanted| wanted == format)
        });
        matching.flat_map(Attribute::values).filter_map(AttributeValue::as_text)
    }

    /// Requires a value that is not blank.
    pub fn present(&self) -> Requirement {
        Requirement(Rule::Has(self.clone(), None))
    }

    /// Requires each of these values.
    pub fn all_of(&self, values: impl IntoIterator<Item = impl Into<String>>) -> Requirement {
        Requirement::all_of(values.into_iter().map(|value| self.having(value.into())))
    }

    /// Requires at least one of these values.
    pub fn any_of(&self, values: impl IntoIterator<Item = impl Into<String>>) -> Requirement {
        Requirement::any_of(values.into_iter().map(|value| self.having(value.into())))
    }

    fn having(&self, value: String) -> Requirement {
        Requirement(Rule::Has(self.clone(), Some(value)))
    }
}

/// A rule on claims. An empty list is never met, so a setting that failed to load opens nothing.
///
/// ```
/// use sealwax_saml::token::{Claim, Requirement};
/// use sealwax_saml::{Error, Login};
///
/// fn may_approve(login: &Login) -> Result<(), Error> {
///     let role = Claim::new("groups").any_of(["finance", "board"]);
///     Requirement::all_of([Requirement::issuer("https://idp.example.org/metadata"), role]).check(login)
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "nothing is required until `check` is called"]
pub struct Requirement(Rule);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Rule {
    Has(Claim, Option<String>),
    Issuer(String),
    AuthnClass(String),
    All(Vec<Requirement>),
    Any(Vec<Requirement>),
}

impl Requirement {
    /// Requires this issuer. If you trust several, any of them can send any role.
    pub fn issuer(entity_id: &str) -> Self {
        Self(Rule::Issuer(trim(entity_id).into()))
    }

    /// Requires that the subject authenticated by one of these authentication context classes.
    pub fn authn_classes(classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::any_of(classes.into_iter().map(|class| Self(Rule::AuthnClass(class.into()))))
    }

    /// Requires each of these.
    pub fn all_of(requirements: impl IntoIterator<Item = Self>) -> Self {
        Self(Rule::All(requirements.into_iter().collect()))
    }

    /// Requires at least one of these.
    pub fn any_of(requirements: impl IntoIterator<Item = Self>) -> Self {
        Self(Rule::Any(requirements.into_iter().collect()))
    }

    /// Refuses with [`Forbidden`](crate::ErrorCode::Forbidden) unless it is met.
    pub fn check(&self, subject: &impl Authenticated) -> Result<(), Error> {
        self.unmet(subject).map_or(Ok(()), |unmet| Err(error!(Forbidden, "the subject lacks {unmet}")))
    }

    /// As [`check`](Self::check), for the issuer and attributes that you kept from a login, as in a session.
    pub fn check_kept(&self, issuer: &str, attributes: &[Attribute]) -> Result<(), Error> {
        self.check_kept_with_classes(issuer, attributes, &[])
    }

    /// As [`check_kept`](Self::check_kept), with the login's authentication context classes. Without them, it has none.
    pub fn check_kept_with_classes(
        &self,
        issuer: &str,
        attributes: &[Attribute],
        classes: &[String],
    ) -> Result<(), Error> {
        self.check(&Kept(issuer, attributes, classes))
    }

    /// This recurses over the caller's own rules, never over input.
    fn unmet(&self, subject: &impl Authenticated) -> Option<&Self> {
        let is_met = match &self.0 {
            Rule::Has(claim, Some(wanted)) => claim.values(subject).any(|value| value == wanted),
            Rule::Has(claim, None) => claim.values(subject).any(|value| !trim(value).is_empty()),
            Rule::Issuer(issuer) => subject.claims().0 == issuer,
            Rule::AuthnClass(class) => subject.has_authn_class(class),
            Rule::All(parts) if parts.is_empty() => false,
            Rule::All(parts) => return parts.iter().find_map(|part| part.unmet(subject)),
            Rule::Any(parts) => parts.iter().any(|part| part.unmet(subject).is_none()),
        };
        (!is_met).then_some(self)
    }
}

impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, parts) = match &self.0 {
            Rule::Issuer(issuer) => return write!(f, "the issuer {}", Quoted::new(issuer)),
            Rule::AuthnClass(class) => return write!(f, "the authentication context {}", Quoted::new(class)),
            Rule::Has(claim, value) => {
                value.as_ref().map_or(Ok(()), |value| write!(f, "{} in ", Quoted::new(value)))?;
                write!(f, "the {}claim {}", if claim.is_added { "added " } else { "" }, Quoted::new(&claim.name))?;
                return claim.name_format.as_ref().map_or(Ok(()), |it| write!(f, " of the format {}", Quoted::new(it)));
            }
            Rule::All(parts) => ("all", parts),
            Rule::Any(parts) => ("any", parts),
        };
        let Some((first, others)) = parts.split_first() else {
            return write!(f, "{kind} of an empty list, which is never met");
        };
        write!(f, "{kind} of ({first}")?;
        others.iter().try_for_each(|part| write!(f, ", {part}"))?;
        f.write_str(")")
    }
}
