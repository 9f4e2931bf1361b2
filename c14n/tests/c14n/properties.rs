//! What holds for every document.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, sample::select};
use sealwax_c14n::{Document, Event, Writer};

use crate::{canonical, read};

const TEXT: &str = "[ab<>&\"'\\]\t\r\n é\u{85}😀]{0,20}";

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Element { name: &'static str, attributes: Vec<(&'static str, String)>, children: Vec<Node> },
    Text(String),
    Markup(&'static str),
}

pub(crate) fn nodes() -> impl Strategy<Value = Node> {
    let markup = select(&["<!--a<&-->", "<?p?>", "<?p <& ?>"][..]).prop_map(Node::Markup);
    prop_oneof![TEXT.prop_map(Node::Text), markup].prop_recursive(5, 40, 4, |inner| {
        let uri = || select(&["u:1", "u:2", "u:&"][..]).prop_map(String::from);
        let values = collection::btree_map(select(&["x", "y", "p:v", "q:w", "xml:lang"][..]), TEXT, 0..4);
        let prefixes = collection::btree_map(select(&["xmlns:p", "xmlns:q"][..]), uri(), 0..3);
        let default = proptest::option::of(prop_oneof![uri(), Just(String::new())]);
        (select(&["a", "p:b", "q:c"][..]), values, prefixes, default, collection::vec(inner, 0..4)).prop_map(
            |(name, values, prefixes, default, children)| {
                let attributes = values.into_iter().chain(prefixes).chain(default.map(|uri| ("xmlns", uri))).collect();
                Node::Element { name, attributes, children }
            },
        )
    })
}

/// Writes a tree, choosing among the spellings that mean the same.
struct Speller {
    choices: std::iter::Cycle<std::vec::IntoIter<u8>>,
}

impl Speller {
    fn choose(&mut self, count: usize) -> usize {
        usize::from(self.choices.next().unwrap()) % count
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.choose(options.len())]
    }

    fn character(&mut self, c: char, in_attribute: bool) -> String {
        match (self.choose(4), c) {
            (0, _) => format!("&#x{:x};", u32::from(c)),
            (1, _) if !in_attribute && c != '\r' => format!("<![CDATA[{c}]]>"),
            (_, '<') => "&lt;".into(),
            (_, '&') => "&amp;".into(),
            (_, ' ') if in_attribute => self.pick(&[" ", "\t", "\r\n", "\n"]).into(),
            (_, '\n') if !in_attribute => self.pick(&["\n", "\r\n"]).into(),
            (_, '\t' | '\n' | '\r' | '"' | '\'' | ']') => format!("&#{};", u32::from(c)),
            _ => c.into(),
        }
    }

    fn node(&mut self, node: &Node) -> String {
        let (name, mut attributes, children) = match node {
            Node::Text(text) => return text.chars().map(|c| self.character(c, false)).collect(),
            Node::Markup(markup) => return (*markup).into(),
            Node::Element { name, attributes, children } => (name, attributes.clone(), children),
        };
        let mut xml = format!("<{name}{}", self.pick(&["", " xmlns:unused='u:1'"]));
        while !attributes.is_empty() {
            let (name, value) = attributes.remove(self.choose(attributes.len()));
            let value: String = value.chars().map(|c| self.character(c, true)).collect();
            let (space, equals) = (self.pick(&[" ", "\n", " \t"]), self.pick(&["=", " = "]));
            xml += &format!("{space}{name}{equals}{0}{value}{0}", self.pick(&["'", "\""]));
        }
        let content: String = children.iter().map(|child| self.node(child)).collect();
        if content.is_empty() && self.choose(2) == 0 {
            return xml + "/>";
        }
        format!("{xml}>{content}</{name}{}>", self.pick(&["", " "]))
    }
}

pub(crate) fn spell(node: &Node, choices: Vec<u8>) -> String {
    let mut speller = Speller { choices: choices.into_iter().cycle() };
    let start = speller.pick(&["", "\u{FEFF}", "<?xml version='1.0'?>\n"]);
    format!("{start}<r xmlns:p='u:1' xmlns:q='u:2'>{}</r>", speller.node(node))
}

pub(crate) fn choices() -> impl Strategy<Value = Vec<u8>> {
    collection::vec(any::<u8>(), 1..64)
}

/// All that an application can see, with text joined.
fn meaning(xml: &str) -> Vec<String> {
    let document = Document::new(xml.as_bytes()).unwrap();
    let (mut reader, mut seen) = (document.reader(), Vec::new());
    while let Some(event) = reader.next_event().unwrap() {
        match event {
            Event::Start(element) => {
                let attributes: Vec<_> = element.attributes().map(|a| (a.name(), a.value().decode())).collect();
                seen.push(format!("start {:?} {attributes:?}", element.name()));
            }
            Event::End(tag) => seen.push(format!("end {}", tag.written_name())),
            Event::Text(text) => seen.extend(text.decode().chars().map(String::from)),
            Event::Comment(text) => seen.push(format!("comment {}", text.decode())),
            Event::Instruction(it) => seen.push(format!("instruction {} {}", it.target(), it.data().decode())),
        }
    }
    seen
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn canonicalizing_is_idempotent_and_keeps_the_events(node in nodes(), choices in choices()) {
        let xml = spell(&node, choices);
        let once = canonical(&xml);
        prop_assert_eq!(&canonical(&once), &once);
        prop_assert_eq!(meaning(&once), meaning(&xml));
    }

    #[test]
    fn spelling_does_not_change_the_canonical_form(node in nodes(), one in choices(), other in choices()) {
        prop_assert_eq!(canonical(spell(&node, one)), canonical(spell(&node, other)));
    }

    #[test]
    fn damaged_input_is_refused_with_a_place_or_keeps_its_events(
        node in nodes(), choices in choices(), place: prop::sample::Index, byte in select(&b"<>&:'/ \0\xFF"[..])
    ) {
        let mut xml = spell(&node, choices).into_bytes();
        *place.get_mut(&mut xml) = byte;
        match read(&xml) {
            Ok(()) => prop_assert_eq!(meaning(&canonical(&xml)), meaning(str::from_utf8(&xml).unwrap())),
            Err(error) => prop_assert!(error.position().is_some() || error.message().contains("encoding"), "{}", error),
        }
    }

    #[test]
    fn what_is_written_reads_back_unchanged(value in TEXT) {
        let mut writer = Writer::new();
        writer.open("a").attribute("x", &value).text(&value);
        let xml = writer.finish().unwrap();
        let document = Document::new(xml.as_bytes()).unwrap();
        let mut reader = document.reader();
        let root = reader.root().unwrap();
        prop_assert_eq!(root.element().attribute("x").unwrap(), value.as_str());
        prop_assert_eq!(root.text().unwrap(), value);
    }
}
