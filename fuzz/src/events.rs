//! A document's meaning, as Sealwax reads it and as roxmltree does.

use roxmltree::{Node, NodeType};
use sealwax_saml::c14n::Event;
use sealwax_saml::{Document, Error};

type Name = (String, String);

/// An event, with names resolved and adjacent text joined.
#[derive(Debug, PartialEq)]
pub enum Item {
    Start(Name, Vec<(Name, String)>),
    End,
    Text(String),
    Comment(String),
    Instruction(String, String),
}

pub fn read(document: &Document<'_>) -> Result<Vec<Item>, Error> {
    let (mut items, mut reader) = (Vec::new(), document.reader());
    while let Some(event) = reader.next_event()? {
        let item = match event {
            Event::Start(element) => {
                let attributes = element.attributes().map(|it| (name(it.name()), it.value().decode().into()));
                Item::Start(name(element.name()), attributes.collect())
            }
            Event::End(_) => Item::End,
            Event::Text(text) => Item::Text(text.decode().into()),
            Event::Comment(text) => Item::Comment(text.decode().into()),
            Event::Instruction(it) => Item::Instruction(it.target().into(), it.data().decode().into()),
        };
        push(&mut items, item);
    }
    Ok(items)
}

pub fn without_comments(all: Vec<Item>) -> Vec<Item> {
    let mut items = Vec::new();
    all.into_iter().filter(|item| !matches!(item, Item::Comment(_))).for_each(|item| push(&mut items, item));
    items
}

/// The text that the second parser should be given, or `None` if it would take `p:xmlns` for a declaration or
/// refuse an element with the prefix `xml`, which is always bound (Namespaces in XML, section 3).
///
/// It takes nothing before the declaration, and leaves some line ends as they are, which XML 1.0,
/// section 2.11, has normalized before parsing.
pub fn for_peer(document: &Document<'_>) -> Option<String> {
    let text = document.as_str().trim_start_matches('\u{FEFF}').trim_start();
    let declared = text.strip_prefix("<?xml").filter(|rest| rest.starts_with([' ', '\t', '\r', '\n']));
    let body = declared.and_then(|rest| rest.split_once("?>")).map_or(text, |(_, body)| body);
    (!body.contains(":xmlns") && !body.contains("<xml:")).then(|| body.replace("\r\n", "\n").replace('\r', "\n"))
}

pub fn read_by_peer(node: Node<'_, '_>, items: &mut Vec<Item>) {
    let text = || node.text().unwrap_or_default().into();
    match node.node_type() {
        NodeType::Root => node.children().for_each(|child| read_by_peer(child, items)),
        NodeType::Element => {
            let attributes = node.attributes();
            let mut attributes: Vec<_> = attributes
                .map(|it| (name((it.namespace().unwrap_or_default(), it.name())), it.value().into()))
                .collect();
            attributes.sort();
            items.push(Item::Start(
                name((node.tag_name().namespace().unwrap_or_default(), node.tag_name().name())),
                attributes,
            ));
            node.children().for_each(|child| read_by_peer(child, items));
            items.push(Item::End);
        }
        NodeType::Text => push(items, Item::Text(text())),
        NodeType::Comment => items.push(Item::Comment(text())),
        NodeType::PI => {
            items.extend(node.pi().map(|it| Item::Instruction(it.target.into(), it.value.unwrap_or_default().into())));
        }
    }
}

/// The elements that this path leads to from `start`, in the second parser's tree.
pub fn select<'a, 'i>(start: Node<'a, 'i>, namespace: &str, path: &[&str]) -> Vec<Node<'a, 'i>> {
    path.iter().fold(vec![start], |parents, local| {
        parents.iter().flat_map(Node::children).filter(|child| child.has_tag_name((namespace, *local))).collect()
    })
}

/// All the text inside an element of the second parser's tree.
pub fn text(element: Node<'_, '_>) -> String {
    element.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect()
}

fn name((namespace, local): (&str, &str)) -> Name {
    (namespace.into(), local.into())
}

fn push(items: &mut Vec<Item>, item: Item) {
    match (items.last_mut(), item) {
        (_, Item::Text(text)) if text.is_empty() => {}
        (Some(Item::Text(before)), Item::Text(text)) => *before += &text,
        (_, item) => items.push(item),
    }
}
