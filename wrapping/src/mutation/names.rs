//! Steps that change names, namespaces, IDs and attributes.

use sealwax_saml::c14n::ns::{DS, SAML, SAML1, SAMLP, SOAP, SOAP12, WSU, XML};

use super::editor::{Editor, forge_id};
use super::{FOREIGN, FORGED};
use crate::tree::{Element, declaration, is_declaration, local};

const NAMESPACES: [&str; 9] = [DS, FOREIGN, SAML, SAML1, SAMLP, SOAP, SOAP12, XML, ""];

/// Gives an element another's name, or a look-alike of its own.
pub(super) fn rename(editor: &mut Editor<'_>) -> Option<()> {
    let (address, model) = (editor.target()?, editor.target()?);
    let (model, choice) = (editor.document.copy(&model)?, editor.rng.u8(..4));
    let element = editor.document.at_mut(&address)?;
    let name = match choice {
        0 => element.name().to_lowercase(),
        1 => format!("{}::{}", element.prefix(), element.local()),
        _ => {
            let declaration = declaration(model.prefix());
            element.set(&declaration, model.get(&declaration).unwrap_or_default());
            model.name().into()
        }
    };
    element.rename(name);
    Some(())
}

/// Another prefix for the same namespace.
pub(super) fn re_prefix(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.target()?;
    let (copy, prefix) = (editor.document.copy(&address)?, editor.one_of(["", "p", "saml", "saml2", "ds"]));
    let element = editor.document.at_mut(&address)?;
    element.set(&declaration(prefix), copy.get(&declaration(copy.prefix()))?);
    element.rename(if prefix.is_empty() { copy.local().into() } else { format!("{prefix}:{}", copy.local()) });
    Some(())
}

/// Another namespace for the same prefix.
pub(super) fn rebind(editor: &mut Editor<'_>) -> Option<()> {
    let namespace = editor.one_of(NAMESPACES);
    let element = editor.target_mut()?;
    element.set(&declaration(element.prefix()), namespace);
    Some(())
}

/// Exclusive canonicalization drops a declaration that no name uses, so a digest does not see it.
pub(super) fn declare(editor: &mut Editor<'_>) -> Option<()> {
    let prefix = editor.one_of(["", "p", "ds", "saml", "saml2", "samlp", "xs", "xsi"]);
    let namespace = editor.one_of(NAMESPACES);
    editor.target_mut()?.set(&declaration(prefix), namespace);
    Some(())
}

/// Moves an element's declarations to one of its ancestors.
pub(super) fn hoist(editor: &mut Editor<'_>) -> Option<()> {
    let declares = |element: &Element| element.attributes.iter().any(|(name, _)| is_declaration(name));
    let address = editor.pick(declares).filter(|address| address.len() > 1)?;
    let attributes = &mut editor.document.at_mut(&address)?.attributes;
    let declarations: Vec<_> = attributes.extract_if(.., |(name, _)| is_declaration(name)).collect();
    let ancestor = editor.document.at_mut(&address[..editor.rng.usize(1..address.len())])?;
    declarations.iter().for_each(|(name, uri)| ancestor.set(name, uri));
    Some(())
}

pub(super) fn change_id(editor: &mut Editor<'_>) -> Option<()> {
    let (address, id) = (editor.pick(|element| element.id().is_some())?, some_id(editor)?);
    let element = editor.document.at_mut(&address)?;
    let place = element.id_place()?;
    match editor.rng.u8(..5) {
        0 => drop(element.attributes.remove(place)),
        1 => forge_id(element),
        _ => element.attributes[place].1 = id,
    }
    Some(())
}

pub(super) fn add_id(editor: &mut Editor<'_>) -> Option<()> {
    let (name, id) = (editor.one_of(["ID", "Id", "id", "AssertionID", "xml:id", "wsu:Id"]), some_id(editor)?);
    let element = editor.target_mut()?;
    if name == "wsu:Id" {
        element.set("xmlns:wsu", WSU);
    }
    element.set(name, &id);
    Some(())
}

pub(super) fn retarget(editor: &mut Editor<'_>) -> Option<()> {
    let (address, id) = (editor.pick(|element| element.get("URI").is_some())?, some_id(editor)?);
    let uri = editor.rng.choice([format!("#{id}"), format!("#xpointer(id('{id}'))"), String::new(), id])?;
    editor.document.at_mut(&address)?.set("URI", &uri);
    Some(())
}

/// Puts an attribute beside one with the same local name.
pub(super) fn pollute(editor: &mut Editor<'_>) -> Option<()> {
    let (address, prefix) = (editor.target()?, editor.one_of(["other:", "other:", "xml:", "xmlns:", ""]));
    let element = editor.document.at_mut(&address)?;
    let (name, _) = editor.rng.choice(&element.attributes)?;
    let twin = (format!("{prefix}{}", local(name)), format!("urn:{FORGED}"));
    element.attributes.insert(editor.rng.usize(..=element.attributes.len()), twin);
    element.set("xmlns:other", FOREIGN);
    Some(())
}

pub(super) fn reorder(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.pick(|element| element.attributes.len() > 1)?;
    editor.rng.shuffle(&mut editor.document.at_mut(&address)?.attributes);
    Some(())
}

/// One of the document's IDs, or one that a lax comparison takes for it.
fn some_id(editor: &mut Editor<'_>) -> Option<String> {
    let address = editor.pick(|element| element.id().is_some())?;
    let id = editor.document.at(&address)?.id()?;
    editor.rng.choice([id.into(), id.into(), format!(" {id}"), format!("{id}&#9;"), id.to_uppercase(), String::new()])
}
