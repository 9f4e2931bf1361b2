//! Attributes and their values (SAML Core 2.7.3).

use alloc::{string::String, vec::Vec};

use sealwax_c14n::ns::{SAML, XSI};
use sealwax_c14n::{Canonicalizer, Cursor, Document, Error, Event, Method, trim};

use super::name_id::NameId;
use crate::protocol::values::{string, token};

/// A named list of values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    name: String,
    name_format: Option<String>,
    friendly_name: Option<String>,
    pub(crate) values: Vec<AttributeValue>,
}

/// One value of an [`Attribute`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AttributeValue {
    /// Text, exactly as it was written.
    Text(String),
    /// `xsi:nil`: no value, which is not the same as empty text.
    Nil,
    /// A nested NameID, as eduPersonTargetedID has.
    NameId(NameId),
    /// Any other elements.
    Xml(XmlValue),
}

/// An attribute value that holds elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct XmlValue {
    xml: String,
    text: String,
}

impl Attribute {
    /// An attribute without a name format.
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = impl Into<AttributeValue>>) -> Self {
        Self {
            name: name.into(),
            name_format: None,
            friendly_name: None,
            values: values.into_iter().map(Into::into).collect(),
        }
    }

    /// Sets NameFormat, such as [`uris::ATTRIBUTE_URI`](crate::uris::ATTRIBUTE_URI).
    #[must_use]
    pub fn with_name_format(self, format: impl Into<String>) -> Self {
        Self { name_format: Some(format.into()), ..self }
    }

    /// Sets FriendlyName.
    #[must_use]
    pub fn with_friendly_name(self, name: impl Into<String>) -> Self {
        Self { friendly_name: Some(name.into()), ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The URI that says how to read the name.
    pub fn name_format(&self) -> Option<&str> {
        self.name_format.as_deref()
    }

    /// A name for people. Do not base decisions on it.
    pub fn friendly_name(&self) -> Option<&str> {
        self.friendly_name.as_deref()
    }

    /// The values.
    pub fn values(&self) -> &[AttributeValue] {
        &self.values
    }

    /// `output_left` is what all structured values of the message may still take up.
    pub(crate) fn read(attribute: Cursor<'_, '_>, output_left: &mut usize) -> Result<Self, Error> {
        let element = attribute.element();
        let name = element.required_attribute("Name")?.into();
        let (name_format, friendly_name) = (token(element, "NameFormat"), string(element, "FriendlyName"));
        Ok(Self { name, name_format, friendly_name, values: AttributeValue::read_all(attribute, output_left)? })
    }
}

impl AttributeValue {
    /// The text, or a nested NameID's value. Nil and other elements have none.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::NameId(name_id) => Some(name_id.value()),
            Self::Nil | Self::Xml(_) => None,
        }
    }

    /// Reads each child of an Attribute.
    pub(crate) fn read_all(attribute: Cursor<'_, '_>, output_left: &mut usize) -> Result<Vec<Self>, Error> {
        let (mut children, mut values) = (attribute.children(), Vec::new());
        while let Some(value) = children.next_child()? {
            values.push(Self::read(value, output_left)?);
        }
        Ok(values)
    }

    pub(crate) fn read(value: Cursor<'_, '_>, output_left: &mut usize) -> Result<Self, Error> {
        let is_nil = value.element().attribute_in(XSI, "nil").is_some_and(|nil| matches!(trim(&nil), "true" | "1"));
        let simple = |text: String| if is_nil && trim(&text).is_empty() { Self::Nil } else { Self::Text(text) };
        if value.is_plain_text() {
            return Ok(simple(value.text()?.into()));
        }
        let (depth, limits) = (value.element().depth(), value.element().limits().with_input_bytes(usize::MAX));
        let mut canonicalizer = Canonicalizer::new(Method::new(), String::new(), *output_left);
        let (mut text, mut elements, mut has_name_id, mut open) = (String::new(), 0, false, depth);
        let mut has_own_text = false;
        value.for_each_event(|event| {
            match &event {
                Event::Start(element) => {
                    (elements, open) = (elements + 1, element.depth());
                    has_name_id |= element.name() == (SAML, "NameID");
                }
                Event::End(tag) => open = tag.depth() - 1,
                Event::Text(piece) => {
                    has_own_text |= open == depth && !piece.is_whitespace();
                    text.push_str(&piece.decode());
                }
                Event::Comment(_) | Event::Instruction(_) => {}
            }
            canonicalizer.write(&event)
        })?;
        *output_left -= canonicalizer.written();
        if elements == 1 {
            return Ok(simple(text));
        }
        let xml = canonicalizer.finish()?;
        if elements == 2 && has_name_id && !has_own_text {
            let value = Document::from_text(xml, limits)?;
            return NameId::read(value.reader().root()?.children().expect_child((SAML, "NameID"))?).map(Self::NameId);
        }
        Ok(Self::Xml(XmlValue { xml, text }))
    }
}

impl XmlValue {
    /// The whole AttributeValue element in canonical form, which is a document of its own.
    pub fn xml(&self) -> &str {
        &self.xml
    }

    /// All the text in it, run together.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl From<&str> for AttributeValue {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for AttributeValue {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<NameId> for AttributeValue {
    fn from(name_id: NameId) -> Self {
        Self::NameId(name_id)
    }
}
