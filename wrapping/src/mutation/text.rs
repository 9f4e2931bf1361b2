//! Steps that split text, so that a reader may see less or more of it than the digest did.

use super::FORGED;
use super::editor::{CLAIMS, Editor};
use crate::tree::{Element, Node};

pub(super) fn comment(editor: &mut Editor<'_>) -> Option<()> {
    let comment = editor.one_of(["", FORGED, "><saml:NameID>forged</saml:NameID><!", "]]>"]);
    let comment = Node::markup(format!("<!--{comment}-->"));
    if editor.rng.u8(..4) == 0 {
        let parent = editor.target()?;
        return editor.insert(&parent[..parent.len() - 1], comment);
    }
    split(editor, |tail| vec![comment, Node::text(tail)])
}

pub(super) fn cdata(editor: &mut Editor<'_>) -> Option<()> {
    let is_empty = editor.rng.bool();
    split(editor, |tail| {
        let (inside, after) = if is_empty { ("", tail) } else { (tail, "") };
        vec![Node::markup(format!("<![CDATA[{inside}]]>")), Node::text(after)]
    })
}

/// A faulty canonicalizer writes an instruction's data as text, while the reader skips it.
pub(super) fn instruction(editor: &mut Editor<'_>) -> Option<()> {
    match editor.rng.u8(..3) {
        0 => editor.insert(&[], Node::markup(format!("<?p {FORGED}?>"))),
        1 => split(editor, |tail| vec![Node::markup("<?p?>"), Node::text(tail)]),
        _ => split(editor, |tail| vec![Node::markup(format!("<?p {tail}?>"))]),
    }
}

/// Writes one character as a reference.
pub(super) fn escape(editor: &mut Editor<'_>) -> Option<()> {
    split(editor, |tail| {
        let mut rest = tail.chars();
        let reference = rest.next().map(|c| format!("&#x{:X};", u32::from(c))).unwrap_or_default();
        vec![Node::text(reference), Node::text(rest.as_str())]
    })
}

pub(super) fn space(editor: &mut Editor<'_>) -> Option<()> {
    let space = editor.one_of([" ", "\r", "\r\n", "&#13;", "\u{85}", "\u{2028}", "\u{FEFF}"]);
    split(editor, |tail| vec![Node::text(format!("{space}{tail}"))])
}

/// Cuts some text in two, most often a claim's, and replaces the second part.
pub(super) fn split(editor: &mut Editor<'_>, replace: impl FnOnce(&str) -> Vec<Node>) -> Option<()> {
    let has_text = |element: &Element| element.children.iter().any(|child| matches!(child, Node::Text(_)));
    let claim = if editor.rng.bool() { editor.named(CLAIMS) } else { None };
    let address = claim.or_else(|| editor.pick(has_text))?;
    let children = &mut editor.document.at_mut(&address)?.children;
    let texts = children.iter_mut().enumerate().filter_map(|(index, child)| match child {
        Node::Text(text) => Some((index, text)),
        _ => None,
    });
    let (index, text) = editor.rng.choice(texts.collect::<Vec<_>>())?;
    // A cut after an ampersand might fall inside a reference.
    let cut = text.floor_char_boundary(editor.rng.usize(..=text.find('&').unwrap_or(text.len())));
    let nodes = replace(&text[cut..]);
    *text = text[..cut].into();
    children.splice(index + 1..index + 1, nodes);
    Some(())
}
