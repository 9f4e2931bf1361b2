//! Steps that move, copy and forge whole elements.

use sealwax_saml::c14n::ns::{DS, SAML, SAMLP};

use super::editor::{CLAIMS, Editor, forge_ids, remove_signatures};
use super::{FOREIGN, FORGED};
use crate::tree::{Element, Node, declaration};

/// Signature wrapping proper: a forged copy takes the element's place, and the genuine one is hidden.
pub(super) fn wrap(editor: &mut Editor<'_>) -> Option<()> {
    let is_whole = |element: &Element| element.id().is_some() || element.local() == "EncryptedAssertion";
    let address = if editor.rng.u8(..4) > 0 { editor.pick(is_whole)? } else { editor.target()? };
    let forged = counterfeit(editor, &address)?;
    let mut genuine = editor.document.swap(&address, [forged.into()])?;
    if editor.rng.bool() {
        genuine.remove_signature();
    }
    hide(editor, genuine, &address)
}

/// The genuine element stays, and a forged copy is added.
pub(super) fn plant(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.target()?;
    let forged = counterfeit(editor, &address)?;
    hide(editor, forged, &address)
}

/// Plants forged claims where no digest covers them, in a form that a schema lets through.
pub(super) fn smuggle(editor: &mut Editor<'_>) -> Option<()> {
    let address =
        editor.named(&["Assertion", "AttributeStatement", "Body", "IDPSSODescriptor", "NameID", "Order", "Subject"]);
    let model = address.and_then(|it| editor.document.copy(&it)).or_else(|| editor.means.plaintext.cloned())?;
    let mut forged = editor.forged(model);
    remove_signatures(&mut forged);
    forged.change_each(&|it| it.id().is_some(), &mut |it| drop(it.id_place().map(|place| it.attributes.remove(place))));
    if forged.local() == "Assertion" {
        // The same local name, around children that keep their namespace.
        forged.rename("other:Assertion".into());
        forged.set(&declaration("other"), FOREIGN);
    }
    if editor.rng.u8(..3) == 0 && editor.document.elements().any(|root| root.position("Status").is_some()) {
        return extend(editor, forged);
    }
    let holder = editor.named(&["Header", "KeyInfo", "RequestSecurityTokenResponse"])?;
    editor.insert(&holder, forged)
}

/// Puts forged text or a forged claim among the signed ones, inside what a lax enveloped transform also removes.
pub(super) fn enclose(editor: &mut Editor<'_>) -> Option<()> {
    let (address, shell) = (editor.named(CLAIMS)?, Element::new("ds:Signature", DS));
    if editor.rng.bool() {
        return editor.insert(&address, shell.holding(Node::text(FORGED)));
    }
    editor.put_beside(&address, false, shell.holding(editor.forged_copy(&address)?))
}

pub(super) fn clone(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.target()?;
    let copy = editor.document.copy(&address)?;
    hide(editor, copy, &address)
}

pub(super) fn relocate(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.target().filter(|address| address.len() > 1)?;
    let element = editor.document.swap(&address, [])?;
    hide(editor, element, &address)
}

/// Among its siblings, which an enveloped signature survives, or to another element with an ID.
pub(super) fn move_signature(editor: &mut Editor<'_>) -> Option<()> {
    let mut address = editor.named(&["Signature"])?;
    let signature = editor.document.swap(&address, [])?;
    address.pop();
    let other = if editor.rng.bool() { editor.pick(|element| element.id().is_some()) } else { None };
    editor.insert(&other.unwrap_or(address), signature)
}

pub(super) fn delete(editor: &mut Editor<'_>) -> Option<()> {
    let address = if editor.rng.bool() { editor.named(&["KeyInfo", "Signature"]) } else { editor.target() };
    editor.document.replace(&address.filter(|address| address.len() > 1)?, [])
}

