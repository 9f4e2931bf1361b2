//! Steps that bring in something else that the trusted key has signed.

use sealwax_saml::c14n::ns::DS;

use super::editor::{Editor, remove_signatures};
use super::structure::hide;
use crate::tree::Element;

/// All of it, or only its Signature, beside what is there.
pub(super) fn graft(editor: &mut Editor<'_>) -> Option<()> {
    let mut donor = editor.rng.choice(&editor.means.donors?.unusable)?.clone();
    let address = editor.target()?;
    match editor.rng.u8(..5) {
        0 => hide(editor, donor, &address),
        1 => {
            // In a SOAP message, the last is the message's own.
            let (theirs, ours) = (donor.last("Signature")?, editor.document.last("Signature")?);
            editor.document.replace(&ours, [donor.copy(&theirs)?.into()]);
            let body = editor.named(&["Body", "Subject"])?;
            editor.document.replace(&body, [editor.forged_copy(&body)?.into()])
        }
        2 => {
            let signature = donor.remove_signature()?;
            editor.document.at_mut(&address)?.remove_signature();
            editor.insert(&address, signature)?;
            hide(editor, donor, &address)
        }
        _ => {
            let address = editor.named(&[donor.local()]).unwrap_or(address);
            let displaced = editor.document.swap(&address, [donor.into()])?;
            let displaced = if editor.rng.bool() { editor.forged(displaced) } else { displaced };
            hide(editor, displaced, &address)
        }
    }
}

/// In place of its like.
pub(super) fn substitute(editor: &mut Editor<'_>) -> Option<()> {
    let donor = editor.rng.choice(&editor.means.donors?.unusable)?;
    put_in_place(editor, donor)
}

/// One that is in order but for SHA-1, and so stands for a collision.
pub(super) fn weak_hash(editor: &mut Editor<'_>) -> Option<()> {
    put_in_place(editor, &editor.means.donors?.weak)
}

/// A signed message without claims, such as a failure, holds forged ones in its Signature.
pub(super) fn carry(editor: &mut Editor<'_>) -> Option<()> {
    let mut carriers = editor.means.donors?.unusable.iter().filter(|it| it.position("Status").is_some());
    let (mut carrier, address) = (carriers.next_back()?.clone(), editor.named(&["Assertion", "NameID"])?);
    let mut forged = editor.forged_copy(&address)?;
    remove_signatures(&mut forged);
    match editor.rng.bool() {
        true => carrier.first_mut("KeyInfo")?.children.push(forged.into()),
        false => carrier.first_mut("Signature")?.children.push(Element::new("ds:Object", DS).holding(forged).into()),
    }
    let place = editor.document.first(carrier.local()).or(editor.root())?;
    editor.document.replace(&place, [carrier.into()])
}

fn put_in_place(editor: &mut Editor<'_>, donor: &Element) -> Option<()> {
    let address = editor.named(&[donor.local(), "EncryptedAssertion"])?;
    editor.document.replace(&address, [donor.clone().into()])
}
