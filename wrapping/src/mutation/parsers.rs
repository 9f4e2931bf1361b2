//! Steps that write text on which two parsers, or two passes of one, may disagree.

use std::sync::LazyLock;

use sealwax_saml::dsig::{DigestAlgorithm, base64};

use super::editor::{CLAIMING, Editor, forge_id, remove_signatures};
use super::structure::{counterfeit, hide};
use super::{FOREIGN, FORGED, text};
use crate::tree::{Node, declaration, local};

/// Moves a signed attribute into a DOCTYPE, as a default. Only a parser that applies it sees what was signed.
pub(super) fn doctype(editor: &mut Editor<'_>) -> Option<()> {
    let address = match editor.rng.u8(..4) {
        0 => editor.pick(|element| !element.attributes.is_empty())?,
        _ => editor.pick(|element| CLAIMING.iter().any(|(name, _)| element.get(name).is_some()))?,
    };
    let element = editor.document.at_mut(&address)?;
    let claim = element.attributes.iter().position(|(name, _)| CLAIMING.iter().any(|it| it.0 == name));
    let (name, value) = element.attributes.remove(claim.unwrap_or(editor.rng.usize(..element.attributes.len())));
    let fixed = if editor.rng.bool() { "#FIXED" } else { "" };
    let subset = format!("<!ATTLIST {} {name} CDATA {fixed} \"{value}\">", element.name());
    declare_type(editor, &subset)
}

/// Moves the end of a text into an entity. No step names a file or an address.
pub(super) fn entity(editor: &mut Editor<'_>) -> Option<()> {
    let mut subset = String::new();
    text::split(editor, |tail| {
        subset = format!("<!ENTITY e \"{tail}\">");
        vec![Node::markup("&e;")]
    })?;
    declare_type(editor, &subset)
}

fn declare_type(editor: &mut Editor<'_>, subset: &str) -> Option<()> {
    let doctype = format!("<!DOCTYPE {} [{subset}]>", editor.document.elements().next()?.name());
    editor.document.children.insert(0, Node::markup(doctype));
    Some(())
}

/// Wrapping in which the forged element has two IDs that differ only by a prefix, and one is the genuine ID.
pub(super) fn twin_id(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.signed()?;
    let mut forged = editor.forged_copy(&address)?;
    let place = forged.id_place()?;
    let (name, id) = forged.attributes[place].clone();
    forge_id(&mut forged);
    let twin = format!("{}:{}", editor.one_of([forged.prefix(), "other", "xml"]), local(&name));
    forged.attributes.insert(place + editor.rng.usize(..2), (twin, id));
    forged.set("xmlns:other", FOREIGN);
    let mut genuine = editor.document.swap(&address, [forged.into()])?;
    genuine.remove_signature();
    hide(editor, genuine, &address)
}

/// A forged copy under `xml:` or `xmlns:`, which it binds to its namespace. Most parsers refuse or ignore that.
pub(super) fn reserved_prefix(editor: &mut Editor<'_>) -> Option<()> {
    let address = if editor.rng.bool() { editor.signed()? } else { editor.target()? };
    let (mut forged, prefix) = (counterfeit(editor, &address)?, editor.one_of(["xml", "xml", "xmlns"]));
    let namespace = forged.get(&declaration(forged.prefix()))?.to_owned();
    forged.set(&declaration(prefix), &namespace);
    forged.rename(format!("{prefix}:{}", forged.local()));
    let is_after = editor.rng.u8(..4) == 0;
    editor.put_beside(&address, is_after, forged)
}

pub(super) fn second_root(editor: &mut Editor<'_>) -> Option<()> {
    let root = editor.root()?;
    let (forged, is_after) = (counterfeit(editor, &root)?, editor.rng.bool());
    editor.put_beside(&root, is_after, forged)
}

/// A forged copy as mere text before the element, which a faulty writer turns into markup.
pub(super) fn stow(editor: &mut Editor<'_>) -> Option<()> {
    let address = if editor.rng.bool() { editor.signed()? } else { editor.target()? };
    let mut forged = editor.forged_copy(&address)?;
    remove_signatures(&mut forged);
    let xml = forged.to_xml();
    let stowed = match editor.rng.u8(..6) {
        0 | 1 => format!("<![CDATA[{xml}]]>"),
        2 => xml.replace('&', "&amp;").replace('<', "&lt;"),
        3 => format!("<?p {xml}?>"),
        _ => format!("<!-->{xml}<!-->"),
    };
    editor.put_beside(&address, false, Node::markup(stowed))
}

/// Makes canonicalization fail, by a relative namespace URI, under the digest of nothing and a signature over nothing.
pub(super) fn void(editor: &mut Editor<'_>) -> Option<()> {
    let (keys, address) = (editor.means.keys?, editor.signed()?);
    let mut forged = editor.forged_copy(&address)?;
    forged.set("xmlns:void", "relative");
    forged.first_mut("SignedInfo")?.set("xmlns:void", "relative");
    forged.first_mut("DigestValue")?.set_text(&base64::encode(DigestAlgorithm::Sha256.digest(b"")));
    forged.first_mut("SignatureValue")?.set_text(&keys.over_nothing);
    editor.document.replace(&address, [forged.into()])
}

/// Forges a signed element, and stops before the end tag at which its digest would be compared.
pub(super) fn cut_short(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.signed()?;
    editor.document.replace(&address, [editor.forged_copy(&address)?.holding(Node::Cut).into()])
}

/// Far more depth, attributes or declarations than any message has.
pub(super) fn bloat(editor: &mut Editor<'_>) -> Option<()> {
    static BLOATS: LazyLock<[Node; 3]> = LazyLock::new(|| {
        let many = |name| (0..2000).map(|number| format!(" {name}{number}='urn:{FORGED}'")).collect::<String>();
        let deep = "<a>".repeat(2000) + &"</a>".repeat(2000);
        [deep, format!("<a{}/>", many("a")), format!("<a{}/>", many("xmlns:a"))].map(Node::markup)
    });
    let (address, bloat) = (editor.target()?, editor.rng.choice(&*BLOATS)?.clone());
    editor.insert(&address, bloat)
}