/// Puts an element inside a new one, or inside an empty copy of another.
pub(super) fn nest(editor: &mut Editor<'_>) -> Option<()> {
    let (address, model) = (editor.target()?, editor.target()?);
    let mut shell = if editor.rng.bool() { editor.document.copy(&model)? } else { wrapper(editor) };
    shell.children = vec![editor.document.copy(&address)?.into()];
    editor.document.replace(&address, [shell.into()])
}

/// Puts an element in place of one of its ancestors.
pub(super) fn unnest(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.target().filter(|address| address.len() > 1)?;
    let (element, depth) = (editor.document.copy(&address)?, editor.rng.usize(1..address.len()));
    editor.document.replace(&address[..depth], [element.into()])
}

pub(super) fn forge_in_place(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.target()?;
    let forged = counterfeit(editor, &address)?;
    editor.document.replace(&address, [forged.into()])
}

/// A forged copy, with or without the genuine IDs and signatures.
pub(super) fn counterfeit(editor: &mut Editor<'_>, address: &[usize]) -> Option<Element> {
    let mut forged = editor.forged_copy(address)?;
    let (keeps_ids, signatures) = (editor.rng.u8(..3) == 0, editor.rng.u8(..3));
    if signatures > 0 {
        let own = forged.position("Signature").filter(|_| signatures == 2);
        let own = own.map(|place| (place, forged.children[place].clone()));
        remove_signatures(&mut forged);
        own.into_iter().for_each(|(place, signature)| forged.children.insert(place, signature));
    }
    if !keeps_ids {
        forge_ids(&mut forged);
    }
    Some(forged)
}

/// Puts `element` beside or inside what is at `near`, or where a verifier might not look.
pub(super) fn hide(editor: &mut Editor<'_>, element: Element, near: &[usize]) -> Option<()> {
    let (parent, element) = match editor.rng.u8(..10) {
        0..3 if near.len() > 1 || editor.rng.u8(..8) == 0 => {
            let is_after = editor.rng.bool();
            return editor.put_beside(near, is_after, element);
        }
        3 => return extend(editor, element),
        4 => (editor.named(&["Signature"]), Element::new("ds:Object", DS).holding(element)),
        5 => (editor.named(&["Header", "KeyInfo", "Security", "Signature"]), element),
        6 => match editor.named(&["Assertion"]) {
            Some(assertion) => return advise(editor, &assertion, element),
            None => return extend(editor, Element::new("saml:Advice", SAML).holding(element)),
        },
        7 => (editor.named(&["Header", "Security"]), wrapper(editor).holding(element)),
        8 => (editor.target(), element),
        _ => (editor.document.at(near).map(|_| near.into()), element),
    };
    let parent = parent.or_else(|| editor.target())?;
    editor.insert(&parent, element)
}

/// Puts `element` in an assertion's Advice, at the schema's position.
pub(super) fn advise(editor: &mut Editor<'_>, assertion: &[usize], element: Element) -> Option<()> {
    let assertion = editor.document.at_mut(assertion)?;
    let place = assertion.position("Conditions").map_or(0, |conditions| conditions + 1);
    assertion.children.insert(place, Element::new("saml:Advice", SAML).holding(element).into());
    Some(())
}

/// Puts `element` in the root's Extensions, at the schema's position.
pub(super) fn extend(editor: &mut Editor<'_>, element: Element) -> Option<()> {
    let root = editor.root()?;
    let root = editor.document.at_mut(&root)?;
    if let Some(place) = root.position("Extensions") {
        root.at_mut(&[place])?.children.push(element.into());
    } else {
        let place = root.position("Status").or(root.position("NameID")).unwrap_or(0);
        root.children.insert(place, Element::new("samlp:Extensions", SAMLP).holding(element).into());
    }
    Some(())
}

fn wrapper(editor: &mut Editor<'_>) -> Element {
    let (name, namespace) = editor.one_of([
        ("other:Wrapper", FOREIGN),
        ("other:Wrapper", FOREIGN),
        ("ds:Signature", DS),
        ("saml:EncryptedAssertion", SAML),
        ("samlp:StatusDetail", SAMLP),
    ]);
    Element::new(name, namespace)
}
