//! The small values in [`Details`](super::Details).

use alloc::{string::String, vec::Vec};

/// A name or URL in one language.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Localized {
    /// A tag such as `en` or `de-CH`. It is empty if the metadata has none.
    pub language: String,
    /// Without outer white space.
    pub text: String,
}

impl Localized {
    /// `text` in `language`.
    pub fn new(language: impl Into<String>, text: impl Into<String>) -> Self {
        Self { language: language.into(), text: text.into() }
    }

    /// The text in `language` or a variant of it, or else in English, or else the first.
    pub fn choose<'l>(choices: &'l [Self], language: &str) -> Option<&'l str> {
        fn primary(tag: &str) -> &str {
            tag.split('-').next().unwrap_or_default()
        }
        let exact = choices.iter().find(|it| it.language.eq_ignore_ascii_case(language));
        let near = |wanted| choices.iter().find(|it| primary(&it.language).eq_ignore_ascii_case(wanted));
        exact.or_else(|| near(primary(language))).or_else(|| near("en")).or(choices.first()).map(|it| &*it.text)
    }
}

/// A domain that an identity provider may speak for: Shibboleth's `Scope`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scope {
    /// The domain, or the expression.
    pub value: String,
    /// Whether it is a regular expression.
    pub is_regexp: bool,
}

impl Scope {
    /// Exactly this domain.
    pub fn new(domain: impl Into<String>) -> Self {
        Self { value: domain.into(), is_regexp: false }
    }
}

/// A picture for a chooser or a login page.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Logo {
    /// An `https`, `http` or `data:image/` URL.
    pub url: String,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
}

impl Logo {
    /// The picture at `url`.
    pub fn new(url: impl Into<String>, width: u32, height: u32) -> Self {
        Self { url: url.into(), width, height }
    }
}

/// An attribute of an entity, or one that a service provider asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedAttribute {
    /// Its Name.
    pub name: String,
    /// Its NameFormat.
    pub name_format: Option<String>,
    /// Its FriendlyName.
    pub friendly_name: Option<String>,
    /// Those of its values that are text, without outer white space.
    pub values: Vec<String>,
    /// For a requested one, whether the service cannot do without it.
    pub is_required: bool,
}

impl NamedAttribute {
    /// One whose name is a URI.
    pub fn new(name: impl Into<String>, values: &[&str]) -> Self {
        let (name_format, values) =
            (Some(crate::protocol::uris::ATTRIBUTE_URI.into()), values.iter().map(|&it| it.into()));
        Self { name: name.into(), name_format, friendly_name: None, values: values.collect(), is_required: false }
    }
}

/// A ContactPerson.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contact {
    /// `technical`, `support`, `administrative`, `billing` or `other`; or `security`, which is REFEDS's kind of `other`.
    pub kind: String,
    /// Its Company.
    pub company: Option<String>,
    /// Its GivenName.
    pub given_name: Option<String>,
    /// Its SurName.
    pub surname: Option<String>,
    /// Without `mailto:`.
    pub emails: Vec<String>,
    /// Its telephone numbers.
    pub telephones: Vec<String>,
}

impl Contact {
    /// One with an email address.
    pub fn new(kind: impl Into<String>, email: impl Into<String>) -> Self {
        Self { kind: kind.into(), emails: [email.into()].into(), ..Self::default() }
    }
}
