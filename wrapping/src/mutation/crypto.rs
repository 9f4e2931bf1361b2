//! Steps that use what anyone has: hash functions, a key of their own and both certificates.

use hmac::{Hmac, KeyInit, Mac};
use sealwax_saml::Document;
use sealwax_saml::c14n::{Method, ns::DS};
use sealwax_saml::dsig::{DigestAlgorithm, base64};

use super::editor::{CONTAINERS, Editor};
use crate::settings::IDP_CERTIFICATE;
use crate::tree::{Address, Element, Node};

/// Forges a referenced element. Returns the place of its DigestValue, and what that would have to be.
fn forge_referenced(editor: &mut Editor<'_>) -> Option<(Address, String)> {
    let reference = editor.pick(|element| element.position("DigestValue").is_some())?;
    let id = editor.document.at(&reference)?.get("URI")?.strip_prefix('#')?.to_owned();
    let signed = editor.pick(|element| element.id() == Some(&id))?;
    let mut forged = editor.forged_copy(&signed)?;
    editor.document.replace(&signed, [forged.clone().into()]);
    forged.remove_signature();
    let value = [reference.as_slice(), &[editor.document.at(&reference)?.position("DigestValue")?]].concat();
    Some((value, base64::encode(DigestAlgorithm::Sha256.digest(canonical(&forged)?.as_bytes()))))
}

/// The same with that digest in place, so that only the SignatureValue is wrong. Returns the Signature's place.
fn forge_all_but_the_value(editor: &mut Editor<'_>) -> Option<Address> {
    let (mut address, digest) = forge_referenced(editor)?;
    editor.document.at_mut(&address)?.set_text(&digest);
    address.truncate(address.len().checked_sub(3)?);
    Some(address)
}

fn canonical(element: &Element) -> Option<String> {
    let xml = element.to_xml();
    let document = Document::new(xml.as_bytes()).ok()?;
    document.reader().root().ok()?.canonicalize(&Method::new(), String::with_capacity(xml.len())).ok()
}

fn signed_info(editor: &Editor<'_>, signature: &[usize]) -> Option<String> {
    let place = editor.document.at(signature)?.position("SignedInfo")?;
    canonical(&editor.document.copy(&[signature, &[place]].concat())?)
}

/// Offers a forged digest in a comment, or in a copy of part of the Signature.
pub(super) fn redigest(editor: &mut Editor<'_>) -> Option<()> {
    let (value, digest) = forge_referenced(editor)?;
    if editor.rng.u8(..4) == 0 {
        editor.document.at_mut(&value)?.children.insert(0, Node::markup(format!("<!--{digest}-->")));
        return Some(());
    }
    // The DigestValue, the Reference or the SignedInfo.
    let part = value.get(..value.len().checked_sub(editor.rng.usize(..3))?)?;
    let genuine = editor.document.copy(part)?;
    editor.document.at_mut(&value)?.set_text(&digest);
    editor.insert(part.split_last()?.1, genuine)
}

/// Forges an element and signs it with the forger's key, whose certificate goes into KeyInfo.
pub(super) fn resign(editor: &mut Editor<'_>) -> Option<()> {
    let (keys, address) = (editor.means.keys?, editor.pick(|element| element.id().is_some())?);
    let mut forged = editor.forged_copy(&address)?;
    forged.remove_signature();
    editor.document.replace(&address, [keys.sign_as_forger(&forged).ok()?.into()])
}

/// Signs with a MAC whose secret is the public certificate, or with one that is cut to no bits.
pub(super) fn hmac(editor: &mut Editor<'_>) -> Option<()> {
    let (signature, is_cut) = (forge_all_but_the_value(editor)?, editor.rng.u8(..4) == 0);
    let method = editor.document.at_mut(&signature)?.first_mut("SignatureMethod")?;
    method.set("Algorithm", "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256");
    method.children.extend(is_cut.then(|| Element::new("ds:HMACOutputLength", DS).holding(Node::text("0")).into()));
    let mac = Hmac::<sha2::Sha256>::new_from_slice(IDP_CERTIFICATE.as_bytes()).ok()?;
    let value = base64::encode(mac.chain_update(signed_info(editor, &signature)?).finalize().into_bytes());
    editor.document.at_mut(&signature)?.first_mut("SignatureValue")?.set_text(if is_cut { "" } else { &value });
    Some(())
}

/// Makes checking the value an error, and not a mismatch.
pub(super) fn garble(editor: &mut Editor<'_>) -> Option<()> {
    let (signature, value) = (forge_all_but_the_value(editor)?, editor.one_of(["", "A", "AAAA", "!", "none"]));
    let signature = editor.document.at_mut(&signature)?;
    match value {
        "none" => signature.first_mut("SignatureMethod")?.set("Algorithm", value),
        _ => signature.first_mut("SignatureValue")?.set_text(value),
    }
    Some(())
}

/// Adds an XPath transform that takes very long, for a verifier that runs transforms before it checks the key.
pub(super) fn transform(editor: &mut Editor<'_>) -> Option<()> {
    let (address, mut transform) = (editor.named(&["Transforms"])?, Element::new("ds:Transform", DS));
    transform.set("Algorithm", "http://www.w3.org/TR/1999/REC-xpath-19991116");
    let expression = "//*[count(".repeat(6) + "//*" + &") != 0]".repeat(6);
    editor.insert(&address, transform.holding(Element::new("ds:XPath", DS).holding(Node::text(expression))))
}

pub(super) fn encrypt(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.named(&["Assertion", "Attribute", "NameID"])?;
    let sealed = editor.means.keys?.encrypt(&editor.document.copy(&address)?).ok()?;
    editor.document.replace(&address, [sealed.into()])
}

/// Lays the plaintext open to the other steps, as if it had leaked.
pub(super) fn decrypt(editor: &mut Editor<'_>) -> Option<()> {
    let (plaintext, address) = (editor.means.plaintext?, editor.named(CONTAINERS)?);
    editor.document.replace(&address, [plaintext.clone().into()])
}

/// Changes one bit of the AES-GCM tag.
pub(super) fn damage_tag(editor: &mut Editor<'_>) -> Option<()> {
    let address = editor.document.last("CipherValue")?;
    let value = editor.document.at_mut(&address)?;
    let [Node::Text(text)] = &value.children[..] else { return None };
    let mut bytes = base64::decode(text.as_bytes()).ok()?;
    *bytes.iter_mut().nth_back(editor.rng.usize(..16))? ^= 1 << editor.rng.u8(..8);
    value.set_text(&base64::encode(bytes));
    Some(())
}
